import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import { checkRepository, listErrors } from '../../support/schemas.js';
import { buildObjectSchema, DRAFT_7, integer, string } from './support.js';

const createDraft7Schema = (properties, rest = {}) => ({ $schema: DRAFT_7, ...buildObjectSchema(properties), ...rest });

async function getReportAfter(base, change) {
  const repository = createRepository(base);
  repository.write(change);
  return checkRepository(repository);
}

describe('a reference to the class path', () => {
  const RESOURCES = 'billing/src/main/resources';
  const LAYOUTS = [
    ['classpath:/json/payer.json', `${RESOURCES}/json/payer.json`, {}],
    ['classpath:json/payer.json', `${RESOURCES}/json/payer.json`, {}],
    ['resource:/json/payer.json', `${RESOURCES}/json/payer.json`, {}],
    ['java:payer.json', `${RESOURCES}/payer.json`, {}],
    ['classpath:/json/payer.json', 'parties/src/main/resources/json/payer.json', {}],
    ['classpath:/json/payer.json', 'billing/json/payer.json', {}],
    ['classpath:/json/payer.json', 'lib/json/payer.json', { 'schema-gate.yml': 'importRoots: [lib]\n' }],
  ];

  it.each(LAYOUTS)(
    '%s resolves to %s, and a break there affects the referencing schema',
    async ($ref, path, config) => {
      const invoice = `${RESOURCES}/json/invoice.json`;
      const base = {
        ...config,
        [path]: createDraft7Schema({ vat: string }),
        [invoice]: createDraft7Schema({ total: integer }),
      };
      const referring = { [invoice]: createDraft7Schema({ total: integer, payer: { $ref } }) };
      expect(listErrors(await getReportAfter(base, referring))).toEqual([]);

      const { findings } = await getReportAfter(
        { ...base, ...referring },
        { [path]: createDraft7Schema({ vat: integer }) },
      );
      const breaks = findings.filter(({ rule }) => rule === 'field-type-changed');
      expect(breaks.map(({ affects }) => affects)).toEqual([['billing.src.main.resources.json.invoice']]);
    },
  );

  it('is an error when no directory has the file', async () => {
    const change = { 'invoice.json': createDraft7Schema({ payer: { $ref: 'classpath:/payr.json' } }) };
    const { findings } = await getReportAfter({ 'payer.json': createDraft7Schema({}) }, change);
    expect(findings).toMatchObject([{ rule: 'schema-invalid', remedy: expect.stringContaining('importRoots') }]);
  });
});

it.each(['./#', '.#'])('resolves %s to the file itself', async (self) => {
  const createClickFiles = (target) => ({
    'click/current.json': createDraft7Schema(
      { target: { $ref: `${self}/definitions/target` } },
      { $id: '/click/2.1.0', definitions: { target } },
    ),
  });
  expect(listFindings(await getReportAfter({ 'notes.txt': '' }, createClickFiles(string)))).toEqual([]);
  expect(listErrors(await getReportAfter(createClickFiles(string), createClickFiles(integer)))).toEqual([
    'field-type-changed click.2.1.0.target',
  ]);
});

it('shows a break beside a required reference to a definition that was always missing', async () => {
  const createOrderFiles = (id) => ({
    'order.json': createDraft7Schema({ id, total: { $ref: '#/definitions/money' } }, { required: ['id', 'total'] }),
  });
  expect(listErrors(await getReportAfter(createOrderFiles(string), createOrderFiles(integer)))).toEqual([
    'field-type-changed order.id',
  ]);
});

it('reports a break next to a type that the build substitutes, and rejects a new unknown type', async () => {
  const createOrderFiles = (id, type) => ({
    'order.json': createDraft7Schema({ id, total: { type } }, { required: ['id', 'total'] }),
  });
  const base = createOrderFiles(string, '@MONEY@');
  expect(listErrors(await getReportAfter(base, createOrderFiles(integer, '@MONEY@')))).toEqual([
    'field-type-changed order.id',
  ]);
  expect(listErrors(await getReportAfter(base, createOrderFiles(string, '@PRICE@')))).toEqual([
    'schema-invalid order.total',
  ]);
});

