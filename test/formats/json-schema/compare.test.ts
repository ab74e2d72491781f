import { describe, expect, it } from 'vitest';
import { getLocationText } from '../../support/memory.js';
import { CHECKS } from '../../support/registry-checks.js';
import {
  buildClosedSchema,
  buildObjectSchema,
  compareContents,
  DRAFT_4,
  DRAFT_2019,
  DRAFT_2020,
  integer,
  listDirections,
  parseSubject,
  string,
  summariseDifferences,
} from './support.js';

const wrapInProperty = (x, rest?) => ({ ...buildObjectSchema({ x }), ...rest });
const createDefinitionRef = (name) => ({ $ref: `#/definitions/${name}` });
const createVariant = (kind, properties = {}) => buildObjectSchema({ kind: { const: kind }, ...properties }, ['kind']);
const createConditional = (kind, consequence) =>
  Object.fromEntries([
    ['if', { properties: { kind: { const: kind } } }],
    ['then', consequence],
  ]);
const [card, cash, cheque] = [
  createVariant('card', { number: string }),
  createVariant('cash'),
  createVariant('cheque'),
];
const createPaymentSchema = (...allOf) => buildObjectSchema({ kind: string, iban: string }, ['kind'], { allOf });

describe('one edit gives one finding, on its line, with an example', () => {
  it.each([
    [
      'a required property is added',
      buildObjectSchema({ a: string }),
      buildObjectSchema({ a: string, b: string }, ['b']),
      'field-added-without-default User.b backward',
      '"b"',
      '{}',
    ],
    [
      'a required property is added to a closed object',
      buildClosedSchema({ a: string }),
      buildClosedSchema({ a: string, b: string }, ['b']),
      'field-added-without-default User.b backward+forward',
      '"b"',
      '{}',
    ],
    [
      'a required property is removed',
      wrapInProperty(buildObjectSchema({ a: string, b: string }, ['b'])),
      wrapInProperty(buildObjectSchema({ a: string })),
      'field-removed-without-default User.x.b forward',
      '"x"',
      '{"x":{}}',
    ],
    [
      'a property is added to a closed object',
      buildClosedSchema({ a: string }),
      buildClosedSchema({ a: string, b: integer }),
      'property-added User.b forward',
      '"b"',
      '{"b":0}',
    ],
    [
      'a property is removed from a closed object',
      wrapInProperty(buildClosedSchema({ a: string, b: integer })),
      wrapInProperty(buildClosedSchema({ a: string })),
      'property-removed User.x.b backward',
      '"x"',
      '{"x":{"b":0}}',
    ],
    [
      'a property becomes required',
      wrapInProperty(string),
      wrapInProperty(string, { required: ['x'] }),
      'property-made-required User.x backward',
      '"x"',
      '{}',
    ],
    [
      'a property becomes optional',
      wrapInProperty(string, { required: ['x'] }),
      wrapInProperty(string, { required: [] }),
      'property-made-optional User.x forward',
      '"required": []',
      '{}',
    ],
    [
      'a type changes, with its constraints',
      wrapInProperty({ ...string, maxLength: 3 }),
      wrapInProperty({ ...integer, minimum: 1 }),
      'field-type-changed User.x backward+forward',
      '"type": "integer"',
      '{"x":"a"}',
    ],
    [
      'a type widens',
      wrapInProperty(integer),
      wrapInProperty({ type: 'number' }),
      'field-type-changed User.x forward',
      '"type": "number"',
      '{"x":0.5}',
    ],
    [
      'a value becomes nullable',
      wrapInProperty(string),
      wrapInProperty({ anyOf: [string, { type: 'null' }] }),
      'field-type-changed User.x forward',
      '"anyOf"',
      '{"x":null}',
    ],
    [
      'a nullable type changes',
      wrapInProperty({ anyOf: [string, { type: 'null' }] }),
      wrapInProperty({ anyOf: [integer, { type: 'null' }] }),
      'field-type-changed User.x backward+forward',
      '"anyOf"',
      '{"x":"a"}',
    ],
    [
      'a type becomes a constant of another type',
      wrapInProperty(integer),
      wrapInProperty({ const: 'a' }),
      'field-type-changed User.x backward+forward',
      '"const": "a"',
      '{"x":0}',
    ],
    [
      'the type of items changes',
      wrapInProperty({ type: 'array', items: string }),
      wrapInProperty({ type: 'array', items: integer }),
      'field-type-changed User.x[] backward+forward',
      '"type": "integer"',
      '{"x":["a"]}',
    ],
    [
      'the values of a map change',
      { additionalProperties: string },
      { additionalProperties: integer },
      'field-type-changed User.* backward+forward',
      '"type": "integer"',
      '{"a":"a"}',
    ],
    [
      'a map is closed',
      buildObjectSchema({}, [], { additionalProperties: string }),
      buildClosedSchema({}),
      'content-model-changed User backward',
      '"additionalProperties": false',
      '{"a":"a"}',
    ],
    [
      'a symbol is added',
      wrapInProperty({ enum: ['a'] }),
      wrapInProperty({ enum: ['a', 'b'] }),
      'enum-symbol-added User.x forward',
      '"b"',
      '{"x":"b"}',
    ],
    [
      'a symbol is removed',
      wrapInProperty({ enum: ['a', 'b'] }),
      wrapInProperty({ enum: ['a'] }),
      'enum-symbol-removed User.x backward',
      '"enum"',
      '{"x":"b"}',
    ],
    [
      'a constant changes',
      wrapInProperty({ const: 1 }),
      wrapInProperty({ const: 2 }),
      'constraint-changed User.x backward+forward',
      '"const": 2',
      '{"x":1}',
    ],
    [
      'a bound tightens',
      wrapInProperty({ ...integer, maximum: 9 }),
      wrapInProperty({ ...integer, exclusiveMaximum: 9 }),
      'constraint-changed User.x backward',
      '"exclusiveMaximum": 9',
      '{"x":9}',
    ],
    [
      'a bound is dropped',
      wrapInProperty({ ...string, maxLength: 2 }),
      wrapInProperty(string),
      'constraint-changed User.x forward',
      '"x"',
      '{"x":"aaa"}',
    ],
    [
      'a pattern widens',
      wrapInProperty({ pattern: '^[A-Z]{2}$' }),
      wrapInProperty({ pattern: '^[A-Z]{2,3}$' }),
      'constraint-changed User.x forward',
      '"pattern": "^[A-Z]{2,3}$"',
      '{"x":"AAA"}',
    ],
    [
      'a look-ahead is added',
      wrapInProperty({ pattern: '^\\d+$' }),
      wrapInProperty({ pattern: '^(?!0)\\d+$' }),
      'constraint-changed User.x backward',
      '"pattern": "^(?!0)\\\\d+$"',
      '{"x":"0"}',
    ],
    [
      'items must be unique',
      { type: 'array' },
      { type: 'array', uniqueItems: true },
      'constraint-changed User backward',
      '"uniqueItems": true',
      '["a","a"]',
    ],
    [
      'an alternative is added',
      { oneOf: [card, cash] },
      { oneOf: [card, cash, createDefinitionRef('Cheque')], definitions: { Cheque: cheque } },
      'alternative-added User forward',
      '{\n      "$ref": "#/definitions/Cheque"\n    }',
      '{"kind":"cheque"}',
    ],
    [
      'an alternative is removed',
      { oneOf: [card, cash, cheque] },
      { oneOf: [cheque, card] },
      'alternative-removed User backward',
      '"oneOf"',
      '{"kind":"cash"}',
    ],
    [
      'one alternative changes',
      { oneOf: [card, cash] },
      { oneOf: [cash, createVariant('card', { number: integer })] },
      'field-type-changed User.number backward+forward',
      '"type": "integer"',
      '{"kind":"card","number":"a"}',
    ],
    [
      'alternatives come to overlap',
      { anyOf: [integer, { type: 'number' }] },
      { oneOf: [integer, { type: 'number' }] },
      'alternatives-overlap User backward',
      '"oneOf"',
      '0',
    ],
    [
      'a condition is added',
      createPaymentSchema(),
      createPaymentSchema(createConditional('bank', { required: ['iban'] })),
      'condition-changed User backward',
      '"if"',
      '{"kind":"bank"}',
    ],
    [
      'a condition demands more',
      createPaymentSchema(createConditional('bank', {})),
      createPaymentSchema(createConditional('bank', { required: ['iban'] })),
      'property-made-required User.iban backward',
      '"iban"',
      '{"kind":"bank"}',
    ],
    [
      'a dependency is added',
      buildObjectSchema({ a: string, b: string }),
      buildObjectSchema({ a: string, b: string }, [], { dependencies: { a: ['b'] } }),
      'condition-changed User backward',
      '"dependencies"',
      '{"a":"a"}',
    ],
    [
      'a type that is used twice changes',
      buildObjectSchema({ a: createDefinitionRef('N'), b: createDefinitionRef('N') }, [], {
        definitions: { N: string },
      }),
      buildObjectSchema({ a: createDefinitionRef('N'), b: createDefinitionRef('N') }, [], {
        definitions: { N: integer },
      }),
      'field-type-changed User.N backward+forward',
      '"type": "integer"',
      '{"a":"a"}',
    ],
    [
      'a reference points at another type',
      wrapInProperty(createDefinitionRef('A'), {
        definitions: { A: card, B: buildObjectSchema({ p: string, q: string }, ['p', 'q']) },
      }),
      wrapInProperty(createDefinitionRef('B'), {
        definitions: { A: card, B: buildObjectSchema({ p: string, q: string }, ['p', 'q']) },
      }),
      'field-type-changed User.x backward+forward',
      '"$ref": "#/definitions/B"',
      '{"x":{"kind":"card"}}',
    ],
    [
      'a recursive type changes',
      buildObjectSchema({ next: { $ref: '#' }, n: integer }),
      buildObjectSchema({ next: { $ref: '#' }, n: string }),
      'field-type-changed User.n backward+forward',
      '"type": "string"',
      '{"n":0}',
    ],
    [
      'a property is added under unevaluatedProperties',
      { $schema: DRAFT_2020, allOf: [buildObjectSchema({ a: string })], unevaluatedProperties: false },
      { $schema: DRAFT_2020, allOf: [buildObjectSchema({ a: string, b: string })], unevaluatedProperties: false },
      'property-added User.b forward',
      '"b"',
      '{"b":"a"}',
    ],
    [
      'a conditional property is added under unevaluatedProperties',
      {
        $schema: DRAFT_2020,
        ...createPaymentSchema(createConditional('bank', { properties: {} })),
        unevaluatedProperties: false,
      },
      {
        $schema: DRAFT_2020,
        ...createPaymentSchema(createConditional('bank', { properties: { bic: string } })),
        unevaluatedProperties: false,
      },
      'property-added User.bic forward',
      '"bic"',
      '{"kind":"bank","bic":"a"}',
    ],
    [
      'a property is called __proto__',
      '{"properties":{"__proto__":{"type":"string"}}}',
      '{"properties":{"__proto__":{"type":"integer"}}}',
      'field-type-changed User.__proto__ backward+forward',
      '"type":"integer"',
      undefined,
    ],
  ])('%s', (_, oldVersion, newVersion, finding, text, example) => {
    const found = compareContents(oldVersion, newVersion);
    expect(summariseDifferences(found)).toEqual([finding]);
    expect(getLocationText(found[0].location)).toBe(text);
    expect(found[0].createExample(listDirections(found[0])[0])?.json).toBe(example);
  });
});

