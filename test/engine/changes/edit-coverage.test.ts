// Edits each value of a document in turn. The safety net for unexplained digests is not used, so each edit needs a
// change of its own, a counted documentation edit, or a problem that the validity rules report.
import { expect, it } from 'vitest';
import { compareRevisions } from '../../../src/engine/changes/compare-revisions.js';
import { findEditedFiles } from '../../../src/engine/changes/match-files.js';
import { SchemaDiff } from '../../../src/project/schema-diff.js';
import { createSeededRandom } from '../../support/avro-evolutions.js';
import { buildCatalog } from '../../support/memory.js';
import { buildCatalogProject } from '../../support/project.js';

const AVRO_RECORD = {
  type: 'record',
  name: 'Order',
  namespace: 'acme',
  doc: 'An order.',
  aliases: ['Purchase'],
  owner: { team: 'orders', tags: ['pii'] },
  fields: [
    { name: 'id', type: { type: 'string', logicalType: 'uuid' }, doc: 'The key.', order: 'ignore', aliases: ['key'] },
    { name: 'total', type: { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 }, pii: true },
    { name: 'note', type: ['null', { type: 'string', 'avro.java.string': 'String' }], default: null },
    { name: 'state', type: { type: 'enum', name: 'State', doc: 'A state.', symbols: ['NEW', 'PAID'], default: 'NEW' } },
    { name: 'hash', type: { type: 'fixed', name: 'Hash', namespace: 'acme.util', size: 16 } },
    {
      name: 'tags',
      type: { type: 'map', values: { type: 'array', items: 'long', sorted: true } },
      default: { a: [1] },
    },
    { name: 'line', type: { type: 'record', name: 'Line', fields: [{ name: 'count', type: 'int', default: 1 }] } },
  ],
};

const AVRO_PROTOCOL = {
  protocol: 'Jobs',
  namespace: 'acme',
  doc: 'Runs jobs.',
  version: '1',
  types: [
    { type: 'record', name: 'Job', fields: [{ name: 'id', type: 'long' }] },
    { type: 'error', name: 'Failure', fields: [{ name: 'text', type: 'string' }] },
  ],
  messages: {
    get: {
      doc: 'Gets a job.',
      scope: 'read',
      request: [{ name: 'id', type: { type: 'long', unit: 'id' }, default: 1, doc: 'The key.', aliases: ['key'] }],
      response: { type: 'array', items: 'Job', sorted: true },
      errors: ['Failure'],
    },
    stop: { request: [], response: 'null', 'one-way': true },
  },
};

const AVRO_IDL = `/** Jobs */ @namespace("acme") @version("one") protocol Jobs {
  /** State */ @aliases(["Phase"]) enum State { NEW, DONE } = NEW;
  fixed Hash(16);
  @owner("jobs") record Job { /** Key */ long @order("ignore") id = 1; decimal(9, 2) cost; @unit("day") int age; array<State> states; string? note = null; }
  error Failure { string text; }
  /** Gets */ @scope("read") Job get(/** Key */ long id = 1, boolean @flag(true) deep) throws Failure;
}`;

const PROTOBUF = `syntax = "proto2";
package acme;
import "google/protobuf/descriptor.proto";
option java_package = "com"; option java_multiple_files = true;
// Tag
extend google.protobuf.FieldOptions {
  // Pii
  optional bool pii = 50000;
}
// Order
message Order {
  option deprecated = true;
  reserved 20, 30 to 40; reserved "gone";
  extensions 100 to 200;
  required int64 id = 1 [json_name = "key", (pii) = true]; // Key
  optional string note = 2 [default = "none"];
  repeated int32 counts = 3 [packed = true];
  map<string, Line> lines = 4;
  oneof payment { string card = 5; int32 cash = 6; }
  message Line { optional State state = 1; }
}
enum State {
  // New
  NEW = 0;
  DONE = 2 [deprecated = true];
}
// Orders
service Orders {
  option deprecated = false;
  // Get
  rpc Get(Order) returns (stream Order) { option deprecated = true; }
}`;

