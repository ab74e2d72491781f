import { describe, expect, it } from 'vitest';
import { listFindings, runCli } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  EMAIL_ADDED,
  ID,
} from '../../support/schemas.js';
import { fillInReason } from '../../support/waivers.js';

const createWaiverConfig = (...entries) => ({
  'schema-gate.yml': `waivers:\n${entries.map((entry) => `  ${fillInReason(entry)}\n`).join('')}`,
});
const createEmailWaiver = (rest = '') =>
  `- { rule: field-added-without-default, path: acme.User.email, reason: Agreed${rest} }`;

describe('waivers', () => {
  it('passes with the suggested waiver, and keeps the finding visible', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write(buildUserFiles(buildField('email')));
    repository.write(createWaiverConfig((await checkRepository(repository)).findings[0].waiver));
    const report = await checkRepository(repository);
    expect(report.ok).toBe(true);
    expect(report.findings).toMatchObject([
      { rule: 'gate-loosened', severity: 'warning', line: 2, message: expect.stringContaining('hides 1 finding') },
      { rule: 'field-added-without-default', severity: 'error', waived: { reason: expect.any(String) } },
    ]);
  });

  it.each([
    ['a type', (type) => buildField('n', type), ['int', 'long', 'boolean']],
    ['a scale', (scale) => buildField('n', { type: 'bytes', logicalType: 'decimal', precision: 9, scale }), [2, 3, 8]],
  ])('does not apply a pasted waiver to another change of %s', async (_, fieldOf, [first, waived, other]) => {
    const repository = createRepository(buildUserFiles(fieldOf(first)));
    repository.write(buildUserFiles(fieldOf(waived)));
    repository.write(createWaiverConfig((await checkRepository(repository)).findings[0].waiver));
    expect((await checkRepository(repository)).ok).toBe(true);
    repository.write(buildUserFiles(fieldOf(other)));
    expect((await checkRepository(repository)).ok).toBe(false);
  });

  it('covers one finding only', async () => {
    const repository = createRepository({
      ...buildUserFiles(),
      ...createWaiverConfig(createEmailWaiver(', until: 2999-01-01')),
    });
    repository.write(buildUserFiles(buildField('email'), buildField('name')));
    const { ok, findings } = await checkRepository(repository);
    expect(ok).toBe(false);
    expect(findings.map(({ path, waived }) => [path, waived])).toEqual([
      ['acme.User.name', undefined],
      ['acme.User.email', { reason: 'Agreed', until: '2999-01-01' }],
    ]);
  });

  it('distinguishes same-name types by fingerprint', async () => {
    const createSameNameFiles = (...fields) => ({
      'a/User.avsc': buildUserFiles(...fields)['User.avsc'],
      'b/User.avsc': buildUserFiles(...fields)['User.avsc'],
    });
    const repository = createRepository(createSameNameFiles());
    repository.write(createSameNameFiles(buildField('email')));
    const [first, second] = (await checkRepository(repository)).findings;
    repository.write(createWaiverConfig(first.waiver));
    const listWaivedFiles = async () =>
      (await checkRepository(repository)).findings.filter(({ waived }) => waived).map(({ file }) => file);
    expect(await listWaivedFiles()).toEqual(['a/User.avsc']);
    repository.write(createWaiverConfig(`- { fingerprint: ${second.fingerprint}, reason: Agreed }`));
    expect(await listWaivedFiles()).toEqual(['b/User.avsc']);
  });

  it('expires after its date, and reports that', async () => {
    const repository = createRepository({
      ...buildUserFiles(),
      ...createWaiverConfig(createEmailWaiver(', until: 2020-01-31')),
    });
    repository.write(buildUserFiles(buildField('email')));
    const report = await checkRepository(repository);
    expect(report.ok).toBe(false);
    expect(listFindings(report)).toEqual([EMAIL_ADDED, 'waiver-expired acme.User.email']);
  });

  it('shows an unused waiver under --all, or when the change touches its subject', async () => {
    const repository = createRepository({
      ...buildUserFiles(),
      'UserGroup.avsc': buildRecordText('acme.Use', ID),
      ...createWaiverConfig(createEmailWaiver()),
    });
    repository.write({ 'UserGroup.avsc': buildRecordText('acme.Use', ID, buildOptionalField('name')) });
    expect(listFindings(await checkRepository(repository))).toEqual([]);
    expect(listFindings(await checkRepository(repository, '--all'))).toEqual(['waiver-unused acme.User.email']);
    repository.write(buildUserFiles(buildOptionalField('name')));
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'waiver-unused', severity: 'notice', file: 'schema-gate.yml', line: 2 },
    ]);
  });
});

describe('the placeholder reason', () => {
  const toConfig = (reason, rest = '') => ({
    'schema-gate.yml': `waivers:\n  - { rule: field-added-without-default, path: acme.User.email, reason: "${reason}" }\n${rest}`,
  });
  const listOpenErrors = ({ findings }) =>
    findings
      .filter(({ severity, waived }) => severity === 'error' && !waived)
      .map(({ rule, line }) => `${rule}:${line}`);

  it.each([
    ['as offered', toConfig('Say why this is safe')],
    ['in another letter case', toConfig('say why this is  safe.')],
    ['with the rule disabled', toConfig('Say why this is safe', 'rules: { waiver-reason-missing: off }\n')],
    [
      'with a waiver for it',
      toConfig('Say why this is safe', '  - { rule: waiver-reason-missing, path: acme.User.email, reason: x }\n'),
    ],
  ])('fails the change that adds it %s', async (_, config) => {
    const repository = createRepository(buildUserFiles());
    repository.write({ ...buildUserFiles(buildField('email')), ...config });
    const report = await checkRepository(repository);
    expect([report.ok, listOpenErrors(report)]).toEqual([false, ['waiver-reason-missing:2']]);
  });

  it('fails a change that only edits the config', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write(toConfig('Say why this is safe'));
    expect(listOpenErrors(await checkRepository(repository))).toEqual(['waiver-reason-missing:2']);
  });

  it('keeps working once it is merged, also when the config is edited', async () => {
    const repository = createRepository({ ...buildUserFiles(), ...toConfig('Say why this is safe') });
    repository.write({ ...buildUserFiles(buildField('email')), ...toConfig('Say why this is safe', '# A comment\n') });
    expect((await checkRepository(repository)).ok).toBe(true);
  });

  it('is in a Markdown block that can be appended to an existing list', async () => {
    const config = toConfig('Agreed');
    const repository = createRepository({ ...buildUserFiles(), ...config });
    repository.write(buildUserFiles(buildField('email'), buildField('name')));
    const { stdout } = await runCli(repository.dir, ['check', '--base', 'main', '--format', 'markdown']);
    const [, block] = /```yaml\n(.*?)```/s.exec(stdout.replace(/^> /gm, ''));
    repository.write({ 'schema-gate.yml': config['schema-gate.yml'] + fillInReason(block) });
    expect((await checkRepository(repository)).ok).toBe(true);
  });
});
