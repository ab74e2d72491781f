import { expect, test } from 'vitest';
import { applyEdits } from '../../../../src/model/raw-finding.js';
import {
  applyFix,
  buildEdition,
  buildMessageFile,
  buildProto2,
  buildProto3,
  compareVersions,
  listVerdicts,
} from '../support.js';

test.each([
  [buildProto3, ['int32 a = 1; int32 b = 2;', 'int32 a = 1;'], 'reserved 2; reserved "b"; int32 a = 1;'],
  [buildEdition, ['int32 a = 1; int32 b = 2;', 'int32 a = 1;'], 'reserved 2; reserved b; int32 a = 1;'],
  [
    buildProto3,
    ['reserved 1 to 4, 9 to max; reserved "x";', 'reserved 1;'],
    'reserved 2 to 4, 9 to max; reserved "x"; reserved 1;',
  ],
  [
    buildProto3,
    ['int32 a = 1; int32 b = 2;', 'int32 x = 1; int32 a = 2; int32 b = 3;'],
    'int32 x = 3; int32 a = 1; int32 b = 2;',
  ],
  [
    buildProto3,
    ['string fax = 1; int32 n = 2;', 'reserved 2;', 'reserved 2; string email = 1;'],
    'reserved 1; reserved "fax"; reserved 2; string email = 3;',
  ],
  [buildProto3, ['int32 a = 1;', 'string a = 1;'], 'int32 a = 1; string a_v2 = 2;'],
  [buildProto3, ['int32 a = 1;', 'repeated int32 a = 1;'], 'int32 a = 1; repeated int32 a_v2 = 2;'],
  [buildProto3, ['int32 a_b = 1;', 'int32 ab = 1;'], 'int32 ab = 1 [json_name = "aB"];'],
  [
    buildProto3,
    ['int32 a = 1;', 'int32 A = 1 [deprecated = true];'],
    'int32 A = 1 [json_name = "a", deprecated = true];',
  ],
  [buildProto2, ['required int32 a = 1;', 'required string a = 1;'], 'required int32 a = 1; optional string a_v2 = 2;'],
  [buildProto2, ['', 'required int32 a = 1;'], 'optional int32 a = 1;'],
  [
    buildEdition,
    ['', 'int32 a = 1 [features.field_presence = LEGACY_REQUIRED];'],
    'int32 a = 1 [features.field_presence = EXPLICIT];',
  ],
  [buildProto2, ['required int32 a = 1;', 'optional int32 a = 1;'], 'required int32 a = 1;'],
  [
    buildProto2,
    ['required int32 a = 1; optional int32 b = 2;', 'optional int32 b = 2;'],
    'required int32 a = 1; optional int32 b = 2;',
  ],
])('fix %#', async (dialect, bodies, expected) => {
  const versions = bodies.map((body) => buildMessageFile(body, '', dialect));
  const fixed = applyFix((await compareVersions(versions))[0]);
  expect(fixed).toBe(buildMessageFile(expected, '', dialect));
  expect(await listVerdicts(...versions.with(-1, fixed))).toEqual([]);
});

test.each([
  [
    'message M { // Why\r\n\r\n\tint32 a = 1;\r\n}',
    'message M { // Why\r\n\treserved 2;\r\n\treserved "b";\r\n\r\n\tint32 a = 1;\r\n}',
  ],
  ['message M {\n    int32 a = 1;\n}', 'message M {\n    reserved 2;\n    reserved "b";\n    int32 a = 1;\n}'],
])("a fix keeps the file's layout: %j", async (before, after) => {
  const [found] = await compareVersions([buildMessageFile('int32 a = 1; int32 b = 2;'), buildProto3(before)]);
  expect(applyFix(found)).toBe(buildProto3(after));
});

test('fixes in one message take different numbers', async () => {
  const newVersion = buildMessageFile('string a = 1; string b = 2;');
  const found = await compareVersions([buildMessageFile('int32 a = 1; int32 b = 2;'), newVersion]);
  const edits = found.flatMap((difference) => difference.proposeFixes()[0].edits);
  expect(applyEdits(newVersion, edits)).toBe(
    buildMessageFile('int32 a = 1; string a_v2 = 3; int32 b = 2; string b_v2 = 4;'),
  );
});
