import { describe, expect, it } from 'vitest';
import { checkLastCommit, listLastCommitRules } from '../support/histories/library.js';
import { buildObjectSchema, buildProtoText } from '../support/histories/schemas.js';
import { toFileText } from '../support/memory.js';
import {
  buildField,
  buildInlineRecord,
  buildOptionalField,
  buildRecordText,
  ID,
  listErrors,
} from '../support/schemas.js';

const createTopicsConfig = (...lines) => ({
  'schema-gate.yml': `products:\n  port:\n    namespaces: [port]\n    topics:\n      ${lines.join('\n      ')}\n`,
});

const ARRIVED = buildInlineRecord('port.Arrived', ID, buildField('berth'));
const LEFT = buildInlineRecord('port.Left', buildField('tide'));
const BRANCH_FILES = { 'Arrived.avsc': ARRIVED, 'Left.avsc': LEFT };

/**
 * In each format: a topic's file that contains a ship, and the same file with an envelope around a ship that moved out.
 */
const FORMATS = {
  avro: {
    path: 'ships-value.avsc',
    plain: buildRecordText('port.Ship', ID, buildField('flag')),
    moved: { 'Ship.avsc': buildRecordText('port.Ship', ID, buildField('flag')) },
    envelope: buildRecordText('port.Envelope', buildField('ship', 'port.Ship')),
    other: buildRecordText('port.Crane', buildField('id', 'boolean')),
    whole: (type) =>
      buildRecordText('port.Ship', ID, buildField('owner', buildInlineRecord('Owner', buildField('name', type)))),
    split: (type) => ({
      'ships-value.avsc': buildRecordText('port.Ship', ID, buildField('owner', 'port.Owner')),
      'Owner.avsc': buildRecordText('port.Owner', buildField('name', type)),
    }),
    types: ['string', 'boolean'],
  },
  protobuf: {
    path: 'ships-value.proto',
    plain: buildProtoText('port', 'message Ship { int64 id = 1; string flag = 2; }'),
    moved: { 'ship.proto': buildProtoText('port', 'message Ship { int64 id = 1; string flag = 2; }') },
    envelope: buildProtoText('port', 'import "ship.proto";', 'message Envelope { Ship ship = 1; }'),
    other: buildProtoText('port', 'message Crane { string id = 1; }'),
    whole: (type) => buildProtoText('port', 'message Ship { Owner owner = 1; }', `message Owner { ${type} name = 1; }`),
    split: (type) => ({
      'ships-value.proto': buildProtoText('port', 'import "owner.proto";', 'message Ship { Owner owner = 1; }'),
      'owner.proto': buildProtoText('port', `message Owner { ${type} name = 1; }`),
    }),
    types: ['string', 'bool'],
  },
  'json-schema': {
    path: 'ships-value.json',
    plain: buildObjectSchema({ 'id!': 'integer', flag: 'string' }, { title: 'Ship' }),
    moved: { 'ship.json': buildObjectSchema({ 'id!': 'integer', flag: 'string' }, { title: 'Ship' }) },
    envelope: buildObjectSchema({ 'ship!': { $ref: 'ship.json' } }, { title: 'Envelope' }),
    other: buildObjectSchema({ 'id!': 'boolean' }, { title: 'Crane' }),
    whole: (type) => buildObjectSchema({ owner: { type: 'object', properties: { name: { type } }, required: [] } }),
    split: (type) => ({
      'ships-value.json': buildObjectSchema({ owner: { $ref: 'owner.json' } }),
      'owner.json': buildObjectSchema({ name: type }),
    }),
    types: ['string', 'boolean'],
  },
};

