import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeAndDecode, listSampleRecords, parseCodecType, survivesRoundTrip, toJson } from './codec.js';
import { evolution } from './evolutions.js';
import { applyFix, compareVersions, listDirections } from './support.js';

const RUNS = { seed: 20_231_106, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) };
const LOSSY = ['field-type-narrowed', 'field-type-replaced'];

const isError = ({ rule }) => rule.severity === 'error';

/** Calls `check` for each direction with the codecs of its writer and reader, and the differences that it has. */
function forEachDirection(check) {
  return fc.asyncProperty(evolution, async (texts) => {
    const found = await compareVersions(texts);
    const [oldVersion, newVersion] = texts.map((text) => parseCodecType(text));
    for (const [direction, writer, reader] of [
      ['backward', oldVersion, newVersion],
      ['forward', newVersion, oldVersion],
    ]) {
      check({
        direction,
        writer,
        reader,
        found: found.filter((difference) => listDirections(difference).includes(direction)),
      });
    }
  });
}

test('without an error, records round-trip: all of them, or with a type warning, those with small values', async () => {
  let records = 0;
  const property = forEachDirection(({ writer, reader, found }) => {
    // A map that reads a list drops repeated keys even of small values, as its warning says.
    if (found.some((candidate) => isError(candidate) || candidate.consequence.includes('for each key'))) return;
    const all = listSampleRecords(writer, !found.some(({ rule }) => LOSSY.includes(rule.id)));
    records += all.length;
    expect(all.filter((json) => !survivesRoundTrip(json, writer, reader))).toEqual([]);
  });
  await fc.assert(property, RUNS);
  expect(records).toBeGreaterThan(RUNS.numRuns * 5);
});

test('every error and every narrowing has an example that the writer accepts and that does not round-trip', async () => {
  const rules = new Set();
  const property = forEachDirection(({ direction, writer, reader, found }) => {
    for (const difference of found.filter(
      (candidate) => isError(candidate) || candidate.rule.id === 'field-type-narrowed',
    )) {
      rules.add(difference.rule.id);
      const example = difference.createExample(direction);
      expect(example, `${difference.cause} (${direction})`).toBeDefined();
      expect(survivesRoundTrip(JSON.parse(example.json), writer, reader), `${difference.cause}: ${example.json}`).toBe(
        false,
      );
    }
  });
  await fc.assert(property, RUNS);
  expect([...rules]).toEqual(
    expect.arrayContaining([
      'cardinality-changed',
      'field-type-changed',
      'field-type-narrowed',
      'number-changed',
      'oneof-conflict',
      'required-field-added',
      'required-field-removed',
    ]),
  );
});

test('the fix for a lone finding gives a valid file with no error in that type', async () => {
  let fixed = 0;
  const property = fc.asyncProperty(evolution, async (texts) => {
    const found = await compareVersions(texts);
    if (found.length !== 1 || !found[0].proposeFixes?.().length) return;
    fixed++;
    const text = applyFix(found[0]);
    parseCodecType(text);
    const [{ rule, path }] = found;
    // Restoring a number or a field can expose an edit to its type, which is another finding.
    const isRelated = (candidate) =>
      candidate.path.startsWith(path.split('.')[0]) &&
      (candidate.rule === rule || (rule.id !== 'number-changed' && !candidate.rule.id.startsWith('enum-')));
    const remainingErrors = (await compareVersions([texts[0], text])).filter(
      (difference) => isError(difference) && isRelated(difference),
    );
    expect(remainingErrors.map(({ cause }) => cause)).toEqual([]);
  });
  await fc.assert(property, RUNS);
  expect(fixed).toBeGreaterThan(RUNS.numRuns / 10);
});

const SCALARS =
  'int32 int64 uint32 uint64 sint32 sint64 fixed32 fixed64 sfixed32 sfixed64 bool float double string bytes E'.split(
    ' ',
  );

test('for every two scalar types, the stated misreading is what the decoder gives', async () => {
  const createFileText = (type) =>
    `syntax = "proto3"; message Root { optional ${type} f = 1; } enum E { Z = 0; A = 1; B = -2; }`;
  const codecs = new Map(SCALARS.map((type) => [type, parseCodecType(createFileText(type))]));
  let reportedCount = 0;
  for (const from of SCALARS) {
    for (const to of SCALARS) {
      const example = (await compareVersions([createFileText(from), createFileText(to)]))[0]?.createExample('backward');
      if (!example?.misreading) continue;
      reportedCount++;
      const { read } = encodeAndDecode(JSON.parse(example.json), codecs.get(from), codecs.get(to));
      const { f } = toJson(codecs.get(to), read);
      const claimed = example.misreading.split('read as ')[1];
      const roundValue = (value) => (to === 'float' ? Math.fround(value) : value);
      expect(claimed === 'unset' ? undefined : roundValue(JSON.parse(claimed)), `${from} to ${to}`).toEqual(
        f === undefined ? f : roundValue(f),
      );
    }
  }
  expect(reportedCount).toBeGreaterThan(200);
});
