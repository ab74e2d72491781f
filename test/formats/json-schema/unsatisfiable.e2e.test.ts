import { expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import { checkRepository } from '../../support/schemas.js';
import { buildClosedSchema, buildObjectSchema, integer, string } from './support.js';

async function checkSchema(schema, base: object = { 'notes.txt': '' }) {
  const repository = createRepository(base);
  repository.write({ 'scan.schema.json': schema });
  return checkRepository(repository);
}

const MISTYPED = buildClosedSchema({ barcode: string }, ['barcod']);

it.each([
  ['scan', MISTYPED, 'it requires "barcod", which `additionalProperties: false` forbids'],
  ['scan', { ...MISTYPED, type: undefined }, 'No record can satisfy "scan"'],
  [
    'scan',
    { allOf: [buildClosedSchema({ id: string }), buildObjectSchema({ at: string }, ['at'])] },
    'it requires "at"',
  ],
  ['scan', buildObjectSchema({ id: false }, ['id']), 'it requires "id" and also forbids it'],
  ['scan', buildObjectSchema({ next: { $ref: '#' } }, ['next']), 'its keywords rule each other out'],
  ['scan.item', buildObjectSchema({ item: MISTYPED }), 'No value can satisfy "item"'],
  ['scan.size', buildObjectSchema({ size: { ...integer, minimum: 5, maximum: 1 } }, ['size']), 'no record is valid'],
  ['scan.size', buildObjectSchema({ size: { ...integer, enum: ['1'] } }), '`enum: ["1"]` has no value of the `type`'],
  ['scan.size', buildObjectSchema({ size: { allOf: [integer, string] } }), 'its parts demand different types'],
  ['scan.size', buildObjectSchema({ size: { oneOf: [string, string] } }), 'its keywords rule each other out'],
  ['scan.Item', { ...buildObjectSchema({ item: { $ref: '#/$defs/Item' } }), $defs: { Item: MISTYPED } }, '"barcod"'],
])('warns once that %s accepts nothing (%#)', async (path, schema, words) => {
  const report = await checkSchema(schema);
  expect(listFindings(report)).toEqual([`schema-unsatisfiable ${path}`]);
  expect(report.findings[0]).toMatchObject({ severity: 'warning', message: expect.stringContaining(words) });
});

it.each([
  buildObjectSchema({ retired: false, reserved: { not: {} } }),
  { ...buildClosedSchema({}, ['x-id']), patternProperties: { '^x-': string } },
  buildObjectSchema({ code: { ...string, pattern: '^(?!a)', minLength: 1 } }, ['code']),
  buildObjectSchema({ id: { not: { ...integer, enum: ['1'] } } }),
])('has no finding for an intentional prohibition, or an unprovable case (%#)', async (schema) => {
  expect(listFindings(await checkSchema(schema))).toEqual([]);
});

it('has no finding when the baseline had the same mistake', async () => {
  const report = await checkSchema({ ...MISTYPED, title: 'Scan' }, { 'scan.schema.json': MISTYPED });
  expect(listFindings(report)).toEqual([]);
});

it('warns again when a schema that still accepts nothing is edited, since no break can show', async () => {
  const report = await checkSchema(buildClosedSchema({ barcode: integer }, ['barcod']), {
    'scan.schema.json': MISTYPED,
  });
  expect(listFindings(report)).toEqual(['schema-unsatisfiable scan']);
});
