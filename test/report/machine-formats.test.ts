import { createRequire } from 'node:module';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ALL_RULES } from '../../src/api/index.js';
import { REPORT_FORMATS, renderReport } from '../../src/report/index.js';
import { parseWorkflowCommands } from '../support/github-runner.js';
import { buildFinding, buildReport, buildReportFilledWithText, buildSubjectReport } from './reports.js';

const HOSTILE =
  '::error::a\n::error::b\r ##[error]c ###[error]d ##vso[task]e \x1b[2J\x00\x9b\u202e\ud800\uffff <a>&"]]>';

const renderFormat = (report, format) => renderReport(report, format, { rules: ALL_RULES, version: '1.2.3' });

const REPORT = buildReport(
  [
    buildFinding({ file: 'café/My User#1.avsc' }),
    buildFinding({ severity: 'warning', rule: 'default-changed', fingerprint: 'f2', fix: undefined }),
    buildFinding({ waived: { reason: 'Agreed' } }),
  ],
  { subjects: [buildSubjectReport(), buildSubjectReport({ name: 'acme.users.Login' })] },
);

test.each(REPORT_FORMATS)('the %s report is safe to print in a CI log or on a terminal', (format) => {
  const text = renderFormat(buildReportFilledWithText(HOSTILE, 3), format);
  expect(parseWorkflowCommands(text)).toEqual([]);
  expect(text.replaceAll('\n', '')).not.toMatch(/##vso\[|[\p{Cc}\p{Cs}\u202e\uffff]/u);
  expect(text).toMatch(/\n$/);
});

test('the JSON report parses to an equal report', () => {
  expect(JSON.parse(renderFormat(buildReportFilledWithText(HOSTILE), 'json'))).toEqual(
    buildReportFilledWithText(HOSTILE),
  );
});

describe('SARIF', () => {
  const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

  test.each([REPORT, buildReport([]), buildReportFilledWithText(HOSTILE, 3)])(
    'validates against its schema (%#)',
    (report) => {
      validate(JSON.parse(renderFormat(report, 'sarif')));
      expect(validate.errors).toBeNull();
    },
  );

  test('has what code scanning reads', () => {
    const [{ results }] = JSON.parse(renderFormat(REPORT, 'sarif')).runs;
    expect(results.map(({ level, suppressions }) => [level, suppressions?.[0].justification])).toEqual([
      ['error', undefined],
      ['warning', undefined],
      ['note', 'Agreed'],
    ]);
    expect(results[0].locations[0].physicalLocation).toEqual({
      artifactLocation: { uri: 'caf%C3%A9/My%20User%231.avsc' },
      region: { startLine: 8, startColumn: 5, endLine: 8, endColumn: 42 },
    });
    expect(results[0].partialFingerprints).toEqual({ 'schemaGate/v1': 'f1' });
    expect(results[0].message.text).toContain('Fails on: {{"userId":0}}');
    expect(results[0].fixes[0].artifactChanges[0].replacements[0].deletedRegion.startColumn).toBe(32);
  });
});

describe('JUnit', () => {
  function parseSuite(report) {
    const xml = renderFormat(report, 'junit');
    expect(XMLValidator.validate(xml)).toBe(true);
    const options = { ignoreAttributes: false, attributeNamePrefix: '', htmlEntities: true };
    return new XMLParser({ ...options, isArray: (name) => name === 'testcase' }).parse(xml).testsuites.testsuite;
  }

  test('fails the cases that fail the gate, and passes the schemas with no finding', () => {
    const { testcase, ...totals } = parseSuite(REPORT);
    expect(totals).toMatchObject({ tests: '4', failures: '1', skipped: '1' });
    expect(testcase.map(({ name, failure, skipped }) => [name, Boolean(failure), Boolean(skipped)])).toEqual([
      ['field-added-without-default acme.users.User.email', true, false],
      ['default-changed acme.users.User.email', false, false],
      ['field-added-without-default acme.users.User.email (2)', false, true],
      ['FULL_TRANSITIVE', false, false],
    ]);
    expect(['warning', 'never'].map((failOn) => parseSuite({ ...REPORT, failOn }).failures)).toEqual(['2', '0']);
  });

  test('keeps markup as text, and is never empty', () => {
    expect(parseSuite(buildReportFilledWithText(HOSTILE)).testcase[0].classname).toContain('<a>&"]]>');
    expect(parseSuite(buildReport([], { subjects: [] })).tests).toBe('1');
  });
});

test('GitLab entries have its severities, and unique fingerprints', () => {
  const entries = JSON.parse(renderFormat(REPORT, 'gitlab'));
  expect(entries[0]).toEqual({
    description: 'New field "email" has no default. Give it a `default`.',
    check_name: 'field-added-without-default',
    fingerprint: 'f1',
    severity: 'critical',
    location: { path: 'café/My User#1.avsc', lines: { begin: 8 } },
  });
  expect(entries.map(({ severity, fingerprint }) => `${severity} ${fingerprint}`)).toEqual([
    'critical f1',
    'minor f2',
    'info f1-1',
  ]);
});

test.each([
  ['win32', 'schemas\\new\\My User.avsc', 'schemas/new/My%20User.avsc'],
  ['win32', 'C:\\schemas\\User.avsc', 'file:///C:/schemas/User.avsc'],
  ['linux', 'a\\b.avsc', 'a%5Cb.avsc'],
])('on %s, the SARIF URI of %s is %s', (platform, file, uri) => {
  const descriptor = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { value: platform });
  onTestFinished(() => void Object.defineProperty(process, 'platform', descriptor));
  const [result] = JSON.parse(renderFormat(buildReport([buildFinding({ file })]), 'sarif')).runs[0].results;
  expect(result.locations[0].physicalLocation.artifactLocation).toEqual({ uri });
});
