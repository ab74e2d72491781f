import { describe, expect, test } from 'vitest';
import { AVRO, buildAsyncApiFiles, buildObjectSchema } from '../../support/asyncapi.js';
import { listFindings } from '../../support/bundle.js';
import { CAPTURED, CDC, checkChange } from '../../support/cdc.js';
import {
  BILLING,
  buildConfigFile,
  checkLastRevision,
  KNOWN,
  listFindingsWithSeverity,
} from '../../support/consumers.js';
import { buildField, buildInlineRecord, buildOptionalField, buildRecordText, ID } from '../../support/schemas.js';

describe('an inline JSON Schema payload', () => {
  const createDocument = (properties, options?) =>
    buildAsyncApiFiles(3, { Lent: { payload: buildObjectSchema(properties) } }, options);
  const createReadsConfig = (...fields) => `consumers:\n  audit: { reads: { asyncapi.Lent: [${fields}] } }`;
  const ALL = { 'id!': 'string', 'desk!': 'string', days: 'integer' };

  test('keeps the fields in `reads`', async () => {
    const report = await checkLastRevision(
      { ...buildConfigFile(createReadsConfig('days')), ...createDocument(ALL) },
      createDocument({ 'id!': 'string', 'desk!': 'string' }),
    );
    expect(listFindings(report)).toEqual(['consumer-loses-field asyncapi.Lent.days']);
  });

  test('keeps the fields of a reader schema', async () => {
    const base = {
      ...buildConfigFile(BILLING),
      ...createDocument(ALL),
      'billing/Lent.schema.json': buildObjectSchema({ days: 'integer' }),
    };
    const report = await checkLastRevision(base, createDocument({ 'id!': 'string', 'desk!': 'string' }));
    expect(listFindings(report)).toEqual(['consumer-loses-field asyncapi.Lent.days']);
  });

  test('may lose a required field that no known consumer reads', async () => {
    const base = {
      ...buildConfigFile(createReadsConfig('id'), 'consumersKnown: [asyncapi.Lent]'),
      ...createDocument(ALL),
    };
    const report = await checkLastRevision(base, createDocument({ 'id!': 'string', days: 'integer' }));
    expect(report.findings).toMatchObject([{ rule: 'field-removed-without-default', severity: 'notice' }]);
  });

  test('has its entries in `reads` checked when only the config changes', async () => {
    expect((await checkLastRevision(createDocument(ALL), buildConfigFile(createReadsConfig('days')))).findings).toEqual(
      [],
    );
    expect(
      listFindingsWithSeverity(
        await checkLastRevision(createDocument(ALL), buildConfigFile(createReadsConfig('dais'))),
        'error',
      ),
    ).toEqual(['consumer-reads-unknown asyncapi.Lent.dais']);
  });

  test('is no contract in a document that only receives it', async () => {
    const report = await checkLastRevision(
      createDocument(ALL, { action: 'receive' }),
      buildConfigFile(createReadsConfig('days')),
    );
    expect(listFindings(report)).toEqual(['consumer-reads-unknown asyncapi.Lent']);
  });
});

describe('an inline Avro payload', () => {
  const createDocument = (...fields) =>
    buildAsyncApiFiles(3, {
      Lent: { payload: { schemaFormat: AVRO, schema: buildInlineRecord('acme.Loan', ...fields) } },
    });
  const createReaderFiles = (...fields) => ({ 'billing/Loan.avsc': buildRecordText('acme.Loan', ...fields) });

  test('names the consumer that a change breaks', async () => {
    const base = {
      ...buildConfigFile(BILLING, KNOWN),
      ...createDocument(ID, buildField('desk')),
      ...createReaderFiles(buildField('desk')),
    };
    expect((await checkLastRevision(base, createDocument(ID))).findings).toMatchObject([
      { rule: 'field-removed-without-default', severity: 'error', consumers: [{ name: 'billing' }] },
    ]);
  });

  test('has a changed reader checked against its earlier versions', async () => {
    const first = { ...buildConfigFile(BILLING), ...createDocument(ID), ...createReaderFiles(ID) };
    const report = await checkLastRevision(
      first,
      createDocument(ID, buildOptionalField('desk')),
      createReaderFiles(ID, buildField('desk', ['null', 'string'])),
    );
    expect(listFindings(report)).toEqual(['reader-incompatible acme.Loan.desk']);
  });
});

describe('a captured table', () => {
  const checkMigration = (sql, column) => {
    const settings = `consumers:\n  audit: { reads: { db.public.orders.Envelope: [after.${column}] } }\n`;
    const consumersKnownConfig = 'consumersKnown: ["db.public.*"]\n';
    return checkChange([{ ...CAPTURED, 'schema-gate.yml': CDC + settings + consumersKnownConfig }], {
      'db/V2__change.sql': sql,
    });
  };

  test.each([
    ['note', 'note', 'error consumer-loses-field'],
    ['total', 'total', 'error field-removed-without-default'],
    ['total', 'note', 'notice field-removed-without-default'],
  ])('that drops %s while a consumer reads %s gives "%s" on the line of SQL', async (dropped, read, expected) => {
    const { lines } = await checkMigration(`ALTER TABLE orders\n  DROP ${dropped};`, read);
    expect(lines).toEqual([`${expected} db/V2__change.sql:2`]);
  });
});
