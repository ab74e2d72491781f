import { isPayloadOfFile, namesSameSubject } from '../../catalog/payloads.js';
import { getSchemaPath, getSchemaTypeId, isSubject, listFileSubjects } from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import { isExpired } from '../../model/topic.js';
import { listTopicRoles } from '../../project/index.js';
import type { Projects, RevisionPair } from '../change/revisions.js';
import type { AffectedSubjects } from './affected-subjects.js';
import { listChangedSubjects } from './payloads.js';

/** The deleted schemas that leave a public topic without any, each with the name of that topic. */
export function findLastTopicSchemas(
  revisions: RevisionPair,
  affected: AffectedSubjects,
  projects: Projects,
  today: string,
): Map<Schema, string> {
  const moved = new Set(
    affected.pairs.flatMap(({ oldSchema, newSchema }) => (isSubject(revisions.head, newSchema) ? oldSchema : [])),
  );
  return new Map(
    listChangedSubjects(revisions).flatMap((oldSchema): [Schema, string][] => {
      if (moved.has(oldSchema) || revisions.head.getEntry(getSchemaPath(oldSchema))?.linked.broken) return [];
      const name =
        findEmptiedDeclaredTopic(projects, oldSchema) ?? findEmptiedFileTopic(revisions, projects, oldSchema);
      const topic = name === undefined ? undefined : projects.base.topics.byName.get(name);
      return name === undefined || (topic && (topic.internal || isExpired(topic, today))) ? [] : [[oldSchema, name]];
    }),
  );
}

function findEmptiedDeclaredTopic({ base, head }: Projects, oldSchema: Schema): string | undefined {
  if (head.graph.get(getSchemaTypeId(oldSchema))) return undefined;
  return listTopicRoles(base, getSchemaTypeId(oldSchema)).find(({ topic: name, role }) => {
    const [oldTopic, newTopic] = [base, head].map(({ topics }) => topics.byName.get(name));
    if (!oldTopic || !newTopic || oldTopic.internal || head.topics.listTypes(newTopic, role).length > 0) return false;
    // A payload that the change adds is the topic's new schema, and the topic rules judge it.
    const oldTexts = new Set(oldTopic.declarations.flatMap((declaration) => declaration[role].map(({ text }) => text)));
    return newTopic.declarations
      .flatMap((declaration) => declaration[role])
      .every(({ form, text }) => (form === 'name' || form === 'file') && oldTexts.has(text));
  })?.topic;
}

function findEmptiedFileTopic(revisions: RevisionPair, projects: Projects, oldSchema: Schema): string | undefined {
  const { base, head, inScope } = revisions;
  const named = projects.base.topics.parseFileName(getSchemaPath(oldSchema));
  if (!named || !isPayloadOfFile(base, oldSchema)) return undefined;
  const [oldTopic, newTopic] = [projects.base, projects.head].map(({ topics }) => topics.byName.get(named.topic));
  // The topic rules judge a declared topic that is removed, or that names its schema.
  if (newTopic ? newTopic.declarations.some((declaration) => declaration[named.role].length > 0) : oldTopic)
    return undefined;
  const hasSchema = (path: string): boolean =>
    listFileSubjects(head, path).length > 0 || Boolean(head.getEntry(path)?.linked.broken);
  const hasOtherFile = head.files
    .listSchemaPaths()
    .some((path) => namesSameSubject(getSchemaPath(oldSchema), path) && inScope(path) && hasSchema(path));
  return hasOtherFile ? undefined : named.topic;
}
