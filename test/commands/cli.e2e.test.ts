import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { DIST, listFindings, ROOT, runCli, runCliForReport } from '../support/bundle.js';
import { CLEAN_ENV, createRepository, createTemporaryDirectory, writeFiles } from '../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepositoryWithCli,
  EMAIL_ADDED,
  ID,
} from '../support/schemas.js';

function createBreakingRepository(extra = {}) {
  const repository = createRepository({ ...buildUserFiles(), ...extra });
  repository.write(buildUserFiles(buildField('email')));
  return repository;
}

function expectFailure({ code, stdout, stderr }, ...phrases) {
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  for (const phrase of phrases) expect(stderr).toContain(phrase);
  expect(stderr).not.toMatch(/^\s+at |Unexpected failure/m);
}

describe('the command line', () => {
  it('prints its version and its commands', async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(await runCli(ROOT, ['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
    const help = await runCli(ROOT, ['--help']);
    expect(help.code).toBe(0);
    expect([...help.stdout.matchAll(/^ {2}([a-z]+) /gm)].map(([, name]) => name)).toEqual([
      'check',
      'compare',
      'diff',
      'replay',
      'init',
      'graph',
      'show',
      'explain',
      'publish',
      'drift',
      'pull',
      'help',
    ]);
  });

  it('shows a code frame, in colour only when requested', async () => {
    const { dir } = createBreakingRepository();
    const plain = await runCli(dir, ['check']);
    expect(plain.code).toBe(1);
    expect(plain.stdout).toContain('User.avsc:6:5  error  field-added-without-default');
    expect(plain.stdout).toMatch(/6 \|\s+\{"name": "email"/);
    expect(plain.stdout).not.toContain('\x1b[');
    expect((await runCli(dir, ['check'], { FORCE_COLOR: '1' })).stdout).toContain('\x1b[');
  });

  it('writes several reports from one run', async () => {
    const repository = createBreakingRepository();
    const { code, stdout } = await runCli(repository.dir, [
      'check',
      '--format',
      'sarif,junit',
      '--format',
      'markdown',
      '--output',
      'out/a.sarif',
      '--output',
      'out/a.xml',
    ]);
    expect(code).toBe(1);
    expect(JSON.parse(repository.read('out/a.sarif')).runs[0].results).toHaveLength(1);
    expect(repository.read('out/a.xml')).toContain('<failure');
    expect(stdout).toContain('field-added-without-default');
  });

  it.each([
    ['never', buildUserFiles(buildField('nick', 'string', { default: 'a' }), buildField('email')), 0],
    ['error', buildUserFiles(buildField('nick', 'string', { default: 'b' })), 0],
    ['warning', buildUserFiles(buildField('nick', 'string', { default: 'b' })), 1],
  ])('with --fail-on %s', async (level, files, code) => {
    const repository = createRepository(buildUserFiles(buildField('nick', 'string', { default: 'a' })));
    repository.write(files);
    const result = await runCliForReport(repository.dir, ['check', '--fail-on', level]);
    expect([result.code, result.report.findings.length]).toEqual([code, 1]);
  });

  it('narrows the check to paths, and to what embeds them', async () => {
    const createFiles = (...fields) => ({
      'a/A.avsc': buildRecordText('acme.A', ID, ...fields),
      'b/B.avsc': buildRecordText('acme.B', ID, ...fields),
    });
    const repository = createRepository({
      ...createFiles(),
      'c/C.avsc': buildRecordText('acme.C', buildField('a', 'A')),
    });
    repository.write(createFiles(buildField('x')));
    expect((await checkRepositoryWithCli(repository, 'a')).findings).toMatchObject([
      { path: 'acme.A.x', affects: ['acme.C'] },
    ]);
    expect(listFindings(await checkRepositoryWithCli({ dir: join(repository.dir, 'b') }, 'B.avsc'))).toEqual([
      'field-added-without-default acme.B.x',
    ]);
    expect((await checkRepositoryWithCli({ dir: join(repository.dir, 'b') })).findings.map(({ file }) => file)).toEqual(
      ['a/A.avsc', 'b/B.avsc'],
    );
  });

  it("resolves a config's globs relative to its directory", async () => {
    const createFiles = (...fields) => ({
      'app (1)/in/A.avsc': buildRecordText('acme.A', ID, ...fields),
      'app (1)/out/B.avsc': buildRecordText('acme.B', ID, ...fields),
      ...buildUserFiles(...fields),
    });
    const repository = createRepository({ ...createFiles(), 'app (1)/schema-gate.yml': 'exclude: [out]' });
    repository.write(createFiles(buildField('x')));
    expect(listFindings(await checkRepositoryWithCli({ dir: join(repository.dir, 'app (1)/in') }))).toEqual([
      'field-added-without-default acme.A.x',
    ]);
  });

  it('checks staged, untracked and not ignored files, before the first commit too', async () => {
    const repository = createRepository();
    repository.write({ ...buildUserFiles(), 'Staged.avsc': '{', '.gitignore': 'build\n', 'build/Bad.avsc': '{' });
    repository.git('add', 'Staged.avsc');
    const report = await checkRepositoryWithCli(repository);
    expect(listFindings(report)).toEqual(['schema-invalid Staged.avsc']);
    expect(report.subjects).toMatchObject([{ name: 'acme.User', status: 'added' }]);
  });

  it('skips test fixtures until the config says what to check', async () => {
    const createFixtureFiles = (...fields) => ({ 'src/test/User.avsc': buildUserFiles(...fields)['User.avsc'] });
    const repository = createRepository(createFixtureFiles());
    repository.write(createFixtureFiles(buildField('email')));
    expect(listFindings(await checkRepositoryWithCli(repository))).toEqual([]);
    repository.write({ 'schema-gate.yml': 'exclude: []' });
    expect(listFindings(await checkRepositoryWithCli(repository))).toEqual([EMAIL_ADDED]);
  });

  it("ignores the repository that a git hook's variables point at", async () => {
    const env = { GIT_DIR: join(createRepository({}).dir, '.git'), GIT_INDEX_FILE: 'elsewhere' };
    expect(listFindings((await runCliForReport(createBreakingRepository().dir, ['check'], env)).report)).toEqual([
      EMAIL_ADDED,
    ]);
  });

  it('explains a rule, and lists them', async () => {
    expect((await runCli(ROOT, ['explain', 'Shared-Entity'])).stdout).toMatch(
      /^shared-entity \(sharing, error by default\)[\s\S]*Example:[\s\S]*Remedy:/,
    );
    expect(await runCli(ROOT, ['explain'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('gate-loosened'),
    });
    expectFailure(await runCli(ROOT, ['explain', 'shared-entty']), 'Did you mean "shared-entity"?');
  });

  it('cannot load the GitHub libraries from the CLI or the library', () => {
    const importsOctokit = (entry) => {
      const files = new Set([join(DIST, entry)]);
      for (const file of files) {
        for (const [, chunk] of readFileSync(file, 'utf8').matchAll(/"(\.\/[\w/-]+-\w{8}\.js)"/g))
          files.add(join(dirname(file), chunk));
      }
      return [...files].some((file) => readFileSync(file, 'utf8').includes('octokit'));
    };
    expect(['action-child.js', 'cli-child.js', 'index.js'].map(importsOctokit)).toEqual([true, false, false]);
  });
});

describe('what cannot be checked', () => {
  it.each([
    [['check', '--base', 'mian'], 'Unknown ref "mian"', 'Did you mean "main"?'],
    [['check', '--base=--output=x'], 'Unknown ref', 'Give a branch'],
    [['check', '--mode', 'backwards'], 'Did you mean "BACKWARD"?', 'FULL_TRANSITIVE'],
    [['check', '--fail-on', 'info'], 'Unknown fail-on level', 'error, warning, never'],
    [['check', '--format', 'pdf'], 'Unknown format', 'sarif'],
    [['check', '--config', 'absent.yml'], 'absent.yml', 'Correct the path'],
    [['check', 'absent'], 'There is no "absent"', 'Give files'],
    [['check', '--output', 'User.avsc/report.json'], 'Cannot write', 'Give an output file'],
    [['check', '--nope'], "unknown option '--nope'", '--help'],
    [['chek'], "unknown command 'chek'", 'check'],
    [[], 'Usage:', 'check'],
  ])('%j', async (args, ...phrases) => {
    expectFailure(await runCli(createBreakingRepository().dir, args), ...phrases);
  });

  it('a bad config, even when no schema changed', async () => {
    const { dir } = createRepository({ 'schema-gate.yml': 'mode: FULL\nexlude: [x]\n' });
    expectFailure(await runCli(dir, ['check']), 'schema-gate.yml:2:1', 'Did you mean "exclude"?');
  });

  it('an unknown `history.since`', async () => {
    expectFailure(
      await runCli(createBreakingRepository({ 'schema-gate.yml': 'history: { since: --all }' }).dir, ['check']),
      'Unknown ref "--all" for `history.since`',
    );
  });

  it('no repository', async () => {
    expectFailure(await runCli(createTemporaryDirectory(), ['check']), 'not in a git repository', 'compare');
  });

  it('no git', async () => {
    expectFailure(
      await runCli(createBreakingRepository().dir, ['check'], { PATH: createTemporaryDirectory() }),
      'git is not installed',
    );
  });

  it('no default branch', async () => {
    const repository = createBreakingRepository();
    repository.git('branch', '--move', 'trunk');
    expectFailure(await runCli(repository.dir, ['check']), '--base');
  });
});

describe('compare', () => {
  const createVersionFiles = () =>
    writeFiles(createTemporaryDirectory(), {
      'v1.avsc': buildRecordText('acme.User', ID),
      'v2.avsc': buildRecordText('acme.User', ID, buildField('email', ['null', 'string'], { default: null })),
      'v3.avsc': buildRecordText('acme.User', ID, buildField('email', ['null', 'string'])),
    });
  const runCompare = async (cwd, ...args) => (await runCliForReport(cwd, ['compare', ...args])).report;

  it('checks the last file against all, or against the one before it', async () => {
    const cwd = createVersionFiles();
    expect((await runCompare(cwd, 'v1.avsc', 'v2.avsc', 'v3.avsc')).findings[0]).toMatchObject({
      path: 'acme.User.email',
      file: 'v3.avsc',
      against: ['v1.avsc'],
      fix: { edits: expect.any(Array) },
    });
    expect((await runCompare(cwd, 'v1.avsc', 'v2.avsc', 'v3.avsc', '--mode', 'FULL')).ok).toBe(true);
  });

  it("resolves other types in each file's directory", async () => {
    const createVersionDirectory = (name, ...fields) => ({
      [`${name}/User.avsc`]: buildRecordText('acme.User', buildField('home', 'Address')),
      [`${name}/Address.avsc`]: buildRecordText('acme.Address', ID, ...fields),
    });
    const cwd = writeFiles(createTemporaryDirectory(), {
      ...createVersionDirectory('old'),
      ...createVersionDirectory('new', buildField('zip')),
    });
    expect((await runCompare(cwd, 'old/User.avsc', 'new/User.avsc')).findings).toMatchObject([
      { path: 'acme.Address.zip', file: 'new/Address.avsc' },
    ]);
  });

  it('reads Avro from .json files and from files with no extension', async () => {
    const cwd = writeFiles(createVersionFiles(), {
      old: buildRecordText('acme.User', ID),
      'a.json': buildRecordText('acme.User', ID),
      'b.json': buildRecordText('acme.User', ID, buildField('email')),
    });
    expect(listFindings(await runCompare(cwd, 'old', 'v3.avsc'))).toEqual([EMAIL_ADDED]);
    expect(listFindings(await runCompare(cwd, 'a.json', 'b.json'))).toEqual([EMAIL_ADDED]);
  });

  it('reports an invalid new file, skips an invalid old one, and fails when none remains', async () => {
    const cwd = writeFiles(createVersionFiles(), { 'bad.avsc': '{ "type": "record", }' });
    expect(listFindings(await runCompare(cwd, 'v1.avsc', 'bad.avsc'))).toEqual(['schema-invalid bad.avsc']);
    expect(listFindings(await runCompare(cwd, 'v1.avsc', 'bad.avsc', 'v3.avsc'))).toEqual([
      EMAIL_ADDED,
      'old-version-skipped v3.avsc',
    ]);
    expectFailure(await runCli(cwd, ['compare', 'bad.avsc', 'v1.avsc']), 'bad.avsc', 'trailing comma');
  });

  it.each([
    [['v1.avsc'], 'at least two files'],
    [['v1.avsc', 'absent.avsc'], 'no such file'],
    [['a.proto', 'v1.avsc'], 'one format'],
  ])('rejects %j', async (args, phrase) => {
    expectFailure(
      await runCli(writeFiles(createVersionFiles(), { 'a.proto': 'syntax = "proto3";' }), ['compare', ...args]),
      phrase,
    );
  });
});

describe('the library', () => {
  it('returns the same report as the CLI, and rejects with a GateError', async () => {
    const { check, compare, GateError } = await import(pathToFileURL(join(DIST, 'index.js')).href);
    const repository = createBreakingRepository();
    expect(await check({ cwd: repository.dir, base: 'main', mode: 'FULL' })).toEqual(
      await checkRepositoryWithCli(repository, '--mode', 'FULL'),
    );
    const cwd = writeFiles(createTemporaryDirectory(), {
      'a.avsc': buildUserFiles()['User.avsc'],
      'b.avsc': buildUserFiles(buildOptionalField('name'))['User.avsc'],
    });
    expect(await compare([join(cwd, 'a.avsc'), join(cwd, 'b.avsc')], { mode: 'FULL' })).toMatchObject({
      version: 1,
      ok: true,
      findings: [],
    });
    await expect(check({ cwd: repository.dir, mode: 'SIDEWAYS' })).rejects.toBeInstanceOf(GateError);
  });
});

describe('the demo', () => {
  it('shows the breaks, then the same change passing', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, [join(ROOT, 'scripts/demo.js')], {
      env: { ...CLEAN_ENV, SCHEMA_GATE_DIST: DIST },
    });
    const [, breaking, mended] = stdout.split('===');
    const extractRules = (text) => [...text.matchAll(/^\S+:\d+:\d+ {2}\w+ {2}(\S+)/gm)].map(([, rule]) => rule).sort();
    expect(extractRules(breaking)).toEqual(['field-added-without-default', 'logical-type-changed', 'shared-entity']);
    expect(extractRules(mended)).toEqual([]);
    expect(mended).toContain('(exit code 0)');
  });
});
