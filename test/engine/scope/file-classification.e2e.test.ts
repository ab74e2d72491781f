import { describe, expect, it } from 'vitest';
import { runCli } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import { buildField, buildRecordText, checkRepository, listErrors } from '../../support/schemas.js';

const buildAvro = (name) => (isBroken) => buildRecordText(name, buildField('amount', isBroken ? 'string' : 'long'));
const buildIdl = (header) => (isBroken) =>
  `${header} record Paid { ${isBroken ? 'string' : 'long'} amount; }${header.endsWith('{') ? '}' : ''}`;
const buildProto = (name) => (isBroken) =>
  `syntax = "proto3";\npackage ${name};\nmessage Paid { ${isBroken ? 'string' : 'int64'} amount = 1; }\n`;
const buildUndeclared =
  ({ properties, ...keywords } = {}) =>
  (isBroken) => ({
    type: 'object',
    properties: { amount: { type: isBroken ? 'string' : 'integer' }, ...properties },
    ...keywords,
  });
const buildJson = (keywords = {}) =>
  buildUndeclared({ $schema: 'http://json-schema.org/draft-07/schema#', ...keywords });

/** Breaks every schema in one change, and returns the files with an error and the skipped files. */
async function classifyFiles(schemas, otherFiles = {}) {
  const render = (isBroken) =>
    Object.fromEntries(Object.entries(schemas).map(([path, create]) => [path, create(isBroken)]));
  const repository = createRepository({ ...render(false), ...otherFiles });
  repository.write(render(true));
  const { findings, skipped = [] } = await checkRepository(repository);
  const failed = findings.filter(({ rule }) => rule === 'field-type-changed').map(({ file }) => file);
  return { failed: [...new Set(failed)].sort(), skipped: skipped.map(({ file }) => file).sort() };
}

const listPaths = (schemas) => Object.keys(schemas).sort();

describe('a directory with an ambiguous name', () => {
  it('does not skip a contract', async () => {
    const schemas = {
      'services/vendor/src/main/avro/A.avsc': buildAvro('acme.purchasing.A'),
      'vendor/src/main/avro/B.avsc': buildAvro('acme.purchasing.B'),
      'services/demo/api/src/main/proto/c.proto': buildProto('acme.sales'),
      'schemas/tests/D.avsc': buildAvro('acme.tests.D'),
      'tests/E.avsc': buildAvro('lab.tests.E'),
      'lab/tests/v1/f.proto': buildProto('acme.tests.v1'),
      'shop/vendor/g.avdl': buildIdl('namespace acme.vendor;'),
      'clinic/tests/h.avdl': buildIdl('@namespace("acme.tests") protocol P {'),
      'purchasing/vendor/I.avsc': buildAvro('acme.purchasing.I'),
      'schemas/vendor/J.avsc': buildAvro('acme.J'),
      'topics/samples/K.avsc': buildAvro('acme.K'),
    };
    expect(await classifyFiles(schemas)).toEqual({ failed: listPaths(schemas), skipped: [] });
  });

  it('skips a file when other evidence agrees', async () => {
    const schemas = {
      'services/vendor/src/test/avro/A.avsc': buildAvro('acme.vendor.A'),
      'services/orders/tests/B.avsc': buildAvro('acme.orders.B'),
      'tests/parser/inputs/C.avsc': buildAvro('acme.tests.C'),
      'schemas/tests/invalid/D.avsc': buildAvro('acme.D'),
      'vendor/lib/src/main/proto/e.proto': buildProto('lib.v1'),
      'proto/vendor/github.com/lib/f.proto': buildProto('other.v1'),
      'proto/third_party/g.proto': buildProto('g'),
      'example/src/main/avro/H.avsc': buildAvro('com.example.H'),
      'examples/orders/src/main/avro/I.avsc': buildAvro('acme.I'),
    };
    expect(await classifyFiles(schemas)).toEqual({ failed: [], skipped: listPaths(schemas) });
  });
});

