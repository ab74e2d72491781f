import type { SourceFile } from '../../../model/source.js';
import { computeSha256 } from '../../../text/hash.js';
import { getMember, isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../text/json.js';
import type { FileSummary } from '../../edit-focus.js';
import { getReference } from '../compare/view.js';
import { DEFINITIONS, DOCUMENTATION, IDENTIFIERS, isAnnotationIn } from '../read/drafts.js';
import { readSchemaText, type SchemaFile } from '../read/file.js';
import { getNodeDigest } from '../read/hashes.js';
import type { SchemaNode } from '../read/node.js';
import type { SelectedMembers, Selection } from './selection.js';

/** The selected subschemas, keyed by their source JSON objects. */
export type SelectedObjects = ReadonlyMap<JsonObject, SelectedMembers | 'whole'>;

/** The paths in one version of a file that lead to selected subschemas. They are followed in every other version. */
interface PathTree {
  readonly selected: SelectedMembers | 'whole' | undefined;
  readonly children: ReadonlyMap<string, PathTree>;
}

/** Summarises other versions of `file` as plain JSON, with no linking: a reference is covered by its text. */
export function createFileSummary(file: SchemaFile, objects: SelectedObjects): FileSummary {
  const paths = buildPathTree(file.document.value, objects);
  return (source) => {
    const value = source === file.source ? file.document.value : getParsedValue(source);
    return value === undefined ? `unreadable ${source.text}` : stringifyJson(summariseValue(value, paths));
  };
}

/** The selected subschemas of a linked version. Its references are resolved, so each release may have its own `$id`. */
export function computeSelectionSignature(
  partialNodes: Selection['partialNodes'],
  completeNodes: Selection['completeNodes'],
): string {
  const indexes = new Map([...partialNodes.keys()].map((node, index) => [node, index]));
  const describeNode = (node: SchemaNode): JsonValue => [
    indexes.get(node) ?? null,
    completeNodes.has(node) && getNodeDigest(node),
  ];
  const listSelectedChildren = ({ children }: SchemaNode): JsonValue =>
    [...children].flatMap(([keyword, byKey]) =>
      [...byKey].flatMap(([key, child]) =>
        indexes.has(child) || completeNodes.has(child)
          ? [[keyword, key, describeNode(child), getReference(child) ?? null]]
          : [],
      ),
    );
  const rows = [...partialNodes].map(([node, members]): JsonValue => {
    const { $id: _, id: __, ...keywords } = node.raw;
    return [
      node.file.root.draft ?? null,
      describeNode(node),
      summariseLocalKeywords(keywords, members),
      listSelectedChildren(node),
    ];
  });
  return computeSha256(stringifyJson(rows), 'base64');
}

function buildPathTree(value: JsonValue, objects: SelectedObjects): PathTree | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const selected = Array.isArray(value) ? undefined : objects.get(value);
  const children = new Map<string, PathTree>();
  for (const [key, item] of selected === 'whole' ? [] : Object.entries(value)) {
    const paths = buildPathTree(item, objects);
    if (paths) children.set(key, paths);
  }
  return selected || children.size > 0 ? { selected, children } : undefined;
}

function summariseValue(value: JsonValue | undefined, paths: PathTree | undefined): JsonValue {
  if (value === undefined) return [];
  if (!paths || paths.selected === 'whole' || typeof value !== 'object' || value === null) return [value];
  const { selected, children } = paths;
  const findMemberAt = (key: string): JsonValue | undefined => getMember(value as JsonObject, key);
  const inner = [...children].map(([key, next]) => summariseValue(findMemberAt(key), next));
  if (Array.isArray(value)) return [value.length, inner];
  return [selected ? summariseLocalKeywords(value, selected) : listIdentifiers(value), inner];
}

/** Identifiers determine how the references nested in an object resolve. */
function listIdentifiers(object: JsonObject): JsonValue {
  const isIdentifier = (key: string): boolean => key === 'self' || typeof getMember(object, key) === 'string';
  return IDENTIFIERS.filter(isIdentifier).map((key) => [key, getMember(object, key) ?? null]);
}

/** Everything in a subschema but its documentation, and the properties, items and annotations that are not selected. */
function summariseLocalKeywords(schema: JsonObject, { properties, annotations, items }: SelectedMembers): JsonValue {
  const names = [...properties];
  const summariseKeyword = (keyword: string, value: JsonValue): JsonValue => {
    if (keyword === 'required' && Array.isArray(value)) {
      return [value.length > 0, names.map((name) => value.includes(name))];
    }
    if (keyword === 'properties' && isJsonObject(value)) {
      // With `minProperties`, an only property is in effect required.
      const propertyCount = Math.min(Object.keys(value).length, Object.hasOwn(schema, 'minProperties') ? 2 : 1);
      return [propertyCount, names.map((name) => summariseSubschema(getMember(value, name)))];
    }
    if (['allOf', 'anyOf', 'oneOf'].includes(keyword) && Array.isArray(value)) return value.map(summariseSubschema);
    if (keyword === 'items') return items || Array.isArray(value) ? summariseSubschema(value) : null;
    return DEFINITIONS.includes(keyword) ? isJsonObject(value) && Object.keys(value).length > 0 : value;
  };
  const isRelevant = (keyword: string): boolean =>
    isAnnotationIn(schema, keyword) ? annotations.has(keyword) : !DOCUMENTATION.includes(keyword);
  const keywords = Object.keys(schema).filter(isRelevant);
  return keywords.sort().map((keyword) => [keyword, summariseKeyword(keyword, schema[keyword] ?? null)]);
}

/** An object subschema has a separate path, which covers its content. */
function summariseSubschema(schema: JsonValue | undefined): JsonValue {
  return schema === undefined ? [] : [isJsonObject(schema) ? {} : schema];
}

const parsedValueCache = new WeakMap<SourceFile, JsonValue | 'read once' | undefined>();

/** Spares the summaries of `file` a second parse. */
export function cacheParsedValue({ source, document, error }: SchemaFile): void {
  if (!error) parsedValueCache.set(source, document.value);
}

/** Most files contain one subject, so a version is cached only when a second subject requests it. */
function getParsedValue(source: SourceFile): JsonValue | undefined {
  const cached = parsedValueCache.get(source);
  if (cached !== undefined && cached !== 'read once') return cached;
  const value = readSchemaText(source).document?.value;
  parsedValueCache.set(source, cached === undefined ? 'read once' : value);
  return value;
}