describe.each(Object.entries(FORMATS))("a topic's file in %s", (_, format) => {
  const { path, plain, moved, envelope, other, whole, split, types } = format;
  const [type, brokenType] = types;
  const listFailingFiles = async (...commits) => {
    const { findings } = await checkLastCommit(...commits);
    return [...new Set(findings.filter(({ severity }) => severity === 'error').map(({ file }) => file))];
  };
  const createInlinedFiles = (partType) => ({
    ...Object.fromEntries(Object.keys(split(type)).map((file) => [file, null])),
    [path]: whole(partType),
  });

  it('fails when its root becomes an envelope, although the old type still exists', async () => {
    expect(await listFailingFiles({ [path]: plain }, { [path]: envelope, ...moved })).toEqual([path]);
  });

  it('fails when its root becomes another type, although the old type still exists', async () => {
    expect(await listFailingFiles({ [path]: plain }, { [path]: other, ...moved })).toEqual([path]);
  });

  it('fails when it moves to another directory and its root becomes an envelope', async () => {
    const [movedPath] = Object.keys(moved);
    const change = { [path]: null, [`topics/${path}`]: envelope, [`topics/${movedPath}`]: moved[movedPath] };
    expect(await listFailingFiles({ [path]: plain }, change)).toEqual([`topics/${path}`]);
  });

  it('fails when the envelope is removed again', async () => {
    const [movedPath] = Object.keys(moved);
    expect(await listFailingFiles({ [path]: envelope, ...moved }, { [path]: plain, [movedPath]: null })).toEqual([
      path,
    ]);
  });

  it('is checked against its last parsable version', async () => {
    const history = [{ [path]: plain }, { [path]: toFileText(plain).slice(0, -3) }];
    expect(await listFailingFiles(...history, { [path]: envelope, ...moved })).toEqual([path]);
    expect(await listFailingFiles(...history, { [path]: plain })).toEqual([]);
  });

  it('passes when a nested type is extracted or inlined', async () => {
    expect(await listFailingFiles({ [path]: whole(type) }, split(type))).toEqual([]);
    expect(await listFailingFiles(split(type), createInlinedFiles(type))).toEqual([]);
  });

  it('fails when a nested type breaks while being extracted or inlined', async () => {
    expect(await listFailingFiles({ [path]: whole(type) }, split(brokenType))).toHaveLength(1);
    expect(await listFailingFiles(split(type), createInlinedFiles(brokenType))).toEqual([path]);
  });

  it('warns when it is renamed, because the topic seems to be renamed too', async () => {
    const renamed = { [path]: null, [path.replace('ships', 'vessels')]: plain };
    expect(await listLastCommitRules({ [path]: plain }, renamed)).toEqual(['warning topic-file-renamed']);
  });

  it('has no findings when it only moves to another directory', async () => {
    expect(await listLastCommitRules({ [path]: plain }, { [path]: null, [`topics/${path}`]: plain })).toEqual([]);
  });
});

describe("a topic's file that gets another extension", () => {
  const { path, plain, moved } = FORMATS.avro;
  const createIdlFiles = (text) => ({
    [path]: null,
    'ships-value.avdl': `@namespace("port") protocol Port { ${text} }`,
  });

  it('is compared with the old file', async () => {
    expect(
      await listLastCommitRules({ [path]: plain }, createIdlFiles('record Ship { long id; string flag; }')),
    ).toEqual([]);
    const verdict = await listLastCommitRules(
      { [path]: plain },
      { ...createIdlFiles('record Crane { string reach; }'), ...moved },
    );
    expect(verdict).toContain('error field-added-without-default');
  });

  it('fails in another format, although the old type still exists', async () => {
    const change = { [path]: null, ...moved, [FORMATS.protobuf.path]: FORMATS.protobuf.plain };
    expect(await listLastCommitRules({ [path]: plain }, change)).toEqual(['error topic-value-changed']);
  });
});

describe('a file that no topic uses', () => {
  it('may become an envelope while its old type is extracted', async () => {
    const { plain, envelope, moved } = FORMATS.avro;
    expect(await listLastCommitRules({ 'model.avsc': plain }, { 'model.avsc': envelope, ...moved })).toEqual([]);
  });

  it('may be renamed', async () => {
    const { plain } = FORMATS.avro;
    expect(await listLastCommitRules({ 'ship.avsc': plain }, { 'ship.avsc': null, 'vessel.avsc': plain })).toEqual([]);
  });
});

describe('a declared topic', () => {
  it('fails when its value becomes an envelope of the old value', async () => {
    const { path, plain, envelope, moved } = FORMATS.avro;
    const report = await checkLastCommit(
      { [path]: plain, ...createTopicsConfig('ships: { value: port.Ship }') },
      { [path]: envelope, ...moved, ...createTopicsConfig('ships: { value: port.Envelope }') },
    );
    expect(listErrors(report)).toContain('field-added-without-default port.Envelope.ship');
    expect(new Set(listErrors(report)).size).toBe(listErrors(report).length);
  });

  it('fails when it is pointed at another type, and no schema changes', async () => {
    const verdict = await listLastCommitRules(
      { ...BRANCH_FILES, ...createTopicsConfig('ships: { value: port.Arrived }') },
      createTopicsConfig('ships: { value: port.Left }'),
    );
    expect(verdict).toContain('error field-added-without-default');
  });
});

