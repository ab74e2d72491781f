import { describe, expect, test } from 'vitest';
import { getLocationText } from '../../support/memory.js';
import { buildTopicsConfig, collectPolicyFindings, formatFindings, runPolicyCheck } from '../../support/project.js';

const DATA_LOSS = 'error topic-data-loss users';
const WARNING = 'warning topic-config-changed users';

const createManifest = (config, spec = { partitions: 6 }) => ({
  apiVersion: 'kafka.strimzi.io/v1beta2',
  kind: 'KafkaTopic',
  metadata: { name: 'users' },
  spec: { ...spec, config },
});
const createDocument = (bindings) => ({ 'api.json': { asyncapi: '3.0.0', channels: { users: { bindings } } } });
const createSettings = (policy?, time?, size?) =>
  JSON.parse(JSON.stringify({ 'cleanup.policy': policy, 'retention.ms': time, 'retention.bytes': size }));

const COMPACT = createSettings('compact');

describe.each([
  ['Strimzi', (config) => ({ 'topic.json': createManifest(config) })],
  ['AsyncAPI', (topicConfiguration) => createDocument({ kafka: { topicConfiguration } })],
  ['the config', (config) => buildTopicsConfig({ users: { config } })],
])('retention in %s', (_, declareTopic) => {
  test.each([
    [['compact'], ['delete'], DATA_LOSS],
    [['compact'], [], DATA_LOSS],
    [['compact'], ['compact,delete'], DATA_LOSS],
    [['compact,delete'], ['delete'], DATA_LOSS],
    [['compact', -1, 1000], ['delete', -1, 1000], DATA_LOSS],
    [['delete', -1], ['delete', 1000], DATA_LOSS],
    [['delete', -1], ['delete'], DATA_LOSS],
    [['delete', -1], ['delete', -1, 1000], DATA_LOSS],
    [['compact,delete', -1], ['compact,delete', 1000], DATA_LOSS],
    [['delete', '9223372036854775807'], ['delete', 1000], DATA_LOSS],
    [['delete', undefined, -1], ['delete', undefined, 1000], DATA_LOSS],
    [['delete', -1], ['compact', -1], DATA_LOSS],
    [['compact', -1], ['delete', -1], WARNING],
    [['compact', -1], ['compact,delete', -1], WARNING],
    [['compact', -1], ['compact', 1000], WARNING],
    [['compact', -1], ['compact'], WARNING],
    [['compact'], [''], WARNING],
    [['delete'], ['compact'], WARNING],
    [['delete', 2000], ['delete', 1000], WARNING],
    [['delete', 2000, -1], ['delete', 2000, 1000], WARNING],
    [['delete', -1, -1], ['delete', -1], WARNING],
    [['delete', 1000], ['delete', -1], WARNING],
    [[], [undefined, 1000], WARNING],
  ])('policy, time and size from %j to %j gives %s', async (oldValues, newValues, expected) => {
    const [oldFiles, newFiles] = [oldValues, newValues].map((values) => declareTopic(createSettings(...values)));
    expect(await runPolicyCheck(oldFiles, newFiles)).toEqual([expected]);
  });
});

test('reports the line of the setting that causes the loss', async () => {
  const createFiles = (...values) => ({ 'topic.json': createManifest(createSettings(...values)) });
  const [finding] = await collectPolicyFindings(createFiles('delete', -1), createFiles('delete', -1, 1000));
  expect(getLocationText(finding.location)).toContain('retention.bytes');
  expect(finding.message).toContain('from unset to 1000, so its unlimited retention becomes finite');
});

test('fails a setting that one environment removes while another keeps it', async () => {
  const files = { 'dev/topic.json': createManifest(COMPACT), 'prod/topic.json': createManifest(COMPACT) };
  const findings = await collectPolicyFindings(files, { 'prod/topic.json': createManifest({}) });
  expect(formatFindings(findings)).toEqual([DATA_LOSS]);
  expect(findings[0].location.source.path).toBe('prod/topic.json');
});

test('follows a manifest that moves, and does not compare a new environment', async () => {
  const files = { 'a.json': createManifest(COMPACT) };
  expect(await runPolicyCheck(files, { 'a.json': null, 'b.json': createManifest({}) })).toEqual([DATA_LOSS]);
  expect(await runPolicyCheck(files, { 'a.json': null, 'b.json': createManifest(COMPACT) })).toEqual([]);
  expect(await runPolicyCheck(files, { 'b.json': createManifest({}) })).toEqual([]);
});

test('a Kustomize patch inherits the settings of its base', async () => {
  const files = { 'base/topic.json': createManifest(COMPACT), 'prod/topic.json': createManifest(COMPACT) };
  expect(await runPolicyCheck(files, { 'prod/topic.json': createManifest({}) })).toEqual([]);
  expect(await runPolicyCheck(files, { 'base/topic.json': createManifest({}) })).toEqual([DATA_LOSS]);
  const withPatch = { 'topic.json': createManifest(COMPACT), 'patch.json': createManifest({}, {}) };
  expect(await runPolicyCheck(withPatch, { 'patch.json': createManifest(createSettings('delete'), {}) })).toEqual([
    DATA_LOSS,
  ]);
});

test('passes a setting that moves from the config to a manifest', async () => {
  const edits = { ...buildTopicsConfig({ users: {} }), 'topic.json': createManifest(COMPACT) };
  expect(await runPolicyCheck(buildTopicsConfig({ users: { config: COMPACT } }), edits)).toEqual([]);
});

test.each([
  [COMPACT, createSettings('{{ policy }}')],
  [createSettings('delete', -1), createSettings('delete', '{{ retention }}')],
])('fails a retention setting that becomes a placeholder', async (oldConfig, newConfig) => {
  const [oldFiles, newFiles] = [oldConfig, newConfig].map((config) => ({ 'topic.json': createManifest(config) }));
  expect(await runPolicyCheck(oldFiles, newFiles)).toEqual(['error topic-config-changed users']);
});

test.each([
  [{ internal: true }, []],
  [{ deprecated: { until: '2020-01-01' } }, [WARNING]],
  [{ deprecated: { until: '2999-01-01' } }, [DATA_LOSS]],
])('a topic with %j that leaves compaction gives %j', async (marks, expected) => {
  const [oldFiles, newFiles] = [COMPACT, {}].map((config) => buildTopicsConfig({ users: { ...marks, config } }));
  expect(await runPolicyCheck(oldFiles, newFiles)).toEqual(expected);
});

test('fails a Pulsar retention that becomes finite', async () => {
  const createFiles = (time) => createDocument({ pulsar: { retention: { time, size: -1 } } });
  expect(await runPolicyCheck(createFiles(-1), createFiles(60))).toEqual([DATA_LOSS]);
  expect(await runPolicyCheck(createFiles(120), createFiles(60))).toEqual([WARNING]);
});
