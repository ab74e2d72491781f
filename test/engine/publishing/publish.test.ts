import { expect, test } from 'vitest';
import { waiveFindings } from '../../../src/engine/findings/verdict.js';
import { describePublication } from '../../../src/engine/publish.js';
import { startRegistry } from '../../support/registries/index.js';
import {
  buildMoney,
  buildOptionalField,
  buildOrder,
  buildProtoText,
  buildRecord,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
  formatRegistrations,
  listRules,
} from '../../support/registries/scenario.js';
import { buildJsonResponse } from '../../support/registries/server.js';

const SHOP = {
  ...buildTopicsConfig({ orders: 'acme.Order', users: 'acme.User' }),
  'a/Order.avsc': buildOrder(),
  'b/Money.avsc': buildMoney(),
  'c/User.avsc': buildUser(),
};
const ALL = ['acme.Money v1', 'orders-value v1', 'users-value v1'];

test.each(['confluent', 'karapace', 'apicurio-v2', 'apicurio-v3'])(
  '%s: registers types before their users, and only once',
  async (name) => {
    const registry = await startRegistry(name);
    const { publish } = createRegistryScenario(registry, SHOP);
    expect(formatRegistrations((await publish({ dryRun: true })).registered)).toEqual([
      'acme.Money',
      'orders-value',
      'users-value',
    ]);
    expect(registry.store.subjects.size).toBe(0);
    const first = await publish();
    expect({ findings: first.report.findings, registered: formatRegistrations(first.registered) }).toEqual({
      findings: [],
      registered: ALL,
    });

    registry.requests.length = 0;
    const second = await publish();
    expect([second.registered, formatRegistrations(second.unchanged)]).toEqual([[], ALL]);
    expect(registry.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  },
);

test('reports what was registered before a failure, and a rerun finishes', async () => {
  const registry = await startRegistry('confluent');
  const { publish } = createRegistryScenario(registry, SHOP);
  registry.intercept = ({ method, path }) =>
    method === 'POST' && path === '/subjects/orders-value/versions'
      ? buildJsonResponse({ message: 'No leader' }, 500, { 'retry-after': '0' })
      : undefined;
  await expect(publish()).rejects.toThrow(
    /^Registering "orders-value" from a\/Order.avsc failed.*No leader.\nRegistered before that: acme.Money v1.$/,
  );
  registry.intercept = undefined;
  expect(formatRegistrations((await publish()).registered)).toEqual(ALL.slice(1));
});

test('registers nothing when one schema breaks the mode, though it was merged long ago; a review can pass it', async () => {
  const registry = await startRegistry('confluent', { level: 'NONE' });
  registry.add('users-value', buildUser(buildRequiredField('fax')));
  const { repository, publish } = createRegistryScenario(registry, {
    ...SHOP,
    'c/User.avsc': buildUser(buildRequiredField('fax')),
  });
  repository.commit(SHOP);
  const { ok, report } = await publish({ mode: 'FULL' });
  expect([ok, listRules(report), registry.store.subjects.size]).toEqual([false, ['field-removed-without-default'], 1]);
  const reviewed = await publish({ mode: 'FULL', review: async (checked) => waiveFindings(checked, () => 'Approved') });
  expect(reviewed.registered).toHaveLength(3);
});

test('registers nothing when a file is invalid', async () => {
  const registry = await startRegistry('confluent');
  const { ok } = await createRegistryScenario(registry, { ...SHOP, 'c/User.avsc': '{' }).publish();
  expect([ok, registry.store.subjects.size]).toEqual([false, 0]);
});

test('refers to a type under the subject that the config gives it', async () => {
  const registry = await startRegistry('confluent');
  const files = {
    'schema-gate.yml': { subjects: { 'acme.Money': 'money' } },
    'Money.avsc': buildMoney(),
    'Order.avsc': buildOrder(),
  };
  expect(formatRegistrations((await createRegistryScenario(registry, files).publish()).registered)).toEqual([
    'money v1',
    'acme.Order v1',
  ]);
});

test('rejects two files that map to one subject', async () => {
  const registry = await startRegistry('confluent');
  const { publish } = createRegistryScenario(registry, {
    'a/User.avsc': buildUser(),
    'b/User.avsc': buildUser(buildOptionalField('email')),
  });
  expect(listRules((await publish()).report)).toEqual(['subject-conflict']);
  const approveAll = async (report) => waiveFindings(report, () => 'Approved');
  await expect(publish({ review: approveAll })).rejects.toThrow(
    'a/User.avsc, b/User.avsc differ, and would all be the subject "acme.User"',
  );
  expect(registry.store.subjects.size).toBe(0);
});

test('takes the newest file of a layout with one file a version', async () => {
  const files = {
    'schema-gate.yml': { versioned: 'v{version}/*.avsc' },
    'v9/User.avsc': buildUser(),
    'v10/User.avsc': buildUser(buildOptionalField('email')),
  };
  const { registered } = await createRegistryScenario(await startRegistry('confluent'), files).publish();
  expect(registered).toEqual([{ subject: 'acme.User', file: 'v10/User.avsc', version: '1' }]);
});

test('registers a Protobuf file once, under its import path', async () => {
  const files = { 'proto/acme/v1/a.proto': 'syntax = "proto3"; package acme.v1; message A {} message B {}' };
  expect(
    formatRegistrations((await createRegistryScenario(await startRegistry('confluent'), files).publish()).registered),
  ).toEqual(['acme/v1/a.proto v1']);
});

test('registers each of 40 levels once, where each is reached two ways', async () => {
  const createLevel = (index) =>
    buildRecord(
      `acme.T${index}`,
      ...[1, 2].filter((step) => index >= step).map((step) => buildRequiredField(`f${step}`, `acme.T${index - step}`)),
    );
  const files = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`T${index}.avsc`, createLevel(index)]));
  const { registered } = await createRegistryScenario(
    await startRegistry('confluent', { judges: false }),
    files,
  ).publish();
  expect(formatRegistrations(registered)).toEqual(Array.from({ length: 40 }, (_, index) => `acme.T${index} v1`));
});

