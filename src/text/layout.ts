import type { TextEdit } from '../model/raw-finding.js';
import type { Span } from '../model/source.js';

/** Spaces and comments up to the end of a line. Excludes doc comments, which belong to the next declaration. */
const TRAILING_TRIVIA = /[ \t]*(?:\/\*[^*\r\n]+\*\/[ \t]*)?(?:\/\/.*)?(?=[\r\n]|$)/y;

export function createInsertion(offset: number, text: string): TextEdit {
  return { start: offset, end: offset, text };
}

export function createReplacement({ start, end }: Span, text: string): TextEdit {
  return { start, end, text };
}

/** A file's indentation and line ends, which edits follow. */
export class Layout {
  readonly text: string;
  /** CRLF if the text contains one, otherwise its first line end. */
  readonly lineEnd: string;

  constructor(text: string) {
    this.text = text;
    this.lineEnd = text.includes('\r\n') ? '\r\n' : (/[\r\n]/.exec(text)?.[0] ?? '\n');
  }

  /** One level of indentation. */
  get indentUnit(): string {
    return /^[ \t]+(?=[^\s*])/m.exec(this.text.replace(/^\s*\/\*[\s\S]*?\*\//, ''))?.[0] ?? '  ';
  }

  getText({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  /** The indentation of the line that contains `offset`. */
  getIndent(offset: number): string {
    return /^[ \t]*/.exec(this.getLinePrefix(offset))?.[0] ?? '';
  }

  startsLine(offset: number): boolean {
    return this.getLinePrefix(offset).trim() === '';
  }

  /** The separator after the item at `offset`: a line break and indentation if it starts a line, otherwise a space. */
  getSeparator(offset: number): string {
    return this.startsLine(offset) ? this.lineEnd + this.getIndent(offset) : ' ';
  }

  /** A span's lines, without the indentation of the first. */
  getLines({ start, end }: Span): string[] {
    const indent = this.getIndent(start);
    const lines = this.text.slice(start, end).split(/\r\n?|\n/);
    return lines.map((line) => (line.startsWith(indent) ? line.slice(indent.length) : line));
  }

  joinLines(lines: readonly string[], indent: string): string {
    return lines.map((line, index) => (index === 0 || line === '' ? line : indent + line)).join(this.lineEnd);
  }

  /**
   * Inserts `lines` after `offset`: below the line and its trailing comment, or inline if more code follows on that
   * line.
   */
  insertAfter(offset: number, lines: readonly string[], indent: string): TextEdit {
    TRAILING_TRIVIA.lastIndex = offset;
    if (TRAILING_TRIVIA.test(this.text))
      return createInsertion(TRAILING_TRIVIA.lastIndex, this.joinLines(['', ...lines], indent));
    return createInsertion(offset, ` ${this.joinLines(lines[0] === '' ? lines.slice(1) : lines, indent)}`);
  }

  /** The text between the start of the line and `offset`. */
  getLinePrefix(offset: number): string {
    let start = offset;
    while (start > 0 && !'\r\n'.includes(this.text.charAt(start - 1))) start--;
    return this.text.slice(start, offset);
  }
}
