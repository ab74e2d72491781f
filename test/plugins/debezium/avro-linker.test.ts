import { expect, test } from 'vitest';
import { avro } from '../../../src/formats/avro/index.js';
import { createLocation, createSourceFile } from '../../../src/model/source.js';
import { AvroLinker } from '../../../src/plugins/debezium/avro-linker.js';
import { toAvro } from '../../../src/plugins/debezium/schemas/connect-schema.js';
import { createEnvelopeSchema, listSharedStructs } from '../../../src/plugins/debezium/schemas/envelope.js';
import { createSeededRandom } from '../../support/avro-evolutions.js';

const POINT = {
  type: 'struct',
  name: 'io.debezium.data.geometry.Point',
  fields: [{ name: 'x', schema: { type: 'double' } }],
};
const COLUMN_TYPES = [{ type: 'int' }, { type: 'long', default: 1 }, POINT, { type: 'array', items: POINT }];

const location = createLocation(createSourceFile('connector.json', '{}'));
const linkers = new Map(
  [true, false].map((isVersion2) => [isVersion2, new AvroLinker(location, listSharedStructs(isVersion2))]),
);

/** Links a random envelope twice: with the shared structs, and as a document that defines them. */
function linkRandomEnvelope(random) {
  const fields = ['a', 'b']
    .filter(() => random.chance(0.7))
    .map((name) => ({ name, schema: { ...random.pick(COLUMN_TYPES), optional: random.chance(0.5) } }));
  const [topic, isVersion2] = [random.chance(0.9) ? 'db.t' : 'db.u', random.chance(0.2)];
  const envelope = createEnvelopeSchema(
    `${topic}.Envelope`,
    { type: 'struct', name: `${topic}.Value`, fields },
    isVersion2,
  );
  const text = JSON.stringify(toAvro(envelope));
  const [standalone] = avro.fromDocument({ format: 'avro', text, references: [] }, 'a.avsc').subjects;
  return { ...linkers.get(isVersion2).link(envelope), standalone, text };
}

const listBreaks = (oldSchema, newSchema) =>
  avro.compare(oldSchema, newSchema, {}).map(({ rule, path, key, breaks }) => [rule.id, path, key, breaks]);

test('an envelope that references the shared structs compares like one that defines them', () => {
  const random = createSeededRandom(1);
  const counts = { equal: 0, breaks: 0 };
  for (let round = 0; round < 400; round++) {
    const [oldEnvelope, newEnvelope] = [linkRandomEnvelope(random), linkRandomEnvelope(random)];
    const expected = listBreaks(oldEnvelope.standalone, newEnvelope.standalone);
    expect(listBreaks(oldEnvelope.schema, newEnvelope.schema)).toEqual(expected);
    expect(listBreaks(oldEnvelope.standalone, newEnvelope.schema)).toEqual(expected);
    expect(newEnvelope.schema.getStructuralDigest()).toBe(newEnvelope.standalone.getStructuralDigest());
    expect(oldEnvelope.textHash === newEnvelope.textHash).toBe(oldEnvelope.text === newEnvelope.text);
    counts.equal += Number(oldEnvelope.text === newEnvelope.text);
    counts.breaks += expected.length;
  }
  expect(counts.equal).toBeGreaterThan(0);
  expect(counts.breaks).toBeGreaterThan(100);
});

test('two tables have one definition of the source struct', () => {
  const [first, second] = ['t', 'u'].map((table) => {
    const envelope = createEnvelopeSchema(
      `${table}.Envelope`,
      { type: 'struct', name: `${table}.Value`, fields: [] },
      false,
    );
    return linkers.get(false).link(envelope).schema.root.getFields().get('source').type;
  });
  expect(first.name).toBe('io.debezium.connector.postgresql.Source');
  expect(second).toBe(first);
});
