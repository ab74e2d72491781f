import { describe, expect, test } from 'vitest';
import { getLocationText } from '../../support/memory.js';
import {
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
  runPolicyCheck,
  SHOP,
  TIER,
  USER,
  USER_ID,
} from '../../support/project.js';

const createMoneyRecord = (fields) => buildRecord(MONEY.name, { units: 'long', currency: 'string', ...fields });
const WIDER_MONEY = buildTypeFiles(createMoneyRecord({ rate: ['null', 'double'] }));
const WIDER_KEY = buildTypeFiles(buildRecord(USER_ID.name, { id: 'long', region: 'string' }));
const createShopWithOrder = (fields) => ({ ...SHOP, ...buildTypeFiles(buildOrder(fields)) });

describe('shared-type-changed', () => {
  const FROZEN = 'error shared-type-changed acme.common.Money';

  test('a value type that another product uses is frozen', async () => {
    const found = await collectPolicyFindings(createShopWithOrder({ total: MONEY.name }), WIDER_MONEY);
    expect(formatFindings(found)).toEqual([FROZEN]);
    expect(getLocationText(found[0].location)).toContain('"rate"');
    expect(found[0].message).toContain('adds "rate", but product "orders" uses it');
    expect(found[0].affects).toEqual(['acme.orders.Order']);
  });

  test('a shared enum is frozen, even with a default', async () => {
    const createTierFiles = (...symbols) => buildTypeFiles(buildEnum(TIER.name, symbols, { default: 'FREE' }));
    expect(
      await runPolicyCheck(
        { ...createShopWithOrder({ tier: TIER.name }), ...createTierFiles('FREE') },
        createTierFiles('FREE', 'PAID'),
      ),
    ).toEqual(['error shared-type-changed acme.users.Tier']);
  });

  test('a type nested in a shared value type is frozen', async () => {
    const price = buildRecord('acme.common.Price', { net: MONEY.name });
    expect(
      await runPolicyCheck({ ...createShopWithOrder({ price: price.name }), ...buildTypeFiles(price) }, WIDER_MONEY),
    ).toEqual([FROZEN]);
  });

  test('an inline copy is a use', async () => {
    expect(await runPolicyCheck(createShopWithOrder({ total: MONEY }), WIDER_MONEY)).toEqual([
      FROZEN,
      'warning stale-copy acme.common.Money',
    ]);
  });

  test('becoming an entity, or moving, does not unfreeze it', async () => {
    const files = createShopWithOrder({ total: MONEY.name });
    expect(await runPolicyCheck(files, buildTypeFiles(createMoneyRecord({ id: 'long' })))).toEqual([FROZEN]);
    expect(
      await runPolicyCheck(files, { 'common/Money.avsc': null, 'lib/Money.avsc': createMoneyRecord({ rate: 'int' }) }),
    ).toEqual([FROZEN]);
  });

  test('with no products it is a warning', async () => {
    expect(
      await runPolicyCheck({ ...createShopWithOrder({ total: MONEY.name }), [CONFIG]: null }, WIDER_MONEY),
    ).toEqual(['warning shared-type-changed acme.common.Money']);
  });

  test.each([
    ['nobody else uses it', SHOP, WIDER_MONEY],
    [
      'only its documentation changes',
      createShopWithOrder({ total: MONEY.name }),
      buildTypeFiles({ ...MONEY, doc: 'An amount.' }),
    ],
    [
      'the last use goes in the same change',
      createShopWithOrder({ total: MONEY.name }),
      { ...WIDER_MONEY, ...buildTypeFiles(buildOrder()) },
    ],
    [
      'it is an entity',
      createShopWithOrder({ user: USER.name }),
      buildTypeFiles(buildRecord(USER.name, { id: 'long' })),
    ],
  ])('has no finding when %s', async (_, files, edits) => {
    expect(await runPolicyCheck(files, edits)).toEqual([]);
  });

  test('it is not frozen before its first use is merged', async () => {
    expect(
      await runPolicyCheck(SHOP, { ...WIDER_MONEY, ...buildTypeFiles(buildOrder({ total: MONEY.name })) }),
    ).toEqual(['notice shared-value-type acme.orders.Order.total']);
  });
});

