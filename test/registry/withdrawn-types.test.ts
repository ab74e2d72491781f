import { describe, expect, test } from 'vitest';
import { startRegistry } from '../support/registries/index.js';
import {
  buildObjectSchema,
  buildOptionalField,
  buildProtoText,
  buildRecord,
  buildRequiredField,
  createRegistryScenario,
  formatRegistrations,
  listRules,
} from '../support/registries/scenario.js';

// In each format: their schema with and without a type; ours, which uses it; edits of ours; and a user of ours.
const FORMATS = {
  AVRO: {
    subject: 'people.User',
    first: buildRecord('people.User', buildRequiredField('tag', buildRecord('people.TagId', buildRequiredField('id')))),
    second: buildRecord('people.User'),
    copy: 'User.avsc',
    file: 'posts-value.avsc',
    ours: buildRecord('acme.Post', buildRequiredField('tag', 'people.TagId')),
    edited: buildRecord('acme.Post', buildRequiredField('tag', 'people.TagId'), buildOptionalField('note')),
    weaned: buildRecord('acme.Post', buildRequiredField('tag', buildRecord('people.TagId', buildRequiredField('id')))),
    mistyped: buildRecord('acme.Post', buildRequiredField('tag', 'long')),
    user: { 'feeds-value.avsc': buildRecord('acme.Feed', buildRequiredField('post', 'acme.Post')) },
  },
  PROTOBUF: {
    subject: 'people/user.proto',
    first: buildProtoText('people', 'message User {} message TagId { int64 id = 1; }'),
    second: buildProtoText('people', 'message User {}'),
    copy: 'people/user.proto',
    file: 'posts-value.proto',
    ours: buildProtoText('acme', 'import "people/user.proto"; message Post { people.TagId tag = 1; }'),
    edited: buildProtoText(
      'acme',
      'import "people/user.proto"; message Post { people.TagId tag = 1; string note = 2; }',
    ),
    weaned: buildProtoText('acme', 'message Post { reserved 1; reserved "tag"; }'),
    mistyped: buildProtoText('acme', 'message Post { int64 tag = 1; }'),
    user: {
      'feeds-value.proto': buildProtoText('acme', 'import "posts-value.proto"; message Feed { Post post = 1; }'),
    },
  },
  JSON: {
    subject: 'user.json',
    first: buildObjectSchema([], { definitions: { tag: { type: 'string' } } }),
    second: buildObjectSchema([]),
    copy: 'user.json',
    file: 'posts-value.schema.json',
    ours: buildObjectSchema({ tag: { $ref: 'user.json#/definitions/tag' } }),
    edited: buildObjectSchema({ tag: { $ref: 'user.json#/definitions/tag' } }, { description: 'A post.' }),
    weaned: buildObjectSchema(['tag']),
    mistyped: buildObjectSchema({ tag: { type: 'number' } }),
    user: { 'feeds-value.schema.json': buildObjectSchema({ post: { $ref: 'posts-value.schema.json' } }) },
  },
};

describe.each(Object.entries(FORMATS))('when another repository withdraws a %s type', (type, format) => {
  const { subject, first, second, copy, file, ours, edited, weaned, mistyped, user } = format;

  async function setUpWithdrawnType(more = {}) {
    const registry = await startRegistry('confluent');
    registry.add(subject, first, { type });
    const gate = createRegistryScenario(registry, { [file]: ours, ...more });
    expect((await gate.publish()).ok).toBe(true);
    registry.add(subject, second, { type });
    return gate;
  }

  test('its registered users get a warning, and other schemas are still published', async () => {
    const { repository, check, publish } = await setUpWithdrawnType(user);
    expect((await check({ all: true })).findings).toMatchObject([
      { rule: 'type-withdrawn', severity: 'warning', file },
    ]);
    repository.write({ 'Other.avsc': buildRecord('acme.Other') });
    expect(listRules(await check())).toEqual([]);
    const { report, registered } = await publish();
    expect([listRules(report), formatRegistrations(registered)]).toEqual([['type-withdrawn'], ['acme.Other v1']]);
  });

  test('a user that changes fails, with a remedy that works', async () => {
    const { repository, check, publish } = await setUpWithdrawnType();
    repository.write({ [file]: edited });
    expect((await check()).findings).toMatchObject([
      { rule: 'schema-invalid', file, remedy: expect.stringContaining('commit a copy of the version that has it') },
    ]);
    repository.write({ [copy]: first, 'schema-gate.yml': { exclude: [copy] } });
    expect(formatRegistrations((await publish()).registered)).toEqual(['posts-value v2']);
  });

  test('a user that stops using it is compared with the version that did', async () => {
    const { repository, check } = await setUpWithdrawnType();
    repository.write({ [file]: weaned });
    const listFailures = async () => (await check()).findings.filter(({ severity }) => severity !== 'notice');
    expect(await listFailures()).toEqual([]);
    repository.write({ [file]: mistyped });
    expect(await listFailures()).toMatchObject([
      { category: 'compatibility', against: expect.arrayContaining(['posts-value v1']) },
    ]);
  });

  test.each([
    ['an edit', { [file]: edited }],
    ['a new user of the user', user],
  ])('%s that is merged but not registered fails to publish', async (_, files) => {
    const { repository, publish } = await setUpWithdrawnType();
    repository.commit(files);
    const { ok, report } = await publish({ base: 'HEAD' });
    expect([ok, listRules(report)]).toEqual([false, ['schema-invalid']]);
  });

  test('a version that never had the type does not suppress the error', async () => {
    const registry = await startRegistry('confluent');
    registry.add('posts-value', ours, { type });
    expect(listRules(await createRegistryScenario(registry, { [file]: ours }).check({ all: true }))).toEqual([
      'schema-invalid',
    ]);
  });
});
