import fc from 'fast-check';
import { DRAFT_2020 } from './support.js';

// A small domain, so that random values often match random schemas.
const NAMES = ['a', 'b', 'c', 'ab'];
const PATTERNS = ['^a', 'b$', '^[a-c]+$', '^(ab)*$', '\\d', '^.{2}$', '^(?!a)'];
const TYPES = ['string', 'integer', 'number', 'boolean', 'null', 'object', 'array'];

const name = fc.constantFrom(...NAMES);
const count = fc.integer({ min: 0, max: 3 });
const number = fc.constantFrom(-1, 0, 0.5, 1, 1.5, 2, 3, 4, 6);
const scalar = fc.oneof(fc.constantFrom(null, true, false, '', 'a', 'b', 'ab', 'abab', 'c1', 'zzz'), number);
const createDictionaryArbitrary = (item, maxKeys = 3) => fc.dictionary(name, item, { maxKeys, noNullPrototype: true });
const createSubsetArbitrary = (options) => fc.subarray(options, { minLength: 1, maxLength: 2 });

export const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    scalar,
    fc.array(tie('value'), { maxLength: 3 }),
    createDictionaryArbitrary(tie('value')),
  ),
}));

const LEAVES = {
  type: createSubsetArbitrary(TYPES),
  enum: fc.uniqueArray(fc.oneof({ arbitrary: scalar, weight: 5 }, { arbitrary: values, weight: 1 }), {
    minLength: 1,
    maxLength: 3,
    selector: (value) => JSON.stringify(value),
  }),
  const: scalar,
  minimum: number,
  maximum: number,
  exclusiveMinimum: number,
  exclusiveMaximum: number,
  multipleOf: fc.constantFrom(0.5, 1, 2, 3),
  minLength: count,
  maxLength: count,
  pattern: fc.constantFrom(...PATTERNS),
  required: createSubsetArbitrary(NAMES),
  minProperties: count,
  maxProperties: count,
  dependentRequired: createDictionaryArbitrary(createSubsetArbitrary(NAMES), 1),
  minItems: count,
  maxItems: count,
  uniqueItems: fc.boolean(),
};

const createKeywordArbitrary = (keyword, arbitrary) => arbitrary.map((value) => ({ [keyword]: value }));
const mergeArbitraries = (children) =>
  fc.array(children, { minLength: 1, maxLength: 3 }).map((list) => Object.assign({}, ...list));
const leaf = fc.oneof(
  ...Object.entries(LEAVES).map(([keyword, arbitrary]) => createKeywordArbitrary(keyword, arbitrary)),
);

function createSchemaArbitrary(depth) {
  if (depth === 0) return mergeArbitraries(leaf);
  const inner = createSchemaArbitrary(depth - 1);
  const subschema = fc.oneof(
    { arbitrary: inner, weight: 6 },
    { arbitrary: fc.constantFrom(true, false, { $ref: '#' }), weight: 2 },
  );
  const createListArbitrary = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  return mergeArbitraries(
    fc.oneof(
      leaf,
      createKeywordArbitrary('type', fc.constantFrom('object', 'array')),
      createKeywordArbitrary('properties', createDictionaryArbitrary(subschema)),
      createKeywordArbitrary('properties', createDictionaryArbitrary(subschema)),
      createKeywordArbitrary(
        'patternProperties',
        fc.dictionary(fc.constantFrom('^a', 'b$'), subschema, { noNullPrototype: true, maxKeys: 2 }),
      ),
      createKeywordArbitrary('dependentSchemas', createDictionaryArbitrary(inner, 1)),
      createKeywordArbitrary('prefixItems', createListArbitrary(subschema)),
      ...['additionalProperties', 'items'].map((keyword) => createKeywordArbitrary(keyword, subschema)),
      ...['propertyNames', 'not'].map((keyword) => createKeywordArbitrary(keyword, inner)),
      ...['allOf', 'anyOf', 'oneOf'].map((keyword) => createKeywordArbitrary(keyword, createListArbitrary(inner))),
      fc.record({ contains: inner, minContains: count, maxContains: count }, { requiredKeys: ['contains'] }),
      fc
        .tuple(inner, inner, inner)
        .map((children) => Object.fromEntries(['if', 'then', 'else'].map((key, at) => [key, children[at]]))),
    ),
  );
}

const MAPS = ['properties', 'patternProperties', 'dependentSchemas'];
const NESTED = ['additionalProperties', 'items', 'propertyNames', 'not', 'contains', 'if', 'then', 'else'];
const LISTS = ['prefixItems', 'allOf', 'anyOf', 'oneOf'];

function listSubschemas(schema) {
  if (typeof schema !== 'object') return [];
  const children = [...MAPS, ...LISTS].flatMap((keyword) => Object.values(schema[keyword] ?? {}));
  return [schema, ...[...children, ...NESTED.map((keyword) => schema[keyword])].flatMap(listSubschemas)];
}

/** A schema, and the same after one edit somewhere in it. */
export const editedSchemas = fc
  .tuple(createSchemaArbitrary(2), fc.nat(), fc.option(fc.oneof(leaf, createSchemaArbitrary(1)), { freq: 3 }))
  .map(([schema, position, addition]) => {
    const [oldSchema, newSchema] = [0, 1].map(() => JSON.parse(JSON.stringify(schema)));
    const children = listSubschemas(newSchema);
    const subschema = children[position % children.length];
    if (addition) Object.assign(subschema, addition);
    else delete subschema[Object.keys(subschema)[(position % 7) % Object.keys(subschema).length]];
    return [oldSchema, newSchema].map((version) => ({ $schema: DRAFT_2020, ...version }));
  });

export const unrelatedSchemas = fc
  .tuple(createSchemaArbitrary(1), createSchemaArbitrary(1))
  .map((pair) => pair.map((version) => ({ $schema: DRAFT_2020, ...version })));

/** Records as teams write them: every object declares its properties in one place. */
function createRecordArbitrary(depth) {
  const plain = fc.constantFrom(
    { type: 'string' },
    { type: 'number' },
    { type: ['integer', 'null'] },
    { enum: ['a', 'b'] },
  );
  const inner = depth === 0 ? plain : fc.oneof(plain, createRecordArbitrary(depth - 1));
  return fc
    .tuple(
      fc.dictionary(
        name,
        fc.oneof(
          inner,
          inner.map((items) => ({ type: 'array', items })),
        ),
        { minKeys: 1, maxKeys: 3, noNullPrototype: true },
      ),
      fc.subarray(NAMES, { maxLength: 1 }),
      fc.constantFrom({}, { additionalProperties: false }, { additionalProperties: { type: 'string' } }),
    )
    .map(([properties, required, rest]) => ({
      type: 'object',
      properties,
      required: required.filter((key) => key in properties),
      ...rest,
    }));
}

export const recordPairs = fc
  .tuple(createRecordArbitrary(1), createRecordArbitrary(1), fc.boolean())
  .map(([oldSchema, other, keep]) => [
    oldSchema,
    keep ? { ...oldSchema, properties: { ...other.properties, ...oldSchema.properties } } : other,
  ]);
