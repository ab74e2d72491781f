import { unique } from '../../../model/collections.js';
import { createLocation, type SourceFile } from '../../../model/source.js';
import { checkDeclarationLimit, DECLARATION_LIMITS } from '../../../text/declaration-limit.js';
import { qualifyName } from '../../../text/dotted-names.js';
import { detectFileError, type ParseError } from '../../../text/file-errors.js';
import {
  createDataDocument,
  type DataDocument,
  getMember,
  isJsonObject,
  type JsonContainer,
  type JsonObject,
  type JsonValue,
  type ReadResult,
  readJson,
} from '../../../text/json.js';
import { decodePercentEncoding } from '../../../text/json-pointer.js';
import { readYaml } from '../../../text/yaml.js';
import type { ParsedFile } from '../../format.js';
import { DEFAULT_DRAFT, DEFINITIONS, type Draft, inferDraft, KEYWORDS, parseDraft } from './drafts.js';
import { deriveFileName, type FileName } from './names.js';
import { extractPath, getUriAlias, listFileAliases } from './schemes.js';

/** The position of a subschema in its file, independent of the reference that led to it. */
export interface Position {
  /** The enclosing named type, followed by the path within it: `users.User.tags[]`. */
  readonly path: string;
  /** The name used in messages: `tags[]`. */
  readonly label: string;
  /** The URI that its references are resolved against. */
  readonly base: string;
  readonly draft: Draft | undefined;
  readonly parentSlot?: { readonly container: JsonContainer; readonly key: string | number };
}

/** A `$ref` without its fragment. */
export interface Address {
  readonly reference: string;
  readonly uri: string;
}

export interface SchemaFile extends ParsedFile, FileName {
  readonly name: string;
  /** Its value is `null` if `error` is set. */
  readonly document: DataDocument;
  readonly error: ParseError | undefined;
  readonly root: Position;
  /** The draft inferred from its keywords. Used if no `$schema` declares one. */
  readonly inferredDraft: Draft;
  readonly positions: ReadonlyMap<JsonObject, Position>;
  /** By URI: the root, what has an `$id`, and anchors as `uri#name`. */
  readonly resources: ReadonlyMap<string, JsonValue>;
  /** The members of `$defs` and `definitions`, at any depth. */
  readonly definitions: ReadonlySet<JsonObject>;
  /** The references to other files. */
  readonly addresses: readonly Address[];
}

/** Their values are instances, in which `$ref` and `$id` are only data. */
const DATA_KEYWORDS = new Set(['enum', 'const', 'default', 'examples', 'example']);

export function parseFile(source: SourceFile, read = readSchemaText): SchemaFile {
  const result = read(source);
  const document = result.document ?? createDataDocument(source, null, () => ({ start: 0, end: 0 }));
  const { value } = document;
  const id = isJsonObject(value) ? getSchemaId(value, getDeclaredDraft(value)) : undefined;
  const { namespace, shortName } = deriveFileName(source.path, id);
  const name = qualifyName(namespace, shortName);
  const fileUri = `file:///${source.path.split('/').map(encodeSegment).join('/')}`;
  const start: Position = { path: name, label: shortName, base: fileUri, draft: undefined };
  const index = new PositionIndex(value, start);
  const addresses = [...index.addresses.values()].filter(({ uri }) => !index.resources.has(uri));
  const ids = [...index.resources.keys()].filter((uri) => uri !== fileUri && !uri.includes('#'));
  const definitionNames = [...index.definitions].map((raw) => index.positions.get(raw)?.path ?? name);
  return {
    source,
    document,
    error: result.error,
    name,
    namespace,
    shortName,
    root: (isJsonObject(value) && index.positions.get(value)) || start,
    inferredDraft: index.inferredDraft,
    positions: index.positions,
    resources: index.resources,
    definitions: index.definitions,
    addresses,
    defines: unique([name, ...definitionNames, ...ids, ...listFileAliases(source.path, value)]),
    needs: unique(addresses.flatMap(({ uri }) => [uri, getUriAlias(uri) ?? uri])),
    imports: unique(addresses.map(({ reference }) => extractPath(reference))),
  };
}

