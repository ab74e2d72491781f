import { groupBy } from '../model/collections.js';

export interface Pairs<Item> {
  readonly pairs: [oldItem: Item, newItem: Item][];
  readonly removed: Item[];
  readonly added: Item[];
}

/** Pairs items with equal identities, in their order. Each function is applied to the items that remain unpaired. */
export function pairItems<Item>(
  oldItems: readonly Item[],
  newItems: readonly Item[],
  ...identityFunctions: ((item: Item) => unknown)[]
): Pairs<Item> {
  const pairs: [Item, Item][] = [];
  const [removed, added] = [new Set(oldItems), new Set(newItems)];
  for (const getIdentity of identityFunctions) {
    const candidates = groupBy(removed, getIdentity);
    for (const newItem of added) {
      const oldItem = candidates.get(getIdentity(newItem))?.shift();
      if (oldItem === undefined) continue;
      pairs.push([oldItem, newItem]);
      removed.delete(oldItem);
      added.delete(newItem);
    }
  }
  return { pairs, removed: [...removed], added: [...added] };
}
