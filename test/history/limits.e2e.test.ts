import { describe, expect, it } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { createRepository } from '../support/repository.js';
import {
  buildField,
  buildOptionalField,
  buildUserFiles,
  checkRepository,
  DEFAULTED_EMAIL,
  EMAIL_ADDED,
  listErrors,
} from '../support/schemas.js';

describe('limits on history', () => {
  /** Three versions; dropping the default of `email` breaks against the first alone. */
  function createReleasedRepository(config) {
    const repository = createRepository(
      { ...buildUserFiles(), 'schema-gate.yml': config },
      buildUserFiles(DEFAULTED_EMAIL),
      buildUserFiles(DEFAULTED_EMAIL, buildOptionalField('name')),
    );
    repository.write(buildUserFiles(buildField('email'), buildOptionalField('name')));
    return repository;
  }

  it.each([
    [0, [EMAIL_ADDED], 3],
    [1, [], 2],
    [2, [], 1],
  ])('since a tag on commit %i', async (index, expected, versionsChecked) => {
    const repository = createReleasedRepository('history: { since: start }');
    repository.git('tag', '--annotate', '--message', 'Start', 'start', repository.commits[index]);
    const report = await checkRepository(repository);
    expect(listErrors(report)).toEqual(expected);
    expect(report.subjects[0].versionsChecked).toBe(versionsChecked);
  });

  it('counts only tagged versions, and names them by tag', async () => {
    const repository = createReleasedRepository('history: { tags: "v*" }');
    repository.git('tag', 'v2', repository.commits[1]);
    repository.git('tag', 'draft', repository.commits[0]);
    expect(listErrors(await checkRepository(repository))).toEqual([]);
    repository.git('tag', '--annotate', '--message', 'One', 'v1', repository.commits[0]);
    expect((await checkRepository(repository)).findings[0]).toMatchObject({ path: 'acme.User.email', against: ['v1'] });
  });

  it('checks the baseline and the newest tag in a mode that is not transitive', async () => {
    const repository = createReleasedRepository('history: { tags: "v*" }\nmode: BACKWARD');
    repository.git('tag', 'v1', repository.commits[0]);
    expect(listErrors(await checkRepository(repository))).toEqual([EMAIL_ADDED]);
    repository.git('tag', 'v3', repository.commits[2]);
    expect(listErrors(await checkRepository(repository))).toEqual([]);
  });

  it('warns when no tag matches', async () => {
    expect(listFindings(await checkRepository(createReleasedRepository('history: { tags: "v*" }')))).toContain(
      'history-incomplete history',
    );
  });
});
