import { LIMITS } from '../../../model/limits.js';
import { createLocation, type SourceFile, type Span } from '../../../model/source.js';
import { copyString } from '../../../text/copy-string.js';
import { createNestingError, ParseAbortError } from '../../../text/json-syntax.js';
import { truncateText } from '../../../text/phrases.js';
import { Lexer } from './lexer.js';
import { parseIntegerLiteral, parseStringBytes } from './literals.js';
import type { TextSpan } from './tree.js';

const MAX_INTERNED_NAMES = 20_000;
const internedNames = new Map<string, string>();

/** The versions of a file repeat the same names. */
export function internName(name: string): string {
  const cached = internedNames.get(name);
  if (cached !== undefined) return cached;
  if (internedNames.size === MAX_INTERNED_NAMES) internedNames.clear();
  const copy = copyString(name);
  internedNames.set(copy, copy);
  return copy;
}

/** Parsing primitives. Each throws at the first syntax error. */
export class Reader extends Lexer {
  private readonly source: SourceFile;
  private depth = 0;

  constructor(source: SourceFile) {
    super(source.text);
    this.source = source;
  }

  fail(cause: string, remedy: string, { start, end }: Span = this): never {
    throw new ParseAbortError({
      location: createLocation(this.source, start, end),
      message: `Invalid Protobuf: ${cause}.`,
      remedy,
    });
  }

  failUnexpected(expected: string, remedy = `Write ${expected} here.`, span: Span = this): never {
    if (this.kind === 'open-string') this.fail('a string has no closing quote', 'Close the string on its own line.');
    if (this.kind === 'open-comment') {
      this.fail('a comment has no closing `*/`', 'Close the comment.', { start: this.start, end: this.start + 2 });
    }
    const found = this.kind === 'end' ? 'the end of the file' : `\`${truncateText(this.token, 40)}\``;
    return this.fail(`expected ${expected}, but found ${found}`, remedy, span);
  }

  /** If the sticky `pattern` matches at the cursor, moves past the match. The match must end where a token does. */
  acceptPattern(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.start;
    const match = pattern.exec(this.source.text);
    if (!match) return null;
    this.end = pattern.lastIndex;
    this.advance();
    return match;
  }

  isAt(token: string): boolean {
    return this.token === token;
  }

  accept(token: string): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.failUnexpected(`\`${token}\``);
  }

  /** A missing semicolon is reported at the end of the previous token. */
  endStatement(): void {
    if (this.accept(';')) return;
    this.failUnexpected('`;`', 'End the statement with a semicolon.', {
      start: this.previousEnd - 1,
      end: this.previousEnd,
    });
  }

  consume(): TextSpan {
    const token = {
      text: this.kind === 'name' ? internName(this.token) : this.token,
      start: this.start,
      end: this.end,
    };
    this.advance();
    return token;
  }

  readName(expected: string): TextSpan {
    return this.kind === 'name' ? this.consume() : this.failUnexpected(expected);
  }

  /** A dotted name, with an optional leading dot. */
  readDottedName(expected: string): TextSpan {
    const { start } = this;
    let text = (this.accept('.') ? '.' : '') + this.readName(expected).text;
    while (this.accept('.')) text += `.${this.readName('a name after the dot').text}`;
    return { text: internName(text), start, end: this.previousEnd };
  }

  /** Adjacent string literals are concatenated. `text` is their bytes. */
  readString(expected: string): TextSpan {
    const { start } = this;
    if (this.kind !== 'string') this.failUnexpected(expected);
    let text = '';
    while (this.kind === 'string') text += parseStringBytes(this.consume().text);
    return { text, start, end: this.previousEnd };
  }

  readInteger(expected: string): number {
    const sign = this.accept('-') ? -1 : 1;
    const value = /^[1-9]\d*$/.test(this.token) ? this.token : parseIntegerLiteral(this.token);
    if (value === undefined) this.failUnexpected(expected);
    this.advance();
    return sign * Number(value) || 0;
  }

  /** Reads items up to `close`. The cursor is on the opening bracket. */
  readEnclosed(open: string, close: string, readItem: () => void): void {
    const opening = { start: this.start, end: this.end };
    this.expect(open);
    if (++this.depth > LIMITS.nesting) throw new ParseAbortError(createNestingError(this.source, opening.start));
    while (!this.accept(close)) {
      if (this.kind === 'end') this.fail(`this \`${open}\` is never closed`, `Add the closing \`${close}\`.`, opening);
      readItem();
    }
    this.depth--;
  }

  readBlock(readStatement: () => void): void {
    this.readEnclosed('{', '}', () => this.accept(';') || readStatement());
  }

  /** Reads one item, and one more after each comma. */
  readCommaSeparated(readItem: () => void): void {
    readItem();
    while (this.accept(',')) {
      if (this.isAt(']') || this.isAt(';')) {
        const comma = { start: this.previousEnd - 1, end: this.previousEnd };
        this.fail(`trailing comma before \`${this.token}\``, 'Delete the comma.', comma);
      }
      readItem();
    }
  }
}
