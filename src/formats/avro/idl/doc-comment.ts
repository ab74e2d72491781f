const AFTER_LINE_END = /(?<=\n|\r(?!\n))/;
const INDENT = /^[^\S\r\n]*/;

function getIndent(line: string): string {
  return INDENT.exec(line)?.[0] ?? '';
}

/** The text of a doc comment as Apache Avro gives it: without the column of stars, or else the common indent. */
export function extractDocText(comment: string): string {
  const text = comment.slice(3, -2).trim();
  if (text[0] !== '*' && !/[\r\n]/.test(text)) return text;
  const lines = text.split(AFTER_LINE_END);
  const stars = ['**', '*'].find((prefix) => lines.every((line) => line.trimStart().startsWith(prefix)));
  if (stars)
    return lines
      .map((line) =>
        line
          .trimStart()
          .slice(stars.length)
          .replace(/^[^\S\r\n]/, ''),
      )
      .join('');
  const [first, ...remainingLines] = lines;
  const indent = remainingLines.map(getIndent).reduce(getCommonPrefix, getIndent(remainingLines[0] ?? ''));
  return first + remainingLines.map((line) => line.slice(indent.length)).join('');
}

function getCommonPrefix(a: string, b: string): string {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return a.slice(0, length);
}
