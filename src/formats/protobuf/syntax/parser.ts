import type { SourceFile } from '../../../model/source.js';
import { checkDeclarationLimit, DECLARATION_LIMITS } from '../../../text/declaration-limit.js';
import { detectFileError, type ParseError } from '../../../text/file-errors.js';
import { ParseAbortError } from '../../../text/json-syntax.js';
import { formatSuggestion, truncateText } from '../../../text/phrases.js';
import { decodeBytes } from './literals.js';
import { readOptionList, readOptionStatement } from './options.js';
import { internName, Reader } from './reader.js';
import { readService } from './services.js';
import {
  type Dialect,
  type EnumSyntax,
  type FieldSyntax,
  type FileSyntax,
  MAX_ENUM_NUMBER,
  MAX_FIELD_NUMBER,
  type MemberSyntax,
  type MessageSyntax,
  type NumberRange,
  type OptionSyntax,
  type Scope,
  type TextSpan,
  type TypeSyntax,
} from './tree.js';

/** A file with a parse error has an empty tree. */
export interface ParseResult {
  readonly tree: FileSyntax;
  readonly error?: ParseError;
}

const FILE_KEYWORDS = ['message', 'enum', 'import', 'package', 'option', 'service', 'extend', 'syntax', 'edition'];
const LABELS = new Set(['optional', 'required', 'repeated']);
const EMPTY_LIST = Object.freeze([]) as unknown as never[];
const EDITIONS = ['2023', '2024', '2026'];

function createEmptyTree(): FileSyntax {
  return { dialect: 'proto2', package: undefined, imports: [], services: [], options: [], types: [], extends: [] };
}

/** The top-level types that another version of the file has with the same text at the same offset, by that offset. */
export type ParsedTypes = ReadonlyMap<number, TypeSyntax>;

export function parseProto(source: SourceFile, parsedTypes?: ParsedTypes): ParseResult {
  const limitError = checkDeclarationLimit(source, DECLARATION_LIMITS.protobuf);
  if (limitError) return { tree: createEmptyTree(), error: limitError };
  try {
    const reader = new Reader(source);
    // An empty file is valid Protobuf, but one without even a comment is probably an accident.
    const corruption = reader.kind === 'end' && source.text.trim() === '' ? detectFileError(source) : undefined;
    return corruption ? { tree: createEmptyTree(), error: corruption } : { tree: readFile(reader, parsedTypes) };
  } catch (error) {
    if (error instanceof ParseAbortError)
      return { tree: createEmptyTree(), error: detectFileError(source) ?? error.error };
    throw error;
  }
}

function readFile(reader: Reader, parsedTypes: ParsedTypes | undefined): FileSyntax {
  const file = createEmptyTree();
  if (reader.isAt('syntax') || reader.isAt('edition')) file.dialect = readDialect(reader);
  while (reader.kind !== 'end') {
    const parsedType = parsedTypes?.get(reader.start);
    if (parsedType) {
      file.types.push(parsedType);
      reader.end = parsedType.end;
      reader.advance();
      continue;
    }
    if (reader.accept(';') || readDeclaration(reader, file)) continue;
    if (reader.isAt('option')) readOptionStatement(reader, file.options);
    else if (reader.isAt('import')) readImport(reader, file);
    else if (reader.isAt('package')) readPackage(reader, file);
    else if (reader.isAt('service')) file.services.push(readService(reader));
    else if (reader.isAt('syntax') || reader.isAt('edition')) {
      reader.fail(`\`${reader.token}\` is not the first statement`, 'Keep one such line, at the top of the file.');
    } else {
      const remedy = `Check the braces above, and start each statement with a keyword.${formatSuggestion(reader.token, FILE_KEYWORDS)}`;
      reader.failUnexpected('`message`, `enum` or another top-level statement', remedy);
    }
  }
  return file;
}

function readDialect(reader: Reader): Dialect {
  const keyword = reader.consume().text;
  reader.expect('=');
  const value = reader.readString('a version in quotes');
  const supported = keyword === 'syntax' ? ['proto2', 'proto3'] : EDITIONS;
  if (!supported.includes(value.text)) {
    const choices = supported.map((choice) => `"${choice}"`).join(' or ');
    reader.fail(`unknown ${keyword} "${truncateText(decodeBytes(value.text), 40)}"`, `Write ${choices}.`, value);
  }
  reader.endStatement();
  if (keyword === 'edition') return 'editions';
  return value.text === 'proto3' ? 'proto3' : 'proto2';
}

