import type { Span } from '../../../model/source.js';

const TRAILING_COMMENT = /[ \t]*(?:\/\/([^\r\n]*)|\/\*([^\r\n]*?)\*\/[ \t]*(?=[\r\n]))/y;

/** Returns the comment directly above `declaration` and the one that ends its line, without markers or layout. */
export function readComment(text: string, declaration: Span): string {
  TRAILING_COMMENT.lastIndex = declaration.end;
  const [, lineComment, blockComment] = TRAILING_COMMENT.exec(text) ?? [];
  return [...readLeadingLines(text, declaration.start), lineComment ?? blockComment ?? '']
    .join(' ')
    .replace(/\s+/g, ' ')
    .trim();
}

function readLeadingLines(text: string, offset: number): string[] {
  const findLineStart = (lineEnd: number): number => (lineEnd === 0 ? 0 : text.lastIndexOf('\n', lineEnd - 1) + 1);
  let start = findLineStart(offset);
  if (text.slice(start, offset).trim() !== '') return [];
  const lines: string[] = [];
  let isInBlock = false;
  while (start > 0) {
    const end = start - 1;
    start = findLineStart(end);
    const line = text.slice(start, end).trim();
    const isLineComment: boolean = !isInBlock && line.startsWith('//');
    if (!isLineComment) {
      if (!isInBlock && !line.endsWith('*/')) break;
      // A block that opens after code belongs to that code.
      if (line.indexOf('/*') > 0) return [];
      isInBlock = !line.startsWith('/*');
    }
    lines.push(line.replace(/\*\/$/, '').replace(/^[/*]+/, ''));
  }
  return lines.reverse();
}
