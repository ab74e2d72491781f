// Checks the derived schemas against those that Debezium streamed, and the verdicts against Java's.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

const ROLES = ['key', 'value'];
const VERDICTS = {
  backward: ['value', 'backward'],
  forward: ['value', 'forward'],
  keyBackward: ['key', 'backward'],
  keyForward: ['key', 'forward'],
};

export async function run({ shared, library, scratch }) {
  const lines = readFileSync(join(shared, 'debezium', 'postgres.jsonl'), 'utf8').split('\n');
  const rows = lines.filter(Boolean).map((line) => JSON.parse(line));
  const failures = [];
  for (const row of rows) {
    const mismatches = await findMismatches(row, library, join(scratch, row.name));
    if (mismatches.length > 0) failures.push(`${row.name}: ${mismatches.join('; ')}`);
  }
  const summary = `${rows.length - failures.length} of ${rows.length} cases have Debezium's schemas and Java's verdicts`;
  return [{ name: 'Debezium', ok: rows.length > 0 && failures.length === 0, summary, failures }];
}

async function findMismatches(row, library, cwd) {
  mkdirSync(join(cwd, 'db'), { recursive: true });
  const runGit = (...args) =>
    execFileSync('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], { cwd, stdio: 'pipe' });
  writeFileSync(join(cwd, 'schema-gate.yml'), 'cdc: [{ connector: connector.json, migrations: db/** }]');
  writeFileSync(join(cwd, 'connector.json'), JSON.stringify({ config: { 'topic.prefix': 'db', ...row.config } }));
  writeFileSync(join(cwd, 'db/V1__before.sql'), row.migrations[0]);
  runGit('init', '--initial-branch=main');
  runGit('add', '--all');
  runGit('commit', '--message', 'Before');
  const before = await findSchemaMismatches('before', row, library, cwd);
  writeFileSync(join(cwd, 'db/V2__after.sql'), row.migrations[1]);
  const { findings } = await library.check({ cwd, base: 'main', all: Boolean(row.before.error) });
  return [
    ...before,
    ...(await findSchemaMismatches('after', row, library, cwd)),
    ...findVerdictMismatches(row, findings),
  ];
}

async function findSchemaMismatches(revision, row, library, cwd) {
  if (row[revision].error) return [];
  const mismatches = [];
  for (const role of ROLES) {
    const derivedSchema = await library.show(`${row[revision].topic}-${role}`, { cwd }).then(JSON.parse, () => null);
    const accepted = [row[revision], row[`${revision}Snapshot`]].filter(Boolean).map((record) => record[role] ?? null);
    if (!accepted.some((schema) => isDeepStrictEqual(schema, derivedSchema)))
      mismatches.push(`another ${role} ${revision}`);
  }
  return mismatches;
}

function findVerdictMismatches(row, findings) {
  const isInvalid = findings.some(({ rule, severity }) => rule === 'schema-invalid' && severity === 'error');
  if (isInvalid !== Boolean(row.after.error)) return [isInvalid ? 'an error' : 'no error'];
  const hasBreak = (role, direction) =>
    findings.some(
      ({ category, subject, directions }) =>
        category === 'compatibility' &&
        subject.endsWith('.Key') === (role === 'key') &&
        directions?.includes(direction),
    );
  return Object.entries(VERDICTS)
    .filter(([name, [role, direction]]) => typeof row[name] === 'boolean' && row[name] === hasBreak(role, direction))
    .map(([name]) => `Java says that ${name} is ${row[name]}`);
}
