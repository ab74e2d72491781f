import type { ColumnDef, Constraint, TypeName } from 'libpg-query';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { filterNodes, getStringValues } from '../sql/nodes.js';
import type { StatementContext } from './context.js';
import { SqlRejection } from './database.js';
import { formatDefaultExpression } from './default-text.js';
import { setIndexes } from './indexes.js';
import {
  type Column,
  type ColumnAspect,
  type ColumnType,
  type Edit,
  findColumn,
  formatQualifiedName,
  type Table,
} from './model.js';
import { createBuiltInType, formatSqlType, isKnownType, resolveType } from './type-names.js';

const SERIALS = new Map([
  ['smallserial', 'int2'],
  ['serial2', 'int2'],
  ['serial', 'int4'],
  ['serial4', 'int4'],
  ['bigserial', 'int8'],
  ['serial8', 'int8'],
]);

export function createColumn(name: string, type: ColumnType, edit: Edit): Column {
  return { name, type, notNull: false, oldNames: [], added: edit, edits: {}, lastEdit: edit };
}

/** Copies `column` into a new table. */
export function copyColumn(column: Column, edit: Edit): Column {
  return { ...column, oldNames: [], added: edit, edits: {}, lastEdit: edit };
}

/** Adds an analysis warning if the type is undefined. */
export function resolveColumnType(
  context: StatementContext,
  table: Table,
  typeName: TypeName | undefined,
  edit: Edit,
): ColumnType {
  const type = resolveType(context.database, typeName);
  if (!isKnownType(type)) {
    context.addWarning({
      kind: 'unknown-object',
      key: FINGERPRINT_KEYS.missingType(formatSqlType(type)),
      location: edit.location,
      tables: [formatQualifiedName(table)],
      cause: `No earlier migration creates the type ${formatSqlType(type)}`,
      remedy:
        'Add the file that creates the type to `migrations`. Until then the column counts as one that Debezium leaves out.',
    });
  }
  return type;
}

/** Builds the column for `definition`. `inherited` is the same-name column that it extends. */
export function defineColumn(
  context: StatementContext,
  table: Table,
  definition: ColumnDef,
  edit: Edit,
  inherited?: Column,
): Column {
  const name = definition.colname ?? '';
  const serial = SERIALS.get(getStringValues(definition.typeName?.names).at(-1) ?? '');
  let column: Column;
  if (serial) {
    const sequence = `nextval('${table.name}_${name}_seq'::regclass)`;
    column = { ...createColumn(name, createBuiltInType(serial), edit), notNull: true, default: sequence };
  } else if (inherited) column = { ...copyColumn(inherited, edit), inherited: table.isPartition };
  else column = createColumn(name, resolveColumnType(context, table, definition.typeName, edit), edit);
  for (const constraint of listConstraints(definition))
    column = { ...column, ...getConstraintEffect(context, constraint, column) };
  return column;
}

export function listConstraints(definition: ColumnDef): Constraint[] {
  return filterNodes('Constraint', definition.constraints);
}

function getConstraintEffect(
  { database }: StatementContext,
  constraint: Constraint,
  { type }: Column,
): Partial<Column> {
  switch (constraint.contype) {
    case 'CONSTR_NOTNULL':
      return { notNull: true, notNullConstraint: constraint.conname };
    case 'CONSTR_DEFAULT':
      return { default: formatDefaultExpression(database, constraint.raw_expr, type) };
    case 'CONSTR_IDENTITY':
      return { notNull: true, generated: 'identity' };
    case 'CONSTR_GENERATED':
      return { generated: 'expression' };
    default:
      return {};
  }
}

export function requireColumn(table: Table, name: string | undefined): Column {
  const column = findColumn(table, name);
  if (column) return column;
  throw new SqlRejection(
    'undefined_column',
    FINGERPRINT_KEYS.missingColumn(formatQualifiedName(table), name),
    `No earlier migration gives ${formatQualifiedName(table)} a column "${name}"`,
    formatQualifiedName(table),
  );
}

export function rejectDuplicateColumn(table: Table, name: string | undefined): void {
  if (!findColumn(table, name)) return;
  throw new SqlRejection(
    'duplicate_column',
    FINGERPRINT_KEYS.duplicateColumn(formatQualifiedName(table), name),
    `${formatQualifiedName(table)} already has a column "${name}"`,
    formatQualifiedName(table),
  );
}

/** Changes one aspect of a column. An edit that changes nothing leaves the table as it is. */
export function editColumn(
  table: Table,
  name: string | undefined,
  aspect: ColumnAspect,
  edit: Edit,
  changes: Partial<Column>,
): Table {
  const column = requireColumn(table, name);
  if (Object.entries(changes).every(([key, value]) => column[key as keyof Column] === value)) return table;
  const edited = { ...column, ...changes, edits: { ...column.edits, [aspect]: edit }, lastEdit: edit };
  return {
    ...table,
    columns: table.columns.map((existing) => (existing === column ? edited : existing)),
  };
}

export function renameColumn(table: Table, from: string, to: string, edit: Edit): Table {
  const { oldNames } = requireColumn(table, from);
  rejectDuplicateColumn(table, to);
  const renameAll = (names: readonly string[]): string[] => names.map((name) => (name === from ? to : name));
  const indexes = table.indexes.map((index) => ({
    ...index,
    columns: renameAll(index.columns),
    included: renameAll(index.included),
    filteredBy: renameAll(index.filteredBy),
  }));
  return setIndexes(editColumn(table, from, 'name', edit, { name: to, oldNames: [...oldNames, from] }), indexes, edit);
}

/** Also drops the indexes that use `column`. */
export function dropColumn(table: Table, column: Column, edit: Edit): Table {
  const columns = table.columns.filter(({ name }) => name !== column.name);
  const indexes = table.indexes.filter(
    (index) => ![...index.columns, ...index.included, ...index.filteredBy].includes(column.name),
  );
  return setIndexes({ ...table, columns, droppedColumns: [...table.droppedColumns, { column, edit }] }, indexes, edit);
}
