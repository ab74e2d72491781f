import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { createCliRunner } from '../support/registries/cli.js';
import { startRegistry, startServer } from '../support/registries/index.js';
import {
  buildMoney,
  buildObjectSchema,
  buildOptionalField,
  buildOrder,
  buildProtoText,
  buildReference,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  formatRegistrations,
} from '../support/registries/scenario.js';
import { buildJsonResponse } from '../support/registries/server.js';

const USERS = { ...buildTopicsConfig({ users: 'acme.User' }), 'User.avsc': buildUser() };
const WITH_EMAIL = { 'User.avsc': buildUser(buildOptionalField('email')) };
const PASSED = { code: 0, report: { findings: [] } };

const listRegistered = ({ report, stderr }) => (report ? formatRegistrations(report.publication.registered) : stderr);
const listRejectedRules = ({ report }) =>
  report.findings.filter((finding) => finding.refusedByRegistry).map(({ rule }) => rule);

describe("Karapace's permissions", () => {
  const CREDENTIALS = { SCHEMA_GATE_REGISTRY_USERNAME: 'gate', SCHEMA_GATE_REGISTRY_PASSWORD: 'hunter2' };

  test('a subject that may be hidden is reported as assumed new', async () => {
    const registry = await startRegistry('karapace');
    registry.add('users-value', buildUser(buildRequiredField('fax')));
    registry.store.unreadable.push('users-value');
    expect((await createCliRunner(registry, {}, USERS, CREDENTIALS)('check')).report.findings).toMatchObject([
      {
        rule: 'subject-assumed-new',
        severity: 'warning',
        message: expect.stringMatching(/"users-value".*permission to read/),
      },
    ]);
  });

  test.each([
    ['karapace', { release: '6.1.4' }, CREDENTIALS],
    ['karapace', {}, {}],
    ['confluent', {}, CREDENTIALS],
  ])('%s %j hides nothing from %j, so a new subject passes without findings', async (name, settings, env) => {
    expect(await createCliRunner(await startRegistry(name, settings), {}, USERS, env)('check')).toMatchObject(PASSED);
  });

  test('a denied write names the permission, and not the URL', async () => {
    const registry = await startRegistry('karapace');
    registry.store.unwritable.push('users-value');
    const { code, stderr } = await createCliRunner(registry, USERS, {}, CREDENTIALS)('publish');
    expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining('permission to write') });
    expect(stderr).not.toContain('registry-url');
  });
});

describe('contexts', () => {
  const AUDITED = {
    'schema-gate.yml': { subjects: { 'acme.Order': ':.audit:audit-value' } },
    'Order.avsc': buildOrder(),
  };

  test("a referenced type is registered in its user's context", async () => {
    const registry = await startRegistry('confluent');
    const run = createCliRunner(registry, { ...AUDITED, 'Money.avsc': buildMoney() });
    expect(listRegistered(await run('publish'))).toEqual([
      'acme.Money v1',
      ':.audit:acme.Money v1',
      ':.audit:audit-value v1',
    ]);
    expect(listRegistered(await run('publish'))).toEqual([]);
    run.repository.write({ 'Money.avsc': buildMoney(buildOptionalField('currency')) });
    expect(await run('check')).toMatchObject(PASSED);
    expect(listRegistered(await run('publish'))).toContain(':.audit:audit-value v2');
  });

  test("another repository's type in the default context is copied there too", async () => {
    const registry = await startRegistry('confluent');
    registry.add('acme.Money', buildMoney());
    const run = createCliRunner(registry, AUDITED);
    expect(listRegistered(await run('publish'))).toEqual([':.audit:acme.Money v1', ':.audit:audit-value v1']);
    expect(listRegistered(await run('publish'))).toEqual([]);
  });

  test('a match in another context is not treated as this subject', async () => {
    const registry = await startRegistry('confluent');
    const documented = { ...buildUser(), doc: 'A user.' };
    registry.add('users-value', buildUser());
    registry.add(':.staging:users-value', documented);
    expect(listRegistered(await createCliRunner(registry, USERS, { 'User.avsc': documented })('publish'))).toEqual([
      'users-value v2',
    ]);
  });

  test("a type in another context is not treated as the default context's", async () => {
    const registry = await startRegistry('confluent');
    registry.add(':.staging:acme.Money', buildMoney());
    registry.intercept = ({ path }) =>
      path === '/subjects' ? buildJsonResponse({ error_code: 40301 }, 403) : undefined;
    const { report } = await createCliRunner(registry, {}, { 'Order.avsc': buildOrder() })('check');
    expect(report.findings).toMatchObject([{ rule: 'schema-invalid' }]);
  });

  test.each(['karapace', 'redpanda'])('%s without contexts rejects registry-scope', async (name) => {
    const run = createCliRunner(await startRegistry(name), USERS, WITH_EMAIL);
    expect(await run('check', '--registry-scope', 'shop')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('has no contexts'),
    });
  });
});

