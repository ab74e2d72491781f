import type { SyntaxNode } from '../../../text/json-syntax.js';
import { truncateText } from '../../../text/phrases.js';
import type { Annotation, Text } from './ast.js';
import type { Cursor } from './cursor.js';
import { parseIntegerLiteral, parseNumberLiteral, parseStringLiteral } from './literals.js';

const WORD_VALUES = new Map<string, SyntaxNode['scalar']>([
  ['null', null],
  ['true', true],
  ['false', false],
  ['NaN', 'NaN'],
  ['Infinity', 'Infinity'],
]);

/** Parses a default value or an annotation argument. */
export function parseValue(cursor: Cursor): SyntaxNode {
  const { kind, text, start, end } = cursor.token;
  if (kind === 'string') return { start, end, scalar: parseString(cursor, 'a string', '').text };
  if (text === '[' || text === '{') return cursor.parseNested(() => parseContainer(cursor));
  const scalar = kind === 'number' ? parseNumberLiteral(text) : WORD_VALUES.get(text);
  if (scalar === undefined) {
    if (kind === 'number') {
      cursor.fail(
        cursor.token,
        `\`${truncateText(text, 40)}\` is not a number`,
        'Write it like `42`, `-1.5` or `1e6`.',
      );
    }
    cursor.failUnexpected('a JSON value', 'Write a JSON value. Strings and enum symbols stand in double quotes.');
  }
  cursor.consume();
  return { start, end, scalar };
}

function parseContainer(cursor: Cursor): SyntaxNode {
  const { text, start } = cursor.consume();
  if (text === '[') return { items: cursor.parseList(']', () => parseValue(cursor)), start, end: cursor.previous.end };
  const members = cursor.parseList('}', () => {
    const key = parseString(cursor, 'a key', 'Write the key in double quotes.');
    cursor.expect(':', 'Put a colon between the key and its value.');
    return { key: key.text, keySpan: key, value: parseValue(cursor) };
  });
  return { members, start, end: cursor.previous.end };
}

export function parseString(cursor: Cursor, expected: string, remedy: string): Text {
  if (cursor.token.kind !== 'string') cursor.failUnexpected(expected, remedy);
  const { text, start, end } = cursor.consume();
  const value = parseStringLiteral(text, (sequence, offset) => {
    const span = { start: start + offset, end: start + offset + sequence.length };
    const [cause, escapeRemedy] = sequence.startsWith('\\')
      ? [`\`${sequence}\` is not an escape`, 'Write a backslash as \\\\. A slash needs no escape.']
      : ['a raw tab or control character stands in a string', 'Write it as an escape, such as \\t.'];
    cursor.recoverableErrors.add(span, `string ${truncateText(text, 80)}`, cause, escapeRemedy);
  });
  return { start, end, text: value };
}

/** Parses a size, a precision or a scale. */
export function parseInteger(cursor: Cursor, remedy: string): SyntaxNode {
  const { kind, text, start, end } = cursor.token;
  const scalar = kind === 'number' && !/[lL]$/.test(text) ? parseIntegerLiteral(text) : undefined;
  if (typeof scalar !== 'number' || scalar < 0) cursor.failUnexpected('a whole number', remedy);
  cursor.consume();
  return { start, end, scalar };
}

export function parseAnnotations(cursor: Cursor): Annotation[] {
  const remedy = 'Write an annotation as `@name("value")`, with one JSON value.';
  const annotations: Annotation[] = [];
  while (cursor.isAt('@')) {
    const { start } = cursor.consume();
    const name = cursor.parseName("an annotation's name", remedy);
    cursor.expect('(', remedy);
    const value = parseValue(cursor);
    annotations.push({ start, end: cursor.expect(')', remedy).end, name, value });
  }
  return annotations;
}
