import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileTerm } from '../../../src/formats/json-schema/logic/compile.js';
import { hasEvidentValue } from '../../../src/formats/json-schema/logic/evident-values.js';
import { createWriterLiteral } from '../../../src/formats/json-schema/logic/goal.js';
import { Solver } from '../../../src/formats/json-schema/logic/solver.js';
import { ANY_KIND, createKindTerm, KIND } from '../../../src/formats/json-schema/logic/term.js';
import { scaleRunCount } from '../../support/run-count.js';
import { editedSchemas } from './arbitraries.js';
import { buildClosedSchema, buildObjectSchema, integer, parseSubject, string } from './support.js';

const seed = Number(process.env.SCHEMA_GATE_SEED ?? 13);
const numRuns = Number(process.env.SCHEMA_GATE_RUNS ?? scaleRunCount(600));

it('finds a value only where the solver finds one', () => {
  let evidentCount = 0;
  const checkProperty = (pair, kinds) => {
    const [first, second] = pair.map((schema) => parseSubject(JSON.stringify(schema)).node);
    for (const nodes of [[first], [first, second]]) {
      if (!hasEvidentValue(nodes, kinds)) continue;
      evidentCount++;
      const goal = [...nodes.map(compileTerm), createKindTerm(kinds)].map(createWriterLiteral);
      expect(new Solver('strict').solve(goal)).toBeDefined();
    }
  };
  fc.assert(fc.property(editedSchemas, fc.constantFrom(ANY_KIND, KIND.object), checkProperty), { seed, numRuns });
  expect(evidentCount).toBeGreaterThan(numRuns / 10);
});

it.each([
  [true, 'a nullable reference to itself', buildObjectSchema({ a: { anyOf: [{ $ref: '#' }, string] } }, ['a'])],
  [true, 'a symbol of its type', { ...string, enum: [1, 'a'] }],
  [false, 'a required reference to itself', buildObjectSchema({ a: { $ref: '#' } }, ['a'])],
  [false, 'a required property that it forbids', buildClosedSchema({ a: string }, ['b'])],
  [false, 'symbols of another type', { ...integer, enum: ['a', 1.5] }],
  [false, 'symbols that are too short', { ...string, minLength: 2, enum: ['😀'] }],
  [false, 'a constant outside its symbols', { const: 'a', enum: ['b'] }],
  [false, 'inverted lengths', { ...string, allOf: [{ minLength: 3 }, { maxLength: 2 }] }],
  [false, 'inverted bounds', { ...integer, minimum: 3, maximum: 2 }],
  [false, 'no alternative of its type', { ...string, anyOf: [integer] }],
])('returns %s for a schema with %s', (expected, _, schema) => {
  expect(hasEvidentValue([parseSubject(schema).node], ANY_KIND)).toBe(expected);
});
