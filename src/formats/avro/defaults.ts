import { getOrCreate } from '../../model/collections.js';
import { getMember, isJsonObject, type JsonValue, stringifyJson } from '../../text/json.js';
import { truncateText } from '../../text/phrases.js';
import { getBranches, type RecordType, type Type } from './model.js';

const NON_FINITE = /^(NaN|-?Infinity|-?INF)$/;

function isIntegerOfWidth(value: JsonValue, bits: number): boolean {
  if (typeof value !== 'bigint' && !Number.isInteger(value)) return false;
  const integer = BigInt(value as number | bigint);
  return BigInt.asIntN(bits, integer) === integer;
}

/** Whether Java 1.12 accepts `value` as a default of `type`. It may match any branch of a union. */
export function isValidDefault(
  value: JsonValue,
  type: Type,
  cache = new Map<JsonValue, Map<Type, boolean>>(),
): boolean {
  switch (type.kind) {
    case 'null':
      return value === null;
    case 'boolean':
      return typeof value === 'boolean';
    case 'int':
      return isIntegerOfWidth(value, 32);
    case 'long':
      return isIntegerOfWidth(value, 64);
    case 'float':
    case 'double':
      return typeof value === 'string'
        ? NON_FINITE.test(value)
        : typeof value === 'number' || typeof value === 'bigint';
    case 'enum':
      return typeof value === 'string' && type.symbols.has(value);
    case 'array':
      return Array.isArray(value) && value.every((item) => isValidDefault(item, type.element, cache));
    case 'map':
      return isJsonObject(value) && Object.values(value).every((item) => isValidDefault(item, type.element, cache));
    case 'union':
      return type.branches.some((branch) => isValidDefault(value, branch, cache));
    case 'record':
      // Cached, because nested unions of records would otherwise take exponential time.
      return getOrCreate(
        getOrCreate(cache, value, () => new Map()),
        type,
        () => isValidRecordDefault(value, type, cache),
      );
    case 'unresolved':
      return true;
    default:
      return typeof value === 'string';
  }
}

function isValidRecordDefault(
  value: JsonValue,
  record: RecordType,
  cache: Map<JsonValue, Map<Type, boolean>>,
): boolean {
  if (!isJsonObject(value)) return false;
  return [...record.getFields().values()].every((field) => {
    const fieldValue = getMember(value, field.name);
    return fieldValue === undefined ? field.default !== undefined : isValidDefault(fieldValue, field.type, cache);
  });
}

/** Whether two defaults give a reader the same value. A field that only one version of a record has does not count. */
export function isSameDefault(oldValue: JsonValue, newValue: JsonValue, oldType: Type, newType: Type): boolean {
  if (oldValue === newValue) return true;
  if (typeof oldValue !== 'object' && typeof newValue !== 'object') return isSameNumber(oldValue, newValue);
  const [oldBranch, newBranch] = [findMatchingBranch(oldValue, oldType), findMatchingBranch(newValue, newType)];
  if (
    oldBranch?.kind !== 'record' ||
    newBranch?.kind !== 'record' ||
    !isJsonObject(oldValue) ||
    !isJsonObject(newValue)
  )
    return stringifyJson(oldValue, { sortKeys: true }) === stringifyJson(newValue, { sortKeys: true });
  return [...newBranch.getFields().values()].every((field) => {
    const oldField = oldBranch.getFields().get(field.name);
    const [oldFieldValue, newFieldValue] = [getMember(oldValue, field.name), getMember(newValue, field.name)];
    if (!oldField || (oldFieldValue === undefined && newFieldValue === undefined)) return true;
    if (oldFieldValue !== undefined && newFieldValue !== undefined)
      return isSameDefault(oldFieldValue, newFieldValue, oldField.type, field.type);
    return (
      formatDefault(oldFieldValue ?? oldField.default ?? null) === formatDefault(newFieldValue ?? field.default ?? null)
    );
  });
}

function isSameNumber(oldValue: JsonValue, newValue: JsonValue): boolean {
  if (typeof oldValue === typeof newValue) return Object.is(oldValue, newValue);
  return typeof oldValue === 'bigint' || typeof newValue === 'bigint' ? Number(oldValue) === Number(newValue) : false;
}

function findMatchingBranch(value: JsonValue, type: Type): Type | undefined {
  return getBranches(type).find((branch) => isValidDefault(value, branch));
}

export function formatDefault(value: JsonValue): string {
  return truncateText(stringifyJson(value), 60);
}

/** The zero value of `type`, or undefined if it has none. */
export function getEmptyValue(type: Type): JsonValue | undefined {
  switch (type.kind) {
    case 'null':
      return null;
    case 'boolean':
      return false;
    case 'int':
    case 'long':
    case 'float':
    case 'double':
      return 0;
    case 'string':
    case 'bytes':
      return '';
    case 'array':
      return [];
    case 'map':
      return {};
    case 'enum':
      return type.defaultSymbol;
    case 'union':
      return type.branches[0] && getEmptyValue(type.branches[0]);
    default:
      return undefined;
  }
}
