import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCli } from '../support/bundle.js';
import { ENCODINGS } from '../support/encodings.js';
import { startRegistry } from '../support/registries/index.js';
import { buildTopicsConfig } from '../support/registries/scenario.js';
import { createRepository } from '../support/repository.js';
import { buildField, buildUserFiles, checkRepository } from '../support/schemas.js';

const buildSchema = (doc, ...fields) => buildUserFiles(buildField('price', 'int', { doc }), ...fields)['User.avsc'];

async function publishFile(bytes) {
  const registry = await startRegistry('confluent');
  const repository = createRepository({ ...buildTopicsConfig({ users: 'acme.User' }), 'User.avsc': bytes });
  const { code } = await runCli(repository.dir, ['publish', '--registry-url', registry.url]);
  return { code, subjects: registry.store.subjects, repository };
}

test.each([['UTF-8', Buffer.from], ...Object.entries(ENCODINGS)])(
  'publish registers the exact text of a file in %s',
  async (_, encode) => {
    const { code, subjects } = await publishFile(encode(buildSchema('Café in €')));
    expect(code).toBe(0);
    expect(JSON.stringify(subjects.get('users-value'))).toContain('Café in €');
  },
);

test('a change to a non-ASCII character in Windows-1252 is a break', async () => {
  const buildFiles = (name) => ({
    'User.avsc': ENCODINGS['Windows-1252'](buildUserFiles(buildField(name))['User.avsc']),
  });
  const repository = createRepository(buildFiles('prénom'));
  repository.write(buildFiles('prènom'));
  expect((await checkRepository(repository)).ok).toBe(false);
});

test('--fix keeps a replacement character that the file has', async () => {
  const repository = createRepository({ 'User.avsc': buildSchema('\ufffd') });
  repository.write({ 'User.avsc': buildSchema('\ufffd', buildField('email')) });
  expect((await checkRepository(repository, '--fix')).fixed).toHaveLength(1);
  expect(repository.read('User.avsc')).toContain('\ufffd');
});

describe.each([
  ['an unpaired surrogate in UTF-16', (text) => ENCODINGS['UTF-16LE'](text.replace('é', '\ud800'))],
  ['an odd byte count in UTF-16', (text) => Buffer.concat([ENCODINGS['UTF-16BE'](text), Buffer.from('\n')])],
  ['a Windows-1252 byte after a UTF-8 mark', (text) => Buffer.from(`\xef\xbb\xbf${text}`, 'latin1')],
  ['UTF-16 text and no mark', (text) => Buffer.from(text, 'utf16le')],
])('a file with %s', (_, encode) => {
  test('fails the check, and --fix does not rewrite it', async () => {
    const repository = createRepository({ 'User.avsc': buildSchema('Café') });
    const bytes = encode(buildSchema('Café', buildField('email')));
    repository.write({ 'User.avsc': bytes });
    const report = await checkRepository(repository, '--fix');
    expect(report).toMatchObject({ ok: false, findings: [{ rule: 'schema-invalid' }] });
    expect(JSON.stringify(report.findings)).toContain('Save it as UTF-8');
    expect(readFileSync(join(repository.dir, 'User.avsc'))).toEqual(bytes);
  });

  test('is not published', async () => {
    const { code, subjects } = await publishFile(encode(buildSchema('Café')));
    expect([code, subjects.size]).toEqual([1, 0]);
  });
});
