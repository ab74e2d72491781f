import { getOrCreate, lazy } from '../model/collections.js';
import { createLocation, createSourceFile, type SourceFile, type SourceLocation, type Span } from '../model/source.js';
import { checkDeclarationLimit, type DeclarationLimit } from './declaration-limit.js';
import { detectFileError, type ParseError } from './file-errors.js';
import { parseSyntaxTree, type SyntaxNode, toJsonValue } from './json-syntax.js';
import { parseWithNativeJson } from './json-values.js';
import { createOutline, fromUnicodeText, MIN_OUTLINE_LENGTH, type Outline, parseLargeText } from './outline.js';
import { createJsonSyntax } from './outline-json.js';
import { createLazySyntaxTree, shiftOffsets } from './outline-syntax.js';
import { findStringEnd } from './top-level.js';

/** Integers beyond 2^53 are `bigint`. Objects may have an own `__proto__`, so read them with `member`. */
export type JsonValue = null | boolean | number | bigint | string | JsonValue[] | JsonObject;

export interface JsonObject {
  [key: string]: JsonValue;
}

export type JsonContainer = JsonObject | JsonValue[];

/** Parsed data, with the position in the text of each of its objects and arrays. */
export interface DataDocument {
  readonly source: SourceFile;
  readonly value: JsonValue;
  /** Locates the container, or the value of its member `key`. Falls back to the container if the member is missing. */
  getLocation(container: JsonContainer, key?: string | number): SourceLocation;
  /** Locates a member's key. */
  getKeyLocation(object: JsonObject, key: string): SourceLocation;
  /**
   * Finds keys that appear twice in one object; the last value is used. It requires positions, so call it only for
   * changed files.
   */
  findDuplicateKeys(): ParseError[];
}

