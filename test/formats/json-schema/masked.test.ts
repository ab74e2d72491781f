import { expect, test } from 'vitest';
import { buildObjectSchema, compareContents, integer, string } from './support.js';

const IBAN = buildObjectSchema({ iban: string });
const buildCard = (card, required = ['card']) => buildObjectSchema({ card }, required);
const buildUnion = (...anyOf) => ({ anyOf });
const listDifferences = (oldSchema, newSchema) =>
  compareContents(oldSchema, newSchema).map(
    ({ rule, editRule, breaks }) => `${rule.id} ${editRule?.id} ${breaks.map(({ direction }) => direction)}`,
  );

test.each([
  ['a retyped property', [buildCard(string)], [buildCard(integer)], 'field-type-changed backward,forward'],
  ['a new requirement', [buildCard(string, [])], [buildCard(string)], 'property-made-required backward'],
  ['a removed alternative', [buildCard(string)], [], 'alternative-removed backward'],
  ['an added alternative', [], [buildCard(string)], 'alternative-added forward'],
])('warns of %s that an overlapping alternative hides', (_, oldBranches, newBranches, expected) => {
  expect(listDifferences(buildUnion(IBAN, ...oldBranches), buildUnion(IBAN, ...newBranches))).toEqual([
    `alternative-changed ${expected}`,
  ]);
});

test('warns of a hidden edit under a $ref in a nested union', () => {
  const buildVersion = (type) => ({
    ...buildObjectSchema({ methods: { type: 'array', items: buildUnion({ $ref: '#/definitions/Card' }, IBAN) } }),
    definitions: { Card: buildCard(type) },
  });
  expect(listDifferences(buildVersion(string), buildVersion(integer))).toEqual([
    'alternative-changed field-type-changed backward,forward',
  ]);
});

test('reports an edit once if no alternative hides it', () => {
  const buildVersion = (type) => buildUnion(buildCard(type), buildObjectSchema({ iban: string }, ['iban']));
  expect(compareContents(buildVersion(string), buildVersion(integer)).map(({ rule }) => rule.id)).toEqual([
    'field-type-changed',
  ]);
});

test.each([
  ['reordered alternatives', buildUnion(buildCard(string), IBAN), buildUnion(IBAN, buildCard(string))],
  [
    'a new optional property',
    buildUnion(buildCard(string), IBAN),
    buildUnion(buildObjectSchema({ card: string, note: string }, ['card']), IBAN),
  ],
  ['an open enum that grows', buildUnion({ enum: ['a'] }, string), buildUnion({ enum: ['a', 'b'] }, string)],
  [
    'a requirement that moves out of the alternatives',
    buildUnion(buildObjectSchema({ id: string, card: string }, ['id']), buildObjectSchema({ id: string }, ['id'])),
    {
      ...buildUnion(buildObjectSchema({ id: string, card: string }), buildObjectSchema({ id: string })),
      required: ['id'],
    },
  ],
])('is silent about %s', (_, oldSchema, newSchema) => {
  expect(listDifferences(oldSchema, newSchema)).toEqual([]);
});
