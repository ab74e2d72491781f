import { execFile, execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { DIST, listFindings, runCli, runCliForReport } from '../support/bundle.js';
import { listTemporaryStores, snapshotClone } from '../support/clone-state.js';
import { serveRepository } from '../support/git-server.js';
import {
  CLEAN_ENV,
  createRepository,
  createTemporaryDirectory,
  wrapRepository,
  writeFiles,
} from '../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepositoryWithCli,
  EMAIL_ADDED,
  ID,
  listErrors,
} from '../support/schemas.js';

const run = promisify(execFile);

/** Its `feature` branch breaks against the first commit alone. */
function createUpstream(extra = {}) {
  const repository = createRepository(
    { ...buildUserFiles(), ...extra },
    buildUserFiles(buildField('email', 'string', { default: '' })),
    {
      'notes.txt': 'x',
    },
  );
  repository.git('config', 'uploadpack.allowFilter', 'true');
  repository.git('switch', '--quiet', '--create', 'feature');
  repository.commit(buildUserFiles(buildField('email')));
  repository.commit({ 'notes.txt': 'y' });
  repository.git('switch', '--quiet', 'main');
  return repository;
}

async function cloneUpstream(url, ...flags) {
  const dir = createTemporaryDirectory();
  await run('git', ['clone', '--quiet', '--branch=feature', ...flags, url, dir], { env: CLEAN_ENV });
  return wrapRepository(dir);
}

const getFileUrl = (repository) => pathToFileURL(repository.dir).href;

/** Counts git's runs by command, through a wrapper that is first on the PATH. */
async function countGitCommands(repository) {
  const directory = createTemporaryDirectory();
  const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  writeFiles(directory, { git: `#!/bin/sh\necho "$1" >> "${directory}/log"\nexec "${real}" "$@"\n` });
  chmodSync(join(directory, 'git'), 0o755);
  const { report } = await runCliForReport(repository.dir, ['check'], { PATH: `${directory}:${process.env.PATH}` });
  return { report, commands: readFileSync(join(directory, 'log'), 'utf8').trim().split('\n') };
}

