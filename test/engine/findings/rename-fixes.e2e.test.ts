import { describe, expect, test } from 'vitest';
import { createRepository } from '../../support/repository.js';
import {
  buildField,
  buildInlineRecord,
  buildOptionalField,
  buildUserFiles,
  checkRepository,
} from '../../support/schemas.js';

/** Runs `check --fix` on the change from `oldFiles` to `newFiles`, and returns the text of its one file. */
async function fixChange(oldFiles, newFiles, ...args) {
  const repository = createRepository(oldFiles);
  repository.write(newFiles);
  const [path] = Object.keys(newFiles);
  const unfixedText = repository.read(path);
  const { findings } = await checkRepository(repository, '--fix', ...args);
  return { findings, unfixedText, text: repository.read(path) };
}

const buildDocumented = (name, doc) => ({ ...buildOptionalField(name), doc });

describe('an Avro alias', () => {
  test.each([
    ['unrelated names', [buildOptionalField('passwordHash')], [buildOptionalField('nickname')]],
    ['similar names', [buildOptionalField('billingAddressLine')], [buildOptionalField('shippingAddressLine')]],
    ['required fields', [buildField('passwordHash')], [buildField('nickname')]],
    ['blank docs', [buildDocumented('passwordHash', ' ')], [buildDocumented('nickname', ' ')]],
    ['another unit', [buildDocumented('timeoutMs', 'Timeout')], [buildDocumented('timeoutSeconds', 'Timeout')]],
    [
      'a doc that a sibling has too',
      [buildDocumented('city', 'TODO'), buildDocumented('passwordHash', 'TODO')],
      [buildDocumented('city', 'TODO'), buildDocumented('nickname', 'TODO')],
    ],
  ])('is neither written nor advised for %s', async (_, oldFields, newFields) => {
    const { findings, text, unfixedText } = await fixChange(
      buildUserFiles(...oldFields),
      buildUserFiles(...newFields),
      '--mode',
      'BACKWARD',
    );
    expect(text).toBe(unfixedText);
    expect(findings).toHaveLength(1);
    expect(findings[0].remedy).not.toContain('alias');
  });

  test.each([
    ['letter case and separators', buildOptionalField('pin_code'), buildOptionalField('pinCode')],
    ['the same doc', buildDocumented('tel', 'Where to call'), buildDocumented('mobile', 'Where to call')],
  ])('is written for %s', async (_, oldField, newField) => {
    const { text } = await fixChange(buildUserFiles(oldField), buildUserFiles(newField));
    expect(JSON.parse(text).fields[1].aliases).toEqual([oldField.name]);
  });

  test('is not written in IDL for unrelated names', async () => {
    const toFiles = (name) => ({ 'a.avdl': `protocol P { record User { string? ${name} = null; } }` });
    const { text, unfixedText } = await fixChange(toFiles('passwordHash'), toFiles('nickname'));
    expect(text).toBe(unfixedText);
  });

  test.each([
    ['Withdrawal', undefined],
    ['DEPOSIT', ['acme.Deposit']],
  ])('for the type Deposit renamed to %s is %j', async (name, expected) => {
    const toFiles = (typeName) =>
      buildUserFiles(buildField('entry', buildInlineRecord(typeName, buildField('amount', 'long'))));
    const { text } = await fixChange(toFiles('Deposit'), toFiles(name), '--mode', 'BACKWARD');
    expect(JSON.parse(text).fields[1].type.aliases).toEqual(expected);
  });
});

test.each([
  ['string password_hash = 1;', 'string nickname = 1;', false],
  ['// Secret\nstring password_hash = 1;', '// Public\nstring nickname = 1;', false],
  ['// Section\n\nstring password_hash = 1;', '// Section\n\nstring nickname = 1;', false],
  ['int32 a = 2; // A\nstring password_hash = 1;', 'int32 a = 2; // A\nstring nickname = 1;', false],
  ['int32 a = 2; /* A */\nstring password_hash = 1;', 'int32 a = 2; /* A */\nstring nickname = 1;', false],
  ['// Timeout\nint64 timeout_ms = 1;', '// Timeout\nint64 timeout_s = 1;', false],
  ['string user_name = 1;', 'string username = 1;', true],
  ['string tel = 1; // Where to call', 'string mobile = 1; // Where to call', true],
  ['/**\n * Where to call\n */\nstring tel = 1;', '// Where to\n// call\nstring mobile = 1;', true],
])('from %j to %j, json_name is written or advised: %s', async (oldBody, newBody, expected) => {
  const toFiles = (body) => ({ 'a.proto': `syntax = "proto3";\nmessage User {\n${body}\n}\n` });
  const { text, findings } = await fixChange(toFiles(oldBody), toFiles(newBody));
  expect([text, ...findings.map(({ remedy }) => remedy)].join().includes('json_name')).toBe(expected);
  expect(findings.length === 0).toBe(expected);
});
