import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { listFindings, ROOT, runCli } from '../../support/bundle.js';
import { createProject } from '../../support/github-runner.js';
import { createRepository } from '../../support/repository.js';
import { buildField, buildRecordText, buildUserFiles, checkRepository, ID, listErrors } from '../../support/schemas.js';
import { fillInReason } from '../../support/waivers.js';

const createWaiverConfig = (...entries) => ({
  'schema-gate.yml': `waivers:\n${entries.map((entry) => `  ${fillInReason(entry)}\n`).join('')}`,
});
const createNumberedNames = (prefix, count) => Array.from({ length: count }, (_, index) => `${prefix}${index}`);
const createRoleField = (...symbols) => buildField('role', { type: 'enum', name: 'acme.Role', symbols });
const createRoleFiles = (...symbols) => buildUserFiles(createRoleField(...symbols));
const createProtoFiles = (body) => ({ 'van.proto': `syntax = "proto3";\npackage shop;\n${body}\n` });
const createVanFiles = (...names) =>
  createProtoFiles(`message Van {\n${names.map((name, at) => `string ${name} = ${at + 1};\n`).join('')}}`);
const createDepotFiles = (rest) => ({
  'depot.schema.json': { $schema: 'http://json-schema.org/draft-07/schema#', type: 'object', ...rest },
});
const createStringProperties = (...names) => Object.fromEntries(names.map((name) => [name, { type: 'string' }]));
const createClosedFiles = (...names) =>
  createDepotFiles({ properties: createStringProperties(...names), additionalProperties: false });
const createParentFiles = (...symbols) =>
  Object.fromEntries(
    ['A', 'B', 'C'].map((name) => [`${name}.avsc`, buildRecordText(`acme.${name}`, createRoleField(...symbols))]),
  );

const locations = {
  'Town.avsc': buildRecordText('acme.Town', buildField('name'), buildField('zip')),
  'Point.avsc': buildRecordText('acme.Point', buildField('x', 'int')),
};
const createTopicFiles = (value) => ({
  'schema-gate.yml': `products:\n  maps:\n    topics:\n      places: { value: ${value} }\n`,
});

function createChangedRepository(before, after) {
  const repository = createRepository(before);
  repository.write(after);
  return repository;
}

async function getTextReport(repository) {
  const { stdout, code } = await runCli(repository.dir, ['check']);
  return {
    code,
    prose: stdout.replace(/\s+/g, ' '),
    errors: stdout.match(/^\S.* {2}error {2}/gm)?.length ?? 0,
    waivers: [...stdout.matchAll(/Waiver: +(.*)/g)].map(([, waiver]) => waiver),
  };
}

