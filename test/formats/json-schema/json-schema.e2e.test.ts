import { describe, expect, it } from 'vitest';
import { listFindings, runCli } from '../../support/bundle.js';
import { checkInProcess } from '../../support/library.js';
import { createRepository } from '../../support/repository.js';
import { buildClosedSchema, buildObjectSchema, DRAFT_7, DRAFT_2020, integer, string } from './support.js';

const USER = 'users/User.schema.json';

async function checkChange(commits, change, args = []) {
  const repository = createRepository(...commits);
  repository.write(change);
  return { repository, ...(await checkInProcess(repository.dir, args)) };
}

describe('history', () => {
  const versions = [buildObjectSchema({ id: string, age: integer }), buildObjectSchema({ id: string })].map(
    (schema) => ({ [USER]: schema }),
  );
  const reuse = { [USER]: buildObjectSchema({ id: string, age: string }) };

  it('detects a name that is re-added with another type', async () => {
    const { code, report, repository } = await checkChange(versions, reuse);
    expect(code).toBe(1);
    expect(report.findings).toMatchObject([
      {
        rule: 'field-type-changed',
        path: 'users.User.age',
        file: USER,
        line: 8,
        directions: ['backward', 'forward'],
        against: [repository.commits[0].slice(0, 7)],
        example: { direction: 'backward', json: '{"age":0}' },
      },
    ]);
    expect((await runCli(repository.dir, ['check', '--mode', 'FULL'])).code).toBe(0);
  });

  it('does not fail a change for pre-existing violations', async () => {
    const { code, report } = await checkChange([...versions, reuse], {
      [USER]: buildObjectSchema({ id: string, age: string, nick: string }),
    });
    expect([code, listFindings(report)]).toEqual([0, []]);
  });

  it('follows a schema from JSON to YAML', async () => {
    const yaml = 'type: object\nproperties:\n  id: { type: string }\n';
    const { report } = await checkChange([versions[1]], { [USER]: null, 'users/User.schema.yaml': yaml });
    expect(listFindings(report)).toEqual([]);
  });
});

it.each([
  [undefined, ['property-added b.Closed.nick']],
  ['strict', ['property-added a.Open.nick', 'property-added b.Closed.nick']],
  ['open-consumer', []],
])('checks new properties under the policy %s', async (policy, expected) => {
  const createFiles = (properties) => ({
    'a/Open.schema.json': buildObjectSchema(properties),
    'b/Closed.schema.json': buildClosedSchema(properties),
  });
  const config = policy ? { 'schema-gate.yml': `jsonSchemaPolicy: ${policy}\n` } : {};
  const { report } = await checkChange(
    [{ ...createFiles({ id: string }), ...config }],
    createFiles({ id: string, nick: string }),
  );
  expect(listFindings(report)).toEqual(expected);
});

it('reports an edit to a shared plain file once', async () => {
  const user = { $schema: DRAFT_2020, ...buildObjectSchema({ total: { $ref: 'money.yaml' } }) };
  const createMoneyFiles = (type) => ({ 'shop/money.yaml': `properties:\n  amount:\n    type: ${type}\n` });
  const { report } = await checkChange(
    [{ 'shop/Order.json': user, 'shop/Refund.json': user, ...createMoneyFiles('integer') }],
    createMoneyFiles('string'),
  );
  expect(report.findings).toMatchObject([
    { rule: 'field-type-changed', file: 'shop/money.yaml', line: 3, subject: 'shop.Order', affects: ['shop.Refund'] },
  ]);
});

it('fixes a YAML schema with --fix', async () => {
  const path = 'users/User.schema.yaml';
  const createVersion = (property, name) =>
    `properties:\n  id: { type: string }\n${property}required:\n  - id\n${name}`;
  const email = '  email: { type: string } # new\n';
  const { repository } = await checkChange(
    [{ [path]: createVersion('', '') }],
    { [path]: createVersion(email, '  - email\n') },
    ['--fix'],
  );
  expect(repository.read(path)).toBe(createVersion(email, ''));
  expect((await runCli(repository.dir, ['check'])).code).toBe(0);
});

it.each([
  ['a path', '../users/User.schema.json', ['shared-entity orders.Order.buyer']],
  ['an $id', 'https://example.com/users/User', ['shared-entity orders.Order.buyer']],
  ['its identifier alone', '../users/User.schema.json#/properties/id', []],
])("checks the use of another product's entity by %s", async (_, $ref, expected) => {
  const createOrderFiles = (more) => ({
    'orders/Order.schema.json': buildObjectSchema({ id: string, ...more }, ['id']),
  });
  const files = {
    'schema-gate.yml': 'products:\n  users: { namespaces: [users] }\n  orders: { namespaces: [orders] }\n',
    [USER]: {
      $id: 'https://example.com/users/User',
      ...buildObjectSchema({ id: string, name: string, email: string }, ['id']),
    },
    ...createOrderFiles({}),
  };
  expect(listFindings((await checkChange([files], createOrderFiles({ buyer: { $ref } }))).report)).toEqual(expected);
});

it('names the line and the cause of a syntax error', async () => {
  const { code, report } = await checkChange([{ [USER]: string }], { [USER]: '{\n  "type": "string",\n}\n' });
  expect(code).toBe(1);
  expect(report.findings).toMatchObject([
    { rule: 'schema-invalid', line: 2, message: expect.stringContaining('trailing comma') },
  ]);
});

it('ignores ordinary JSON and YAML files', async () => {
  const createFiles = (type) => ({
    'package.json': { type },
    'tsconfig.json': { $schema: 'https://json.schemastore.org/tsconfig', type },
    'fixtures/nested.json': { schema: { $schema: DRAFT_7, type } },
    'fixtures/broken.json': `{ "type": ${type}`,
    'values.yaml': `type: ${type}\n`,
  });
  const { code, report } = await checkChange([{ ...createFiles('string'), [USER]: string }], createFiles('integer'));
  expect([code, report.subjects, report.findings]).toEqual([0, [], []]);
});
