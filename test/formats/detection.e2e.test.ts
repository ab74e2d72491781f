import { describe, expect, it } from 'vitest';
import { listFindings, runCli } from '../support/bundle.js';
import { createRepository, createTemporaryDirectory, writeFiles } from '../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  EMAIL_ADDED,
  ID,
  listErrors,
} from '../support/schemas.js';

const createAvroSchema = (...fields) => buildRecordText('acme.User', ID, ...fields);
const createPulsarUpload = (schema, type = 'AVRO') => JSON.stringify({ type, schema, properties: {} }, null, 2);
const createSchemaWithoutDraft = (type) => ({ type: 'object', properties: { seat: { type } }, required: ['seat'] });
const createSchemaWithDraft = (type) => ({
  $schema: 'http://json-schema.org/draft-07/schema#',
  ...createSchemaWithoutDraft(type),
});
const createIgluSchema = (type) => ({
  $schema: 'http://iglucentral.com/schemas/com.snowplowanalytics.self-desc/schema/jsonschema/1-0-0#',
  self: { vendor: 'org.rail', name: 'booking', format: 'jsonschema', version: '1-0-0' },
  ...createSchemaWithoutDraft(type),
});
const createTypedAvro = (type) => createAvroSchema(buildField('seat', type === 'string' ? type : 'int'));
const createProtoText = (type) =>
  `syntax = "proto3";\nmessage Booking { ${type === 'string' ? type : 'int32'} seat = 1; }\n`;

function changeType(path, content, config) {
  const repository = createRepository({ [path]: content('string'), ...(config && { 'schema-gate.yml': config }) });
  repository.write({ [path]: content('integer') });
  return repository;
}

describe('a file is read in the format of its content', () => {
  it.each([
    ['users-value.json', 'avro', createTypedAvro],
    ['user.schema.json', 'avro', createTypedAvro],
    ['user.json', 'avro', (type) => `[${createTypedAvro(type)}]`],
    ['users.json', 'avro', (type) => `{ "protocol": "Users", "types": [${createTypedAvro(type)}] }`],
    ['pulsar/users.json', 'avro', (type) => createPulsarUpload(createTypedAvro(type))],
    ['connectors/avro-schema', 'avro', (type) => createPulsarUpload(createTypedAvro(type), 'JSON')],
    ['fetched.json', 'avro', (type) => createPulsarUpload(JSON.parse(createTypedAvro(type)))],
    ['noted.json', 'avro', (type) => ({ type: 'AVRO', schema: createTypedAvro(type), owner: 'Rail' })],
    ['request.json', 'avro', (type) => ({ schema: createTypedAvro(type) })],
    ['booking.jsonschema', 'json-schema', createSchemaWithoutDraft],
    ['bookings-value.json', 'json-schema', createSchemaWithoutDraft],
    ['booking.avsc', 'json-schema', createSchemaWithDraft],
    ['org.rail/booking/jsonschema/1-0-0', 'json-schema', createIgluSchema],
    ['examples/org.rail/booking/jsonschema/1-0-0', 'json-schema', createIgluSchema],
    ['contracts/booking', 'json-schema', createSchemaWithoutDraft, 'jsonSchemaPaths: [contracts]'],
    ['contracts/booking.json', 'json-schema', createSchemaWithoutDraft, 'include: [contracts]'],
    ['contracts/user.txt', 'avro', createTypedAvro, 'include: [contracts]'],
    ['contracts/user.json', 'avro', createTypedAvro, 'jsonSchemaPaths: [contracts]'],
    ['booking.idl', 'protobuf', createProtoText, 'contracts: [booking.idl]'],
  ])('%s as %s', async (path, format, content, config) => {
    const report = await checkRepository(changeType(path, content, config));
    expect(report.subjects).toMatchObject([{ file: path, format, status: 'changed' }]);
    expect(report.findings).toMatchObject([{ severity: 'error', category: 'compatibility', file: path }]);
  });

  it('ignores documentation files next to the files that the config names', async () => {
    const repository = createRepository({ 'schema-gate.yml': 'jsonSchemaPaths: [contracts]' });
    repository.write({ 'contracts/README': 'Ask us.', 'contracts/notes.md': '{ not JSON' });
    expect((await runCli(repository.dir, ['check'])).stdout).toMatch(/^No schema changed/);
  });

  it.each([
    ['User.json', 'User.json', createAvroSchema],
    ['User.json', 'User.avsc', createAvroSchema],
    ['schemas/user', 'schemas/user', (...fields) => createPulsarUpload(createAvroSchema(...fields))],
    ['User.json', 'User.json', (...fields) => createPulsarUpload(createAvroSchema(...fields))],
  ])('finds the earlier versions in %s of %s', async (oldPath, path, content) => {
    const repository = createRepository(
      { [oldPath]: content(buildOptionalField('age', 'int')) },
      { [oldPath]: content() },
    );
    if (oldPath !== path) repository.commit({ [oldPath]: null, [path]: content() });
    repository.write({ [path]: content(buildOptionalField('age', 'boolean')) });
    expect(listErrors(await checkRepository(repository))).toEqual(['field-type-changed acme.User.age']);
  });
});

