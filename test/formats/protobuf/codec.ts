import protobufjs from 'protobufjs';
import protojson from 'protobufjs/ext/protojson.js';

// protobufjs is the oracle for decoded values.

export const parseCodecType = (text, name = 'Root') =>
  protobufjs.parse(text, { keepCase: true }).root.resolveAll().lookupType(name);

const isMessage = (field) => field.resolvedType instanceof protobufjs.Type;
const isEnum = (field) => field.resolvedType instanceof protobufjs.Enum;

/**
 * Returns the written and the read message. Throws if the writer rejects the JSON; `read` is undefined if decoding
 * fails.
 */
export function encodeAndDecode(json, writer, reader) {
  const written = protojson.fromJson(writer, json);
  const bytes = writer.encode(written).finish();
  writer.decode(bytes);
  try {
    return { written, read: reader.decode(bytes) };
  } catch {
    return { written, read: undefined };
  }
}

export const toJson = (type, record) => protojson.toJson(type, record);

/** A field's values as `[key, value]`, whether it is a map, a list or a single value. */
function listValues(record, field, isRead = false) {
  const value = record[field.name];
  if (field.map) {
    const normaliseKey = (key) =>
      /64/.test(field.keyType) && key.length === 8 ? protobufjs.util.longFromHash(key).toString() : key;
    return Object.entries(value ?? {}).map(([key, item]) => [normaliseKey(key), item]);
  }
  if (field.repeated) return (value ?? []).map((item) => [undefined, item]);
  // Without presence, an empty message decodes as empty bytes.
  const isSet = Object.hasOwn(record, field.name) || (isRead && field.type === 'bytes' && !field.hasPresence);
  return isSet ? [[undefined, value]] : [];
}

function toComparable(value, field) {
  if (field.type === 'string' || field.type === 'bytes') return `bytes ${Buffer.from(value).toString('hex')}`;
  if (isMessage(field)) return `bytes ${Buffer.from(field.resolvedType.encode(value).finish()).toString('hex')}`;
  return typeof value === 'boolean' ? String(Number(value)) : String(value);
}

function isSameValue(written, writer, read, reader) {
  if (isMessage(reader))
    return isMessage(writer) && isSameRecord(written, writer.resolvedType, read, reader.resolvedType);
  if (isMessage(writer) && reader.type !== 'bytes') return false;
  if (isEnum(writer) && isEnum(reader))
    return reader.resolvedType.valuesById[read] === writer.resolvedType.valuesById[written];
  return toComparable(written, writer) === toComparable(read, reader);
}

function isSameRecord(written, writerType, read, readerType) {
  return writerType.fieldsArray.every((writer) => {
    const reader = readerType.fields[writer.name];
    if (!reader) return true;
    // A reader cannot be expected to know an enum value that its version lacks.
    const isKnownValue = ([, value]) =>
      !isEnum(writer) || !isEnum(reader) || writer.resolvedType.valuesById[value] in reader.resolvedType.values;
    const sent = listValues(written, writer);
    if (sent.length === 0 || !sent.every(isKnownValue)) return true;
    const received = listValues(read, reader, true);
    return (
      sent.length === received.length &&
      sent.every(([key, value], at) => key === received[at][0] && isSameValue(value, writer, received[at][1], reader))
    );
  });
}

/** Whether the record decodes, and every field that both versions have contains what was written. */
export function survivesRoundTrip(json, writer, reader) {
  const { written, read } = encodeAndDecode(json, writer, reader);
  return read !== undefined && isSameRecord(written, writer, read, reader);
}

const EXTREMES = {
  int32: [-(2 ** 31), 2 ** 31 - 1],
  uint32: [2 ** 32 - 1],
  int64: [String(-(2n ** 63n)), String(2n ** 63n - 1n)],
  uint64: [String(2n ** 64n - 1n)],
};

function listScalarSamples(type, extreme) {
  if (type === 'bool') return [true];
  if (type === 'string') return ['a', 'é'];
  if (type === 'bytes') return extreme ? ['YQ==', '/w=='] : ['YQ=='];
  if (type === 'float' || type === 'double') return [1.5];
  const family = type.replace(/^s(int|fixed)/, 'int').replace('fixed', 'uint');
  return extreme ? [1, ...EXTREMES[family]] : [1];
}

function listFieldSamples(field, extreme) {
  let values = [];
  if (isMessage(field)) values = listSampleRecords(field.resolvedType, extreme);
  else if (isEnum(field)) values = extreme ? Object.keys(field.resolvedType.values).slice(1) : ['C1'];
  else values = listScalarSamples(field.type, extreme);
  if (field.map)
    return values.flatMap((value) => listScalarSamples(field.keyType, extreme).map((key) => ({ [key]: value })));
  return field.repeated ? values.map((value) => [value, values[0]]) : values;
}

/** The minimal record, each value of each field, and each pair of fields that can be set together. */
export function listSampleRecords(type, extreme) {
  const fields = type.fieldsArray.map((field) => ({ field, choices: listFieldSamples(field, extreme) }));
  const buildRecord = (entries) => Object.fromEntries(entries.map(({ field, choices }) => [field.name, choices[0]]));
  const minimal = buildRecord(fields.filter(({ field }) => field.required));
  const canCoexist = (a, b) => a.field.id < b.field.id && (!a.field.partOf || a.field.partOf !== b.field.partOf);
  return [
    minimal,
    ...fields.flatMap(({ field, choices }) => choices.map((value) => ({ ...minimal, [field.name]: value }))),
    ...fields.flatMap((a) =>
      fields.filter((b) => canCoexist(a, b)).map((b) => ({ ...minimal, ...buildRecord([a, b]) })),
    ),
  ];
}
