import { expect, test } from 'vitest';
import { connectTestClient, listVersionNumbers, startRegistry } from '../../support/registries/index.js';
import {
  buildMoney,
  buildOrder,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
} from '../../support/registries/scenario.js';
import { buildJsonResponse } from '../../support/registries/server.js';

const createRange = (count) => Array.from({ length: count }, (_, index) => index + 1);
const listRequestPaths = ({ requests }, pattern) =>
  requests.map(({ path }) => path).filter((path) => pattern.test(path));

test("reads a history past the bulk read's limit, in pages, and no other subject's", async () => {
  const registry = await startRegistry('confluent');
  for (const _ of createRange(1200)) registry.add('users', '"int"');
  registry.add('users-value', '"long"');
  expect(await listVersionNumbers(await connectTestClient(registry), 'users')).toEqual(createRange(1200));
  expect(listRequestPaths(registry, /^\/schemas|versions\/\d/)).toEqual(['/schemas', '/schemas', '/schemas']);
});

test('fetches all pages when the server caps the page size below the requested limit', async () => {
  const registry = await startRegistry('confluent', { pageLimit: 3 });
  for (const index of createRange(8)) for (const subject of ['users', `other-${index}`]) registry.add(subject, '"int"');
  const client = await connectTestClient(registry);
  expect(await listVersionNumbers(client, 'users')).toEqual(createRange(8));
  expect(await client.listSubjects()).toHaveLength(9);
});

test('reads past the 500 versions that Apicurio lists', async () => {
  const registry = await startRegistry('confluent');
  for (const _ of createRange(503)) registry.add('users', '"int"');
  registry.intercept = ({ path }) =>
    path === '/subjects/users/versions' ? buildJsonResponse(createRange(500)) : undefined;
  expect(await listVersionNumbers(await connectTestClient(registry), 'users')).toEqual(createRange(503));
});

test('sends only one bulk request to Karapace, which ignores the filter', async () => {
  const registry = await startRegistry('karapace');
  for (const subject of ['a', 'a', 'b', 'b', 'b']) registry.add(subject, '"int"');
  const client = await connectTestClient(registry);
  expect([await listVersionNumbers(client, 'a'), await listVersionNumbers(client, 'b')]).toEqual([
    createRange(2),
    createRange(3),
  ]);
  expect(listRequestPaths(registry, /^\/schemas|versions\/\d/)).toEqual(['/schemas']);
});

test.each(['confluent', 'karapace', 'redpanda'])(
  "%s: skips soft-deleted versions but for references, and gives the subject's level",
  async (name) => {
    const registry = await startRegistry(name, { level: 'FORWARD' });
    for (const deleted of [false, true, false]) registry.add('a+b/c', '"int"', { deleted });
    const client = await connectTestClient(registry);
    const [first] = await client.listVersions('a+b/c');
    expect(await listVersionNumbers(client, 'a+b/c')).toEqual([1, 3]);
    expect(await client.getVersion({ subject: 'a+b/c', version: '2' })).toMatchObject({ version: '2' });
    expect(await client.getRules(first)).toMatchObject({ level: 'FORWARD' });
    registry.store.levels['a+b/c'] = 'FULL';
    expect(await client.getRules(first)).toMatchObject({ level: 'FULL' });
  },
);

test('searches for a type in one bulk read', async () => {
  const registry = await startRegistry('confluent');
  for (const index of createRange(30)) registry.add(`other-${index}`, buildUser());
  registry.add('prices-value', buildMoney());
  expect((await createRegistryScenario(registry, {}, { 'Order.avsc': buildOrder() }).check()).findings).toEqual([]);
  expect(listRequestPaths(registry, /^\/schemas|latest$/)).toEqual(['/schemas']);
});

test('treats only error 40401 as a new subject', async () => {
  const registry = await startRegistry('confluent');
  const client = await connectTestClient(registry);
  expect(await client.listVersions('users')).toEqual([]);
  registry.intercept = () => buildJsonResponse({ error_code: 404, message: 'HTTP 404 Not Found' }, 404);
  await expect(client.listVersions('users')).rejects.toThrow('HTTP 404');
});

test.each([
  ['a scope', '', { scope: 'shop' }],
  ['the URL', '/contexts/.shop', {}],
])('works in the context of %s, where references inherit it', async (_, path, access) => {
  const registry = await startRegistry('confluent', { judges: false });
  registry.add('orders-value', buildUser());
  registry.add('money', buildUser());
  registry.add(':.shop:money', buildMoney());
  registry.add(':.shop:orders-value', buildOrder(), {
    references: [{ name: 'acme.Money', subject: 'money', version: 1 }],
  });
  const base = { ...buildTopicsConfig({ orders: 'acme.Order' }), 'Order.avsc': buildOrder() };
  const { findings } = await createRegistryScenario(
    { url: registry.url + path },
    base,
    { 'Order.avsc': buildOrder(buildRequiredField('note')) },
    access,
  ).check();
  expect(findings).toMatchObject([{ path: 'acme.Order.note', against: [':.shop:orders-value v1'] }]);
});

test('compares only within the compatibility group that the next version will be in', async () => {
  const registry = await startRegistry('confluent');
  registry.add('acme.User', buildUser(buildRequiredField('fax')), { properties: { major: '1' } });
  registry.add('acme.User', buildUser(), { properties: { major: '2' } });
  const { check } = createRegistryScenario(
    registry,
    { 'User.avsc': buildUser() },
    { 'User.avsc': buildUser(buildRequiredField('email')) },
  );
  const listComparedVersions = async (settings) => {
    registry.store.configs['acme.User'] = settings;
    return (await check()).findings.find(({ path }) => path === 'acme.User.email').against;
  };
  expect(await listComparedVersions({})).toEqual(['acme.User v2', 'acme.User v1']);
  expect(await listComparedVersions({ compatibilityGroup: 'major' })).toEqual(['acme.User v2']);
  expect(
    await listComparedVersions({ compatibilityGroup: 'major', overrideMetadata: { properties: { major: '1' } } }),
  ).toEqual(['acme.User v1']);
});

test("behind ccompat, a subject's NONE does not hide the global level", async () => {
  const registry = await startRegistry('confluent', { level: 'FULL', base: '/apis/ccompat/v7' });
  registry.add('users', buildUser());
  registry.store.levels.users = 'NONE';
  const client = await connectTestClient({ url: `${registry.url}/apis/ccompat/v7` });
  expect(await client.getRules((await client.listVersions('users'))[0])).toMatchObject({ level: 'FULL' });
});

test('under the lenient policy, only the dry run reports a JSON Schema rejection', async () => {
  const registry = await startRegistry('confluent');
  const createPersonSchema = (type) => ({ type: 'object', properties: { age: { type } } });
  registry.add('person', createPersonSchema('integer'), { type: 'JSON' });
  registry.intercept = ({ method }) => (method === 'POST' ? buildJsonResponse({}, 403) : undefined);
  const { check } = createRegistryScenario(
    registry,
    { 'person.schema.json': createPersonSchema('integer') },
    { 'person.schema.json': createPersonSchema('string') },
  );
  const listRejections = async () =>
    (await check()).findings
      .filter(({ severity }) => severity === 'error')
      .map(({ refusedByRegistry = false }) => refusedByRegistry);
  expect(await listRejections()).toEqual([true]);
  registry.store.configs.person = { compatibilityPolicy: 'LENIENT' };
  expect(await listRejections()).toEqual([false]);
});
