import { expect, test } from 'vitest';
import { buildEdition, buildMessageFile, buildProto2, buildProto3, parseSubject } from './support.js';

const computeDigest = async (text) => (await parseSubject(text)).getDigest();

test.each([
  ['a field', (value) => buildMessageFile(`int32 a = 1 [(unheard_of) = ${value}];`)],
  ['a message', (value) => buildMessageFile(`option (unheard_of) = ${value};`)],
  ['a oneof', (value) => buildMessageFile(`oneof o { option (unheard_of) = ${value}; int32 a = 1; }`)],
  ['an enum', (value) => buildProto3(`enum E { option (unheard_of) = ${value}; A = 0; }`)],
  ['an enum value', (value) => buildProto3(`enum E { A = 0 [(unheard_of) = ${value}]; }`)],
  ['an extension range', (value) => buildProto2(`message M { extensions 5 to 9 [(unheard_of) = ${value}]; }`)],
  ['the file', (value) => buildMessageFile('', `option (unheard_of) = ${value};`)],
  ['an embedded type', (value) => buildMessageFile('N n = 1;', `message N { option (unheard_of) = ${value}; }`)],
  ['an aggregate', (value) => buildMessageFile(`option (unheard_of) = { a { b: ${value} } };`)],
  ['a list', (value) => buildMessageFile(`option (unheard_of) = { a: [{ b: ${value} }] };`)],
  ['the features', (value) => buildEdition(`message M { option features.unheard_of = ${value}; }`)],
])('an unknown option in %s changes the digest', async (_, withValue) => {
  expect(await computeDigest(withValue(1))).not.toBe(await computeDigest(withValue(2)));
});

test.each([
  ['packing', buildMessageFile('repeated int32 a = 1;'), buildMessageFile('repeated int32 a = 1 [packed = false];')],
  ['extension ranges', buildProto2('message M { extensions 5; }'), buildProto2('message M { extensions 6; }')],
  ['visibility', buildEdition('export message M {}'), buildEdition('local message M {}')],
])('%s change the digest, although no rule reads them', async (_, oldVersion, newVersion) => {
  expect(await computeDigest(oldVersion)).not.toBe(await computeDigest(newVersion));
});

test.each([
  [
    'the order of options',
    buildMessageFile('option (a) = 1; option (b) = 2;'),
    buildMessageFile('option (b) = 2; option (a) = 1;'),
  ],
  [
    'where generated code goes',
    buildMessageFile(''),
    buildMessageFile('', 'option go_package = "a"; option java_package = "b";'),
  ],
  [
    'a default that is spelled out',
    buildMessageFile('int32 a_b = 1;'),
    buildMessageFile('int32 a_b = 1 [json_name = "aB"];'),
  ],
  [
    'an edition',
    buildMessageFile('int32 a = 1;'),
    buildMessageFile('int32 a = 1;', 'option features.field_presence = IMPLICIT;', buildEdition),
  ],
])('the digest ignores %s', async (_, oldVersion, newVersion) => {
  expect(await computeDigest(oldVersion)).toBe(await computeDigest(newVersion));
});

test('the digest of recursive types, which fingerprints contain, is stable', async () => {
  const text = buildMessageFile('N n = 1; L l = 2;', 'message N { M m = 1; } message L { int32 a = 1; }');
  expect(await computeDigest(text)).toBe('3KlGR8kgKpVTW-DuS8xRS5_wphnu57NeoikYq7QXiYI:acme.M');
});
