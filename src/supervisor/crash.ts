import { GateError } from '../model/errors.js';

/** The start of the report that V8 or Node.js writes to stderr before it aborts. */
export const CRASH_REPORT_START = /^\s*(<--- Last few GCs --->|FATAL ERROR: |#\s)/;

const OUT_OF_MEMORY = /out of memory|Fatal (JavaScript|process) (OOM|invalid (size|array))|bad_alloc/i;

const CHECK_LESS =
  'check less: set `history.since` or `mode: FULL`, or list large files under `exclude` in schema-gate.yml.';

/** The error for a child process that ended with `status`, a signal or an exit code, and wrote `report` to stderr. */
export function createCrashError(status: string | number, report: string): Error {
  if (OUT_OF_MEMORY.test(report)) {
    // The child process has the same limit, apart from its young generation.
    const { getHeapStatistics }: typeof import('node:v8') = require('node:v8');
    const limitMegabytes = Math.round(getHeapStatistics().heap_size_limit / 2 ** 20);
    return new GateError(
      `The run is out of memory: it reached the heap limit of ${limitMegabytes} MB.`,
      `Raise the limit with NODE_OPTIONS=--max-old-space-size=${limitMegabytes * 2}, or ${CHECK_LESS}`,
    );
  }
  if (status === 'SIGKILL')
    return new GateError(
      'The run was killed with SIGKILL, which is how the operating system ends a process when it is out of memory.',
      `Give the machine or the container more memory, or ${CHECK_LESS}`,
    );
  const reason = /^.*\w.*$/m.exec(report)?.[0].trim();
  return new Error(`Node.js ended with ${status}${reason ? ` (${reason})` : ''}.`);
}
