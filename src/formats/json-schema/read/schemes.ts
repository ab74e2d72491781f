import { posix } from 'node:path';
import { getMember, isJsonObject, type JsonValue } from '../../../text/json.js';
import { decodePercentEncoding } from '../../../text/json-pointer.js';

// Tool-specific URI schemes. One file can have several URIs in them, so files and references are matched by a normal
// form, the alias.

/** Java validators write `classpath:`, and jsonschema2pojo also takes `resource:` and `java:`. */
const CLASS_PATH = /^(classpath|resource|java):\/*/i;

/** An Iglu schema's vendor, name, format and version, as an `iglu:` URI or in the URL of an Iglu registry. */
const IGLU_KEY = /^(?:iglu:|https?:\/\/.*\/schemas\/)([^/]+\/[^/]+\/jsonschema\/\d+-\d+-\d+)$/;

export function isOnClassPath(reference: string): boolean {
  return CLASS_PATH.test(reference);
}

/** The path of `reference`, without a class path or `file:` scheme. */
export function extractPath(reference: string): string {
  return decodePercentEncoding(reference.replace(CLASS_PATH, '').replace(/^file:/i, ''));
}

export function getUriAlias(uri: string): string | undefined {
  if (isOnClassPath(uri)) return `classpath:${posix.join('/', extractPath(uri))}`;
  const key = IGLU_KEY.exec(uri)?.[1];
  return key && `iglu:${key}`;
}

/** The aliases that resolve to a file. */
export function listFileAliases(path: string, root: JsonValue): string[] {
  const resource = /(?:^|\/)src\/[^/]+\/resources(\/.*)/.exec(path)?.[1];
  const self = isJsonObject(root) ? getMember(root, 'self') : undefined;
  const key = isJsonObject(self)
    ? ['vendor', 'name', 'format', 'version'].map((component) => getMember(self, component))
    : [];
  return [
    ...(resource ? [`classpath:${resource}`] : []),
    ...(key.length > 0 && key.every((component) => typeof component === 'string') ? [`iglu:${key.join('/')}`] : []),
  ];
}
