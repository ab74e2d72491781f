import type { RangeVar } from 'libpg-query';
import type { SourceLocation } from '../../../model/source.js';
import type { AnalysisWarning } from '../analysis-warning.js';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import type { Statement } from '../sql/script.js';
import {
  type Edit,
  formatQualifiedName,
  isEquivalentTable,
  type QualifiedName,
  type Table,
  type UserType,
} from './model.js';
import type { Publication, ReplicaIdentity } from './replication.js';

/** PostgreSQL would reject the statement, given the state that the earlier migrations produce. */
export class SqlRejection extends Error {
  /** The condition name that an EXCEPTION clause matches. */
  readonly condition: string;
  readonly key: string;
  readonly table: string | undefined;

  constructor(condition: string, key: string, message: string, table?: string) {
    super(message);
    this.condition = condition;
    this.key = key;
    this.table = table;
  }

  toWarning(location: SourceLocation): AnalysisWarning {
    return {
      kind: 'unknown-object',
      key: this.key,
      location,
      tables: this.table === undefined ? [] : [this.table],
      cause: `${this.message}, so the gate cannot follow this statement`,
      remedy: 'Correct the statement, or add the SQL that it builds on to `migrations`.',
    };
  }
}

export interface Removal {
  readonly edit: Edit;
  readonly renamedTo?: string;
}

const TEMPORARY_SCHEMA = 'pg_temp';

/** The catalog of one database, with a journal to roll back a failed or unresolved statement. */
export class Database {
  readonly tables = new Map<string, Table>();
  readonly types = new Map<string, UserType>();
  readonly publications = new Map<string, Publication>();
  /** By `Table.id`. A table without an entry has the default identity. */
  readonly replicaIdentities = new Map<string, ReplicaIdentity>();
  /** The CREATE statements of functions and procedures. */
  readonly routines = new Map<string, Statement>();
  /** Views, sequences and foreign tables, which ALTER TABLE accepts too. */
  readonly otherRelations = new Set<string>();
  /** How each former table name was removed. */
  readonly removals = new Map<string, Removal>();
  /** The tables that unanalysed SQL may have created. An undefined entry means any table. */
  readonly untrackedTables = new Set<string | undefined>();
  /** Every index name and parent id that a table has ever had, so that a lookup of any other scans no table. */
  readonly usedIndexNames = new Set<string>();
  private readonly usedParentIds = new Set<number>();
  searchPath: readonly string[] = ['public'];
  private readonly journal: { map: Map<string, unknown>; key: string; previous: unknown }[] = [];
  /** Grows with every write and rollback, unlike the journal's length. */
  writeCount = 0;
  /** The id of the newest table. */
  lastId = 0;
  /** Dynamic SQL may have dropped the tables up to this id. */
  lastDroppableId = 0;

  allocateId(): number {
    return ++this.lastId;
  }

  /** Returns a journal index for `rollBack` and `listChangedTables`. */
  createCheckpoint(): number {
    return this.journal.length;
  }

  /** Invalidates every checkpoint, and releases the table versions that only a rollback needs. */
  clearJournal(): void {
    this.journal.length = 0;
  }

  rollBack(mark: number): void {
    for (const { map, key, previous } of this.journal.splice(mark).reverse()) {
      this.writeCount++;
      if (previous === undefined) map.delete(key);
      else map.set(key, previous);
    }
  }

  /** Lists the tables with connector-visible changes since the checkpoint. */
  listChangedTables(mark: number): string[] {
    const oldValues = new Map<string, unknown>();
    for (const { map, key, previous } of this.journal.slice(mark)) {
      if (map === this.tables && !oldValues.has(key)) oldValues.set(key, previous);
    }
    return [...oldValues].flatMap(([key, oldValue]) =>
      isEquivalentTable(oldValue as Table | undefined, this.tables.get(key)) ? [] : key,
    );
  }

  putTable(table: Table): void {
    for (const { name } of table.indexes) this.usedIndexNames.add(name);
    for (const id of table.parents) this.usedParentIds.add(id);
    this.write(this.tables, formatQualifiedName(table), table);
  }

