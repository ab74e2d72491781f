import { collectReachable } from '../../../model/collections.js';
import { createLocation, type SourceLocation } from '../../../model/source.js';
import type { JsonObject, JsonValue } from '../../../text/json.js';
import type { Term } from '../logic/term.js';
import { CONTENT_SCHEMA, type Draft } from './drafts.js';
import type { Position, SchemaFile } from './file.js';

/** A subschema, with its references resolved and its keywords normalised to draft 2020-12. */
export interface SchemaNode {
  readonly file: SchemaFile;
  readonly position: Position;
  readonly draft: Draft;
  /** Whether a `$schema` declares the draft. If not, the keywords of every draft are active. */
  readonly hasExplicitDraft: boolean;
  /** As written. Empty for `true` and `false`. */
  readonly raw: JsonObject;
  /** The schema `false`. */
  readonly never: boolean;
  /** The active keywords that have plain values, and the annotations in `COMPARED_ANNOTATIONS`. */
  readonly values: Map<string, JsonValue>;
  /**
   * The keywords in force that contain schemas, and `contentSchema`: by name, by index, or under '' for a single one.
   */
  children: ReadonlyMap<string, Map<string, SchemaNode>>;
  /** Keywords that have no effect here in this draft. */
  ignored: ReadonlyMap<string, JsonValue>;
  /** Maps a normalised keyword to its name in the source, if they differ. */
  sourceKeywords: ReadonlyMap<string, string>;
  /** A reference whose target is not known. */
  unresolved?: string;
  /** It, or a subschema that it leads to, has a keyword that `getStructuralHash` leaves out and `getNodeDigest` covers. */
  reachesUnknownKeyword: boolean;
  /** The cached results of `getStructuralHash`, `getNodeDigest`, `compileTerm` and `computeKinds`. */
  hash: string | undefined;
  digest: string | undefined;
  term: Term | undefined;
  kinds: number | undefined;
}

/** Returns a shallow copy without the cached results, so that its keywords and subschemas can be replaced. */
export function cloneNode(node: SchemaNode): SchemaNode {
  return { ...node, hash: undefined, digest: undefined, term: undefined, kinds: undefined };
}

const NO_CHILDREN: ReadonlyMap<string, SchemaNode> = new Map();

export function getChildren(node: SchemaNode, keyword: string): ReadonlyMap<string, SchemaNode> {
  return node.children.get(keyword) ?? NO_CHILDREN;
}

/** Most nodes have no subschemas, and share one empty map until they get the first. */
export function setChildren(
  node: SchemaNode,
  keyword: string,
  children: Map<string, SchemaNode>,
): Map<string, SchemaNode> {
  const byKeyword = node.children.size === 0 ? new Map() : (node.children as Map<string, Map<string, SchemaNode>>);
  node.children = byKeyword.set(keyword, children);
  return children;
}

export function getChild(node: SchemaNode, keyword: string): SchemaNode | undefined {
  return node.children.get(keyword)?.get('');
}

export function listChildren(node: SchemaNode, ...keywords: string[]): SchemaNode[] {
  const list: SchemaNode[] = [];
  if (node.children.size === 0) return list;
  for (const keyword of keywords) {
    const children = node.children.get(keyword);
    if (children) for (const child of children.values()) list.push(child);
  }
  return list;
}

export function listAllChildren(node: SchemaNode): SchemaNode[] {
  const list: SchemaNode[] = [];
  for (const children of node.children.values()) for (const child of children.values()) list.push(child);
  return list;
}

/** An entry of the `properties` of `parent`. */
export interface Property {
  readonly name: string;
  readonly node: SchemaNode;
  readonly parent: SchemaNode;
}

export function listProperties(parent: SchemaNode): Property[] {
  return [...getChildren(parent, 'properties')].map(([name, node]) => ({ name, node, parent }));
}

export function hasKeyword(node: SchemaNode, keyword: string): boolean {
  return node.values.has(keyword) || node.children.has(keyword);
}

export function filterStrings(value: JsonValue | undefined): string[] {
  return (Array.isArray(value) ? value : [value]).filter((item) => typeof item === 'string');
}

