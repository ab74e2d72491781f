import { expect, it } from 'vitest';
import { createRepository } from '../support/repository.js';
import { checkRepositoryWithCli } from '../support/schemas.js';

const EMPTY_OBJECTS = '{},'.repeat(100_001);

it.each([
  ['Big.avsc', (name) => `{"type":"record","name":"${name}","fields":[${EMPTY_OBJECTS}{}]}`],
  ['big.schema.json', (name) => `{"title":"${name}","anyOf":[${EMPTY_OBJECTS}{}]}`],
  ['big.proto', (name) => `syntax = "proto3"; message ${name} { ${';'.repeat(80_001)} }`],
])('does not treat an edit of %s, which is too large to read, as a pre-existing error', async (path, text) => {
  const repository = createRepository({ [path]: text('First') });
  repository.write({ [path]: text('Second') });
  expect((await checkRepositoryWithCli(repository)).findings).toMatchObject([
    { rule: 'schema-invalid', severity: 'error', message: expect.stringContaining('more than the limit') },
  ]);
});
