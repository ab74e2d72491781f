import { compareText } from '../../../model/collections.js';
import { createDigester, createFieldStore } from '../../../text/graph-digest.js';
import { type JsonValue, stringifyJson } from '../../../text/json.js';
import { COMPARED_ANNOTATIONS, CONTENT_SCHEMA, isAnnotationIn } from './drafts.js';
import { type SchemaNode, skipBareReferences } from './node.js';

const NO_NODES: readonly SchemaNode[] = [];

/** Lists the subschemas in the order of their keywords and keys. */
function listSortedChildren(node: SchemaNode, omittedKeyword?: string): readonly SchemaNode[] {
  if (node.children.size === 0) return NO_NODES;
  const slots: [slot: string, child: SchemaNode][] = [];
  for (const [keyword, children] of node.children) {
    if (keyword !== omittedKeyword) for (const [key, child] of children) slots.push([`${keyword}/${key}`, child]);
  }
  return slots.sort((a, b) => compareText(a[0], b[0])).map(([, child]) => child);
}

/** The order of their items is insignificant. */
const UNORDERED_KEYWORDS = new Set(['type', 'required', 'enum']);

export function toCanonicalText(keyword: string, value: JsonValue): string {
  if (typeof value === 'string')
    return UNORDERED_KEYWORDS.has(keyword) ? `[${JSON.stringify(value)}]` : JSON.stringify(value);
  if (typeof value !== 'object' && !UNORDERED_KEYWORDS.has(keyword)) return stringifyJson(value);
  const serializeValue = (item: JsonValue): string => stringifyJson(item, { sortKeys: true });
  return UNORDERED_KEYWORDS.has(keyword)
    ? `[${(Array.isArray(value) ? value : [value]).map(serializeValue).sort()}]`
    : serializeValue(value);
}

function serializeKeywords(keywords: ReadonlyMap<string, JsonValue>): string {
  if (keywords.size === 0) return '';
  const texts: string[] = [];
  for (const [keyword, value] of keywords) texts.push(`${keyword}=${toCanonicalText(keyword, value)}`);
  return texts.sort().join();
}

function getNodeLabel(node: SchemaNode): string {
  const slots: string[] = [];
  for (const [keyword, children] of node.children) {
    if (keyword === CONTENT_SCHEMA) continue;
    slots.push(keyword);
    for (const key of children.keys()) slots.push(`${keyword}/${key}`);
  }
  const unresolved = node.unresolved === undefined ? '' : JSON.stringify(node.unresolved);
  return `${node.never ? '!' : ''}${unresolved}${serializeKeywords(node.values)};${serializeKeywords(node.ignored)};${slots.length === 0 ? '[]' : JSON.stringify(slots.sort())}`;
}

/** Covers validation keywords and `COMPARED_ANNOTATIONS`, here and in all that the node refers to. Fingerprints contain it. */
export const getStructuralHash = createDigester<SchemaNode>({
  getLabel: getNodeLabel,
  getChildren: (node) => listSortedChildren(node, CONTENT_SCHEMA).map((child) => skipBareReferences(child)),
  store: createFieldStore('hash'),
});

function listUnknownKeywords({ raw }: SchemaNode): string[] {
  return Object.keys(raw).filter((keyword) => isAnnotationIn(raw, keyword) && !COMPARED_ANNOTATIONS.includes(keyword));
}

const hasUnknownKeywords = (node: SchemaNode): boolean => listUnknownKeywords(node).length > 0;

/** The content of the node itself that a digest covers. Of its subschemas, only the keys are included. */
export function serializeLocalContent(node: SchemaNode): string {
  const unknown = listUnknownKeywords(node).map((keyword) => [
    keyword,
    node.children.has(keyword) ? {} : (node.raw[keyword] ?? null),
  ]);
  return getNodeLabel(node) + stringifyJson(Object.fromEntries(unknown), { sortKeys: true });
}

const hashWithUnknownKeywords = createDigester<SchemaNode>({
  getLabel: (node) => (node.reachesUnknownKeyword ? serializeLocalContent(node) : getStructuralHash(node)),
  getChildren: (node) =>
    node.reachesUnknownKeyword
      ? listSortedChildren(node).map((child) => skipBareReferences(child, hasUnknownKeywords))
      : [],
  store: createFieldStore('digest'),
});

/** Covers unknown keywords too, so that a new rule on one of them is not skipped as "nothing changed". */
export function getNodeDigest(node: SchemaNode): string {
  return node.reachesUnknownKeyword ? hashWithUnknownKeywords(node) : getStructuralHash(node);
}
