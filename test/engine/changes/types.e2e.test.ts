import { describe, expect, it } from 'vitest';
import { AVRO, buildAsyncApiFiles, buildObjectSchema, checkLastRevision } from '../../support/asyncapi.js';
import { formatChanges } from '../../support/changes.js';
import {
  buildField,
  buildInlineRecord,
  buildOptionalField,
  buildRecordText,
  buildUserFiles,
} from '../../support/schemas.js';

const checkEdit = async (base, head, ...args) => (await checkLastRevision([base, head], ...args)).report;
const listChanges = async (base, head, ...args) => formatChanges(await checkEdit(base, head, ...args));
const buildEnumField = (...symbols) => buildField('tier', { type: 'enum', name: 'Tier', symbols });

describe('Avro', () => {
  it('lists fields, defaults and custom attributes of a passing change, with their lines', async () => {
    const report = await checkEdit(
      buildUserFiles(buildField('email', 'string', { pii: true, default: 'a' }), buildOptionalField('nick')),
      buildUserFiles(buildField('email', 'string', { default: 'b' }), buildOptionalField('ssn', 'long')),
    );
    expect(report.ok).toBe(true);
    expect(formatChanges(report)).toEqual([
      'removed field acme.User.nick: null | string -> null',
      'modified default acme.User.email: "a" -> "b"',
      'removed attribute acme.User.email: pii: true -> null',
      'added field acme.User.ssn: null -> null | long',
    ]);
    expect(report.changes.at(-1)).toMatchObject({ subject: 'acme.User', file: 'User.avsc', line: 7 });
  });

  it('marks only the edit that has the error as breaking, even if it is waived', async () => {
    const base = buildUserFiles(buildField('age', 'int', { unit: 'years' }));
    const head = buildUserFiles(buildField('age', 'string', { unit: 'days' }), buildOptionalField('nick'));
    const { findings } = await checkEdit(base, head);
    const waivers = findings.map(({ fingerprint }) => ({ fingerprint, reason: 'Agreed with the consumers' }));
    const report = await checkEdit(base, { ...head, 'schema-gate.yml': { waivers } });
    expect(report.findings.filter(({ waived }) => waived)).toHaveLength(1);
    expect(formatChanges(report)).toEqual([
      'modified attribute acme.User.age: unit: "years" -> unit: "days"',
      'BREAKING modified field acme.User.age: int -> string',
      'added field acme.User.nick: null -> null | string',
    ]);
  });

  it('lists symbols, and marks only the direction that the mode checks', async () => {
    expect(
      await listChanges(
        buildUserFiles(buildEnumField('FREE', 'PAID', 'OLD')),
        buildUserFiles(buildEnumField('NEW', 'FREE', 'PAID')),
        '--mode',
        'BACKWARD',
      ),
    ).toEqual(['added symbol acme.Tier.NEW: null -> NEW', 'BREAKING removed symbol acme.Tier.OLD: OLD -> null']);
  });

  it('lists a reordering once, and an insertion as no reordering', async () => {
    const [a, b, c] = ['a', 'b', 'c'].map((name) => buildOptionalField(name));
    expect(await listChanges(buildUserFiles(a, b), buildUserFiles(b, c, a))).toEqual([
      'modified order acme.User: a, b -> b, a',
      'added field acme.User.c: null -> null | string',
    ]);
  });

  it('lists a rename with an alias, or to another case, as one rename', async () => {
    const base = buildUserFiles(buildField('mail'));
    expect(
      await listChanges(
        base,
        buildUserFiles(buildField('email', 'string', { aliases: ['mail'] })),
        '--mode',
        'BACKWARD',
      ),
    ).toEqual([
      'added attribute acme.User.email: null -> aliases: ["mail"]',
      'renamed field acme.User.email: mail -> email',
    ]);
    expect(
      await listChanges(
        buildUserFiles(buildOptionalField('userName')),
        buildUserFiles(buildOptionalField('user_name')),
      ),
    ).toEqual(['renamed field acme.User.user_name: userName -> user_name']);
  });

  it('marks both halves of a suspected rename whose finding is an error', async () => {
    const config = { 'schema-gate.yml': { rules: { 'rename-drops-data': 'error' } } };
    expect(
      await listChanges(
        { ...config, ...buildUserFiles(buildOptionalField('mail')) },
        buildUserFiles(buildOptionalField('email')),
      ),
    ).toEqual([
      'BREAKING removed field acme.User.mail: null | string -> null',
      'BREAKING added field acme.User.email: null -> null | string',
    ]);
  });

  it("marks the new branch of a topic's union, whose finding is at the schema", async () => {
    const [placed, cancelled] = ['acme.Placed', 'acme.Cancelled'].map((name) =>
      buildInlineRecord(name, buildField('id')),
    );
    expect(await listChanges({ 'orders-value.avsc': [placed] }, { 'orders-value.avsc': [placed, cancelled] })).toEqual([
      'BREAKING modified schema orders-value: acme.Placed -> acme.Placed | acme.Cancelled',
      'added type acme.Cancelled: null -> record',
    ]);
  });

  it('marks a field whose type is replaced, and not the new type', async () => {
    const home = { 'Home.avsc': buildRecordText('acme.Home', buildField('city')) };
    const head = {
      'Work.avsc': buildRecordText('acme.Work', buildField('desk')),
      ...buildUserFiles(buildField('at', 'acme.Work')),
    };
    expect(await listChanges({ ...home, ...buildUserFiles(buildField('at', 'acme.Home')) }, head)).toEqual([
      'BREAKING modified field acme.User.at: acme.Home -> acme.Work',
      'added type acme.Work: null -> record',
    ]);
  });

  it('lists a renamed type, and not the fields that use it', async () => {
    const buildFiles = (name) =>
      buildUserFiles(buildField('home', buildInlineRecord(name, buildField('city'))), buildField('work', name));
    expect(await listChanges(buildFiles('Address'), buildFiles('Location'))).toEqual([
      'BREAKING renamed type acme.Location: acme.Address -> acme.Location',
    ]);
  });

  it('lists an added or removed type as one entry', async () => {
    const order = {
      'Order.avsc': buildRecordText('acme.Order', buildField('line', buildInlineRecord('Line', buildField('sku')))),
    };
    expect(await listChanges({ ...buildUserFiles() }, { ...order, 'User.avsc': null })).toEqual([
      'added type acme.Order: null -> record',
      'removed type acme.User: record -> null',
    ]);
  });

  it('lists an edit of a shared type once, for references and for copies', async () => {
    const buildFiles = (...fields) => {
      const copy = buildField('home', buildInlineRecord('acme.Address', buildField('city'), ...fields));
      return {
        'Address.avsc': buildRecordText('acme.Address', buildField('city'), ...fields),
        'Order.avsc': buildRecordText('acme.Order', buildField('home', 'acme.Address')),
        'Account.avsc': buildRecordText('acme.Account', copy),
      };
    };
    const report = await checkEdit(buildFiles(), buildFiles(buildField('zip')));
    expect(formatChanges(report)).toEqual(['BREAKING added field acme.Address.zip: null -> string']);
    expect(report.changes[0].file).toBe('Address.avsc');
  });

  it('lists nothing for reformatting, a move to another file or a translation to IDL', async () => {
    const base = buildUserFiles(buildField('home', buildInlineRecord('Address', buildField('city'))));
    const moved = {
      ...buildUserFiles(buildField('home', 'acme.Address')),
      'types/Address.avsc': buildRecordText('acme.Address', buildField('city')),
    };
    const idl =
      '@namespace("acme") protocol P { record Address { string city; } record User { long id; Address home; } }';
    for (const head of [
      { 'User.avsc': JSON.parse(base['User.avsc']) },
      moved,
      { 'User.avsc': null, 'users.avdl': idl },
    ]) {
      const { changes, documentationEdits } = await checkEdit(base, head);
      expect({ changes, documentationEdits }).toEqual({ changes: [], documentationEdits: undefined });
    }
  });

  it('counts documentation edits', async () => {
    const buildFiles = (doc) => buildUserFiles(buildField('a', 'string', { doc }), buildField('b', 'string', { doc }));
    expect(await checkEdit(buildFiles('Old'), buildFiles('New'))).toMatchObject({ changes: [], documentationEdits: 2 });
  });

  it('lists the edit of a schema without a named type', async () => {
    expect(await listChanges({ 'key.avsc': ['null', 'string'] }, { 'key.avsc': ['null', 'long'] })).toEqual([
      'BREAKING modified schema key: null | string -> null | long',
    ]);
  });

  it('lists the encoding of a Pulsar upload file', async () => {
    const buildFiles = (type) => ({ 'user.json': { type, schema: buildUserFiles()['User.avsc'], properties: {} } });
    expect(await listChanges(buildFiles('AVRO'), buildFiles('JSON'))).toEqual([
      'BREAKING modified attribute acme.User: encoding: "AVRO" -> encoding: "JSON"',
    ]);
  });

  it('compares a new version file with the preceding one', async () => {
    const base = {
      'schema-gate.yml': { versioned: ['{subject}/v{version}.avsc'] },
      'user/v1.avsc': buildUserFiles()['User.avsc'],
    };
    expect(await listChanges(base, { 'user/v2.avsc': buildUserFiles(buildField('email'))['User.avsc'] })).toEqual([
      'BREAKING added field acme.User.email: null -> string',
    ]);
  });

  it('lists the messages of a protocol', async () => {
    const buildFiles = (messages) => ({ 'jobs.avdl': `@namespace("acme") protocol Jobs {\n${messages}\n}` });
    const report = await checkEdit(
      buildFiles('/** Old. */ string get(int id, int limit = 1);\nvoid stop();'),
      buildFiles('/** New. */ @scope("read") string get(int id, int limit = 2);\nvoid start(long delay) oneway;'),
    );
    expect(formatChanges(report)).toEqual([
      'BREAKING removed method acme.Jobs.stop: returns null -> null',
      'added attribute acme.Jobs.get: null -> scope: "read"',
      'modified default acme.Jobs.get.limit: 1 -> 2',
      'added method acme.Jobs.start: null -> returns null oneway',
    ]);
    expect(report.documentationEdits).toBe(1);
  });

  it('masks secrets and truncates long values', async () => {
    const attributes = {
      apiKey: 'hunter2',
      source: 'postgres://app:hunter2@db/x',
      sink: { password: 'hunter2' },
      note: 'x'.repeat(500),
    };
    const report = await checkEdit(
      buildUserFiles(buildField('a')),
      buildUserFiles(buildField('a', 'string', attributes), buildOptionalField('password')),
    );
    expect(report.changes.map(({ after }) => after)).toEqual([
      'apiKey: ***',
      `note: "${'x'.repeat(112)}…`,
      'sink: {"password":"***"}',
      'source: "postgres://app:***@db/x"',
      'null | string',
    ]);
  });

  it('lists a file that becomes invalid, and none of its types as removed', async () => {
    expect(await listChanges(buildUserFiles(), { 'User.avsc': '{ "type": ' })).toEqual([
      'modified file User.avsc: readable -> unreadable',
    ]);
  });
});