describe('incomplete clones', () => {
  it.each([
    [['--depth=1']],
    [['--depth=1', '--no-single-branch']],
    [['--filter=blob:none']],
    [['--filter=tree:0']],
    [['--depth=1', '--filter=blob:none']],
    [['--depth=1', '--filter=tree:0']],
    [['--single-branch']],
    [['--filter=tree:0', '--sparse']],
  ])('fetches what a clone made with %j lacks, and leaves it as it was', async (flags) => {
    const repository = await cloneUpstream(getFileUrl(createUpstream()), ...flags);
    repository.write({ 'untracked.txt': 'x' });
    utimesSync(join(repository.dir, 'User.avsc'), 1, 1);
    const before = snapshotClone(repository.dir);
    const report = await checkRepositoryWithCli(repository);
    expect(listErrors(report)).toEqual([EMAIL_ADDED]);
    expect(listFindings(report)).not.toContain('history-incomplete history');
    expect(snapshotClone(repository.dir)).toEqual(before);
  });

  it('fetches missing tags, and a missing `since`', async () => {
    const source = createUpstream({ 'schema-gate.yml': 'history: { tags: "v*", since: v1 }' });
    source.git('tag', '--annotate', '--message', 'One', 'v1', source.commits[0]);
    const repository = await cloneUpstream(getFileUrl(source), '--depth=1', '--no-tags');
    expect((await checkRepositoryWithCli(repository, '--base', 'origin/main')).findings[0]).toMatchObject({
      against: ['v1'],
    });
    expect(repository.git('tag')).toBe('');
  });

  it('finds a short commit id in `since`', async () => {
    const source = createUpstream();
    source.git('switch', '--quiet', 'feature');
    const base = source.commit({ 'schema-gate.yml': `history: { since: "${source.commits[1].slice(0, 7)}" }` });
    const repository = await cloneUpstream(getFileUrl(source), '--depth=1');
    repository.write(buildUserFiles(buildField('email'), buildOptionalField('name')));
    expect((await checkRepositoryWithCli(repository, '--base', base)).subjects).toMatchObject([{ versionsChecked: 2 }]);
  });

  it('reads schemas outside a sparse checkout', async () => {
    const source = createRepository({
      'a/Address.avsc': buildRecordText('acme.Address', ID),
      'b/User.avsc': buildRecordText('acme.User', buildField('home', 'Address')),
    });
    source.git('config', 'uploadpack.allowFilter', 'true');
    source.git('switch', '--quiet', '--create', 'feature');
    source.commit({ 'a/Address.avsc': buildRecordText('acme.Address', ID, buildField('zip')) });
    source.git('switch', '--quiet', 'main');
    const repository = await cloneUpstream(getFileUrl(source), '--filter=blob:none', '--sparse');
    expect((await checkRepositoryWithCli(repository)).findings).toMatchObject([
      { path: 'acme.Address.zip', affects: ['acme.User'] },
    ]);
  });

  it('reports history that stays incomplete', async () => {
    const repository = await cloneUpstream(getFileUrl(createUpstream()), '--depth=3');
    repository.git('remote', 'set-url', 'origin', join(repository.dir, 'gone'));
    const { findings } = await checkRepositoryWithCli(repository, '--base', 'HEAD~2');
    expect(findings.filter(({ category }) => category !== 'meaning')).toMatchObject([
      { rule: 'history-incomplete', severity: 'warning', message: expect.stringContaining('shallow') },
    ]);
  });

  it('cannot check when the base is unreachable', async () => {
    const repository = await cloneUpstream(getFileUrl(createUpstream()), '--depth=1', '--no-single-branch');
    repository.git('remote', 'set-url', 'origin', join(repository.dir, 'gone'));
    expect(await runCli(repository.dir, ['check'])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('fetch-depth: 0'),
    });
  });

  it('keeps a full clone full when it fetches a base', async () => {
    const source = createUpstream();
    const repository = await cloneUpstream(getFileUrl(source), '--single-branch');
    source.commit({ 'later.txt': 'x' });
    expect(listErrors(await checkRepositoryWithCli(repository, '--base', 'main'))).toEqual([EMAIL_ADDED]);
    expect(repository.git('rev-parse', '--is-shallow-repository')).toBe('false');
  });
});

