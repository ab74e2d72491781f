import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DIST, runBundle, runCli } from '../support/bundle.js';
import { CLEAN_ENV, createRepository, createTemporaryDirectory, writeFiles } from '../support/repository.js';
import { buildField, buildUserFiles } from '../support/schemas.js';

const CHECK = ['check', '--base', 'main'];

function createBrokenRepository() {
  const repository = createRepository(buildUserFiles());
  repository.write(buildUserFiles(buildField('email')));
  return repository;
}

/** Runs `check --fix`, with `code` executed directly after each write of a `.tmp` file. */
function runFixWithHook({ dir }, code) {
  const hook = `const fs = require('node:fs');
    const { writeFileSync } = fs;
    fs.writeFileSync = (path, ...rest) => {
      writeFileSync(path, ...rest);
      if (String(path).endsWith('.tmp')) { ${code} }
    };
    require('node:module').syncBuiltinESMExports();`;
  const nodeArgs = ['--require', join(writeFiles(createTemporaryDirectory(), { 'hook.cjs': hook }), 'hook.cjs')];
  return runBundle('cli.js', { cwd: dir, args: [...CHECK, '--fix'], nodeArgs });
}

const runInShell = ({ dir }, script) =>
  spawnSync('sh', ['-c', script, 'sh', process.execPath, join(DIST, 'cli.js'), ...CHECK], {
    cwd: dir,
    env: CLEAN_ENV,
    encoding: 'utf8',
  });

const listTemporaryFiles = ({ dir }) => readdirSync(dir, { recursive: true }).filter((path) => path.endsWith('.tmp'));

describe.skipIf(process.platform === 'win32')('a killed --fix', () => {
  test.each(['SIGINT', 'SIGTERM'])('leaves no temporary file after %s', async (signal) => {
    const repository = createBrokenRepository();
    const { code } = await runFixWithHook(repository, `process.kill(process.pid, '${signal}');`);
    expect([code, listTemporaryFiles(repository)]).toEqual([null, []]);
  });

  test('leaves none in the work tree after SIGKILL, and the next run removes the rest', async () => {
    const repository = createBrokenRepository();
    await runFixWithHook(repository, "process.kill(process.pid, 'SIGKILL');");
    expect(repository.git('status', '--porcelain')).toBe('M User.avsc');
    const { code } = await runCli(repository.dir, [...CHECK, '--fix']);
    expect([code, listTemporaryFiles(repository)]).toEqual([0, []]);
  });
});

describe.skipIf(!existsSync('/dev/full'))('a full disk', () => {
  const DISK_FULL = expect.stringMatching(/\nThe disk or its quota is full\. Free some space, then run again\.\n$/);

  test.each(['"$@" > /dev/full', '"$@" --output /dev/full --format json'])('is named for %s', (script) => {
    expect(runInShell(createBrokenRepository(), script)).toMatchObject({ status: 2, stderr: DISK_FULL });
  });

  test('is named for a fix, whose file is unchanged', async () => {
    const repository = createBrokenRepository();
    const before = repository.read('User.avsc');
    expect(await runFixWithHook(repository, "writeFileSync('/dev/full', 'x');")).toMatchObject({
      code: 2,
      stderr: DISK_FULL,
    });
    expect([repository.read('User.avsc'), listTemporaryFiles(repository)]).toEqual([before, []]);
  });

  test('is named for a fetch, and not mistaken for an unreachable remote', async () => {
    const origin = createRepository(buildUserFiles(), buildUserFiles(buildField('email')));
    const clone = createTemporaryDirectory();
    origin.git('clone', '--quiet', '--depth=1', `file://${origin.dir}`, clone);
    const script = `#!/bin/sh
      case " $* " in *" fetch "*) echo 'fatal: write error: No space left on device' >&2; exit 128;; esac
      PATH='${CLEAN_ENV.PATH}' exec git "$@"`;
    const binDirectory = writeFiles(createTemporaryDirectory(), { git: script });
    chmodSync(join(binDirectory, 'git'), 0o755);
    const env = { PATH: binDirectory + delimiter + CLEAN_ENV.PATH };
    expect(await runCli(clone, ['check', '--base', origin.commits[0]], env)).toMatchObject({
      code: 2,
      stderr: DISK_FULL,
    });
  });

  test('does not truncate stdout without an error', () => {
    const result = runInShell(createBrokenRepository(), 'ulimit -f 1; "$@" --format sarif > .git/report.sarif');
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining('Cannot write to stdout') });
  });
});
