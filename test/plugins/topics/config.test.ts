import { describe, expect, test } from 'vitest';
import {
  findTopicTypeChanges,
  formatDeprecationAdvice,
  isInternal,
  isRetired,
  listTopicRoles,
} from '../../../src/project/index.js';
import { getLocationText } from '../../support/memory.js';
import {
  buildOrder,
  buildRecord,
  buildTopicsConfig,
  buildTypeFiles,
  CONFIG,
  collectPolicyFindings,
  formatFindings,
  loadProject,
  loadProjects,
  PRODUCTS,
  runPolicyAudit,
  runPolicyCheck,
  SHOP,
  TODAY,
  USER,
  USER_ID,
} from '../../support/project.js';

const USERS = {
  key: USER_ID.name,
  value: USER.name,
  partitions: 6,
  config: { 'retention.ms': 604800000, 'cleanup.policy': 'compact,delete' },
};
const PERSON = buildRecord('acme.users.Person', { id: 'long' });
const createShopFiles = (topics) => ({ ...SHOP, ...buildTypeFiles(PERSON), ...buildTopicsConfig(topics) });
const checkTopicEdit = (changes, base = USERS) =>
  collectPolicyFindings(createShopFiles({ users: base }), buildTopicsConfig({ users: { ...base, ...changes } }));
const getTypeId = (type) => ({ name: type.name, file: Object.keys(buildTypeFiles(type))[0] });
const createDeprecatedTopic = (day) => ({ ...USERS, deprecated: { replacement: 'people', until: day } });

describe('removal', () => {
  const REMOVED = 'error topic-removed users';

  test('adding a topic, or moving it to another product, is safe', async () => {
    expect(await runPolicyCheck(createShopFiles({}), buildTopicsConfig({ users: USERS }))).toEqual([]);
    const handed = {
      [CONFIG]: { products: { ...PRODUCTS, orders: { ...PRODUCTS.orders, topics: { users: USERS } } } },
    };
    expect(await runPolicyCheck(createShopFiles({ users: USERS }), handed)).toEqual([]);
  });

  test('points at the remaining parent and shows the migration path', async () => {
    const found = await collectPolicyFindings(createShopFiles({ users: USERS }), buildTopicsConfig({}));
    expect(formatFindings(found)).toEqual([REMOVED]);
    expect(getLocationText(found[0].location)).toBe('"topics"');
    expect(await runPolicyCheck(createShopFiles({ users: USERS }), { [CONFIG]: null })).toEqual([REMOVED]);
  });

  test('a rename is one finding', async () => {
    const found = await collectPolicyFindings(createShopFiles({ users: USERS }), buildTopicsConfig({ people: USERS }));
    expect(formatFindings(found)).toEqual([REMOVED]);
    expect(found[0].remedy).toContain('`deprecated: { replacement: people, until: YYYY-MM-DD }`');
  });

  test.each([
    ['2027-01-14', []],
    [TODAY, [REMOVED]],
    ['2027-06-30', [REMOVED]],
  ])('deprecated until %s', async (day, expected) => {
    expect(
      await runPolicyCheck(
        createShopFiles({ users: createDeprecatedTopic(day), people: {} }),
        buildTopicsConfig({ people: {} }),
      ),
    ).toEqual(expected);
  });
});