export type ReadResult = { document: DataDocument; error?: undefined } | { document?: undefined; error: ParseError };

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads an own property, so that keys such as `constructor` do not resolve to the prototype. */
export function getMember(object: JsonObject, key: string): JsonValue | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Compact JSON that keeps big integers exact. With `sortKeys`, equal values give equal text. */
export function stringifyJson(value: JsonValue, { sortKeys = false } = {}): string {
  if (typeof value !== 'object' || value === null)
    return typeof value === 'bigint' ? String(value) : JSON.stringify(value);
  if (!sortKeys && !containsBigInteger(value)) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((item) => stringifyJson(item, { sortKeys })).join(',')}]`;

  const keys = sortKeys ? Object.keys(value).sort() : Object.keys(value);
  return `{${keys.map((key) => `${JSON.stringify(key)}:${stringifyJson(value[key] ?? null, { sortKeys })}`).join(',')}}`;
}

/** Like `JSON.stringify` with an indentation of two spaces. Big integers keep their digits. */
export function formatJson(value: JsonValue, indent = ''): string {
  if (typeof value !== 'object' || value === null || Object.keys(value).length === 0) return stringifyJson(value);
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const lines = Object.entries(value).map(
    ([key, item]) =>
      `${indent}  ${Array.isArray(value) ? '' : `${JSON.stringify(key)}: `}${formatJson(item, `${indent}  `)}`,
  );
  return `${open}\n${lines.join(',\n')}\n${indent}${close}`;
}

function containsBigInteger(value: JsonValue): boolean {
  return typeof value === 'object' && value !== null
    ? (Array.isArray(value) ? value : Object.values(value)).some(containsBigInteger)
    : typeof value === 'bigint';
}

/** Parses JSON, with comments allowed. Positions are computed lazily. */
export function readJson(source: SourceFile, limit?: DeclarationLimit): ReadResult {
  const limitError = limit && checkDeclarationLimit(source, limit);
  if (limitError) return { error: limitError };
  const nativeValue = parseWithNativeJson(source.text);
  if (nativeValue !== undefined) return { document: createNativeDocument(source, nativeValue) };
  const { root, error } = parseSyntaxTree(source);
  if (error) return { error: detectFileError(source) ?? error };
  return { document: createDataDocument(source, toJsonValue(root), () => root) };
}

/** Returns undefined unless `source` is a large object in plain JSON. It may share values with another version of itself. */
export function readOutlinedJson(source: SourceFile): DataDocument | undefined {
  const parsed = parseLargeText(source.path, source.text, createJsonSyntax(fromUnicodeText(source.text)));
  return parsed && createNativeDocument(source, parsed.value, parsed.outline);
}

function createNativeDocument(source: SourceFile, value: JsonValue, outline?: Outline): DataDocument {
  const document = createDataDocument(source, value, () => getSyntaxTree(source, outline));
  const findDuplicateKeys = lazy(() =>
    countWrittenKeys(source.text) > countKeys(value) ? document.findDuplicateKeys() : [],
  );
  return { ...document, findDuplicateKeys };
}

/** A key is repeated only if a text has more keys than its value. */
function countWrittenKeys(text: string): number {
  let count = 0;
  for (let offset = text.indexOf('"'); offset >= 0; offset = text.indexOf('"', offset + 1)) {
    offset = findStringEnd(text, offset);
    while (text.charCodeAt(offset + 1) <= 0x20) offset++;
    if (text[offset + 1] === ':') count++;
  }
  return count;
}

function countKeys(value: JsonValue): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (Array.isArray(value)) return value.reduce((count: number, item) => count + countKeys(item), 0);
  let count = 0;
  for (const key in value) count += 1 + countKeys(value[key] ?? null);
  return count;
}

/** For a text that `JSON.parse` accepts. Of a large one, only the members that are located are parsed. */
function getSyntaxTree(source: SourceFile, parsedOutline: Outline | undefined): SyntaxNode {
  const { path, text } = source;
  const syntax = createJsonSyntax(fromUnicodeText(text));
  const outline =
    parsedOutline ?? (text.length > MIN_OUTLINE_LENGTH ? createOutline(text, syntax, undefined) : undefined);
  if (!outline) return parseSyntaxTree(source).root ?? { start: 0, end: 0, scalar: null };
  const parseMember = (member: string): SyntaxNode | undefined => {
    const node = parseSyntaxTree(createSourceFile(path, `{${member}}`)).root?.members?.[0]?.value;
    return node && shiftOffsets(node, -1);
  };
  return createLazySyntaxTree(outline, syntax, parseMember, ({ start, end }) => ({
    start: text.indexOf('{', start),
    end,
  }));
}

/** Associates `value` with the syntax tree that it was parsed from. */
export function createDataDocument(source: SourceFile, value: JsonValue, getSyntax: () => SyntaxNode): DataDocument {
  const getRoot = lazy(getSyntax);
  const getSlots = lazy(() => indexParentSlots(value));
  const findChild = (node: SyntaxNode | undefined, key: string | number | undefined): SyntaxNode | undefined =>
    typeof key === 'number' ? node?.items?.[key] : findMember(node, key)?.value;
  const findNode = (container: JsonContainer): SyntaxNode | undefined => {
    if (container === value) return getRoot();
    const slot = getSlots().get(container);
    return slot && findChild(findNode(slot.parent), slot.key);
  };
  const createLazyLocation = (find: () => Span | undefined): SourceLocation => ({
    source,
    getSpan: () => {
      const { start, end } = find() ?? { start: 0, end: 0 };
      return { start, end };
    },
  });
  return {
    source,
    value,
    getLocation: (container, key) =>
      createLazyLocation(() => {
        const node = findNode(container);
        return findChild(node, key) ?? node;
      }),
    getKeyLocation: (object, key) =>
      createLazyLocation(() => findMember(findNode(object), key)?.keySpan ?? findNode(object)),
    findDuplicateKeys: () => listContainerNodes(getRoot()).flatMap((node) => findDuplicatesInNode(node, source)),
  };
}

type SyntaxMember = NonNullable<SyntaxNode['members']>[number];

const memberIndexes = new WeakMap<SyntaxNode, Map<unknown, SyntaxMember>>();

/** Of duplicate keys, the last one counts. */
function indexMembers(node: SyntaxNode): Map<unknown, SyntaxMember> {
  return getOrCreate(memberIndexes, node, () => new Map(node.members?.map((member) => [member.key, member])));
}

function findMember(node: SyntaxNode | undefined, key: string | number | undefined): SyntaxMember | undefined {
  return node && indexMembers(node).get(key);
}

function indexParentSlots(root: JsonValue): Map<JsonContainer, { parent: JsonContainer; key: string | number }> {
  const slots: ReturnType<typeof indexParentSlots> = new Map();
  const visit = (parent: JsonContainer): void => {
    for (const key of Array.isArray(parent) ? parent.keys() : Object.keys(parent)) {
      const child: JsonValue = Reflect.get(parent, key);
      if (typeof child !== 'object' || child === null) continue;
      slots.set(child, { parent, key });
      visit(child);
    }
  };
  if (typeof root === 'object' && root !== null) visit(root);
  return slots;
}

/** In document order, without the values that a duplicate key replaces. */
function listContainerNodes(node: SyntaxNode): SyntaxNode[] {
  const children = node.items ?? (node.members && [...indexMembers(node).values()].map(({ value }) => value));
  return children ? [node, ...children.flatMap(listContainerNodes)] : [];
}

function findDuplicatesInNode(node: SyntaxNode, source: SourceFile): ParseError[] {
  const seen = new Set<string>();
  const errors: ParseError[] = [];
  for (const { key, keySpan } of node.members ?? []) {
    if (seen.has(key)) {
      errors.push({
        location: createLocation(source, keySpan.start, keySpan.end),
        message: `Duplicate key "${key}": it appears twice in one object, and parsers differ on which one counts.`,
        remedy: 'Delete one of the two.',
      });
    }
    seen.add(key);
  }
  return errors;
}
