import { expect, test } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { buildProtoText } from '../../support/histories/schemas.js';
import { createCliRunner } from '../../support/registries/cli.js';
import { startRegistry } from '../../support/registries/index.js';

const GET = 'rpc Get(Job) returns (Job);';

const createGrpcFiles = (...methods) => ({
  'schema-gate.yml': { subjects: { 'acme.Job': 'jobs-value' } },
  'job.proto': buildProtoText('acme', 'message Job { string id = 1; }'),
  'api.proto': buildProtoText('acme', 'import "job.proto";', `service Jobs { ${methods.join(' ')} }`),
});

const createAvroFiles = (...messages) => ({
  'schema-gate.yml': { subjects: { 'acme.Job': 'jobs-value' } },
  'jobs.avdl': `@namespace("acme") protocol Jobs { record Job { string id; } ${messages.join(' ')} }`,
});

test.each([
  ['a gRPC service', createGrpcFiles(GET, 'rpc Stop(Job) returns (Job);'), createGrpcFiles(GET), 'Stop'],
  ['an Avro protocol', createAvroFiles('Job get();', 'void stop();'), createAvroFiles('Job get();'), 'stop'],
])('%s is never published, and is checked against git beside a registry', async (_, base, change, method) => {
  const registry = await startRegistry('confluent');
  const published = await createCliRunner(registry, {}, base)('publish');
  expect([published.code, [...registry.store.subjects.keys()]]).toEqual([0, ['jobs-value']]);
  expect(JSON.stringify({ ...published.report, changes: undefined })).not.toContain('acme.Jobs');

  const { report } = await createCliRunner(registry, base, change)('check');
  expect(listFindings(report)).toEqual([`rpc-removed acme.Jobs.${method}`]);
  expect(JSON.stringify(report.subjects)).not.toContain('acme.Jobs');
});