describe('a JSON Schema', () => {
  const DEFAULTED = { properties: { threads: { type: 'integer', default: 4 } } };

  it('is checked when only one word suggests a settings file', async () => {
    const schemas = {
      'topics/generators/output/schema.json': buildJson({ title: 'Generator output event' }),
      'plant/generators/output/schema.json': buildJson(),
      'a.json': buildJson({ title: 'Manifest file received' }),
      'b.json': buildJson({ title: 'Shipping manifest file' }),
      'c.json': buildJson({ title: 'values.yaml rendered' }),
      'config/order.json': buildJson({ title: 'Order', ...DEFAULTED }),
      'device-config.json': buildJson({ title: 'Device configuration', required: ['deviceId'], ...DEFAULTED }),
      'config.schema.json': buildJson({ description: 'Published when an operator edits a limit.' }),
      'events/values.schema.json': buildJson(),
      'config-value.json': buildJson({ title: 'Configuration Schema', ...DEFAULTED }),
    };
    expect(await classifyFiles(schemas)).toEqual({ failed: listPaths(schemas), skipped: [] });
  });

  it('is skipped when several signs say that it describes settings', async () => {
    const schemas = {
      'a/worker.json': buildJson({ title: 'Kafka Worker Configuration Schema', ...DEFAULTED }),
      'b/config.json': buildJson({
        additionalProperties: false,
        properties: { kafka: { $ref: 'kafka-properties.json' } },
      }),
      'b/kafka-properties.json': buildJson(),
      'sdk_configuration.json': buildJson({
        properties: { log: { description: 'Configure logging.' }, trace: { description: 'Enable tracing.' } },
      }),
      'configuration/publisher.json': buildJson({
        title: 'Publisher configuration',
        description: 'Settings for publishers.',
      }),
      'c/app-config.json': buildUndeclared({ title: 'AppConfig', additionalProperties: false, ...DEFAULTED }),
      'd/generators/event/schema.json': buildJson({ title: 'Create an event' }),
      'e/executors/build/schema.json': buildJson({ cli: 'nx' }),
      'events/values.schema.json': buildJson(),
    };
    const otherFiles = {
      'd/generators.json': { generators: { event: { schema: './generators/event/schema.json' } } },
      'events/Chart.yaml': 'name: events\n',
    };
    expect(await classifyFiles(schemas, otherFiles)).toEqual({ failed: [], skipped: listPaths(schemas) });
  });
});

describe('a JSON Schema without `$schema`', () => {
  const model = buildUndeclared({ title: 'OrderPlaced', required: ['amount'] });
  const openApi = (reference) => `openapi: 3.0.3\ncomponents:\n  schemas:\n    Order:\n      $ref: ${reference}\n`;

  it('is checked when it is standalone', async () => {
    const schemas = {
      'order_placed.json': model,
      'node.json': (isBroken) => ({ $defs: { Node: model(isBroken) }, $ref: '#/$defs/Node' }),
    };
    const otherFiles = { 'api/openapi.yaml': openApi('./order_placed.json') };
    expect(await classifyFiles(schemas, otherFiles)).toEqual({ failed: listPaths(schemas), skipped: [] });
  });

  it('is not checked when it is a fragment of an OpenAPI document, or an Elasticsearch mapping', async () => {
    const schemas = { 'api/order.json': model, 'mapping.json': buildUndeclared() };
    const otherFiles = { 'api/openapi.yaml': openApi('./order.json') };
    expect(await classifyFiles(schemas, otherFiles)).toEqual({ failed: [], skipped: listPaths(schemas) });
  });

  it('is checked in the change that first refers to it', async () => {
    const repository = createRepository({ 'order.json': model(false) });
    repository.write({ 'order.json': model(true), 'openapi.yaml': openApi('order.json') });
    expect(listErrors(await checkRepository(repository))).toEqual([
      expect.stringMatching(/^field-type-changed .*amount$/),
    ]);
  });
});

describe('`compare`', () => {
  it('reads buf.yaml as a config file, not as Protobuf', async () => {
    const buildOrder = (fields) =>
      `syntax = "proto3";\nimport "money.proto";\nmessage Order { Money total = 1; ${fields} }\n`;
    const { dir } = createRepository({
      'buf.yaml': 'version: v2\nmodules:\n  - path: proto\n',
      'proto/money.proto': 'syntax = "proto3";\nmessage Money { int64 units = 1; }\n',
      'proto/old.proto': buildOrder(''),
      'proto/new.proto': buildOrder('string id = 2;'),
    });
    const { stdout } = await runCli(dir, ['compare', 'proto/old.proto', 'proto/new.proto', '--format', 'json']);
    expect(JSON.parse(stdout)).toMatchObject({ ok: true, findings: [] });
  });
});
