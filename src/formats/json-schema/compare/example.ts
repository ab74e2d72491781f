import type { Ajv2020 } from 'ajv/dist/2020.js';
import { collectReachable } from '../../../model/collections.js';
import { type JsonObject, type JsonValue, stringifyJson } from '../../../text/json.js';
import { countValues } from '../logic/evaluate.js';
import { compileNativePattern, runWithTimeout } from '../logic/native-pattern.js';
import { KEYWORDS } from '../read/drafts.js';
import { CONJUNCTIONS, listChildren, REFERENCES, type SchemaNode } from '../read/node.js';
import type { Mismatch } from './mismatch.js';

const MAX_VALUES = 2000;
const MAX_TEXT_LENGTH = 20_000;
const TIMEOUT_MS = 2000;

/** The complete record as JSON, if Ajv confirms that `writer` accepts it and `reader` rejects it. */
export function createVerifiedExample(mismatch: Mismatch, writer: SchemaNode, reader: SchemaNode): string | undefined {
  const record = buildRecord(mismatch);
  if (countValues(record, MAX_VALUES) > MAX_VALUES) return undefined;
  const json = runWithTimeout(TIMEOUT_MS, () => stringifyJson(record));
  if (json === undefined || json.length > MAX_TEXT_LENGTH) return undefined;
  return validateJson(writer, json) === true && validateJson(reader, json) === false ? json : undefined;
}

export function buildRecord({ value, parent }: Mismatch): JsonValue {
  let record = value;
  for (let parentValue = parent; parentValue; parentValue = parentValue.outer) {
    const { container, key } = parentValue;
    record = Array.isArray(container)
      ? container.with(Number(key), record)
      : { ...(container as JsonObject), [key]: record };
  }
  return record;
}

/** A schema whose validation has timed out is not tried again. */
const timedOutRoots = new WeakSet<SchemaNode>();

/** A compiled schema can take tens of megabytes. */
const MAX_CACHED_VALIDATORS = 8;

/** By the text of the flattened schema. */
const validators = new Map<string, (value: unknown) => boolean>();

function validateJson(root: SchemaNode, json: string): boolean | undefined {
  if (timedOutRoots.has(root)) return undefined;
  const names = new Set<string>();
  const value: unknown = JSON.parse(json, (name, member) => names.add(name) && member);
  const schemaText = flattenSchema(root, names);
  const cached = validators.get(schemaText);
  const ajv = cached ? undefined : createAjv(schemaText);
  const isValid = runWithTimeout(TIMEOUT_MS, () => {
    const validate = cached ?? ajv?.compile(JSON.parse(schemaText));
    if (!cached && validators.size === MAX_CACHED_VALIDATORS) validators.clear();
    if (validate) validators.set(schemaText, validate);
    return validate?.(value);
  });
  if (isValid === undefined) timedOutRoots.add(root);
  return isValid;
}

function createAjv(schemaText: string): Ajv2020 {
  const library: { Ajv2020: typeof Ajv2020 } = require('ajv/dist/2020.js');
  const regExp = Object.assign((pattern: string) => compileNativePattern(pattern) ?? new RegExp(pattern), { code: '' });
  const ajv = new library.Ajv2020({
    strict: false,
    meta: false,
    validateSchema: false,
    validateFormats: false,
    ownProperties: true,
    messages: false,
    logger: false,
    inlineRefs: false,
    multipleOfPrecision: 9,
    code: { regExp, optimize: false },
  });
  // Ajv's tracking of evaluated properties is slow, and throws on some schemas that do not need it.
  ajv.opts.unevaluated = /"unevaluated(Properties|Items)":/.test(schemaText);
  return ajv;
}

/**
 * Builds one draft 2020-12 schema with only validation keywords and local references, so Ajv fetches nothing. It is
 * equivalent to `root` for values that have no property outside `names`. Compiling the rest would cost most of the time.
 */
function flattenSchema(root: SchemaNode, names: ReadonlySet<string>): string {
  const isApplicable = (keyword: string, key: string): boolean => keyword !== 'properties' || names.has(key);
  const listApplicableChildren = (node: SchemaNode): SchemaNode[] =>
    [...node.children].flatMap(([keyword, children]) =>
      [...children].flatMap(([key, child]) => (isApplicable(keyword, key) ? child : [])),
    );
  const targets = [...collectReachable([root], listApplicableChildren)].flatMap((node) =>
    listChildren(node, ...REFERENCES),
  );
  const indexes = new Map([...new Set([root, ...targets])].map((node, index) => [node, index]));
  const toReference = (node: SchemaNode): JsonValue =>
    indexes.has(node) ? { $ref: `#/$defs/${indexes.get(node)}` } : serializeNode(node);
  const serializeNode = (node: SchemaNode): JsonValue => {
    if (node.never) return false;
    const schema = Object.fromEntries([...node.values].filter(([keyword]) => KEYWORDS.has(keyword)));
    for (const [keyword, children] of node.children) {
      const form = KEYWORDS.get(keyword)?.form;
      const entries = [...children]
        .filter(([key]) => isApplicable(keyword, key))
        .map(([key, child]) => [key, toReference(child)] as const);
      if (form === 'schema') schema[keyword] = entries[0]?.[1] ?? true;
      else if (form === 'schemas' && keyword !== 'allOf' && entries.length > 0)
        schema[keyword] = entries.map(([, child]) => child);
      else if (form === 'schemaMap')
        schema[keyword] = { ...(schema[keyword] as JsonObject), ...Object.fromEntries(entries) };
    }
    const allOf = listChildren(node, ...CONJUNCTIONS).map(toReference);
    return allOf.length > 0 ? { ...schema, allOf } : schema;
  };
  const $defs = Object.fromEntries([...indexes].map(([node, index]) => [index, serializeNode(node)]));
  return stringifyJson({ $ref: '#/$defs/0', $defs });
}
