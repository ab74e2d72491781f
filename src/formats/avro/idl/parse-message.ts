import { formatSuggestion } from '../../../text/phrases.js';
import type { MessageDeclaration, Text, TypeExpression } from './ast.js';
import type { Cursor } from './cursor.js';
import { DECLARATION_KEYWORDS } from './keywords.js';
import type { Token } from './lexer.js';
import { endStatement, type Preamble, parseVariable } from './parse-declaration.js';
import { parseType } from './parse-type.js';

export function parseMessage(cursor: Cursor, { doc, annotations }: Preamble): MessageDeclaration {
  const first = cursor.token;
  if (first.kind !== 'word') cursor.failUnexpected('a declaration', 'Declare a type, an import or a message.');
  const result = cursor.accept('void') ? undefined : parseType(cursor);
  const name = cursor.parseName("a message's name", 'Write a message as `string greet(string name);`.');
  rejectNonMessage(cursor, first, name);
  cursor.expect('(', 'Put the parameters between parentheses.');
  const parameters = cursor.parseList(')', () => ({
    doc: cursor.getDocComment(),
    type: parseType(cursor),
    variable: parseVariable(cursor),
  }));
  const oneWay = cursor.accept('oneway');
  if (oneWay && first.text !== 'void' && first.text !== 'null') {
    const cause = `the one-way message "${name.text}" returns a value`;
    cursor.recoverableErrors.add(first, `oneway ${name.text}`, cause, 'Return `void`, or delete `oneway`.');
  }
  const errors = !oneWay && cursor.accept('throws') ? parseErrors(cursor) : [];
  endStatement(cursor);
  return { name, doc, annotations, result, parameters, errors, isOneWay: oneWay };
}

/** In a protocol, a misspelt keyword and a field outside its record both start as a message does. */
function rejectNonMessage(cursor: Cursor, first: Token, name: Text): void {
  if (cursor.isAt('{')) {
    const remedy = `Declare it as a \`record\`, an \`error\` or an \`enum\`.${formatSuggestion(first.text, DECLARATION_KEYWORDS)}`;
    cursor.fail(first, `"${first.text}" does not declare a type`, remedy);
  }
  if (first.text === 'namespace' && cursor.isAt(';')) {
    cursor.fail(first, 'a protocol has no `namespace` statement', 'Put `@namespace("…")` before `protocol`.');
  }
  if (cursor.isAt(';') || cursor.isAt('=')) {
    const remedy = 'Move it into a record, or look for a `}` too many above. A message needs `()`.';
    cursor.fail(name, `"${name.text}" stands outside any record`, remedy);
  }
}

function parseErrors(cursor: Cursor): TypeExpression[] {
  const errors: TypeExpression[] = [];
  do {
    const { start, end, text } = cursor.parseName('the name of an error', 'List error types after `throws`.');
    const shape = { kind: 'reference', name: text } as const;
    errors.push({ start, end, annotations: [], shape, baseSpan: { start, end }, optional: false });
  } while (cursor.accept(','));
  return errors;
}
