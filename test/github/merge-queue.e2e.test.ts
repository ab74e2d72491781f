import { describe, expect, test } from 'vitest';
import { buildFieldText, buildUserFiles, createProject } from '../support/github-runner.js';

const [EMAIL, FAX] = [buildFieldText('email'), buildFieldText('fax')];
const RELAXED_CONFIG = { 'schema-gate.yml': 'mode: BACKWARD\n' };
const inputs = { 'approve-label': 'ok' };
const getOutcome = ({ code, report }) => [
  code,
  ...report.findings.map(({ rule, waived }) => `${rule}${waived ? ' ✓' : ''}`),
];

test('with `base: main`, a queue entry does not fail for an approved entry ahead of it', async () => {
  const project = await createProject([buildUserFiles()]);
  const [approved, behind] = [project.open(buildUserFiles(EMAIL)), project.open({ 'README.md': 'Hello' })];
  approved.label('ok');
  const entry = behind.enqueue(approved.enqueue());
  expect(getOutcome(await project.run(entry, { inputs: { ...inputs, base: 'main' } }))).toEqual([0]);
});

describe('a push of several pull requests', () => {
  test('passes when each passes on top of the previous one, and lists the combined findings', async () => {
    const project = await createProject([buildUserFiles(FAX)]);
    const push = project.land(project.open(RELAXED_CONFIG), project.open(buildUserFiles()));
    const run = await project.run(push);
    expect(getOutcome(run)).toEqual([0, 'gate-loosened ✓']);
    expect(run.report.findings[0].waived.reason).toContain('#1');
    project.api.fault = () => ({ status: 403, body: { message: 'Forbidden' } });
    const refused = await project.run(push);
    expect(getOutcome(refused)).toEqual([1, 'gate-loosened']);
    expect(refused.stdout).toMatch(/judged as one change.*pull-requests: read/);
  });

  test('fails when one of them fails on top of the previous one', async () => {
    const project = await createProject([buildUserFiles(FAX)]);
    const push = project.land(project.open(buildUserFiles()), project.open(RELAXED_CONFIG));
    expect(getOutcome(await project.run(push))).toEqual([1, 'gate-loosened']);
  });

  test('passes when the failing one is approved', async () => {
    const project = await createProject([buildUserFiles(FAX)]);
    const pulls = [project.open(buildUserFiles()), project.open(RELAXED_CONFIG)];
    pulls[0].label('ok');
    const run = await project.run(project.land(...pulls), { inputs });
    expect(getOutcome(run)).toEqual([0, 'gate-loosened ✓']);
    expect(run.stdout).not.toContain('does not cover');
  });

  test('finds a label behind any number of merged commits', async () => {
    const project = await createProject([buildUserFiles()]);
    const [approved, long] = [project.open(buildUserFiles(EMAIL)), project.open({ 'README.md': 'Hello' })];
    approved.label('ok');
    for (let count = 0; count < 55; count++) long.push({ 'README.md': `Draft ${count}` });
    const run = await project.run(project.land(approved, long), { inputs });
    expect(getOutcome(run)).toEqual([0, 'field-added-without-default ✓']);
    expect(project.api.calls.filter((call) => call.includes('/commits/'))).toHaveLength(2);
  });
});

test('the same commits pushed directly are one change', async () => {
  const project = await createProject([buildUserFiles(FAX)]);
  expect(getOutcome(await project.run(project.push('main', RELAXED_CONFIG, buildUserFiles())))).toEqual([
    1,
    'gate-loosened',
  ]);
});
