import { describe, expect, it } from 'vitest';
import { listFindings, runCli } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import {
  buildField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  EMAIL_ADDED,
  ID,
  listErrors,
} from '../../support/schemas.js';

const createAvroSchema = (...fields) => buildRecordText('acme.User', ID, ...fields);
const createProtoText = (name, type = 'string') =>
  `syntax = "proto3";\npackage ${name};\nmessage Seat { ${type} row = 1; }\n`;
const createJsonSchema = (rest, type = 'string') => ({
  $schema: 'http://json-schema.org/draft-07/schema#',
  ...rest,
  type: 'object',
  properties: { colour: { type } },
});
const createAsyncApiDocument = (payload) => ({
  asyncapi: '3.0.0',
  info: { title: 'Users', version: '1' },
  channels: { users: { messages: { user: { payload } } } },
});
const listSkippedFiles = ({ skipped = [] }) => skipped.map(({ file }) => file);
const listRelaxations = ({ findings }) => findings.filter(({ rule }) => rule === 'gate-loosened');

/** Breaks every file, and returns the report. */
function breakAll(contents, others = {}) {
  const createRevision = (type) =>
    Object.fromEntries(Object.entries(contents).map(([path, content]) => [path, content(type)]));
  const repository = createRepository({ ...createRevision('string'), ...others });
  repository.write(createRevision('number'));
  return checkRepository(repository);
}

const createAvroFactory = (name) => (type) =>
  buildRecordText(name, buildField('row', type === 'string' ? type : 'int'));
const createProtoFactory = (name) => (type) => createProtoText(name, type === 'string' ? type : 'int32');
const createJsonFactory = (rest) => (type) => createJsonSchema(rest, type);

describe('by default', () => {
  it('skips fixtures, samples, vendored code and settings schemas, and names each', async () => {
    const contents = {
      'app/src/test/avro/A.avsc': createAvroFactory('acme.A'),
      'app/src/integrationTest/resources/B.avsc': createAvroFactory('acme.B'),
      'app/src/testFixtures/proto/c.proto': createProtoFactory('c'),
      'app/src/kafkaTest/avro/com/acme/D.avsc': createAvroFactory('com.acme.D'),
      'tests/E.avsc': createAvroFactory('acme.E'),
      'examples/F.avsc': createAvroFactory('com.example.F'),
      'samples/G.avsc': createAvroFactory('acme.G'),
      'third_party/h.proto': createProtoFactory('h'),
      'vendor/lib/i.proto': createProtoFactory('lib'),
      'proto/google/api/j.proto': createProtoFactory('google.api'),
      'charts/kafka/values.schema.json': createJsonFactory({}),
      'schema/editor.json': createJsonFactory({ title: 'Configuration file of the editor' }),
      'config.schema.json': createJsonFactory({}),
    };
    const report = await breakAll(contents);
    expect(report).toMatchObject({ ok: true, findings: [], subjects: [] });
    expect(listSkippedFiles(report)).toEqual(Object.keys(contents).sort());
  });

  it('checks files with only similar names', async () => {
    const contents = {
      'src/main/avro/com/example/A.avsc': createAvroFactory('com.example.A'),
      'schemas/org/example/B.avsc': createAvroFactory('B'),
      'src/main/resources/samples/C.avsc': createAvroFactory('C'),
      'src/latest/avro/D.avsc': createAvroFactory('D'),
      'src/abTest/E.avsc': createAvroFactory('E'),
      'lab/sample/v1/f.proto': createProtoFactory('lab.sample.v1'),
      'schemas/vendor/VendorPaid.avsc': createAvroFactory('VendorPaid'),
      'schemas/samples/SampleTaken.avsc': createAvroFactory('SampleTaken'),
      'schemas/fixtures/Kickoff.avsc': createAvroFactory('league.fixtures.Kickoff'),
      'envs/test/G.avsc': createAvroFactory('G'),
      'events/settings.schema.json': createJsonFactory({}),
      'user-settings.schema.json': createJsonFactory({ title: 'User settings' }),
      'h.json': createJsonFactory({ title: 'Config file uploaded' }),
      'i.json': createJsonFactory({ description: 'One line of the audit log of a config file' }),
    };
    const report = await breakAll(contents);
    expect(listSkippedFiles(report)).toEqual([]);
    expect(report.findings.map(({ file }) => file)).toEqual(expect.arrayContaining(Object.keys(contents)));
  });

  it('does not say that no schema changed', async () => {
    const repository = createRepository({ 'app.json': createJsonSchema({ title: 'Settings file' }) });
    repository.write({ 'app.json': createJsonSchema({ title: 'Settings file' }, 'number') });
    const { code, stdout } = await runCli(repository.dir, ['check']);
    expect(code).toBe(0);
    expect(stdout).toMatch(/app\.json/);
    expect(stdout).not.toContain('No schema changed');
  });

  it('allows removing a sample topic', async () => {
    const repository = createRepository({ 'examples/asyncapi.json': createAsyncApiDocument({ type: 'string' }) });
    repository.write({ 'examples/asyncapi.json': null });
    expect(await checkRepository(repository)).toMatchObject({
      findings: [],
      skipped: [{ file: 'examples/asyncapi.json' }],
    });
  });

  it('still checks a contract that embeds a skipped type', async () => {
    const report = await breakAll(
      { 'vendor/Seat.avsc': createAvroFactory('rail.Seat') },
      buildUserFiles(buildField('seat', 'rail.Seat')),
    );
    expect(listErrors(report)).toContain('field-type-changed rail.Seat.row');
  });

  it.each([
    ['version: v1\nbuild: { excludes: [copied] }', 'lib.v1'],
    ['version: v1\nbreaking: { ignore: [copied] }', 'lib.v1'],
    ['version: v2\nbreaking: { ignore_unstable_packages: true }', 'lib.v1alpha1'],
  ])('follows buf.yaml: %j', async (text, name) => {
    const report = await breakAll(
      { 'copied/a.proto': createProtoFactory(name), 'b.proto': createProtoFactory('b.v1') },
      { 'buf.yaml': text },
    );
    expect(report.findings.map(({ file }) => file)).toEqual(['b.proto']);
    expect(report.skipped).toMatchObject([{ file: 'copied/a.proto', reason: expect.stringContaining('buf.yaml') }]);
  });
});