const JSON_SCHEMA = {
  $schema: 'https://json-schema.org/draft/2020-12/schema',
  $id: 'https://example.com/order.json',
  title: 'Order',
  description: 'An order.',
  type: 'object',
  'x-owner': { team: 'orders' },
  required: ['id', 'undeclared'],
  additionalProperties: { type: 'string' },
  dependentRequired: { card: ['id'] },
  patternProperties: { '^x': { type: 'string', minLength: 1 } },
  if: { properties: { id: { const: 'a' } } },
  else: { required: ['state'] },
  allOf: [{ properties: { age: { type: 'integer', minimum: 0, deprecated: true } } }, { $ref: '#/$defs/Base' }],
  properties: {
    id: { type: ['string', 'null'], format: 'uuid', default: 'a', examples: ['b'], $comment: 'The key.' },
    state: { enum: ['new', 1, true], description: 'A state.' },
    lines: { type: 'array', uniqueItems: true, items: { type: 'object', properties: { sku: { pattern: '^a' } } } },
    pair: { prefixItems: [{ type: 'string' }, { not: { type: 'string' } }], items: false },
    card: {
      oneOf: [{ const: 'visa', description: 'Visa.' }, { $ref: '#/$defs/Base' }, { type: 'number', maximum: 5 }],
    },
    audit: { $ref: '#/components/audit', readOnly: true },
  },
  components: { audit: { type: 'object', properties: { by: { type: 'string', maxLength: 9 } } } },
  $defs: {
    Base: { description: 'A base.', properties: { version: { type: 'integer' } } },
    Unused: { type: 'boolean' },
  },
};

const JSON_LIBRARY = { title: 'Shared', 'x-owner': 'core', definitions: { Id: { type: 'string', minLength: 1 } } };

const PRIMITIVES = {
  string: 'bytes',
  long: 'int',
  int: 'long',
  int32: 'int64',
  int64: 'int32',
  true: 'false',
  false: 'true',
};

function editScalar(value, random) {
  if (typeof value === 'number') return value + 1 + random.below(3);
  if (typeof value === 'boolean') return !value;
  return value === null ? 0 : `${value}${random.pick(['x', 'y', 'z'])}`;
}

/** Yields `[pointer, edited]` for the replacement of each scalar, and for the deletion of each member. */
function* listDataEdits(value, random, pointer = '') {
  if (typeof value !== 'object' || value === null) {
    yield [pointer, editScalar(value, random)];
    if (['string', 'long', 'int', 'integer'].includes(value)) yield [`${pointer} to boolean`, 'boolean'];
    return;
  }
  const entries = Object.entries(value);
  const rebuild = (members) => (Array.isArray(value) ? members.map(([, item]) => item) : Object.fromEntries(members));
  for (const [index, [key, member]] of entries.entries()) {
    yield [`${pointer}/${key} deleted`, rebuild(entries.toSpliced(index, 1))];
    for (const [name, edited] of listDataEdits(member, random, `${pointer}/${key}`))
      yield [name, rebuild(entries.with(index, [key, edited]))];
  }
}

/** Yields `[context, edited]` for the replacement of each word and number, comments included. */
function* listTokenEdits(text, random) {
  for (const { 0: token, index } of text.matchAll(/\w+/g)) {
    const edited = /^\d/.test(token) ? Number(token) + 7 : (PRIMITIVES[token] ?? editScalar(token, random));
    const end = index + token.length;
    yield [text.slice(Math.max(0, index - 12), end).trim(), text.slice(0, index) + edited + text.slice(end)];
  }
}

async function isAccountedFor(path, base, content) {
  const head = await buildCatalog({ [path]: content });
  const { linked } = head.getEntry(path);
  if (linked.broken || linked.listProblems().length > 0) return true;
  const changed = new Set([path]);
  const inScope = () => true;
  const diff = new SchemaDiff({
    catalogs: { base, head },
    projects: { base: await buildCatalogProject(base), head: await buildCatalogProject(head) },
    changed,
    affectedFiles: [path],
    checkedFiles: [path],
    inScope,
  });
  const revisions = { base, head, changed, inScope, isRequested: inScope };
  const files = findEditedFiles({
    revisions,
    diff,
    affected: { subjects: [], removed: [], payloads: [] },
    rawFindings: [],
  });
  return compareRevisions(files).changes.length > 0;
}

it.each([
  ['order.avsc', AVRO_RECORD, []],
  ['key.avsc', ['null', { type: 'long', logicalType: 'timestamp-millis', zone: 'UTC' }], []],
  // A message without a response returns null.
  ['jobs.avpr', AVRO_PROTOCOL, ['/messages/stop/response deleted']],
  ['jobs.avdl', AVRO_IDL, []],
  // A comment above `extend` documents no element.
  ['order.proto', PROTOBUF, ['= true;\n// Tag']],
  ['order.schema.json', JSON_SCHEMA, []],
  ['shared.schema.json', JSON_LIBRARY, []],
])('accounts for every edit of one value in %s', async (path, document, equivalentEdits) => {
  const base = await buildCatalog({ [path]: document });
  expect(
    base
      .getEntry(path)
      .linked.listProblems()
      .map(({ message }) => message),
  ).toEqual([]);
  expect(await isAccountedFor(path, base, document)).toBe(false);
  const listEdits = typeof document === 'string' ? listTokenEdits : listDataEdits;
  const unaccounted = [];
  for (const [name, edited] of listEdits(document, createSeededRandom(22)))
    if (!(await isAccountedFor(path, base, edited))) unaccounted.push(name);
  expect(unaccounted).toEqual(equivalentEdits);
});