describe('without $schema', () => {
  const getFindingsAfter = async (oldVersion, newVersion) =>
    listFindings(await getReportAfter({ 'pin.schema.json': oldVersion }, { 'pin.schema.json': newVersion }));
  const createTupleSchema = (keyword, second) =>
    buildObjectSchema({ at: { type: 'array', [keyword]: [string, second], minItems: 2 } });

  it('reads a tuple in either syntax', async () => {
    expect(
      await getFindingsAfter(createTupleSchema('items', integer), createTupleSchema('prefixItems', integer)),
    ).toEqual([]);
    expect(
      await getFindingsAfter(createTupleSchema('prefixItems', integer), createTupleSchema('prefixItems', string)),
    ).toEqual(['field-type-changed pin.at[1]']);
  });

  it('reads the keywords of several drafts in one file', async () => {
    const oldProperties = { range: { type: 'array', items: [string], additionalItems: false } };
    const bounded = { size: { type: 'number', minimum: 0, exclusiveMinimum: true } };
    const tuple = { at: { type: 'array', prefixItems: [string] } };
    expect(
      await getFindingsAfter(
        buildObjectSchema(oldProperties),
        buildObjectSchema({ ...oldProperties, ...bounded, ...tuple }),
      ),
    ).toEqual([]);
  });

  it('enforces a keyword of draft 2019-09', async () => {
    const pin = buildObjectSchema({ card: string, zip: string });
    expect(await getFindingsAfter(pin, { ...pin, dependentRequired: { card: ['zip'] } })).toEqual([
      'condition-changed pin',
    ]);
  });

  const createKeywordSchema = (keyword, maxLength) =>
    buildObjectSchema({ name: { $ref: `#/${keyword}/Name`, maxLength } }, undefined, { [keyword]: { Name: string } });

  it('enforces the siblings of $ref once there is a $defs', async () => {
    expect(await getFindingsAfter(createKeywordSchema('$defs', 9), createKeywordSchema('$defs', 5))).toEqual([
      'constraint-changed pin.name',
    ]);
  });

  it('reads both versions in one draft', async () => {
    expect(await getFindingsAfter(createKeywordSchema('definitions', 9), createKeywordSchema('$defs', 9))).toEqual([]);
    expect(await getFindingsAfter(createKeywordSchema('$defs', 9), createKeywordSchema('definitions', 9))).toEqual([]);
    expect(await getFindingsAfter(createKeywordSchema('definitions', 9), createKeywordSchema('$defs', 5))).toEqual([
      'constraint-changed pin.name',
    ]);
  });

  it("finds a file by draft 4's id", async () => {
    const id = 'https://example.com/types/name';
    const base = { 'a/name.schema.json': { id, ...string } };
    expect(
      listErrors(await getReportAfter(base, { 'a/pin.schema.json': buildObjectSchema({ name: { $ref: id } }) })),
    ).toEqual([]);
  });
});

describe('a self-describing Iglu schema', () => {
  const createIgluFiles = (name, properties) => ({
    [`${name}.schema.json`]: {
      $schema: 'http://iglucentral.com/schemas/com.snowplowanalytics.self-desc/schema/jsonschema/1-0-0#',
      self: { vendor: 'com.acme', name, format: 'jsonschema', version: '1-0-0' },
      ...buildObjectSchema(properties),
    },
  });

  it('is draft 4', async () => {
    const base = createIgluFiles('visit', { kind: string });
    const change = createIgluFiles('visit', {
      kind: { ...string, const: 'a' },
      age: { minimum: 0, exclusiveMinimum: true },
    });
    expect(listFindings(await getReportAfter(base, change))).toEqual(['ignored-keyword-changed visit.kind']);
  });

  it.each(['iglu:', 'https://iglu.example.com/schemas/'])('is found by its key after %s', async (start) => {
    const visit = createIgluFiles('visit', { page: { $ref: `${start}com.acme/page/jsonschema/1-0-0#` } });
    expect(listErrors(await getReportAfter(createIgluFiles('page', { url: string }), visit))).toEqual([]);
  });
});
