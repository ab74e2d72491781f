import { getOrCreate } from '../../../model/collections.js';
import type { Direction } from '../../../model/mode.js';
import type { Example } from '../../../model/report.js';
import { type JsonValue, stringifyJson } from '../../../text/json.js';
import { formatDefault } from '../defaults.js';
import { type Field, getBranches, type Type } from '../model.js';
import type { AvroSchema } from '../schema.js';
import { canRoundTrip } from './codec.js';
import { encodeJson, Sampler, type TypePath } from './datum.js';
import { failsToDecode } from './decoder.js';
import type { Misreading } from './misreadings.js';

interface SchemaPair {
  readonly oldSchema: AvroSchema;
  readonly newSchema: AvroSchema;
}

interface Sample {
  readonly json: string;
  readonly fails: boolean;
}

/** All fields added to or removed from one record share an example. */
const sampleCache = new WeakMap<TypePath, Map<JsonValue | undefined, Sample | null>>();

function getSample(
  { oldSchema, newSchema }: SchemaPair,
  direction: Direction,
  writerPath: TypePath | undefined,
  scalar: JsonValue | undefined,
): Sample | null {
  if (!writerPath) return null;
  const [reader, writer] = direction === 'backward' ? [newSchema, oldSchema] : [oldSchema, newSchema];
  const cache = getOrCreate(sampleCache, writerPath, () => new Map());
  return getOrCreate<JsonValue | undefined, Sample | null>(cache, scalar, () => {
    const datum = new Sampler(writer.root).sampleAlongPath(writerPath, scalar);
    if (!datum || !canRoundTrip(datum)) return null;
    return { json: stringifyJson(encodeJson(datum)), fails: failsToDecode(datum, reader.root) };
  });
}

/** The smallest written record that follows `writerPath`, if a reader really fails on it. */
export function createFailingExample(
  versions: SchemaPair,
  direction: Direction,
  writerPath: TypePath | undefined,
  symbol?: string,
): Example | undefined {
  const sample = getSample(versions, direction, writerPath, symbol);
  return sample?.fails ? { direction, json: sample.json } : undefined;
}

/** The smallest written record with a value that is misread. */
export function createMisreadExample(
  versions: SchemaPair,
  direction: Direction,
  writerPath: TypePath | undefined,
  { value, written, read }: Misreading,
): Example | undefined {
  const sample = getSample(versions, direction, writerPath, value);
  if (!sample) return undefined;
  return {
    direction,
    json: sample.json,
    misreading: `written as ${written}, read as ${read}`,
  };
}

/** A record, at the end of `writerPath`, whose `written` field the reader skips in favour of a default. */
export function createDroppedValueExample(
  versions: SchemaPair,
  direction: Direction,
  writerPath: TypePath | undefined,
  reader: Field,
  written: Field,
): Example | undefined {
  const read = reader.default ?? null;
  const fieldPath = { type: written.type, field: written, parent: writerPath };
  for (const type of writerPath ? getBranches(written.type) : []) {
    const value = listSampleValues(type).find((candidate) => candidate !== read);
    if (value === undefined) continue;
    const leaf = type === written.type ? fieldPath : { type, parent: fieldPath };
    return createMisreadExample(versions, direction, leaf, {
      value,
      written: formatDefault(value),
      read: formatDefault(read),
    });
  }
  return undefined;
}

/** At least two, where the type allows, so that one differs from the default. */
function listSampleValues(type: Type): JsonValue[] {
  if (type.kind === 'enum') return [...type.symbols];
  if (type.kind === 'boolean') return [true, false];
  if (type.kind === 'string' || type.kind === 'bytes') return ['a', 'b'];
  return ['int', 'long', 'float', 'double'].includes(type.kind) ? [1, 2] : [];
}
