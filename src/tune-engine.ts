import { setFlagsFromString } from 'node:v8';

/** Later versions may drop a flag, and V8 complains of an unknown one on stderr. */
const NEWEST_TESTED_NODE = 24;

/**
 * V8's defaults suit servers. In a run of a few seconds, most optimisation costs more compile time than it saves, and
 * pauses do not matter. For the CLI and the Action only: a library does not own its process. On the command line, these
 * flags would invalidate the code cache of Node's own modules.
 */
export function tuneEngine(): void {
  const nodeVersion = Number.parseInt(process.versions.node, 10);
  if (nodeVersion > NEWEST_TESTED_NODE) return;
  setFlagsFromString('--no-turbo-inlining');
  // Later versions have a cheaper compiler for warm functions, and lack this flag.
  if (nodeVersion === 20) setFlagsFromString('--interrupt-budget=1000000');
  setFlagsFromString('--no-parallel-scavenge');
  // By default the heap grows to four times its live size before it is collected.
  setFlagsFromString('--heap-growing-percent=15');
  // By default the young heap is collected many times while it grows.
  setFlagsFromString('--semi-space-growth-factor=16');
}
