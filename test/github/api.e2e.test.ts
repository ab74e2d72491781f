import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { connectToGitHub } from '../../src/github/api.js';

const RESET = 'reset';
const buildRateLimit = (status, seconds) => [status, { 'retry-after': String(seconds) }];

/** Starts a loopback server that sends `responses` in order, then 200. `RESET` resets after reading the request. */
async function connectToScriptedServer(responses) {
  const methods = [];
  const server = createServer(async (request, response) => {
    await text(request);
    const scripted = responses[methods.push(request.method) - 1] ?? [200];
    if (scripted === RESET) request.socket.resetAndDestroy();
    else response.writeHead(...scripted).end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  const octokit = await connectToGitHub({ apiUrl: `http://127.0.0.1:${server.address().port}` }, 'token');
  const sendRequest = (method) =>
    octokit.request(`${method} /comments`).then(
      () => 'succeeds',
      () => 'fails',
    );
  return { methods, sendRequest };
}

test.each([
  ['GET', [RESET], 'succeeds', 2],
  ['PATCH', [RESET], 'succeeds', 2],
  ['GET', [[502]], 'succeeds', 2],
  ['GET', [RESET, RESET], 'fails', 2],
  ['GET', [[409]], 'fails', 1],
  ['GET', [[403]], 'fails', 1],
  ['GET', [buildRateLimit(429, 60)], 'fails', 1],
  ['POST', [RESET], 'fails', 1],
  ['POST', [buildRateLimit(503, 0)], 'fails', 1],
  ['POST', [buildRateLimit(403, 0)], 'succeeds', 2],
  ['POST', [buildRateLimit(429, 0), RESET], 'fails', 2],
])('%s after %j %s, with %i requests', async (method, responses, outcome, requestCount) => {
  const { methods, sendRequest } = await connectToScriptedServer(responses);
  expect([await sendRequest(method), methods.length]).toEqual([outcome, requestCount]);
});

test('the retry count of one request does not apply to the next', async () => {
  const { methods, sendRequest } = await connectToScriptedServer([RESET, RESET, [200], RESET]);
  for (const method of ['POST', 'GET', 'POST']) await sendRequest(method);
  expect(methods).toEqual(['POST', 'GET', 'GET', 'POST']);
});
