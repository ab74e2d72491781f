import { describe, expect, test } from 'vitest';
import { getLocationText } from '../../../support/memory.js';
import {
  buildEdition,
  buildMessageFile,
  buildProto2,
  buildProto3,
  compareVersions,
  listDirections,
  listVerdicts,
} from '../support.js';

const TYPES = `enum E { Z = 0; ONE = 1; } enum Twin { T0 = 0; T1 = 1; }
  message A { int32 x = 1; } message Alike { int32 y = 1; string z = 2; } message Unlike { string x = 1; }
  message Entry { string key = 1; int32 value = 2; }`;

const createProto3Message = (body) => buildMessageFile(body, TYPES);
const createProto2Message = (body, rest = '') => buildMessageFile(body, rest, buildProto2);

test.each([
  ['int32', 'string', 'field-type-changed acme.M.f'],
  ['int32', 'sint32', 'field-type-changed acme.M.f'],
  ['float', 'double', 'field-type-changed acme.M.f'],
  ['string', 'A', 'field-type-changed acme.M.f'],
  ['A', 'bytes', 'field-type-changed acme.M.f forward'],
  ['A', 'Unlike', 'field-type-changed acme.M.f'],
  ['A', 'Alike', 'field-type-replaced acme.M.f'],
  ['E', 'Twin', 'field-type-replaced acme.M.f'],
  ['E', 'int32', 'field-type-replaced acme.M.f'],
  ['int32', 'int64', 'field-type-narrowed acme.M.f forward'],
  ['int64', 'int32', 'field-type-narrowed acme.M.f backward'],
  ['fixed32', 'sfixed32', 'field-type-narrowed acme.M.f'],
  ['bytes', 'string', 'field-type-narrowed acme.M.f backward'],
  ['string', 'repeated string', 'cardinality-changed acme.M.f forward'],
  ['repeated A', 'A', 'cardinality-changed acme.M.f backward'],
  ['int32', 'repeated string', 'field-type-changed acme.M.f'],
  ['map<string, int32>', 'map<int32, int32>', 'field-type-changed acme.M.f'],
  ['map<string, int32>', 'map<string, int64>', 'field-type-narrowed acme.M.f forward'],
  ['map<string, A>', 'map<string, Unlike>', 'field-type-changed acme.M.f'],
  ['map<string, int32>', 'repeated Entry', 'field-type-replaced acme.M.f'],
  ['map<string, int32>', 'repeated A', 'field-type-changed acme.M.f'],
])('%s to %s: %s', async (before, after, expected) => {
  expect(await listVerdicts(createProto3Message(`${before} f = 1;`), createProto3Message(`${after} f = 1;`))).toEqual([
    expected,
  ]);
});

test.each([
  ['a new field', createProto3Message('int32 a = 1;'), createProto3Message('int32 a = 1; A b = 2;')],
  ['a new nested type', createProto3Message(''), createProto3Message('message N {} enum F { X = 0; }')],
  ['explicit presence', createProto3Message('int32 a = 1;'), createProto3Message('optional int32 a = 1;')],
  [
    'packing',
    createProto3Message('repeated int32 a = 1;'),
    createProto3Message('repeated int32 a = 1 [packed = false];'),
  ],
  ['another spelling of a type', createProto3Message('A a = 1;'), createProto3Message('.acme.A a = 1;')],
  ['a reserved deletion', createProto3Message('int32 a = 1;'), createProto3Message('reserved 1;')],
  ['a wider reservation', createProto3Message('reserved 2, 3;'), createProto3Message('reserved 1 to 9;')],
  [
    'a rename that keeps the JSON name',
    createProto3Message('int32 a = 1;'),
    createProto3Message('int32 b = 1 [json_name = "a"];'),
  ],
  [
    'a new oneof member',
    createProto3Message('oneof o { int32 a = 1; }'),
    createProto3Message('oneof o { int32 a = 1; int32 b = 2; }'),
  ],
  [
    'another spelling of a default',
    createProto2Message('optional int32 a = 1 [default = 16];'),
    createProto2Message('optional int32 a = 1 [default = 0x10];'),
  ],
  [
    'a default of zero',
    createProto2Message('optional bool a = 1;'),
    createProto2Message('optional bool a = 1 [default = false];'),
  ],
  ['proto2 to proto3', createProto2Message('optional string a = 1;'), buildMessageFile('string a = 1;')],
  [
    'proto2 to editions',
    createProto2Message('required int32 a = 1; optional group G = 2 {}'),
    buildEdition(
      'message M { int32 a = 1 [features = { field_presence: LEGACY_REQUIRED }]; message G {} G g = 2 [features.message_encoding = DELIMITED]; }',
    ),
  ],
  ['a service', buildProto3('message M {} service S { rpc A(M) returns (M); }'), buildProto3('message M {}')],
])('%s is no finding', async (_, oldVersion, newVersion) => {
  expect(await listVerdicts(oldVersion, newVersion)).toEqual([]);
});

