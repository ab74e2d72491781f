import { describe, expect, it } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { createRepository } from '../support/repository.js';
import {
  buildAddressText,
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  DEFAULTED_EMAIL,
  EMAIL_ADDED,
  shortenCommit,
} from '../support/schemas.js';

describe('invalid versions', () => {
  it('skips an unparsable old version with a notice, and continues', async () => {
    const repository = createRepository(
      buildUserFiles(),
      { 'User.avsc': '{ "type": ' },
      buildUserFiles(DEFAULTED_EMAIL),
    );
    repository.write(buildUserFiles(buildField('email')));
    const report = await checkRepository(repository);
    expect(listFindings(report)).toEqual([EMAIL_ADDED, 'old-version-skipped User.avsc']);
    expect(report.findings[1]).toMatchObject({ severity: 'notice', against: [shortenCommit(repository.commits[1])] });
  });

  it.each(['FULL', 'FULL_TRANSITIVE'])(
    'checks the fix of an invalid file against the last valid version (%s)',
    async (mode) => {
      const repository = createRepository(buildUserFiles(), buildUserFiles(buildField('email', 'strng')));
      repository.write(buildUserFiles(buildField('email')));
      expect(listFindings(await checkRepository(repository, '--mode', mode))).toEqual([
        EMAIL_ADDED,
        'old-version-skipped User.avsc',
      ]);
    },
  );

  it('reports a broken file once, and still checks the others', async () => {
    const repository = createRepository({
      ...buildUserFiles(),
      'Address.avsc': buildAddressText(),
      'Order.avsc': buildRecordText('acme.Order', buildField('to', 'Address')),
    });
    repository.write({ ...buildUserFiles(buildField('email')), 'Address.avsc': '<<<<<<< HEAD\n' });
    expect(listFindings(await checkRepository(repository))).toEqual([EMAIL_ADDED, 'schema-invalid Address.avsc']);
  });

  it('suggests the intended type for a typo', async () => {
    const repository = createRepository({ ...buildUserFiles(), 'Address.avsc': buildAddressText() });
    repository.write(buildUserFiles(buildOptionalField('home', 'Adress')));
    const { findings } = await checkRepository(repository);
    expect(findings).toMatchObject([{ rule: 'schema-invalid', line: 6 }]);
    expect(findings[0].message + findings[0].remedy).toMatch(/Did you mean "(acme\.)?Address"/);
  });

  it('checks the rest of a schema whose external type was always missing', async () => {
    const repository = createRepository(buildUserFiles(buildField('price', 'vendor.Money')));
    repository.write(buildUserFiles(buildField('price', 'vendor.Money'), buildField('email')));
    expect((await checkRepository(repository)).findings.map(({ rule }) => rule)).toEqual([
      'field-added-without-default',
      'type-unresolved',
    ]);
  });

  it('still compares with a baseline whose external type the change drops', async () => {
    const repository = createRepository(buildUserFiles(buildOptionalField('price', 'vendor.Money')));
    repository.write(buildUserFiles(buildField('email')));
    expect(listFindings(await checkRepository(repository))).toEqual([EMAIL_ADDED]);
  });

  it('warns when every earlier version is broken', async () => {
    const repository = createRepository(buildUserFiles(buildField('email', 'strng')));
    repository.write(buildUserFiles(buildField('email')));
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'old-version-skipped', severity: 'warning' },
    ]);
  });

  it('collapses a warning that a file repeats many times', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write(
      buildUserFiles(...['a', 'b', 'c', 'd'].map((name) => buildField(name, ['int', 'null'], { default: null }))),
    );
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'union-default-not-first', message: expect.stringContaining('3 more like it') },
    ]);
  });

  it('reports an error of strict parsers only when it is new', async () => {
    const createInvalidDefaultField = (name) => buildField(name, 'int', { default: 'none' });
    const repository = createRepository(buildUserFiles(createInvalidDefaultField('age')));
    repository.write(buildUserFiles(createInvalidDefaultField('age'), createInvalidDefaultField('size')));
    expect(listFindings(await checkRepository(repository))).toEqual(['schema-invalid acme.User.size']);
  });
});
