import { describe, expect, it } from 'vitest';
import { createRepository } from '../../support/repository.js';
import { buildField, buildOptionalField, buildRecordText, checkRepository } from '../../support/schemas.js';

/** "severity rule" for each finding of `change` on top of `base`. */
async function getOutcome(base, change, ...args) {
  const repository = createRepository(base);
  repository.write(change);
  const { findings } = await checkRepository(repository, ...args);
  return findings.map(({ severity, rule }) => `${severity} ${rule}`).sort();
}

const UNRESOLVED = 'warning type-unresolved';
const INVALID = 'error schema-invalid';

describe('an Avro type that the build supplies', () => {
  const createInvoiceFiles = (...fields) => ({
    'Invoice.avsc': buildRecordText('billing.Invoice', buildField('id'), ...fields),
  });
  const base = createInvoiceFiles(buildOptionalField('net', 'amount'));

  it('may be used in new files of any namespace, for one warning', async () => {
    const change = {
      'Credit.avsc': buildRecordText('billing.Credit', buildField('net', 'amount'), buildField('tax', 'amount')),
      'Quote.avsc': buildRecordText('sales.Quote', buildField('total', 'amount')),
    };
    expect(await getOutcome(base, change)).toEqual([UNRESOLVED]);
  });

  it('gives one warning for any number of unchanged files that use it', async () => {
    const parts = ['Fee', 'Tax', 'Tip'];
    const files = Object.fromEntries(
      parts.map((name) => [`${name}.avsc`, buildRecordText(`billing.${name}`, buildField('of', 'amount'))]),
    );
    const fields = parts.map((name) => buildField(name.toLowerCase(), name));
    expect(
      await getOutcome(
        { ...files, ...createInvoiceFiles(...fields) },
        createInvoiceFiles(...fields, buildOptionalField('memo')),
      ),
    ).toEqual([UNRESOLVED]);
  });

  it('does not suppress the error for a typo', async () => {
    expect(
      await getOutcome(base, { 'Credit.avsc': buildRecordText('billing.Credit', buildField('net', 'amout')) }),
    ).toEqual([INVALID]);
  });

  it.each(['strng', 'String', 'array'])('is never %s, even if the baseline has that mistake too', async (type) => {
    const change = { 'Credit.avsc': buildRecordText('billing.Credit', buildField('memo', type)) };
    expect(await getOutcome(createInvoiceFiles(buildField('memo', type)), change)).toEqual([INVALID]);
  });

  it('covers the other widths of a sized number', async () => {
    const createCreditFiles = (type) => ({
      'Credit.avsc': buildRecordText('billing.Credit', buildField('count', type)),
    });
    expect(await getOutcome(createInvoiceFiles(buildField('flag', 'int8')), createCreditFiles('int32'))).toEqual([
      UNRESOLVED,
    ]);
    expect(await getOutcome(createInvoiceFiles(buildField('flag', 'int8')), createCreditFiles('int23'))).toEqual([
      INVALID,
    ]);
    expect(await getOutcome(base, createCreditFiles('int32'))).toEqual([INVALID]);
  });

  it('is not inferred from a fixture', async () => {
    const fixture = { 'src/test/Bad.avsc': buildRecordText('billing.Bad', buildField('net', 'amount')) };
    expect(await getOutcome({ ...fixture, ...createInvoiceFiles() }, base)).toEqual([INVALID]);
  });

  it('does not suppress the error for deleting a type with the same short name', async () => {
    const localFiles = {
      'Amount.avsc': buildRecordText('sales.amount', buildField('cents', 'long')),
      'Quote.avsc': buildRecordText('sales.Quote', buildField('total', 'amount')),
    };
    expect(await getOutcome({ ...base, ...localFiles }, { 'Amount.avsc': null })).toContain(INVALID);
  });

  it('does not suppress the error for deleting a definition from the file that uses it', async () => {
    const createQuoteFiles = (type) => ({ 'Quote.avsc': buildRecordText('sales.Quote', buildField('total', type)) });
    const defined = createQuoteFiles({ type: 'record', name: 'amount', fields: [] });
    expect(await getOutcome({ ...base, ...defined }, createQuoteFiles('amount'))).toEqual([INVALID]);
  });

  it('hides no break in a file that starts to use it', async () => {
    const createCreditFiles = (...fields) => ({
      'Credit.avsc': buildRecordText('billing.Credit', buildField('id'), ...fields),
    });
    expect(
      await getOutcome({ ...base, ...createCreditFiles() }, createCreditFiles(buildField('net', 'amount'))),
    ).toEqual(['error field-added-without-default', UNRESOLVED]);
  });

  it('hides no break in a file that stops using it', async () => {
    expect(await getOutcome(base, createInvoiceFiles(buildField('due', 'long')))).toEqual([
      'error field-added-without-default',
    ]);
  });

  describe('from an imported file in a jar', () => {
    const createIdlFiles = (name, fields) => ({
      [`${name}.avdl`]: `@namespace("billing") protocol ${name}s { import idl "shared/types.avdl"; record ${name} { ${fields} } }`,
    });
    const imported = createIdlFiles('Invoice', 'shared.Amount net;');

    it.each([
      ['shared.Amount', UNRESOLVED],
      ['shared.Address', UNRESOLVED],
      ['shared.Amout', INVALID],
      ['strng', INVALID],
    ])('gives for %s in a new file: %s', async (type, worst) => {
      expect((await getOutcome(imported, createIdlFiles('Credit', `${type} value;`)))[0]).toBe(worst);
    });

    it('is one error if the baseline has no such import', async () => {
      expect(
        await getOutcome(createInvoiceFiles(), createIdlFiles('Credit', 'shared.Amount net; shared.Address to;')),
      ).toEqual([INVALID]);
    });
  });
});

