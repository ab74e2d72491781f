import { describe, expect, it } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { createRepository } from '../support/repository.js';
import {
  buildAddressText,
  buildField,
  buildOptionalField,
  buildRecordText,
  checkRepository,
  DEFAULTED_EMAIL,
  ID,
  listErrors,
} from '../support/schemas.js';

describe('versioned layouts', () => {
  const createVersion = (number, ...fields) => ({
    [`schemas/user/v${number}/user.avsc`]: buildRecordText(`acme.v${number}.User`, ID, ...fields),
  });
  const config = { 'schema-gate.yml': 'versioned: ["schemas/{subject}/v{version}/*.avsc"]' };

  it('checks a new version against the rest, in numeric order', async () => {
    const repository = createRepository({
      ...config,
      ...createVersion(2),
      ...createVersion(9, DEFAULTED_EMAIL),
      'schemas/order/v1/order.avsc': buildRecordText('acme.Order', ID),
    });
    repository.write(createVersion(10, buildField('email')));
    const report = await checkRepository(repository);
    expect(report.findings.filter(({ severity }) => severity === 'error')).toMatchObject([
      { path: 'acme.v10.User.email', against: ['schemas/user/v2/user.avsc'] },
    ]);
    expect(report.subjects).toMatchObject([{ status: 'added', versionsChecked: 2 }]);
    expect(listErrors(await checkRepository(repository, '--mode', 'FULL'))).toEqual([]);
  });

  it('does not fail a new version for a pre-existing break, or for its namespace', async () => {
    const repository = createRepository({ ...config, ...createVersion(1), ...createVersion(2, buildField('email')) });
    repository.write(createVersion(3, buildField('email'), buildOptionalField('name')));
    expect(listFindings(await checkRepository(repository))).toEqual([]);
  });

  it('checks an edit of an older version against the later ones, and ignores their pre-existing breaks', async () => {
    const repository = createRepository({
      ...config,
      ...createVersion(1),
      ...createVersion(2, buildField('email'), buildOptionalField('age')),
    });
    repository.write(createVersion(1, buildOptionalField('age', 'int')));
    expect(listFindings(await checkRepository(repository))).toEqual(['field-type-changed acme.v2.User.age']);
  });

  it('pairs a type that a new version renames by its file', async () => {
    const createVersionDirectory = (number, name) => ({
      [`schemas/user/v${number}/main.avsc`]: buildRecordText(name, ID),
      [`schemas/user/v${number}/address.avsc`]: buildAddressText(),
    });
    const repository = createRepository({ ...config, ...createVersionDirectory(1, 'acme.User') });
    repository.write(createVersionDirectory(2, 'acme.Customer'));
    expect(listFindings(await checkRepository(repository))).toEqual(['type-renamed acme.Customer']);
  });

  it('checks an inserted version against the later ones too', async () => {
    const repository = createRepository({ ...config, ...createVersion(2) });
    repository.write(createVersion(1, buildField('fax')));
    expect(listFindings(await checkRepository(repository))).toEqual(['field-removed-without-default acme.v2.User.fax']);
  });
});
