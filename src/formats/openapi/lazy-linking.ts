import { scanReferences } from '../../documents/reference-scan.js';
import { findStronglyConnectedComponents } from '../../model/graphs.js';
import { getMember, isJsonObject, type JsonObject, type JsonValue } from '../../text/json.js';
import { parsePointerFragment } from '../../text/json-pointer.js';
import { listDocumentParts } from './bundle.js';

/** The subschemas under these keywords apply to the same value as their parent. */
const IN_PLACE_KEYWORDS = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else'];
const IN_PLACE_MAP_KEYWORDS = ['dependentSchemas', 'dependencies'];

/** A `$ref` that bundling has left as it is, and that is no URL or text file, may lead to a file that does not parse. */
const HARMLESS_REFERENCE = /^#\/|^https?:|\.(?!json|ya?ml$|schema$)[a-z]+$/i;

/**
 * Whether the schemas of each operation can be linked when they are needed. That requires that no schema can make the
 * document or an operation unreadable.
 */
export function canLinkLazily(bundle: JsonObject): boolean {
  // The parts are scanned first, so that the scan of the bundle reuses the results that other versions have cached.
  listDocumentParts(bundle).forEach(scanReferences);
  const scan = scanReferences(bundle);
  const [references, ids] = [new Set(scan.references), new Set(scan.ids)];
  if (scan.hasDynamicReference || ![...references].every((text) => HARMLESS_REFERENCE.test(text) && !ids.has(text)))
    return false;
  const targets = new Map([...references].map((text) => [text, findTarget(bundle, text)]));
  const listParts = (schema: JsonObject): JsonObject[] =>
    [
      targets.get(String(schema.$ref)),
      ...IN_PLACE_KEYWORDS.flatMap((keyword) => schema[keyword] ?? []),
      ...IN_PLACE_MAP_KEYWORDS.flatMap((keyword) => Object.values(schema[keyword] ?? {})),
    ].filter(isJsonObject);
  const isCycle = (component: readonly JsonObject[]): boolean =>
    component.length > 1 || component.some((schema) => listParts(schema).includes(schema));
  return ![...findStronglyConnectedComponents([...targets.values()].filter(isJsonObject), listParts)].some(isCycle);
}

function findTarget(bundle: JsonObject, reference: string): JsonValue | undefined {
  const getChild = (value: JsonValue | undefined, key: string): JsonValue | undefined =>
    Array.isArray(value) ? value[Number(key)] : isJsonObject(value) ? getMember(value, key) : undefined;
  return reference.startsWith('#/') ? parsePointerFragment(reference.slice(1)).reduce(getChild, bundle) : undefined;
}
