/** Kept apart from the validation schema, so that a run with no config file does not load zod. */
export const DEFAULTS = {
  contracts: [],
  generated: [],
  history: {},
  versioned: [],
  jsonSchemaPolicy: 'declared' as const,
  jsonSchemaPaths: [],
  importRoots: [],
  overrides: [],
  rules: {},
  products: {},
  sharing: { keys: [], valueTypes: [], entities: [] },
  events: { types: [] },
  subjects: {},
  waivers: [],
  mentionOwners: false,
};
