import { describe, expect, test } from 'vitest';
import { buildAsyncApiFiles, buildObjectSchema, buildRef, checkLastRevision } from '../../support/asyncapi.js';
import { runCliForReport } from '../../support/bundle.js';
import { createTemporaryDirectory, writeFiles } from '../../support/repository.js';
import { buildField, buildInlineRecord, buildOptionalField, buildRecordText, ID } from '../../support/schemas.js';

async function getFindings(...revisions) {
  const { report } = await checkLastRevision(revisions);
  return report.findings.map(({ severity, rule }) => `${severity} ${rule}`).sort();
}

const EVENT = buildRecordText('acme.Event', ID);
const createApi = (payload, options?) => buildAsyncApiFiles(3, { Lent: { summary: 'A loan', payload } }, options);
const createConfig = (topic) => ({
  'schema-gate.yml': `products: { shop: { namespaces: [acme], topics: { loans: ${topic} } } }\n`,
});

describe("deleting a topic's only schema", () => {
  test.each([
    ['another type of the same name', buildRecordText('acme.Event', buildField('url')), 'error definition-removed'],
    ['an identical copy', EVENT, 'error subject-removed'],
  ])('fails although another file has %s', async (_, otherSchema, expected) => {
    const named = { 'loans-value.avsc': EVENT, 'clicks-value.avsc': otherSchema };
    expect(await getFindings(named, { 'loans-value.avsc': null })).toEqual([expected]);
    const referenced = { ...createApi(buildRef('a/Event.avsc')), 'a/Event.avsc': EVENT, 'b/Event.avsc': otherSchema };
    expect(await getFindings(referenced, { 'a/Event.avsc': null })).toEqual([expected]);
  });

  test('fails although another schema inlines the type', async () => {
    const createBatch = (type) => ({ 'Batch.avsc': buildRecordText('acme.Batch', buildField('event', type)) });
    const change = { 'loans-value.avsc': null, ...createBatch(buildInlineRecord('Event', ID)) };
    expect(await getFindings({ 'loans-value.avsc': EVENT, ...createBatch('acme.Event') }, change)).toEqual([
      'error subject-removed',
    ]);
  });

  test('passes when the topic has a second file, or its declaration resolves to the copy', async () => {
    const change = { 'a/loans-value.avsc': null };
    expect(await getFindings({ 'a/loans-value.avsc': EVENT, 'b/loans-value.avsc': EVENT }, change)).toEqual([]);
    const files = { 'a/loans-value.avsc': EVENT, 'Event.avsc': EVENT, ...createConfig('{ value: acme.Event }') };
    expect(await getFindings(files, change)).toEqual([]);
  });

  test.each([
    ['inline', buildObjectSchema({ isbn: 'string' })],
    ['primitive', { type: 'string' }],
    ['in a file', buildRef('Event.avsc')],
    ['behind a URL', buildRef('https://schemas.example.invalid/loan')],
  ])('fails for an AsyncAPI payload that is %s', async (_, payload) => {
    expect(await getFindings({ ...createApi(payload), 'Event.avsc': EVENT }, createApi(undefined))).toEqual([
      'error topic-value-changed',
    ]);
  });

  test.each([
    ['only receives', { action: 'receive' }],
    ['has ended its deprecation', { channel: { 'x-deprecated': { until: '2020-01-01' } } }],
  ])('only warns for a document that %s', async (_, options) => {
    const revisions = [buildObjectSchema({ isbn: 'string' }), undefined].map((payload) => createApi(payload, options));
    expect(await getFindings(...revisions)).toEqual(['warning topic-value-changed']);
  });
});

