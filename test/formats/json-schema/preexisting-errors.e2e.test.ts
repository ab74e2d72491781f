import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import { buildField, buildInlineRecord, buildRecordText, checkRepository, listErrors } from '../../support/schemas.js';
import { buildClosedSchema, buildObjectSchema, integer, string } from './support.js';

/** Checks the last version against a history of the ones before it. */
async function checkVersions(versions, mode = 'FULL_TRANSITIVE') {
  const files = versions.map((schema) => ({ 'scan.schema.json': schema, 'schema-gate.yml': `mode: ${mode}\n` }));
  const repository = createRepository(...files.slice(0, -1));
  repository.write(files.at(-1));
  const report = await checkRepository(repository);
  return { ok: report.ok, findings: listFindings(report).sort() };
}

describe.each([{ type: 'strng' }, { ...string, minLength: '3' }, 'string'])(
  'with the pre-existing error %j',
  (invalidSchema) => {
    const base = buildObjectSchema({ note: invalidSchema, size: string });

    it('a break fails', async () => {
      expect(await checkVersions([base, buildObjectSchema({ note: invalidSchema, size: integer })])).toEqual({
        ok: false,
        findings: ['field-type-changed scan.size', 'schema-invalid scan.note'],
      });
    });

    it('a safe edit passes with a warning', async () => {
      expect(
        await checkVersions([base, buildObjectSchema({ note: invalidSchema, size: string, extra: string })]),
      ).toEqual({
        ok: true,
        findings: ['schema-invalid scan.note'],
      });
    });

    it('a move, which changes the name of the schema, passes with a warning', async () => {
      const repository = createRepository({ 'scan.schema.json': base });
      repository.write({ 'scan.schema.json': null, 'lab/scan.schema.json': base });
      expect((await checkRepository(repository)).findings).toMatchObject([
        { rule: 'schema-invalid', severity: 'warning' },
      ]);
    });

    it('a second error of the same kind fails', async () => {
      expect(await checkVersions([base, buildObjectSchema({ note: invalidSchema, size: invalidSchema })])).toEqual({
        ok: false,
        findings: ['schema-invalid scan.note', 'schema-invalid scan.size'],
      });
    });

    it('the fix is compared with the newest version without the error', async () => {
      const valid = buildObjectSchema({ note: string, size: string });
      expect(await checkVersions([valid, base, valid])).toEqual({
        ok: true,
        findings: ['old-version-skipped scan.schema.json'],
      });
    });
  },
);

describe.each(['BACKWARD', 'FULL'])('under %s, the repair of a schema that accepted nothing', (mode) => {
  const working = buildClosedSchema({ barcode: string, size: string }, ['barcode']);
  const mistyped = { ...working, required: ['barcod'] };

  it('passes alone', async () => {
    expect(await checkVersions([working, mistyped, working], mode)).toEqual({ ok: true, findings: [] });
  });

  it('fails with a narrowing of the last version that worked', async () => {
    const narrowed = buildClosedSchema({ barcode: string, size: { ...string, maxLength: 3 } }, ['barcode']);
    expect(await checkVersions([working, mistyped, narrowed], mode)).toEqual({
      ok: false,
      findings: ['constraint-changed scan.size'],
    });
  });
});

it("after a move, one type's pre-existing error does not suppress the same error in another type", async () => {
  const createSizeField = (value) => buildField('size', 'int', { default: value });
  const createOrderRecord = (inner) =>
    buildRecordText(
      'acme.Order',
      createSizeField('big'),
      buildField('line', buildInlineRecord('Line', createSizeField(inner))),
    );
  const repository = createRepository({ 'Order.avsc': createOrderRecord(1) });
  repository.write({ 'Order.avsc': null, 'shop/Order.avsc': createOrderRecord('big') });
  expect(listErrors(await checkRepository(repository))).toEqual(['schema-invalid acme.Line.size']);
});
