import { describe, expect, test } from 'vitest';
import { waiveFindings } from '../../src/engine/findings/verdict.js';
import { listFindings } from '../support/bundle.js';
import { startRegistry } from '../support/registries/index.js';
import {
  buildMoney,
  buildObjectSchema,
  buildOptionalField,
  buildOrder,
  buildProtoText,
  buildRecord,
  buildReference,
  buildRequiredField,
  buildTopicsConfig,
  createRegistryScenario,
  formatRegistrations,
  listRules,
} from '../support/registries/scenario.js';

const ORDERS = buildTopicsConfig({ orders: 'acme.Order' });

async function setUpOrders(name, change) {
  const registry = await startRegistry(name);
  registry.add('money', buildMoney());
  registry.add('orders-value', buildOrder(), { references: [buildReference('acme.Money', 'money')] });
  return {
    registry,
    ...createRegistryScenario(registry, { ...ORDERS, 'Money.avsc': buildMoney(), 'Order.avsc': buildOrder() }, change),
  };
}

describe.each(['confluent', 'apicurio-v2', 'apicurio-v3'])('%s', (name) => {
  test('a break in a referenced type is one finding, in its own file', async () => {
    const { check } = await setUpOrders(name, { 'Money.avsc': buildMoney(buildRequiredField('currency')) });
    expect((await check()).findings.filter(({ severity }) => severity === 'error')).toMatchObject([
      { path: 'acme.Money.currency', file: 'Money.avsc', affects: ['acme.Order'], refusedByRegistry: true },
    ]);
  });

  test('a changed type goes to the subject that its user refers to, and the user follows', async () => {
    const { registry, publish } = await setUpOrders(name, { 'Money.avsc': buildMoney(buildOptionalField('currency')) });
    expect(formatRegistrations((await publish({ paths: ['Order.avsc'] })).registered)).toEqual([
      'money v2',
      'orders-value v2',
    ]);
    const [reference, ...others] = registry.versionsOf('orders-value')[1].references;
    expect([reference.name, reference.subject, Number(reference.version), others]).toEqual([
      'acme.Money',
      'money',
      2,
      [],
    ]);
  });
});

test('the dry run sees a type that is not registered yet: inline on Confluent, and says so where it cannot', async () => {
  const change = { 'Money.avsc': buildMoney(buildOptionalField('currency')) };
  const { registry, check } = await setUpOrders('confluent', change);
  registry.store.objection = (subject, { text }) => subject === 'orders-value' && text.includes('currency') && 'No';
  expect(listFindings(await check())).toEqual(['registry-rejects acme.Order']);
  const { findings } = await (await setUpOrders('apicurio-v3', change)).check();
  expect(findings.at(-1)).toMatchObject({ rule: 'registry-dry-run-skipped', severity: 'notice' });
});

test('Apicurio keeps getting a reference that only old versions use', async () => {
  const { registry, publish } = await setUpOrders('apicurio-v3', { 'Order.avsc': buildRecord('acme.Order') });
  registry.store.level = 'BACKWARD';
  expect(formatRegistrations((await publish({ paths: ['Order.avsc'], mode: 'REGISTRY' })).registered)).toEqual([
    'orders-value v2',
  ]);
});

test('a subject with inlined types keeps that form', async () => {
  const registry = await startRegistry('confluent');
  registry.add('orders-value', buildRecord('acme.Order', buildRequiredField('total', buildMoney())));
  const { publish } = createRegistryScenario(registry, {
    ...ORDERS,
    'Money.avsc': buildMoney(),
    'Order.avsc': buildOrder(buildOptionalField('note')),
  });
  expect(formatRegistrations((await publish({ paths: ['Order.avsc'] })).registered)).toEqual(['orders-value v2']);
  expect(registry.versionsOf('orders-value')[1]).toMatchObject({
    references: [],
    text: expect.stringContaining('cents'),
  });
});

