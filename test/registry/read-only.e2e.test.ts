import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { createCliRunner } from '../support/registries/cli.js';
import { runExpectingNoWrites } from '../support/registries/contents.js';
import { startRegistry, startServer } from '../support/registries/index.js';
import {
  buildOptionalField,
  buildRecord,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
} from '../support/registries/scenario.js';
import { buildJsonResponse } from '../support/registries/server.js';

// Every run of the CLI here also compares what the registry stores before and after it.

const USERS = { ...buildTopicsConfig({ users: 'acme.User' }), 'User.avsc': buildUser() };
const WITH_EMAIL = { 'User.avsc': buildUser(buildOptionalField('email')) };

test('the shared guard fails a run that writes', async () => {
  const registry = await startRegistry('confluent');
  await expect(runExpectingNoWrites(async () => registry.add('users-value', buildUser()))).rejects.toThrow(
    'has changed',
  );
});

describe.each(['3.0.0', '3.0.15', '3.1.0', '3.3.1'])('Apicurio %s', (release) => {
  test('tests a new version without storing it', async () => {
    const registry = await startRegistry('apicurio-v3', { release });
    registry.add('users-value', buildUser());
    const run = createCliRunner(registry, USERS, WITH_EMAIL);
    expect(await run('check')).toMatchObject({ code: 0, report: { findings: [] } });
    expect(await run('publish', '--dry-run')).toMatchObject({ code: 0 });
    registry.store.objection = () => 'No personal data';
    expect(listFindings((await run('check')).report)).toEqual(['registry-rejects acme.User']);
    expect(registry.versionsOf('users-value')).toHaveLength(1);
  });
});

test('Apicurio 3 tests a new artifact, unless that would create its group', async () => {
  const registry = await startRegistry('apicurio-v3');
  registry.store.objection = () => 'No personal data';
  const run = createCliRunner(registry, {}, USERS);
  expect(listFindings((await run('check')).report)).toEqual(['registry-rejects acme.User']);

  registry.store.objection = () => undefined;
  expect((await run('check', '--registry-scope', 'shop')).report.findings).toMatchObject([
    { rule: 'registry-dry-run-skipped', message: expect.stringContaining('would create the group "shop"') },
  ]);
  registry.store.groups.add('shop');
  expect((await run('check', '--registry-scope', 'shop')).report.findings).toEqual([]);
});

test('a redirect that drops the query does not turn a dry run into a registration', async () => {
  const registry = await startRegistry('apicurio-v3');
  registry.add('users-value', buildUser());
  const entry = await startServer(({ path, target, method }) => ({
    status: 307,
    headers: { location: registry.url + (method === 'GET' ? target : path) },
  }));
  expect(await createCliRunner(entry, USERS, WITH_EMAIL)('check')).toMatchObject({ code: 0, report: { findings: [] } });
});

describe("Pulsar's dry run of a key/value schema", () => {
  const userId = buildRecord('acme.UserId', buildRequiredField('id', 'long'));
  const listKeyValueDryRuns = ({ requests }) => requests.filter(({ body }) => body.includes('KEY_VALUE'));

  async function setUpKeyedTopic(settings) {
    const registry = await startRegistry('pulsar', settings);
    const properties = { 'key.schema.type': 'AVRO', 'value.schema.type': 'AVRO' };
    registry.add(registry.subjectOf('users'), { key: userId, value: buildUser() }, { type: 'KEY_VALUE', properties });
    const config = buildTopicsConfig({ users: { key: 'acme.UserId', value: 'acme.User' } }, { mode: 'FULL' });
    return { registry, run: createCliRunner(registry, { ...USERS, ...config, 'UserId.avsc': userId }, WITH_EMAIL) };
  }

  test.each(['2.9.5', '2.10.5', '2.11.3', '3.0.2', '3.1.2', 'unknown'])('is not sent to %s', async (release) => {
    const { registry, run } = await setUpKeyedTopic({ release, misreadsKeyValue: true });
    expect(await run('check')).toMatchObject({
      code: 0,
      report: { findings: [{ rule: 'registry-dry-run-skipped', message: expect.stringContaining('out of memory') }] },
    });
    expect(listKeyValueDryRuns(registry)).toEqual([]);
  });

  test.each(['2.10.6', '2.11.4', '3.0.3', '3.0.10.1', '3.1.3', '3.2.0', '4.0.7'])('is sent to %s', async (release) => {
    const { registry, run } = await setUpKeyedTopic({ release });
    registry.store.objection = (_, { text }) => text.includes('email') && 'No personal data';
    expect(listFindings((await run('check')).report)).toEqual(['registry-rejects acme.User']);
  });

  test("is not needed to learn an old broker's strategy", async () => {
    const { run } = await setUpKeyedTopic({ release: '3.0.2', misreadsKeyValue: true, level: 'BACKWARD_TRANSITIVE' });
    expect((await run('check', '--mode', 'NONE')).report.subjects).toMatchObject([{ mode: 'BACKWARD_TRANSITIVE' }]);
  });

  test('is not sent when the release is hidden', async () => {
    const { registry, run } = await setUpKeyedTopic({ misreadsKeyValue: true });
    registry.intercept = ({ path }) => (path.endsWith('/brokers/version') ? buildJsonResponse({}, 403) : undefined);
    expect([(await run('check')).code, listKeyValueDryRuns(registry)]).toEqual([0, []]);
  });

  test('is not repeated after the broker ran out of memory', async () => {
    const { registry, run } = await setUpKeyedTopic({ misreadsKeyValue: true });
    expect(await run('check')).toMatchObject({ code: 2, stderr: expect.stringContaining('Java heap space') });
    expect(listKeyValueDryRuns(registry)).toHaveLength(1);
  });
});
