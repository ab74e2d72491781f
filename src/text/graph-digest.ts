import { collectReachable, compareText, getOrCreate } from '../model/collections.js';
import { findStronglyConnectedComponents } from '../model/graphs.js';
import { computeSha256 } from './hash.js';

export interface Structure<T> {
  /** Serialises everything relevant about the item, except its children. */
  getLabel(item: T): string;
  getChildren(item: T): readonly T[];
  /** Whether the order of its children is insignificant. */
  isUnordered?(item: T): boolean;
  /** The digest cache. Defaults to a WeakMap. */
  readonly store?: DigestStore<T>;
}

interface DigestStore<T> {
  get(item: T): string | undefined;
  set(item: T, digest: string): unknown;
}

/** Keeps each digest in a field of its item, which costs the garbage collector far less than a large WeakMap. */
export function createFieldStore<Field extends string>(field: Field): DigestStore<Record<Field, string | undefined>> {
  return {
    get: (item) => item[field],
    set(item, digest) {
      item[field] = digest;
    },
  };
}

/** Shorter texts are cheaper to store than to hash. */
const MIN_HASHED_LENGTH = 200;

function hashText(text: string): string {
  return computeSha256(text, 'base64').slice(0, 22);
}

const MAX_INTERNED = 50_000;
const internedTexts = new Map<string, string>();

/** The versions of a schema have most subschemas in common, so short texts are interned. */
function digestText(text: string): string {
  if (text.length >= MIN_HASHED_LENGTH) return hashText(text);
  if (internedTexts.size > MAX_INTERNED) internedTexts.clear();
  return getOrCreate(internedTexts, text, () => text);
}

/** Deeper items are left to `findStronglyConnectedComponents`, which needs no stack. */
const MAX_RECURSION = 40;

/** Returns the digest of each member of a strongly connected component. Only items outside it are in `digests`. */
type ComponentHasher<T> = (component: T[], digests: Pick<DigestStore<T>, 'get'>) => [item: T, digest: string][];

/** Creates a function that hashes a graph bottom-up, each strongly connected component once, without recursion. */
export function createComponentDigester<T extends object>(
  getChildren: (item: T) => readonly T[],
  hashComponent: ComponentHasher<T>,
  digests: DigestStore<T> = new WeakMap<T, string>(),
): (item: T) => string {
  const listPendingChildren = (item: T): T[] => getChildren(item).filter((child) => digests.get(child) === undefined);
  return (item) => {
    const cached = digests.get(item);
    if (cached !== undefined) return cached;
    for (const component of findStronglyConnectedComponents([item], listPendingChildren)) {
      for (const [member, digest] of hashComponent(component, digests)) digests.set(member, digest);
    }
    return digests.get(item) ?? '';
  };
}

// FROZEN: these digests are hashed into fingerprints.
/** Creates a function that gives equal digests only to items that unfold to the same tree. It allows cycles. */
export function createDigester<T extends object>(structure: Structure<T>): (item: T) => string {
  const digests = structure.store ?? new WeakMap<T, string>();
  const listPendingChildren = (item: T): T[] =>
    structure.getChildren(item).filter((child) => digests.get(child) === undefined);
  const serializeItem = (item: T, children: string[]): string => {
    const label = structure.getLabel(item);
    return `${label.length}:${label}(${structure.isUnordered?.(item) ? children.sort() : children})`;
  };
  const describeItem = (item: T, formatCycleMember: (child: T) => string): string => {
    const children = structure.getChildren(item).map((child) => digests.get(child) ?? formatCycleMember(child));
    return serializeItem(item, children);
  };
  /**
   * Single-pass fast path. Returns undefined at the first cycle or beyond `MAX_RECURSION`, and retains the digests
   * computed so far.
   */
  const digestTree = (item: T, depth: number): string | undefined => {
    const cached = digests.get(item);
    if (cached !== undefined || depth > MAX_RECURSION) return cached;
    const children: string[] = [];
    for (const child of structure.getChildren(item)) {
      const digest = digestTree(child, depth + 1);
      if (digest === undefined) return undefined;
      children.push(digest);
    }
    const digest = digestText(serializeItem(item, children));
    digests.set(item, digest);
    return digest;
  };
  const hashComponent: ComponentHasher<T> = (component) => {
    const outlines = component.map((item) => ({ item, text: describeItem(item, () => '#') }));
    const first = outlines.reduce((min, other) => (compareText(other.text, min.text) < 0 ? other : min));
    if (component.length === 1) return [[first.item, digestText(first.text)]];
    // The numbering starts at a member that is chosen by content, so it is the same wherever the cycle is entered.
    const numbers = new Map(
      [...collectReachable([first.item], listPendingChildren)].map((item, index) => [item, index]),
    );
    const componentDigest = hashText(
      [...numbers.keys()].map((item) => describeItem(item, (child) => `#${numbers.get(child)}`)).join(),
    );
    return [...numbers].map(([item, index]) => [item, `${componentDigest}#${index}`]);
  };
  const digestGraph = createComponentDigester(structure.getChildren, hashComponent, digests);
  return (item) => digestTree(item, 0) ?? digestGraph(item);
}
