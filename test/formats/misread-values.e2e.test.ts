import { describe, expect, test } from 'vitest';
import { createRepository } from '../support/repository.js';
import { buildField, buildInlineRecord, buildRecordText, checkRepository } from '../support/schemas.js';

/** Commits all of `revisions` but the last, which is the change, and returns "severity rule" for each finding. */
async function checkRevisions(revisions, ...args) {
  const repository = createRepository(...revisions.slice(0, -1));
  repository.write(revisions.at(-1));
  const { findings } = await checkRepository(repository, ...args);
  return findings.map(({ severity, rule }) => `${severity} ${rule}`).sort();
}

describe('Protobuf', () => {
  const TYPES = 'enum E { A = 0; B = 1; C = 2; } message Wide { int64 n = 1; } message Narrow { int32 n = 1; }';
  const toFiles = (body) => ({ 'a.proto': `syntax = "proto3"; message M { ${body} } ${TYPES}` });
  const RENAMED = 'warning json-name-changed';

  test.each([
    [['int64 a = 1;', 'int32 a = 1;'], ['error field-type-narrowed']],
    [['int32 a = 1;', 'uint64 a = 1;'], ['error field-type-narrowed']],
    [['bytes a = 1;', 'string a = 1;'], ['error field-type-narrowed']],
    [['map<string, int64> a = 1;', 'map<string, int32> a = 1;'], ['error field-type-narrowed']],
    [['int64 a = 1;', 'E a = 1;'], ['error field-type-replaced']],
    [['E a = 1;', 'bool a = 1;'], ['error field-type-replaced']],
    [['Wide a = 1;', 'Narrow a = 1;'], ['error field-type-changed']],
    [['int32 a = 1;', 'int64 a = 1;'], ['warning field-type-narrowed']],
    [['string a = 1;', 'bytes a = 1;'], ['warning field-type-narrowed']],
    [['int32 a = 1;', 'E a = 1;'], ['warning field-type-replaced']],
    [['int64 a = 1;', 'int32 a = 1;', 'int32 a = 1; bool b = 2;'], []],
    [['int64 discount = 1;', 'bool cancelled = 1;'], ['error number-reused']],
    [['bool cancelled = 1;', 'int64 discount = 1;'], ['error number-reused']],
    [['bool a = 1;', 'bool a = 1; bool c = 2;', 'int64 b = 1; bool c = 2;'], ['error number-reused']],
    [['int64 a = 1;', 'bool b = 1;', 'bool b = 1; bool c = 2;'], []],
    [['int32 a = 1;', 'int64 a = 1;', 'int64 b = 1;'], [RENAMED]],
    [['int32 a = 1;', 'int32 b = 1;', 'int64 b = 1;'], ['warning field-type-narrowed']],
    [['int32 userId = 1;', 'int64 user_id = 1;'], ['warning field-type-narrowed']],
    [
      ['int64 ttl_ms = 1;', 'int64 ttl_s = 1;'],
      ['warning field-unit-changed', RENAMED],
    ],
    [['int64 sizeKb = 1;', 'int64 sizeBytes = 1 [json_name = "sizeKb"];'], ['warning field-unit-changed']],
    [['int64 ttl_ms = 1;', 'int64 ttl_millis = 1;'], [RENAMED]],
    [['int64 ttl = 1;', 'int64 ttl_ms = 1;'], [RENAMED]],
  ])('%j gives %j', async (bodies, expected) => {
    expect(await checkRevisions(bodies.map(toFiles))).toEqual(expected);
  });

  test('a field that is renamed together with its message keeps its type', async () => {
    const toRenamedFiles = (type, name) => ({
      'a.proto': `syntax = "proto3"; message M { message ${type} { int32 n = 1; } ${type} ${name} = 1; }`,
    });
    const revisions = [toRenamedFiles('Customer', 'customer'), toRenamedFiles('Client', 'client')];
    expect(await checkRevisions(revisions)).toEqual([RENAMED, 'warning message-renamed']);
  });

  test('a narrowing passes where the mode does not check backward', async () => {
    expect(await checkRevisions(['int64 a = 1;', 'int32 a = 1;'].map(toFiles), '--mode', 'FORWARD')).toEqual([]);
  });
});

describe('a new Avro namespace', () => {
  const toEnum = (namespace) => ({ type: 'enum', name: 'Level', namespace, symbols: ['A'] });

  test.each([
    ['a top-level record', 'error', (namespace) => ({ 'User.avsc': buildRecordText(`${namespace}.User`) })],
    [
      'a top-level record with an alias',
      'error',
      (namespace) => ({
        'User.avsc': { ...buildInlineRecord(`${namespace}.User`), aliases: namespace === 'b' ? ['a.User'] : [] },
      }),
    ],
    [
      'an IDL file whose first type is an enum',
      'error',
      (namespace) => ({ 'a.avdl': `@namespace("${namespace}") protocol P { enum E { A } record User { E e; } }` }),
    ],
    [
      'a nested record',
      'warning',
      (namespace) => ({
        'User.avsc': buildRecordText('acme.User', buildField('home', buildInlineRecord(`${namespace}.Address`))),
      }),
    ],
    ['a top-level enum', 'warning', (namespace) => ({ 'Level.avsc': toEnum(namespace) })],
  ])('of %s has the severity %s', async (_, severity, toFiles) => {
    expect(await checkRevisions(['a', 'b'].map(toFiles))).toEqual([`${severity} namespace-changed`]);
  });

  const toUserFiles = (addressType) => ({ 'User.avsc': buildRecordText('acme.User', buildField('home', addressType)) });
  const toAddressFiles = (namespace) => ({
    [`${namespace}/Address.avsc`]: buildRecordText(`${namespace}.Address`, buildField('city')),
  });

  test('of an embedded record whose file moves too is one error', async () => {
    const base = { ...toUserFiles('a.Address'), ...toAddressFiles('a') };
    const change = { ...toUserFiles('b.Address'), ...toAddressFiles('b'), 'a/Address.avsc': null };
    expect(await checkRevisions([base, change])).toEqual(['error namespace-changed']);
  });

  test('is a warning if a field is pointed at another existing record', async () => {
    const base = { ...toUserFiles('a.Address'), ...toAddressFiles('a'), ...toAddressFiles('b') };
    expect(await checkRevisions([base, toUserFiles('b.Address')])).toEqual([
      'notice shared-value-type',
      'warning namespace-changed',
    ]);
  });
});
