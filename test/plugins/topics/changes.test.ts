import { expect, test } from 'vitest';
import { findUnaccountedLeaves, formatRawChanges, listRawChanges } from '../../support/document-changes.js';
import { CONFIG } from '../../support/project.js';

const TOPIC = { key: 'string', value: ['acme.User'], partitions: 6, config: { 'retention.ms': 1000 }, internal: false };
const DEPRECATION = { until: '2030-01-01', replacement: 'people' };
const buildConfig = (topics) => ({ products: { users: { topics } } });

test('every edit of one value of a topic in the config is a change', async () => {
  expect(await findUnaccountedLeaves(CONFIG, buildConfig({ users: { ...TOPIC, deprecated: DEPRECATION } }))).toEqual(
    [],
  );
});

test.each([
  [
    { users: { ...TOPIC, deprecated: DEPRECATION }, people: {} },
    ['added deprecation users.deprecated', 'added topic people'],
  ],
  [{ users: { ...TOPIC, key: 'long', config: {} } }, ['modified key users.key', 'removed setting users.retention.ms']],
  [{ users: { ...TOPIC, value: 'acme.User' } }, []],
  [{ people: TOPIC }, ['renamed topic users']],
  [{}, ['removed topic users']],
])('%j', async (topics, expected) => {
  const changes = await listRawChanges({ [CONFIG]: buildConfig({ users: TOPIC }) }, { [CONFIG]: buildConfig(topics) });
  expect(formatRawChanges(changes)).toEqual(expected);
});

test('an edit that two declarations repeat is listed once', async () => {
  const buildFiles = (partitions) => ({
    [CONFIG]: buildConfig({ users: { partitions } }),
    'topic.json': {
      apiVersion: 'kafka.strimzi.io/v1',
      kind: 'KafkaTopic',
      metadata: { name: 'users' },
      spec: { partitions },
    },
  });
  expect(await listRawChanges(buildFiles(6), buildFiles(12))).toMatchObject([
    { path: 'users.partitions', before: '6', after: '12' },
  ]);
});
