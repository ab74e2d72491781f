import { describe, expect, it } from 'vitest';
import { applyEdits } from '../../../src/model/raw-finding.js';
import { createSeededRandom, generateEvolutions } from '../../support/avro-evolutions.js';
import {
  compareContents,
  createEnum,
  createField,
  createRecord,
  createUser,
  linkStandalone,
  listDirections,
} from './support.js';

const applyProposal = ({ source, edits }) => applyEdits(source.text, edits);
const listFixedTexts = (oldVersion, newVersion) =>
  compareContents(oldVersion, newVersion)[0].proposeFixes().map(applyProposal);
const wrapInRecord = (fields) => `{ "type": "record", "name": "A", "fields": [${fields}] }`;

describe('fixes for a new field', () => {
  it.each([
    ['{ "name": "x", "type": "string" }', '{ "name": "x", "type": ["null", "string"], "default": null }'],
    ['{ "name": "x", "type": ["null", "int"] }', '{ "name": "x", "type": ["null", "int"], "default": null }'],
    ['{ "name": "x", "type": ["int", "null"] }', '{ "name": "x", "type": ["null", "int"], "default": null }'],
    [
      '{ "name": "x", "type": ["int" /* a */, /* b */ "null"] }',
      '{ "name": "x", "type": ["null", "int" /* a */ /* b */ ], "default": null }',
    ],
    [
      '{\r\n\t"name" : "x",\r\n\t"type" : "int" // Years\r\n}',
      '{\r\n\t"name" : "x",\r\n\t"type" : ["null", "int"], // Years\r\n\t"default" : null\r\n}',
    ],
    [
      '{\n  "type": "int", // Years\n  "name": "x"\n}',
      '{\n  "type": ["null", "int"], // Years\n  "default": null,\n  "name": "x"\n}',
    ],
  ])('make %j nullable', (before, after) => {
    expect(listFixedTexts(wrapInRecord(''), wrapInRecord(before))[0]).toBe(wrapInRecord(after));
  });

  it('offer no default but null, and keep a minified file so', () => {
    expect(listFixedTexts(createUser(), JSON.stringify(createUser(createField('x', 'int'))))).toEqual([
      JSON.stringify(createUser(createField('x', ['null', 'int'], { default: null }))),
    ]);
  });

  it('add an alias to those that a field has', () => {
    const [first] = listFixedTexts(
      wrapInRecord('{ "name": "x", "type": "int" }'),
      wrapInRecord('{ "name": "X", "aliases": ["w"], "type": "int" }'),
    );
    expect(first).toBe(wrapInRecord('{ "name": "X", "aliases": ["w", "x"], "type": "int" }'));
  });
});

describe('other fixes', () => {
  const formatJson = (content) => `${JSON.stringify(content, null, 2)}\n`;
  const fields = [
    createField('a', 'int'),
    createField('b', createEnum('B', ['X']), { doc: 'Bee.' }),
    createField('c', 'int'),
  ];

  it.each([0, 1, 2])('restore field %i as it was, where it was', (index) => {
    expect(listFixedTexts(createUser(...fields), createUser(...fields.toSpliced(index, 1)))).toEqual([
      formatJson(createUser(...fields)),
    ]);
  });

  it('restore a field after the one that now defines its type', () => {
    const [restored] = listFixedTexts(
      createUser(fields[1], createField('d', 'B')),
      createUser(createField('d', fields[1].type)),
    );
    expect(JSON.parse(restored).fields[1]).toEqual(createField('b', 'acme.B', { doc: 'Bee.' }));
  });

  it('restore a symbol', () => {
    const before = createEnum('E', ['A', 'B', 'C']);
    expect(listFixedTexts(before, createEnum('E', ['A', 'C']))).toEqual([formatJson(before)]);
  });

  it('give a renamed type an alias that resolves across namespaces', () => {
    const [aliased] = listFixedTexts(createRecord('A', []), createRecord('acme.a', []));
    expect(compareContents(createRecord('A', []), aliased).flatMap(listDirections)).toEqual(['forward']);
  });

  it('set an attribute, or replace it', () => {
    const setRevision = (content) => applyProposal(linkStandalone(content).listTypes()[0].setAttribute('revision', 2));
    const revised = '{ "type": "record", "name": "A", "revision": 2, "fields": [] }';
    expect([setRevision(wrapInRecord('')), setRevision(revised.replace('2', '"1"'))]).toEqual([revised, revised]);
  });
});

describe('every proposed fix', () => {
  const listComments = (text) => text.match(/note \d+/g);
  const isSubsequence = (part, sequence) => {
    let next = 0;
    return part.every((item) => {
      next = sequence.indexOf(item, next) + 1;
      return next > 0;
    });
  };

  /** The same schema, with the comments, indentation and line ends that `seed` picks. */
  function restyle(text, seed) {
    const { chance, pick } = createSeededRandom(seed);
    const [indent, lineEnd] = [pick(['\t', '  ', '    ']), pick(['\n', '\r\n'])];
    const lines = JSON.stringify(JSON.parse(text), null, indent).split('\n');
    const noted = lines.map((line, index) =>
      chance(0.3) ? line + pick([` // note ${index}`, ` /* note ${index} */`]) : line,
    );
    return { text: noted.join(lineEnd), indent, lineEnd };
  }

  it('keeps comments, indentation and line endings, and fixes a direction', () => {
    let checked = 0;
    for (const { seed, older: oldVersion, newer: newVersion } of generateEvolutions(1000)) {
      const { text, indent, lineEnd } = restyle(newVersion, seed);
      const before = JSON.stringify(JSON.parse(oldVersion), null, indent);
      for (const difference of compareContents(before, text)) {
        for (const fix of difference.proposeFixes?.() ?? []) {
          const result = applyProposal(fix);
          const listIndents = (source) => source.split(lineEnd).map((line) => /^\s*/.exec(line)[0]);
          expect(listComments(result), `seed ${seed}`).toEqual(listComments(text));
          expect(result.replaceAll(lineEnd, ''), `seed ${seed}`).not.toMatch(/[\r\n]/);
          expect(listIndents(result).join('').replaceAll(indent, ''), `seed ${seed}`).toBe('');
          const removesLine = /null/.test(fix.description);
          expect(removesLine || isSubsequence(listIndents(text), listIndents(result)), `seed ${seed}`).toBe(true);
          expect(linkStandalone(result).listProblems(), `seed ${seed}`).toEqual([]);
          const left = compareContents(before, result).filter(
            ({ rule, path }) => rule === difference.rule && path === difference.path,
          );
          expect(left.flatMap(listDirections).length, `seed ${seed}`).toBeLessThan(listDirections(difference).length);
          checked++;
        }
      }
    }
    expect(checked).toBeGreaterThan(200);
  });
});
