import type { JsonObject } from '../../../text/json.js';
import { parseConnectType } from '../../logical-types.js';

export type Draft = 4 | 6 | 7 | 2019 | 2020;

export const DEFAULT_DRAFT: Draft = 7;

const DRAFTS: Record<string, Draft> = { '-04': 4, '-05': 4, '-06': 6, '-07': 7, '/2019-09': 2019, '/2020-12': 2020 };

/** The meta-schema of Snowplow's self-describing schemas, which extends draft 4. */
const IGLU = /[/:]com\.snowplowanalytics\.self-desc\/schema\/jsonschema\//;

/** Undefined for a meta-schema that is none of the supported drafts. */
export function parseDraft(metaSchema: string): Draft | undefined {
  if (IGLU.test(metaSchema)) return 4;
  return DRAFTS[/json-schema\.org\/draft(-\d\d|\/\d{4}-\d\d)\//.exec(metaSchema)?.[1] ?? ''];
}

export function formatDraft(draft: Draft): string {
  if (draft < 2019) return `draft-0${draft}`;
  return draft === 2019 ? 'draft 2019-09' : 'draft 2020-12';
}

/** The expected type of a keyword's value. */
export type ValueForm =
  | 'schema'
  | 'schemas'
  | 'schemaMap'
  | 'reference'
  | 'types'
  | 'number'
  | 'positive'
  | 'count'
  | 'flag'
  | 'pattern'
  | 'names'
  | 'namesMap'
  | 'list'
  | 'any';

export interface Keyword {
  readonly form: ValueForm;
  readonly since: number;
  readonly until: number;
}

function defineKeywords(form: ValueForm, names: string, since = 4, until = 2020): [string, Keyword][] {
  return names.split(' ').map((name) => [name, { form, since, until }]);
}

/** The keywords that decide whether a value is valid. */
export const KEYWORDS: ReadonlyMap<string, Keyword> = new Map([
  ...defineKeywords('reference', '$ref'),
  ...defineKeywords('reference', '$recursiveRef', 2019),
  ...defineKeywords('reference', '$dynamicRef', 2020),
  ...defineKeywords('types', 'type'),
  ...defineKeywords('list', 'enum'),
  ...defineKeywords('any', 'const', 6),
  ...defineKeywords('number', 'minimum maximum exclusiveMinimum exclusiveMaximum'),
  ...defineKeywords('positive', 'multipleOf'),
  ...defineKeywords('count', 'minLength maxLength minItems maxItems minProperties maxProperties'),
  ...defineKeywords('count', 'minContains maxContains', 2019),
  ...defineKeywords('pattern', 'pattern'),
  ...defineKeywords('flag', 'uniqueItems'),
  ...defineKeywords('names', 'required'),
  ...defineKeywords('namesMap', 'dependentRequired', 2019),
  ...defineKeywords('schema', 'items additionalProperties not'),
  ...defineKeywords('schema', 'additionalItems', 4, 2019),
  ...defineKeywords('schema', 'contains propertyNames', 6),
  ...defineKeywords('schema', 'if then else', 7),
  ...defineKeywords('schema', 'unevaluatedItems unevaluatedProperties', 2019),
  ...defineKeywords('schemas', 'allOf anyOf oneOf'),
  ...defineKeywords('schemas', 'prefixItems', 2020),
  ...defineKeywords('schemaMap', 'properties patternProperties dependencies'),
  ...defineKeywords('schemaMap', 'dependentSchemas', 2019),
  // OpenAPI's: no draft has it, but some validators honour it.
  ...defineKeywords('flag', 'nullable', Number.POSITIVE_INFINITY),
]);

const STRUCTURE_SINCE: ReadonlyMap<string, Draft> = new Map([
  ['$defs', 2019],
  ['$anchor', 2019],
  ['$recursiveAnchor', 2019],
  ['$dynamicAnchor', 2020],
]);

/** The minimum draft, at least `draft`, that has `keyword`. Used for files without `$schema`. */
export function inferDraft(keyword: string, draft: Draft): Draft {
  const since = KEYWORDS.get(keyword)?.since ?? STRUCTURE_SINCE.get(keyword) ?? draft;
  return since > draft && Number.isFinite(since) ? (since as Draft) : draft;
}

/** Annotations that change how a valid value is understood. */
export const COMPARED_ANNOTATIONS: readonly string[] = ['default', 'format', 'contentEncoding', 'contentMediaType'];

/** Describes the document that is encoded in a string. It has a subschema, but does not affect validation. */
export const CONTENT_SCHEMA = 'contentSchema';

/** The keywords in which Kafka Connect's JSON Schema converter stores a logical type: its name and its parameters. */
export const CONNECT_KEYWORDS: readonly string[] = ['title', 'connect.parameters'];

export const DEFINITIONS: readonly string[] = ['$defs', 'definitions'];

export const DOCUMENTATION: readonly string[] = ['title', 'description', '$comment', 'examples', 'example'];

/** The keywords that name a schema or its draft. */
export const IDENTIFIERS: readonly string[] = [
  '$schema',
  '$id',
  'id',
  'self',
  '$anchor',
  '$dynamicAnchor',
  '$recursiveAnchor',
];

/**
 * The only keywords that a digest leaves out. Definitions and identifiers count through their effect, since references
 * are resolved and keywords are read by draft before digesting.
 */
const EXCLUDED_FROM_DIGEST: ReadonlySet<string> = new Set([...DOCUMENTATION, ...DEFINITIONS, ...IDENTIFIERS]);

export const TYPE_NAMES: readonly string[] = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null'];

/** Whether a digest covers the keyword although it does not affect validation. True for unknown keywords. */
export function isAnnotation(keyword: string): boolean {
  return !KEYWORDS.has(keyword) && !EXCLUDED_FROM_DIGEST.has(keyword);
}

/** Like `isAnnotation`, but also true for a `title` of `schema` that names a Kafka Connect logical type. */
export function isAnnotationIn(schema: JsonObject, keyword: string): boolean {
  return keyword === 'title' ? parseConnectType(schema.title, schema) !== undefined : isAnnotation(keyword);
}

/** The form of a keyword's value. Undefined for an annotation without subschemas. */
export function getKeywordForm(keyword: string): ValueForm | undefined {
  return keyword === CONTENT_SCHEMA ? 'schema' : KEYWORDS.get(keyword)?.form;
}