describe('changes', () => {
  test.each([
    [{ partitions: 12 }, 'error topic-partitions-changed', 'keys move'],
    [{ partitions: 3 }, 'error topic-partitions-changed', 'deleting the topic'],
    [{ partitions: undefined }, 'warning topic-config-changed', 'from 6 to unset'],
    [{ key: 'string' }, 'error topic-key-changed', 'from "acme.users.UserId" to "string"'],
    [{ key: PERSON.name }, 'error topic-key-changed', 'to "acme.users.Person"'],
    [{ key: undefined }, 'error topic-key-changed', 'no longer has'],
    [{ value: 'bytes' }, 'error topic-value-changed', 'cannot decode'],
    [{ value: undefined }, 'error topic-value-changed', 'no longer carries'],
    [{ value: 'acme.users.Usr' }, 'warning topic-type-unknown', 'Did you mean "acme.users.User"?'],
    [
      { config: { ...USERS.config, 'retention.ms': 86400000 } },
      'warning topic-config-changed',
      '(7 days) to 86400000 (1 day), so consumers that lag',
    ],
    [{ config: { ...USERS.config, 'retention.ms': -1 } }, 'warning topic-config-changed', 'meant to expire'],
    [{ config: { ...USERS.config, 'segment.bytes': 1024 } }, 'warning topic-config-changed', 'from unset to 1024'],
    [{ config: { 'retention.ms': 604800000 } }, 'error topic-data-loss', '"cleanup.policy"'],
  ])('%j', async (changes, finding, words) => {
    const found = await checkTopicEdit(changes);
    expect(formatFindings(found)).toEqual([`${finding} users`]);
    expect(found[0].message).toContain(words);
  });

  test('an equivalent declaration has no finding', async () => {
    const config = { 'cleanup.policy': 'delete, compact', 'retention.ms': '604800000' };
    expect(formatFindings(await checkTopicEdit({ config, key: [USER_ID.name], value: 'acme.users.Use?' }))).toEqual([]);
  });

  test('making a default explicit, adding a type or fixing a typo has no finding', async () => {
    expect(
      formatFindings(
        await checkTopicEdit({ key: 'string', partitions: 6, value: [USER.name, PERSON.name] }, { value: USER.name }),
      ),
    ).toEqual([]);
    expect(formatFindings(await checkTopicEdit({ key: USER_ID.name }, { key: 'acme.users.UsrId' }))).toEqual([]);
  });

  test('another named type is passed to the gate to compare', async () => {
    const edit = buildTopicsConfig({ users: { ...USERS, value: PERSON.name } });
    const { base, head } = await loadProjects(createShopFiles({ users: USERS }), edit);
    expect(findTopicTypeChanges(base, head)).toMatchObject([
      { topic: 'users', role: 'value', from: getTypeId(USER), to: getTypeId(PERSON) },
    ]);
    expect(await runPolicyCheck(createShopFiles({ users: USERS }), edit)).toEqual([]);
  });

  test('a type in another format cannot be compared, and fails', async () => {
    const proto = { 'user.proto': 'syntax = "proto3"; package acme.users.v2; message User {}' };
    const edit = { ...proto, ...buildTopicsConfig({ users: { ...USERS, value: 'acme.users.v2.User' } }) };
    expect(await runPolicyCheck(createShopFiles({ users: USERS }), edit)).toEqual(['error topic-value-changed users']);
  });

  test('a type that is renamed without its topic leaves the topic dangling', async () => {
    const renamed = { 'users/User.avsc': { ...USER, name: 'acme.users.Member' } };
    expect(await runPolicyCheck(createShopFiles({ users: USERS }), renamed)).toEqual([
      'warning topic-type-unknown users',
    ]);
  });

  test('an unknown type that the baseline had is listed only under `all`', async () => {
    const files = createShopFiles({ users: { value: 'acme.gone.*' } });
    expect(await runPolicyCheck(files, buildTypeFiles(buildOrder({ note: 'string' })))).toEqual([]);
    expect(await runPolicyAudit(files)).toEqual(['warning topic-type-unknown users']);
  });
});

describe('internal topics', () => {
  const scratch = { ...USERS, internal: true };

  test('may change or be removed', async () => {
    expect(formatFindings(await checkTopicEdit({ partitions: 1, key: 'string', config: {} }, scratch))).toEqual([]);
    expect(await runPolicyCheck(createShopFiles({ users: scratch }), buildTopicsConfig({}))).toEqual([]);
  });

  test('are not exempt in the change that marks them', async () => {
    expect(formatFindings(await checkTopicEdit({ partitions: 1, internal: true }))).toEqual([
      'error topic-partitions-changed users',
    ]);
  });

  test.each([
    ['its value', {}, USER, true],
    ['a part of its value', {}, USER_ID, true],
    ['a type on no topic', {}, PERSON, false],
    [
      'a type that a public topic carries too',
      buildTopicsConfig({ users: scratch, ids: { key: USER_ID.name } }),
      USER_ID,
      false,
    ],
    ['a type that a schema on no topic contains', buildTypeFiles(buildOrder({ userId: USER_ID.name })), USER_ID, false],
    ['a type that another product copies', buildTypeFiles(buildOrder({ userId: USER_ID })), USER_ID, false],
  ])('%s', async (_, extra, type, expected) => {
    expect(isInternal(await loadProject({ ...createShopFiles({ users: scratch }), ...extra }), getTypeId(type))).toBe(
      expected,
    );
  });
});

