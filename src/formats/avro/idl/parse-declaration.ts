import type { Span } from '../../../model/source.js';
import type {
  Declaration,
  DeclarationHeader,
  EnumDeclaration,
  FieldDeclaration,
  FixedDeclaration,
  RecordDeclaration,
  Text,
  Variable,
} from './ast.js';
import type { Cursor } from './cursor.js';
import { DECLARATION_KEYWORDS } from './keywords.js';
import { parseType } from './parse-type.js';
import { parseAnnotations, parseInteger, parseValue } from './parse-value.js';

/** The doc comment and annotations before a keyword, parsed before the declaration kind is known. */
export type Preamble = Pick<DeclarationHeader, 'start' | 'doc' | 'annotations'>;

export function parsePreamble(cursor: Cursor): Preamble {
  return { start: cursor.token.start, doc: cursor.getDocComment(), annotations: parseAnnotations(cursor) };
}

export function parseHeader(cursor: Cursor, { start, doc, annotations }: Preamble): DeclarationHeader {
  const keyword = cursor.consume();
  const name = cursor.parseName(`the name of the ${keyword.text}`, `Put a name after \`${keyword.text}\`.`);
  return { start, doc, annotations, keyword, name };
}

/** Reads items up to the closing brace, and returns the span from brace to brace. */
export function parseBody(cursor: Cursor, { keyword, name }: DeclarationHeader, parseItem: () => void): Span {
  const { start } = cursor.expect('{', `Put the content of the ${keyword.text} between braces.`);
  while (!cursor.accept('}')) {
    if (cursor.token.kind === 'end') {
      cursor.fail(name, `the ${keyword.text} "${name.text}" never ends`, 'Close it with `}`.');
    }
    rejectSemicolon(cursor);
    parseItem();
  }
  return { start, end: cursor.previous.end };
}

export function rejectSemicolon(cursor: Cursor): void {
  if (cursor.isAt(';')) cursor.fail(cursor.token, `stray semicolon after \`${cursor.previous.text}\``, 'Delete it.');
}

/** The cursor is at one of the declaration keywords. */
export function parseDeclaration(cursor: Cursor, preamble: Preamble): Declaration {
  const header = parseHeader(cursor, preamble);
  if (header.keyword.text === 'enum') return parseEnum(cursor, header);
  if (header.keyword.text === 'fixed') return parseFixed(cursor, header);
  return parseRecord(cursor, header);
}

function parseFixed(cursor: Cursor, header: DeclarationHeader): FixedDeclaration {
  const remedy = 'Give the size in bytes: `fixed Hash(16);`.';
  cursor.expect('(', remedy);
  const size = parseInteger(cursor, remedy);
  cursor.expect(')', remedy);
  return { kind: 'fixed', size, end: endStatement(cursor), ...header };
}

function parseEnum(cursor: Cursor, header: DeclarationHeader): EnumDeclaration {
  const { start } = cursor.expect('{', 'Put the symbols between braces.');
  const symbols = cursor.parseList('}', () => parseSymbol(cursor));
  const body = { start, end: cursor.previous.end };
  const defaultSymbol = cursor.accept('=')
    ? cursor.parseName('the default symbol', 'Write the symbol without quotes: `} = UNKNOWN;`.')
    : undefined;
  const end = defaultSymbol ? endStatement(cursor) : body.end;
  return { kind: 'enum', body, symbols, defaultSymbol, end, ...header };
}

/** A symbol may have annotations, but JSON cannot represent them. */
function parseSymbol(cursor: Cursor): Text {
  parseAnnotations(cursor);
  const name = cursor.parseName('a symbol', 'Write symbols as names, without quotes: `{ OPEN, PAID }`.');
  if (cursor.isAt('=')) cursor.fail(cursor.token, 'enum symbols have no values', 'List the names alone.');
  return name;
}

function parseRecord(cursor: Cursor, header: DeclarationHeader): RecordDeclaration {
  const fields: FieldDeclaration[] = [];
  const body = parseBody(cursor, header, () => fields.push(parseField(cursor, header)));
  return { kind: 'record', body, fields, end: body.end, ...header };
}

function parseField(cursor: Cursor, record: DeclarationHeader): FieldDeclaration {
  const doc = cursor.getDocComment();
  const type = parseType(cursor);
  if (DECLARATION_KEYWORDS.includes(cursor.previous.text) && ['{', '('].includes(cursor.peek().text)) {
    const cause = `a type cannot be declared inside the ${record.keyword.text} "${record.name.text}"`;
    cursor.fail(cursor.previous, cause, `Close "${record.name.text}" with \`}\` first, and refer to the type by name.`);
  }
  const variables = [parseVariable(cursor)];
  while (cursor.accept(',')) variables.push(parseVariable(cursor));
  return { start: type.start, end: endStatement(cursor), doc, type, variables };
}

export function parseVariable(cursor: Cursor): Variable {
  const { start, doc, annotations } = parsePreamble(cursor);
  const name = cursor.parseName(
    "a field's name",
    'Write a field as its type, its name and a semicolon: `string email;`.',
  );
  const defaultValue = cursor.accept('=') ? parseValue(cursor) : undefined;
  return { start, end: cursor.previous.end, doc, annotations, name, defaultValue };
}

export function endStatement(cursor: Cursor): number {
  return cursor.expect(';', 'End the declaration with a semicolon.').end;
}
