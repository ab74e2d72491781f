import { describe, expect, test } from 'vitest';
import { createSourceFile } from '../../../../src/model/source.js';
import { getKeyColumns, isNullable } from '../../../../src/plugins/debezium/database/model.js';
import { foldMigrations } from '../../../../src/plugins/debezium/fold.js';
import { orderMigrations } from '../../../../src/plugins/debezium/migrations/order.js';
import { loadSqlParser } from '../../../../src/plugins/debezium/sql/parser.js';

const parser = await loadSqlParser();

/** Returns the final tables by unqualified name, and the kinds of the warnings. */
function applySql(...statements) {
  const migrations = orderMigrations([createSourceFile('V1__a.sql', `${statements.join(';\n')};`)]);
  const { states, warnings } = foldMigrations(migrations, parser, { schema: 'public', placeholders: {} });
  const tables = [...states.values()].map((versions) => versions.at(-1).table);
  return {
    tables: Object.fromEntries(tables.map((table) => [table.name, table])),
    warnings: warnings.map(({ kind }) => kind),
  };
}

/** "table: columns" for each table, with ! after a column that is NOT NULL, and then the warnings. */
function listColumns(...statements) {
  const { tables, warnings } = applySql(...statements);
  const formatColumn = (column) => column.name + (isNullable(column) ? '' : '!');
  return [
    ...Object.values(tables).map(({ name, columns }) => `${name}: ${columns.map(formatColumn).join(' ')}`),
    ...warnings,
  ];
}

describe('partitions', () => {
  const TABLES =
    'CREATE TABLE t (id int PRIMARY KEY, a text) PARTITION BY RANGE (id); CREATE TABLE p (id int NOT NULL, a text)';
  const ATTACH = 'ALTER TABLE t ATTACH PARTITION p DEFAULT';
  const DETACH = 'ALTER TABLE t DETACH PARTITION p';

  test.each([
    ['DROP COLUMN a', 'id!'],
    ['ADD COLUMN b int', 'id! a b'],
    ['ALTER COLUMN a SET NOT NULL', 'id! a!'],
  ])('%s reaches a table only while it is attached', (action, columns) => {
    const statement = `ALTER TABLE t ${action}`;
    expect(listColumns(TABLES, ATTACH, statement)).toEqual([`t: ${columns}`, `p: ${columns}`]);
    expect(listColumns(TABLES, statement)).toEqual([`t: ${columns}`, 'p: id! a']);
    expect(listColumns(TABLES, ATTACH, DETACH, statement)).toEqual([`t: ${columns}`, 'p: id! a']);
  });

  test("an attached table gets its parent's key, and retains it when it is detached", () => {
    const describePartition = (...statements) => {
      const { p } = applySql(TABLES, ...statements).tables;
      return { isPartition: p.isPartition, key: getKeyColumns(p) };
    };
    expect(describePartition()).toEqual({ isPartition: false, key: [] });
    expect(describePartition(ATTACH)).toEqual({ isPartition: true, key: ['id'] });
    expect(describePartition(ATTACH, DETACH)).toEqual({ isPartition: false, key: ['id'] });
  });
});

