import type { Role } from '../../../model/topic.js';
import {
  type Column,
  findColumn,
  formatQualifiedName,
  getKeyColumns,
  isNullable,
  type QualifiedName,
  type Table,
} from '../database/model.js';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { createColumnParameterResolver } from '../schemas/column-parameters.js';
import { mapColumnType, readTypeModes, type TypeModes } from '../schemas/column-types.js';
import { type ConnectField, extendSchema } from '../schemas/connect-schema.js';
import { computeAvroDefault } from '../schemas/defaults.js';
import { createEnvelopeSchema } from '../schemas/envelope.js';
import { createNameAdjuster } from '../schemas/names.js';
import { parseTransforms, type TableRecord } from '../schemas/transforms.js';
import { type Converter, readConverters } from './converters.js';
import { POSTGRES_CLASS } from './read.js';
import type { Settings } from './settings.js';
import { BUILT_IN_STRATEGY, readTopicNaming, type TopicNaming } from './topic-naming.js';

/** Properties that run custom code to derive a table's schema. */
const CUSTOM_CODE = ['converters', 'sourceinfo.struct.maker', 'transaction.metadata.factory', 'topic.naming.strategy'];

/** Debezium's PostgreSQL connector under one set of properties: which tables it captures, and what it sends for each. */
export class Connector {
  readonly settings: Settings;
  readonly isPostgres: boolean;
  readonly converters: Readonly<Record<Role, Converter>>;
  /** Undefined if the connector uses a decoding plugin that reads no publication. */
  readonly publicationName: string | undefined;
  readonly publicationMode: string;
  readonly toFieldName: (column: string) => string;
  private readonly topicNaming: TopicNaming;
  private readonly modes: TypeModes;
  private readonly viaPartitionRoot: boolean;
  private readonly toSchemaName: (name: string) => string;
  private readonly includes: Readonly<Record<'schema' | 'table' | 'column', (name: string) => boolean>>;
  private readonly keyPatterns: readonly ReturnType<Settings['compilePattern']>[];
  private readonly getColumnParameters: ReturnType<typeof createColumnParameterResolver>;
  private readonly transforms: ReturnType<typeof parseTransforms>;

  constructor(settings: Settings) {
    this.settings = settings;
    this.isPostgres = POSTGRES_CLASS.test(settings.getText('connector.class') ?? 'PostgresConnector');
    this.converters = readConverters(settings);
    // A placeholder in these properties affects no schema, so it gets no warning.
    const getRawText = (name: string): string | undefined => settings.config.properties.get(name)?.value.trim();
    const readsPublication = !/^(decoderbufs|wal2json)/i.test(getRawText('plugin.name') ?? '');
    this.publicationName = readsPublication ? (getRawText('publication.name') ?? 'dbz_publication') : undefined;
    this.publicationMode = getRawText('publication.autocreate.mode')?.toLowerCase() ?? 'all_tables';
    this.topicNaming = readTopicNaming(settings);
    this.modes = readTypeModes(settings);
    this.viaPartitionRoot = settings.getBoolean('publish.via.partition.root');
    this.toSchemaName = createNameAdjuster(settings, 'schema.name.adjustment.mode', 'schema');
    this.toFieldName = createNameAdjuster(settings, 'field.name.adjustment.mode', 'field');
    this.includes = {
      schema: settings.createFilter('schema'),
      table: settings.createFilter('table'),
      column: settings.createFilter('column'),
    };
    this.keyPatterns = (settings.getText('message.key.columns') ?? '').split(';').flatMap((entry) => {
      const [table = '', columns] = entry.split(':');
      return (
        columns
          ?.split(',')
          .map((column) => settings.compilePattern('message.key.columns', `${table.trim()}.${column.trim()}`, 'i')) ??
        []
      );
    });
    this.getColumnParameters = createColumnParameterResolver(settings);
    this.transforms = parseTransforms(settings);
    this.checkSettings();
  }

