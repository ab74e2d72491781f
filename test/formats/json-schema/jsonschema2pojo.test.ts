import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../../src/model/raw-finding.js';
import { toFileText } from '../../support/memory.js';
import {
  buildObjectSchema,
  compareContents,
  DRAFT_7,
  linkStandalone,
  string,
  summariseDifferences,
} from './support.js';

const buildFlaggedSchema = (required) => ({ ...string, required });
const createSchema = (properties, rest?) => ({
  $schema: DRAFT_7,
  ...buildObjectSchema({ id: buildFlaggedSchema(true), ...properties }),
  ...rest,
});
const listProblems = (schema) =>
  linkStandalone(schema)
    .listProblems()
    .map(({ message }) => message);

describe('a boolean required', () => {
  const BREAKS = [
    ['field-added-without-default User.x backward', {}, { x: buildFlaggedSchema(true) }],
    ['property-made-required User.x backward', { x: buildFlaggedSchema(false) }, { x: buildFlaggedSchema(true) }],
    ['property-made-optional User.x forward', { x: buildFlaggedSchema(true) }, { x: buildFlaggedSchema(false) }],
    ['field-removed-without-default User.x forward', { x: buildFlaggedSchema(true) }, {}],
  ];

  it.each(BREAKS)('gives %s, with a fix in the same dialect', (expected, oldProperties, newProperties) => {
    const [oldSchema, newSchema] = [createSchema(oldProperties), createSchema(newProperties)];
    const found = compareContents(oldSchema, newSchema);
    expect(summariseDifferences(found)).toEqual([expected]);
    const fixedText = applyEdits(toFileText(newSchema), found[0].proposeFixes()[0].edits);
    expect(compareContents(oldSchema, fixedText)).toEqual([]);
    expect(JSON.parse(fixedText).required).toBeUndefined();
  });

  it('equals the array', () => {
    expect(
      compareContents(
        createSchema({ x: buildFlaggedSchema(false) }),
        buildObjectSchema({ id: string, x: string }, ['id']),
      ),
    ).toEqual([]);
  });

  it('counts in the target of a $ref, which a fix does not edit', () => {
    const definitions = { Code: buildFlaggedSchema(true) };
    const found = compareContents(
      createSchema({}, { definitions }),
      createSchema({ x: { $ref: '#/definitions/Code' } }, { definitions }),
    );
    expect(summariseDifferences(found)).toEqual(['field-added-without-default User.x backward']);
    expect(found[0].proposeFixes()).toEqual([]);
  });

  it('does not count beside a $ref, where the generator ignores it', () => {
    const definitions = { Code: string };
    const x = { $ref: '#/definitions/Code', required: true };
    expect(compareContents(createSchema({}, { definitions }), createSchema({ x }, { definitions }))).toEqual([]);
  });

  it('is a problem only as the single boolean in a file with arrays and no Java keyword', () => {
    expect(listProblems(createSchema({}))).toEqual([]);
    expect(listProblems(createSchema({ x: buildFlaggedSchema(false) }, { required: ['id'] }))).toEqual([]);
    expect(listProblems(createSchema({}, { required: ['id'], javaType: 'com.acme.User' }))).toEqual([]);
    expect(listProblems(createSchema({}, { required: ['id'] }))).toEqual([expect.stringContaining('does not allow')]);
  });
});

describe('a Java type name', () => {
  const buildTypedSchema = (type) => createSchema({ x: { type } });

  it.each([
    ['float', 'number'],
    [
      ['double', 'null'],
      ['null', 'number'],
    ],
    ['long', 'integer'],
    ['any', undefined],
  ])('%j equals %j', (javaType, jsonType) => {
    expect(listProblems(buildTypedSchema(javaType))).toEqual([]);
    expect(compareContents(buildTypedSchema(javaType), buildTypedSchema(jsonType))).toEqual([]);
  });

  it('is compared by its values', () => {
    expect(summariseDifferences(compareContents(buildTypedSchema('double'), buildTypedSchema('int')))).toEqual([
      'field-type-changed User.x backward',
    ]);
  });

  it('is one problem for a file that shows no other sign of the generator', () => {
    expect(listProblems(buildObjectSchema({ x: { type: 'int' }, y: { type: 'float' } }))).toEqual([
      expect.stringContaining('Unknown type "int"'),
    ]);
  });

  it('does not excuse a typo', () => {
    expect(listProblems(buildTypedSchema('strng'))).toEqual([expect.stringContaining('Unknown type "strng"')]);
  });
});
