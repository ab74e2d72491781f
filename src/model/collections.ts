export function getOrCreate<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) {
    value = create();
    map.set(key, value);
  }
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, getKey: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) appendToGroup(groups, getKey(item), item);
  return groups;
}

/** Most groups have one item, and V8 reserves 17 slots on the first push to an empty array. */
export function appendToGroup<K, T>(groups: Map<K, T[]>, key: K, item: T): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function areListsEqual<T>(first: readonly T[], second: readonly T[]): boolean {
  return first.length === second.length && first.every((item, index) => item === second[index]);
}

export function countCommonPrefix(first: ArrayLike<string>, second: ArrayLike<string>): number {
  let length = 0;
  while (length < first.length && first[length] === second[length]) length++;
  return length;
}

/** Returns `starts` and everything reachable from them, in breadth-first order. */
export function collectReachable<T>(starts: Iterable<T>, getNeighbours: (item: T) => Iterable<T>): Set<T> {
  const seen = new Set(starts);
  for (const item of seen) for (const neighbour of getNeighbours(item)) seen.add(neighbour);
  return seen;
}

/** Computes a value on first use and caches it. */
export function lazy<T>(compute: () => T): () => T {
  // Clearing `pending` releases what the closure references.
  let pending: typeof compute | undefined = compute;
  let value: T;
  return () => {
    if (pending) {
      value = pending();
      pending = undefined;
    }
    return value;
  };
}

/** Orders by code unit, so that reports do not depend on the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
