import { expect, it } from 'vitest';
import { combineModes } from '../../src/model/mode.js';

it.each([
  ['NONE', 'NONE', 'NONE'],
  ['NONE', 'FORWARD', 'FORWARD'],
  ['BACKWARD', 'FORWARD', 'FULL'],
  ['BACKWARD', 'BACKWARD_TRANSITIVE', 'BACKWARD_TRANSITIVE'],
  ['FORWARD_TRANSITIVE', 'BACKWARD', 'FULL_TRANSITIVE'],
  ['FULL', 'BACKWARD', 'FULL'],
])('%s with %s is %s', (first, second, combined) => {
  expect([combineModes(first, second), combineModes(second, first)]).toEqual([combined, combined]);
});
