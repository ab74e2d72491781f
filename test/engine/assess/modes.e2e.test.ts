import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import {
  buildField,
  buildInlineRecord,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  ID,
  shortenCommit,
} from '../../support/schemas.js';

const ADDED = 'field-added-without-default acme.User.email';
const REMOVED = 'field-removed-without-default acme.User.fax';

describe('modes', () => {
  it.each([
    ['NONE', []],
    ['BACKWARD', [ADDED]],
    ['BACKWARD_TRANSITIVE', [ADDED]],
    ['FORWARD', [REMOVED]],
    ['FORWARD_TRANSITIVE', [REMOVED]],
    ['FULL', [ADDED, REMOVED]],
    ['FULL_TRANSITIVE', [ADDED, REMOVED]],
  ])('%s checks its own directions', async (mode, expected) => {
    const repository = createRepository(buildUserFiles(buildField('fax', 'int')));
    repository.write(buildUserFiles(buildField('email')));
    expect(listFindings(await checkRepository(repository, '--mode', mode))).toEqual(expected);
  });

  it.each([
    ['BACKWARD', []],
    ['FORWARD', []],
    ['FULL', []],
    ['BACKWARD_TRANSITIVE', [ADDED]],
    ['FORWARD_TRANSITIVE', [REMOVED]],
    ['FULL_TRANSITIVE', [ADDED, REMOVED]],
  ])('%s on breaks that only an older version shows', async (mode, expected) => {
    const repository = createRepository(
      buildUserFiles(buildField('fax', 'int')),
      buildUserFiles(buildField('fax', 'int', { default: 0 }), buildField('email', 'string', { default: '' })),
    );
    repository.write(buildUserFiles(buildField('email')));
    const report = await checkRepository(repository, '--mode', mode);
    expect(listFindings(report).filter((finding) => finding.startsWith('field-'))).toEqual(expected);
    for (const { against } of report.findings.filter(({ severity }) => severity === 'error')) {
      expect(against).toEqual([shortenCommit(repository.commits[0])]);
    }
  });

  it('takes the mode from the config, the last matching override, and the flag, in ascending precedence', async () => {
    const createFiles = (...fields) => ({
      'a/A.avsc': buildRecordText('a.A', ID, ...fields),
      'b/B.avsc': buildRecordText('b.B', ID, ...fields),
    });
    const config =
      'mode: forward\noverrides:\n  - { paths: ["**"], mode: FORWARD }\n  - { paths: [b], mode: Backward }\n';
    const repository = createRepository({ ...createFiles(), 'schema-gate.yml': config });
    repository.write(createFiles(buildField('x')));
    expect(listFindings(await checkRepository(repository))).toEqual(['field-added-without-default b.B.x']);
    expect(listFindings(await checkRepository(repository, '--mode', 'forward'))).toEqual([]);
  });
});

