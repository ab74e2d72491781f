import type { JsonValue } from '../../../text/json.js';
import { ensureMinScale, formatDecimal, parseDecimal } from '../database/literals.js';
import type { Column } from '../database/model.js';
import type { TypeModes } from './column-types.js';
import type { ConnectSchema } from './connect-schema.js';
import { encodeIntervalDefault, encodeTimeDefault } from './time-defaults.js';

/** The value that Debezium substitutes for a computed default. An unlisted type never has a default. */
const PLACEHOLDERS = new Map(
  Object.entries({
    'bpchar varchar text xml': '',
    'int2 int4 int8 varbit': '0',
    'numeric float4 float8': '0.0',
    'json jsonb': '{}',
    'date timestamp timestamptz': '1970-01-01',
    bit: '00',
    bool: 'false',
    uuid: '00000000-0000-0000-0000-000000000000',
    time: '00:00',
    interval: '0',
  }).flatMap(([names, placeholder]) => names.split(' ').map((name) => [name, placeholder] as const)),
);

const COMPUTED = /^\(?[\w.]+\(.*\)|^(current_(timestamp|time|date)|localtime(stamp)?)$/i;

/** The Avro default that Debezium gives a column, from the text of its SQL default. */
export function computeAvroDefault(
  { type, default: text }: Column,
  schema: ConnectSchema,
  modes: TypeModes,
): JsonValue | undefined {
  if (text === undefined || type.isArray) return undefined;
  const { definition } = type;
  if (definition) {
    const isPlain = definition.schema === 'public' && /^[a-z_][a-z0-9_]*$/.test(definition.name);
    return definition.kind === 'enum' && (isPlain || !modes.isVersion2)
      ? /^'(.*)'::[^']*$/s.exec(text)?.[1]
      : undefined;
  }
  const placeholder = PLACEHOLDERS.get(type.name);
  if (placeholder === undefined) return undefined;
  const literal = (modes.isVersion2 ? /'(.*?)'/ : /'([^']*(?:''[^']*)*)'/).exec(text)?.[1]?.replaceAll("''", "'");
  const value = COMPUTED.test(text) ? placeholder : (literal ?? text);
  switch (type.name) {
    case 'bool':
      return value.toLowerCase() === 'true';
    case 'int2':
    case 'int4':
    case 'int8':
      return /^-?\d+$/.test(value) ? narrowSafeInteger(BigInt(value)) : undefined;
    case 'float4':
    case 'float8':
      if (/^(NaN|-?Infinity)$/.test(value)) return value;
      return parseDecimal(value) && Number(value);
    case 'numeric':
      return encodeDecimalDefault(value, type.modifiers[1] ?? 0, schema);
    case 'bit':
    case 'varbit':
      return encodeBitsDefault(value, schema);
    case 'uuid':
      return /^[0-9a-f-]{36}$/.test(value) ? value : undefined;
    case 'interval':
      return narrowSafeInteger(encodeIntervalDefault(value, schema));
    case 'date':
    case 'time':
    case 'timestamp':
    case 'timestamptz':
      return narrowSafeInteger(encodeTimeDefault(value, type, schema));
    default:
      return value;
  }
}

function narrowSafeInteger(value: JsonValue | undefined): JsonValue | undefined {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function encodeDecimalDefault(text: string, scale: number, schema: ConnectSchema): JsonValue | undefined {
  const parsedDecimal = parseDecimal(text);
  if (!parsedDecimal || schema.type === 'struct') return undefined;
  const decimal = ensureMinScale(parsedDecimal, scale);
  if (schema.type === 'string') return formatDecimal(decimal);
  if (schema.type === 'double') return Number(formatDecimal(decimal));
  const digits = decimal.digits / 10n ** BigInt(decimal.scale - scale);
  let length = 1;
  while (BigInt.asIntN(length * 8, digits) !== digits) length++;
  return Buffer.from(
    BigInt.asUintN(length * 8, digits)
      .toString(16)
      .padStart(length * 2, '0'),
    'hex',
  ).toString('latin1');
}

/** Bits are written with the lowest byte first, and without the high bytes that are zero. */
function encodeBitsDefault(text: string, schema: ConnectSchema): JsonValue | undefined {
  if (!/^[01]+$/.test(text)) return undefined;
  let bits = BigInt(`0b${text}`);
  if (schema.type === 'boolean') return bits !== 0n;
  let bytes = '';
  for (; bits > 0n; bits >>= 8n) bytes += String.fromCharCode(Number(bits & 255n));
  return bytes;
}
