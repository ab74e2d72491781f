import { describe, expect, test } from 'vitest';
import { buildEnum, buildRecord, CONFIG, runPolicyCheck } from '../../support/project.js';

const createAvro = (fields) => buildRecord('acme.Ref', fields);
const createProto = (body) => `syntax = "proto3"; package acme; message Ref { ${body} }`;
const createObject = (properties, keywords = {}) => ({ type: 'object', properties, ...keywords });
const createJson = (properties, keywords?) => ({
  $schema: 'http://json-schema.org/draft-07/schema#',
  ...createObject(properties, keywords),
});
const createDocument = (key, channel = {}) => ({
  'api.json': {
    asyncapi: '3.0.0',
    channels: { orders: { ...channel, messages: { Placed: { bindings: { kafka: { key } } } } } },
  },
});

const STRING = { type: 'string' };
const VALUE_FILE = { 'values/orders-value.avsc': buildRecord('acme.Order') };
const createPart = (fields, name = 'acme.Part') => ({ part: buildRecord(name, fields) });
const createEnum = (...symbols) => ({ zone: buildEnum('acme.Zone', symbols) });
const createTimestamp = (unit) => ({ at: { type: 'long', logicalType: `timestamp-${unit}` } });

/** Each edit is a description, whether the bytes change, and the old and the new content. */
const FORMATS = [
  {
    extension: 'avsc',
    createKey: createAvro,
    edits: [
      ['adds a field', true, { a: 'long' }, { a: 'long', b: ['null', 'long'] }],
      ['swaps two fields of one type', true, { a: 'long', b: 'long' }, { b: 'long', a: 'long' }],
      ['reorders a union', true, { a: ['null', 'long'] }, { a: ['long', 'null'] }],
      ['makes a field nullable', true, { a: 'long' }, { a: ['long', 'null'] }],
      ['adds a nested field', true, createPart({ a: 'long' }), createPart({ a: 'long', b: 'long' })],
      ['inserts a symbol', true, createEnum('A', 'B'), createEnum('C', 'A', 'B')],
      ['changes a unit', true, createTimestamp('millis'), createTimestamp('micros')],
      ['appends a symbol', false, createEnum('A', 'B'), createEnum('A', 'B', 'C')],
      ['appends a branch', false, { a: ['null', 'long'] }, { a: ['null', 'long', 'string'] }],
      ['renames a field', false, { a: 'long' }, { b: 'long' }],
      ['widens int to long', false, { a: 'int' }, { a: 'long' }],
      ['renames a nested type', false, createPart({ a: 'long' }), createPart({ a: 'long' }, 'acme.Segment')],
    ],
  },
  {
    extension: 'proto',
    createKey: createProto,
    edits: [
      ['adds a field', true, 'string a = 1;', 'string a = 1; string b = 2;'],
      ['swaps two numbers', true, 'string a = 1; string b = 2;', 'string a = 2; string b = 1;'],
      ['gives a field presence', true, 'int32 a = 1;', 'optional int32 a = 1;'],
      ['unpacks a list', true, 'repeated int32 a = 1;', 'repeated int32 a = 1 [packed = false];'],
      ['adds a nested field', true, 'P p = 1; message P {}', 'P p = 1; message P { int32 a = 1; }'],
      ['reorders declarations', false, 'string a = 1; string b = 2;', 'string b = 2; string a = 1;'],
      ['renames a field', false, 'string a = 1;', 'string b = 1;'],
      ['widens int32 to int64', false, 'int32 a = 1;', 'int64 a = 1;'],
      ['adds an alternative', false, 'oneof o { int32 a = 1; }', 'oneof o { int32 a = 1; int32 b = 2; }'],
      ['adds an unused type', false, 'int32 a = 1; message P {}', 'int32 a = 1; message P { int32 b = 1; }'],
    ],
  },
  {
    extension: 'schema.json',
    createKey: (properties) => createJson(properties),
    edits: [
      ['adds a property', true, { a: STRING }, { a: STRING, b: STRING }],
      ['renames a property', true, { a: STRING }, { b: STRING }],
      ['reorders properties', true, { a: STRING, b: STRING }, { b: STRING, a: STRING }],
      [
        'reorders nested properties',
        true,
        { p: createObject({ a: STRING, b: STRING }) },
        { p: createObject({ b: STRING, a: STRING }) },
      ],
      ['adds a constraint', false, { a: STRING }, { a: { ...STRING, maxLength: 9 } }],
      ['makes a property nullable', false, { a: STRING }, { a: { anyOf: [STRING, { type: 'null' }] } }],
      ['adds an enum value', false, { a: { enum: ['A'] } }, { a: { enum: ['B', 'A'] } }],
      [
        'makes a nested property optional',
        false,
        { p: createObject({ a: STRING }, { required: ['a'] }) },
        { p: createObject({ a: STRING }) },
      ],
    ],
  },
];

