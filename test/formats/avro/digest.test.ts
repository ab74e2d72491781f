import { describe, expect, it } from 'vitest';
import {
  createArray,
  createEnum,
  createField,
  createFixed,
  createMap,
  createRecord,
  createUser,
  parseSchema,
} from './support.js';

const POSITIONS = {
  'a record': (extra) => ({ ...createUser(createField('id', 'long')), ...extra }),
  'a nested record': (extra) => createUser(createField('home', createRecord('Address', [], extra))),
  'a field': (extra) => createUser(createField('id', 'long', extra)),
  'a primitive': (extra) => createUser(createField('id', { type: 'long', ...extra })),
  'a branch': (extra) => createUser(createField('id', ['null', { type: 'long', ...extra }])),
  'an array': (extra) => createUser(createField('ids', { ...createArray('long'), ...extra })),
  'a map': (extra) => createUser(createField('ids', { ...createMap('long'), ...extra })),
  'an enum': (extra) => createUser(createField('state', createEnum('State', ['A'], extra))),
  'a fixed': (extra) => createUser(createField('hash', createFixed('Hash', 4, extra))),
};

describe.each(Object.entries(POSITIONS))('the digest of a schema with attributes on %s', (_, schemaWith) => {
  const computeDigest = (extra) => parseSchema(schemaWith(extra)).getDigest();

  it('changes with an attribute that the gate does not know, and with its value', () => {
    const variants = [
      {},
      { pii: true },
      { pii: false },
      { pii: null },
      { order: 'descending' },
      { logicalType: 'own' },
    ];
    expect(new Set(variants.map(computeDigest)).size).toBe(variants.length);
  });

  it('ignores documentation, generator hints, the default sort order and the order of keys', () => {
    const ignored = { doc: 'Text', 'connect.doc': 'Text', 'avro.java.string': 'String', order: 'ascending' };
    expect(computeDigest(ignored)).toBe(computeDigest({}));
    expect(computeDigest({ a: { x: 1, y: 2 }, b: 1 })).toBe(computeDigest({ b: 1, a: { y: 2, x: 1 } }));
  });

  it('leaves custom attributes out of the structure digest', () => {
    const computeStructureDigest = (extra) => parseSchema(schemaWith(extra)).getStructuralDigest();
    expect(computeStructureDigest({ pii: true })).toBe(computeStructureDigest({}));
    expect(computeStructureDigest({ logicalType: 'date' })).not.toBe(computeStructureDigest({}));
  });
});
