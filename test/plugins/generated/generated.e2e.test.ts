import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listFindings, runCli, runCliForReport } from '../../support/bundle.js';
import { startRegistry } from '../../support/registries/index.js';
import { createRepository, createTemporaryDirectory, writeFiles } from '../../support/repository.js';

const SCHEMA = 'users/build/generated/User.avsc';
const CLASS = 'users/src/main/kotlin/acme/User.kt';
const GLOB = '**/build/generated/**/*.avsc';
const SECRET = 'hunter2-do-not-print';

const createStringField = (name, rest = {}) => ({ name, type: 'string', ...rest });
const createAcmeRecord = (name, ...fields) => ({
  type: 'record',
  name,
  namespace: 'acme',
  fields: [createStringField('id'), ...fields],
});
const createUserRecord = (...fields) => createAcmeRecord('User', ...fields);
const createKotlinClass = (...names) =>
  `package acme\n\ndata class User(\n${['id', ...names].map((name) => `  val ${name}: String,\n`).join('')})\n`;

/** A repository whose build has just run, and the output of its base's build. */
function createBuiltRepository({ config = {}, files = {}, base = { [SCHEMA]: createUserRecord() } } = {}) {
  const repository = createRepository({
    '.gitignore': 'build/\nsecrets/\n',
    'schema-gate.yml': { mode: 'FULL', generated: [GLOB], ...config },
    [CLASS]: createKotlinClass(),
    ...files,
  });
  repository.write(base);
  const baseDir = writeFiles(createTemporaryDirectory(), base);
  const runCheck = (...args) => runCliForReport(repository.dir, ['check', ...args]);
  return { ...repository, baseDir, run: runCheck, check: (...args) => runCheck('--base-dir', baseDir, ...args) };
}

const BREAK = { [SCHEMA]: createUserRecord(createStringField('email')), [CLASS]: createKotlinClass('email') };
const ADDED = 'field-added-without-default acme.User.email';

