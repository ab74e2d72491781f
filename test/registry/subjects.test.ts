import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { startRegistry } from '../support/registries/index.js';
import {
  buildObjectSchema,
  buildOptionalField,
  buildProtoText,
  buildRecord,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  createRegistryScenario,
  formatRegistrations,
  listRules,
} from '../support/registries/scenario.js';
import { buildJsonResponse } from '../support/registries/server.js';

async function startFilledRegistry(held) {
  const registry = await startRegistry('confluent');
  for (const [subject, schema] of Object.entries(held))
    registry.add(subject, schema, { type: typeof schema === 'string' ? 'PROTOBUF' : 'AVRO' });
  return registry;
}

const listRegistrySubjects = ({ subjects }) => subjects.flatMap(({ registrySubjects = [] }) => registrySubjects);
const SUBJECTS = ['users-key', 'users-value', 'people', 'User', 'accounts-value', 'logins-value'];

test.each([
  ['a topic', 'User.avsc', buildTopicsConfig({ users: 'acme.User' }), [], ['users-value']],
  ["a topic's key", 'User.avsc', buildTopicsConfig({ users: { key: 'acme.User' } }), [], ['users-key']],
  ['the config', 'User.avsc', { 'schema-gate.yml': { subjects: { 'acme.User': 'people' } } }, [], ['people']],
  ['the record name', 'User.avsc', {}, ['acme.User'], ['acme.User']],
  ['a topic and the record name', 'Person.avsc', {}, ['my-events-acme.User'], ['my-events-acme.User']],
  [
    'every strategy in use',
    'User.avsc',
    buildTopicsConfig({ users: 'acme.User' }),
    ['acme.User'],
    ['users-value', 'acme.User'],
  ],
  ["the file's name", 'User.avsc', {}, [], ['User']],
  ["the file's name as a topic", 'accounts.avsc', {}, [], ['accounts-value']],
  ["the file's name with a role", 'logins-value.avsc', {}, [], ['logins-value']],
])('finds the subject by %s', async (_, file, config, further, expected) => {
  const registry = await startFilledRegistry(
    Object.fromEntries([...SUBJECTS, ...further].map((subject) => [subject, buildUser()])),
  );
  const report = await createRegistryScenario(
    registry,
    { ...config, [file]: buildUser() },
    { [file]: { ...buildUser(), doc: 'A user.' } },
  ).check();
  // Editing the documentation of a key is worth a warning, whichever subject contains it.
  const findings = report.findings.filter(({ rule }) => rule !== 'key-schema-id-changed');
  expect({ subjects: listRegistrySubjects(report), findings }).toEqual({ subjects: expected, findings: [] });
});

test("falls back to git, with a warning, when the file's name is another type's subject", async () => {
  const registry = await startFilledRegistry({ User: buildRecord('other.User', buildRequiredField('id', 'long')) });
  const { repository, check } = createRegistryScenario(
    registry,
    { 'User.avsc': buildUser() },
    { 'User.avsc': buildUser(buildRequiredField('email')) },
  );
  expect((await check()).findings).toMatchObject([
    { rule: 'field-added-without-default', against: [repository.commits[0].slice(0, 7)] },
    { rule: 'subject-not-registered', severity: 'warning' },
  ]);
});

test('a new subject passes, and a new file for a subject that exists is checked', async () => {
  const registry = await startFilledRegistry({});
  const { check } = createRegistryScenario(registry, buildTopicsConfig({ users: 'acme.User' }), {
    'User.avsc': buildUser(buildRequiredField('email')),
  });
  expect((await check()).findings).toEqual([]);
  registry.add('users-value', buildUser());
  expect(listRules(await check())).toEqual(['field-added-without-default']);
});

test('a renamed file keeps its subject', async () => {
  const registry = await startFilledRegistry({ 'users-value': buildUser() });
  const change = { 'users-value.avsc': null, 'User.avsc': buildUser(buildOptionalField('email')) };
  expect(
    listRegistrySubjects(await createRegistryScenario(registry, { 'users-value.avsc': buildUser() }, change).check()),
  ).toEqual(['users-value']);
});

