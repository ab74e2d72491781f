import type { JsonObject, JsonValue } from '../../../text/json.js';

/** Kafka Connect's own description of a value, which a converter turns into Avro. */
export interface ConnectSchema {
  readonly type:
    | 'int16'
    | 'int'
    | 'long'
    | 'float'
    | 'double'
    | 'boolean'
    | 'string'
    | 'bytes'
    | 'array'
    | 'map'
    | 'struct';
  readonly optional?: boolean;
  readonly name?: string;
  readonly version?: number;
  readonly doc?: string;
  readonly parameters?: Readonly<Record<string, string>>;
  /** As Avro writes it. */
  readonly default?: JsonValue;
  /** An array's items, or a map's values. */
  readonly items?: ConnectSchema;
  readonly fields?: readonly ConnectField[];
}

export interface ConnectField {
  readonly name: string;
  readonly schema: ConnectSchema;
}

export const CONNECT = 'org.apache.kafka.connect.data';

const LOGICAL_TYPES = new Map([
  [`${CONNECT}.Date`, 'date'],
  [`${CONNECT}.Time`, 'time-millis'],
  [`${CONNECT}.Timestamp`, 'timestamp-millis'],
]);

/** All optional fields of a plain primitive type share one union. */
export const NULLABLE_PRIMITIVES: ReadonlyMap<JsonValue, JsonValue> = new Map(
  ['int', 'long', 'float', 'double', 'boolean', 'string', 'bytes'].map((type) => [type, ['null', type]]),
);

/** Node.js 20 gives each object its own hidden class if its literal starts with a spread and then adds a key. */
export function extendSchema(schema: ConnectSchema, members: Partial<ConnectSchema>): ConnectSchema {
  return Object.assign({}, schema, members);
}

export function makeOptional(schema: ConnectSchema): ConnectSchema {
  return extendSchema(schema, { optional: true });
}

export function toConnectFields(schemas: Readonly<Record<string, ConnectSchema>>): ConnectField[] {
  return Object.entries(schemas).map(([name, schema]) => ({ name, schema }));
}

export function findFieldSchema(schema: ConnectSchema | undefined, name: string): ConnectSchema | undefined {
  return schema?.fields?.find((field) => field.name === name)?.schema;
}

/** Serialises a value that contains schemas, whose defaults may be bigints, for comparison. */
export function serialiseSchemas(value: unknown): string {
  return JSON.stringify(value, (_, member) => (typeof member === 'bigint' ? `${member}n` : member));
}

/**
 * The record that Confluent's and Apicurio's Avro converters register for a struct, at their default settings. The
 * structs in `external` are written as their names.
 */
export function toAvro(root: ConnectSchema, external?: readonly ConnectSchema[]): JsonObject {
  return toAvroType({ ...root, optional: false }, external) as JsonObject;
}

export function toAvroType(root: ConnectSchema, external: readonly ConnectSchema[] = []): JsonValue {
  const defined = new Set<string>();
  const convertSchema = (schema: ConnectSchema, namespace: string): JsonValue => {
    const type = schema.type === 'struct' ? convertRecord(schema, namespace) : convertNonRecord(schema, namespace);
    if (!schema.optional) return type;
    if (schema.default !== undefined) return [type, 'null'];
    return NULLABLE_PRIMITIVES.get(type) ?? ['null', type];
  };
  const convertNonRecord = (schema: ConnectSchema, namespace: string): JsonValue => {
    const type = schema.type === 'int16' ? 'int' : schema.type;
    const items = schema.items ? { [type === 'map' ? 'values' : 'items']: convertSchema(schema.items, namespace) } : {};
    const attributes = { ...items, ...buildAttributes(schema) };
    return Object.keys(attributes).length > 0 ? { type, ...attributes } : type;
  };
  const convertRecord = (schema: ConnectSchema, outer: string): JsonValue => {
    const fullName = schema.name ?? '';
    const dot = fullName.lastIndexOf('.');
    const [namespace, name] = [fullName.slice(0, Math.max(dot, 0)), fullName.slice(dot + 1)];
    if (defined.has(fullName) || external.includes(schema)) return namespace === outer ? name : fullName;
    defined.add(fullName);
    const fields = (schema.fields ?? []).map((field) => ({
      name: field.name,
      type: convertSchema(field.schema, namespace),
      ...(field.schema.default !== undefined || field.schema.optional ? { default: field.schema.default ?? null } : {}),
    }));
    return { type: 'record', name, ...(namespace === outer ? {} : { namespace }), fields, ...buildAttributes(schema) };
  };
  return convertSchema(root, '');
}

function buildAttributes(schema: ConnectSchema): JsonObject {
  const isDecimal = schema.name === `${CONNECT}.Decimal`;
  const attributes: JsonObject = {};
  const addAttribute = (key: string, value: JsonValue | undefined): void => {
    if (value !== undefined) attributes[key] = value;
  };
  if (isDecimal) {
    addAttribute('scale', Number(schema.parameters?.scale));
    addAttribute('precision', Number(schema.parameters?.['connect.decimal.precision'] ?? 64));
  }
  addAttribute('connect.doc', schema.doc);
  addAttribute('connect.version', schema.version);
  addAttribute('connect.parameters', schema.parameters);
  addAttribute('connect.default', schema.default);
  addAttribute('connect.name', schema.name);
  addAttribute('connect.type', schema.type === 'int16' ? 'int16' : undefined);
  addAttribute('logicalType', isDecimal ? 'decimal' : LOGICAL_TYPES.get(schema.name ?? ''));
  return attributes;
}