describe('against the base build', () => {
  test('the same output is no change, and a safe change passes', async () => {
    const project = createBuiltRepository();
    expect((await project.check()).report).toMatchObject({ ok: true, subjects: [], findings: [] });
    project.write({ [SCHEMA]: createUserRecord(createStringField('email', { default: '' })) });
    expect((await project.check()).report).toMatchObject({
      findings: [],
      subjects: [{ name: 'acme.User', file: SCHEMA, status: 'changed', versionsChecked: 1 }],
    });
  });

  test('a break is shown at the field of the class, with no edit, and --fix writes nothing', async () => {
    const project = createBuiltRepository();
    project.write(BREAK);
    const before = project.read(SCHEMA);
    const { code, report } = await project.check('--fix');
    expect([code, listFindings(report), report.fixed]).toEqual([1, [ADDED], []]);
    expect(report.findings[0]).toMatchObject({ file: CLASS, line: 5, column: 7, against: ['base build'] });
    expect(report.findings[0].excerpt.text).toBe('  val email: String,');
    expect(report.findings[0].fix).toBeUndefined();
    expect(project.read(SCHEMA)).toBe(before);
  });

  test('a removed field is shown at the class, and a waiver covers it', async () => {
    const project = createBuiltRepository({ base: { [SCHEMA]: createUserRecord(createStringField('fax')) } });
    project.write({ [SCHEMA]: createUserRecord() });
    const [{ file, line, fingerprint }] = (await project.check()).report.findings;
    expect([file, line]).toEqual([CLASS, 3]);
    project.commit({
      'schema-gate.yml': { mode: 'FULL', generated: GLOB, waivers: [{ fingerprint, reason: 'Unused' }] },
    });
    expect((await project.check()).code).toBe(0);
  });

  test('with two classes that fit equally, or only an untracked one, the finding stays on the schema', async () => {
    const duplicatesRepository = createBuiltRepository({
      files: { 'users/src/main/kotlin/acme/Other.kt': createKotlinClass('email') },
    });
    duplicatesRepository.write(BREAK);
    const untracked = createBuiltRepository({ files: { [CLASS]: '' } });
    untracked.write({ [SCHEMA]: BREAK[SCHEMA], 'users/src/New.kt': BREAK[CLASS] });
    for (const project of [duplicatesRepository, untracked]) {
      const [finding] = (await project.check()).report.findings;
      expect([finding.file, finding.fix]).toEqual([SCHEMA, undefined]);
    }
  });

  test('a schema that the build no longer writes is removed', async () => {
    const login = 'users/build/generated/Login.avsc';
    const project = createBuiltRepository({
      base: { [SCHEMA]: createUserRecord(), [login]: createAcmeRecord('Login') },
    });
    project.write({ [login]: null });
    expect(listFindings((await project.check()).report)).toEqual(['subject-removed acme.Login']);
  });

  test('a transitive mode says that it had one version', async () => {
    const project = createBuiltRepository({ config: { mode: undefined } });
    project.write({ [SCHEMA]: createUserRecord(createStringField('email', { default: '' })) });
    const { code, report } = await project.check();
    expect([code, listFindings(report)]).toEqual([0, ['generated-history-limited generated']]);
  });

  test('committing the broken output does not make it new, and un-committing keeps its git history', async () => {
    const forced = createBuiltRepository();
    forced.write(BREAK);
    forced.git('add', '--force', SCHEMA);
    expect(listFindings((await forced.check()).report)).toEqual([ADDED]);

    const moved = createRepository({ [SCHEMA]: createUserRecord() });
    moved.git('rm', '--quiet', '--cached', SCHEMA);
    moved.write({ '.gitignore': 'build/\n', 'schema-gate.yml': { generated: GLOB }, ...BREAK });
    const baseDir = writeFiles(createTemporaryDirectory(), { [SCHEMA]: createUserRecord() });
    const { report } = await runCliForReport(moved.dir, ['check', '--base-dir', baseDir]);
    expect(listFindings(report)).toEqual([ADDED]);
    expect(report.findings[0].against).toEqual([moved.commits[0].slice(0, 7)]);
  });

  test('a base-dir inside the workspace is not treated as part of the change', async () => {
    const project = createBuiltRepository();
    project.write({
      ...BREAK,
      [`base/${SCHEMA}`]: createUserRecord(),
      'base/other/Login.avsc': createAcmeRecord('Login'),
    });
    const { report } = await project.run('--base-dir', 'base');
    expect([listFindings(report), report.subjects.map(({ file }) => file)]).toEqual([[ADDED], [SCHEMA]]);
  });

  test('a committed schema that embeds a generated type is checked with it', async () => {
    const project = createBuiltRepository({
      files: { 'users/Login.avsc': createAcmeRecord('Login', createStringField('user', { type: 'acme.User' })) },
    });
    project.write(BREAK);
    const { report } = await project.check();
    expect(report.findings).toMatchObject([{ path: 'acme.User.email', affects: ['acme.Login'] }]);
  });

  test('a config in a subdirectory, a path argument and --all include generated schemas', async () => {
    const project = createBuiltRepository({
      files: { 'users/schema-gate.yml': { mode: 'FULL', generated: 'build/generated' } },
    });
    expect((await project.check('--all')).report.subjects).toMatchObject([{ file: SCHEMA, status: 'unchanged' }]);
    project.write(BREAK);
    const args = ['check', 'build/generated/User.avsc', '--base-dir', project.baseDir];
    const { report } = await runCliForReport(join(project.dir, 'users'), args);
    expect(report.findings).toMatchObject([{ path: 'acme.User.email', file: CLASS }]);
  });

  test('a new glob that the base has no output for is a warning', async () => {
    const project = createBuiltRepository();
    project.write({
      'schema-gate.yml': { mode: 'FULL', generated: [GLOB, 'build/*.avsc'] },
      'build/Login.avsc': createAcmeRecord('Login'),
    });
    const { code, report } = await project.check();
    expect([code, listFindings(report)]).toEqual([0, ['generated-baseline-missing generated']]);
  });
});

