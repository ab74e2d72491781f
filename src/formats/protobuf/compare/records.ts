import type { Enum, Field, Message, ValueType } from '../link/model.js';
import type { Scalar } from '../scalars.js';
import type { ScalarValue } from './wire.js';

// Builds records in Protobuf's JSON mapping, as text. Undefined means that there is no small record to show.

/** Limits a record's size, because required fields can be recursive or double at each level. */
const MAX_REQUIRED_VALUES = 200;

/** Well-known types that JSON does not write as an object of their fields. */
const SPECIAL_FORMS = new Map(
  Object.entries({
    Timestamp: '"1970-01-01T00:00:01Z"',
    Duration: '"1s"',
    FieldMask: '"a"',
    Struct: '{"a":1}',
    Value: '1',
    ListValue: '[1]',
    Any: '{"@type":"type.googleapis.com/google.protobuf.Empty"}',
    DoubleValue: '1.5',
    FloatValue: '1.5',
    Int64Value: '"1"',
    UInt64Value: '"1"',
    Int32Value: '1',
    UInt32Value: '1',
    BoolValue: 'true',
    StringValue: '"a"',
    BytesValue: '"YQ=="',
  }).map(([name, json]) => [`google.protobuf.${name}`, json]),
);

export function hasSpecialForm(type: ValueType): boolean {
  return SPECIAL_FORMS.has(type.name);
}

export function serializeValue(type: Scalar | Enum, value: ScalarValue): string {
  if (Buffer.isBuffer(value)) return JSON.stringify(value.toString(type.name === 'string' ? 'utf8' : 'base64'));
  if (type.kind === 'enum') {
    const member = type.members.find(({ number }) => number === Number(value));
    return member ? JSON.stringify(member.name) : String(value);
  }
  if (type.name === 'bool') return String(value !== 0n);
  return type.name.endsWith('64') || !Number.isFinite(Number(value)) ? `"${value}"` : String(value);
}

/** Values that are not the default, so that every writer puts them on the wire. */
export function listSampleValues(type: Scalar | Enum): ScalarValue[] {
  if (type.kind === 'enum') {
    const numbers = type.members.map(({ number }) => BigInt(number));
    return [...numbers.slice(1), ...numbers.slice(0, 1)];
  }
  if (type.encoding === 'bytes') return [Buffer.from('a'), Buffer.from('b')];
  if (!type.range) return [1.5, 2.5];
  return type.name === 'bool' ? [1n, 0n] : [1n, 2n];
}

/** `variant` picks among the samples, where two values must differ. */
export function createSampleJson(
  type: ValueType,
  variant = 0,
  budget = { remaining: MAX_REQUIRED_VALUES },
): string | undefined {
  if (type.kind === 'unknown' || --budget.remaining < 0) return undefined;
  if (type.kind === 'message') return serializeRecord(type, [], budget);
  const samples = listSampleValues(type);
  const value = samples[variant] ?? samples[0];
  return value === undefined ? undefined : serializeValue(type, value);
}

/** The complete JSON value of a field, given that of one element. */
export function serializeFieldValue(
  field: Field,
  json: string | undefined,
  keyJson = field.key && createSampleJson(field.key),
): string | undefined {
  if (json === undefined) return undefined;
  if (field.key) return keyJson === undefined ? undefined : `{"${keyJson.replaceAll('"', '')}":${json}}`;
  return field.cardinality === 'repeated' ? `[${json}]` : json;
}

export function createFieldSample(field: Field): string | undefined {
  return serializeFieldValue(field, createSampleJson(field.type));
}

export type Entry = readonly [field: Field, json: string | undefined];

/** Serialises a record with `entries` and any other required fields of `type`. Without `type`, only `entries`. */
export function serializeRecord(
  type: Message | undefined,
  entries: readonly Entry[],
  budget = { remaining: MAX_REQUIRED_VALUES },
): string | undefined {
  const special = type && SPECIAL_FORMS.get(type.name);
  if (special) return special;
  const required = (type?.members ?? [])
    .filter(
      (field) =>
        field.cardinality === 'required' && !entries.some(([entryField]) => entryField.number === field.number),
    )
    .map((field): Entry => [field, createSampleJson(field.type, 0, budget)]);
  const allEntries = [...entries, ...required].sort(([a], [b]) => a.number - b.number);
  if (allEntries.some(([, json]) => json === undefined)) return undefined;
  return `{${allEntries.map(([field, json]) => `${JSON.stringify(field.jsonName)}:${json}`).join(',')}}`;
}
