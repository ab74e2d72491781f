import { groupBy } from '../../model/collections.js';

export interface Matching<Item> {
  readonly pairs: readonly (readonly [oldItem: Item, newItem: Item])[];
  readonly removed: readonly Item[];
  readonly added: readonly Item[];
}

/** Pairs the items with equal keys, one to one. Each key function applies to what the earlier ones left unmatched. */
export function matchByKeys<Item>(
  oldItems: readonly Item[],
  newItems: readonly Item[],
  keyFunctions: readonly ((item: Item) => string)[],
): Matching<Item> {
  const pairs: [Item, Item][] = [];
  let [removed, added] = [oldItems, newItems];
  for (const getKey of keyFunctions) {
    if (removed.length === 0 || added.length === 0) break;
    const oldItemsByKey = groupBy(removed, getKey);
    const unmatched: Item[] = [];
    for (const newItem of added) {
      const oldItem = oldItemsByKey.get(getKey(newItem))?.shift();
      if (oldItem === undefined) unmatched.push(newItem);
      else pairs.push([oldItem, newItem]);
    }
    [removed, added] = [[...oldItemsByKey.values()].flat(), unmatched];
  }
  return { pairs, removed, added };
}
