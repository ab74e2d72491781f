import { describe, expect, test } from 'vitest';
import { readIdl } from '../../../../src/formats/avro/idl/read-idl.js';
import { LIMITS } from '../../../../src/model/limits.js';
import { createOversizedSource } from '../../../../src/text/encoding.js';
import { getLocationRange, getLocationText } from '../../../support/memory.js';
import { parseIdlFields, parseValidIdl, readIdlText, SHOP } from './support.js';

describe('a syntax error reports its location, cause and remedy', () => {
  test.each([
    ['record R { int a int b; }', 'a', '`;` is missing between `a` and `int`', 'semicolon'],
    ['record R { int a;', 'R', 'the record "R" never ends', '`}`'],
    ['record R { int a; record S {} }', 'record', 'a type cannot be declared inside the record "R"', 'Close "R"'],
    ['record R { int; }', ';', "expected a field's name, but found `;`", '`string email;`'],
    ['record R {};', ';', 'stray semicolon after `}`', 'Delete'],
    ['record R { E e = A; }', 'A', 'expected a JSON value, but found `A`', 'double quotes'],
    ['record R { int a = 1_000; }', '1_000', '`1_000` is not a number', '`42`'],
    ['record R { int a = 09; }', '09', '`09` is not a number', '`42`'],
    ['record R { T a = [1,]; }', ',', 'trailing comma before `]`', 'Delete the comma'],
    ['record R { T a = {b: 1}; }', 'b', 'expected a key, but found `b`', 'double quotes'],
    ['record R { string a = "x; }', '"x; }', 'the closing quote is missing from `"x; }`', 'Close the string'],
    ['record R { string a = “x”; }', '“', 'unexpected character `“`', 'straight double quotes'],
    ['record R { int\u200b a; }', '\u200b', 'unexpected character U+200B', 'Delete it'],
    ['record R { array<int>? a; }', '?', '`?` cannot follow an array', '`union { null, array<…> }`'],
    ['record R { int[] a; }', '[', '`[]` does not make an array', '`array<…>`'],
    ['record R { list<int> a; }', 'list', 'only `array` and `map` take a type in angle brackets', '`array<…>`'],
    ['record R { map<string, int> a; }', ',', 'a map takes one type, as its keys are always strings', 'values'],
    ['record R { union {} a; }', '{', 'this union has no branches', '`union { null, string }`'],
    ['record R { decimal(a) b; }', 'a', 'expected a whole number, but found `a`', '`decimal(9, 2)`'],
    ['record R { @deprecated int a; }', 'deprecated', '`(` is missing between `deprecated` and `int`', '`@name('],
    ['enum E { A, B, }', ',', 'trailing comma before `}`', 'Delete the comma'],
    ['enum E { A B }', 'A', '`,` is missing between `A` and `B`', 'Add the comma'],
    ['enum E { A = 1 }', '=', 'enum symbols have no values', 'names alone'],
    ['enum E { A } = "A";', '"A"', 'expected the default symbol, but found `"A"`', 'without quotes'],
    ['fixed F(-1);', '-1', 'expected a whole number, but found `-1`', '`fixed Hash(16);`'],
    ['fixed F;', 'F', '`(` is missing between `F` and `;`', '`fixed Hash(16);`'],
    ['import "a.avdl";', '"a.avdl"', 'expected the kind of import, but found `"a.avdl"`', '`import idl'],
    ['@a(1) import idl "a";', 'import', 'an import takes no annotations', 'Move them'],
    ['# note', '#', 'unexpected character `#`', '`// …`'],
    ['record R {} /* note', '/*', 'this comment never ends', '`*/`'],
    ['recrod R {}', 'recrod', 'expected a declaration, but found `recrod`', 'Did you mean "record"?'],
    ['{"type": "int"}', '{', 'expected a declaration, but found `{`', '.avsc'],
    ['schema R; namespace a;', 'namespace', '`namespace` is not allowed here', 'Start the file'],
    ['namespace a; protocol P {}', 'protocol', 'a protocol must be the whole file', '`@namespace'],
    ['protocol P { namespace a; }', 'namespace', 'a protocol has no `namespace` statement', '`@namespace'],
    ['protocol P { Record R {} }', 'Record', '"Record" does not declare a type', 'Did you mean "record"?'],
    ['protocol P { int a; }', 'a', '"a" stands outside any record', 'Move it into a record'],
    ['protocol P {} enum E {}', 'enum', 'expected nothing after the protocol, but found `enum`', 'its braces'],
  ])('%s', (text, culprit, cause, remedy) => {
    const { error } = readIdlText(text);
    expect([getLocationText(error.location), error.message]).toEqual([culprit, `Invalid IDL: ${cause}.`]);
    expect(error.remedy).toContain(remedy);
  });

  test('a missing semicolon is reported on its own line, not on the next', () => {
    const { error } = readIdlText('record R {\n  int a\n\n  // Next.\n  int b;\n}');
    expect(getLocationRange(error.location)).toMatchObject({ line: 2, column: 7 });
  });
});

