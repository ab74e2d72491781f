import { expect, test } from 'vitest';
import { runWithHistory } from '../support/histories/index.js';
import { check } from '../support/histories/library.js';
import { generateProtobufHistory } from '../support/protobuf-history.js';
import { scaleRunCount } from '../support/run-count.js';

/** With this in each file, the history exceeds the size up to which every revision stays in memory. */
const PADDING = `\n/* ${'padding '.repeat(20_000)} */\n`;

const addPadding = (files) => Object.fromEntries(Object.entries(files).map(([path, text]) => [path, text + PADDING]));

/** Omits what depends on commit ids or, as fixes do, on the size of the files. */
async function checkAll(revisions) {
  const { subjects, findings } = await runWithHistory(revisions, (options) => check({ ...options, all: true }));
  return {
    subjects,
    findings: findings.map(({ fingerprint, against, affects, example }) => [
      fingerprint,
      against?.length,
      affects,
      example,
    ]),
  };
}

test.each(Array.from({ length: scaleRunCount(3) }, (_, seed) => seed))(
  'a history that is too large to retain gives the same findings (seed %i)',
  async (seed) => {
    const revisions = generateProtobufHistory(seed);
    const expected = await checkAll(revisions);
    expect(expected.findings).not.toEqual([]);
    expect(await checkAll(revisions.map(addPadding))).toEqual(expected);
  },
);

test('each of several types that a file adds again is compared with its deleted version', async () => {
  const names = ['First', 'Second', 'Third'];
  const createFiles = (type, ...declared) => ({
    'a.proto': ['syntax = "proto3";', ...declared.map((name) => `message ${name} { ${type} id = 1; }`)].join('\n'),
  });
  const revisions = [
    ...[3, 2, 1, 0].map((count) => createFiles('string', ...names.slice(0, count))),
    createFiles('bool', 'Other'),
    createFiles('bool', 'Other', ...names, 'Unused'),
  ];
  const { findings } = await runWithHistory(revisions, check);
  expect(findings.map(({ rule, path, against }) => `${rule} ${path} ${against?.length}`)).toEqual(
    names.map((name) => `field-type-changed ${name}.id 1`),
  );
});

test('`--all` verifies a fix whose file has a finding in another subject', async () => {
  const createFiles = (fields) => ({
    'a.proto': `syntax = "proto3";\nmessage A { ${fields} }\nmessage B { ${fields} }`,
  });
  const revisions = ['string id = 1;', '', 'bool flag = 3;'].map(createFiles);
  const { findings } = await runWithHistory(revisions, (options) => check({ ...options, all: true }));
  expect(findings.map(({ path, fix }) => [path, fix?.description])).toEqual([
    ['A.id', 'Reserve number 1'],
    ['B.id', 'Reserve number 1'],
  ]);
});