describe('required fields and defaults', () => {
  test.each([
    ['', 'required int32 a = 1 [default = 1];', 'required-field-added acme.M.a backward'],
    ['optional int32 a = 1;', 'required int32 a = 1;', 'required-field-added acme.M.a backward'],
    ['required int32 a = 1;', 'optional int32 a = 1;', 'required-field-removed acme.M.a forward'],
    ['required int32 a = 1;', 'reserved 1;', 'required-field-removed acme.M.a forward'],
    [
      'optional int64 a = 1 [default = 9007199254740992];',
      'optional int64 a = 1 [default = 9007199254740993];',
      'default-changed acme.M.a',
    ],
    ['optional string a = 1 [default = "x"];', 'optional string a = 1;', 'default-changed acme.M.a'],
    ['optional group G = 1 {}', 'message G {} optional G g = 1;', 'field-type-changed acme.M.g'],
  ])('%j to %j', async (before, after, expected) => {
    expect(await listVerdicts(createProto2Message(before), createProto2Message(after))).toEqual([expected]);
  });

  test('a new value of a closed enum breaks only a required field', async () => {
    const createVersions = (label) =>
      ['A = 1;', 'A = 1; B = 2;'].map((values) => createProto2Message(`${label} E e = 1;`, `enum E { ${values} }`));
    expect(await listVerdicts(...createVersions('required'))).toEqual(['enum-symbol-added acme.M.e forward']);
    expect(await listVerdicts(...createVersions('optional'))).toEqual([]);
  });

  test("an enum's new first value is one finding, however many fields it is the default of", async () => {
    const versions = ['A = 1; B = 2;', 'B = 2; A = 1;'].map((values) =>
      createProto2Message('optional E a = 1; optional E b = 2;', `enum E { ${values} }`),
    );
    expect(await listVerdicts(...versions)).toEqual(['default-changed acme.E']);
  });
});

test.each([
  ['message_encoding = DELIMITED', 'field-type-changed acme.M.m'],
  ['utf8_validation = NONE', 'field-type-narrowed acme.M.s forward'],
])('a file-wide feature applies to its fields: %s', async (feature, expected) => {
  const body = 'message M { M m = 1; string s = 2; }';
  expect(await listVerdicts(buildEdition(body), buildEdition(`option features.${feature};\n${body}`))).toEqual([
    expected,
  ]);
});

test.each([
  ['int32 a = 1; int32 b = 2;', 'oneof o { int32 a = 1; int32 b = 2; }', 'oneof-conflict acme.M.a backward'],
  [
    'oneof o { int32 a = 1; } int32 b = 2;',
    'oneof o { int32 a = 1; int32 b = 2; }',
    'oneof-conflict acme.M.b backward',
  ],
  ['oneof o { int32 a = 1; int32 b = 2; }', 'oneof o { int32 a = 1; } int32 b = 2;', 'oneof-conflict acme.M.b forward'],
  [
    'oneof o { int32 a = 1; int32 b = 2; } oneof p { int32 c = 3; }',
    'oneof o { int32 a = 1; } oneof p { int32 b = 2; int32 c = 3; }',
    'oneof-conflict acme.M.b',
  ],
  ['int32 a = 1;', 'oneof o { int32 a = 1; int32 fresh = 2; }', 'oneof-membership-changed acme.M.a'],
  [
    'oneof o { int32 a = 1; int32 b = 2; }',
    'oneof p { int32 a = 1; int32 b = 2; }',
    'oneof-membership-changed acme.M.a',
  ],
])('oneofs: %j to %j', async (before, after, expected) => {
  expect(await listVerdicts(createProto3Message(before), createProto3Message(after))).toEqual([expected]);
});

test('a finding points at the edited field, or for a deletion at its message', async () => {
  const found = await compareVersions([
    createProto3Message('int32 a = 1; int32 b = 2;'),
    createProto3Message('string a = 1;'),
  ]);
  expect(found.map(({ location }) => getLocationText(location))).toEqual(['M', 'string a = 1;']);
});

test('a type that breaks one direction is still a warning in the other', async () => {
  const found = await compareVersions([createProto3Message('A f = 1;'), createProto3Message('bytes f = 1;')]);
  expect(found.map((difference) => [difference.rule.id, listDirections(difference), difference.secondary])).toEqual([
    ['field-type-changed', ['forward'], undefined],
    ['field-type-replaced', ['backward'], true],
  ]);
});

test('an unresolved type is compared by name', async () => {
  const createFileText = (type) => buildProto3(`import "x.proto"; message M { ${type} f = 1; }`);
  expect(await listVerdicts(createFileText('x.Thing'), createFileText('.x.Thing'))).toEqual([]);
  expect(await listVerdicts(createFileText('x.Thing'), createFileText('x.Other'))).toEqual([
    'field-type-changed acme.M.f',
  ]);
});
