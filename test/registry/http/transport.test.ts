import { expect, test } from 'vitest';
import { LIMITS } from '../../../src/model/limits.js';
import { encodePathSegment } from '../../../src/registry/http/url.js';
import { startServer } from '../../support/registries/index.js';
import { buildJsonResponse } from '../../support/registries/server.js';
import { createRedirect, createTestSender } from './support.js';

const NOW = { 'retry-after': '0' };

/** Returns the responses in order, then repeats the last one. */
function startScriptedServer(...responses) {
  return startServer(() => (responses.length > 1 ? responses.shift() : responses[0]));
}

test.each([408, 429, 500, 502, 503, 504])('retries after HTTP %i', async (status) => {
  const server = await startScriptedServer(buildJsonResponse({}, status, NOW), buildJsonResponse('fine'));
  expect((await createTestSender(server)('/')).getText()).toBe('"fine"');
});

test.each([400, 401, 403, 404, 409, 422])('does not retry after HTTP %i', async (status) => {
  const server = await startScriptedServer(buildJsonResponse({}, status, NOW), buildJsonResponse('fine'));
  expect((await createTestSender(server)('/')).status).toBe(status);
});

test('fails after four attempts, with the cause', async () => {
  const server = await startScriptedServer(buildJsonResponse({ message: 'Kafka is down' }, 503, NOW));
  await expect(createTestSender(server)('/subjects')).rejects.toThrow(
    `GET ${server.url}/subjects with HTTP 503: Kafka is down.`,
  );
  expect(server.requests).toHaveLength(4);
});

test('waits as long as Retry-After says, and so do other requests', async () => {
  const times = [];
  const server = await startServer(() =>
    times.push(Date.now()) === 1 ? buildJsonResponse({}, 429, { 'retry-after': '1' }) : buildJsonResponse({}),
  );
  const send = createTestSender(server);
  const first = send('/first');
  await expect.poll(() => times).toHaveLength(1);
  await createTestSender(await startScriptedServer(buildJsonResponse({})))('/lets-the-refusal-arrive');
  await Promise.all([first, send('/second')]);
  expect(times.slice(1).map((time) => time - times[0] > 950)).toEqual([true, true]);
});

test.each(['3600', new Date(Date.now() + 3_600_000).toUTCString()])(
  'fails at once on a Retry-After past the deadline',
  async (wait) => {
    const server = await startScriptedServer(buildJsonResponse({}, 429, { 'retry-after': wait }));
    await expect(createTestSender(server)('/')).rejects.toThrow('HTTP 429');
    expect(server.requests).toHaveLength(1);
  },
);

test('does not retry a server error that is a final result', async () => {
  const server = await startScriptedServer(buildJsonResponse({}, 500, NOW));
  expect((await createTestSender(server)('/', { isFinal: () => true })).status).toBe(500);
  expect(server.requests).toHaveLength(1);
});

test.each([
  ['never starts', () => {}],
  ['never ends', (response) => response.writeHead(200).write('[')],
])('times out on a response that %s', async (_, stall) => {
  const server = await startServer((_request, response) => {
    stall(response);
    return 'handled';
  });
  await expect(createTestSender(server, { timeoutSeconds: 0.2 })('/')).rejects.toThrow('did not respond to GET');
});

test('retries after a truncated response', async () => {
  const server = await startServer((_, response) => {
    if (server.requests.length > 1) return buildJsonResponse([1, 2]);
    response.writeHead(200, { 'content-length': 100 }).write('[1', () => response.destroy());
    return 'handled';
  });
  expect((await createTestSender(server)('/')).getText()).toBe('[1,2]');
});

test.each([
  ['announced', { 'content-length': LIMITS.responseBytes + 1 }],
  ['not announced', {}],
])('rejects a response over the size limit, %s', async (_, headers) => {
  const server = await startScriptedServer({ status: 200, headers, body: Buffer.alloc(LIMITS.responseBytes + 1) });
  await expect(createTestSender(server)('/')).rejects.toThrow('with more than 64 MiB');
});

test('respects the concurrency limit', async () => {
  const server = await startServer(() => buildJsonResponse({}), { latencyMs: 100 });
  const send = createTestSender(server, { concurrency: 3 });
  await Promise.all(Array.from({ length: 9 }, () => send('/')));
  expect(server.mostAtOnce).toBe(3);
});

test('ends a loop of redirects', async () => {
  await expect(createTestSender(await startScriptedServer(createRedirect('/again')))('/')).rejects.toThrow(
    'more than 8 times',
  );
});

test('keeps a name inside one segment of the path', () => {
  expect(encodePathSegment('../a b+c?d#e')).toBe('..%2Fa%20b%2Bc%3Fd%23e');
  for (const name of ['', '.', '..', 'a\nb', '\ud800'])
    expect(() => encodePathSegment(name)).toThrow('cannot be a name');
});
