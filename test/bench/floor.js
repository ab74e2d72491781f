// The lower bound for any gate: read and parse every schema, and batch-read the given files' versions from git.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const runGit = (args, input) => execFileSync('git', args, { input, maxBuffer: 2 ** 30 });

for (const path of runGit(['ls-files', '*.avsc']).toString().trim().split('\n')) JSON.parse(readFileSync(path, 'utf8'));

const log = runGit([
  'log',
  '--format=',
  '--raw',
  '--no-abbrev',
  '--no-renames',
  '--',
  ...process.argv.slice(2),
]).toString();
const ids = [...log.matchAll(/^:\d+ \d+ \w+ (\w+)/gm)].map(([, id]) => id);
runGit(['cat-file', '--buffer', '--batch'], `${ids.join('\n')}\n`);
