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

const DRIFTED = buildRecord(USER_ID.name, { id: 'int' });
const STALE = 'warning stale-copy acme.users.UserId';

test("a copy that differs from its owner's definition is stale, and is no change of the key", async () => {
  const found = await collectPolicyFindings(
    { ...SHOP, ...buildTypeFiles(buildOrder({ userId: USER_ID })) },
    buildTypeFiles(buildOrder({ userId: DRIFTED })),
  );
  expect(formatFindings(found)).toEqual([STALE]);
  expect(found[0].message).toContain('in "users/UserId.avsc": it changes the type of "id"');
  expect(await runPolicyCheck(SHOP, buildTypeFiles(buildOrder({ userId: DRIFTED })))).toEqual([STALE]);
});

test('an edit that makes several copies stale is one finding', async () => {
  const createAccountRecord = (fields) => buildRecord('acme.users.Account', { id: 'long', ...fields });
  const files = {
    ...SHOP,
    ...buildTypeFiles(
      createAccountRecord(),
      buildOrder({ account: createAccountRecord() }),
      buildRecord('acme.orders.Refund', { account: createAccountRecord() }),
    ),
  };
  const found = await collectPolicyFindings(files, buildTypeFiles(createAccountRecord({ iban: 'string' })));
  expect(formatFindings(found)).toEqual(['warning stale-copy acme.users.Account']);
  expect([found[0].subject, ...found[0].affects]).toEqual(['acme.orders.Order', 'acme.orders.Refund']);
});

test('an already stale copy is listed only under `all`, and fixing it has no finding', async () => {
  const files = { ...SHOP, ...buildTypeFiles(buildOrder({ userId: DRIFTED })) };
  expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ userId: DRIFTED, note: 'string' })))).toEqual([]);
  expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ userId: USER_ID })))).toEqual([]);
  expect(await runPolicyAudit(files)).toEqual([STALE]);
});

test.each([
  ['differs only in documentation', buildTypeFiles(buildOrder({ userId: { ...USER_ID, doc: 'Who.' } }))],
  [
    'matches one version of its original',
    { 'users/v0/UserId.avsc': DRIFTED, ...buildTypeFiles(buildOrder({ userId: DRIFTED })) },
  ],
  ['is a namesake within one product', buildTypeFiles(buildRecord('acme.users.Login', { userId: DRIFTED }))],
])('has no finding when it %s', async (_, files) => {
  expect(await runPolicyAudit({ ...SHOP, ...files })).toEqual([]);
});
