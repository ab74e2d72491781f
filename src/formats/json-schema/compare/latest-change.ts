import { collectReachable, getOrCreate, groupBy, lazy } from '../../../model/collections.js';
import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import type { Direction } from '../../../model/mode.js';
import { getStructuralHash } from '../read/hashes.js';
import { dereference, listAllChildren, listChildren, type SchemaNode } from '../read/node.js';
import type { Mismatch } from './mismatch.js';
import { findChangedPairs } from './pairs.js';
import { isNeverReplaced, type ReplacedReferenceTest, refersToAnotherType } from './replaced-reference.js';
import { getMismatches } from './trace-cache.js';
import { getValuePath, type ValuePath } from './value-path.js';
import { getInnermostNode } from './view.js';

/**
 * The change from the previous version to the new one. A pre-existing violation is recognised by having the same cause
 * in both, so renaming, extracting or inlining a type must not change how a mismatch is traced or its `breakId`.
 */
export interface LatestChange {
  /** Undefined when the older version of the comparison is itself the previous one. */
  readonly previous: SchemaNode | undefined;
  readonly isReferenceReplaced: ReplacedReferenceTest;
  /** Whether this change points the `$ref` of `newNode` at another type, even at one that allows the same values. */
  isRetargeted(oldNode: SchemaNode, newNode: SchemaNode): boolean;
  /** The previous version's counterparts of one of the newer version's alternatives. */
  findCounterparts(branch: SchemaNode): readonly SchemaNode[];
  /** The breaking alternative added by this change, if `node` is reachable only through it. */
  findAddedAlternative(node: SchemaNode): SchemaNode | undefined;
  /** The value paths at which this change itself breaks `direction`. */
  listBrokenPaths(direction: Direction): readonly ValuePath[];
  /** The backward mismatches between an older version and the previous version. */
  findPreexistingMismatches(oldSchemaNode: SchemaNode): readonly Mismatch[];
}

const NO_EARLIER_CHANGE: LatestChange = {
  previous: undefined,
  isReferenceReplaced: refersToAnotherType,
  isRetargeted: refersToAnotherType,
  findCounterparts: () => [],
  findAddedAlternative: () => undefined,
  listBrokenPaths: () => [],
  findPreexistingMismatches: () => [],
};

const latestChangeCache = new WeakMap<SchemaNode, Map<SchemaNode, Map<JsonSchemaPolicy, LatestChange>>>();

export function getLatestChange(
  previous: SchemaNode | undefined,
  newSchemaNode: SchemaNode,
  policy: JsonSchemaPolicy,
): LatestChange {
  if (!previous) return NO_EARLIER_CHANGE;
  const byPrevious = getOrCreate(latestChangeCache, newSchemaNode, () => new Map());
  const byPolicy = getOrCreate(byPrevious, previous, () => new Map());
  return getOrCreate(byPolicy, policy, () => computeLatestChange(previous, newSchemaNode, policy));
}

const getTargetHash = (node: SchemaNode): string => getStructuralHash(dereference(node));

function computeLatestChange(previous: SchemaNode, newSchemaNode: SchemaNode, policy: JsonSchemaPolicy): LatestChange {
  const isUnchanged = getStructuralHash(previous) === getStructuralHash(newSchemaNode);
  const mismatches = lazy((): Mismatch[] => {
    if (isUnchanged) return [];
    const options = { policy, isReferenceReplaced: refersToAnotherType };
    return [
      ...getMismatches(previous, newSchemaNode, { ...options, direction: 'backward' }),
      ...getMismatches(newSchemaNode, previous, { ...options, direction: 'forward' }),
    ];
  });
  const breakingReferences = lazy(
    () =>
      new Set(
        mismatches().flatMap((mismatch) => (mismatch.cause.kind === 'reference' ? mismatch.newView.entry[0] : [])),
      ),
  );
  const pathsByDirection = new Map<Direction, ValuePath[]>();
  const byShape = lazy(() => {
    const branches = [...collectReachable([previous], listAllChildren)].flatMap((node) =>
      listChildren(node, 'anyOf', 'oneOf'),
    );
    return groupBy(branches, getTargetHash);
  });
  const edited = lazy(() =>
    groupBy(findChangedPairs(previous, newSchemaNode, isNeverReplaced), (pair) => getInnermostNode(pair.newView)),
  );
  const addedAlternatives = lazy(() => mapSubschemasToAddedAlternatives(newSchemaNode, mismatches()));
  return {
    previous,
    findAddedAlternative: (node) => addedAlternatives().get(node),
    listBrokenPaths: (direction) =>
      getOrCreate(pathsByDirection, direction, () =>
        mismatches()
          .filter((mismatch) => mismatch.direction === direction)
          .map(getValuePath),
      ),
    findPreexistingMismatches: (oldSchemaNode) =>
      getMismatches(oldSchemaNode, previous, { policy, direction: 'backward', isReferenceReplaced: isNeverReplaced }),
    isReferenceReplaced: isUnchanged
      ? isNeverReplaced
      : (oldSchemaNode, node) => refersToAnotherType(oldSchemaNode, node) && breakingReferences().has(node),
    isRetargeted: (_, node) =>
      node.children.has('$ref') &&
      (edited().get(node) ?? []).some((pair) => refersToAnotherType(getInnermostNode(pair.oldView), node)),
    findCounterparts: (branch) => [
      ...(byShape().get(getTargetHash(branch)) ?? []),
      ...(edited().get(branch) ?? []).map((pair) => getInnermostNode(pair.oldView)),
    ],
  };
}

function mapSubschemasToAddedAlternatives(
  root: SchemaNode,
  mismatches: readonly Mismatch[],
): Map<SchemaNode, SchemaNode> {
  const added = mismatches.flatMap(({ direction, cause }) =>
    direction === 'forward' && cause.kind === 'alternative' ? cause.branch : [],
  );
  if (added.length === 0) return new Map();
  const otherNodes = collectReachable([root], (node) =>
    listAllChildren(node).filter((child) => !added.includes(child)),
  );
  const listExclusiveSubschemas = (branch: SchemaNode): SchemaNode[] =>
    [...collectReachable([branch], listAllChildren)].filter((node) => !otherNodes.has(node));
  return new Map(added.flatMap((branch) => listExclusiveSubschemas(branch).map((node) => [node, branch] as const)));
}