function readImport(reader: Reader, file: FileSyntax): void {
  reader.advance();
  const isPublic = reader.accept('public');
  if (!isPublic && !reader.accept('weak')) reader.accept('option');
  const path = reader.readString('a path in quotes');
  file.imports.push({ ...path, text: decodeBytes(path.text), public: isPublic });
  reader.endStatement();
}

function readPackage(reader: Reader, file: FileSyntax): void {
  if (file.package) reader.fail('the file has a second `package`', 'Delete one of the two.');
  reader.advance();
  if (reader.isAt('.')) reader.failUnexpected('a package name');
  file.package = reader.readDottedName('a package name');
  reader.endStatement();
}

/** Reads a message, an enum or an `extend`, if one starts here. */
function readDeclaration(reader: Reader, scope: Scope): boolean {
  const { start } = reader;
  const hasVisibility = (reader.isAt('export') || reader.isAt('local')) && ['message', 'enum'].includes(reader.peek());
  const visibility = hasVisibility ? reader.consume().text : undefined;
  if (reader.accept('message'))
    scope.types.push(readMessage(reader, start, reader.readName('a message name'), visibility));
  else if (reader.accept('enum')) scope.types.push(readEnum(reader, start, visibility));
  else if (reader.accept('extend')) {
    const fields: FieldSyntax[] = [];
    scope.extends.push({ extendee: reader.readDottedName('a message name'), fields });
    reader.readBlock(() => fields.push(readField(reader, scope, undefined)));
  } else return false;
  return true;
}

// A long history has many versions of each declaration, and V8 stores one object literal far more compactly than a spread.

/** The cursor is on the opening brace. */
function readMessage(reader: Reader, start: number, name: TextSpan, visibility?: string): MessageSyntax {
  const message: MessageSyntax = {
    kind: 'message',
    name,
    start,
    end: start,
    bodyStart: reader.end,
    visibility,
    options: [],
    reservedNumbers: [],
    reservedNames: [],
    members: [],
    oneofs: [],
    extensionRanges: [],
    extensionRangeOptions: [],
    types: [],
    extends: [],
  };
  reader.readBlock(() => {
    if (readDeclaration(reader, message)) return;
    if (reader.isAt('option')) readOptionStatement(reader, message.options);
    else if (reader.accept('reserved')) readReserved(reader, message, MAX_FIELD_NUMBER);
    else if (reader.accept('oneof')) readOneof(reader, message);
    else if (reader.accept('extensions')) {
      reader.readCommaSeparated(() => message.extensionRanges.push(readRange(reader, MAX_FIELD_NUMBER)));
      readOptionList(reader, message.extensionRangeOptions);
      reader.endStatement();
    } else message.members.push(readField(reader, message, undefined));
  });
  return {
    kind: 'message',
    name,
    start,
    end: reader.previousEnd,
    bodyStart: message.bodyStart,
    visibility,
    options: compactList(message.options),
    reservedNumbers: compactList(message.reservedNumbers),
    reservedNames: compactList(message.reservedNames),
    members: compactList(message.members),
    oneofs: compactList(message.oneofs),
    extensionRanges: compactList(message.extensionRanges),
    extensionRangeOptions: compactList(message.extensionRangeOptions),
    types: compactList(message.types),
    extends: compactList(message.extends),
  };
}

/** Drops the spare capacity of a finished list. */
function compactList<Item>(items: Item[]): Item[] {
  return items.length === 0 ? EMPTY_LIST : items.slice();
}

function readOneof(reader: Reader, message: MessageSyntax): void {
  const oneof = { ...reader.readName('a oneof name'), options: [] };
  message.oneofs.push(oneof);
  reader.readBlock(() => {
    if (reader.isAt('option')) readOptionStatement(reader, oneof.options);
    else message.members.push(readField(reader, message, oneof.text));
  });
}

const PLAIN_FIELD =
  /(?:(optional|required|repeated) |(?!(?:optional|required|repeated)\b))([A-Za-z_]\w*(?:\.[A-Za-z_]\w*){0,20}) ([A-Za-z_]\w*) = ([1-9]\d{0,8});/y;

