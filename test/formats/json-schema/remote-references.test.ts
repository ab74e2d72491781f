import { expect, it } from 'vitest';
import { buildObjectSchema, compareContents, integer, string, summariseDifferences } from './support.js';

const createReference = (path) => ({ $ref: `https://schemas.example.com/${path}` });
const listRules = (oldSchema, newSchema) => compareContents(oldSchema, newSchema).map(({ rule }) => rule.id);
const [OLD, NEW] = [createReference('v1.2.0/scan.json'), createReference('v1.3.0/scan.json')];

it.each([
  ['v1.22.1/scan.json', 'v1.24.0/scan.json', []],
  ['v1.9.9/scan.json', 'v1.10.0/scan.json', []],
  ['scan@2.0.1/scan.json#/$defs/Scan', 'scan@2.0.2/scan.json#/$defs/Scan', []],
  ['scan-1.2.json', 'scan-1.3.json', []],
  ['scan.1.2.json', 'scan.1.2.1.json', []],
  ['v1.22.1/scan.json', 'v2.0.0/scan.json', ['change-undecidable']],
  ['v1.24.0/scan.json', 'v1.22.1/scan.json', ['change-undecidable']],
  ['v1.22.1/scan.json', 'v1.24.0/run.json', ['change-undecidable']],
  ['v1.2/scan.json#/$defs/Scan', 'v1.3/scan.json#/$defs/Run', ['change-undecidable']],
  ['2024.01/scan.json', '2024.06/scan.json', ['change-undecidable']],
])('a remote $ref that changes from %s to %s gives %j', (oldPath, newPath, expected) => {
  expect(
    listRules(buildObjectSchema({ x: createReference(oldPath) }), buildObjectSchema({ x: createReference(newPath) })),
  ).toEqual(expected);
});

it('one of two references to a target may be bumped', () => {
  expect(listRules(buildObjectSchema({ x: OLD, y: OLD }), buildObjectSchema({ x: OLD, y: NEW }))).toEqual([]);
});

it('a bump hides no break beside it', () => {
  const found = compareContents(buildObjectSchema({ x: OLD, id: integer }), buildObjectSchema({ x: NEW, id: string }));
  expect(summariseDifferences(found)).toEqual(['field-type-changed User.id backward+forward']);
  expect(listRules({ allOf: [OLD] }, { allOf: [NEW], required: ['id'] })).toHaveLength(1);
});

it('removing the alternative with the lower version is no bump', () => {
  expect(listRules({ anyOf: [OLD, NEW] }, { anyOf: [NEW] })).toEqual(['change-undecidable']);
});
