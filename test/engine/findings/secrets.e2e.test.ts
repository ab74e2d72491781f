import { describe, expect, test } from 'vitest';
import { runCli } from '../../support/bundle.js';
import { buildConnectorJson, CAPTURED, checkChangeWithCli } from '../../support/cdc.js';
import { createProject } from '../../support/github-runner.js';
import { createRepository } from '../../support/repository.js';
import { buildField, buildRecordText } from '../../support/schemas.js';

const SECRET = 'Zq7hunter2';
const V2 = 'db/V2__change.sql';

const createConnectorFile = (config) => ({
  'connect/orders.json': JSON.stringify(JSON.parse(buildConnectorJson({ 'database.password': SECRET, ...config }))),
});

test('a one-line connector file is masked, and the carets stay under the property', async () => {
  const base = { ...CAPTURED, ...createConnectorFile({}) };
  const { stdout, findings } = await checkChangeWithCli([base], createConnectorFile({ 'topic.prefix': 'shop' }));
  expect(stdout).not.toContain(SECRET);
  const { text, start, end } = findings[0].excerpt;
  expect(text).toContain('"database.password":"**********"');
  expect(text.slice(start, end)).toBe('"topic.prefix"');
});

test('an excerpt that is clipped between a key and its value is masked', async () => {
  const padding = { 'database.hostname': 'h'.repeat(200), 'ssl.key.password': SECRET.repeat(5) };
  const base = { ...CAPTURED, ...createConnectorFile(padding) };
  const { findings } = await checkChangeWithCli(
    [base],
    createConnectorFile({ ...padding, 'decimal.handling.mode': 'x' }),
  );
  expect(findings[0].excerpt.text).toMatch(/^\*+","decimal/);
});

describe('a parse error', () => {
  test.each([
    ['JSON without quotes', { 'connect/orders.json': `{"database.password": ${SECRET}}` }],
    ['JSON without a colon', { 'connect/orders.json': `{"database.password" "${SECRET}"}` }],
    ['JSON without a closing quote', { 'connect/orders.json': `{"database.password": "${SECRET}}` }],
    ['SQL at the password', { [V2]: `ALTER TABLE orders PASSWORD '${SECRET}';` }],
    ['SQL without a closing quote', { [V2]: `CREATE ROLE app PASSWORD '${SECRET};\n` }],
    ['SQL with a quote left open before it', { [V2]: `SELECT "a;\nCREATE ROLE app PASSWORD '${SECRET}';\n` }],
    ['the config', { 'schema-gate.yml': `cdc:\n  - connector:\n      database.password: *${SECRET}\n` }],
  ])('in %s does not quote the secret', async (_, change) => {
    const { code, stdout, stderr } = await checkChangeWithCli([CAPTURED], change);
    expect(code).toBeGreaterThan(0);
    expect(stdout + stderr).toMatch(/Invalid|cannot parse/);
    expect(stdout + stderr).not.toContain(SECRET);
  });
});

describe('a fix on a line with a secret', () => {
  const toMigration = (constraint) =>
    `CREATE ROLE app PASSWORD '${SECRET}'; ALTER TABLE orders ADD code int${constraint};\n`;

  test('is masked in every format, and --fix keeps the secret', async () => {
    const repository = createRepository(CAPTURED);
    repository.write({ [V2]: toMigration(' NOT NULL') });
    const files = ['a.txt', 'a.json', 'a.md', 'a.sarif', 'a.xml', 'codequality.json'].map((name) => `.git/${name}`);
    await runCli(repository.dir, ['check', '--base', 'main', '--output', files.join()]);
    for (const file of files) expect(repository.read(file)).not.toContain(SECRET);
    expect(JSON.parse(repository.read('.git/a.json')).findings[0].fix.hunks).toMatchObject([
      { masked: true, after: toMigration('').trim().replace(SECRET, '**********') },
    ]);
    await runCli(repository.dir, ['check', '--base', 'main', '--fix']);
    expect(repository.read(V2)).toBe(toMigration(''));
  });

  test('is not suggested by the Action', async () => {
    const pull = (await createProject([CAPTURED])).open({ [V2]: toMigration(' NOT NULL') });
    const { code, stdout, summary, report } = await pull.run();
    expect([code, pull.comments.length, pull.reviewComments]).toEqual([1, 1, []]);
    expect(JSON.stringify([stdout, summary, report, pull.comments])).not.toContain(SECRET);
  });
});

test('a fix that restores a secret has no edits, and --fix writes the real value', async () => {
  const url = buildField('url', 'string', { doc: `From amqp://app:${SECRET}@broker` });
  const repository = createRepository({ 'User.avsc': buildRecordText('acme.User', buildField('id'), url) });
  repository.write({ 'User.avsc': buildRecordText('acme.User', buildField('id')) });
  const { stdout } = await runCli(repository.dir, ['check', '--base', 'main', '--format', 'json']);
  expect(stdout).not.toContain(SECRET);
  expect(JSON.parse(stdout).findings[0].fix.edits).toEqual([]);
  await runCli(repository.dir, ['check', '--base', 'main', '--fix']);
  expect(repository.read('User.avsc')).toContain(SECRET);
});

test('the credentials in the URL of a $ref are masked', async () => {
  const toSchema = (version) => ({
    'order.schema.json': {
      $schema: 'http://json-schema.org/draft-07/schema#',
      type: 'object',
      properties: { a: { $ref: `https://app:${SECRET}@schemas.example/${version}.json` } },
    },
  });
  const { stdout, findings } = await checkChangeWithCli([toSchema('a')], toSchema('b'));
  expect(findings).not.toEqual([]);
  expect(stdout).not.toContain(SECRET);
});

test('the credentials in removed enum values are masked', async () => {
  const toSchema = (...hosts) => ({
    'order.schema.json': {
      $schema: 'http://json-schema.org/draft-07/schema#',
      type: 'object',
      properties: { broker: { enum: hosts.map((host) => `amqp://app:${SECRET}@${host}`) } },
    },
  });
  const { stdout, findings } = await checkChangeWithCli([toSchema('a', 'b', 'c')], toSchema('a'));
  expect(findings).toHaveLength(2);
  expect(stdout).not.toContain(SECRET);
});
