import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createCliRunner } from '../../support/registries/cli.js';
import { watchContents } from '../../support/registries/contents.js';
import { buildOptionalField, buildRecord, buildRequiredField } from '../../support/registries/scenario.js';
import { createRepository } from '../../support/repository.js';
import { sendRequest, sendRequestOrThrow, startApicurio } from './servers.js';
import { createGateRunner, testAvro } from './suite.js';

let apicurio: Awaited<ReturnType<typeof startApicurio>>;

const buildV2Url = (path) => `${apicurio.url}/apis/registry/v2${path}`;
const buildArtifactUrl = (subject, path = '') =>
  buildV2Url(`/groups/default/artifacts/${encodeURIComponent(subject)}${path}`);

/** Every artifact of every group, with its versions, and the global rules. */
async function readContents() {
  const { artifacts } = await sendRequestOrThrow('GET', buildV2Url('/search/artifacts?limit=10000&orderby=name'));
  const versions = {};
  for (const { groupId = 'default', id } of artifacts) {
    const path = `/groups/${groupId}/artifacts/${encodeURIComponent(id)}/versions`;
    versions[path] = await sendRequestOrThrow('GET', buildV2Url(path));
  }
  return { versions, rules: await sendRequestOrThrow('GET', buildV2Url('/admin/rules')) };
}

beforeAll(async () => {
  apicurio = await startApicurio();
  await sendRequestOrThrow('POST', buildV2Url('/admin/rules'), { type: 'COMPATIBILITY', config: 'FULL_TRANSITIVE' });
  return watchContents(readContents);
});
afterAll(() => apicurio?.stop());

async function setLevel(subject, config) {
  const rule = { type: 'COMPATIBILITY', config };
  const { status } = await sendRequest('POST', buildArtifactUrl(subject, '/rules'), rule);
  if (status !== 204) await sendRequestOrThrow('PUT', buildArtifactUrl(subject, '/rules/COMPATIBILITY'), rule);
}

function isAccepted({ ok, status, text }) {
  if (!ok && ![409, 422].includes(status)) throw new Error(`${status}: ${text}`);
  return ok;
}

const common = {
  subjectOf: (topic) => `${topic}-value`,
  stemOf: (topic) => `${topic}-value`,
  firstVersion: 1,
  hasRecordSubjects: true,
  setLevel,
  latest: async (subject) => (await sendRequest('GET', buildArtifactUrl(subject))).text,
};

const APIS = {
  native: () => ({
    ...common,
    url: apicurio.url,
    register: async (subject, text) =>
      isAccepted(
        await sendRequest('POST', buildV2Url('/groups/default/artifacts?ifExists=RETURN_OR_UPDATE'), text, {
          'x-registry-artifactid': subject,
          'x-registry-artifacttype': 'AVRO',
        }),
      ),
  }),
  ccompat: () => ({
    ...common,
    url: `${apicurio.url}/apis/ccompat/v6`,
    register: async (subject, schema) =>
      isAccepted(await sendRequest('POST', `${apicurio.url}/apis/ccompat/v6/subjects/${subject}/versions`, { schema })),
  }),
};

const listResultErrors = ({ report }) => report.findings.filter(({ severity }) => severity === 'error');

describe.each(Object.entries(APIS))('Apicurio Registry, %s API', (name, server) => {
  testAvro(name, server);

  test('publishes Protobuf files with references, and gates changes to them', async () => {
    const header = `syntax = "proto3";\npackage ${name};\n`;
    const createOrderFiles = (fields) => ({
      [`${name}/order.proto`]: `${header}import "${name}/money.proto";\nmessage Order {\n  Money total = 1;\n${fields}}\n`,
    });
    const subject = `${name}-proto-value`;
    const repository = createRepository({
      'schema-gate.yml': { subjects: { [`${name}.Order`]: subject } },
      [`${name}/money.proto`]: `${header}message Money {\n  int64 cents = 1;\n}\n`,
      ...createOrderFiles('  string note = 2;\n'),
    });
    const gate = createGateRunner(repository, server().url);
    expect((await gate('publish')).registered).toEqual([`${name}/money.proto v1`, `${subject} v1`]);
    expect(await sendRequestOrThrow('GET', buildArtifactUrl(subject, '/versions/1/references'))).toMatchObject([
      { name: `${name}/money.proto`, artifactId: `${name}/money.proto`, version: '1' },
    ]);
    expect((await gate('publish')).registered).toEqual([]);
    await setLevel(subject, 'BACKWARD_TRANSITIVE');

    repository.write(createOrderFiles('  string note = 2;\n  string coupon = 3;\n'));
    expect(listResultErrors(await gate('check'))).toEqual([]);
    expect((await gate('publish')).registered).toEqual([`${subject} v2`]);
    repository.commit();

    repository.write(createOrderFiles('  int32 note = 2;\n  string coupon = 3;\n'));
    expect(listResultErrors(await gate('check'))).toMatchObject([
      { path: `${name}.Order.note`, line: 6, against: [`${subject} v2`, `${subject} v1`], refusedByRegistry: true },
    ]);
  });

  test('publishes JSON Schemas with references, and gates changes to them', async () => {
    const $schema = 'http://json-schema.org/draft-07/schema#';
    const createClosedSchema = (title, properties) => ({
      $schema,
      title,
      type: 'object',
      properties,
      additionalProperties: false,
    });
    const subject = `${name}-json-value`;
    const createPersonFiles = (properties) => ({
      [`${subject}.schema.json`]: createClosedSchema(`${name}Person`, {
        home: { $ref: `${name}-address.schema.json` },
        ...properties,
      }),
    });
    const repository = createRepository({
      [`${name}-address.schema.json`]: createClosedSchema(`${name}Address`, { city: { type: 'string' } }),
      ...createPersonFiles({ age: { type: 'integer' } }),
    });
    const gate = createGateRunner(repository, server().url);
    const { registered } = await gate('publish');
    expect(registered).toEqual([expect.stringMatching(/address.* v1$/i), `${subject} v1`]);
    expect((await gate('publish')).registered).toEqual([]);
    await setLevel(subject, 'NONE');

    repository.write(createPersonFiles({ age: { type: 'number' } }));
    expect(listResultErrors(await gate('check', '--mode', 'BACKWARD'))).toEqual([]);
    expect((await gate('publish', '--mode', 'BACKWARD')).registered).toEqual([`${subject} v2`]);
    repository.commit();

    repository.write(createPersonFiles({ age: { type: 'string' } }));
    expect(listResultErrors(await gate('check', '--mode', 'BACKWARD'))).toMatchObject([
      { rule: 'field-type-changed', against: [`${subject} v2`] },
    ]);
  });
});

