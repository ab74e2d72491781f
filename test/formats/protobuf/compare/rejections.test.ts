import { expect, test } from 'vitest';
import { CHECKS } from '../../../support/registry-checks.js';
import { buildMessageFile, buildProto2, buildProto3, compareVersions, listVerdicts } from '../support.js';

const TYPES = 'message A { int32 x = 1; } message B { int32 x = 1; } enum E { Z = 0; }';
const createProto3Message = (body) => buildMessageFile(body, TYPES);

/** "rule directions" for each difference that the registry rejects. */
async function listRejections(registry, ...versions) {
  const found = await compareVersions(versions, { registry: CHECKS[registry] });
  for (const { breaks } of found) expect(breaks.map((entry) => typeof entry.isRejected)).not.toContain('undefined');
  return found.flatMap(({ rule, breaks }) => {
    const directions = new Set(breaks.filter((entry) => entry.isRejected).map(({ direction }) => direction));
    return directions.size > 0 ? `${rule.id} ${[...directions].sort().join('+')}` : [];
  });
}

const formatBothDirections = (rule) => [`${rule} backward+forward`];

test.each([
  ['int32 a = 1;', 'int32 a = 1; int32 b = 2;', [], []],
  [
    'int32 a = 1;',
    'string a = 1;',
    formatBothDirections('field-type-changed'),
    formatBothDirections('field-type-changed'),
  ],
  ['int32 a = 1;', 'int64 a = 1;', [], formatBothDirections('field-type-narrowed')],
  ['int32 a = 1;', 'E a = 1;', [], formatBothDirections('field-type-replaced')],
  ['A a = 1;', 'B a = 1;', formatBothDirections('field-type-replaced'), formatBothDirections('field-type-replaced')],
  ['int32 a = 1;', 'int32 a = 2;', [], formatBothDirections('number-changed')],
  ['int32 a = 1;', 'int32 b = 1;', [], formatBothDirections('json-name-changed')],
  ['int32 a = 1;', 'int32 b = 1 [json_name = "a"];', [], formatBothDirections('registry-rule-broken')],
  ['int32 a = 1;', '', [], ['removed-without-reserved backward']],
  ['int32 a = 1;', 'reserved 1;', [], ['registry-rule-broken backward']],
  ['int32 a = 1;', 'reserved 1; reserved "a";', [], []],
  ['reserved 1;', '', [], ['reservation-removed backward']],
  ['int32 a = 1;', 'repeated int32 a = 1;', [], formatBothDirections('cardinality-changed')],
  [
    'optional int32 a = 1;',
    'repeated int32 a = 1;',
    formatBothDirections('cardinality-changed'),
    formatBothDirections('cardinality-changed'),
  ],
  ['int32 a = 1; int32 b = 2;', 'oneof o { int32 a = 1; int32 b = 2; }', ['oneof-conflict backward'], []],
  [
    'oneof o { int32 a = 1; int32 b = 2; }',
    'oneof o { int32 a = 1; } reserved 2; reserved "b";',
    ['registry-rule-broken backward'],
    [],
  ],
  ['oneof o { int32 a = 1; }', 'oneof o { int32 a = 1; int32 b = 2; }', ['registry-rule-broken forward'], []],
  ['message N { int32 x = 1; }', '', ['registry-rule-broken backward'], ['registry-rule-broken backward']],
  ['', 'message N { int32 x = 1; }', ['registry-rule-broken forward'], []],
])('%j to %j', async (before, after, confluent, apicurio) => {
  expect(await listRejections('confluent', createProto3Message(before), createProto3Message(after))).toEqual(confluent);
  expect(await listRejections('apicurio', createProto3Message(before), createProto3Message(after))).toEqual(apicurio);
});

test('Confluent rejects a new required field, but not a string field that becomes required', async () => {
  const createProto2Message = (body) => buildMessageFile(body, '', buildProto2);
  expect(
    await listRejections('confluent', createProto2Message(''), createProto2Message('required string a = 1;')),
  ).toEqual(formatBothDirections('required-field-added'));
  expect(
    await listRejections(
      'confluent',
      createProto2Message('optional string a = 1;'),
      createProto2Message('required string a = 1;'),
    ),
  ).toEqual([]);
});

test("Confluent rejects a package change only in the subject's file", async () => {
  expect(await listRejections('confluent', buildProto3('message M {}', 'a'), buildProto3('message M {}', 'b'))).toEqual(
    formatBothDirections('namespace-changed'),
  );
  const createImportingFiles = (name) => ({
    'a.proto': buildProto3(`import "n.proto"; message M { ${name}.N n = 1; }`),
    'n.proto': buildProto3('message N {}', name),
  });
  expect(await listRejections('confluent', createImportingFiles('b'), createImportingFiles('c'))).toEqual([]);
});

test('a registry-only rule applies only where it is enforced', async () => {
  const versions = [createProto3Message('message N {}'), createProto3Message('')];
  const [{ breaks }] = await compareVersions(versions, { registry: CHECKS.confluent });
  expect(breaks.map(({ onlyIfRejected }) => onlyIfRejected)).toEqual([true]);
  expect(await listVerdicts(...versions)).toEqual([]);
});
