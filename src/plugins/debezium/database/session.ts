import type { Node } from 'libpg-query';
import type { SourceLocation } from '../../../model/source.js';
import type { AnalysisWarning } from '../analysis-warning.js';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { findDescendants, getCastConstantText, getNode, getStringValues } from '../sql/nodes.js';
import type { SqlParser } from '../sql/parser.js';
import { createScriptLocation, createStatement, getStatementText, type Script, type Statement } from '../sql/script.js';
import { cloneInstance } from './clone.js';
import { Database } from './database.js';
import { applyDefinition } from './definitions.js';
import { Procedure } from './procedures.js';
import { listUnmodelledEffects, type UnmodelledStatement } from './statement-coverage.js';
import { Timeline } from './timeline.js';

export interface MigrationWarning extends AnalysisWarning {
  readonly migration: number;
  /** A table with a greater id is created later, so the unresolved SQL cannot have changed it. */
  readonly lastTableId: number;
}

/** SQL that does not parse. */
export interface SqlParseError {
  readonly location: SourceLocation;
  readonly key: string;
  readonly message: string;
  readonly migration: number;
}

/** Functions of extensions that change the tables named in their arguments. */
const TABLE_CHANGING_FUNCTIONS =
  /^(addgeometrycolumn|dropgeometry(column|table)|create_hypertable|create_parent|dblink_exec)$/;

/** The kinds of warning whose SQL may create tables. */
const OPAQUE_KINDS: readonly AnalysisWarning['kind'][] = ['dynamic-sql', 'code-migration', 'liquibase', 'missing-file'];

/** Functions that call each other can make exponentially many calls. */
const MAX_CALLS_PER_STATEMENT = 1000;

/** Simulates one connection that runs the migrations in order. Statements are analysed, never executed. */
export class Session {
  readonly database = new Database();
  readonly timeline = new Timeline(this.database);
  readonly warnings: MigrationWarning[] = [];
  readonly errors: SqlParseError[] = [];
  readonly unmodelledStatements: UnmodelledStatement[] = [];
  readonly parser: SqlParser;
  migration = 0;
  inTransaction = false;
  private readonly savepoints = new Map<string | undefined, number>();
  /** The call stack: each active routine with its calling statement. */
  private readonly calls = new Map<Statement, Statement>();
  /** The number of calls under the current top-level call. */
  private callCount = 0;
  /** The routines that have run under that call and changed nothing, each with the state that it ran in. */
  private readonly idleRoutines = new Map<Statement, string>();
  /** Counts the statements that can change what a routine does. */
  private definitionCount = 0;

  constructor(parser: SqlParser) {
    this.parser = parser;
  }

  /** Returns an independent session in the same state. The journal must be empty, since it refers to this database. */
  fork(): Session {
    const database = cloneInstance(this.database);
    return cloneInstance(this, { database, timeline: this.timeline.fork(database) });
  }

  /** No rollback reaches into an earlier migration. */
  startMigration(index: number): void {
    this.migration = index;
    this.savepoints.clear();
    this.timeline.clearJournal();
  }

  /** Runs a migration, or a part of one that its tool applies and records on its own. */
  runUnit(isTransactional: boolean, run: () => void): void {
    this.inTransaction = false;
    if (isTransactional) this.begin();
    run();
    this.timeline.endMigration(this.migration);
  }

  begin(): void {
    this.inTransaction = true;
    this.savepoints.set(undefined, this.database.createCheckpoint());
  }

  commit(): void {
    this.timeline.commit(this.migration);
    this.savepoints.set(undefined, this.database.createCheckpoint());
  }

  /** The effects of a called function are reported at the call site, which is in the running migration. */
  private getReportedLocation(location: SourceLocation): SourceLocation {
    return this.calls.values().next().value?.location ?? location;
  }

  addWarning(warning: AnalysisWarning): void {
    if (OPAQUE_KINDS.includes(warning.kind) && !warning.isReportedOnce) {
      for (const name of warning.tables ?? [undefined]) this.database.untrackedTables.add(name);
    }
    this.warnings.push({
      ...warning,
      location: this.getReportedLocation(warning.location),
      migration: this.migration,
      lastTableId: this.database.lastId,
    });
  }

  addUnmodelledStatement(statement: UnmodelledStatement): void {
    this.unmodelledStatements.push({ ...statement, location: this.getReportedLocation(statement.location) });
  }

  /** Returns the known tables named in `text`, or undefined (any table) if there are none. */
  findTables(text: string): string[] | undefined {
    const tables = this.database.findTablesInText(text);
    return tables.length > 0 ? tables : undefined;
  }

  /** Pass `key` unless `message` comes from PostgreSQL's parser. */
  addError(location: SourceLocation, message: string, sql: string, key = message): void {
    this.errors.push({ location: this.getReportedLocation(location), key, message, migration: this.migration });
    const remedy = 'Correct the statement, so that the gate can follow it.';
    this.addWarning({
      kind: 'unparsed-sql',
      key: FINGERPRINT_KEYS.unparsedSql,
      location,
      tables: this.findTables(sql),
      cause: 'This statement does not parse',
      remedy,
    });
  }

