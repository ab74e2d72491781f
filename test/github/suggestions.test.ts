import { expect, test } from 'vitest';
import { connectToGitHub } from '../../src/github/api.js';
import { LivePullRequest } from '../../src/github/pull-request.js';
import { filterFixableFindings, suggestFixes } from '../../src/github/suggestions.js';
import { buildFinding } from '../report/reports.js';
import { startGitHub, TOKEN } from '../support/github.js';

const createHunk = (line, before, after) => ({ file: 'a.avsc', line, before, after });
const createFixableFinding = (fingerprint, ...hunks) =>
  buildFinding({ fingerprint, fix: { description: 'Mend it.', edits: [], hunks } });

async function listSuggestions(findings, reviewComments = []) {
  const api = await startGitHub();
  const head = { number: 1, head: { sha: 'head' } };
  const listFiles = () => [{ filename: 'a.avsc', patch: '@@ -1 +1,3 @@\n a\n+b\n+c' }, { filename: 'big.avsc' }];
  api.pulls.set(1, { describe: () => head, files: listFiles, reviewComments });
  const run = { apiUrl: api.url, repository: { owner: 'acme', repo: 'shop' } };
  await suggestFixes(
    new LivePullRequest(await connectToGitHub(run, TOKEN), run, head),
    filterFixableFindings(findings),
  );
  return reviewComments;
}

test('a fix is suggested whole or not at all, and once for all the findings that share it', async () => {
  const comments = await listSuggestions([
    createFixableFinding('half', createHunk(2, 'b', 'B'), createHunk(9, 'outside', 'x')),
    createFixableFinding('parts', createHunk(1, 'a', 'A'), createHunk(2, 'b\nc', 'd')),
    createFixableFinding('shared', createHunk(1, 'a', 'A'), createHunk(2, 'b\nc', 'd')),
    { ...createFixableFinding('waived', createHunk(3, 'c', 'C')), waived: { reason: 'Agreed' } },
  ]);
  expect(comments.map(({ start_line, line, body }) => [start_line, line, /part . of ./.exec(body)[0]])).toEqual([
    [undefined, 1, 'part 1 of 2'],
    [2, 3, 'part 2 of 2'],
  ]);
});

test('backticks in the schema do not end the suggestion', async () => {
  const [{ body }] = await listSuggestions([createFixableFinding('ticks', createHunk(2, 'b', '```\n@everyone'))]);
  expect(body).toContain('````suggestion\n```\n@everyone\n````');
});

test("another user's copy of a suggestion does not suppress it", async () => {
  const findings = [createFixableFinding('one', createHunk(2, 'b', 'B'))];
  const [own] = await listSuggestions(findings);
  expect(await listSuggestions(findings, [own])).toHaveLength(1);
  expect(await listSuggestions(findings, [{ ...own, user: { login: 'author' } }])).toHaveLength(2);
});
