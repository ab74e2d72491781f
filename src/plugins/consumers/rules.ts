import type { Rule } from '../../model/rule.js';

export const consumerBroken: Rule = {
  id: 'consumer-broken',
  category: 'compatibility',
  severity: 'error',
  summary: 'A declared consumer cannot read, or misreads, the new version, and the mode gives no finding for the edit.',
  why: 'The mode says what is promised in general. This consumer is known to fail as soon as the producer is deployed.',
  remedy:
    'Undo the edit. Or first merge and deploy a reader schema that reads both versions, then make the edit in a later pull request.',
  example: '- { "name": "email", "type": "string" }\n+ { "name": "email", "type": ["null", "string"] }',
};

export const consumerLosesField: Rule = {
  id: 'consumer-loses-field',
  category: 'meaning',
  severity: 'error',
  summary: 'A field that a declared consumer reads is removed or renamed, and the consumer does not fail on that.',
  why: 'Every record still decodes, so nobody notices that the consumer works with a default and not with the value.',
  remedy:
    'Keep writing the field. Or first merge and deploy a consumer that no longer needs it, then remove it in a later pull request.',
  example: '- { "name": "vatNumber", "type": ["null", "string"], "default": null }',
};

export const readerIncompatible: Rule = {
  id: 'reader-incompatible',
  category: 'compatibility',
  severity: 'error',
  summary: "A consumer's reader schema changes, and cannot read some version of its subject.",
  why: 'Records of that version may still be on the topic, and the consumer stops at the first one.',
  remedy:
    'Make the reader accept what those versions write: keep the types and values that they have, and do not require a field that they lack.',
  example: '  "fields": [\n+   { "name": "vatNumber", "type": "string" },',
};

export const readerFieldUnknown: Rule = {
  id: 'reader-field-unknown',
  category: 'meaning',
  severity: 'warning',
  summary: 'A reader schema gains a field that its subject does not write, and that resembles one which it does write.',
  why: 'Every record decodes, so nobody notices that the consumer never gets the value.',
  remedy: 'Declare the field as the subject does.',
  example: '  "fields": [\n+   { "name": "emial", "type": "string", "default": "" },',
};

export const readerNotChecked: Rule = {
  id: 'reader-not-checked',
  category: 'gate',
  severity: 'warning',
  summary: 'A reader schema matches no subject, does not parse, or uses a type that nothing defines.',
  why: 'The consumer is declared, but a change that breaks it would pass.',
  remedy:
    "Correct the reader schema, and give it its subject's full name or an alias of that name. If the subject is in another repository, give a registry.",
  example: '- "namespace": "acme.users",\n+ "namespace": "acme.billing",',
};

export const consumerReadsUnknown: Rule = {
  id: 'consumer-reads-unknown',
  category: 'gate',
  severity: 'warning',
  summary: "A type or a field in a consumer's `reads` matches nothing. An error in the change that adds the name.",
  why: 'The field that was meant is not protected, and under `consumersKnown` it can be removed.',
  remedy: 'Correct the name, or take it out of `reads`.',
  example: '  reads:\n+   acme.users.User: [adress.city]',
};

export const CONSUMER_RULES: readonly Rule[] = [
  consumerBroken,
  consumerLosesField,
  readerIncompatible,
  readerFieldUnknown,
  readerNotChecked,
  consumerReadsUnknown,
];
