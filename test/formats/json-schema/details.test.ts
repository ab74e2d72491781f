import { expect, test } from 'vitest';
import { jsonSchema } from '../../../src/formats/json-schema/index.js';
import { getAttributeText, listScopedNames, mapAttributes } from '../../support/element-details.js';
import { getLocationText } from '../../support/memory.js';
import { buildObjectSchema, integer, linkStandalone, parseSubject, string } from './support.js';

const getRootType = (schema) => linkStandalone(schema).listTypes()[0];
const getPropertyDetails = (schema) => getRootType(buildObjectSchema({ value: schema })).fields[0].getDetails();

test('a type has its description and classified keywords', () => {
  const keywords = { description: 'A user.', title: 'User', additionalProperties: false, 'x-owner': 'iam' };
  const details = getRootType(buildObjectSchema({ id: string }, ['id', 'undeclared'], keywords)).getDetails();
  expect([details.doc, details.nestedFields]).toEqual(['A user.', []]);
  expect(mapAttributes(details, 'standard')).toEqual({
    type: 'object',
    required: ['undeclared'],
    additionalProperties: false,
  });
  expect(mapAttributes(details, 'documentation')).toEqual({ title: 'User' });
  expect(mapAttributes(details, 'custom')).toEqual({ 'x-owner': 'iam' });
});

test('a field has its description, default and constraints, and those of its items', () => {
  const details = getPropertyDetails({
    type: 'array',
    description: 'Addresses.',
    default: [],
    'confluent:tags': ['PII'],
    items: { ...string, maxLength: 80 },
  });
  expect([details.doc, details.default.value, getLocationText(details.default.location)]).toEqual([
    'Addresses.',
    [],
    '[]',
  ]);
  expect(mapAttributes(details)).toEqual({
    type: 'array',
    'confluent:tags': ['PII'],
    'items type': 'string',
    'items maxLength': 80,
  });
  expect(getAttributeText(details, 'maxLength')).toBe('80');
});

test('anonymous enums and documented constants are symbols', () => {
  const { symbols, attributes } = getPropertyDetails({
    oneOf: [{ enum: ['A', 1] }, { const: 'B', description: 'Second.' }],
  });
  expect(listScopedNames(symbols)).toEqual(['oneOf/0 A', 'oneOf/0 1', 'oneOf/1 B']);
  expect(symbols.map(({ doc, location }) => [doc, getLocationText(location)])).toEqual([
    [undefined, '"A"'],
    [undefined, '1'],
    ['Second.', '"B"'],
  ]);
  expect(attributes).toEqual([]);
});

test('the properties of inline objects are nested fields at any depth', () => {
  const position = buildObjectSchema({ latitude: { ...integer, maximum: 90 } }, ['latitude']);
  const { nestedFields } = getPropertyDetails({ type: 'array', items: buildObjectSchema({ city: string, position }) });
  expect(listScopedNames(nestedFields)).toEqual(['items city', 'items position']);
  const [latitude] = nestedFields[1].getDetails().nestedFields;
  expect([latitude.path, latitude.signature]).toEqual(['User.value[].position.latitude', 'integer']);
  expect(mapAttributes(latitude.getDetails())).toEqual({ required: true, type: 'integer', maximum: 90 });
});

test('a property of a type is in either its fields or its nested fields', () => {
  const type = getRootType({
    allOf: [buildObjectSchema({ id: string }), buildObjectSchema({ id: { minLength: 1 } })],
    oneOf: [buildObjectSchema({ card: string }), buildObjectSchema({ iban: string })],
  });
  expect(listScopedNames(type.fields)).toEqual(['id']);
  expect(listScopedNames(type.getDetails().nestedFields)).toEqual(['allOf/0 id', 'oneOf/0 card', 'oneOf/1 iban']);
});

test('a reference has a target only if that is anonymous', () => {
  const properties = { named: { $ref: '#/definitions/Id' }, anonymous: { $ref: '#/shared/Code' } };
  const type = getRootType(
    buildObjectSchema(properties, undefined, { definitions: { Id: string }, shared: { Code: { minLength: 2 } } }),
  );
  const [named, anonymous] = type.fields.map((field) => field.getDetails().attributes);
  expect(named.map(({ name, value, getTarget }) => [name, value, getTarget])).toEqual([
    ['$ref', type.fields[0].uses[0].name, undefined],
  ]);
  expect(mapAttributes(anonymous[0].getTarget().getDetails())).toEqual({ minLength: 2 });
});

test('boolean subschemas are visible', () => {
  expect(mapAttributes(getPropertyDetails(false))).toEqual({ not: true });
  expect(mapAttributes(getPropertyDetails(true))).toEqual({});
  expect(mapAttributes(getPropertyDetails({ oneOf: [{}, false] }))).toEqual({ 'oneOf/0': true, 'oneOf/1': false });
});

test('a reader has one record for each alternative, with the inherited properties', () => {
  const schema = parseSubject({
    allOf: [{ $ref: '#/definitions/Base' }],
    oneOf: [buildObjectSchema({ kind: { const: 'card' } }), buildObjectSchema({ kind: { const: 'bank' } })],
    definitions: { Base: buildObjectSchema({ id: string }) },
  });
  expect(
    jsonSchema.readerSupport
      .listRootRecords(schema)
      .map(({ branchNames, fields }) => [branchNames, listScopedNames(fields)]),
  ).toEqual([
    [['kind=["card"]'], ['kind', 'id']],
    [['kind=["bank"]'], ['kind', 'id']],
  ]);
});
