import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import { checkRepository, listErrors } from '../../support/schemas.js';
import { buildObjectSchema, integer, string } from './support.js';

const ORDER = 'shop/order.schema.json';
const address = buildObjectSchema({ city: string, zip: string }, ['city']);
const createOrderSchema = (to, rest = {}) => buildObjectSchema({ id: string, to }, ['id'], rest);

const LAYOUTS = {
  inline: { [ORDER]: createOrderSchema(address) },
  definition: { [ORDER]: createOrderSchema({ $ref: '#/$defs/Address' }, { $defs: { Address: address } }) },
  file: { [ORDER]: createOrderSchema({ $ref: 'address.schema.json' }), 'shop/address.schema.json': address },
  library: {
    [ORDER]: createOrderSchema({ $ref: 'types.schema.json#/$defs/Place' }),
    'shop/types.schema.json': { $defs: { Place: address } },
  },
  allOf: {
    [ORDER]: { allOf: [{ $ref: 'base.schema.json' }, buildObjectSchema({ to: address })] },
    'shop/base.schema.json': buildObjectSchema({ id: string }, ['id']),
  },
};

function getReportAfter(base, head) {
  const repository = createRepository(base);
  repository.write({ ...Object.fromEntries(Object.keys(base).map((path) => [path, null])), ...head });
  return checkRepository(repository);
}

describe.each(Object.keys(LAYOUTS))('one schema, laid out as %s', (from) => {
  it.each(Object.keys(LAYOUTS).filter((to) => to !== from))('is the same as %s', async (to) => {
    expect(listFindings(await getReportAfter(LAYOUTS[from], LAYOUTS[to]))).toEqual([]);
  });
});

it('checks an edit that is combined with inlining by its effect', async () => {
  const createEditedFiles = (rest) => ({
    [ORDER]: createOrderSchema({ ...address, properties: { ...address.properties, ...rest } }),
  });
  expect(listErrors(await getReportAfter(LAYOUTS.file, createEditedFiles({ street: string })))).toEqual([]);
  expect(listErrors(await getReportAfter(LAYOUTS.file, createEditedFiles({ zip: integer })))).toEqual([
    'field-type-changed shop.order.to.zip',
  ]);
});

it('still reports a schema that is deleted together with its use', async () => {
  const report = await getReportAfter(LAYOUTS.file, { [ORDER]: buildObjectSchema({ id: string }, ['id']) });
  expect(listErrors(report)).toEqual(['subject-removed shop.address']);
});

it.each(['allOf', 'anyOf'])(
  'does not call %s a field when one of its references is pointed elsewhere',
  async (keyword) => {
    const createSizeSchema = (...symbols) => buildObjectSchema({ size: { enum: symbols } }, ['size']);
    const parts = { 'small.schema.json': createSizeSchema('S'), 'large.schema.json': createSizeSchema('S', 'L') };
    const createBoxFiles = (name) => ({
      'box.schema.json': { [keyword]: [buildObjectSchema({ id: string }, ['id']), { $ref: `${name}.schema.json` }] },
    });
    const { findings } = await getReportAfter(
      { ...parts, ...createBoxFiles('small') },
      { ...parts, ...createBoxFiles('large') },
    );
    expect(findings).toMatchObject([{ severity: 'error', file: 'box.schema.json' }]);
    expect(`${findings[0].message} ${findings[0].remedy}`).not.toMatch(/field|"\w+Of"/i);
  },
);
