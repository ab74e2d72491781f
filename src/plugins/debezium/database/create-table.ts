import type { Constraint, CreateStmt, IntoClause, Node, RangeVar, TableLikeClause } from 'libpg-query';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { filterNodes, getNode, getStringValues } from '../sql/nodes.js';
import { copyColumn, createColumn, defineColumn, listConstraints } from './columns.js';
import { addConstraint } from './constraints.js';
import type { StatementContext } from './context.js';
import { getRelationNameSegments, SqlRejection } from './database.js';
import { copyIndex } from './indexes.js';
import { type Column, findColumn, formatQualifiedName, hasSameItems, type Table } from './model.js';
import { inferResultColumns } from './query-columns.js';

/** The bits of `TableLikeClause.options`. */
const LIKE = { defaults: 1 << 3, generated: 1 << 4, identity: 1 << 5, indexes: 1 << 6 };

/** Returns undefined if the table exists and `ifNotExists` is set. */
function createEmptyTable(
  context: StatementContext,
  relation: RangeVar | undefined,
  ifNotExists = false,
): Table | undefined {
  const { database } = context;
  const persistence =
    relation?.relpersistence === 't' ? 'temporary' : relation?.relpersistence === 'u' ? 'unlogged' : 'logged';
  const name = database.qualify(getRelationNameSegments(relation), persistence === 'temporary');
  const existing = database.tables.get(formatQualifiedName(name));
  if (persistence !== 'temporary' && existing) {
    if (ifNotExists && existing.id <= database.lastDroppableId) {
      context.addWarning({
        kind: 'conditional-sql',
        key: 'recreated',
        location: context.statement.location,
        tables: [formatQualifiedName(name)],
        cause: 'Earlier dynamic SQL may have dropped this table, and it is checked as if it still existed',
        remedy: 'Drop the table with a plain statement before this one, or check it by hand.',
      });
    }
    if (ifNotExists) return undefined;
    throw new SqlRejection(
      'duplicate_table',
      FINGERPRINT_KEYS.duplicateTable(formatQualifiedName(name)),
      `The table ${formatQualifiedName(name)} already exists`,
      formatQualifiedName(name),
    );
  }
  const edit = context.createEdit();
  return {
    schema: name.schema,
    name: name.name,
    id: database.allocateId(),
    persistence,
    oldNames: [],
    columns: [],
    droppedColumns: [],
    indexes: [],
    otherConstraints: [],
    parents: [],
    isPartitioned: false,
    isPartition: false,
    created: edit,
    keyEdit: edit,
    identityEdit: edit,
  };
}

function upsertColumn(table: Table, column: Column): Table {
  const columns = findColumn(table, column.name)
    ? table.columns.map((existing) => (existing.name === column.name ? column : existing))
    : [...table.columns, column];
  return { ...table, columns };
}

export function createTable(context: StatementContext, create: CreateStmt): void {
  const { database, statement } = context;
  const empty = createEmptyTable(context, create.relation, create.if_not_exists);
  if (!empty) return;
  const requireSource = (relation: RangeVar | undefined): Table => {
    const source = database.findTable(relation);
    if (source) return source;
    throw new SqlRejection(
      'undefined_table',
      FINGERPRINT_KEYS.missingTable(relation?.relname),
      `No earlier migration creates the table ${relation?.relname}`,
      formatQualifiedName(empty),
    );
  };
  if (create.ofTypename)
    throw new SqlRejection(
      'unsupported',
      FINGERPRINT_KEYS.typedTable,
      'The table takes its columns from a type',
      formatQualifiedName(empty),
    );
  const parents = filterNodes('RangeVar', create.inhRelations).map(requireSource);
  let table = inheritColumns({ ...empty, isPartitioned: !!create.partspec, isPartition: !!create.partbound }, parents);
  const copiedIndexes = table.isPartition ? parents.flatMap(({ indexes }) => indexes) : [];
  for (const element of create.tableElts ?? []) {
    const definition = getNode('ColumnDef', element);
    const like = getNode('TableLikeClause', element);
    if (definition) {
      const edit = context.createEdit(statement.locateElement(definition.location));
      table = upsertColumn(
        table,
        defineColumn(context, table, definition, edit, findColumn(table, definition.colname)),
      );
    } else if (like) {
      const source = requireSource(like.relation);
      table = source.columns.map((column) => copyLikeColumn(column, like, empty)).reduce(upsertColumn, table);
      if ((like.options ?? 0) & LIKE.indexes) copiedIndexes.push(...source.indexes);
    }
  }
  database.putTable(table);
  for (const { constraint, column, location } of listDistinctConstraints(create.tableElts ?? [])) {
    addConstraint(database, table, constraint, {
      column,
      edit: context.createEdit(statement.locateElement(location)),
      recurse: false,
    });
  }
  for (const index of copiedIndexes) copyIndex(database, table, index, table.created);
}

