import { getOrCreate, lazy } from '../../../model/collections.js';
import { createSourceFile, type SourceFile } from '../../../model/source.js';
import { copyString } from '../../../text/copy-string.js';
import { createCollectableMap } from '../collectable-map.js';
import { extractDeclaredNames } from './declared-names.js';
import { Lexer, splitIntoTokens } from './lexer.js';
import { decodeBytes, parseStringBytes } from './literals.js';
import { parseProto } from './parser.js';
import type { ServiceSyntax, TypeSyntax } from './tree.js';

// Splits a file into its top-level statements without parsing it. Adjacent versions of a file have most statements in
// common, so those are matched by text and shared, together with everything computed from them.

export interface Statement {
  /** With the comments and spacing before it. */
  readonly text: string;
  readonly keyword: string;
  /** The name of the message, enum or service that it declares. */
  readonly declaredName: string | undefined;
  /** For any other statement, its tokens. */
  readonly tokens: readonly string[];
  /** The messages, enums and extensions that it defines, at any depth, without the package. */
  getNames(): readonly string[];
  /** Undefined if the declaration has a syntax error. */
  getSyntax(): TypeSyntax | ServiceSyntax | undefined;
}

export interface FileStatements {
  readonly all: readonly Statement[];
  /** Maps a declared name to its index in `all`. */
  readonly positions: ReadonlyMap<string, number>;
  /** The statements that declare no message, enum or service. */
  readonly others: readonly Statement[];
}

/** The path in an `import` statement. */
export function getImportPath({ tokens }: Statement): string {
  return decodeBytes(tokens.map((token) => (/^["']/.test(token) ? parseStringBytes(token) : '')).join(''));
}

const bySource = new WeakMap<SourceFile, FileStatements>();
const getLastByPath = createCollectableMap<string, FileStatements>();

export function getStatements(source: SourceFile): FileStatements {
  return getOrCreate(bySource, source, () => {
    const statements = splitStatements(source.text, getLastByPath().get(source.path));
    getLastByPath().set(source.path, statements);
    return statements;
  });
}

function splitStatements(text: string, adjacentVersion: FileStatements | undefined): FileStatements {
  const all: Statement[] = [];
  const positions = new Map<string, number>();
  const others: Statement[] = [];
  for (let offset = 0, expectedIndex = 0; offset < text.length; ) {
    const expected = adjacentVersion?.all[expectedIndex];
    // The last statement may be unfinished, and would then match the start of a longer one.
    const isExpected =
      expected &&
      expected !== adjacentVersion?.all.at(-1) &&
      text.slice(offset, offset + expected.text.length) === expected.text;
    const statement = isExpected ? expected : readStatement(text, offset, adjacentVersion);
    offset += statement.text.length;
    if (statement.declaredName === undefined) others.push(statement);
    else positions.set(statement.declaredName, all.length);
    all.push(statement);
    expectedIndex =
      (isExpected ? expectedIndex : (findStatementIndex(adjacentVersion, statement) ?? expectedIndex - 1)) + 1;
  }
  return { all, positions, others };
}

function findStatementIndex(file: FileStatements | undefined, statement: Statement): number | undefined {
  const position =
    statement.declaredName === undefined ? file?.all.indexOf(statement) : file?.positions.get(statement.declaredName);
  return position === -1 ? undefined : position;
}

/** Comments and strings are matched only to skip the punctuation in them. */
const PUNCTUATION = /[{};]|\/\/[^\r\n]*|\/\*[\s\S]*?(?:\*\/|$)|"(?:[^"\\\r\n]|\\.)*"?|'(?:[^'\\\r\n]|\\.)*'?/g;

/** Where the statement at `start` ends, and how many pairs of braces it has. */
function scanStatement(text: string, start: number): { end: number; blockCount: number } {
  let depth = 0;
  let blockCount = 0;
  PUNCTUATION.lastIndex = start;
  for (let match = PUNCTUATION.exec(text); match; match = PUNCTUATION.exec(text)) {
    const punctuation = match[0];
    if (punctuation === '{') {
      depth++;
      blockCount++;
    } else if (punctuation === '}' ? --depth <= 0 : punctuation === ';' && depth === 0)
      return { end: PUNCTUATION.lastIndex, blockCount };
  }
  return { end: text.length, blockCount };
}

function readStatement(fileText: string, start: number, adjacentVersion: FileStatements | undefined): Statement {
  const { end, blockCount } = scanStatement(fileText, start);
  let text = fileText.slice(start, end);
  const lexer = new Lexer(text);
  if (lexer.token === 'export' || lexer.token === 'local') lexer.advance();
  const keyword = lexer.token;
  const declaredName = blockCount > 0 && ['message', 'enum', 'service'].includes(keyword) ? lexer.peek() : undefined;
  const cached =
    declaredName === undefined
      ? adjacentVersion?.others.find((other) => other.text === text)
      : adjacentVersion?.all[adjacentVersion.positions.get(declaredName) ?? -1];
  if (cached?.text === text) return cached;
  // A statement outlives its version of the file if the next version shares it.
  if (adjacentVersion) text = copyString(text);
  const syntax = lazy(() => {
    const { types, services } = parseProto(createSourceFile('', text)).tree;
    return types[0] ?? services[0];
  });
  const names = lazy(() => {
    if (blockCount === 0 || keyword === 'service') return [];
    // Fast path: most declarations have no nested blocks.
    return declaredName !== undefined && blockCount === 1 ? [declaredName] : extractDeclaredNames(text);
  });
  return {
    text,
    keyword,
    declaredName,
    tokens: declaredName === undefined ? splitIntoTokens(text) : [],
    getNames: names,
    getSyntax: syntax,
  };
}
