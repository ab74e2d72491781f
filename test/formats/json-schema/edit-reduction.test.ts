import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkCompatibility } from '../../../src/engine/assess/compatibility.js';
import { reduceToEdit } from '../../../src/formats/json-schema/compare/edit-reduction.js';
import { jsonSchema } from '../../../src/formats/json-schema/index.js';
import { scaleRunCount } from '../../support/run-count.js';
import { evolutions, singlePropertyEvolutions } from './evolution.js';
import { buildClosedSchema, buildObjectSchema, integer, parseSubject, string } from './support.js';

const seed = Number(process.env.SCHEMA_GATE_SEED ?? 13);
const numRuns = Number(process.env.SCHEMA_GATE_RUNS ?? Math.max(10, scaleRunCount(30)));

/** Without `edit`, the entire old version is compared. */
const unreducedFormat = {
  ...jsonSchema,
  compare: (oldSchema, newSchema, options) => jsonSchema.compare(oldSchema, newSchema, { ...options, edit: undefined }),
};

function findNewDifferences(format, [oldSchema, base, head], jsonSchemaPolicy = 'declared') {
  const versions = [
    { label: 'base', schema: base },
    { label: 'old', schema: oldSchema },
  ];
  const histories = [{ mode: 'FULL_TRANSITIVE', versions }] as const;
  const input = { format, schema: head, previous: base, histories, settings: { jsonSchemaPolicy }, all: false };
  return checkCompatibility(input as never).differences.filter(({ against }) => [...against].includes('old'));
}

const describeDifferences = (differences) =>
  differences
    .map(({ difference: { rule, path, key, cause }, shownBy }) =>
      [rule.id, path, key, cause, ...[...shownBy.keys()].sort()].join(' '),
    )
    .sort();

const isReduced = ([oldSchema, base, head]) => reduceToEdit(oldSchema.node, base.node, head.node) !== oldSchema.node;

it.each(['declared', 'strict', 'open-consumer'])(
  'under %s, an edit introduces the same breaks against a reduced version as against the entire one',
  (policy) => {
    let reducedWithBreaksCount = 0;
    const checkProperty = (texts) => {
      const [head, base, ...history] = texts.map((text) => parseSubject(text)).reverse();
      for (const versions of history.map((oldSchema) => [oldSchema, base, head] as const).filter(isReduced)) {
        const expected = describeDifferences(findNewDifferences(unreducedFormat, versions, policy));
        expect(describeDifferences(findNewDifferences(jsonSchema, versions, policy))).toEqual(expected);
        if (expected.length > 0) reducedWithBreaksCount++;
      }
    };
    fc.assert(
      fc.property(
        fc.oneof({ arbitrary: evolutions, weight: 3 }, { arbitrary: singlePropertyEvolutions, weight: 1 }),
        checkProperty,
      ),
      { seed, numRuns, endOnFailure: true },
    );
    expect(reducedWithBreaksCount).toBeGreaterThan(0);
  },
);

describe('an old version', () => {
  const parseVersions = (...contents) => contents.map((content) => parseSubject(content));
  const createOrder = (id, line) =>
    buildObjectSchema({ id, line: buildObjectSchema({ sku: string, ...line }) }, ['id']);

  it('is compared only in the edited properties, and its example is a record of the real version', () => {
    const [oldSchema, base, head] = parseVersions(
      buildObjectSchema({ legacy: integer, line: buildObjectSchema({ sku: string, count: string }) }, ['legacy']),
      createOrder(string, {}),
      createOrder(string, { count: integer }),
    );
    const options = { jsonSchemaPolicy: 'declared', intermediateVersions: [base], edit: { base, head } } as const;
    const differences = jsonSchema.compare(oldSchema, head, options);
    expect(differences.map(({ path }) => path)).toEqual(['User.line.count']);
    expect(JSON.parse(differences[0].createExample('backward').json)).toEqual({
      legacy: expect.any(Number),
      line: { count: expect.any(String) },
    });
  });

  it('is reduced inside a recursive type', () => {
    const createTree = (id, size) => buildObjectSchema({ id, parent: { $ref: '#' }, ...(size && { size }) });
    const versions = parseVersions(createTree(integer, string), createTree(string, null), createTree(string, integer));
    expect(isReduced(versions)).toBe(true);
    expect(findNewDifferences(jsonSchema, versions).map(({ difference }) => difference.path)).toEqual(['User.size']);
  });

  const money = { $ref: '#/$defs/Money' };
  const createPriced = (amount, properties) => ({
    ...buildObjectSchema(properties),
    $defs: { Money: buildObjectSchema({ amount }) },
  });

  it.each([
    [
      'accepts no record',
      createOrder(false, { count: string }),
      createOrder(string, {}),
      createOrder(string, { count: integer }),
    ],
    [
      'has a property that the edit forbids by closing the object',
      buildObjectSchema({ id: string, legacy: string }),
      buildObjectSchema({ id: string }),
      buildClosedSchema({ id: string }),
    ],
    [
      'is free-form',
      { type: 'object' },
      buildObjectSchema({ id: string }),
      buildObjectSchema({ id: string, count: integer }),
    ],
    [
      'uses a changed definition in an edited and in an unedited property',
      createPriced(string, { price: money, tax: money }),
      createPriced(integer, { price: money }),
      createPriced(integer, { price: money, tax: money }),
    ],
  ])('is not reduced if it %s', (_, ...contents) => {
    expect(isReduced(parseVersions(...contents))).toBe(false);
  });
});
