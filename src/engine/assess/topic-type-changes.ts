import type { Catalog } from '../../catalog/catalog.js';
import { findPayloadSchema } from '../../catalog/payloads.js';
import { findSchemaByName, getSchemaPath } from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { SourceLocation } from '../../model/source.js';
import { findTopicTypeChanges } from '../../project/index.js';
import type { Projects, RevisionPair } from '../change/revisions.js';
import type { AffectedSubjects } from './affected-subjects.js';
import { describeDifferences } from './describe-differences.js';
import type { MergedDifference } from './merge-differences.js';

/** A topic whose declared type changes. It retains its records, so the new type inherits the old type's history. */
export interface TopicSchemaChange {
  readonly topic: string;
  readonly role: string;
  readonly location: SourceLocation;
  readonly schema: Schema;
  readonly previous: Schema;
}

export function findTopicSchemaChanges(
  revisions: RevisionPair,
  affected: AffectedSubjects,
  projects: Projects,
): TopicSchemaChange[] {
  const findSchema = (catalog: Catalog, { file, name }: { file: string; name?: string }): Schema | undefined =>
    name === undefined ? findPayloadSchema(catalog, file) : findSchemaByName(catalog, file, name);
  return findTopicTypeChanges(projects.base, projects.head).flatMap(({ topic, role, from, to, location }) => {
    const [previous, schema] = [findSchema(revisions.base, from), findSchema(revisions.head, to)];
    const isCompared =
      affected.pairs.some((pair) => pair.oldSchema === previous && pair.newSchema === schema) ||
      [...affected.subjects, ...affected.payloads].some((pair) => pair.previous === previous && pair.schema === schema);
    return previous && previous.format === schema?.format && !isCompared && revisions.isRequested(location.source.path)
      ? { topic, role, location, schema, previous }
      : [];
  });
}

/** The edit is in the topic's declaration, so the findings are located there and have no schema fix. */
export function describeTopicSchemaChange(
  { topic, role, location, schema, previous }: TopicSchemaChange,
  differences: readonly MergedDifference[],
): RawFinding[] {
  const [from, to] = [previous, schema].map(schema.name === previous.name ? getSchemaPath : ({ name }) => name);
  return describeDifferences(differences).map((rawFinding) => ({
    ...rawFinding,
    key: [topic, role, rawFinding.key].join(' '),
    edit: undefined,
    location,
    message: `The ${role} of topic "${topic}" changes from "${from}" to "${to}". ${rawFinding.message}`,
    remedy: 'Keep the type, or publish the new one on a new topic and mark this one `deprecated`.',
    proposeFixes: undefined,
  }));
}
