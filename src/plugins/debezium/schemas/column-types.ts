import type { Settings } from '../connector/settings.js';
import { type ColumnType, getBaseType } from '../database/model.js';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { CONNECT, type ConnectSchema, makeOptional, toConnectFields } from './connect-schema.js';

export type TypeModes = ReturnType<typeof readTypeModes>;

export function readTypeModes(settings: Settings) {
  const newTimeModes = settings.isVersion2 ? [] : (['isostring', 'microseconds', 'nanoseconds', 'structured'] as const);
  const time = settings.getChoice('time.precision.mode', [
    'adaptive',
    'adaptive_time_microseconds',
    'connect',
    ...newTimeModes,
  ]);
  if (time === 'structured') {
    const cause = 'The gate does not know the structured time types, and checks them as adaptive ones';
    settings.addWarning(
      'connector-setting',
      'time.precision.mode',
      FINGERPRINT_KEYS.structuredTime,
      cause,
      'Check changes to date and time columns by hand.',
    );
  }
  return {
    time,
    isVersion2: settings.isVersion2,
    decimal: settings.getChoice('decimal.handling.mode', ['precise', 'double', 'string']),
    binary: settings.getChoice('binary.handling.mode', ['bytes', 'base64', 'base64-url-safe', 'hex']),
    hstore: settings.getChoice('hstore.handling.mode', ['json', 'map']),
    interval: settings.getChoice('interval.handling.mode', ['numeric', 'string']),
    moneyDigits: settings.getText('money.fraction.digits') ?? '2',
    includeUnknown: settings.getBoolean('include.unknown.datatypes'),
  };
}

export const UNLIMITED = 2 ** 31 - 1;
const STRING: ConnectSchema = { type: 'string' };
const DOUBLE: ConnectSchema = { type: 'double' };
const BYTES: ConnectSchema = { type: 'bytes' };
const SRID = makeOptional({ type: 'int' });

function createNamedSchema(
  type: ConnectSchema['type'],
  name: string,
  overrides: Partial<ConnectSchema> = {},
): ConnectSchema {
  return { type, name: name.startsWith(CONNECT) ? name : `io.debezium.${name}`, version: 1, ...overrides };
}

function createStruct(name: string, doc: string, fields: Record<string, ConnectSchema>): ConnectSchema {
  return createNamedSchema('struct', `data.${name}`, { doc, fields: toConnectFields(fields) });
}

export function createEnumSchema(values: readonly string[]): ConnectSchema {
  return createNamedSchema('string', 'data.Enum', { parameters: { allowed: values.join(',') } });
}

const POINT = createStruct('geometry.Point', 'Geometry (POINT)', {
  x: DOUBLE,
  y: DOUBLE,
  wkb: makeOptional(BYTES),
  srid: SRID,
});
const OLD_GEOMETRY = makeOptional(createStruct('geometry.Geometry', 'Geometry', { wkb: BYTES, srid: SRID }));
const GEOMETRY: ConnectSchema = {
  ...OLD_GEOMETRY,
  version: 2,
  fields: toConnectFields({ wkb: BYTES, srid: SRID, extensions: makeOptional({ type: 'map', items: STRING }) }),
};

function indexByTypeName(groups: Record<string, ConnectSchema>): Map<string, ConnectSchema> {
  return new Map(
    Object.entries(groups).flatMap(([names, schema]) => names.split(' ').map((name) => [name, schema] as const)),
  );
}

/** The types that no mode affects. */
const FIXED = indexByTypeName({
  int2: { type: 'int16' },
  int4: { type: 'int' },
  'int8 oid': { type: 'long' },
  float4: { type: 'float' },
  float8: DOUBLE,
  bool: { type: 'boolean' },
  'text varchar bpchar char name citext isbn inet cidr macaddr macaddr8': STRING,
  'int4range int8range numrange tsrange tstzrange daterange': STRING,
  uuid: createNamedSchema('string', 'data.Uuid'),
  'json jsonb': createNamedSchema('string', 'data.Json'),
  xml: createNamedSchema('string', 'data.Xml'),
  ltree: createNamedSchema('string', 'data.Ltree'),
  timetz: createNamedSchema('string', 'time.ZonedTime'),
  timestamptz: createNamedSchema('string', 'time.ZonedTimestamp'),
  point: POINT,
  geometry: OLD_GEOMETRY,
  geography: createStruct('geometry.Geography', 'Geography', { wkb: BYTES, srid: SRID }),
});

