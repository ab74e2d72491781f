import { describe, expect, test } from 'vitest';
import { listFindings, runCli, runCliForReport } from '../support/bundle.js';
import { createCertificates } from '../support/registries/certificates.js';
import { startRegistry, startServer } from '../support/registries/index.js';
import {
  buildOptionalField,
  buildRequiredField,
  buildTopicsConfig,
  buildUser,
} from '../support/registries/scenario.js';
import { buildJsonResponse } from '../support/registries/server.js';
import { createRepository } from '../support/repository.js';

function createChangedRepository(schema) {
  const repository = createRepository({ ...buildTopicsConfig({ users: 'acme.User' }), 'User.avsc': buildUser() });
  return repository.write({ 'User.avsc': schema });
}

async function startUsersRegistry(settings?) {
  const registry = await startRegistry('confluent', settings);
  registry.add('users-value', buildUser());
  return registry;
}

const toEnvVariables = (settings) =>
  Object.fromEntries(Object.entries(settings).map(([name, value]) => [`SCHEMA_GATE_REGISTRY_${name}`, value]));

test('checks over mutual TLS with OAuth, all set in the environment', async () => {
  const { authority, client, mutualTls, tls } = await createCertificates();
  const issuer = await startServer(() => buildJsonResponse({ access_token: 'issued-token' }), { tls });
  const registry = await startUsersRegistry({ tls: mutualTls });
  registry.intercept = ({ headers }) =>
    headers.authorization === 'Bearer issued-token' ? undefined : buildJsonResponse({}, 401);
  const env = toEnvVariables({
    URL: registry.url,
    CA: authority.certFile,
    CLIENT_CERT: client.cert,
    CLIENT_KEY: client.key,
    OAUTH_TOKEN_URL: issuer.url,
    OAUTH_CLIENT_ID: 'gate',
    OAUTH_CLIENT_SECRET: 'hunter2',
  });
  const { code, stderr, report } = await runCliForReport(
    createChangedRepository(buildUser(buildRequiredField('email'))),
    ['check'],
    env,
  );
  expect({ code, stderr }).toEqual({ code: 1, stderr: '' });
  expect(report.findings).toMatchObject([{ against: ['users-value v1'] }]);
});

test('a secret that a dry run echoes is not in the report', async () => {
  const registry = await startUsersRegistry();
  registry.store.objection = () => 'Not for hunter2';
  const args = ['check', '--registry-url', registry.url];
  const { stdout, report } = await runCliForReport(
    createChangedRepository(buildUser(buildOptionalField('email'))),
    args,
    toEnvVariables({ TOKEN: 'hunter2' }),
  );
  expect(listFindings(report)).toEqual(['registry-rejects acme.User']);
  expect(stdout).toContain('Not for ***');
});

test('publish reports the plan, the registrations, and that nothing remains', async () => {
  const { url } = await startUsersRegistry();
  const directory = createChangedRepository(buildUser(buildOptionalField('email')));
  const getLastLines = async (...args) =>
    (await runCli(directory, ['publish', '--allow-dirty', '--registry-url', url, ...args])).stdout
      .split('\n')
      .filter((line) => /regist/i.test(line));
  expect(await getLastLines('--dry-run')).toEqual(
    expect.arrayContaining([
      'Would register users-value from User.avsc',
      'Would register 1 schema; 0 already in the registry.',
    ]),
  );
  expect(await getLastLines()).toContain('Registered users-value v2 from User.avsc');
  const { code, report } = await runCliForReport(directory, ['publish', '--allow-dirty', '--registry-url', url]);
  expect([code, report.publication]).toEqual([
    0,
    {
      dryRun: false,
      registered: [],
      unchanged: [{ subject: 'users-value', file: 'User.avsc', version: '2' }],
      unmapped: [],
      untracked: [],
    },
  ]);
  expect(await runCli(directory, ['publish'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no registry to publish to'),
  });
});

describe('exit 2, with the cause and no secret', () => {
  const interceptVersions = (answer) => (request, response) =>
    request.path.endsWith('/versions') ? answer(response) : undefined;
  const truncateResponse = (response) => {
    response.writeHead(200, { 'content-length': 100 }).write('[1', () => response.destroy());
    return 'handled';
  };

  async function expectFailure(url, cause, ...args) {
    const env = toEnvVariables({ USERNAME: 'me', PASSWORD: 'hunter2' });
    const { code, stdout, stderr } = await runCli(
      createChangedRepository(buildUser(buildOptionalField('email'))),
      ['check', '--registry-url', url, ...args],
      env,
    );
    expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(cause) });
    expect(stderr).not.toContain('hunter2');
  }

  test.each([
    ['a 401', () => buildJsonResponse({ message: 'hunter2 is wrong' }, 401), 'HTTP 401: *** is wrong'],
    ['a login page', () => ({ status: 200, body: '<!DOCTYPE html><title>Sign in</title>' }), 'with an HTML page'],
    ['some other JSON', () => buildJsonResponse({}), 'is not a schema registry'],
    ['a cut connection', interceptVersions(truncateResponse), 'the response was truncated'],
    ['cut JSON', interceptVersions(() => ({ status: 200, body: '[1' })), 'truncated or is not JSON'],
    ['an outage half way', interceptVersions(() => buildJsonResponse({}, 503, { 'retry-after': '0' })), 'HTTP 503'],
  ])('for %s', async (_, intercept, cause) => {
    await expectFailure(Object.assign(await startUsersRegistry(), { intercept }).url, cause);
  });

  test('for a server that hangs', async () => {
    await expectFailure((await startServer(() => 'handled')).url, 'within 1 s', '--registry-timeout', '1');
  });

  test('for a server that is down', async () => {
    const server = await startServer(() => buildJsonResponse({}));
    await server.close();
    await expectFailure(server.url, 'the connection was refused');
  });

  test('for a wrong path or type', async () => {
    const { url } = await startUsersRegistry();
    await expectFailure(`${url}/wrong`, "is not a registry with Confluent's API", '--registry-type', 'confluent');
    await expectFailure(url, "is not Pulsar's admin API", '--registry-type', 'pulsar');
  });
});
