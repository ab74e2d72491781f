import fc from 'fast-check';
import { buildObjectSchema, DRAFT_2020, integer, string } from './support.js';

// Histories of one schema. The names are few, so that removed properties often return with another type.
const NAMES = ['a', 'b', 'c', 'd', 'e'];
const DEFINED = ['Money', 'Address', 'Card', 'Cash'];
const createReference = (name) => ({ $ref: `#/$defs/${name}` });
const makeNullable = (schema) => ({ anyOf: [schema, { type: 'null' }] });
const createTaggedObject = (kind, properties) => buildObjectSchema({ kind: { const: kind }, ...properties }, ['kind']);

const VALUES = [
  string,
  integer,
  { type: ['string', 'null'] },
  { ...string, maxLength: 3 },
  { ...string, format: 'date' },
  { enum: ['x', 'y'] },
  { enum: ['x'] },
  { type: 'object' },
  buildObjectSchema({ a: string }),
  buildObjectSchema({ a: integer, b: string }, ['b']),
  { type: 'array', items: buildObjectSchema({ a: string }) },
  createReference('Money'),
  createReference('Address'),
  makeNullable(createReference('Money')),
  { $ref: '#' },
  true,
  false,
];

const START = {
  $schema: DRAFT_2020,
  ...buildObjectSchema({
    a: string,
    price: createReference('Money'),
    home: makeNullable(createReference('Address')),
    lines: { type: 'array', items: buildObjectSchema({ a: string, b: integer, cost: createReference('Money') }) },
    both: { allOf: [buildObjectSchema({ a: string }), buildObjectSchema({ b: buildObjectSchema({ c: string }) })] },
    sealed: {
      allOf: [createReference('Address'), buildObjectSchema({ b: integer })],
      ...buildObjectSchema({ d: string }),
      unevaluatedProperties: false,
    },
    paid: { oneOf: [createReference('Card'), createReference('Cash')] },
  }),
  $defs: {
    Money: buildObjectSchema({ a: integer, b: string }),
    Address: buildObjectSchema({ a: string, c: string }),
    Card: createTaggedObject('card', { a: string }),
    Cash: createTaggedObject('cash', { b: integer }),
  },
};

function collectObjects(value) {
  if (typeof value !== 'object' || value === null) return [];
  return [...(value.properties ? [value] : []), ...Object.values(value).flatMap(collectObjects)];
}

const toggleItem = (list = [], item) =>
  list.includes(item) ? list.filter((candidate) => candidate !== item) : [...list, item];

/** Each takes an object of the schema, a function that picks from a list, and the whole schema. */
const COMMON_EDITS = [
  (target, pickItem) => Object.assign(target.properties, { [pickItem(NAMES)]: structuredClone(pickItem(VALUES)) }),
  (target, pickItem) =>
    Object.assign(target.properties, { [pickItem(NAMES)]: structuredClone(pickItem(VALUES.slice(0, 3))) }),
  (target, pickItem) => delete target.properties[pickItem([...Object.keys(target.properties), 'a'])],
  (target, pickItem) => Object.assign(target, { required: toggleItem(target.required, pickItem(NAMES)) }),
];

const RARE_EDITS = [
  (target, pickItem) =>
    Object.assign(target, {
      additionalProperties: structuredClone(
        pickItem([false, true, ...VALUES.slice(0, 2), buildObjectSchema({ a: string })]),
      ),
    }),
  (target) => Object.assign(target, { additionalProperties: false }),
  (target) => Object.assign(target, { unevaluatedProperties: false }),
  (_, pickItem, schema) =>
    Object.assign(schema, { $id: `https://acme.example/${pickItem(['1.0', '1.1', 'main'])}/Order.schema.json` }),
  (target, pickItem) => Object.assign(target, { patternProperties: { '^[ab]': structuredClone(pickItem(VALUES)) } }),
  (target, pickItem) => Object.assign(target, { [pickItem(['minProperties', 'maxProperties'])]: pickItem([1, 2]) }),
  (target, pickItem) => Object.assign(target, { dependentRequired: { [pickItem(NAMES)]: [pickItem(NAMES)] } }),
  (target, pickItem) => Object.assign(target, { type: pickItem(['object', ['object', 'null']]) }),
  (target, pickItem) => Object.assign(target, { [pickItem(['description', 'x-owner', 'default'])]: pickItem(NAMES) }),
  (target, pickItem) =>
    delete target[
      pickItem([
        'additionalProperties',
        'unevaluatedProperties',
        'patternProperties',
        'minProperties',
        'maxProperties',
        'dependentRequired',
      ])
    ],
  (target, pickItem) =>
    Object.assign(target.properties, { kind: pickItem([{ const: 'card' }, { const: 'bank' }, string]) }),
  (target, pickItem, { $defs }) => {
    const name = pickItem([...Object.keys(target.properties), 'a']);
    const defined = DEFINED.find((candidate) => target.properties[name]?.$ref === createReference(candidate).$ref);
    if (defined) target.properties[name] = structuredClone($defs[defined]);
  },
  (_, pickItem, { properties: { paid } }) => {
    if (pickItem([true, false]))
      paid?.oneOf?.push(createTaggedObject(pickItem(['bank', 'gift']), { [pickItem(NAMES)]: { ...string } }));
    else if (paid?.oneOf?.length > 1) paid.oneOf.splice(pickItem([0, 1]), 1);
  },
];

const EDITS = [...COMMON_EDITS, ...COMMON_EDITS, ...COMMON_EDITS, ...COMMON_EDITS, ...COMMON_EDITS, ...RARE_EDITS];

const choices = fc.array(fc.noBias(fc.nat(9999)), { minLength: 5, maxLength: 5 });

/** The most common real change, and the one that most earlier versions are not even compared for. */
const ADDITIONS = COMMON_EDITS.slice(0, 1);

/** The versions of a schema, oldest first. The last one is the change. */
export const evolutions = fc
  .tuple(fc.array(fc.array(choices, { minLength: 1, maxLength: 2 }), { minLength: 8, maxLength: 12 }), fc.boolean())
  .map(([commits, endsWithAddition]) => {
    const schema = JSON.parse(JSON.stringify(START));
    return commits.map((edits, index) => {
      const kinds = endsWithAddition && index === commits.length - 1 ? ADDITIONS : EDITS;
      for (const numbers of edits) {
        let pickCount = 0;
        const pickItem = (items) => items[numbers[pickCount++ % numbers.length] % items.length];
        pickItem(kinds)(pickItem([...collectObjects(schema), ...collectObjects(schema.$defs)]), pickItem, schema);
      }
      return JSON.stringify(schema);
    });
  });

/** Histories in which most objects are unions of their properties, and a pattern limits the types of those. */
export const singlePropertyEvolutions = evolutions.map((texts) =>
  texts.map((text) => {
    const schema = JSON.parse(text);
    const { Money, Address } = schema.$defs;
    for (const target of [schema, Money, Address]) target.minProperties ??= 1;
    for (const target of [schema, Money]) target.maxProperties ??= 1;
    schema.patternProperties ??= { '.*': { type: ['object', 'array', 'string', 'null'] } };
    return JSON.stringify(schema);
  }),
);
