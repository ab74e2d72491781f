import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { ENCODINGS } from '../../support/encodings.js';
import { createRepository } from '../../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  ID,
} from '../../support/schemas.js';

describe('fixes', () => {
  it('writes them with --fix, and then passes', async () => {
    const repository = createRepository(buildUserFiles(buildField('fax', 'int')));
    repository.write(buildUserFiles(buildField('email'), buildField('active', 'boolean')));
    chmodSync(join(repository.dir, 'User.avsc'), 0o750);
    const report = await checkRepository(repository, '--fix');
    expect(report.findings).toEqual([]);
    expect(report.fixed.map(({ path }) => path).sort()).toEqual([
      'acme.User.active',
      'acme.User.email',
      'acme.User.fax',
    ]);
    expect(JSON.parse(repository.read('User.avsc')).fields).toEqual(
      expect.arrayContaining([
        ID,
        buildField('fax', 'int'),
        buildOptionalField('email'),
        buildOptionalField('active', 'boolean'),
      ]),
    );
    expect(statSync(join(repository.dir, 'User.avsc')).mode & 0o777).toBe(0o750);
    expect(readdirSync(repository.dir)).toEqual(['.git', 'User.avsc']);
  });

  it('writes nothing without --fix', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write(buildUserFiles(buildField('email')));
    const { fix } = (await checkRepository(repository)).findings[0];
    expect(fix.hunks).toMatchObject([
      { file: 'User.avsc', line: 6, endLine: 6, before: '    {"name": "email", "type": "string"}' },
    ]);
    expect(JSON.parse(fix.hunks[0].after)).toEqual(buildOptionalField('email'));
    expect(repository.read('User.avsc')).toBe(buildUserFiles(buildField('email'))['User.avsc']);
  });

  it.each(Object.entries(ENCODINGS))('keeps comments, line ends and the encoding %s', async (_, encode) => {
    const addFormatting = (text) => `// Café €\n${text}`.replaceAll('\n', '\r\n').replaceAll('    ', '\t');
    const repository = createRepository(buildUserFiles());
    repository.write({ 'User.avsc': addFormatting(buildUserFiles(buildField('email'))['User.avsc']) });
    await checkRepository(repository, '--fix');
    const expected = repository.read('User.avsc');
    expect(expected).toMatch(/^\/\/ Café €\r\n[\s\S]*\t\{"name": "email".*"default": null.*\r\n/);
    repository.write({ 'User.avsc': encode(addFormatting(buildUserFiles(buildField('email'))['User.avsc'])) });
    expect((await checkRepository(repository, '--fix')).ok).toBe(true);
    expect(readFileSync(join(repository.dir, 'User.avsc'))).toEqual(encode(expected));
  });

  it('offers no edit that would break against an older version', async () => {
    const repository = createRepository(
      buildUserFiles(buildField('email', 'string', { default: '' })),
      buildUserFiles(),
    );
    repository.write(buildUserFiles(buildField('email')));
    const report = await checkRepository(repository, '--fix');
    // Making it nullable would break the readers of the first version.
    expect(listFindings(report)).toEqual(['field-added-without-default acme.User.email']);
    expect(report.findings[0].fix).toBeUndefined();
    expect(JSON.parse(repository.read('User.avsc')).fields[1]).toEqual(buildField('email'));
  });

  it('applies only one fix for a rename', async () => {
    const repository = createRepository(buildUserFiles(buildField('full_name')));
    repository.write(buildUserFiles(buildField('fullName')));
    const report = await checkRepository(repository, '--fix', '--mode', 'BACKWARD');
    expect(listFindings(report)).toEqual([]);
    expect(JSON.parse(repository.read('User.avsc')).fields).toEqual([
      ID,
      buildField('fullName', 'string', { aliases: ['full_name'] }),
    ]);
  });

  it('leaves waived and unfixable findings', async () => {
    const waiver = 'waivers: [{ rule: field-added-without-default, path: acme.User.email, reason: Agreed }]';
    const repository = createRepository({
      ...buildUserFiles(),
      'Order.avsc': buildRecordText('acme.Order', ID),
      'schema-gate.yml': waiver,
    });
    repository.write({ ...buildUserFiles(buildField('email')), 'Order.avsc': null });
    expect(await checkRepository(repository, '--fix')).toMatchObject({ ok: false, fixed: [] });
  });
});