describe('the temporary object store', () => {
  /** Runs `body` in a program that imports the library, with a separate temporary directory. */
  async function runInProgram(repository, body, waitAfterwards = 0) {
    const temp = createTemporaryDirectory();
    const script = `const { check } = await import(process.argv[1]);
      const { readdirSync } = await import('node:fs');
      const stores = () => readdirSync(process.env.TMPDIR).length;
      ${body}`;
    const args = ['--input-type=module', '-e', script, pathToFileURL(join(DIST, 'index.js')).href];
    const env = { ...CLEAN_ENV, TMPDIR: temp };
    const { stdout, signal } = await run(process.execPath, args, { cwd: repository.dir, env }).catch((error) => error);
    await setTimeout(waitAfterwards);
    return { stdout: stdout.trim(), signal, left: listTemporaryStores(temp) };
  }

  it('is removed after each library call, including concurrent and failed calls', async () => {
    const repository = await cloneUpstream(getFileUrl(createUpstream()), '--depth=1');
    const before = snapshotClone(repository.dir);
    const { stdout } = await runInProgram(
      repository,
      `let most = 0;
      const onProgress = () => { most = Math.max(most, stores()); };
      const outcome = (options) => check({ base: 'main', onProgress, ...options }).then(({ ok }) => ok, () => 'rejected');
      const seen = [await outcome(), stores(), await outcome({ paths: ['nowhere'] }), stores()];
      seen.push(await outcome({ config: 'missing.yml' }), stores(), await Promise.all([outcome(), outcome()]), stores());
      await new Promise((later) => setTimeout(later, 500));
      console.log(JSON.stringify([...seen, stores(), most > 0, process.listenerCount('SIGINT')]));`,
    );
    expect(JSON.parse(stdout)).toEqual([false, 0, 'rejected', 0, 'rejected', 0, [false, false], 0, 0, true, 0]);
    expect(snapshotClone(repository.dir)).toEqual(before);
  });

  it.each([
    ['a signal', "process.kill(process.pid, 'SIGTERM')", 'SIGTERM'],
    ['process.exit', 'process.exit(3)', null],
  ])('is removed when %s ends the program', async (_, end, signal) => {
    const repository = await cloneUpstream(getFileUrl(createUpstream()), '--depth=1');
    const body = `await check({ base: 'main', onProgress: () => { if (stores() > 0) ${end}; } }); console.log('went on');`;
    expect(await runInProgram(repository, body)).toEqual({ stdout: '', signal, left: [] });
  });

  it('is not recreated by a fetch that was running when the signal arrived', async () => {
    const repository = await cloneUpstream(getFileUrl(createUpstream()), '--depth=1');
    const bin = createTemporaryDirectory();
    const slowGit = `#!/bin/sh
      [ "$1" = fetch ] || PATH="\${PATH#*:}" exec git "$@"
      kill -TERM $PPID
      for step in $(seq 40); do mkdir -p "$GIT_DIR/refs"; sleep 0.05; done`;
    writeFileSync(join(bin, 'git'), slowGit, { mode: 0o755 });
    const body = `process.env.PATH = ${JSON.stringify(`${bin}:`)} + process.env.PATH;
      await check({ base: 'main' }).finally(() => console.log('went on'));`;
    expect(await runInProgram(repository, body, 300)).toEqual({ stdout: '', signal: 'SIGTERM', left: [] });
  });

  it('is not needed for a full clone, and its absence is explained for a shallow one', async () => {
    const source = createUpstream();
    const env = { TMPDIR: join(source.dir, 'missing') };
    expect((await runCli((await cloneUpstream(getFileUrl(source))).dir, ['check'], env)).code).toBe(1);
    const shallow = await runCli((await cloneUpstream(getFileUrl(source), '--depth=1')).dir, ['check'], env);
    expect(shallow).toMatchObject({ code: 2, stderr: expect.stringContaining('Set TMPDIR') });
  });

  it('supports a linked work tree whose remote has a relative path', async () => {
    const source = createUpstream();
    const main = await cloneUpstream(getFileUrl(source), '--depth=1');
    const linked = wrapRepository(createTemporaryDirectory());
    main.git('worktree', 'add', '--detach', linked.dir);
    main.git('remote', 'set-url', 'origin', relative(linked.dir, source.dir));
    const before = snapshotClone(main.dir);
    expect(listErrors(await checkRepositoryWithCli(linked, '--base', 'main'))).toEqual([EMAIL_ADDED]);
    expect(snapshotClone(main.dir)).toEqual(before);
  });

  it('supports a SHA-256 repository', async () => {
    const source = wrapRepository(createTemporaryDirectory());
    source.git('init', '--quiet', '--initial-branch=main', '--object-format=sha256');
    source.commit(buildUserFiles());
    source.git('switch', '--quiet', '--create', 'feature');
    source.commit(buildUserFiles(buildField('email')));
    expect(
      listErrors(await checkRepositoryWithCli(await cloneUpstream(getFileUrl(source), '--depth=1'), '--base', 'main')),
    ).toEqual([EMAIL_ADDED]);
  });

  it('keeps git from rewriting the config of a partial clone that an old git made', async () => {
    const repository = await cloneUpstream(getFileUrl(createUpstream()), '--filter=tree:0');
    for (const key of ['promisor', 'partialclonefilter']) repository.git('config', '--unset', `remote.origin.${key}`);
    repository.git('config', 'extensions.partialClone', 'origin');
    const before = snapshotClone(repository.dir);
    expect(listErrors(await checkRepositoryWithCli(repository))).toEqual([EMAIL_ADDED]);
    expect(snapshotClone(repository.dir)).toEqual(before);
  });
});

