import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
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

const CONFIG = buildTopicsConfig({ users: 'acme.User' });
const NOTE_AS_INT = { name: 'note', type: 'int', default: 0 };

/** Git has `merged`, oldest first, and `next` in its work tree. `published` entries are schemas or `[schema, details]`. */
async function createScenario({ server = 'confluent', level = 'NONE', merged, published, next, config = {} }) {
  const registry = await startRegistry(server, { level });
  for (const entry of published) registry.add(registry.subjectOf('users'), ...[entry].flat());
  const gate = createRegistryScenario(registry, buildTopicsConfig({ users: 'acme.User' }, config));
  const commits = merged.map((schema) => gate.repository.commit({ 'User.avsc': schema }).slice(0, 7));
  gate.repository.write({ 'User.avsc': next });
  return { ...gate, registry, commits };
}

const listErrors = ({ findings }) => findings.filter(({ severity }) => severity === 'error');
const listFingerprints = (report) => listErrors(report).map(({ fingerprint }) => fingerprint);

describe('a change that fails without a registry fails with one', () => {
  const noted = buildUser(buildOptionalField('note'));
  test.each([
    [
      'a retyped field at NONE',
      { merged: [buildUser(buildRequiredField('n', 'long'))], next: buildUser(buildRequiredField('n')) },
      [0],
    ],
    [
      'a removed required field at BACKWARD',
      { level: 'BACKWARD', merged: [buildUser(buildRequiredField('fax'))], next: buildUser() },
      [0],
    ],
    [
      'a break of an older version at FULL',
      { level: 'FULL', merged: [noted, buildUser()], next: buildUser(NOTE_AS_INT) },
      [0, 1],
    ],
    ['a revert', { merged: [buildUser(), buildUser(buildRequiredField('fax'))], next: buildUser() }, [0, 1]],
    ['a break of the unpublished baseline', { merged: [buildUser(), noted], next: buildUser(NOTE_AS_INT) }, [0]],
    [
      'a break of an older pending version',
      {
        merged: [buildUser(), noted, buildUser(buildOptionalField('a'))],
        next: buildUser(buildOptionalField('a'), NOTE_AS_INT),
      },
      [0],
    ],
    [
      'a break of a version that publish passed over',
      { merged: [buildUser(buildOptionalField('a')), noted, buildUser()], next: buildUser(NOTE_AS_INT) },
      [0, 2],
    ],
    [
      'a break of a version from before the registry',
      { merged: [noted, buildUser()], next: buildUser(NOTE_AS_INT) },
      [1],
    ],
    [
      'a break of the unpublished baseline on Apicurio',
      { server: 'apicurio-v3', merged: [buildUser(), noted], next: buildUser(NOTE_AS_INT) },
      [0],
    ],
    [
      'a break of a version from before Pulsar',
      { server: 'pulsar', merged: [noted, buildUser()], next: buildUser(NOTE_AS_INT) },
      [1],
    ],
  ])('%s', async (_, settings, publishedIndexes) => {
    const published = publishedIndexes.map((index) => settings.merged[index]);
    const { check, publish } = await createScenario({ ...settings, published });
    const expected = listFingerprints(await check({ registry: undefined }));
    expect(expected).toHaveLength(1);
    expect(listFingerprints(await check())).toEqual(expected);
    expect(await publish()).toMatchObject({ ok: false, registered: [] });
  });

  test('a topic that gets a new type before its subject exists', async () => {
    const change = {
      ...buildTopicsConfig({ users: 'acme.Person' }),
      'Person.avsc': buildRecord('acme.Person', buildRequiredField('name')),
    };
    const { check } = createRegistryScenario(
      await startRegistry('confluent'),
      { ...CONFIG, 'User.avsc': buildUser() },
      change,
    );
    const expected = listFingerprints(await check({ registry: undefined }));
    expect(expected).not.toEqual([]);
    expect(listFingerprints(await check())).toEqual(expected);
  });

  test("a consumer's reader that cannot read an older pending version", async () => {
    const merged = [buildUser(), noted, buildUser(buildOptionalField('a'))];
    const config = { consumers: { billing: { paths: ['billing'] } } };
    const { repository, check } = await createScenario({ merged, published: [buildUser()], next: merged[2], config });
    repository.write({ 'billing/User.avsc': buildUser(NOTE_AS_INT) });
    const expected = listFingerprints(await check({ registry: undefined }));
    expect(expected).toHaveLength(1);
    expect(listFingerprints(await check())).toEqual(expected);
  });

  test('a new version file that breaks an unpublished one', async () => {
    const registry = await startRegistry('confluent');
    registry.add('users-value', buildUser());
    const config = buildTopicsConfig({ users: 'acme.User' }, { versioned: 'v{version}/*.avsc' });
    const base = { ...config, 'v1/User.avsc': buildUser(), 'v2/User.avsc': noted };
    const { check } = createRegistryScenario(registry, base, { 'v3/User.avsc': buildUser(NOTE_AS_INT) });
    expect(listErrors(await check())).toMatchObject([{ rule: 'field-type-changed', against: ['v2/User.avsc'] }]);
  });
});

