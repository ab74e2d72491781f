import { afterEach, describe, expect, it, vi } from 'vitest';
import { library } from '../../support/library.js';
import { createRepository } from '../../support/repository.js';
import { buildObjectSchema, DRAFT_7, integer, string } from './support.js';

afterEach(() => void vi.unstubAllEnvs());

/** The last version is the change, and the others are commits. */
function checkVersions(...versions) {
  const repository = createRepository(...versions.slice(0, -1));
  repository.write(versions.at(-1));
  return library.check({ cwd: repository.dir, base: 'main' });
}

const listFindings = async (...versions) =>
  (await checkVersions(...versions)).findings.map(({ severity, rule }) => `${severity} ${rule}`);

const createFile = (schema) => ({ 'order.schema.json': { $schema: DRAFT_7, ...schema } });
const CONTAINERS = {
  'a schema file': (schema, Body) => createFile({ ...schema, components: { schemas: { Body } } }),
  AsyncAPI: (payload, Body) => ({
    'asyncapi.json': {
      asyncapi: '2.6.0',
      info: { title: 'Orders', version: '1' },
      channels: { orders: { subscribe: { message: { payload } } } },
      components: { schemas: { Body } },
    },
  }),
  OpenAPI: (schema, Body) => ({
    'schema-gate.yml': 'apis: [api.json]\n',
    'api.json': {
      openapi: '3.1.0',
      paths: { '/orders': { get: { responses: { 200: { content: { 'application/json': { schema } } } } } } },
      components: { schemas: { Body } },
    },
  }),
};

const buildFormatSchema = (format) => ({ ...string, format });
const buildTimestamp = (name) => ({ ...integer, title: `io.debezium.time.${name}` });
const buildDecimal = (scale) => ({
  type: 'number',
  title: 'org.apache.kafka.connect.data.Decimal',
  'connect.parameters': { scale },
});
const buildEncodedSchema = (contentSchema) => ({ ...string, contentMediaType: 'application/json', contentSchema });
const buildRemoteSchema = (version) => ({ $ref: `https://schemas.example.com/v${version}/scan.json` });

describe.each(Object.entries(CONTAINERS))('in %s', (_, createFiles) => {
  it.each([
    ['a disjoint format', buildFormatSchema('date'), buildFormatSchema('date-time'), ['error format-changed']],
    ['another unit', buildTimestamp('Timestamp'), buildTimestamp('MicroTimestamp'), ['error logical-type-changed']],
    ['a minor bump', buildRemoteSchema('1.22.1'), buildRemoteSchema('1.24.0'), ['warning type-unresolved']],
    ['a patch bump', buildRemoteSchema('1.22.1'), buildRemoteSchema('1.22.2'), ['warning type-unresolved']],
  ])('%s', async (_, oldSchema, newSchema, expected) => {
    const versions = [oldSchema, newSchema].map((x) => createFiles(buildObjectSchema({ x }), string));
    expect(await listFindings(...versions)).toEqual(expected);
  });

  it('a break in the target of a contentSchema', async () => {
    const schema = buildObjectSchema({ x: buildEncodedSchema({ $ref: '#/components/schemas/Body' }) });
    const versions = [integer, string].map((amount) => createFiles(schema, buildObjectSchema({ amount })));
    expect(await listFindings(...versions)).toEqual(['error field-type-changed']);
  });
});

it("a bump is a warning on the host of the repository's own $id too", async () => {
  const createVersion = (version) =>
    createFile({
      $id: 'https://schemas.example.com/order.json',
      ...buildObjectSchema({ x: buildRemoteSchema(version) }),
    });
  expect(await listFindings(createVersion('1.2.0'), createVersion('1.3.0'))).toEqual(['warning type-unresolved']);
});

it('a disjoint format has no safe rollout order', async () => {
  const { subjects } = await checkVersions(
    ...['date', 'date-time'].map((format) => createFile(buildObjectSchema({ x: buildFormatSchema(format) }))),
  );
  expect(subjects.map(({ rollout }) => rollout)).toEqual(['none']);
});

it('a Java type name fails only in a file that had none', async () => {
  const [standard, first, second] = [{}, { x: { type: 'float' } }, { w: { type: 'long' }, x: { type: 'float' } }].map(
    (properties) => createFile(buildObjectSchema({ id: string, ...properties })),
  );
  expect(await listFindings(standard, first)).toEqual(['error schema-invalid']);
  expect(await listFindings(first, second)).toEqual([]);
});

describe('the narrowed history', () => {
  const createVersions = (...schemas) =>
    schemas.map((x, index) => createFile(buildObjectSchema({ [`note${index}`]: string, x })));
  const CHANGES = [
    ['format-changed', buildFormatSchema('date'), buildFormatSchema('date-time'), string],
    ['logical-type-changed', buildTimestamp('Timestamp'), buildTimestamp('MicroTimestamp'), integer],
    ['logical-type-changed', buildDecimal('2'), buildDecimal('4'), { type: 'number' }],
    [
      'field-type-changed',
      buildEncodedSchema(buildObjectSchema({ amount: integer })),
      buildEncodedSchema(buildObjectSchema({ amount: string })),
      buildEncodedSchema(buildObjectSchema({ id: string })),
    ],
  ];

  it.each(CHANGES)('finds %s against a version before the baseline', async (rule, oldSchema, newSchema, neutral) => {
    vi.stubEnv('SCHEMA_GATE_HISTORY', 'focused');
    const findings = await listFindings(...createVersions(newSchema, oldSchema, neutral, neutral, newSchema));
    expect(findings.filter((finding) => finding.startsWith('error'))).toEqual([`error ${rule}`]);
  });

  it.each(CHANGES)('does not report a pre-existing %s', async (_, oldSchema, newSchema) => {
    vi.stubEnv('SCHEMA_GATE_HISTORY', 'focused');
    const findings = await listFindings(
      ...createVersions(oldSchema, newSchema, { ...newSchema, 'x-owner': 'billing' }),
    );
    expect(findings.filter((finding) => finding.startsWith('error'))).toEqual([]);
  });
});
