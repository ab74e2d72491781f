import { expect, test } from 'vitest';
import { listFindings, runCli, runCliForReport } from '../../support/bundle.js';
import { createRepository, createTemporaryDirectory, writeFiles } from '../../support/repository.js';
import { checkRepository, shortenCommit } from '../../support/schemas.js';

const createProtoText = (name, head, ...lines) =>
  `syntax = "proto3";\npackage ${name};\n${head} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;

const USER = 'proto/acme/users/user.proto';
const createUserFiles = (...fields) => ({
  [USER]: createProtoText('acme.users', 'message User', 'int64 user_id = 1;', ...fields),
});

const createOrderFiles = (...fields) => ({
  'proto/acme/orders/order.proto': createProtoText(
    'acme.orders',
    'import "acme/users/user.proto";\nmessage Order',
    'int64 order_id = 1;',
    ...fields,
  ),
});

test('a number reused across history is an error that the last version alone does not show', async () => {
  const repository = createRepository(createUserFiles('string fax = 2;'), createUserFiles());
  repository.write(createUserFiles('string email = 2;'));
  const { ok, findings } = await checkRepository(repository);
  expect(ok).toBe(false);
  expect(findings).toMatchObject([
    {
      rule: 'number-reused',
      path: 'acme.users.User.email',
      file: USER,
      line: 5,
      column: 3,
      directions: ['backward', 'forward'],
      against: [shortenCommit(repository.commits[0])],
      example: { json: '{"fax":"a"}', misreading: 'written as fax = "a", read as email = "a"' },
    },
  ]);
  expect((await checkRepository(repository, '--mode', 'FULL')).findings).toEqual([]);
});

test('the same edit in one step is a rename, and passes with a warning', async () => {
  const repository = createRepository(createUserFiles(), createUserFiles('string fax = 2;'));
  repository.write(createUserFiles('string email = 2;'));
  const report = await checkRepository(repository);
  expect([report.ok, listFindings(report)]).toEqual([true, ['json-name-changed acme.users.User.email']]);
});

test('--fix reserves a deleted field and moves a new one off a used number', async () => {
  const repository = createRepository(
    createUserFiles('string fax = 2;', 'string nick = 3;'),
    createUserFiles('string nick = 3;'),
  );
  repository.write(createUserFiles('string email = 2;'));
  expect((await runCli(repository.dir, ['check', '--fix'])).code).toBe(0);
  const reserved = ['reserved 3;', 'reserved "nick";', 'reserved 2;', 'reserved "fax";'];
  expect(repository.read(USER)).toBe(
    createProtoText('acme.users', 'message User', ...reserved, 'int64 user_id = 1;', 'string email = 4;'),
  );
  expect((await checkRepository(repository)).findings).toEqual([]);
});

test("embedding another package's entity is shared-entity", async () => {
  const config = 'products:\n  users: { namespaces: [acme.users] }\n  orders: { namespaces: [acme.orders] }\n';
  const repository = createRepository({
    'schema-gate.yml': config,
    ...createUserFiles('string email = 2;'),
    ...createOrderFiles(),
  });
  repository.write(createOrderFiles('acme.users.User buyer = 2;'));
  expect((await checkRepository(repository)).findings).toMatchObject([
    { rule: 'shared-entity', severity: 'error', path: 'acme.orders.Order.buyer', line: 6 },
  ]);
});

test('a change in an imported message is one finding, which names the subjects that embed it', async () => {
  const repository = createRepository({
    ...createUserFiles('string age = 2;'),
    ...createOrderFiles('acme.users.User buyer = 2;'),
  });
  repository.write(createUserFiles('int32 age = 2;'));
  expect((await checkRepository(repository)).findings).toMatchObject([
    { rule: 'field-type-changed', subject: 'acme.users.User', file: USER, affects: ['acme.orders.Order'] },
  ]);
});

test('a new field, a new message and a move to another file pass both ways', async () => {
  const repository = createRepository(createUserFiles());
  repository.write({
    [USER]: null,
    'proto/acme/users/people.proto': `${createUserFiles('string email = 2;')[USER]}message Team {}\n`,
  });
  const { findings, subjects } = await checkRepository(repository);
  expect(findings).toEqual([]);
  expect(subjects.find(({ name }) => name === 'acme.users.User')).toMatchObject({ status: 'changed', rollout: 'any' });
});

test('a syntax error has its line and cause, and hides no more than its own file', async () => {
  const repository = createRepository({ ...createUserFiles(), ...createOrderFiles('acme.users.User buyer = 2;') });
  repository.write(createUserFiles('string email = 2'));
  expect((await checkRepository(repository)).findings).toMatchObject([
    { rule: 'schema-invalid', file: USER, line: 5, message: expect.stringContaining('expected `;`') },
  ]);
});

test('compare finds imports above each file, and a reuse among the files that it is given', async () => {
  const versions = [['string fax = 2;'], [], ['string email = 2;']];
  const files = versions.flatMap((fields, index) =>
    Object.entries({ ...createUserFiles(...fields), ...createOrderFiles('acme.users.User buyer = 2;') }).map(
      ([path, text]) => [`v${index}/${path}`, text],
    ),
  );
  const directory = writeFiles(createTemporaryDirectory(), Object.fromEntries(files));
  const paths = versions.map((_, index) => `v${index}/proto/acme/orders/order.proto`);
  const { report } = await runCliForReport(directory, ['compare', ...paths]);
  expect(listFindings(report)).toEqual(['number-reused acme.users.User.email']);
  expect(report.findings[0].example.json).toBe('{"buyer":{"fax":"a"}}');
});

test('a baseline that uses a dependency is still compared when the change stops using it', async () => {
  const createJobFiles = (...fields) => ({
    'job.proto': createProtoText('acme', 'import "google/rpc/status.proto";\nmessage Job', ...fields),
  });
  const repository = createRepository(createJobFiles('string id = 1;', 'google.rpc.Status status = 2;'));
  repository.write(createJobFiles('int64 id = 1;', 'reserved 2;'));
  expect(listFindings(await checkRepository(repository))).toEqual(['field-type-changed acme.Job.id']);
});

test.each([
  ['was renumbered', [createUserFiles('string fax = 2;'), createUserFiles('string fax = 3;')]],
  [
    'took a number that was vacant',
    [
      createUserFiles('string fax = 2;', 'string tel = 3;'),
      createUserFiles('string fax = 2;'),
      createUserFiles('string fax = 3;'),
    ],
  ],
  [
    'swapped numbers by way of others',
    [
      createUserFiles('string fax = 2;', 'int32 age = 3;'),
      createUserFiles('string fax = 4;', 'int32 age = 5;'),
      createUserFiles('int32 age = 2;', 'string fax = 3;'),
    ],
  ],
])('renaming a field that %s long ago is only a rename', async (_, versions) => {
  const repository = createRepository(...versions);
  repository.write({ [USER]: repository.read(USER).replace('fax', 'telefax') });
  expect(listFindings(await checkRepository(repository))).toEqual(['json-name-changed acme.users.User.telefax']);
});