function encodeSegment(segment: string): string {
  return segment.replace(/[%#?\\]/g, encodeURIComponent);
}

export function readSchemaText(source: SourceFile): ReadResult {
  if (!/\.ya?ml$/i.test(source.path)) return readJson(source, DECLARATION_LIMITS.jsonSchema);
  const limitError = checkDeclarationLimit(source, DECLARATION_LIMITS.jsonSchemaYaml);
  if (limitError) return { error: limitError };
  const { documents, error } = readYaml(source);
  if (error) return { error };
  const [document, ...others] = documents.filter(({ value }) => value !== null);
  if (document && others.length === 0) return { document };
  return {
    error: detectFileError(source) ?? {
      location: createLocation(source),
      message: `The file contains ${document ? 'several YAML documents' : 'no YAML document'}, and a schema is one.`,
      remedy: 'Give each schema a file of its own.',
    },
  };
}

export function resolveAddress(reference: string, base: string): Address {
  const referencePath = reference.replace(/#.*/s, '');
  if (referencePath === '') return { reference: referencePath, uri: base };
  return {
    reference: referencePath,
    uri: URL.canParse(referencePath, base) ? new URL(referencePath, base).href : referencePath,
  };
}

function getDeclaredDraft(schema: JsonObject): Draft | undefined {
  const metaSchema = getMember(schema, '$schema');
  return typeof metaSchema === 'string' ? parseDraft(metaSchema) : undefined;
}

function getSchemaId(schema: JsonObject, draft: Draft | undefined): string | undefined {
  const id = (draft === 4 ? getMember(schema, 'id') : undefined) ?? getMember(schema, '$id');
  return typeof id === 'string' ? id : undefined;
}

/** The position of a subschema under a keyword, or under a key of that keyword. */
export function getChildPosition(
  parent: Position,
  keyword: string,
  parentSlot: NonNullable<Position['parentSlot']>,
): Position {
  const { base, draft } = parent;
  const { key } = parentSlot;
  if (keyword === 'properties' || !KEYWORDS.has(keyword)) {
    return { path: `${parent.path}.${key}`, label: String(key), base, draft, parentSlot };
  }
  const index = typeof key === 'number' ? key : '';
  const suffix = /items$|^contains$/i.test(keyword) ? `[${index}]` : keyword.endsWith('Properties') ? '.*' : '';
  return { path: parent.path + suffix, label: parent.label + suffix, base, draft, parentSlot };
}

class PositionIndex {
  readonly positions = new Map<JsonObject, Position>();
  readonly resources = new Map<string, JsonValue>();
  readonly definitions = new Set<JsonObject>();
  readonly addresses = new Map<string, Address>();
  inferredDraft = DEFAULT_DRAFT;
  private readonly start: Position;
  /** The target of a root that consists only of a `$ref`. It takes the file's name. */
  private readonly main: JsonValue | undefined;

  constructor(root: JsonValue, start: Position) {
    this.start = start;
    this.main = isJsonObject(root) ? findMainDefinition(root) : undefined;
    this.resources.set(start.base, root);
    if (isJsonObject(root)) this.visit(root, start);
  }

  private visit(schema: JsonObject, initialPosition: Position): void {
    const { path, label } = this.start;
    const position = this.registerIdentifiers(
      schema,
      schema === this.main ? { ...initialPosition, path, label } : initialPosition,
    );
    this.positions.set(schema, position);
    for (const keyword of Object.keys(schema)) {
      const value = schema[keyword];
      this.inferredDraft = inferDraft(keyword, this.inferredDraft);
      if (typeof value === 'string' && KEYWORDS.get(keyword)?.form === 'reference' && !value.startsWith('#')) {
        const address = resolveAddress(value, position.base);
        this.addresses.set(`${address.reference} ${address.uri}`, address);
      } else if (typeof value === 'object' && value !== null && !DATA_KEYWORDS.has(keyword)) {
        this.visitKeyword(schema, position, keyword, value);
      }
    }
  }

  private visitKeyword(schema: JsonObject, position: Position, keyword: string, value: JsonContainer): void {
    const defines = DEFINITIONS.includes(keyword);
    if (!Array.isArray(value) && !defines && KEYWORDS.get(keyword)?.form !== 'schemaMap') {
      this.visit(value, getChildPosition(position, keyword, { container: schema, key: keyword }));
      return;
    }
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      const item = (value as JsonObject)[key];
      if (!isJsonObject(item)) continue;
      if (defines) this.definitions.add(item);
      this.visit(item, getChildPosition(position, keyword, { container: value, key }));
    }
  }

  private registerIdentifiers(schema: JsonObject, position: Position): Position {
    const draft = getDeclaredDraft(schema) ?? position.draft;
    // Up to draft 7, the siblings of a `$ref` are ignored. Every tool still honours the `$id` of a root.
    const isHidden = position.parentSlot && (draft ?? DEFAULT_DRAFT) < 2019 && Object.hasOwn(schema, '$ref');
    const id = isHidden ? undefined : getSchemaId(schema, draft);
    const base = id === undefined ? position.base : resolveAddress(id, position.base).uri;
    if (!this.resources.has(base)) this.resources.set(base, schema);
    // Without `$schema`, `id` may be draft 4's identifier. It can be referred to, but does not change the base URI.
    const legacyId = draft === undefined ? getMember(schema, 'id') : undefined;
    if (typeof legacyId === 'string' && (legacyId.startsWith('#') || URL.canParse(legacyId))) {
      const uri = legacyId.startsWith('#') ? base + legacyId : resolveAddress(legacyId, base).uri;
      if (!this.resources.has(uri)) this.resources.set(uri, schema);
    }
    for (const anchor of [id?.split('#')[1], getMember(schema, '$anchor'), getMember(schema, '$dynamicAnchor')]) {
      if (typeof anchor === 'string' && anchor !== '') this.resources.set(`${base}#${anchor}`, schema);
    }
    return draft === position.draft && base === position.base ? position : { ...position, draft, base };
  }
}

function findMainDefinition(root: JsonObject): JsonValue | undefined {
  const reference = getMember(root, '$ref');
  if (typeof reference !== 'string' || getMember(root, 'properties')) return undefined;
  const [, keyword = '', name = ''] = /^#\/(\$defs|definitions)\/([^/]+)$/.exec(decodePercentEncoding(reference)) ?? [];
  const definitions = getMember(root, keyword);
  return isJsonObject(definitions) ? getMember(definitions, name) : undefined;
}
