import { describe, expect, it } from 'vitest';
import { listFindings, runCliForReport } from '../support/bundle.js';
import { createRepository } from '../support/repository.js';
import { buildField, buildRecordText, checkRepository } from '../support/schemas.js';

async function getFindingsAfter(before, after) {
  const repository = createRepository({ 'README.md': 'Schemas\n', ...before });
  repository.write(after);
  return listFindings(await checkRepository(repository));
}

describe('a buf module', () => {
  const createColourFiles = (directory, more = '') => ({
    [`${directory}paint/v1/colour.proto`]: `syntax = "proto3";\npackage paint.v1;\nenum Colour { NONE = 0; ${more} }\n`,
  });
  const createCarFiles = (directory) => ({
    [`${directory}cars/v1/car.proto`]:
      'syntax = "proto3";\npackage cars.v1;\nimport "paint/v1/colour.proto";\nmessage Car { paint.v1.Colour colour = 1; }\n',
  });
  const SHARED = ['shared-type-changed paint.v1.Colour'];
  const MODULE = { 'buf.yaml': 'version: v1\n' };
  const WORKSPACE = { 'buf.yaml': 'version: v2\nmodules:\n  - path: a\n  - path: b\n    name: buf.build/acme/cars\n' };
  const PRODUCTS = { 'schema-gate.yml': 'products:\n  paint: { namespaces: [paint] }\n' };

  it.each([
    ['is one product, whatever its packages', MODULE, []],
    ['is what joins the packages', {}, SHARED],
    ['gives way to the products of the config', { ...MODULE, ...PRODUCTS }, SHARED],
  ])('%s', async (_, settings, findings) => {
    expect(
      await getFindingsAfter(
        { ...settings, ...createColourFiles(''), ...createCarFiles('') },
        createColourFiles('', 'RED = 1;'),
      ),
    ).toEqual(findings);
  });

  it('is separate from the next module, and is named by its name or directory', async () => {
    const files = { ...WORKSPACE, ...createColourFiles('a/'), ...createCarFiles('b/') };
    expect(await getFindingsAfter(files, createColourFiles('a/', 'RED = 1;'))).toEqual(SHARED);
    const { report } = await runCliForReport(createRepository(files).dir, ['graph']);
    expect(report.products.map(({ name }) => name)).toEqual(['a', 'buf.build/acme/cars']);
  });
});

describe('an inline type in a namespace of its own', () => {
  const GRADE = { type: 'enum', name: 'mill.quality.Grade', symbols: ['FINE', 'COARSE'] };
  const createSackFiles = (type) => ({ 'Sack.avsc': buildRecordText('mill.stock.Sack', buildField('grade', type)) });

  it.each([
    ['an enum', GRADE],
    ['a record', { type: 'record', name: 'mill.quality.Sample', fields: [buildField('grade', GRADE)] }],
  ])('belongs to the only schema that defines it (%s)', async (_, type) => {
    expect(await getFindingsAfter({}, createSackFiles(type))).toEqual([]);
  });

  it('is shared once another namespace uses it, and its parent is named as the owner', async () => {
    const repository = createRepository(createSackFiles(GRADE));
    repository.write({ 'Loaf.avsc': buildRecordText('mill.bakery.Loaf', buildField('flour', 'mill.quality.Grade')) });
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'shared-enum', message: expect.stringContaining('an enum of product "mill.stock"') },
    ]);
  });

  it('is a copy when its own namespace defines it too', async () => {
    expect(await getFindingsAfter({ 'Grade.avsc': GRADE }, createSackFiles(GRADE))).toEqual([
      'shared-enum mill.stock.Sack.grade',
    ]);
  });
});
