import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { createSourceFile } from '../../../src/model/source.js';
import { listPropertyChanges } from '../../../src/plugins/debezium/changes/properties.js';
import { listStatementChanges } from '../../../src/plugins/debezium/changes/statements.js';
import { listTableChanges } from '../../../src/plugins/debezium/changes/tables.js';
import { readConnector } from '../../../src/plugins/debezium/connector/read.js';
import { collectCaptureErrors, collectCaptureWarnings } from '../../../src/plugins/debezium/findings/problems.js';
import { loadDebezium } from '../../../src/plugins/debezium/source.js';

const hasNoFinding = () => false;

const MANIFEST = {
  apiVersion: 'kafka.strimzi.io/v1beta2',
  kind: 'KafkaConnector',
  metadata: { name: 'orders', labels: { 'strimzi.io/cluster': 'connect' } },
  spec: {
    class: 'io.debezium.connector.postgresql.PostgresConnector',
    tasksMax: 1,
    state: 'running',
    autoRestart: { enabled: true },
    config: {
      'topic.prefix': 'db',
      'database.hostname': 'postgres',
      'database.password': 'example',
      'publication.name': 'orders',
      'snapshot.mode': 'initial',
      'table.include.list': ['public.orders', 'public.items'],
      'decimal.handling.mode': 'string',
      'tombstones.on.delete': false,
      'value.converter': 'io.confluent.connect.avro.AvroConverter',
      'value.converter.enhanced.avro.schema.support': true,
      'acme.options': { region: 'eu' },
      transforms: 'unwrap,hash',
      'transforms.unwrap.type': 'io.debezium.transforms.ExtractNewRecordState',
      'transforms.unwrap.add.fields': 'op',
      'transforms.hash.type': 'com.acme.Hash',
      'transforms.hash.predicate': 'orders',
      'transforms.unused.type': 'com.acme.Unused',
      predicates: 'orders',
      'predicates.orders.type': 'org.apache.kafka.connect.transforms.predicates.TopicNameMatches',
      'predicates.orders.pattern': '.*orders',
    },
  },
};

/** Yields a copy of `value` for each leaf, with that leaf modified, and one with it deleted. */
function* generateLeafEdits(value) {
  for (const [key, child] of Object.entries(value)) {
    for (const edited of typeof child === 'object' ? generateLeafEdits(child) : [`${child}2`, undefined])
      yield Object.assign(structuredClone(value), { [key]: edited });
  }
}

test('each edit of a value in a connector is listed, or makes the connector unreadable', () => {
  const readManifest = (manifest) => readConnector(createSourceFile('connector.yaml', stringify(manifest)));
  const base = readManifest(MANIFEST);
  const edits = [...generateLeafEdits(MANIFEST)];
  const unreported = edits.filter((manifest) => {
    const head = readManifest(manifest);
    return 'properties' in head && listPropertyChanges(base, head, hasNoFinding).length === 0;
  });
  expect([edits.length, unreported]).toEqual([58, []]);
  expect(listPropertyChanges(base, readManifest(MANIFEST), hasNoFinding)).toEqual([]);
});

const MIGRATION = `
CREATE TYPE status AS ENUM ('open', 'paid');
CREATE DOMAIN amount AS numeric(12, 2) NOT NULL;
CREATE TABLE orders (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  state status DEFAULT 'open' NOT NULL,
  total amount,
  code varchar(20) DEFAULT 'none',
  tags text[],
  placed timestamp(3) DEFAULT now()
);
CREATE TABLE items (order_id bigint, position integer, quantity smallint DEFAULT 1, PRIMARY KEY (order_id, position));
ALTER TABLE items ADD price numeric(8, 2), ALTER quantity SET NOT NULL, REPLICA IDENTITY FULL;
ALTER TABLE orders RENAME code TO reference;
COMMENT ON COLUMN orders.total IS 'Gross';
CREATE PUBLICATION dbz_publication FOR TABLE orders (id, total) WHERE (id > 100), items WITH (publish = 'insert');
`;

const REPLACEMENTS = ['other', 'integer', 'text', 'DEFAULT', 'orders', 'items', 'position', '7', ''];

/** The edits that leave the captured tables as they are, as `token > replacement`. CREATE DOMAIN's AS is optional. */
const EQUIVALENT_EDITS = ['AS > '];

test('each edit of a token in a migration is listed, counted or a finding', async () => {
  const debezium = await loadDebezium();
  const connector = createSourceFile('connector.properties', 'topic.prefix=db');
  const entry = { connector: connector.path, migrations: ['*.sql'], schema: 'public', placeholders: {}, debezium: '3' };
  const createCapture = (sql) => {
    const migration = createSourceFile('V1__create.sql', sql);
    const workspace = {
      config: { cdc: [entry] },
      listPaths: () => [migration.path],
      getSource: (path) => [connector, migration].find((source) => source.path === path),
    };
    return debezium.link(connector, workspace).captures[0];
  };
  const base = createCapture(MIGRATION);
  const isReported = (head) =>
    [
      listTableChanges(base, head),
      listStatementChanges(base, head, hasNoFinding),
      collectCaptureErrors(head),
      collectCaptureWarnings(head),
    ].some((results) => results.length > 0);
  let seed = 22;
  const pickReplacement = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return REPLACEMENTS[seed % REPLACEMENTS.length];
  };
  const unreported = [...MIGRATION.matchAll(/\w+/g)].flatMap(({ 0: token, index }) =>
    [pickReplacement(), pickReplacement(), `${token}1`].flatMap((replacement) => {
      const sql = MIGRATION.slice(0, index) + replacement + MIGRATION.slice(index + token.length);
      return token === replacement || isReported(createCapture(sql)) ? [] : `${token} > ${replacement}`;
    }),
  );
  expect(isReported(createCapture(MIGRATION.replaceAll(', ', ',\n  ')))).toBe(false);
  expect(unreported).toEqual(EQUIVALENT_EDITS);
});
