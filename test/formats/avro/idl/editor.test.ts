import { describe, expect, test } from 'vitest';
import { readSchema } from '../../../../src/formats/avro/read-json.js';
import { applyEdits } from '../../../../src/model/raw-finding.js';
import { createSourceFile } from '../../../../src/model/source.js';
import { parseIdlFields, parseValidIdl } from './support.js';

/** The text after an edit of its first type, or of that type's field "x". The result must parse. */
function applyEdit(text, edit) {
  const { editor, definitions } = parseValidIdl(text);
  const type = definitions[0].json;
  const result = applyEdits(text, edit({ editor, type, x: type.fields?.find(({ name }) => name === 'x') }));
  expect(parseValidIdl(result).recoverableErrors).toEqual([]);
  return result;
}

describe('makeNullable', () => {
  const makeFieldNullable = (text) => applyEdit(text, ({ editor, x }) => editor.makeNullable(x));

  test.each([
    ['string x; // why', 'string? x = null; // why'],
    ['@a(1) decimal(9,2) @b(2) x;', '@a(1) decimal(9,2)? @b(2) x = null;'],
    ['string? x;', 'string? x = null;'],
    ['null x;', 'null x = null;'],
    ['@a(1) array<int> x;', 'union { null, @a(1) array<int> } x = null;'],
    ['union {null, int} x;', 'union {null, int} x = null;'],
    ['union { int, S } x;', 'union { null, int, S } x = null;'],
    ['union { int, null, S } x;', 'union { null, int, S } x = null;'],
    ['union { int, /* or */ null } x;', 'union { null, int /* or */  } x = null;'],
    ['union {\n  int,\n  null\n} x;', 'union {\n  null,\n  int\n} x = null;'],
    ['int a, x;', 'int a; int? x = null;'],
    ['int x, b;', 'int? x = null; int b;'],
    ['int? a, x, b;', 'int? a, x = null, b;'],
    ['\n  int a, // one\n      x, /** B. */ b;', '\n  int a; // one\n  int? x = null;\n  int /** B. */ b;'],
    ['\n  /** Both. */\n  int a, x;', '\n  /** Both. */\n  int a;\n  /** Both. */\n  int? x = null;'],
  ])('%j', (before, after) => {
    expect(makeFieldNullable(`record R { ${before}\n}`)).toBe(`record R { ${after}\n}`);
  });

  test('writes `?` in a protocol only if it already has one, as older compilers lack it', () => {
    expect(makeFieldNullable('protocol P { record R { int x; } }')).toBe(
      'protocol P { record R { union { null, int } x = null; } }',
    );
    expect(makeFieldNullable('protocol P { record R { int? a; int x; } }')).toBe(
      'protocol P { record R { int? a; int? x = null; } }',
    );
  });
});

describe('addAlias', () => {
  test.each([
    ['int x;', 'int @aliases(["old"]) x;'],
    ['int a, /** X. */ @order("ignore") x;', 'int a, /** X. */ @order("ignore") @aliases(["old"]) x;'],
    ['int @aliases([]) x;', 'int @aliases(["old"]) x;'],
    ['int @aliases(["a" /* c */]) x;', 'int @aliases(["a", "old" /* c */]) x;'],
  ])('to the field in %s', (before, after) => {
    expect(applyEdit(`record R { ${before} }`, ({ editor, x }) => editor.addAlias(x, 'old'))).toBe(
      `record R { ${after} }`,
    );
  });

  test.each([
    ['\t/** Doc. */\r\n\trecord R {}', '\t/** Doc. */\r\n\t@aliases(["a.Old"])\r\n\trecord R {}'],
    ['@a(1) fixed F(1);', '@a(1) @aliases(["a.Old"]) fixed F(1);'],
    ['@aliases(["B"]) enum E {}', '@aliases(["B", "a.Old"]) enum E {}'],
  ])('to the type in %j', (before, after) => {
    expect(applyEdit(before, ({ editor, type }) => editor.addAlias(type, 'a.Old'))).toBe(after);
  });
});

describe('setAttribute', () => {
  test.each([
    ['/** Doc. */\nrecord R {}', '/** Doc. */\n@revision(2)\nrecord R {}'],
    ['@revision( "1" )\nrecord R {}', '@revision( 2 )\nrecord R {}'],
  ])('%j', (before, after) => {
    expect(applyEdit(before, ({ editor, type }) => editor.setAttribute(type, 'revision', 2))).toBe(after);
  });

  test('offers nothing for a name that IDL cannot express', () => {
    const { editor, definitions } = parseValidIdl('record R {}');
    expect(editor.setAttribute(definitions[0].json, 'a b', 1)).toBeUndefined();
  });
});

