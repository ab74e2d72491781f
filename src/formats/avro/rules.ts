import type { Rule } from '../../model/rule.js';

export const fieldRenamed: Rule = {
  id: 'field-renamed',
  category: 'compatibility',
  severity: 'error',
  grouping: { kind: 'field-renamed' },
  summary: 'An Avro field without a default is renamed, with an alias on one side only.',
  why: "Only the reader's aliases count. Consumers on an earlier version do not know the new name.",
  remedy:
    'Keep the name. Or release the new name as an alias first, and swap name and alias once every consumer has that version.',
  example: '- { "name": "mail", "type": "string" }\n+ { "name": "email", "aliases": ["mail"], "type": "string" }',
};

export const fieldAliasAmbiguous: Rule = {
  id: 'field-alias-ambiguous',
  category: 'compatibility',
  severity: 'error',
  summary: "An Avro field's name and aliases match several fields of the other version.",
  why: 'The reader cannot tell which of them to take, and Java refuses to resolve the two schemas.',
  remedy: 'Keep only aliases that were never the name of another field in the same version as this one.',
  example:
    '- { "name": "phone", "type": "string" },\n- { "name": "fax", "type": "string" }\n+ { "name": "phone", "aliases": ["fax"], "type": "string" }',
};

export const typeRenamed: Rule = {
  id: 'type-renamed',
  category: 'compatibility',
  severity: 'error',
  summary: 'An Avro record, enum or fixed has another name, and the reader has no alias for the name that was written.',
  why: 'Avro matches named types by name. An alias on the new version restores only backward compatibility.',
  remedy: 'Keep the name. Where the mode is backward only, add the earlier full name to `aliases`.',
  example: '- "name": "User"\n+ "name": "Customer"',
};

export const fixedSizeChanged: Rule = {
  id: 'fixed-size-changed',
  category: 'compatibility',
  severity: 'error',
  summary: 'An Avro fixed has another size. Breaks both ways.',
  why: 'The size is not in the data, so both sides must agree on it.',
  remedy: 'Keep the size, and add an optional field of a new fixed type beside the old one.',
  example: '- { "type": "fixed", "name": "Hash", "size": 16 }\n+ { "type": "fixed", "name": "Hash", "size": 32 }',
};

export const lossyPromotion: Rule = {
  id: 'lossy-promotion',
  category: 'meaning',
  severity: 'warning',
  summary: 'Avro converts the value to the new type, but loses part of it: bytes to string, or an integer to a float.',
  why: 'Bytes that are not UTF-8 are garbled, and large integers such as identifiers are rounded, with no error.',
  remedy: 'Keep the type, unless you know that every value ever written converts exactly.',
  example: '- { "name": "token", "type": "bytes" }\n+ { "name": "token", "type": "string" }',
};

export const renameDropsData: Rule = {
  id: 'rename-drops-data',
  category: 'meaning',
  severity: 'warning',
  grouping: { kind: 'rename-drops-data' },
  summary: 'An Avro field or enum symbol seems to be renamed, and a default hides the break.',
  why: 'To Avro it is a removal and an addition. Readers skip the value under the other name and use their default.',
  remedy:
    'If the two are unrelated, change nothing. Otherwise keep the name. An alias suits only a field that contains the same data as before.',
  example:
    '- { "name": "mail", "type": ["null", "string"], "default": null }\n+ { "name": "email", "type": ["null", "string"], "default": null }',
};

export const aliasUnknownToOldReaders: Rule = {
  id: 'alias-unknown-to-old-readers',
  category: 'meaning',
  severity: 'notice',
  grouping: { kind: 'alias-unknown-to-old-readers' },
  summary: 'An Avro field with a default is renamed with an alias, which only the new version has.',
  why: 'Consumers on an earlier version skip the value and use their default until they are updated.',
  remedy: 'Update the consumers before the producers.',
  example:
    '- { "name": "mail", "type": "string", "default": "" }\n+ { "name": "email", "aliases": ["mail"], "type": "string", "default": "" }',
};

export const unionDefaultNotFirst: Rule = {
  id: 'union-default-not-first',
  category: 'validity',
  severity: 'warning',
  summary: "An Avro field's default matches a branch of its union other than the first.",
  why: 'That is valid since Avro 1.12. Earlier Java versions and many other libraries refuse the schema.',
  remedy: "Put the default's type first. Readers match branches by type, so the order is free to change.",
  example: '+ { "name": "email", "type": ["string", "null"], "default": null }',
};

export const logicalTypeIgnored: Rule = {
  id: 'logical-type-ignored',
  category: 'validity',
  severity: 'warning',
  summary: 'An Avro logical type is misspelt, misplaced or invalid.',
  why: 'Avro ignores it without an error, and readers get the raw number or bytes.',
  remedy: 'Put it on the type and not on the field, on the underlying type that it needs, with valid parameters.',
  example: '+ { "name": "at", "type": { "type": "int", "logicalType": "timestamp-millis" } }',
};

export const AVRO_RULES: readonly Rule[] = [
  fieldRenamed,
  fieldAliasAmbiguous,
  typeRenamed,
  fixedSizeChanged,
  lossyPromotion,
  renameDropsData,
  aliasUnknownToOldReaders,
  unionDefaultNotFirst,
  logicalTypeIgnored,
];
