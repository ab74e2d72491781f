import type { Constraint } from 'libpg-query';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { getStringValues } from '../sql/nodes.js';
import { editColumn, requireColumn } from './columns.js';
import { type Database, SqlRejection } from './database.js';
import { addIndex, buildObjectName, dropIndex, renameIndex, setIndexes } from './indexes.js';
import { type Column, type Edit, formatQualifiedName, type Table } from './model.js';

export interface ConstraintOptions {
  readonly edit: Edit;
  /** The column whose definition contains the constraint. */
  readonly column?: string;
  /** False after ONLY. */
  readonly recurse: boolean;
}

export function addConstraint(
  database: Database,
  target: Table,
  constraint: Constraint,
  options: ConstraintOptions,
): void {
  const table = database.getLatest(target);
  const { contype, conname } = constraint;
  if (contype === 'CONSTR_PRIMARY' || contype === 'CONSTR_UNIQUE') addKey(database, table, constraint, options);
  else if (contype === 'CONSTR_NOTNULL') {
    editNullability(database, table, getStringValues(constraint.keys), options, {
      notNull: true,
      notNullConstraint: conname,
    });
  } else if (conname) database.putTable({ ...table, otherConstraints: [...table.otherConstraints, conname] });
}

function addKey(database: Database, table: Table, constraint: Constraint, options: ConstraintOptions): void {
  const { edit, column, recurse } = options;
  const existing = table.indexes.find(({ name }) => name === constraint.indexname);
  if (constraint.indexname && !existing) {
    throw new SqlRejection(
      'undefined_object',
      FINGERPRINT_KEYS.missingIndex(constraint.indexname),
      `No earlier migration creates the index "${constraint.indexname}"`,
      formatQualifiedName(table),
    );
  }
  const columns = existing?.columns ?? (column === undefined ? getStringValues(constraint.keys) : [column]);
  for (const name of columns) requireColumn(table, name);
  if (existing)
    database.putTable(
      setIndexes(
        table,
        table.indexes.filter((index) => index !== existing),
        edit,
      ),
    );
  const kind = constraint.contype === 'CONSTR_PRIMARY' ? 'primary' : 'unique';
  if (kind === 'primary') editNullability(database, database.getLatest(table), columns, options, { notNull: true });
  const name = constraint.conname ?? existing?.name;
  const included = existing?.included ?? getStringValues(constraint.including);
  const request = { name, kind, columns, included, filteredBy: [], hasExpressions: false, isConstraint: true } as const;
  addIndex(database, table, request, edit, recurse);
}

function editNullability(
  database: Database,
  table: Table,
  columns: readonly string[],
  { edit, recurse }: ConstraintOptions,
  changes: Partial<Column>,
): void {
  for (const member of recurse ? database.listWithDescendants(table) : [table]) {
    database.putTable(columns.reduce((edited, name) => editColumn(edited, name, 'nullability', edit, changes), member));
  }
}

/** An unknown `name` is a CHECK or FOREIGN KEY constraint, which Debezium ignores. */
export function dropConstraint(database: Database, table: Table, name: string, options: ConstraintOptions): void {
  const index = table.indexes.find((index) => index.isConstraint && index.name === name);
  const column = table.columns.find(
    (column) =>
      column.notNull && name === (column.notNullConstraint ?? buildObjectName(table.name, column.name, 'not_null')),
  );
  if (index) dropIndex(database, table, index, options.edit);
  else if (column && !table.otherConstraints.includes(name)) {
    editNullability(database, table, [column.name], options, { notNull: false });
  } else database.putTable({ ...table, otherConstraints: table.otherConstraints.filter((other) => other !== name) });
}

export function renameConstraint(database: Database, table: Table, from: string, to: string, edit: Edit): void {
  const index = table.indexes.find(({ name }) => name === from);
  if (index) renameIndex(database, table, index, to, edit);
  else
    database.putTable({
      ...table,
      otherConstraints: table.otherConstraints.map((name) => (name === from ? to : name)),
    });
}
