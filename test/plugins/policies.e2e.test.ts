import { expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { checkInProcess } from '../support/library.js';
import { buildOrder, buildRecord, buildTopicsConfig, buildTypeFiles, SHOP, USER, USER_ID } from '../support/project.js';
import { createRepository } from '../support/repository.js';

async function checkFiles(repository, files, ...args) {
  repository.write(files);
  const { code, report, stderr } = await checkInProcess(repository.dir, args);
  expect(code, stderr).toBeLessThan(2);
  return { code, found: listFindings(report), findings: report.findings };
}

const createOptionalUserField = (name, type) => {
  const base = buildOrder();
  return buildTypeFiles({ ...base, fields: [...base.fields, { name, type: ['null', type], default: null }] });
};

const USERS = { key: USER_ID.name, value: USER.name };
const BROKEN_USER = buildRecord(USER.name, { id: USER_ID.name, name: 'int', email: 'string' });

test('an order that embeds a user fails, passes with the key, and is pre-existing once merged', async () => {
  const repository = createRepository({ ...SHOP, CODEOWNERS: '/users/ @acme/identity\n' });
  const embedding = await checkFiles(repository, createOptionalUserField('user', USER.name));
  expect(embedding).toMatchObject({ code: 1, found: ['shared-entity acme.orders.Order.user'] });
  expect(embedding.findings[0].reach).toMatchObject({ products: ['orders', 'users'], owners: ['@acme/identity'] });
  expect(await checkFiles(repository, createOptionalUserField('userId', USER_ID.name))).toMatchObject({
    code: 0,
    found: [],
  });

  repository.commit(createOptionalUserField('user', USER.name));
  const moved = { 'orders/Order.avsc': null, 'sales/Order.avsc': repository.read('orders/Order.avsc') };
  expect(await checkFiles(repository, moved)).toMatchObject({ code: 0, found: [] });
  expect((await checkFiles(repository, {}, '--all')).found).toEqual(['shared-entity acme.orders.Order.user']);
});

test('a break shows the migration path, and each step of that path passes', async () => {
  const repository = createRepository({ ...SHOP, ...buildTopicsConfig({ users: USERS }) });
  const broken = await checkFiles(repository, buildTypeFiles(BROKEN_USER));
  expect(broken.found).toEqual(['field-type-changed acme.users.User.name']);
  expect(broken.findings[0].remedy).toContain('publish a new topic beside "users"');

  const next = { 'users-v2': { ...USERS, value: 'acme.users.UserV2' } };
  const createDeprecatedTopic = (until) =>
    buildTopicsConfig({ users: { ...USERS, deprecated: { replacement: 'users-v2', until } }, ...next });
  const announce = {
    ...buildTypeFiles(USER, { ...BROKEN_USER, name: 'acme.users.UserV2' }),
    ...createDeprecatedTopic('2999-01-01'),
  };
  expect(await checkFiles(repository, announce)).toMatchObject({ code: 0, found: [] });
  repository.commit();

  const remove = { ...buildTopicsConfig(next), 'users/User.avsc': null };
  const early = await checkFiles(repository, remove);
  expect(early.found).toEqual(['subject-removed acme.users.User', 'topic-removed users']);
  repository.commit({ ...buildTypeFiles(USER), ...createDeprecatedTopic('2020-01-01') });
  expect(await checkFiles(repository, remove)).toMatchObject({ code: 0, found: [] });
});

test('a topic that is pointed at another type has the old type checked against the new', async () => {
  const [same, other] = [
    { ...USER, name: 'acme.users.v2.User' },
    { ...BROKEN_USER, name: 'acme.users.v3.User' },
  ];
  const repository = createRepository({
    ...SHOP,
    ...buildTypeFiles(same, other),
    ...buildTopicsConfig({ users: USERS }),
  });
  const createTopicForType = ({ name }) => buildTopicsConfig({ users: { ...USERS, value: name } });
  expect(await checkFiles(repository, createTopicForType(same))).toMatchObject({
    code: 1,
    found: ['namespace-changed acme.users.v2.User'],
  });
  const { code, found } = await checkFiles(repository, createTopicForType(other));
  expect([code, found]).toEqual([
    1,
    ['field-type-changed acme.users.v3.User.name', 'namespace-changed acme.users.v3.User'],
  ]);
});

test('the types of an internal topic may break', async () => {
  const repository = createRepository({ ...SHOP, ...buildTopicsConfig({ users: { ...USERS, internal: true } }) });
  expect(await checkFiles(repository, buildTypeFiles(BROKEN_USER))).toMatchObject({ code: 0, found: [] });
});

test('a change to nothing but a file that an AsyncAPI document refers to is checked', async () => {
  const createChannelFiles = (partitions) => ({
    'api/users.yaml': `address: users\nbindings:\n  kafka:\n    partitions: ${partitions}\n`,
  });
  const repository = createRepository({
    ...createChannelFiles(6),
    'api/asyncapi.yaml': 'asyncapi: 3.0.0\nchannels:\n  users: { $ref: users.yaml }\n',
  });
  const { findings } = await checkFiles(repository, createChannelFiles(12));
  expect(findings).toMatchObject([{ rule: 'topic-partitions-changed', file: 'api/users.yaml', line: 4 }]);
});