const SINCE_VERSION_3 = indexByTypeName({
  'geometry box lseg path polygon': GEOMETRY,
  line: makeOptional(createStruct('geometry.Line', 'Geometry (LINE)', { a: DOUBLE, b: DOUBLE, c: DOUBLE })),
  circle: makeOptional(createStruct('geometry.Circle', 'Geometry (CIRCLE)', { center: POINT, radius: DOUBLE })),
  tsvector: createNamedSchema('string', 'data.Tsvector'),
  vector: createNamedSchema('array', 'data.DoubleVector', { items: DOUBLE }),
  halfvec: createNamedSchema('array', 'data.FloatVector', { items: { type: 'float' } }),
});

/** Debezium omits arrays of these types even with `include.unknown.datatypes`. */
const NEVER_IN_ARRAYS = /^(money|name|interval|varbit|xml|point|refcursor)$/;
/** Arrays that Debezium has no special case for. Their items are not nullable. */
const REQUIRED_IN_ARRAYS = /^(tsvector|isbn|vector|halfvec)$/;

/** Returns undefined if Debezium omits columns of this type. */
export function mapColumnType(declared: ColumnType, modes: TypeModes): ConnectSchema | undefined {
  const type = getBaseType(declared);
  const unknown = modes.includeUnknown ? getBinarySchema(modes) : undefined;
  const { definition } = type;
  const element = definition
    ? definition.kind === 'enum'
      ? createEnumSchema(definition.values)
      : undefined
    : mapBuiltInType(type, modes);
  if (!type.isArray || (!definition && type.name === 'bit')) return element ?? unknown;
  if (!definition && NEVER_IN_ARRAYS.test(type.name)) return undefined;
  const items =
    element && !definition && !REQUIRED_IN_ARRAYS.test(type.name) ? makeOptional(element) : (element ?? unknown);
  return items && { type: 'array', items };
}

function getBinarySchema({ binary }: TypeModes): ConnectSchema {
  return binary === 'bytes' ? BYTES : STRING;
}

function mapBuiltInType(
  { name, modifiers: [first, second = 0], isArray }: ColumnType,
  modes: TypeModes,
): ConnectSchema | undefined {
  switch (name) {
    case 'bit':
    case 'varbit':
      return first === 1
        ? { type: 'boolean' }
        : createNamedSchema('bytes', 'data.Bits', { parameters: { length: String(first ?? UNLIMITED) } });
    case 'bytea':
      return getBinarySchema(modes);
    case 'hstore':
      return modes.hstore === 'map' ? { type: 'map', items: makeOptional(STRING) } : FIXED.get('json');
    case 'interval':
      return modes.interval === 'string'
        ? createNamedSchema('string', 'time.Interval')
        : createNamedSchema('long', 'time.MicroDuration');
    case 'money':
    case 'numeric': {
      if (modes.decimal !== 'precise') return { type: modes.decimal };
      if (name === 'money')
        return createNamedSchema('bytes', `${CONNECT}.Decimal`, { parameters: { scale: modes.moneyDigits } });
      if (first === undefined)
        return createStruct('VariableScaleDecimal', 'Variable scaled decimal', {
          scale: { type: 'int' },
          value: BYTES,
        });
      return createNamedSchema('bytes', `${CONNECT}.Decimal`, {
        parameters: { scale: String(second), 'connect.decimal.precision': String(first) },
      });
    }
    case 'date':
      return createTimeSchema('Date', 0, modes);
    case 'time':
      return isArray && modes.isVersion2
        ? createNamedSchema('long', 'time.MicroTime')
        : createTimeSchema('Time', first ?? 6, modes);
    case 'timestamp':
      return createTimeSchema('Timestamp', first ?? 6, modes);
    default:
      return (modes.isVersion2 ? undefined : SINCE_VERSION_3.get(name)) ?? FIXED.get(name);
  }
}

function createTimeSchema(kind: 'Date' | 'Time' | 'Timestamp', precision: number, { time }: TypeModes): ConnectSchema {
  const millisecondType = kind === 'Timestamp' ? 'long' : 'int';
  if (time === 'isostring') return createNamedSchema('string', `time.Iso${kind}`);
  if (time === 'connect') return createNamedSchema(millisecondType, `${CONNECT}.${kind}`);
  if (kind === 'Date') return createNamedSchema('int', 'time.Date');
  if (time === 'nanoseconds') return createNamedSchema('long', `time.Nano${kind}`);
  const isMicro =
    precision > 3 || time === 'microseconds' || (time === 'adaptive_time_microseconds' && kind === 'Time');
  return isMicro ? createNamedSchema('long', `time.Micro${kind}`) : createNamedSchema(millisecondType, `time.${kind}`);
}
