import type { SourceFile } from '../../../model/source.js';
import { formatSuggestion } from '../../../text/phrases.js';
import type { Declaration, IdlFile, ImportStatement, MessageDeclaration, Text } from './ast.js';
import { Cursor } from './cursor.js';
import type { RecoverableErrors } from './errors.js';
import { DECLARATION_KEYWORDS } from './keywords.js';
import {
  endStatement,
  type Preamble,
  parseBody,
  parseDeclaration,
  parseHeader,
  parsePreamble,
  rejectSemicolon,
} from './parse-declaration.js';
import { parseMessage } from './parse-message.js';
import { parseType } from './parse-type.js';
import { parseString } from './parse-value.js';

const IMPORT_KINDS = ['idl', 'protocol', 'schema'] as const;

interface DeclarationSink {
  readonly imports: ImportStatement[];
  declare(declaration: Declaration): void;
}

/** All of a file but its imports and named types. */
type Frame = Omit<IdlFile, 'imports' | 'declarations'>;

/**
 * Parses either syntax: one protocol, or `namespace x; schema X;` and declarations. Throws on a syntax error. Each
 * named type is passed to `transform` as soon as it is parsed, so that a large file is never in memory in two
 * representations.
 */
export function parseFile<Declared>(
  source: SourceFile,
  recoverableErrors: RecoverableErrors,
  transform: (declaration: Declaration) => Declared,
): IdlFile<Declared> {
  const cursor = new Cursor(source, recoverableErrors);
  const imports: ImportStatement[] = [];
  const declarations: Declared[] = [];
  const frame = parseFrame(cursor, { imports, declare: (declaration) => declarations.push(transform(declaration)) });
  cursor.checkEmptyComment();
  return { imports, declarations, ...frame };
}

function parseFrame(cursor: Cursor, sink: DeclarationSink): Frame {
  const namespace = cursor.accept('namespace') ? parseNamespace(cursor) : undefined;
  const main = cursor.accept('schema') ? parseType(cursor) : undefined;
  if (main) endStatement(cursor);
  const { start } = cursor.token;
  while (cursor.token.kind !== 'end') {
    rejectSemicolon(cursor);
    const preamble = parsePreamble(cursor);
    if (cursor.isAt('protocol') && !namespace && !main && preamble.start === start)
      return parseProtocol(cursor, preamble, sink);
    if (!parseItem(cursor, preamble, sink)) rejectTopLevelToken(cursor);
  }
  return { namespace, main, messages: [] };
}

function parseNamespace(cursor: Cursor): Text {
  const name = cursor.parseName('a namespace', 'Write it without quotes: `namespace acme.users;`.');
  endStatement(cursor);
  return name;
}

function rejectTopLevelToken(cursor: Cursor): never {
  const { kind, text } = cursor.token;
  if (text === 'protocol') {
    const remedy = 'Move imports and types into its braces, and give its namespace as `@namespace("…")`.';
    cursor.fail(cursor.token, 'a protocol must be the whole file', remedy);
  }
  if (text === 'namespace' || text === 'schema') {
    const remedy = 'Start the file with one `namespace …;`, then one `schema …;`, neither with annotations before it.';
    cursor.fail(cursor.token, `\`${text}\` is not allowed here`, remedy);
  }
  const hint =
    kind === 'word' ? formatSuggestion(text, ['protocol', 'namespace', 'import', ...DECLARATION_KEYWORDS]) : '';
  const remedy = `Declare a \`record\`, an \`enum\`, a \`fixed\` or a \`protocol\`; JSON belongs in .avsc files.${hint}`;
  return cursor.failUnexpected('a declaration', remedy);
}

function parseProtocol(cursor: Cursor, preamble: Preamble, sink: DeclarationSink): Frame {
  const messages: MessageDeclaration[] = [];
  const protocol = parseHeader(cursor, preamble);
  parseBody(cursor, protocol, () => {
    const itemPreamble = parsePreamble(cursor);
    if (returnsTypeNamedLikeKeyword(cursor) || !parseItem(cursor, itemPreamble, sink))
      messages.push(parseMessage(cursor, itemPreamble));
  });
  rejectSemicolon(cursor);
  if (cursor.token.kind !== 'end') {
    cursor.failUnexpected(
      'nothing after the protocol',
      'Move the rest into its braces, or look for a `}` too many above.',
    );
  }
  return { protocol, messages };
}

/** False when neither an import nor a named type starts here. */
function parseItem(cursor: Cursor, preamble: Preamble, sink: DeclarationSink): boolean {
  const { text } = cursor.token;
  if (text !== 'import' && !DECLARATION_KEYWORDS.includes(text)) return false;
  if (text !== 'import') sink.declare(parseDeclaration(cursor, preamble));
  else if (preamble.annotations.length === 0) sink.imports.push(parseImport(cursor));
  else cursor.fail(cursor.token, 'an import takes no annotations', 'Move them to the type that they belong to.');
  return true;
}

/** `record get();` is a message, and `fixed Hash(16);` is not. */
function returnsTypeNamedLikeKeyword(cursor: Cursor): boolean {
  if (cursor.peek().text === '?') return true;
  return cursor.peek(2).text === '(' && !cursor.isAt('fixed');
}

function parseImport(cursor: Cursor): ImportStatement {
  const remedy = 'Write `import idl "a.avdl";`, `import schema "a.avsc";` or `import protocol "a.avpr";`.';
  cursor.consume();
  const kind = IMPORT_KINDS.find((word) => cursor.isAt(word)) ?? cursor.failUnexpected('the kind of import', remedy);
  cursor.consume();
  const path = parseString(cursor, 'a path in double quotes', remedy);
  endStatement(cursor);
  return { kind, path };
}
