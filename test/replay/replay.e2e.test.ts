import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { DIST, listFindings, runCli, runCliForReport } from '../support/bundle.js';
import { createRepository, createTemporaryDirectory, wrapRepository, writeFiles } from '../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  EMAIL_ADDED,
  ID,
  listErrors,
  shortenCommit,
} from '../support/schemas.js';

async function runReplay(dir, ...args) {
  const { report, code, stderr } = await runCliForReport(dir, ['replay', ...args]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return report;
}

const listVerdicts = async (dir, ...args) =>
  (await runReplay(dir, ...args)).commits.map(({ commit, ok }) => [commit, ok]);

/** A first version, a safe change, and a change that only `FORWARD` modes allow. */
function createThreeVersions() {
  const repository = createRepository(
    buildUserFiles(),
    buildUserFiles(buildOptionalField('nick')),
    buildUserFiles(buildOptionalField('nick'), buildField('email')),
  );
  const [root, safe, broken] = repository.commits;
  const verdicts = [
    [broken, false],
    [safe, true],
    [root, true],
  ];
  return { ...repository, verdicts };
}

function cloneOrigin(origin, ...flags) {
  const dir = createTemporaryDirectory();
  origin.git('config', 'uploadpack.allowFilter', 'true');
  origin.git('clone', '--quiet', ...flags, pathToFileURL(origin.dir).href, dir);
  return wrapRepository(dir);
}

/** Every file under `dir`, git's own included. */
const snapshotDirectory = (dir) =>
  Object.fromEntries(
    readdirSync(dir, { recursive: true })
      .filter((path) => statSync(join(dir, path)).isFile())
      .map((path) => [
        path,
        createHash('sha256')
          .update(readFileSync(join(dir, path)))
          .digest('hex'),
      ]),
  );

describe('replay', () => {
  it('gives each commit, newest first, the findings that check gives it, and exits 0', async () => {
    const repository = createThreeVersions();
    const [root, safe, broken] = repository.commits;
    const { findings } = await checkRepository(repository, '--base', safe);
    expect(listFindings({ findings })).toEqual([EMAIL_ADDED]);
    expect(await runReplay(repository.dir)).toEqual({
      version: 1,
      commits: [
        { commit: broken, ok: false, verdict: 'fail', findings },
        { commit: safe, ok: true, verdict: 'pass', findings: [] },
        { commit: root, ok: true, verdict: 'pass', findings: [] },
      ],
    });
  });

  it('prints a line per commit, and the failures by rule and by directory', async () => {
    const createOrderFiles = (...fields) => ({ 'orders/Order.avsc': buildRecordText('acme.Order', ID, ...fields) });
    const repository = createRepository(
      { ...buildUserFiles(), ...createOrderFiles() },
      createOrderFiles(buildField('a')),
      createOrderFiles(buildField('a'), buildField('b')),
    );
    repository.write(buildUserFiles(buildOptionalField('nick')));
    repository.git('commit', '--quiet', '--all', '--message', 'Add \x1b[2Ja nickname');
    const { code, stdout } = await runCli(repository.dir, ['replay']);
    expect(code).toBe(0);
    expect(stdout.match(/^(pass|FAIL) +\w+/gm)).toEqual([
      `pass  ${shortenCommit(repository.git('rev-parse', 'HEAD'))}`,
      `FAIL  ${shortenCommit(repository.commits[2])}`,
      `FAIL  ${shortenCommit(repository.commits[1])}`,
      `pass  ${shortenCommit(repository.commits[0])}`,
    ]);
    expect(stdout).toContain('Add \\u001b[2Ja nickname');
    expect(stdout).toContain('2 of 4 commits would have failed.');
    expect(stdout).toMatch(/^ {2}field-added-without-default +2 commits, 2 findings$/m);
    expect(stdout).toMatch(/^ {2}orders +2 commits, 2 findings$/m);
  });

  it('counts only the commits that change a schema', async () => {
    const createPageSchema = (properties) => ({
      type: 'object',
      $schema: 'http://json-schema.org/draft-07/schema#',
      properties,
    });
    const repository = createRepository(
      {
        ...buildUserFiles(),
        'page.json': createPageSchema({ url: { $ref: 'parts/url.json' } }),
        'parts/url.json': { type: 'string' },
      },
      { 'parts/url.json': { type: 'integer' } },
      { 'README.md': 'Words' },
      { 'User.avsc': `${buildUserFiles()['User.avsc']}\n` },
      { 'package.json': { name: 'shop' } },
      { 'app/src/test/Fixture.avsc': '{' },
      { 'schema-gate.yml': 'mode: FULL\n' },
      {},
    );
    const [root, part, , reformatted, , fixture] = repository.commits;
    const verdicts = [
      [fixture, true],
      [reformatted, true],
      [part, false],
      [root, true],
    ];
    expect(await listVerdicts(repository.dir)).toEqual(verdicts);
    expect(await listVerdicts(repository.dir, '--last', '2')).toEqual(verdicts.slice(0, 3));
    expect((await runCli(repository.dir, ['replay'])).stdout).toMatch(
      /not checked:\n +app\/src\/test\/Fixture.avsc: It is/,
    );
  });

  it('marks a commit whose only schema files were skipped, and does not count it as checked', async () => {
    const fixture = 'app/src/test/Fixture.avsc';
    const { dir } = createRepository(
      buildUserFiles(),
      { ...buildUserFiles(buildOptionalField('nick')), [fixture]: '{' },
      { [fixture]: '{{' },
    );
    const { commits } = await runReplay(dir);
    expect(commits.map(({ verdict, skipped }) => [verdict, skipped?.map(({ file }) => file)])).toEqual([
      ['skip', [fixture]],
      ['pass', [fixture]],
      ['pass', undefined],
    ]);
    const { stdout } = await runCli(dir, ['replay']);
    expect(stdout).toMatch(/^skip .* 1 file not checked\npass /);
    expect(stdout).toContain(
      '0 of 2 commits would have failed.\n1 commit changed only schema files that were skipped.',
    );
  });

  it('replays 30 commits by default', async () => {
    const versions = Array.from({ length: 32 }, (_, index) => buildUserFiles(buildOptionalField(`field${index}`)));
    const repository = createRepository(...versions);
    const { commits } = await runReplay(repository.dir);
    expect(commits.map(({ commit }) => commit)).toEqual(repository.commits.slice(2).reverse());
  });

  it('looks past a long run of commits that change other JSON', async () => {
    const releases = Array.from({ length: 55 }, (_, index) => ({ 'package.json': { version: `1.${index}.0` } }));
    const repository = createRepository(buildUserFiles(), ...releases, buildUserFiles(buildField('email')));
    expect(await listVerdicts(repository.dir)).toEqual([
      [repository.commits.at(-1), false],
      [repository.commits[0], true],
    ]);
    expect((await runCli(repository.dir, ['replay'])).stdout).toContain('would have passed 1 of 1 failure');
  });

  it('checks a merge against its first parent, and leaves out the drafts that it merges', async () => {
    const repository = createRepository(buildUserFiles());
    repository.git('switch', '--quiet', '--create', 'topic');
    repository.commit(buildUserFiles(buildField('draft')));
    repository.commit(buildUserFiles(buildField('email')));
    repository.git('switch', '--quiet', 'main');
    repository.commit({ 'README.md': 'Words' });
    repository.git('merge', '--quiet', '--no-ff', '--no-edit', 'topic');
    expect((await runReplay(repository.dir)).commits.map((commit) => [commit.commit, listErrors(commit)])).toEqual([
      [repository.git('rev-parse', 'HEAD'), [EMAIL_ADDED]],
      [repository.commits[0], []],
    ]);
  });

  it('checks a root commit as a change that adds everything', async () => {
    const repository = createRepository({ 'User.avsc': '{' });
    const { commits } = await runReplay(repository.dir);
    expect(commits).toMatchObject([{ ok: false, findings: [{ rule: 'schema-invalid' }] }]);
  });

  it('says so when no commit touches a schema', async () => {
    const repository = createRepository({ 'package.json': { name: 'shop' } });
    expect(await runReplay(repository.dir)).toEqual({ version: 1, commits: [] });
    expect(await runCli(repository.dir, ['replay'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('nothing to replay'),
    });
  });

  it('is in the library, with progress', async () => {
    const { replay, GateError } = await import(pathToFileURL(join(DIST, 'index.js')).href);
    const repository = createThreeVersions();
    const progress = [];
    const report = await replay({ cwd: repository.dir, last: 2, onProgress: (line) => progress.push(line) });
    expect(report).toEqual(await runReplay(repository.dir, '--last', '2'));
    expect(progress).toContain(`Replaying ${shortenCommit(repository.commits[1])} (2 of at most 2)`);
    await expect(replay({ cwd: repository.dir, last: 1.5 })).rejects.toBeInstanceOf(GateError);
  });
});

describe('the current config', () => {
  const markAllPassed = (verdicts) => verdicts.map(([commit]) => [commit, true]);

  it("is the work tree's, even uncommitted", async () => {
    const repository = createThreeVersions();
    repository.write({ 'schema-gate.yml': 'mode: FORWARD\n' });
    expect(await listVerdicts(repository.dir)).toEqual(markAllPassed(repository.verdicts));
    expect(await listVerdicts(repository.dir, '--mode', 'full')).toEqual(repository.verdicts);
  });

  it('is the file that --config names, inside the repository or outside it', async () => {
    const repository = createThreeVersions();
    repository.write({ 'trial.yml': 'mode: FORWARD\n' });
    const outside = writeFiles(createTemporaryDirectory(), { 'gate.yml': 'mode: FORWARD\n' });
    for (const path of ['trial.yml', join(outside, 'gate.yml')])
      expect(await listVerdicts(repository.dir, '--config', path)).toEqual(markAllPassed(repository.verdicts));
  });

  it("replaces a commit's config, even if that is invalid, more permissive or edited by the commit", async () => {
    const repository = createRepository(
      { ...buildUserFiles(), 'schema-gate.yml': 'mode: [' },
      { ...buildUserFiles(buildField('email')), 'schema-gate.yml': 'mode: NONE\n' },
    );
    repository.write({ 'schema-gate.yml': null });
    expect((await runReplay(repository.dir)).commits.map(listFindings)).toEqual([[EMAIL_ADDED], []]);
    repository.write({ 'schema-gate.yml': 'mode: NONE\n' });
    expect((await runReplay(repository.dir)).commits.map(listFindings)).toEqual([[], []]);
  });

  it('is the nearest one in a subdirectory, and covers only that directory', async () => {
    const createOrderFiles = (...fields) => ({ 'orders/Order.avsc': buildRecordText('acme.Order', ID, ...fields) });
    const repository = createRepository(
      createOrderFiles(),
      buildUserFiles(),
      createOrderFiles(buildField('total')),
      buildUserFiles(buildField('email')),
    );
    const directory = join(repository.dir, 'orders');
    expect(await listVerdicts(directory)).toEqual(await listVerdicts(repository.dir));
    repository.write({ 'orders/schema-gate.yml': 'mode: FORWARD\n' });
    expect(await listVerdicts(directory)).toEqual([
      [repository.commits[2], true],
      [repository.commits[0], true],
    ]);
  });

  it("is HEAD's in a bare clone", async () => {
    const origin = createThreeVersions();
    expect(await listVerdicts(cloneOrigin(origin, '--bare').dir)).toEqual(origin.verdicts);
    origin.commit({ 'schema-gate.yml': 'mode: FORWARD\n' });
    expect(await listVerdicts(cloneOrigin(origin, '--bare').dir)).toEqual(markAllPassed(origin.verdicts));
  });
});

describe('the clone', () => {
  it('is unchanged, and its uncommitted schemas are ignored', async () => {
    const repository = createThreeVersions();
    repository.write({ 'User.avsc': '{', 'Staged.avsc': '{', 'Untracked.avsc': '{' });
    repository.git('add', 'Staged.avsc');
    const before = snapshotDirectory(repository.dir);
    expect(await listVerdicts(repository.dir)).toEqual(repository.verdicts);
    expect((await runCli(repository.dir, ['replay'])).code).toBe(0);
    expect(snapshotDirectory(repository.dir)).toEqual(before);
  });

  it.each(['--depth=1', '--filter=blob:none', '--filter=tree:0'])(
    'made with %s is replayed in full, and stays as it was',
    async (flag) => {
      const origin = createThreeVersions();
      const clone = cloneOrigin(origin, flag);
      const before = snapshotDirectory(clone.dir);
      expect(await listVerdicts(clone.dir)).toEqual(origin.verdicts);
      expect(snapshotDirectory(clone.dir)).toEqual(before);
    },
  );

  it('is replayed as far as it reaches when it is shallow and has no remote', async () => {
    const origin = createThreeVersions();
    const clone = cloneOrigin(origin, '--depth=2');
    clone.git('remote', 'remove', 'origin');
    expect(await runReplay(clone.dir)).toMatchObject({
      commits: [{ commit: origin.commits[2], ok: false }],
      incomplete: expect.stringContaining(`shallow and ends at ${shortenCommit(origin.commits[1])}`),
    });
    expect((await runCli(clone.dir, ['replay'])).stdout).toContain('Older commits were not replayed.');
  });
});

describe('replay exits 2', () => {
  const createExpectedFailure = (text) => ({ code: 2, stdout: '', stderr: expect.stringContaining(text) });

  it.each(['0', '-3', '2.5', 'ten', '', '1e3'])('on --last %j', async (count) => {
    expect(await runCli(createRepository(buildUserFiles()).dir, ['replay', `--last=${count}`])).toEqual(
      createExpectedFailure('whole number'),
    );
  });

  it('on a format, a mode or a config that it cannot use', async () => {
    const { dir, write } = createRepository(buildUserFiles());
    expect(await runCli(dir, ['replay', '--format', 'sarif'])).toEqual(createExpectedFailure('text, json'));
    expect(await runCli(dir, ['replay', '--mode', 'FULLY'])).toEqual(createExpectedFailure('FULLY'));
    expect(await runCli(dir, ['replay', '--config', 'absent.yml'])).toEqual(createExpectedFailure('absent.yml'));
    write({ 'schema-gate.yml': 'mood: FULL\n' });
    expect(await runCli(dir, ['replay'])).toEqual(createExpectedFailure('Unknown key "mood"'));
  });

  it('with no repository, no commit, or no reachable parent', async () => {
    expect(await runCli(createTemporaryDirectory(), ['replay'])).toEqual(
      createExpectedFailure('not in a git repository'),
    );
    expect(await runCli(createRepository().dir, ['replay'])).toEqual(createExpectedFailure('no commit'));
    const clone = cloneOrigin(createThreeVersions(), '--depth=1');
    clone.git('remote', 'remove', 'origin');
    expect(await runCli(clone.dir, ['replay'])).toEqual(createExpectedFailure('shallow'));
  });
});