describe('a Pulsar upload file', () => {
  const createEscapedUpload = (...fields) =>
    createPulsarUpload(createAvroSchema(buildField('name', 'string', { doc: 'é "x" 😀' }), ...fields)).replace(
      'é',
      '\\u00e9',
    );

  it('has its findings located in the string', async () => {
    const repository = createRepository({ 'users.json': createEscapedUpload() });
    const text = createEscapedUpload(buildField('email'));
    repository.write({ 'users.json': text });
    const [{ line, column, endColumn }] = (await checkRepository(repository)).findings;
    const marked = text.split('\n')[line - 1].slice(column - 1, endColumn - 1);
    expect(JSON.parse(JSON.parse(`"${marked}"`))).toEqual(buildField('email'));
  });

  it.each([
    ['a new field', [], [buildField('email')], buildOptionalField('email')],
    ['a removed field', [buildField('email')], [], buildField('email')],
  ])('stays valid when %s is fixed', async (_, before, after, expected) => {
    const repository = createRepository({ 'users.json': createEscapedUpload(...before) });
    repository.write({ 'users.json': createEscapedUpload(...after) });
    expect((await checkRepository(repository, '--fix')).fixed).toHaveLength(1);
    expect(JSON.parse(JSON.parse(repository.read('users.json')).schema).fields.at(-1)).toEqual(expected);
  });

  it('is invalid when the string contains broken JSON', async () => {
    const repository = createRepository({ 'users.json': createPulsarUpload(createAvroSchema()) });
    repository.write({ 'users.json': createPulsarUpload(createAvroSchema().replace(']', ',]')) });
    expect((await checkRepository(repository)).findings).toMatchObject([{ rule: 'schema-invalid', line: 3 }]);
  });
});

describe('a changed file that looks like a schema and is not read', () => {
  it.each([
    ['api/booking.yaml', (type) => `type: object\nproperties:\n  seat: { type: ${type} }\n`, '`jsonSchemaPaths`'],
    ['user.json', (type) => createTypedAvro(type).replace('record', 'Record'), 'correct its `type`'],
    ['user.txt', createTypedAvro, '`contracts`'],
    ['booking.proto.in', createProtoText, '`contracts`'],
    ['user.yaml', (type) => `type: record\nname: User\nfields: [{ name: seat, type: ${type} }]\n`, 'as JSON'],
    ['native.json', (type) => createPulsarUpload(`{"rootMessageTypeName":"${type}"}`, 'PROTOBUF_NATIVE'), 'of its own'],
    ['table.schema.json', (type) => [{ name: 'seat', type, mode: 'NULLABLE' }], 'No setting'],
  ])('%s is reported', async (path, content, remedy) => {
    const repository = changeType(path, content);
    expect(await checkRepository(repository)).toMatchObject({
      findings: [],
      skipped: [{ file: path, remedy: expect.stringContaining(remedy) }],
    });
    const { stdout } = await runCli(repository.dir, ['check']);
    expect(stdout).toContain(path);
    expect(stdout).not.toContain('No schema changed');
  });

  it('is not reported when it is data, or part of a checked schema', async () => {
    const repository = createRepository({
      'trip.schema.json': { $ref: 'seat.json' },
      'seat.json': createSchemaWithoutDraft('string'),
    });
    repository.write({
      'seat.json': createSchemaWithoutDraft('integer'),
      'package.json': { type: 'module' },
      Dockerfile: 'FROM scratch',
    });
    const report = await checkRepository(repository);
    expect(report.ok).toBe(false);
    expect(report.skipped).toBeUndefined();
  });
});

describe('a path that the user names', () => {
  const files = {
    ...buildUserFiles(),
    'examples/Demo.avsc': buildRecordText('Demo'),
    'docs/a.md': 'A',
    'a.json': { a: 1 },
    '.gitignore': 'out',
  };

  it.each([
    ['examples/Demo.avsc', 'taken for a sample'],
    ['examples', 'No file in "examples" is checked'],
    ['docs', 'contains no schema'],
    ['docs/a.md', 'neither a schema'],
    ['a.json', '`jsonSchemaPaths`'],
    ['out/User.avsc', 'Git ignores it'],
  ])('stops the check when %s is not read', async (path, cause) => {
    const repository = createRepository({ ...files, 'out/User.avsc': createAvroSchema() });
    expect(await runCli(repository.dir, ['check', 'User.avsc', path])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
  });

  it('may be an unchanged or a deleted schema', async () => {
    const repository = createRepository(files);
    expect((await checkRepository(repository, 'User.avsc')).ok).toBe(true);
    repository.write({ 'User.avsc': null });
    expect(listFindings(await checkRepository(repository, 'User.avsc'))).toEqual(['subject-removed acme.User']);
  });

  it.each([
    [
      'json',
      createPulsarUpload(createAvroSchema()),
      createPulsarUpload(createAvroSchema(buildField('email'))),
      1,
      EMAIL_ADDED.split(' ')[0],
    ],
    ['schema.json', createTypedAvro('string'), createTypedAvro('integer'), 1, 'field-type-changed'],
    ['v', createIgluSchema('string'), createIgluSchema('integer'), 1, 'seat'],
    ['json', { name: 'app', type: 'module' }, { name: 'app' }, 2, 'is not a schema'],
    ['json', createPulsarUpload('{}', 'KEY_VALUE'), createPulsarUpload('{ }', 'KEY_VALUE'), 2, 'KEY_VALUE'],
  ])('is compared by its content, or rejected (%#)', async (extension, oldVersion, newVersion, code, text) => {
    const paths = [`old.${extension}`, `new.${extension}`];
    const directory = writeFiles(createTemporaryDirectory(), { [paths[0]]: oldVersion, [paths[1]]: newVersion });
    const result = await runCli(directory, ['compare', ...paths]);
    expect(result.code).toBe(code);
    expect(result.stdout + result.stderr).toContain(text);
  });
});