it('reports the alternative that gains a property, and not one that had it', () => {
  const createTaskSchema = (kind, more = {}) =>
    buildClosedSchema({ kind: { const: kind }, ...more }, ['kind', ...Object.keys(more)]);
  const createVersion = (more) => ({
    oneOf: [createDefinitionRef('A'), createDefinitionRef('B')],
    definitions: { A: createTaskSchema('a', more), B: createTaskSchema('b', { id: string }) },
  });
  expect(summariseDifferences(compareContents(createVersion({}), createVersion({ id: string })))).toEqual([
    'field-added-without-default User.A.id backward+forward',
  ]);
});

it('follows unions inside unions to the one edit', () => {
  const createVersion = (number) => ({
    oneOf: [
      buildObjectSchema({ href: string }, ['href'], { additionalProperties: false }),
      createDefinitionRef('Payment'),
    ],
    definitions: {
      Payment: {
        oneOf: [createDefinitionRef('Card'), cash],
        allOf: [{ oneOf: [{ required: ['a'] }, { required: ['b'] }] }],
      },
      Card: createVariant('card', { number }),
    },
  });
  expect(summariseDifferences(compareContents(createVersion(string), createVersion(integer)))).toEqual([
    'field-type-changed User.Card.number backward+forward',
  ]);
});