describe('a `-key` file', () => {
  const createFiles = (key) => ({ 'loans-value.avsc': EVENT, 'loans-key.avsc': key });

  test('that gains a field has one finding', async () => {
    const revisions = [
      buildRecordText('acme.Ref', ID),
      buildRecordText('acme.Ref', ID, buildOptionalField('zone')),
    ].map(createFiles);
    expect(await getFindings(...revisions)).toEqual(['error key-changed']);
  });

  test('that keeps its bytes only warns of the schema id', async () => {
    const createKey = (body) => ({ 'loans-key.proto': `syntax = "proto3"; message Ref { ${body} }` });
    const files = { 'loans-value.avsc': EVENT, ...createKey('int32 a = 1; int32 b = 2;') };
    expect(await getFindings(files, createKey('int32 b = 2; int32 a = 1;'))).toEqual(['warning key-schema-id-changed']);
  });

  test('fails when its top-level union is reordered', async () => {
    const revisions = ['["null", "string"]', '["string", "null"]'].map(createFiles);
    expect(await getFindings(...revisions)).toEqual(['error topic-key-changed']);
  });

  test('fails when its type moves out and a compatible type with other bytes replaces it', async () => {
    const createKey = (name, body) => `syntax = "proto3"; message ${name} { ${body} }`;
    const files = { 'loans-value.avsc': EVENT, 'loans-key.proto': createKey('Ref', 'int32 a = 1;') };
    const change = {
      'ref.proto': files['loans-key.proto'],
      'loans-key.proto': createKey('Slot', 'int32 a = 1; int32 b = 2;'),
    };
    expect(await getFindings(files, change)).toContain('error topic-key-changed');
  });
});

describe('encoding-changed', () => {
  const createUpload = (type) => JSON.stringify({ type, schema: EVENT, properties: {} }, null, 2);
  const createFiles = (type) => ({ 'loans.json': createUpload(type) });
  const PROTO = 'syntax = "proto3"; package acme; message Event { int64 id = 1; }';

  test("reports a Pulsar upload file's `type` on its line", async () => {
    const { found, report, lineOf } = await checkLastRevision(['AVRO', 'JSON'].map(createFiles));
    expect(found).toEqual(['error encoding-changed acme.Event']);
    expect(lineOf(report.findings[0])).toBe('"type": "JSON",');
    expect(report.subjects).toMatchObject([{ rollout: 'none' }]);
  });

  test('ignores letter case and a change that is already merged', async () => {
    expect(await getFindings(...['AVRO', 'avro'].map(createFiles))).toEqual([]);
    const edited = JSON.stringify({
      type: 'JSON',
      schema: buildRecordText('acme.Event', ID, buildOptionalField('note')),
    });
    expect(await getFindings(...['AVRO', 'JSON'].map(createFiles), { 'loans.json': edited })).toEqual([]);
  });

  test('is reported by `compare`', async () => {
    const directory = writeFiles(createTemporaryDirectory(), {
      'a.json': createUpload('JSON'),
      'b.json': createUpload('AVRO'),
    });
    const { report } = await runCliForReport(directory, ['compare', 'a.json', 'b.json']);
    expect(report.findings).toMatchObject([{ rule: 'encoding-changed' }]);
  });

  test.each([
    ['a file name', 'loans-value', () => ({})],
    ['the config', 'Event', () => createConfig('{ value: acme.Event }')],
    ['AsyncAPI', 'Event', (path) => createApi(buildRef(path))],
  ])('reports a schema that moves to another format, on a topic from %s', async (_, stem, declareTopic) => {
    const [oldPath, newPath] = [`${stem}.avsc`, `${stem}.proto`];
    const change = { [oldPath]: null, [newPath]: PROTO, ...declareTopic(newPath) };
    expect(await getFindings({ [oldPath]: EVENT, ...declareTopic(oldPath) }, change)).toContain(
      'error encoding-changed',
    );
  });

  test('reports a file that changes format in place while a copy of its type remains', async () => {
    const jsonSchema = { $schema: 'http://json-schema.org/draft-07/schema#', ...buildObjectSchema({ id: 'integer' }) };
    const files = { 'loans-value.json': EVENT, 'Event.avsc': EVENT };
    expect(await getFindings(files, { 'loans-value.json': jsonSchema })).toEqual(['error encoding-changed']);
  });

  test('is silent when a second format is added beside the first', async () => {
    expect(await getFindings({ 'loans-value.avsc': EVENT }, { 'loans-value.proto': PROTO })).toEqual([]);
  });
});
