import { expect, it } from 'vitest';
import { CONFLUENT_CHECKS } from '../../../src/registry/clients/checks.js';
import { buildObjectSchema, compareContents, DRAFT_4, DRAFT_2020, integer, string } from './support.js';

const isRefused = (oldSchema, newSchema) =>
  compareContents(oldSchema, newSchema, { registry: CONFLUENT_CHECKS }).some(({ rule, breaks }) =>
    breaks.some(
      ({ direction, isRejected = rule.category === 'compatibility' }) => direction === 'backward' && isRejected,
    ),
  );

const buildBoundedSchema = (rest) => ({ $schema: DRAFT_4, type: 'number', minimum: 5, ...rest });
const buildPatternSchema = (schema) => ({ type: 'object', patternProperties: { '^x-': schema } });
const buildConditionalSchema = (code) => ({
  ...buildObjectSchema({ code: string }),
  if: { required: ['kind'] },
  else: { properties: { code } },
});
const buildContainsSchema = (minContains) => ({ $schema: DRAFT_2020, type: 'array', contains: string, minContains });

it.each([
  ['a draft 4 bound becomes exclusive', buildBoundedSchema({}), buildBoundedSchema({ exclusiveMinimum: true })],
  ['a draft 4 bound becomes inclusive', buildBoundedSchema({ exclusiveMinimum: true }), buildBoundedSchema({})],
  ['a type changes under patternProperties', buildPatternSchema(string), buildPatternSchema(integer)],
  [
    'a nested bound tightens under patternProperties',
    buildPatternSchema(buildObjectSchema({ id: string })),
    buildPatternSchema(buildObjectSchema({ id: { ...string, maxLength: 3 } })),
  ],
  [
    'a pattern is added under else',
    buildConditionalSchema(string),
    buildConditionalSchema({ ...string, pattern: '^a' }),
  ],
  ['minContains rises', buildContainsSchema(0), buildContainsSchema(1)],
  ['a keyword for another type is added', integer, { ...integer, maxLength: 3 }],
  ['a duplicate alternative is removed', { anyOf: [string, string, integer] }, { anyOf: [string, integer] }],
  [
    'an open object gains a required property that allows every value',
    buildObjectSchema({}),
    buildObjectSchema({ id: {} }, ['id']),
  ],
  [
    'one allOf entry requires the property of another',
    { allOf: [buildObjectSchema({ id: string }), buildObjectSchema({})] },
    { allOf: [buildObjectSchema({ id: string }), buildObjectSchema({}, ['id'])] },
  ],
])('Confluent is not said to refuse it when %s', (_, oldSchema, newSchema) => {
  expect(isRefused(oldSchema, newSchema)).toBe(false);
});

it.each([
  [
    'an exclusive draft 4 bound rises',
    buildBoundedSchema({ exclusiveMinimum: true }),
    buildBoundedSchema({ minimum: 6, exclusiveMinimum: true }),
  ],
  ['a pattern does not cover a removed property', buildObjectSchema({ 'x-id': integer }), buildPatternSchema(string)],
  [
    'a declared property becomes required',
    buildObjectSchema({ id: string }),
    buildObjectSchema({ id: string }, ['id']),
  ],
])('Confluent is said to refuse it when %s', (_, oldSchema, newSchema) => {
  expect(isRefused(oldSchema, newSchema)).toBe(true);
});
