import { describe, expect, test } from 'vitest';
import { startRegistry } from '../support/registries/index.js';
import {
  buildObjectSchema,
  buildOptionalField,
  buildProtoText,
  buildRecord,
  buildRequiredField,
  buildUser,
  createRegistryScenario,
} from '../support/registries/scenario.js';

const listAheadPaths = ({ findings }) =>
  findings.filter(({ rule }) => rule === 'registry-ahead').map(({ path }) => path);

// Each format builds a schema from its extra fields, the extra fields of a nested type, and its extra symbols.
const toProtoFields = (names) => names.map((name) => `string ${name} = ${name.charCodeAt(0)};`).join(' ');
const FORMATS = {
  AVRO: {
    file: 'users-value.avsc',
    expectedPaths: ['acme.User.hotfix', 'acme.Address.zip', 'acme.Tier.GOLD'],
    build: (fields = [], nested = [], symbols = []) =>
      buildUser(
        buildRequiredField('address', buildRecord('acme.Address', ...nested.map(buildOptionalField))),
        buildRequiredField('tier', { type: 'enum', name: 'Tier', symbols: ['FREE', ...symbols], default: 'FREE' }),
        ...fields.map(buildOptionalField),
      ),
  },
  PROTOBUF: {
    file: 'users-value.proto',
    expectedPaths: ['acme.User.hotfix', 'acme.Address.zip', 'acme.Tier.GOLD'],
    build: (fields = [], nested = [], symbols = []) =>
      buildProtoText(
        'acme',
        `message User { Address address = 1; Tier tier = 2; ${toProtoFields(fields)} }
         message Address { ${toProtoFields(nested)} }
         enum Tier { FREE = 0; ${symbols.map((symbol) => `${symbol} = 1;`).join(' ')} }`,
      ),
  },
  JSON: {
    file: 'users-value.schema.json',
    expectedPaths: ['hotfix', 'address.zip', 'tier.GOLD'].map((suffix) => expect.stringContaining(`.${suffix}`)),
    build: (fields = [], nested = [], symbols = []) =>
      buildObjectSchema({
        address: buildObjectSchema(nested),
        tier: { enum: ['FREE', ...symbols] },
        ...buildObjectSchema(fields).properties,
      }),
  },
};

async function createScenario(type, published, merged, next) {
  const { file } = FORMATS[type];
  const registry = await startRegistry('confluent', { level: 'NONE' });
  for (const schema of published) registry.add('users-value', schema, { type });
  const gate = createRegistryScenario(registry, { [file]: merged[0] });
  for (const schema of merged.slice(1)) gate.repository.commit({ [file]: schema });
  gate.repository.write({ [file]: next });
  return gate;
}

describe.each(Object.entries(FORMATS))('%s', (type, { file, build, expectedPaths }) => {
  const hotfix = build(['hotfix'], ['zip'], ['GOLD']);

  test('a change fails until it has the fields and symbols of the latest version', async () => {
    const { repository, check, publish } = await createScenario(type, [build(), hotfix], [build()], build(['email']));
    const paths = listAheadPaths(await check());
    expect(paths).toHaveLength(3);
    expect(paths).toEqual(expect.arrayContaining(expectedPaths));
    repository.commit();
    const { ok, report } = await publish({ mode: 'NONE' });
    expect([ok, listAheadPaths(report).length]).toEqual([false, 3]);
    repository.write({ [file]: build(['hotfix', 'email'], ['zip'], ['GOLD']) });
    expect(listAheadPaths(await check())).toEqual([]);
  });

  test('a registry that lags behind a merged removal is not ahead', async () => {
    const { check } = await createScenario(type, [hotfix], [hotfix, build()], build(['email']));
    expect(listAheadPaths(await check())).toEqual([]);
  });
});

test('an unchanged subject does not fail', async () => {
  const { check, publish } = await createScenario(
    'AVRO',
    [buildUser(), buildUser(buildOptionalField('hotfix'))],
    [buildUser()],
    buildUser(),
  );
  expect((await check({ all: true })).ok).toBe(true);
  expect(await publish()).toMatchObject({ ok: true, registered: [] });
});

test('a hotfix that restores a field after its removal was published is ahead', async () => {
  const merged = [buildUser(buildOptionalField('fax')), buildUser()];
  const published = [...merged, { ...merged[0], doc: 'Restored.' }];
  const { check } = await createScenario('AVRO', published, merged, buildUser(buildOptionalField('email')));
  expect(listAheadPaths(await check())).toEqual(['acme.User.fax']);
});

test('a Protobuf message that only the registry has is ahead, unless git removed it', async () => {
  const build = (fields, rest = '') => buildProtoText('acme', `message User { ${fields} } ${rest}`);
  const [withRefund, next] = [build('', 'message Refund { string id = 1; }'), build('string email = 1;')];
  const ahead = await createScenario('PROTOBUF', [build(''), withRefund], [build('')], next);
  expect(listAheadPaths(await ahead.check())).toEqual(['acme.Refund.id']);
  const behind = await createScenario('PROTOBUF', [withRefund], [withRefund, build('')], next);
  expect(listAheadPaths(await behind.check())).toEqual([]);
});

test('a recursive JSON Schema that the registry stores in another layout is not ahead', async () => {
  const inline = buildObjectSchema({ address: buildObjectSchema(['zip']), parent: { $ref: '#' } });
  const build = (extra) =>
    buildObjectSchema(
      { address: { $ref: '#/$defs/a' }, parent: { $ref: '#' }, ...extra },
      { $defs: { a: buildObjectSchema(['zip']) } },
    );
  const { check } = await createScenario('JSON', [inline], [build({})], build({ email: { type: 'string' } }));
  expect(await check()).toMatchObject({ ok: true, subjects: [{ registrySubjects: ['users-value'] }] });
});
