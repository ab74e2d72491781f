import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { protobuf } from '../../../../src/formats/protobuf/index.js';
import { parseProto } from '../../../../src/formats/protobuf/syntax/parser.js';
import { LIMITS } from '../../../../src/model/limits.js';
import { createSourceFile } from '../../../../src/model/source.js';
import { getLocationRange } from '../../../support/memory.js';
import { CHECKS } from '../../../support/registry-checks.js';
import { evolution } from '../evolutions.js';
import { buildProto3, linkFiles, parseSubject } from '../support.js';

const EVERYTHING = `// A comment with message Fake { in it.
syntax = 'proto2';
import public "b" ".proto"; import weak "c.proto";
option (file).deep.(.acme.ext) = { a: 1, b < c: "x" 'y' >; list: [1, -2.5e+3, { d: inf }] [type.example/a.B] { e: -inf } };;
message Outer {
  /* enum Fake { */
  option deprecated = true;
  required .acme . Outer.Kind kind = 0x1 [default = B, (rules) = { in: ["}", "]"] message { required: true } }];
  optional string message = 02 [default = "\\x41\\101\\u00e9\\"", json_name = "text"];
  optional double ratio = 3 [default = -nan];
  map<string, Outer> map = 4;
  oneof choice { option (o) = 1; int64 big = 5 [default = -9223372036854775808]; group Picked = 6 { optional bool on = 1; } }
  repeated group Item = 7 [deprecated = true] { optional float f = 1 [default = .5]; }
  reserved 8, 10 to 12; reserved "gone", "lost";
  extensions 100 to 199, 1000 to max [(verification) = UNVERIFIED];
  enum Kind { option allow_alias = true; A = 0; B = -1 [deprecated = true]; C = -1; reserved -9 to -5, 40 to max; }
  extend Outer { optional int32 inner = 100; }
}
extend Outer { optional group Extra = 101 { optional int32 n = 1; } }
service Api { option (s) = 1; rpc A(stream Outer) returns (stream .acme.Outer); rpc B(Outer) returns (Outer) { option (h) = { get: "/v1/{id}" }; }; }
package acme;
`;

const getParseError = (text) => parseProto(createSourceFile('a.proto', text)).error;

describe('valid files', () => {
  test('every construct of proto2 parses, and the scanner finds the same names as the parser', async () => {
    const linked = await linkFiles(EVERYTHING);
    expect(linked.listProblems()).toEqual([]);
    const types = ['Outer', 'Outer.Picked', 'Outer.Item', 'Outer.Kind', 'Extra'].map((name) => `acme.${name}`);
    expect(linked.listTypes().map(({ name }) => name)).toEqual(types);
    const { defines, imports } = protobuf.parse(createSourceFile('a.proto', EVERYTHING));
    expect(defines.toSorted()).toEqual([...types, 'acme.Outer.inner', 'acme.extra'].sort());
    expect(imports).toEqual(['b.proto', 'c.proto']);
  });

  test('edition 2024 has visibility, option imports and bare reserved names', async () => {
    const text = `edition = "2024"; import option "o.proto";
      export message A { local enum E { Z = 0; } reserved gone; local local = 1; } local message local {}`;
    const linked = await linkFiles(text);
    expect(linked.listProblems()).toEqual([]);
    expect(linked.subjects.map(({ name }) => name)).toEqual(['A', 'local']);
  });

  test('line ends, tabs, comments and the order of fields do not change the digest', async () => {
    const plain = await parseSubject(buildProto3('message M { int32 a = 1; string b = 2; }'));
    const rough = await parseSubject(
      buildProto3('message M {\n\tstring b = 2; // é\n\tint32 a = 0x1;\n}').replaceAll('\n', '\r\n'),
    );
    expect(rough.getDigest()).toBe(plain.getDigest());
  });

  test('an invalid file still yields its recognisable names', () => {
    const text = buildProto3('message A { int32 = ; message B {} }\nenum C { X }');
    expect(protobuf.parse(createSourceFile('a.proto', text)).defines).toEqual(['acme.A', 'acme.A.B', 'acme.C']);
  });
});

