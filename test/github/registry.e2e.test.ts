import { describe, expect, test } from 'vitest';
import { buildFieldText, buildUserFiles, createProject, USER } from '../support/github-runner.js';
import { startRegistry, startServer } from '../support/registries/index.js';
import { buildJsonResponse } from '../support/registries/server.js';
import { writeFiles } from '../support/repository.js';

const PASSWORD = 'a-password/of-the-test';
const listReportRules = ({ report }) => report.findings.map(({ rule }) => rule);

/** A registry that denies every request and echoes the credentials. */
async function startDenyingRegistry() {
  const { url } = await startServer(({ headers }) =>
    buildJsonResponse({ error_code: 401, message: `Unauthorized: ${headers.authorization} ${PASSWORD}` }, 401),
  );
  return { 'registry-url': url, 'registry-type': 'confluent' };
}

describe('a registry that denies access', () => {
  test('falls back to git, with a warning, for a fork and for Dependabot', async () => {
    const project = await createProject([buildUserFiles()]);
    const inputs = { ...(await startDenyingRegistry()), 'registry-username': 'plain-name', 'registry-password': '' };
    const fork = await project.open(buildUserFiles(buildFieldText('email')), { from: 'someone/shop' }).run({ inputs });
    const safe = project.open(buildUserFiles(buildFieldText('email', 'string', ', "default": ""')));
    const dependabot = await safe.run({ inputs, env: { GITHUB_ACTOR: 'dependabot[bot]' } });
    expect([fork.code, listReportRules(fork)]).toEqual([1, ['field-added-without-default', 'registry-unavailable']]);
    expect([dependabot.code, listReportRules(dependabot)]).toEqual([0, ['registry-unavailable']]);
    expect(dependabot.annotations[0].message).toMatch(/for Dependabot.*against git history.*401/);
  });

  test('exits 2 for any other run, and masks its secrets', async () => {
    const project = await createProject([buildUserFiles()]);
    const pull = project.open(buildUserFiles(buildFieldText('email')));
    const open = await startDenyingRegistry();
    const inputs = { ...open, 'registry-username': 'gate', 'registry-password': PASSWORD };
    await pull.run();
    const forked = project.open(buildUserFiles(buildFieldText('email')), { from: 'someone/shop' }).event();
    const runs = [
      await pull.run({ inputs: open }),
      await project.run({ ...forked, name: 'pull_request_target' }, { inputs: open }),
      await pull.run({ inputs, env: { GITHUB_ACTOR: 'dependabot[bot]' } }),
    ];
    expect(runs.map(({ code }) => code)).toEqual([2, 2, 2]);
    const { commands, stdout, summary } = runs[2];
    for (const secret of [PASSWORD, Buffer.from(`gate:${PASSWORD}`).toString('base64')]) {
      expect(commands).toContainEqual({ name: 'add-mask', message: secret });
      expect([stdout.replace(/^::add-mask::.*/gm, ''), summary, pull.comments[0].body].join()).not.toContain(secret);
    }
    expect(pull.comments[0].body).toContain('could not check');
  });
});

describe('publish', () => {
  const config = { 'schema-gate.yml': 'subjects: { acme.users.User: users-value }\n' };

  async function setUpPublishing(level) {
    const registry = await startRegistry('confluent', { level });
    registry.add('users-value', buildUserFiles()[USER]);
    const inputs = {
      'registry-url': registry.url,
      publish: 'true',
      mode: 'FULL',
      'approve-label': 'ok',
      comment: 'false',
    };
    const project = await createProject([{ ...buildUserFiles(), ...config }]);
    const getOutcome = async (event, more?, options?) => {
      const { code } = await project.run(event, { ...options, inputs: { ...inputs, ...more } });
      return [code, registry.versionsOf('users-value').length];
    };
    return { project, outcome: getOutcome };
  }

  test('registers on a push that passes, once, and on no other event', async () => {
    const { project, outcome: getOutcome } = await setUpPublishing('FULL');
    const pull = project.open(buildUserFiles(buildFieldText('email', 'string', ', "default": ""')));
    expect(await getOutcome(pull.event())).toEqual([0, 1]);
    expect(await getOutcome(pull.enqueue())).toEqual([0, 1]);
    const push = pull.merge();
    expect(await getOutcome(push, { publish: 'dry-run' })).toEqual([0, 1]);
    expect(await getOutcome(push)).toEqual([0, 2]);
    expect(await getOutcome(push)).toEqual([0, 2]);
  });

  test('refuses a schema that an earlier step edited, unless allow-dirty is true', async () => {
    const { project, outcome: getOutcome } = await setUpPublishing('FULL');
    const push = project.push('main', { 'README.md': 'Hello' });
    const prepare = ({ dir }) => writeFiles(dir, buildUserFiles(buildFieldText('email', 'string', ', "default": ""')));
    expect(await getOutcome(push, {}, { prepare })).toEqual([2, 1]);
    expect(await getOutcome(push, { 'allow-dirty': 'true' }, { prepare })).toEqual([0, 2]);
  });

  test('registers a break only when its pull request was approved', async () => {
    const { project, outcome: getOutcome } = await setUpPublishing('NONE');
    const pull = project.open(buildUserFiles(buildFieldText('email')));
    const push = pull.merge();
    expect(await getOutcome(push)).toEqual([1, 1]);
    pull.label('ok');
    expect(await getOutcome(push)).toEqual([0, 2]);
  });

  test("does not register an earlier push's break along with pull requests that pass", async () => {
    const { project, outcome: getOutcome } = await setUpPublishing('NONE');
    project.push('main', buildUserFiles(buildFieldText('email')));
    const pulls = [project.open({ 'README.md': 'Hello' }), project.open({ 'NEWS.md': 'Hello' })];
    expect(await getOutcome(project.land(...pulls))).toEqual([1, 1]);
  });
});
