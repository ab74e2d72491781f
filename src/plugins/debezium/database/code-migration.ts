import { unique } from '../../../model/collections.js';
import type { Database } from './database.js';
import { formatQualifiedName } from './model.js';

const TABLE_STATEMENT =
  /\b(?:alter|create|drop)\s+(?:unlogged\s+)?table\s+(?:if\s+(?:not\s+)?exists\s+|only\s+)*(\S+)/gi;
const NAME_SEGMENT = String.raw`(?:[a-z_]\w*|"\w+")`;
const LITERAL_NAME = new RegExp(String.raw`^${NAME_SEGMENT}(?:\.${NAME_SEGMENT})?(?=$|[(;,]|["'\`][);,])`, 'i');

/** Returns the tables that `code` may change or create, or undefined (any table) if they cannot be determined. */
export function findTablesInCode(database: Database, code: string): string[] | undefined {
  const targets: string[] = [];
  for (const [, target = ''] of code.replaceAll('\\"', '"').matchAll(TABLE_STATEMENT)) {
    const name = LITERAL_NAME.exec(target)?.[0];
    if (name === undefined) return undefined;
    const segments = name
      .split('.')
      .map((segment) => (segment.startsWith('"') ? segment.slice(1, -1) : segment.toLowerCase()));
    targets.push(formatQualifiedName(database.find(database.tables, segments) ?? database.qualify(segments)));
  }
  const tables = unique([...database.findTablesInText(code), ...targets]);
  return tables.length > 0 ? tables : undefined;
}