describe('Protobuf', () => {
  const buildFiles = (body, header = 'package acme;') => ({ 'user.proto': `syntax = "proto3";\n${header}\n${body}\n` });

  it('lists numbers, renames, deprecations, symbols and file options', async () => {
    expect(
      await listChanges(
        buildFiles('message User {\nstring a = 1;\nstring b = 2;\nint32 c = 3;\n}\nenum Tier { FREE = 0; }'),
        buildFiles(
          'message User {\nstring a = 4;\nstring b = 2 [deprecated = true];\nint32 d = 3;\n}\nenum Tier { FREE = 0; PAID = 1; }',
          'package acme; option java_package = "com.acme";',
        ),
      ),
    ).toEqual([
      'added attribute acme: null -> java_package: "com.acme"',
      'BREAKING modified attribute acme.User.a: number: 1 -> number: 4',
      'added attribute acme.User.b: null -> deprecated: true',
      'renamed field acme.User.d: c -> d',
      'added symbol acme.Tier.PAID: null -> PAID = 1',
    ]);
  });

  it('lists a renamed package once', async () => {
    const body = 'message User { message Name {} Name name = 1; }\nservice Users { rpc Get(User) returns (User); }';
    expect(await listChanges(buildFiles(body), buildFiles(body, 'package shop;'))).toEqual([
      'renamed package shop: acme -> shop',
      'BREAKING renamed service shop.Users: acme.Users -> shop.Users',
    ]);
  });

  it('lists gRPC methods', async () => {
    const buildService = (methods) => buildFiles(`message M {}\nservice Jobs {\n${methods}\n}`);
    expect(
      await listChanges(
        buildService('rpc Get(M) returns (M);\nrpc Stop(M) returns (M);'),
        buildService('rpc Get(M) returns (stream M);\nrpc Watch(stream M) returns (M);'),
      ),
    ).toEqual([
      'BREAKING removed method acme.Jobs.Stop: (acme.M) returns (acme.M) -> null',
      'BREAKING modified method acme.Jobs.Get: (acme.M) returns (acme.M) -> (acme.M) returns (stream acme.M)',
      'added method acme.Jobs.Watch: null -> (stream acme.M) returns (acme.M)',
    ]);
  });

  it('lists nothing for reordered fields or a moved message, and counts a comment', async () => {
    const report = await checkEdit(buildFiles('message User { string a = 1; Tag b = 2; }\nmessage Tag {}'), {
      ...buildFiles('import "tag.proto";\n// A user.\nmessage User { Tag b = 2; string a = 1; }'),
      'tag.proto': 'syntax = "proto3"; package acme; message Tag {}',
    });
    expect(report).toMatchObject({ changes: [], documentationEdits: 1 });
  });

  it('lists a subject as modified if its digest changes without another change or a finding', async () => {
    const buildEnumFiles = (values) => ({ 'tier.proto': `syntax = "proto2"; package acme; enum Tier { ${values} }` });
    const report = await checkEdit(buildEnumFiles('A = 1; B = 2;'), buildEnumFiles('B = 2; A = 1;'), '--mode', 'NONE');
    expect(formatChanges(report)).toEqual(['modified schema acme.Tier: null -> null']);
  });
});

