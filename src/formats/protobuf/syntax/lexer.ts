/**
 * `open-string` and `open-comment` are unterminated. The lexer never throws, so an invalid file can still be scanned.
 */
export type TokenKind = 'name' | 'number' | 'string' | 'symbol' | 'open-string' | 'open-comment' | 'end';

/** The bound keeps the backtracking stack small. */
const SPACE = /(?:\s+|\/\/[^\r\n]*){1,1000}/y;
const NAME = /\w+/y;
const NUMBER = /0[xX]\w*|[\d.]+(?:[eE][+-]\d)?[\w.]*/y;

const toCharCode = (character: string): number => character.charCodeAt(0);
const SLASH = toCharCode('/');
const STAR = toCharCode('*');
const DOT = toCharCode('.');
const BACKSLASH = toCharCode('\\');
const DOUBLE_QUOTE = toCharCode('"');
const SINGLE_QUOTE = toCharCode("'");

const isDigit = (charCode: number): boolean => charCode >= 48 && charCode <= 57;
const isLetter = (charCode: number): boolean =>
  (charCode >= 97 && charCode <= 122) || (charCode >= 65 && charCode <= 90) || charCode === 95;
const isLineEnd = (charCode: number): boolean => charCode === 10 || charCode === 13;

/** A cursor over the tokens of a .proto text. It allocates no token objects. */
export class Lexer {
  kind: TokenKind = 'end';
  /** The token as written. */
  token = '';
  start = 0;
  end: number;
  /** Where the token before this one ended. */
  previousEnd = 0;
  private readonly text: string;

  constructor(text: string, offset = 0) {
    this.text = text;
    this.end = offset;
    this.advance();
  }

  advance(): void {
    this.previousEnd = this.end;
    this.start = this.skipTrivia(this.end);
    this.end = this.scan(this.start);
    this.token = this.text.slice(this.start, this.end);
  }

  /** The token after this one. */
  peek(): string {
    return new Lexer(this.text, this.end).token;
  }

  private skipTrivia(from: number): number {
    const { text } = this;
    let position = from;
    for (;;) {
      const charCode = text.charCodeAt(position);
      if (charCode === 32) position++;
      else if (charCode === SLASH && text.charCodeAt(position + 1) === STAR) {
        const close = text.indexOf('*/', position + 2);
        if (close < 0) return position;
        position = close + 2;
      } else if ((charCode < 32 || charCode === SLASH || charCode > 127) && this.matches(SPACE, position))
        position = SPACE.lastIndex;
      else return position;
    }
  }

  private matches(pattern: RegExp, position: number): boolean {
    pattern.lastIndex = position;
    return pattern.test(this.text);
  }

  /** Sets `kind` and returns the token's end. */
  private scan(start: number): number {
    const { text } = this;
    const first = text.charCodeAt(start);
    if (isLetter(first) && this.matches(NAME, start)) return this.emitToken('name', NAME.lastIndex);
    if (start >= text.length) return this.emitToken('end', start);
    if (first === DOUBLE_QUOTE || first === SINGLE_QUOTE) return this.scanString(start);
    if (first === SLASH && text.charCodeAt(start + 1) === STAR) return this.emitToken('open-comment', text.length);
    const numeric = isDigit(first) || (first === DOT && isDigit(text.charCodeAt(start + 1)));
    if (numeric && this.matches(NUMBER, start)) return this.emitToken('number', NUMBER.lastIndex);
    return this.emitToken('symbol', start + ((text.codePointAt(start) ?? 0) > 0xffff ? 2 : 1));
  }

  private scanString(start: number): number {
    const { text } = this;
    const quote = text.charCodeAt(start);
    let position = start + 1;
    for (; position < text.length && !isLineEnd(text.charCodeAt(position)); position++) {
      const charCode = text.charCodeAt(position);
      if (charCode === quote) return this.emitToken('string', position + 1);
      if (charCode === BACKSLASH && position + 1 < text.length && !isLineEnd(text.charCodeAt(position + 1))) position++;
    }
    return this.emitToken('open-string', position);
  }

  private emitToken(kind: TokenKind, end: number): number {
    this.kind = kind;
    return end;
  }
}

/** The tokens as written, without comments and spacing. */
export function splitIntoTokens(text: string): string[] {
  const tokens: string[] = [];
  for (const lexer = new Lexer(text); lexer.kind !== 'end'; lexer.advance()) tokens.push(lexer.token);
  return tokens;
}
