/** Bytes reserved for the `<details>` markup and the line that counts omitted items. */
export const FRAME_BYTES = 600;

export const joinBlocks = (blocks: string[]): string => blocks.filter(Boolean).join('\n\n');

export const countBytes = (blocks: string[]): number =>
  blocks.reduce((sum, block) => sum + Buffer.byteLength(block) + 2, 0);

/** Returns the leading blocks whose total size is at most `maxBytes`. */
export function renderWithinLimit<Item>(
  items: readonly Item[],
  render: (item: Item, index: number) => string,
  maxBytes: number,
): string[] {
  const blocks: string[] = [];
  let remainingBytes = maxBytes;
  for (const [index, item] of items.entries()) {
    const block = render(item, index);
    remainingBytes -= countBytes([block]);
    if (remainingBytes < 0) break;
    blocks.push(block);
  }
  return blocks;
}
