import { expect, test } from 'vitest';
import { fieldTypeChanged } from '../../src/formats/rules.js';
import { createSourceFile } from '../../src/model/source.js';
import { sharedEntity } from '../../src/plugins/sharing/embedding.js';
import { topicRemoved } from '../../src/plugins/topics/removals.js';
import { computeReach } from '../../src/project/index.js';
import { readCodeowners } from '../../src/project/owners.js';
import {
  buildGraphWithUses,
  buildOrder,
  buildRecord,
  buildTypeFiles,
  CONFIG,
  loadProject,
  MONEY,
  PRODUCTS,
  SHOP,
  USER,
  USER_ID,
} from '../support/project.js';

const FILES = {
  ...SHOP,
  ...buildTypeFiles(buildOrder({ user: USER.name }), buildRecord('acme.common.Audit', { id: 'long', by: USER_ID })),
  CODEOWNERS: '* @acme/platform\n/orders/ @acme/checkout\n',
  [CONFIG]: {
    products: {
      ...PRODUCTS,
      users: {
        ...PRODUCTS.users,
        owners: ['@acme/identity'],
        topics: { users: { key: USER_ID.name, value: USER.name } },
      },
      orders: { ...PRODUCTS.orders, topics: { orders: { key: 'long', value: 'acme.orders.Order' } } },
    },
  },
};

const computeImpact = async (rule, file, path) =>
  computeReach(await loadProject(FILES), { type: undefined, file, path, rule });
const ORDERS_USE_USER = { from: 'orders', to: 'users', types: [USER.name] };

test('a change affects all that embed the type, by name or as a copy', async () => {
  expect(await computeImpact(fieldTypeChanged, 'users/UserId.avsc', 'acme.users.UserId.id')).toEqual({
    subjects: ['acme.common.Audit', 'acme.orders.Order', USER.name, USER_ID.name],
    topics: ['orders', 'users'],
    products: ['common', 'orders', 'users'],
    owners: ['@acme/checkout', '@acme/identity', '@acme/platform'],
    links: [{ from: 'common', to: 'users', types: [USER_ID.name] }, ORDERS_USE_USER],
  });
});

test("it does not affect the type's nested types, unless it is about sharing them", async () => {
  const at = ['orders/Order.avsc', 'acme.orders.Order.user'];
  const directImpact = { subjects: ['acme.orders.Order'], topics: ['orders'] };
  expect(await computeImpact(fieldTypeChanged, ...at)).toEqual({
    ...directImpact,
    products: ['orders'],
    owners: ['@acme/checkout'],
    links: [],
  });
  expect(await computeImpact(sharedEntity, ...at)).toEqual({
    ...directImpact,
    products: ['orders', 'users'],
    owners: ['@acme/checkout', '@acme/identity'],
    links: [ORDERS_USE_USER],
  });
});

test("a topic's finding affects its product and those that use its types", async () => {
  expect(await computeImpact(topicRemoved, CONFIG, 'users')).toMatchObject({
    subjects: [USER.name, USER_ID.name],
    topics: ['users'],
    products: ['common', 'orders', 'users'],
  });
  expect(await computeImpact(topicRemoved, CONFIG, 'gone')).toBeUndefined();
});

test.each([
  ['a.proto', ['@all']],
  ['deep/a.avsc', ['@avro', 'avro@example.invalid']],
  ['docs/a.proto', ['@docs']],
  ['docs/deep/a.proto', ['@all']],
  ['Docs/a.proto', ['@all']],
  ['my schemas/x/a.proto', ['@spaces']],
  ['free/a.avsc', []],
  ['gitlab/a.proto', ['@section']],
])('CODEOWNERS gives %s to %j', async (path, owners) => {
  const lines = [
    '# Owners',
    '* @all',
    '*.avsc @avro avro@example.invalid # both, not @them',
    'docs/* @docs',
    '/my\\ schemas/ @spaces',
    '/free/',
    '[Data team] @section',
    'gitlab/',
  ];
  expect((await readCodeowners(createSourceFile('CODEOWNERS', lines.join('\r\n'))))(path)).toEqual(owners);
});

test('the product graph contains owners, topics, kinds and verdicts', async () => {
  const { products, uses } = buildGraphWithUses(await loadProject(FILES));
  expect(products.map(({ name, inferred, owners, topics }) => [name, inferred, owners, topics])).toEqual([
    ['common', false, ['@acme/platform'], []],
    [
      'orders',
      false,
      ['@acme/checkout'],
      [{ name: 'orders', key: ['long'], value: ['acme.orders.Order'], internal: false }],
    ],
    ['users', false, ['@acme/identity'], [{ name: 'users', key: [USER_ID.name], value: [USER.name], internal: false }]],
  ]);
  expect(products[2].types.map(({ file, kind, decidedBy }) => `${file} ${kind} ${decidedBy}`)).toEqual([
    'users/Tier.avsc enum inference',
    'users/User.avsc entity topic',
    'users/UserId.avsc key topic',
  ]);
  expect(uses).toEqual([
    { from: 'common', to: 'users', type: USER_ID.name, kind: 'key', verdict: 'fine', fields: ['acme.common.Audit.by'] },
    {
      from: 'orders',
      to: 'users',
      type: USER.name,
      kind: 'entity',
      verdict: 'error',
      fields: ['acme.orders.Order.user'],
    },
  ]);
});

test('with no config it shows what was inferred', async () => {
  const { products, uses } = buildGraphWithUses(
    await loadProject({
      ...SHOP,
      [CONFIG]: null,
      ...buildTypeFiles(buildOrder({ user: USER.name, total: MONEY.name })),
    }),
  );
  expect(products.map(({ name, inferred }) => [name, inferred])).toEqual([
    ['acme.common', true],
    ['acme.orders', true],
    ['acme.users', true],
  ]);
  expect(uses.map(({ verdict }) => verdict)).toEqual(['notice', 'warning']);
});
