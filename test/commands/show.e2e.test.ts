import { expect, test } from 'vitest';
import { runCli } from '../support/bundle.js';
import { CAPTURED, CDC } from '../support/cdc.js';
import { createRepository } from '../support/repository.js';

const money = { type: 'record', name: 'Money', namespace: 'acme', fields: [{ name: 'cents', type: 'long' }] };
const FILES = {
  ...CAPTURED,
  'schema-gate.yml': `${CDC}subjects: { acme.Sale: sales-value }\n`,
  'Money.avsc': money,
  'Sale.avsc': { type: 'record', name: 'Sale', namespace: 'acme', fields: [{ name: 'total', type: 'Money' }] },
  'id.schema.json': { $schema: 'http://json-schema.org/draft-07/schema#', type: 'integer' },
  'user.schema.json': {
    $schema: 'http://json-schema.org/draft-07/schema#',
    properties: { id: { $ref: 'id.schema.json' } },
  },
  'a.proto': 'syntax = "proto3";\npackage a;\nimport "b.proto";\nmessage A { b.B b = 1; }\n',
  'b.proto': 'syntax = "proto3";\npackage b;\nmessage B { int32 n = 1; }\n',
};
const runShow = (name) => runCli(createRepository(FILES).dir, ['show', name]);

test.each(['acme.Sale', 'sales-value'])('%s has its referenced types inlined', async (name) => {
  expect(JSON.parse((await runShow(name)).stdout).fields[0].type).toMatchObject({
    name: 'Money',
    fields: money.fields,
  });
});

test('a table is shown by its subject', async () => {
  expect(JSON.parse((await runShow('db.public.orders-key')).stdout).fields).toEqual([{ name: 'id', type: 'int' }]);
});

test('a JSON Schema includes its references', async () => {
  const { properties, definitions } = JSON.parse((await runShow('user.schema.json')).stdout);
  expect(definitions[properties.id.$ref.replace('#/definitions/', '')].type).toBe('integer');
});

test('a Protobuf file includes its imports', async () => {
  const { stdout } = await runShow('a.A');
  expect(stdout.replace(/\s+/g, ' ').trim()).toBe(
    'syntax = "proto3"; package a; message A { B b = 1; } message B { int32 n = 1; }',
  );
});

test('an unknown name exits 2', async () => {
  const { code, stdout, stderr } = await runShow('db.public.order-value');
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringContaining('Did you mean "db.public.orders-value"?')]);
});
