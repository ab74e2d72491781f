import { expect, test } from 'vitest';
import { startRegistry } from '../support/registries/index.js';
import {
  buildOptionalField,
  buildRecord,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
  listRules,
} from '../support/registries/scenario.js';

const EU = { 'eu/orders-value.avsc': buildRecord('eu.Order') };
const US = { 'us/orders-value.avsc': buildRecord('us.Order') };
const createCopies = (...fields) => ({
  ...buildTopicsConfig({ users: 'acme.User' }),
  'a/User.avsc': buildUser(),
  'b/User.avsc': buildUser(...fields),
});

const checkAgainstRegistry = async (name, base, change, options = {}) =>
  createRegistryScenario(await startRegistry(name), base, change).check(options);
const listConflicts = ({ findings }) => findings.filter(({ rule }) => rule === 'subject-conflict');

test.each([
  ['two new files', {}, { ...EU, ...US }],
  ['a new file beside an unchanged one', EU, US],
  [
    'a mapping',
    { ...EU, 'User.avsc': buildUser() },
    { 'schema-gate.yml': { subjects: { 'acme.User': 'orders-value' } } },
  ],
  ['a topic', { ...EU, 'User.avsc': buildUser() }, buildTopicsConfig({ orders: 'acme.User' })],
  ['an edit to one of two copies', createCopies(), createCopies(buildOptionalField('email'))],
])('the check reports a conflict from %s', async (_, base, change) => {
  expect(listConflicts(await checkAgainstRegistry('confluent', base, change))).toMatchObject([{ severity: 'error' }]);
});

test('a conflict that the base commit had shows only under --all', async () => {
  const sides = [
    createCopies(buildOptionalField('email')),
    createCopies(buildOptionalField('email'), buildOptionalField('phone')),
  ] as const;
  expect(listConflicts(await checkAgainstRegistry('confluent', ...sides))).toEqual([]);
  expect(listConflicts(await checkAgainstRegistry('confluent', ...sides, { all: true }))).toHaveLength(1);
});

test('unrelated files that share a full name and have no subject get a warning', async () => {
  const report = await checkAgainstRegistry(
    'confluent',
    { 'a/User.avsc': buildUser() },
    { 'b/User.avsc': buildUser(buildOptionalField('email')) },
  );
  expect(report.findings).toMatchObject([{ rule: 'subject-conflict', severity: 'warning' }]);
});

test('several types on a Pulsar topic need ALWAYS_COMPATIBLE', async () => {
  const registry = await startRegistry('pulsar');
  const change = {
    ...buildTopicsConfig({ users: { value: ['acme.User', 'acme.Login'] } }),
    'User.avsc': buildUser(),
    'Login.avsc': buildRecord('acme.Login', buildRequiredField('at')),
  };
  const { check, publish } = createRegistryScenario(registry, {}, change);
  expect(listRules(await check())).toEqual(['subject-conflict']);
  registry.store.namespaces['public/default'].strategy = 'ALWAYS_COMPATIBLE';
  expect((await publish()).registered).toHaveLength(2);
});