describe('the report', () => {
  it('gives one finding, on the edited line, for all the versions that an edit breaks', async () => {
    const repository = createRepository(
      buildUserFiles(),
      { 'README.md': 'x' },
      buildUserFiles(buildOptionalField('name')),
    );
    repository.write(buildUserFiles(buildOptionalField('name'), buildField('email')));
    const [first, , third] = repository.commits.map(shortenCommit);
    const report = await checkRepository(repository);
    expect(report.subjects).toEqual([
      {
        name: 'acme.User',
        file: 'User.avsc',
        format: 'avro',
        status: 'changed',
        mode: 'FULL_TRANSITIVE',
        versionsChecked: 2,
        rollout: 'producers-first',
      },
    ]);
    expect(report.findings).toHaveLength(1);
    expect(report.findings[0]).toMatchObject({
      rule: 'field-added-without-default',
      category: 'compatibility',
      severity: 'error',
      subject: 'acme.User',
      directions: ['backward'],
      against: [third, first],
      file: 'User.avsc',
      line: 7,
      column: 5,
      endLine: 7,
      message: `New field "email" has no default, so consumers on this version cannot read records written by 2 earlier versions (${third}, ${first}).`,
    });
  });

  it.each([
    ['any', buildUserFiles(buildField('fax'), buildOptionalField('email'))],
    ['producers-first', buildUserFiles(buildField('fax'), buildField('email'))],
    ['consumers-first', buildUserFiles()],
    ['none', buildUserFiles(buildField('fax', 'int'))],
  ])('gives the rollout order %s, whatever the mode checks', async (rollout, files) => {
    const repository = createRepository(buildUserFiles(buildField('fax')));
    repository.write(files);
    expect((await checkRepository(repository, '--mode', 'BACKWARD')).subjects[0].rollout).toBe(rollout);
  });

  it('keeps a fingerprint when lines move, and distinguishes unrelated same-name types', async () => {
    const createSameNameFiles = (...fields) => ({
      'a/User.avsc': buildUserFiles(...fields)['User.avsc'],
      'b/User.avsc': buildUserFiles(...fields)['User.avsc'],
    });
    const repository = createRepository(createSameNameFiles());
    const getFingerprints = async (files) => {
      repository.write(files);
      return (await checkRepository(repository)).findings.map(({ fingerprint }) => fingerprint);
    };
    const before = await getFingerprints(createSameNameFiles(buildField('email')));
    expect(new Set(before).size).toBe(2);
    expect(await getFingerprints(createSameNameFiles(buildOptionalField('name'), buildField('email')))).toEqual(before);
  });

  it("reports an embedded type's edit once, and lists who embeds it", async () => {
    const repository = createRepository({
      'Address.avsc': buildRecordText('acme.Address', buildField('city')),
      ...buildUserFiles(buildField('home', 'Address')),
      'Order.avsc': buildRecordText('acme.Order', buildField('buyers', { type: 'array', items: 'User' })),
      'Other.avsc': buildRecordText('acme.Other', ID),
    });
    repository.write({ 'Address.avsc': buildRecordText('acme.Address', buildField('city'), buildField('zip')) });
    const report = await checkRepository(repository);
    expect(report.findings).toMatchObject([
      { subject: 'acme.Address', path: 'acme.Address.zip', file: 'Address.avsc', affects: ['acme.Order', 'acme.User'] },
    ]);
    expect(report.subjects.map(({ name, status }) => `${name} ${status}`)).toEqual([
      'acme.Address changed',
      'acme.Order affected',
      'acme.User affected',
    ]);
  });

  it("prefers a file's local definition, then the nearest directory's", async () => {
    const createMoneyRecord = (...fields) => buildRecordText('acme.Money', buildField('cents', 'long'), ...fields);
    const repository = createRepository({
      'a/Money.avsc': createMoneyRecord(),
      'a/deep/A.avsc': buildRecordText('acme.A', buildField('total', 'Money')),
      'a/Own.avsc': buildRecordText(
        'acme.Own',
        buildField('total', buildInlineRecord('Money', buildField('cents', 'long'))),
      ),
      'b/Money.avsc': createMoneyRecord(),
      'b/B.avsc': buildRecordText('acme.B', buildField('total', 'Money')),
    });
    repository.write({ 'a/Money.avsc': createMoneyRecord(buildField('currency')) });
    const errors = (await checkRepository(repository)).findings.filter(({ severity }) => severity === 'error');
    expect(errors).toMatchObject([{ file: 'a/Money.avsc', affects: ['acme.A'] }]);
  });
});

describe('a pre-existing violation', () => {
  const createRepositoryWithViolation = () => createRepository(buildUserFiles(), buildUserFiles(buildField('email')));

  it('does not fail a later change, and shows under --all', async () => {
    const repository = createRepositoryWithViolation();
    repository.write(buildUserFiles(buildField('email'), buildOptionalField('name')));
    expect(listFindings(await checkRepository(repository))).toEqual([]);
    expect(listFindings(await checkRepository(repository, '--all'))).toEqual([ADDED]);
  });

  it('does not hide a new break beside it', async () => {
    const repository = createRepositoryWithViolation();
    repository.write(buildUserFiles(buildField('email'), buildField('name')));
    expect(listFindings(await checkRepository(repository))).toEqual(['field-added-without-default acme.User.name']);
  });

  it("stays pre-existing when the field's aliases are added, removed or reordered", async () => {
    const createAliasedFiles = (...aliases) => buildUserFiles(buildField('email', 'string', { aliases }));
    const repository = createRepository(buildUserFiles(), createAliasedFiles('mail', 'address'));
    for (const aliases of [['contact', 'mail', 'address'], ['address', 'mail'], []]) {
      repository.write(createAliasedFiles(...aliases));
      expect(listFindings(await checkRepository(repository))).toEqual([]);
    }
  });

  it('stays pre-existing when the field is renamed with an alias', async () => {
    const repository = createRepositoryWithViolation();
    repository.write(buildUserFiles(buildField('mail', 'string', { aliases: ['contact', 'email'] })));
    expect(listFindings(await checkRepository(repository, '--mode', 'BACKWARD_TRANSITIVE'))).toEqual([]);
  });

  it('stays pre-existing when the file moves and its namespace changes', async () => {
    const repository = createRepositoryWithViolation();
    repository.write({
      'User.avsc': null,
      'identity/User.avsc': buildRecordText('identity.User', ID, buildField('email')),
    });
    expect(listFindings(await checkRepository(repository))).toEqual(['namespace-changed identity.User']);
  });

  it('shows under --all with no change at all', async () => {
    const report = await checkRepository(createRepositoryWithViolation(), '--all');
    expect(listFindings(report)).toEqual([ADDED]);
    expect(report.subjects).toMatchObject([{ status: 'unchanged' }]);
  });
});
