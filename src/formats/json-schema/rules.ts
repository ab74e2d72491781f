import type { Rule } from '../../model/rule.js';

export const propertyAdded: Rule = {
  id: 'property-added',
  category: 'compatibility',
  severity: 'error',
  grouping: { kind: 'field-set' },
  summary:
    'A JSON Schema object gains an optional property whose name the earlier version forbids or gives other values.',
  why: 'An earlier reader with a closed object refuses the property. An earlier writer with a map, or under `strict` with an open object, may have sent any value under that name.',
  remedy:
    'Open the object and release that to the consumers first. If they already skip what they do not know, set `jsonSchemaPolicy: open-consumer`.',
  example: '  "additionalProperties": false,\n  "properties": {\n+   "email": { "type": "string" },',
};

export const propertyRemoved: Rule = {
  id: 'property-removed',
  category: 'compatibility',
  severity: 'error',
  grouping: { kind: 'field-set' },
  summary: 'A JSON Schema object loses an optional property, and now forbids its name or gives it other values.',
  why: 'A closed object refuses the earlier records that contain the property. In a map, or under `strict` in an open object, the name may now contain values that earlier readers refuse.',
  remedy: 'Keep the property, mark it `deprecated` and stop writing it.',
  example: '  "additionalProperties": false,\n  "properties": {\n-   "fax": { "type": "string" },',
};

export const propertyMadeRequired: Rule = {
  id: 'property-made-required',
  category: 'compatibility',
  severity: 'error',
  grouping: { kind: 'required-set' },
  summary: 'An optional JSON Schema property becomes required. Breaks backward.',
  why: 'Earlier records may lack it, and validators do not fill in a `default`.',
  remedy: 'Leave it optional, and have producers always write it.',
  example: '- "required": ["id"]\n+ "required": ["id", "email"]',
};

export const propertyMadeOptional: Rule = {
  id: 'property-made-optional',
  category: 'compatibility',
  severity: 'error',
  grouping: { kind: 'required-set' },
  summary: 'A required JSON Schema property becomes optional. Breaks forward.',
  why: 'Consumers on an earlier version refuse a record without it.',
  remedy: 'Keep it required while any consumer requires it.',
  example: '- "required": ["id", "email"]\n+ "required": ["id"]',
};

export const contentModelChanged: Rule = {
  id: 'content-model-changed',
  category: 'compatibility',
  severity: 'error',
  summary: 'A JSON Schema object allows other undeclared properties than before.',
  why: 'One version may send a property under a name, or with a value, that the other refuses.',
  remedy: 'Keep `additionalProperties`, `patternProperties` and `unevaluatedProperties` as they were.',
  example: '- "additionalProperties": { "type": "string" }\n+ "additionalProperties": false',
};

export const constraintChanged: Rule = {
  id: 'constraint-changed',
  category: 'compatibility',
  severity: 'error',
  summary: 'A JSON Schema bound, pattern or other constraint allows other values than before.',
  why: 'A tighter one refuses earlier records. A looser one lets producers send what earlier consumers refuse.',
  remedy: 'Keep the constraint, and put values that do not fit it in a new optional property.',
  example: '- { "type": "string", "maxLength": 100 }\n+ { "type": "string", "maxLength": 50 }',
};

export const conditionChanged: Rule = {
  id: 'condition-changed',
  category: 'compatibility',
  severity: 'error',
  summary: 'A JSON Schema `if` or dependency is added, removed or applies to other records.',
  why: 'A record that one version leaves alone must meet further constraints in the other.',
  remedy: 'Keep the condition, or let it apply only to records with a new property.',
  example: '  "properties": { "card": {}, "address": {} },\n+ "dependencies": { "card": ["address"] }',
};

export const alternativeAdded: Rule = {
  id: 'alternative-added',
  category: 'compatibility',
  severity: 'error',
  grouping: { kind: 'alternative', isMemberInKey: true },
  summary: 'A JSON Schema `anyOf` or `oneOf` gains an alternative that earlier readers refuse. Breaks forward.',
  why: 'A consumer on an earlier version fails on the first record of the new kind.',
  remedy: 'Release the consumers first, or carry the new kind in a new optional property or on a topic of its own.',
  example: '  "oneOf": [\n+   { "$ref": "#/$defs/Voucher" },\n    { "$ref": "#/$defs/Card" }',
};

export const alternativeRemoved: Rule = {
  id: 'alternative-removed',
  category: 'compatibility',
  severity: 'error',
  grouping: { kind: 'alternative', isMemberInKey: true },
  summary: 'A JSON Schema `anyOf` or `oneOf` loses an alternative that earlier records may use. Breaks backward.',
  why: 'A consumer on the new version fails on the first old record of that kind.',
  remedy: 'Keep the alternative and stop writing it.',
  example: '  "oneOf": [\n-   { "$ref": "#/$defs/Cheque" },\n    { "$ref": "#/$defs/Card" }',
};

