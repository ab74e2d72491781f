import { collectReachable, getOrCreate, groupBy } from '../../../model/collections.js';
import { DIRECTIONS } from '../../../model/mode.js';
import type { CompareOptions, Difference } from '../../format.js';
import { isNamed, type Named } from '../model.js';
import type { AvroSchema } from '../schema.js';
import type { Comparison } from './comparison.js';
import type { TypePair } from './walk.js';

/** All differences between two versions of a type, including those in nested types. */
interface CachedResult {
  readonly differences: readonly Difference[];
  readonly registry: CompareOptions['registry'];
}

/** Keyed by the new type, then by the old type or its digest. */
const results = new WeakMap<Named, Map<Named | string, CachedResult>>();

const NO_DIFFERENCES: readonly Difference[] = [];

/** The results for embedded types, so that each pair is compared once however many subjects embed it. */
export class PairCache {
  private readonly comparison: Comparison;
  private readonly isShared: boolean;

  constructor(comparison: Comparison) {
    this.comparison = comparison;
    // Whether an alias was removed from a field depends on the subject's latest version, so that result is not shared.
    const latest = comparison.options.intermediateVersions?.at(-1) as AvroSchema | undefined;
    this.isShared = latest?.format !== 'avro' || !latest.outline.hasFieldAliases;
  }

  /** Returns undefined on a cache miss. */
  getDifferences(oldNamed: Named, newNamed: Named): readonly Difference[] | undefined {
    const { comparison } = this;
    if (
      comparison.oldSchema.builder.digests.getDigest(oldNamed) ===
      comparison.newSchema.builder.digests.getDigest(newNamed)
    )
      return NO_DIFFERENCES;
    const result = this.isShared ? results.get(newNamed)?.get(this.getCacheKey(oldNamed)) : undefined;
    return result?.registry === comparison.options.registry ? result?.differences : undefined;
  }

  /** Caches the embedded pairs that contain no `differing` pair, and those that account for all `differences`. */
  storeResults(pairs: readonly TypePair[], differing: readonly TypePair[], differences: readonly Difference[]): void {
    if (!this.isShared) return;
    const affected = collectReachable(differing, ({ parents }) => parents.map(({ pair }) => pair));
    for (const pair of pairs) {
      if (pair.parents.length > 0 && isComparedBothWays(pair) && !affected.has(pair)) this.store(pair, NO_DIFFERENCES);
    }
    // A root union has several root pairs, and each may have its own differences.
    if (!isNamed(this.comparison.newSchema.root) || !isNamed(this.comparison.oldSchema.root)) return;
    for (const pair of findDominatorPairs(pairs[0], affected, new Set(differing))) this.store(pair, differences);
  }

  private store({ oldType, newType }: TypePair, differences: readonly Difference[]): void {
    const { registry } = this.comparison.options;
    getOrCreate(results, newType, () => new Map()).set(this.getCacheKey(oldType), { differences, registry });
  }

  /** Against the latest version, rename inference also uses documentation, which a digest excludes. */
  private getCacheKey(oldNamed: Named): Named | string {
    return this.comparison.options.intermediateVersions?.length
      ? this.comparison.oldSchema.builder.digests.getDigest(oldNamed)
      : oldNamed;
  }
}

export function isComparedBothWays({ writerPaths }: TypePair): boolean {
  return DIRECTIONS.every((direction) => writerPaths[direction]);
}

export function isInRenamedType({ renamedAt }: TypePair): boolean {
  return DIRECTIONS.some((direction) => renamedAt[direction]);
}

/** The pairs below `rootPair` that are on every path to a difference, in both directions. */
function findDominatorPairs(
  rootPair: TypePair | undefined,
  affected: Set<TypePair>,
  differing: Set<TypePair>,
): Set<TypePair> {
  const uses = [...affected].flatMap((held) => held.parents.map((parent) => ({ ...parent, child: held })));
  const usesByParent = groupBy(uses, ({ pair }) => pair);
  const dominators = new Set<TypePair>();
  for (let pair = rootPair; pair && !differing.has(pair); ) {
    const childUses = usesByParent.get(pair) ?? [];
    const next = childUses[0]?.child;
    if (!next || dominators.has(next) || isInRenamedType(next) || childUses.some(({ child }) => child !== next)) break;
    if (!DIRECTIONS.every((direction) => childUses.some((use) => use.direction === direction))) break;
    dominators.add(next);
    pair = next;
  }
  return dominators;
}
