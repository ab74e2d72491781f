import { isDeepStrictEqual } from 'node:util';
import { createLocation } from '../../model/source.js';
import { findTablesInCode } from './database/code-migration.js';
import type { Database } from './database/database.js';
import { type MigrationWarning, Session, type SqlParseError } from './database/session.js';
import type { UnmodelledStatement } from './database/statement-coverage.js';
import type { TableState } from './database/timeline.js';
import { FINGERPRINT_KEYS } from './fingerprint-keys.js';
import { runChangeSet } from './liquibase/run-change-set.js';
import type { Migration, MigrationOptions } from './migrations/migration.js';
import { runScript } from './migrations/run-script.js';
import { listUpSections } from './migrations/up-sections.js';
import type { SqlParser } from './sql/parser.js';
import { createFileScript } from './sql/script.js';

/** The result of applying the migrations to an empty database. */
export interface DatabaseHistory {
  readonly migrations: readonly Migration[];
  /** The state after the last migration. */
  readonly database: Database;
  /** By `schema.table`, oldest first. */
  readonly states: ReadonlyMap<string, readonly TableState[]>;
  readonly warnings: readonly MigrationWarning[];
  readonly errors: readonly SqlParseError[];
  readonly unmodelledStatements: readonly UnmodelledStatement[];
  /** The session after the last migration. Only its forks run further migrations. */
  readonly session: Session;
}

/** `earlier` is a history under the same `options`. If `migrations` starts with its migrations, they do not run again. */
export function foldMigrations(
  migrations: readonly Migration[],
  parser: SqlParser,
  options: MigrationOptions,
  earlier?: DatabaseHistory,
): DatabaseHistory {
  const isPrefix = earlier?.migrations.every((migration, index) => isSameMigration(migration, migrations[index]));
  const prefix = isPrefix ? earlier : undefined;
  const session = prefix?.session.fork() ?? new Session(parser);
  for (const [index, migration] of migrations.entries()) {
    if (index < (prefix?.migrations.length ?? 0)) continue;
    session.startMigration(index);
    session.database.searchPath = [...new Set([options.schema, 'public'])];
    runMigration(session, migration, options);
  }
  session.timeline.clearJournal();
  const { database, timeline, warnings, errors, unmodelledStatements } = session;
  return { migrations, database, states: timeline.states, warnings, errors, unmodelledStatements, session };
}

/** Whether `runMigration` has the same inputs. A changeset or a warning also depends on other files. */
function isSameMigration({ source, tool, body }: Migration, other: Migration | undefined): boolean {
  const isSelfContained = body.kind === 'sql' || body.kind === 'code';
  return isSelfContained && source === other?.source && tool === other.tool && isDeepStrictEqual(body, other.body);
}

function runMigration(session: Session, { source, tool, body }: Migration, options: MigrationOptions): void {
  if (source.unreadable) {
    session.addError(createLocation(source), source.unreadable.cause, '', FINGERPRINT_KEYS.oversizedMigration);
  } else if (body.kind === 'code') {
    session.addWarning({
      kind: 'code-migration',
      key: FINGERPRINT_KEYS.codeMigration,
      location: createLocation(source),
      tables: findTablesInCode(session.database, source.text),
      cause: 'This migration is not written in SQL, so its effect is unknown',
      remedy: 'Move its changes to captured tables into a SQL migration, or check them by hand.',
    });
  } else if (body.kind === 'unchecked') session.addWarning(body.warning);
  else if (body.kind === 'change-set') runChangeSet(session, body.changeSet, options);
  else {
    for (const { start, end, transactional } of listUpSections(source, tool)) {
      const script = createFileScript(source, source.text.slice(start, end), start);
      session.runUnit(transactional && body.transactional, () => runScript(session, script, options));
    }
  }
}
