import { createApicurioApi } from './apicurio.js';
import { createCcompatApi } from './ccompat.js';
import { createConfluentApi } from './confluent.js';
import { watchContents } from './contents.js';
import { createPulsarApi } from './pulsar.js';
import { listenOnLoopback } from './server.js';
import { Store } from './store.js';

const createKafkaSpec = (type, api, settings) => ({ type, api, settings, subjectOf: (topic) => `${topic}-value` });

export const MOCK_SERVERS = {
  confluent: createKafkaSpec('confluent', createConfluentApi, {}),
  karapace: createKafkaSpec('confluent', createConfluentApi, { flavour: 'karapace' }),
  redpanda: createKafkaSpec('confluent', createConfluentApi, { flavour: 'redpanda' }),
  'apicurio-v2': createKafkaSpec('apicurio', createApicurioApi, { api: 2 }),
  'apicurio-v3': createKafkaSpec('apicurio', createApicurioApi, { api: 3 }),
  pulsar: {
    type: 'pulsar',
    api: createPulsarApi,
    settings: { firstVersion: 0 },
    subjectOf: (topic) => `persistent://public/default/${topic}`,
  },
};

/** Its `registry-url` needs a path, so the tests that run on every mock server omit it. */
const CCOMPAT = createKafkaSpec('confluent', createCcompatApi, { api: 3 });

/**
 * Starts a registry on loopback, under the path `base` if set. `store` has its contents; `getEnclosingSubjectName` returns the
 * subject of a topic's value.
 */
export async function startMockServer(name, overrides = {}) {
  const { type, api, settings, subjectOf } = name === 'ccompat' ? CCOMPAT : MOCK_SERVERS[name];
  const options = { level: 'FULL_TRANSITIVE', ...settings, ...overrides };
  const store = new Store(options);
  const handle = api(store, options);
  const handleUnderBase = (request) => handle({ ...request, path: request.path.replace(options.base ?? '', '') });
  const server = await listenOnLoopback(handleUnderBase, options);
  const { close } = server;
  const stopWatching = watchContents(() => store.contents());
  return Object.assign(server, {
    close() {
      stopWatching();
      return close();
    },
    type,
    store,
    subjectOf,
    add: (...args) => store.add(...args),
    versionsOf: (subject) => store.versionsOf(subject),
  });
}
