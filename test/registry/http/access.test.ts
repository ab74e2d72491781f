import { connect } from 'node:net';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { isTrusted } from '../../../src/registry/http/url.js';
import { createCertificates } from '../../support/registries/certificates.js';
import { startServer } from '../../support/registries/index.js';
import { buildJsonResponse } from '../../support/registries/server.js';
import { createRedirect, createTestSender } from './support.js';

const encodeBasicHeader = (text) => `Basic ${Buffer.from(text).toString('base64')}`;
const startOkServer = (settings?) => startServer(() => buildJsonResponse('fine'), settings);

beforeEach(() => {
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) vi.stubEnv(name, '').stubEnv(name.toUpperCase(), '');
});
afterEach(() => vi.unstubAllEnvs());

describe('credentials', () => {
  test.each([
    [{ username: 'me', password: 'pä:ss' }, { authorization: encodeBasicHeader('me:pä:ss') }],
    [{ token: 'abc' }, { authorization: 'Bearer abc' }],
    [{ token: 'Bearer abc' }, { authorization: 'Bearer abc' }],
    [{ headers: { 'Target-SR-Cluster': 'lsrc-1' } }, { 'target-sr-cluster': 'lsrc-1' }],
  ])('sends %j', async (options, headers) => {
    const server = await startOkServer();
    await createTestSender(server, options)('/');
    expect(server.requests).toMatchObject([{ headers }]);
  });

  test('takes Basic credentials from the URL, and leaves them and its query out of messages', async () => {
    const server = await startServer(() => buildJsonResponse({}, 403));
    const response = await createTestSender({ url: `${server.url.replace('//', '//me:p%40ss@')}?key=k123` })(
      '/subjects',
    );
    expect(server.requests).toMatchObject([
      { headers: { authorization: encodeBasicHeader('me:p@ss') }, query: { key: 'k123' } },
    ]);
    expect(response.toError().message).toBe(`The registry responded to GET ${server.url}/subjects with HTTP 403.`);
  });

  test('masks a secret that the server echoes', async () => {
    const server = await startServer(({ headers }) =>
      buildJsonResponse({ message: `No ${headers.authorization} for hunter2` }, 401),
    );
    const response = await createTestSender(server, { username: 'me', password: 'hunter2' })('/');
    expect(response.getExplanation()).toBe('No Basic *** for ***');
  });

  test.each([
    [{ oauthTokenUrl: 'http://127.0.0.1:1', oauthClientId: 'id' }, 'but registry-oauth-client-secret is empty'],
    [{ clientCert: 'client.pem' }, 'but registry-client-key is empty'],
    [{ token: 'abc', username: 'me' }, 'more than one kind of credentials'],
    [{ ca: 'MIGHAgEAMBMG' }, /^registry-ca is neither PEM text nor the path of a file that can be read\.$/],
    [{ ca: '-----BEGIN CERTIFICATE-----\nnonsense' }, 'TLS settings cannot be used'],
  ])('rejects %j', (options, message) => {
    expect(() => createTestSender({ url: 'http://127.0.0.1:1' }, options)).toThrow(message);
  });
});

describe('OAuth', () => {
  const client = { oauthClientId: 'my id', oauthClientSecret: 'shh&', oauthScope: 'registry' };

  test('shares one token, and renews it once when it expires', async () => {
    const issuer = await startServer(() => buildJsonResponse({ access_token: `token-${issuer.requests.length}` }));
    let valid = 'token-1';
    const server = await startServer(({ headers }) =>
      buildJsonResponse({}, headers.authorization === `Bearer ${valid}` ? 200 : 401),
    );
    const send = createTestSender(server, { ...client, oauthTokenUrl: issuer.url });
    const fetchStatuses = async () =>
      (await Promise.all([send('/'), send('/'), send('/')])).map(({ status }) => status);
    expect(await fetchStatuses()).toEqual([200, 200, 200]);
    valid = 'token-2';
    expect(await fetchStatuses()).toEqual([200, 200, 200]);
    const asked = {
      headers: { authorization: encodeBasicHeader('my%20id:shh%26') },
      body: 'grant_type=client_credentials&scope=registry',
    };
    expect(issuer.requests).toMatchObject([asked, asked]);
  });

  test('sends the secret in the form for a provider that requires it, and masks the token', async () => {
    const issuer = await startServer(({ body }) =>
      body.includes('client_secret=shh%26') ? buildJsonResponse({ access_token: 'xyz' }) : buildJsonResponse({}, 401),
    );
    const server = await startServer(({ headers }) => buildJsonResponse({ message: headers.authorization }, 403));
    expect((await createTestSender(server, { ...client, oauthTokenUrl: issuer.url })('/')).getExplanation()).toBe(
      'Bearer ***',
    );
  });

  test('names the provider when it rejects the credentials, and sends the registry nothing', async () => {
    const issuer = await startServer(() => buildJsonResponse({ error: 'invalid_client' }, 401));
    const server = await startOkServer();
    await expect(createTestSender(server, { ...client, oauthTokenUrl: issuer.url })('/')).rejects.toThrow(
      /^The OAuth server .* invalid_client/,
    );
    expect(server.requests).toEqual([]);
  });

  test('does not forward the secret on a redirect', async () => {
    const other = await startOkServer();
    const issuer = await startServer(() => createRedirect(other.url));
    await expect(createTestSender(other, { ...client, oauthTokenUrl: issuer.url })('/')).rejects.toThrow(
      'is not trusted',
    );
    expect(other.requests).toEqual([]);
  });
});

