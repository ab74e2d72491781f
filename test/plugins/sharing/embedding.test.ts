import { describe, expect, test } from 'vitest';
import { getLocationText } from '../../support/memory.js';
import {
  buildArray,
  buildEnum,
  buildOrder,
  buildRecord,
  buildTopicsConfig,
  buildTypeFiles,
  CONFIG,
  collectPolicyFindings,
  formatFindings,
  MONEY,
  PRODUCTS,
  runPolicyAudit,
  runPolicyCheck,
  SHOP,
  TIER,
  USER,
  USER_ID,
} from '../../support/project.js';

const EMBEDS = 'error shared-entity acme.orders.Order.user';
const USER_COPY = buildRecord(USER.name, { id: USER_ID, name: 'string', email: 'string' });
const createSharingConfig = (sharing) => ({ ...SHOP, [CONFIG]: { products: PRODUCTS, sharing } });

describe('verdicts', () => {
  test.each([
    ['an entity by name', USER.name, [EMBEDS]],
    ['an entity in a union', ['null', USER.name], [EMBEDS]],
    ['an entity in an array in a map', { type: 'map', values: buildArray(USER.name) }, [EMBEDS]],
    ['an inline copy of an entity', USER_COPY, [EMBEDS]],
    ['a key', USER_ID.name, []],
    ['an inline copy of a key', USER_ID, []],
    ['an enum', TIER.name, ['warning shared-enum acme.orders.Order.user']],
    ['a value type', MONEY.name, ['notice shared-value-type acme.orders.Order.user']],
    ['its own entity', buildRecord('acme.orders.Buyer', { id: 'long' }), []],
    ['an entity of a namespace below its own', buildRecord('acme.orders.parties.Buyer', { id: 'long' }), []],
  ])('%s', async (_, type, expected) => {
    expect(await runPolicyCheck(SHOP, buildTypeFiles(buildOrder({ user: type })))).toEqual(expected);
  });

  test("a compound key may contain other products' keys", async () => {
    const key = buildRecord('acme.orders.BasketKey', { user: USER_ID.name, day: 'int' });
    const cart = buildRecord('acme.common.Cart', { id: 'long', basket: key.name });
    expect(await runPolicyCheck(SHOP, buildTypeFiles(key, cart))).toEqual([]);
  });

  test('the finding points at the field, names the key, and says how the kind was decided', async () => {
    const [found] = await collectPolicyFindings(SHOP, buildTypeFiles(buildOrder({ user: USER.name })));
    expect(getLocationText(found.location)).toContain('"user"');
    expect(found.message).toContain('inferred to be an entity because it has an identifier of its own, "id"');
    expect(found.remedy).toBe(
      'Store its key instead: replace `user` with `userId: acme.users.UserId`. If it is not an entity, list it under `sharing.keys` or `sharing.valueTypes`.',
    );
  });

  test.each([
    ['a list', {}, { users: buildArray(USER.name) }, '`userIds: array<acme.users.UserId>`'],
    ['snake case', {}, { placed_by: USER.name }, '`placed_by_id: acme.users.UserId`'],
    [
      "the topic's key",
      buildTopicsConfig({ users: { key: MONEY.name, value: USER.name } }),
      { user: USER.name },
      '`userId: acme.common.Money`',
    ],
    [
      'a primitive',
      { 'users/UserId.avsc': null, ...buildTypeFiles(buildRecord(USER.name, { id: 'string' })) },
      { user: USER.name },
      '`userId: string`',
    ],
  ])('the key in the remedy: %s', async (_, extra, fields, code) => {
    const [found] = await collectPolicyFindings({ ...SHOP, ...extra }, buildTypeFiles(buildOrder(fields)));
    expect(found.remedy).toContain(code);
  });

  test('Protobuf gets the same verdicts', async () => {
    const createProtoText = (name, body) => `syntax = "proto3";\npackage acme.${name}.v1;\n${body}\n`;
    const base = {
      [CONFIG]: { products: PRODUCTS },
      'users.proto': createProtoText('users', 'message UserId { int64 id = 1; }\nmessage User { UserId id = 1; }'),
    };
    const orders = createProtoText(
      'orders',
      'import "users.proto";\nimport "google/protobuf/timestamp.proto";\nmessage Order { acme.users.v1.User user = 1; acme.users.v1.UserId payer = 2; google.protobuf.Timestamp at = 3; }',
    );
    const found = await collectPolicyFindings(base, { 'orders.proto': orders });
    expect(formatFindings(found)).toEqual(['error shared-entity acme.orders.v1.Order.user']);
    expect(found[0].remedy).toContain('`user_id: acme.users.v1.UserId`');
  });
});

