import { describe, expect, it } from 'vitest';
import { computeSimilarity, matchRenames } from '../../src/catalog/renames.js';

/** Each letter is the name of a field. */
const createRecordShape = (letters, rest = {}) => ({
  kind: 'record',
  fields: [...letters].map((name) => ({ name })),
  ...rest,
});

describe('the similarity of two types', () => {
  it.each([
    ['abcd', 'dcba', 1],
    ['abcd', 'abcx', 0.75],
    ['a', 'abcd', 0.25],
    ['abcde', 'abx', 0.4],
    ['ab', 'xy', 0],
    ['', 'ab', 0],
  ])('with the fields "%s" and "%s" is %d, in either order', (first, second, expected) => {
    expect(computeSimilarity(createRecordShape(first), createRecordShape(second))).toBe(expected);
    expect(computeSimilarity(createRecordShape(second), createRecordShape(first))).toBe(expected);
  });

  it('is 0 for different kinds, and for a missing type', () => {
    expect(computeSimilarity(createRecordShape('ab'), createRecordShape('ab', { kind: 'scalar' }))).toBe(0);
    expect(computeSimilarity(createRecordShape('ab'), undefined)).toBe(0);
  });

  it('does not count JSON Schema keywords as fields', () => {
    const createKeywordShape = (name) => ({ kind: 'record', fields: [{ name }, { name: 'allOf', isKeyword: true }] });
    expect(computeSimilarity(createKeywordShape('a'), createKeywordShape('b'))).toBe(0);
  });

  it.each([
    ['Tier', 'X Y', 1],
    ['Level', 'A B', 1],
    ['Level', 'X Y', 0],
  ])('is based on the name or the symbols of an enum: %s with %s', (shortName, shape, expected) => {
    const tier = createRecordShape('', { kind: 'enum', shortName: 'Tier', shape: 'A B' });
    expect(computeSimilarity(tier, { ...tier, shortName, shape })).toBe(expected);
  });
});

/** A type is written as "directory/Name". */
const createCandidate = (oldType, newType, similarity, rest = {}) => ({
  oldType,
  newType,
  names: [oldType, newType].map((type) => type.split('/').at(-1)),
  similarity,
  inSameLocation: false,
  ...rest,
});

describe('a rename', () => {
  it.each([
    ['Customer', 0.6, false, true],
    ['Customer', 0.59, false, false],
    ['Customer', 0.59, true, false],
    ['User', 0.5, false, true],
    ['User', 0.49, false, false],
    ['User', 0, true, true],
  ])(
    'from User to %s, at similarity %d and with the same location %s, is %s',
    (name, similarity, inSameLocation, found) => {
      expect(matchRenames([createCandidate('a/User', `b/${name}`, similarity, { inSameLocation })]).size).toBe(
        Number(found),
      );
    },
  );

  const createCandidateFrom = (oldType, similarity, pathProximity = 0) =>
    createCandidate(oldType, 'new/User', similarity, { pathProximity });

  it.each([
    ['the same name to more similar fields', createCandidateFrom('a/User', 0.5), createCandidateFrom('b/Users', 1, 9)],
    ['the nearer of two namesakes', createCandidateFrom('a/User', 0.5, 2), createCandidateFrom('b/User', 1, 1)],
    [
      'more similar fields to a closer name or file',
      createCandidateFrom('a/Customer', 0.9),
      createCandidateFrom('b/Users', 0.8, 9),
    ],
    ['a closer name to a nearer file', createCandidateFrom('a/Users', 0.8), createCandidateFrom('b/Customer', 0.8, 9)],
    [
      'the nearer file when all else is equal',
      createCandidateFrom('a/Users', 0.8, 2),
      createCandidateFrom('b/Users', 0.8, 1),
    ],
  ])('prefers %s', (_, better, worse) => {
    expect([...matchRenames([better, worse])]).toEqual([['new/User', better.oldType]]);
    expect([...matchRenames([worse, better])]).toEqual([['new/User', better.oldType]]);
  });

  it('uses each old type once', () => {
    const candidates = [createCandidate('A', 'X', 1), createCandidate('A', 'Y', 0.9), createCandidate('B', 'Y', 0.7)];
    expect(Object.fromEntries(matchRenames(candidates))).toEqual({ X: 'A', Y: 'B' });
  });
});
