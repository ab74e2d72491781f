import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

export const buildJsonResponse = (body, status = 200, headers = {}) => ({
  status,
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify(body),
});

/** Serves `{ 'GET /subjects/:subject': (request, ...parameters) => response }`. */
export function createRouter(routes, fallback) {
  const table = Object.entries(routes).map(([route, handle]) => ({
    pattern: new RegExp(`^${route.replace(/:\w+/g, '([^/]+)')}$`),
    handle,
  }));
  return (request) => {
    for (const { pattern, handle } of table) {
      const match = pattern.exec(`${request.method} ${request.path}`);
      if (match) return handle(request, ...match.slice(1).map(decodeURIComponent));
    }
    return fallback(request);
  };
}

/**
 * A server on loopback. `handle(request, response)` returns `{ status, headers, body }`, or 'handled' if it wrote the
 * response itself. `intercept` is called first, and may return undefined.
 */
export async function listenOnLoopback(handle, { tls, latencyMs = 0 } = {}) {
  let running = 0;
  const served = { requests: [], mostAtOnce: 0, intercept: undefined };
  const handleRequest = async (incoming, response) => {
    const url = new URL(incoming.url, 'http://127.0.0.1');
    const { method, headers } = incoming;
    const query = Object.fromEntries(url.searchParams);
    const request = { method, headers, query, path: url.pathname, target: incoming.url, body: await text(incoming) };
    served.requests.push(request);
    served.mostAtOnce = Math.max(served.mostAtOnce, ++running);
    if (latencyMs) await sleep(latencyMs);
    const result = (await served.intercept?.(request, response)) ?? (await handle(request, response));
    running--;
    if (result !== 'handled') response.writeHead(result.status, result.headers).end(result.body);
  };
  const server = tls ? createTlsServer(tls, handleRequest) : createServer(handleRequest);
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  return Object.assign(served, {
    server,
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
    close: () =>
      new Promise((closed) => {
        server.close(closed);
        server.closeAllConnections();
      }),
  });
}
