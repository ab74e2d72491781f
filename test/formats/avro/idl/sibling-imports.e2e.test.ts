import { expect, test } from 'vitest';
import { createRepository } from '../../../support/repository.js';
import { checkRepository, listErrors } from '../../../support/schemas.js';

const CORE = 'core/src/main/resources';
const STATE = 'state/src/main/resources/state.avdl';
const toProtocol = (body) => `@namespace("jobs") protocol P { ${body} }`;
const BASE = {
  [`${CORE}/api/profile.avdl`]: toProtocol('record Profile { string id; }'),
  [`${CORE}/all.avdl`]: toProtocol('import idl "api/profile.avdl";'),
  'billing/api/profile.avdl': toProtocol('record Billing { string id; }'),
  [STATE]: toProtocol('record State { string id; }'),
};
const toStateFiles = (importPath, fields = 'Profile? profile = null;') => ({
  [STATE]: toProtocol(`import idl "${importPath}"; record State { string id; ${fields} }`),
});

test.each([
  ['api/profile.avdl', undefined, []],
  ['classpath:/api/profile.avdl', undefined, []],
  ['all.avdl', undefined, []],
  ['all.avdl', '', []],
  ['file.avdl', '', ['schema-invalid']],
  ['other/profile.avdl', '', ['schema-invalid']],
  ['../api/profile.avdl', '', ['schema-invalid']],
])('a new import of %s with the fields %j gives %j', async (importPath, fields, expected) => {
  const repository = createRepository(BASE);
  repository.write(toStateFiles(importPath, fields));
  expect((await checkRepository(repository)).findings.map(({ rule }) => rule)).toEqual(expected);
});

test('an earlier version imports the file of its own commit, although that has moved since', async () => {
  const repository = createRepository(
    { ...BASE, ...toStateFiles('all.avdl', 'Profile? profile = null; int? age = null;') },
    {
      [`${CORE}/all.avdl`]: null,
      'shared/all.avdl': BASE[`${CORE}/all.avdl`],
      ...toStateFiles('all.avdl'),
    },
  );
  repository.write(toStateFiles('all.avdl', 'Profile? profile = null; string? age = null;'));
  expect(listErrors(await checkRepository(repository))).toEqual(['field-type-changed jobs.State.age']);
});
