import { getOrCreate, lazy } from '../../../model/collections.js';
import { getLocalDigest, getTypeDigest } from '../digest.js';
import { getSourceText } from '../edits.js';
import type { NamedType } from '../link/model.js';
import { TypeSnapshot } from '../snapshot/types.js';
import type { FieldTypes, TypeComparison, TypeDifference, WireComparer } from './difference.js';
import type { DifferingPair } from './differing-pairs.js';
import { compareEnums } from './enums.js';
import { isSameType } from './field-types.js';
import type { HistoryFinder } from './intermediate-versions.js';
import { compareMessages } from './messages.js';
import { reportKindChange } from './naming.js';
import type { Pair, Versions } from './pair.js';
import type { TypeHistory } from './type-history.js';

// An old declaration occurs in many versions of many subjects. It is compared with the new version once.

interface SharedComparison {
  readonly differences: readonly TypeDifference[];
  /** The numbers of the fields whose types are compared next. */
  readonly linkedNumbers: ReadonlySet<number>;
}

/** By the history that the comparison depends on, or by undefined if it depends on none. */
type ComparisonsByHistory = Map<TypeHistory | undefined, SharedComparison>;

/** The comparisons of one old declaration, by the result of `describeReplacedTypes`. */
type DeclarationCache = Map<string, ComparisonsByHistory>;

/** A comparison takes several kilobytes, so the cache is cleared once it exceeds this. */
const MAX_CACHED_COMPARISONS = 3000;

/** By the new type, then by the old type's declaration. */
let declarationCaches = new WeakMap<NamedType, Map<string, DeclarationCache>>();
let cachedComparisonCount = 0;

interface PairCache {
  readonly cache: DeclarationCache;
  /** The links whose types have different names. */
  readonly renamedLinks: readonly FieldTypes[];
}

const cachesByPair = new WeakMap<DifferingPair, PairCache>();

function getPairCache(pair: DifferingPair): PairCache {
  return getOrCreate(cachesByPair, pair, () => {
    const { oldVersion, newVersion } = pair.types;

    // The digest omits the comments and the order of the fields, which messages and fixes depend on.
    const text =
      oldVersion instanceof TypeSnapshot
        ? oldVersion.declaration.id
        : getSourceText(oldVersion.module, oldVersion.syntax);
    const key = `${getLocalDigest(oldVersion)} ${oldVersion.module.tree.dialect} ${text}`;
    const byDeclaration = getOrCreate(declarationCaches, newVersion, () => new Map<string, DeclarationCache>());

    return {
      cache: getOrCreate(byDeclaration, key, () => new Map()),
      renamedLinks: pair.links.filter((link) => link.oldVersion.name !== link.newVersion.name),
    };
  });
}

/** Serialises what a comparison takes from the replaced types, which the old declaration does not determine. */
function describeReplacedTypes(
  { oldVersion, newVersion }: Pair<NamedType>,
  renamedLinks: readonly FieldTypes[],
  wireComparer: WireComparer | undefined,
): string {
  if (!wireComparer) return 'not compared';
  const describeLink = (link: FieldTypes): string => {
    const { errors, breaks } = wireComparer.compare(link);
    const paths = [...errors].map(([direction, { path }]) => `${direction} ${path}`);
    const breakIds = breaks.map(({ direction, breakId }) => `${direction} ${breakId}`);
    return `${link.number} ${getTypeDigest(link.oldVersion)} ${paths} ${breakIds}`;
  };
  const modules = { oldVersion: oldVersion.module, newVersion: newVersion.module };
  return renamedLinks
    .filter((link) => !isSameType(link, modules, wireComparer.isVisible))
    .map(describeLink)
    .join('\n');
}

/** A map is compared with the members of the entry message that replaces it, so that result is not shared. */
function changesMapForm({ oldVersion, newVersion }: Pair<NamedType>): boolean {
  if (oldVersion.kind === 'enum' || newVersion.kind === 'enum') return false;
  const isMapByNumber = new Map(newVersion.members.map(({ number, key }) => [number, Boolean(key)]));
  return oldVersion.members.some(({ number, key }) => isMapByNumber.get(number) === !key);
}

function compareDeclarations(types: Versions, wireComparer: WireComparer | undefined): TypeComparison {
  const { oldVersion, newVersion, getIntermediateVersions } = types;
  if (oldVersion.kind === 'message' && newVersion.kind === 'message')
    return compareMessages({ oldVersion, newVersion, getIntermediateVersions }, wireComparer);
  if (oldVersion.kind === 'enum' && newVersion.kind === 'enum')
    return { differences: compareEnums({ oldVersion, newVersion, getIntermediateVersions }), links: [] };
  return { differences: [reportKindChange(types)], links: [] };
}

/** The differences within two types, and the pairs of types that their fields lead to. */
export function compareTypes(
  pair: DifferingPair,
  findHistory: HistoryFinder,
  wireComparer: WireComparer | undefined,
): TypeComparison {
  const { cache, renamedLinks } = getPairCache(pair);
  const comparisons = getOrCreate(
    cache,
    describeReplacedTypes(pair.types, renamedLinks, wireComparer),
    (): ComparisonsByHistory => new Map(),
  );
  const shared = comparisons.size > 0 && (comparisons.get(undefined) ?? comparisons.get(findHistory(pair.types)));
  if (shared)
    return {
      differences: shared.differences,
      links: pair.links.filter(({ number }) => shared.linkedNumbers.has(number)),
    };
  const { comparison, history } = compareWithHistory(pair.types, findHistory, wireComparer);
  if (!changesMapForm(pair.types)) {
    const linkedNumbers = new Set(comparison.links.map(({ number }) => number));
    comparisons.set(history, { differences: comparison.differences, linkedNumbers });
    if (++cachedComparisonCount > MAX_CACHED_COMPARISONS)
      [declarationCaches, cachedComparisonCount] = [new WeakMap(), 0];
  }
  return comparison;
}

/** `history` is undefined if the result does not depend on it. */
function compareWithHistory(
  types: Pair<NamedType>,
  findHistory: HistoryFinder,
  wireComparer: WireComparer | undefined,
): { comparison: TypeComparison; history: TypeHistory | undefined } {
  let history: TypeHistory | undefined;
  const getHistory = (): TypeHistory => {
    history ??= findHistory(types);
    return history;
  };
  const getIntermediateVersions = lazy(() => getHistory().listVersions());
  const comparison = compareDeclarations({ ...types, getIntermediateVersions }, wireComparer);
  // The fixes of a difference read the history later.
  return { comparison, history: comparison.differences.length > 0 ? getHistory() : history };
}
