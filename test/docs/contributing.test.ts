import { execFile } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ROOT } from '../support/bundle.js';
import { CLEAN_ENV, createTemporaryDirectory, writeFiles } from '../support/repository.js';
import { listCodeBlocks } from './walkthrough.js';

/** A `ts` block is a new file, or goes above the list at the end of its file. A `diff` block adds its `+` lines. */
function applyBlock(directory, { language, text }) {
  const [, path, body] = /^ *\/\/ (\S+)\n(.*)$/s.exec(text);
  const old = existsSync(join(directory, path)) ? readFileSync(join(directory, path), 'utf8') : '';
  if (language === 'ts') {
    const list = Math.max(0, old.lastIndexOf('export const '));
    return writeFiles(directory, { [path]: old.slice(0, list) + body + old.slice(list) });
  }
  const stripDiffMarkers = (diff) => diff.replace(/^[+ ] /gm, '');
  const context = stripDiffMarkers(body.replace(/^\+.*\n/gm, ''));
  expect(old, `CONTRIBUTING.md quotes a line that ${path} no longer has`).toContain(context);
  return writeFiles(directory, { [path]: old.replace(context, () => stripDiffMarkers(body)) });
}

it('has recipes for a plugin and a rule that compile and fire in check', async () => {
  const copy = createTemporaryDirectory();
  for (const path of ['src', 'scripts', 'test/support', 'package.json', 'tsconfig.json', 'vitest.config.js'])
    cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  for (const block of listCodeBlocks('CONTRIBUTING.md'))
    if (/^(ts|diff)$/.test(block.language)) applyBlock(copy, block);

  const runCommand = (command, ...args) =>
    promisify(execFile)(command, args, { cwd: copy, env: { ...CLEAN_ENV, NO_COLOR: '1' } }).then(
      ({ stdout }) => stdout,
      ({ stdout, stderr }) => expect.fail(stdout + stderr),
    );
  await runCommand('node_modules/.bin/tsc');
  await runCommand(process.execPath, 'scripts/bundle.js', 'dist');
  expect(await runCommand('node_modules/.bin/vitest', 'run', '--project', 'default')).toMatch(/Tests +3 passed \(3\)/);
});
