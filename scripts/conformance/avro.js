// Checks the Avro verdicts against those of Java's SchemaCompatibility, and counts the breaks that have an example.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const DIRECTIONS = ['backward', 'forward'];
const MIN_EXAMPLE_RATIO = 0.95;

export async function run({ shared, library, scratch }) {
  const lines = readFileSync(join(shared, 'pairs', 'avro.jsonl'), 'utf8').split('\n');
  const pairs = lines.filter(Boolean).map((line) => JSON.parse(line));
  const outcomes = [];
  for (const [index, pair] of pairs.entries()) {
    outcomes.push({ pair, findings: await comparePair(pair, library, join(scratch, String(index))) });
  }
  return [checkVerdicts(outcomes), checkExamples(outcomes)];
}

async function comparePair(pair, library, cwd) {
  const paths = ['old', 'new'].map((revision) => {
    mkdirSync(join(cwd, revision), { recursive: true });
    writeFileSync(join(cwd, revision, 'schema.avsc'), pair[revision]);
    return join(revision, 'schema.avsc');
  });
  const { findings } = await library.compare(paths, { mode: 'FULL', cwd });
  return findings.filter(({ category }) => category === 'compatibility');
}

function checkVerdicts(outcomes) {
  const verdicts = outcomes.flatMap(({ pair, findings }) =>
    DIRECTIONS.filter((direction) => direction in pair).map((direction) => ({
      name: `${pair.id} (${pair.description}), ${direction}`,
      expected: pair[direction],
      actual: !findings.some(({ directions }) => directions?.includes(direction)),
    })),
  );
  const failures = verdicts
    .filter(({ expected, actual }) => expected !== actual)
    .map(({ name, expected }) => `${name}: Java says ${expected ? 'compatible' : 'incompatible'}`);
  return {
    name: 'Avro verdicts',
    ok: verdicts.length > 0 && failures.length === 0,
    summary: `${verdicts.length - failures.length} of ${verdicts.length} agree with Java's SchemaCompatibility`,
    failures,
  };
}

/** Java's decoder reads most renamed types, so those pairs have no record that fails. */
function checkExamples(outcomes) {
  const breaking = outcomes.filter(
    ({ pair }) => DIRECTIONS.some((direction) => pair[direction] === false) && !/rename type/.test(pair.description),
  );
  const withoutExample = breaking.filter(({ findings }) => !findings.some(({ example }) => example));
  const exampleCount = breaking.length - withoutExample.length;
  const ok = breaking.length > 0 && exampleCount >= MIN_EXAMPLE_RATIO * breaking.length;
  return {
    name: 'Avro examples',
    ok,
    summary: `${exampleCount} of ${breaking.length} breaking pairs that rename no type have an example record`,
    failures: ok ? [] : withoutExample.map(({ pair }) => `${pair.id} (${pair.description}): no example`),
  };
}