describe('credentials', () => {
  async function checkWithCredentials(repository, gitCredentials) {
    const script = `const { check } = await import(process.argv[1]); console.log(JSON.stringify(await check(JSON.parse(process.argv[2])).catch((error) => ({ error: error.message }))))`;
    const options = JSON.stringify({ cwd: repository.dir, base: 'main', gitCredentials });
    const { stdout } = await run(
      process.execPath,
      ['--input-type=module', '-e', script, pathToFileURL(join(DIST, 'index.js')).href, options],
      { env: CLEAN_ENV },
    );
    return JSON.parse(stdout);
  }

  async function createPrivateClone() {
    const server = await serveRepository(createUpstream(), 'the-token');
    const repository = await cloneUpstream(
      server.url,
      '--depth=1',
      '--config',
      `http.${server.origin}/.extraheader=${server.header}`,
    );
    return {
      server,
      repository,
      forget: () => repository.git('config', '--unset', `http.${server.origin}/.extraheader`),
    };
  }

  it('uses the token when the checkout kept no credentials, and does not store it', async () => {
    const { server, repository, forget } = await createPrivateClone();
    forget();
    expect(
      listErrors(await checkWithCredentials(repository, { serverUrl: server.origin, token: 'the-token' })),
    ).toEqual([EMAIL_ADDED]);
    expect(repository.read('.git/config')).not.toMatch(/authorization/i);
  });

  it('adds no second header when the checkout kept one', async () => {
    const { server, repository } = await createPrivateClone();
    expect(listErrors(await checkWithCredentials(repository, { serverUrl: server.origin, token: 'another' }))).toEqual([
      EMAIL_ADDED,
    ]);
  });

  it('sends the token to its own server only', async () => {
    const { server, repository, forget } = await createPrivateClone();
    const other = await serveRepository(createRepository({}), 'the-token');
    forget();
    server.requests.length = 0;
    expect((await checkWithCredentials(repository, { serverUrl: other.origin, token: 'the-token' })).error).toContain(
      'Unknown ref "main"',
    );
    expect(server.requests.length).toBeGreaterThan(0);
    expect(server.requests.flatMap(({ authorization }) => authorization)).toEqual([]);
  });
});

describe('batches', () => {
  it('runs as many git processes and fetches for 30 versions as for 3', async () => {
    const countCommandsForVersions = async (versions) => {
      const createFields = (count) => Array.from({ length: count }, (_, index) => buildOptionalField(`f${index}`));
      const createFiles = (count) => ({
        ...buildUserFiles(buildField('home', 'Address'), ...createFields(count)),
        'x/Address.avsc': buildRecordText('acme.Address', ...createFields(count + 1)),
      });
      const source = createRepository(...Array.from({ length: versions }, (_, count) => createFiles(count)));
      source.git('config', 'uploadpack.allowFilter', 'true');
      source.git('branch', 'feature');
      const repository = await cloneUpstream(getFileUrl(source), '--filter=blob:none');
      repository.write(createFiles(versions));
      const { report, commands } = await countGitCommands(repository);
      expect(report.subjects.map(({ versionsChecked }) => versionsChecked)).toEqual([versions, versions]);
      return commands.sort();
    };
    expect(await countCommandsForVersions(30)).toEqual(await countCommandsForVersions(3));
  });

  it('reads no history when no schema changed', async () => {
    const repository = await cloneUpstream(
      getFileUrl(createUpstream()),
      '--depth=1',
      '--no-single-branch',
      '--branch=main',
    );
    repository.write({ 'notes.txt': 'z', 'package.json': '{}' });
    const { report, commands } = await countGitCommands(repository);
    expect(report).toMatchObject({ ok: true, subjects: [], findings: [] });
    expect(commands.filter((command) => ['fetch', 'rev-list', 'diff-tree'].includes(command))).toEqual([]);
  });
});
