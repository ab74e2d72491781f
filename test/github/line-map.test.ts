import { expect, test } from 'vitest';
import { LineMap } from '../../src/github/line-map.js';

// Two lines are inserted after the head's line 2, line 10 is replaced, and lines 20 to 22 are deleted.
const map = new LineMap(
  [
    '@@ -2,0 +3,2 @@',
    '+a',
    '+@@ -1,9 +1 @@',
    '@@ -10 +12 @@ x',
    '-b',
    '+c',
    '@@ -20,3 +21,0 @@',
    '-d',
    '-e',
    '-f',
  ].join('\n'),
);

test.each([
  [2, 2, true],
  [3, 2, false],
  [4, 2, false],
  [5, 3, true],
  [12, 10, false],
  [13, 11, true],
  [21, 19, true],
  [22, 23, true],
])('line %i is at %i in the head', (checked, line, isSame) => {
  expect(map.mapToHead(checked)).toEqual({ line, isSame });
});

test.each([
  [1, 1, 0],
  [6, 10, -2],
  [23, 24, 1],
  [5, 5, undefined],
  [11, 13, undefined],
  [21, 21, undefined],
])('lines %i to %i shift by %s', (line, endLine, shift) => {
  expect(map.getLineOffset(line, endLine)).toBe(shift);
});

test('a line added at the top is shown at the first', () => {
  expect(new LineMap('@@ -0,0 +1 @@\n+a').mapToHead(1)).toEqual({ line: 1, isSame: false });
});
