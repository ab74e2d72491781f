import { type ParseErrorCode, printParseErrorCode, visit } from 'jsonc-parser';
import { LIMITS } from '../model/limits.js';
import { createLocation, type SourceFile, type Span } from '../model/source.js';
import type { ParseError } from './file-errors.js';
import type { JsonValue } from './json.js';
import { truncateText } from './phrases.js';

/** A JSON or YAML value with its position: a scalar, an array (`items`) or an object (`members`). */
export interface SyntaxNode {
  start: number;
  end: number;
  scalar?: null | boolean | number | bigint | string;
  items?: SyntaxNode[];
  members?: { key: string; keySpan: Span; value: SyntaxNode }[];
}

export type SyntaxResult = { root: SyntaxNode; error?: undefined } | { root?: undefined; error: ParseError };

/** Aborts parsing at the first error, because later errors are usually caused by the first. */
export class ParseAbortError extends Error {
  readonly error: ParseError;

  constructor(error: ParseError) {
    super(error.message);
    this.error = error;
  }
}

export function createNestingError(source: SourceFile, offset: number): ParseError {
  return {
    location: createLocation(source, offset, offset + 1),
    message: `The file nests deeper than the limit of ${LIMITS.nesting} levels.`,
    remedy: 'Give the inner types names and refer to them by name.',
  };
}

export function parseSyntaxTree(source: SourceFile): SyntaxResult {
  const rootContainer: SyntaxNode = { start: 0, end: 0, items: [] };
  const openNodes = [rootContainer];
  let key = { key: '', keySpan: { start: 0, end: 0 } };
  let lastComma = -1;
  const addNode = (node: SyntaxNode): void => {
    const parent = openNodes.at(-1);
    parent?.items?.push(node);
    parent?.members?.push({ ...key, value: node });
    lastComma = -1;
  };
  const openNode = (node: SyntaxNode): void => {
    if (openNodes.length > LIMITS.nesting) throw new ParseAbortError(createNestingError(source, node.start));
    addNode(node);
    openNodes.push(node);
  };
  const closeNode = (offset: number): void => {
    const node = openNodes.pop();
    if (node) node.end = offset + 1;
  };
  try {
    visit(source.text, {
      onObjectBegin: (start) => openNode({ start, end: start, members: [] }),
      onArrayBegin: (start) => openNode({ start, end: start, items: [] }),
      onObjectEnd: closeNode,
      onArrayEnd: closeNode,
      onObjectProperty: (name, start, length) => {
        key = { key: name, keySpan: { start, end: start + length } };
        lastComma = -1;
      },
      onLiteralValue: (value, start, length) => {
        addNode({
          start,
          end: start + length,
          scalar: toExactLiteral(value, source.text.slice(start, start + length)),
        });
      },
      onSeparator: (character, offset) => {
        if (character === ',') lastComma = offset;
      },
      onError: (code, offset, length) => {
        throw new ParseAbortError(
          describeError(source, code, { start: offset, end: Math.min(offset + length, source.text.length) }, lastComma),
        );
      },
    });
  } catch (error) {
    if (error instanceof ParseAbortError) return { error: error.error };
    throw error;
  }
  return { root: rootContainer.items?.[0] ?? rootContainer };
}

function toExactLiteral(value: null | boolean | number | string, literal: string): SyntaxNode['scalar'] {
  return typeof value === 'number' && !Number.isSafeInteger(value) && /^-?\d{1,400}$/.test(literal)
    ? BigInt(literal)
    : value;
}

const MESSAGES: Record<string, [message: string, remedy: string]> = {
  CommaExpected: ['a comma is missing before', 'Add the comma, or close the object or array that ends here.'],
  ColonExpected: ['a colon is missing before', 'Put a colon between the key and its value.'],
  PropertyNameExpected: ['a key is missing before', 'Write the key in double quotes.'],
  ValueExpected: ['a value is missing before', 'Add the value.'],
  CloseBraceExpected: ['a closing } is missing before', 'Close the object.'],
  CloseBracketExpected: ['a closing ] is missing before', 'Close the array.'],
  EndOfFileExpected: ['the file goes on after its value, with', 'Delete the rest, or put the values in one array.'],
  UnexpectedEndOfString: ['the closing quote is missing from', 'Close the string; write a line break in it as \\n.'],
  UnexpectedEndOfComment: ['the closing */ is missing from', 'Close the comment.'],
  InvalidCharacter: ['a raw tab or control character is in', 'Write it as an escape, such as \\t.'],
  InvalidEscapeCharacter: ['an unknown escape is in', 'Write a backslash as \\\\.'],
  InvalidUnicode: ['a broken \\u escape is in', 'Give it four hexadecimal digits.'],
};

function describeError(source: SourceFile, code: ParseErrorCode, span: Span, lastComma: number): ParseError {
  const token = source.text.slice(span.start, span.end);
  if (lastComma >= 0 && (token === '}' || token === ']')) {
    return {
      location: createLocation(source, lastComma, lastComma + 1),
      message: `Invalid JSON: trailing comma before ${token}.`,
      remedy: 'Delete the comma.',
    };
  }
  // The parser also reports `CommaExpected` for a mismatched closing bracket.
  const unclosed = (token === ']' && 'CloseBraceExpected') || (token === '}' && 'CloseBracketExpected');
  const expected = printParseErrorCode(code);
  const [problem, remedy] = MESSAGES[(expected === 'CommaExpected' && unclosed) || expected] ?? [
    'unexpected text',
    'JSON needs straight double quotes around keys and strings, and plain decimal numbers.',
  ];
  const found = token === '' ? 'the end of the file' : `\`${truncateText(token.split(/[\r\n]/)[0] ?? '', 40)}\``;
  return {
    location: createLocation(source, span.start, span.end),
    message: `Invalid JSON: ${problem} ${found}.`,
    remedy,
  };
}

export function toJsonValue(node: SyntaxNode): JsonValue {
  if (node.items) return node.items.map(toJsonValue);
  if (node.members) return Object.fromEntries(node.members.map(({ key, value }) => [key, toJsonValue(value)]));
  return node.scalar ?? null;
}
