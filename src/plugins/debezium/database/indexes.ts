import type { IndexStmt } from 'libpg-query';
import { FINGERPRINT_KEYS } from '../fingerprint-keys.js';
import { filterNodes, findDescendants, getNode, getStringValues } from '../sql/nodes.js';
import type { StatementContext } from './context.js';
import { type Database, SqlRejection } from './database.js';
import { type Edit, formatQualifiedName, getKeyColumns, hasSameItems, type Index, type Table } from './model.js';

const MAX_NAME_LENGTH = 63;

/** An index whose name PostgreSQL may have to choose, from `nameSegments` or else from its columns. */
export type IndexRequest = Omit<Index, 'name'> & { readonly name?: string; readonly nameSegments?: readonly string[] };

export function setIndexes(table: Table, indexes: readonly Index[], edit: Edit): Table {
  const changed = { ...table, indexes };
  return hasSameItems(getKeyColumns(table), getKeyColumns(changed)) ? changed : { ...changed, keyEdit: edit };
}

export function findIndex(database: Database, segments: readonly string[]): { table: Table; index: Index } | undefined {
  if (!database.usedIndexNames.has(segments.at(-1) ?? '')) return undefined;
  const candidates = database.listCandidateNames(segments);
  for (const table of database.tables.values()) {
    const index = table.indexes.find(({ name }) => name === segments.at(-1));
    if (index && candidates.includes(`${table.schema}.${index.name}`)) return { table, index };
  }
  return undefined;
}

function isEquivalentIndex(a: IndexRequest, b: IndexRequest): boolean {
  return a.kind === b.kind && a.hasExpressions === b.hasExpressions && hasSameItems(a.columns, b.columns);
}

/** Adds an index to a table, and to each partition without an equivalent index. */
export function addIndex(database: Database, target: Table, request: IndexRequest, edit: Edit, recurse = true): void {
  const table = database.getLatest(target);
  if (request.kind === 'primary' && table.indexes.some(({ kind }) => kind === 'primary')) {
    throw new SqlRejection(
      'invalid_table_definition',
      FINGERPRINT_KEYS.duplicatePrimaryKey(formatQualifiedName(table)),
      `${formatQualifiedName(table)} already has a primary key`,
      formatQualifiedName(table),
    );
  }
  if (request.kind !== 'plain' && table.indexes.some(({ name }) => name === request.name)) {
    throw new SqlRejection(
      'duplicate_table',
      FINGERPRINT_KEYS.duplicateIndex(formatQualifiedName(table), request.name),
      `${formatQualifiedName(table)} already has an index "${request.name}"`,
      formatQualifiedName(table),
    );
  }
  const index = { ...request, name: request.name ?? chooseName(database, table, request) };
  database.putTable(setIndexes(table, [...table.indexes, index], edit));
  if (recurse && table.isPartitioned)
    for (const child of database.listChildren(table)) copyIndex(database, child, index, edit);
}

export function copyIndex(database: Database, table: Table, index: Index, edit: Edit): void {
  if (database.getLatest(table).indexes.some((other) => isEquivalentIndex(other, index))) return;
  addIndex(database, table, { ...index, name: undefined }, edit);
}

export function dropIndex(database: Database, table: Table, index: Index, edit: Edit): void {
  for (const member of table.isPartitioned ? database.listWithDescendants(table) : [table]) {
    const dropped = member === table ? index : member.indexes.find((other) => isEquivalentIndex(other, index));
    const remainingIndexes = member.indexes.filter((other) => other !== dropped);
    database.putTable(setIndexes(member, remainingIndexes, edit));
  }
}

export function renameIndex(database: Database, table: Table, index: Index, name: string, edit: Edit): void {
  const indexes = table.indexes.map((other) => (other === index ? { ...index, name } : other));
  database.putTable(setIndexes(table, indexes, edit));
  const identity = database.replicaIdentities.get(String(table.id));
  if (identity?.indexName === index.name) database.putReplicaIdentity(table, { ...identity, indexName: name });
}

export function createIndex({ database, createEdit }: StatementContext, statement: IndexStmt): void {
  const table = database.findTable(statement.relation);
  if (!table || (statement.if_not_exists && findIndex(database, [table.schema, statement.idxname ?? '']))) return;
  const elements = filterNodes('IndexElem', statement.indexParams);
  const included = filterNodes('IndexElem', statement.indexIncludingParams).map(({ name }) => name ?? '');
  const plainNames = elements.map(
    ({ name, expr }) => name ?? getStringValues(getNode('ColumnRef', expr)?.fields).at(-1),
  );
  const request: IndexRequest = {
    name: statement.idxname,
    nameSegments: [
      ...elements.map(
        ({ expr }, elementIndex) =>
          plainNames[elementIndex] ?? getStringValues(getNode('FuncCall', expr)?.funcname).at(-1) ?? 'expr',
      ),
      ...included,
    ],
    kind: statement.unique ? 'unique' : 'plain',
    columns: elements.flatMap(({ name, expr }) => name ?? listReferencedColumns(expr)),
    included,
    filteredBy: listReferencedColumns(statement.whereClause),
    hasExpressions: plainNames.includes(undefined),
    isConstraint: false,
  };
  addIndex(database, table, request, createEdit(), statement.relation?.inh === true);
}

function listReferencedColumns(expression: unknown): string[] {
  return findDescendants('ColumnRef', expression).flatMap(({ fields }) => getStringValues(fields).slice(-1));
}

/** PostgreSQL's name for an unnamed index. A later migration may drop the index by it. */
function chooseName(database: Database, table: Table, request: IndexRequest): string {
  const isPrimary = request.kind === 'primary';
  const label = isPrimary ? 'pkey' : request.isConstraint ? 'key' : 'idx';
  const columns = isPrimary ? '' : (request.nameSegments ?? [...request.columns, ...request.included]).join('_');
  for (let attempt = 0; ; attempt++) {
    const name = buildObjectName(table.name, columns, label + (attempt || ''));
    if (!findIndex(database, [table.schema, name])) return name;
  }
}

/** Joins the arguments, truncating the longer of `table` and `columns` until the name fits. */
export function buildObjectName(table: string, columns: string, label: string): string {
  const maxLength = MAX_NAME_LENGTH - label.length - (columns ? 2 : 1);
  let [first, second] = [table.length, columns.length];
  while (first + second > maxLength) {
    if (first > second) first--;
    else second--;
  }
  return [table.slice(0, first), columns.slice(0, second), label].filter(Boolean).join('_');
}
