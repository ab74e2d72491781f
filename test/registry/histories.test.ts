import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { startRegistry } from '../support/registries/index.js';
import { MOCK_SERVERS } from '../support/registries/mock-server.js';
import {
  buildOptionalField,
  buildRecord,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
  listRules,
} from '../support/registries/scenario.js';
import { buildJsonResponse } from '../support/registries/server.js';

/** The topic "users" has `versions`; git has the last of them, and `next` in its work tree. */
async function setUpUsersTopic(name, settings, versions, next, config = {}) {
  const registry = await startRegistry(name, settings);
  const subject = registry.subjectOf('users');
  const labels = versions.map((schema) => `${subject} v${registry.add(subject, schema).version}`);
  const base = { ...buildTopicsConfig({ users: 'acme.User' }, config), 'User.avsc': versions.at(-1) };
  return { registry, subject, labels, ...createRegistryScenario(registry, base, { 'User.avsc': next }) };
}

const NOTE_AS_INT = { name: 'note', type: 'int', default: 0 };

describe.each(Object.keys(MOCK_SERVERS))('%s', (name) => {
  test('is detected, and a break of a version that git never had is found on its line', async () => {
    const { registry, subject, labels, check } = await setUpUsersTopic(
      name,
      {},
      [buildUser(buildOptionalField('note')), buildUser()],
      buildUser(NOTE_AS_INT),
    );
    expect(await check()).toMatchObject({
      ok: false,
      baseline: { registry: registry.type },
      subjects: [{ mode: 'FULL_TRANSITIVE', versionsChecked: 2, registrySubjects: [subject] }],
      findings: [
        { rule: 'field-type-changed', file: 'User.avsc', line: 10, against: [labels[0]], refusedByRegistry: true },
      ],
    });
  });

  test('passes a safe change, reports rejections that only its dry run finds, and is never written to', async () => {
    const { registry, subject, check } = await setUpUsersTopic(
      name,
      {},
      [buildUser()],
      buildUser(buildOptionalField('email')),
    );
    expect((await check()).findings).toEqual([]);
    registry.store.objection = (_, { text }) => text.includes('email') && 'No personal data';
    expect((await check()).findings).toMatchObject([
      { rule: 'registry-rejects', message: expect.stringContaining('No personal data') },
    ]);
    expect(registry.versionsOf(subject)).toHaveLength(1);
  });

  test('checks a revert, unless the mode is REGISTRY', async () => {
    const first = buildUser(buildRequiredField('fax'));
    const { check } = await setUpUsersTopic(name, { level: 'BACKWARD' }, [first, buildUser()], first);
    expect(listRules(await check({ mode: 'REGISTRY' }))).toEqual(['registry-drift', 'registry-level-weak']);
    const { findings } = await check();
    expect(findings.map(({ rule, refusedByRegistry }) => [rule, refusedByRegistry])).toEqual([
      ['field-added-without-default', undefined],
      ['registry-drift', undefined],
    ]);
  });
});

test('a revert with other documentation is a new version, and is checked', async () => {
  const first = buildUser(buildRequiredField('fax'));
  const { check } = await setUpUsersTopic('confluent', { level: 'BACKWARD' }, [first, buildUser()], {
    ...first,
    doc: 'Back again.',
  });
  expect(listRules(await check({ mode: 'REGISTRY' }))).toEqual(['field-added-without-default', 'registry-level-weak']);
});

test('REGISTRY applies a weak level with one warning, and any other mode applies on top of it', async () => {
  const { check } = await setUpUsersTopic(
    'confluent',
    { level: 'BACKWARD' },
    [buildUser(buildRequiredField('fax'))],
    buildUser(),
  );
  expect((await check({ mode: 'REGISTRY' })).findings.map(({ message }) => message)).toEqual([
    'The registry\'s level for "users-value" is BACKWARD, weaker than FULL_TRANSITIVE, so nothing checks whether existing consumers read new records, or any version but the latest.',
  ]);
  expect(await check({ mode: 'FORWARD' })).toMatchObject({
    subjects: [{ mode: 'FULL' }],
    findings: [{ rule: 'field-removed-without-default' }],
  });
});

test('a registry rejection is an error regardless of the config, and waiving it gives a warning', async () => {
  const rule = 'field-added-without-default';
  const next = buildUser(buildRequiredField('email'));
  const lax = await setUpUsersTopic('confluent', {}, [buildUser()], next, { mode: 'NONE', rules: { [rule]: 'off' } });
  expect(await lax.check()).toMatchObject({ ok: false, findings: [{ rule }] });
  const waived = await setUpUsersTopic('confluent', {}, [buildUser()], next, {
    waivers: [{ rule, path: 'acme.User.email', reason: 'Agreed' }],
  });
  expect(await waived.check()).toMatchObject({ ok: true, findings: [{ rule: 'registration-will-fail' }, { rule }] });
});

test('a rejection that the base commit already had is reported', async () => {
  const { repository, check } = await setUpUsersTopic(
    'confluent',
    {},
    [buildUser()],
    buildUser(buildRequiredField('email')),
  );
  repository.commit();
  repository.write({ 'User.avsc': buildUser(buildRequiredField('email'), buildOptionalField('phone')) });
  expect(listFindings(await check())).toEqual(['field-added-without-default acme.User.email']);
});

