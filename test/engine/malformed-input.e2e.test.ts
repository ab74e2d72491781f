import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { listFindings, runBundle, runCli } from '../support/bundle.js';
import { ENCODINGS } from '../support/encodings.js';
import { createRepository, createTemporaryDirectory, writeFiles } from '../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepositoryWithCli,
  ID,
} from '../support/schemas.js';

/** For each extension, a schema with an accent, and the same with a break. */
const PAIRS = {
  avsc: [buildField('prénom'), buildField('prénom', 'int')].map((entry) => buildRecordText('acme.User', ID, entry)),
  avdl: ['string', 'int'].map((type) => `// Café\nprotocol P {\n  record User {\n    ${type} prénom;\n  }\n}\n`),
  proto: ['string', 'int32'].map((type) => `// Café\nsyntax = "proto3";\nmessage User {\n  ${type} name = 1;\n}\n`),
  'schema.json': ['string', 'integer'].map(
    (type) => `{\n  "title": "User",\n  "properties": {\n    "prénom": { "type": "${type}" }\n  }\n}\n`,
  ),
  'schema.yaml': ['string', 'integer'].map((type) => `title: User\nproperties:\n  prénom:\n    type: ${type}\n`),
};

const ENCODING_VARIANTS = {
  ...ENCODINGS,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  tabs: (text) => text.replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2)),
};

const CONFIG = '# Café\nrules:\n  field-type-changed: Warning\nmode: full-transitive\n';

async function getFindingsForVariant(dress, pathOf = (extension) => `${extension}/User.${extension}`) {
  const createRevision = (index) =>
    Object.fromEntries(Object.entries(PAIRS).map(([extension, texts]) => [pathOf(extension), dress(texts[index])]));
  const repository = createRepository({ ...createRevision(0), 'schema-gate.yml': dress(CONFIG) });
  repository.write(createRevision(1));
  return (await checkRepositoryWithCli(repository)).findings
    .map(({ rule, severity, line, path }) => `${rule} ${severity} ${line} ${path.split('.').at(-1)}`)
    .sort();
}

describe('file encodings and line endings', () => {
  const CLEAN = [4, 4, 4, 6]
    .map((line) => `field-type-changed warning ${line} prénom`)
    .concat('field-type-changed warning 4 name')
    .sort();

  it.each([['nothing odd', (text) => text], ...Object.entries(ENCODING_VARIANTS)])('with %s', async (_, dress) => {
    expect(await getFindingsForVariant(dress)).toEqual(CLEAN);
  });

  it('with upper-case extensions, under paths with spaces and accents', async () => {
    expect(
      await getFindingsForVariant(
        (text) => text,
        (extension) => `mes schémas [${extension}]/-User.${extension.toUpperCase()}`,
      ),
    ).toEqual(CLEAN);
  });

  it('detects no change in a file that was only re-encoded', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write({ 'User.avsc': ENCODINGS['UTF-16LE'](ENCODING_VARIANTS.CRLF(buildUserFiles()['User.avsc'])) });
    expect(await checkRepositoryWithCli(repository)).toMatchObject({ subjects: [], findings: [] });
  });
});

