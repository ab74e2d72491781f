import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DIST, listFindings, runCli } from '../../support/bundle.js';
import {
  BILLING,
  buildAuditReads,
  buildConfigFile,
  checkLastRevision,
  KNOWN,
  listFindingsWithSeverity,
} from '../../support/consumers.js';
import { createCliRunner } from '../../support/registries/cli.js';
import { startRegistry } from '../../support/registries/index.js';
import { CLEAN_ENV, createRepository, createTemporaryDirectory, writeFiles } from '../../support/repository.js';
import {
  buildField,
  buildInlineRecord,
  buildOptionalField,
  buildRecordText,
  checkRepository,
  ID,
  listErrors,
} from '../../support/schemas.js';

const createContractFiles = (...fields) => ({ 'schemas/User.avsc': buildRecordText('acme.User', ...fields) });
const createReaderFiles = (...fields) => ({ 'billing/User.avsc': buildRecordText('acme.User', ...fields) });
const findError = (report) => report.findings.find(({ severity }) => severity === 'error');
const [EMAIL, NICK] = [buildField('email'), buildOptionalField('nick')];

describe('Avro', () => {
  const createStatusField = (symbols, rest = {}) =>
    buildField('status', { type: 'enum', name: 'Status', symbols, ...rest });

  test('a reader with another name reads its alias', async () => {
    const customer = { type: 'record', name: 'billing.Customer', aliases: ['acme.User'], fields: [NICK] };
    const report = await checkLastRevision(
      { ...buildConfigFile(BILLING), ...createContractFiles(ID, NICK), 'billing/Customer.avsc': customer },
      createContractFiles(ID),
    );
    expect(listFindings(report)).toEqual(['consumer-loses-field acme.User.nick']);
  });

  test('a rename passes once the reader has the new name as an alias', async () => {
    const base = {
      ...buildConfigFile(BILLING),
      ...createContractFiles(ID, NICK),
      ...createReaderFiles({ ...NICK, aliases: ['handle'] }),
    };
    expect(
      listErrors(
        await checkLastRevision(base, createContractFiles(ID, { ...buildOptionalField('handle'), aliases: ['nick'] })),
      ),
    ).toEqual([]);
  });

  test('a new symbol breaks only the readers without a default', async () => {
    const base = { ...buildConfigFile(BILLING, KNOWN), ...createContractFiles(ID, createStatusField(['A'])) };
    const change = createContractFiles(ID, createStatusField(['A', 'B']));
    const strict = await checkLastRevision({ ...base, ...createReaderFiles(ID, createStatusField(['A'])) }, change);
    expect(strict.findings).toMatchObject([{ rule: 'enum-symbol-added', severity: 'error', consumers: [{ line: 6 }] }]);
    const tolerant = await checkLastRevision(
      { ...base, ...createReaderFiles(createStatusField(['A'], { default: 'A' })) },
      change,
    );
    expect(tolerant.findings).toMatchObject([{ rule: 'enum-symbol-added', severity: 'notice' }]);
  });

  test('another unit is a misreading', async () => {
    const createSchemaAt = (logicalType) => buildField('at', { type: 'long', logicalType });
    const base = {
      ...buildConfigFile(BILLING, 'mode: NONE'),
      ...createContractFiles(createSchemaAt('timestamp-millis')),
      ...createReaderFiles(createSchemaAt('timestamp-millis')),
    };
    expect(
      (await checkLastRevision(base, createContractFiles(createSchemaAt('timestamp-micros')))).findings,
    ).toMatchObject([
      { rule: 'consumer-broken', message: expect.stringContaining('would misread'), example: { direction: 'forward' } },
    ]);
  });

  test('an edit to a shared type affects the readers of the types that embed it', async () => {
    const createAddressFiles = (...fields) => ({ 'schemas/Address.avsc': buildRecordText('acme.Address', ...fields) });
    const base = {
      ...buildConfigFile(BILLING),
      ...createAddressFiles(buildField('city'), buildOptionalField('zip')),
      ...createContractFiles(buildField('home', 'Address')),
      ...createReaderFiles(buildField('home', buildInlineRecord('Address', buildOptionalField('zip')))),
    };
    expect((await checkLastRevision(base, createAddressFiles(buildField('city')))).findings).toMatchObject([
      { rule: 'consumer-loses-field', file: 'schemas/Address.avsc', path: 'acme.Address.zip' },
    ]);
  });

  test('a reader that takes a type from the contracts is deployed with its earlier version', async () => {
    const createAddressFiles = (...fields) => ({ 'schemas/Address.avsc': buildRecordText('acme.Address', ...fields) });
    const home = buildField('home', 'Address');
    const base = {
      ...buildConfigFile(BILLING),
      ...createAddressFiles(ID, NICK),
      ...createContractFiles(ID, home),
      ...createReaderFiles(home),
    };
    expect((await checkLastRevision(base, createAddressFiles(ID))).findings).toMatchObject([
      { rule: 'consumer-loses-field', path: 'acme.Address.nick', consumers: [{ file: 'billing/User.avsc' }] },
    ]);
  });

  test('a reader may read a type that its contract defines inline', async () => {
    const createHomeContract = (...fields) =>
      createContractFiles(buildField('home', buildInlineRecord('Address', ...fields)));
    const base = {
      ...buildConfigFile(BILLING),
      ...createHomeContract(ID, NICK),
      'billing/Address.avsc': buildRecordText('acme.Address', NICK),
    };
    expect(listFindings(await checkLastRevision(base, createHomeContract(ID)))).toEqual([
      'consumer-loses-field acme.Address.nick',
    ]);
  });

  test('consumersKnown does not cover a type that an unknown subject embeds', async () => {
    const base = {
      ...buildConfigFile(KNOWN),
      ...createContractFiles(ID, EMAIL),
      'Order.avsc': buildRecordText('shop.Order', buildField('buyer', 'acme.User')),
    };
    expect(listErrors(await checkLastRevision(base, createContractFiles(ID)))).toEqual([
      'field-removed-without-default acme.User.email',
    ]);
  });

  test('a new version file is checked against the readers of the one before it', async () => {
    const createVersion = (number, ...fields) => ({
      [`user/v${number}/User.avsc`]: buildRecordText('acme.User', ...fields),
    });
    for (const mode of ['FULL', 'NONE']) {
      const settings = buildConfigFile(BILLING, `mode: ${mode}`, 'versioned: ["{subject}/v{version}/*.avsc"]');
      const report = await checkLastRevision(
        { ...settings, ...createVersion(1, ID, NICK), ...createReaderFiles(NICK) },
        createVersion(2, ID),
      );
      expect(listFindings(report)).toEqual(['consumer-loses-field acme.User.nick']);
    }
  });

  test("a contract's reference does not resolve to a reader", async () => {
    const base = {
      ...buildConfigFile(BILLING),
      ...createReaderFiles(ID),
      'Order.avsc': buildRecordText('acme.Order', ID),
    };
    const report = await checkLastRevision(base, {
      'Order.avsc': buildRecordText('acme.Order', ID, buildOptionalField('buyer', 'User')),
    });
    expect(findError(report)).toMatchObject({ rule: 'schema-invalid', file: 'Order.avsc' });
  });

  test('a reader is not called a stale copy', async () => {
    const products = 'products: { users: { paths: [schemas] }, billing: { paths: [billing] } }';
    const files = {
      ...createContractFiles(ID),
      'billing/Invoice.avsc': buildRecordText(
        'billing.Invoice',
        buildField('user', buildInlineRecord('acme.User', ID)),
      ),
    };
    const listRulesForConfig = async (...settings) =>
      (
        await checkLastRevision({ ...buildConfigFile(...settings), ...files }, createContractFiles(ID, NICK))
      ).findings.map(({ rule }) => rule);
    expect(await listRulesForConfig(products)).toContain('stale-copy');
    expect(await listRulesForConfig(products, BILLING)).toEqual([]);
  });

  test('a changed reader that does not parse is an error', async () => {
    const report = await checkLastRevision(
      { ...buildConfigFile(BILLING), ...createContractFiles(ID), ...createReaderFiles(ID) },
      createReaderFiles(buildField('id', 'lng')),
    );
    expect(report.findings).toMatchObject([{ rule: 'schema-invalid', file: 'billing/User.avsc' }]);
  });

  test("a changed reader is checked against its local subject's registered versions", async () => {
    const registry = await startRegistry('confluent');
    for (const fields of [[ID], [ID, EMAIL]]) registry.add('acme.User', buildRecordText('acme.User', ...fields));
    const run = createCliRunner(
      registry,
      { ...buildConfigFile(BILLING), ...createContractFiles(ID, EMAIL), ...createReaderFiles(ID) },
      createReaderFiles(ID, EMAIL),
    );
    expect((await run('check')).report.findings).toMatchObject([
      { rule: 'reader-incompatible', against: ['acme.User v1'] },
    ]);
  });
});

