import type { A_Const, FuncCall, Node, TypeCast } from 'libpg-query';
import { getNode, getStringValues } from '../sql/nodes.js';
import type { Database } from './database.js';
import { canonicaliseLiteral, formatDecimal, parseDecimal } from './literals.js';
import type { ColumnType } from './model.js';
import { createBuiltInType, formatSqlType, quoteIdentifier, resolveType } from './type-names.js';

const TEXT = createBuiltInType('text');

/** Functions whose names are keywords, which the catalog prints in quotes when they are called in the ordinary way. */
const QUOTED_FUNCTIONS = /^(left|right|substring|overlay|position|extract|current_schema|timestamp|time|interval)$/;

/**
 * A column's default as `pg_get_expr` prints it. Debezium does not evaluate that text: it looks at whether it starts
 * like a call, and otherwise takes its first quoted literal. So brackets, quotes and casts must be exact, while the
 * inside of a call need not be.
 */
export function formatDefaultExpression(
  database: Database,
  node: Node | undefined,
  type: ColumnType,
): string | undefined {
  return node === undefined || isNull(node) ? undefined : printExpression(database, node, type);
}

function isNull(node: Node | undefined): boolean {
  const cast = getNode('TypeCast', node);
  return cast ? isNull(cast.arg) : getNode('A_Const', node)?.isnull === true;
}

function printExpression(database: Database, node: Node | undefined, type = TEXT): string {
  if (!node) return '';
  const printList = (nodes: readonly Node[] = [], separator = ', '): string =>
    nodes.map((item) => printExpression(database, item)).join(separator);
  if ('A_Const' in node) return printConstant(node.A_Const, type);
  if ('TypeCast' in node) return printCast(database, node.TypeCast);
  if ('FuncCall' in node) return printCall(database, node.FuncCall);
  if ('SQLValueFunction' in node) {
    const { op = '', typmod = 0 } = node.SQLValueFunction;
    return op.replace('SVFOP_', '').replace(/_N$/, `(${typmod})`);
  }
  if ('A_Expr' in node) {
    const { kind, name, lexpr, rexpr } = node.A_Expr;
    if (kind === 'AEXPR_NULLIF')
      return `NULLIF(${printExpression(database, lexpr)}, ${printExpression(database, rexpr)})`;
    return `(${[printExpression(database, lexpr), ...getStringValues(name), printExpression(database, rexpr)].join(' ').trim()})`;
  }
  if ('CoalesceExpr' in node) return `COALESCE(${printList(node.CoalesceExpr.args)})`;
  if ('MinMaxExpr' in node) return `${node.MinMaxExpr.op?.slice(3)}(${printList(node.MinMaxExpr.args)})`;
  if ('A_ArrayExpr' in node) return `ARRAY[${printList(node.A_ArrayExpr.elements)}]`;
  if ('CollateClause' in node) return `(${printExpression(database, node.CollateClause.arg, type)} COLLATE)`;
  if ('BoolExpr' in node) {
    const { boolop = '', args } = node.BoolExpr;
    return boolop === 'NOT_EXPR'
      ? `(NOT ${printList(args)})`
      : `(${printList(args, ` ${boolop.replace('_EXPR', '')} `)})`;
  }
  return '(expression)';
}

function printConstant({ sval, ival, fval, boolval, bsval }: A_Const, type: ColumnType): string {
  if (boolval) return String(boolval.boolval === true);
  if (sval) return quoteConstant(canonicaliseLiteral(sval.sval ?? '', type), type);
  if (bsval) return quoteConstant(toBitString(bsval.bsval ?? 'b'), createBuiltInType('bit'));
  if (ival) return quoteConstant(String(ival.ival ?? 0), createBuiltInType('int4'));
  const number = parseDecimal(fval?.fval?.replaceAll('_', '') ?? '');
  return number ? quoteConstant(formatDecimal(number), createBuiltInType(inferNumberType(fval?.fval ?? ''))) : 'NULL';
}

function inferNumberType(literal: string): string {
  return /^-?\d{1,18}$/.test(literal) ? 'int8' : 'numeric';
}

function toBitString(literal: string): string {
  const digits = literal.slice(1);
  if (literal.startsWith('b')) return digits;
  return [...digits].map((digit) => Number.parseInt(digit, 16).toString(2).padStart(4, '0')).join('');
}

/** Only the constants that read back as the same type are printed bare. */
function quoteConstant(text: string, type: ColumnType): string {
  const bare = { bool: /^(true|false)$/, int4: /^\d+$/, numeric: /^\d+\.\d+$/ }[type.name];
  if (!type.isArray && bare instanceof RegExp && bare.test(text)) return text;
  return `'${text.replaceAll("'", "''")}'::${formatSqlType({ ...type, modifiers: [] })}`;
}

/** The result types of the functions that defaults often cast. A cast to the same type is not printed. */
function inferResultType(node: Node | undefined): string | undefined {
  const constant = getNode('A_Const', node);
  if (constant?.fval) return inferNumberType(constant.fval.fval ?? '');
  if (constant) return (constant.ival && 'int4') ?? (constant.boolval && 'bool') ?? (constant.bsval && 'bit');
  const keyword = getNode('SQLValueFunction', node)?.op;
  if (keyword === 'SVFOP_CURRENT_DATE') return 'date';
  if (keyword === 'SVFOP_CURRENT_TIMESTAMP') return 'timestamptz';
  return keyword === 'SVFOP_LOCALTIMESTAMP' ? 'timestamp' : undefined;
}

function printCast(database: Database, { arg, typeName }: TypeCast): string {
  const type = resolveType(database, typeName);
  if (getNode('A_Const', arg)?.sval) return printExpression(database, arg, type);
  const inner = getNode('TypeCast', arg);
  const innerType = inner ? resolveType(database, inner.typeName).name : inferResultType(arg);
  if (innerType !== type.name) return `(${printExpression(database, arg)})::${formatSqlType(type)}`;
  return printExpression(database, arg) + (type.modifiers.length > 0 ? `::${formatSqlType(type)}` : '');
}

function printCall(database: Database, { funcname, args = [], funcformat }: FuncCall): string {
  const segments = getStringValues(funcname).filter((segment) => segment !== 'pg_catalog');
  const printed = args.map((arg) => printExpression(database, arg));
  const isSqlSyntax = funcformat === 'COERCE_SQL_SYNTAX';
  if (isSqlSyntax && segments[0] === 'timezone') return `(${printed.at(-1)} AT TIME ZONE ${printed[0]})`;
  const name = segments.map((segment) =>
    !isSqlSyntax && QUOTED_FUNCTIONS.test(segment) ? `"${segment}"` : quoteIdentifier(segment),
  );
  return `${name.join('.')}(${printed.join(', ')})`;
}
