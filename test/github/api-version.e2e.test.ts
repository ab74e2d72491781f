import { expect, test } from 'vitest';
import { buildFieldText, buildUserFiles, createProject } from '../support/github-runner.js';

test.each([
  ['GitHub', '', '2026-03-10'],
  ['an Enterprise Server', '/api/v3', '2022-11-28'],
])('every request to %s sends its API version header', async (_, prefix, version) => {
  const project = await createProject([buildUserFiles()], { prefix });
  const pull = project.open(buildUserFiles(buildFieldText('email')));
  await pull.run();
  pull.push(buildUserFiles());
  await pull.run();
  expect(pull.comments.map(({ body }) => body)).toEqual([expect.not.stringContaining('❌')]);
  expect([...project.api.versionsAsked]).toEqual([version]);
});

test.each(['merge', 'rebase'])('a push is split into pull requests without merge_commit_sha (%s)', async (method) => {
  const project = await createProject([buildUserFiles(buildFieldText('fax'))]);
  project.api.versions = ['2026-03-10'];
  // The second passes only on top of the last commit of the first.
  const [first, second] = [project.open({ 'README.md': 'Hello' }), project.open(buildUserFiles())];
  first.push({ 'schema-gate.yml': 'mode: BACKWARD\n' });
  const { before } = first.merge(method).payload;
  const { code, report } = await project.run({ ...second.merge(method), payload: { before } });
  expect([code, report.findings[0].waived?.reason]).toEqual([0, expect.stringMatching(/#1.*#2/)]);
});
