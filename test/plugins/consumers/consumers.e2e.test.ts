import { describe, expect, test } from 'vitest';
import { listFindings, runCli } from '../../support/bundle.js';
import {
  BILLING,
  buildAddressField,
  buildAuditReads,
  buildConfigFile,
  CITY,
  checkLastRevision,
  EMAIL,
  FORMATS,
  ID,
  KNOWN,
  listFindingsWithSeverity,
  NICK,
  ZIP,
} from '../../support/consumers.js';
import { createCliRunner } from '../../support/registries/cli.js';
import { startRegistry } from '../../support/registries/index.js';
import { createRepository } from '../../support/repository.js';
import { checkRepository, listErrors, shortenCommit } from '../../support/schemas.js';

const findError = (report) => report.findings.find(({ severity }) => severity === 'error');

describe.each(FORMATS)('$format', ({ format, file, removed, text, contract, reader }) => {
  const createBillingConsumers = (line) => [{ name: 'billing', file: `billing/${file}`, line }];
  const NUMERIC_EMAIL = { ...EMAIL, type: 'long' };
  const createInitialFiles = (settings, ...read) => ({
    ...buildConfigFile(...settings),
    ...contract(ID, EMAIL, NICK),
    ...reader('billing', ...read),
  });

  describe('a change that a consumer cannot read', () => {
    test("is listed on the edit's own finding", async () => {
      const report = await checkLastRevision(createInitialFiles([BILLING], ID, EMAIL), contract(ID, NICK));
      expect(listErrors(report)).toEqual([`${removed} acme.User.email`]);
      expect(findError(report).consumers).toEqual(createBillingConsumers(6));
      expect(report.subjects).toMatchObject([{ rollout: 'consumers-first', deployFirst: ['billing'] }]);
    });

    test.each(['NONE', 'BACKWARD'])('is consumer-broken under %s', async (mode) => {
      const report = await checkLastRevision(createInitialFiles([BILLING, `mode: ${mode}`], EMAIL), contract(ID, NICK));
      expect(listErrors(report)).toEqual(['consumer-broken acme.User.email']);
      expect(findError(report)).toMatchObject({ file: `schemas/${file}`, consumers: createBillingConsumers(5) });
    });

    test('is consumer-broken when the config turns the rule off', async () => {
      const report = await checkLastRevision(
        createInitialFiles([BILLING, `rules: { ${removed}: "off" }`], EMAIL),
        contract(ID, NICK),
      );
      expect(listErrors(report)).toEqual(['consumer-broken acme.User.email']);
    });

    test('does not list a consumer that skips the field', async () => {
      const report = await checkLastRevision(createInitialFiles([BILLING], ID), contract(ID, NUMERIC_EMAIL, NICK));
      expect(listErrors(report)).toEqual(['field-type-changed acme.User.email']);
      expect(findError(report).consumers).toBeUndefined();
    });

    test('points at the entry of `reads`', async () => {
      const base = { ...buildConfigFile('mode: NONE', buildAuditReads('id', 'email')), ...contract(ID, EMAIL, NICK) };
      const report = await checkLastRevision(base, contract(ID, NUMERIC_EMAIL, { ...NICK, type: 'long' }));
      expect(listFindings(report)).toEqual(['consumer-broken acme.User.email']);
      expect(findError(report).consumers).toEqual([{ name: 'audit', file: 'schema-gate.yml', line: 7 }]);
    });

    test('does not fail for what the consumer could not read before', async () => {
      const report = await checkLastRevision(
        createInitialFiles([BILLING], NUMERIC_EMAIL),
        contract(ID, EMAIL, NICK, buildAddressField(CITY)),
      );
      expect(listFindings(report)).toEqual([]);
    });
  });

  describe('a field that a consumer reads', () => {
    test('cannot be removed without a finding', async () => {
      const report = await checkLastRevision(createInitialFiles([BILLING], ID, NICK), contract(ID, EMAIL));
      expect(listErrors(report)).toEqual(['consumer-loses-field acme.User.nick']);
      expect(findError(report).consumers).toEqual(createBillingConsumers(6));
    });

    test('cannot be renamed, unless it is found by its number', async () => {
      const report = await checkLastRevision(
        createInitialFiles([BILLING], NICK),
        contract(ID, EMAIL, { ...NICK, name: 'nickname', aliases: ['nick'] }),
      );
      expect(listErrors(report)).toEqual(format === 'protobuf' ? [] : ['consumer-loses-field acme.User.nick']);
    });

    test('is followed into a nested record by `reads`', async () => {
      const base = {
        ...buildConfigFile(buildAuditReads('address.city')),
        ...contract(ID, buildAddressField(CITY, ZIP)),
      };
      expect(listErrors(await checkLastRevision(base, contract(ID, buildAddressField(CITY))))).toEqual([]);
      const report = await checkLastRevision(base, contract(ID, buildAddressField(ZIP)));
      expect(listErrors(report)).toEqual([expect.stringMatching(/^consumer-loses-field acme\.\S*ddress\.city$/)]);
      expect(listFindings(report).join()).not.toContain('consumer-reads-unknown');
    });

    test("follows the baseline's reader, and can be removed once the updated reader is merged", async () => {
      const base = createInitialFiles([BILLING], ID, NICK);
      const together = await checkLastRevision(base, { ...contract(ID, EMAIL), ...reader('billing', ID) });
      expect(listErrors(together)).toEqual(['consumer-loses-field acme.User.nick']);
      expect(findError(together).message).toContain('the earlier reader runs until it is deployed');
      expect(listErrors(await checkLastRevision(base, reader('billing', ID), contract(ID, EMAIL)))).toEqual([]);
    });

    test("also follows the change's reader", async () => {
      const report = await checkLastRevision(createInitialFiles([BILLING], ID), {
        ...contract(ID, EMAIL),
        ...reader('billing', ID, NICK),
      });
      expect(listErrors(report)).toEqual(['consumer-loses-field acme.User.nick']);
    });
  });

  describe('consumersKnown', () => {
    test('downgrades a forward break that affects no consumer to a notice', async () => {
      const report = await checkLastRevision(createInitialFiles([BILLING, KNOWN], ID), contract(ID, NICK));
      expect(report.findings).toMatchObject([
        { rule: removed, severity: 'notice', message: expect.stringContaining('Checked: "billing"') },
      ]);
      expect(report.findings[0].fix).toBeUndefined();
      expect(report).toMatchObject({ ok: true, subjects: [{ rollout: 'any' }] });
    });

    test('downgrades it for `reads` too', async () => {
      const report = await checkLastRevision(
        { ...buildConfigFile(buildAuditReads('id'), KNOWN), ...contract(ID, EMAIL) },
        contract(ID),
      );
      expect(report.findings).toMatchObject([{ rule: removed, severity: 'notice' }]);
    });

    test('keeps the error for an affected consumer, and for a type that it does not cover', async () => {
      for (const base of [
        createInitialFiles([BILLING, KNOWN], EMAIL),
        createInitialFiles([BILLING, 'consumersKnown: [other.*]'], ID),
      ])
        expect(listErrors(await checkLastRevision(base, contract(ID, NICK)))).toEqual([`${removed} acme.User.email`]);
    });

    test('keeps the error when a consumer would lose the field', async () => {
      const report = await checkLastRevision(
        createInitialFiles([BILLING, KNOWN], { ...EMAIL, required: false }),
        contract(ID, NICK),
      );
      expect(listErrors(report)).toEqual(['consumer-loses-field acme.User.email', `${removed} acme.User.email`]);
    });

    test('still fails a backward break', async () => {
      const report = await checkLastRevision(
        createInitialFiles([BILLING, KNOWN], ID),
        contract(ID, NUMERIC_EMAIL, NICK),
      );
      expect(listErrors(report)).toEqual(['field-type-changed acme.User.email']);
    });

    test('downgrades nothing while a reader does not parse', async () => {
      const base = { ...createInitialFiles([BILLING, KNOWN], ID), [`billing/${file}`]: text([ID]).slice(0, -4) };
      const report = await checkLastRevision(base, contract(ID, NICK));
      expect(listFindings(report)).toEqual([`${removed} acme.User.email`, `reader-not-checked billing/${file}`].sort());
      expect(report.ok).toBe(false);
    });
  });

  describe('a changed reader', () => {
    const REQUIRED_NICK = { ...NICK, required: true };

    test('must read every version in git, whatever the mode', async () => {
      const repository = createRepository(
        { ...buildConfigFile(BILLING, 'mode: NONE'), ...contract(ID), ...reader('billing', ID) },
        contract(ID, REQUIRED_NICK),
        contract(ID, REQUIRED_NICK, buildAddressField(CITY)),
      );
      repository.write(reader('billing', ID, REQUIRED_NICK));
      const report = await checkRepository(repository);
      expect(report.findings).toMatchObject([
        {
          rule: 'reader-incompatible',
          path: 'acme.User.nick',
          file: `billing/${file}`,
          line: 6,
          against: [shortenCommit(repository.commits[0])],
        },
      ]);
    });

    test("sees the versions that the producer's edit in the same change cannot affect", async () => {
      const report = await checkLastRevision(
        { ...buildConfigFile(BILLING), ...contract(ID), ...reader('billing', ID) },
        contract(ID, REQUIRED_NICK),
        { ...contract(ID, REQUIRED_NICK, buildAddressField(CITY)), ...reader('billing', ID, REQUIRED_NICK) },
      );
      expect(listFindings(report)).toEqual(['reader-incompatible acme.User.nick']);
    });

    test('is checked against a registry in a repository with only readers', async () => {
      const registry = await startRegistry('confluent');
      const type = { avro: 'AVRO', protobuf: 'PROTOBUF', 'json-schema': 'JSON' }[format];
      for (const fields of [[ID], [ID, REQUIRED_NICK]]) registry.add('people-value', text(fields), { type });
      const run = createCliRunner(
        registry,
        { ...buildConfigFile(BILLING), ...reader('billing', ID) },
        reader('billing', ID, REQUIRED_NICK),
      );
      expect((await run('check')).report.findings).toMatchObject([
        { rule: 'reader-incompatible', against: ['people-value v1'] },
      ]);

      run.repository.write(reader('billing', ID, NICK));
      expect(await run('check')).toMatchObject({ code: 0, report: { findings: [], readersChecked: 1 } });
      expect((await run('publish')).code).toBe(0);
      expect(registry.versionsOf('people-value')).toHaveLength(2);
      expect(registry.versionsOf('acme.User')).toHaveLength(0);
    });

    test('may read less', async () => {
      const report = await checkLastRevision(createInitialFiles([BILLING], ID, EMAIL, NICK), reader('billing', ID));
      expect(report).toMatchObject({ findings: [], subjects: [], readersChecked: 1 });
      expect(report.skipped).toBeUndefined();
    });

    test('does not fail for pre-existing incompatibilities, except under --all', async () => {
      const repository = createRepository(createInitialFiles([BILLING], NUMERIC_EMAIL));
      repository.write(reader('billing', NUMERIC_EMAIL, NICK));
      expect(listFindings(await checkRepository(repository))).toEqual([]);
      expect(listFindings(await checkRepository(repository, '--all'))).toEqual(['reader-incompatible acme.User.email']);
    });

    test('is not passed silently when nothing has its subject', async () => {
      const report = await checkLastRevision(
        { ...buildConfigFile(BILLING), ...reader('billing', ID) },
        reader('billing', ID, NICK),
      );
      expect(listFindings(report)).toEqual([`reader-not-checked billing/${file}`]);
    });
  });

  describe('a reader is not a contract', () => {
    test('so deleting it removes no subject', async () => {
      const base = { ...createInitialFiles([BILLING], ID), [`billing/old/${file}`]: text([ID, EMAIL]) };
      expect(listFindings(await checkLastRevision(base, { [`billing/old/${file}`]: null }))).toEqual([]);
    });

    test('so it does not replace a deleted contract', async () => {
      const report = await checkLastRevision(createInitialFiles([BILLING], ID, EMAIL, NICK), {
        [`schemas/${file}`]: null,
      });
      expect(report.findings).toMatchObject([{ rule: 'subject-removed', consumers: [{ name: 'billing' }] }]);
    });

    test("so its history is not a new contract's history", async () => {
      const report = await checkLastRevision(
        { ...buildConfigFile(BILLING), ...reader('billing', ID, NUMERIC_EMAIL) },
        { [`billing/${file}`]: null, [`billing/new/${file}`]: text([ID]) },
        contract(ID, EMAIL),
      );
      expect(report).toMatchObject({ findings: [], subjects: [{ status: 'added', versionsChecked: 0 }] });
    });
  });

  describe('gate-loosened', () => {
    const listRelaxations = (report) =>
      report.findings.filter(({ rule }) => rule === 'gate-loosened').map(({ path, severity }) => `${path} ${severity}`);
    const createAuditFiles = (...fields) => ({
      ...buildConfigFile(buildAuditReads(...fields)),
      ...contract(ID, EMAIL, NICK),
    });
    const ALSO_OTHER = { ...contract(ID, EMAIL, NICK), [`billing/${file}`]: text([ID, EMAIL]) };

    test.each([
      ['consumersKnown', createInitialFiles([BILLING], ID), buildConfigFile(BILLING, KNOWN), contract(ID, NICK)],
      [
        'consumers.billing',
        createInitialFiles([BILLING], NICK),
        { ...buildConfigFile('{}'), [`billing/${file}`]: null },
        contract(ID, EMAIL),
      ],
      [
        'consumers.audit.reads',
        createAuditFiles('id', 'nick'),
        buildConfigFile(buildAuditReads('id')),
        contract(ID, EMAIL),
      ],
      ['consumers.billing.readers', ALSO_OTHER, buildConfigFile(BILLING), reader('billing', ID)],
    ])('reports %s, as an error when it hides one', async (path, base, relaxation, edit) => {
      const alone = await checkLastRevision(base, relaxation);
      expect(listFindings(alone)).toEqual([`gate-loosened ${path}`]);
      expect(listFindingsWithSeverity(alone, 'error')).toEqual([]);
      expect(listRelaxations(await checkLastRevision(base, { ...relaxation, ...edit }))).toEqual([`${path} error`]);
    });

    test('is silent for a new consumer with new files, and for a wider `reads`', async () => {
      const added = await checkLastRevision(contract(ID, EMAIL), {
        ...buildConfigFile(BILLING),
        ...reader('billing', ID),
      });
      expect(listFindings(added)).toEqual([]);
      expect(
        listFindings(await checkLastRevision(createAuditFiles('id'), buildConfigFile(buildAuditReads('*')))),
      ).toEqual([]);
    });
  });

  test('a name in `reads` that matches nothing is a finding, and keeps consumersKnown from applying', async () => {
    const typo = buildConfigFile(buildAuditReads('emial'), KNOWN);
    const added = await checkLastRevision({ ...buildConfigFile(KNOWN), ...contract(ID, EMAIL) }, typo);
    expect(added.findings).toMatchObject([
      {
        rule: 'consumer-reads-unknown',
        severity: 'error',
        line: 5,
        message: expect.stringContaining('Did you mean "email"'),
      },
    ]);
    const later = await checkLastRevision({ ...typo, ...contract(ID, EMAIL) }, contract(ID));
    expect(listErrors(later)).toEqual([`${removed} acme.User.email`]);
    expect(listFindingsWithSeverity(later, 'warning')).toEqual(['consumer-reads-unknown acme.User.emial']);
  });

  test.each(['an ignored directory', 'another checkout'])('reads a consumer in %s', async (where) => {
    const repository = createRepository({
      ...buildConfigFile(BILLING),
      ...contract(ID, NICK),
      '.gitignore': where === 'an ignored directory' ? 'billing' : '',
    });
    repository.write({ ...contract(ID), ...reader('billing', NICK) });
    if (where === 'another checkout') repository.git('init', '--quiet', 'billing');
    const report = await checkRepository(repository);
    expect(listErrors(report)).toEqual(['consumer-loses-field acme.User.nick']);
    expect(findError(report).consumers).toEqual(createBillingConsumers(5));
  });

  test('init proposes the module that contains a subset, in a form that loads', async () => {
    const repository = createRepository({ ...contract(ID, EMAIL, NICK), ...reader('billing', ID) });
    expect((await runCli(repository.dir, ['init'])).stdout).toContain('under `consumers`');
    const proposal = `  # billing: { paths: ["billing/**"] }  # User is a subset of schemas/${file}`;
    const written = repository.read('schema-gate.yml');
    expect(written).toContain(proposal);
    repository.commit({ 'schema-gate.yml': written.replace(proposal, proposal.replace('# ', '')) });
    repository.write(contract(EMAIL, NICK));
    expect(findError(await checkRepository(repository)).consumers).toEqual(createBillingConsumers(5));
  });

  test('graph lists what each consumer reads', async () => {
    const { dir } = createRepository(createInitialFiles([BILLING], ID, buildAddressField(CITY)));
    const graph = JSON.parse((await runCli(dir, ['graph', '--format', 'json'])).stdout);
    expect(graph.consumers).toEqual([
      {
        name: 'billing',
        owners: ['@acme/billing'],
        reads: [{ type: 'acme.User', product: 'acme', fields: ['id', 'address.city'] }],
      },
    ]);
    expect(graph.products.flatMap(({ types }) => types.map((type) => type.file))).toEqual([`schemas/${file}`]);
  });
});
