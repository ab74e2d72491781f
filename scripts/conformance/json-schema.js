// Compares the `strict` verdicts with the labelled pairs in pairs/json-schema.jsonl.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MIN_AGREEMENT = 0.97;
const DIRECTIONS = ['backward', 'forward'];

export async function run({ shared, library, scratch }) {
  const lines = readFileSync(join(shared, 'pairs', 'json-schema.jsonl'), 'utf8').split('\n');
  const verdicts = [];
  for (const line of lines.filter(Boolean)) verdicts.push(...(await checkPair(JSON.parse(line), library, scratch)));

  const breaking = verdicts.filter(({ label }) => !label);
  const missed = breaking.filter(({ passes }) => passes);
  const disagreeing = verdicts.filter(({ label, passes, invalid }) => invalid || label !== passes);
  const agreeing = verdicts.length - disagreeing.length;
  return [
    {
      name: 'JSON Schema: no verdict labelled breaking passes',
      ok: breaking.length > 0 && missed.length === 0,
      summary: `${breaking.length - missed.length} of ${breaking.length} caught`,
      failures: missed.map(({ text }) => text),
    },
    {
      name: 'JSON Schema: strict verdicts agree with the labels',
      ok: agreeing / verdicts.length >= MIN_AGREEMENT,
      summary: `${agreeing} of ${verdicts.length} agree`,
      failures: disagreeing.map(({ text }) => text),
    },
  ];
}

async function checkPair(pair, library, scratch) {
  const cwd = join(scratch, pair.id);
  const paths = ['old', 'new'].map((revision) => {
    mkdirSync(join(cwd, revision), { recursive: true });
    writeFileSync(join(cwd, revision, 'pair.schema.json'), pair[revision]);
    return `${revision}/pair.schema.json`;
  });
  const { findings } = await library.compare(paths, { mode: 'FULL', jsonSchemaPolicy: 'strict', cwd });
  const invalid = findings.some(({ rule }) => rule === 'schema-invalid');
  return DIRECTIONS.filter((direction) => direction in pair).map((direction) => {
    const breaks = findings.filter(
      (finding) => finding.category === 'compatibility' && finding.directions?.includes(direction),
    );
    const found = invalid ? 'schema-invalid' : breaks.map(({ rule }) => rule).join(', ') || 'nothing';
    const text = `${pair.id} ${direction}: labelled ${pair[direction] ? 'safe' : 'breaking'}, found ${found}`;
    return { label: pair[direction], passes: breaks.length === 0, invalid, text };
  });
}
