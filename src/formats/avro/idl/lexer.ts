import type { Span } from '../../../model/source.js';

/** `unclosed` is an unterminated string or comment; `stray` is a character that is invalid in IDL. */
export type TokenKind = 'word' | 'number' | 'string' | 'mark' | 'unclosed' | 'stray' | 'end';

export interface Token extends Span {
  readonly kind: TokenKind;
  /** As written, so a word in backticks never equals a keyword. */
  readonly text: string;
  /** The last doc comment between the token before and this one. */
  readonly doc: Span | undefined;
}

const SPACE = /\s+/y;
const REST_OF_LINE = /[^\r\n]*/y;
const STRING_RUN = /[^"\\\r\n]*/y;
const WORD_SEGMENT = /`[_\p{XID_Start}]\p{XID_Continue}*`|[_\p{XID_Start}]\p{XID_Continue}*/uy;
const PLAIN_WORD = /[A-Za-z_]\w*(?![\w.\-\u0080-\uffff])/y;
/** Matches more than valid numbers, so that `1_000` is rejected as a single token. */
const NUMBER = /[+-]?\.?\d[\w.]*(?:(?<=[eEpP])[+-]\w+)?|[+-](?:NaN|Infinity)\b/y;
const PUNCTUATION = '(){}[]<>:;,@=?';
/** Old editors end a file with Ctrl-Z, and the grammar ignores all that follows it. */
const END_OF_FILE = '\u001a';

/** Tokenises IDL. It never throws, so that an invalid file can still be searched for names. */
export class Lexer {
  /** The first comment without content that has code after it, before any other block comment. */
  emptyComment: Span | undefined;
  private readonly text: string;
  private offset: number;

  constructor(text: string, offset = 0) {
    this.text = text;
    this.offset = offset;
  }

  next(): Token {
    const doc = this.skipTrivia();
    const start = this.offset;
    const kind = this.scan();
    return { kind, text: this.text.slice(start, this.offset), start, end: this.offset, doc };
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    const matched = pattern.test(this.text);
    if (matched) this.offset = pattern.lastIndex;
    return matched;
  }

  /** Stops at an unterminated comment. */
  private skipTrivia(): Span | undefined {
    let doc: Span | undefined;
    let empty: Span | undefined;
    for (;;) {
      this.skip(SPACE);
      const start = this.offset;
      if (this.text[start] !== '/') break;
      if (this.text[start + 1] === '/') {
        this.skip(REST_OF_LINE);
        continue;
      }
      const close = this.text[start + 1] === '*' ? this.text.indexOf('*/', start + 2) : -1;
      if (close < 0) break;
      this.offset = close + 2;
      empty = close === start + 2 ? { start, end: this.offset } : undefined;
      if (!empty && this.text[start + 2] === '*') doc = { start, end: this.offset };
    }
    this.emptyComment ??= empty;
    return doc;
  }

  private scan(): TokenKind {
    const first = this.text[this.offset];
    if (first === undefined || first === END_OF_FILE) return 'end';
    if (PUNCTUATION.includes(first)) {
      this.offset++;
      return 'mark';
    }
    if (first === '"') return this.scanString();
    if (this.skip(PLAIN_WORD) || this.scanWord()) return 'word';
    if (this.skip(NUMBER)) return 'number';
    if (this.text.startsWith('/*', this.offset)) {
      this.offset = this.text.length;
      return 'unclosed';
    }
    this.offset += String.fromCodePoint(this.text.codePointAt(this.offset) ?? 0).length;
    return 'stray';
  }

  /** Segments joined by dots or dashes form one word: `java-class`, `acme.users.User`. */
  private scanWord(): boolean {
    if (!this.skip(WORD_SEGMENT)) return false;
    while (this.text[this.offset] === '.' || this.text[this.offset] === '-') {
      this.offset++;
      if (this.skip(WORD_SEGMENT)) continue;
      this.offset--;
      break;
    }
    return true;
  }

  private scanString(): TokenKind {
    this.offset++;
    for (;;) {
      this.skip(STRING_RUN);
      if (this.text[this.offset] === '"') {
        this.offset++;
        return 'string';
      }
      const escaped = this.text[this.offset] === '\\' ? this.text[this.offset + 1] : undefined;
      if (escaped === undefined || escaped === '\n' || escaped === '\r') return 'unclosed';
      this.offset += 2;
    }
  }
}

/** The text of `word` without backticks. */
export function getIdentifierName(word: Token): string {
  return word.text.includes('`') ? word.text.replaceAll('`', '') : word.text;
}

export function getNextToken(text: string, { end }: Span): Token {
  return new Lexer(text, end).next();
}
