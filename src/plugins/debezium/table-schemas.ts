import type { SourcedSchema } from '../../formats/source.js';
import { getOrCreate, groupBy } from '../../model/collections.js';
import { DIRECTIONS } from '../../model/mode.js';
import type { SourceFile } from '../../model/source.js';
import { ROLES, type Role } from '../../model/topic.js';
import { computeSha256 } from '../../text/hash.js';
import { stringifyJson } from '../../text/json.js';
import { AvroLinker, type LinkedRecord } from './avro-linker.js';
import type { Capture, CapturedState, InvalidName, TableSchema } from './capture.js';
import type { Connector } from './connector/connector.js';
import { type Converter, toAvroFullName, toAvroName } from './connector/converters.js';
import { formatQualifiedName } from './database/model.js';
import type { TableState } from './database/timeline.js';
import { TableDerivation } from './derivation.js';
import { getRowSchema } from './findings/fields.js';
import { type ConnectSchema, serialiseSchemas, toAvro, toAvroType } from './schemas/connect-schema.js';
import { listSharedStructs } from './schemas/envelope.js';
import { isAvroName } from './schemas/names.js';

const SHARED_STRUCTS = new Set([true, false].flatMap(listSharedStructs));

/** Undefined while the connector does not capture the table. */
export function toCapturedState(connector: Connector, state: TableState | undefined): CapturedState | undefined {
  const table = state?.table;
  if (!table || !connector.capturesTable(table)) return undefined;
  const record = connector.buildRecord(table);
  if (!record) return undefined;
  const invalidNames = ROLES.flatMap((role) => {
    const converter = connector.converters[role];
    const isNamed = converter.kind === 'avro' && !record.outbox?.unwrappedRoles.includes(role);
    return isNamed ? findInvalidNames(record[role], converter) : [];
  });
  return { record, invalidNames, ...state, table };
}

function findInvalidNames(schema: ConnectSchema | undefined, converter: Converter): InvalidName[] {
  if (!schema?.fields || schema.name?.startsWith('io.debezium.')) return [];
  const { name = '', fields } = schema;
  const isValid = (text: string): boolean => converter.scrubsNames || isAvroName(text);
  const getSentName = (field: string): string => (converter.scrubsNames ? toAvroName(converter, field) : field);
  const fieldsByName = groupBy(fields, (field) => getSentName(field.name));
  const isRepeated = (field: string): boolean => fieldsByName.get(getSentName(field))?.length !== 1;
  const invalidNames: InvalidName[] = [];
  if (!name.split('.').every(isValid)) invalidNames.push({ name: name.replace(/\.\w+$/, ''), kind: 'schema' });
  for (const field of fields)
    if (!isValid(field.name) || isRepeated(field.name)) invalidNames.push({ name: field.name, kind: 'field' });
  for (const field of fields) if (field.schema.fields) invalidNames.push(...findInvalidNames(field.schema, converter));
  return invalidNames;
}

/** Debezium's built-in structs have valid names, and keep their identity. */
function convertNames(schema: ConnectSchema, converter: Converter): ConnectSchema {
  if (!schema.fields || SHARED_STRUCTS.has(schema)) return schema;
  const fields = new Map(
    schema.fields.map(({ name, schema: inner }) => [toAvroName(converter, name), convertNames(inner, converter)]),
  );
  return {
    ...schema,
    name: schema.name && toAvroFullName(converter, schema.name),
    fields: [...fields].map(([name, inner]) => ({ name, schema: inner })),
  };
}

/** Converts the states of captured tables to Avro schemas, located at the connector. */
export class TableSchemas {
  /** A cache: base, head and each recheck of a fix share most schemas. */
  private readonly linked = new Map<string, LinkedRecord>();
  private readonly linkers = new WeakMap<SourceFile, Map<boolean, AvroLinker>>();

  private getLinker({ settings, isVersion2 }: Connector): AvroLinker {
    const { location } = settings.config;
    const byVersion = getOrCreate(this.linkers, location.source, () => new Map<boolean, AvroLinker>());
    return getOrCreate(byVersion, isVersion2, () => new AvroLinker(location, listSharedStructs(isVersion2)));
  }

  buildSchema(capture: Capture, state: CapturedState, role: Role): TableSchema | undefined {
    const { record, table } = state;
    const connectSchema = record[role];
    if (!connectSchema) return undefined;
    const { location } = capture.connector.settings.config;
    const converter = capture.connector.converters[role];
    // The rest of an envelope depends on Debezium's version alone.
    const inputs = [capture.config.debezium, converter.scrubsNames, connectSchema.name, getRowSchema({ state, role })];
    const cacheKey = computeSha256(serialiseSchemas([location.source.path, ...inputs]), 'base64url');
    const { textHash, schema } = getOrCreate(this.linked, cacheKey, () =>
      this.getLinker(capture.connector).link(convertNames(connectSchema, converter)),
    );
    if (!schema) return undefined;
    const all = capture.history.states.get(formatQualifiedName(table)) ?? [];
    const statesUpToCurrent = all.slice(0, all.findIndex((tableState) => tableState.table === table) + 1);
    const states: TableSchema['listStates'] = (select = (tableStates) => tableStates) =>
      select(statesUpToCurrent).flatMap((tableState) => {
        const captured = toCapturedState(capture.connector, tableState);
        return (captured && this.buildSchema(capture, captured, role)) ?? [];
      });
    const unwrapped = record.outbox?.unwrappedRoles.includes(role) ? connectSchema.fields?.[0]?.schema : undefined;
    const subject: SourcedSchema['subject'] = {
      identity: { topic: record.topic, role, message: formatQualifiedName(table) },
      directions: DIRECTIONS,
      registration: converter.kind === 'schemaless' || record.outbox ? 'never' : 'by-producer',
      isAuxiliary: false,
      toDocument: () => ({
        format: 'avro',
        text: stringifyJson(unwrapped ? toAvroType(unwrapped) : toAvro(convertNames(connectSchema, converter))),
        references: [],
      }),
      derivation: new TableDerivation(() => tableSchema),
    };
    // Migrations with no net effect still have intermediate states to check.
    const computeDigest = (): string => `${textHash}\0${role === 'value' ? statesUpToCurrent.length : ''}`;
    const tableSchema: TableSchema = {
      capture,
      state,
      role,
      listStates: states,
      ...schema,
      subject,
      location,
      getDigest: computeDigest,
    };
    return tableSchema;
  }
}