it('finds the removed alternative when a union is regrouped', () => {
  const found = compareContents({ anyOf: [{ anyOf: [card, cheque] }, cash] }, { anyOf: [card, cash] });
  expect(found.map(({ cause }) => cause)).toEqual(['"User" loses the alternative "cheque"']);
});

it.each([
  [
    'patternProperties',
    (x) => ({ anyOf: [{ patternProperties: { '^x-': x } }, integer], unevaluatedProperties: false }),
  ],
  ['prefixItems', (x) => ({ anyOf: [{ prefixItems: [x] }, integer], unevaluatedItems: false })],
])('decides an edit under %s in a branch of a closed schema', (_, make) => {
  const createVersion = (properties) => ({ $schema: DRAFT_2020, ...make(buildObjectSchema(properties)) });
  expect(
    summariseDifferences(compareContents(createVersion({ a: string }), createVersion({ a: string, b: string }))),
  ).toEqual([]);
});

it('follows a dependent schema to the edit', () => {
  const createVersion = (b) => buildObjectSchema({ a: string }, [], { dependencies: { a: buildObjectSchema({ b }) } });
  expect(summariseDifferences(compareContents(createVersion(string), createVersion(integer)))).toEqual([
    'field-type-changed User.b backward+forward',
  ]);
});

