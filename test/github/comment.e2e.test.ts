import { describe, expect, test } from 'vitest';
import { BOT } from '../support/github.js';
import { buildFieldText, buildRecordText, buildUserFiles, createProject, USER } from '../support/github-runner.js';

const EMAIL = buildFieldText('email');
const listHeadings = (pull) => pull.comments.map(({ body }) => body.split('\n')[1]);
const listWriteCalls = ({ calls }) => calls.filter((call) => /^(POST|PATCH) \/repos/.test(call));

describe('the comment', () => {
  test('is posted once, is unchanged by a rerun, and is updated with the result', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL));
    const first = pull.event();
    await project.run(first);
    expect(listHeadings(pull)).toEqual(['### ❌ schema-gate: 1 error']);
    expect(pull.comments[0].body).toContain(`/acme/shop/blob/${pull.describe().head.sha}/${USER}#L7`);
    await project.run(first, { env: { GITHUB_RUN_ATTEMPT: '2' } });
    expect(listWriteCalls(project.api)).toEqual([]);

    pull.push(buildUserFiles(buildFieldText('email', 'string', ', "default": ""')));
    await pull.run();
    expect(listHeadings(pull)).toEqual(['### ✅ schema-gate: passed']);
    expect(pull.comments[0].body).toContain('| Added field `email`: `string` |');
    await pull.run({ inputs: { mode: 'sideways' } });
    expect(listHeadings(pull)).toEqual(['### 🛑 schema-gate: could not check']);
    pull.push(buildUserFiles());
    await pull.run();
    expect(listHeadings(pull)).toEqual(['### ✅ schema-gate: no schema changed']);
  });

  test('is posted for the deprecation of a topic, although no schema changed', async () => {
    const buildFiles = (topic) => ({
      ...buildUserFiles(),
      'schema-gate.yml': JSON.stringify({
        products: { users: { namespaces: ['acme'], topics: { users: { value: 'acme.User', ...topic } } } },
      }),
    });
    const project = await createProject([buildFiles()]);
    const pull = project.open(buildFiles({ deprecated: { until: '2099-01-01' } }));
    await pull.run();
    expect(pull.comments[0].body).toMatch(/What changed:.* 1 change\n.*deprecat.*2099-01-01/s);
    expect(pull.comments[0].body).not.toMatch(/no schema changed/i);
  });

  test('reports a pass after a revert, on a later page and in a rerun whose payload has no comments', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open({ 'README.md': 'Hello' });
    const event = pull.event();
    for (let count = 0; count < 100; count++) project.api.addComment(pull, 'Looks good', 'reviewer');
    const gateComment = project.api.addComment(pull, '<!-- schema-gate -->\nred', BOT);
    await project.run(event, { env: { GITHUB_RUN_ATTEMPT: '2' } });
    expect(gateComment.body).toContain('✅');
  });

  test('is not posted when no schema changed, when disabled, or by a run superseded by a later push', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open({ 'README.md': 'Hello' });
    project.api.addComment(pull, 'Looks good', 'reviewer');
    await pull.run();
    expect(project.api.calls).toEqual(['GET /repos/acme/shop/issues/1/comments']);
    pull.push(buildUserFiles(EMAIL));
    const overtaken = pull.event();
    await pull.run({ inputs: { comment: 'false' } });
    expect(project.api.calls).toEqual([]);
    pull.push(buildUserFiles());
    expect([(await project.run(overtaken)).code, listWriteCalls(project.api)]).toEqual([1, []]);
  });

  test.each([BOT, 'gate-app[bot]', 'machine-user'])(
    'by %s is found on a later page, ignoring copies of the marker',
    async (login) => {
      const project = await createProject([buildUserFiles()], { prefix: '/api/v3' });
      const pull = project.open(buildUserFiles(EMAIL));
      project.api.login = login;
      const copies = Array.from({ length: 120 }, (_, index) =>
        project.api.addComment(pull, '<!-- schema-gate -->\ncopy', index % 2 ? 'gate-app' : 'other[bot]'),
      );
      const gateComment = project.api.addComment(pull, '<!-- schema-gate -->\nold', login);
      await pull.run({ inputs: { suggestions: 'false' } });
      expect(listWriteCalls(project.api)).toEqual([`PATCH /repos/acme/shop/issues/comments/${gateComment.id}`]);
      expect(gateComment.body).toContain(`(${new URL(project.api.url).origin}/acme/shop/blob/`);
      expect(copies.every(({ body }) => body.endsWith('copy'))).toBe(true);
    },
  );

  test('is separate for each gate of a repository', async () => {
    const createLoginFiles = (...fields) => ({
      'logins/Login.avsc': buildRecordText('Login', buildFieldText('at'), ...fields),
    });
    const project = await createProject([{ ...buildUserFiles(), ...createLoginFiles() }]);
    const pull = project.open({
      ...buildUserFiles(EMAIL),
      ...createLoginFiles(buildFieldText('ip', 'string', ', "default": ""')),
    });
    for (const directory of ['users', 'logins', './users/'])
      await pull.run({ inputs: { 'working-directory': directory } });
    expect(listHeadings(pull)).toEqual([
      '### ❌ schema-gate (`users`): 1 error',
      '### ✅ schema-gate (`logins`): passed',
    ]);
  });

  test('fits with 500 findings', async () => {
    const createFields = (type) =>
      Array.from({ length: 500 }, (_, index) => buildFieldText(`${'aLongName'.repeat(10)}${index}`, type));
    const pull = (await createProject([buildUserFiles(...createFields('int'))])).open(
      buildUserFiles(...createFields('string')),
    );
    const { annotations } = await pull.run();
    expect(annotations.filter(({ name }) => name === 'warning')).toEqual([]);
    expect(listHeadings(pull)).toEqual(['### ❌ schema-gate: 500 errors']);
    expect(pull.comments[0].body).toMatch(/\d+ more findings did not fit.*actions\/runs\/99/);
  });
});