describe('inheritance', () => {
  const TABLES = 'CREATE TABLE t (a int); CREATE TABLE u (b int); CREATE TABLE c () INHERITS (t, u)';

  test.each([
    ['ALTER TABLE t ALTER a SET NOT NULL', ['t: a!', 'u: b', 'c: a! b']],
    ['ALTER TABLE ONLY t ALTER a SET NOT NULL', ['t: a!', 'u: b', 'c: a b']],
    ['ALTER TABLE ONLY t DROP a', ['t: ', 'u: b', 'c: a b']],
    ['ALTER TABLE t ADD x int; ALTER TABLE t DROP x', ['t: a', 'u: b', 'c: a b']],
    ['ALTER TABLE c ADD x int; ALTER TABLE t ADD x int; ALTER TABLE t DROP x', ['t: a', 'u: b', 'c: a b x']],
    ['ALTER TABLE c NO INHERIT t; ALTER TABLE t ADD x int; ALTER TABLE u ADD y int', ['t: a x', 'u: b y', 'c: a b y']],
    [
      'ALTER TABLE c NO INHERIT t; ALTER TABLE c INHERIT t; ALTER TABLE t ADD x int; ALTER TABLE u ADD y int',
      ['t: a x', 'u: b y', 'c: a b x y'],
    ],
  ])('%s', (sql, expected) => {
    expect(listColumns(TABLES, sql)).toEqual(expected);
  });

  test('a column that is inherited along two paths is dropped once', () => {
    const tables =
      'CREATE TABLE t (a int, b int); CREATE TABLE u () INHERITS (t); CREATE TABLE v () INHERITS (t); CREATE TABLE c () INHERITS (u, v)';
    expect(listColumns(tables, 'ALTER TABLE t DROP a')).toEqual(['t: b', 'u: b', 'v: b', 'c: b']);
  });

  test('an identity is not inherited', () => {
    const { t, c } = applySql(
      TABLES,
      'ALTER TABLE t ALTER a SET NOT NULL, ALTER a ADD GENERATED ALWAYS AS IDENTITY',
    ).tables;
    expect([t.columns[0].generated, c.columns[0].generated]).toEqual(['identity', undefined]);
  });
});

test.each([
  ['a int NOT NULL', 'DROP NOT NULL', { notNull: false }],
  ['a int', 'TYPE bigint', { type: { name: 'int8' } }],
  ['a int', 'SET DEFAULT 1', { default: '1' }],
  ['a int DEFAULT 1', 'DROP DEFAULT', { default: undefined }],
  ['a int GENERATED ALWAYS AS IDENTITY', 'DROP IDENTITY', { generated: undefined }],
  ['a int GENERATED ALWAYS AS (1) STORED', 'DROP EXPRESSION', { generated: undefined }],
  ['a int GENERATED ALWAYS AS (1) STORED', 'DROP IDENTITY IF EXISTS', { generated: 'expression' }],
])('the column `%s` after %s', (definition, action, expected) => {
  const { t } = applySql(`CREATE TABLE t (${definition})`, `ALTER TABLE t ALTER a ${action}`).tables;
  expect(t.columns).toMatchObject([expected]);
});

test.each([
  ['ALTER TABLE t ADD IF NOT EXISTS a int NOT NULL', ['t: a']],
  ['ALTER TABLE t ADD IF NOT EXISTS b int', ['t: a b']],
  ['ALTER TABLE t ADD a int', ['t: a', 'unknown-object']],
  ['ALTER TABLE t DROP IF EXISTS b', ['t: a']],
  ['ALTER TABLE t ADD b int, DROP IF EXISTS a', ['t: b']],
  ['ALTER TABLE t DROP b', ['t: a', 'unknown-object']],
  ['ALTER TABLE t ADD b int PRIMARY KEY', ['t: a b!']],
  ['ALTER TABLE IF EXISTS t ADD b int', ['t: a b']],
  ['CREATE VIEW v AS SELECT 1 AS a; ALTER TABLE v ALTER a SET DEFAULT 1', ['t: a']],
  ['CREATE TYPE t2 AS (a int); ALTER TYPE t2 ADD ATTRIBUTE b int', ['t: a']],
])('%s', (sql, expected) => {
  expect(listColumns('CREATE TABLE t (a int)', sql)).toEqual(expected);
});

test.each([
  ['CREATE TABLE', 'UNLOGGED', 'unlogged'],
  ['CREATE UNLOGGED TABLE', 'LOGGED', 'logged'],
])('%s, then SET %s', (command, keyword, persistence) => {
  expect(applySql(`${command} t (a int)`, `ALTER TABLE t SET ${keyword}`).tables.t.persistence).toBe(persistence);
});
