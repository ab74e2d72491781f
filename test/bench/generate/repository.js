// Makes the benchmark's repositories with `git fast-import`. A file is a pair of its path and its text.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { dirname, join } from 'node:path';

export const GIT_ENV = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' };

export const createRange = (count) => Array.from({ length: count }, (_, index) => index);

export const formatJson = (value) => `${JSON.stringify(value, null, 2)}\n`;

export function writeFiles(directory, files) {
  for (const [path, text] of files) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
  }
}

/** A repository on `main` with one commit for each list of files, and the files of `change` uncommitted. */
export function generateRepository(directory, commits, change = []) {
  const runGit = (args, input) => execFileSync('git', args, { cwd: directory, env: GIT_ENV, input });
  mkdirSync(directory, { recursive: true });
  runGit(['init', '--quiet', '--initial-branch=main']);
  const stream = commits.flatMap((files, index) => [
    `commit refs/heads/main\ncommitter Bench <bench@example.invalid> ${1_700_000_000 + index} +0000\ndata 0\n`,
    ...files.map(([path, text]) => `M 100644 inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`),
  ]);
  runGit(['fast-import', '--quiet'], Buffer.concat(stream.map((chunk) => Buffer.from(chunk))));
  runGit(['reset', '--quiet', '--hard']);
  // Git rehashes files that are as new as the index on every run, which is not typical of a real checkout.
  execFileSync(process.execPath, ['-e', 'setTimeout(() => {}, 1100)']);
  runGit(['update-index', '--really-refresh']);
  writeFiles(directory, change);
}

/** A repository with one file of `count` parts, which gains another. */
export function generateGrowingFile(directory, createFile, count) {
  generateRepository(directory, [[createFile(count)]], [createFile(count + 1)]);
}
