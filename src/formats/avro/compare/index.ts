import { lazy } from '../../../model/collections.js';
import type { CompareOptions, Difference } from '../../format.js';
import { type EnumType, type FixedType, getTypeLocation, type RecordType } from '../model.js';
import type { AvroSchema } from '../schema.js';
import type { Comparison } from './comparison.js';
import { compareEnums } from './enums.js';
import { compareFieldTypes, getUnreadableBreakId } from './field-types.js';
import { compareNamespaces, detectTypeRename, reportResizedFixed } from './named-types.js';
import { isComparedBothWays, isInRenamedType, PairCache } from './pair-cache.js';
import { compareRecordFields } from './records.js';
import { compareValueSemantics } from './values.js';
import { type DifferenceLookup, listComparedDirections, orderByDirection, type TypePair, Walk } from './walk.js';

export function compareAvroSchemas(
  oldAvroSchema: AvroSchema,
  newAvroSchema: AvroSchema,
  options: CompareOptions,
): Difference[] {
  const comparison: Comparison = { oldSchema: oldAvroSchema, newSchema: newAvroSchema, options };
  const pairCache = new PairCache(comparison);
  const walk = new Walk(comparison, (from, to) => pairCache.getDifferences(from, to));
  const result = collectDifferences(walk, comparison);
  const [cachedPair, ...others] = walk.pairs.filter((pair) => pair.cachedDifferences);
  if (!cachedPair?.cachedDifferences) return cacheDifferences(walk, result, pairCache);

  const compareInFull = lazy(() => {
    const skipEqual: DifferenceLookup = (from, to) =>
      pairCache.getDifferences(from, to)?.length === 0 ? [] : undefined;
    const fullWalk = new Walk(comparison, skipEqual);
    return cacheDifferences(fullWalk, collectDifferences(fullWalk, comparison), pairCache);
  });
  // Cached differences are used only if there are no others, with which they could overlap.
  if (
    result.differences.length > 0 ||
    others.length > 0 ||
    !isComparedBothWays(cachedPair) ||
    isInRenamedType(cachedPair)
  )
    return compareInFull();
  pairCache.storeResults(walk.pairs, [cachedPair], cachedPair.cachedDifferences);
  // An example is a record of this subject, and a fix may depend on its other types. Both are rarely requested, so they
  // are computed lazily.
  return cachedPair.cachedDifferences.map((difference, index) => ({
    ...difference,
    createExample: (direction) => compareInFull()[index]?.createExample?.(direction),
    proposeFixes: () => compareInFull()[index]?.proposeFixes?.() ?? [],
  }));
}

interface WalkResult {
  readonly differences: Difference[];
  /** Maps a difference to the pair in which it was found, if any. */
  readonly pairByDifference: ReadonlyMap<Difference, TypePair>;
}

function cacheDifferences(
  walk: Walk,
  { differences, pairByDifference }: WalkResult,
  pairCache: PairCache,
): Difference[] {
  // A difference that is not attributed to a pair could affect any pair.
  if (!walk.dependsOnRootSchemas && differences.every((difference) => pairByDifference.has(difference)))
    pairCache.storeResults(walk.pairs, [...pairByDifference.values()], differences);
  return differences;
}

function collectDifferences({ pairs: all, comparedFields }: Walk, comparison: Comparison): WalkResult {
  const pairs = all.filter(({ cachedDifferences }) => !cachedDifferences);
  const pairByDifference = new Map<Difference, TypePair>();
  const attributeToPair = (pair: TypePair | undefined, found: readonly (Difference | undefined)[]): Difference[] => {
    const differences = found.filter((difference) => difference !== undefined);
    if (!pair || differences.length === 0) return differences;
    const updatedDifferences = addFormerBreakIds(pair, differences);
    for (const difference of updatedDifferences) pairByDifference.set(difference, pair);
    return updatedDifferences;
  };
  const differences = [
    ...compareNamespaces(pairs, comparison),
    ...pairs.flatMap((pair) => attributeToPair(pair, [detectTypeRename(pair, comparison)])),
    ...pairs.flatMap((pair) => attributeToPair(pair, compareTypeContents(pair, comparison))),
    ...comparedFields.flatMap((field) => attributeToPair(field.parent, compareFieldTypes(field, comparison))),
  ];
  return { differences, pairByDifference };
}

/** If the baseline's type did not count as renamed, its whole field was unreadable, so no break inside it is new. */
function addFormerBreakIds({ renamedAt }: TypePair, differences: Difference[]): Difference[] {
  if (!renamedAt.backward && !renamedAt.forward) return differences;
  return differences.map((difference) => ({
    ...difference,
    breaks: difference.breaks.map((schemaBreak) => {
      const renamedUse = renamedAt[schemaBreak.direction];
      if (!renamedUse) return schemaBreak;
      return {
        ...schemaBreak,
        formerBreakIds: [
          ...(schemaBreak.formerBreakIds ?? []),
          getUnreadableBreakId(renamedUse, schemaBreak.direction),
        ],
      };
    }),
  }));
}

/** Both types of a pair always have the same `kind`. */
function compareTypeContents(pair: TypePair, comparison: Comparison): Difference[] {
  if (pair.newType.kind === 'record') return compareRecordFields(pair as TypePair<RecordType>, comparison);
  if (pair.newType.kind === 'enum') return compareEnums(pair as TypePair<EnumType>, comparison);
  return compareFixedTypes(pair as TypePair<FixedType>, comparison);
}

function compareFixedTypes(pair: TypePair<FixedType>, comparison: Comparison): Difference[] {
  const { oldType, newType, writerPaths } = pair;
  if (oldType.size !== newType.size) return [reportResizedFixed(pair, comparison)];
  const typeMatches = listComparedDirections(pair).flatMap((direction) => {
    const writerPath = writerPaths[direction];
    return writerPath ? { direction, writerPath, reader: orderByDirection(direction, oldType, newType)[0] } : [];
  });
  const site = {
    label: `Fixed "${newType.shortName}"`,
    path: newType.name,
    location: getTypeLocation(newType),
    breakId: oldType.name,
  };
  const difference = compareValueSemantics(typeMatches, () => site, comparison);
  return difference ? [difference] : [];
}
