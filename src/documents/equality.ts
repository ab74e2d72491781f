import { getOrCreate } from '../model/collections.js';
import { foldReachable } from '../model/graphs.js';
import type { JsonValue } from '../text/json.js';
import { Cursor } from './cursor.js';
import { hasImplicitSubtypes, scanReferences } from './reference-scan.js';

/** Returns the target of the `$ref` of `reference`, or undefined if it is unknown. */
type Resolve = (reference: Cursor) => Cursor | undefined;

/** The targets of one `$ref` in both versions. */
interface TargetPair {
  readonly before: Cursor | undefined;
  readonly after: Cursor | undefined;
  /** Null if the two differ in more than the targets of their own references. */
  references?: TargetPair[] | null;
}

/**
 * Returns a test of whether two versions of a value, and of all that it refers to, are written alike. It compares each
 * target once. A reference with an unknown target counts as changed. With `isForCompatibility`, so does a discriminator
 * without a union, which selects schemas that it does not refer to, and a rewritten description does not.
 */
export function createUnchangedTest(
  resolveBefore: Resolve,
  resolveAfter: Resolve,
  { isForCompatibility = false } = {},
): (before: Cursor, after: Cursor) => boolean {
  /** By the paths of the two files that contain a `$ref`, then by its text. */
  const pairCache = new Map<string, Map<string, Map<string, TargetPair>>>();
  const collectReferences = (before: Cursor | undefined, after: Cursor | undefined): TargetPair[] | null => {
    const texts: string[] = [];
    if (!before || !after || !isEqual(before.value, after.value, texts, isForCompatibility)) return null;
    if (texts.length === 0) return [];
    const pairs = getOrCreate(
      getOrCreate(pairCache, before.document.source.path, () => new Map()),
      after.document.source.path,
      () => new Map(),
    );
    return texts.map(($ref) =>
      getOrCreate(pairs, $ref, () => ({
        before: resolveBefore(new Cursor(before.document, { $ref }, undefined, undefined)),
        after: resolveAfter(new Cursor(after.document, { $ref }, undefined, undefined)),
      })),
    );
  };
  const getReferences = (pair: TargetPair): TargetPair[] | null => {
    if (pair.references === undefined) pair.references = collectReferences(pair.before, pair.after);
    return pair.references;
  };
  const isTargetUnchanged = foldReachable(
    (pair: TargetPair) => getReferences(pair) ?? [],
    (pair) => getReferences(pair) !== null,
    (first, second) => first && second,
  );
  return (before, after) => collectReferences(before, after)?.every(isTargetUnchanged) ?? false;
}

/** The values under these keys are data, in which `description` is a member like any other. */
export const isDataKey = (key: string): boolean => /^(?:enum|const|default|mapping|connect\..*)$/.test(key);

export const isDescription = (key: string, value: JsonValue | undefined): boolean =>
  typeof value === 'string' && (key === 'description' || key === 'summary');

/** Appends each `$ref` to `references`. It allocates no cursors. */
function isEqual(
  a: JsonValue | undefined,
  b: JsonValue | undefined,
  references: string[],
  isForCompatibility: boolean,
): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return Object.is(a, b);
  if (a === b) {
    const scan = scanReferences(a);
    for (const reference of scan.references) references.push(reference);
    return !(isForCompatibility && scan.hasImplicitSubtypes);
  }
  if (Array.isArray(a) || Array.isArray(b)) {
    if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return false;
    return a.every((item, index) => isEqual(item, b[index], references, isForCompatibility));
  }
  const keys = Object.keys(a);
  if (keys.length !== Object.keys(b).length || (isForCompatibility && hasImplicitSubtypes(a))) return false;
  for (const key of keys) {
    const [value, other] = [a[key], b[key]];
    if (!Object.hasOwn(b, key)) return false;
    if (isForCompatibility && isDescription(key, value) && isDescription(key, other)) continue;
    if (!isEqual(value, other, references, isForCompatibility)) return false;
    if (isForCompatibility && isDataKey(key) && !isEqual(value, other, [], false)) return false;
    if (key === '$ref' && typeof value === 'string') references.push(value);
  }
  return true;
}
