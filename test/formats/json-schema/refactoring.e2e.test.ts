import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import { checkRepository } from '../../support/schemas.js';
import { buildObjectSchema, integer, string } from './support.js';

const createDefinitionRef = (name) => ({ $ref: `#/definitions/${name}` });
const createUserSchema = (x, definitions = {}) => buildObjectSchema({ x }, undefined, { definitions });
const count = { type: 'integer', minimum: 0 };
const createTaggedObject = (kind, rest = {}) => buildObjectSchema({ kind: { const: kind }, ...rest }, ['kind']);
const createTuple = (kind, value) => ({ type: 'array', items: [{ const: kind }, value], minItems: 2, maxItems: 2 });
const createUnion = (branches) => createUserSchema({ anyOf: Object.keys(branches).map(createDefinitionRef) }, branches);

async function getFindingsAfter(versions, next) {
  const repository = createRepository(...versions.map((schema) => ({ 'User.schema.json': schema })));
  repository.write({ 'User.schema.json': next });
  return listFindings(await checkRepository(repository));
}

/** The second version breaks the first, and the third is an equivalent refactoring. */
const REFACTORINGS = {
  'a type is extracted': [
    createUserSchema(integer),
    createUserSchema(count),
    createUserSchema(createDefinitionRef('Count'), { Count: count }),
  ],
  'a type is inlined': [
    createUserSchema(integer),
    createUserSchema(createDefinitionRef('Count'), { Count: count }),
    createUserSchema(count),
  ],
  'a type that allows anything is inlined': [
    createUserSchema({ type: 'array', items: string }),
    createUserSchema({ type: 'array', items: createDefinitionRef('Any') }, { Any: true }),
    createUserSchema({ type: 'array', items: true }),
  ],
  'a type is renamed': [
    createUserSchema(integer),
    createUserSchema(createDefinitionRef('Count'), { Count: count }),
    createUserSchema(createDefinitionRef('Size'), { Size: count }),
  ],
  'a reference is respelt': [
    createUserSchema(integer),
    createUserSchema(createDefinitionRef('Count'), { Count: count }),
    createUserSchema({ $ref: 'User.schema.json#/definitions/Count' }, { Count: count }),
  ],
  'an alternative is renamed': [
    createUnion({ A: createTaggedObject('a') }),
    createUnion({ A: createTaggedObject('a'), B: createTaggedObject('b') }),
    createUnion({ A: createTaggedObject('a'), Bee: createTaggedObject('b') }),
  ],
  'an alternative is renamed, and gains an optional property': [
    createUnion({ A: createTaggedObject('a') }),
    createUnion({ A: createTaggedObject('a'), B: createTaggedObject('b') }),
    createUnion({ A: createTaggedObject('a'), Bee: createTaggedObject('b', { note: string }) }),
  ],
  'tuples with a tag are renamed': [
    createUnion({ A: createTuple('a', string), B: createTuple('b', integer) }),
    createUnion({ B: createTuple('b', integer), C: createTuple('c', string) }),
    createUnion({ Bee: createTuple('b', integer), Cee: createTuple('c', string) }),
  ],
};

describe.each(Object.keys(REFACTORINGS))('pre-existing violations stay pre-existing when %s', (name) => {
  const [first, second, third] = REFACTORINGS[name];

  it('alone, or beside a safe edit', async () => {
    expect(await getFindingsAfter([first], second)).not.toEqual([]);
    expect(await getFindingsAfter([first, second], third)).toEqual([]);
    const edited = { ...third, properties: { ...third.properties, y: string } };
    expect(await getFindingsAfter([first, second], edited)).toEqual([]);
  });

  it('while a new break against the first version is reported', async () => {
    const addPropertyY = (schema, y) => ({ ...schema, properties: { ...schema.properties, y } });
    expect(await getFindingsAfter([addPropertyY(first, integer), second], addPropertyY(third, string))).toEqual([
      'field-type-changed User.y',
    ]);
  });
});

it('reports a reference to another type once, whatever the history', async () => {
  const definitions = {
    Name: buildObjectSchema({ first: string }, ['first']),
    Place: buildObjectSchema({ city: string }, ['city']),
  };
  const oldVersion = createUserSchema(createDefinitionRef('Name'), {
    Name: buildObjectSchema({ first: string, last: string }, ['first']),
  });
  expect(
    await getFindingsAfter(
      [oldVersion, createUserSchema(createDefinitionRef('Name'), definitions)],
      createUserSchema(createDefinitionRef('Place'), definitions),
    ),
  ).toEqual(['field-type-changed User.x']);
});
