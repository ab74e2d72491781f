import { expect, test } from 'vitest';
import { buildObjectSchema, checkLastRevision } from '../support/asyncapi.js';
import { buildField, buildRecordText } from '../support/schemas.js';

const IGLU_PATH = 'schemas/com.example/tap/jsonschema/1-0-0';
const IGLU_DIALECT = 'http://iglucentral.com/schemas/com.snowplowanalytics.self-desc/schema/jsonschema/1-0-0#';

async function getExitCode(path, ...contents) {
  return (await checkLastRevision(contents.map((content) => ({ [path]: content })))).code;
}

const createSchema = (properties, $schema = IGLU_DIALECT) => ({
  $schema,
  ...buildObjectSchema(properties),
  additionalProperties: false,
});

test.each([
  ['an optional property', { 'id!': 'string' }, { id: 'string' }],
  ['a new property', { id: 'string' }, { id: 'string', screen: 'string' }],
  ['a longer string', { id: { type: 'string', maxLength: 5 } }, { id: { type: 'string', maxLength: 9 } }],
])('a SchemaVer file may be widened in place by %s, but not narrowed again', async (_, narrow, wide) => {
  expect(await getExitCode(IGLU_PATH, createSchema(narrow), createSchema(wide))).toBe(0);
  expect(await getExitCode(IGLU_PATH, createSchema(wide), createSchema(narrow))).toBe(1);
});

test('a semver file and an Avro file are still checked forward', async () => {
  const schemas = [{ 'id!': 'string' }, { id: 'string' }].map((properties) =>
    createSchema(properties, 'http://json-schema.org/draft-07/schema#'),
  );
  expect(await getExitCode('tap-1.0.0.schema.json', ...schemas)).toBe(1);
  const records = ['int', 'long'].map((type) => buildRecordText('acme.Tap', buildField('count', type)));
  expect(await getExitCode('tap-1-0-0.avsc', ...records)).toBe(1);
});
