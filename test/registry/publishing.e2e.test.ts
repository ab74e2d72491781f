import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { createCliRunner } from '../support/registries/cli.js';
import { startRegistry } from '../support/registries/index.js';
import {
  buildMoney,
  buildObjectSchema,
  buildOrder,
  buildProtoText,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
  formatRegistrations,
} from '../support/registries/scenario.js';

const listRegistered = ({ report, stderr }) => (report ? formatRegistrations(report.publication.registered) : stderr);

describe('Karapace, which does not support JSON Schema references', () => {
  const address = { 'address.schema.json': buildObjectSchema(['zip']) };
  const person = buildObjectSchema({ home: { $ref: 'address.schema.json' } });

  test('rejects a new subject in the check, and publish writes nothing', async () => {
    const registry = await startRegistry('karapace');
    const run = createCliRunner(registry, {}, { ...address, 'people-value.schema.json': person });
    expect(await run('check')).toMatchObject({
      code: 1,
      report: { findings: [{ rule: 'registry-rejects', message: expect.stringContaining('refers to another file') }] },
    });
    expect([(await run('publish')).code, registry.store.subjects.size]).toEqual([1, 0]);
  });

  test('gives only a notice for an unmapped schema, and publish writes nothing', async () => {
    const registry = await startRegistry('karapace');
    const run = createCliRunner(registry, {}, { ...address, 'person.schema.json': person });
    expect(await run('check')).toMatchObject({
      code: 0,
      report: { findings: [{ severity: 'notice', message: expect.stringContaining('refers to another file') }] },
    });
    expect(await run('publish')).toMatchObject({ code: 2, stderr: expect.stringContaining('Nothing was registered') });
    expect(registry.store.subjects.size).toBe(0);
  });
});

describe('a .proto file whose import changes too', () => {
  const createFiles = (moneyFields, orderFields) => ({
    'schema-gate.yml': { subjects: { 'acme.Order': 'orders-value' } },
    'acme/money.proto': buildProtoText('acme', `message Money { int64 cents = 1; }\n${moneyFields}`),
    'acme/order.proto': buildProtoText(
      'acme',
      `import "acme/money.proto";\nmessage Order { Money total = 1; ${orderFields} }`,
    ),
  });
  const rejectNotes = (subject, { text }) => subject === 'orders-value' && text.includes('note') && 'No notes';

  async function setUpPublished(change) {
    const registry = await startRegistry('karapace');
    const run = createCliRunner(registry, createFiles('', ''));
    await run('publish');
    run.repository.write(change);
    registry.store.objection = rejectNotes;
    return { registry, run };
  }

  test('says that a new subject was not tested', async () => {
    const { report } = await createCliRunner(await startRegistry('karapace'), {}, createFiles('', ''))('check');
    expect(report.findings).toMatchObject([
      {
        rule: 'registry-dry-run-skipped',
        message: expect.stringContaining('"orders-value"'),
        remedy: expect.stringContaining('may still refuse'),
      },
    ]);
  });

  test('is tested with the registered import, so a rejection precedes the first write', async () => {
    const { registry, run } = await setUpPublished(createFiles('message Rate {}', 'string note = 2;'));
    expect(listFindings((await run('check')).report)).toEqual(['registry-rejects acme.Order']);
    expect([(await run('publish')).code, registry.versionsOf('acme/money.proto').length]).toEqual([1, 1]);
  });

  test('cannot be tested when it needs the new import; publish then says what it wrote, and a rerun finishes', async () => {
    const { registry, run } = await setUpPublished(createFiles('message Rate {}', 'Rate note = 2;'));
    expect((await run('check')).report.findings).toMatchObject([
      { rule: 'registry-dry-run-skipped', remedy: expect.stringContaining('may still refuse') },
    ]);
    expect(await run('publish')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Registered before that: acme/money.proto v2.'),
    });
    registry.store.objection = () => undefined;
    expect(listRegistered(await run('publish'))).toEqual(['orders-value v2']);
  });
});

describe('publish writes nothing when it knows that one registration will fail', () => {
  const SHOP = {
    'Money.avsc': buildMoney(),
    'Order.avsc': buildOrder(),
    'User.avsc': buildUser(buildRequiredField('email')),
  };

  test.each([[[]], [['--dry-run']]])('because a waiver hides a rejection %j', async (flags) => {
    const registry = await startRegistry('confluent');
    registry.add('users-value', buildUser());
    const waivers = [{ rule: 'field-added-without-default', path: 'acme.User.email', reason: 'Agreed' }];
    const run = createCliRunner(registry, { ...buildTopicsConfig({ users: 'acme.User' }, { waivers }), ...SHOP });
    expect(await run('publish', ...flags)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/Nothing was registered.*"users-value"/),
    });
    expect(registry.store.subjects.size).toBe(1);
  });

  test.each(['READONLY', 'IMPORT'])('because a subject is in %s mode', async (mode) => {
    const registry = await startRegistry('confluent');
    registry.store.modes['acme.User'] = mode;
    expect(await createCliRunner(registry, SHOP)('publish')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`${mode} mode`),
    });
    expect(registry.store.subjects.size).toBe(0);
  });
});

test.each(['confluent', 'apicurio-v3'])('%s tests each new Avro type of a chain, written inline', async (name) => {
  const registry = await startRegistry(name);
  registry.store.objection = (subject) => subject === 'acme.Order' && 'No orders';
  const files = {
    'schema-gate.yml': { exclude: ['Order.avsc'] },
    'Money.avsc': buildMoney(),
    'Order.avsc': buildOrder(),
    'User.avsc': buildUser(buildRequiredField('last', 'acme.Order')),
  };
  const { code, report } = await createCliRunner(registry, files)('publish');
  expect([code, listFindings(report), registry.store.subjects.size]).toEqual([1, ['registry-rejects acme.User'], 0]);
});
