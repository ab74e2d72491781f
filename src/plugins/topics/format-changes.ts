import { namesSameSubject } from '../../catalog/payloads.js';
import { getSchemaPath, getSchemaTypeId, listFileSubjects } from '../../catalog/subjects.js';
import { listChangedSubjects } from '../../engine/assess/payloads.js';
import type { Projects, RevisionPair } from '../../engine/change/revisions.js';
import type { Analysis, ChangeCheck } from '../../engine/checks.js';
import type { Schema } from '../../formats/format.js';
import { encodingChanged } from '../../formats/rules.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Role } from '../../model/topic.js';
import type { TypeNode } from '../../model/type-graph.js';
import { isInternal, listTopicRoles } from '../../project/index.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { topicKeyChanged, topicValueChanged } from './payloads.js';

/** Topics whose schema moves to another format, unless an earlier check reports that as an error. */
export const formatChangeCheck: ChangeCheck = {
  scope: 'change',
  rules: [],
  isPerFile: true,
  run: findFormatChanges,
};

interface FormatChange {
  readonly topic: string;
  readonly role: Role;
  readonly replacement: Schema | TypeNode;
}

function findFormatChanges(diff: SchemaDiff, { revisions, earlierFindings }: Analysis): RawFinding[] {
  const isReported = ({ topic, role }: FormatChange): boolean =>
    earlierFindings.some(
      ({ rule, path, severity }) =>
        rule === (role === 'key' ? topicKeyChanged : topicValueChanged) &&
        severity !== 'warning' &&
        (path === topic || path === `${topic}-${role}`),
    );
  return listChangedSubjects(revisions).flatMap((oldSchema) =>
    [...findDeclaredChanges(diff, oldSchema), ...findFileChanges(revisions, diff, oldSchema)]
      .filter((formatChange) => !diff.base.topics.byName.get(formatChange.topic)?.internal && !isReported(formatChange))
      .map(({ topic, role, replacement: { format, location } }) => ({
        rule: encodingChanged,
        subject: topic,
        path: topic,
        key: `${role} ${oldSchema.format} ${format}`,
        location,
        message: `The ${role} of topic "${topic}" changes from ${oldSchema.format} to ${format}, so consumers cannot decode both its old and its new records.`,
        remedy: encodingChanged.remedy,
      })),
  );
}

/** The declaration stays as it is, while the name or the file that it gives resolves to another format. */
function findDeclaredChanges({ base, head }: Projects, oldSchema: Schema): FormatChange[] {
  const oldType = getSchemaTypeId(oldSchema);
  if (head.graph.get(oldType)?.format === oldSchema.format) return [];
  return listTopicRoles(base, oldType).flatMap(({ topic: name, role }) => {
    const topic = head.topics.byName.get(name);
    const newTypes = topic ? head.topics.listTypes(topic, role) : [];
    const replacement =
      newTypes.find((type) => type.name === oldType.name || type.file === oldType.file) ??
      (newTypes.every(({ format }) => format !== oldSchema.format) ? newTypes[0] : undefined);
    const isNew = replacement && base.graph.get(replacement)?.format !== replacement.format;
    return isNew && replacement.format !== oldSchema.format ? { topic: name, role, replacement } : [];
  });
}

/** Every file that is named after the topic has another format than the old one. */
function findFileChanges({ base, head, changed }: RevisionPair, projects: Projects, oldSchema: Schema): FormatChange[] {
  const oldPath = getSchemaPath(oldSchema);
  const named = projects.base.topics.parseFileName(oldPath);
  if (!named || isInternal(projects.base, getSchemaTypeId(oldSchema))) return [];
  const newSchemas = head.files
    .listSchemaPaths()
    .filter((path) => namesSameSubject(oldPath, path))
    .flatMap((path) => listFileSubjects(head, path));
  if (newSchemas.some(({ format }) => format === oldSchema.format)) return [];
  const replacement = newSchemas.find(
    (schema) =>
      changed.has(getSchemaPath(schema)) && listFileSubjects(base, getSchemaPath(schema))[0]?.format !== schema.format,
  );
  return replacement ? [{ ...named, replacement }] : [];
}
