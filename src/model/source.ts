export type Encoding = 'utf-8' | 'utf-8-bom' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** One version of one file, decoded. */
export interface SourceFile {
  /** Relative to the repository's root, with forward slashes. */
  readonly path: string;
  readonly text: string;
  readonly encoding: Encoding;
  /** Set when `path` leads through a symbolic link: the path of the file that has the content. */
  readonly realPath?: string;
  /** Set, with empty `text`, when the content cannot be used at all: too large, binary, a link. */
  readonly unreadable?: { readonly cause: string; readonly remedy: string; readonly isMisencoded?: true };
}

/** Offsets into a file's text; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A location in a file. The span is computed lazily, because most locations are never reported. */
export interface SourceLocation {
  readonly source: SourceFile;
  getSpan(): Span;
}

/** Lines and columns start at 1; `endColumn` is exclusive. */
export interface Range {
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export function createSourceFile(path: string, text: string): SourceFile {
  return { path, text, encoding: 'utf-8' };
}

export function createLocation(source: SourceFile, start = 0, end = start): SourceLocation {
  return { source, getSpan: () => ({ start, end }) };
}

const lineStartsBySource = new WeakMap<SourceFile, number[]>();

function getLineStarts(source: SourceFile): number[] {
  let starts = lineStartsBySource.get(source);
  if (!starts) {
    starts = [0];
    const lineBreak = /\r\n?|\n/g;
    while (lineBreak.test(source.text)) starts.push(lineBreak.lastIndex);
    lineStartsBySource.set(source, starts);
  }
  return starts;
}

function getPosition(source: SourceFile, offset: number): { line: number; column: number } {
  const starts = getLineStarts(source);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((starts[middle] ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
}

export function getRange(source: SourceFile, span: Span): Range {
  const end = getPosition(source, span.end);
  return { ...getPosition(source, span.start), endLine: end.line, endColumn: end.column };
}

/** Returns the span of `line`, without its line terminator. */
export function getLineSpan(source: SourceFile, line: number): Span {
  const starts = getLineStarts(source);
  const start = starts[line - 1] ?? source.text.length;
  let end = starts[line] ?? source.text.length;
  while (end > start && '\r\n'.includes(source.text.charAt(end - 1))) end--;
  return { start, end };
}

/** Reads a file of one revision by its path from the repository's root. */
export type ReadFile = (path: string) => SourceFile | undefined;
