import { collectReachable, lazy } from '../../../model/collections.js';
import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import { compileTerm } from '../logic/compile.js';
import { isContradictory } from '../logic/contradictions.js';
import { Evaluator } from '../logic/evaluate.js';
import { createRejectedLiteral } from '../logic/goal.js';
import { getKind } from '../logic/term.js';
import { collectConjuncts, getChildren, listAllChildren, type SchemaNode } from '../read/node.js';
import { opensEmptyObject } from './empty-objects.js';
import { buildRecord } from './example.js';
import type { LatestChange } from './latest-change.js';
import type { Mismatch } from './mismatch.js';
import {
  declaresValuePath,
  findSchemasForMismatch,
  getValuePath,
  isOverlapping,
  isWithin,
  listParentValues,
  type ValuePath,
} from './value-path.js';
import { findDeclaringNode, getInnermostNode, listViewNodes } from './view.js';

/**
 * Returns a predicate for the mismatches against the old version that the latest change did not cause, regardless of
 * rule. Compatibility is transitive, except for properties that the intermediate version does not declare. So a
 * mismatch is pre-existing if the previous version declares every property involved and the latest change breaks
 * nothing at that path.
 */
export function createInheritedPredicate(
  oldSchemaNode: SchemaNode,
  latest: LatestChange,
  policy: JsonSchemaPolicy,
): (mismatch: Mismatch) => boolean {
  const { previous } = latest;
  // No consumer can have used a version that accepts no value, so fixing it breaks none.
  if (!previous) return (mismatch) => isInContradiction(mismatch) && isContradictory(oldSchemaNode);
  const getPreexistingMismatches = lazy(() =>
    latest
      .findPreexistingMismatches(oldSchemaNode)
      .map((preexisting) => ({ preexisting, preexistingPath: getValuePath(preexisting) })),
  );
  return (mismatch) => {
    if (isContradictory(oldSchemaNode)) return true;
    const valuePath = getValuePath(mismatch);
    if (completesRename(mismatch, previous)) return true;
    if (opensEmptyObject(mismatch, () => collectConjuncts(findSchemasForMismatch(previous, mismatch)), policy))
      return true;
    // A property, type or alternative that is rejected entirely is rejected regardless of what the change breaks inside
    // it.
    const mayCause = ['property', 'type', 'alternative'].includes(mismatch.cause.kind) ? isWithin : isOverlapping;
    if (latest.listBrokenPaths(mismatch.direction).some((brokenPath) => mayCause(valuePath, brokenPath))) return false;
    // Without an example value, the mismatch could be about any property that the change declares again.
    if (mismatch.uncertainty !== undefined && mismatch.value === null) return false;
    if (mismatch.direction === 'forward') return isInContradiction(mismatch) || declaresValuePath(previous, mismatch);
    if (isComparedWithNewAlternative(mismatch, latest) && rejectsRecord(previous, mismatch, policy)) return true;
    // Any change appears safe if the previous version can write no value here, so that version must have a mismatch
    // itself.
    const overlapping = getPreexistingMismatches().filter(({ preexistingPath }) =>
      isOverlapping(preexistingPath, valuePath),
    );
    if (overlapping.length === 0) return false;
    return (
      declaresValuePath(previous, mismatch) ||
      overlapping.some(({ preexisting, preexistingPath }) => rejectsContainerOf(preexisting, preexistingPath, mismatch))
    );
  };
}

/** A record that no alternative reads is explained by the most similar one, which may be one that was just added. */
function isComparedWithNewAlternative(mismatch: Mismatch, latest: LatestChange): boolean {
  const branches = [
    ...listParentValues(mismatch).flatMap(({ readerBranches }) => readerBranches),
    ...mismatch.newView.branches,
  ];
  return !mismatch.conditional && branches.some((branch) => latest.findCounterparts(branch).length === 0);
}

function rejectsRecord(reader: SchemaNode, mismatch: Mismatch, policy: JsonSchemaPolicy): boolean {
  return (
    new Evaluator(policy === 'open-consumer').satisfies(
      createRejectedLiteral(compileTerm(reader)),
      buildRecord(mismatch),
    ) === true
  );
}

/**
 * The previous version renamed a property but left the old name in `required`, and so accepted no value there.
 * Correcting `required` only exposes the break that the rename introduced.
 */
function completesRename(mismatch: Mismatch, previous: SchemaNode): boolean {
  const { cause, direction } = mismatch;
  if (cause.kind !== 'required') return false;
  const contradictoryNodes = collectConjuncts(
    findSchemasForMismatch(previous, mismatch).filter((node) => isContradictory(node)),
  );
  if (contradictoryNodes.length === 0) return false;
  const [wasDeclared, isDeclared] = [listViewNodes(mismatch.oldView), contradictoryNodes].map((nodes) =>
    findDeclaringNode(nodes, cause.name),
  );
  return direction === 'backward' ? !wasDeclared && Boolean(isDeclared) : Boolean(wasDeclared) && !isDeclared;
}

function isInContradiction({ direction, oldView }: Mismatch): boolean {
  return direction === 'forward' && [getInnermostNode(oldView), ...oldView.entry].some((node) => isContradictory(node));
}

/** Whether `preexisting` rejects an entire property, type or alternative that contains `mismatch`. */
function rejectsContainerOf(preexisting: Mismatch, preexistingPath: ValuePath, mismatch: Mismatch): boolean {
  if (preexisting.uncertainty !== undefined || !isWithin(getValuePath(mismatch), preexistingPath)) return false;
  const containsMismatch = (nodes: readonly SchemaNode[]): boolean =>
    collectReachable(nodes, listAllChildren).has(getInnermostNode(mismatch.oldView));
  const { cause } = preexisting;
  if (cause.kind === 'alternative') return containsMismatch([cause.branch]);
  if (cause.kind === 'property') {
    return containsMismatch(
      listViewNodes(preexisting.oldView).flatMap((node) => getChildren(node, 'properties').get(cause.name) ?? []),
    );
  }
  const value = listParentValues(mismatch)[preexistingPath.length]?.container ?? mismatch.value;
  return (
    cause.kind === 'type' &&
    getKind(value) === getKind(preexisting.value) &&
    containsMismatch([getInnermostNode(preexisting.oldView)])
  );
}
