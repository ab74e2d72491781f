import { describe, expect, test } from 'vitest';
import { runCli } from '../../support/bundle.js';
import { buildConnectorJson, CAPTURED, CDC, checkChange, ORDERS } from '../../support/cdc.js';
import { createRepository } from '../../support/repository.js';

const PATH = 'connect/orders.yaml';
const V2 = { 'db/V2__change.sql': 'ALTER TABLE orders ADD a text;' };
const MANIFEST = `kind: KafkaConnector
spec:
  class: io.debezium.connector.postgresql.PostgresConnector
  config:
    topic.prefix: db
`;
const indent = (text) => text.replace(/^(?=.)/gm, '    ');
const createFiles = (text) => ({
  'schema-gate.yml': CDC.replace('connect/orders.json', PATH),
  'db/V1__orders.sql': ORDERS,
  [PATH]: text,
});

const UNCHECKABLE = {
  'a Helm template': `{{- if .Values.enabled }}\n${MANIFEST}{{- end }}\n`,
  'a templated table list': `${MANIFEST}    table.include.list: {{ .Values.tables }}\n`,
  'an OpenShift template': `kind: Template\nobjects:\n  -\n${indent(MANIFEST)}`,
  'a wrapper': `connectors:\n  orders:\n${indent(MANIFEST)}`,
  'two connectors': `${MANIFEST}---\n${MANIFEST}`,
  'a connector for MySQL': MANIFEST.replace('postgresql.Postgres', 'mysql.MySql'),
};

test.each(Object.entries(UNCHECKABLE))('%s exits 2 with the remedy', async (_, text) => {
  const repository = createRepository(createFiles(text));
  repository.write(V2);
  const { code, stderr } = await runCli(repository.dir, ['check', '--base', 'main']);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/connect\/orders\.yaml.*(as a map|Remove its entry)/s)]);
});

describe.each(['a Helm template', 'a connector for MySQL'])('the change that repairs %s passes', (name) => {
  test.each([
    ['in its file', { [PATH]: MANIFEST }],
    ['with another file', { 'schema-gate.yml': CDC, 'connect/orders.json': buildConnectorJson() }],
    ['with a map', { 'schema-gate.yml': CDC.replace('connect/orders.json', '{ topic.prefix: db }') }],
    ['by removing the entry', { 'schema-gate.yml': 'cdc: []\n' }],
  ])('%s', async (_, change) => {
    expect((await checkChange([createFiles(UNCHECKABLE[name])], change)).code).toBe(0);
  });
});

test('the change that corrects a mistyped connector path passes', async () => {
  const base = { ...CAPTURED, 'schema-gate.yml': CDC.replace('orders.json', 'typo.json') };
  expect((await checkChange([base], { 'schema-gate.yml': CDC })).code).toBe(0);
});

test('`init` names only the connector that can be checked', async () => {
  const connectors = Object.values(UNCHECKABLE).map((text, index) => [`connect/${index}.yaml`, text]);
  const repository = createRepository({ ...Object.fromEntries(connectors), [PATH]: MANIFEST, 'db/V1__a.sql': ORDERS });
  await runCli(repository.dir, ['init']);
  expect(repository.read('schema-gate.yml').match(/(?<=- connector: ).*/g)).toEqual([PATH]);
});

test('the notice does not recommend an entry that would exit 2', async () => {
  const listRemedies = async (name) =>
    (await checkChange([{ [PATH]: UNCHECKABLE[name] }], V2)).findings.map(({ remedy }) => remedy);
  expect(await listRemedies('a connector for MySQL')).toEqual([]);
  expect(await listRemedies('a Helm template')).toEqual([expect.stringContaining('as a map')]);
});
