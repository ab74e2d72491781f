import type { RegistryChecks } from '../../model/registry.js';

// What each product's parser and compatibility checks do, as the formats need to know it.

/** Whether it validates an Avro default depends on its release and settings, so that is left to its dry run. */
export const CONFLUENT_CHECKS: RegistryChecks = {
  name: 'Confluent Schema Registry',
  avro: { alwaysUsesJavaParser: true },
  protobuf: { pairsFieldsBy: 'number' },
  jsonSchema: {
    ignoredKeywords: [
      'if',
      'propertyNames',
      'contains',
      'minContains',
      'maxContains',
      'patternProperties',
      'unevaluatedItems',
      'unevaluatedProperties',
    ],
    ignoresExclusiveFlags: true,
    ignoresConditions: true,
    allowsRequiredWithDefault: true,
  },
};

/** Karapace is an independent Python implementation of Confluent's behaviour. */
export const KARAPACE_CHECKS: RegistryChecks = { ...CONFLUENT_CHECKS, name: 'Karapace', avro: {} };

/** Apicurio parses a schema only when one of its rules is switched on. */
export const APICURIO_CHECKS: RegistryChecks = {
  name: 'Apicurio Registry',
  avro: { validatesDefaults: true },
  protobuf: { pairsFieldsBy: 'name' },
  jsonSchema: {},
};

export const PULSAR_CHECKS: RegistryChecks = {
  name: 'Pulsar',
  avro: { alwaysUsesJavaParser: true, allowsDollarInNames: true, ignoresRecordNames: true, ignoresEnumSymbols: true },
  protobuf: {},
  jsonSchema: {},
};