it('reports a named type, and not the nullable properties that use it', () => {
  const nullable = { anyOf: [createDefinitionRef('Id'), { type: 'null' }] };
  const createVersion = (Id) => buildObjectSchema({ a: nullable, b: nullable }, [], { definitions: { Id } });
  expect(summariseDifferences(compareContents(createVersion(string), createVersion(integer)))).toEqual([
    'field-type-changed User.Id backward+forward',
  ]);
});

it('sees a property lose its schema while it stays required', () => {
  const found = compareContents(
    buildObjectSchema({ a: string, b: string }, ['b']),
    buildObjectSchema({ a: string }, ['b']),
  );
  expect(summariseDifferences(found)).toEqual(['property-removed User.b forward']);
});

it('shows a value beyond a 64-bit bound', () => {
  const [found] = compareContents(integer, '{ "type": "integer", "maximum": 18446744073709551615 }');
  expect(BigInt(found.createExample('backward').json)).toBeGreaterThan(2n ** 64n);
});

it('reports each of several edits', () => {
  const oldVersion = buildObjectSchema({ a: string, b: { enum: [1, 2, 3] }, c: buildObjectSchema({ d: integer }) }, [
    'a',
  ]);
  const newVersion = buildObjectSchema({ a: string, b: { enum: [1] }, c: buildObjectSchema({ d: string }) });
  expect(summariseDifferences(compareContents(oldVersion, newVersion))).toEqual([
    'enum-symbol-removed User.b backward',
    'enum-symbol-removed User.b backward',
    'field-type-changed User.c.d backward+forward',
    'property-made-optional User.a forward',
  ]);
});

