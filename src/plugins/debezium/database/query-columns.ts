import type { Node, ResTarget } from 'libpg-query';
import { filterNodes, getNode, getStringValues } from '../sql/nodes.js';
import type { Database } from './database.js';
import type { Column, Table } from './model.js';
import { resolveType } from './type-names.js';

type ResultColumn = Pick<Column, 'name' | 'type'>;

/** Supports queries that select columns and casts from known tables. Returns undefined for any other query. */
export function inferResultColumns(database: Database, query: Node | undefined): ResultColumn[] | undefined {
  const select = getNode('SelectStmt', query);
  if (!select?.targetList || select.withClause) return undefined;
  const sources = (select.fromClause ?? []).flatMap((item) => listSources(database, item));
  const columns = filterNodes('ResTarget', select.targetList).flatMap((target) =>
    resolveTargetColumns(database, target, sources),
  );
  return columns.every((column) => column !== undefined) ? columns : undefined;
}

interface Source {
  readonly alias?: string;
  /** Undefined for a subquery, a function or an unknown table. */
  readonly table?: Table;
}

function listSources(database: Database, item: Node | undefined): Source[] {
  const join = getNode('JoinExpr', item);
  if (join && !join.usingClause && !join.isNatural)
    return [join.larg, join.rarg].flatMap((operand) => listSources(database, operand));
  const relation = getNode('RangeVar', item);
  return [
    relation ? { alias: relation.alias?.aliasname ?? relation.relname, table: database.findTable(relation) } : {},
  ];
}

function resolveTargetColumns(
  database: Database,
  target: ResTarget,
  sources: readonly Source[],
): (ResultColumn | undefined)[] {
  const cast = getNode('TypeCast', target.val);
  const fields = getNode('ColumnRef', cast?.arg ?? target.val)?.fields;
  const segments = getStringValues(fields);
  if (cast) {
    const type = resolveType(database, cast.typeName);
    return [{ name: target.name ?? segments.at(-1) ?? type.name, type }];
  }
  const isStar = getNode('A_Star', fields?.at(-1)) !== undefined;
  const alias = segments.at(isStar ? -1 : -2);
  const named = sources.filter((source) => alias === undefined || source.alias === alias);
  if (isStar)
    return named.length > 0
      ? named.flatMap(({ table }): readonly (Column | undefined)[] => table?.columns ?? [undefined])
      : [undefined];
  const column = named.flatMap(({ table }) => table?.columns ?? []).find(({ name }) => name === segments.at(-1));
  return [column && { name: target.name ?? column.name, type: column.type }];
}
