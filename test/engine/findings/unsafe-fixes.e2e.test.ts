import { describe, expect, test } from 'vitest';
import { AVRO, PROTOBUF } from '../../support/asyncapi.js';
import { buildConnectorJson, CAPTURED, CDC, checkChange, ORDERS } from '../../support/cdc.js';

const V2 = 'db/V2__change.sql';
const SET_NOT_NULL = 'ALTER TABLE orders ALTER note SET NOT NULL;\n';

async function expectNoFix(base, change) {
  const { code, report } = await checkChange([base], change, '--fix');
  expect([code, report.fixed]).toEqual([1, []]);
}

describe('SQL', () => {
  test('the CHECK names the column as it is called at that statement', async () => {
    const toMigration = (action) =>
      `ALTER TABLE orders ADD tmp int;\nALTER TABLE orders ${action};\nALTER TABLE orders RENAME tmp TO code;\n`;
    const { repository } = await checkChange([CAPTURED], { [V2]: toMigration('ALTER tmp SET NOT NULL') }, '--fix');
    expect(repository.read(V2)).toBe(toMigration('ADD CHECK (tmp IS NOT NULL)'));
  });

  test('a dump is not edited', () => {
    const base = { 'schema-gate.yml': CDC, 'connect/orders.json': buildConnectorJson(), 'db/structure.sql': ORDERS };
    return expectNoFix(base, { 'db/structure.sql': ORDERS.replace('note text,', 'note text,\n  code int NOT NULL,') });
  });

  test('no CHECK is added that would survive a later DROP NOT NULL', () =>
    expectNoFix(CAPTURED, { [V2]: SET_NOT_NULL, 'db/V3__undo.sql': 'ALTER TABLE orders ALTER note DROP NOT NULL;' }));

  test('NOT NULL stays on the column of a replica identity index', () =>
    expectNoFix(CAPTURED, {
      [V2]: `${SET_NOT_NULL}CREATE UNIQUE INDEX by_note ON orders (note);\nALTER TABLE orders REPLICA IDENTITY USING INDEX by_note;`,
    }));
});

describe('a schema in an AsyncAPI document', () => {
  const toDocument = (schemaFormat, payload, rest = '') => ({
    'asyncapi.yaml': `asyncapi: 2.6.0\n${rest}channels:\n  loans:\n    subscribe:\n      message:\n        name: Loan\n        schemaFormat: ${schemaFormat}\n        payload: ${payload.replaceAll('\n', '\n          ')}\n`,
  });
  const toRecord = (fields) => `\ntype: record\nname: Loan\nfields:\n  - { name: id, type: long }${fields}`;

  test('a field is fixed', async () => {
    const change = toDocument(AVRO, toRecord('\n  - { name: due, type: long }'));
    const { code, report } = await checkChange([toDocument(AVRO, toRecord(''))], change, '--fix');
    expect([code, report.fixed.length]).toEqual([0, 1]);
  });

  test('an anchored node that has an alias is not edited', () => {
    const change = toDocument(AVRO, toRecord('\n  - { name: due, type: &time long }\nx-storage-type: *time'));
    return expectNoFix(toDocument(AVRO, toRecord('')), change);
  });

  test('a $ref is not replaced by a copy of its target', async () => {
    const components = 'components: { schemas: { Time: { type: long, logicalType: timestamp-millis } } }\n';
    const due = "\n  - { name: due, type: { $ref: '#/components/schemas/Time' } }";
    const change = toDocument(AVRO, toRecord(due), components);
    const { repository } = await checkChange([toDocument(AVRO, toRecord(''), components)], change, '--fix');
    expect(repository.read('asyncapi.yaml')).toContain('$ref');
  });

  test('a Protobuf edit does not end the string that contains the schema', async () => {
    const toMessage = (fields) => toDocument(PROTOBUF, JSON.stringify(`syntax = "proto3"; message Loan { ${fields} }`));
    const change = toMessage('int64 id = 1;');
    const { repository } = await checkChange([toMessage('int64 id = 1; string due = 2;')], change, '--fix');
    expect(repository.read('asyncapi.yaml')).not.toMatch(/[^\\]"due"/);
  });
});
