import type { TypeName } from 'libpg-query';
import { getConstantText, getStringValues } from '../sql/nodes.js';
import type { Database } from './database.js';
import type { ColumnType } from './model.js';

/** PostgreSQL's own types, and those of the extensions in common use. */
const KNOWN_TYPES = new Set(
  `bool int2 int4 int8 oid float4 float8 numeric money text varchar bpchar char name bytea bit varbit uuid json jsonb
  jsonpath xml date time timetz timestamp timestamptz interval inet cidr macaddr macaddr8 int4range int8range numrange
  tsrange tstzrange daterange int4multirange int8multirange nummultirange tsmultirange tstzmultirange datemultirange
  point line lseg box path polygon circle tsvector tsquery pg_lsn pg_snapshot txid_snapshot xid xid8 cid tid regclass
  regtype regproc regprocedure regconfig regrole regnamespace regoper regoperator regdictionary refcursor aclitem
  citext hstore ltree lquery cube isbn geometry geography vector halfvec sparsevec`.split(/\s+/),
);

const SQL_NAMES: Readonly<Record<string, string>> = {
  bool: 'boolean',
  int2: 'smallint',
  int4: 'integer',
  int8: 'bigint',
  float4: 'real',
  float8: 'double precision',
  bpchar: 'char',
};

export function createBuiltInType(name: string): ColumnType {
  return { name, modifiers: [], isArray: false };
}

export function resolveType(database: Database, typeName: TypeName | undefined): ColumnType {
  const segments = getStringValues(typeName?.names);
  const typeText = segments.at(-1) ?? '';
  // The catalog's name for an array of text is `_text`, and SQL may use it.
  const isCatalogArray = typeText.startsWith('_') && KNOWN_TYPES.has(typeText.slice(1));
  const name = isCatalogArray ? typeText.slice(1) : typeText;
  const modifiers = (typeName?.typmods ?? []).map((node) => Number(getConstantText(node))).filter(Number.isInteger);
  const type = { name, modifiers, isArray: isCatalogArray || typeName?.arrayBounds !== undefined };
  if (KNOWN_TYPES.has(name) && (segments.length === 1 || segments[0] === 'pg_catalog')) return type;
  const rowType = database.find(database.tables, segments);
  const definition =
    database.find(database.types, segments) ?? (rowType && { kind: 'other' as const, schema: rowType.schema, name });
  return definition ? { ...type, definition } : type;
}

export function isKnownType({ name, definition }: ColumnType): boolean {
  return definition !== undefined || KNOWN_TYPES.has(name);
}

// FROZEN: this type notation is hashed into fingerprints.
/** Formats the type with its conventional SQL name. */
export function formatSqlType({ name, modifiers, isArray, definition }: ColumnType): string {
  const typeText = definition ? quoteIdentifier(name) : (SQL_NAMES[name] ?? name);
  const brackets = modifiers.length > 0 && name !== 'interval' ? `(${modifiers.join(',')})` : '';
  return typeText + brackets + (isArray ? '[]' : '');
}

/** The reserved words that tables and columns are commonly named after. */
const RESERVED =
  /^(user|order|group|table|column|default|check|from|to|end|desc|limit|offset|primary|references|window)$/;

export function quoteIdentifier(name: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(name) && !RESERVED.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}
