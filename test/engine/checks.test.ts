import { expect, test } from 'vitest';
import { runChecks } from '../../src/engine/checks.js';

const RULE = { id: 'example-rule' };
const createFinding = (path, key, file = 'a.avsc') => ({ rule: RULE, path, key, location: { source: { path: file } } });

/** A project maps each element's name to the keys of its violations. `oldNames` pairs renamed elements. */
const createRevisionCheck = (oldNames = {}) => ({
  scope: 'revision',
  rules: [RULE],
  listElements: ({ diff }) => Object.keys(diff.head),
  findOldVersions: (name, { base }) => [{ project: base, element: oldNames[name] ?? name }],
  run: (project, name) => (project[name] ?? []).map((key) => createFinding(name, key)),
  describe: (reported) => reported.map(({ violation }) => violation),
});

const collectFindings = (checks, { base = {}, head = {}, all = false }) =>
  runChecks(checks, {
    revisions: { all, isRequested: (path) => path !== 'unrequested.avsc' },
    affected: { diff: { base, head }, files: [] },
  }).map(({ path, key, location }) => `${path} ${key} ${location.source.path}`);

test("subtracts only the violations that the element's own base version has", () => {
  const revisions = { base: { A: ['x'], B: ['y'] }, head: { A: ['x', 'y'], C: ['x'] } };
  expect(collectFindings([createRevisionCheck()], revisions)).toEqual(['A y a.avsc', 'C x a.avsc']);
});

test('subtracts the violations of a renamed element', () => {
  expect(collectFindings([createRevisionCheck({ B: 'A' })], { base: { A: ['x'] }, head: { B: ['x'] } })).toEqual([]);
});

test('subtracts nothing under --all', () => {
  const revisions = { base: { A: ['x'] }, head: { A: ['x'] }, all: true };
  expect(collectFindings([createRevisionCheck()], revisions)).toEqual(['A x a.avsc']);
});

test('merges findings across files and drops unrequested files, unless the check is per file', () => {
  const run = () => [
    createFinding('A', 'x'),
    createFinding('A', 'x', 'b.avsc'),
    createFinding('B', 'x', 'unrequested.avsc'),
  ];
  expect(collectFindings([{ scope: 'change', run }], {})).toEqual(['A x a.avsc']);
  expect(collectFindings([{ scope: 'change', isPerFile: true, run }], {})).toHaveLength(3);
});