function inheritColumns(table: Table, parents: readonly Table[]): Table {
  let result: Table = { ...table, parents: parents.map(({ id }) => id) };
  for (const column of parents.flatMap(({ columns }) => columns)) {
    const existingColumn = findColumn(result, column.name);
    result = upsertColumn(result, {
      ...copyColumn(column, table.created),
      inherited: true,
      notNull: column.notNull || existingColumn?.notNull === true,
      default: existingColumn?.default ?? column.default,
    });
  }
  return result;
}

function copyLikeColumn(column: Column, { options = 0 }: TableLikeClause, table: Table): Column {
  const keepsGenerated = options & (column.generated === 'identity' ? LIKE.identity : LIKE.generated);
  return {
    ...copyColumn(column, table.created),
    inherited: false,
    default: options & LIKE.defaults ? column.default : undefined,
    generated: keepsGenerated ? column.generated : undefined,
  };
}

interface LocatedConstraint {
  readonly constraint: Constraint;
  readonly column?: string;
  readonly location?: number;
}

/** The table's constraints. PostgreSQL makes one index for keys on the same columns, and prefers the primary key. */
function listDistinctConstraints(elements: readonly Node[]): LocatedConstraint[] {
  const all = elements.flatMap((element): LocatedConstraint[] => {
    const definition = getNode('ColumnDef', element);
    if (!definition)
      return filterNodes('Constraint', [element]).map((constraint) => ({ constraint, location: constraint.location }));
    return listConstraints(definition).map((constraint) => ({
      constraint,
      column: definition.colname,
      location: definition.location,
    }));
  });
  const filterByType = (type: string): LocatedConstraint[] =>
    all.filter(({ constraint }) => constraint.contype === type);
  const keys = [...filterByType('CONSTR_PRIMARY'), ...filterByType('CONSTR_UNIQUE')];
  const listConstraintColumns = ({ constraint, column }: LocatedConstraint): string[] =>
    column === undefined ? getStringValues([...(constraint.keys ?? []), ...(constraint.including ?? [])]) : [column];
  const isDuplicate = (key: LocatedConstraint): boolean =>
    keys.find((other) => hasSameItems(listConstraintColumns(other), listConstraintColumns(key))) !== key;
  return all.filter((constraint) => !keys.includes(constraint) || !isDuplicate(constraint));
}

/** CREATE TABLE AS and SELECT INTO. The new columns have no constraints and no defaults. */
export function createTableAs(
  context: StatementContext,
  into: IntoClause,
  query: Node | undefined,
  ifNotExists = false,
): void {
  const table = createEmptyTable(context, into.rel, ifNotExists);
  if (!table) return;
  const results = inferResultColumns(context.database, query);
  const names = getStringValues(into.colNames);
  const columns = (results ?? []).map(({ name, type }, index) =>
    createColumn(names[index] ?? name, type, table.created),
  );
  context.database.putTable({ ...table, columns });
  if (results || table.persistence === 'temporary') return;
  context.addWarning({
    kind: 'dynamic-sql',
    key: FINGERPRINT_KEYS.untypedQuery,
    location: context.statement.location,
    tables: [formatQualifiedName(table)],
    cause: 'The table takes its columns from a query whose types only a database can work out',
    remedy: 'Declare the columns with CREATE TABLE and fill them with INSERT, or cast each column of the query.',
  });
}