test('rejects JSON Schemas that reference each other', async () => {
  const createReferringSchema = (other) => ({
    type: 'object',
    properties: { other: { $ref: `${other}.schema.json` } },
  });
  const files = { 'a.schema.json': createReferringSchema('b'), 'b.schema.json': createReferringSchema('a') };
  await expect(createRegistryScenario(await startRegistry('confluent'), files).publish()).rejects.toThrow(
    'refer to each other',
  );
});

test('checks a changed schema that has no subject against git', async () => {
  const createProtoFiles = (type) => ({ 'a.proto': buildProtoText('acme', `message A { ${type} n = 1; }`) });
  const { ok, report } = await createRegistryScenario(
    await startRegistry('pulsar'),
    createProtoFiles('int32'),
    createProtoFiles('string'),
  ).publish();
  expect([ok, listRules(report)]).toEqual([false, ['field-type-changed', 'subject-not-registered']]);
  expect(report.findings[1].remedy).toContain('Pulsar stores Avro definitions only');
});

test('an error stops it under `fail-on: never` too', async () => {
  const registry = await startRegistry('confluent');
  const { publish } = createRegistryScenario(
    registry,
    { 'User.avsc': buildUser() },
    { 'User.avsc': buildUser(buildRequiredField('email')) },
  );
  const { ok, report } = await publish({ failOn: 'never' });
  expect([ok, report.ok, registry.store.subjects.size]).toEqual([false, false, 0]);
});

test('names the files that it registers and that are not in git', async () => {
  const { publish } = createRegistryScenario(
    await startRegistry('confluent'),
    { 'User.avsc': buildUser() },
    { 'Money.avsc': buildMoney() },
  );
  expect(describePublication(await publish())).toContain('Not in git: Money.avsc.');
});
