import { expect, it } from 'vitest';
import { runCli, runCliForReport } from '../support/bundle.js';
import { formatChanges } from '../support/changes.js';
import { library } from '../support/library.js';
import { createRepository, createTemporaryDirectory, writeFiles } from '../support/repository.js';
import { buildField, buildOptionalField, buildUserFiles } from '../support/schemas.js';

const EMAIL = buildField('email');
const EMAIL_ADDED = 'BREAKING added field acme.User.email: null -> string';

async function runDiff(repository, ...args) {
  const { code, stdout, stderr } = await runCli(repository.dir, ['diff', ...args]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return stdout;
}

const listChanges = async (repository, ...refs) =>
  formatChanges(JSON.parse(await runDiff(repository, ...refs, '--format', 'json')));

it('compares two refs, or a ref and the work tree, and exits with 0 for a breaking change', async () => {
  const repository = createRepository(buildUserFiles(), buildUserFiles(EMAIL));
  repository.write(buildUserFiles(EMAIL, buildOptionalField('nick')));
  expect(await listChanges(repository, 'HEAD~', 'HEAD')).toEqual([EMAIL_ADDED]);
  expect(await listChanges(repository, 'HEAD')).toEqual(['added field acme.User.nick: null -> null | string']);
});

it('compares with exactly FROM, and not with the merge base', async () => {
  const repository = createRepository(buildUserFiles(), buildUserFiles(buildOptionalField('nick')));
  repository.git('checkout', '--quiet', '-b', 'feature', 'HEAD~');
  repository.commit(buildUserFiles(EMAIL));
  expect(await listChanges(repository, 'main', 'feature')).toEqual([
    'removed field acme.User.nick: null | string -> null',
    EMAIL_ADDED,
  ]);
});

it('prints text and Markdown', async () => {
  const repository = createRepository(buildUserFiles(), buildUserFiles(EMAIL));
  expect(await runDiff(repository, 'HEAD~')).toMatch(
    /^Breaking changes\n {2}acme\.User\n {4}Added field email: string\n/,
  );
  expect(await runDiff(repository, 'HEAD~', '--format', 'markdown')).toMatch(/^### Breaking changes\n.*`email`/s);
  expect(await runDiff(repository, 'HEAD')).toBe('No changes.\n');
});

it.each([[['missing']], [['HEAD', 'missing']], [['HEAD', '--format', 'sarif']], [[]]])(
  'exits with 2 for the arguments %j',
  async (args) => {
    const { code, stdout, stderr } = await runCli(createRepository(buildUserFiles()).dir, ['diff', ...args]);
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(/missing|sarif/);
  },
);

it('is an export of the library', async () => {
  const { dir, commits } = createRepository(buildUserFiles(), buildUserFiles(EMAIL));
  expect(formatChanges(await library.diff(commits[0], { cwd: dir, to: commits[1] }))).toEqual([EMAIL_ADDED]);
  await expect(library.diff(undefined, { cwd: dir })).rejects.toBeInstanceOf(library.GateError);
});

it.each([
  ['avsc', buildUserFiles()['User.avsc'], buildUserFiles(EMAIL)['User.avsc'], EMAIL_ADDED],
  [
    'proto',
    'syntax = "proto3"; package acme; message User { string a = 1; }',
    'syntax = "proto3"; package acme; message User { int32 a = 1; }',
    'BREAKING modified field acme.User.a: string -> int32',
  ],
  [
    'schema.json',
    {
      type: 'object',
      properties: { a: { $ref: '#/$defs/Id' }, b: { type: 'string' } },
      $defs: { Id: { type: 'string' } },
    },
    { type: 'object', properties: { a: { $ref: '#/$defs/Id' } }, $defs: { Id: { type: 'string' } } },
    'removed field new.b: optional string -> null',
  ],
])('`compare` reports the changes between two .%s files', async (extension, oldContent, newContent, expected) => {
  const [oldPath, newPath] = [`old.${extension}`, `new.${extension}`];
  const directory = writeFiles(createTemporaryDirectory(), { [oldPath]: oldContent, [newPath]: newContent });
  const { report } = await runCliForReport(directory, ['compare', oldPath, newPath]);
  expect(formatChanges(report)).toEqual([expected]);
  expect(report.changes[0].file).toBe(newPath);
});
