import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { listFindings, runCli } from '../support/bundle.js';
import { serveRepositories } from '../support/git-server.js';
import { TOKEN } from '../support/github.js';
import {
  buildFieldText,
  buildUserFiles,
  checkOut,
  createProject,
  getRepositoryUrl,
  NO_COMMIT,
  USER,
} from '../support/github-runner.js';
import { createTemporaryDirectory, wrapRepository, writeFiles } from '../support/repository.js';

const EMAIL = buildFieldText('email');
const OPTIONAL_EMAIL = buildFieldText('email', 'string', ', "default": ""');
const FAILED = [1, ['field-added-without-default acme.users.User.email']];
const PASSED = [0, []];
const getOutcome = ({ code, report, annotations }) => [code, report ? listFindings(report) : annotations];
const listWarnings = ({ annotations }) => annotations.filter(({ name }) => name === 'warning').map((it) => it.message);

/** Serves the project as a private repository, beside any forks. */
async function hostProject(project, forks = {}) {
  const server = await serveRepositories({ 'acme/shop': project.origin, ...forks }, TOKEN);
  return {
    ...server,
    env: { GITHUB_SERVER_URL: server.origin },
    checkOut: (commit, { from = 'acme/shop', ...options } = {}) =>
      checkOut(`${server.origin}/${from}`, commit, { header: server.header, ...options }),
  };
}

test('a later step can still fetch the whole history, and read it without the remote', async () => {
  const project = await createProject([buildUserFiles(), buildUserFiles(OPTIONAL_EMAIL)]);
  const { clone, ...run } = await project.open(buildUserFiles(EMAIL)).run();
  expect(getOutcome(run)).toEqual(FAILED);
  clone.git('fetch', '--quiet', '--unshallow');
  clone.git('remote', 'remove', 'origin');
  expect(clone.git('show', `${project.origin.commits[0]}:${USER}`)).toContain('userId');
});

describe('a test merge of an earlier push', () => {
  async function createStaleEvent(first, second) {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(first);
    const { sha } = pull.event();
    pull.push(second);
    return { project, event: { ...pull.event(), sha } };
  }

  test('does not hide a break in the head, even under a commit that an earlier step made', async () => {
    const { project, event } = await createStaleEvent({ 'README.md': 'Hello' }, buildUserFiles(EMAIL));
    for (const options of [{}, { inputs: { base: 'main' } }, { prepare: (clone) => clone.commit({ 'a.txt': 'a' }) }]) {
      const run = await project.run(event, options);
      expect(getOutcome(run)).toEqual(FAILED);
      expect(listWarnings(run)).toEqual([expect.stringContaining("is not of this pull request's head")]);
    }
  });

  test('does not fail a head that has fixed the break', async () => {
    const { project, event } = await createStaleEvent(buildUserFiles(EMAIL), buildUserFiles(OPTIONAL_EMAIL));
    expect(getOutcome(await project.run(event))).toEqual(PASSED);
  });
});

describe('a default branch whose tip merges the head of a pull request into a release branch', () => {
  /** Main had the field already, so the merge changed no schema there. */
  async function setUpBackport() {
    const project = await createProject([buildUserFiles()]);
    project.origin.git('branch', 'release');
    const pull = project.open(buildUserFiles(EMAIL), { into: 'release' });
    project.push('main', { ...buildUserFiles(EMAIL), 'users/Broken.avsc': '{' });
    project.origin.git('merge', '--quiet', '--no-ff', '--message', 'Merge', 'change-1');
    return { project, pull, tip: project.origin.git('rev-parse', 'main') };
  }

  test('is not treated as the test merge under pull_request_target', async () => {
    const { project, pull } = await setUpBackport();
    expect(getOutcome(await project.run(pull.targetEvent()))).toEqual(FAILED);
  });

  test('is not treated as the change when `ref` names it, or when another run is reported on', async () => {
    const { project, pull, tip } = await setUpBackport();
    const clone = await checkOut(getRepositoryUrl(project.origin), tip, { branch: 'main' });
    expect(getOutcome(await pull.run({ clone }))).toEqual(FAILED);
    const { head, base } = pull.describe();
    const payload = { workflow_run: { head_sha: head.sha, pull_requests: [{ base }] } };
    expect(getOutcome(await project.run({ name: 'workflow_run', ref: 'refs/heads/main', sha: tip, payload }))).toEqual(
      FAILED,
    );
  });

  test('leaves a real test merge in use under pull_request_target', async () => {
    const { project, pull } = await setUpBackport();
    pull.push(buildUserFiles());
    project.push('release', { 'README.md': 'Hello' });
    const generateSchema = (clone) => clone.write(buildUserFiles(EMAIL));
    const run = await project.run(pull.targetEvent(), { checkout: pull.event().sha, prepare: generateSchema });
    expect(getOutcome(run)).toEqual(FAILED);
  });
});