describe('key-changed', () => {
  const CHANGED = 'error key-changed acme.users.UserId';

  test('a key is frozen, shared or not, with one finding', async () => {
    expect(await runPolicyCheck(SHOP, WIDER_KEY)).toEqual([CHANGED]);
    expect(await runPolicyCheck(createShopWithOrder({ userId: USER_ID.name }), WIDER_KEY)).toEqual([CHANGED]);
  });

  test('the order of its fields counts', async () => {
    expect(
      await runPolicyCheck(
        { ...SHOP, ...WIDER_KEY },
        buildTypeFiles(buildRecord(USER_ID.name, { region: 'string', id: 'long' })),
      ),
    ).toEqual([CHANGED]);
  });

  test("a record in a topic's key is part of the key, and the remedy names the topic", async () => {
    const createRegionType = (fields) => buildTypeFiles(buildRecord('acme.users.Region', fields));
    const files = {
      ...SHOP,
      ...buildTopicsConfig({ users: { key: 'acme.users.Ref' } }),
      ...buildTypeFiles(buildRecord('acme.users.Ref', { region: 'acme.users.Region' })),
      ...createRegionType({ code: 'string' }),
    };
    const found = await collectPolicyFindings(files, createRegionType({ code: 'string', zone: 'int' }));
    expect(formatFindings(found)).toEqual(['error key-changed acme.users.Region']);
    expect(found[0].remedy).toContain('publish a new topic beside "users"');
  });

  test('a shared key stays frozen when key-changed is off', async () => {
    const files = {
      ...createShopWithOrder({ userId: USER_ID.name }),
      [CONFIG]: { products: PRODUCTS, rules: { 'key-changed': 'off' } },
    };
    expect(await runPolicyCheck(files, WIDER_KEY)).toEqual(['error shared-type-changed acme.users.UserId']);
  });

  test('has no finding when a type in it is only renamed', async () => {
    const createSessionKeyFiles = (name) =>
      buildTypeFiles(buildRecord('acme.users.SessionKey', { device: buildRecord(name, { id: 'long' }) }));
    expect(
      await runPolicyCheck(
        { ...SHOP, ...createSessionKeyFiles('acme.users.PhoneId') },
        createSessionKeyFiles('acme.users.DeviceId'),
      ),
    ).toEqual([]);
  });

  test('has no finding when the config says that it is not a key', async () => {
    expect(
      await runPolicyCheck(SHOP, { ...WIDER_KEY, ...buildTopicsConfig({}, { sharing: { entities: [USER_ID.name] } }) }),
    ).toEqual([]);
  });

  test('has no finding when only an internal topic uses it, from the next change on', async () => {
    const createTopicConfig = (internal) =>
      buildTopicsConfig({ users: { key: USER_ID.name, value: USER.name, internal } });
    expect(await runPolicyCheck({ ...SHOP, ...createTopicConfig(true) }, WIDER_KEY)).toEqual([]);
    expect(
      await runPolicyCheck({ ...SHOP, ...createTopicConfig(false) }, { ...WIDER_KEY, ...createTopicConfig(true) }),
    ).toEqual([CHANGED]);
  });
});

test('a shared value type stays frozen in the change that gives it a topic', async () => {
  const edits = { ...WIDER_MONEY, ...buildTopicsConfig({ prices: { value: MONEY.name } }) };
  expect(await runPolicyCheck(createShopWithOrder({ total: MONEY.name }), edits)).toEqual([
    'error shared-type-changed acme.common.Money',
  ]);
});

test('two changes to one key have different fingerprints, so a waiver covers only one', async () => {
  const [first] = await collectPolicyFindings(SHOP, WIDER_KEY);
  const [second] = await collectPolicyFindings(SHOP, buildTypeFiles(buildRecord(USER_ID.name, { id: 'string' })));
  expect(first.key).not.toBe(second.key);
});

describe('a key with one file a version', () => {
  const wider = buildRecord(USER_ID.name, { id: 'long', region: 'string' });
  const files = {
    [CONFIG]: { products: PRODUCTS, versioned: ['{subject}/v{version}.avsc'] },
    'key/v9.avsc': USER_ID,
  };

  test('is compared with the version before it', async () => {
    expect(await runPolicyCheck(files, { 'key/v10.avsc': wider })).toEqual(['error key-changed acme.users.UserId']);
    expect(await runPolicyCheck({ ...files, 'key/v10.avsc': wider }, { 'key/v11.avsc': wider })).toEqual([]);
  });

  test('is compared with no config too, but not with another subject', async () => {
    expect(await runPolicyCheck(files, { 'other/v10.avsc': wider })).toEqual([]);
    expect(await runPolicyCheck({ ...files, [CONFIG]: { products: PRODUCTS } }, { 'key/v10.avsc': wider })).toEqual([
      'error key-changed acme.users.UserId',
    ]);
  });
});

describe("a type nested in a topic's key", () => {
  const createSlotKeyFiles = (part) => buildTypeFiles(buildRecord('acme.users.Slot', { n: 'long', part }));
  const checkKeyChange = (from, to) =>
    runPolicyCheck(
      { ...buildTopicsConfig({ t: { key: 'acme.users.Slot' } }), ...createSlotKeyFiles(from) },
      createSlotKeyFiles(to),
    );
  const createRegionType = (...symbols) => buildEnum('acme.users.Region', symbols);

  test('may gain a symbol only at the end', async () => {
    const changed = ['error key-changed acme.users.Region'];
    expect(await checkKeyChange(createRegionType('EU', 'US'), createRegionType('EU', 'US', 'ASIA'))).toEqual([]);
    expect(await checkKeyChange(createRegionType('EU', 'US'), createRegionType('ASIA', 'EU', 'US'))).toEqual(changed);
    expect(await checkKeyChange(createRegionType('EU', 'US'), createRegionType('US', 'EU'))).toEqual(changed);
  });

  test.each([
    ['an entity', 'acme.users.Tenant'],
    ["a copy of another product's key", 'acme.orders.OrderId'],
  ])('is frozen when it is %s', async (_, name) => {
    expect(
      await checkKeyChange(buildRecord(name, { id: 'long' }), buildRecord(name, { id: 'long', n: 'int' })),
    ).toEqual([`error key-changed ${name}`]);
  });
});

test.each([
  ['GetUserById', { id: 'long' }, []],
  ['ApiKey', { id: 'long', a: 'int', b: 'int', c: 'int', d: 'int', e: 'int' }, []],
  ['RowKey', { a: 'int', b: 'int', c: 'int', d: 'int', e: 'int', f: 'int' }, ['error key-changed acme.users.RowKey']],
])('a name alone does not freeze %s', async (name, fields, expected) => {
  const createTypeFiles = (more) => buildTypeFiles(buildRecord(`acme.users.${name}`, { ...fields, ...more }));
  expect(await runPolicyCheck({ ...SHOP, ...createTypeFiles({}) }, createTypeFiles({ note: 'string' }))).toEqual(
    expected,
  );
});
