import type { Span } from '../../../model/source.js';
import { parseNumberLiteral } from './literals.js';
import type { Reader } from './reader.js';
import type { OptionSyntax, OptionValue } from './tree.js';

/** `option name = value;` */
export function readOptionStatement(reader: Reader, options: OptionSyntax[]): void {
  reader.advance();
  readOption(reader, options);
  reader.endStatement();
}

/** `[name = value, …]`, if it is there. Returns its span. */
export function readOptionList(reader: Reader, options: OptionSyntax[]): Span | undefined {
  const { start } = reader;
  if (!reader.accept('[')) return undefined;
  reader.readCommaSeparated(() => readOption(reader, options));
  reader.expect(']');
  return { start, end: reader.previousEnd };
}

function readOption(reader: Reader, options: OptionSyntax[]): void {
  let name = readNameSegment(reader);
  while (reader.accept('.')) name += `.${readNameSegment(reader)}`;
  reader.expect('=');
  readValue(reader, name, options);
}

function readNameSegment(reader: Reader): string {
  if (!reader.accept('(')) return reader.readName('an option name').text;
  const { text } = reader.readDottedName('an option name');
  reader.expect(')');
  return `(${text})`;
}

function readValue(reader: Reader, name: string, options: OptionSyntax[]): void {
  const { start, token } = reader;
  const items: OptionSyntax[] = [];
  if (token === '{' || token === '<') {
    reader.readEnclosed(token, token === '{' ? '}' : '>', () => readEntry(reader, name, options));
  } else if (token === '[') {
    reader.readEnclosed('[', ']', () => {
      readValue(reader, '', items);
      if (!reader.isAt(']')) reader.expect(',');
    });
  } else {
    options.push({ name, value: readScalar(reader) });
    return;
  }
  const text = items.map((item) => `${item.name}=${JSON.stringify(item.value.text)}`).join();
  options.push({
    name,
    value: { kind: 'aggregate', text, start, end: reader.previousEnd, ...(token === '[' && { items }) },
  });
}

/** One entry of the text format: `key: value`, `key { … }` or `[an.extension]: value`. */
function readEntry(reader: Reader, parent: string, options: OptionSyntax[]): void {
  let key: string;
  if (reader.accept('[')) {
    key = reader.readDottedName('an extension name').text;
    while (reader.accept('/')) key += `/${reader.readDottedName('a type name').text}`;
    reader.expect(']');
    key = `(${key})`;
  } else key = reader.readName('a field name').text;
  if (!reader.accept(':') && !['{', '<', '['].includes(reader.token)) reader.failUnexpected('`:`');
  readValue(reader, `${parent}.${key}`, options);
  if (!reader.accept(',')) reader.accept(';');
}

function readScalar(reader: Reader): OptionValue {
  if (reader.kind === 'string') return { kind: 'string', ...reader.readString('a value') };
  if (reader.kind === 'name') return { kind: 'name', ...reader.readDottedName('a value') };
  const { start } = reader;
  const sign = reader.isAt('-') || reader.isAt('+') ? reader.consume().text : '';
  if (parseNumberLiteral(reader.token) === undefined) reader.failUnexpected('a value');
  return { kind: 'number', text: sign + reader.consume().text, start, end: reader.previousEnd };
}