describe('deprecation', () => {
  const UNSOUND = 'warning topic-deprecation-unsound users';

  test('announcing and extending it have no findings', async () => {
    expect(
      await runPolicyCheck(
        createShopFiles({ users: USERS }),
        buildTopicsConfig({ users: createDeprecatedTopic('2027-06-30'), people: {} }),
      ),
    ).toEqual([]);
    expect(
      await runPolicyCheck(
        createShopFiles({ users: createDeprecatedTopic('2027-06-30'), people: {} }),
        buildTopicsConfig({ users: createDeprecatedTopic('2027-12-31'), people: {} }),
      ),
    ).toEqual([]);
  });

  test('its replacement must exist, and its date must be valid', async () => {
    expect(
      await runPolicyCheck(
        createShopFiles({ users: USERS }),
        buildTopicsConfig({ users: createDeprecatedTopic('2027-06-30') }),
      ),
    ).toEqual([UNSOUND]);
    expect(
      await runPolicyCheck(
        createShopFiles({ users: createDeprecatedTopic('2027-06-30'), people: {} }),
        buildTopicsConfig({ users: createDeprecatedTopic('2027-01-01'), people: {} }),
      ),
    ).toEqual([UNSOUND]);
  });

  test.each([
    ['past its date', { users: createDeprecatedTopic('2027-01-01') }, {}, true],
    ['before its date', { users: createDeprecatedTopic('2027-06-30') }, {}, false],
    ['deprecated only now', { users: USERS }, { users: createDeprecatedTopic('2027-01-01') }, false],
    ['also on a live topic', { users: createDeprecatedTopic('2027-01-01'), people: USERS }, { people: USERS }, false],
    ['on no topic', {}, {}, false],
  ])('a schema %s is retired or not', async (_, baseState, headState, expected) => {
    const { base, head } = await loadProjects(createShopFiles(baseState), {
      ...buildTopicsConfig(headState),
      'users/User.avsc': null,
    });
    expect([USER, USER_ID].map((type) => isRetired(base, head, getTypeId(type), TODAY))).toEqual([expected, expected]);
  });

  test('the remedy for a break names the topic that carries or embeds the type', async () => {
    const project = await loadProject(
      createShopFiles({ 'users-v2': { value: USER.name }, scratch: { value: PERSON.name, internal: true } }),
    );
    expect(formatDeprecationAdvice(project, getTypeId(USER_ID))).toBe(
      'If the break cannot be avoided, publish a new topic beside "users-v2", mark "users-v2" with `deprecated: { replacement: users-v3, until: YYYY-MM-DD }`, and remove it after that date, with any schema that only it uses.',
    );
    expect(formatDeprecationAdvice(project, getTypeId(PERSON))).toBeUndefined();
  });
});

test("a type's roles say whether it shares its topic", async () => {
  const project = await loadProject(
    createShopFiles({ users: USERS, all: { value: [USER.name, PERSON.name] }, some: { value: 'acme.users.U*' } }),
  );
  expect(listTopicRoles(project, getTypeId(USER))).toEqual([
    { topic: 'users', role: 'value', shared: false },
    { topic: 'all', role: 'value', shared: true },
    { topic: 'some', role: 'value', shared: true },
  ]);
  expect(listTopicRoles(project, getTypeId(USER_ID))).toEqual([{ topic: 'users', role: 'key', shared: false }]);
});
