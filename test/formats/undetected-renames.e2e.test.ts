import { expect, it } from 'vitest';
import { createRepository } from '../support/repository.js';
import { buildField, buildOptionalField, buildUserFiles, checkRepository } from '../support/schemas.js';

const createOptionalFields = (...names) => names.map((name) => buildOptionalField(name));
const createDocumentedField = (name, doc) => ({ ...buildOptionalField(name), doc });
const createLevelFields = (...symbols) => [
  buildField('level', { type: 'enum', name: 'Level', symbols, default: 'UNKNOWN' }),
];

it.each([
  [
    'two neighbours that differ by a word',
    createOptionalFields('sumOfPaidNetRent', 'sumOfPaidGrossRent'),
    createOptionalFields('sumOfOwedNetRent', 'sumOfOwedGrossRent'),
    ['sumOfPaidNetRent>sumOfOwedNetRent', 'sumOfPaidGrossRent>sumOfOwedGrossRent'],
  ],
  [
    'the same, reordered and beside a new field',
    createOptionalFields('sumOfPaidNetRent', 'sumOfPaidGrossRent'),
    createOptionalFields('sumOfOwedGrossRent', 'note', 'sumOfOwedNetRent'),
    ['sumOfPaidGrossRent>sumOfOwedGrossRent', 'sumOfPaidNetRent>sumOfOwedNetRent'],
  ],
  [
    'neighbours that are translated',
    createOptionalFields('fornavn', 'by'),
    createOptionalFields('givenName', 'town'),
    ['fornavn>givenName', 'by>town'],
  ],
  [
    'a field that keeps its description',
    [createDocumentedField('tel', 'Where to call')],
    [createDocumentedField('note', 'Free text'), createDocumentedField('mobile', 'Where to call')],
    ['tel>mobile'],
  ],
  [
    'a new spelling with a wider type',
    [buildOptionalField('pin_code', 'int')],
    [buildOptionalField('pinCode', 'long')],
    ['pin_code>pinCode'],
  ],
  [
    'two symbols',
    createLevelFields('UNKNOWN', 'LO', 'HI'),
    createLevelFields('UNKNOWN', 'LOW', 'HIGH'),
    ['LO>LOW', 'HI>HIGH'],
  ],
  [
    'none where the types differ',
    createOptionalFields('fax', 'telex'),
    [buildOptionalField('age', 'int'), buildOptionalField('town')],
    [],
  ],
  ['none for one shared word', createOptionalFields('createdAt'), createOptionalFields('town', 'deletedAt'), []],
])('warns of the renames that a default hides: %s', async (_, before, after, renames) => {
  const repository = createRepository(buildUserFiles(...before));
  repository.write(buildUserFiles(...after));
  const { ok, findings } = await checkRepository(repository);
  expect(ok).toBe(true);
  expect(findings.map(({ rule }) => rule)).toEqual(renames.map(() => 'rename-drops-data'));
  expect(findings.map(({ message }) => /"(\w+)".* renamed to "(\w+)"/.exec(message).slice(1).join('>'))).toEqual(
    renames,
  );
});
