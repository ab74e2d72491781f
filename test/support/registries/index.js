import { onTestFinished } from 'vitest';
import { connectToRegistry } from '../../../src/registry/clients/connect.js';
import { openHttp } from '../../../src/registry/http/http.js';
import { startMockServer } from './mock-server.js';
import { listenOnLoopback } from './server.js';

function closeAfterTest(server) {
  onTestFinished(server.close);
  return server;
}

/** Starts a mock registry that stops when the test ends. */
export const startRegistry = async (name, settings) => closeAfterTest(await startMockServer(name, settings));

/** Any other server that stops when the test ends. */
export const startServer = async (handle, settings) => closeAfterTest(await listenOnLoopback(handle, settings));

/** The client that the gate would use for a server, until the test ends. */
export function connectTestClient({ url }, access = {}) {
  const options = { url, ...access };
  return connectToRegistry(closeAfterTest(openHttp(options)), options);
}

export const listVersionNumbers = async (client, subject) =>
  (await client.listVersions(subject)).map(({ version }) => Number(version));
