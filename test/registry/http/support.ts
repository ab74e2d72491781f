import { onTestFinished } from 'vitest';
import { openHttp } from '../../../src/registry/http/http.js';

/** Sends requests to a server, until the test ends. */
export function createTestSender({ url }, options = {}) {
  const http = openHttp({ url, ...options });
  onTestFinished(() => http.close());
  return http.createSender('');
}

export const createRedirect = (location) => ({ status: 307, headers: { location } });
