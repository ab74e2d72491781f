import { expect } from 'vitest';
import { listFindings, runCliForReport } from './bundle.js';
import { checkInProcess } from './library.js';

export const buildField = (name, type = 'string', rest = {}) => ({ name, type, ...rest });

export const buildOptionalField = (name, type = 'string') => buildField(name, ['null', type], { default: null });

export const ID = buildField('id', 'long');

/** An Avro record as people write it, one field a line; the first field is on line 5. */
export function buildRecordText(fullName, ...fields) {
  const lines = fields.map(
    (entry) => `    ${JSON.stringify(entry).replace(/(":|",|,")/g, (mark) => (mark === ',"' ? ', "' : `${mark} `))}`,
  );
  return `{\n  "type": "record",\n  "name": "${fullName}",\n  "fields": [\n${lines.join(',\n')}\n  ]\n}\n`;
}

export const buildInlineRecord = (name, ...fields) => ({ type: 'record', name, fields });

export const buildUserFiles = (...fields) => ({ 'User.avsc': buildRecordText('acme.User', ID, ...fields) });

/** Checks a repository's work tree with the library bundle, and asserts that it returns a report. */
export async function checkRepository(repository, ...args) {
  const { report, stderr } = await checkInProcess(repository.dir, args);
  expect(stderr).toBe('');
  return report;
}

/** Like `checkRepository`, in a child process whose exit code must match the report. */
export async function checkRepositoryWithCli(repository, ...args) {
  const { report, code, stderr } = await runCliForReport(repository.dir, ['check', ...args]);
  expect(stderr).toBe('');
  expect(code).toBe(report.ok ? 0 : 1);
  return report;
}

export const shortenCommit = (commit) => commit.slice(0, 7);

export const DEFAULTED_EMAIL = buildField('email', 'string', { default: '' });

export const EMAIL_ADDED = 'field-added-without-default acme.User.email';

export const listErrors = (report) =>
  listFindings({ findings: report.findings.filter(({ severity }) => severity === 'error') });

export const buildAddressText = (...fields) => buildRecordText('acme.Address', buildField('city'), ...fields);

export const DEFAULTED_ZIP = buildField('zip', 'string', { default: '' });