test("Confluent's dry run gets the compatibility group that a registration would inherit", async () => {
  const registry = await startRegistry('confluent');
  registry.add('users-value', buildUser(buildRequiredField('fax')));
  registry.add('users-value', buildUser(), { properties: { major: '2' } });
  registry.store.configs['users-value'] = { compatibilityGroup: 'major' };
  const run = createCliRunner(registry, USERS, WITH_EMAIL);
  expect(await run('check')).toMatchObject(PASSED);
  expect(listRegistered(await run('publish'))).toEqual(['users-value v3']);
  run.repository.write({ 'User.avsc': buildUser(buildRequiredField('phone')) });
  expect(listRejectedRules(await run('check'))).toEqual(['field-added-without-default']);
});

describe('a subject alias', () => {
  async function setUpAlias(alias, target, schema) {
    const registry = await startRegistry('confluent');
    registry.add(target, schema);
    registry.store.configs[alias] = { alias: target };
    return registry;
  }

  test.each(['people', ':.shared:people'])('has the level of its target %s', async (target) => {
    const registry = await setUpAlias('users-value', target, buildUser());
    registry.store.levels[target] = 'NONE';
    const run = createCliRunner(registry, USERS, { 'User.avsc': buildUser(buildRequiredField('email')) });
    expect(listFindings((await run('check', '--mode', 'REGISTRY')).report)).toEqual(['registry-level-weak registry']);
    expect(listRegistered(await run('publish', '--mode', 'REGISTRY'))).toEqual(['users-value v2']);
    expect(registry.versionsOf(target)).toHaveLength(2);
  });

  test("is found by a file's name, although no list has it", async () => {
    const registry = await setUpAlias('users-value', 'people', buildUser());
    const { report } = await createCliRunner(
      registry,
      {},
      { 'users-value.avsc': buildUser(buildRequiredField('email')) },
    )('check');
    expect(report.findings).toMatchObject([{ rule: 'field-added-without-default', against: ['users-value v1'] }]);
  });

  test('is referred to by its target, since references do not follow aliases', async () => {
    const registry = await setUpAlias('money', 'prices', buildMoney());
    const config = { 'schema-gate.yml': { subjects: { 'acme.Money': 'money' } } };
    const run = createCliRunner(registry, { ...config, 'Money.avsc': buildMoney(), 'Order.avsc': buildOrder() });
    expect(listRegistered(await run('publish'))).toEqual(['acme.Order v1']);
    expect(registry.versionsOf('acme.Order')[0].references).toEqual([buildReference('acme.Money', 'prices')]);
    expect(listRegistered(await run('publish'))).toEqual([]);
  });
});

describe('a rejection is reported only if the server rejects', () => {
  const createMessageText = (body) => buildProtoText('acme', `message User { ${body} }`);
  const createStatusSchema = (rest) =>
    buildObjectSchema({ status: { type: 'string', ...rest }, age: { type: 'integer' } });
  const CHANGES = [
    [
      'a field joining a oneof',
      ['proto', 'PROTOBUF'],
      createMessageText('string a = 1; oneof kind { string b = 2; }'),
      createMessageText('oneof kind { string a = 1; string b = 2; }'),
    ],
    [
      'a removed enum value',
      ['schema.json', 'JSON'],
      createStatusSchema({ enum: ['a', 'b'] }),
      createStatusSchema({ enum: ['a'] }),
    ],
    [
      'a changed const',
      ['schema.json', 'JSON'],
      createStatusSchema({ const: 'a' }),
      createStatusSchema({ const: 'b' }),
    ],
  ];

  async function checkSchemaChange(name, [extension, type], before, after, settings = {}) {
    const registry = await startRegistry(name, settings);
    registry.add('users-value', before, { type });
    const file = `users-value.${extension}`;
    return { registry, run: createCliRunner(registry, { [file]: before }, { [file]: after }) };
  }
  const denyDryRuns = ({ method }) => (method === 'GET' ? undefined : buildJsonResponse({ message: 'Forbidden' }, 403));

  test.each(CHANGES)('Karapace accepts %s, with or without a dry run', async (_, ...change) => {
    const { registry, run } = await checkSchemaChange('karapace', ...change);
    const asked = await run('check');
    expect([asked.code, listRejectedRules(asked)]).toEqual([1, []]);
    registry.intercept = denyDryRuns;
    expect(listRejectedRules(await run('check'))).toEqual([]);
  });

  test.each(CHANGES)("the dry run's result for %s overrides the prediction", async (_, ...change) => {
    const { registry, run } = await checkSchemaChange('confluent', ...change);
    expect(listRejectedRules(await run('check'))).toEqual([]);
    registry.store.objection = () => 'Incompatible';
    const refused = listRejectedRules(await run('check'));
    expect(refused).toEqual([expect.not.stringContaining('registry-rejects')]);
    registry.intercept = denyDryRuns;
    expect(listRejectedRules(await run('check'))).toEqual(refused);
  });

  test('of two changes, only the one that Karapace rejects is marked', async () => {
    const after = buildObjectSchema({ status: { type: 'string', enum: ['a'] }, age: { type: 'string' } });
    const { registry, run } = await checkSchemaChange(
      'karapace',
      ['schema.json', 'JSON'],
      createStatusSchema({ enum: ['a', 'b'] }),
      after,
    );
    registry.store.objection = () => 'type_changed';
    expect(listRejectedRules(await run('check'))).toEqual(['field-type-changed']);
  });

  test.each([
    ['2.3.1.Final', []],
    ['2.4.2.Final', ['enum-symbol-removed']],
  ])('Apicurio %s, without a dry run, is predicted to reject %j', async (release, refused) => {
    const createEnumUser = (...symbols) =>
      buildUser(buildRequiredField('tier', { type: 'enum', name: 'Tier', symbols }));
    const change = [['avsc', 'AVRO'], createEnumUser('A', 'B'), createEnumUser('A')];
    const { registry, run } = await checkSchemaChange('apicurio-v2', ...change, { release });
    registry.intercept = denyDryRuns;
    expect(listRejectedRules(await run('check'))).toEqual(refused);
  });

  test('no rejection is reported for a Pulsar broker with an unknown strategy', async () => {
    const registry = await startRegistry('pulsar', { level: 'ALWAYS_COMPATIBLE' });
    registry.add(registry.subjectOf('users'), buildUser());
    registry.intercept = denyDryRuns;
    const result = await createCliRunner(registry, USERS, { 'User.avsc': buildUser(buildRequiredField('email')) })(
      'check',
    );
    expect([result.code, listRejectedRules(result)]).toEqual([1, []]);
  });

  test("Apicurio through Confluent's API has the same rejections as Apicurio", async () => {
    const registry = await startRegistry('ccompat', { level: 'BACKWARD' });
    const [before, after] = [createMessageText('string a = 1;'), createMessageText('string b = 1;')];
    registry.add('users-value', before, { type: 'PROTOBUF' });
    registry.intercept = denyDryRuns;
    const url = `${registry.url}/apis/ccompat/v7`;
    const run = createCliRunner({ url }, { 'users-value.proto': before }, { 'users-value.proto': after });
    expect(listRejectedRules(await run('check'))).toEqual(['json-name-changed']);
  });
});

