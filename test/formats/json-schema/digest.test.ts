import { describe, expect, it } from 'vitest';
import { buildObjectSchema, compareContents, DRAFT_7, parseSubject, string } from './support.js';

const computeDigest = (schema) => parseSubject(schema).getDigest();

const POSITIONS = {
  'the root': (extra) => buildObjectSchema({ name: string }, undefined, extra),
  'a property': (extra) => buildObjectSchema({ name: { ...string, ...extra } }),
  'a definition': (extra) => ({
    ...buildObjectSchema({ name: { $ref: '#/$defs/N' } }),
    $defs: { N: { ...string, ...extra } },
  }),
  'a reference': (extra) => ({ ...buildObjectSchema({ name: { $ref: '#/$defs/N', ...extra } }), $defs: { N: string } }),
};

describe.each(Object.entries(POSITIONS))('the digest, with a keyword on %s', (_, schemaWith) => {
  it.each(['x-order', 'deprecated', 'readOnly', 'keywordOfTomorrow'])('covers %s', (keyword) => {
    const versions = [{}, { [keyword]: true }, { [keyword]: { since: 2 } }].map(schemaWith);
    expect(new Set(versions.map(computeDigest)).size).toBe(3);
    expect(compareContents(versions[0], versions[1])).toEqual([]);
  });

  it.each(['title', 'description', '$comment', 'examples'])('leaves out %s', (keyword) => {
    expect(computeDigest(schemaWith({ [keyword]: ['text'] }))).toBe(computeDigest(schemaWith({})));
  });
});

it('the digest ignores the order of unknown keywords, and a $schema that changes no keyword', () => {
  expect(computeDigest({ ...string, a: { b: 1, c: 2 }, d: 3 })).toBe(
    computeDigest({ $schema: DRAFT_7, d: 3, a: { c: 2, b: 1 }, ...string }),
  );
});
