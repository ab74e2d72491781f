import { getSchemaPath, getSchemaTypeId } from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import { unique } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import { isInternal, isRetired, listTopicRoles, type Project } from '../../project/index.js';
import type { Projects, RevisionPair } from '../change/revisions.js';

import type { CheckContext } from '../context.js';
import { definitionRemoved, subjectRemoved } from '../rules.js';
import type { AffectedSubjects } from './affected-subjects.js';
import { createRemovalFinding } from './describe-differences.js';
import { findLastTopicSchemas } from './topic-files.js';

export function checkRemovals(
  revisions: RevisionPair,
  affected: AffectedSubjects,
  { base, head }: Projects,
  { plugins, today }: CheckContext,
): RawFinding[] {
  const isReportable = (oldSchema: Schema): boolean =>
    !plugins.some((plugin) => plugin.isSuppliedExternally?.(oldSchema, revisions)) &&
    !isInternal(base, getSchemaTypeId(oldSchema)) &&
    !isRetired(base, head, getSchemaTypeId(oldSchema), today);
  const createFinding = (oldSchema: Schema): RawFinding =>
    createRemovalFinding(oldSchema, revisions.head.files.getSource(getSchemaPath(oldSchema)));
  const lastSchemas = findLastTopicSchemas(revisions, affected, { base, head }, today);
  const describeLastSchema = (oldSchema: Schema): Partial<RawFinding> | undefined => {
    const topic = lastSchemas.get(oldSchema);
    const message = `"${oldSchema.name}" in "${getSchemaPath(oldSchema)}" is gone and was the only schema of topic "${topic}", whose records and consumers still depend on it.`;
    return topic === undefined ? undefined : { severity: 'error', message, remedy: subjectRemoved.remedy };
  };
  // A copy of the type in another file does not give the topic a schema.
  const removed = unique([
    ...affected.removed,
    ...[...lastSchemas.keys()].filter((oldSchema) => !affected.superseded.has(oldSchema)),
  ]);
  const removals = removed.filter(isReportable).map((oldSchema): RawFinding => {
    const isNested = revisions.head.files.getSource(getSchemaPath(oldSchema)) && isUsedOnlyInOwnFile(base, oldSchema);
    const message = `"${oldSchema.name}" is removed. Only this file's other types referenced it, but code may still build against it.`;
    return isNested
      ? { ...createFinding(oldSchema), severity: 'warning', message }
      : { ...createFinding(oldSchema), ...describeLastSchema(oldSchema) };
  });
  const supersessions = [...affected.superseded]
    .filter(([oldSchema]) => isReportable(oldSchema))
    .map(([oldSchema, definingFile]) => ({
      ...createFinding(oldSchema),
      rule: definitionRemoved,
      key: getSchemaPath(oldSchema),
      message: `"${oldSchema.name}" is gone from this file, and "${definingFile}" defines it differently, so its versions here are no longer checked.`,
      remedy: definitionRemoved.remedy,
      ...describeLastSchema(oldSchema),
    }));
  return [...removals, ...supersessions];
}

/**
 * IDL and Protobuf declare at the top level what an .avsc file would nest. The checks of the containing types cover its
 * data.
 */
function isUsedOnlyInOwnFile(project: Project, schema: Schema): boolean {
  const id = getSchemaTypeId(schema);
  const dependents = project.graph.findDependents(id).filter(({ name }) => name !== id.name);
  return (
    dependents.length > 0 &&
    dependents.every(({ file }) => file === id.file) &&
    listTopicRoles(project, id).length === 0
  );
}