test('reads Avro references that others registered, in a group, and serves their types', async () => {
  const createArtifact = (id, schema, references) =>
    sendRequestOrThrow(
      'POST',
      buildV2Url('/groups/shop/artifacts'),
      { content: JSON.stringify(schema), references },
      {
        'content-type': 'application/create.extended+json',
        'x-registry-artifactid': id,
        'x-registry-artifacttype': 'AVRO',
      },
    );
  const createCartRecord = (...fields) =>
    buildRecord('shop.Cart', buildRequiredField('price', 'shop.Price'), ...fields);
  // This release's compatibility rule cannot parse references, so it must be off for them.
  await sendRequestOrThrow('DELETE', buildV2Url('/admin/rules/COMPATIBILITY'));
  await createArtifact('prices', buildRecord('shop.Price', buildRequiredField('cents', 'long')), []);
  await createArtifact('carts-value', createCartRecord(), [
    { name: 'shop.Price', groupId: 'shop', artifactId: 'prices', version: '1' },
  ]);

  const repository = createRepository({ 'carts-value.avsc': createCartRecord() });
  const runCheck = () => createGateRunner(repository, apicurio.url)('check', '--registry-scope', 'shop');
  repository.write({ 'carts-value.avsc': createCartRecord(buildOptionalField('note')) });
  expect((await runCheck()).findings).toEqual([]);
  repository.write({ 'carts-value.avsc': createCartRecord(buildRequiredField('note')) });
  expect(listResultErrors(await runCheck())).toMatchObject([{ path: 'shop.Cart.note', against: ['carts-value v1'] }]);
});

test('skips a disabled version, and registers its text anew', async () => {
  const subject = 'carts-disabled-value';
  const createBasketFiles = (...fields) => ({ [`${subject}.avsc`]: buildRecord('shop.Basket', ...fields) });
  const repository = createRepository(createBasketFiles());
  const gate = createGateRunner(repository, apicurio.url);
  await gate('publish');
  repository.commit(createBasketFiles(buildOptionalField('note')));
  await gate('publish');
  await sendRequestOrThrow('PUT', buildArtifactUrl(subject, '/versions/1/state'), { state: 'DISABLED' });

  repository.write(createBasketFiles());
  expect((await gate('check')).report.subjects).toMatchObject([{ versionsChecked: 1 }]);
  expect((await gate('publish')).registered).toEqual([`${subject} v3`]);
  expect((await gate('publish')).registered).toEqual([]);
});

test('OpenAPI and GraphQL are published, and then checked against their artifacts', async () => {
  const createApiFiles = (name) => ({
    'apis/pets.yaml': `openapi: 3.0.3\ninfo: { title: Pets, version: "1" }\npaths:\n  /${name}: { $ref: path.yaml }\n`,
    'apis/path.yaml': 'get: { responses: { "200": { description: Found } } }\n',
    'apis/shop.graphql': `type Query { ${name}: ID }\n`,
  });
  const run = createCliRunner(apicurio, { ...createApiFiles('cats'), 'schema-gate.yml': 'apis: apis\n' });
  const listPublished = async () => (await run('publish')).report.publication.registered.map(({ subject }) => subject);
  expect((await listPublished()).sort()).toEqual(['apis.pets', 'apis.shop']);
  expect(await listPublished()).toEqual([]);
  run.repository.write(createApiFiles('dogs'));
  expect((await run('check')).report.findings).toMatchObject([
    { rule: 'operation-removed', against: ['apis.pets v1'] },
    { rule: 'graphql-breaking-change', against: ['apis.shop v1'] },
  ]);
});
