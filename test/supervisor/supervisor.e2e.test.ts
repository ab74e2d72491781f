import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createRange } from '../bench/generate/repository.js';
import { DIST, runBundle } from '../support/bundle.js';
import { buildFieldText, buildUserFiles, createProject, USER } from '../support/github-runner.js';
import { CLEAN_ENV, createRepository, createTemporaryDirectory, writeFiles } from '../support/repository.js';

const CLI = join(DIST, 'cli.js');
const BREAKING_FILES = buildUserFiles(buildFieldText('email'));
const OUT_OF_MEMORY = /out of memory: it reached the heap limit of \d+ MB\.\s+Raise the limit with NODE_OPTIONS/;

/** Returns NODE_OPTIONS under which `childCode` runs when the child process starts, and `supervisorCode` in its parent. */
function createHook(childCode, supervisorCode = '') {
  const hook = `const fs = require('node:fs');
    if (process.argv[1].endsWith('-child.js')) { ${childCode} } else { ${supervisorCode} }
    require('node:module').syncBuiltinESMExports();`;
  return `--require ${JSON.stringify(join(writeFiles(createTemporaryDirectory(), { 'hook.cjs': hook }), 'hook.cjs'))}`;
}

function createBrokenRepository() {
  const repository = createRepository(buildUserFiles());
  repository.write(BREAKING_FILES);
  return repository;
}

const runCheck = ({ dir }, NODE_OPTIONS) => runBundle('cli.js', { args: ['check'], cwd: dir, env: { NODE_OPTIONS } });

describe('a full heap', () => {
  const SMALL_HEAP = '--max-old-space-size=40';
  /** Within every limit on a file, and parsed in one synchronous call. */
  const fields = createRange(70_000).map((index) => `string field${index} = ${index + 20_000};`);
  const files = { 'large.proto': `syntax = "proto3"; message Large { ${fields.join('\n')} }` };

  it('makes the CLI exit with 2 and a remedy', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write(files);
    const { code, stdout, stderr } = await runCheck(repository, SMALL_HEAP);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(OUT_OF_MEMORY);
    expect(stderr.trim().split('\n')).toHaveLength(2);
  });

  it.each([
    ['one large allocation', 'globalThis.items = new Array(3e7).fill(0.5); globalThis.copy = items.slice();'],
    ['one call of JSON.parse', `JSON.parse('[' + '{"a":[]},'.repeat(2e6) + '0]');`],
    ['the growth of a Map', 'for (let index = 0, map = new Map(); ; index++) map.set(index, index);'],
  ])('is reported for %s', async (_, code) => {
    const result = await runCheck(createBrokenRepository(), `${SMALL_HEAP} ${createHook(code)}`);
    expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(OUT_OF_MEMORY) });
    expect(result.stderr.trim().split('\n')).toHaveLength(2);
  });

  it("fails the Action's step, replaces its comment and leaves no fetched objects", async () => {
    const pull = (await createProject([buildUserFiles()])).open(BREAKING_FILES);
    await pull.run();
    expect(pull.comments[0].body).toContain(USER);
    pull.push(files);
    const { code, outputs, stdout, stderr, summary } = await pull.run({ env: { NODE_OPTIONS: SMALL_HEAP } });
    expect([code, outputs.ok, stderr]).toEqual([2, 'false', '']);
    expect(stdout).toMatch(/^::error title=schema-gate::The run is out of memory/m);
    expect(summary).toContain('out of memory');
    expect(pull.comments).toMatchObject([{ body: expect.stringContaining('out of memory') }]);
  });
});

describe.skipIf(process.platform === 'win32')('the child process', () => {
  it.each([
    ['SIGKILL', /killed with SIGKILL.*out of memory\.\nGive the machine or the container more memory/],
    ['SIGSEGV', /Node\.js ended with SIGSEGV\.\nNothing was passed\./],
  ])('gives exit code 2 when %s ends it', async (signal, message) => {
    const result = await runCheck(createBrokenRepository(), createHook(`process.kill(process.pid, '${signal}');`));
    expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('loses no stderr output that resembles a crash report', async () => {
    const text = 'first\n\nsecond\n# third\nFATAL ERROR: fourth\n';
    const result = await runCheck(createBrokenRepository(), createHook(`fs.writeSync(2, ${JSON.stringify(text)});`));
    expect(result).toMatchObject({ code: 1, stderr: text });
  });

  function startCheck(repository, NODE_OPTIONS) {
    const supervisor = spawn(process.execPath, [CLI, 'check', '--fix'], {
      cwd: repository.dir,
      env: { ...CLEAN_ENV, NODE_OPTIONS },
    });
    return { supervisor, closed: once(supervisor, 'close') };
  }

  it.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('ends with the supervisor on %s', async (signal) => {
    const { supervisor, closed } = startCheck(createBrokenRepository(), createHook("fs.writeSync(1, 'x'); for (;;);"));
    await once(supervisor.stdout, 'data');
    supervisor.kill(signal);
    // The event needs stdout closed, and the child process shares it.
    expect(await closed).toEqual([null, signal]);
  });

  it('is killed if it cannot handle a forwarded signal', async () => {
    const hook = createHook("process.on('SIGINT', () => {}); fs.writeSync(1, 'x'); for (;;);");
    const { supervisor, closed } = startCheck(createBrokenRepository(), hook);
    await once(supervisor.stdout, 'data');
    supervisor.kill('SIGINT');
    expect(await closed).toEqual([null, 'SIGINT']);
  });

  it('writes no fix after the supervisor was killed', async () => {
    const repository = createBrokenRepository();
    await startCheck(repository, createHook("process.kill(process.ppid, 'SIGKILL');")).closed;
    expect(repository.read(USER)).toBe(BREAKING_FILES[USER]);
  });

  it('has its progress logged while it is in a synchronous call', async () => {
    // The supervisor's timers run a hundred times faster.
    const speedUp =
      'const { setTimeout } = globalThis; globalThis.setTimeout = (run, ms) => setTimeout(run, ms / 100);';
    const { supervisor, closed } = startCheck(createBrokenRepository(), createHook('for (;;);', speedUp));
    const [chunk] = await once(supervisor.stderr, 'data');
    supervisor.kill();
    await closed;
    expect(String(chunk)).toMatch(/^schema-gate: \[10 s\] Running\n/);
  });
});

describe.skipIf(!existsSync('/dev/fd'))('an argument that names a file descriptor', () => {
  it.each([
    ['--output /dev/fd/3 3>', 'a descriptor next to stderr'],
    ['--output=/dev/fd/7 7>', 'a later descriptor'],
    ['--output /dev/stderr 2>>', 'stderr'],
  ])('gets the report for %s, %s', (redirection) => {
    const repository = createBrokenRepository();
    const script = `"$@" check --format json ${redirection} report.txt`;
    const { status } = spawnSync('sh', ['-c', script, 'sh', process.execPath, CLI], {
      cwd: repository.dir,
      env: CLEAN_ENV,
    });
    expect(status).toBe(1);
    expect(repository.read('report.txt')).toContain('"ok": false');
  });
});
