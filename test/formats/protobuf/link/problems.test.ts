import { expect, test } from 'vitest';
import { getLocationText } from '../../../support/memory.js';
import {
  buildEdition,
  buildMessageFile,
  buildProto2,
  buildProto3,
  linkFiles,
  listProblemMessages,
} from '../support.js';

const createProto2Message = (body, rest = '') => buildMessageFile(body, rest, buildProto2);

test.each([
  [buildMessageFile('int32 a = 1; int32 b = 1;'), '1', '"b" has number 1, which "a" has too.'],
  [buildMessageFile('int32 a = 1; oneof o { string a = 2; }'), 'a', '"acme.M.a" is defined twice.'],
  [buildProto3('message M {} enum M { A = 0; }'), 'M', '"acme.M" is defined twice.'],
  [buildProto3('enum E { A = 0; B = 0; }'), '0', '"B" has number 0, which "A" has too.'],
])('%j is ambiguous', async (text, at, expected) => {
  const linked = await linkFiles(text);
  expect(
    linked.listProblems().map(({ message, location, fatal }) => [message, getLocationText(location), fatal]),
  ).toEqual([[expected, at, true]]);
  expect([linked.broken, linked.subjects]).toEqual([true, []]);
});

test.each([
  [buildMessageFile('reserved 2 to 4; int32 a = 3;'), '"a" has number 3, which is reserved.'],
  [buildMessageFile('reserved "a"; int32 a = 1;'), 'The name "a" is reserved.'],
  [buildMessageFile('int32 a = 0;'), '"a" has number 0, which is outside 1 to 536870911.'],
  [buildMessageFile('int32 a = 19000;'), '"a" has number 19000, which Protobuf keeps for itself.'],
  [
    createProto2Message('extensions 5 to 9; optional int32 a = 5;'),
    '"a" has number 5, which is set aside for extensions.',
  ],
  [
    createProto2Message('', 'extend M { optional int32 x = 5; }'),
    'Extension "x" has number 5, which "acme.M" does not set aside for extensions.',
  ],
  [createProto2Message('int32 a = 1;'), 'Field "a" has no label, which proto2 demands.'],
  [buildMessageFile('required int32 a = 1;'), 'Field "a" is required, which proto3 does not allow.'],
  [
    buildMessageFile('optional int32 a = 1;', '', buildEdition),
    'Field "a" is labelled optional, which editions do not allow.',
  ],
  [
    buildMessageFile('oneof o { repeated int32 a = 1; }'),
    'Field "a" is repeated, but a field in a oneof takes no label.',
  ],
  [buildMessageFile('oneof o { map<string, M> a = 1; }'), 'Field "a" is a map inside a oneof.'],
  [buildMessageFile('map<float, M> a = 1;'), 'Map "a" has keys of type "float".'],
  [buildMessageFile('group A = 1 {}'), 'Field "a" is a group, which only proto2 allows.'],
  [buildMessageFile('int32 a = 1 [default = 2];'), 'Field "a" has a default, which proto3 does not allow.'],
  [createProto2Message('optional uint32 a = 1 [default = -1];'), 'The default of "a" does not fit its type.'],
  [
    createProto2Message('optional E a = 1 [default = B];', 'enum E { A = 0; }'),
    'The default of "a" does not fit its type.',
  ],
  [buildMessageFile('int32 a_b = 1; int32 aB = 2;'), '"aB" and "a_b" are both "aB" in JSON.'],
  [buildProto3('enum E {}'), 'Enum "E" has no values.'],
  [buildProto3('enum E { A = 1; }'), 'The first value of "E" has number 1, but an open enum starts at 0.'],
  [
    buildProto3('enum E { A = 0; } enum F { A = 0; }'),
    '"A" clashes with "acme.E.A": enums in one scope share the names of their values.',
  ],
])('%j is rejected by protoc, but can be compared', async (text, expected) => {
  const linked = await linkFiles(text);
  expect(linked.listProblems().map(({ message, fatal }) => [message, fatal])).toEqual([[expected, false]]);
  expect(linked.broken).toBe(false);
});

test.each([
  [buildMessageFile('strng a = 1; strng b = 2;'), 'Unknown type "strng". Did you mean "string"?'],
  [buildMessageFile('Adress a = 1;', 'message Address {}'), 'Unknown type "Adress". Did you mean "Address"?'],
  [buildMessageFile('google.protobuf.Timestamp a = 1;'), 'Type "google.protobuf.Timestamp" is not imported.'],
])('%j names an unknown type', async (text, expected) => {
  expect(await listProblemMessages(text)).toEqual([expected]);
});

test.each([
  buildProto2('enum E { A = 1; }'),
  buildMessageFile('option features.json_format = LEGACY_BEST_EFFORT; int32 a_b = 1; int32 aB = 2;', '', buildEdition),
  createProto2Message(
    'option message_set_wire_format = true; extensions 4 to max;',
    'extend M { optional M x = 2147483646; }',
  ),
  buildProto3('enum E { option allow_alias = true; A = 0; B = 0; }'),
  buildProto3('message A { enum E { X = 0; } } message B { enum E { X = 0; } }'),
  buildProto3('message __proto__ { __proto__ constructor = 1; int32 __proto__ = 2; }'),
  buildProto3(
    'import "google/protobuf/descriptor.proto"; extend google.protobuf.FieldOptions { bool secret = 50000; }',
  ),
])('%j is valid', async (text) => {
  expect(await listProblemMessages(text)).toEqual([]);
});

test('a name means the type in the innermost scope', async () => {
  const [outer] = (
    await linkFiles(buildMessageFile('message A {} A inner = 1; .acme.A outer = 2;', 'message A {}'))
  ).listTypes();
  expect(outer.fields.map(({ uses }) => uses[0].name)).toEqual(['acme.M.A', 'acme.A']);
});
