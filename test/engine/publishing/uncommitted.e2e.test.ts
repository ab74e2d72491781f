import { expect, test } from 'vitest';
import { describePublication } from '../../../src/engine/publish.js';
import { runCli } from '../../support/bundle.js';
import { startRegistry } from '../../support/registries/index.js';
import {
  buildMoney,
  buildObjectSchema,
  buildOptionalField,
  buildOrder,
  buildRecord,
  buildUser,
  createRegistryScenario,
  formatRegistrations,
} from '../../support/registries/scenario.js';

const FILES = {
  'schema-gate.yml': { exclude: ['drafts', 'vendor'] },
  'orders/Order.avsc': buildOrder(),
  'vendor/Money.avsc': buildMoney(),
  'users/User.avsc': buildUser(),
  'users/login.schema.json': buildObjectSchema({ device: { $ref: 'device.json' } }),
  'users/device.json': buildObjectSchema(['id']),
  'package.json': { name: 'shop' },
};
const EDIT = { 'users/User.avsc': buildUser(buildOptionalField('email')) };

async function createScenario(change, files = FILES) {
  const registry = await startRegistry('confluent');
  const { repository, publish } = createRegistryScenario(registry, files, change);
  return { registry, repository, publish: (options = {}) => publish({ allowDirty: undefined, ...options }) };
}

test.each([
  ['an edited schema', EDIT],
  ['a staged schema', EDIT, ['add', '--all']],
  ['an edit that the index hides', EDIT, ['update-index', '--assume-unchanged', 'users/User.avsc']],
  ['a deleted schema', { 'users/User.avsc': null }],
  ['an untracked schema', { 'Draft.avsc': buildRecord('acme.Draft') }],
  ['an excluded file that a schema uses', { 'vendor/Money.avsc': buildMoney(buildOptionalField('currency')) }],
  ['a plain JSON file that a schema refers to', { 'users/device.json': buildObjectSchema(['id', 'model']) }],
  ['an edited config', { 'schema-gate.yml': { mode: 'NONE' } }],
  ['a deleted config', { 'schema-gate.yml': null }],
  ['a document that declares topics', { 'asyncapi.yml': 'asyncapi: 2.6.0\nchannels: { users: {} }\n' }],
])('%s stops publish before any request', async (_, change, gitArguments?) => {
  const { registry, repository, publish } = await createScenario(change);
  if (gitArguments) repository.git(...gitArguments);
  await expect(publish()).rejects.toThrow(`uncommitted changes: ${Object.keys(change)}.`);
  expect(registry.requests).toEqual([]);
});

test('unrelated files, excluded drafts and converted line ends do not stop it', async () => {
  const { repository, publish } = await createScenario({
    'package.json': { name: 'store' },
    'README.md': 'Hello',
    'deploy.yml': 'replicas: 2\n',
    'drafts/Draft.avsc': buildRecord('acme.Draft'),
  });
  repository.write({ 'users/User.avsc': repository.read('users/User.avsc').replaceAll('\n', '\r\n') });
  expect(formatRegistrations((await publish()).registered)).toContain('acme.User v1');
});

test('with paths, only their schemas and dependencies count', async () => {
  const { repository, publish } = await createScenario(EDIT);
  expect(formatRegistrations((await publish({ paths: ['orders'] })).registered)).toEqual([
    'acme.Money v1',
    'acme.Order v1',
  ]);
  repository.write({ 'vendor/Money.avsc': buildMoney(buildOptionalField('currency')) });
  await expect(publish({ paths: ['orders'] })).rejects.toThrow('uncommitted changes: vendor/Money.avsc.');
});

test('generated files are exempt, whether or not git tracks them', async () => {
  const files = { 'schema-gate.yml': { generated: ['build/*.avsc'] }, 'build/User.avsc': buildUser() };
  const { publish } = await createScenario(
    { 'build/User.avsc': buildUser(buildOptionalField('a')), 'build/Money.avsc': buildMoney() },
    files,
  );
  expect(formatRegistrations((await publish()).registered).sort()).toEqual(['acme.Money v1', 'acme.User v1']);
});

test('a dry run passes, and names the files that would stop a real run', async () => {
  const { publish } = await createScenario(EDIT);
  expect(describePublication(await publish({ dryRun: true }))).toContain(
    'A real run needs --allow-dirty, or a commit of: users/User.avsc.',
  );
});

test('the CLI exits with 2, unless --allow-dirty is given', async () => {
  const { registry, repository } = await createScenario(EDIT);
  const run = (...flags) => runCli(repository.dir, ['publish', '--registry-url', registry.url, ...flags]);
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining('--allow-dirty') });
  expect((await run('--allow-dirty')).code).toBe(0);
  expect(registry.versionsOf('acme.User')[0].text).toContain('email');
});
