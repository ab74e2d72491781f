const MAX_UNCOMPACTED_BYTES = 330 * 2 ** 20;

let isCompacting = false;

/**
 * In a long history, the texts that pass through the heap leave it about half empty, and V8 compacts little by default.
 * Compaction nearly doubles the CPU time, so it is on only while the heap exceeds `MAX_UNCOMPACTED_BYTES`.
 */
export function compactLargeHeap(): void {
  // The library imports this file too, and never calls this function.
  const { getHeapStatistics, setFlagsFromString }: typeof import('node:v8') = require('node:v8');
  const isLarge = getHeapStatistics().total_heap_size > MAX_UNCOMPACTED_BYTES;

  if (isLarge === isCompacting) return;
  isCompacting = isLarge;
  setFlagsFromString(isLarge ? '--optimize-for-size' : '--no-optimize-for-size');
}