export function getRequiredNames(node: SchemaNode): string[] {
  return filterStrings(node.values.get('required'));
}

/** The `required` array as it is written, if it has `name`. A property may also be required by a boolean of its own. */
export function findRequiredArray({ raw }: SchemaNode, name: string): JsonValue[] | undefined {
  const { required } = raw;
  return Array.isArray(required) && required.includes(name) ? required : undefined;
}

export const REFERENCES: readonly string[] = ['$ref', '$dynamicRef', '$recursiveRef'];

/** The keywords whose subschemas always apply to the same value as their parent. */
export const CONJUNCTIONS: readonly string[] = [...REFERENCES, 'allOf'];

/** The nodes, and all that apply to the same value through `$ref` and `allOf`, nearest first. */
export function collectConjuncts(nodes: readonly SchemaNode[]): SchemaNode[] {
  const [first] = nodes;
  if (first && nodes.length === 1 && !hasConjuncts(first)) return [first];
  return [...collectReachable(nodes, listConjuncts)];
}

const hasConjuncts = ({ children }: SchemaNode): boolean =>
  children.size > 0 && CONJUNCTIONS.some((keyword) => children.has(keyword));

const listConjuncts = (node: SchemaNode): SchemaNode[] => listChildren(node, ...CONJUNCTIONS);

/** Returns the last node that `getTarget` leads to before it returns undefined or repeats a node. */
function followChain(start: SchemaNode, getTarget: (node: SchemaNode) => SchemaNode | undefined): SchemaNode {
  const target = getTarget(start);
  if (!target || !getTarget(target)) return target ?? start;
  const chain = collectReachable([start], (node) => [getTarget(node) ?? node]);
  return [...chain].at(-1) ?? start;
}

const getSoleTarget = (node: SchemaNode): SchemaNode | undefined =>
  node.children.size === 1
    ? (getChild(node, '$ref') ?? getChild(node, '$dynamicRef') ?? getChild(node, '$recursiveRef'))
    : undefined;

/** Returns the last node in a chain of references. */
export function dereference(node: SchemaNode): SchemaNode {
  return followChain(node, getSoleTarget);
}

export function isOnlyReference({ children, values, ignored }: SchemaNode): boolean {
  return (
    children.has('$ref') && children.size - Number(children.has(CONTENT_SCHEMA)) + values.size + ignored.size === 1
  );
}

/** Returns the target of a `$ref` without siblings, so that inline and referenced types compare equal. */
export function skipBareReferences(node: SchemaNode, hasOtherContent?: (node: SchemaNode) => boolean): SchemaNode {
  if (!node.children.has('$ref')) return node;
  return followChain(node, (link) =>
    isOnlyReference(link) && !hasOtherContent?.(link) ? getChild(link, '$ref') : undefined,
  );
}

export function getSourceKeyword(node: SchemaNode, keyword: string): string {
  return node.sourceKeywords.get(keyword) ?? keyword;
}

/** The location of a node's key, or of its opening brace if it has no key. */
export function getNodeLocation({ file, position, raw }: SchemaNode): SourceLocation {
  const { document, source } = file;
  if (!position.parentSlot) {
    return { source, getSpan: () => createLocation(source, document.getLocation(raw).getSpan().start).getSpan() };
  }
  const { container, key } = position.parentSlot;
  return Array.isArray(container)
    ? document.getLocation(container, key)
    : document.getKeyLocation(container, String(key));
}

/** The location of a keyword and its value (only the keyword if the value has several lines), or else of the node. */
export function getKeywordLocation(node: SchemaNode, keyword: string): SourceLocation {
  const sourceKeyword = getSourceKeyword(node, keyword);
  if (!Object.hasOwn(node.raw, sourceKeyword)) return getNodeLocation(node);
  const { document, source } = node.file;
  return {
    source,
    getSpan: () => {
      const key = document.getKeyLocation(node.raw, sourceKeyword).getSpan();
      const { end } = document.getLocation(node.raw, sourceKeyword).getSpan();
      return end < key.end || /[\r\n]/.test(source.text.slice(key.start, end)) ? key : { start: key.start, end };
    },
  };
}
