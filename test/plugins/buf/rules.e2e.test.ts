import { describe, expect, it } from 'vitest';
import { createRepository } from '../../support/repository.js';
import { checkRepository } from '../../support/schemas.js';

/** "severity rule" for each finding of the last set of files, on top of the others. */
async function getOutcome(...versions) {
  const repository = createRepository(...versions.slice(0, -1));
  repository.write(versions.at(-1));
  return (await checkRepository(repository)).findings.map(({ severity, rule }) => `${severity} ${rule}`).sort();
}

const createBufConfig = (breaking) => ({ 'buf.yaml': `version: v1\nbreaking: ${breaking}\n` });
const createParcelFiles = (body) => ({
  'post/parcel.proto': `syntax = "proto3";\npackage post;\nmessage Parcel { ${body} }\n`,
});
const BEFORE = createParcelFiles('int32 weight = 1;');
const RENAMED = createParcelFiles('int32 grams = 1;');
const FAILS = ['error json-name-changed'];
const WARNS = ['warning json-name-changed'];

describe('a rename under buf.yaml', () => {
  it.each([
    ['{ use: [WIRE_JSON] }', FAILS],
    ['{ use: [PACKAGE] }', FAILS],
    ['{ use: [FILE] }', FAILS],
    ['{ use: [WIRE, FIELD_SAME_JSON_NAME] }', FAILS],
    ['{ use: [WIRE] }', WARNS],
    ['{}', WARNS],
    ['{ use: [FILE], except: [FIELD_SAME_NAME, FIELD_SAME_JSON_NAME] }', WARNS],
    ['{ use: [FILE], except: [FIELD_SAME_NAME] }', FAILS],
    ['{ use: [FILE], ignore_only: { WIRE_JSON: [post] } }', WARNS],
    ['{ use: [FILE], ignore_only: { WIRE_JSON: [bank] } }', FAILS],
  ])('with %s gives %s', async (breaking, findings) => {
    expect(await getOutcome({ ...createBufConfig(breaking), ...BEFORE }, RENAMED)).toEqual(findings);
  });

  it.each([
    ['deletes buf.yaml', { 'buf.yaml': null }],
    ['moves to WIRE', createBufConfig('{ use: [WIRE] }')],
    ['ignores the file', createBufConfig('{ use: [WIRE_JSON], ignore_only: { WIRE_JSON: [post] } }')],
  ])('fails when the same change %s', async (_, change) => {
    expect(
      await getOutcome({ ...createBufConfig('{ use: [WIRE_JSON] }'), ...BEFORE }, { ...RENAMED, ...change }),
    ).toEqual(FAILS);
  });

  it('does not fail later changes', async () => {
    const base = { ...createBufConfig('{ use: [FILE] }'), ...BEFORE };
    expect(await getOutcome(base, RENAMED, createParcelFiles('int32 grams = 1; string to = 2;'))).toEqual([]);
  });
});

describe('a wire-compatible change', () => {
  const BROKEN = ['error buf-rule-broken'];

  it.each([
    ['reserved 1; reserved "weight";', [], BROKEN],
    ['reserved 1;', BROKEN, BROKEN],
    ['', ['error removed-without-reserved'], ['error removed-without-reserved']],
    ['optional int32 weight = 1;', [], BROKEN],
    ['int32 grams = 1 [json_name = "weight"];', BROKEN, BROKEN],
    ['uint32 weight = 1;', ['error field-type-narrowed'], ['error field-type-narrowed']],
    ['int64 weight = 1;', ['error field-type-narrowed'], ['error field-type-narrowed']],
    ['string weight = 1;', ['error field-type-changed'], ['error field-type-changed']],
    ['int32 weight = 2;', ['error number-changed'], ['error number-changed']],
    ['int32 weight = 1; string to = 2;', [], []],
  ])('to %j gives %j under WIRE_JSON and %j under FILE', async (body, underJson, underFile) => {
    expect(
      await getOutcome({ ...createBufConfig('{ use: [WIRE_JSON] }'), ...BEFORE }, createParcelFiles(body)),
    ).toEqual(underJson);
    expect(await getOutcome({ ...createBufConfig('{ use: [FILE] }'), ...BEFORE }, createParcelFiles(body))).toEqual(
      underFile,
    );
  });
});

describe('deleting a copy of a dependency', () => {
  const user = {
    'post/parcel.proto': 'syntax = "proto3"; package post; import "rules/rules.proto"; message Parcel {}',
  };
  const copy = { 'rules/rules.proto': 'syntax = "proto3"; package rules; message Rule { string text = 1; }' };
  const createDepsConfig = (names) => ({ 'buf.yaml': `version: v1\ndeps: [${names}]\n` });
  const deleted = { 'rules/rules.proto': null };

  it('passes when the module starts to fetch it', async () => {
    expect(await getOutcome({ ...user, ...copy }, { ...deleted, ...createDepsConfig('buf.build/acme/rules') })).toEqual(
      [],
    );
  });

  it('fails when the dependencies stay as they were', async () => {
    expect(await getOutcome({ ...user, ...copy, ...createDepsConfig('buf.build/acme/other') }, deleted)).toEqual([
      'error subject-removed',
    ]);
  });

  it("passes for Google's common types", async () => {
    const status = { 'google/rpc/status.proto': 'syntax = "proto3"; package google.rpc; message Status {}' };
    expect(await getOutcome({ ...BEFORE, ...status }, { 'google/rpc/status.proto': null })).toEqual([]);
  });
});
