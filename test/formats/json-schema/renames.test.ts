import { expect, test } from 'vitest';
import { jsonSchema } from '../../../src/formats/json-schema/index.js';
import {
  buildClosedSchema,
  buildObjectSchema,
  compareContents,
  integer,
  parseSubject,
  string,
  summariseDifferences,
} from './support.js';

const OLD = buildObjectSchema({ id: integer, mail: string });
const NEW = buildObjectSchema({ id: integer, email: string });

test('an optional property under another name is a warning', () => {
  expect(summariseDifferences(compareContents(OLD, NEW))).toEqual(['property-renamed User.email backward+forward']);
});

test('several renames at once are each a warning, also beside an addition', () => {
  const oldVersion = buildObjectSchema({ booked_fee: integer, booked_tax: integer });
  const newVersion = buildObjectSchema({ note: string, bookedFee: integer, bookedTax: integer });
  expect(summariseDifferences(compareContents(oldVersion, newVersion))).toEqual([
    'property-renamed User.bookedFee backward+forward',
    'property-renamed User.bookedTax backward+forward',
  ]);
});

test.each([
  ['another type', buildObjectSchema({ id: integer, age: integer })],
  ['an unlike name in another position', buildObjectSchema({ phone: string, id: integer })],
  ['two new properties', buildObjectSchema({ id: integer, first: string, last: string })],
])('%s is no rename', (_, newVersion) => {
  expect(compareContents(OLD, newVersion)).toEqual([]);
});

test('a removal and a later addition are no rename', () => {
  const options = {
    jsonSchemaPolicy: 'declared',
    intermediateVersions: [parseSubject(buildObjectSchema({ id: integer }))],
  } as const;
  expect(jsonSchema.compare(parseSubject(OLD), parseSubject(NEW), options)).toEqual([]);
});

test('a rename that breaks validation has only its errors', () => {
  expect(
    summariseDifferences(compareContents(buildClosedSchema(OLD.properties), buildClosedSchema(NEW.properties))),
  ).toEqual(['property-added User.email forward', 'property-removed User.mail backward']);
});