describe('Protobuf', () => {
  const createProtoFiles = (directory, body) => ({
    [`${directory}/user.proto`]: `syntax = "proto3";\npackage acme;\nmessage User {\n${body}\n}\n`,
  });

  test('a wider integer is an error only when a consumer would misread it', async () => {
    const base = { ...buildConfigFile(BILLING), ...createProtoFiles('schemas', 'int32 age = 1; string id = 2;') };
    const change = createProtoFiles('schemas', 'int64 age = 1; string id = 2;');
    const misread = await checkLastRevision({ ...base, ...createProtoFiles('billing', 'int32 age = 1;') }, change);
    expect(misread.findings).toMatchObject([
      { rule: 'field-type-narrowed', severity: 'error', consumers: [{ line: 4 }] },
    ]);
    const skipped = await checkLastRevision({ ...base, ...createProtoFiles('billing', 'string id = 2;') }, change);
    expect(skipped.findings).toMatchObject([{ rule: 'field-type-narrowed', severity: 'warning' }]);
  });

  test('removing a field with a reserved number still loses data, and a new number is one finding', async () => {
    const base = {
      ...buildConfigFile(BILLING),
      ...createProtoFiles('schemas', 'string id = 1;'),
      ...createProtoFiles('billing', 'string id = 1;'),
    };
    expect(
      listFindings(await checkLastRevision(base, createProtoFiles('schemas', 'reserved 1; reserved "id";'))),
    ).toEqual(['consumer-loses-field acme.User.id']);
    expect((await checkLastRevision(base, createProtoFiles('schemas', 'string id = 2;'))).findings).toMatchObject([
      { rule: 'number-changed', consumers: [{ name: 'billing' }] },
    ]);
  });

  test('a rename leaves a name in `reads` that matches nothing', async () => {
    const report = await checkLastRevision(
      { ...buildConfigFile(buildAuditReads('id')), ...createProtoFiles('schemas', 'string id = 1;') },
      createProtoFiles('schemas', 'string key = 1;'),
    );
    expect(listFindingsWithSeverity(report, 'warning')).toEqual([
      'consumer-reads-unknown acme.User.id',
      'json-name-changed acme.User.key',
    ]);
  });
});