test('cyclic references between stored versions terminate', async () => {
  const registry = await startRegistry('confluent', { judges: false });
  const back = { name: 'order', type: ['null', 'acme.Order'], default: null };
  registry.add('acme.Money', buildMoney(back), { references: [buildReference('acme.Order', 'orders-value')] });
  registry.add('orders-value', buildOrder(), { references: [buildReference('acme.Money')] });
  const base = { ...ORDERS, 'Money.avsc': buildMoney(back), 'Order.avsc': buildOrder() };
  const { findings } = await createRegistryScenario(registry, base, {
    'Order.avsc': buildOrder(buildOptionalField('note')),
  }).check();
  expect(findings.map(({ rule }) => rule)).toEqual(['registry-version-unreadable', 'registry-version-unreadable']);
});

describe('a type that lives only in the registry', () => {
  const userId = buildRecord('people.UserId', buildRequiredField('id', 'long'));
  const person = buildRecord(
    'people.User',
    buildRequiredField('userId', 'people.UserId'),
    buildRequiredField('name'),
    buildRequiredField('email'),
  );
  const createPurchaseFiles = (type) => ({
    'Purchase.avsc': buildRecord('acme.Purchase', buildRequiredField('buyer', type)),
  });

  async function setUpPeople(subject, base, change) {
    const registry = await startRegistry('confluent');
    registry.add('ids', userId);
    registry.add(subject, person, { references: [buildReference('people.UserId', 'ids')] });
    return { registry, ...createRegistryScenario(registry, base, change) };
  }

  test.each(['people.User', 'users-people.User', 'users-value'])(
    'is found under %s, and is referred to, not copied',
    async (subject) => {
      const { registry, publish } = await setUpPeople(subject, {}, createPurchaseFiles('people.User'));
      expect(formatRegistrations((await publish()).registered)).toEqual(['acme.Purchase v1']);
      expect(registry.versionsOf('acme.Purchase')[0].references).toEqual([buildReference('people.User', subject)]);
    },
  );

  test('is not resolved for a typo', async () => {
    expect(listRules(await (await setUpPeople('users-value', {}, createPurchaseFiles('people.Usr'))).check())).toEqual([
      'schema-invalid',
    ]);
  });

  test('is seen by the sharing policy', async () => {
    const products = { acme: { namespaces: ['acme'] }, people: { namespaces: ['people'] } };
    const config = { 'schema-gate.yml': { products, sharing: { entities: ['people.User'] } } };
    const { findings } = await (await setUpPeople('users-value', config, createPurchaseFiles('people.User'))).check();
    expect(findings).toMatchObject([{ rule: 'shared-entity', file: 'Purchase.avsc' }]);
  });

  test.each([
    [
      'PROTOBUF',
      'people/user.proto',
      'syntax = "proto3"; package people; message User {}',
      'a.proto',
      'syntax = "proto3"; import "people/user.proto"; message A { people.User user = 1; }',
    ],
    ['JSON', 'user.json', { type: 'object' }, 'a.schema.json', { properties: { user: { $ref: 'user.json' } } }],
    [
      'JSON',
      'https://people.example/user',
      { $id: 'https://people.example/user', type: 'object' },
      'a.schema.json',
      { properties: { user: { $ref: 'https://people.example/user' } } },
    ],
  ])('can be imported as %s %s', async (type, name, held, file, content) => {
    const registry = await startRegistry('confluent');
    registry.add(name, held, { type });
    const { report, registered } = await createRegistryScenario(registry, {}, { [file]: content }).publish();
    expect({ findings: report.findings, files: registered.map((registration) => registration.file) }).toEqual({
      findings: [],
      files: [file],
    });
    expect(registry.versionsOf(registered[0].subject)[0].references).toEqual([buildReference(name)]);
  });
});

