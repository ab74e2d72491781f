import type { Node, ParseResult } from 'libpg-query';
import { lazy } from '../../../model/collections.js';
import { getErrorMessage } from '../../../model/errors.js';
import type { Span } from '../../../model/source.js';
import { blankSpan, tokeniseSql } from './tokens.js';

export interface ParsedStatement extends Span {
  readonly node: Node;
  /** Turns a `location` of the tree, which counts bytes, into an offset in the text. */
  toOffset(location: number): number;
}

/** A statement that the parser rejected. */
export interface UnparsedStatement extends Span {
  readonly node?: undefined;
  readonly message: string;
  readonly offset: number;
}

export interface SqlParser {
  /** Every statement, in order. One that does not parse leaves the others readable. */
  parseStatements(sql: string): readonly (ParsedStatement | UnparsedStatement)[];
  /** The PL/pgSQL tree of a DO or CREATE FUNCTION statement. Throws when the body does not parse. */
  parseProcedure(sql: string): unknown;
}

type Library = typeof import('libpg-query');

/** A file in another SQL dialect fails at every statement, and each failure means parsing it again. */
const MAX_FAILURES = 20;

/** Loads PostgreSQL's own parser, which is 1.7 MB of WebAssembly, on first use. */
export const loadSqlParser = lazy(async (): Promise<SqlParser> => {
  const loaded = await import('libpg-query');
  // The package is CommonJS, so a bundle finds its exports under `default`.
  const library = (loaded as { default?: Library }).default ?? loaded;
  await library.loadModule();
  return {
    parseStatements: (sql) => parseStatements(library, sql),
    parseProcedure: (sql) => library.parsePlPgSQLSync(sql),
  };
});

function parseStatements(library: Library, original: string): (ParsedStatement | UnparsedStatement)[] {
  const failures: UnparsedStatement[] = [];
  let sql = original;
  while (sql.trim() !== '') {
    try {
      const parsed = toParsedStatements(library.parseSync(sql), sql);
      return [...parsed, ...failures].sort((a, b) => a.start - b.start);
    } catch (error) {
      const cursor = library.hasSqlDetails(error) ? error.sqlDetails?.cursorPosition : undefined;
      // The cursor counts code points.
      const offset = Math.min([...sql].slice(0, cursor ?? 0).join('').length, sql.trimEnd().length - 1);
      const shouldAbort = cursor === undefined || failures.length >= MAX_FAILURES;
      const span = shouldAbort ? { start: 0, end: sql.length } : findEnclosingStatement(sql, offset);
      failures.push({ ...span, offset, message: getErrorMessage(error) });
      sql = blankSpan(sql, span);
    }
  }
  return failures;
}

function findEnclosingStatement(sql: string, offset: number): Span {
  let start = 0;
  for (const { text, end } of tokeniseSql(sql)) {
    if (text !== ';') continue;
    if (end > offset) return { start, end };
    start = end;
  }
  return { start, end: sql.length };
}

function toParsedStatements({ stmts = [] }: ParseResult, sql: string): ParsedStatement[] {
  const toOffset = createByteOffsetMapper(sql);
  return stmts.flatMap(({ stmt: node, stmt_location: start = 0, stmt_len: length }) =>
    node ? { node, toOffset, start: toOffset(start), end: length ? toOffset(start + length) : sql.length } : [],
  );
}

function createByteOffsetMapper(text: string): (bytes: number) => number {
  const size = Buffer.byteLength(text);
  if (size === text.length) return (bytes) => bytes;
  const offsets = new Uint32Array(size + 1).fill(text.length);
  let [byte, offset] = [0, 0];
  for (const character of text) {
    offsets[byte] = offset;
    byte += character < '\x80' ? 1 : Buffer.byteLength(character);
    offset += character.length;
  }
  return (bytes) => offsets[bytes] ?? text.length;
}
