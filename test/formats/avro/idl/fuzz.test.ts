import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEdits } from '../../../../src/model/raw-finding.js';
import { buildCatalog } from '../../../support/memory.js';
import { parseValidIdl, readIdlText, SHOP } from './support.js';

const SEED = 20261220;
const SCHEMA =
  'namespace a;\r\nschema array<R>;\r\nrecord R {\r\n\tE? e, f;\r\n\tunion { int, // c\r\n null } g;\r\n}\r\nenum E {\r\n\tA,\r\n\tB\r\n}';
const tokenise = (text) => text.match(/\s+|\w+|"[^"\n]*"|[\s\S]/g);
const UNUSUAL_TOKENS = [
  '/*',
  '*/',
  '/**',
  '//',
  '"',
  '\\',
  '`',
  '\0',
  '\u001a',
  '\ud800',
  '-',
  '.',
  '1e',
  '__proto__',
  '\r',
];

const piece = fc.oneof(
  fc.constantFrom(...new Set([...tokenise(SHOP), ...tokenise(SCHEMA), ...UNUSUAL_TOKENS])),
  fc.string(),
);

/** A valid file in which a few runs of tokens are replaced. */
const mutant = fc
  .tuple(
    fc.constantFrom(SHOP, SCHEMA),
    fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(2), fc.array(piece, { maxLength: 2 })), {
      minLength: 1,
      maxLength: 2,
    }),
  )
  .map(([text, changes]) => {
    const pieces = tokenise(text);
    for (const [at, count, added] of changes) pieces.splice(at % pieces.length, count, ...added);
    return pieces.join('');
  });

const soup = fc.array(piece, { maxLength: 40 }).map((pieces) => pieces.join(' '));

function expectInside(text, location) {
  const { start, end } = location.getSpan();
  expect(start >= 0 && start <= end && end <= text.length).toBe(true);
}

test('any text gives a linked file or a parse error with a location', async () => {
  const outcomes = { read: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(fc.oneof(mutant, mutant, soup), async (text) => {
      const { error } = readIdlText(text);
      outcomes[error ? 'refused' : 'read']++;
      if (error) expect(error.remedy).not.toBe('');
      const linked = (await buildCatalog({ 'a.avdl': text })).getEntry('a.avdl').linked;
      if (error) expect(linked.broken).toBe(true);
      for (const { location } of [...linked.listProblems(), ...linked.subjects]) expectInside(text, location);
    }),
    { seed: SEED, numRuns: 3000 },
  );
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(200);
});

/** Comments and line ends of every kind, between any two tokens. */
const trivia = fc.constantFrom(' ', ' ', ' ', '\n', '\r\n\t', ' /* note */ ', ' // note\n  ', '\n  /** note */\n  ');
const TOKENS = 'record R { int a , b , c ; union { S , null , int } d , e ; array < int > f ; } enum E { A , B }'.split(
  ' ',
);
const layouts = fc
  .array(trivia, { minLength: TOKENS.length, maxLength: TOKENS.length })
  .map((gaps) => TOKENS.map((token, index) => token + gaps[index]).join(''));

test('in any layout, an edit changes what it should, nothing else, and loses no comment', () => {
  const omitDoc = ({ doc, ...rest }) => rest;
  const summariseDefinitions = ({ definitions: [record, enumeration] }) => ({
    fields: record.json.fields.map(omitDoc),
    symbols: enumeration.json.symbols,
  });
  fc.assert(
    fc.property(layouts, fc.nat(5), fc.nat(6), fc.nat(2), (text, chosen, index, position) => {
      const reading = parseValidIdl(text);
      const { editor } = reading;
      const [record, enumeration] = reading.definitions.map(({ json }) => json);
      const { fields, symbols } = summariseDefinitions(reading);
      const { name, type } = fields[chosen];
      const nullable = { name, type: ['null', ...[type].flat().filter((branch) => branch !== 'null')], default: null };
      const added = { name: 'x', type: 'long' };
      const cases = [
        [editor.makeNullable(record.fields[chosen]), { fields: fields.with(chosen, nullable), symbols }],
        [
          editor.addAlias(record.fields[chosen], 'o'),
          { fields: fields.with(chosen, { name, type, aliases: ['o'] }), symbols },
        ],
        [editor.restoreField(record, { json: added }, index), { fields: fields.toSpliced(index, 0, added), symbols }],
        [editor.restoreSymbol(enumeration, 'X', position), { fields, symbols: symbols.toSpliced(position, 0, 'X') }],
      ];
      for (const [edits, expected] of cases) {
        const result = applyEdits(text, edits);
        expect(summariseDefinitions(parseValidIdl(result))).toEqual(expected);
        expect(result.split('note').length).toBeGreaterThanOrEqual(text.split('note').length);
      }
    }),
    { seed: SEED, numRuns: 500 },
  );
});