describe('JSON Schema', () => {
  const TEXT = { type: 'string' };
  const createObjectSchema = (properties, rest = {}) => ({ type: 'object', properties, ...rest });
  const createSchemaAt = (directory, schema) => ({ [`${directory}/user.schema.json`]: schema });

  test('a copy with no `$id` and no `$schema` reads the contract of its file name', async () => {
    const base = {
      ...buildConfigFile(BILLING),
      ...createSchemaAt('schemas', createObjectSchema({ id: TEXT, nick: TEXT })),
      'billing/user.json': createObjectSchema({ nick: TEXT }),
    };
    expect(
      listFindings(await checkLastRevision(base, createSchemaAt('schemas', createObjectSchema({ id: TEXT })))),
    ).toEqual(['consumer-loses-field schemas.user.nick']);
  });

  test('a property is lost from one alternative although another has it', async () => {
    const createTaggedObject = (name, properties) =>
      createObjectSchema({ kind: { const: name }, ...properties }, { required: ['kind'] });
    const both = { oneOf: [createTaggedObject('a', { note: TEXT }), createTaggedObject('b', { note: TEXT })] };
    const base = {
      ...buildConfigFile(BILLING),
      ...createSchemaAt('schemas', both),
      ...createSchemaAt('billing', both),
    };
    const report = await checkLastRevision(
      base,
      createSchemaAt('schemas', { oneOf: [createTaggedObject('b', {}), createTaggedObject('a', { note: TEXT })] }),
    );
    expect(report.findings.map(({ rule }) => rule)).toEqual(['consumer-loses-field']);
  });

  test('`reads` goes through references and arrays, and skips new properties of a closed object', async () => {
    const createUserSchema = (line, more = {}) =>
      createSchemaAt(
        'schemas',
        createObjectSchema(
          { lines: { type: 'array', items: { $ref: '#/$defs/Line' } }, ...more },
          { additionalProperties: false, $defs: { Line: createObjectSchema(line) } },
        ),
      );
    const settings = buildConfigFile(
      'consumersKnown: [schemas.*]',
      'consumers: { audit: { reads: { schemas.user: [lines.sku] } } }',
    );
    const base = { ...settings, ...createUserSchema({ sku: TEXT, note: TEXT }) };
    expect((await checkLastRevision(base, createUserSchema({ sku: TEXT }, { extra: TEXT }))).findings).toMatchObject([
      { rule: 'property-added', severity: 'notice' },
    ]);
    expect(listFindings(await checkLastRevision(base, createUserSchema({ note: TEXT })))).toEqual([
      'consumer-loses-field schemas.user.Line.sku',
    ]);
  });
});

