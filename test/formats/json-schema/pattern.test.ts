import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createAssumption } from '../../../src/formats/json-schema/logic/goal.js';
import { compileNativePattern } from '../../../src/formats/json-schema/logic/native-pattern.js';
import { getPattern } from '../../../src/formats/json-schema/logic/pattern.js';
import { findString } from '../../../src/formats/json-schema/logic/strings.js';
import { createEnumTerm, createTerm } from '../../../src/formats/json-schema/logic/term.js';
import { compareContents, listDirections } from './support.js';

const TOKENS = String.raw`a b 1 é - . \d \W \s \_ \x61 \u00e9 \u{e9} \0 \cJ \c \k \p [ab] [^a] [] [\]a] [à-ÿ] ^ $ | ( ) (?: (?<n> (?= (?! \b \1 * + ? *? {2} {1,2} {0,} { } (a|b) (ab)`;
const settings = { seed: 11, numRuns: Number(process.env.SCHEMA_GATE_RUNS ?? 750) };
const patterns = fc
  .array(fc.constantFrom(...TOKENS.split(' ')), { maxLength: 6 })
  .map((tokens) => tokens.join(''))
  .filter((source) => compileNativePattern(source) !== undefined);
const TEXTS = fc.sample(fc.string({ unit: fc.constantFrom(...'aab1é ]_\n{ü'), maxLength: 4 }), {
  seed: 11,
  numRuns: 150,
});

it('matches what the engine matches', () => {
  const matchesEngine = (source) => {
    const [pattern, native] = [getPattern(source), compileNativePattern(source)];
    const texts = pattern.automaton()?.exact ? TEXTS : TEXTS.slice(0, 2);
    expect(texts.filter((text) => pattern.matches(text) !== native.test(text))).toEqual([]);
  };
  fc.assert(fc.property(patterns, matchesEngine), settings);
});

it('never reports that one pattern includes another when a counterexample exists', () => {
  const isSound = (oldVersion, newVersion) => {
    const passes = !compareContents({ pattern: oldVersion }, { pattern: newVersion })
      .flatMap(listDirections)
      .includes('backward');
    const [writes, reads] = [compileNativePattern(oldVersion), compileNativePattern(newVersion)];
    expect(TEXTS.filter((text) => passes && writes.test(text) && !reads.test(text))).toEqual([]);
  };
  fc.assert(fc.property(patterns, patterns, isSound), { ...settings, numRuns: settings.numRuns / 5 });
});

it('gives a repeated string search its earlier result, and charges it the same cost', () => {
  const pattern = createTerm({ op: 'pattern', pattern: getPattern('^[xy]z$') });
  const search = (goal, limit = Infinity) => {
    let cost = 0;
    const spend = (amount) => {
      cost += amount;
      return cost <= limit;
    };
    return { outcome: findString(goal, { spend }), cost };
  };
  const matching = createAssumption(pattern);
  const first = search([matching]);
  expect(first.outcome).toEqual({ value: 'xz' });
  expect(search([matching])).toEqual(first);
  expect(search([matching], 1).outcome.uncertainty).toBeDefined();
  expect(search([matching, createAssumption(createEnumTerm(['xz']), false)]).outcome).toEqual({ value: 'yz' });
  expect(search([createAssumption(pattern, false)]).outcome).toEqual({ value: '' });
});
