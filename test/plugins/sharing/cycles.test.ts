import { expect, test } from 'vitest';
import {
  buildOrder,
  buildRecord,
  buildTypeFiles,
  collectPolicyFindings,
  formatFindings,
  runPolicyAudit,
  runPolicyCheck,
  SHOP,
  USER_ID,
} from '../../support/project.js';

const ORDER_ID = buildRecord('acme.orders.OrderId', { id: 'long' });
const RATE_ID = buildRecord('acme.common.RateId', { id: 'long' });
const FILES = { ...SHOP, ...buildTypeFiles(ORDER_ID, RATE_ID, buildOrder({ userId: USER_ID.name })) };
const createLoginFiles = (fields) => buildTypeFiles(buildRecord('acme.users.Login', fields));
const CYCLE = 'warning product-cycle acme.users.Login.last';

test('the use that closes a cycle is reported once', async () => {
  expect(await runPolicyCheck(FILES, createLoginFiles({ last: ORDER_ID.name, first: ORDER_ID.name }))).toEqual([CYCLE]);
});

test('a cycle through a third product is listed in full', async () => {
  const files = { ...FILES, ...buildTypeFiles(buildRecord('acme.common.Rate', { order: ORDER_ID })) };
  const found = await collectPolicyFindings(files, createLoginFiles({ last: RATE_ID.name }));
  expect(formatFindings(found)).toEqual([CYCLE]);
  expect(found[0].message).toContain('"users" → "common" → "orders" → "users"');
});

test('two products that use a third are no cycle', async () => {
  const files = { ...FILES, ...buildTypeFiles(buildOrder({ userId: USER_ID.name, rate: RATE_ID.name })) };
  expect(await runPolicyCheck(files, createLoginFiles({ last: RATE_ID.name }))).toEqual([]);
});

test('another use within a pre-existing cycle has no finding, and `all` lists the cycle once', async () => {
  const files = { ...FILES, ...createLoginFiles({ last: ORDER_ID.name }) };
  expect(await runPolicyCheck(files, createLoginFiles({ last: ORDER_ID.name, first: ORDER_ID.name }))).toEqual([]);
  expect(await runPolicyAudit(files)).toEqual(['warning product-cycle acme.orders.Order.userId']);
});
