import { spawn } from 'node:child_process';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { CLEAN_ENV } from './repository.js';

/** Serves one repository at `url`. */
export async function serveRepository(repository, token) {
  const server = await serveRepositories({ '.git': repository }, token);
  return { ...server, url: `${server.origin}/.git` };
}

/** Serves `{ path: repository }` over git's smart HTTP on loopback, to requests that carry the token exactly once. */
export async function serveRepositories(repositories, token) {
  for (const { git } of Object.values(repositories)) git('config', 'uploadpack.allowFilter', 'true');
  const authorization = `basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`;
  const requests = [];
  const server = createServer((request, response) => {
    const url = new URL(request.url, 'http://localhost');
    const receivedHeaders = request.headersDistinct.authorization ?? [];
    requests.push({ path: url.pathname, authorization: receivedHeaders });
    if (receivedHeaders.length !== 1 || receivedHeaders[0] !== authorization)
      return response.writeHead(receivedHeaders.length > 1 ? 400 : 401).end();
    const name = Object.keys(repositories).find((path) => url.pathname.startsWith(`/${path}/`));
    if (name === undefined) return response.writeHead(404).end();
    const env = {
      ...CLEAN_ENV,
      GIT_PROJECT_ROOT: repositories[name].dir,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: request.headers['git-protocol'],
      HTTP_CONTENT_ENCODING: request.headers['content-encoding'],
      CONTENT_TYPE: request.headers['content-type'],
      REQUEST_METHOD: request.method,
      PATH_INFO: `/.git${url.pathname.slice(name.length + 1)}`,
      QUERY_STRING: url.search.slice(1),
    };
    const backend = spawn('git', ['http-backend'], { env });
    const chunks = [];
    request.pipe(backend.stdin);
    backend.stdout.on('data', (chunk) => chunks.push(chunk));
    return backend.on('close', () => {
      const output = Buffer.concat(chunks);
      const split = output.indexOf('\r\n\r\n');
      const headers = output
        .toString('latin1', 0, split)
        .split('\r\n')
        .map((line) => line.split(': '));
      response.writeHead(200, Object.fromEntries(headers)).end(output.subarray(split + 4));
    });
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, header: `AUTHORIZATION: ${authorization}`, requests };
}
