import { expect, test } from 'vitest';
import { CONFIG, collectPolicyFindings, formatFindings, loadProject, runPolicyCheck } from '../support/project.js';

const createObjectSchema = (properties, rest = {}) => ({ type: 'object', properties, ...rest });
const text = { type: 'string' };
const createUsersRef = (name) => ({ $ref: `../users/${name}.schema.json` });
const ORDER = 'orders/order.schema.json';

const FILES = {
  [CONFIG]: {
    products: { users: { paths: ['users'] }, orders: { paths: ['orders'] } },
    events: { types: ['*-placed'] },
  },
  'users/user-id.schema.json': createObjectSchema({ value: text }),
  'users/user.schema.json': createObjectSchema(
    { id: createUsersRef('user-id'), name: text },
    { $defs: { tier: { enum: ['FREE'] }, spare: createObjectSchema({ id: text }) } },
  ),
  [ORDER]: createObjectSchema({ id: text }),
};

test('JSON Schema files and their definitions get the same verdicts', async () => {
  const tier = { $ref: '../users/user.schema.json#/$defs/tier' };
  const found = await collectPolicyFindings(FILES, {
    [ORDER]: createObjectSchema({ id: text, user: createUsersRef('user'), payer: createUsersRef('user-id'), tier }),
  });
  expect(formatFindings(found)).toEqual([
    'error shared-entity orders.order.user',
    'warning shared-enum orders.order.tier',
  ]);
  expect(found[0].remedy).toContain('`userId: users.user-id`');
});

test('a key is frozen', async () => {
  const wider = { 'users/user-id.schema.json': createObjectSchema({ value: text, region: text }) };
  expect(await runPolicyCheck(FILES, wider)).toEqual(['error key-changed users.user-id']);
});

test('an event has its revision in a keyword', async () => {
  const createEventFiles = (properties) => ({
    'orders/order-placed.schema.json': createObjectSchema({ orderId: text, ...properties }, { 'x-revision': 1 }),
  });
  expect(await runPolicyCheck(FILES, createEventFiles({}))).toEqual([]);
  expect(await runPolicyCheck({ ...FILES, ...createEventFiles({}) }, createEventFiles({ note: text }))).toEqual([
    'error event-revision-not-raised orders.order-placed',
  ]);
});

test("a channel's reference means the file's root, or the definition that it names", async () => {
  const messages = {
    a: { payload: { $ref: 'users/user.schema.json' } },
    b: { bindings: { kafka: { key: { $ref: 'users/user.schema.json#/$defs/spare' } } } },
  };
  const { topics } = await loadProject({
    ...FILES,
    'api.json': { asyncapi: '3.0.0', channels: { users: { messages } } },
  });
  const listTopicTypes = (role) => topics.listTypes(topics.byName.get('users'), role).map(({ shortName }) => shortName);
  expect([listTopicTypes('key'), listTopicTypes('value')]).toEqual([['spare'], ['user']]);
});

test('moving a subschema to `$defs`, or back, does not change the shape', async () => {
  const KEY = 'users/user-id.schema.json';
  const createKeySchema = (value) => ({
    [KEY]: createObjectSchema({ value: { $ref: '#/$defs/value' } }, { $defs: { value } }),
  });
  expect(await runPolicyCheck(FILES, createKeySchema(text))).toEqual([]);
  expect(await runPolicyCheck({ ...FILES, ...createKeySchema(text) }, { [KEY]: FILES[KEY] })).toEqual([]);
  expect(await runPolicyCheck(FILES, createKeySchema({ type: 'integer' }))).toEqual([
    'error key-changed users.user-id',
  ]);
});

test('an event whose subschema moves to `$defs` needs a revision only if a type in it changes', async () => {
  const createEventFiles = (line, $defs) => ({
    'orders/order-placed.schema.json': createObjectSchema({ orderId: text, line }, { revision: 1, $defs }),
  });
  const line = createObjectSchema({ price: { $ref: '#/$defs/price' } });
  const files = { ...FILES, ...createEventFiles(line, { price: createObjectSchema({ units: text }) }) };
  const createExtractedEvent = (price) =>
    createEventFiles({ $ref: '#/$defs/line' }, { line, price: createObjectSchema(price) });
  expect(await runPolicyCheck(files, createExtractedEvent({ units: text }))).toEqual([]);
  expect(await runPolicyCheck(files, createExtractedEvent({ units: text, tax: text }))).toEqual([
    'error event-revision-not-raised orders.order-placed',
  ]);
});

test.each([
  ['allOf', { allOf: [createUsersRef('user'), createObjectSchema({ id: text })] }],
  [
    'lines',
    createObjectSchema({
      id: text,
      lines: { type: 'array', items: createObjectSchema({ user: createUsersRef('user') }) },
    }),
  ],
])('the remedy for an entity under `%s` invents no field', async (name, schema) => {
  const [{ remedy }] = await collectPolicyFindings(FILES, { [ORDER]: schema });
  expect(remedy).toContain(
    `under \`${name}\`, replace the reference to "users.user" with a property that contains \`users.user-id\``,
  );
});

test('a file with no `$id` may move to another directory, as an event and as a key', async () => {
  const createLayout = (directory, withId) => ({
    [CONFIG]: {
      products: { p: { paths: ['a', 'b'], topics: { t: { key: `${directory}.slot` } } } },
      events: { types: ['*-placed'] },
    },
    [`${directory}/slot.schema.json`]: createObjectSchema({ id: text }, withId && { $id: `urn:${directory}:slot` }),
    [`${directory}/order-placed.schema.json`]: createObjectSchema(
      { orderId: text },
      { revision: 1, ...(withId && { $id: `urn:${directory}:order-placed` }) },
    ),
  });
  const checkMove = async (withId) => {
    const edits = { 'a/slot.schema.json': null, 'a/order-placed.schema.json': null, ...createLayout('b', withId) };
    return runPolicyCheck(createLayout('a', withId), edits);
  };
  expect(await checkMove(false)).toEqual([]);
  expect(await checkMove(true)).toEqual(['error event-renamed b.order-placed', 'error topic-key-changed t']);
});

test('a key with its version in the file name is compared with the version before', async () => {
  const createKeySchema = (properties) =>
    createObjectSchema({ part: { $ref: '#/$defs/part' }, ...properties }, { $defs: { part: text } });
  const files = {
    [CONFIG]: {
      products: { p: { paths: ['s'] } },
      sharing: { keys: ['s.slot-v?'] },
      versioned: ['s/{subject}-v{version}.schema.json'],
    },
    's/slot-v1.schema.json': createKeySchema({}),
  };
  expect(await runPolicyCheck(files, { 's/slot-v2.schema.json': createKeySchema({}) })).toEqual([]);
  expect(await runPolicyCheck(files, { 's/slot-v2.schema.json': createKeySchema({ region: text }) })).toEqual([
    'error key-changed s.slot-v2',
  ]);
});
