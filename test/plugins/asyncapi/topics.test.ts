import { describe, expect, test } from 'vitest';
import { findTopicTypeChanges, listTopicRoles } from '../../../src/project/index.js';
import {
  buildRecord,
  CONFIG,
  loadProject,
  loadProjects,
  runPolicyCheck,
  SHOP,
  USER,
  USER_ID,
} from '../../support/project.js';

const FILE = 'api/asyncapi.json';
const createRef = ($ref) => ({ $ref });
const AVRO = 'application/vnd.apache.avro;version=1.9.0';
const DEFAULTS = {
  name: 'users',
  partitions: 6,
  policy: ['compact'],
  key: createRef('../users/UserId.avsc'),
  payload: createRef('../users/User.avsc'),
};
const createBindings = ({ partitions, policy }) => ({
  kafka: { partitions, topicConfiguration: { 'cleanup.policy': policy } },
});

const VERSIONS = {
  2: (options) => ({
    asyncapi: '2.6.0',
    channels: {
      [options.name]: {
        bindings: createBindings(options),
        subscribe: { message: { oneOf: [createRef('#/components/messages/User')] } },
        ...options.channel,
      },
    },
    components: {
      messages: { User: { schemaFormat: AVRO, payload: options.payload, bindings: { kafka: { key: options.key } } } },
      schemas: options.schemas,
    },
  }),
  3: (options) => ({
    asyncapi: '3.0.0',
    channels: {
      main: {
        address: options.name,
        bindings: createBindings(options),
        messages: { user: createRef('#/components/messages/User') },
        ...options.channel,
      },
    },
    components: {
      messages: {
        User: {
          payload: { schemaFormat: AVRO, schema: options.payload },
          traits: [{ bindings: { kafka: { key: options.key } } }],
        },
      },
      schemas: options.schemas,
    },
  }),
};

describe.each([2, 3])('AsyncAPI %i', (version) => {
  const createDocument = (options = {}) => ({ [FILE]: VERSIONS[version]({ ...DEFAULTS, ...options }) });
  const FILES = { ...SHOP, ...createDocument() };

  test('ties keys and payloads to their schema files', async () => {
    const project = await loadProject(FILES);
    const roles = ['User', 'UserId'].map((name) =>
      listTopicRoles(project, { name: `acme.users.${name}`, file: `users/${name}.avsc` }),
    );
    expect(roles).toEqual([
      [{ topic: 'users', role: 'value', shared: false }],
      [{ topic: 'users', role: 'key', shared: false }],
    ]);
  });

  test.each([
    [{ name: 'people' }, ['error topic-removed users']],
    [{ partitions: 12 }, ['error topic-partitions-changed users']],
    [{ policy: ['delete'] }, ['error topic-data-loss users']],
    [{ key: { type: 'string' } }, ['error topic-key-changed users']],
    [{ payload: createRef('../users/Nobody.avsc') }, ['error topic-type-unknown users']],
    [{ payload: createRef('https://registry.example.invalid/users') }, ['error topic-unchecked users']],
    [{ payload: createRef('#/components/schemas/Gone') }, [`error topic-document-invalid ${FILE}`]],
    [
      { payload: createRef('#/components/schemas/A'), schemas: { A: createRef('#/components/schemas/A') } },
      [`error topic-document-invalid ${FILE}`],
    ],
    [{ payload: createRef('#/components/schemas/A'), schemas: { A: DEFAULTS.payload } }, []],
    [{ channel: { description: 'Every user, as {{ name }}.' } }, []],
  ])('%j', async (options, expected) => {
    expect(await runPolicyCheck(FILES, createDocument(options))).toEqual(expected);
  });

  test('a schema file may move with its reference', async () => {
    const move = {
      'users/UserId.avsc': null,
      'keys/UserId.avsc': SHOP['users/UserId.avsc'],
      ...createDocument({ key: createRef('../keys/UserId.avsc') }),
    };
    expect(await runPolicyCheck(FILES, move)).toEqual([]);
  });

  test('a changed payload type is passed to the gate to compare', async () => {
    const { base, head } = await loadProjects(FILES, createDocument({ payload: createRef('../orders/Order.avsc') }));
    expect(findTopicTypeChanges(base, head)).toMatchObject([
      { from: { name: 'acme.users.User' }, to: { name: 'acme.orders.Order' } },
    ]);
  });

  test.each([{ 'x-internal': true }, { 'x-deprecated': { until: '2027-01-01' } }, { bindings: { mqtt: {} } }])(
    'a channel with %j may be removed',
    async (channel) => {
      expect(await runPolicyCheck({ ...SHOP, ...createDocument({ channel }) }, { [FILE]: null })).toEqual([]);
    },
  );
});