describe('a skipped file', () => {
  const sample = { 'examples/User.avsc': createAvroFactory('acme.User') };

  it.each([
    { 'schema-gate.yml': 'include: ["**"]' },
    { 'schema-gate.yml': 'exclude: []' },
    { 'schema-gate.yml': 'contracts: [examples]' },
    { 'schema-gate.yml': 'subjects: { acme.User: users-value }' },
    { 'schema-gate.yml': 'products: { users: { paths: [examples] } }' },
    { 'schema-gate.yml': 'products: { users: { topics: { users: { value: "acme.*" } } } }' },
    { 'asyncapi.json': createAsyncApiDocument({ $ref: 'examples/User.avsc' }) },
  ])('is claimed by %j', async (others) => {
    expect(listErrors(await breakAll(sample, others))).toEqual(['field-type-changed acme.User.row']);
  });

  it.each([
    { 'schema-gate.yml': 'exclude: [drafts]' },
    { 'schema-gate.yml': 'subjects: { acme.User: users-value }', ...buildUserFiles() },
    { 'examples/asyncapi.json': createAsyncApiDocument({ $ref: 'User.avsc' }) },
  ])('is not claimed by %j', async (others) => {
    expect(await breakAll(sample, others)).toMatchObject({ ok: true, skipped: [{ file: 'examples/User.avsc' }] });
  });

  it('is not claimed by a product that owns every path', async () => {
    const config = { 'schema-gate.yml': 'products: { all: { paths: ["**"] } }' };
    const report = await breakAll({ ...sample, 'app.json': createJsonFactory({ title: 'Settings file' }) }, config);
    expect(listSkippedFiles(report)).toEqual(['app.json', 'examples/User.avsc']);
  });

  it('is checked under a config in its directory', async () => {
    const repository = createRepository({
      'examples/schema-gate.yml': 'mode: FULL',
      'examples/User.avsc': createAvroSchema(),
    });
    repository.write({ 'examples/User.avsc': createAvroSchema(buildField('email')) });
    expect(listErrors(await checkRepository({ dir: `${repository.dir}/examples` }))).toEqual([EMAIL_ADDED]);
  });
});

describe('a change that skips a checked file', () => {
  const CHANGES = [
    [
      'a move',
      buildUserFiles(),
      (broken) => ({
        'User.avsc': null,
        'examples/User.avsc': createAvroSchema(...(broken ? [buildField('email')] : [])),
      }),
    ],
    [
      'a title',
      { 'a.json': createJsonSchema({}) },
      (broken) => ({ 'a.json': createJsonSchema({ title: 'Settings file' }, broken ? 'number' : 'string') }),
    ],
    [
      'buf.yaml',
      { 'api/a.proto': createProtoText('a') },
      (broken) => ({
        'buf.yaml': 'version: v1\nbreaking: { ignore: [api] }',
        'api/a.proto': createProtoText('a', broken ? 'int32' : 'string'),
      }),
    ],
    [
      'dropping the entry that claimed it',
      { 'schema-gate.yml': 'contracts: [examples]', 'examples/User.avsc': createAvroSchema() },
      (broken) => ({
        'schema-gate.yml': '',
        'examples/User.avsc': createAvroSchema(...(broken ? [buildField('email')] : [])),
      }),
    ],
  ];

  it.each(CHANGES)('by %s is a warning, and an error with a break', async (_, base, change) => {
    const repository = createRepository(base);
    repository.write(change(false));
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'gate-loosened', severity: 'warning' },
    ]);
    repository.git('add', '--all');
    repository.git('reset', '--hard', '--quiet');
    repository.write(change(true));
    expect(listRelaxations(await checkRepository(repository))).toMatchObject([{ severity: 'error' }]);
  });

  it('is also `subject-left-scope` when the config excludes the new directory', async () => {
    const repository = createRepository({ ...buildUserFiles(), 'schema-gate.yml': 'exclude: [old]' });
    repository.write({ 'User.avsc': null, 'old/User.avsc': createAvroSchema() });
    expect(listFindings(await checkRepository(repository))).toEqual([
      'gate-loosened old/User.avsc',
      'subject-left-scope old/User.avsc',
    ]);
  });

  it('is not a copy that leaves the original in place', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write({
      ...buildUserFiles(buildField('age', 'int', { default: 0 })),
      'examples/User.avsc': createAvroSchema(buildField('email')),
    });
    expect(await checkRepository(repository)).toMatchObject({
      findings: [],
      skipped: [{ file: 'examples/User.avsc' }],
    });
  });
});