describe("the repository's file wins over the registry's copy", () => {
  const createLineText = (type) => buildProtoText('acme.orders', `message Line { ${type} qty = 1; }`);
  const createPurchaseFiles = (more = '') =>
    buildProtoText('acme.orders', `import "acme/orders/line.proto"; message Order { Line line = 1; ${more} }`);

  test.each([
    ['proto/', 'proto/'],
    ['lines/src/main/proto/', 'orders/src/main/proto/'],
  ])('for an import under %s from %s', async (lines, orders) => {
    const registry = await startRegistry('confluent');
    const [imported, importer] = [`${lines}acme/orders/line.proto`, `${orders}acme/orders/orders-value.proto`];
    const { repository, check, publish } = createRegistryScenario(registry, {
      [imported]: createLineText('int32'),
      [importer]: createPurchaseFiles(),
    });
    await publish();
    registry.store.levels['acme/orders/line.proto'] = 'NONE';
    repository.write({ [imported]: createLineText('string') });
    expect((await check({ mode: 'REGISTRY' })).findings[0]).toMatchObject({
      rule: 'field-type-changed',
      against: ['orders-value v1'],
    });

    repository.write({
      [imported]: `${createLineText('int32')}message Note {}`,
      [importer]: createPurchaseFiles('Note note = 2;'),
    });
    expect(formatRegistrations((await publish()).registered)).toEqual(['acme/orders/line.proto v2', 'orders-value v2']);
    expect((await publish()).registered).toEqual([]);
  });

  test("when another's file has the same import path, which is not written to either", async () => {
    const registry = await startRegistry('confluent');
    registry.add('common.proto', buildProtoText('billing', 'message Invoice {}'), { type: 'PROTOBUF' });
    const { report, registered } = await createRegistryScenario(
      registry,
      {},
      {
        'search/common.proto': buildProtoText('search', 'message Paging {}'),
        'search/query.proto': buildProtoText('search', 'import "common.proto"; message Query { Paging paging = 1; }'),
      },
    ).publish();
    expect(report.findings).toMatchObject([{ rule: 'registry-dry-run-skipped', severity: 'notice' }]);
    expect(formatRegistrations(registered)).toEqual(['search/common.proto v1', 'search/query.proto v1']);
  });

  test("when a registry's Avro type contains a copy of it", async () => {
    const registry = await startRegistry('confluent');
    registry.add('billing.Bill', buildRecord('billing.Bill', buildRequiredField('sum', buildMoney())));
    registry.add('orders-value', buildRecord('acme.Order', buildRequiredField('total', buildMoney())));
    const base = {
      'deep/down/Money.avsc': buildMoney(),
      'orders/orders-value.avsc': buildOrder(),
      'bills/Copy.avsc': buildRecord('acme.Copy', buildRequiredField('bill', 'billing.Bill')),
    };
    const change = {
      'deep/down/Money.avsc': buildMoney(buildRequiredField('currency')),
      'bills/Copy.avsc': { ...base['bills/Copy.avsc'], doc: 'A bill.' },
    };
    expect((await createRegistryScenario(registry, base, change).check()).findings[0]).toMatchObject({
      path: 'acme.Money.currency',
      affects: ['acme.Order'],
      refusedByRegistry: true,
    });
  });

  test('for a `$ref` that another file takes from the registry', async () => {
    const registry = await startRegistry('confluent');
    registry.add('address.json', buildObjectSchema(['zip']), { type: 'JSON' });
    const referring = buildObjectSchema({ home: { $ref: 'address.json' } });
    const { repository, check, publish } = createRegistryScenario(registry, {
      'a/a-value.schema.json': referring,
      'b/b-value.schema.json': referring,
      'b/address.json': buildObjectSchema(['zip', 'city']),
    });
    expect(formatRegistrations((await publish()).registered)).toEqual(['a-value v1', 'b.address v1', 'b-value v1']);
    repository.write({ 'b/address.json': buildObjectSchema({ zip: { type: 'integer' }, city: { type: 'string' } }) });
    const [finding] = (await check({ all: true })).findings;
    expect(finding).toMatchObject({ rule: 'field-type-changed', file: 'b/address.json', against: ['b.address v1'] });
  });
});