describe('it cannot check', () => {
  const getFailureMessage = async (result) => {
    const { code, stderr } = await result;
    expect(code).toBe(2);
    return stderr;
  };

  test('with no baseline', async () => {
    expect(await getFailureMessage(createBuiltRepository().run())).toMatch(
      /no earlier versions.*registry-url.*base-dir/s,
    );
  });

  test('before the build has run, or when one glob of several matches nothing', async () => {
    expect(await getFailureMessage(createBuiltRepository({ base: {} }).check())).toMatch(
      /matches no file.*Run the build/s,
    );
    expect(
      await getFailureMessage(createBuiltRepository({ config: { generated: [GLOB, 'out/*.json'] } }).check()),
    ).toContain('"out/*.json"');
  });

  test("when the base's build has not run", async () => {
    expect(await getFailureMessage(createBuiltRepository().run('--base-dir', createTemporaryDirectory()))).toContain(
      'matches no schema in the base-dir',
    );
  });

  test('with a base-dir that is missing, is the work tree, or is one that the change could write', async () => {
    const project = createBuiltRepository({ files: { 'committed/notes.txt': '' } });
    symlinkSync(project.baseDir, join(project.dir, 'linked'));
    const causes = {
      missing: 'is not a directory',
      '.': 'work tree itself',
      committed: 'git tracks',
      linked: 'symbolic link',
    };
    for (const [directory, cause] of Object.entries(causes))
      expect(await getFailureMessage(project.run('--base-dir', directory))).toContain(cause);
  });
});

describe('the config of a pull request', () => {
  test('cannot read .git, a symlinked directory or anything outside the repository', async () => {
    const project = createBuiltRepository();
    const outside = writeFiles(createTemporaryDirectory(), { 'Outside.avsc': createAcmeRecord('Outside') });
    project.write({ '.git/Inside.avsc': createAcmeRecord('Inside') });
    symlinkSync(outside, join(project.dir, 'users/build/linked'));
    const sibling = `../${outside.split('/').at(-1)}/*.avsc`;
    for (const glob of ['.git/*.avsc', '**/Inside.avsc', 'users/build/linked/*.avsc', sibling, `${outside}/*.avsc`]) {
      project.write({ 'schema-gate.yml': { generated: [GLOB, glob] } });
      const { code, stderr } = await project.check();
      expect([code, stderr]).toEqual([2, expect.stringContaining('matches no file')]);
    }
  });

  test('cannot read a symlinked file', async () => {
    const project = createBuiltRepository();
    const outside = writeFiles(createTemporaryDirectory(), { 'Outside.avsc': createAcmeRecord('Outside') });
    symlinkSync(join(outside, 'Outside.avsc'), join(project.dir, 'users/build/generated/Link.avsc'));
    const { report } = await project.check();
    expect([listFindings(report), report.subjects]).toEqual([
      ['link-not-followed users/build/generated/Link.avsc'],
      [],
    ]);
  });

  test('cannot make findings quote an untracked non-schema file', async () => {
    const project = createBuiltRepository();
    const secrets = {
      'secrets/key.json': { type: 'service_account', private_key: SECRET },
      'secrets/cut.json': `{ "token": ${SECRET}`,
      'secrets/key.avsc': { password: SECRET },
      'secrets/key.proto': `token = ${SECRET}`,
      'secrets/key.schema.json': { password: SECRET },
      'secrets/key.schema.yaml': `password: [${SECRET}`,
      'secrets/.env': `TOKEN=${SECRET}`,
    };
    project.write({
      ...secrets,
      'schema-gate.yml': { mode: 'FULL', generated: ['**'], jsonSchemaPaths: ['secrets'], contracts: ['**'] },
      'a.schema.json': { anyOf: ['key.json', 'cut.json', '.env'].map((name) => ({ $ref: `secrets/${name}` })) },
    });
    const { stdout, stderr, report } = await project.check('--all');
    expect(stdout + stderr).not.toContain(SECRET);
    expect(report.skipped.map(({ file }) => file)).toEqual(['secrets/cut.json', 'secrets/key.json']);
    expect(listFindings(report)).toEqual(
      expect.arrayContaining(
        ['avsc', 'proto', 'schema.json'].map((ending) => expect.stringMatching(`^schema-invalid .*key(.${ending})?$`)),
      ),
    );
  });

  test.each([
    ['removes the key', undefined],
    ['changes the glob', ['users/build/generated/Login.avsc']],
    ['adds an exception', [GLOB, '!**/User.avsc']],
  ])('that %s is gate-loosened, and an error if that hides a break', async (_, generated) => {
    const project = createBuiltRepository({
      base: { [SCHEMA]: createUserRecord(), 'users/build/generated/Login.avsc': createAcmeRecord('Login') },
    });
    project.write({ 'schema-gate.yml': { mode: 'FULL', generated } });
    const loosened = { rule: 'gate-loosened', path: 'generated', message: expect.stringContaining(SCHEMA) };
    expect((await project.check()).report.findings).toMatchObject([{ ...loosened, severity: 'warning' }]);
    project.write(BREAK);
    expect((await project.check()).report.findings).toMatchObject([{ ...loosened, severity: 'error' }]);
  });

  test('that widens the glob is not a relaxation', async () => {
    const project = createBuiltRepository();
    project.write({ 'schema-gate.yml': { mode: 'FULL', generated: ['**/build/**'] } });
    expect((await project.check()).report.findings).toEqual([]);
  });
});

