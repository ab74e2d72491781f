import { describe, expect, test } from 'vitest';
import { connectTestClient, listVersionNumbers, startRegistry } from '../../support/registries/index.js';
import {
  buildMoney,
  buildObjectSchema,
  buildOrder,
  buildProtoText,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
  listRules,
} from '../../support/registries/scenario.js';
import { buildJsonResponse } from '../../support/registries/server.js';

describe.each(['apicurio-v2', 'apicurio-v3'])('%s', (name) => {
  test('pages through artifacts and versions, and omits disabled ones', async () => {
    const registry = await startRegistry(name);
    const numbers = Array.from({ length: 45 }, (_, index) => index + 1);
    for (const number of numbers) {
      registry.add('users', '"int"', { deleted: number === 30 });
      registry.add(`shop::other-${number}`, '"int"');
    }
    const client = await connectTestClient(registry);
    expect(await listVersionNumbers(client, 'users')).toEqual(numbers.filter((number) => number !== 30));
    expect(await client.listSubjects()).toEqual(['users', ...numbers.map((number) => `shop::other-${number}`)]);
  });

  test('treats only a missing artifact as a new subject', async () => {
    const registry = await startRegistry(name);
    const client = await connectTestClient(registry);
    expect(await client.listVersions('users')).toEqual([]);
    registry.intercept = () => buildJsonResponse({ name: 'NotFoundException' }, 404);
    await expect(client.listVersions('users')).rejects.toThrow('HTTP 404');
  });

  test("uses the scope's group and the namespace as a group, and the default mode where there is no rule", async () => {
    const registry = await startRegistry(name, { level: undefined });
    for (const subject of ['users-value', 'shop::users-value', 'acme::User', 'test::users-acme.User'])
      registry.add(subject, buildUser());
    registry.add('shop::users-value', buildUser());
    const base = { ...buildTopicsConfig({ users: 'acme.User' }), 'User.avsc': buildUser() };
    const { findings } = await createRegistryScenario(
      registry,
      base,
      { 'User.avsc': buildUser(buildRequiredField('email')) },
      { scope: 'shop' },
    ).check();
    expect(findings.map(({ against, refusedByRegistry }) => ({ against, refusedByRegistry }))).toEqual([
      { against: ['users-value v2', 'users-value v1', 'acme::User v1'] },
    ]);
  });
});

test.each([
  ['apicurio-v2', {}, 'FULL'],
  ['apicurio-v2', { levels: { 'shop::users': 'NONE' } }, 'NONE'],
  ['apicurio-v2', { validated: ['shop::users'] }, undefined],
  ['apicurio-v3', { validated: ['shop::users'] }, 'FULL'],
  ['apicurio-v3', { groupLevels: { shop: 'FORWARD' } }, 'FORWARD'],
  ['apicurio-v3', { groupLevels: { shop: 'FORWARD' }, levels: { 'shop::users': 'BACKWARD' } }, 'BACKWARD'],
])('%s, with a global FULL and %j, is at %s', async (name, rules, level) => {
  const registry = await startRegistry(name, { level: 'FULL' });
  Object.assign(registry.store, rules).add('shop::users', buildUser());
  const client = await connectTestClient(registry);
  expect(await client.getRules((await client.listVersions('shop::users'))[0])).toEqual({ level });
});

test.each([
  ['2.3.1.Final', 0],
  ['2.4.10.Final', 1],
])('release %s gets Avro with %i references', async (release, count) => {
  const registry = await startRegistry('apicurio-v2', { release });
  await createRegistryScenario(registry, { 'Money.avsc': buildMoney(), 'Order.avsc': buildOrder() }).publish();
  expect(registry.versionsOf('acme.Order')[0].references).toHaveLength(count);
});

describe("version 2's dry run", () => {
  const OLD = { release: '2.3.1.Final' };
  const createCrashInterceptor = (message) => (request) =>
    request.path.endsWith('/test') ? buildJsonResponse({ message }, 500) : undefined;
  const referring = buildObjectSchema({ home: { $ref: 'address.schema.json' } });

  async function checkAfterPublishing(settings, base, change) {
    const registry = await startRegistry('apicurio-v2', settings);
    const gate = createRegistryScenario(registry, base);
    await gate.publish();
    gate.repository.write(change);
    return { registry, ...gate };
  }
  const checkWithReference = (settings) =>
    checkAfterPublishing(
      settings,
      { 'address.schema.json': buildObjectSchema(['zip']), 'u-value.schema.json': referring },
      { 'u-value.schema.json': { ...referring, description: 'A user.' } },
    );

  test('an old release accepts a `$ref` to another file only without a compatibility rule', async () => {
    const { registry, check } = await checkWithReference(OLD);
    expect((await check()).findings).toMatchObject([
      { rule: 'registry-rejects', remedy: expect.stringContaining('NONE') },
    ]);
    registry.store.levels['u-value'] = 'NONE';
    expect((await check({ mode: 'FULL' })).findings).toEqual([]);
  });

  test('a crash without the references is a warning', async () => {
    const { registry, check } = await checkWithReference({});
    registry.intercept = createCrashInterceptor('no protocol: address.schema.json');
    expect((await check()).findings).toMatchObject([{ rule: 'registry-dry-run-skipped', severity: 'warning' }]);
  });

  test('a JSON Schema draft that the rule cannot read is a rejection, not an outage', async () => {
    const createSchemaFiles = (description) => ({ 'u-value.schema.json': buildObjectSchema(['id'], { description }) });
    const { registry, check } = await checkAfterPublishing(OLD, createSchemaFiles('Old'), createSchemaFiles('New'));
    registry.intercept = createCrashInterceptor('#: could not determine version');
    expect((await check()).findings).toMatchObject([
      { rule: 'registry-rejects', remedy: expect.stringContaining('draft-07') },
    ]);
  });

  test('a new artifact is not assumed accepted under a validity rule', async () => {
    const registry = await startRegistry('apicurio-v2', OLD);
    const change = {
      'a.proto': buildProtoText('a', 'message A {}'),
      'b.proto': 'edition = "2023";\npackage b;\nmessage B {}',
    };
    const { check } = createRegistryScenario(registry, {}, change);
    expect(listRules(await check())).toEqual([]);
    registry.store.validity = 'FULL';
    expect((await check()).findings).toMatchObject([
      { rule: 'registry-rejects', file: 'b.proto' },
      { rule: 'registry-dry-run-skipped', severity: 'warning', file: 'a.proto' },
    ]);
  });
});