describe.each(['strict', 'declared', 'open-consumer'])('equivalent forms under %s', (policy) => {
  const tree = buildObjectSchema({ children: { type: 'array', items: { $ref: '#' } } });
  it.each([
    ['a type list and a union', { type: ['string', 'null'] }, { oneOf: [{ type: 'null' }, string] }],
    ['an enum and constants', { enum: ['a', 'b'] }, { anyOf: [{ const: 'b' }, { const: 'a' }] }],
    ['an enum and a range', { enum: [1, 2, 3] }, { ...integer, exclusiveMinimum: 0, maximum: 3.5 }],
    ['an enum and a pattern', { enum: ['ab', 'ac'] }, { ...string, pattern: '^a[bc]$' }],
    ['two patterns', { pattern: '^\\d{2,}$' }, { pattern: '^[0-9][0-9]+$' }],
    ['a pattern and a length', { pattern: '^[a-z]+$', maxLength: 3 }, { pattern: '^[a-z]{1,3}$' }],
    ['decimal multiples', { multipleOf: 0.6 }, { allOf: [{ multipleOf: 0.2 }, { multipleOf: 0.3 }] }],
    ['a split range', { type: 'number' }, { type: 'number', anyOf: [{ maximum: 3 }, { minimum: 2 }] }],
    ['a bound of draft 4', { $schema: DRAFT_4, minimum: 1, exclusiveMinimum: true }, { exclusiveMinimum: 1 }],
    [
      'tuples',
      { items: [string], additionalItems: false },
      { $schema: DRAFT_2020, prefixItems: [string], maxItems: 1 },
    ],
    [
      'dependencies',
      { dependencies: { a: ['b'] } },
      { $schema: DRAFT_2019, dependentSchemas: { a: { required: ['b'] } } },
    ],
    [
      'an extracted type',
      wrapInProperty(card),
      wrapInProperty(createDefinitionRef('Card'), { definitions: { Card: card } }),
    ],
    [
      'a renamed type',
      wrapInProperty(createDefinitionRef('A'), { definitions: { A: string } }),
      wrapInProperty(createDefinitionRef('B'), { definitions: { B: string } }),
    ],
    [
      'an anchor',
      wrapInProperty(card),
      { $schema: DRAFT_2019, ...wrapInProperty({ $ref: '#c' }), $defs: { C: { $anchor: 'c', ...card } } },
    ],
    [
      'allOf',
      buildObjectSchema({ a: string, b: integer }, ['a']),
      { allOf: [buildObjectSchema({ b: integer }), buildObjectSchema({ a: string }, ['a'])] },
    ],
    [
      'two ways to close',
      buildClosedSchema({ a: string }),
      { $schema: DRAFT_2020, allOf: [buildObjectSchema({ a: string })], unevaluatedProperties: false },
    ],
    ['unrolled recursion', tree, buildObjectSchema({ children: { type: 'array', items: tree } })],
    [
      'dynamic recursion',
      tree,
      {
        $schema: DRAFT_2020,
        $dynamicAnchor: 'n',
        ...buildObjectSchema({ children: { type: 'array', items: { $dynamicRef: '#n' } } }),
      },
    ],
    [
      'a finite stock of unique items',
      { items: { type: 'boolean' }, uniqueItems: true },
      { items: { type: 'boolean' }, uniqueItems: true, maxItems: 2 },
    ],
    [
      'documentation',
      wrapInProperty(string),
      wrapInProperty({ ...string, title: 'X', description: 'An x', examples: ['x'] }),
    ],
  ])('%s', (_, oldVersion, newVersion) =>
    expect(summariseDifferences(compareContents(oldVersion, newVersion, { policy }))).toEqual([]),
  );
});

describe('policies', () => {
  const createMapSchema = (properties) => buildObjectSchema(properties, [], { additionalProperties: string });
  const createOpenSchema = (properties) => buildObjectSchema(properties, [], { additionalProperties: true });
  const [a, ab] = [{ a: string }, { a: string, b: integer }];
  it.each([
    ['add to an open object', buildObjectSchema(a), buildObjectSchema(ab), 'backward', '', ''],
    ['remove from an open object', buildObjectSchema(ab), buildObjectSchema(a), 'forward', '', ''],
    ['add to an explicitly open object', createOpenSchema(a), createOpenSchema(ab), 'backward', '', ''],
    ['add to a closed object', buildClosedSchema(a), buildClosedSchema(ab), 'forward', 'forward', ''],
    ['remove from a closed object', buildClosedSchema(ab), buildClosedSchema(a), 'backward', 'backward', ''],
    ['close an object', buildObjectSchema(a), buildClosedSchema(a), 'backward', '', ''],
    ['open a closed object', buildClosedSchema(a), createOpenSchema(a), 'forward', '', ''],
    ['close a free-form object', createOpenSchema({}), buildClosedSchema({}), 'backward', 'backward', ''],
    [
      'give a free-form object a value type',
      { type: 'object' },
      createMapSchema({}),
      'backward',
      'backward',
      'backward',
    ],
    [
      'add another type to a map',
      createMapSchema(a),
      createMapSchema(ab),
      'backward+forward',
      'backward+forward',
      'backward+forward',
    ],
    ['add the same type to a map', createMapSchema({}), createMapSchema(a), '', '', ''],
    [
      'change patternProperties',
      { patternProperties: { '^x-': string } },
      { patternProperties: { '^x-': {} } },
      'forward',
      'forward',
      'forward',
    ],
    [
      'add to one alternative what another has',
      { oneOf: [card, cash] },
      { oneOf: [card, createVariant('cash', { number: integer })] },
      'backward',
      '',
      '',
    ],
    [
      'add to a closed alternative',
      { oneOf: [buildClosedSchema(a, ['a']), integer] },
      { oneOf: [buildClosedSchema(ab, ['a']), integer] },
      'forward',
      'forward',
      '',
    ],
    [
      'add under a condition',
      createPaymentSchema(createConditional('bank', buildObjectSchema(a))),
      createPaymentSchema(createConditional('bank', buildObjectSchema(ab))),
      'backward',
      '',
      '',
    ],
  ])('%s', (_, oldVersion, newVersion, ...expected) => {
    const listBrokenDirections = (policy) =>
      compareContents(oldVersion, newVersion, { policy }).flatMap(listDirections).join('+');
    expect(['strict', 'declared', 'open-consumer'].map(listBrokenDirections)).toEqual(expected);
  });
});