describe('an excluded file', () => {
  const createVendoredFiles = (copy) => ({ 'schema-gate.yml': { exclude: ['vendor/**'] }, 'vendor/Money.avsc': copy });

  async function setUpVendoredCopy(copy, versions) {
    const registry = await startRegistry('apicurio-v3', { level: undefined });
    for (const version of versions) registry.add('acme.Money', version);
    return {
      registry,
      ...createRegistryScenario(registry, createVendoredFiles(copy), { 'orders-value.avsc': buildOrder() }),
    };
  }

  test('resolves to the registered version that it matches', async () => {
    const { registry, publish } = await setUpVendoredCopy({ ...buildMoney(), doc: 'A copy.' }, [
      buildMoney(),
      buildMoney(buildOptionalField('currency')),
    ]);
    expect(formatRegistrations((await publish()).registered)).toEqual(['orders-value v1']);
    expect(registry.versionsOf('orders-value')[0].references).toEqual([
      buildReference('acme.Money', 'acme.Money', '1'),
    ]);
    expect((await publish()).registered).toEqual([]);
  });

  test('that matches none fails the check, and is not written even if that is waived', async () => {
    const { registry, check, publish } = await setUpVendoredCopy(buildMoney(), [
      buildMoney(buildOptionalField('currency')),
    ]);
    expect(listFindings(await check())).toEqual(['referenced-copy-differs acme.Order']);
    const approveAll = async (report) => waiveFindings(report, () => 'Approved');
    await expect(publish({ review: approveAll })).rejects.toThrow(
      'vendor/Money.avsc matches no version of "acme.Money"',
    );
    expect([registry.store.subjects.size, registry.versionsOf('acme.Money').length]).toEqual([1, 1]);
  });

  test('may start a subject', async () => {
    const { publish } = await setUpVendoredCopy(buildMoney(), []);
    expect(formatRegistrations((await publish()).registered)).toEqual(['acme.Money v1', 'orders-value v1']);
  });
});

test.each(['acme.Money', 'money'])(
  'a type that goes to %s only because it is referred to is checked there',
  async (subject) => {
    const createDatedMoney = (logicalType) => buildMoney(buildRequiredField('at', { type: 'long', logicalType }));
    const registry = await startRegistry('confluent');
    registry.add(subject, createDatedMoney('timestamp-millis'));
    registry.add('orders-value', buildOrder(), { references: [buildReference('acme.Money', subject)] });
    registry.store.levels['orders-value'] = 'NONE';
    const { publish } = createRegistryScenario(registry, {
      'Money.avsc': createDatedMoney('timestamp-micros'),
      'orders-value.avsc': buildOrder(),
    });
    for (const paths of [['orders-value.avsc'], []]) {
      const { ok, report } = await publish({ paths });
      expect([ok, report.findings[0]]).toMatchObject([
        false,
        { rule: 'logical-type-changed', against: [`${subject} v1`] },
      ]);
    }
  },
);

describe.each([
  ['confluent', 'acme.Money', 'orders-value'],
  ['pulsar', 'persistent://public/default/money', 'persistent://public/default/orders'],
])("%s: when another repository's type gets a new version", (name, theirs, ours) => {
  async function setUpUpdatedType(next) {
    const registry = await startRegistry(name);
    registry.add(theirs, buildMoney());
    const gate = createRegistryScenario(registry, { ...ORDERS, 'Order.avsc': buildOrder() });
    await gate.publish();
    registry.add(theirs, next);
    return { registry, ...gate };
  }

  test('an unchanged schema keeps its version of it', async () => {
    const { check, publish } = await setUpUpdatedType(buildMoney(buildRequiredField('currency')));
    expect(await publish()).toMatchObject({ ok: true, registered: [], unchanged: [{ subject: ours }] });
    expect((await check({ all: true })).findings).toEqual([]);
  });

  test('a file that now defines the type locally is checked, and not treated as external', async () => {
    const { repository, check } = await setUpUpdatedType(buildMoney());
    repository.write({ 'Money.avsc': buildMoney(buildRequiredField('currency')) });
    expect((await check()).findings).toMatchObject([{ path: 'acme.Money.currency', refusedByRegistry: true }]);
  });

  test('a changed schema takes the latest, and is checked with it', async () => {
    const { repository, check } = await setUpUpdatedType(buildMoney(buildRequiredField('currency')));
    repository.write({ 'Order.avsc': buildOrder(buildOptionalField('note')) });
    expect(listFindings(await check())).toEqual(['field-added-without-default acme.Money.currency']);
  });
});
