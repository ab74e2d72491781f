import { expect, test } from 'vitest';
import { openSession } from '../../src/github/checkout.js';
import { readRun } from '../../src/github/run.js';

const UPSTREAM = 'https://github.example/acme/shop';
const run = readRun({ GITHUB_SERVER_URL: 'https://github.example', GITHUB_REPOSITORY: 'acme/shop' });
const getRemoteReplacement = (url, payload) =>
  openSession({ ...run, payload }, undefined, {}).options.replaceRemote(url);

test.each([
  ['https://github.example/ann/shop', UPSTREAM],
  ['https://user:secret@github.example/ann/shop.git/', UPSTREAM],
  ['git@github.example:ann/shop.git', UPSTREAM],
  ['ssh://git@github.example:2222/ann/shop', UPSTREAM],
  ['git@github.example:Acme/Shop.git', undefined],
  ['https://mirror.example/ann/shop', undefined],
  ['/srv/shop', undefined],
])('for a pull request, the remote %s is replaced by %s', (url, replacement) => {
  expect(getRemoteReplacement(url, { pull_request: {} })).toBe(replacement);
});

test('another repository keeps its own remote when the event is not about a change', () => {
  const url = 'https://github.example/acme/schemas';
  expect(
    [{}, { workflow_run: {} }, { issue: { pull_request: {} } }].map((it) => getRemoteReplacement(url, it)),
  ).toEqual([undefined, UPSTREAM, UPSTREAM]);
});
