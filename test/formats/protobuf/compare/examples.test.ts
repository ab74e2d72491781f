import { expect, test } from 'vitest';
import { buildMessageFile, buildProto2, compareVersions } from '../support.js';

const createWellKnownFile = (body) =>
  buildMessageFile(body, 'import "google/protobuf/wrappers.proto"; import "google/protobuf/timestamp.proto";');
const createProto2Message = (body) => buildMessageFile(body, '', buildProto2);
const createStatusFile = (values) => buildMessageFile('repeated E all_states = 1;', `enum E { Z = 0; ${values} }`);

test.each([
  [[buildMessageFile('int32 n = 1;'), buildMessageFile('sint32 n = 1;')], '{"n":1}', 'written as 1, read as -1'],
  [
    [buildMessageFile('int64 n = 1;'), buildMessageFile('int32 n = 1;')],
    '{"n":"2147483648"}',
    'written as "2147483648", read as -2147483648',
  ],
  [[buildMessageFile('string n = 1;'), buildMessageFile('int32 n = 1;')], '{"n":"a"}', 'written as "a", read as unset'],
  [[buildMessageFile('bytes n = 1;'), buildMessageFile('string n = 1;')], '{"n":"/w=="}', undefined],
  [
    [buildMessageFile('string fax = 3;'), buildMessageFile(''), buildMessageFile('string email = 3;')],
    '{"fax":"a"}',
    'written as fax = "a", read as email = "a"',
  ],
  [
    [buildMessageFile('string user_id = 1;'), buildMessageFile('string user_id = 2;')],
    '{"userId":"a"}',
    'written as user_id = "a", read as unset',
  ],
  [
    [buildMessageFile('repeated string n = 1;'), buildMessageFile('string n = 1;')],
    '{"n":["a","b"]}',
    'written as ["a","b"], read as "b"',
  ],
  [
    [buildMessageFile('int32 a = 1; int32 b = 2;'), buildMessageFile('oneof o { int32 a = 1; int32 b = 2; }')],
    '{"a":1,"b":1}',
    'written with a and b, read with b alone',
  ],
  [
    [createStatusFile('PAID = 1;'), createStatusFile('HELD = 1; PAID = 2;')],
    '{"allStates":["PAID"]}',
    'written as "PAID", read as "HELD"',
  ],
  [
    [createProto2Message('required int64 id = 1;'), createProto2Message('required int64 id = 1; required bool b = 2;')],
    '{"id":"1"}',
    undefined,
  ],
  [
    [createProto2Message('optional int32 n = 1 [default = 5];'), createProto2Message('optional int32 n = 1;')],
    '{}',
    'left unset to mean 5, read as 0',
  ],
  [
    [
      createWellKnownFile('google.protobuf.Timestamp at = 1;'),
      createWellKnownFile('google.protobuf.StringValue at = 1;'),
    ],
    '{"at":"1970-01-01T00:00:01Z"}',
    undefined,
  ],
])('example %#: %j', async (versions, json, misreading) => {
  const [found] = await compareVersions(versions);
  expect(found.createExample('backward')).toEqual({ direction: 'backward', json, misreading });
});

test("the example is the writer's record, and there is none for a direction that is safe", async () => {
  const [found] = await compareVersions([
    buildMessageFile('string n = 1;'),
    buildMessageFile('repeated string n = 1;'),
  ]);
  expect(found.createExample('forward').json).toBe('{"n":["a","b"]}');
  expect(found.createExample('backward')).toBeUndefined();
});