test('a channel in another file is followed, and its references start from there', async () => {
  const createChannel = (partitions) => ({
    'api/parts/users.yaml': `bindings:\n  kafka: { topic: users, partitions: ${partitions} }\nmessages:\n  user:\n    payload: { $ref: ../../users/User.avsc }\n`,
  });
  const files = {
    ...SHOP,
    ...createChannel(6),
    'api/asyncapi.yaml': 'asyncapi: 3.0.0\nchannels:\n  main: { $ref: parts/users.yaml }\n',
  };
  expect(await runPolicyCheck(files, createChannel(7), { all: true })).toEqual([
    'error topic-partitions-changed users',
  ]);
});

test('a fragment selects one message of a .proto file, and no fragment selects the root message', async () => {
  const createDocument = ($ref) => ({
    asyncapi: '3.0.0',
    channels: { users: { messages: { user: { payload: { $ref } } } } },
  });
  const proto = { 'user.proto': 'syntax = "proto3"; package acme; message Name {} message User { Name name = 1; }' };
  for (const [target, name] of [
    ['user.proto', 'acme.User'],
    ['user.proto#Name', 'acme.Name'],
  ]) {
    const { topics } = await loadProject({ ...proto, 'api.json': createDocument(target) });
    expect(topics.listTypes(topics.byName.get('users'), 'value').map((node) => node.name)).toEqual([name]);
  }
});

test('channels of other protocols, and those with no fixed address, are no topics', async () => {
  const servers = { web: { protocol: 'ws' }, broker: { protocol: 'kafka-secure' } };
  const channels = { chat: { servers: [createRef('#/servers/web')] }, reply: { address: null }, users: {} };
  expect(await runPolicyCheck({ [FILE]: { asyncapi: '3.0.0', servers, channels } }, { [FILE]: null })).toEqual([
    'error topic-removed users',
  ]);
});

test('an application that stops reading a topic gets a warning, because the topic may still exist', async () => {
  const createDocument = (action) => ({
    [FILE]: {
      asyncapi: '3.0.0',
      channels: { users: {} },
      operations: { on: { action, channel: createRef('#/channels/users') } },
    },
  });
  expect(await runPolicyCheck(createDocument('receive'), { [FILE]: null })).toEqual(['warning topic-removed users']);
  expect(await runPolicyCheck(createDocument('send'), { [FILE]: null })).toEqual(['error topic-removed users']);
});

describe('a reference to another file that defines the same name', () => {
  const createDocument = (options) => ({ [FILE]: VERSIONS[2]({ ...DEFAULTS, ...options }) });
  const files = { ...SHOP, ...createDocument({}) };
  const next = {
    'next/User.avsc': buildRecord(USER.name, { id: 'string' }),
    ...createDocument({ payload: createRef('../next/User.avsc') }),
  };
  const listRetargetedTypes = async (base, edits) => {
    const { base: baseProject, head } = await loadProjects(base, edits);
    return findTopicTypeChanges(baseProject, head).map(({ from, to }) => `${from.file} ${to.file}`);
  };

  test('has the two definitions compared, unless the file only moved', async () => {
    expect(await listRetargetedTypes(files, next)).toEqual(['users/User.avsc next/User.avsc']);
    expect(await listRetargetedTypes(files, { ...next, 'users/User.avsc': null })).toEqual([]);
  });

  test("is left to the layout's own check when it is the next version", async () => {
    const createVersion = (n) => ({
      [`user/v${n}.avsc`]: buildRecord('User'),
      ...createDocument({ payload: createRef(`../user/v${n}.avsc`) }),
    });
    const layout = { [CONFIG]: { versioned: ['{subject}/v{version}.avsc'] } };
    expect(await listRetargetedTypes({ ...layout, ...createVersion(1) }, createVersion(2))).toEqual([]);
    expect(await listRetargetedTypes(createVersion(1), createVersion(2))).toEqual([]);
  });

  test('changes the key only if its shape differs', async () => {
    const createKeyFiles = (type) => ({
      'next/UserId.avsc': type,
      ...createDocument({ key: createRef('../next/UserId.avsc') }),
    });
    expect(await runPolicyCheck(files, createKeyFiles(USER_ID))).toEqual([]);
    expect(
      await runPolicyCheck(files, createKeyFiles(buildRecord(USER_ID.name, { id: 'long', region: 'string' }))),
    ).toEqual(['error key-changed acme.users.UserId', 'error topic-key-changed users']);
  });
});