test("a type of a topic with several is not compared with the topic's other types", async () => {
  const login = buildRecord('acme.Login', buildRequiredField('at', 'long'));
  const registry = await startFilledRegistry({ 'events-value': login, 'events-acme.User': buildUser() });
  const base = {
    ...buildTopicsConfig({ events: { value: ['acme.User', 'acme.Login'] } }),
    'User.avsc': buildUser(),
    'Login.avsc': login,
  };
  const report = await createRegistryScenario(registry, base, {
    'User.avsc': buildUser(buildOptionalField('email')),
  }).check();
  expect({ subjects: listRegistrySubjects(report), findings: report.findings }).toEqual({
    subjects: ['events-acme.User'],
    findings: [],
  });
});

test("a branch of a subject's union is compared with that branch, and does not replace the union", async () => {
  const createUnion = (...fields) => [
    buildRecord('acme.Login', buildRequiredField('at', 'long')),
    buildUser(...fields),
  ];
  const registry = await startFilledRegistry({ 'events-value': createUnion() });
  const { repository, check, publish } = createRegistryScenario(
    registry,
    { 'events-value.avsc': createUnion() },
    { 'events-value.avsc': createUnion(buildRequiredField('email')) },
  );
  expect(listFindings(await check())).toEqual(['field-added-without-default acme.User.email']);
  repository.write({ 'events-value.avsc': createUnion(buildOptionalField('email')) });
  expect(await publish()).toMatchObject({ ok: true, registered: [], unmapped: ['acme.Login', 'acme.User'] });
});

test("a file's subject follows its type into another namespace", async () => {
  const moved = { 'people.avsc': { ...buildUser(), namespace: 'acme.v2' } };
  expect(
    listRegistrySubjects(
      await createRegistryScenario(await startFilledRegistry({ people: buildUser() }), {}, moved).check(),
    ),
  ).toEqual(['people']);
});

test('a file of JSON Schema definitions is published once, and each is compared with the same-name definition', async () => {
  const createLibraryFiles = (type) => ({
    'common.schema.json': { $defs: { Name: { type: 'string' }, Age: { type } } },
  });
  const person = {
    'person.schema.json': { type: 'object', properties: { name: { $ref: 'common.schema.json#/$defs/Name' } } },
  };
  const { repository, check, publish } = createRegistryScenario(await startFilledRegistry({}), {
    ...createLibraryFiles('integer'),
    ...person,
  });
  await publish({ paths: ['person.schema.json'] });
  expect((await publish()).registered).toEqual([]);
  repository.write(createLibraryFiles('boolean'));
  expect((await check()).findings).toMatchObject([{ rule: 'field-type-changed', against: ['common v1'] }]);
});

test('a Protobuf message is checked under the subjects of its file', async () => {
  const createProtoText = (type) =>
    `syntax = "proto3"; package acme; message User { Address home = 1; } message Address { ${type} zip = 1; }`;
  const registry = await startFilledRegistry({
    'users-value': createProtoText('string'),
    'acme/user.proto': createProtoText('string'),
    'user.proto': 'message Other {}',
  });
  const base = { ...buildTopicsConfig({ users: 'acme.User' }), 'proto/acme/user.proto': createProtoText('string') };
  const report = await createRegistryScenario(registry, base, {
    'proto/acme/user.proto': createProtoText('int32'),
  }).check();
  expect(listFindings(report)).toEqual(['field-type-changed acme.Address.zip']);
  expect(report.findings[0].against.sort()).toEqual(['acme/user.proto v1', 'users-value v1']);
});

