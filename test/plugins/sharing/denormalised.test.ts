import { expect, test } from 'vitest';
import {
  buildOrder,
  buildRecord,
  buildTopicsConfig,
  buildTypeFiles,
  runPolicyAudit,
  runPolicyCheck,
  SHOP,
  USER_ID,
} from '../../support/project.js';

const REPEATS = 'warning denormalised-data acme.orders.Order';
const COPIED = { userId: USER_ID.name, userName: 'string', userEmail: 'string' };

test.each([
  ['prefixed, beside the key', COPIED],
  ['nullable', { userId: USER_ID.name, userName: ['null', 'string'], userEmail: ['null', 'string'] }],
  ['prefixed, with no key', { user_name: 'string', user_email: 'string' }],
  ['bare, beside a primitive key', { userId: 'long', name: 'string', email: 'string' }],
  ['prefixed by a role', { buyerId: USER_ID.name, buyerName: 'string', buyerEmail: 'string' }],
])("an entity's fields, %s", async (_, fields) => {
  expect(await runPolicyCheck(SHOP, buildTypeFiles(buildOrder(fields)))).toEqual([REPEATS]);
});

test.each([
  ['one field', { userId: USER_ID.name, userEmail: 'string' }],
  ['common names with nothing that points at the entity', { name: 'string', email: 'string' }],
  ['fields that the entity does not have', { userId: USER_ID.name, userAgent: 'string', userRating: 'int' }],
  ['other types', { userId: USER_ID.name, userName: 'bytes', userEmail: 'boolean' }],
  ["a value type's fields", { moneyUnits: 'long', moneyCurrency: 'string' }],
])('has no finding for %s', async (_, fields) => {
  expect(await runPolicyCheck(SHOP, buildTypeFiles(buildOrder(fields)))).toEqual([]);
});

test('has no finding for fields that every record has, or within a product', async () => {
  const common = { status: 'string', createdAt: 'long', amount: 'long', currency: 'string' };
  const payment = buildRecord('acme.common.Payment', { id: 'long', orderId: 'long', ...common });
  expect(
    await runPolicyAudit({
      ...SHOP,
      ...buildTypeFiles(buildOrder(common), payment, buildRecord('acme.users.Login', COPIED)),
    }),
  ).toEqual([]);
});

test('a topic says which entity a key stands for', async () => {
  const profile = buildRecord('acme.users.Profile', { nickname: 'string', avatar: 'bytes' });
  const edit = buildTypeFiles(buildOrder({ userId: USER_ID.name, nickname: 'string', avatar: 'bytes' }));
  const files = { ...SHOP, ...buildTypeFiles(profile) };
  expect(await runPolicyCheck(files, edit)).toEqual([]);
  expect(
    await runPolicyCheck(
      { ...files, ...buildTopicsConfig({ profiles: { key: USER_ID.name, value: profile.name } }) },
      edit,
    ),
  ).toEqual([REPEATS]);
});

test('a pre-existing duplication is listed only under `all`', async () => {
  const files = { ...SHOP, ...buildTypeFiles(buildOrder(COPIED)) };
  expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ ...COPIED, note: 'string' })))).toEqual([]);
  expect(
    await runPolicyCheck(
      files,
      buildTypeFiles(buildOrder({ userId: USER_ID.name, user_name: 'string', user_email: 'string' })),
    ),
  ).toEqual([]);
  expect(await runPolicyAudit(files)).toEqual([REPEATS]);
});
