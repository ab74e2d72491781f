import { expect, test } from 'vitest';
import { locateInPatch } from '../../src/github/patch.js';

const PATCH = [
  '@@ -1,3 +1,4 @@ header',
  ' a',
  '-old',
  '+b',
  '+twice',
  ' c',
  '@@ -20,1 +21,3 @@',
  ' d',
  '+twice',
  '+e',
  '\\ No newline at end of file',
].join('\n');

test.each([
  ['an added line', 2, 'b', { line: 2, endLine: 2 }],
  ['a line of context', 4, 'c', { line: 4, endLine: 4 }],
  ['several lines', 21, 'd\ntwice\ne', { line: 21, endLine: 23 }],
  ['a repeated line at its own number', 22, 'twice', { line: 22, endLine: 22 }],
  ['no added line at another number', 30, 'e', undefined],
  ['no look-alike in the context', 12, 'c', undefined],
  ['no removed line', 2, 'old', undefined],
  ['no line with other text', 2, 'B', undefined],
  ['no lines across two hunks', 4, 'c\nd', undefined],
])('finds %s', (_, line, before, range) => {
  expect(locateInPatch(PATCH, { line, before })).toEqual(range);
  expect(locateInPatch(`${PATCH.replaceAll('\n', '\r\n')}\r`, { line, before })).toEqual(range);
});

test('finds nothing in a file that GitHub gives no patch for', () => {
  expect(locateInPatch('', { line: 1, before: '' })).toBeUndefined();
});
