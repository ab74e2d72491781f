import type { Enum, ValueType } from '../link/model.js';
import { INT32, type IntegerRange, type Scalar } from '../scalars.js';

/** `narrowed` means that only the values which both types can represent are read correctly. */
export type WireCompatibility = 'safe' | 'narrowed' | 'incompatible';

/** An integer, enum number or boolean; a floating-point number; or bytes. */
export type ScalarValue = bigint | number | Buffer;

export function toScalar(type: Scalar | Enum): Scalar {
  return type.kind === 'enum' ? INT32 : type;
}

/** An unresolved name may be written with fewer leading segments. */
export function mayBeSame(a: string, b: string): boolean {
  return `.${a}`.endsWith(`.${b}`) || `.${b}`.endsWith(`.${a}`);
}

function getWriterRange(type: Scalar | Enum): IntegerRange | undefined {
  if (type.kind === 'scalar') return type.range;
  const numbers = type.members.map(({ number }) => number).sort((a, b) => a - b);
  return { min: BigInt(numbers[0] ?? 0), max: BigInt(numbers.at(-1) ?? 0) };
}

/** Whether a reader gets the value that was written. Two messages, or two enums, are compared by their members elsewhere. */
export function getWireCompatibility(writer: ValueType, reader: ValueType): WireCompatibility {
  if (writer.kind === 'unknown' || reader.kind === 'unknown') {
    return writer.kind !== 'scalar' && reader.kind !== 'scalar' && mayBeSame(writer.name, reader.name)
      ? 'safe'
      : 'incompatible';
  }
  if (writer.kind === reader.kind && writer.kind !== 'scalar') return 'safe';
  if (writer.kind === 'message') return reader.kind === 'scalar' && reader.name === 'bytes' ? 'safe' : 'incompatible';
  if (reader.kind === 'message' || toScalar(writer).encoding !== toScalar(reader).encoding) return 'incompatible';
  if (reader.kind === 'enum' && reader.closed) return 'narrowed';
  const [writerRange, readerRange] = [getWriterRange(writer), toScalar(reader).range];
  if (writerRange && readerRange)
    return writerRange.min >= readerRange.min && writerRange.max <= readerRange.max ? 'safe' : 'narrowed';
  return writer.name === 'bytes' && reader.name === 'string' ? 'narrowed' : 'safe';
}

const WIRE_TYPES = { varint: 0, zigzag: 0, fixed64: 1, double: 1, bytes: 2, fixed32: 5, float: 5 } as const;

export function getWireType(type: Scalar | Enum): number {
  return WIRE_TYPES[toScalar(type).encoding];
}

/** The bits that a number has on the wire. */
function encodeScalar({ encoding }: Scalar, value: bigint | number): bigint {
  if (typeof value === 'bigint') {
    if (encoding === 'zigzag') return value < 0n ? -2n * value - 1n : 2n * value;
    return BigInt.asUintN(encoding === 'fixed32' ? 32 : 64, value);
  }
  const bytes = Buffer.alloc(8);
  if (encoding === 'float') bytes.writeFloatLE(value);
  else bytes.writeDoubleLE(value);
  return bytes.readBigUInt64LE();
}

function decodeScalar({ name, encoding, range }: Scalar, bits: bigint): bigint | number {
  if (!range) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(bits);
    return encoding === 'float' ? bytes.readFloatLE() : bytes.readDoubleLE();
  }
  if (name === 'bool') return bits === 0n ? 0n : 1n;
  const width = name.endsWith('32') ? 32 : 64;
  const truncated = BigInt.asUintN(width, bits);
  if (encoding === 'zigzag') return (truncated >> 1n) ^ -(truncated & 1n);
  return range.min < 0n ? BigInt.asIntN(width, truncated) : truncated;
}

/** The value that the reader decodes, or undefined if it treats it as an unknown field. */
export function roundTripValue(
  value: ScalarValue,
  writer: Scalar | Enum,
  reader: Scalar | Enum,
): ScalarValue | undefined {
  if (getWireType(writer) !== getWireType(reader)) return undefined;
  if (Buffer.isBuffer(value)) return value;
  const read = decodeScalar(toScalar(reader), encodeScalar(toScalar(writer), value));
  const isRejected =
    reader.kind === 'enum' && reader.closed && !reader.members.some(({ number }) => number === Number(read));
  return isRejected ? undefined : read;
}