describe('a file-level error is reported', () => {
  test.each([
    [' \n', 'The file is empty.'],
    ['version https://git-lfs.github.com/spec/v1\n', 'The file is a Git LFS pointer, not its content.'],
    ['record R {\n<<<<<<< ours\n int a;\n=======\n>>>>>>> theirs\n}', 'The file contains merge conflict markers.'],
    ['Obj\u0001\0', 'The file is binary, not text.'],
  ])('%j', (text, message) => {
    expect(readIdlText(text).error.message).toBe(message);
  });

  test('a file past the size limit', () => {
    expect(readIdl(createOversizedSource('a.avdl')).error.message).toContain('larger than the limit');
  });
});

describe('limits', () => {
  test.each([
    ['arrays', (depth) => `schema ${'array<'.repeat(depth)}int${'>'.repeat(depth)};`],
    ['unions', (depth) => `schema ${'union {'.repeat(depth)}int${'}'.repeat(depth)};`],
    ['values', (depth) => `@a(${'['.repeat(depth)}${']'.repeat(depth)}) record R {}`],
  ])('%s nest up to the limit', (_, nest) => {
    expect(readIdlText(nest(LIMITS.nesting)).error).toBeUndefined();
    for (const depth of [LIMITS.nesting + 1, 100_000])
      expect(readIdlText(nest(depth)).error.message).toContain('nests deeper');
  });

  test('a large type that many names share is rejected, not duplicated', () => {
    const names = Array.from({ length: 10_000 }, (_, index) => `a${index}`).join(',');
    expect(parseIdlFields(`int ${names};`)).toHaveLength(10_000);
    expect(readIdlText(`record R { union { ${names} } ${names}; }`).error.message).toContain(
      'so many fields share a type',
    );
  });

  test('long strings, comments and names do not overflow the stack', () => {
    const [field] = parseIdlFields(
      `/** ${'* a\n'.repeat(200_000)} */ ${'a.'.repeat(200_000)}T b = "${'\\n'.repeat(500_000)}";`,
    );
    expect([field.doc.length, field.type.length, field.default.length]).toEqual([399_999, 400_001, 500_000]);
  });
});

describe("a construct that only Apache's compiler rejects is a non-fatal error", () => {
  test.each([
    ['@aliases(["b"]) int a;', '@aliases(["b"])', 'R.a @aliases', { name: 'a', type: 'int' }],
    ['int @type("long") a;', '@type("long")', 'R.a @type', { name: 'a', type: 'int' }],
    ['int @default(1) a;', '@default(1)', 'R.a @default', { name: 'a', type: 'int' }],
    ['@x(1) S a;', '@x(1)', 'R.a annotates S', { name: 'a', type: 'S' }],
    ['@logicalType("x") uuid a;', 'logicalType', 'R.a @logicalType', { type: { logicalType: 'uuid' } }],
    ['string a = "\\d\\w";', '\\d', 'string "\\d\\w"', { default: '\\d\\w' }],
    ['string a = "\t";', '\t', 'string "\t"', { default: '\t' }],
    ['int NaN;', 'NaN', 'NaN', { name: 'NaN' }],
    ['/**/ int a; /* b */', '/**/', 'empty comment', { name: 'a' }],
  ])('%s', (body, culprit, key, field) => {
    const { recoverableErrors, definitions } = parseValidIdl(`record R { ${body} }`);
    expect(recoverableErrors.map((flaw) => [getLocationText(flaw.location), flaw.key])).toEqual([[culprit, key]]);
    expect(definitions[0].json.fields).toMatchObject([field]);
  });

  test.each([
    ['@aliases("A") @namespace(1) record R { int @aliases([1]) a; }', ['R.a @aliases', 'R @aliases', 'R @namespace']],
    ['record date {}', ['name date']],
    ['@default("A") enum E { A }', ['E @default']],
    ['protocol P { int f() oneway; }', ['oneway f']],
    ['@default(1) record R { @logicalType("uuid") uuid a; int @size(1) b; }', []],
    ['/**/ /* a */ record R { /**/ }', []],
    [SHOP, []],
  ])('%s', (text, keys) => {
    expect(parseValidIdl(text).recoverableErrors.map(({ key }) => key)).toEqual(keys);
  });
});

describe('a broken file still gives its names', () => {
  test.each([
    [SHOP.replace('uuid id;', 'uuid id'), ['Status', 'Hash', 'Order', 'Refused'].map((name) => `acme.shop.${name}`)],
    ['namespace a; record R { "\n} @namespace("b") enum E {} fixed c.F(1); record S', ['a.R', 'b.E', 'c.F', 'a.S']],
    ['protocol a.P {\n<<<<<<< ours\nrecord R {}\n=======\nrecord S {}\n>>>>>>> theirs\n}', ['a.R', 'a.S']],
    ['record R { error cause; string record; /* record C {} */ string s = "enum E {" }', ['R']],
  ])('%s', (text, names) => {
    expect(readIdlText(text).names).toEqual(names);
  });
});
