import { describe, expect, it } from 'vitest';
import { createRange, generateRepository } from '../bench/generate/repository.js';
import { checkInProcess } from '../support/library.js';
import { createTemporaryDirectory, wrapRepository } from '../support/repository.js';

const MEGABYTE_DOC = 'x'.repeat(2 ** 20);

const buildLargeRecord = (fields) => JSON.stringify({ type: 'record', name: 'User', doc: MEGABYTE_DOC, fields });
const buildOptionalField = (name) => ({ name, type: 'string', default: '' });

/** 60 MiB of versions. Only the oldest has the field `legacy`, as an int. */
function createLargeHistory() {
  const directory = createTemporaryDirectory();
  const commits = createRange(60).map((index) => {
    const field = index === 0 ? { name: 'legacy', type: 'int', default: 0 } : buildOptionalField(`field${index}`);
    return [['User.avsc', buildLargeRecord([field])]];
  });
  generateRepository(directory, commits);
  return wrapRepository(directory);
}

describe('a history that exceeds the limits on retained versions and blobs', () => {
  it('is checked to its oldest version, and is not read for a change that limits it', async () => {
    const repository = createLargeHistory();
    const listFindings = async (args = []) =>
      (await checkInProcess(repository.dir, args)).report.findings.map(({ severity, rule }) => `${severity} ${rule}`);
    repository.write({ 'schema-gate.yml': 'history: { since: main }' });
    expect(await listFindings()).toEqual(['warning gate-loosened']);

    repository.write({ 'User.avsc': buildLargeRecord([buildOptionalField('field59'), buildOptionalField('legacy')]) });
    const { report } = await checkInProcess(repository.dir);
    expect(report.findings).toMatchObject([
      { rule: 'gate-loosened', severity: 'error', message: expect.stringContaining('exceed 32 MiB') },
    ]);

    repository.write({ 'schema-gate.yml': null });
    expect(await listFindings()).toEqual(['error field-type-changed']);
    expect(await listFindings(['--all'])).toEqual(['error field-type-changed']);
  });
});
