/** A type, a value of it, and the defaults to try. */
const TYPES = [
  ['smallint', '1', ['-3', "'7'", '0::smallint']],
  ['int', '1', ['5', '0::int', '(1 + 1)', "nextval('s')", '(random() * 10)']],
  ['bigint', '1', ['9000000000', '0::bigint', "'1'::bigint", '(extract(epoch from now()) * 1000)']],
  ['real', '1', ['1.5', '0', '-0.25']],
  ['float8', '1', ['1e3', 'random()', '0::float8', "'2.5'"]],
  ['numeric(12,3)', '1', ['0', '-1.5', '0.0', '0::numeric', "'12.25'", '300']],
  ['numeric', '1', ['0', '1.50']],
  ['money', '1', ['0']],
  ['boolean', 'true', ['false', "'yes'", '(1 = 1)', 'true::boolean']],
  [
    'text',
    "'a'",
    [
      "''",
      "'it''s'",
      "'é'::text",
      "'a' || 'b'",
      'md5(random()::text)',
      '5',
      'gen_random_uuid()::text',
      "left('ab', 1)",
      "coalesce('a', 'b')",
    ],
  ],
  ['varchar(40)', "'a'", ["'x'", "'x'::varchar", 'NULL', 'CURRENT_USER']],
  ['char(3)', "'a'", ["'x'"]],
  ['uuid', 'gen_random_uuid()', ['gen_random_uuid()', "'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'"]],
  ['json', "'{}'", ['\'{"b":1,  "a":2}\'']],
  ['jsonb', "'{}'", ['\'{"bb":1.50,"c":[1,null,"x"]}\'', "'[]'::jsonb", 'jsonb_build_array()']],
  ['bytea', "'a'", ["'a'"]],
  ['bit(1)', "B'1'", ["B'0'"]],
  ['bit(12)', "B'000000000001'", ["B'100000000011'", "B'000000000000'"]],
  ['varbit(9)', "B'11'", ["B'101'"]],
  ['date', "'2020-01-01'", ["'1969-07-20'", 'CURRENT_DATE', 'now()::date', '(CURRENT_DATE + 1)', "'epoch'"]],
  ['time', "'01:00'", ["'13:14:15.25'", 'LOCALTIME', "'08:00'"]],
  ['time(2)', "'01:00'", ["'13:14:15'"]],
  ['timetz', "'01:00+00'", ["'01:00+00'"]],
  [
    'timestamp',
    'now()',
    ["'2021-02-03T04:05:06.789'", 'now()', "(CURRENT_TIMESTAMP AT TIME ZONE 'utc')", "'2000-01-01'::date"],
  ],
  ['timestamp(3)', 'now()', ['CURRENT_TIMESTAMP', "'2021-02-03 04:05'"]],
  [
    'timestamptz',
    'now()',
    [
      "'2021-02-03 04:05:06+02'",
      "(now() + interval '1 day')",
      "(CURRENT_TIMESTAMP + interval '1 day')",
      'clock_timestamp()',
      "'infinity'",
    ],
  ],
  ['timestamptz(3)', 'now()', ['now()', "'2021-02-03'"]],
  ['timestamptz(0)', 'now()', ['now()']],
  [
    'interval',
    "'1 day'",
    ["'1 year 2 months 3 days 04:05:06'", "'90 minutes'", "'0'", "'2 weeks'", 'make_interval(1)'],
  ],
  ['inet', "'10.0.0.1'", ["'10.0.0.1'"]],
  ['citext', "'a'", ["'a'"]],
  ['hstore', "'a=>b'", ["''"]],
  ['tsvector', "'a'", []],
  ['point', "'(1,2)'", []],
  ['circle', "'<(1,2),3>'", []],
  ['pg_lsn', "'0/0'", []],
  ['mood', "'ok'", ["'ok'", "'sad'::mood"]],
  ['other."Level"', "'low'", ["'low'"]],
  ['price', '1', ['2']],
  ['required', "'a'", ["'b'"]],
  ['mood[]', "'{ok}'", ["'{}'"]],
  ['text[]', "'{a}'", ["'{}'"]],
  ['numeric(5,1)[]', "'{1}'", []],
  ['timestamp(3)[]', "'{2020-01-01}'", []],
  ['time(3)[]', "'{01:00}'", []],
  ['interval[]', "'{1 day}'", []],
];

export const SET_UP = `CREATE EXTENSION citext; CREATE EXTENSION hstore; CREATE SEQUENCE s; CREATE SCHEMA other;
CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE TYPE other."Level" AS ENUM ('low', 'high');
CREATE DOMAIN price AS numeric(8,2); CREATE DOMAIN required AS varchar(5) NOT NULL;
CREATE TABLE t0 (id int PRIMARY KEY, code text NOT NULL, n bigserial);`;

/** Migrations of one table, each with an INSERT that the table then accepts. The same seed gives the same ones. */
export function generateRandomMigrations(seed, count) {
  let state = seed;
  const randomInt = (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  const pickItem = (items) => items[randomInt(items.length)];
  const columns = new Map();
  let [table, key, serial] = ['t0', 't0_pkey', 0];
  const createColumnName = () => pickItem([`c${++serial}`, `"Col${serial}"`]);
  const addColumn = () => {
    const [name, type] = [createColumnName(), pickItem(TYPES)];
    columns.set(name, type);
    const value = type[2].length > 0 && randomInt(5) > 0 ? ` DEFAULT ${pickItem(type[2])}` : '';
    return `ADD COLUMN ${name} ${type[0]}${pickItem(['', ' NOT NULL'])}${value}`;
  };
  const edits = [
    (name) => `ALTER ${name} ${pickItem(['SET', 'DROP'])} NOT NULL`,
    (name) =>
      `ALTER ${name} ${columns.get(name)[2].length > 0 ? `SET DEFAULT ${pickItem(columns.get(name)[2])}` : 'DROP DEFAULT'}`,
    (name) => columns.delete(name) && `DROP COLUMN ${name}`,
    (name) => {
      const type = pickItem(TYPES);
      columns.set(name, type);
      return `ALTER ${name} TYPE ${type[0]} USING ${type[1]}, ALTER ${name} DROP DEFAULT`;
    },
    (name) => {
      const renamed = createColumnName();
      columns.set(renamed, columns.get(name)).delete(name);
      return `RENAME ${name} TO ${renamed}`;
    },
    () => {
      const dropped = key;
      key = `k${++serial}`;
      return `DROP CONSTRAINT ${dropped}, ADD CONSTRAINT ${key} ${pickItem(['PRIMARY KEY (code, id)', 'UNIQUE (n)', 'PRIMARY KEY (id)', 'CHECK (id > 0)'])}`;
    },
    () => {
      table = `t${++serial}`;
      return `RENAME TO ${table}`;
    },
  ];
  return Array.from({ length: count }, () => {
    // An empty table accepts any change, and TRUNCATE sends no record.
    const additions = `TRUNCATE ${table}; ALTER TABLE ${table} ${Array.from({ length: 6 }, addColumn).join(', ')};`;
    const edit = `ALTER TABLE ${table} ${pickItem(edits)(pickItem([...columns.keys()]))};`;
    const values = [...columns.values()].map((type) => type[1]);
    return {
      sql: `${additions}\n${randomInt(3) > 0 ? edit : `DO $$ BEGIN ${edit} END $$;`}`,
      insert: `INSERT INTO ${table} (id, code, ${[...columns.keys()].join(', ')}) VALUES (1, 'a', ${values.join(', ')});`,
    };
  });
}
