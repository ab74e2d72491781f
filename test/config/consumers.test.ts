import { expect, it } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/config.js';
import { findFileConsumers } from '../../src/config/consumers.js';
import { matchesPath } from '../../src/config/globs.js';

const GLOBS = [
  ['a'],
  ['a/**'],
  ['a/b/**', 'c'],
  ['a/b/User.avsc'],
  ['a/**', '!a/b'],
  ['**/b/*.avsc'],
  ['a/*.avsc'],
  ['{a,c}/b'],
  ['**'],
  ['é/**'],
  ['.d'],
];
const PATHS = [
  'User.avsc',
  'a/User.avsc',
  'ab/User.avsc',
  'a/b/User.avsc',
  'a/b/c/x.proto',
  'c/b/User.avsc',
  'e\u0301/User.avsc',
  '.d/.e/User.avsc',
];

it.each(PATHS)('finds the same consumers for %s as trying every glob does', (path) => {
  const consumers = Object.fromEntries(GLOBS.map((paths) => [paths.join(), { paths }]));
  const expected = GLOBS.filter((paths) => matchesPath(paths, path)).map((paths) => paths.join());
  expect(findFileConsumers({ ...DEFAULT_CONFIG, consumers }, path).toSorted()).toEqual(expected.sort());
});