describe('one edit', () => {
  it.each([
    [
      'Avro: new symbols',
      createRoleFiles('A'),
      createRoleFiles('A', ...createNumberedNames('S', 25)),
      25,
      '"Role" gains 25 symbols',
    ],
    [
      'Avro: respelt symbols',
      createRoleFiles('on', 'off'),
      createRoleFiles('ON', 'OFF'),
      4,
      '"Role" loses 2 symbols ("off", "on")',
    ],
    [
      'Avro: removed fields',
      buildUserFiles(buildField('fax'), buildField('pager')),
      buildUserFiles(),
      2,
      'loses 2 fields',
    ],
    [
      'Avro: a renamed field',
      buildUserFiles(buildField('mail')),
      buildUserFiles(buildField('email')),
      2,
      'this version. New field "email" has no default',
    ],
    [
      'Avro: another record in the file',
      buildUserFiles(buildField('fax')),
      { 'User.avsc': buildRecordText('acme.Visit', buildField('at', 'int'), buildField('gate', 'boolean')) },
      5,
      'was renamed to "Visit"',
    ],
    [
      'Avro: a topic pointed at another type',
      { ...locations, ...createTopicFiles('acme.Town') },
      createTopicFiles('acme.Point'),
      4,
      'changes from "acme.Town" to "acme.Point". "Point" loses 2 fields',
    ],
    [
      'JSON Schema: a renamed property',
      createDepotFiles({ properties: createStringProperties('mail'), required: ['mail'] }),
      createDepotFiles({ properties: createStringProperties('email'), required: ['email'] }),
      2,
      'New property "email" is required',
    ],
    [
      'Avro: an enum with three copies',
      createParentFiles('A'),
      createParentFiles('A', 'B', 'C'),
      6,
      'The same at B.avsc:5, C.avsc:5.',
    ],
    [
      'Avro: a deleted directory',
      { 'old/A.avsc': buildRecordText('acme.A', ID), 'old/B.avsc': buildRecordText('acme.B', ID) },
      { 'old/A.avsc': null, 'old/B.avsc': null },
      2,
      'The same goes for "acme.B".',
    ],
    [
      'Protobuf: a field put first',
      createVanFiles('a', 'b', 'c'),
      createVanFiles('z', 'a', 'b', 'c'),
      3,
      'from 3 to 4 (line 7)',
    ],
    [
      'JSON Schema: new values',
      createDepotFiles({ properties: { zone: { enum: ['a'] } } }),
      createDepotFiles({ properties: { zone: { enum: ['a', 'b', 'c', 'd'] } } }),
      3,
      '("b", "c", "d")',
    ],
    [
      'JSON Schema: a longer required list',
      createDepotFiles({ properties: createStringProperties('a', 'b') }),
      createDepotFiles({ properties: createStringProperties('a', 'b'), required: ['a', 'b'] }),
      2,
      'now requires 2 more properties ("a", "b")',
    ],
    [
      'JSON Schema: additions to a closed object',
      createClosedFiles('a'),
      createClosedFiles('a', 'b', 'c'),
      2,
      'gains 2 properties',
    ],
  ])('is shown once, and one waiver accepts it (%s)', async (_, before, after, findings, words) => {
    const repository = createChangedRepository(before, after);
    expect((await checkRepository(repository)).findings).toHaveLength(findings);
    const { errors, waivers, prose } = await getTextReport(repository);
    expect([errors, waivers.length]).toEqual([1, 1]);
    expect(prose).toContain(words);
    expect(prose).toContain('Failed: 1 error.');
    const config = after['schema-gate.yml'] ?? '';
    repository.write({ 'schema-gate.yml': config + createWaiverConfig(...waivers)['schema-gate.yml'] });
    expect((await getTextReport(repository)).prose).toContain('Passed: 1 warning, 1 waived.');
  });

  it('is shown once when a field references a same-name type with several differences', async () => {
    const versions = {
      'v1/Place.avsc': buildRecordText('acme.v1.Place', buildField('name'), buildField('size', 'int')),
      'v2/Place.avsc': buildRecordText('acme.v2.Place', buildField('size', 'boolean'), buildField('x', 'int')),
    };
    const repository = createChangedRepository(
      { ...versions, ...buildUserFiles(buildField('at', 'acme.v1.Place')) },
      buildUserFiles(buildField('at', 'acme.v2.Place')),
    );
    expect(listErrors(await checkRepository(repository))).toHaveLength(3);
    const { errors, waivers } = await getTextReport(repository);
    expect([errors, waivers.length]).toEqual([1, 1]);
    repository.write(createWaiverConfig(...waivers));
    expect((await checkRepository(repository)).ok).toBe(true);
  });

  it('is not merged with other edits of its type, or with the same edit of another type', async () => {
    const createMoodField = (...symbols) => buildField('mood', { type: 'enum', name: 'Mood', symbols });
    const repository = createChangedRepository(
      buildUserFiles(createRoleField('A'), createMoodField('A'), buildField('age', 'int')),
      buildUserFiles(
        createRoleField('A', 'B', 'C'),
        createMoodField('A', 'B', 'C'),
        buildField('age', 'boolean'),
        buildField('x'),
        buildField('y'),
      ),
    );
    const { errors, waivers } = await getTextReport(repository);
    expect([errors, new Set(waivers).size]).toEqual([5, 5]);
  });

  it('is one annotation and one error in the comment and the summary, and all its findings in the outputs', async () => {
    const pull = (await createProject([createRoleFiles('A')])).open(
      createRoleFiles('A', ...createNumberedNames('S', 25)),
    );
    const { annotations, summary, outputs } = await pull.run();
    expect(annotations).toMatchObject([{ name: 'error', message: expect.stringContaining('"S24"') }]);
    for (const markdown of [summary, pull.comments[0].body]) {
      expect(markdown).toContain('schema-gate: 1 error\n');
      expect(markdown.match(/fingerprint: /g)).toHaveLength(1);
      expect(markdown).toMatch(/\/blob\/\w+\/User\.avsc#L6/);
    }
    expect(outputs.errors).toBe('25');
  });
});

describe('the waiver for a whole edit', () => {
  it.each([
    ['one more symbol', ['B', 'C', 'D']],
    ['as many other symbols', ['B', 'D']],
    ['one of its symbols alone', ['B']],
  ])('does not cover %s', async (_, symbols) => {
    const repository = createChangedRepository(createRoleFiles('A'), createRoleFiles('A', 'B', 'C'));
    repository.write({
      ...createWaiverConfig(...(await getTextReport(repository)).waivers),
      ...createRoleFiles('A', ...symbols),
    });
    const { findings } = await checkRepository(repository);
    expect(findings.filter(({ severity, waived }) => severity === 'error' && !waived)).toHaveLength(symbols.length);
  });

  it('survives a new order and moved lines, and does not cover the next change', async () => {
    const repository = createChangedRepository(createRoleFiles('A'), createRoleFiles('A', 'B', 'C'));
    const createMovedFiles = (...symbols) =>
      buildUserFiles(buildField('note', 'string', { default: '' }), createRoleField(...symbols));
    repository.write({
      ...createWaiverConfig(...(await getTextReport(repository)).waivers),
      ...createMovedFiles('A', 'C', 'B'),
    });
    expect((await checkRepository(repository)).ok).toBe(true);
    repository.commit();
    repository.write(createMovedFiles('A', 'C', 'B', 'D', 'E'));
    const report = await checkRepository(repository);
    expect(report.ok).toBe(false);
    expect(listFindings(report)).toEqual([
      'enum-symbol-added acme.Role.D',
      'enum-symbol-added acme.Role.E',
      'waiver-unused acme.Role',
    ]);
  });

  it('needs its fingerprint: the rule and the path of the enum cover no symbol', async () => {
    const config = createWaiverConfig('- { rule: enum-symbol-added, path: acme.Role, reason: Agreed }');
    const repository = createChangedRepository({ ...createRoleFiles('A'), ...config }, createRoleFiles('A', 'B', 'C'));
    expect((await checkRepository(repository)).findings.filter(({ waived }) => waived)).toEqual([]);
  });
});

describe('what the last release wrote', () => {
  const released = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/released-waivers.json'), 'utf8'));

  it('is still what each finding has', async () => {
    const { findings } = await checkRepository(createChangedRepository(released.before, released.after));
    expect(findings).toMatchObject(released.findings);
  });

  it.each(released.findings)('waives $rule at $path, and no other finding of that edit', async (stored) => {
    const repository = createChangedRepository(
      { ...released.before, ...createWaiverConfig(stored.waiver) },
      released.after,
    );
    const { findings } = await checkRepository(repository);
    expect(findings).toHaveLength(released.findings.length);
    expect(findings.filter(({ waived }) => waived)).toMatchObject([{ fingerprint: stored.fingerprint }]);
  });

  it('leaves the rest of an edit to be shown, with a waiver that accepts it', async () => {
    const stored = released.findings.filter(({ path }) => path !== 'shop.Parcel.grams' && !path.endsWith('.L'));
    const waivers = stored.map(({ waiver }) => waiver);
    const repository = createChangedRepository(
      { ...released.before, ...createWaiverConfig(...waivers) },
      released.after,
    );
    const text = await getTextReport(repository);
    expect([text.code, text.errors]).toEqual([1, 2]);
    repository.write(createWaiverConfig(...waivers, ...text.waivers));
    expect((await getTextReport(repository)).code).toBe(0);
  });
});

describe('an edit of a union of tagged objects', () => {
  const createKindUrl = (name) => `https://schemas.example/a/rather/long/path/that/every/kind/of/event/shares/${name}`;
  const createUnionFiles = (...names) => ({
    'Event.schema.json': {
      oneOf: names.map((name) => ({
        type: 'object',
        properties: { kind: { const: createKindUrl(name) } },
        required: ['kind'],
      })),
    },
  });

  it('names the alternative in full', async () => {
    const { findings } = await checkRepository(
      createChangedRepository(createUnionFiles('paid'), createUnionFiles('paid', 'sent')),
    );
    expect(findings.map(({ message }) => message)).toEqual([expect.stringContaining(`"${createKindUrl('sent')}"`)]);
  });
});