test("an edit to a Protobuf message that no topic names is checked under the subject of its file's other message", async () => {
  const createProtoText = (fields) => `syntax = "proto3"; package acme; message User {} message Note { ${fields} }`;
  const registry = await startFilledRegistry({ 'users-value': createProtoText('') });
  const base = { ...buildTopicsConfig({ users: 'acme.User' }), 'user.proto': createProtoText('') };
  const { check } = createRegistryScenario(registry, base, { 'user.proto': createProtoText('string text = 1;') });
  expect((await check()).findings).toEqual([]);
  registry.store.objection = (subject) => subject === 'users-value' && 'No';
  expect(listRules(await check())).toEqual(['registry-rejects']);
});

test('subjects are found without list permission, and a configured but forbidden one is not treated as new', async () => {
  const registry = await startFilledRegistry({ 'acme.User': buildUser() });
  const forbidden = buildJsonResponse({ error_code: 40301, message: 'Forbidden' }, 403);
  registry.intercept = ({ path }) =>
    ['/subjects', '/subjects/users-value/versions'].includes(path) ? forbidden : undefined;
  const { repository, check } = createRegistryScenario(
    registry,
    { 'User.avsc': buildUser() },
    { 'User.avsc': buildUser(buildOptionalField('email')) },
  );
  const report = await check();
  expect([listRegistrySubjects(report), listRules(report)]).toEqual([['acme.User'], ['registry-list-hidden']]);
  repository.write(buildTopicsConfig({ users: 'acme.User' }));
  await expect(check()).rejects.toThrow('HTTP 403');
});

test("credentials limited to the repository's subjects are enough", async () => {
  const registry = await startFilledRegistry({ 'users-value': buildUser() });
  registry.intercept = ({ path }) =>
    /acme\.Draft/.test(path) ? buildJsonResponse({ error_code: 40301 }, 403) : undefined;
  const change = {
    'Draft.avsc': buildRecord('acme.Draft'),
    'users-value.avsc': buildUser(buildOptionalField('email')),
  };
  expect((await createRegistryScenario(registry, {}, change).check()).findings).toEqual([]);
});

describe("a JSON Schema and a subject with its file's bare name", () => {
  async function setUpSubject(subject, held) {
    const registry = await startRegistry('confluent');
    registry.add(subject, held, { type: 'JSON' });
    return registry;
  }

  test.each([
    ['search/events.schema.json', 'events-value', ['search.events v1']],
    ['events.schema.json', 'events', []],
  ])('%s does not claim an unrelated %s', async (file, subject, labels) => {
    const registry = await setUpSubject(subject, buildObjectSchema(['invoice'], { title: 'Billing' }));
    const { report, registered } = await createRegistryScenario(
      registry,
      {},
      { [file]: buildObjectSchema(['query'], { title: 'Search' }) },
    ).publish();
    expect([report.findings, formatRegistrations(registered)]).toEqual([[], labels]);
  });

  test.each([{ title: 'Event' }, { $id: 'https://acme.example/a/event' }])(
    'owns one with the same %j',
    async (mark) => {
      const registry = await setUpSubject('events-value', buildObjectSchema(['id'], mark));
      const change = { 'a/events.schema.json': buildObjectSchema({ id: { type: 'integer' } }, mark) };
      expect((await createRegistryScenario(registry, {}, change).check()).findings).toMatchObject([
        { against: ['events-value v1'] },
      ]);
    },
  );

  test('owns one that contains an earlier version from git', async () => {
    const file = 'a/events.schema.json';
    const registry = await setUpSubject('events-value', buildObjectSchema(['id'], { description: 'Deployed' }));
    const { repository, check } = createRegistryScenario(registry, { [file]: buildObjectSchema(['id']) });
    repository.commit({ [file]: buildObjectSchema(['id', 'at']) });
    repository.write({ [file]: buildObjectSchema(['id', 'at', 'by']) });
    expect(listRegistrySubjects(await check())).toEqual(['events-value']);
  });

  test('two referenced files of one name get a subject each, and one that is registered keeps its own', async () => {
    const registry = await setUpSubject('common', buildObjectSchema(['a']));
    const referring = buildObjectSchema({ common: { $ref: 'common.schema.json' } });
    const { registered } = await createRegistryScenario(registry, {
      'users/common.schema.json': buildObjectSchema(['a']),
      'users/users-value.schema.json': referring,
      'orders/common.schema.json': buildObjectSchema(['b']),
      'orders/orders-value.schema.json': referring,
    }).publish();
    expect(formatRegistrations(registered)).toEqual(['orders.common v1', 'orders-value v1', 'users-value v1']);
    expect(registry.versionsOf('users-value')[0].references).toMatchObject([{ subject: 'common' }]);
  });

  test("a referenced file whose only name is another's subject must be given one", async () => {
    const registry = await setUpSubject('common', buildObjectSchema(['a']));
    const change = {
      'common.schema.json': buildObjectSchema(['b']),
      'b-value.schema.json': buildObjectSchema({ c: { $ref: 'common.schema.json' } }),
    };
    const { repository, check, publish } = createRegistryScenario(registry, {}, change);
    expect(listRules(await check())).toEqual(['subject-conflict']);
    repository.write({ 'schema-gate.yml': { subjects: { common: 'b-common' } } });
    expect(formatRegistrations((await publish()).registered)).toEqual(['b-common v1', 'b-value v1']);
  });

  test('a new definition does not replace its file', async () => {
    const $defs = { Name: { type: 'string' }, Age: { type: 'integer' } };
    const registry = await setUpSubject('common', { $defs });
    const change = { 'a/common.schema.json': { $defs: { ...$defs, Flag: { type: 'boolean' } } } };
    expect(await createRegistryScenario(registry, {}, change).publish()).toMatchObject({ ok: true, registered: [] });
  });
});