describe('a union on a topic', () => {
  const path = 'ships-value.avsc';
  const REFERENCES = { [path]: ['port.Arrived', 'port.Left'], ...BRANCH_FILES };
  const GAINED = ['error field-type-changed'];

  it('fails when it replaces one of its records', async () => {
    expect(await listLastCommitRules({ [path]: ARRIVED }, REFERENCES)).toEqual(GAINED);
  });

  it('passes when its only branch is the record that the file contained', async () => {
    expect(
      await listLastCommitRules({ [path]: ARRIVED }, { [path]: ['port.Arrived'], 'Arrived.avsc': ARRIVED }),
    ).toEqual([]);
  });

  it('fails when it gains or loses an inline branch', async () => {
    expect(await listLastCommitRules({ [path]: [ARRIVED] }, { [path]: [ARRIVED, LEFT] })).toEqual(GAINED);
    expect(await listLastCommitRules({ [path]: [ARRIVED, LEFT] }, { [path]: [ARRIVED], 'Left.avsc': LEFT })).toEqual(
      GAINED,
    );
  });

  it('fails when it gains a branch in a file that only AsyncAPI ties to a topic', async () => {
    const message = {
      schemaFormat: 'application/vnd.apache.avro;version=1.9.0',
      payload: { $ref: './movements.avsc' },
    };
    const api = {
      asyncapi: '2.6.0',
      info: { title: 'Port', version: '1' },
      channels: { ships: { subscribe: { message } } },
    };
    const change = { 'movements.avsc': [ARRIVED, LEFT] };
    expect(await listLastCommitRules({ 'asyncapi.yaml': api, 'movements.avsc': [ARRIVED] }, change)).toEqual(GAINED);
  });

  it('is only a list of types in a file that no topic uses', async () => {
    expect(await listLastCommitRules({ 'types.avsc': [ARRIVED] }, { 'types.avsc': [ARRIVED, LEFT] })).toEqual([]);
  });

  it('passes when its references are inlined, whether or not their files stay', async () => {
    const inlined = { [path]: [ARRIVED, LEFT] };
    expect(await listLastCommitRules(REFERENCES, { ...inlined, 'Arrived.avsc': null, 'Left.avsc': null })).toEqual([]);
    expect(await listLastCommitRules(REFERENCES, inlined)).toEqual([]);
  });

  it('passes when its branches are split off or reordered', async () => {
    expect(await listLastCommitRules({ [path]: [ARRIVED, LEFT] }, REFERENCES)).toEqual([]);
    expect(await listLastCommitRules(REFERENCES, { [path]: ['port.Left', 'port.Arrived'] })).toEqual([]);
  });

  it('passes a safe edit of a branch that an earlier commit added', async () => {
    const edited = { 'Left.avsc': buildInlineRecord('port.Left', buildField('tide'), buildOptionalField('pilot')) };
    expect(await listLastCommitRules({ [path]: ARRIVED }, REFERENCES, edited)).toEqual([]);
  });

  it('fails when a JSON Schema becomes one alternative of several', async () => {
    const arrived = buildObjectSchema({ 'berth!': 'string' });
    const union = { $schema: arrived.$schema, anyOf: [{ $ref: 'arrived.json' }, { $ref: 'left.json' }] };
    const change = {
      'ships-value.json': union,
      'arrived.json': arrived,
      'left.json': buildObjectSchema({ 'tide!': 'string' }),
    };
    const { findings } = await checkLastCommit({ 'ships-value.json': arrived }, change);
    expect(findings.filter(({ severity }) => severity === 'error')).not.toEqual([]);
  });
});

describe("a topic's key", () => {
  const createKeyRecord = (doc) => buildRecordText('port.ShipKey', buildField('id', 'long', { doc }));
  const ship = buildRecordText('port.Ship', ID);

  it('warns when its documentation changes, which gives it a new schema id', async () => {
    const declared = createTopicsConfig('ships: { key: port.ShipKey, value: port.Ship }');
    const verdict = await listLastCommitRules(
      { 'ShipKey.avsc': createKeyRecord('The hull'), 'Ship.avsc': ship, ...declared },
      { 'ShipKey.avsc': createKeyRecord('The hull number') },
    );
    expect(verdict).toEqual(['warning key-schema-id-changed']);
  });

  it('is detected by its file name when a sibling value schema exists', async () => {
    const [before, after] = [
      { 'ships-key.avsc': createKeyRecord('The hull') },
      { 'ships-key.avsc': createKeyRecord('The hull number') },
    ];
    expect(await listLastCommitRules({ ...before, 'ships-value.avsc': ship }, after)).toEqual([
      'warning key-schema-id-changed',
    ]);
    expect(await listLastCommitRules(before, after)).toEqual([]);
  });

  it('may be reformatted', async () => {
    const verdict = await listLastCommitRules(
      { 'ships-key.avsc': createKeyRecord('The hull'), 'ships-value.avsc': ship },
      { 'ships-key.avsc': JSON.stringify(JSON.parse(createKeyRecord('The hull'))) },
    );
    expect(verdict).toEqual([]);
  });
});
