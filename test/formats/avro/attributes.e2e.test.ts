import { expect, test } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { checkInProcess } from '../../support/library.js';
import { createRepository } from '../../support/repository.js';
import { createField, createOptionalField, createUser } from './support.js';

const createVersion = (attributes, ...fields) => ({
  'User.avsc': createUser(createField('id', 'long', attributes), ...fields),
});
const checkAgainstMain = async ({ dir }) => (await checkInProcess(dir, ['--base', 'main'])).report;

test('an edit of an unknown attribute is checked, and does not make an old break new', async () => {
  const repository = createRepository(createVersion({}));
  repository.commit(createVersion({}, createField('email', 'string')));
  repository.write(createVersion({ pii: true }, createField('email', 'string')));
  const report = await checkAgainstMain(repository);
  expect(report.subjects).toMatchObject([{ status: 'changed', versionsChecked: 2 }]);
  expect(listFindings(report)).toEqual([]);
});

test('versions that differ only in an unknown attribute all count, and add no finding', async () => {
  const repository = createRepository(createVersion({}, createOptionalField('mail', 'string')));
  repository.commit(createVersion({}, createOptionalField('email', 'string')));
  repository.commit(createVersion({ pii: true }, createOptionalField('email', 'string')));
  repository.write(
    createVersion({ pii: true }, createOptionalField('email', 'string'), createOptionalField('age', 'int')),
  );
  const report = await checkAgainstMain(repository);
  expect(report.subjects).toMatchObject([{ versionsChecked: 3 }]);
  expect(listFindings(report)).toEqual([]);
});
