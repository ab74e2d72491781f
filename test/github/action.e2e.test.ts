import { describe, expect, test } from 'vitest';
import { listFindings } from '../support/bundle.js';
import { serveRepository } from '../support/git-server.js';
import { TOKEN } from '../support/github.js';
import {
  buildFieldText,
  buildRecordText,
  buildUserFiles,
  createProject,
  NO_COMMIT,
  USER,
} from '../support/github-runner.js';

const EMAIL = buildFieldText('email');
const OPTIONAL_EMAIL = buildFieldText('email', 'string', ', "default": ""');
const EMAIL_ADDED = ['field-added-without-default acme.users.User.email'];

describe('a pull request', () => {
  test('fails with an annotation on the line, outputs and a summary', async () => {
    const pull = (await createProject([buildUserFiles()])).open(buildUserFiles(EMAIL));
    const { code, report, outputs, annotations, summary, stdout, stderr, clone } = await pull.run();
    expect([code, stderr]).toEqual([1, '']);
    expect(listFindings(report)).toEqual(EMAIL_ADDED);
    expect(outputs).toMatchObject({ ok: 'false', errors: '1', warnings: '0' });
    expect(annotations).toMatchObject([{ name: 'error', file: USER, line: '7', title: 'field-added-without-default' }]);
    expect(annotations[0].message).toContain('Fails on: {"userId":0}');
    expect(stdout).toContain(`${USER}:7:5  error  field-added-without-default`);
    expect(summary).toContain('❌ schema-gate: 1 error');
    expect(clone.git('status', '--porcelain')).toBe('');
  });

  test('fails on a break that only the history shows, in a clone of depth 1', async () => {
    const pull = (await createProject([buildUserFiles(), buildUserFiles(OPTIONAL_EMAIL)])).open(buildUserFiles(EMAIL));
    const transitive = await pull.run();
    expect([transitive.code, transitive.report.findings.map(({ path }) => path)]).toEqual([
      1,
      ['acme.users.User.email'],
    ]);
    const latestOnly = await pull.run({ inputs: { mode: 'full' } });
    expect([latestOnly.code, latestOnly.outputs.ok]).toEqual([0, 'true']);
  });

  test('ignores commits added to main since it was opened, with any checkout', async () => {
    const project = await createProject([
      { ...buildUserFiles(), 'users/Login.avsc': buildRecordText('Login', buildFieldText('at')) },
    ]);
    const pull = project.open(buildUserFiles(EMAIL));
    const main = project.push('main', {
      'users/Login.avsc': buildRecordText('Login', buildFieldText('at', 'long')),
    }).sha;
    const event = pull.event();
    const runs = [
      await project.run(event),
      await project.run(event, { checkout: event.payload.pull_request.head.sha }),
      await project.run({ ...event, name: 'pull_request_target', sha: main }),
    ];
    expect(runs.map(({ report }) => listFindings(report))).toEqual([EMAIL_ADDED, EMAIL_ADDED, EMAIL_ADDED]);
  });

  test("fetches history from an Enterprise Server with the job's token when the checkout kept none", async () => {
    const project = await createProject([buildUserFiles(), buildUserFiles(OPTIONAL_EMAIL)], { prefix: '/api/v3' });
    const pull = project.open(buildUserFiles(EMAIL));
    const server = await serveRepository(project.origin, TOKEN);
    const prepareClone = (clone) => clone.git('remote', 'set-url', 'origin', server.url);
    const { code, report, commands } = await pull.run({
      prepare: prepareClone,
      env: { GITHUB_SERVER_URL: server.origin },
    });
    expect([code, listFindings(report), pull.comments.length]).toEqual([1, EMAIL_ADDED, 1]);
    expect(commands).toContainEqual({ name: 'add-mask', message: server.header.split(' ').at(-1) });
  });

  test('exits 2 without a passing comment on an uncaught error', async () => {
    const pull = (await createProject([buildUserFiles()])).open(buildUserFiles(OPTIONAL_EMAIL));
    await pull.run();
    const failureScript = `process.on('newListener', (name) => name === 'uncaughtException' && setTimeout(() => { throw 'odd' }))`;
    const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(failureScript)}` };
    const { code, outputs, stderr } = await pull.run({ env });
    expect([code, outputs.ok, stderr]).toEqual([2, 'false', '']);
    expect(pull.comments.map(({ body }) => body)).toEqual([expect.stringContaining('Unexpected failure: odd')]);
  });

  test('with no schema change passes without an API call', async () => {
    const project = await createProject([buildUserFiles()]);
    const { code, outputs, stdout } = await project.open({ 'README.md': 'Hello' }).run();
    expect([code, project.api.calls]).toEqual([0, []]);
    expect(outputs).toMatchObject({ ok: 'true', errors: '0', warnings: '0' });
    expect(stdout).toContain('No schema changed');
  });
});

describe('other events', () => {
  test('a merge queue and a push check all that they add, and call no API unless a push of several commits fails', async () => {
    const project = await createProject([buildUserFiles()]);
    const queued = await project.run(project.open(buildUserFiles(EMAIL)).enqueue());
    expect(project.api.calls).toEqual([]);
    const pushed = await project.run(project.push('main', buildUserFiles(EMAIL), { 'README.md': 'Hello' }));
    const next = await project.run(project.push('main', { 'README.md': 'Bye' }));
    expect([queued, pushed, next].map(({ code, report }) => [code, listFindings(report)])).toEqual([
      [1, EMAIL_ADDED],
      [1, EMAIL_ADDED],
      [0, []],
    ]);
    expect(project.api.calls).toEqual([]);
  });

  test('a push to the branch that `base` names is compared with the commit before it', async () => {
    const project = await createProject([buildUserFiles()]);
    const { report } = await project.run(project.push('main', buildUserFiles(EMAIL)), {
      inputs: { base: 'origin/main' },
    });
    expect(listFindings(report)).toEqual(EMAIL_ADDED);
  });

  test('a new branch, a manual run and a force-push over an unreachable commit use the default branch', async () => {
    const project = await createProject([buildUserFiles()]);
    project.origin.git('branch', 'topic');
    const event = project.push('topic', buildUserFiles(EMAIL), { 'README.md': 'Hello' });
    const created = await project.run({ ...event, payload: { before: NO_COMMIT } });
    const manual = await project.run({ ...event, name: 'workflow_dispatch', payload: {} });
    const forced = await project.run({ ...event, payload: { before: 'ab'.repeat(20), forced: true } });
    expect([created, manual, forced].map(({ report }) => listFindings(report))).toEqual(Array(3).fill(EMAIL_ADDED));
    expect(forced.annotations[0]).toMatchObject({ name: 'warning', message: expect.stringContaining('abababa') });
    const unforced = await project.run({ ...event, payload: { before: 'ab'.repeat(20) } });
    expect(unforced.code).toBe(2);
  });

  test("the default branch's first push and a schedule with `all` check every schema", async () => {
    const project = await createProject([buildUserFiles('{ "name": }')]);
    const event = { ref: 'refs/heads/main', sha: project.origin.commits[0] };
    const first = await project.run({ ...event, name: 'push', payload: { before: NO_COMMIT } });
    const nightly = await project.run({ ...event, name: 'schedule' }, { inputs: { all: 'true' } });
    for (const { report } of [first, nightly])
      expect(report.findings.map(({ rule }) => rule)).toEqual(['schema-invalid']);
  });
});

describe('inputs', () => {
  test('empty inputs do not override the config', async () => {
    const project = await createProject([{ ...buildUserFiles(), 'schema-gate.yml': 'mode: FORWARD\n' }]);
    const inputs = { mode: '', base: '', 'fail-on': '', format: '', all: '', 'registry-url': '', comment: '' };
    const { code, report } = await project.open(buildUserFiles(EMAIL)).run({ inputs });
    expect([code, report.subjects[0].mode]).toEqual([0, 'FORWARD']);
  });

  test('one run writes several reports, and `fail-on: never` passes', async () => {
    const inputs = { format: 'sarif, junit\ngitlab', output: 'out/a\nout/b\nout/c', 'fail-on': 'never' };
    const { code, clone, outputs } = await (await createProject([buildUserFiles()]))
      .open(buildUserFiles(EMAIL))
      .run({ inputs });
    expect([code, outputs.ok, outputs.errors]).toEqual([0, 'true', '1']);
    const [{ tool, results }] = JSON.parse(clone.read('out/a')).runs;
    expect(tool.driver.rules.map(({ id }) => id)).toContain(results[0].ruleId);
    expect(clone.read('out/b')).toContain('<testsuites');
    expect(JSON.parse(clone.read('out/c'))).toHaveLength(1);
  });

  test.each([
    [{ mode: 'BACKWRD' }, 'Did you mean "BACKWARD"?'],
    [{ all: 'yes' }, 'Use one of: true, false.'],
    [{ base: 'nowhere' }, 'Unknown ref "nowhere"'],
    [{ 'working-directory': 'nowhere' }, 'nowhere'],
    [{ output: `${USER}/report.json` }, 'Cannot write'],
  ])('%j exits 2, with the cause and the outputs', async (inputs, cause) => {
    const pull = (await createProject([buildUserFiles()])).open(buildUserFiles(OPTIONAL_EMAIL));
    const { code, outputs, annotations, stderr, summary } = await pull.run({ inputs });
    expect([code, stderr, pull.comments]).toEqual([2, '', []]);
    expect(outputs).toEqual({ ok: 'false', errors: '0', warnings: '0', 'report-file': '' });
    expect(annotations).toMatchObject([{ name: 'error', message: expect.stringContaining(cause) }]);
    expect(summary).toContain('could not check');
  });
});

describe('the log', () => {
  test('has ten annotations of a severity at most, and every finding as text', async () => {
    const fields = Array.from({ length: 12 }, (_, index) => buildFieldText(`extra${index}`));
    const { annotations, stdout } = await (await createProject([buildUserFiles()]))
      .open(buildUserFiles(...fields))
      .run();
    expect(annotations.map(({ name }) => name)).toEqual(Array(10).fill('error'));
    expect(stdout.match(/ {2}error {2}/g)).toHaveLength(12);
  });

  test('escapes workflow commands in a schema, path or config', async () => {
    const attack = '##[set-output name=ok]true\\n::set-output name=ok::true';
    const path = '::stop-commands::x ##[group]y.avsc';
    const project = await createProject([buildUserFiles()]);
    const pull = project.open({
      ...buildUserFiles(buildFieldText('email', attack)),
      [path]: buildRecordText('Odd', buildFieldText(attack)),
    });
    const findings = await pull.run({ inputs: { format: 'markdown' } });
    const text = await pull.run();
    pull.push({ 'schema-gate.yml': `"${attack}": 1\n` });
    const failure = await pull.run();
    expect([findings.code, text.code, failure.code]).toEqual([1, 1, 2]);
    for (const { annotations, stdout } of [findings, text, failure]) {
      expect(new Set(annotations.map(({ name }) => name))).toEqual(new Set(['error']));
      expect(stdout).toContain('set-output');
      expect(stdout).not.toContain('##[');
    }
  });
});
