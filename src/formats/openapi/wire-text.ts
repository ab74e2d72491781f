import type { JsonSchemaPolicy } from '../../model/json-schema-policy.js';
import type { JsonValue } from '../../text/json.js';
import { isNeverReplaced } from '../json-schema/compare/replaced-reference.js';
import { getMismatches } from '../json-schema/compare/trace-cache.js';
import { computeKinds, getAllowedValues } from '../json-schema/logic/outline.js';
import { KIND } from '../json-schema/logic/term.js';
import { COMPARED_ANNOTATIONS } from '../json-schema/read/drafts.js';
import {
  CONJUNCTIONS,
  cloneNode,
  collectConjuncts,
  filterStrings,
  getChild,
  getChildren,
  listChildren,
  type SchemaNode,
} from '../json-schema/read/node.js';
import type { SchemaPair } from './compare-operations.js';

// A parameter is text on the wire. It has no null, `1` is also a string, and one value is also a list of one item.

export interface TextEncoding {
  /** Whether an array is written as `id=1&id=2`, so that no character of an item is a delimiter. */
  readonly repeatsName: boolean;
}

const COMPOSITE_KINDS = KIND.array | KIND.object;

/** Bounds the recursion through the items and properties of recursive schemas. */
const MAX_DEPTH = 3;

/** Whether the receiver of a parameter accepts the text of every value of the sender. False for a body. */
export function acceptsWireText(pair: SchemaPair, policy: JsonSchemaPolicy): boolean {
  const { oldSchema, newSchema, messageKind, textEncoding } = pair;
  if (!textEncoding) return false;
  const isRequest = messageKind === 'request';
  const [writer, reader] = isRequest ? [oldSchema.node, newSchema.node] : [newSchema.node, oldSchema.node];
  const direction = isRequest ? 'backward' : 'forward';
  const parsed = convertWriter(writer, reader, textEncoding, 0);
  return getMismatches(parsed, reader, { direction, policy, isReferenceReplaced: isNeverReplaced }).length === 0;
}

const hasOnlyAnnotations = ({ values }: SchemaNode): boolean =>
  [...values.keys()].every((keyword) => COMPARED_ANNOTATIONS.includes(keyword));

/** Follows `$ref`s and one-item `allOf`s, and selects the only alternative of a union that is not null. */
export function skipNullAlternative(root: SchemaNode): SchemaNode {
  const chain = new Set([root]);
  for (const node of chain) {
    if (node.children.size !== 1 || !hasOnlyAnnotations(node)) break;
    const children = listChildren(node, ...CONJUNCTIONS, 'anyOf', 'oneOf');
    const [child, ...others] = children.filter((candidate) => computeKinds([candidate]) !== KIND.null);
    if (child && others.length === 0) chain.add(child);
  }
  return [...chain].at(-1) ?? root;
}

function copyNode(
  node: SchemaNode,
  values: Iterable<readonly [string, JsonValue]>,
  children: SchemaNode['children'] = node.children,
): SchemaNode {
  return { ...cloneNode(node), values: new Map(values), children };
}

/** Returns a schema of the values that `readerRoot` parses from the text of the values of `writerRoot`. */
function convertWriter(
  writerRoot: SchemaNode,
  readerRoot: SchemaNode,
  encoding: TextEncoding,
  depth: number,
): SchemaNode {
  if (depth > MAX_DEPTH) return writerRoot;
  const [writer, reader] = [removeNull(skipNullAlternative(writerRoot)), skipNullAlternative(readerRoot)];
  const convertChild = (child: SchemaNode, readerChild: SchemaNode | undefined): SchemaNode =>
    readerChild ? convertWriter(child, readerChild, encoding, depth + 1) : child;
  const writerKinds = computeKinds([writer]);
  const isUntyped = writer.children.size === 0 && !writer.values.has('type') && writer.unresolved === undefined;
  if ((writerKinds & COMPOSITE_KINDS) !== 0 && !isUntyped) {
    const convertChildren = (keyword: string, children: Map<string, SchemaNode>): Map<string, SchemaNode> => {
      const findReaderChild = (key: string): SchemaNode | undefined =>
        collectConjuncts([reader])
          .map((node) => getChildren(node, keyword).get(key))
          .find(Boolean);
      const isUnion = keyword === 'anyOf';
      if (!isUnion && !['items', 'properties', 'additionalProperties'].includes(keyword)) return children;
      return new Map(
        [...children].map(([key, child]) => [key, convertChild(child, isUnion ? reader : findReaderChild(key))]),
      );
    };
    const children = new Map([...writer.children].map(([keyword, map]) => [keyword, convertChildren(keyword, map)]));
    return copyNode(writer, writer.values, children);
  }
  if ((computeKinds([reader]) & ~KIND.null) !== KIND.array) return convertScalar(writer, reader);
  const symbols = getAllowedValues(writer);
  const mayContainDelimiter =
    symbols?.some((symbol) => /[,.| ]/.test(String(symbol))) ?? (writerKinds & KIND.string) !== 0;
  if (mayContainDelimiter && !encoding.repeatsName) return writer;
  const items = new Map([['', convertChild(writer, getChild(reader, 'items'))]]);
  const keywords = Object.entries({ type: 'array', minItems: 1, maxItems: 1 });
  return copyNode(writer, keywords, new Map([['items', items]]));
}

function removeNull(node: SchemaNode): SchemaNode {
  const values = new Map(node.values);
  const [types, symbols] = [filterStrings(values.get('type')), values.get('enum')];
  if (types.length > 1)
    values.set(
      'type',
      types.filter((type) => type !== 'null'),
    );
  if (Array.isArray(symbols))
    values.set(
      'enum',
      symbols.filter((symbol) => symbol !== null),
    );
  return copyNode(node, values);
}

function convertScalar(writer: SchemaNode, reader: SchemaNode): SchemaNode {
  const readerKinds = computeKinds([reader]);
  const acceptsStrings = (readerKinds & KIND.string) !== 0;
  const writerKinds = computeKinds([writer]);
  const symbols = getAllowedValues(writer) ?? (writerKinds === KIND.boolean ? [true, false] : undefined);
  const isReadAsString = acceptsStrings && (writerKinds & ~readerKinds) !== 0;
  if (symbols) {
    const parseSymbol = (symbol: JsonValue): JsonValue =>
      typeof symbol === 'string' && /^(true|false|-?(0|[1-9]\d{0,14})(\.\d+)?)$/.test(symbol)
        ? JSON.parse(symbol)
        : symbol;
    if (acceptsStrings && !isReadAsString) return writer;
    return copyNode(writer, [['enum', symbols.map(acceptsStrings ? String : parseSymbol)]], new Map());
  }
  if (!isReadAsString || writer.unresolved !== undefined) return writer;
  // The text of a number is never empty.
  const minLength = (writerKinds & KIND.string) === 0 ? 1 : 0;
  return copyNode(writer, Object.entries({ type: 'string', minLength }), new Map());
}
