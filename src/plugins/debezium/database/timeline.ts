import { getOrCreate } from '../../../model/collections.js';
import type { SourceLocation } from '../../../model/source.js';
import { cloneInstance } from './clone.js';
import type { Database, Removal } from './database.js';
import { findColumn, formatQualifiedName, isEquivalentTable, type Table } from './model.js';

/** A table state that the connector could have observed. */
export interface TableState {
  /** Undefined after the table is dropped or renamed. */
  readonly table?: Table;
  readonly removal?: Removal;
  readonly migration: number;
  /** Set for a state in the middle of a migration: the statement that wrote rows under it. */
  readonly backfill?: SourceLocation;
}

/** The states of every table, by the name that it had, oldest first. Only a change adds a state. */
export class Timeline {
  readonly states = new Map<string, TableState[]>();
  private readonly database: Database;
  private writes: { table: Table; location: SourceLocation }[] = [];
  private recorded = 0;

  constructor(database: Database) {
    this.database = database;
  }

  addWrite(target: Table, location: SourceLocation): void {
    for (const table of this.database.listWithDescendants(target)) this.writes.push({ table, location });
  }

  /**
   * The connector decodes a transaction after its commit. It takes each row's columns and types from the moment of
   * the write, but nullability, defaults and the key from the catalog as it is by then.
   */
  commit(migration: number): void {
    for (const { table, location } of this.writes) {
      const live = this.database.tables.get(formatQualifiedName(table));
      if (live)
        this.add(formatQualifiedName(table), { table: toDecodedTable(table, live), migration, backfill: location });
    }
    this.writes = [];
  }

  discardWrites(): void {
    this.writes = [];
  }

  /** The application may write to any table between two migrations. */
  endMigration(migration: number): void {
    this.commit(migration);
    const { tables, removals } = this.database;
    for (const name of this.database.listChangedTables(this.recorded)) {
      const table = tables.get(name);
      const last = this.states.get(name)?.at(-1);
      if (last?.backfill && isEquivalentTable(last.table, table)) this.states.get(name)?.pop();
      this.add(name, { table, migration, removal: table ? undefined : removals.get(name) });
    }
    this.recorded = this.database.createCheckpoint();
  }

  /** Call it between two migrations, when no checkpoint is in use. */
  clearJournal(): void {
    this.database.clearJournal();
    this.recorded = 0;
  }

  /** `database` is the copy of this timeline's database. */
  fork(database: Database): Timeline {
    const states = new Map([...this.states].map(([name, tableStates]) => [name, [...tableStates]]));
    return cloneInstance(this, { database, states });
  }

  private add(name: string, state: TableState): void {
    const states = getOrCreate(this.states, name, () => []);
    if (!isEquivalentTable(states.at(-1)?.table, state.table)) states.push(state);
  }
}

function toDecodedTable(written: Table, live: Table): Table {
  if (written === live) return live;
  const columns = written.columns.map((column) => {
    const newColumn = findColumn(live, column.name);
    if (!newColumn) return { ...column, notNull: false, default: undefined };
    return newColumn.type === column.type
      ? newColumn
      : { ...column, notNull: newColumn.notNull, default: newColumn.default };
  });
  return { ...written, columns, indexes: live.indexes, keyEdit: live.keyEdit };
}