/** Fast path for most fields, which have no options and the usual spacing. */
function readPlainField(reader: Reader, oneof: string | undefined): FieldSyntax | undefined {
  const { start } = reader;
  const match = reader.acceptPattern(PLAIN_FIELD);
  if (!match) return undefined;
  const label = match[1] ? createNameSpan(match[1], start) : undefined;
  const type = createNameSpan(match[2] ?? '', label ? label.end + 1 : start);
  const name = createNameSpan(match[3] ?? '', type.end + 1);
  const end = reader.previousEnd;
  const numberSpan = { start: name.end + ' = '.length, end: end - 1 };
  return {
    name,
    number: Number(match[4]),
    numberSpan,
    options: EMPTY_LIST,
    optionsSpan: undefined,
    start,
    end,
    label,
    type,
    mapKey: undefined,
    typeSpan: type,
    group: false,
    oneof,
  };
}

function createNameSpan(name: string, start: number): TextSpan {
  return { text: internName(name), start, end: start + name.length };
}

function readField(reader: Reader, scope: Scope, oneof: string | undefined): FieldSyntax {
  const plainField = readPlainField(reader, oneof);
  if (plainField) return plainField;
  const { start } = reader;
  const label = LABELS.has(reader.token) ? reader.consume() : undefined;
  const typeStart = reader.start;
  let type = reader.readDottedName('a field');
  let mapKey: TextSpan | undefined;
  if (type.text === 'map' && reader.accept('<')) {
    mapKey = reader.readDottedName('a key type');
    reader.expect(',');
    type = reader.readDottedName('a value type');
    reader.expect('>');
  }
  const typeSpan = mapKey ? { start: typeStart, end: reader.previousEnd } : type;
  const member = readMember(reader, start, 'a field name');
  const group = type.text === 'group' && reader.isAt('{');
  let { name } = member;
  if (group) {
    scope.types.push(readMessage(reader, start, name));
    [type, name] = [name, { ...name, text: name.text.toLowerCase() }];
  } else reader.endStatement();
  const { number, numberSpan, options, optionsSpan } = member;
  const end = group ? member.end : reader.previousEnd;
  return { name, number, numberSpan, options, optionsSpan, start, end, label, type, mapKey, typeSpan, group, oneof };
}

/** `name = number [options]` */
function readMember(reader: Reader, start: number, expected: string): MemberSyntax {
  const name = reader.readName(expected);
  if (!reader.accept('=')) reader.failUnexpected(`\`=\` and a number after "${truncateText(name.text, 40)}"`);
  const numberStart = reader.start;
  const number = reader.readInteger('a whole number');
  const numberSpan = { start: numberStart, end: reader.previousEnd };
  const options: OptionSyntax[] = [];
  const optionsSpan = readOptionList(reader, options);
  return {
    name,
    number,
    numberSpan,
    options: compactList(options),
    optionsSpan,
    start,
    end: reader.previousEnd,
  };
}

function readEnum(reader: Reader, start: number, visibility: string | undefined): EnumSyntax {
  const name = reader.readName('an enum name');
  const declared: EnumSyntax & { end: number } = {
    kind: 'enum',
    name,
    start,
    end: start,
    bodyStart: reader.end,
    visibility,
    options: [],
    reservedNumbers: [],
    reservedNames: [],
    members: [],
  };
  reader.readBlock(() => {
    if (reader.isAt('option')) readOptionStatement(reader, declared.options);
    else if (reader.accept('reserved')) readReserved(reader, declared, MAX_ENUM_NUMBER);
    else {
      const value = readMember(reader, reader.start, 'an enum value');
      reader.endStatement();
      declared.members.push({ ...value, end: reader.previousEnd });
    }
  });
  declared.end = reader.previousEnd;
  return declared;
}

function readReserved(reader: Reader, type: TypeSyntax, max: number): void {
  const { kind } = reader;
  reader.readCommaSeparated(() => {
    if (kind === 'string') type.reservedNames.push(decodeBytes(reader.readString('a name in quotes').text));
    else if (kind === 'name') type.reservedNames.push(reader.readName('a name').text);
    else type.reservedNumbers.push(readRange(reader, max));
  });
  reader.endStatement();
}

function readRange(reader: Reader, max: number): NumberRange {
  const { start } = reader;
  const from = reader.readInteger('a number');
  if (!reader.accept('to')) return { from, to: from };
  const to = reader.accept('max') ? Math.max(max, from) : reader.readInteger('a number or `max`');
  if (to < from) reader.fail('the range ends before it starts', 'Swap its ends.', { start, end: reader.previousEnd });
  return { from, to };
}
