import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ALL_RULES } from '../../src/api/index.js';
import { ROOT } from '../support/bundle.js';

const readFilesUnder = (directory, pattern) =>
  readdirSync(join(ROOT, directory), { recursive: true })
    .filter((path) => pattern.test(path))
    .map((path) => readFileSync(join(ROOT, directory, path), 'utf8'));

it('lists every declared rule once', () => {
  const declared = readFilesUnder('src', /\.ts$/).flatMap((text) =>
    [...text.matchAll(/: Rule = \{\s+id: '([a-z-]+)'/g)].map(([, id]) => id),
  );
  const listed = ALL_RULES.map(({ id }) => id);
  expect(listed).toEqual(expect.arrayContaining(declared));
  expect(new Set(listed).size).toBe(listed.length);
});

it('has a test that names each rule', () => {
  const tests = readFilesUnder('test', /(?<!engine.rules)\.test\.ts$/).join('\n');
  expect(ALL_RULES.map(({ id }) => id).filter((id) => !tests.includes(id))).toEqual([]);
});
