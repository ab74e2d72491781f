import { LIMITS } from '../model/limits.js';
import { createLocation, type SourceFile } from '../model/source.js';
import type { ParseError } from './file-errors.js';
import { findStringEnd } from './top-level.js';

/** How a language's declarations are counted, and how many of them the gate can check in 512 MB. */
export interface DeclarationLimit {
  /** The characters that each open or end one declaration. */
  readonly delimiters: string;
  readonly max: number;
  /** What is counted, in the plural. */
  readonly noun: string;
}

export const DECLARATION_LIMITS = {
  avroJson: { delimiters: '{', max: 100_000, noun: 'JSON objects' },
  avroIdl: { delimiters: '{;', max: 100_000, noun: 'declarations' },
  jsonSchema: { delimiters: '{', max: 50_000, noun: 'JSON objects' },
  jsonSchemaYaml: { delimiters: ':', max: 80_000, noun: 'YAML keys' },
  protobuf: { delimiters: '{;', max: 80_000, noun: 'declarations' },
} as const satisfies Record<string, DeclarationLimit>;

/** Long lists, such as an enum's symbols, take memory too. */
const LIST_ITEMS: DeclarationLimit = { delimiters: ',', max: 500_000, noun: 'items separated by commas' };

/** Rejects a schema before it is parsed. Memory use grows with the number of declarations, not with documentation. */
export function checkDeclarationLimit(source: SourceFile, limit: DeclarationLimit): ParseError | undefined {
  const { text } = source;
  const exceeded = [limit, LIST_ITEMS].find(
    (declarationLimit) => mayExceedLimit(text, declarationLimit) && exceedsLimit(text, declarationLimit),
  );
  if (!exceeded) return undefined;
  return {
    location: createLocation(source),
    message: `The file has more than the limit of ${exceeded.max.toLocaleString('en-US')} ${exceeded.noun}.`,
    remedy: 'Split it into several files, or list it under `exclude` in schema-gate.yml.',
    isTooLarge: true,
  };
}

/**
 * A fast upper bound that also counts delimiters in comments and strings. It runs on every earlier version of a file.
 */
function mayExceedLimit(text: string, { delimiters, max }: DeclarationLimit): boolean {
  if (text.length <= max) return false;
  let count = 0;
  for (const delimiter of delimiters) {
    for (
      let offset = text.indexOf(delimiter);
      offset >= 0 && count <= max;
      offset = text.indexOf(delimiter, offset + 1)
    )
      count++;
  }
  return count > max;
}

/** Ignores delimiters in comments and strings. */
function exceedsLimit(text: string, { delimiters, max }: DeclarationLimit): boolean {
  const token = new RegExp(`[${delimiters}"}]|//.*|/\\*[\\s\\S]*?(?:\\*/|$)`, 'g');
  let count = 0;
  let depth = 0;
  for (let match = token.exec(text); match && count <= max; match = token.exec(text)) {
    if (match[0] === '"') token.lastIndex = findStringEnd(text, match.index) + 1;
    else if (match[0] === '}') depth--;
    else if (match[0].length === 1) count++;
    // The parser stops at its nesting limit, and that is the more useful message.
    if (match[0] === '{' && ++depth > 2 * LIMITS.nesting) return false;
  }
  return count > max;
}
