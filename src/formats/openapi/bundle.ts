import { posix } from 'node:path';
import { bundleReferences } from '../../documents/bundle.js';
import { Cursor } from '../../documents/cursor.js';
import { isDataKey, isDescription } from '../../documents/equality.js';
import { scanReferences } from '../../documents/reference-scan.js';
import { getReferenceTarget, resolveReference } from '../../documents/references.js';
import { getOrCreate } from '../../model/collections.js';
import { computeSha256 } from '../../text/hash.js';
import { isJsonObject, type JsonContainer, type JsonObject, type JsonValue, stringifyJson } from '../../text/json.js';
import type { Workspace } from '../format.js';

/** The key for fragments imported from other files. */
export const BUNDLED = 'x-bundled';

/** A reference into the same file that needs no normalisation. */
const PLAIN_LOCAL_REFERENCE = /^#\/[\w./-]*$/;

/**
 * The document as one value, which shares the objects that need no edit. It reads every file that the document needs,
 * which makes those its dependencies.
 */
export function bundleOpenApi(root: Cursor, workspace: Pick<Workspace, 'getSource'>): JsonObject {
  const rootPath = root.document.source.path;
  const parts = new Set<JsonValue>(listDocumentParts(root.value));
  const copy = ({ value: start, document }: Cursor, getReference: (target: Cursor) => string): JsonValue => {
    const relocateReference = ($ref: JsonValue): JsonValue => {
      if (typeof $ref !== 'string' || (document.source.path === rootPath && PLAIN_LOCAL_REFERENCE.test($ref)))
        return $ref;
      const reference = new Cursor(document, { $ref }, undefined, undefined);
      const target = getReferenceTarget(reference);
      const found = target && /^(\/|$)/.test(target.fragment) && resolveReference(reference, target, workspace);
      if (!found) return $ref;
      return found.document.source.path === rootPath ? `#${found.pointer}` : getReference(found);
    };
    /** Any other target of a discriminator's mapping is the name of a component. */
    const relocateSubtype = (target: JsonValue): JsonValue =>
      typeof target === 'string' && /[/.]/.test(target) ? relocateReference(target) : target;
    const copyDiscriminatorMember = (member: JsonValue, key: string): JsonValue => {
      if (key === 'defaultMapping') return relocateSubtype(member);
      return key === 'mapping' ? mapMembers(member, relocateSubtype) : copyValue(member);
    };
    const copyValue = (value: JsonValue, key?: string): JsonValue => {
      if (typeof value !== 'object' || value === null) return value;
      if (document === root.document && parts.has(value) && key !== 'discriminator' && isSelfContained(value))
        return value;
      const copied = mapMembers(value, key === 'discriminator' ? copyDiscriminatorMember : copyValue);
      if (!isJsonObject(copied) || typeof copied.$ref !== 'string') return copied;
      const $ref = relocateReference(copied.$ref);
      return $ref === copied.$ref ? copied : { ...copied, $ref };
    };
    return copyValue(start ?? null);
  };
  return bundleReferences(root, {
    keyword: BUNDLED,
    getIdentity: ({ value }) => value,
    getName: ({ pointer, document }) => posix.parse(pointer || document.source.path).name,
    copy,
  });
}

/** The path items and the components, most of which two versions of a document share. */
export function listDocumentParts(document: JsonValue | undefined): JsonObject[] {
  const listMembers = (value: JsonValue | undefined): JsonObject[] =>
    isJsonObject(value) ? Object.values(value).filter(isJsonObject) : [];
  const { paths, components } = isJsonObject(document) ? document : {};
  return [paths, ...listMembers(components)].flatMap(listMembers);
}

function isSelfContained(part: JsonContainer): boolean {
  const { references, hasDiscriminator } = scanReferences(part);
  return !hasDiscriminator && references.every((text) => PLAIN_LOCAL_REFERENCE.test(text));
}

/** Returns `value` itself if `convert` changes no member. */
function mapMembers(value: JsonValue, convert: (member: JsonValue, key: string) => JsonValue): JsonValue {
  if (typeof value !== 'object' || value === null) return value;
  let result = value;
  for (const key of Object.keys(value)) {
    const member = (value as JsonObject)[key] ?? null;
    const converted = convert(member, key);
    if (Object.is(converted, member)) continue;
    if (result === value) result = Array.isArray(value) ? [...value] : { ...value };
    Reflect.set(result, key, converted);
  }
  return result;
}

/** Path items and components are hashed separately, because the versions of a large file share most of them. */
const HASHED_DEPTH = 2;

const digestCache = new WeakMap<object, string>();

export function computeBundleDigest({ info: _, ...bundle }: JsonObject): string {
  return computeSha256(serialiseWithoutDescriptions(bundle, 0), 'base64');
}

function serialiseWithoutDescriptions(value: JsonValue, depth: number): string {
  if (typeof value === 'string') return `${value.length}"${value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map((item) => serialiseWithoutDescriptions(item, HASHED_DEPTH + 1))}]`;
  const serialise = (): string => {
    let text = '{';
    for (const key of Object.keys(value).sort()) {
      const item = value[key] ?? null;
      if (isDescription(key, item)) continue;
      // The members of `components` are maps of components.
      const innerDepth = depth === 0 && key === 'components' ? 0 : depth + 1;
      text += `${key.length}:${key}${isDataKey(key) ? stringifyJson(item, { sortKeys: true }) : serialiseWithoutDescriptions(item, innerDepth)},`;
    }
    return `${text}}`;
  };
  return depth === HASHED_DEPTH
    ? getOrCreate(digestCache, value, () => computeSha256(serialise(), 'base64'))
    : serialise();
}