test('--all reports drift, and nothing without it', async () => {
  const { registry, subject, check } = await setUpUsersTopic('confluent', {}, [buildUser()], buildUser());
  expect((await check({ all: true })).findings).toEqual([]);
  registry.store.subjects.clear();
  registry.add(subject, buildUser(buildOptionalField('email')));
  expect((await check()).findings).toEqual([]);
  expect((await check({ all: true })).findings).toMatchObject([
    { rule: 'registry-drift', message: expect.stringContaining('differs from users-value v1') },
  ]);
});

test('a version that does not parse is named, and the others are checked', async () => {
  const { check } = await setUpUsersTopic(
    'confluent',
    { judges: false },
    ['{"type":', buildUser()],
    buildUser(buildRequiredField('email')),
  );
  expect(await check()).toMatchObject({
    findings: [
      { against: ['users-value v2'] },
      { rule: 'registry-version-unreadable', message: expect.stringContaining('users-value v1') },
    ],
  });
});

test('a subject of another format rejects the schema', async () => {
  const { registry, subject, check } = await setUpUsersTopic(
    'confluent',
    {},
    [buildUser()],
    buildUser(buildOptionalField('email')),
  );
  registry.store.subjects.clear();
  registry.add(subject, 'syntax = "proto3"; message User {}', { type: 'PROTOBUF' });
  expect(listRules(await check())).toEqual(['registry-rejects', 'registry-version-unreadable']);
});

test.each([
  ['confluent', /^\/compatibility/, /^\/config/],
  ['apicurio-v3', /groups.*\/versions$/, /admin\/rules/],
  ['pulsar', /\/compatibility$/, /Strategy$/],
])('%s warns when the credentials allow no dry run, or hide the level', async (name, dryRunPath, levelPath) => {
  const { registry, check } = await setUpUsersTopic(
    name,
    { level: 'FULL' },
    [buildUser()],
    buildUser(buildOptionalField('email')),
  );
  const forbidRequests = (method, pattern) => {
    registry.intercept = (request) =>
      request.method === method && pattern.test(request.path)
        ? buildJsonResponse({ message: 'Forbidden' }, 403)
        : undefined;
  };
  forbidRequests('POST', dryRunPath);
  expect(await check({ mode: 'FULL' })).toMatchObject({
    ok: true,
    findings: [{ rule: 'registry-dry-run-skipped', severity: 'warning' }],
  });
  forbidRequests('GET', levelPath);
  expect(await check()).toMatchObject({
    subjects: [{ mode: 'FULL_TRANSITIVE' }],
    findings: [{ rule: 'registry-level-hidden' }],
  });
});

test('the remedy for a revert is not to publish, and the older files of a layout are no drift', async () => {
  const revert = await setUpUsersTopic(
    'confluent',
    {},
    [buildUser(), buildUser(buildOptionalField('email'))],
    buildUser(),
  );
  expect((await revert.check()).findings).toMatchObject([
    { rule: 'registry-drift', remedy: expect.stringMatching(/^Publishing changes nothing.*delete the later versions/) },
  ]);
  const layout = {
    ...buildTopicsConfig({ users: 'acme.User' }, { versioned: 'v{version}/*.avsc' }),
    'v1/User.avsc': buildUser(),
    'v2/User.avsc': buildUser(buildOptionalField('email'), buildOptionalField('fax')),
    'v3/User.avsc': buildUser(buildOptionalField('email')),
  };
  expect((await createRegistryScenario(revert.registry, layout).check({ all: true })).findings).toEqual([]);
});

describe('a change that only maps a schema to a subject', () => {
  const createTimestampUser = (logicalType) => buildUser(buildRequiredField('at', { type: 'long', logicalType }));
  const asyncApi = {
    asyncapi: '2.6.0',
    info: { title: 'Users', version: '1' },
    channels: {
      users: {
        subscribe: {
          message: { schemaFormat: 'application/vnd.apache.avro;version=1.9.0', payload: { $ref: './User.avsc' } },
        },
      },
    },
  };

  test.each([
    ['a topic', buildTopicsConfig({ users: 'acme.User' })],
    ['`subjects`', { 'schema-gate.yml': { subjects: { 'acme.User': 'users-value' } } }],
    ['an AsyncAPI document', { 'asyncapi.json': asyncApi }],
  ])('by %s is checked against it, and passes while the subject is new', async (_, change) => {
    const registry = await startRegistry('confluent');
    const { check } = createRegistryScenario(
      registry,
      { 'User.avsc': createTimestampUser('timestamp-millis'), 'Other.avsc': buildRecord('acme.Other') },
      change,
    );
    expect(await check()).toMatchObject({ subjects: [{ name: 'acme.User' }], findings: [] });
    registry.add('users-value', createTimestampUser('timestamp-micros'));
    expect(listFindings(await check())).toEqual(['logical-type-changed acme.User.at']);
  });

  test('by no longer excluding it is checked too', async () => {
    const registry = await startRegistry('confluent');
    registry.add('acme.User', buildUser());
    const base = { 'schema-gate.yml': { exclude: ['User.avsc'] }, 'User.avsc': buildUser(buildRequiredField('email')) };
    const { findings } = await createRegistryScenario(registry, base, { 'schema-gate.yml': {} }).check();
    expect(findings[0]).toMatchObject({ rule: 'field-added-without-default', refusedByRegistry: true });
  });

  test('ignores schemas whose mapping is unchanged', async () => {
    const { registry, repository, check } = await setUpUsersTopic('confluent', {}, [buildUser()], buildUser());
    registry.add('users-value', buildUser(buildRequiredField('email')));
    repository.write(buildTopicsConfig({ users: 'acme.User' }, { mentionOwners: true }));
    expect(await check()).toMatchObject({ subjects: [], findings: [] });
  });
});