describe('a workspace that an earlier job used', () => {
  const REMOVED = [1, [expect.stringMatching(/^field-removed.* acme\.users\.User\.email$/)]];

  /** The topic branch removes a field that main gained after the earlier job. */
  async function setUpReusedWorkspace(depth) {
    const project = await createProject([buildUserFiles()]);
    const url = getRepositoryUrl(project.origin);
    const { dir } = await checkOut(url, project.origin.commits[0], { branch: 'main', depth });
    project.push('main', buildUserFiles(EMAIL), { 'README.md': 'Hello' });
    project.origin.git('branch', 'topic');
    const event = { ...project.push('topic', buildUserFiles()), payload: { before: NO_COMMIT } };
    project.origin.git('checkout', '--quiet', 'main');
    const clone = await checkOut(url, event.sha, { dir, branch: 'topic' });
    return { project, clone, event };
  }

  test.each([1, 0])("has a stale origin/main, which a new branch's push ignores (depth %i)", async (depth) => {
    const { project, clone, event } = await setUpReusedWorkspace(depth);
    expect(getOutcome(await project.run(event, { clone }))).toEqual(REMOVED);
    const withoutDefaultBranch = { ...event, name: 'schedule', payload: { repository: undefined } };
    expect(getOutcome(await project.run(withoutDefaultBranch, { clone }))).toEqual(REMOVED);
  });

  test.each(['main', 'origin/main', 'refs/remotes/origin/main', 'origin/main~1', 'stable'])(
    'takes `base: %s` from the remote',
    async (base) => {
      const { project, clone, event } = await setUpReusedWorkspace(1);
      clone.git('tag', 'stable', 'origin/main');
      project.origin.git('tag', '--annotate', '--message', 'Moved', 'stable', 'main');
      expect(getOutcome(await project.run(event, { clone, inputs: { base } }))).toEqual(REMOVED);
    },
  );

  test('takes the tags of `history.tags` from the remote', async () => {
    const config = { 'schema-gate.yml': 'history: { tags: "v*" }' };
    const project = await createProject([
      { ...buildUserFiles(), ...config },
      buildUserFiles(OPTIONAL_EMAIL),
      { 'README.md': 'Hello' },
    ]);
    const event = project.open(buildUserFiles(EMAIL)).event();
    const clone = await checkOut(getRepositoryUrl(project.origin), event.sha, { depth: 0 });
    for (const { git } of [project.origin, clone]) git('tag', 'v2', project.origin.commits[1]);
    project.origin.git('tag', 'v1', project.origin.commits[0]);
    expect(getOutcome(await project.run(event, { clone }))).toEqual(FAILED);
    project.origin.git('tag', '--delete', 'v1');
    clone.git('tag', 'v1', project.origin.commits[0]);
    expect((await project.run(event, { clone })).code).toBe(0);
  });

  test('does not resolve a deleted branch, but finds one that an earlier step created', async () => {
    const { project, clone, event } = await setUpReusedWorkspace(1);
    clone.git('update-ref', 'refs/remotes/origin/deleted', 'origin/main');
    clone.git('branch', 'made-here', 'origin/main');
    const getExitCode = async (base) => (await project.run(event, { clone, inputs: { base } })).code;
    expect([await getExitCode('deleted'), await getExitCode('origin/deleted'), await getExitCode('made-here')]).toEqual(
      [2, 2, 0],
    );
  });

  test("uses the clone's branch, with a warning, when the remote is unreachable", async () => {
    const project = await createProject([buildUserFiles()]);
    const event = project.open(buildUserFiles(EMAIL)).event();
    const clone = await checkOut(getRepositoryUrl(project.origin), event.sha, { depth: 0 });
    clone.git('remote', 'set-url', 'origin', join(clone.dir, 'gone'));
    const run = await project.run(event, { clone, inputs: { base: 'main' } });
    expect(getOutcome(run)).toEqual(FAILED);
    expect(listWarnings(run)).toEqual([expect.stringContaining('may be out of date')]);
  });
});

