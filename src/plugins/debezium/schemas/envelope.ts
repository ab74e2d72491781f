import { createEnumSchema } from './column-types.js';
import { type ConnectSchema, makeOptional, toConnectFields } from './connect-schema.js';

const STRING: ConnectSchema = { type: 'string' };
const LONG: ConnectSchema = { type: 'long' };

function createSourceSchema(isVersion2: boolean): ConnectSchema {
  const phases = isVersion2 ? [] : ['first', 'first_in_data_collection', 'last_in_data_collection'];
  return {
    type: 'struct',
    name: 'io.debezium.connector.postgresql.Source',
    version: isVersion2 ? undefined : 1,
    fields: toConnectFields({
      version: STRING,
      connector: STRING,
      name: STRING,
      ts_ms: LONG,
      snapshot: makeOptional({
        ...createEnumSchema(['true', ...phases, 'last', 'false', 'incremental']),
        default: 'false',
      }),
      db: STRING,
      sequence: makeOptional(STRING),
      ts_us: makeOptional(LONG),
      ts_ns: makeOptional(LONG),
      schema: STRING,
      table: STRING,
      txId: makeOptional(LONG),
      lsn: makeOptional(LONG),
      xmin: makeOptional(LONG),
      ...(isVersion2 ? {} : { origin: makeOptional(STRING), origin_lsn: makeOptional(LONG) }),
    }),
  };
}

const SOURCE_SCHEMAS = { version2: createSourceSchema(true), version3: createSourceSchema(false) };
const TRANSACTION_SCHEMA = makeOptional({
  type: 'struct',
  name: 'event.block',
  version: 1,
  fields: toConnectFields({ id: STRING, total_order: LONG, data_collection_order: LONG }),
});
const METADATA_FIELDS = toConnectFields({
  transaction: TRANSACTION_SCHEMA,
  op: STRING,
  ts_ms: makeOptional(LONG),
  ts_us: makeOptional(LONG),
  ts_ns: makeOptional(LONG),
});

/** The structs that are the same objects in the envelopes of all tables. */
export function listSharedStructs(isVersion2: boolean): ConnectSchema[] {
  return [SOURCE_SCHEMAS[isVersion2 ? 'version2' : 'version3'], TRANSACTION_SCHEMA];
}

export function createEnvelopeSchema(name: string, row: ConnectSchema, isVersion2: boolean): ConnectSchema {
  const optionalRow = makeOptional(row);
  const source = SOURCE_SCHEMAS[isVersion2 ? 'version2' : 'version3'];
  const fields = [...toConnectFields({ before: optionalRow, after: optionalRow, source }), ...METADATA_FIELDS];
  return { type: 'struct', name, version: 2, fields };
}