test('each version is compared once, under its registry label or else its commit', async () => {
  const merged = [buildUser(), buildUser(buildOptionalField('note'))];
  const { check, commits } = await createScenario({
    merged,
    published: [buildUser()],
    next: buildUser(buildOptionalField('note'), buildRequiredField('a')),
  });
  expect(await check()).toMatchObject({
    subjects: [{ versionsChecked: 2 }],
    findings: [{ against: ['users-value v1', commits[1]] }],
  });
});

describe.each(['confluent', 'apicurio-v3'])('%s: a deleted version does not count', (server) => {
  const deleted = [buildUser(buildOptionalField('note')), { deleted: true }];
  test.each([
    ['the oldest', { merged: [deleted[0], buildUser()], published: [deleted, buildUser()] }],
    ['the latest', { merged: [buildUser(), deleted[0]], published: [buildUser(), deleted] }],
    [
      'the latest, after git reverted it',
      { merged: [buildUser(), deleted[0], buildUser()], published: [buildUser(), deleted] },
    ],
  ])('%s', async (_, settings) => {
    const { check } = await createScenario({ ...settings, server, next: buildUser(NOTE_AS_INT) });
    expect(listRules(await check())).toEqual([]);
  });

  test('but a pending version after it does', async () => {
    const merged = [buildUser(), deleted[0], buildUser(buildOptionalField('phone'))];
    const next = buildUser({ ...NOTE_AS_INT, name: 'phone' }, NOTE_AS_INT);
    const { check } = await createScenario({ server, merged, published: [buildUser(), deleted], next });
    expect(listFindings(await check())).toEqual(['field-type-changed acme.User.phone']);
  });
});

test('a permanently deleted version does not count', async () => {
  const merged = [buildUser(buildOptionalField('note')), buildUser()];
  const { registry, check } = await createScenario({ merged, published: merged, next: buildUser(NOTE_AS_INT) });
  registry.store.subjects.get('users-value').shift();
  expect(listRules(await check())).toEqual([]);
});

describe('the mode REGISTRY', () => {
  const retyped = {
    merged: [buildUser(buildRequiredField('n', 'long'))],
    published: [buildUser(buildRequiredField('n', 'long'))],
    next: buildUser(buildRequiredField('n')),
  };

  test.each([
    ['the config', { mode: 'REGISTRY' }],
    ['an override', { overrides: [{ paths: ['User.avsc'], mode: 'REGISTRY' }] }],
  ])('in %s follows the level alone, and is the default mode without a registry', async (_, config) => {
    const { check } = await createScenario({ ...retyped, config });
    expect(await check()).toMatchObject({ ok: true, subjects: [{ mode: 'NONE' }] });
    expect(await check({ registry: undefined })).toMatchObject({ ok: false, subjects: [{ mode: 'FULL_TRANSITIVE' }] });
  });

  test('applies the level to a pending version', async () => {
    const merged = [buildUser(), buildUser(buildOptionalField('note'))];
    const { check } = await createScenario({
      level: 'BACKWARD',
      merged,
      published: [buildUser()],
      next: buildUser(NOTE_AS_INT),
    });
    expect(listErrors(await check({ mode: 'REGISTRY' }))).toMatchObject([{ directions: ['backward'] }]);
  });

  test('cannot hide the break of the change that sets it', async () => {
    const { repository, check } = await createScenario(retyped);
    repository.write(buildTopicsConfig({ users: 'acme.User' }, { mode: 'REGISTRY' }));
    expect(listErrors(await check())).toMatchObject([
      { rule: 'gate-loosened', message: expect.stringContaining('from FULL_TRANSITIVE to REGISTRY') },
    ]);
  });

  test.each([
    ['REGISTRY', undefined],
    ['BACKWARD', undefined],
    ['NONE', 'REGISTRY'],
  ])('a change from %s to %s is no relaxation', async (oldMode, newMode) => {
    const settings = { merged: [buildUser()], published: [buildUser()], next: buildUser(), config: { mode: oldMode } };
    const { repository, check } = await createScenario(settings);
    repository.write(buildTopicsConfig({ users: 'acme.User' }, { mode: newMode }));
    expect(listRules(await check())).toEqual([]);
  });
});
