import { expect, it } from 'vitest';
import {
  buildClosedSchema,
  buildObjectSchema,
  compareContents,
  DRAFT_2020,
  parseSubject,
  string,
  summariseDifferences,
} from './support.js';

const makeNullable = (schema) => buildObjectSchema({ x: { anyOf: [schema, { type: 'null' }] } });

it.each([
  [
    'additionalProperties: true',
    buildClosedSchema({}),
    buildObjectSchema({}, undefined, { additionalProperties: true }),
  ],
  ['no keyword', { type: 'object', additionalProperties: false }, { type: 'object' }],
  ['a nullable type', makeNullable(buildClosedSchema({})), makeNullable(buildObjectSchema({}))],
  ['unevaluatedProperties', { $schema: DRAFT_2020, type: 'object', unevaluatedProperties: false }, { type: 'object' }],
])('opening a closed object without properties passes: %s', (_, oldSchema, newSchema) => {
  expect(compareContents(oldSchema, newSchema)).toEqual([]);
});

it.each([
  ['becomes a map', buildClosedSchema({}), { type: 'object', additionalProperties: string }, 'declared'],
  ['demands a property', buildClosedSchema({}), { type: 'object', minProperties: 1 }, 'declared'],
  ['loses its properties too', buildClosedSchema({ id: string }), { type: 'object' }, 'declared'],
  ['is checked under strict', buildClosedSchema({}), buildObjectSchema({}), 'strict'],
])('opening an object breaks forward if it %s', (_, oldSchema, newSchema, policy) => {
  expect(summariseDifferences(compareContents(oldSchema, newSchema, { policy }))).toContain(
    'content-model-changed User forward',
  );
});

it('opening it adds no break against a version that still had properties', () => {
  const found = compareContents(buildClosedSchema({ id: string }), buildObjectSchema({}), {
    intermediateVersions: [parseSubject(buildClosedSchema({}))],
  });
  expect(found.flatMap(({ breaks }) => breaks.map(({ inherited }) => inherited))).toEqual([true]);
});