describe("a checkout of a pull request's fork", () => {
  /** The fork's own main already has the first commit of the pull request, which is the one that breaks. */
  async function setUpFork(options) {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL), { from: 'ann/shop' });
    pull.push({ 'README.md': 'Hello' });
    const fork = wrapRepository(createTemporaryDirectory());
    fork.git('init', '--quiet', '--initial-branch=unborn');
    fork.git('fetch', '--quiet', project.origin.dir, 'change-1:change-1');
    fork.git('branch', 'main', 'change-1~1');
    project.push('main', { 'NEWS.md': 'Not in the fork' });
    const server = await hostProject(project, { 'ann/shop': fork });
    const clone = await server.checkOut(pull.describe().head.sha, { from: 'ann/shop', branch: 'change-1', ...options });
    return { project, pull, clone, env: server.env };
  }

  test.each([{ depth: 1 }, { depth: 0 }, { filter: 'tree:0' }])(
    'is compared with its base branch (%j)',
    async (options) => {
      const { project, pull, clone, env } = await setUpFork(options);
      expect(getOutcome(await pull.run({ clone, env }))).toEqual(FAILED);
      expect(getOutcome(await pull.run({ clone, env, inputs: { base: 'origin/main' } }))).toEqual(FAILED);
      expect(getOutcome(await project.run(pull.targetEvent(), { clone, env }))).toEqual(FAILED);
    },
  );

  test("is never compared with the fork's branch, even when the base repository is unreachable", async () => {
    const { pull, clone, env } = await setUpFork({ depth: 0 });
    const unreachable = { clone, env: { ...env, GITHUB_REPOSITORY: 'acme/gone' } };
    expect(getOutcome(await pull.run({ ...unreachable, inputs: { comment: 'false' } }))).toEqual(FAILED);
    expect((await pull.run({ ...unreachable, inputs: { comment: 'false', base: 'main' } })).code).toBe(2);
  });

  test('gets its fixes written', async () => {
    const { pull, clone, env } = await setUpFork({});
    expect(getOutcome(await pull.run({ clone, env, inputs: { fix: 'true' } }))).toEqual(FAILED);
    expect(clone.read(USER)).toContain('"default"');
  });
});

describe('a workspace that another user owns', () => {
  async function setUpForeignWorkspace(directory = '.') {
    const project = await createProject([buildUserFiles(), buildUserFiles(OPTIONAL_EMAIL)]);
    const event = project.open(buildUserFiles(EMAIL)).event();
    const server = await hostProject(project);
    const workspace = createTemporaryDirectory();
    const dir = join(workspace, directory);
    mkdirSync(dir, { recursive: true });
    const clone = await server.checkOut(event.sha, { dir });
    // Git's own switch for testing this without a second user.
    const env = { ...server.env, GIT_TEST_ASSUME_DIFFERENT_OWNER: '1', GITHUB_WORKSPACE: workspace };
    const runInDirectory = (cwd, more = {}) =>
      project.run(event, { clone, env: { ...env, ...more }, inputs: { 'working-directory': cwd } });
    return { clone, workspace, env, run: runInDirectory };
  }

  test.each([
    ['.', '.'],
    ['.', 'users'],
    ['source', 'source/users'],
  ])('is checked, with the clone at %s and the working directory %s', async (directory, cwd) => {
    const run = await (await setUpForeignWorkspace(directory)).run(cwd);
    expect([...getOutcome(run), listWarnings(run)]).toEqual([...FAILED, []]);
  });

  test('does not trust a sibling, symlinked or parent repository, and the CLI trusts none', async () => {
    const { clone, workspace, env, run: runInDirectory } = await setUpForeignWorkspace('work-2');
    const inner = join(workspace, 'work');
    mkdirSync(inner);
    symlinkSync(clone.dir, join(inner, 'link'));
    const runs = [
      await runInDirectory('../work-2', { GITHUB_WORKSPACE: inner }),
      await runInDirectory('link', { GITHUB_WORKSPACE: inner }),
      await runInDirectory('.', { GITHUB_WORKSPACE: join(clone.dir, 'users') }),
      await runCli(clone.dir, ['check'], env),
    ];
    for (const { code, stdout, stderr } of runs)
      expect([code, stdout + stderr]).toEqual([2, expect.stringContaining('another user owns it')]);
  });
});

describe('a private repository', () => {
  async function setUpPrivateProject() {
    const project = await createProject([buildUserFiles(), buildUserFiles(OPTIONAL_EMAIL)]);
    const pull = project.open(buildUserFiles(EMAIL));
    project.push('main', { 'users/README.md': 'Hello' });
    return { project, pull, server: await hostProject(project) };
  }

  test.each([
    ['tree:0', 1],
    ['tree:0', 0],
    ['blob:none', 1],
  ])('is checked with `filter: %s`, depth %i and no credentials kept', async (filter, depth) => {
    const { project, pull, server } = await setUpPrivateProject();
    for (const event of [pull.event(), pull.targetEvent()]) {
      const clone = await server.checkOut(event.sha, { filter, depth });
      const run = await project.run(event, { clone, env: server.env });
      expect([...getOutcome(run), listWarnings(run)]).toEqual([...FAILED, []]);
    }
  });

  test.each(['behind includeIf', "in the user's config"])(
    'is fetched with the one header that is %s',
    async (where) => {
      const { project, pull, server } = await setUpPrivateProject();
      const event = pull.event();
      const clone = await server.checkOut(event.sha);
      const text = `[http "${server.origin}/"]\nextraheader = ${server.header}\n`;
      const file = join(writeFiles(createTemporaryDirectory(), { credentials: text }), 'credentials');
      const env = { ...server.env };
      if (where === 'behind includeIf') clone.git('config', `includeIf.gitdir:${clone.dir}/.git.path`, file);
      else env.GIT_CONFIG_GLOBAL = file;
      const inputs = { 'github-token': 'not-for-git', comment: 'false' };
      expect(getOutcome(await project.run(event, { clone, env, inputs }))).toEqual(FAILED);
    },
  );
});