  private checkSettings(): void {
    const { settings } = this;
    const manualCheckRemedy = 'Check changes to these tables by hand.';
    if (!this.isPostgres) {
      settings.addWarning(
        'other-database',
        'connector.class',
        FINGERPRINT_KEYS.otherDatabase(settings.getText('connector.class')),
        `The gate only follows PostgreSQL, and this is ${settings.getText('connector.class')}`,
        manualCheckRemedy,
      );
    }
    if (!['topic.prefix', 'database.server.name'].some((name) => settings.config.properties.has(name))) {
      settings.addError(
        'topic.prefix',
        FINGERPRINT_KEYS.missingTopicPrefix,
        'The connector has no topic.prefix, so its topics have no names.',
        'Add topic.prefix to its properties.',
      );
    }
    const { kind, property, value: converter } = this.converters.value;
    if (kind === 'unmodelled') {
      settings.addWarning(
        'connector-setting',
        property,
        FINGERPRINT_KEYS.otherConverter(converter),
        `The connector converts with ${converter}, and is checked by the rules of Avro`,
        manualCheckRemedy,
      );
    }
    for (const name of CUSTOM_CODE) {
      const value = settings.getText(name);
      if (value === undefined || BUILT_IN_STRATEGY.test(value) || /^io\.debezium\.\S*(Default|Postgres)/.test(value))
        continue;
      settings.addWarning(
        'connector-setting',
        name,
        FINGERPRINT_KEYS.customCode(name, value),
        `The gate does not know what ${name} = ${value} does to the schemas`,
        manualCheckRemedy,
      );
    }
  }

  get isVersion2(): boolean {
    return this.modes.isVersion2;
  }

  /** Whether the include and exclude lists select `table`. */
  listsTable(table: QualifiedName): boolean {
    return (
      table.name !== 'spatial_ref_sys' &&
      this.includes.schema(table.schema) &&
      this.includes.table(formatQualifiedName(table))
    );
  }

  /** Rows stream from each partition, or else from the root of the partitions. */
  capturesTable(table: Table): boolean {
    const streams = this.viaPartitionRoot ? !table.isPartition : !table.isPartitioned;
    return streams && table.persistence === 'logged' && this.listsTable(table);
  }

  /** Whether a table's rows may stream from partitions, which are usually named after it. */
  mayCapturePartitionsOf(table: Table): boolean {
    if (!table.isPartitioned || this.viaPartitionRoot || !this.includes.schema(table.schema)) return false;
    const included = this.settings.getText(this.settings.getListName('table', 'include'));
    if (included?.toLowerCase().includes(table.name.toLowerCase())) return true;
    return this.listsTable(table) && this.listsTable({ ...table, name: `${table.name}_0` });
  }

  /**
   * Builds the record streamed for `table`, or returns undefined if a filter drops it. A snapshot can differ, because
   * it includes generated columns.
   */
  buildRecord(table: Table): TableRecord | undefined {
    const topic = this.topicNaming.getTopic(table);
    const streamed = table.columns.filter(({ generated }) => generated !== 'expression');
    const isIncluded = ({ name }: Column): boolean => this.includes.column(`${formatQualifiedName(table)}.${name}`);
    const configuredKeyColumns = this.keyPatterns.flatMap((pattern) =>
      streamed.filter(({ name }) => pattern.matches(`${formatQualifiedName(table)}.${name}`)),
    );
    const keyColumns =
      configuredKeyColumns.length > 0
        ? configuredKeyColumns
        : getKeyColumns(table).flatMap((name) => streamed.find((column) => column === findColumn(table, name)) ?? []);
    // The connector reads nullability and defaults only for the columns that it includes.
    const keyFields = keyColumns.flatMap((column) =>
      this.buildField(isIncluded(column) ? column : { ...column, notNull: false, default: undefined }),
    );
    const fields = streamed
      .filter(isIncluded)
      .flatMap((column) => this.buildField(column, this.getColumnParameters(formatQualifiedName(table), column)));
    const row = { type: 'struct', name: this.toSchemaName(`${topic}.Value`), fields } as const;
    const record: TableRecord = {
      topic,
      key:
        keyColumns.length + this.topicNaming.keyFields.length > 0
          ? {
              type: 'struct',
              name: this.toSchemaName(`${topic}.Key`),
              fields: [...keyFields, ...this.topicNaming.keyFields],
            }
          : undefined,
      value: createEnvelopeSchema(this.toSchemaName(`${topic}.Envelope`), row, this.modes.isVersion2),
    };
    return this.transforms.reduce<TableRecord | undefined>((result, transform) => result && transform(result), record);
  }

  /** Returns an empty array for a column that Debezium omits. */
  buildField(column: Column, parameters?: Record<string, string>): ConnectField[] {
    const type = mapColumnType(column.type, this.modes);
    if (!type) return [];
    const schema = extendSchema(type, {
      optional: type.optional || isNullable(column),
      parameters: parameters ? { ...type.parameters, ...parameters } : type.parameters,
      default: computeAvroDefault(column, type, this.modes),
    });
    return [{ name: this.toFieldName(column.name), schema }];
  }
}
