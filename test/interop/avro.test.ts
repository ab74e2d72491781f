import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { avro } from '../../src/formats/avro/index.js';
import { DIRECTIONS } from '../../src/model/mode.js';
import { LAYOUTS } from '../formats/avro/layouts.js';
import { INVALID, VALID } from '../formats/avro/problems/cases.js';
import { compareContents, linkFirst, listDirections } from '../formats/avro/support.js';
import { generateEvolutions } from '../support/avro-evolutions.js';
import { toFileText } from '../support/memory.js';
import { queryAvroOracle } from './support/avro.js';

const SHARED_PAIRS = new URL('../../../shared/pairs/avro.jsonl', import.meta.url);

const getReaderAndWriter = ({ older, newer }, direction) =>
  direction === 'backward' ? { reader: newer, writer: older } : { reader: older, writer: newer };

const isBreak = ({ rule }) => rule.category === 'compatibility';

/** Each example, with Java's allowed outcomes: a misreading decodes, unless another edit breaks the record. */
function listExamples(pair) {
  const differences = compareContents(pair.older, pair.newer);
  const broken = differences.filter(isBreak).flatMap(listDirections);
  return differences.flatMap((difference) =>
    listDirections(difference).flatMap((direction) => {
      const example = difference.createExample?.(direction);
      if (!example) return [];
      const misread = broken.includes(direction) ? ['read', 'failed'] : ['read'];
      const request = { ...getReaderAndWriter(pair, direction), record: example.json };
      return { id: pair.seed, example, request, outcomes: isBreak(difference) ? ['failed'] : misread };
    }),
  );
}

function expectJavaToConfirm(pairs, minCount) {
  const examples = pairs.flatMap(listExamples);
  const responses = queryAvroOracle(examples.map(({ request }) => request));
  const unconfirmed = examples.flatMap(({ id, example, outcomes }, index) =>
    outcomes.some((outcome) => outcome in responses[index]) ? [] : { id, example, java: responses[index] },
  );
  console.info(`Java confirms ${examples.length - unconfirmed.length} of ${examples.length} examples`);
  expect(unconfirmed).toEqual([]);
  expect(examples.length).toBeGreaterThan(minCount);
}

describe('generated evolutions', () => {
  const pairs = generateEvolutions(4000);

  it("get the verdicts of Java's SchemaCompatibility", () => {
    const cases = pairs.flatMap((pair) => {
      const breaks = compareContents(pair.older, pair.newer).filter(isBreak);
      const broken = breaks.flatMap(listDirections);
      return DIRECTIONS.map((direction) => ({ pair, direction, compatible: !broken.includes(direction) }));
    });
    const responses = queryAvroOracle(cases.map(({ pair, direction }) => getReaderAndWriter(pair, direction)));
    const disagreements = cases.flatMap(({ pair: { seed, edits }, direction, compatible }, index) =>
      responses[index].compatible === compatible ? [] : { seed, edits, direction, java: responses[index] },
    );
    expect(disagreements).toEqual([]);
    const share = cases.filter(({ compatible }) => compatible).length / cases.length;
    expect(share).toBeGreaterThan(0.3);
    expect(share).toBeLessThan(0.7);
  });

  it("have examples that Java's decoder confirms", () => {
    expectJavaToConfirm(pairs, 3000);
  });
});

describe("Java's parser", () => {
  function listRejected(cases) {
    const responses = queryAvroOracle(cases.map(([, texts]) => ({ parse: texts })));
    return cases.filter((_, index) => responses[index].refused).map(([name]) => name);
  }

  /** Each document after those that it refers to, as a registry parses them. */
  const listDocumentTexts = ({ text, references }) => [
    ...new Set(references.flatMap(({ document }) => listDocumentTexts(document))),
    text,
  ];

  it('rejects exactly the files that have a problem', () => {
    const valid = Object.entries(VALID).map(([name, content]) => [name, [toFileText(content)]]);
    const invalid = Object.entries(INVALID).map(([name, [content]]) => [name, [toFileText(content)]]);
    expect(listRejected([...valid, ...invalid])).toEqual(Object.keys(INVALID));
  });

  it('accepts the documents that are generated for registries', async () => {
    const cases = [];
    for (const [name, files] of Object.entries(LAYOUTS)) {
      const [schema] = (await linkFirst(files)).subjects;
      for (const registry of ['confluent', 'pulsar'])
        cases.push([name, listDocumentTexts(avro.toDocument(schema, { inline: registry === 'pulsar' }))]);
    }
    expect(listRejected(cases)).toEqual([]);
  });
});

describe.runIf(existsSync(SHARED_PAIRS))('the conformance pairs', () => {
  it("have examples that Java's decoder confirms", () => {
    const lines = readFileSync(SHARED_PAIRS, 'utf8').trim().split('\n');
    const pairs = lines
      .map((line) => JSON.parse(line))
      .map((pair) => ({ seed: pair.id, older: pair.old, newer: pair.new }));
    expectJavaToConfirm(pairs, 500);
  });
});
