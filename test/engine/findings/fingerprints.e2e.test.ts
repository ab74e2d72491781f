import { describe, expect, it } from 'vitest';
import { createRepository } from '../../support/repository.js';
import { buildField, buildRecordText, buildUserFiles, checkRepository } from '../../support/schemas.js';

const createAvroFiles = (type, rest = {}) => buildUserFiles(buildField('age', type, rest));
const createEnumFiles = (...names) => createAvroFiles({ type: 'enum', name: 'Age', symbols: names });
const createDecimalFiles = (scale) => createAvroFiles({ type: 'bytes', logicalType: 'decimal', precision: 9, scale });
const createUserIdFiles = (...names) => ({
  'UserId.avsc': buildRecordText('acme.UserId', ...names.map((name) => buildField(name, 'string', { default: '' }))),
  'schema-gate.yml': 'sharing: { keys: [acme.UserId] }\n',
});
const createProtoFiles = (body) => ({
  'user.proto': `syntax = "proto2";\npackage acme;\nmessage User {\n  ${body}\n}\n`,
});
const createJsonFiles = (age) => ({ 'user.schema.json': { title: 'User', type: 'object', properties: { age } } });
const createUnionFiles = (...sizes) =>
  createJsonFiles({ anyOf: sizes.map((size) => ({ type: 'array', minItems: size, maxItems: size })) });

/** A baseline, and two different edits of one element. */
const CASES = {
  'Avro type': ['int', 'string', 'boolean'].map((type) => createAvroFiles(type)),
  'Avro default': [1, 2, 3].map((value) => createAvroFiles('int', { default: value })),
  'Avro symbol': [createEnumFiles('A'), createEnumFiles('A', 'B'), createEnumFiles('A', 'C')],
  'Avro scale': [2, 3, 4].map(createDecimalFiles),
  "a key's fields": [createUserIdFiles('id'), createUserIdFiles('id', 'realm'), createUserIdFiles('id', 'shard')],
  'Protobuf type': ['int32', 'string', 'double'].map((type) => createProtoFiles(`optional ${type} age = 1;`)),
  'Protobuf number': [1, 2, 3].map((number) => createProtoFiles(`optional int32 age = ${number};`)),
  'Protobuf default': [1, 2, 3].map((value) => createProtoFiles(`optional int32 age = 1 [default = ${value}];`)),
  'Protobuf JSON name': ['a', 'b', 'c'].map((name) =>
    createProtoFiles(`optional int32 age = 1 [json_name = "${name}"];`),
  ),
  'Protobuf oneof': ['a', 'b', 'c'].map((name) => createProtoFiles(`oneof ${name} { int32 age = 1; }`)),
  'Protobuf reservation': ['2, 4', '2', '4'].map((numbers) => createProtoFiles(`reserved ${numbers};`)),
  'JSON Schema type': ['integer', 'string', 'boolean'].map((type) => createJsonFiles({ type })),
  'JSON Schema bound': [100, 50, 10].map((maximum) => createJsonFiles({ type: 'integer', maximum })),
  'JSON Schema format': ['date', 'time', 'uuid'].map((format) => createJsonFiles({ type: 'string', format })),
  'JSON Schema alternative': [createUnionFiles(1, 3), createUnionFiles(1, 3, 5), createUnionFiles(1, 3, 7)],
};

const getReportAfter = (repository, files) => {
  repository.write(files);
  return checkRepository(repository);
};

describe('fingerprints', () => {
  it.each(Object.keys(CASES))('distinguish two edits of %s, so that a waiver covers only one', async (name) => {
    const [baseline, ...edits] = CASES[name];
    const repository = createRepository(baseline);
    const [first, second] = [await getReportAfter(repository, edits[0]), await getReportAfter(repository, edits[1])];
    expect(first.findings).toHaveLength(1);
    expect(second.findings).toHaveLength(1);
    expect(second.findings[0].rule).toBe(first.findings[0].rule);
    expect(second.findings[0].fingerprint).not.toBe(first.findings[0].fingerprint);
  });

  // Users store these in waivers. Never update a value here: fix the code that changed it.
  it('stay as they were released', async () => {
    const lines = [];
    for (const [name, [baseline, edit]] of Object.entries(CASES)) {
      const [{ rule, fingerprint }] = (await getReportAfter(createRepository(baseline), edit)).findings;
      lines.push(`${name}: ${rule} ${fingerprint}`);
    }
    expect(lines).toMatchInlineSnapshot(`
      [
        "Avro type: field-type-changed fde950ea2ed5824c",
        "Avro default: default-changed f4d264057a0e63d7",
        "Avro symbol: enum-symbol-added fbcba6ccfb58902f",
        "Avro scale: logical-type-changed f097a86a838c026c",
        "a key's fields: key-changed f654ea51402e9e12",
        "Protobuf type: field-type-changed fde950ea2ed5824c",
        "Protobuf number: number-changed f06c7cfcb94bf3fb",
        "Protobuf default: default-changed f4d264057a0e63d7",
        "Protobuf JSON name: json-name-changed f770c227d099ec53",
        "Protobuf oneof: oneof-membership-changed f6e61469de94c38c",
        "Protobuf reservation: reservation-removed f9615a112507c4e2",
        "JSON Schema type: field-type-changed f771c26f9441678a",
        "JSON Schema bound: constraint-changed f793b35966f43b81",
        "JSON Schema format: format-changed f278cd107725a923",
        "JSON Schema alternative: alternative-added f0daa150c403f0e7",
      ]
    `);
  });
});