describe('redirects', () => {
  async function sendRedirected(options) {
    const other = await startOkServer();
    const home = await startServer(({ path }) => createRedirect(other.url + path));
    const outcome = await createTestSender(home, options)('/schemas', { method: 'POST', body: 'schema' }).catch(
      (error) => error,
    );
    return { outcome, requests: other.requests };
  }

  test.each([{ token: 'abc' }, { headers: { 'X-Key': 'abc' } }])(
    'do not forward %j to an untrusted host',
    async (options) => {
      expect(await sendRedirected(options)).toMatchObject({
        outcome: { remedy: expect.stringContaining('registry-trusted-hosts') },
        requests: [],
      });
    },
  );

  test('forward the method, the body and the credentials to a trusted host', async () => {
    const { requests } = await sendRedirected({ token: 'abc', trustedHosts: ['127.0.0.1'] });
    expect(requests).toMatchObject([
      { method: 'POST', path: '/schemas', body: 'schema', headers: { authorization: 'Bearer abc' } },
    ]);
  });

  test('are followed to any host when there is no secret', async () => {
    expect((await sendRedirected({})).outcome.status).toBe(200);
  });

  test.each([
    ['https://home.example/other', [], true],
    ['https://home.example:8443', [], false],
    ['http://home.example', ['home.example'], false],
    ['https://b1.pulsar.example', ['*.pulsar.example'], true],
    ['https://notpulsar.example', ['*.pulsar.example'], false],
    ['https://b1.example', ['B1.example:443'], true],
    ['https://b1.example:8443', ['b1.example:443'], false],
  ])('from https://home.example to %s, trusting %j: %s', (target, hosts, trusted) => {
    expect(isTrusted(new URL(target), new URL('https://home.example'), hosts)).toBe(trusted);
  });
});

describe('TLS and proxies', () => {
  test('trusts a private CA only when it is configured', async () => {
    const { authority, tls } = await createCertificates();
    const server = await startOkServer({ tls });
    await expect(createTestSender(server)('/')).rejects.toThrow('its certificate is not trusted');
    for (const ca of [authority.cert, authority.certFile, authority.cert.replaceAll('\n', '\\n')])
      expect((await createTestSender(server, { ca })('/')).status).toBe(200);
  });

  test('presents a client certificate, directly and through a tunnel, and reports when one is required', async () => {
    const { authority, client, mutualTls } = await createCertificates();
    const server = await startOkServer({ tls: mutualTls });
    await expect(createTestSender(server, { ca: authority.cert })('/')).rejects.toMatchObject({
      remedy: expect.stringContaining('registry-client-cert'),
    });
    const options = { ca: authority.cert, clientCert: client.certFile, clientKey: client.key };
    expect((await createTestSender(server, options)('/')).status).toBe(200);

    const tunnels = [];
    const proxy = await startOkServer();
    proxy.server.on('connect', ({ url, headers }, socket) => {
      tunnels.push([url, headers['proxy-authorization']]);
      const onward = connect(server.server.address().port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      socket
        .on('error', () => onward.destroy())
        .pipe(onward.on('error', () => socket.destroy()))
        .pipe(socket);
    });
    vi.stubEnv('HTTPS_PROXY', proxy.url.replace('//', '//me:pass@'));
    expect((await createTestSender(server, options)('/')).status).toBe(200);
    expect(tunnels).toEqual([[new URL(server.url).host, encodeBasicHeader('me:pass')]]);
  });

  test('sends plain HTTP through HTTP_PROXY, but for the hosts in NO_PROXY', async () => {
    const [server, proxy] = [await startOkServer(), await startOkServer()];
    vi.stubEnv('HTTP_PROXY', proxy.url).stubEnv('NO_PROXY', '.example');
    await createTestSender(server)('/proxied');
    vi.stubEnv('NO_PROXY', '.example, 127.0.0.1');
    await createTestSender(server)('/direct');
    expect([proxy, server].map(({ requests }) => requests.map(({ target }) => target))).toEqual([
      [`${server.url}/proxied`],
      ['/direct'],
    ]);
  });
});
