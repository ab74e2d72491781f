import { getOrCreate } from '../../../model/collections.js';
import type { SchemaNode } from '../read/node.js';
import type { Mismatch } from './mismatch.js';
import { type TraceOptions, traceMismatches } from './trace.js';

type Trace = TraceOptions & { readonly mismatches: readonly Mismatch[] };

const traceCache = new WeakMap<SchemaNode, WeakMap<SchemaNode, Trace[]>>();

/** Caches `traceMismatches`, because the gate and `getLatestChange` request the same pairs of versions. */
export function getMismatches(writer: SchemaNode, reader: SchemaNode, options: TraceOptions): readonly Mismatch[] {
  const byReader = getOrCreate(traceCache, writer, () => new WeakMap<SchemaNode, Trace[]>());
  const cachedTraces = getOrCreate(byReader, reader, () => []);
  const { direction, policy, isReferenceReplaced } = options;
  const cached = cachedTraces.find(
    (other) =>
      other.direction === direction && other.policy === policy && other.isReferenceReplaced === isReferenceReplaced,
  );
  if (cached) return cached.mismatches;
  const mismatches = traceMismatches(writer, reader, options);
  cachedTraces.push({ ...options, mismatches });
  return mismatches;
}
