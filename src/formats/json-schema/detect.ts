import type { SourceFile } from '../../model/source.js';
import { scanTopLevel } from '../../text/top-level.js';

// These run on every JSON and YAML file, so they do not parse it.

const DRAFT = /^https?:\/\/json-schema\.org\/(draft-0\d\/|draft\/[\w-]+\/)?(hyper-)?schema#?([\s,}]|$)/;

const IGLU_META_SCHEMA = /com\.snowplowanalytics\.self-desc\/schema\/jsonschema\//;

const TYPE = /^(object|array|string|number|integer|boolean|null)$/;

/** Whether the file's own, top-level `$schema` is a JSON Schema draft, or the file is an Iglu schema. */
export function declaresJsonSchema(source: SourceFile): boolean {
  const { text } = source;
  const mayNameDraft = text.includes('json-schema.org') && text.includes('$schema');
  return (mayNameDraft && DRAFT.test(findMetaSchema(source) ?? '')) || isIgluSchema(source);
}

/** Most files start with their only `$schema`, and need no scan. */
function findMetaSchema(source: SourceFile): string | undefined {
  const match = /^\s*\{\s*"\$schema"\s*:\s*"([^"\\\n]*)"/.exec(source.text);
  return match && !source.text.includes('"$schema"', match[0].length)
    ? match[1]
    : getRootMembers(source).get('$schema');
}

/** Whether the file is a self-describing schema, as stored in Snowplow's Iglu registries. */
export function isIgluSchema(source: SourceFile): boolean {
  const { text } = source;
  if (!text.includes('jsonschema')) return false;
  const members = getRootMembers(source);
  return (
    IGLU_META_SCHEMA.test(members.get('$schema') ?? '') ||
    (members.get('self') === '{' && /"format"\s*:\s*"jsonschema"/.test(text) && /"vendor"\s*:/.test(text))
  );
}

/** Whether a file without `$schema` has the keywords of a schema. Fragments of an OpenAPI document also match. */
export function resemblesJsonSchema(source: SourceFile): boolean {
  if (!/properties|items|enum|(one|any|all)Of/.test(source.text)) return false;
  const members = getRootMembers(source);
  const type = members.get('type');
  if (type !== undefined && !TYPE.test(type) && !type.startsWith('[')) return false;
  if (members.has('$defs') || (members.has('$ref') && members.has('definitions'))) return true;
  if (['oneOf', 'anyOf', 'allOf'].some((key) => members.has(key))) return true;
  if (type !== undefined) return ['properties', 'patternProperties', 'items', 'enum'].some((key) => members.has(key));
  return members.has('properties') && ['required', 'additionalProperties', '$id'].some((key) => members.has(key));
}

/**
 * Whether a JSON file without `$schema` has the root of a complete object schema, as Pydantic writes it. The root of a
 * recursive model or a union refers to its definitions instead.
 */
export function hasStandaloneRoot(source: SourceFile): boolean {
  if (!/\.json$/i.test(source.path) || !source.text.includes('"properties"')) return false;
  const members = getRootMembers(source);
  const hasAny = (...keys: string[]): boolean => keys.some((key) => members.has(key));
  if (hasAny('$schema', 'openapi', 'swagger', 'asyncapi') || !resemblesJsonSchema(source)) return false;
  if (hasAny('$defs', 'definitions') && hasAny('$ref', 'allOf', 'anyOf', 'oneOf', 'items')) return true;
  const isObjectSchema = members.get('type') === 'object' && members.get('properties') === '{';
  return isObjectSchema && hasAny('title', 'required', '$id', '$defs', 'additionalProperties');
}

/** BigQuery lists a table's columns in files that are often named like JSON Schemas. */
export function isColumnList(source: SourceFile): boolean {
  if (!/^\s*\[/.test(source.text)) return false;
  const { isList, members } = scanTopLevel(source);
  return isList && members.has('name') && members.has('type');
}

const KEYWORD =
  /^(\$(id|ref|defs|anchor|dynamic\w+|recursive\w+)|definitions|enum|const|format|pattern|required|not|if|then|else|contains|multipleOf|propertyNames|content(Encoding|MediaType|Schema)|dependent(Required|Schemas)|(one|any|all)Of|(exclusiveM|m)(in|ax)imum|(min|max)(Length|Contains)|(min|max|unique|prefix|additional|unevaluated)Items|items|(min|max|pattern|additional|unevaluated)Properties|properties)$/;

const ANNOTATION =
  /^(\$schema|\$comment|id|title|description|default|examples|deprecated|(read|write)Only|dependencies|x-.*)$/;

/** Whether an object has only keys that JSON Schema ignores, as data has. Read as a schema, it would accept anything. */
export function isPlainData(source: SourceFile): boolean {
  const members = getRootMembers(source);
  const keys = [...members.keys()].filter((key) => !ANNOTATION.test(key));
  const isKeyword = (key: string): boolean =>
    key === 'type'
      ? keys.length === 1 || /^\[|^$/.test(members.get(key) ?? '') || TYPE.test(members.get(key) ?? '')
      : KEYWORD.test(key);
  return keys.length > 0 && !keys.some(isKeyword);
}

function getRootMembers(source: SourceFile): ReadonlyMap<string, string> {
  const { isList, members } = scanTopLevel(source);
  return isList ? new Map() : members;
}
