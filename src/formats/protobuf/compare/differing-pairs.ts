import { getOrCreate, unique } from '../../../model/collections.js';
import { createChainResolver } from '../../../model/graphs.js';
import { getLocalDigest, getTypeDigest } from '../digest.js';
import { isBundledModule } from '../link/built-ins.js';
import { getShortName, type NamedType } from '../link/model.js';
import { mapNamedFieldTypes } from '../link/outline.js';
import type { FieldTypes } from './difference.js';
import type { Pair } from './pair.js';

/** The built-in copies of the well-known types are abridged, so they are treated as equal to any other copy. */
function areTypesEqual({ oldVersion, newVersion }: Pair<NamedType>): boolean {
  if (oldVersion === newVersion || getTypeDigest(oldVersion) === getTypeDigest(newVersion)) return true;
  return (
    oldVersion.name === newVersion.name && (isBundledModule(oldVersion.module) || isBundledModule(newVersion.module))
  );
}

const namedFieldTypeCache = new WeakMap<NamedType, ReadonlyMap<number, NamedType>>();

/**
 * Pairs the types of fields with the same number. These are all the links of two types whose declarations are equal.
 */
export function pairFieldTypesByNumber({ oldVersion, newVersion }: Pair<NamedType>): FieldTypes[] {
  if (oldVersion.kind === 'enum' || newVersion.kind === 'enum') return [];
  const links: FieldTypes[] = [];
  const newTypes = getOrCreate(namedFieldTypeCache, newVersion, () => mapNamedFieldTypes(newVersion));
  for (const [number, type] of mapNamedFieldTypes(oldVersion)) {
    const counterpart = newTypes.get(number);
    if (counterpart) links.push({ oldVersion: type, newVersion: counterpart, number });
  }
  return links;
}

function pairNestedTypes({ oldVersion, newVersion }: Pair<NamedType>): Pair<NamedType>[] {
  if (oldVersion.kind === 'enum' || newVersion.kind === 'enum' || oldVersion.nested.length === 0) return [];
  const byName = new Map(newVersion.nested.map((type) => [getShortName(type), type]));
  return oldVersion.nested.flatMap((type) => {
    const counterpart = byName.get(getShortName(type));
    return counterpart ? [{ oldVersion: type, newVersion: counterpart }] : [];
  });
}

/** A pair of types that differ, directly or in a nested type. Many subjects contain the same pair, so it is cached. */
export interface DifferingPair {
  readonly types: Pair<NamedType>;
  readonly hasEqualDeclarations: boolean;
  /** The result of `pairFieldTypesByNumber`. */
  readonly links: readonly FieldTypes[];
  readonly nested: readonly Pair<NamedType>[];
}

/** Old types or their snapshots stay in memory for the whole run, so the cache is cleared between comparisons once it exceeds this. */
const MAX_CACHED_PAIRS = 5000;

/** By the new type, then by the old type. */
let differingPairCache = new WeakMap<NamedType, WeakMap<NamedType, DifferingPair | null>>();
let cachedPairCount = 0;

export function getDifferingPair(types: Pair<NamedType>): DifferingPair | null {
  const byOldType = getOrCreate(differingPairCache, types.newVersion, () => new WeakMap());
  return getOrCreate(byOldType, types.oldVersion, () => {
    cachedPairCount++;
    if (areTypesEqual(types)) return null;
    const { oldVersion, newVersion } = types;
    return {
      types: { oldVersion, newVersion },
      hasEqualDeclarations: getLocalDigest(oldVersion) === getLocalDigest(newVersion),
      links: pairFieldTypesByNumber(types),
      nested: pairNestedTypes(types),
    };
  });
}

const followOnlyChangedPath = createChainResolver<DifferingPair>(({ hasEqualDeclarations, links, nested }) => {
  if (!hasEqualDeclarations) return undefined;
  const successors = unique(links.map(getDifferingPair).filter((pair) => pair !== null));
  return successors.length === 1 && !nested.some(getDifferingPair) ? successors[0] : undefined;
});

/**
 * The innermost pair that contains all differences of `root`. Starting there avoids traversing a chain of types once
 * per type.
 */
export function findDifferenceContainer(root: Pair<NamedType>): Pair<NamedType> {
  if (cachedPairCount > MAX_CACHED_PAIRS) [differingPairCache, cachedPairCount] = [new WeakMap(), 0];
  const pair = getDifferingPair(root);
  return pair ? followOnlyChangedPath(pair).types : root;
}