test.each([
  ['orders-value.avsc', buildRecord('acme.Order'), 'acme.Order'],
  ['orders-value.schema.json', buildObjectSchema(['id']), 'orders-value'],
  ['orders-value.proto', buildProtoText('acme', 'message Order {} message Line {}'), 'acme.Order'],
])('`subjects` overrides the name of %s', async (file, content, type) => {
  const registry = await startFilledRegistry({ 'orders-value': buildUser() });
  const { publish } = createRegistryScenario(registry, {
    'schema-gate.yml': { subjects: { [type]: 'eu-orders' } },
    [file]: content,
  });
  expect(formatRegistrations((await publish()).registered)).toEqual(['eu-orders v1']);
});

test("an undeclared topic's subject is checked, and not written", async () => {
  const registry = await startFilledRegistry({ 'fraud-changelog-acme.User': buildUser() });
  const { repository, check, publish } = createRegistryScenario(registry, {
    'users-value.avsc': buildUser(buildOptionalField('email')),
  });
  expect(formatRegistrations((await publish()).registered)).toEqual(['users-value v1']);
  repository.write({ 'users-value.avsc': buildUser(buildRequiredField('phone'), buildOptionalField('email')) });
  expect((await check()).findings[0].against).toContain('fraud-changelog-acme.User v1');
  repository.write({
    'users-value.avsc': buildUser(buildOptionalField('email')),
    ...buildTopicsConfig({ 'fraud-changelog': 'acme.User' }),
  });
  expect(formatRegistrations((await publish()).registered)).toEqual(['fraud-changelog-acme.User v2']);
});

test.each([
  ['User.avsc', buildUser(), 'AVRO'],
  ['a/user.proto', buildProtoText('acme', 'message User {}'), 'PROTOBUF'],
  ['a/user.schema.json', buildObjectSchema(['id'], { title: 'User' }), 'JSON'],
])('%s gets no second, inferred subject', async (file, content, type) => {
  const registry = await startRegistry('confluent');
  registry.add('prod.people-value', content, { type });
  expect(await createRegistryScenario(registry, { [file]: content }).publish()).toMatchObject({
    registered: [],
    report: { findings: [{ rule: 'subject-not-registered', message: expect.stringContaining('"prod.people-value"') }] },
  });
});
