import { createRange, formatJson, generateRepository } from './repository.js';

const TABLES = 100;
const TYPES = ['text', 'int NOT NULL DEFAULT 0', 'timestamptz DEFAULT now()', 'numeric(12,2)', 'jsonb', 'uuid'];

function createMigration(number) {
  const table = `t${number % TABLES}`;
  const columns = TYPES.map((type, index) => `  c${index} ${type}`).join(',\n');
  const sql =
    number < TABLES
      ? `CREATE TABLE ${table} (\n  id bigserial PRIMARY KEY,\n${columns}\n);\n`
      : `ALTER TABLE ${table} ADD COLUMN n${number} ${TYPES[number % TYPES.length]};\nCREATE INDEX ON ${table} (n${number});\nUPDATE ${table} SET c1 = 1;\n`;
  return [`db/V${number + 1}__change.sql`, sql];
}

/** 1,000 migrations of 100 captured tables, one commit each, and a change that adds one more. */
export function generateMigrations(directory) {
  const config = ['schema-gate.yml', 'cdc: [{ connector: connector.json, migrations: db/** }]\n'];
  const connector = ['connector.json', formatJson({ config: { 'topic.prefix': 'db' } })];
  const commits = createRange(1000).map((number) => [
    createMigration(number),
    ...(number === 0 ? [config, connector] : []),
  ]);
  generateRepository(directory, commits, [createMigration(1000)]);
}
