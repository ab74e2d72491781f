import { getOrCreate } from '../model/collections.js';
import type { JsonObject, JsonValue } from '../text/json.js';
import { formatDefinitionReference } from '../text/json-pointer.js';

/**
 * Converts `root` and each fragment that `convert` passes to `getIndex`, once per identity, in breadth-first order.
 * `getIndex` returns the fragment's index in the result; that of `root` is 0. References may form cycles.
 */
export function convertFragments<Fragment, Result>(
  root: Fragment,
  getIdentity: (fragment: Fragment) => unknown,
  convert: (fragment: Fragment, getIndex: (target: Fragment) => number) => Result,
): Result[] {
  const queue = [root];
  const indexes = new Map([[getIdentity(root), 0]]);
  const getIndex = (target: Fragment): number =>
    getOrCreate(indexes, getIdentity(target), () => queue.push(target) - 1);
  // The iterator also yields the fragments that `convert` appends.
  return Array.from(queue, (fragment) => convert(fragment, getIndex));
}

export interface Bundler<Fragment> {
  /** The top-level key under which the referenced fragments are stored. */
  readonly keyword: string;
  getIdentity(fragment: Fragment): unknown;
  /** The preferred name, which is then sanitised and made unique. */
  getName(fragment: Fragment): string;
  /** Copies `fragment`, replacing each `$ref` to be bundled with the result of `getReference`. */
  copy(fragment: Fragment, getReference: (target: Fragment) => string): JsonValue;
}

/** Returns a self-contained copy of `root`, which must be an object. */
export function bundleReferences<Fragment>(root: Fragment, bundler: Bundler<Fragment>): JsonObject {
  const names = new Map<number, string>();
  const usedNames = new Set<string>();
  const createUniqueName = (fragment: Fragment): string => {
    let name = bundler.getName(fragment).replace(/[^\w.-]/g, '_');
    while (usedNames.has(name)) name += `-${usedNames.size}`;
    usedNames.add(name);
    return name;
  };
  const [bundle, ...copies] = convertFragments(root, bundler.getIdentity, (fragment, getIndex) =>
    bundler.copy(fragment, (target) => {
      const index = getIndex(target);
      if (index === 0) return '#';
      return formatDefinitionReference(
        bundler.keyword,
        getOrCreate(names, index, () => createUniqueName(target)),
      );
    }),
  ) as [JsonObject, ...JsonValue[]];
  if (copies.length === 0) return bundle;
  const definitions = copies.map((copy, index) => [names.get(index + 1), copy]);
  return { ...bundle, [bundler.keyword]: Object.fromEntries(definitions) };
}
