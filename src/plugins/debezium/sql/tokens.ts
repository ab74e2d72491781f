import type { Span } from '../../../model/source.js';

export interface Token extends Span {
  readonly text: string;
}

const TOKEN = new RegExp(
  [
    /--[^\r\n]*/,
    /\/\*/,
    /[eE]'(?:[^'\\]+|\\[\s\S]|'')*(?:'|\\?$)/,
    /'[^']*(?:''[^']*)*'?/,
    /"[^"]*(?:""[^"]*)*"?/,
    /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/,
    /[\w\u0080-\uffff][\w$\u0080-\uffff]*/,
    /\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/**
 * The words, literals and punctuation of SQL, without its comments. Unlike the parser's own scanner, it accepts any
 * text, so it also serves for files that do not parse.
 */
export function* tokeniseSql(sql: string, from = 0, to = sql.length): Generator<Token> {
  let position = from;
  while (position < to) {
    TOKEN.lastIndex = position;
    const match = TOKEN.exec(sql);
    if (!match || match.index >= to) return;
    const [text] = match;
    position = match.index + text.length;
    if (text === '/*') position = findCommentEnd(sql, position);
    else if (!text.startsWith('--')) {
      if (text.length > 1 && text.startsWith('$')) position = findDollarQuoteEnd(sql, text, position);
      yield { start: match.index, end: position, text: sql.slice(match.index, position) };
    }
  }
}

function findDollarQuoteEnd(sql: string, tag: string, from: number): number {
  const closing = sql.indexOf(tag, from);
  return closing < 0 ? sql.length : closing + tag.length;
}

/** Block comments nest in PostgreSQL. */
function findCommentEnd(sql: string, from: number): number {
  const delimiters = /\/\*|\*\//g;
  delimiters.lastIndex = from;
  for (let depth = 1; depth > 0; ) {
    const delimiter = delimiters.exec(sql);
    if (!delimiter) return sql.length;
    depth += delimiter[0] === '/*' ? 1 : -1;
  }
  return delimiters.lastIndex;
}

/** Splits `tokens` at each `separator` outside brackets. Stops at an unmatched closing bracket. */
export function splitTokens(separator: string, tokens: Iterable<Token>): Token[][] {
  let group: Token[] = [];
  const groups = [group];
  let depth = 0;
  for (const token of tokens) {
    if (token.text === '(' || token.text === '[') depth++;
    if ((token.text === ')' || token.text === ']') && --depth < 0) break;
    if (depth === 0 && token.text === separator) {
      group = [];
      groups.push(group);
    } else group.push(token);
  }
  return groups.filter(({ length }) => length > 0);
}

export function getTokenSpan(tokens: readonly Token[]): Span {
  return { start: tokens[0]?.start ?? 0, end: tokens.at(-1)?.end ?? 0 };
}

/** Replaces a span with spaces, so that no offset or line moves. */
export function blankSpan(text: string, { start, end }: Span): string {
  return text.slice(0, start) + text.slice(start, end).replace(/[^\r\n]/g, ' ') + text.slice(end);
}