describe.each(['confluent', 'apicurio-v3', 'pulsar'])('against %s', (name) => {
  async function setUpPublished(config = {}) {
    const registry = await startRegistry(name, { level: 'FULL' });
    const project = createBuiltRepository({ config: { subjects: { 'acme.User': 'users-value' }, ...config } });
    const runPublish = () => runCli(project.dir, ['publish', '--registry-url', registry.url]);
    return { ...project, publish: runPublish, ask: (...args) => project.run('--registry-url', registry.url, ...args) };
  }

  test('a schema counts as changed until publish registers it, and a break is rejected', async () => {
    const project = await setUpPublished();
    expect((await project.ask()).report).toMatchObject({
      subjects: [{ status: 'added' }],
      findings: [{ rule: 'generated-baseline-missing', severity: 'warning', file: CLASS }],
    });
    const first = await project.publish();
    expect([first.code, first.stdout + first.stderr]).toEqual([0, expect.stringContaining('Registered 1 schema')]);
    const { report } = await project.ask();
    expect([report.subjects, report.findings, report.changedSchemaFiles]).toEqual([[], [], undefined]);

    project.write({ [SCHEMA]: createUserRecord(createStringField('nick', { default: '' })) });
    expect((await project.ask()).report).toMatchObject({
      findings: [],
      subjects: [{ status: 'changed', versionsChecked: 1 }],
    });
    expect((await project.publish()).code).toBe(0);
    expect((await project.ask()).report.subjects).toEqual([]);

    project.write(BREAK);
    expect((await project.ask()).report.findings).toMatchObject([{ path: 'acme.User.email', file: CLASS, line: 5 }]);
    expect((await project.publish()).code).toBe(1);
  });

  if (name !== 'confluent') return;

  test("the policy compares it with the registry's latest version", async () => {
    const project = await setUpPublished({ sharing: { keys: ['acme.User'] } });
    await project.publish();
    project.write({ [SCHEMA]: createUserRecord(createStringField('nick', { default: '' })) });
    expect(listFindings((await project.ask()).report)).toEqual(['key-changed acme.User']);
  });

  test('narrowing the glob does not hide a break', async () => {
    const project = await setUpPublished();
    await project.publish();
    project.write({ ...BREAK, 'schema-gate.yml': { mode: 'FULL', subjects: { 'acme.User': 'users-value' } } });
    expect((await project.ask()).report.findings).toMatchObject([{ rule: 'gate-loosened', severity: 'error' }]);
  });

  test('with a base-dir too, what the registry lacks is compared with the base build', async () => {
    const project = await setUpPublished();
    project.write(BREAK);
    const { report } = await project.ask('--base-dir', project.baseDir);
    expect(listFindings(report)).toEqual([ADDED, 'subject-not-registered acme.User']);
    expect(report.findings[1].message).toContain("the base's build");
  });
});
