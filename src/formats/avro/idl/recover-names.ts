import { qualifyName, splitName } from '../names.js';
import { DECLARATION_KEYWORDS } from './keywords.js';
import { getIdentifierName, Lexer, type Token } from './lexer.js';

/** Tokens that follow a field name. `error cause;` is a field of a type named "error". */
const AFTER_FIELD_NAME = [';', ',', '=', ')'];

/** Recovers the full names declared in an unparsable file. It scans for keywords and ignores structure. */
export function recoverIdlNames(text: string): string[] {
  const names = new Set<string>();
  let enclosingNamespace = '';
  let annotatedNamespace: string | undefined;
  for (const [first, second, third] of iterateTokenTriples(text)) {
    if (first.text === 'namespace' && second.text === '(' && third.kind === 'string') {
      annotatedNamespace = third.text.slice(1, -1);
    } else if (first.text === ';') {
      annotatedNamespace = undefined;
    } else if (second.kind === 'word') {
      if (first.text === 'namespace' && names.size === 0) enclosingNamespace = getIdentifierName(second);
      if (AFTER_FIELD_NAME.includes(third.text)) continue;
      const name = qualifyName(getIdentifierName(second), annotatedNamespace ?? enclosingNamespace);
      if (first.text === 'protocol') enclosingNamespace = splitName(name).namespace;
      else if (DECLARATION_KEYWORDS.includes(first.text)) names.add(name);
      else continue;
      annotatedNamespace = undefined;
    }
  }
  return [...names];
}

function* iterateTokenTriples(text: string): Generator<[Token, Token, Token]> {
  const lexer = new Lexer(text);
  let [first, second] = [lexer.next(), lexer.next()];
  while (first.kind !== 'end') {
    const third = lexer.next();
    yield [first, second, third];
    [first, second] = [second, third];
  }
}