describe('what cannot be decided', () => {
  const [twice, twiceOrThrice] = [{ pattern: '^(a+)-\\1$' }, { pattern: '^(a+)-\\1\\1?$' }];

  it('is an error that says so', () => {
    const [found, ...others] = compareContents(wrapInProperty(twice), wrapInProperty({ pattern: '^(a+)-(\\1)$' }));
    expect(summariseDifferences([found, ...others])).toEqual(['change-undecidable User.x backward+forward']);
    expect(found.consequence).toContain('cannot decide');
    expect(found.createExample('backward')).toBeUndefined();
  });

  it('is one finding when the other direction is decided', () => {
    const found = compareContents(wrapInProperty(twice), wrapInProperty(twiceOrThrice));
    expect(found.map(({ path }) => path)).toEqual(['User.x']);
    expect(listDirections(found[0])).toEqual(['backward', 'forward']);
  });

  it.each([
    ['a back-reference', twice],
    ['a Unicode property', { pattern: '^\\p{L}+$' }],
    ['a remote reference', { $ref: 'https://example.invalid/money.json' }],
    ['a count of items', { contains: twice, minContains: 2, maxContains: 3 }],
    ['a negation', { not: { oneOf: [twice, twiceOrThrice] } }],
  ])('is not reported while %s is unchanged', (_, x) => {
    const createVersion = (more, required) => ({
      $schema: DRAFT_2020,
      ...buildObjectSchema({ x, ...more }, required, createConditional('a', { properties: { x } })),
    });
    expect(
      summariseDifferences(compareContents(createVersion({}, ['x']), createVersion({ y: string }, ['x']))),
    ).toEqual([]);
    expect(
      summariseDifferences(compareContents(createVersion({}, ['x']), createVersion({ y: string }, ['x', 'y']))),
    ).toEqual(['field-added-without-default User.y backward']);
  });

  it('covers a remote reference that changes', () => {
    const createRemoteRefSchema = (version) =>
      wrapInProperty({ $ref: `https://example.invalid/${version}/money.json` });
    expect(summariseDifferences(compareContents(createRemoteRefSchema('v1'), createRemoteRefSchema('v2')))).toEqual([
      'change-undecidable User.x backward+forward',
    ]);
    expect(
      summariseDifferences(compareContents(createRemoteRefSchema('v1'), wrapInProperty({ ...string, maxLength: 3 }))),
    ).toEqual(['change-undecidable User.x backward+forward']);
  });
});

describe('warnings', () => {
  const date = { ...string, format: 'date' };
  it.each([
    [
      wrapInProperty(date),
      wrapInProperty({ ...string, format: 'date-time' }),
      ['format-changed User.x backward+forward'],
    ],
    [wrapInProperty(string), wrapInProperty(date), ['format-changed User.x backward']],
    [
      wrapInProperty({ type: ['string', 'null'], format: 'date' }),
      wrapInProperty({ anyOf: [date, { type: 'null' }] }),
      [],
    ],
    [wrapInProperty({ default: 1 }), wrapInProperty({ default: 2 }), ['default-changed User.x backward+forward']],
    [wrapInProperty({}), wrapInProperty({ default: 2 }), []],
    [
      wrapInProperty({ $ref: '#' }),
      wrapInProperty({ $ref: '#', maxProperties: 1 }),
      ['ignored-keyword-changed User.x backward'],
    ],
    [
      wrapInProperty({}),
      { $schema: 'http://json-schema.org/draft-07/schema#', ...wrapInProperty({ prefixItems: [string] }) },
      ['ignored-keyword-changed User.x backward'],
    ],
    [
      { $schema: DRAFT_2019, ...wrapInProperty({ $ref: '#' }) },
      { $schema: DRAFT_2019, ...wrapInProperty({ $ref: '#', maxProperties: 0 }) },
      ['constraint-changed User.x backward'],
    ],
  ])('%j to %j', (oldVersion, newVersion, expected) =>
    expect(summariseDifferences(compareContents(oldVersion, newVersion))).toEqual(expected),
  );
});

