import type { Catalog } from '../../catalog/catalog.js';
import type { CdcConfig } from '../../config/config.js';
import type { AvroSchema } from '../../formats/avro/schema.js';
import type { LinkedFile, Schema } from '../../formats/format.js';
import type { LinkedDocument, SourcedSchema } from '../../formats/source.js';
import type { Role } from '../../model/topic.js';
import type { ParseError } from '../../text/file-errors.js';
import type { Connector } from './connector/connector.js';
import type { Table } from './database/model.js';
import type { TableState } from './database/timeline.js';
import { listConnectorFiles } from './entry.js';
import type { DatabaseHistory } from './fold.js';
import { formatMigrationLabel } from './migrations/migration.js';
import type { TableRecord } from './schemas/transforms.js';

/** One `cdc` entry at one revision: a connector and the database that the migrations produce. */
export interface Capture {
  readonly config: CdcConfig;
  readonly connector: Connector;
  readonly history: DatabaseHistory;
  readonly isDump: boolean;
  /** The index of the migration that `since` names, or -1 if none matches. */
  readonly since: number | undefined;
  /** The tables that the connector captures after the last migration, by `schema.table`. */
  readonly tables: ReadonlyMap<string, CapturedState>;
  /** The key and the value of each of `tables`. */
  listSchemas(): readonly TableSchema[];
}

/** A table that streams to the same topic at both revisions. */
export interface RetainedTable {
  readonly base: Capture;
  readonly head: Capture;
  readonly oldState: CapturedState;
  readonly state: CapturedState;
}

/** A state of a table, and what the connector sends for it. */
export interface CapturedState extends TableState {
  readonly table: Table;
  readonly record: TableRecord;
  /** The names in the record that Avro does not allow. */
  readonly invalidNames: readonly InvalidName[];
}

export interface InvalidName {
  readonly name: string;
  readonly kind: 'schema' | 'field';
}

/** The key or the value of a captured table, in one of its states. */
export interface TableSchema extends SourcedSchema, Pick<AvroSchema, 'outline' | 'builder'> {
  readonly capture: Capture;
  readonly state: CapturedState;
  readonly role: Role;
  /** The schema in each of the table's states up to this one, oldest first. `select` omits states. */
  listStates(select?: (states: readonly TableState[]) => readonly TableState[]): TableSchema[];
}

export interface LinkedConnectors extends LinkedDocument {
  readonly captures: readonly Capture[];
  /** Why a connector could not be read. */
  readonly errors: readonly ParseError[];
}

export function toTableSchema(schema: Schema | undefined): TableSchema | undefined {
  return schema && 'capture' in schema ? (schema as TableSchema) : undefined;
}

export function toLinkedConnectors(linked: LinkedFile | undefined): LinkedConnectors | undefined {
  return linked && 'captures' in linked ? (linked as LinkedConnectors) : undefined;
}

/** Returns undefined if the revision does not have the connector of `entry`, or cannot read it. */
export function findCapture(catalog: Catalog, entry: CdcConfig): Capture | undefined {
  return listConnectorFiles(entry)
    .flatMap((path) => toLinkedConnectors(catalog.getEntry(path)?.linked)?.captures ?? [])
    .find((capture) => capture.config === entry);
}

/** The name of the migration that leads to a state. */
export function formatStateLabel({ capture, state }: TableSchema): string {
  const migration = capture.history.migrations[state.migration];
  const name = migration ? formatMigrationLabel(migration) : '';
  return state.backfill ? `the backfill in ${name}` : name;
}

export function listRetainedTables(base: Capture, head: Capture): RetainedTable[] {
  return [...head.tables].flatMap(([name, state]) => {
    const oldState = [name, ...state.table.oldNames.toReversed()]
      .map((candidate) => base.tables.get(candidate))
      .find((candidate) => candidate?.record.topic === state.record.topic);
    return oldState ? { base, head, oldState, state } : [];
  });
}
