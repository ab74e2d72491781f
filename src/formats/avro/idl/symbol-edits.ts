import type { TextEdit } from '../../../model/raw-finding.js';
import { createInsertion, createReplacement, type Layout } from '../../../text/layout.js';
import type { EnumDeclaration } from './ast.js';
import { getNextToken } from './lexer.js';

/** Inserts a symbol at `index`: on a separate line if the enum has one symbol per line, otherwise inline. */
export function insertSymbol(
  layout: Layout,
  { symbols, body }: EnumDeclaration,
  name: string,
  index: number,
): TextEdit {
  const [first] = symbols;
  if (!first) return createInsertion(body.start + 1, ` ${name} `);
  const predecessor = symbols.slice(0, index).at(-1);
  const isOnePerLine = symbols.every((symbol) => layout.startsLine(symbol.start));
  if (!isOnePerLine) {
    if (predecessor) return createInsertion(predecessor.end, `, ${name}`);
    const { start, doc } = getNextToken(layout.text, { start: body.start, end: body.start + 1 });
    return createInsertion(doc?.start ?? start, `${name}, `);
  }
  const indent = layout.getIndent((predecessor ?? first).start);
  if (!predecessor) return layout.insertAfter(body.start + 1, [`${name},`], indent);
  if (index < symbols.length)
    return layout.insertAfter(getNextToken(layout.text, predecessor).end, [`${name},`], indent);
  const { end, text } = layout.insertAfter(predecessor.end, [name], indent);
  const comment = { start: predecessor.end, end };
  return createReplacement(comment, `,${layout.getText(comment)}${text}`);
}