describe('through keys and value types', () => {
  const createContactRecord = (fields) => buildRecord('acme.users.Contact', { phone: 'string', ...fields });
  const base = createSharingConfig({ valueTypes: ['acme.users.Contact'] });

  test('an entity in a declared value type is embedded too', async () => {
    const found = await collectPolicyFindings(
      { ...base, ...buildTypeFiles(createContactRecord({ owner: USER.name })) },
      buildTypeFiles(buildOrder({ contact: 'acme.users.Contact' })),
    );
    expect(formatFindings(found)).toEqual([
      'error shared-entity acme.orders.Order.contact',
      'notice shared-value-type acme.orders.Order.contact',
    ]);
    expect(found.find(({ key }) => key === USER.name).message).toContain('through "acme.users.Contact"');
  });

  test('an enum in a value type is shared, and a value type in it needs no second notice', async () => {
    const files = {
      ...SHOP,
      ...buildTypeFiles(
        createContactRecord({ tier: TIER.name, zone: buildRecord('acme.users.Zone', { offset: 'int' }) }),
      ),
    };
    expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ contact: 'acme.users.Contact' })))).toEqual([
      'notice shared-value-type acme.orders.Order.contact',
      'warning shared-enum acme.orders.Order.contact',
    ]);
  });

  test('an entity put into a shared value type is reported once, at that edit', async () => {
    const refund = buildRecord('acme.orders.Refund', { id: 'long', contact: 'acme.users.Contact' });
    const files = {
      ...base,
      ...buildTypeFiles(createContactRecord({}), buildOrder({ contact: 'acme.users.Contact' }), refund),
    };
    expect(await runPolicyCheck(files, buildTypeFiles(createContactRecord({ owner: USER.name })))).toEqual([
      'error shared-entity acme.users.Contact.owner',
      'error shared-type-changed acme.users.Contact',
    ]);
  });

  test('the types nested in an embedded entity are not reported again', async () => {
    const files = {
      ...SHOP,
      ...buildTypeFiles(buildRecord(USER.name, { id: 'long', tier: TIER.name, balance: MONEY.name })),
    };
    expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ user: USER.name })))).toEqual([EMBEDS]);
  });
});

describe('only new uses count', () => {
  const violatingFiles = { ...SHOP, ...buildTypeFiles(buildOrder({ user: USER.name })) };
  const renamedUser = { ...USER, name: 'acme.users.Person' };

  test.each([
    ['another field is added', buildTypeFiles(buildOrder({ user: USER.name, note: 'string' }))],
    ['the entity changes', buildTypeFiles(buildRecord(USER.name, { id: USER_ID.name, age: 'int' }))],
    ['the file moves', { 'orders/Order.avsc': null, 'sales/Order.avsc': buildOrder({ user: USER.name }) }],
    [
      'the type is renamed',
      { 'orders/Order.avsc': { ...buildOrder({ user: USER.name }), name: 'acme.orders.Purchase' } },
    ],
    ['the field is renamed', buildTypeFiles(buildOrder({ buyer: USER.name }))],
    ['the field becomes nullable', buildTypeFiles(buildOrder({ user: ['null', USER.name] }))],
    [
      'the field moves into a new part',
      buildTypeFiles(buildOrder({ parties: buildRecord('acme.orders.Parties', { user: USER.name }) })),
    ],
    ['the reference becomes a copy', buildTypeFiles(buildOrder({ user: USER_COPY }))],
    [
      'the entity is renamed',
      { 'users/User.avsc': renamedUser, ...buildTypeFiles(buildOrder({ user: renamedUser.name })) },
    ],
    ['its next version gets a file', { 'orders/v2/Order.avsc': buildOrder({ user: USER.name }) }],
  ])('has no finding when %s', async (_, edits) => {
    expect(await runPolicyCheck(violatingFiles, edits)).toEqual([]);
  });

  test('a use in a renamed nested type stays pre-existing', async () => {
    const createPartiesFiles = (name) =>
      buildTypeFiles(buildOrder({ parties: buildRecord(name, { user: USER.name }) }));
    expect(
      await runPolicyCheck(
        { ...SHOP, ...createPartiesFiles('acme.orders.Parties') },
        createPartiesFiles('acme.orders.People'),
      ),
    ).toEqual([]);
  });

  test.each([
    ['a second field', buildTypeFiles(buildOrder({ user: USER.name, payer: USER.name })), 'Order.payer'],
    ['one field renamed to two', buildTypeFiles(buildOrder({ buyer: USER.name, payer: USER.name })), 'Order.payer'],
    [
      'another type',
      buildTypeFiles(buildOrder(), buildRecord('acme.orders.Refund', { id: 'long', user: USER.name })),
      'Refund.user',
    ],
  ])('%s is new', async (_, edits, path) => {
    expect(await runPolicyCheck(violatingFiles, edits)).toEqual([`error shared-entity acme.orders.${path}`]);
  });

  test('replacing a key with its entity is a new use, also inline', async () => {
    const files = { ...SHOP, ...buildTypeFiles(buildOrder({ user: USER_ID })) };
    expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ user: USER_COPY })))).toEqual([EMBEDS]);
  });

  test('adopting or tightening the config reports nothing, and `all` lists the pre-existing violations', async () => {
    const edit = buildTypeFiles(buildOrder({ user: USER.name, note: 'string' }));
    expect(await runPolicyCheck({ ...violatingFiles, [CONFIG]: null }, { [CONFIG]: SHOP[CONFIG], ...edit })).toEqual(
      [],
    );
    const lax = { products: { shop: { namespaces: ['acme'] } } };
    expect(await runPolicyCheck({ ...violatingFiles, [CONFIG]: lax }, { [CONFIG]: SHOP[CONFIG], ...edit })).toEqual([]);
    expect(await runPolicyAudit(violatingFiles)).toEqual([EMBEDS]);
  });
});

