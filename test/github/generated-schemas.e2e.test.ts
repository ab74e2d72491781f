import { expect, test } from 'vitest';
import { buildFieldText, buildRecordText, buildUserFiles, createProject } from '../support/github-runner.js';
import { createTemporaryDirectory, writeFiles } from '../support/repository.js';

const SCHEMA = 'build/Login.avsc';
const CLASS = 'src/Login.kt';
const createKotlinClass = (...names) =>
  `data class Login(\n${names.map((name) => `  val ${name}: String,\n`).join('')})\n`;
const createBuildOutput = (...names) => ({
  [SCHEMA]: buildRecordText('Login', ...names.map((name) => buildFieldText(name))),
});

const openGeneratedProject = () =>
  createProject([
    {
      ...buildUserFiles(),
      '.gitignore': 'build/\n',
      'schema-gate.yml': { mode: 'FULL', generated: 'build/*.avsc' },
      [CLASS]: createKotlinClass('id'),
    },
  ]);

/** A run whose build step has written a Login with these fields. */
const createBuildOptions = (names, inputs = {}) => ({
  inputs: { 'base-dir': writeFiles(createTemporaryDirectory(), createBuildOutput('id')), ...inputs },
  prepare: (clone) => clone.write(createBuildOutput(...names)),
});

test('the annotation is on the field of the class, and nothing is suggested there', async () => {
  const pull = (await openGeneratedProject()).open({ [CLASS]: createKotlinClass('id', 'device') });
  const { code, annotations } = await pull.run(createBuildOptions(['id', 'device']));
  expect(code).toBe(1);
  expect(annotations).toMatchObject([{ name: 'error', title: 'field-added-without-default', file: CLASS, line: '3' }]);
  expect(pull.reviewComments).toEqual([]);
});

test('a label approves the findings of committed schemas, and not those of generated ones', async () => {
  const project = await openGeneratedProject();
  const pull = project.open({ ...buildUserFiles(buildFieldText('email')), [CLASS]: createKotlinClass('id', 'device') });
  const { report } = await project.run(
    pull.label('ok'),
    createBuildOptions(['id', 'device'], { 'approve-label': 'ok', suggestions: 'false' }),
  );
  expect(report.findings.map(({ path, waived }) => [path, Boolean(waived)])).toEqual([
    ['acme.users.Login.device', false],
    ['acme.users.User.email', true],
  ]);
});

test("another commit's build output is not used for the pull request", async () => {
  const project = await openGeneratedProject();
  const pull = project.open({ [CLASS]: createKotlinClass('id', 'device') });
  const { code, stdout } = await pull.run({
    ...createBuildOptions(['id']),
    checkout: project.origin.git('rev-parse', 'main'),
  });
  expect([code, stdout]).toEqual([2, expect.stringContaining('not the one that is checked out')]);
});

test('the comment does not link to a generated file, which is in no commit', async () => {
  const pull = (await openGeneratedProject()).open({ [CLASS]: null });
  await pull.run(createBuildOptions(['id', 'device']));
  expect(pull.comments[0].body).toContain(SCHEMA);
  expect(pull.comments[0].body).not.toMatch(/blob\/\w+\/build\//);
});