describe('JSON Schema', () => {
  const buildFiles = (properties, rest = {}) => ({ 'user.schema.json': { ...buildObjectSchema(properties), ...rest } });

  it('lists nested properties, constraints and symbols, and not their parents', async () => {
    expect(
      await listChanges(
        buildFiles({
          home: buildObjectSchema({ city: { type: 'string', maxLength: 9 }, zip: 'string' }),
          tier: { enum: ['a', 'b'], 'x-pii': true },
        }),
        buildFiles({
          home: buildObjectSchema({ city: { type: 'string', maxLength: 5 }, 'zip!': 'integer' }),
          tier: { enum: ['a', 'c'] },
        }),
        '--mode',
        'BACKWARD',
      ).then((changes) => changes.sort()),
    ).toEqual([
      'BREAKING modified attribute user.home.city: maxLength: 9 -> maxLength: 5',
      'BREAKING modified field user.home.zip: optional string -> integer',
      'BREAKING removed symbol user.tier.b: b -> null',
      'added symbol user.tier.c: null -> c',
      'removed attribute user.tier: x-pii: true -> null',
    ]);
  });

  it('lists nothing for a subschema that is extracted into a definition, or a moved file', async () => {
    const address = buildObjectSchema({ 'city!': 'string' });
    const base = buildFiles({ home: address });
    const extracted = buildFiles({ home: { $ref: '#/$defs/Address' } }, { $defs: { Address: address } });
    expect(await listChanges(base, extracted)).toEqual([]);
    expect(
      await listChanges(extracted, { 'user.schema.json': null, 'v/user.schema.json': extracted['user.schema.json'] }),
    ).toEqual([]);
  });
});

describe('embedded schemas', () => {
  it('lists the edits of JSON Schema and Avro payloads under their messages', async () => {
    const buildFiles = (type) =>
      buildAsyncApiFiles(3, {
        opened: { payload: buildObjectSchema({ id: type }) },
        closed: { payload: { schemaFormat: AVRO, schema: buildInlineRecord('acme.Closed', buildField('id', type)) } },
      });
    const report = await checkEdit(buildFiles('string'), buildFiles('boolean'));
    expect(report.changes).toMatchObject([
      {
        subject: 'loans/opened',
        element: 'field',
        before: 'optional string',
        after: 'optional boolean',
        breaking: true,
      },
      { subject: 'loans/closed', path: 'acme.Closed.id', before: 'string', after: 'boolean', breaking: true },
    ]);
  });
});
