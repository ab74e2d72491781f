import type { Settings } from '../connector/settings.js';
import { type Column, type ColumnType, getBaseType } from '../database/model.js';
import { UNLIMITED } from './column-types.js';

type Parameters = Record<string, string> | undefined;

const FIXED_LENGTHS = new Map(
  Object.entries({
    int2: 5,
    int4: 10,
    oid: 10,
    int8: 19,
    float4: 8,
    float8: 17,
    bool: 1,
    char: 1,
    date: 13,
    interval: 49,
  }),
);
const TIME_LENGTHS = new Map(Object.entries({ time: 8, timetz: 14, timestamp: 22, timestamptz: 28 }));
const SERIALS = new Map(Object.entries({ int2: 'smallserial', int4: 'serial', int8: 'bigserial' }));

/** The length and scale that the JDBC driver reports. */
function getColumnSize(type: ColumnType): { length: number; scale: number } {
  const {
    name,
    modifiers: [first, second],
  } = getBaseType(type);
  const time = TIME_LENGTHS.get(name);
  if (time) return { length: time + (first === 0 ? 0 : first === 1 ? 3 : (first ?? 6) + 1), scale: first ?? 6 };
  if (name === 'numeric') return { length: first ?? 131_089, scale: second ?? 0 };
  const length = FIXED_LENGTHS.get(name) ?? first ?? UNLIMITED;
  return { length, scale: name.startsWith('float') ? length : name === 'interval' ? (second ?? 6) : 0 };
}

function getDriverTypeName({ type, default: text }: Column): string {
  const serial = text?.includes('nextval(') ? SERIALS.get(type.name) : undefined;
  return type.isArray ? `_${type.name}` : (serial ?? type.name);
}

function buildSourceTypeParameters(column: Column): Parameters {
  const { length, scale } = getColumnSize(column.type);
  const values = { type: getDriverTypeName(column).toUpperCase(), length, scale, name: column.name };
  return Object.fromEntries(
    Object.entries(values).map(([key, value]) => [`__debezium.source.column.${key}`, String(value)]),
  );
}

/** What truncating, masking and propagating the source type add to a column's schema. Only the first match counts. */
export function createColumnParameterResolver(settings: Settings): (table: string, column: Column) => Parameters {
  const createRules = (
    key: RegExp,
    parameters: (column: Column, digits: string) => Parameters,
    getName = ({ name }: Column) => name,
  ) =>
    [...settings.config.properties.keys()]
      .filter((name) => key.test(name))
      .map((name) => ({
        nameOf: getName,
        matches: settings.createMatcher(name),
        parameters: (column: Column) => parameters(column, key.exec(name)?.[1] ?? ''),
      }));
  const createMaskParameters = (): Parameters => ({ masked: 'true' });
  const rules = [
    ...createRules(/^column\.truncate\.to\.(\d+)\.chars$/, ({ type }, maxLength) =>
      getColumnSize(type).length > Number(maxLength) ? { truncateLength: maxLength } : undefined,
    ),
    ...createRules(/^column\.mask\.with\.\d+\.chars$/, createMaskParameters),
    ...createRules(/^column\.propagate\.source\.type$/, buildSourceTypeParameters),
    ...createRules(/^datatype\.propagate\.source\.type$/, buildSourceTypeParameters, getDriverTypeName),
    ...createRules(/^column\.mask\.hash\./, createMaskParameters),
  ];
  return (table, column) =>
    rules.find(({ matches, nameOf: getName }) => matches?.(`${table}.${getName(column)}`))?.parameters(column);
}