  warnDynamicSql(location: SourceLocation, text: string): void {
    // Only a literal name after the keyword identifies the table.
    const target = /\b(?:alter|create|drop)\s+table\s+(?:if\s+(?:not\s+)?exists\s+|only\s+)*([\w".]+)\s/i.exec(
      text,
    )?.[1];
    const isNamed = target !== undefined || !/\btable\b/i.test(text);
    // A table that a later migration alters has survived the drop, with its columns unchanged.
    const isDropOnly = /^\W*(?:format\s*\(\W*)?drop\s+table\b/i.test(text) && !/;\s*[\w%]|;[\s']*\|\|/.test(text);
    if (isDropOnly) this.database.lastDroppableId = this.database.lastId;
    this.addWarning({
      isReportedOnce: isDropOnly,
      kind: 'dynamic-sql',
      key: FINGERPRINT_KEYS.dynamicSql,
      location,
      tables: isNamed ? this.findTables(target ?? text) : undefined,
      cause: 'This SQL is put together at run time, so its effect is unknown',
      remedy: 'Write changes to captured tables as plain statements, or check this one by hand.',
    });
  }

  /** Runs SQL inside a block or function, whose handlers may catch a `SqlRejection`. */
  runNested(script: Script): void {
    for (const parsed of this.parser.parseStatements(script.text)) {
      if (parsed.node) this.run(createStatement(script, parsed));
      else
        this.warnDynamicSql(
          createScriptLocation(script, () => parsed),
          script.text,
        );
    }
  }

  /** Throws `SqlRejection` if PostgreSQL would reject the statement. */
  run(statement: Statement): void {
    const { node } = statement;
    const { database, migration } = this;
    for (const effect of listUnmodelledEffects(database, statement)) this.addUnmodelledStatement(effect);
    if ('CreateFunctionStmt' in node) this.definitionCount++;
    if ('DoStmt' in node) new Procedure(this, statement).run();
    else if ('TransactionStmt' in node)
      this.applyTransactionCommand(node.TransactionStmt.kind, node.TransactionStmt.savepoint_name);
    else if ('VariableSetStmt' in node && node.VariableSetStmt.name === 'search_path') {
      this.setSearchPath((node.VariableSetStmt.args ?? []).map((arg) => getCastConstantText(arg) ?? ''));
    } else if (/^(Select|Insert|Update|Delete|Merge|Copy|Call)Stmt$/.test(Object.keys(node)[0] ?? ''))
      this.runQuery(statement);
    const createEdit = (location = statement.location) => ({
      location: this.getReportedLocation(location),
      statement: this.getReportedLocation(statement.location),
      migration,
    });
    applyDefinition({ database, statement, createEdit, addWarning: (warning) => this.addWarning(warning) }, node);
  }

  private applyTransactionCommand(kind: string | undefined, savepoint: string | undefined): void {
    if (kind === 'TRANS_STMT_BEGIN' || kind === 'TRANS_STMT_START') this.begin();
    else if (kind === 'TRANS_STMT_SAVEPOINT') this.savepoints.set(savepoint, this.database.createCheckpoint());
    else if (kind === 'TRANS_STMT_ROLLBACK_TO' || (kind === 'TRANS_STMT_ROLLBACK' && this.inTransaction)) {
      this.database.rollBack(this.savepoints.get(savepoint) ?? this.database.createCheckpoint());
      if (savepoint === undefined) this.timeline.discardWrites();
    }
    if (kind === 'TRANS_STMT_COMMIT' || kind === 'TRANS_STMT_ROLLBACK') this.inTransaction = false;
  }

  private setSearchPath(schemas: readonly string[]): void {
    const usable = schemas.filter((schema) => !['', '$user', 'pg_catalog'].includes(schema));
    this.database.searchPath = usable.length > 0 ? usable : ['public'];
  }

  private runQuery(statement: Statement): void {
    const { node } = statement;
    for (const relation of listWrittenRelations(node)) {
      const table = this.database.findTable(relation);
      if (table) this.timeline.addWrite(table, this.getReportedLocation(statement.location));
    }
    for (const call of [getNode('CallStmt', node)?.funccall ?? [], findDescendants('FuncCall', node)].flat()) {
      const segments = getStringValues(call.funcname);
      const [first, second = ''] = (call.args ?? []).map(getCastConstantText);
      const routine = this.database.find(this.database.routines, segments);
      if (routine) this.call(routine, statement);
      else if (segments.at(-1) === 'set_config' && first === 'search_path') this.setSearchPath(second.split(/[\s,"]+/));
      else if (TABLE_CHANGING_FUNCTIONS.test(segments.at(-1) ?? '') || 'CallStmt' in node) {
        this.warnDynamicSql(statement.location, getStatementText(statement));
      }
    }
  }

  private call(routine: Statement, caller: Statement): void {
    if (this.calls.size === 0) {
      this.callCount = 0;
      this.idleRoutines.clear();
    }
    const getStateKey = (): string => [this.database.writeCount, this.definitionCount, this.database.searchPath].join();
    const stateKey = getStateKey();
    if (this.calls.has(routine) || this.idleRoutines.get(routine) === stateKey) return;
    if (++this.callCount === MAX_CALLS_PER_STATEMENT + 1) this.warnCallLimit(caller.location);
    if (this.callCount > MAX_CALLS_PER_STATEMENT) return;
    this.calls.set(routine, caller);
    try {
      new Procedure(this, routine).run();
      if (getStateKey() === stateKey) this.idleRoutines.set(routine, stateKey);
    } finally {
      this.calls.delete(routine);
    }
  }

  private warnCallLimit(location: SourceLocation): void {
    this.addWarning({
      kind: 'call-limit',
      key: 'calls',
      location,
      cause: `This statement exceeds the limit of ${MAX_CALLS_PER_STATEMENT} nested function calls, and the later calls are not followed`,
      remedy: 'Write changes to captured tables as plain statements, or check this one by hand.',
    });
  }
}

function listWrittenRelations(node: Node) {
  const copy = getNode('CopyStmt', node);
  const writes = (['InsertStmt', 'UpdateStmt', 'DeleteStmt', 'MergeStmt'] as const).flatMap((kind) =>
    findDescendants(kind, node),
  );
  return [...writes, ...(copy?.is_from ? [copy] : [])].map(({ relation }) => relation);
}
