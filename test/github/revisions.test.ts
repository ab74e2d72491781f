import { expect, test } from 'vitest';
import { resolveForcePushRevisions, resolveRevisions } from '../../src/github/revisions.js';

const pull = { head: { sha: 'head' }, base: { sha: 'base', ref: 'main' } };
const run = { event: 'pull_request', sha: 'merge', payload: { pull_request: pull } };
const createCheckout = (commit, ...parents) => ({ commit, parents });
const BRANCH = { base: 'base', baseBranch: 'main', baseBeforeMerge: 'base' };
const HEAD_INSTEAD = { head: 'head', caveat: expect.stringContaining('Leave `ref` out') };

test.each([
  ['the test merge', createCheckout('merge', 'tip', 'head'), { baseCommit: 'tip' }],
  ['a head that is itself a merge', createCheckout('head', 'earlier', 'tip'), BRANCH],
  ['the squashed result of a closed pull request', createCheckout('merge', 'tip'), { baseCommit: 'tip' }],
  ['a commit that an earlier step made', createCheckout('generated', 'merge'), BRANCH],
  ['the base, which contains no change', createCheckout('base', 'older'), { ...BRANCH, ...HEAD_INSTEAD }],
  ['something else', createCheckout('other', 'older'), { ...BRANCH, ...HEAD_INSTEAD }],
])('a pull request checked out at %s', (_, checkout, revisions) => {
  expect(resolveRevisions(run, checkout, undefined)).toEqual(revisions);
});

test('the `base` input wins, and the head is still what is checked', () => {
  expect(resolveRevisions(run, createCheckout('merge', 'tip', 'head'), 'v1')).toEqual({ base: 'v1' });
  expect(resolveRevisions(run, createCheckout('other'), 'v1')).toEqual({ base: 'v1', ...HEAD_INSTEAD });
  expect(resolveRevisions({ ...run, event: 'pull_request_target' }, createCheckout('tip'), 'v1')).toEqual({
    base: 'v1',
    head: 'head',
  });
});

test.each([
  ['main', { baseCommit: 'ahead' }],
  ['origin/main', { baseCommit: 'ahead' }],
  ['release', { base: 'release' }],
])("`base: %s` in main's merge queue", (base, revisions) => {
  const payload = { merge_group: { base_sha: 'ahead', base_ref: 'refs/heads/main' } };
  expect(
    resolveRevisions({ event: 'merge_group', sha: 'entry', payload }, createCheckout('entry', 'ahead'), base),
  ).toEqual(revisions);
});

test('a rewritten default branch is checked whole, since comparing it with itself would pass anything', () => {
  const payload = { before: 'lost', repository: { default_branch: 'trunk' } };
  const push = { ref: 'refs/heads/trunk', sha: 'tip', payload };
  expect(resolveForcePushRevisions(push, createCheckout('tip', 'parent'))).toMatchObject({
    baseCommit: 'parent',
    all: true,
  });
  expect(resolveForcePushRevisions(push, createCheckout('other', 'older'))).toMatchObject({ head: 'tip', all: true });
});
