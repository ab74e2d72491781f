import { describe, expect, test } from 'vitest';
import { checkCompatibility } from '../../../../src/engine/assess/compatibility.js';
import { protobuf } from '../../../../src/formats/protobuf/index.js';
import { buildMessageFile, buildProto3, listVerdicts, parseSubject } from '../support.js';

const createEnumFile = (body) => buildProto3(`enum E { Z = 0; ${body} }`);

test.each([
  ['string a = 1;', 'string a = 2;', ['number-changed acme.M.a']],
  ['string a = 1;', 'reserved 1; string a = 2;', ['number-changed acme.M.a']],
  [
    'string a = 1; string b = 2;',
    'string a = 2; string b = 1;',
    ['number-changed acme.M.a', 'number-changed acme.M.b'],
  ],
  ['string a = 1;', 'string fresh = 1; string a = 2;', ['number-changed acme.M.a']],
  ['string a = 1;', 'int32 b = 1;', ['number-reused acme.M.b']],
  ['string a = 1;', 'string b = 1;', ['json-name-changed acme.M.b']],
  ['string a = 1;', 'string a = 1 [json_name = "b"];', ['json-name-changed acme.M.a']],
  ['string a = 1;', 'string a_old = 1; int32 a = 2;', ['json-name-changed acme.M.a_old']],
  ['string a = 1;', 'reserved 1; int32 a = 2;', ['name-reused acme.M.a']],
  ['string a = 1;', 'reserved "a";', ['removed-without-reserved acme.M.a']],
  ['reserved 1 to 5; reserved "a";', 'reserved 2;', ['reservation-removed acme.M']],
])('fields: %j to %j', async (before, after, expected) => {
  expect(await listVerdicts(buildMessageFile(before), buildMessageFile(after))).toEqual(expected);
});

test.each([
  ['A = 1;', 'A = 1; B = 2;', []],
  ['A = 1;', 'reserved 1;', []],
  ['A = 1;', '', ['removed-without-reserved acme.E.A']],
  ['A = 1;', 'B = 1; A = 2;', ['number-changed acme.E.A']],
  ['A = 1;', 'B = 1;', ['json-name-changed acme.E.B']],
  ['A = 1;', 'option allow_alias = true; A = 1; B = 1;', []],
  ['A = 1;', 'option allow_alias = true; B = 1; A = 1;', ['json-name-changed acme.E.B forward']],
  ['option allow_alias = true; A = 1; B = 1;', 'A = 1; B = 2;', ['number-changed acme.E.B']],
])('enum values: %j to %j', async (before, after, expected) => {
  expect(await listVerdicts(createEnumFile(before), createEnumFile(after))).toEqual(expected);
});

/** What the gate reports of the last version, with the one before it as the baseline. */
async function listReportedBreaks(texts) {
  const [schema, ...earlier] = (await Promise.all(texts.map(parseSubject))).reverse();
  const versions = earlier.map((oldVersion, index) => ({ label: `v${earlier.length - index}`, schema: oldVersion }));
  const histories = [{ mode: 'FULL_TRANSITIVE', versions }];
  const { differences } = checkCompatibility({
    format: protobuf,
    schema,
    previous: earlier[0],
    histories,
    settings: {},
    all: false,
  });
  return differences
    .map(({ difference, against }) => `${difference.rule.id} ${difference.path} ${[...against]}`)
    .sort();
}

describe('across history', () => {
  const [fax, email] = ['string fax = 3;', 'string email = 3;'];

  test.each([
    ['a number is reused after a deletion', [fax, '', email], ['number-reused acme.M.email v1']],
    ['it is reused under the same name', [fax, '', 'int32 fax = 3;'], ['number-reused acme.M.fax v1']],
    [
      'it is reused after a rename and a deletion',
      [fax, 'string telefax = 3;', '', email],
      ['number-reused acme.M.email v2,v1'],
    ],
    [
      'it is reused after a renumbering',
      [fax, 'string fax = 4;', `string fax = 4; ${email}`],
      ['number-reused acme.M.email v1'],
    ],
    [
      'its reservation is dropped for the purpose',
      [fax, 'reserved 3;', email],
      ['number-reused acme.M.email v1', 'reservation-removed acme.M v2'],
    ],
    [
      'a rename stays a warning',
      [fax, `${fax} int32 n = 4;`, `${email} int32 n = 4;`],
      ['json-name-changed acme.M.email v2,v1'],
    ],
    ['a field that came back may be renamed', [fax, '', fax, email], ['json-name-changed acme.M.email v3,v1']],
    ['a deleted field may come back', [fax, '', fax], []],
    [
      'a renamed and deleted field that comes back is no reuse',
      [fax, 'string telefax = 3;', '', 'string telefax = 3;'],
      ['json-name-changed acme.M.telefax v1'],
    ],
    ['an old reuse is not this change', [fax, '', email, `${email} int32 n = 4;`], []],
    [
      'renaming a field whose type changed long ago is a rename',
      ['int32 fax = 3;', fax, email],
      ['json-name-changed acme.M.email v2'],
    ],
    ['deleting a renumbered field concerns its last number', [fax, 'string fax = 4;', 'reserved 4;'], []],
    ['an old deletion is not this change', [fax, '', 'int32 n = 4;'], []],
    ['an old renumbering is not this change', [fax, 'string fax = 4;', 'string fax = 4; int32 n = 5;'], []],
    ['deleting a renamed field is one finding', [fax, email, ''], ['removed-without-reserved acme.M.email v2,v1']],
    [
      'renumbering a renamed field is one finding',
      [fax, email, 'string email = 4;'],
      ['number-changed acme.M.email v2,v1'],
    ],
    ['dropping a reservation is one finding', [fax, 'reserved 3;', ''], ['reservation-removed acme.M v2']],
    [
      'a deleted name may return with a warning',
      [fax, 'reserved 3;', 'reserved 3; string fax = 4;'],
      ['name-reused acme.M.fax v1'],
    ],
    [
      'an old warning does not hide an error',
      ['int32 n = 1;', 'int64 n = 1;', 'string n = 1;'],
      ['field-type-changed acme.M.n v2,v1'],
    ],
  ])('%s', async (_, bodies, expected) => {
    expect(await listReportedBreaks(bodies.map((body) => buildMessageFile(body)))).toEqual(expected);
  });

  test("an enum's number is reused", async () => {
    expect(await listReportedBreaks(['HELD = 1;', '', 'PAID = 1;'].map(createEnumFile))).toEqual([
      'number-reused acme.E.PAID v1',
    ]);
  });

  test('a number is reused in an imported message, and across a change of package', async () => {
    const createVersion = (body, name) => ({
      'a.proto': buildProto3(`import "b.proto"; message M { ${name}.N n = 1; }`),
      'b.proto': buildProto3(`message N { ${body} }`, name),
    });
    expect(
      await listReportedBreaks([createVersion(fax, 'b'), createVersion('', 'b'), createVersion(email, 'b')]),
    ).toEqual(['number-reused b.N.email v1']);
    expect(
      await listReportedBreaks([createVersion(fax, 'b'), createVersion('', 'c'), createVersion(email, 'c')]),
    ).toEqual(['number-reused c.N.email v1']);
  });
});
