import { expect, test } from 'vitest';
import { formatDefinitionReference, parsePointer, parsePointerFragment } from '../../src/text/json-pointer.js';

test.each([
  ['', []],
  ['/', ['']],
  ['/a/0', ['a', '0']],
  ['/a~1b/m~0n', ['a/b', 'm~n']],
  ['/~01', ['~1']],
  ['/a%20b', ['a%20b']],
])('parsePointer parses %j', (pointer, expected) => {
  expect(parsePointer(pointer)).toEqual(expected);
});

test.each([
  ['/a%20b/%7E1', ['a b', '/']],
  ['/%2525', ['%25']],
  ['/100%', ['100%']],
])('parsePointerFragment parses %j', (fragment, expected) => {
  expect(parsePointerFragment(fragment)).toEqual(expected);
});

test.each([
  ['Order', '#/$defs/Order'],
  ['a/b~1', '#/$defs/a~1b~01'],
  ['50% #1', '#/$defs/50%25%20%231'],
])('the reference to the definition %j round-trips', (key, expected) => {
  expect(formatDefinitionReference('$defs', key)).toBe(expected);
  expect(parsePointerFragment(expected.slice(1))).toEqual(['$defs', key]);
});
