import type { Direction } from '../../../model/mode.js';
import type { Enum, Field, Member, Message, NamedType, ValueType } from '../link/model.js';
import type { Scalar } from '../scalars.js';
import type { ExampleRecord } from './difference.js';
import { getRoles, type Pair } from './pair.js';
import {
  createFieldSample,
  createSampleJson,
  type Entry,
  hasSpecialForm,
  listSampleValues,
  serializeFieldValue,
  serializeRecord,
  serializeValue,
} from './records.js';
import { getWireCompatibility, getWireType, roundTripValue, type ScalarValue, toScalar } from './wire.js';

const NOT_UTF8 = Buffer.from([0xff]);

export function createExample(
  type: Message | undefined,
  entries: readonly Entry[],
  misreading?: string,
): ExampleRecord | undefined {
  const json = serializeRecord(type, entries);
  if (json === undefined) return undefined;
  return misreading === undefined || (type && hasSpecialForm(type)) ? { json } : { json, misreading };
}

/** Puts a value of a field's type into a record of the field's message. */
export function wrapInField(
  type: Message | undefined,
  field: Field,
  inner: ExampleRecord | undefined,
): ExampleRecord | undefined {
  return inner && createExample(type, [[field, serializeFieldValue(field, inner.json)]], inner.misreading);
}

const isPrimitive = (type: ValueType): type is Scalar | Enum => type.kind === 'scalar' || type.kind === 'enum';

/** Sample values of the writer's type, followed by the boundary values that the reader is least likely to represent. */
function listCandidateValues(writer: Scalar | Enum, reader: Scalar | Enum): ScalarValue[] {
  const samples = listSampleValues(writer).filter((value) => value !== 0n);
  if (writer.kind === 'enum' || !writer.range) return samples;
  const { min, max } = writer.range;
  const outOfRange =
    reader.kind === 'enum' && reader.closed
      ? BigInt(reader.members.length + 1)
      : (toScalar(reader).range?.max ?? 0n) + 1n;
  return [...samples, ...[-1n, outOfRange, max].filter((value) => value >= min && value <= max)];
}

/** A value of the writer's type that the reader misreads, and the value that it decodes. */
function findMisreadValue(writer: ValueType, reader: ValueType): ExampleRecord | undefined {
  if (writer.kind === 'scalar' && writer.name === 'bytes' && reader.name === 'string')
    return { json: serializeValue(writer, NOT_UTF8) };
  if (!isPrimitive(writer) || !isPrimitive(reader)) {
    const json = createSampleJson(writer);
    if (json === undefined) return undefined;
    const primitive = [writer, reader].find(isPrimitive);
    const skipped = primitive && getWireType(primitive) !== 2 && reader.kind !== 'unknown';
    return skipped ? { json, misreading: `written as ${json}, read as unset` } : { json };
  }
  for (const value of listCandidateValues(writer, reader)) {
    const read = roundTripValue(value, writer, reader);
    if (read === value) continue;
    const json = serializeValue(writer, value);
    return {
      json,
      misreading: `written as ${json}, read as ${read === undefined ? 'unset' : serializeValue(reader, read)}`,
    };
  }
  return undefined;
}

/** Packing, maps and groups change the framing, and parsers then differ in how they handle a wrong type. */
function hasSameFraming(writer: Field, reader: Field): boolean {
  if (writer.key || reader.key || writer.delimited || reader.delimited) return false;
  if (!writer.packed && reader.cardinality !== 'repeated') return true;
  return (
    reader.cardinality === 'repeated' &&
    isPrimitive(writer.type) &&
    isPrimitive(reader.type) &&
    getWireType(writer.type) === getWireType(reader.type)
  );
}

/** A record whose value for `writer` is not decoded correctly by `reader`, because of their types. */
export function createMisreadExample(
  type: Message | undefined,
  writer: Field,
  reader: Field,
): ExampleRecord | undefined {
  if (
    writer.key &&
    reader.key &&
    getWireCompatibility(writer.key, reader.key) !== 'safe' &&
    getWireCompatibility(writer.type, reader.type) !== 'incompatible'
  ) {
    const key = findMisreadValue(writer.key, reader.key);
    return key && createExample(type, [[writer, serializeFieldValue(writer, createSampleJson(writer.type), key.json)]]);
  }
  const value = Boolean(writer.key) === Boolean(reader.key) ? findMisreadValue(writer.type, reader.type) : undefined;
  if (!value) return createExample(type, [[writer, createFieldSample(writer)]]);
  return createExample(
    type,
    [[writer, serializeFieldValue(writer, value.json)]],
    hasSameFraming(writer, reader) ? value.misreading : undefined,
  );
}

/** An example in which the writer sets a member, and the reader decodes another member, or none, under its number. */
export function createRenumberedMemberExample(
  direction: Direction,
  types: Pair<NamedType>,
  members: Pair<Member>,
): ExampleRecord | undefined {
  const { writer, reader } = getRoles(direction, types);
  const writerMember = getRoles(direction, members).writer;
  if (writer.kind === 'enum' && reader.kind === 'enum') {
    const json = JSON.stringify(writerMember.name);
    const read = roundTripValue(BigInt(writerMember.number), writer, reader);
    return {
      json,
      misreading: `written as ${json}, read as ${read === undefined ? 'unset' : serializeValue(reader, read)}`,
    };
  }
  if (writer.kind === 'enum' || reader.kind === 'enum') return undefined;
  const field = writer.members.find(({ number }) => number === writerMember.number);
  const sameNumber = reader.members.find(({ number }) => number === writerMember.number);
  return field && createRenumberedFieldExample(writer, field, sameNumber);
}

export function createRenumberedFieldExample(
  type: Message | undefined,
  writer: Field,
  reader: Field | undefined,
): ExampleRecord | undefined {
  const json = createFieldSample(writer);
  const writtenText = `written as ${writer.name} = ${json}`;
  if (!reader) return createExample(type, [[writer, json]], `${writtenText}, read as unset`);
  const hasSameType =
    writer.type.name === reader.type.name &&
    writer.key?.name === reader.key?.name &&
    writer.delimited === reader.delimited;
  if (hasSameType && (writer.cardinality === 'repeated') === (reader.cardinality === 'repeated')) {
    return createExample(type, [[writer, json]], `${writtenText}, read as ${reader.name} = ${json}`);
  }
  return createMisreadExample(type, writer, reader);
}
