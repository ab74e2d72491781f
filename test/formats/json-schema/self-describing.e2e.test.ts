import { expect, it } from 'vitest';
import { createRepository } from '../../support/repository.js';
import { checkRepository } from '../../support/schemas.js';

const text = { type: 'string' };
const createVersion = (number, properties, required) => ({
  [`tap/${number}.json`]: {
    $schema: 'http://json-schema.org/draft-07/schema#',
    $id: `/tap/${number}`,
    type: 'object',
    additionalProperties: false,
    properties: { $schema: text, button: text, ...properties },
    required,
  },
});

it.each([
  ['only warns of a new property when records name their version', ['$schema'], ['$schema'], 'warning property-added'],
  ['fails a new property when they do not', ['button'], ['button'], 'error property-added'],
  ['fails a new required property in any case', ['$schema'], ['$schema', 'at'], 'error field-added-without-default'],
])('%s', async (_, requiredBefore, requiredAfter, expected) => {
  const repository = createRepository(createVersion('1.0.0', {}, requiredBefore));
  repository.write(createVersion('1.1.0', { at: text }, requiredAfter));
  const { findings } = await checkRepository(repository);
  expect(findings.map(({ severity, rule }) => `${severity} ${rule}`)).toEqual([expected]);
});
