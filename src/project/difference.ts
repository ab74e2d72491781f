import { unique } from '../model/collections.js';
import type { SourceLocation } from '../model/source.js';
import type { TypeNode } from '../model/type-graph.js';
import { formatTruncatedList } from '../text/phrases.js';
import { quoteNames } from './names.js';

export interface ShapeDifference {
  /** The words that follow the type's name in a message: `adds "rate"`. */
  readonly text: string;
  /** In the newer definition: the first field that differs, else its name. */
  readonly location: SourceLocation;
}

/** How a definition differs from one with another shape. */
export function describeShapeDifference(oldTypeNode: TypeNode, node: TypeNode): ShapeDifference {
  const oldFields = new Map(oldTypeNode.fields.map((field) => [field.name, field]));
  const names = new Set(node.fields.map(({ name }) => name));
  const added = node.fields.filter(({ name }) => !oldFields.has(name));
  const retyped = node.fields.filter(
    ({ name, signature }) => (oldFields.get(name)?.signature ?? signature) !== signature,
  );
  const groups = [
    ['adds', added],
    ['drops', oldTypeNode.fields.filter(({ name }) => !names.has(name))],
    ['changes the type of', retyped],
  ] as const;
  const phrases = groups.flatMap(([verb, fields]) => {
    const fieldNames = fields.filter(({ isKeyword }) => !isKeyword).map(({ name }) => name);
    return fieldNames.length > 0 ? `${verb} ${formatTruncatedList(quoteNames(fieldNames))}` : [];
  });
  const keywords = groups.flatMap(([, fields]) => fields.filter(({ isKeyword }) => isKeyword));
  if (keywords.length > 0)
    phrases.push(`changes its ${formatTruncatedList(unique(keywords.map(({ name }) => `\`${name}\``)))}`);
  const fallbackText = {
    record: 'changes the order, numbers or encoding of the fields',
    enum: 'changes the symbols',
    scalar: 'changes the size or type',
  };
  return {
    text: phrases.join(' and ') || fallbackText[node.kind],
    location: (added[0] ?? retyped[0] ?? node).location,
  };
}