const getErrors = async (files, edits) =>
  (await runPolicyCheck(files, edits)).filter((line) => line.startsWith('error'));
const KEY_CHANGED = [expect.stringMatching(/^error key-changed /)];

describe.each(FORMATS)('a key in a .$extension file', ({ extension, createKey, edits }) => {
  describe.each([
    ['AsyncAPI refers to', `ref.${extension}`, createDocument({ $ref: `ref.${extension}` })],
    ['is named after its topic', `keys/orders-key.${extension}`, VALUE_FILE],
  ])('that %s', (_, path, files) => {
    test.each(edits)('%s (fails: %s)', async (_, changesBytes, oldContent, newContent) => {
      const errors = await getErrors({ ...files, [path]: createKey(oldContent) }, { [path]: createKey(newContent) });
      expect(errors).toEqual(changesBytes ? KEY_CHANGED : []);
    });
  });
});

const OLD_KEY = createAvro({ a: 'long' });
const NEW_KEY = createAvro({ a: 'long', b: 'long' });

test("a declared key fails although the config's `sharing` lists it as a value type", async () => {
  const products = { shop: { namespaces: ['acme'], topics: { orders: { key: 'acme.Ref' } } } };
  const files = { [CONFIG]: { products, sharing: { valueTypes: ['acme.*'] } }, 'Ref.avsc': OLD_KEY };
  expect(await getErrors(files, { 'Ref.avsc': NEW_KEY })).toEqual(KEY_CHANGED);
});

test('an inline key fails when its properties are reordered, or a file that it uses gains a field', async () => {
  const [oldFiles, newFiles] = [
    { a: STRING, b: STRING },
    { b: STRING, a: STRING },
  ].map((properties) => createDocument(createObject(properties)));
  expect(await getErrors(oldFiles, newFiles)).toEqual(KEY_CHANGED);
  const files = { ...createDocument(buildRecord('acme.Slot', { ref: 'acme.Ref' })), 'Ref.avsc': OLD_KEY };
  expect(await getErrors(files, { 'Ref.avsc': NEW_KEY })).toEqual(KEY_CHANGED);
});

test('a JSON Schema key may move a subschema to its definitions', async () => {
  const part = createObject({ a: STRING });
  const refactored = createJson({ p: { $ref: '#/definitions/P' } }, { definitions: { P: part } });
  const files = { ...VALUE_FILE, 'orders-key.json': createJson({ p: part }) };
  expect(await getErrors(files, { 'orders-key.json': refactored })).toEqual([]);
});

test.each([
  ['its topic is declared', createDocument(undefined), KEY_CHANGED],
  ['nothing else names its topic', {}, []],
  ['its topic is internal', { ...VALUE_FILE, ...createDocument(undefined, { 'x-internal': true }) }, []],
  ['the config lists it as an entity', { ...VALUE_FILE, [CONFIG]: { sharing: { entities: ['acme.Ref'] } } }, []],
])('a `-key` file that gains a field when %s', async (_, files, expected) => {
  expect(await getErrors({ ...files, 'orders-key.avsc': OLD_KEY }, { 'orders-key.avsc': NEW_KEY })).toEqual(expected);
});

test('a type may change in the change that makes it the key of a new topic', async () => {
  const edits = { ...createDocument({ $ref: 'Ref.avsc' }), 'Ref.avsc': NEW_KEY };
  expect(await getErrors({ 'Ref.avsc': OLD_KEY }, edits)).toEqual([]);
});
