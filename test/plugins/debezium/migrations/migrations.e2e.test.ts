import { describe, expect, test } from 'vitest';
import { buildConnectorJson, CAPTURED, CDC, checkChange, ORDERS } from '../../../support/cdc.js';

const CONNECTOR = { 'schema-gate.yml': CDC, 'connect/orders.json': buildConnectorJson() };
const formatXml = (...changes) => {
  const changeSets = changes.map((change, index) => `<changeSet id="${index}" author="a">${change}</changeSet>\n`);
  return { 'db/log.xml': `<databaseChangeLog>\n${changeSets.join('')}</databaseChangeLog>\n` };
};
const CREATE = `<sql>${ORDERS.replaceAll('\n', ' ')}</sql>`;

describe('a Liquibase changelog', () => {
  test('has a finding on the line of the column', async () => {
    const columns =
      '\n<column name="a" type="int"/>\n<column name="b" type="int"><constraints nullable="false"/></column>';
    const change = formatXml(CREATE, `<addColumn tableName="orders">${columns}</addColumn>`);
    const { lines } = await checkChange([{ ...CONNECTOR, ...formatXml(CREATE) }], change);
    expect(lines).toEqual(['error field-added-without-default db/log.xml:5']);
  });

  test('has a finding on the line of SQL in a YAML block', async () => {
    const yaml = `databaseChangeLog:\n- changeSet:\n    id: 1\n    changes:\n    - sql: ${JSON.stringify(ORDERS)}\n`;
    const addition = `- changeSet:\n    id: 2\n    changes:\n    - sql:\n        sql: |\n          SELECT 1;\n          ALTER TABLE orders DROP total;\n`;
    const { lines } = await checkChange([{ ...CONNECTOR, 'db/log.yaml': yaml }], { 'db/log.yaml': yaml + addition });
    expect(lines).toEqual(['error field-removed-without-default db/log.yaml:12']);
  });

  test('has a version for each changeset that is appended after the connector is added', async () => {
    const drop = '<dropColumn tableName="orders" columnName="note"/>';
    const add = '<addColumn tableName="orders"><column name="note" type="int"/></addColumn>';
    const [first, second, third] = [[CREATE], [CREATE, drop], [CREATE, drop, add]].map((changes) =>
      formatXml(...changes),
    );
    const { findings } = await checkChange([{ ...CONNECTOR, ...first }, second], third);
    expect(findings).toMatchObject([{ severity: 'error', line: 4, against: ['log.xml::0'] }]);
    expect((await checkChange([{ ...CONNECTOR, ...second }], third)).lines).toEqual([]);
  });
});

test('an order that cannot be determined is exit code 2, with the remedy', async () => {
  const { code, stderr } = await checkChange([{ ...CONNECTOR, 'db/orders.sql': ORDERS }], {
    'db/add_region.sql': 'ALTER TABLE orders ADD region text NOT NULL;',
  });
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/db\/add_region.sql.*public.orders[\s\S]*Number the files/),
  ]);
});

test.each([
  ["'DROP TABLE ' || current_user", 'orders', []],
  ["format('ALTER TABLE %I DROP a', current_user)", 'later', []],
  [
    "format('DROP TABLE %I; CREATE TABLE %1$I ()', current_user)",
    'orders',
    ['warning table-unchecked db/V2__old.sql:1'],
  ],
])('after an old EXECUTE %s, a change of %s gives %j', async (expression, table, expected) => {
  const old = { 'db/V2__old.sql': `DO $$ BEGIN EXECUTE ${expression}; END $$; CREATE TABLE later (id int);` };
  const { lines } = await checkChange([CAPTURED, old], { 'db/V3__new.sql': `ALTER TABLE ${table} ADD b text;` });
  expect(lines).toEqual(expected);
});

describe('among many new migrations', () => {
  const checkActions = (actions) =>
    checkChange(
      [CAPTURED],
      Object.fromEntries(actions.map((action, index) => [`db/V${index + 2}__x.sql`, `ALTER TABLE orders ${action};`])),
    );
  const listAdditions = (prefix) => Array.from({ length: 30 }, (_, index) => `ADD ${prefix}${index} boolean`);

  test('a break in a run of additions is reported on its migration', async () => {
    const { lines } = await checkActions([...listAdditions('a'), 'ADD x int NOT NULL', ...listAdditions('b')]);
    expect(lines).toEqual(['error field-added-without-default db/V32__x.sql:1']);
  });

  test('a finding names each of over 50 equal states that it breaks', async () => {
    const actions = Array.from({ length: 120 }, (_, index) => `ALTER note ${index % 2 ? 'DROP' : 'SET'} NOT NULL`);
    const { findings } = await checkActions(actions);
    const { against } = findings.find(({ file }) => file === 'db/V120__x.sql');
    expect(against.slice(0, -1)).toEqual(Array.from({ length: 59 }, (_, index) => `V${119 - 2 * index}__x.sql`));
    expect(against).toHaveLength(60);
  });

  test('a changed default names the states that had the replaced value, and no other', async () => {
    const { findings } = await checkActions([1, 2, 1, 3, 4].map((value) => `ALTER total SET DEFAULT ${value}`));
    expect(findings.find(({ file }) => file === 'db/V5__x.sql').against).toEqual(['V4__x.sql', 'V2__x.sql']);
  });

  test('a break of only an old state is found, although a later migration reverts it', async () => {
    const reuse = ['DROP a7', 'ADD y text', 'ADD a7 bytea', 'DROP a7'];
    const { findings } = await checkActions([...listAdditions('a'), ...reuse, ...listAdditions('b')]);
    expect(findings).toMatchObject([{ severity: 'error', file: 'db/V34__x.sql' }]);
  });
});