describe.each([':', '--'])('ccompat with groups concatenated by "%s"', (separator) => {
  async function setUpConcatenatedGroups(config) {
    const registry = await startRegistry('ccompat', { separator });
    registry.add('shop::users-value', buildUser());
    const url = `${registry.url}/apis/ccompat/v7`;
    return { registry, run: createCliRunner({ url }, { ...config, 'User.avsc': buildUser() }, WITH_EMAIL) };
  }

  test.each([
    ['named in full', { 'schema-gate.yml': { subjects: { 'acme.User': `shop${separator}users-value` } } }, []],
    ['in the group of registry-scope', buildTopicsConfig({ users: 'acme.User' }), ['--registry-scope', 'shop']],
  ])('checks and publishes a subject %s', async (_, config, flags) => {
    const { registry, run } = await setUpConcatenatedGroups(config);
    expect(await run('check', ...flags)).toMatchObject(PASSED);
    expect(listRegistered(await run('publish', ...flags))).toEqual([`shop${separator}users-value v2`]);
    expect(registry.versionsOf('shop::users-value')).toHaveLength(2);
    run.repository.write({ 'User.avsc': buildUser(buildRequiredField('phone')) });
    expect(listRejectedRules(await run('check', ...flags))).toEqual(['field-added-without-default']);
  });
});

test.each([
  ['times out', () => 'handled'],
  ['fails', () => buildJsonResponse({}, 500, { 'retry-after': '0' })],
])('versions are read one by one when the bulk read %s', async (_, answer) => {
  const registry = await startRegistry('karapace');
  registry.add('users-value', buildUser(buildOptionalField('note')));
  registry.add('users-value', buildUser());
  registry.intercept = ({ path }) => (path === '/schemas' ? answer() : undefined);
  expect(await createCliRunner(registry, USERS, WITH_EMAIL)('check', '--registry-timeout', '3')).toMatchObject({
    code: 0,
    report: { subjects: [{ versionsChecked: 2 }] },
  });
});

test.each([
  ['127.0.0.0/8', false],
  ['::1, 127.0.0.1/32', false],
  ['127.0.1.0/24, ::1/128, 127.0.0.1/33, 127.0.0.1/', true],
])('with NO_PROXY=%s, use of the proxy is %s', async (NO_PROXY, isProxied) => {
  const registry = await startRegistry('confluent');
  const proxy = await startServer(() => buildJsonResponse({}, 407));
  const { code } = await createCliRunner(registry, {}, USERS, { HTTP_PROXY: proxy.url, NO_PROXY })('check');
  expect([code, proxy.requests.length > 0]).toEqual([isProxied ? 2 : 0, isProxied]);
});
