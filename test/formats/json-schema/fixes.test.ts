import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { applyEdits } from '../../../src/model/raw-finding.js';
import { toFileText } from '../../support/memory.js';
import { buildClosedSchema, buildObjectSchema, compareContents, integer, linkStandalone, string } from './support.js';

function applyFirstFix(oldVersion, newVersion, path) {
  const [{ edits }] = compareContents(oldVersion, newVersion, { path })[0].proposeFixes();
  return applyEdits(newVersion, edits);
}

describe.each([
  ['indented JSON', 'a.schema.json', toFileText],
  ['compact JSON', 'a.schema.json', JSON.stringify],
  ['block YAML', 'a.schema.yaml', (value) => stringify(value, { aliasDuplicateObjects: false })],
  [
    'YAML with CRLF and flush lists',
    'a.schema.yml',
    (value) => stringify(value, { indentSeq: false }).replaceAll('\n', '\r\n'),
  ],
  ['flow YAML', 'a.schema.yaml', (value) => stringify(value, { collectionStyle: 'flow' })],
])('a fix in %s removes the finding', (_, path, write) => {
  const [a, ab] = [{ a: string }, { a: string, no: integer }];
  it.each([
    ['the only required name', buildObjectSchema(a), buildObjectSchema(ab, ['no'])],
    ['the first required name', buildObjectSchema(ab, ['a']), buildObjectSchema(ab, ['no', 'a'])],
    ['the last required name', buildObjectSchema(ab, ['a']), buildObjectSchema(ab, ['a', 'no'])],
    ['a leading required list', { allOf: [{ properties: ab }] }, { allOf: [{ required: ['no'], properties: ab }] }],
    ['a name that left the list', buildObjectSchema(ab, ['a', 'no']), buildObjectSchema(ab, ['a'])],
    ['a list that is gone', buildObjectSchema(ab, ['no']), buildObjectSchema(ab)],
    ['a required property that is gone', buildObjectSchema(ab, ['no']), buildObjectSchema(a)],
    ['the last property of a closed object', buildClosedSchema(a), buildClosedSchema({})],
    [
      'a symbol that is gone',
      buildObjectSchema({ a: { enum: ['x', 'null', 'y'] } }),
      buildObjectSchema({ a: { enum: ['x', 'y'] } }),
    ],
  ])('%s', (_, oldVersion, newVersion) => {
    expect(
      compareContents(write(oldVersion), applyFirstFix(write(oldVersion), write(newVersion), path), { path }),
    ).toEqual([]);
  });
});

it('preserves comments and layout', () => {
  const createVersion = (more) => `enum:\n  - open # the first\n${more}# the end\ntype: string\n`;
  expect(applyFirstFix(createVersion('  - paid\n'), createVersion(''), 'a.schema.yaml')).toBe(
    createVersion('  - paid\n'),
  );
});

it.each([
  ['{\n  "type": "object"\n}', '{\n  "type": "object",\n  "revision": 3\n}'],
  ['{ "x-revision": 2 }', '{ "x-revision": 3 }'],
])('sets an attribute in %j', (text, expected) => {
  expect(applyEdits(text, linkStandalone(text).listTypes()[0].setAttribute('revision', 3).edits)).toBe(expected);
});

describe('no fix is proposed that would', () => {
  const buildReference = (name) => ({ $ref: `#/$defs/${name}` });
  const bases = { Audited: buildObjectSchema({ by: string }, ['by']) };
  const addresses = {
    Postal: buildObjectSchema({ kind: { enum: ['home', 'work'] } }),
    Billing: buildObjectSchema({ kind: { enum: ['work'] } }),
  };
  const buildPayment = (outcome) => ({
    ...buildObjectSchema({ id: string, card: string, kind: string }, ['id']),
    if: { properties: { kind: { const: 'card' } }, required: ['kind'] },
    ...Object.fromEntries([['then', outcome]]),
  });
  const addAlias = (more) => `properties:\n  a: { required: &names [id] }\n  b: { type: object${more} }\n`;

  it.each([
    [
      'relax a shared type that the change only starts to use',
      { ...buildObjectSchema({ id: string }), $defs: bases },
      { ...buildObjectSchema({ id: string }), allOf: [buildReference('Audited')], $defs: bases },
    ],
    [
      'add a symbol to another type',
      { ...buildObjectSchema({ to: buildReference('Postal') }), $defs: addresses },
      { ...buildObjectSchema({ to: buildReference('Billing') }), $defs: addresses },
    ],
    ['make a conditional requirement unconditional', buildPayment({ required: ['card'] }), buildPayment({})],
    [
      'require a name that the object forbids',
      buildObjectSchema({ id: string }, ['id', 'tag']),
      buildClosedSchema({ id: string }, ['id']),
    ],
    [
      'misalign an enum with its Java names',
      { enum: ['a', 'b', 'c'], javaEnumNames: ['A', 'B', 'C'] },
      { enum: ['b', 'c'], javaEnumNames: ['A', 'B', 'C'] },
    ],
    ['edit a list through a YAML alias', addAlias(''), addAlias(', required: *names')],
  ])('%s', (_, oldSchema, newSchema) => {
    const fixable = compareContents(oldSchema, newSchema, { path: 'a.schema.yaml' }).filter(
      ({ proposeFixes }) => proposeFixes,
    );
    expect(fixable).not.toEqual([]);
    expect(fixable.flatMap(({ proposeFixes }) => proposeFixes())).toEqual([]);
  });
});

it('fixes a definition that the change edits', () => {
  const createSchema = (required) =>
    toFileText({
      ...buildObjectSchema({ to: { $ref: '#/$defs/Address' } }),
      $defs: { Address: buildObjectSchema({ zip: string }, required) },
    });
  expect(JSON.parse(applyFirstFix(createSchema(undefined), createSchema(['zip']), 'a.schema.json'))).toEqual(
    JSON.parse(createSchema(undefined)),
  );
});
