import { stringify } from 'yaml';
import { toPrintable } from './plain-text.js';

/** Returns one line that is valid as a key or a value, in block and flow context. */
export function formatYamlScalar(text: string): string {
  const sequence = stringify([text], {
    collectionStyle: 'flow',
    flowCollectionPadding: false,
    lineWidth: 0,
    singleQuote: false,
    doubleQuotedAsJSON: true,
    // Globs are quoted so that they stay valid when edited. A plain scalar would keep its line breaks.
    defaultStringType: /[*\n]/.test(text) ? 'QUOTE_DOUBLE' : 'PLAIN',
  });
  return sequence.trimEnd().slice(1, -1);
}

export const formatYamlList = (items: readonly string[]): string => `[${items.map(formatYamlScalar).join(', ')}]`;

/** Text from the repository may contain a line break, which would end the comment. */
export const formatYamlComment = (text: string): string => `# ${toPrintable(text)}`;
