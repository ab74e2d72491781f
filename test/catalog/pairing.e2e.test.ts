import { describe, expect, it } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { createRepository } from '../support/repository.js';
import {
  buildAddressText,
  buildField,
  buildInlineRecord,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  DEFAULTED_EMAIL,
  DEFAULTED_ZIP,
  EMAIL_ADDED,
  ID,
  listErrors,
  shortenCommit,
} from '../support/schemas.js';

describe('following a subject', () => {
  it('follows a file through moves, in history and in the change', async () => {
    const repository = createRepository(buildUserFiles(), {
      'User.avsc': null,
      'a/U.avsc': buildRecordText('acme.User', ID, DEFAULTED_EMAIL),
    });
    repository.write({ 'a/U.avsc': null, 'b/Person.avsc': buildRecordText('acme.User', ID, buildField('email')) });
    expect((await checkRepository(repository)).findings).toMatchObject([
      { path: 'acme.User.email', file: 'b/Person.avsc', against: [shortenCommit(repository.commits[0])] },
    ]);
  });

  it('follows each copy of a type when their directories move, and treats a further copy as a new subject', async () => {
    const createCopies = (directory) => ({
      [`${directory}/1/U.avsc`]: buildRecordText('acme.User', buildField('a')),
      [`${directory}/2/U.avsc`]: buildRecordText('acme.User', buildField('b')),
    });
    const repository = createRepository(createCopies('old'));
    repository.git('mv', 'old', 'new');
    repository.write({
      'new/0/U.avsc': buildRecordText('acme.User', buildField('c')),
      'new/2/U.avsc': buildRecordText('acme.User', buildField('b'), buildField('email')),
    });
    expect((await checkRepository(repository)).findings).toMatchObject([
      { path: 'acme.User.email', file: 'new/2/U.avsc' },
    ]);
  });

  it('follows a file that was copied first and deleted later', async () => {
    const createCopy = (...fields) => ({ 'new/User.avsc': buildUserFiles(...fields)['User.avsc'] });
    const repository = createRepository(
      buildUserFiles(),
      buildUserFiles(DEFAULTED_EMAIL),
      createCopy(DEFAULTED_EMAIL),
      { 'User.avsc': null },
    );
    repository.write(createCopy(buildField('email')));
    expect(listFindings(await checkRepository(repository))).toEqual([EMAIL_ADDED]);
  });

  it('does not treat another table with the same short name as a move', async () => {
    const repository = createRepository({
      'orders.avsc': buildRecordText('db.orders.Value', ID, buildField('total'), buildField('paid')),
    });
    repository.write({
      'orders.avsc': null,
      'stock.avsc': buildRecordText('db.stock.Value', ID, buildField('count'), buildField('shelf')),
    });
    expect(listFindings(await checkRepository(repository))).toEqual(['subject-removed db.orders.Value']);
  });

  it('points at the field that was given another existing type, and edits no other file', async () => {
    const repository = createRepository({
      ...buildUserFiles(buildField('home', 'Address')),
      'Address.avsc': buildAddressText(),
      'v2/Address.avsc': buildRecordText('acme.v2.Address', buildField('city'), buildField('zip')),
    });
    repository.write(buildUserFiles(buildField('home', 'acme.v2.Address')));
    const { findings, fixed } = await checkRepository(repository, '--fix');
    expect(findings.map(({ rule, file, line }) => `${rule} ${file}:${line}`)).toEqual([
      'field-added-without-default User.avsc:6',
      'namespace-changed User.avsc:6',
    ]);
    expect(fixed).toEqual([]);
  });

  it("gives a topic's new type the history of its old one", async () => {
    const createTopicFiles = (value) => ({
      'schema-gate.yml': `products: { users: { namespaces: [acme], topics: { users: { value: ${value} } } } }`,
    });
    const repository = createRepository(
      { ...buildUserFiles(buildOptionalField('age', 'int')), ...createTopicFiles('acme.User') },
      buildUserFiles(),
    );
    repository.write({
      'v2/User.avsc': buildRecordText('acme.v2.User', ID, buildOptionalField('age')),
      ...createTopicFiles('acme.v2.User'),
    });
    expect((await checkRepository(repository)).findings[0]).toMatchObject({
      rule: 'field-type-changed',
      file: 'schema-gate.yml',
      against: [shortenCommit(repository.commits[0])],
    });
  });

  it('warns when an alias that older records need is dropped', async () => {
    const repository = createRepository(
      buildUserFiles(buildOptionalField('mail')),
      buildUserFiles({ ...buildOptionalField('email'), aliases: ['mail'] }),
    );
    repository.write(buildUserFiles(buildOptionalField('email')));
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'rename-drops-data', against: [shortenCommit(repository.commits[0])] },
    ]);
    expect(listFindings(await checkRepository(repository, '--mode', 'FULL'))).toEqual([]);
  });

  it('names both causes when a new field is required and once had another type', async () => {
    const repository = createRepository(buildUserFiles(buildOptionalField('email', 'int')), buildUserFiles());
    repository.write(buildUserFiles(buildField('email')));
    expect(listFindings(await checkRepository(repository))).toEqual([
      EMAIL_ADDED,
      'field-type-changed acme.User.email',
    ]);
  });

  it('follows a type whose file and name changed at once', async () => {
    const fields = [ID, buildField('name'), buildField('city')];
    const repository = createRepository(
      { 'Customer.avsc': buildRecordText('acme.Customer', ...fields) },
      { 'Customer.avsc': null, 'User.avsc': buildRecordText('acme.User', ...fields, DEFAULTED_EMAIL) },
    );
    repository.write({ 'User.avsc': buildRecordText('acme.User', ...fields, buildField('email')) });
    expect((await checkRepository(repository)).subjects).toMatchObject([{ name: 'acme.User', versionsChecked: 2 }]);
  });

  it('treats a type renamed in place as one subject', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write({ 'User.avsc': buildRecordText('acme.Person', ID) });
    const report = await checkRepository(repository);
    expect(report.subjects).toMatchObject([{ name: 'acme.Person', status: 'changed' }]);
    expect(report.findings).toMatchObject([{ category: 'compatibility', directions: ['backward', 'forward'] }]);
  });

  it("treats a file's type as changed when it is wrapped in another", async () => {
    const repository = createRepository(buildUserFiles());
    repository.write({
      'User.avsc': buildRecordText('acme.Envelope', buildField('body', buildInlineRecord('User', ID))),
    });
    expect((await checkRepository(repository)).ok).toBe(false);
  });

  it('follows an extracted type back into the file that contained it', async () => {
    const repository = createRepository(
      buildUserFiles(buildField('home', buildInlineRecord('Address', buildField('city')))),
      buildUserFiles(buildField('home', buildInlineRecord('Address', buildField('city'), DEFAULTED_ZIP))),
      { ...buildUserFiles(buildField('home', 'Address')), 'Address.avsc': buildAddressText(DEFAULTED_ZIP) },
    );
    repository.write({ 'Address.avsc': buildAddressText(buildField('zip')) });
    expect((await checkRepository(repository)).findings).toMatchObject([
      {
        subject: 'acme.Address',
        path: 'acme.Address.zip',
        against: [shortenCommit(repository.commits[0])],
        affects: ['acme.User'],
      },
    ]);
  });

  it('passes extracting a type, and inlining it again', async () => {
    const inlined = buildUserFiles(buildField('home', buildInlineRecord('Address', buildField('city'))));
    const repository = createRepository(inlined);
    repository.write({ ...buildUserFiles(buildField('home', 'Address')), 'Address.avsc': buildAddressText() });
    expect(listFindings(await checkRepository(repository))).toEqual([]);
    repository.commit();
    repository.write({ ...inlined, 'Address.avsc': null });
    expect(listFindings(await checkRepository(repository))).toEqual([]);
  });

  it('resolves each version against the types of its own commit', async () => {
    const repository = createRepository(
      { ...buildUserFiles(buildField('home', 'Address')), 'Address.avsc': buildAddressText() },
      { 'Address.avsc': buildAddressText(DEFAULTED_ZIP) },
      {
        ...buildUserFiles(buildField('home', buildInlineRecord('Address', buildField('city'), DEFAULTED_ZIP))),
        'Address.avsc': null,
      },
    );
    repository.write(
      buildUserFiles(buildField('home', buildInlineRecord('Address', buildField('city'), buildField('zip')))),
    );
    expect((await checkRepository(repository)).findings).toMatchObject([
      { path: 'acme.Address.zip', against: [shortenCommit(repository.commits[0])] },
    ]);
  });

  it('sees a nearer definition that has since been deleted', async () => {
    const repository = createRepository(
      {
        'a/User.avsc': buildRecordText('acme.User', buildField('home', 'Address')),
        'a/Address.avsc': buildAddressText(),
        'common/Address.avsc': buildAddressText(DEFAULTED_ZIP),
      },
      { 'a/Address.avsc': null },
    );
    repository.write({ 'common/Address.avsc': buildAddressText(buildField('zip')) });
    expect(listErrors(await checkRepository(repository))).toEqual(['field-added-without-default acme.Address.zip']);
  });

  it('checks a re-added schema against the versions before its deletion', async () => {
    const repository = createRepository(buildUserFiles(), { 'User.avsc': null });
    repository.write(buildUserFiles(buildField('email')));
    expect(listFindings(await checkRepository(repository))).toEqual([EMAIL_ADDED]);
  });

  it('counts only first-parent history, and only distinct versions', async () => {
    const repository = createRepository(buildUserFiles(DEFAULTED_EMAIL), {
      'User.avsc': `// Restyled\n${buildUserFiles(DEFAULTED_EMAIL)['User.avsc']}`,
    });
    repository.git('switch', '--quiet', '--create', 'draft');
    repository.commit(buildUserFiles());
    repository.commit(buildUserFiles(DEFAULTED_EMAIL, buildOptionalField('name')));
    repository.git('switch', '--quiet', 'main');
    repository.git('merge', '--quiet', '--no-ff', '--no-edit', 'draft');
    repository.write(buildUserFiles(buildField('email'), buildOptionalField('name')));
    const report = await checkRepository(repository);
    expect(listErrors(report)).toEqual([]);
    expect(report.subjects[0].versionsChecked).toBe(2);
  });

  it('compares with the merge base, not with what the base branch gained since', async () => {
    const repository = createRepository(buildUserFiles());
    repository.git('branch', 'feature');
    repository.commit({ ...buildUserFiles(buildField('email')), 'New.avsc': buildRecordText('acme.New', ID) });
    repository.git('switch', '--quiet', 'feature');
    repository.commit(buildUserFiles(buildOptionalField('name')));
    expect(listFindings(await checkRepository(repository))).toEqual([]);
  });
});