describe('restoreSymbol', () => {
  const stacked = 'enum E { // e\n  A, // a\n  /** Doc. */\n  B // b\n}';

  test.each([
    ['enum E {}', 0, 'enum E { X }'],
    ['enum E { /** Doc. */ A }', 0, 'enum E { X, /** Doc. */ A }'],
    ['enum E { A, B } = A;', 1, 'enum E { A, X, B } = A;'],
    ['enum E {\n  A, B\n}', 5, 'enum E {\n  A, B, X\n}'],
    [stacked, 0, 'enum E { // e\n  X,\n  A, // a\n  /** Doc. */\n  B // b\n}'],
    [stacked, 1, 'enum E { // e\n  A, // a\n  X,\n  /** Doc. */\n  B // b\n}'],
    [stacked, 2, 'enum E { // e\n  A, // a\n  /** Doc. */\n  B, // b\n  X\n}'],
  ])('%j at %i', (before, index, after) => {
    expect(applyEdit(before, ({ editor, type }) => editor.restoreSymbol(type, 'X', index))).toBe(after);
  });
});

describe('restoreField', () => {
  const restoreFieldInText = (text, removedField, index) =>
    applyEdit(text, ({ editor, type }) => editor.restoreField(type, removedField, index));
  const json = { name: 'x', type: 'long' };

  test.each([
    ['record R {}', 0, 'record R {\n  long x;\n}'],
    ['record R {\n}', 0, 'record R {\n  long x;\n}'],
    ['record R { int a; }', 0, 'record R { long x; int a; }'],
    ['record R { int a; int b; }', 1, 'record R { int a; long x; int b; }'],
    ['record R {\r\n\tint a; // a\r\n}', 9, 'record R {\r\n\tint a; // a\r\n\tlong x;\r\n}'],
    ['record R {\n    /** A. */\n    int a;\n}', 0, 'record R {\n    long x;\n    /** A. */\n    int a;\n}'],
    ['record R {\n  int a, b;\n}', 1, 'record R {\n  int a;\n  long x;\n  int b;\n}'],
  ])('%j at %i', (before, index, after) => {
    expect(restoreFieldInText(before, { json }, index)).toBe(after);
  });

  test('copies the text of an earlier IDL file, at the new indentation', () => {
    const { document, definitions } = parseValidIdl('record R {\n\t/**\n\t * Fax.\n\t */\n\tstring?  x /* c */;\n}');
    const [field] = definitions[0].json.fields;
    expect(
      restoreFieldInText('record R {\n  int a;\n}', { json: field, original: document.getLocation(field) }, 1),
    ).toBe('record R {\n  int a;\n  /**\n   * Fax.\n   */\n  string?  x /* c */;\n}');
  });

  test('translates a field that was written in JSON', () => {
    const { document } = readSchema(createSourceFile('a.avsc', JSON.stringify(json)));
    const removedField = { json, original: document.getLocation(document.value) };
    expect(restoreFieldInText('record R { int a; }', removedField, 1)).toBe('record R { int a; long x; }');
  });

  test.each([
    'uuid `error`;',
    'decimal(9, 2) @order("ignore") @aliases(["b"]) a;',
    '@logicalType("timestamp-micros") long a = 1;',
    'union { null, @a(1) array<map<a.`record`.S>> } a = null;',
    'float a = -Infinity;',
  ])('writes %s from its JSON', (field) => {
    expect(restoreFieldInText('record R { int z; }', { json: parseIdlFields(field)[0] }, 0)).toBe(
      `record R { ${field} int z; }`,
    );
  });

  test('declares the types that were removed with the field', () => {
    const kind = { type: 'enum', name: 'Kind', namespace: 'b', symbols: ['A', 'B'], default: 'A' };
    const fields = [
      { name: 'kind', type: kind, doc: 'Two\nlines */' },
      { name: 'hash', type: { type: 'fixed', name: 'a.Hash', size: 4 } },
      { name: 'owner', type: 'a.R' },
    ];
    const removedField = { json: { name: 'x', type: { type: 'record', name: 'Fax', aliases: ['Telex'], fields } } };
    expect(restoreFieldInText('@namespace("a") protocol P {\n  record R {\n    int a;\n  }\n}', removedField, 1)).toBe(
      `@namespace("a") protocol P {
  record R {
    int a;
    Fax x;
  }

  @namespace("b")
  enum Kind { A, B } = A;

  fixed Hash(4);

  @aliases(["Telex"])
  record Fax {
    /**
     * Two
     * lines * /
     */
    b.Kind kind;
    Hash hash;
    R owner;
  }
}`,
    );
  });

  test('offers nothing when IDL cannot fully express the field', () => {
    const { editor, definitions } = parseValidIdl('record R {}');
    expect(editor.restoreField(definitions[0].json, { json: { ...json, $note: 1 } }, 0)).toBeUndefined();
  });
});