describe('API failures do not change the result', () => {
  const listWarnings = ({ annotations }) =>
    annotations.filter(({ name }) => name === 'warning').map((it) => it.message);

  test("a fork's read-only token causes no warning", async () => {
    const project = await createProject([buildUserFiles()]);
    project.api.readOnly = true;
    const run = await project.open(buildUserFiles(EMAIL), { from: 'someone/shop' }).run();
    expect([run.code, listWarnings(run)]).toEqual([1, []]);
    expect(run.stdout).toContain('a run for a fork has a read-only token');
    expect(run.summary).toContain('`email`');
  });

  test('a missing permission, a missing token and an outage each get one warning', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(buildFieldText('email', 'string', ', "default": ""')));
    project.api.readOnly = true;
    const refused = await pull.run();
    const tokenless = await pull.run({ inputs: { 'github-token': '' } });
    project.api.fault = () => ({ status: 502, body: { message: 'Bad gateway\n::error::boo' } });
    pull.push(buildUserFiles(EMAIL));
    const failing = await pull.run();
    expect([refused, tokenless, failing].map((run) => [run.code, ...listWarnings(run)])).toEqual([
      [0, expect.stringContaining('Give the job `pull-requests: write`.')],
      [0, expect.stringContaining('`github-token` input is empty')],
      [1, expect.stringContaining('GitHub returned 502')],
    ]);
    expect(failing.annotations).toHaveLength(2);
  });

  test('a transient error and a rate limit are retried', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(EMAIL));
    const errorResponses = new Map([
      ['GET /repos/acme/shop/issues/1/comments', { status: 503, body: {} }],
      ['POST /repos/acme/shop/issues/1/comments', { status: 429, headers: { 'retry-after': '0' }, body: {} }],
    ]);
    project.api.fault = (call) => [errorResponses.get(call), errorResponses.delete(call)][0];
    expect([listWarnings(await pull.run()), pull.comments.length, errorResponses.size]).toEqual([[], 1, 0]);
  });
});

describe('suggestions', () => {
  const extractSuggestion = ({ body }) => /```suggestion\n(.*)\n```/s.exec(body)[1];

  test('fix the break when applied, and are not repeated after the line moves', async () => {
    const pull = (await createProject([buildUserFiles()])).open(buildUserFiles(EMAIL));
    await pull.run();
    expect(pull.reviewComments).toMatchObject([{ path: USER, line: 7, side: 'RIGHT' }]);
    pull.push({ [USER]: `\n${buildUserFiles(EMAIL)[USER]}` });
    await pull.run();
    expect(pull.reviewComments).toHaveLength(1);
    pull.push({
      [USER]: buildUserFiles(EMAIL)[USER].split('\n').with(6, extractSuggestion(pull.reviewComments[0])).join('\n'),
    });
    expect((await pull.run()).code).toBe(0);
  });
});
