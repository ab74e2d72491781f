import { describe, expect, test } from 'vitest';
import { listFindings, runCli } from '../../../support/bundle.js';
import { checkInProcess } from '../../../support/library.js';
import { createRepository } from '../../../support/repository.js';

const USERS = `/** Who signs in. */
@namespace("acme.users")
protocol Users {
  enum Plan {
    FREE, // no card
    PAID
  }

  record User {
    long id;
    /** For invoices. */
    string fax;
    Plan plan;
  }

  User find(long id);
}
`;

const PLAN = { type: 'enum', name: 'Plan', symbols: ['FREE', 'PAID'] };
const createUserJson = (...more) => ({
  type: 'record',
  name: 'User',
  namespace: 'acme.users',
  fields: [{ name: 'id', type: 'long' }, { name: 'fax', type: 'string' }, { name: 'plan', type: PLAN }, ...more],
});

const insertField = (text, field) => text.replace('Plan plan;', `Plan plan;\n    ${field}`);
const checkAgainstMain = ({ dir }, ...args) => checkInProcess(dir, ['--base', 'main', ...args]);
const getStatuses = (report) => Object.fromEntries(report.subjects.map(({ name, status }) => [name, status]));

describe('findings', () => {
  test('a break is reported on the IDL line, with an example record', async () => {
    const repository = createRepository({ 'users.avdl': USERS });
    repository.write({ 'users.avdl': insertField(USERS, 'string email;') });
    const { code, report } = await checkAgainstMain(repository);
    expect(code).toBe(1);
    expect(report.findings).toMatchObject([
      {
        rule: 'field-added-without-default',
        path: 'acme.users.User.email',
        file: 'users.avdl',
        line: 14,
        column: 5,
        endColumn: 18,
        example: { direction: 'backward' },
      },
    ]);
    expect(getStatuses(report)).toEqual({ 'acme.users.User': 'changed' });
  });

  test('every named type is a subject, and a message is checked as a method', async () => {
    const repository = createRepository({ 'users.avdl': USERS.replace('  record', '  fixed Unused(4);\n  record') });
    repository.write({ 'users.avdl': USERS.replace('PAID', 'PAID, TRIAL').replace('User find(long id);', '') });
    const { report } = await checkAgainstMain(repository);
    expect(listFindings(report)).toEqual([
      'enum-symbol-added acme.users.Plan.TRIAL',
      'rpc-removed acme.users.Users',
      'subject-removed acme.users.Unused',
    ]);
    expect(getStatuses(report)).toMatchObject({ 'acme.users.Plan': 'changed', 'acme.users.Unused': 'removed' });
  });

  test('a keyword and its annotation mean the same, and another unit does not', async () => {
    const repository = createRepository({ 'users.avdl': insertField(USERS, 'timestamp_ms at;') });
    repository.write({ 'users.avdl': insertField(USERS, '@logicalType("timestamp-millis") long at;') });
    expect(listFindings((await checkAgainstMain(repository)).report)).toEqual([]);
    repository.write({ 'users.avdl': insertField(USERS, '@logicalType("timestamp-micros") long at;') });
    expect(listFindings((await checkAgainstMain(repository)).report)).toEqual([
      'logical-type-changed acme.users.User.at',
    ]);
  });

  test('a syntax error is one finding, in the invalid file and not in its importers', async () => {
    const order = 'namespace acme.users;\nimport idl "users.avdl";\nrecord Login { Plan plan; }\n';
    const repository = createRepository({ 'users.avdl': USERS, 'login.avdl': order });
    repository.write({ 'users.avdl': USERS.replace('long id;', 'long id') });
    const { code, report } = await checkAgainstMain(repository);
    expect(code).toBe(1);
    expect(report.findings).toMatchObject([{ rule: 'schema-invalid', file: 'users.avdl', line: 10 }]);
  });

  test("a construct that Apache's compiler rejects fails only the change that introduces it", async () => {
    const flawed = USERS.replace('Plan plan;', '@tier(1) Plan plan;');
    const repository = createRepository({ 'users.avdl': USERS });
    repository.write({ 'users.avdl': flawed });
    expect((await checkAgainstMain(repository)).report.findings).toMatchObject([{ rule: 'schema-invalid', line: 13 }]);
    repository.commit();
    repository.write({ 'users.avdl': insertField(flawed, 'string email;') });
    expect(listFindings((await checkAgainstMain(repository)).report)).toEqual([
      'field-added-without-default acme.users.User.email',
    ]);
  });

  test('a UTF-16 file with CRLF and an upper-case extension reads like a clean one', async () => {
    const encodeAsUtf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    const repository = createRepository({ 'mes données/USERS.AVDL': encodeAsUtf16(USERS) });
    repository.write({ 'mes données/USERS.AVDL': encodeAsUtf16(insertField(USERS, 'string email;')) });
    const { report } = await checkAgainstMain(repository);
    expect(report.findings).toMatchObject([{ rule: 'field-added-without-default', line: 14, column: 5 }]);
  });
});