describe('paths', () => {
  const NO_SCHEMA = 'schema-gate.yml:2: The `paths` of consumer "billing" match no schema.';

  test('that match nothing exit 2, whether or not a schema changed', async () => {
    const repository = createRepository({ ...buildConfigFile(BILLING), ...createContractFiles(ID) });
    for (const change of [{}, createContractFiles(ID, NICK)]) {
      repository.write(change);
      expect(await runCli(repository.dir, ['check'])).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(NO_SCHEMA),
      });
    }
  });

  test('never lead through a link, into .git or out of the repository', async () => {
    const outside = writeFiles(createTemporaryDirectory(), createReaderFiles(ID));
    const repository = createRepository({ '.gitignore': 'billing\nlinked\n' });
    repository.write({ '.git/readers/User.avsc': buildRecordText('acme.User', ID) });
    symlinkSync(join(outside, 'billing'), join(repository.dir, 'linked'));
    mkdirSync(join(repository.dir, 'billing'));
    symlinkSync(join(outside, 'billing/User.avsc'), join(repository.dir, 'billing/User.avsc'));
    for (const glob of [
      'billing/**',
      'linked/**',
      '.git/readers/**',
      `../${outside.split('/').at(-1)}/**`,
      `${outside}/**`,
    ]) {
      repository.write(buildConfigFile(`consumers:\n  billing: { paths: ["${glob}"] }`));
      expect(await runCli(repository.dir, ['check']), glob).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(NO_SCHEMA),
      });
    }
  });

  test('never quote an ignored file that is not a schema', async () => {
    const repository = createRepository({
      ...buildConfigFile(BILLING),
      ...createContractFiles(ID),
      '.gitignore': 'billing',
    });
    repository.write({
      ...createContractFiles(ID, NICK),
      ...createReaderFiles(ID),
      'billing/a.avsc': 'token=hunter2',
      'billing/b.json': { token: 'hunter2' },
    });
    for (const report of [await checkRepository(repository), await checkRepository(repository, '--all')]) {
      expect(listFindings(report)).toContain('reader-not-checked billing/a.avsc');
      expect(JSON.stringify(report)).not.toContain('hunter2');
    }
  });

  test('can be named on the command line', async () => {
    const repository = createRepository({
      ...buildConfigFile(BILLING),
      ...createContractFiles(ID),
      ...createReaderFiles(ID),
    });
    repository.write(createReaderFiles(ID, EMAIL));
    expect(listFindings(await checkRepository(repository, 'billing'))).toEqual(['reader-incompatible acme.User.email']);
    expect(listFindings(await checkRepository(repository, 'schemas'))).toEqual([]);
  });

  test('or `reads` must be given', async () => {
    const { dir } = createRepository(buildConfigFile('consumers:\n  billing:'));
    expect(await runCli(dir, ['check'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('needs `paths` or `reads`'),
    });
  });
});

