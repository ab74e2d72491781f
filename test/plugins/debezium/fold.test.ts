import { expect, test } from 'vitest';
import { createSourceFile } from '../../../src/model/source.js';
import { foldMigrations } from '../../../src/plugins/debezium/fold.js';
import { orderMigrations } from '../../../src/plugins/debezium/migrations/order.js';
import { loadSqlParser } from '../../../src/plugins/debezium/sql/parser.js';
import { createSeededRandom } from '../../support/avro-evolutions.js';

const parser = await loadSqlParser();
const OPTIONS = { schema: 'public', placeholders: {} };

/** Each `$t` and `$c` becomes a random table and column. Many statements are rejected, which is state too. */
const STATEMENTS = [
  'CREATE TABLE IF NOT EXISTS $t (id int PRIMARY KEY, $c text UNIQUE)',
  'CREATE TABLE $t (other int) INHERITS ($t)',
  'ALTER TABLE $t ADD COLUMN $c int',
  'ALTER TABLE $t DROP COLUMN $c',
  'ALTER TABLE $t RENAME TO $t',
  'ALTER TABLE $t REPLICA IDENTITY FULL',
  'UPDATE $t SET id = 1; ALTER TABLE $t ALTER COLUMN $c SET NOT NULL',
  'DROP TABLE $t',
  "CREATE TYPE kind_$c AS ENUM ('a')",
  'CREATE VIEW view_$c AS SELECT 1',
  'CREATE PUBLICATION publication_$c FOR TABLE $t',
  'CREATE OR REPLACE FUNCTION f() RETURNS void LANGUAGE plpgsql AS $$ BEGIN ALTER TABLE $t ADD $c date; END $$',
  'SELECT f()',
  'SAVEPOINT s; ALTER TABLE $t ADD COLUMN $c uuid; ROLLBACK TO s',
  "DO $$ BEGIN EXECUTE 'CREATE TABLE ' || 'x ()'; END $$",
  'NOT SQL',
];

function createRandomSource(random, index) {
  const text = `${random.pick(STATEMENTS)};\n${random.pick(STATEMENTS)};`;
  const sql = text.replace(/\$[tc]/g, (name) => name[1] + random.below(2));
  return createSourceFile(`V${index + 1}__x.sql`, sql);
}

const foldSources = (sources, earlier) => foldMigrations(orderMigrations(sources), parser, OPTIONS, earlier);

function serialiseSession({ session }) {
  return JSON.stringify(session, (_, value) => {
    if (value instanceof Map || value instanceof Set) return [...value];
    return value?.getSpan ? [value.source.path, value.getSpan()] : value;
  });
}

test('continuing an earlier history gives the same state as running every migration, and does not modify it', () => {
  const counts = { resumed: 0, rerun: 0 };
  for (let seed = 0; seed < 60; seed++) {
    const random = createSeededRandom(seed);
    const sources = Array.from({ length: 10 }, (_, index) => createRandomSource(random, index));
    const earlier = foldSources(sources.slice(0, 6));
    const expectedEarlier = serialiseSession(earlier);
    if (seed % 3 === 0) sources[4] = createRandomSource(random, 4);
    const history = foldSources(sources, earlier);
    expect(serialiseSession(history), `seed ${seed}`).toBe(serialiseSession(foldSources(sources)));
    expect(serialiseSession(earlier), `seed ${seed}`).toBe(expectedEarlier);
    counts[history.warnings.some((warning) => earlier.warnings.includes(warning)) ? 'resumed' : 'rerun']++;
  }
  expect(counts).toEqual({ resumed: 40, rerun: 20 });
});