describe('conversion', () => {
  const protocol = { protocol: 'Users', namespace: 'acme.users', types: [createUserJson()], messages: {} };
  // Without the message, which the other two files lack.
  const files = {
    'User.avsc': createUserJson(),
    'users.avdl': USERS.replace('User find(long id);', ''),
    'users.avpr': protocol,
  };

  test.each([
    ['User.avsc', 'users.avdl'],
    ['users.avdl', 'User.avsc'],
    ['users.avpr', 'users.avdl'],
    ['users.avdl', 'users.avpr'],
  ])('from %s to %s is no change', async (from, to) => {
    const repository = createRepository({ [from]: files[from] });
    repository.write({ [from]: null, [to]: files[to] });
    const { code, report } = await checkAgainstMain(repository);
    expect([code, report.findings]).toEqual([0, []]);
    expect(report.subjects.filter(({ status, rollout = 'any' }) => status === 'removed' || rollout !== 'any')).toEqual(
      [],
    );
  });

  test('does not hide a break in the same change', async () => {
    const repository = createRepository({ 'User.avsc': createUserJson() });
    repository.write({ 'User.avsc': null, 'users.avdl': USERS.replace('long id;', 'string id;') });
    const { report } = await checkAgainstMain(repository);
    expect(report.findings).toMatchObject([{ rule: 'field-type-changed', file: 'users.avdl', line: 10 }]);
  });

  test('keeps the history from before it', async () => {
    const repository = createRepository(
      { 'User.avsc': createUserJson() },
      { 'User.avsc': createUserJson({ name: 'email', type: 'string', default: '' }) },
      { 'User.avsc': null, 'idl/users.avdl': insertField(USERS, 'string email = "";') },
    );
    repository.write({ 'idl/users.avdl': insertField(USERS, 'string email;') });
    const { report } = await checkAgainstMain(repository);
    expect(listFindings(report)).toEqual(['field-added-without-default acme.users.User.email']);
    expect(report.findings[0].against).toEqual([repository.commits[0].slice(0, 7)]);
  });
});