describe('corrupt files', () => {
  const CORRUPTIONS = [
    ['conflict markers', (text) => `<<<<<<< HEAD\n${text}=======\n${text}>>>>>>> main\n`],
    ['empty', () => ''],
    ['Git LFS pointer', () => 'version https://git-lfs.github.com/spec/v1\noid sha256:0123\nsize 12\n'],
  ];

  it.each(CORRUPTIONS)('names the cause in every format: %s', async (cause, damage) => {
    const createRevision = (change) =>
      Object.fromEntries(
        Object.entries(PAIRS).map(([extension, [text]]) => [`${extension}/User.${extension}`, change(text)]),
      );
    const repository = createRepository(createRevision((text) => text));
    repository.write(createRevision(damage));
    expect((await checkRepositoryWithCli(repository)).findings).toMatchObject(
      Object.keys(PAIRS).map(() => ({ rule: 'schema-invalid', message: expect.stringContaining(cause) })),
    );
  });

  it.each([
    ['trailing comma', (text) => text.replace(/\}\n(\s+[\]}])/, '},\n$1')],
    ['Duplicate key', (text) => text.replace('{\n', '{\n  "doc": "a", "doc": "b",\n')],
  ])('names the cause in JSON: %s', async (cause, damage) => {
    const createRevision = (change) => ({
      'User.avsc': change(PAIRS.avsc[0]),
      'u.schema.json': change(PAIRS['schema.json'][0]),
    });
    const repository = createRepository(createRevision((text) => text));
    repository.write(createRevision(damage));
    const finding = { rule: 'schema-invalid', message: expect.stringContaining(cause) };
    expect((await checkRepositoryWithCli(repository)).findings).toMatchObject([finding, finding]);
  });

  it.each([
    ['conflict markers', '<<<<<<< HEAD\nmode: FULL\n=======\nmode: NONE\n>>>>>>> main\n'],
    ['Git LFS pointer', CORRUPTIONS[2][1]()],
    ['Duplicate key "mode"', 'mode: FULL\nmode: NONE\n'],
  ])('names the cause in the config: %s', async (cause, text) => {
    expect(await runCli(createRepository({ 'schema-gate.yml': text }).dir, ['check'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
  });
});

describe('limits, under a 512 MB heap', () => {
  async function runWithSmallHeap(repository, ...args) {
    const { stdout, stderr } = await runBundle('cli.js', {
      cwd: repository.dir,
      args: [...args, '--format', 'json'],
      nodeArgs: ['--max-old-space-size=512'],
    });
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  }

  it('rejects an oversized file, at head or in history, and names it', async () => {
    const huge = {
      'User.avsc': buildUserFiles(buildField('x', 'string', { doc: 'x'.repeat(17 * 2 ** 20) }))['User.avsc'],
    };
    const repository = createRepository(buildUserFiles());
    repository.write(huge);
    expect((await runWithSmallHeap(repository, 'check')).findings).toMatchObject([
      { rule: 'schema-invalid', file: 'User.avsc', message: expect.stringContaining('16 MiB') },
    ]);
    repository.commit();
    repository.write(buildUserFiles());
    expect(listFindings(await runWithSmallHeap(repository, 'check'))).toEqual(['old-version-skipped User.avsc']);
  });

  it('rejects excessive nesting, and names the file', async () => {
    const createNestedText = (open, close) => open.repeat(50_000) + close.repeat(50_000);
    const files = {
      'a.avsc': createNestedText('[', ']'),
      'b.avdl': `protocol P { record R { ${createNestedText('array<', '>')} f; } }`,
      'c.proto': `syntax = "proto3"; ${createNestedText('message M {', '}')}`,
      'd.schema.json': `${'{"not":'.repeat(50_000)}{}${'}'.repeat(50_000)}`,
      'e.schema.yaml': `a: ${createNestedText('[', ']')}`,
    };
    const repository = createRepository({});
    repository.write(files);
    expect((await runWithSmallHeap(repository, 'check')).findings).toMatchObject(
      Object.keys(files).map((file) => ({ file, message: expect.stringContaining('500') })),
    );
  });

  it('handles a type used twice at each of 40 levels', async () => {
    const levels = Object.fromEntries(
      Array.from({ length: 40 }, (_, level) => [
        `L${level}.avsc`,
        buildRecordText(`p${level}.L`, buildField('a', `p${level + 1}.L`), buildField('b', `p${level + 1}.L`)),
      ]),
    );
    const repository = createRepository({ ...levels, 'L40.avsc': buildRecordText('p40.L', buildField('x')) });
    repository.write({ 'L40.avsc': buildRecordText('p40.L', buildField('x'), buildField('y')) });
    const errors = (await runWithSmallHeap(repository, 'check', '--all')).findings.filter(
      ({ category }) => category === 'compatibility',
    );
    expect(errors).toMatchObject([{ path: 'p40.L.y', example: { json: '{"x":""}' } }]);
    expect(errors[0].affects).toHaveLength(40);
    expect((await runWithSmallHeap(repository, 'graph')).products).toHaveLength(41);
  });

  it('accepts __proto__ and constructor as names', async () => {
    const createFiles = (...fields) => ({
      '__proto__/constructor.avsc': buildRecordText('__proto__', buildField('constructor'), ...fields),
      'T.avsc': buildRecordText('constructor', buildField('toString', '__proto__')),
    });
    const repository = createRepository({
      ...createFiles(),
      'schema-gate.yml': 'products: { constructor: { paths: ["**"] } }',
    });
    repository.write(createFiles(buildField('__proto__')));
    expect((await runWithSmallHeap(repository, 'check')).findings).toMatchObject([
      { path: '__proto__.__proto__', affects: ['constructor'] },
    ]);
  });
});

describe('staying inside the repository', () => {
  const createExternalDirectory = () =>
    writeFiles(createTemporaryDirectory(), {
      'Secret.avsc': buildRecordText('acme.Secret', ID),
      'secret.proto': 'syntax = "proto3"; message Secret {}',
      'secret.json': '{}',
    });

  it('does not follow a symlink to a file, and reports it', async () => {
    const repository = createRepository(buildUserFiles());
    symlinkSync(join(createExternalDirectory(), 'Secret.avsc'), join(repository.dir, 'Secret.avsc'));
    repository.write(buildUserFiles(buildOptionalField('secret', 'Secret')));
    expect(listFindings(await checkRepositoryWithCli(repository))).toEqual([
      'link-not-followed Secret.avsc',
      'schema-invalid acme.User.secret',
    ]);
  });

  it('does not follow a directory that has become a symlink', async () => {
    const repository = createRepository({ 'types/Secret.avsc': buildRecordText('acme.Secret', ID) });
    rmSync(join(repository.dir, 'types'), { recursive: true });
    symlinkSync(createExternalDirectory(), join(repository.dir, 'types'));
    expect(listFindings(await checkRepositoryWithCli(repository))).toEqual(['subject-removed acme.Secret']);
  });

  it('does not follow imports out of it', async () => {
    const repository = createRepository({});
    const far = `../${createExternalDirectory().split('/').at(-1)}`;
    mkdirSync(join(repository.dir, 'sub'));
    symlinkSync(join(repository.dir, far), join(repository.dir, 'sub/link'));
    const createImportingFiles = (directory, prefix) => ({
      [`${prefix}.avdl`]: `protocol P { import schema "${directory}/Secret.avsc"; record R { acme.Secret s; } }`,
      [`${prefix}.proto`]: `syntax = "proto3"; package ${prefix}; import "${directory}/secret.proto"; message M { Secret s = 1; }`,
      [`${prefix}.schema.json`]: `{ "properties": { "s": { "$ref": "${directory}/secret.json" } } }`,
    });
    const files = { ...createImportingFiles(far, 'a'), ...createImportingFiles('sub/link', 'b') };
    repository.write(files);
    const invalid = (await checkRepositoryWithCli(repository)).findings.filter(({ rule }) => rule === 'schema-invalid');
    expect(new Set(invalid.map(({ file }) => file))).toEqual(new Set(Object.keys(files)));
  });
});