it('keeps integers beyond 2^53 exact', () => {
  const createMaximumText = (limit) => `{ "type": "integer", "maximum": ${limit} }`;
  expect(
    summariseDifferences(
      compareContents(createMaximumText('9223372036854775807'), createMaximumText('9223372036854775806')),
    ),
  ).toEqual(['constraint-changed User backward']);
});

describe('history', () => {
  const listBreakIds = (oldVersion, newVersion) =>
    compareContents(oldVersion, newVersion).flatMap(({ breaks }) => breaks.map(({ breakId }) => breakId));

  it('keeps a break id across further edits, and gives a new break another', () => {
    const first = wrapInProperty({ enum: ['a', 'b', 'c'] });
    const [baselineBreakId] = listBreakIds(first, wrapInProperty({ enum: ['a', 'b'] }));
    expect(listBreakIds(first, buildObjectSchema({ y: string, x: { enum: ['b', 'a'] } }))).toEqual([baselineBreakId]);
    expect(listBreakIds(first, wrapInProperty({ enum: ['a', 'c'] }))).not.toContain(baselineBreakId);
  });

  it('reports the definition, not a reference that an earlier change extracted', () => {
    const createNamedSchema = (maxLength) =>
      wrapInProperty(createDefinitionRef('Name'), { definitions: { Name: { ...string, maxLength } } });
    const found = compareContents(wrapInProperty({ ...string, maxLength: 9 }), createNamedSchema(5), {
      intermediateVersions: [parseSubject(createNamedSchema(9))],
    });
    expect(summariseDifferences(found)).toEqual(['constraint-changed User.Name backward']);
  });
});

describe('with a registry', () => {
  const listRejections = (oldVersion, newVersion, registry = 'confluent') =>
    compareContents(oldVersion, newVersion, { registry: CHECKS[registry] }).flatMap(({ rule, breaks }) =>
      breaks.map(({ direction, isRejected, onlyIfRejected }) => [
        rule.id,
        direction,
        isRejected,
        onlyIfRejected ?? false,
      ]),
    );

  it('rejects a new property in an open object', () => {
    expect(listRejections(buildObjectSchema({ a: string }), buildObjectSchema({ a: string, b: string }))).toEqual([
      ['json-schema-change-refused', 'backward', true, true],
    ]);
  });

  it('rejects an equivalent pattern', () => {
    expect(listRejections({ pattern: '^\\d$' }, { pattern: '^[0-9]$' })).toEqual([
      ['json-schema-change-refused', 'backward', true, true],
      ['json-schema-change-refused', 'forward', true, true],
    ]);
  });

  it('marks a break that it sees, once', () => {
    expect(listRejections({ maxLength: 9 }, { maxLength: 5 })).toEqual([
      ['constraint-changed', 'backward', true, false],
    ]);
  });

  it('knows that Confluent passes a required property that has a default', () => {
    const [oldVersion, newVersion] = [
      wrapInProperty({ ...string, default: '' }),
      wrapInProperty({ ...string, default: '' }, { required: ['x'] }),
    ];
    expect(listRejections(oldVersion, newVersion)).toEqual([['property-made-required', 'backward', false, false]]);
    expect(listRejections(oldVersion, newVersion, 'apicurio')).toEqual([
      ['property-made-required', 'backward', true, false],
    ]);
  });

  it('accepts documentation and extracted types', () => {
    expect(
      listRejections(
        wrapInProperty(card),
        wrapInProperty(createDefinitionRef('Card'), { title: 'X', definitions: { Card: card } }),
      ),
    ).toEqual([]);
  });
});