describe('products', () => {
  const bare = { ...SHOP, [CONFIG]: null };
  const createEmbeddingFiles = (name, type) => buildTypeFiles(buildRecord(name, { id: 'long', user: type }));

  test('with none, each namespace is one, and errors are warnings', async () => {
    expect(await runPolicyCheck(bare, buildTypeFiles(buildOrder({ user: USER.name })))).toEqual([
      'warning shared-entity acme.orders.Order.user',
    ]);
  });

  test.each(['acme.users.events.Login', 'acme.Audit', 'acme.users.v2.Account', 'Bare'])(
    '%s does not share with acme.users',
    async (name) => {
      expect(await runPolicyCheck(bare, createEmbeddingFiles(name, USER.name))).toEqual([]);
    },
  );

  test('a common parent does not join two siblings', async () => {
    const files = {
      ...bare,
      ...buildTypeFiles(buildRecord('acme.Audit', { id: 'long', user: USER.name, order: 'acme.orders.Order' })),
    };
    expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ user: USER.name })))).toEqual([
      'warning shared-entity acme.orders.Order.user',
    ]);
  });

  test('versions of a namespace are one product', async () => {
    const source = buildRecord('lsst.v7_0.diaSource', { diaSourceId: 'long' });
    expect(
      await runPolicyAudit({ ...buildTypeFiles(source), ...createEmbeddingFiles('lsst.v7_1.alert', source.name) }),
    ).toEqual([]);
  });

  test.each([
    ['Debezium', buildRecord('io.debezium.connector.postgresql.Source', { id: 'long' })],
    [
      'another organisation',
      buildRecord('com.stripe.Charge', { id: 'long', state: buildEnum('com.stripe.State', ['PAID']) }),
    ],
  ])('an inline type of %s is no product', async (_, type) => {
    for (const files of [bare, SHOP])
      expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ source: type })))).toEqual([]);
  });

  test("a copy of a sibling's entity counts even when its owner is in another repository", async () => {
    expect(await runPolicyCheck({}, buildTypeFiles(buildOrder({ user: USER_COPY })))).toEqual([
      'warning shared-entity acme.orders.Order.user',
    ]);
  });

  test("a namespace that no product claims is inferred: using a declared product's entity fails, the reverse warns", async () => {
    const parcel = buildRecord('acme.shipping.Parcel', { id: 'long' });
    expect(
      await runPolicyCheck(SHOP, {
        ...createEmbeddingFiles('acme.billing.Invoice', USER.name),
        ...buildTypeFiles(parcel, buildOrder({ parcel: parcel.name })),
      }),
    ).toEqual(['error shared-entity acme.billing.Invoice.user', 'warning shared-entity acme.orders.Order.parcel']);
  });

  describe('defined by paths', () => {
    const user = buildRecord('acme.User', { id: 'long' });
    const createPathConfig = (directory) => ({
      [CONFIG]: { products: { users: { paths: [`${directory}/**`] }, orders: { paths: ['orders'] } } },
    });
    const files = { ...createPathConfig('users'), 'users/User.avsc': user };
    const createOrderFiles = (type) => ({ 'orders/Order.avsc': buildRecord('acme.Order', { id: 'long', user: type }) });

    test('one namespace contains several products, and copies are recognised', async () => {
      for (const type of [user.name, user])
        expect(await runPolicyCheck(files, createOrderFiles(type))).toEqual(['error shared-entity acme.Order.user']);
      expect(await runPolicyCheck(files, createOrderFiles(buildRecord('acme.Buyer', { id: 'long' })))).toEqual([]);
    });

    test('uses in a directory that moves with its glob stay pre-existing', async () => {
      const move = { ...createPathConfig('identity'), 'users/User.avsc': null, 'identity/User.avsc': user };
      expect(await runPolicyCheck({ ...files, ...createOrderFiles(user.name) }, move)).toEqual([]);
    });
  });
});
