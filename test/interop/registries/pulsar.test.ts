import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runCli } from '../../support/bundle.js';
import { runExpectingNoWrites, watchContents } from '../../support/registries/contents.js';
import {
  buildOptionalField,
  buildRecord,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
} from '../../support/registries/scenario.js';
import { createRepository } from '../../support/repository.js';
import { sendRequest, sendRequestOrThrow, startPulsar } from './servers.js';
import { createGateRunner, testAvro } from './suite.js';

let pulsar: Awaited<ReturnType<typeof startPulsar>>;

beforeAll(async () => {
  pulsar = await startPulsar();
  return watchContents(readContents);
});
afterAll(() => pulsar?.stop());

const buildAdminUrl = (path) => `${pulsar.url}/admin/v2${path}`;
/** Pulsar cannot list schemas, and a schema needs no topic, so the names that the tests use are kept here. */
const subjects = new Set();
function trackSubject(topic, namespace = 'public/default') {
  const subject = `persistent://${namespace}/${topic}`;
  subjects.add(subject);
  return subject;
}
const getSubjectPath = (subject) => subject.replace('persistent:/', '');
const fetchLatest = (subject) => sendRequestOrThrow('GET', buildAdminUrl(`/schemas${getSubjectPath(subject)}/schema`));

async function readContents() {
  const schemas = {};
  for (const subject of subjects)
    schemas[subject] = await sendRequestOrThrow('GET', buildAdminUrl(`/schemas${getSubjectPath(subject)}/schemas`));
  const topics = await sendRequestOrThrow('GET', buildAdminUrl('/namespaces/public/default/topics'));
  // The broker creates its own system topics when it first needs them.
  return { schemas, topics: topics.filter((topic) => !topic.includes('/__')).sort() };
}

/** A topic's policy needs the topic, and takes effect a moment later. */
async function setLevel(subject, level) {
  const strategy = level === 'NONE' ? 'ALWAYS_COMPATIBLE' : level;
  const topic = buildAdminUrl(`/persistent${getSubjectPath(subject)}`);
  await sendRequest('PUT', topic);
  await sendRequestOrThrow('PUT', `${topic}/schemaCompatibilityStrategy`, JSON.stringify(strategy));
  for (
    let tries = 0;
    (await sendRequestOrThrow('GET', `${topic}/schemaCompatibilityStrategy?applied=true`)) !== strategy;
    tries++
  ) {
    expect(tries).toBeLessThan(500);
    await sleep(20);
  }
}

async function registerSchema(subject, schema, type = 'AVRO') {
  const { ok, status, text } = await sendRequest('POST', buildAdminUrl(`/schemas${getSubjectPath(subject)}/schema`), {
    type,
    schema,
    properties: {},
  });
  if (!ok && ![409, 422].includes(status)) throw new Error(`${status}: ${text}`);
  return ok;
}

testAvro('pulsar', () => ({
  url: pulsar.url,
  subjectOf: trackSubject,
  stemOf: (topic) => topic,
  firstVersion: 0,
  hasRecordSubjects: false,
  setLevel,
  register: registerSchema,
  latest: async (subject) => (await fetchLatest(subject)).data,
}));

test('publishes a key and a value as one schema, and checks each', async () => {
  const subject = trackSubject('pairs');
  const createKeyFiles = (...fields) => ({
    'UserId.avsc': buildRecord('acme.UserId', buildRequiredField('id', 'long'), ...fields),
  });
  const config = buildTopicsConfig({ pairs: { key: 'acme.UserId', value: 'acme.User' } }, { mode: 'FULL' });
  const repository = createRepository({ ...config, ...createKeyFiles(), 'User.avsc': buildUser() });
  const gate = createGateRunner(repository, pulsar.url);
  expect((await gate('publish')).registered.sort()).toEqual([`${subject} v0`, `${subject}#key v0`]);

  repository.commit({ 'User.avsc': buildUser(buildOptionalField('email')) });
  // No notice of a skipped dry run: this release is known to test a key/value schema safely.
  expect((await gate('check')).findings).toEqual([]);
  expect((await gate('publish')).registered).toEqual([`${subject} v1`]);
  expect((await gate('publish')).registered).toEqual([]);
  const { type, data } = await fetchLatest(subject);
  expect({ type, ...JSON.parse(data) }).toMatchObject({
    type: 'KEY_VALUE',
    key: createKeyFiles()['UserId.avsc'],
    value: buildUser(buildOptionalField('email')),
  });

  repository.write(createKeyFiles(buildRequiredField('region')));
  expect((await gate('check')).report.findings).toContainEqual(
    expect.objectContaining({ path: 'acme.UserId.region', against: [`${subject}#key v1`], refusedByRegistry: true }),
  );
});

test("keeps a topic's JSON type, ignores documentation changes, and applies its namespace's strategy", async () => {
  const namespace = buildAdminUrl('/namespaces/public/frozen');
  const subject = trackSubject('users', 'public/frozen');
  await sendRequestOrThrow('PUT', namespace);
  await registerSchema(subject, JSON.stringify(buildUser()), 'JSON');
  const repository = createRepository({
    ...buildTopicsConfig({ [subject]: 'acme.User' }, { mode: 'FULL' }),
    'User.avsc': { ...buildUser(), doc: 'A user.' },
  });
  const gate = createGateRunner(repository, pulsar.url);
  expect((await gate('publish')).registered).toEqual([]);
  repository.commit({ 'User.avsc': buildUser(buildOptionalField('email')) });
  expect((await gate('publish')).registered).toEqual([`${subject} v1`]);
  expect((await fetchLatest(subject)).type).toBe('JSON');

  await sendRequestOrThrow('PUT', `${namespace}/schemaCompatibilityStrategy`, '"ALWAYS_INCOMPATIBLE"');
  const next = buildUser(buildOptionalField('email'), buildOptionalField('phone'));
  repository.write({ 'User.avsc': next });
  expect((await gate('check')).findings).toEqual(['registry-rejects acme.User']);
  expect(await registerSchema(subject, JSON.stringify(next), 'JSON')).toBe(false);
});

test('names its strategy in the dry run of a topic that does not exist', async () => {
  const path = buildAdminUrl(`/schemas${getSubjectPath(trackSubject('none-schema-gate-probe'))}/compatibility`);
  const response = await runExpectingNoWrites(() =>
    sendRequestOrThrow('POST', path, { type: 'STRING', schema: '', properties: {} }),
  );
  expect(response).toMatchObject({ schemaCompatibilityStrategy: 'FULL' });
});

test('does not treat a missing namespace as a new topic', async () => {
  const repository = createRepository(buildTopicsConfig({ 'persistent://public/defualt/users': 'acme.User' }));
  repository.write({ 'User.avsc': buildUser() });
  const { code, stderr } = await runCli(repository.dir, ['check', '--registry-url', pulsar.url]);
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining('no namespace for the topic') });
});
