import { areSchemasEquivalent } from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import { getMessageIdentity } from '../../formats/subject.js';
import type { History } from '../../history/baseline.js';
import type { CompatibilityResult } from './compatibility.js';

/** The result of comparing `schema` with a subject's histories, by those histories. */
export type ResultsByHistories = ReadonlyMap<readonly History[], { schema: Schema; result: CompatibilityResult }>;

/**
 * Under `--all`, verifying a fix would compare each subject of its file and of that file's dependents with every version
 * again. A subject that the fix leaves equivalent has the same differences, though at the locations before the fix.
 */
export function findEarlierResult(
  earlierResults: ResultsByHistories | undefined,
  schema: Schema,
  histories: readonly History[],
): CompatibilityResult | undefined {
  const earlier = earlierResults?.get(histories);
  // The result for a schema in a document also depends on the rest of the document.
  if (!earlier || getMessageIdentity(schema) || !areSchemasEquivalent(earlier.schema, schema)) return undefined;
  return {
    ...earlier.result,
    differences: earlier.result.differences.map((merged) => ({ ...merged, subject: schema })),
  };
}
