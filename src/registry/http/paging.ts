import { GateError } from '../../model/errors.js';

const MAX_ITEMS = 1_000_000;

export interface Page<Item> {
  readonly items: readonly Item[];
  readonly hasMore: boolean;
}

/** Reads a list to its end. A page with nothing new ends it too, since some servers ignore the offset. */
export async function readPages<Item>(
  read: (offset: number) => Promise<Page<Item>>,
  getKey: (item: Item) => string,
): Promise<Item[]> {
  const found = new Map<string, Item>();
  for (let offset = 0; offset < MAX_ITEMS; ) {
    const { items, hasMore } = await read(offset);
    const previousSize = found.size;
    for (const item of items) found.set(getKey(item), item);
    if (!hasMore || found.size === previousSize) return [...found.values()];
    offset += items.length;
  }
  throw new GateError('The registry gave a list that does not end.', 'Check `registry-url` and `registry-type`.');
}
