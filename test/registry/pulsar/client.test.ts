import { expect, test } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { connectTestClient, startRegistry, startServer } from '../../support/registries/index.js';
import {
  buildOptionalField,
  buildRecord,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
  formatRegistrations,
} from '../../support/registries/scenario.js';

const USERS = 'persistent://public/default/users';
const createUserIdRecord = (...fields) => buildRecord('acme.UserId', buildRequiredField('id', 'long'), ...fields);
const KEYED = {
  ...buildTopicsConfig({ users: { key: 'acme.UserId', value: 'acme.User' } }),
  'UserId.avsc': createUserIdRecord(),
  'User.avsc': buildUser(),
};

test.each([
  [undefined, {}, { level: 'FORWARD' }],
  [undefined, { legacy: 'BackwardTransitive' }, { level: 'BACKWARD_TRANSITIVE' }],
  [undefined, { legacy: 'AutoUpdateDisabled' }, { level: 'FULL_TRANSITIVE', frozen: true }],
  [undefined, { strategy: 'ALWAYS_COMPATIBLE', legacy: 'Full' }, { level: 'NONE' }],
  ['BACKWARD', { strategy: 'FULL' }, { level: 'BACKWARD' }],
])('a topic at %s in a namespace with %j, on a FORWARD broker, has %j', async (ofTopic, ofNamespace, rules) => {
  const registry = await startRegistry('pulsar', { level: 'FORWARD' });
  registry.add(USERS, buildUser());
  registry.store.levels[USERS] = ofTopic;
  registry.store.namespaces['public/default'] = ofNamespace;
  const client = await connectTestClient(registry);
  expect(await client.getRules((await client.listVersions(USERS))[0])).toEqual(rules);
});

test.each([
  ['users', 'persistent://shop/live/users'],
  ['users-partition-3', 'persistent://shop/live/users'],
  ['public/default/users', USERS],
  ['non-persistent://a/b/c', 'non-persistent://a/b/c'],
])('in the scope shop/live, %s is %s', async (name, subject) => {
  const { naming } = await connectTestClient(await startRegistry('pulsar'), { scope: 'shop/live' });
  expect(naming.qualify(name)).toBe(subject);
});

test('a missing namespace is an error, not a new topic', async () => {
  const client = await connectTestClient(await startRegistry('pulsar'));
  await expect(client.listVersions('persistent://public/defualt/users')).rejects.toThrow('no namespace');
});

test('a subject inferred from a file name does not need the default namespace', async () => {
  const registry = await startRegistry('pulsar');
  registry.store.namespaces = {};
  const report = await createRegistryScenario(
    registry,
    { 'User.avsc': buildUser() },
    { 'User.avsc': buildUser(buildOptionalField('email')) },
  ).check();
  expect(listFindings(report)).toEqual(['subject-not-registered acme.User']);
});

test('follows a 307 to the owning broker, with the token', async () => {
  const owner = await startRegistry('pulsar');
  owner.add(USERS, buildUser());
  const entry = await startServer(({ target }) => ({ status: 307, headers: { location: owner.url + target } }));
  const files = { ...buildTopicsConfig({ users: 'acme.User' }), 'User.avsc': buildUser(buildOptionalField('email')) };
  const { registered } = await createRegistryScenario(
    entry,
    files,
    {},
    { token: 'abc', trustedHosts: ['127.0.0.1'] },
  ).publish();
  expect(formatRegistrations(registered)).toEqual([`${USERS} v1`]);
  expect(new Set(owner.requests.map(({ headers }) => headers.authorization))).toEqual(new Set(['Bearer abc']));
});

test('checks the key and value of a key/value schema, and replaces one of them', async () => {
  const registry = await startRegistry('pulsar');
  const properties = { 'key.schema.type': 'JSON', 'value.schema.type': 'AVRO', 'kv.encoding.type': 'SEPARATED' };
  registry.add(USERS, { key: createUserIdRecord(), value: buildUser() }, { type: 'KEY_VALUE', properties });
  const { repository, check, publish } = createRegistryScenario(registry, KEYED, {
    'UserId.avsc': createUserIdRecord(buildRequiredField('region')),
  });
  expect((await check()).findings).toContainEqual(
    expect.objectContaining({ path: 'acme.UserId.region', against: [`${USERS}#key v0`] }),
  );

  repository.write({ 'UserId.avsc': createUserIdRecord(), 'User.avsc': buildUser(buildOptionalField('email')) });
  expect(formatRegistrations((await publish()).registered)).toEqual([`${USERS} v1`]);
  const { text, ...stored } = registry.versionsOf(USERS)[1];
  expect({ ...stored, ...JSON.parse(text) }).toMatchObject({
    type: 'KEY_VALUE',
    properties,
    key: createUserIdRecord(),
    value: buildUser(buildOptionalField('email')),
  });
});

test('omits a key where the topic has a plain schema', async () => {
  const registry = await startRegistry('pulsar');
  registry.add(USERS, buildUser());
  expect(await createRegistryScenario(registry, KEYED).publish()).toMatchObject({
    ok: true,
    registered: [],
    unmapped: ['acme.UserId'],
  });
});

test('checks other formats than Avro against git', async () => {
  const createProtoFiles = (type) => ({ 'a.proto': `syntax = "proto3"; message A { ${type} id = 1; }` });
  const report = await createRegistryScenario(
    await startRegistry('pulsar'),
    createProtoFiles('string'),
    createProtoFiles('int32'),
  ).check();
  expect(listFindings(report)).toEqual(['field-type-changed A.id', 'subject-not-registered A']);
});