export const alternativesOverlap: Rule = {
  id: 'alternatives-overlap',
  category: 'compatibility',
  severity: 'error',
  summary: "A value that one version allows matches several alternatives of the other's `oneOf`.",
  why: '`oneOf` refuses a value that matches more than one alternative.',
  remedy: 'Give each alternative a required property with a `const` of its own, or use `anyOf` throughout.',
  example: '  "oneOf": [\n+   { "type": "number" },\n    { "type": "integer" }',
};

export const alternativeChanged: Rule = {
  id: 'alternative-changed',
  category: 'meaning',
  severity: 'warning',
  summary:
    'An object in an `anyOf` or a `oneOf` changes incompatibly, and an overlapping alternative hides that from validators.',
  why: 'The value stays valid as the other alternative, but code that selects an alternative by its properties misreads it.',
  remedy:
    'Keep the alternative, and add a new one. A required property with a `const` in each alternative removes the overlap.',
  example:
    '  "anyOf": [\n    { "properties": { "iban": { "type": "string" } } },\n-   { "properties": { "card": { "type": "string" } } }\n+   { "properties": { "card": { "type": "integer" } } }\n  ]',
};

export const changeUndecidable: Rule = {
  id: 'change-undecidable',
  category: 'compatibility',
  severity: 'error',
  summary: 'The gate can neither prove a JSON Schema change safe nor find a value that it breaks.',
  why: 'What could not be checked must not pass. Parts that did not change never cause this.',
  remedy: 'Write the changed part in simpler terms, or check it yourself and add a waiver.',
  example: '- "pattern": "^(a+)-\\\\1$"\n+ "pattern": "^(a+)-(\\\\1)$"',
};

export const schemaChangeRefused: Rule = {
  id: 'json-schema-change-refused',
  category: 'compatibility',
  severity: 'error',
  summary: 'The registry refuses a JSON Schema change that is safe under `jsonSchemaPolicy`.',
  why: 'Registries take an open object to contain any property, and compare keywords and not their meaning. Registration would fail after the merge.',
  remedy: "Keep the earlier notation, or change the subject's compatibility level in the registry.",
  example: '  "properties": {\n+   "email": { "type": "string" },',
};

export const formatChanged: Rule = {
  id: 'format-changed',
  category: 'meaning',
  severity: 'warning',
  summary:
    'A JSON Schema `format`, `contentEncoding` or `contentMediaType` is added, removed or changed, or a `contentSchema` is added or removed. It is an error if no string has both the old and the new `format`.',
  why: 'They are annotations, but many validators enforce them and generated code parses by them.',
  remedy: 'Keep it, and add a new optional property for the new form.',
  example: '- { "type": "string", "format": "uri" }\n+ { "type": "string", "format": "uri-reference" }',
};

export const ignoredKeywordChanged: Rule = {
  id: 'ignored-keyword-changed',
  category: 'meaning',
  severity: 'warning',
  summary: "A JSON Schema keyword changes where the file's draft gives it no effect.",
  why: 'Some validators enforce keywords beside `$ref`, or from other drafts, all the same. The gate follows the draft and does not check them.',
  remedy: 'Name a draft that has the keyword in `$schema`, or move the `$ref` into an `allOf`.',
  example: '- { "$ref": "#/definitions/Name" }\n+ { "$ref": "#/definitions/Name", "maxLength": 20 }',
};

export const propertyRenamed: Rule = {
  id: 'property-renamed',
  category: 'meaning',
  severity: 'warning',
  grouping: { kind: 'property-renamed' },
  summary: 'An optional JSON Schema property seems to be renamed.',
  why: 'Records of both versions stay valid, so nothing fails. Each reader looks for the value under its own name and finds none.',
  remedy: 'Keep the name, or declare and write both names until every consumer has moved.',
  example: '- "mail": { "type": "string" }\n+ "email": { "type": "string" }',
};

export const schemaUnsatisfiable: Rule = {
  id: 'schema-unsatisfiable',
  category: 'validity',
  severity: 'warning',
  summary: 'A JSON Schema, or a part of it, gains constraints that no value can satisfy together.',
  why: 'Every validator refuses every record that reaches that part. A schema that allows nothing also breaks no earlier consumer, so a forward check passes it.',
  remedy:
    'Remove or correct one of the keywords that contradict each other. To forbid a value on purpose, write `false`.',
  example: '  "properties": { "revision": {} },\n  "additionalProperties": false,\n+ "required": ["rev"]',
};

export const JSON_SCHEMA_RULES: readonly Rule[] = [
  propertyAdded,
  propertyRemoved,
  propertyRenamed,
  propertyMadeRequired,
  propertyMadeOptional,
  contentModelChanged,
  constraintChanged,
  conditionChanged,
  alternativeAdded,
  alternativeRemoved,
  alternativesOverlap,
  alternativeChanged,
  changeUndecidable,
  schemaChangeRefused,
  formatChanged,
  ignoredKeywordChanged,
  schemaUnsatisfiable,
];
