import type { CdcConfig, Config } from '../../config/config.js';
import { getTypeNode } from '../../formats/avro/type-nodes.js';
import { NO_SCHEMAS } from '../../formats/format.js';
import type { SchemaSource, SourceWorkspace } from '../../formats/source.js';
import { getOrCreate, groupBy, lazy } from '../../model/collections.js';
import { createLocation, type SourceFile } from '../../model/source.js';
import { type Payload, ROLES, type TopicDeclaration } from '../../model/topic.js';
import type { TypeNode } from '../../model/type-graph.js';
import type { ParseError } from '../../text/file-errors.js';
import { isJsonObject } from '../../text/json.js';
import { readYaml } from '../../text/yaml.js';
import { type Capture, type LinkedConnectors, type TableSchema, toLinkedConnectors } from './capture.js';
import { Connector } from './connector/connector.js';
import { type ConnectorConfig, parseProperties, readConnector } from './connector/read.js';
import { Settings } from './connector/settings.js';
import { getConnectorFile, isMigrationOf, listConnectorFiles, selectMigrationPaths } from './entry.js';
import { type DatabaseHistory, foldMigrations } from './fold.js';
import { isDump } from './migrations/migration.js';
import { findMigrationIndex, orderMigrations } from './migrations/order.js';
import { loadSqlParser, type SqlParser } from './sql/parser.js';
import { TableSchemas, toCapturedState } from './table-schemas.js';

/** A syntax tree takes some twenty times the size of its text. */
const MAX_CACHED_SQL_LENGTH = 128 * 2 ** 10;

const NO_SETTINGS: TopicDeclaration['settings'] = new Map();

export async function loadDebezium(): Promise<SchemaSource> {
  return new DebeziumSource(await loadSqlParser());
}

function findCdcEntries({ path }: SourceFile, config: Config | undefined): CdcConfig[] {
  return config?.cdc.filter((entry) => listConnectorFiles(entry).includes(path)) ?? [];
}

/** Its documents are the connectors that `cdc` names. Each gives a key and a value for every table that it captures. */
class DebeziumSource implements SchemaSource {
  private readonly parser: SqlParser;
  private readonly schemas = new TableSchemas();
  /** Older revisions cannot be listed, so a dump is looked up at its current path. */
  private readonly pathCache = new Map<CdcConfig, string[]>();
  /** The base revision is linked first, and most changes only append to its migrations. */
  private readonly firstHistories = new Map<CdcConfig, DatabaseHistory>();

  constructor(parser: SqlParser) {
    const parseCache = new Map<string, ReturnType<SqlParser['parseStatements']>>();
    this.parser = {
      ...parser,
      parseStatements: (sql) =>
        sql.length > MAX_CACHED_SQL_LENGTH
          ? parser.parseStatements(sql)
          : getOrCreate(parseCache, sql, () => parser.parseStatements(sql)),
    };
  }

  parse(source: SourceFile, config: Config | undefined): ReturnType<SchemaSource['parse']> {
    const entries = findCdcEntries(source, config);
    return {
      source,
      defines: [],
      needs: [],
      imports: [],
      mayUse: (path) => entries.some((entry) => isMigrationOf(entry, path)),
    };
  }

  link(source: SourceFile, workspace: SourceWorkspace): LinkedConnectors {
    const captures: Capture[] = [];
    const errors: ParseError[] = [];
    for (const entry of findCdcEntries(source, workspace.config)) {
      const configured = getConnectorFile(entry);
      const location = configured === source.path ? entry : entry.fallbackPaths;
      const isAtConfiguredPath =
        typeof entry.connector !== 'string' || workspace.getSource(entry.connector) !== undefined;
      if (!location || (location !== entry && isAtConfiguredPath)) continue;
      const connector =
        typeof location.connector === 'string' ? readConnector(source) : readInlineConnector(source, location);
      if ('properties' in connector) captures.push(this.createCapture(entry, connector, workspace));
      else errors.push(connector);
    }
    const subjects = captures.flatMap((capture) => capture.listSchemas());
    const getSubjectsByName = lazy(() => groupBy(subjects, ({ name }) => name));
    const find = (name: string): TableSchema | undefined => getSubjectsByName().get(name)?.[0];
    return {
      ...NO_SCHEMAS,
      subjects,
      captures,
      errors,
      find,
      broken: errors.length > 0,
      listTypes: lazy(() => subjects.flatMap(listLocalTypes)),
    };
  }

