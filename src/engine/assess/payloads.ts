import type { Pairing } from '../../catalog/pairing.js';
import { containsUnnamedSchema, findPayloadSchema, parseTopicFileName } from '../../catalog/payloads.js';
import { getSchemaTypeId, isSubject, listFileSubjects } from '../../catalog/subjects.js';
import { parseSeriesMember } from '../../catalog/version-series.js';
import type { Schema } from '../../formats/format.js';
import { getMessageIdentity } from '../../formats/subject.js';
import { findPayloadFiles, isInternal } from '../../project/index.js';
import type { Projects, RevisionPair } from '../change/revisions.js';

/** The new and old root schemas of a topic's file. They need not be versions of one type. */
export interface PayloadPair {
  readonly schema: Schema;
  /** Undefined if only the history has it: the base file does not parse, or the file is a new version. */
  readonly previous: Schema | undefined;
}

/**
 * Pairs the files in `paths` whose root schema is a topic's payload, by file name, by declaration or because it is
 * unnamed.
 */
export function findPayloadPairs(
  { base, head, inScope }: RevisionPair,
  projects: Projects,
  pairing: Pairing,
  paths: readonly string[],
): PayloadPair[] {
  const declared = findPayloadFiles(projects.base, projects.head);
  const isUnnamed = (path: string): boolean =>
    [base, head].every(
      (catalog) => catalog.getEntry(path)?.linked.rootSchema || containsUnnamedSchema(catalog, path),
    ) && [base, head].some((catalog) => containsUnnamedSchema(catalog, path));
  const servesInternalTopics = (path: string): boolean => {
    const subjects = listFileSubjects(base, path);
    return subjects.length > 0 && subjects.every((oldSchema) => isInternal(projects.base, getSchemaTypeId(oldSchema)));
  };
  return paths.filter(inScope).flatMap((path): PayloadPair | PayloadPair[] => {
    if (!declared.has(path) && !parseTopicFileName(path) && !isUnnamed(path)) return [];
    if (servesInternalTopics(path)) return [];
    const schema = findPayloadSchema(head, path);
    if (!schema || getMessageIdentity(schema)) return [];
    const previous = pairing.findOldPayload(path);
    if (previous) return previous.format === schema.format ? { schema, previous } : [];
    // A subject is checked against the other version files in any case.
    const isVersionedUnion = !isSubject(head, schema) && parseSeriesMember(path, schema.name) !== undefined;
    return base.getEntry(path)?.linked.broken || isVersionedUnion ? { schema, previous } : [];
  });
}

/** The baseline's subjects in the schema files that the change edits or deletes. */
export function listChangedSubjects({ base, changed, inScope, isRequested }: RevisionPair): Schema[] {
  return [...changed]
    .filter((path) => inScope(path) && isRequested(path))
    .flatMap((path) => listFileSubjects(base, path))
    .filter((schema) => !getMessageIdentity(schema));
}
