import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { buildFieldText, buildRecordText, buildUserFiles, createProject, NO_COMMIT } from '../support/github-runner.js';

const EMAIL = buildFieldText('email');
const FAILED = [1, ['field-added-without-default acme.users.User.email']];
const PASSED = [0, []];
const getOutcome = ({ code, report }) => [code, listFindings(report)];

test("uses the checked-out commit as the event's commit when GITHUB_SHA is not set", async () => {
  const project = await createProject([buildUserFiles()]);
  const pull = project.open(buildUserFiles(EMAIL));
  for (const event of [pull.event(), pull.enqueue(), pull.merge()])
    expect(getOutcome(await project.run(event, { env: { GITHUB_SHA: '' } }))).toEqual(FAILED);
});

describe('a checkout without the change', () => {
  test('is ignored in favour of the commit of a pull request, merge queue or push, with a warning', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL));
    const checkout = project.push('main', { 'README.md': 'Hello' }).sha;
    for (const event of [pull.event(), pull.enqueue(), pull.merge()]) {
      const run = await project.run(event, { checkout });
      expect(getOutcome(run)).toEqual(FAILED);
      expect(run.annotations[0]).toMatchObject({ name: 'warning', message: expect.stringContaining('`ref`') });
    }
  });

  test('is ignored in favour of the commit that another run reports on', async () => {
    const project = await createProject([buildUserFiles()]);
    const { head, base } = project.open(buildUserFiles(EMAIL)).describe();
    const runEvent = (name, reported) =>
      project.run({ name, ref: 'refs/heads/main', sha: base.sha, payload: { [name]: reported } });
    expect(getOutcome(await runEvent('workflow_run', { head_sha: head.sha }))).toEqual(FAILED);
    expect(getOutcome(await runEvent('check_suite', { head_sha: head.sha, pull_requests: [{ base }] }))).toEqual(
      FAILED,
    );
  });

  test('exits 2 if the event has no change, and warns on a schedule', async () => {
    const project = await createProject([buildUserFiles(), buildUserFiles(EMAIL)]);
    const sha = project.origin.commits[1];
    const runEvent = (name, payload) => project.run({ name, ref: 'refs/heads/main', sha, payload });
    const runs = [
      await runEvent('workflow_run', { workflow_run: { head_sha: sha } }),
      await runEvent('issue_comment', { issue: { pull_request: {} } }),
      await runEvent('schedule', {}),
    ];
    expect(runs.map(({ code, annotations }) => [code, annotations[0].name])).toEqual([
      [2, 'error'],
      [2, 'error'],
      [0, 'warning'],
    ]);
    for (const { annotations } of runs) expect(annotations[0].message).toContain('no change to check');
  });

  test("is ignored when it is the test merge with the pull request's previous base", async () => {
    const project = await createProject([buildUserFiles()]);
    project.open(buildUserFiles(EMAIL));
    const stacked = project.open({ 'README.md': 'Hello' }, { into: 'change-1' });
    const stale = stacked.event();
    project.origin.git('branch', 'stale', stale.sha);
    expect(getOutcome(await project.run(stale))).toEqual(PASSED);
    expect(getOutcome(await project.run({ ...stacked.retarget('main'), sha: stale.sha }))).toEqual(FAILED);
  });
});

describe('a head without its test merge', () => {
  const runBothEvents = async (project, pull) => [
    getOutcome(await pull.run({ checkout: pull.describe().head.sha })),
    getOutcome(await project.run(pull.targetEvent())),
  ];

  test.each(['main', 'release'])('is neither failed nor passed because of commits merged from %s', async (into) => {
    const project = await createProject([buildUserFiles(EMAIL)]);
    project.origin.git('branch', 'release');
    const pull = project.open({ 'README.md': 'Hello' }, { into });
    project.push(into, buildUserFiles());
    pull.update();
    expect(await runBothEvents(project, pull)).toEqual([PASSED, PASSED]);
    pull.push(buildUserFiles(EMAIL));
    expect(await runBothEvents(project, pull)).toEqual([FAILED, FAILED]);
  });

  test('keeps its verdict once it is merged', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL));
    const event = pull.event();
    pull.merge();
    expect(getOutcome(await project.run(event, { checkout: pull.describe().head.sha }))).toEqual(FAILED);
    expect(getOutcome(await project.run(pull.targetEvent()))).toEqual(FAILED);
  });

  test('may create the working directory, but a nonexistent directory or path exits 2', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open({
      'orders/v1/Order.avsc': buildRecordText('Order', buildFieldText('id', 'lng')),
      'notes/a.md': 'Hello',
    });
    const runWithInputs = (inputs) => project.run(pull.targetEvent(), { inputs });
    const { code, report } = await runWithInputs({ 'working-directory': 'orders/v1' });
    expect([code, report.findings.map(({ file }) => file)]).toEqual([1, ['orders/v1/Order.avsc']]);
    expect((await runWithInputs({ 'working-directory': 'notes' })).code).toBe(0);
    for (const inputs of [{ 'working-directory': 'ordres' }, { paths: 'ordres' }]) {
      const { code: failed, annotations } = await runWithInputs(inputs);
      expect([failed, annotations[0].message]).toEqual([2, expect.stringContaining('There is no "ordres"')]);
    }
  });
});

test('a push that deletes a branch has nothing to check', async () => {
  const project = await createProject([buildUserFiles(), buildUserFiles(EMAIL)]);
  const [before, sha] = project.origin.commits;
  const payload = { deleted: true, before, after: NO_COMMIT };
  const run = await project.run({ name: 'push', ref: 'refs/heads/main', sha, payload });
  expect([...getOutcome(run), run.outputs.ok]).toEqual([...PASSED, 'true']);
  expect(run.summary).toContain('nothing to check');
});