describe('reports', () => {
  const createBreakingRepository = () => {
    const repository = createRepository({
      ...buildConfigFile('mentionOwners: true', 'consumers:\n  billing: { paths: [billing] }'),
      CODEOWNERS: '/billing/ @acme/billing\n',
      ...createContractFiles(ID, EMAIL),
      ...createReaderFiles(EMAIL),
    });
    repository.write(createContractFiles(ID));
    return repository;
  };
  const getOutput = async (...args) => (await runCli(createBreakingRepository().dir, args)).stdout;

  test('the comment names who breaks, their line and owners, and who deploys first', async () => {
    const comment = await getOutput('check', '--format', 'markdown');
    expect(comment).toContain('**Breaks:** `billing` (`billing/User.avsc:5`, `@acme/billing`)');
    expect(comment).toContain('**Before this change,** update and deploy `billing`.');
    expect(comment).toContain('owner @acme/billing');
  });

  test('the text report names them too', async () => {
    const text = await getOutput('check');
    expect(text).toMatch(/Breaks: +billing \(billing\/User.avsc:5, @acme\/billing\)/);
    expect(text).toContain('acme.User  consumers first (billing)');
  });

  test('the graph draws the consumer with an arrow to the product', async () => {
    const repository = createBreakingRepository();
    const renderGraphOutput = async (format) => (await runCli(repository.dir, ['graph', '--format', format])).stdout;
    expect(await renderGraphOutput('mermaid')).toMatch(
      /c0\{\{"billing<br>consumer<br>.*\}\}\n {2}c0 -->\|"reads User - email"\| p0/,
    );
    expect(await renderGraphOutput('dot')).toContain('c0 -> p0 [label="reads User - email"');
  });
});

test('a check with no consumers loads none of their chunks', async () => {
  const dist = join(createTemporaryDirectory(), 'dist');
  cpSync(DIST, dist, { recursive: true });
  writeFiles(dist, { 'package.json': { type: 'module' } });
  const consumerChunks = readdirSync(join(dist, 'chunks')).filter((name) => /plugins-consumers(?!-rules)/.test(name));
  expect(consumerChunks.length).toBeGreaterThan(4);
  for (const name of consumerChunks) rmSync(join(dist, 'chunks', name));
  const repository = createRepository({ ...buildConfigFile('mode: FULL'), ...createContractFiles(ID, EMAIL) });
  repository.write({ ...buildConfigFile('mode: FORWARD'), ...createContractFiles(ID) });
  const { stdout } = spawnSync(process.execPath, [join(dist, 'cli.js'), 'check', '--format', 'json'], {
    cwd: repository.dir,
    env: CLEAN_ENV,
    encoding: 'utf8',
  });
  expect(listErrors(JSON.parse(stdout))).toEqual(['field-removed-without-default acme.User.email']);
});

describe("a reader's new field that nothing writes", () => {
  const base = {
    ...buildConfigFile(BILLING),
    ...createContractFiles(ID, buildOptionalField('coupon')),
    ...createReaderFiles(ID),
  };

  test('is a warning if it resembles a field of the subject', async () => {
    expect((await checkLastRevision(base, createReaderFiles(ID, buildOptionalField('cupon')))).findings).toMatchObject([
      { rule: 'reader-field-unknown', severity: 'warning', line: 6, message: expect.stringContaining('"coupon"') },
    ]);
  });

  test.each([
    ['resembles nothing', [createReaderFiles(ID, buildOptionalField('discount'))]],
    [
      'stands beside the field that it resembles',
      [createReaderFiles(ID, buildOptionalField('coupon'), buildOptionalField('coupons'))],
    ],
    [
      'was there before',
      [createReaderFiles(ID, buildOptionalField('cupon')), createReaderFiles(buildOptionalField('cupon'))],
    ],
  ])('passes without findings if it %s', async (_, states) => {
    expect((await checkLastRevision(base, ...states)).findings).toEqual([]);
  });
});