describe('imports', () => {
  const ORDER =
    'namespace acme.shop;\nschema Order;\nimport idl "../common/all.avdl";\nrecord Order { Money total; }\n';
  const createMoneyFiles = (...more) => ({
    type: 'record',
    name: 'acme.shop.Money',
    fields: [{ name: 'cents', type: 'long' }, ...more],
  });

  test('a change to an imported file affects its importers, for every kind of import', async () => {
    const repository = createRepository({
      'shop/order.avdl': ORDER,
      'common/all.avdl': 'import protocol "money.avpr";\nimport idl "../shop/order.avdl";\n',
      'common/money.avpr': { protocol: 'P', types: [createMoneyFiles()] },
    });
    repository.write({
      'common/money.avpr': { protocol: 'P', types: [createMoneyFiles({ name: 'unit', type: 'string' })] },
    });
    const { report } = await checkAgainstMain(repository);
    expect(report.findings).toMatchObject([
      { path: 'acme.shop.Money.unit', file: 'common/money.avpr', affects: ['acme.shop.Order'] },
    ]);
  });

  test('each version resolves its imports at its own commit', async () => {
    const repository = createRepository(
      { 'shop/order.avdl': ORDER, 'common/all.avdl': 'import schema "v1.avsc";', 'common/v1.avsc': createMoneyFiles() },
      {
        'common/all.avdl': 'import schema "v2.avsc";',
        'common/v2.avsc': createMoneyFiles({ name: 'unit', type: 'string', default: 'EUR' }),
      },
      { 'common/v3.avsc': createMoneyFiles({ name: 'unit', type: 'string' }) },
    );
    repository.write({ 'common/all.avdl': 'import schema "v3.avsc";' });
    const { report } = await checkAgainstMain(repository);
    expect(listFindings(report)).toEqual(['field-added-without-default acme.shop.Money.unit']);
    expect(report.findings[0].against).toEqual([repository.commits[0].slice(0, 7)]);
  });

  test('an import does not lead outside the repository', async () => {
    const outside = createRepository({ 'money.avsc': createMoneyFiles() });
    const repository = createRepository({});
    const paths = [`${outside.dir}/money.avsc`, `../${outside.dir.split('/').at(-1)}/money.avsc`];
    repository.write({ 'order.avdl': paths.map((path) => `import schema "${path}";\n`).join('') });
    const { report } = await checkAgainstMain(repository);
    expect(report.findings.map(({ rule, line }) => `${rule} ${line}`)).toEqual([
      'schema-invalid 1',
      'schema-invalid 2',
    ]);
  });
});

describe('check --fix', () => {
  const runFix = async (before, after) => {
    const repository = createRepository({ 'users.avdl': before });
    repository.write({ 'users.avdl': after });
    await runCli(repository.dir, ['check', '--base', 'main', '--fix']);
    expect((await checkAgainstMain(repository)).report.findings).toEqual([]);
    return repository.read('users.avdl');
  };

  test('gives new fields a default in IDL, and keeps comments and line ends', async () => {
    const toCrlf = (text) => text.replaceAll('\n', '\r\n');
    expect(await runFix(toCrlf(USERS), toCrlf(insertField(USERS, 'string email; // work\n    int a, b;')))).toBe(
      toCrlf(
        insertField(
          USERS,
          'union { null, string } email = null; // work\n    union { null, int } a = null;\n    union { null, int } b = null;',
        ),
      ),
    );
  });

  test('restores a removed field and a removed symbol', async () => {
    const removed = USERS.replace('    /** For invoices. */\n    string fax;\n', '').replace('FREE, //', 'FREE //');
    expect(await runFix(USERS, removed.replace('    PAID\n', ''))).toBe(USERS);
  });
});

test("embedding another product's entity is `shared-entity`, on the field's line", async () => {
  const createOrderIdl = (type) =>
    `namespace acme.orders;\nimport idl "../users/users.avdl";\n\nrecord Order {\n  long id;\n  ${type} buyer;\n}\n`;
  const repository = createRepository({
    'users/users.avdl': USERS,
    'schema-gate.yml': 'products:\n  users: { namespaces: [acme.users] }\n  orders: { namespaces: [acme.orders] }\n',
  });
  repository.write({ 'orders/order.avdl': createOrderIdl('long') });
  expect(listFindings((await checkAgainstMain(repository)).report)).toEqual([]);
  repository.write({ 'orders/order.avdl': createOrderIdl('acme.users.User') });
  const { report } = await checkAgainstMain(repository);
  expect(report.findings).toMatchObject([{ rule: 'shared-entity', file: 'orders/order.avdl', line: 6 }]);
});
