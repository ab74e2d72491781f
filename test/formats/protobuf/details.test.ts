import { expect, test } from 'vitest';
import { getAttributeText, mapAttributes } from '../../support/element-details.js';
import { getLocationText } from '../../support/memory.js';
import { buildMessageFile, buildProto2, buildProto3, linkFiles } from './support.js';

const getFirstType = async (text) => (await linkFiles(text)).listTypes()[0];
const listFieldDetails = async (body, dialect?) =>
  (await getFirstType(buildMessageFile(body, '', dialect))).fields.map((field) => field.getDetails());

test('a message has its comment, options and reservations', async () => {
  const type = await getFirstType(
    buildProto2(`// A user.
message User {
  option deprecated = true;
  option (acme.event) = { revision: 2 };
  reserved 7, 3 to 4;
  reserved "old";
  extensions 100 to 199;
  oneof contact { option (acme.required) = true; string email = 1; }
}`),
  );
  const details = type.getDetails();
  expect(details.doc).toBe('A user.');
  expect(mapAttributes(details, 'standard')).toEqual({
    deprecated: true,
    reservedNumbers: [
      [3, 4],
      [7, 7],
    ],
    reservedNames: ['old'],
    extensions: [[100, 199]],
  });
  expect(mapAttributes(details, 'custom')).toEqual({
    '(acme.event).revision': 2,
    'oneof/contact (acme.required)': true,
  });
  expect(getAttributeText(details, '(acme.event).revision')).toBe('2');
  expect(mapAttributes(type.fields[0].getDetails())).toEqual({ number: 1, oneof: 'contact' });
});

test('a field has its comment and only an explicit default', async () => {
  const [id, name, count] = await listFieldDetails(
    `
  // The key.
  optional int64 id = 1 [default = 9007199254740993];
  optional string name = 2 [default = "é", debug_redact = true]; // Shown.
  optional int32 count = 3;
`,
    buildProto2,
  );
  expect([id.doc, id.default.value, getLocationText(id.default.location)]).toEqual([
    'The key.',
    9007199254740993n,
    '9007199254740993',
  ]);
  expect([name.doc, name.default.value, mapAttributes(name)]).toEqual([
    'Shown.',
    'é',
    { number: 2, debug_redact: true },
  ]);
  expect([count.doc, count.default]).toEqual([undefined, undefined]);
});

test.each([
  '(meta) = { tags: ["PII", "EU"] }',
  '(meta) = { tags: "PII" tags: "EU" }',
  '(meta).tags = "PII", (meta).tags = "EU"',
])('the notation of a repeated option does not matter: %s', async (options) => {
  const [details] = await listFieldDetails(`string email = 1 [${options}];`);
  expect(mapAttributes(details, 'custom')).toEqual({ '(meta).tags': ['PII', 'EU'] });
});

test('lists of messages and empty aggregates keep their values', async () => {
  const [details] = await listFieldDetails(
    'string email = 1 [(meta) = { params: [{ key: "a", ids: [1] }, { key: "b" }] }, (marker) = {}];',
  );
  expect(mapAttributes(details, 'custom')).toEqual({
    '(meta).params': [{ key: 'a', ids: [1] }, { key: 'b' }],
    '(marker)': {},
  });
});

test('a symbol has its number, comment and options', async () => {
  const type = await getFirstType(
    buildProto3('enum Role {\n  // Unset.\n  NONE = 0;\n  ADMIN = 5 [deprecated = true];\n}'),
  );
  expect(
    type.getDetails().symbols.map((symbol) => [symbol.name, symbol.value, symbol.doc, mapAttributes(symbol)]),
  ).toEqual([
    ['NONE', 0, 'Unset.', {}],
    ['ADMIN', 5, undefined, { deprecated: true }],
  ]);
});