test.each([
  ['message M {\n  int32 a = 1\n  int32 b = 2;\n}', 2, 'expected `;`, but found `int32`'],
  ['message M {\n  int32 a;\n}', 2, 'expected `=` and a number after "a"'],
  ['message M {\n  int32 a = 1.5;\n}', 2, 'expected a whole number, but found `1.5`'],
  ['message M {\n  int32 a = 09;\n}', 2, 'expected a whole number'],
  ['\nmessage M {\n  int32 a = 1;\n', 2, 'this `{` is never closed'],
  ['message M {}\n}', 2, 'but found `}`'],
  ['\nimport "a.proto;\n', 2, 'a string has no closing quote'],
  ['message M {}\n/* to do', 2, 'a comment has no closing `*/`'],
  ['message M {\n  reserved 1, 2,;\n}', 2, 'trailing comma before `;`'],
  ['message M {\n  int32 a = 1 [packed = true,];\n}', 2, 'trailing comma before `]`'],
  ['message M {\n  reserved 5 to 2;\n}', 2, 'the range ends before it starts'],
  ['syntax = "proto4";', 1, 'unknown syntax "proto4"'],
  ['syntax = “proto3”;', 1, 'expected a version in quotes, but found `“`'],
  ['package a;\nsyntax = "proto3";', 2, '`syntax` is not the first statement'],
  ['package a;\npackage b;', 2, 'a second `package`'],
  ['service S {\n  rpc A(B) (C);\n}', 2, 'expected `returns`'],
  ['message M {\n<<<<<<< HEAD\n}', 2, 'merge conflict markers'],
  ['version https://git-lfs.github.com/spec/v1\n', 1, 'Git LFS pointer'],
  [' \n', 1, 'The file is empty'],
])('%j is rejected at line %i', (text, line, cause) => {
  const parseError = getParseError(text);
  expect(parseError.message).toContain(cause);
  expect(getLocationRange(parseError.location).line).toBe(line);
});

test('a misspelt keyword gets a suggestion', () => {
  expect(getParseError('mesage M {}').remedy).toContain('Did you mean "message"?');
});

test('nesting is allowed up to the limit, and rejected beyond it', async () => {
  const createNestedText = (depth) => `${'message M { '.repeat(depth)}${'}'.repeat(depth)}`;
  expect((await linkFiles(createNestedText(LIMITS.nesting))).listTypes()).toHaveLength(LIMITS.nesting);
  expect((await linkFiles(createNestedText(100_000))).listProblems()[0].message).toContain('nests deeper');
  expect(getParseError(`option (a) = ${'{ a '.repeat(100_000)}`).message).toContain('nests deeper');
});

test('a corrupt file gives a result or a located problem, and compares without a crash', async () => {
  const tokens = EVERYTHING.match(/\w+|\s+|./g);
  const damage = fc.record({
    at: fc.nat(tokens.length - 1),
    count: fc.nat(3),
    insert: fc.oneof(
      fc.constantFrom('', ...tokens),
      fc.string({ unit: 'binary', maxLength: 3 }),
      fc.constantFrom('__proto__', '0', '99999999999999999999'),
    ),
  });
  const original = await parseSubject(EVERYTHING);
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.array(damage, { minLength: 1, maxLength: 2 }), async (damages) => {
    const text = damages.reduce((all, { at, count, insert }) => all.toSpliced(at, count, insert), tokens).join('');
    const linked = await linkFiles(text);
    const problems = linked.listProblems();
    outcomes.add(linked.broken);
    if (linked.broken) expect(problems.some(({ fatal }) => fatal)).toBe(true);
    else
      expect(protobuf.parse(createSourceFile('a.proto', text)).defines).toEqual(
        expect.arrayContaining(linked.listTypes().map(({ name }) => name)),
      );
    for (const { location } of problems) expect(location.getSpan().end).toBeLessThanOrEqual(text.length);
    for (const difference of linked.subjects.flatMap((subject) =>
      protobuf.compare(original, subject, { registry: CHECKS.confluent }),
    )) {
      for (const { direction } of difference.breaks) JSON.parse(difference.createExample(direction)?.json ?? '0');
      difference.proposeFixes?.();
    }
  });
  await fc.assert(property, { seed: 7, numRuns: Number(process.env.PROPERTY_RUNS ?? 1000) });
  expect(outcomes).toEqual(new Set([true, false]));
});

test('the fast path for plain fields gives the same result as the tokeniser, which reads fields with tabs', () => {
  const word = fc.constantFrom('optional', 'repeated', 'optional.A', 'map', 'group', 'a.B', '.B', 'a.', 'x_1', '1');
  const number = fc.constantFrom('1', '0', '012', '-1', '1e3', '536870911', '12345678901');
  const message = fc
    .tuple(fc.array(word, { maxLength: 4 }), number)
    .map(([words, literal]) => `message M { ${words.join(' ')} = ${literal}; }`);
  const parse = (text) => {
    const { tree, error } = parseProto(createSourceFile('a.proto', text));
    return { tree, message: error?.message, span: error?.location.getSpan() };
  };
  const text = fc.oneof(
    message,
    evolution.map(([oldText]) => oldText),
  );
  fc.assert(
    fc.property(text, (spaced) => {
      expect(parse(spaced)).toEqual(parse(spaced.replaceAll(' ', '\t')));
    }),
    { numRuns: 300 },
  );
});