  private createCapture(config: CdcConfig, properties: ConnectorConfig, workspace: SourceWorkspace): Capture {
    const connector = new Connector(new Settings(properties, config.debezium));
    const listed = workspace.listPaths();
    const paths = listed.length === 0 ? (this.pathCache.get(config) ?? []) : selectMigrationPaths(config, listed);
    if (paths.length > 0) this.pathCache.set(config, paths);
    const getSources = (sourcePaths: Iterable<string>): SourceFile[] =>
      [...sourcePaths].flatMap((path) => workspace.getSource(path) ?? []);
    const migrations = orderMigrations(getSources(paths), config, getSources(config.includedPaths ?? []));
    // Another database's SQL would not parse.
    const folded = foldMigrations(
      connector.isPostgres ? migrations : [],
      this.parser,
      config,
      this.firstHistories.get(config),
    );
    if (!this.firstHistories.has(config)) this.firstHistories.set(config, folded);
    const history = { ...folded, migrations };
    const tables = [...history.states].flatMap(([name, states]) => {
      const state = toCapturedState(connector, states.at(-1));
      return state ? [[name, state] as const] : [];
    });
    const since = config.since === undefined ? undefined : findMigrationIndex(migrations, config.since);
    const listSchemas = lazy(() =>
      tables.flatMap(([, state]) => ROLES.flatMap((role) => this.schemas.buildSchema(capture, state, role) ?? [])),
    );
    const capture: Capture = {
      config,
      connector,
      history,
      since,
      isDump: isDump(migrations),
      tables: new Map(tables),
      listSchemas,
    };
    return capture;
  }

  readTopics(
    _: SourceFile,
    __: SourceWorkspace,
    linked: Parameters<SchemaSource['readTopics']>[2],
  ): ReturnType<SchemaSource['readTopics']> {
    const { subjects = [], errors = [] } = toLinkedConnectors(linked()) ?? {};
    const schemas = subjects as readonly TableSchema[];
    const keys = new Map(schemas.filter(({ role }) => role === 'key').map((key) => [key.state, key]));
    const values = schemas.filter(({ role }) => role === 'value');
    return {
      declarations: values.map((value) => createTopicDeclaration(value, keys.get(value.state))),
      error: errors[0],
    };
  }
}

/** Debezium's built-in records, such as `Point`, belong to no product. */
function listLocalTypes({ outline, builder }: TableSchema): TypeNode[] {
  return [...outline.byName.values()]
    .filter(({ name }) => !name.startsWith('io.debezium.'))
    .map((definition) => getTypeNode(builder.getNamedType(definition)));
}

function createTopicDeclaration(value: TableSchema, key: TableSchema | undefined): TopicDeclaration {
  const { location, subject, state } = value;
  const file = location.source.path;
  const createPayload = ({ name }: TableSchema, text: string): Payload => ({
    form: 'inline',
    text,
    location,
    getType: () => ({ name, file }),
  });
  // A default does not change a key's bytes, and neither does the name of its record.
  const keyText = JSON.stringify(
    state.record.key?.fields?.map(({ name, schema }) => [name, { ...schema, default: undefined }]),
  );
  return {
    name: subject.identity.topic,
    origin: 'debezium',
    hasMigrationAdvice: true,
    isDerived: true,
    file,
    id: `${file}#${subject.identity.message}`,
    location,
    key: key ? [createPayload(key, keyText)] : [],
    value: [createPayload(value, 'rows')],
    settings: NO_SETTINGS,
  };
}

/** The properties come from this revision of the config's text, so that an edit to them is compared like any other. */
function readInlineConnector(source: SourceFile, { connector }: Pick<CdcConfig, 'connector'>): ConnectorConfig {
  const current = connector as Record<string, string | number | boolean>;
  const [document] = readYaml(source).documents ?? [];
  const entries = isJsonObject(document?.value) ? [document.value.cdc].flat() : [];
  const maps = entries
    .filter(isJsonObject)
    .map((entry) => entry.connector)
    .filter(isJsonObject);
  const isSame = (map: object): boolean => JSON.stringify(map) === JSON.stringify(current);
  const samePrefix = maps.filter((map) => map['topic.prefix'] === current['topic.prefix']);
  const matchedMap = maps.find(isSame) ?? samePrefix[0] ?? (maps.length === 1 ? maps[0] : undefined);
  if (!document || !matchedMap)
    return { location: createLocation(source), properties: parseProperties(current, () => createLocation(source)) };
  return {
    location: document.getLocation(matchedMap),
    properties: parseProperties(matchedMap, (owner, key) => document.getKeyLocation(owner, key)),
  };
}
