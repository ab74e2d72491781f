import type { Direction } from '../model/mode.js';
import { isJsonObject, type JsonObject, type JsonValue } from '../text/json.js';

/** How a stored value is to be interpreted, according to an Avro logical type or a Kafka Connect name. */
export interface Meaning {
  /** As the schema spells it: `timestamp-millis`, `decimal(9,2)`. */
  readonly label: string;
  readonly origin: 'avro' | 'connect';
  readonly kind: string;
  /** Digits after the point: a decimal's scale, or 3 for milliseconds. */
  readonly scale?: number;
  readonly precision?: number;
  /** Left out where the annotation does not say. */
  readonly zone?: 'utc' | 'local';
}

// Debezium's timestamps name no zone: the same column gives the same number under either spelling.
const CONNECT_NAMES = new Map<string, Pick<Meaning, 'kind' | 'scale' | 'zone'>>([
  ['org.apache.kafka.connect.data.Decimal', { kind: 'decimal' }],
  ['org.apache.kafka.connect.data.Date', { kind: 'date' }],
  ['org.apache.kafka.connect.data.Time', { kind: 'time', scale: 3 }],
  ['org.apache.kafka.connect.data.Timestamp', { kind: 'timestamp', scale: 3, zone: 'utc' }],
  ['io.debezium.time.Date', { kind: 'date' }],
  ['io.debezium.time.Time', { kind: 'time', scale: 3 }],
  ['io.debezium.time.MicroTime', { kind: 'time', scale: 6 }],
  ['io.debezium.time.NanoTime', { kind: 'time', scale: 9 }],
  ['io.debezium.time.Timestamp', { kind: 'timestamp', scale: 3 }],
  ['io.debezium.time.MicroTimestamp', { kind: 'timestamp', scale: 6 }],
  ['io.debezium.time.NanoTimestamp', { kind: 'timestamp', scale: 9 }],
  ['io.debezium.time.MicroDuration', { kind: 'elapsed', scale: 6 }],
  ['io.debezium.time.NanoDuration', { kind: 'elapsed', scale: 9 }],
  ['io.debezium.time.Year', { kind: 'year' }],
  ['io.debezium.time.Interval', { kind: 'text-interval' }],
  ['io.debezium.time.ZonedTimestamp', { kind: 'text-timestamp' }],
  ['io.debezium.time.IsoTimestamp', { kind: 'text-timestamp' }],
  ['io.debezium.time.ZonedTime', { kind: 'text-time' }],
  ['io.debezium.time.IsoTime', { kind: 'text-time' }],
  ['io.debezium.time.IsoDate', { kind: 'text-date' }],
  ['io.debezium.data.Uuid', { kind: 'uuid' }],
  ['io.debezium.data.Bits', { kind: 'bits' }],
]);

/** The Kafka Connect logical type called `name`, with the parameters that `schema` has under `connect.parameters`. */
export function parseConnectType(name: JsonValue | undefined, schema: JsonObject): Meaning | undefined {
  const spec = typeof name === 'string' ? CONNECT_NAMES.get(name) : undefined;
  if (!spec) return undefined;
  if (spec.kind !== 'decimal') return { label: String(name), origin: 'connect', ...spec };
  const parameters = isJsonObject(schema['connect.parameters']) ? schema['connect.parameters'] : {};
  return createDecimal(
    'connect',
    parseInteger(parameters['connect.decimal.precision']),
    parseInteger(parameters.scale) ?? 0,
  );
}

function parseInteger(value: JsonValue | undefined): number | undefined {
  return typeof value !== 'object' && /^-?\d{1,9}$/.test(String(value)) ? Number(value) : undefined;
}

export function createDecimal(origin: Meaning['origin'], precision: number | undefined, scale: number): Meaning {
  const label = precision === undefined ? `decimal(scale ${scale})` : `decimal(${precision},${scale})`;
  return { label, origin, kind: 'decimal', scale, precision };
}

/** How a reader in `direction` misreads a value whose logical type changes. Undefined if it reads the value correctly. */
export function describeConflict(oldMeaning: Meaning, newMeaning: Meaning, direction: Direction): string | undefined {
  if (oldMeaning.kind !== newMeaning.kind) return 'the same stored value stands for something else';
  const shift = Math.abs((oldMeaning.scale ?? 0) - (newMeaning.scale ?? 0));
  if (shift > 0)
    return `values are misread by a factor of ${shift < 10 ? (10 ** shift).toLocaleString('en-US') : `10^${shift}`}`;
  if (oldMeaning.zone && newMeaning.zone && oldMeaning.zone !== newMeaning.zone)
    return 'UTC and local times are taken for each other';
  const isNarrower =
    oldMeaning.precision !== undefined &&
    newMeaning.precision !== undefined &&
    newMeaning.precision < oldMeaning.precision;
  return isNarrower && direction === 'backward' ? 'earlier values may have more digits than it allows' : undefined;
}
