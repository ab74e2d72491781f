import { describe, expect, it } from 'vitest';
import { listFindings } from '../../support/bundle.js';
import { createRepository } from '../../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
  checkRepository,
  EMAIL_ADDED,
} from '../../support/schemas.js';

describe('removals', () => {
  it('fails a deleted schema, and passes a new one', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write({ 'User.avsc': null, 'Order.avsc': buildRecordText('acme.Order', buildField('total')) });
    const report = await checkRepository(repository);
    expect(report.findings).toMatchObject([{ rule: 'subject-removed', subject: 'acme.User', file: 'User.avsc' }]);
    expect(report.subjects.map(({ status }) => status)).toEqual(['added', 'removed']);
  });

  it('passes deleting a duplicate, unless what is left is a test fixture', async () => {
    const text = buildUserFiles()['User.avsc'];
    const repository = createRepository({ 'a/User.avsc': text, 'b/User.avsc': text, 'src/test/User.avsc': text });
    repository.write({ 'a/User.avsc': null });
    expect(listFindings(await checkRepository(repository))).toEqual([]);
    repository.write({ 'b/User.avsc': null });
    expect(listFindings(await checkRepository(repository))).toEqual(['subject-removed acme.User']);
  });

  it('only warns of a type that is removed with the field that used it', async () => {
    const createIdlFiles = (...records) => ({ 'users.avdl': `namespace acme; ${records.join(' ')}` });
    const repository = createRepository(
      createIdlFiles('record Part { int n; }', 'record Alone { int n; }', 'record User { Part? part = null; }'),
    );
    repository.write(createIdlFiles('record User { }'));
    expect(
      (await checkRepository(repository)).findings.map(({ rule, path, severity }) => `${rule} ${path} ${severity}`),
    ).toEqual(['subject-removed acme.Alone error', 'subject-removed acme.Part warning']);
  });

  it('warns when the only remaining same-name type is a different type', async () => {
    const repository = createRepository({
      'billing/Event.avsc': buildRecordText('Event', buildField('total')),
      'web/Event.avsc': buildRecordText('Event', buildField('url')),
    });
    repository.write({ 'billing/Event.avsc': null });
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'definition-removed', severity: 'warning', file: 'billing/Event.avsc' },
    ]);
  });

  it('still checks a file that the change moves out of scope, and says that it is the last time', async () => {
    const repository = createRepository(buildUserFiles());
    repository.write({ 'User.avsc': null, 'src/test/User.avsc': buildUserFiles(buildField('email'))['User.avsc'] });
    expect(listFindings(await checkRepository(repository))).toEqual([EMAIL_ADDED, 'gate-loosened src/test/User.avsc']);
  });

  it.each(['include', 'versioned'])('warns when `%s` matches no schema', async (key) => {
    const repository = createRepository({ ...buildUserFiles(), 'schema-gate.yml': `${key}: ["schema/v{version}/*"]` });
    repository.write(buildUserFiles(buildOptionalField('email')));
    expect(listFindings(await checkRepository(repository))).toEqual([`pattern-unused ${key}`]);
  });
});
