import { expect, test } from 'vitest';
import { createPreexistingPredicate, runChecks } from '../../src/engine/checks.js';

const RULE = { id: 'rule' };

const buildFinding = (file, fields = {}) => ({
  rule: RULE,
  path: 'A',
  location: { source: { path: file } },
  ...fields,
});

/** Only `affected.avsc` is affected by the change. Each file has one type, which is represented by the file's path. */
function runOnFiles(checks, { all = false, isRequested = (_path) => true } = {}) {
  const files = ['affected.avsc'];
  const graph = { listFiles: () => ['z.avsc', ...files, 'b.avsc'], listTypesInFile: (file) => [file] };
  return runChecks(checks, {
    revisions: { all, isRequested },
    affected: { diff: { head: { graph }, listNewTypes: () => files }, affectedFiles: files, files },
  });
}

test('a finding outside the requested paths is reported only in an affected file', () => {
  const findings = [buildFinding('affected.avsc'), buildFinding('z.avsc', { path: 'Z' })];
  const checks = [{ scope: 'change', run: () => findings }];
  expect(runOnFiles(checks)).toEqual(findings);
  expect(runOnFiles(checks, { isRequested: () => false })).toEqual([findings[0]]);
});

test.each([
  ['the affected types', {}, ['affected.avsc']],
  ['every type under --all', { all: true }, ['affected.avsc', 'b.avsc', 'z.avsc']],
  [
    'the affected and requested types under --all',
    { all: true, isRequested: (path) => path === 'z.avsc' },
    ['affected.avsc', 'z.avsc'],
  ],
])('a check receives %s', (_, options, expected) => {
  const run = (_diff, { listTypes }) => listTypes().map((file) => buildFinding(file, { path: file }));
  expect(runOnFiles([{ scope: 'change', isPerFile: true, run }], options).map(({ path }) => path)).toEqual(expected);
});

test('by default, a violation at another path is not pre-existing', () => {
  const isPreexisting = createPreexistingPredicate([{ rule: RULE, key: 'a', path: 'A' }]);
  expect(['A', 'B'].map((path) => isPreexisting({ rule: RULE, key: 'a', path }))).toEqual([true, false]);
});
