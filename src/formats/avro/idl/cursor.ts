import { LIMITS } from '../../../model/limits.js';
import type { SourceFile, Span } from '../../../model/source.js';
import { createNestingError, ParseAbortError } from '../../../text/json-syntax.js';
import { truncateText } from '../../../text/phrases.js';
import type { Text } from './ast.js';
import { extractDocText } from './doc-comment.js';
import { createIdlError, type RecoverableErrors } from './errors.js';
import { getIdentifierName, Lexer, type Token } from './lexer.js';

/** The parser's position in the token stream, and its error messages. */
export class Cursor {
  readonly recoverableErrors: RecoverableErrors;
  token: Token;
  /** The last consumed token. */
  previous: Token;
  private readonly source: SourceFile;
  private readonly lexer: Lexer;
  private readonly lookahead: Token[] = [];
  private depth = 0;

  constructor(source: SourceFile, recoverableErrors: RecoverableErrors) {
    this.recoverableErrors = recoverableErrors;
    this.source = source;
    this.lexer = new Lexer(source.text);
    this.token = this.lexer.next();
    this.previous = this.token;
  }

  peek(distance = 1): Token {
    while (this.lookahead.length < distance) this.lookahead.push(this.lexer.next());
    return this.lookahead[distance - 1] ?? this.token;
  }

  consume(): Token {
    this.previous = this.token;
    this.token = this.lookahead.shift() ?? this.lexer.next();
    return this.previous;
  }

  isAt(text: string): boolean {
    return this.token.text === text;
  }

  accept(text: string): boolean {
    const found = this.isAt(text);
    if (found) this.consume();
    return found;
  }

  /**
   * Consumes `punctuation`. If it is missing, the error is located at the previous token, which may be lines before the
   * next one.
   */
  expect(punctuation: string, remedy: string): Token {
    if (this.isAt(punctuation)) return this.consume();
    this.rejectInvalidToken();
    const cause = `\`${punctuation}\` is missing between ${describeToken(this.previous)} and ${describeToken(this.token)}`;
    return this.fail(this.previous, cause, remedy);
  }

  parseName(expected: string, remedy: string): Text {
    if (this.token.kind !== 'word') this.failUnexpected(expected, remedy);
    const word = this.consume();
    const name = { start: word.start, end: word.end, text: getIdentifierName(word) };
    if (word.text === 'NaN' || word.text === 'Infinity') {
      this.recoverableErrors.add(
        word,
        word.text,
        `${word.text} is a number, not a name`,
        'Put the name between backticks.',
      );
    }
    return name;
  }

  /** The doc comment immediately before the current token. */
  getDocComment(): Text | undefined {
    const span = this.token.doc;
    return (
      span && { start: span.start, end: span.end, text: extractDocText(this.source.text.slice(span.start, span.end)) }
    );
  }

  /** Parses comma-separated items up to and including `close`. The opening delimiter has just been consumed. */
  parseList<Item>(close: string, parseItem: () => Item): Item[] {
    const items: Item[] = [];
    if (this.accept(close)) return items;
    do {
      if (this.isAt(close) && items.length > 0) {
        this.fail(this.previous, `trailing comma before \`${close}\``, 'Delete the comma.');
      }
      items.push(parseItem());
    } while (this.accept(','));
    if (!this.isAt(close) && this.token.kind !== 'mark' && this.token.kind !== 'end') {
      this.expect(',', `Add the comma, or close the list with \`${close}\`.`);
    }
    this.expect(close, 'Close the list, and put commas between its items.');
    return items;
  }

  parseNested<Result>(parse: () => Result): Result {
    if (++this.depth > LIMITS.nesting) throw new ParseAbortError(createNestingError(this.source, this.token.start));
    const result = parse();
    this.depth--;
    return result;
  }

  /** Avro 1.12 takes a comment without content for the start of a doc comment, and silently drops the code after it. */
  checkEmptyComment(): void {
    const span = this.lexer.emptyComment;
    if (!span || !this.source.text.includes('*/', span.end)) return;
    const cause = 'Avro 1.12 reads `/**/` as the start of a comment, and loses the code up to the next `*/`';
    this.recoverableErrors.add(span, 'empty comment', cause, 'Delete it, or put a space inside it.');
  }

  failUnexpected(expected: string, remedy: string): never {
    this.rejectInvalidToken();
    const span = this.token.kind === 'end' ? this.previous : this.token;
    return this.fail(span, `expected ${expected}, but found ${describeToken(this.token)}`, remedy);
  }

  fail(span: Span, cause: string, remedy: string): never {
    throw new ParseAbortError(createIdlError(this.source, span, cause, remedy));
  }

  /** No grammar rule accepts such a token, so naming it explains the failure better than naming what was expected. */
  private rejectInvalidToken(): void {
    const { kind, text, start } = this.token;
    if (kind === 'stray')
      this.fail(this.token, `unexpected character ${describeToken(this.token)}`, getInvalidCharacterRemedy(text));
    if (kind !== 'unclosed') return;
    if (text.startsWith('/*')) this.fail({ start, end: start + 2 }, 'this comment never ends', 'Close it with `*/`.');
    const cause = `the closing quote is missing from ${describeToken(this.token)}`;
    this.fail(this.token, cause, 'Close the string; write a line break in it as \\n.');
  }
}

function describeToken({ kind, text }: Token): string {
  if (kind === 'end') return 'the end of the file';
  if (kind === 'stray' && /^[\p{C}`]/u.test(text)) {
    return `U+${text.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  }
  return `\`${truncateText(text.replaceAll('`', ''), 40)}\``;
}

function getInvalidCharacterRemedy(character: string): string {
  if (/['‘’“”„]/.test(character)) return 'Write strings in straight double quotes.';
  if ('#/*'.includes(character)) return 'Write comments as `// …` or `/* … */`.';
  if (character === '`') return 'Put backticks on both sides of a name, or of one part of a dotted name.';
  return 'Delete it. Names contain letters, digits and underscores, and each part starts with a letter or an underscore.';
}
