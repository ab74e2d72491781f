import { expect, test } from 'vitest';
import { openApi } from '../../../src/formats/openapi/index.js';
import { buildDocument, parseApi } from './support.js';

const listChanges = (newDocument) =>
  openApi
    .listChanges(OLD_API, parseApi(newDocument))
    .map(({ kind, element, path, before, after, coverage }) =>
      [kind, element, path, before, after, coverage].filter(Boolean).join(' | '),
    );

const STRING = { type: 'string' };
const createRef = (section, name) => ({ $ref: `#/components/${section}/${name}` });
const createContent = (schema) => ({ content: { 'application/json': { schema } } });
const LIMIT = { name: 'limit', in: 'query', schema: { type: 'integer' } };

const DOCUMENT = buildDocument(
  {
    operationId: 'createOrder',
    summary: 'Creates an order',
    tags: ['orders'],
    deprecated: false,
    'x-internal': true,
    parameters: [
      createRef('parameters', 'Limit'),
      {
        name: 'ids',
        in: 'query',
        style: 'form',
        explode: false,
        allowReserved: true,
        example: 'a',
        schema: { ...STRING },
      },
    ],
    requestBody: {
      required: true,
      content: {
        'multipart/form-data': { schema: createRef('schemas', 'Order'), encoding: { id: { style: 'form' } } },
      },
    },
    responses: {
      200: {
        description: 'OK',
        headers: { Location: { required: true, schema: { ...STRING } } },
        links: { self: { operationId: 'getOrder', description: 'The order' } },
        ...createContent(createRef('schemas', 'Order')),
      },
      404: createRef('responses', 'Missing'),
    },
    callbacks: { done: { '{$request.query.url}': { post: { requestBody: createContent({ ...STRING }) } } } },
    security: [{ oauth: ['write'] }],
  },
  {
    servers: [{ url: 'https://{region}.example.com', variables: { region: { default: 'eu', enum: ['eu', 'us'] } } }],
    tags: [{ name: 'orders' }],
    webhooks: { shipped: { post: { requestBody: createContent({ type: 'integer', minimum: 1 }) } } },
    components: {
      parameters: { Limit: LIMIT },
      responses: { Missing: { description: 'Missing', ...createContent({ ...STRING }) } },
      examples: { order: { value: { id: 'a' } } },
      securitySchemes: {
        oauth: {
          type: 'oauth2',
          flows: { password: { tokenUrl: '/token', refreshUrl: '/refresh', scopes: { write: 'Writes' } } },
        },
      },
      schemas: {
        Order: {
          type: 'object',
          required: ['id'],
          additionalProperties: false,
          xml: { name: 'order' },
          properties: {
            id: { type: 'string', format: 'uuid', readOnly: true, title: 'Id' },
            status: { enum: ['open', 'paid'], default: 'open' },
            parent: { ...createRef('schemas', 'Order'), description: 'The parent' },
            lines: { type: 'array', items: { anyOf: [createRef('schemas', 'Line'), { type: 'null' }] } },
          },
        },
        Line: { allOf: [{ properties: { count: { type: ['integer', 'null'], unit: 'piece' } } }] },
        Unused: { type: 'string', maxLength: 3 },
      },
    },
  },
);

const OLD_API = parseApi(DOCUMENT);

/** Returns a copy of `DOCUMENT` with `value` at `keys`. An undefined `value` deletes the key. */
function editDocument(keys, value) {
  const document = structuredClone(DOCUMENT);
  const parent = keys.slice(0, -1).reduce((container, key) => container[key], document);
  if (value === undefined && Array.isArray(parent)) parent.splice(keys.at(-1), 1);
  else parent[keys.at(-1)] = value;
  return document;
}

const POST = ['paths', '/orders', 'post'];
const ORDER = ['components', 'schemas', 'Order'];

test.each([
  [['paths', '/orders', 'get'], {}, 'added | operation | api.GET /orders'],
  [['paths', '/orders'], undefined, 'removed | operation | api.POST /orders'],
  [[...POST, 'parameters', 0], undefined, 'removed | parameter | api.POST /orders query limit | integer'],
  [[...POST, 'responses', 404], undefined, 'removed | response | api.POST /orders response 404'],
  [[...POST, 'deprecated'], true, 'modified | deprecation | api.POST /orders.deprecated | false | true'],
  [[...POST, 'x-internal'], undefined, 'removed | attribute | api.POST /orders.x-internal | true'],
  [[...POST, 'consumes'], 'xml', 'added | attribute | api.POST /orders.consumes | xml | unchecked'],
  [[...ORDER, 'properties', 'note'], STRING, 'added | field | api.Order.note | string'],
  [[...ORDER, 'properties', 'id', 'type'], 'integer', 'modified | type | api.Order.id | string | integer'],
  [[...ORDER, 'properties', 'status', 'enum', 2], 'void', 'added | symbol | api.Order.status | void'],
  [
    [...ORDER, 'properties', 'parent'],
    createRef('schemas', 'Line'),
    'modified | field | api.Order.parent | Order | Line',
  ],
  [[...ORDER, 'required', 1], 'status', 'added | constraint | api.Order.status | required'],
  [[...ORDER, 'description'], 'Text', 'added | attribute | api.Order.description | Text | documentation'],
  [['servers', 1], { url: '/v2' }, 'added | server | api.servers./v2 | /v2'],
  [['servers', 0, 'variables', 'region', 'default'], 'us', expect.stringMatching(/eu \| us \| unchecked$/)],
])('lists %j set to %j once', (keys, value, expected) => {
  expect(listChanges(editDocument(keys, value))).toEqual([expected]);
});

test.each([
  [[...POST, 'parameters'], DOCUMENT.paths['/orders'].post.parameters.toReversed()],
  [[...POST, 'parameters', 0], LIMIT],
  [[...POST, 'deprecated'], undefined],
  [
    [...ORDER, 'properties', 'status', 'enum'],
    ['paid', 'open'],
  ],
])('lists nothing for %j set to the equivalent %j', (keys, value) => {
  expect(listChanges(editDocument(keys, value))).toEqual([]);
});

const listLeaves = (value, keys = []) =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, child]) => listLeaves(child, [...keys, key]))
    : [{ keys, value }];

test('an edit or a deletion of any value is listed or counted', () => {
  const changeValue = (value) => (typeof value === 'boolean' ? !value : value + 1);
  const edits = listLeaves(DOCUMENT)
    .filter(({ keys }) => keys.join() !== 'openapi')
    .flatMap(({ keys, value }) => [changeValue(value), undefined].map((newValue) => ({ keys, newValue })));
  const unlisted = edits.filter(({ keys, newValue }) => listChanges(editDocument(keys, newValue)).length === 0);
  expect(edits.length).toBeGreaterThan(120);
  // The only equivalent edit: `false` is the default.
  expect(unlisted).toEqual([{ keys: [...POST, 'deprecated'], newValue: undefined }]);
});