describe('an external Protobuf type', () => {
  const createProtoFiles = (name, importPath, fields) => ({
    [`billing/${name}.proto`]: `syntax = "proto3";\npackage billing;\n${importPath && `import "${importPath}";`}\nmessage ${name} { ${fields} }\n`,
  });
  const plain = createProtoFiles('Invoice', '', 'string id = 1;');
  const deps = { 'buf.yaml': 'version: v2\ndeps: [buf.templates/acme/shared]\n' };
  const fromJar = createProtoFiles('Invoice', 'shared/v1/types.proto', 'string id = 1; shared.v1.Amount net = 2;');
  const NOT_CHECKED = 'warning dependency-not-checked';

  it.each([
    ['shared.v1.Amount', UNRESOLVED],
    ['shared.v1.Address', UNRESOLVED],
    ['shared.v1.Amout', INVALID],
    ['other.Thing', INVALID],
  ])('gives for %s, beside an import that the baseline lacks too: %s', async (type, finding) => {
    const change = createProtoFiles('Credit', 'shared/v1/types.proto', `${type} a = 1; ${type} b = 2;`);
    expect(await getOutcome(fromJar, change)).toEqual([finding]);
  });

  it('hides no break beside it', async () => {
    const change = createProtoFiles('Invoice', 'shared/v1/types.proto', 'double id = 1; shared.v1.Amount net = 2;');
    expect(await getOutcome(fromJar, change)).toEqual(['error field-type-changed', UNRESOLVED]);
  });

  it('gives one warning when several files import it from `deps`', async () => {
    const change = { ...fromJar, ...createProtoFiles('Credit', 'shared/v1/types.proto', 'shared.v1.Amount net = 1;') };
    expect(await getOutcome({ ...deps, ...plain }, change)).toEqual([NOT_CHECKED]);
  });

  it('is still an error when misspelt under `deps`', async () => {
    const change = createProtoFiles('Credit', 'shared/v1/types.proto', 'shared.v1.Amout net = 1;');
    expect(await getOutcome({ ...deps, ...fromJar }, change)).toEqual([INVALID]);
  });

  it.each([
    ['type/postal_address', 'type.PostalAddress', []],
    ['type/phone_number', 'type.PhoneNumber.ShortCode', []],
    ['type/interval', 'type.Interval', []],
    ['type/datetime', 'type.TimeZone', []],
    ['type/color', 'type.Colour', [INVALID]],
    ['rpc/status', 'rpc.Status', [NOT_CHECKED]],
    ['rpc/status', 'rpc.Stauts', [INVALID]],
  ])("reports Google's %s as %s", async (file, type, findings) => {
    const change = createProtoFiles('Invoice', `google/${file}.proto`, `string id = 1; google.${type} extra = 2;`);
    expect(await getOutcome(plain, change)).toEqual(findings);
  });
});