  removeTable(table: Table, removal: Removal): void {
    this.write(this.tables, formatQualifiedName(table), undefined);
    this.write(this.removals, formatQualifiedName(table), removal);
  }

  putType(type: UserType): void {
    this.write(this.types, formatQualifiedName(type), type);
  }

  removeType(type: UserType): void {
    this.write(this.types, formatQualifiedName(type), undefined);
  }

  putPublication(name: string, publication: Publication): void {
    this.write(this.publications, name, publication);
  }

  putReplicaIdentity({ id }: Table, identity: ReplicaIdentity): void {
    this.write(this.replicaIdentities, String(id), identity);
  }

  private write<Value>(map: Map<string, Value>, key: string, value: Value | undefined): void {
    this.writeCount++;
    this.journal.push({ map, key, previous: map.get(key) });
    if (value === undefined) map.delete(key);
    else map.set(key, value);
  }

  /** Where an object of this dotted name is created. */
  qualify(segments: readonly string[], isTemporary = false): QualifiedName {
    const schema = isTemporary ? TEMPORARY_SCHEMA : (segments.at(-2) ?? this.searchPath[0] ?? 'public');
    return { schema, name: segments.at(-1) ?? '' };
  }

  /** The full names that a dotted name can mean, in the order in which PostgreSQL tries them. */
  listCandidateNames(segments: readonly string[]): string[] {
    const schemas = segments.length > 1 ? segments.slice(-2, -1) : [TEMPORARY_SCHEMA, ...this.searchPath];
    return schemas.map((schema) => `${schema}.${segments.at(-1)}`);
  }

  find<Value>(map: ReadonlyMap<string, Value>, segments: readonly string[]): Value | undefined {
    return map.get(this.listCandidateNames(segments).find((name) => map.has(name)) ?? '');
  }

  findTable(relation: RangeVar | undefined): Table | undefined {
    return this.find(this.tables, getRelationNameSegments(relation));
  }

  isOtherRelation(segments: readonly string[]): boolean {
    return this.listCandidateNames(segments).some((name) => this.otherRelations.has(name));
  }

  /** Whether IF EXISTS may match an untracked table of this name. */
  mayHaveUntracked(segments: readonly string[]): boolean {
    const names = this.listCandidateNames(segments);
    if (names.some((name) => this.removals.has(name))) return false;
    return [undefined, ...names].some((name) => this.untrackedTables.has(name));
  }

  requireTable(relation: RangeVar | undefined): Table {
    const table = this.findTable(relation);
    if (table) return table;
    throw this.createMissingTableError(getRelationNameSegments(relation));
  }

  createMissingTableError(segments: readonly string[]): SqlRejection {
    const name = formatQualifiedName(this.qualify(segments));
    return new SqlRejection(
      'undefined_table',
      FINGERPRINT_KEYS.missingTable(name),
      `No earlier migration creates the table ${name}`,
      name,
    );
  }

  /** The newest state of a table that may have been edited since it was looked up. */
  getLatest(table: Table): Table {
    return this.tables.get(formatQualifiedName(table)) ?? table;
  }

  listChildren({ id }: Table): Table[] {
    if (!this.usedParentIds.has(id)) return [];
    const children: Table[] = [];
    for (const table of this.tables.values()) if (table.parents.includes(id)) children.push(table);
    return children;
  }

  /** The table, and those that inherit from it at any depth. */
  listWithDescendants(table: Table): Table[] {
    const hierarchy = new Set([table]);
    for (const member of hierarchy) for (const child of this.listChildren(member)) hierarchy.add(child);
    return [...hierarchy];
  }

  /** Lists the known tables whose names occur in `text`, in any language. */
  findTablesInText(text: string): string[] {
    // A name with capitals has to be quoted, so the word "user" does not mean the table "User".
    const words = new Set(text.match(/[\p{L}\p{N}_]+/gu)?.flatMap((word) => [word, word.toLowerCase()]));
    return [...this.tables.values()].filter(({ name }) => words.has(name)).map(formatQualifiedName);
  }
}

export function getRelationNameSegments(relation: RangeVar | undefined): string[] {
  return [relation?.schemaname, relation?.relname].filter((segment) => segment !== undefined);
}
