import { jsonSchema } from '../../../src/formats/json-schema/index.js';
import { createSourceFile } from '../../../src/model/source.js';
import { toFileText } from '../../support/memory.js';

export const DRAFT_4 = 'http://json-schema.org/draft-04/schema#';
export const DRAFT_7 = 'http://json-schema.org/draft-07/schema#';
export const DRAFT_2019 = 'https://json-schema.org/draft/2019-09/schema';
export const DRAFT_2020 = 'https://json-schema.org/draft/2020-12/schema';

export const string = { type: 'string' };
export const integer = { type: 'integer' };
export const buildObjectSchema = (properties, required?, rest?) => ({
  type: 'object',
  properties,
  ...(required && { required }),
  ...rest,
});
export const buildClosedSchema = (properties, required?) =>
  buildObjectSchema(properties, required, { additionalProperties: false });

const EMPTY_WORKSPACE = {
  importRoots: [],
  getSource: () => undefined,
  getFile: () => undefined,
  findDefiningFile: () => undefined,
  listNames: () => [],
};

/** Links one file that needs no other. */
export function linkStandalone(content, path = 'User.schema.json') {
  return jsonSchema.link(jsonSchema.parse(createSourceFile(path, toFileText(content))), EMPTY_WORKSPACE);
}

export function parseSubject(content, path?) {
  const file = linkStandalone(content, path);
  if (file.broken) throw new Error(file.listProblems()[0].message);
  return file.subjects[0];
}

export function compareContents(oldSchema, newSchema, { policy = 'declared', path = undefined, ...options } = {}) {
  return jsonSchema.compare(parseSubject(oldSchema, path), parseSubject(newSchema, path), {
    jsonSchemaPolicy: policy,
    ...options,
  });
}

export const listDirections = ({ breaks }) => [...new Set(breaks.map(({ direction }) => direction))].sort();

/** "rule path directions" for each difference, to assert the exact set. */
export const summariseDifferences = (found) =>
  found.map((difference) => `${difference.rule.id} ${difference.path} ${listDirections(difference).join('+')}`).sort();