describe('an external JSON Schema reference', () => {
  const createSchemaFiles = (name, properties) => ({
    [`${name}.schema.json`]: { $schema: 'http://json-schema.org/draft-07/schema#', type: 'object', properties },
  });
  const amount = { $ref: 'https://schemas.example/amount.json' };
  const base = createSchemaFiles('invoice', { id: { type: 'string' }, net: amount });

  it('may be used in a new file', async () => {
    expect(await getOutcome(base, createSchemaFiles('credit', { net: amount, tax: amount }))).toEqual([UNRESOLVED]);
  });

  it('hides no break in a file that drops it', async () => {
    const before = createSchemaFiles('invoice', { id: { type: 'string' }, net: { $ref: 'shared/amount.json' } });
    expect(await getOutcome(before, createSchemaFiles('invoice', { id: { type: 'integer' } }))).toContain(
      'error field-type-changed',
    );
  });

  it('may be reached by another relative path', async () => {
    const change = createSchemaFiles('credits/credit', { net: { $ref: '../shared/amount.json' } });
    expect(await getOutcome(createSchemaFiles('invoice', { net: { $ref: 'shared/amount.json' } }), change)).toEqual([
      UNRESOLVED,
    ]);
  });

  it('does not suppress the error for a typo', async () => {
    expect(
      await getOutcome(base, createSchemaFiles('credit', { net: { $ref: 'https://schemas.example/amout.json' } })),
    ).toEqual([INVALID]);
  });

  describe('that is new', () => {
    const localFiles = { 'money.schema.json': { $id: 'https://acme.example/money.json', type: 'number' } };
    const createInvoiceFiles = (rest) => createSchemaFiles('invoice', { id: { type: 'string' }, ...rest });

    it.each([
      ["on another party's host is a warning", 'https://standards.example/place.json#/$defs/Point', UNRESOLVED],
      ["on the repository's own host is an error", 'https://acme.example/place.json', INVALID],
      ["with a typo of the repository's host is an error", 'https://acne.example/money.json', INVALID],
      ['to a path is an error', 'place.json', INVALID],
    ])('%s', async (_, $ref, expected) => {
      expect(
        await getOutcome({ ...localFiles, ...createInvoiceFiles({}) }, createInvoiceFiles({ where: { $ref } })),
      ).toEqual([expected]);
    });

    it('does not pass when it replaces a known type', async () => {
      const change = createInvoiceFiles({ id: { $ref: 'https://standards.example/id.json' } });
      expect(await getOutcome(createInvoiceFiles({}), change)).toEqual(['error change-undecidable', UNRESOLVED]);
    });
  });

  it('hides no break beside it', async () => {
    expect(await getOutcome(base, createSchemaFiles('invoice', { id: { type: 'integer' }, net: amount }))).toEqual([
      'error field-type-changed',
      UNRESOLVED,
    ]);
  });
});

describe('a file that never parsed', () => {
  const createTemplate = (title, placeholder = '@HEADER@') =>
    `{ "title": "${title}", "properties": { ${placeholder} } }`;
  const base = { 'templates/click.schema.json': createTemplate('Click') };
  const OLD = 'warning schema-invalid';

  it('gets a warning when it is edited or moved', async () => {
    expect(await getOutcome(base, { 'templates/click.schema.json': createTemplate('A click') })).toEqual([OLD]);
    const moved = { 'templates/click.schema.json': null, 'in/click.schema.json': createTemplate('A click') };
    expect(await getOutcome(base, moved)).toEqual([OLD]);
  });

  it('fails an audit', async () => {
    expect(await getOutcome(base, {}, '--all')).toEqual([INVALID]);
  });

  it('lets a new template use the same placeholder, and no other', async () => {
    expect(await getOutcome(base, { 'templates/view.schema.json': createTemplate('View') })).toEqual([OLD]);
    expect(await getOutcome(base, { 'templates/view.schema.json': createTemplate('View', '@HEADR@') })).toEqual([
      INVALID,
    ]);
  });

  it('is an error once a file that was valid becomes one', async () => {
    const valid = { 'view.schema.json': { type: 'object' } };
    expect(await getOutcome({ ...base, ...valid }, { 'view.schema.json': createTemplate('View') })).toEqual([INVALID]);
  });

  it('is an error once a valid file starts to need it', async () => {
    const createOrderFiles = (body) => ({
      'order.proto': `syntax = "proto3"; import "line.proto"; message Order { ${body} }`,
    });
    const files = { 'line.proto': 'message Line {', ...createOrderFiles('string id = 1;') };
    expect(await getOutcome(files, createOrderFiles('double id = 1; Line line = 2;'))).toEqual([INVALID]);
  });
});
