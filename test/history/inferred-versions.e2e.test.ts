import { describe, expect, it } from 'vitest';
import { checkLastCommit, listLastCommitRules } from '../support/histories/library.js';
import { buildObjectSchema, buildProtoText } from '../support/histories/schemas.js';
import { buildField, buildInlineRecord, buildOptionalField, buildRecordText, ID } from '../support/schemas.js';

const RETYPED = 'field-type-changed';

/** A ship whose `flag` has the given type, or that has none. */
const FORMATS = {
  avro: {
    extension: 'avsc',
    ship: (flag, namespace = 'port') =>
      buildRecordText(`${namespace}.Ship`, ID, ...(flag ? [buildOptionalField('flag', flag)] : [])),
  },
  protobuf: {
    extension: 'proto',
    ship: (flag, namespace = 'port') =>
      buildProtoText(
        namespace,
        `message Ship { int64 id = 1; ${flag ? `${flag.replace('boolean', 'bool')} flag = 2;` : 'reserved 2;'} }`,
      ),
  },
  'json-schema': {
    extension: 'json',
    ship: (flag) =>
      buildObjectSchema({ 'id!': 'integer', ...(flag && { flag }) }, { $id: 'https://port.example/events/ship' }),
  },
};

const getErrorsAfter = async (...commits) =>
  (await listLastCommitRules(...commits)).filter((line) => line.startsWith('error'));

describe.each(Object.entries(FORMATS))('version files in %s, with no config', (_, { extension, ship }) => {
  const BROKEN = [`error ${RETYPED}`];
  const createShipFile = (stem, flag) => ({ [`${stem}.${extension}`]: ship(flag) });

  it.each([
    ['ship/v1/ship', 'ship/v2/ship'],
    ['ship/v9/ship', 'ship/v10/ship'],
    ['dev1/v1/ship', 'dev1/v2/ship'],
    ['ShipV1', 'ShipV2'],
    ['1.0.0', '1.1.0-rc1'],
    ['ship/1.0.0', 'ship/1.1.0'],
    ['ship/1.9.0/ship', 'ship/1.10.0/ship'],
    ['ship-1.0.0', 'ship-1.0.1'],
  ])('checks %s against %s', async (oldVersion, newVersion) => {
    const { findings } = await checkLastCommit(
      createShipFile(oldVersion, 'string'),
      createShipFile(newVersion, 'boolean'),
    );
    expect(findings.filter(({ severity }) => severity === 'error')).toMatchObject([
      { rule: RETYPED, file: `${newVersion}.${extension}`, against: [`${oldVersion}.${extension}`] },
    ]);
  });

  it.each([
    ['a new major', 'ship/1.4.0', 'ship/2.0.0'],
    ['a new SchemaVer model', 'ship/1-0-3', 'ship/2-0-0'],
    ['dates with dashes', 'ship/2024-01-15/ship', 'ship/2024-11-20/ship'],
    ['dates with dots', 'ship/2024.1.15/ship', 'ship/2024.2.15/ship'],
    ['dates that end in the year', 'ship/1.10.2024/ship', 'ship/1.11.2024/ship'],
    ['dates after a v', 'ship/v20240115/ship', 'ship/v20241120/ship'],
    ['words that end in a number', 'env1/ship', 'env2/ship'],
    ['the directories of two services', 'billing/v1/ship', 'customs/v2/ship'],
  ])('detects no series in %s', async (_, oldVersion, newVersion) => {
    expect(await getErrorsAfter(createShipFile(oldVersion, 'string'), createShipFile(newVersion, 'boolean'))).toEqual(
      [],
    );
  });

  it('passes a compatible version', async () => {
    const report = await checkLastCommit(createShipFile('v1/ship', 'string'), createShipFile('v2/ship', 'string'));
    expect(report).toMatchObject({ ok: true, subjects: [{ status: 'added', versionsChecked: 1 }] });
  });

  it('takes the configured mode', async () => {
    const history = { ...createShipFile('v1/ship', 'string'), ...createShipFile('v2/ship') };
    const checkWithMode = (mode) =>
      getErrorsAfter({ ...history, 'schema-gate.yml': `mode: ${mode}` }, createShipFile('v3/ship', 'boolean'));
    expect(await checkWithMode('FULL_TRANSITIVE')).toHaveLength(1);
    expect(await checkWithMode('NONE')).toEqual([]);
  });

  it('checks two versions that are added together', async () => {
    expect(
      await getErrorsAfter(
        { 'README.md': '' },
        { ...createShipFile('v1/ship', 'string'), ...createShipFile('v2/ship', 'boolean') },
      ),
    ).toEqual(BROKEN);
  });

  it('fails a breaking version that is followed by a copy of itself', async () => {
    const change = { ...createShipFile('v2/ship', 'boolean'), ...createShipFile('v3/ship', 'boolean') };
    expect(await getErrorsAfter(createShipFile('v1/ship', 'string'), change)).toEqual(BROKEN);
  });

  it('does not fail a new version for a break between two earlier ones', async () => {
    const history = { ...createShipFile('v1/ship', 'string'), ...createShipFile('v2/ship', 'boolean') };
    expect(await getErrorsAfter(history, createShipFile('v3/ship', 'boolean'))).toEqual([]);
  });

  it('does not fail a move of all versions for a break between them', async () => {
    const history = { ...createShipFile('old/v1/ship', 'string'), ...createShipFile('old/v2/ship', 'boolean') };
    const deletions = Object.fromEntries(Object.keys(history).map((path) => [path, null]));
    const moved = {
      ...deletions,
      ...createShipFile('new/v1/ship', 'string'),
      ...createShipFile('new/v2/ship', 'boolean'),
    };
    expect(await getErrorsAfter(history, moved)).toEqual([]);
  });

  it('does not fail the deletion of a middle version for a break between the others', async () => {
    const history = {
      ...createShipFile('v1/ship', 'string'),
      ...createShipFile('v2/ship', 'boolean'),
      ...createShipFile('v3/ship', 'boolean'),
    };
    expect(await getErrorsAfter(history, { [`v2/ship.${extension}`]: null })).not.toContain(BROKEN[0]);
  });

  it('does not pair a new version with the oldest one, which the same change deletes', async () => {
    const history = { ...createShipFile('v1/ship', 'string'), ...createShipFile('v2/ship', 'boolean') };
    const checkThirdVersion = (flag) =>
      getErrorsAfter(history, { [`v1/ship.${extension}`]: null, ...createShipFile('v3/ship', flag) });
    expect(await checkThirdVersion('boolean')).toEqual([]);
    expect(await checkThirdVersion('string')).toEqual(BROKEN);
  });

  it('fails a breaking new major whose old version is deleted', async () => {
    const change = { [`ship/1.0.0.${extension}`]: null, ...createShipFile('ship/2.0.0', 'boolean') };
    expect(await getErrorsAfter(createShipFile('ship/1.0.0', 'string'), change)).not.toEqual([]);
  });

  it("checks the versions of a topic's file across a major", async () => {
    expect(
      await getErrorsAfter(
        createShipFile('1.0.0/ships-value', 'string'),
        createShipFile('2.0.0/ships-value', 'boolean'),
      ),
    ).toEqual(BROKEN);
  });

  it("does not pair a new version of a topic's file with a deleted older one", async () => {
    const history = { ...createShipFile('v1/ships-value', 'string'), ...createShipFile('v2/ships-value', 'boolean') };
    const change = { [`v1/ships-value.${extension}`]: null, ...createShipFile('v3/ships-value', 'boolean') };
    expect(await getErrorsAfter(history, change)).toEqual([]);
  });

  it("treats a version in a topic's name as another topic", async () => {
    expect(
      await getErrorsAfter(createShipFile('ships-v1-value', 'string'), createShipFile('ships-v2-value', 'boolean')),
    ).toEqual([]);
  });
});

describe('vN directories', () => {
  it('check a required field against every earlier version', async () => {
    const createVersion = (number, ...fields) => ({
      [`avro/Ship/v${number}/Ship.avsc`]: buildRecordText('port.Ship', ID, ...fields),
    });
    const { findings } = await checkLastCommit(
      { ...createVersion(1), ...createVersion(2, buildOptionalField('flag')) },
      createVersion(3, buildOptionalField('flag'), buildField('draught', 'int')),
    );
    expect(findings).toMatchObject([
      { rule: 'field-added-without-default', against: ['avro/Ship/v2/Ship.avsc', 'avro/Ship/v1/Ship.avsc'] },
    ]);
  });

  it('keep their pre-existing violations when moved and edited at once', async () => {
    const createVersions = (directory, ...added) => ({
      [`${directory}/v1/Ship.avsc`]: buildRecordText('port.Ship', ID, ...added),
      [`${directory}/v2/Ship.avsc`]: buildRecordText('port.Ship', ID, buildField('flag'), ...added),
    });
    const change = {
      'old/v1/Ship.avsc': null,
      'old/v2/Ship.avsc': null,
      ...createVersions('new', buildOptionalField('tug', 'int')),
    };
    expect(await getErrorsAfter(createVersions('old'), change)).toEqual([]);
  });

  it('link Avro in JSON with Avro in IDL', async () => {
    const idl = '@namespace("port") protocol Port { record Ship { long id; string flag; } }';
    const errors = await getErrorsAfter({ 'v1/ship.avsc': buildRecordText('port.Ship', ID) }, { 'v2/ship.avdl': idl });
    expect(errors).toEqual(['error field-added-without-default']);
  });

  it("compare a topic's union as a whole, inline or of references", async () => {
    const [ship, crane] = [buildInlineRecord('port.Ship', ID), buildInlineRecord('port.Crane', buildField('reach'))];
    const createVersion = (number, union) => ({ [`v${number}/moves-value.avsc`]: union });
    expect(await getErrorsAfter(createVersion(1, ship), createVersion(2, [ship, crane]))).toEqual([`error ${RETYPED}`]);
    expect(await getErrorsAfter(createVersion(1, [ship, crane]), createVersion(2, [crane, ship]))).toEqual([]);
    const first = { 'Ship.avsc': ship, 'Crane.avsc': crane, ...createVersion(1, ['port.Ship']) };
    expect(await getErrorsAfter(first, createVersion(2, ['port.Ship', 'port.Crane']))).toEqual([`error ${RETYPED}`]);
  });

  it('ignore types with other names', async () => {
    const crane = { 'v2/Crane.avsc': buildRecordText('port.Crane', buildField('reach')) };
    expect(await listLastCommitRules({ 'v1/Ship.avsc': buildRecordText('port.Ship', ID) }, crane)).toEqual([]);
  });
});

describe('a JSON Schema with no $id, which is named after its path', () => {
  const [TEXT, FLAG] = [buildObjectSchema({ flag: 'string' }), buildObjectSchema({ flag: 'boolean' })];

  it('continues its contract within a major', async () => {
    expect(await getErrorsAfter({ 'ship/1.0.0.json': TEXT }, { 'ship/1.1.0.json': FLAG })).toEqual([
      `error ${RETYPED}`,
    ]);
  });

  it('has a versioned namespace in a vN directory', async () => {
    expect(await getErrorsAfter({ 'v1/ship.json': TEXT }, { 'v2/ship.json': FLAG })).toEqual([]);
    expect(await getErrorsAfter({ 'v1/ship.json': TEXT }, { 'v1/ship.json': null, 'v2/ship.json': FLAG })).toEqual([
      `error ${RETYPED}`,
    ]);
  });
});

describe.each(['avro', 'protobuf'])('a versioned namespace in %s', (name) => {
  const { extension, ship } = FORMATS[name];
  const FIRST = { [`port/v1/ship.${extension}`]: ship('string', 'port.v1') };
  const createSecondVersion = (flag) => ({ [`port/v2/ship.${extension}`]: ship(flag, 'port.v2') });
  const createTopicsConfig = (text) => ({
    'schema-gate.yml': `products:\n  port:\n    paths: [port/**]\n    topics: { ${text} }\n`,
  });
  const ON_TOPIC = { ...FIRST, ...createTopicsConfig('ships: { value: port.v1.Ship }') };
  const BROKEN = `error ${RETYPED}`;

  it('is a new contract while the old one remains', async () => {
    expect(await listLastCommitRules(FIRST, createSecondVersion('boolean'))).toEqual([]);
  });

  it('is a new contract when the old one is moved and it takes that path', async () => {
    const path = `port/ship.${extension}`;
    expect(
      await getErrorsAfter({ [path]: ship('string', 'port.v1') }, { ...FIRST, [path]: ship('boolean', 'port.v2') }),
    ).toEqual([]);
  });

  it('fails when the old one is deleted', async () => {
    expect(await getErrorsAfter(FIRST, { [Object.keys(FIRST)[0]]: null, ...createSecondVersion('boolean') })).toContain(
      BROKEN,
    );
  });

  it('fails when an existing topic is pointed at it, at once or later', async () => {
    const pointed = createTopicsConfig('ships: { value: port.v2.Ship }');
    expect(await getErrorsAfter(ON_TOPIC, { ...createSecondVersion('boolean'), ...pointed })).toContain(BROKEN);
    expect(await getErrorsAfter(ON_TOPIC, createSecondVersion('boolean'), pointed)).toContain(BROKEN);
  });

  it('fails when an existing topic carries it beside the old one', async () => {
    const both = createTopicsConfig('ships: { value: [port.v1.Ship, port.v2.Ship] }');
    expect(await getErrorsAfter(ON_TOPIC, { ...createSecondVersion('boolean'), ...both })).toContain(BROKEN);
  });

  it("fails when it becomes the root of a topic's file", async () => {
    const path = `ships-value.${extension}`;
    const change = { ...FIRST, [path]: ship('boolean', 'port.v2') };
    expect(await getErrorsAfter({ [path]: ship('string', 'port.v1') }, change)).toContain(BROKEN);
  });

  it('passes on a new topic', async () => {
    const added = createTopicsConfig('ships: { value: port.v1.Ship }, ships-v2: { value: port.v2.Ship }');
    expect(await getErrorsAfter(ON_TOPIC, { ...createSecondVersion('boolean'), ...added })).toEqual([]);
  });
});

describe('a version in an $id', () => {
  const createBerthSchema = (version, properties) =>
    buildObjectSchema({ 'id!': 'string', ...properties }, { $id: `/berth/${version}` });
  const FIRST = { 'berth/1.0.0.json': createBerthSchema('1.0.0'), 'berth/current.json': createBerthSchema('1.0.0') };
  const createRelease = (version, properties) => ({
    [`berth/${version}.json`]: createBerthSchema(version, properties),
    'berth/current.json': createBerthSchema(version, properties),
  });
  const REQUIRED = { 'depth!': 'number' };
  const BROKEN = ['error field-added-without-default'];

  it('starts a new contract with a major, while the old version remains', async () => {
    expect(await listLastCommitRules(FIRST, createRelease('2.0.0', REQUIRED))).toEqual([]);
  });

  it('keeps the contract with a minor', async () => {
    expect(await getErrorsAfter(FIRST, createRelease('1.1.0', REQUIRED))).toEqual(BROKEN);
    expect(await getErrorsAfter(FIRST, createRelease('1.1.0', { depth: 'number' }))).toEqual([]);
  });

  it('keeps the contract with a major when no file keeps the old version', async () => {
    const createCurrentFile = (version, properties) => ({ 'berth.json': createBerthSchema(version, properties) });
    expect(await getErrorsAfter(createCurrentFile('1.0.0'), createCurrentFile('2.0.0', REQUIRED))).toEqual(BROKEN);
    expect(await getErrorsAfter(FIRST, { ...createRelease('2.0.0', REQUIRED), 'berth/1.0.0.json': null })).toContain(
      BROKEN[0],
    );
  });

  it('does not check the second major against the first', async () => {
    const createRetypedRelease = (version, rest) => createRelease(version, { 'id!': 'integer', ...rest });
    const history = { ...FIRST, ...createRelease('1.1.0', { depth: 'string' }) };
    expect(
      await getErrorsAfter(history, createRetypedRelease('2.0.0'), createRetypedRelease('2.1.0', { depth: 'number' })),
    ).toEqual([]);
  });

  it('does not check it against the first after that has been deleted', async () => {
    const history = [createRelease('1.0.0', { depth: 'string' }), createRelease('2.0.0'), { 'berth/1.0.0.json': null }];
    expect(await getErrorsAfter(...history, createRelease('2.1.0', { depth: 'number' }))).toEqual([]);
  });

  it('links files whose names state no version', async () => {
    expect(
      await getErrorsAfter(
        { 'berth.json': createBerthSchema('1.0.0') },
        { 'berth-next.json': createBerthSchema('1.1.0', REQUIRED) },
      ),
    ).toEqual(BROKEN);
  });

  it("fails when a topic's file goes to a new major", async () => {
    const verdict = await getErrorsAfter(
      { 'berth/1.0.0.json': createBerthSchema('1.0.0'), 'berths-value.json': createBerthSchema('1.0.0') },
      { 'berths-value.json': createBerthSchema('2.0.0', REQUIRED) },
    );
    expect(verdict).toEqual(BROKEN);
  });

  it('fails when a declared topic is pointed at a new major', async () => {
    const createDocument = (version) => ({
      'asyncapi.yaml': {
        asyncapi: '2.6.0',
        info: { title: 'Port', version: '1' },
        channels: { berths: { subscribe: { message: { payload: { $ref: `./berth/${version}.json` } } } } },
      },
    });
    expect(
      await getErrorsAfter(
        { ...FIRST, ...createDocument('1.0.0') },
        { ...createRelease('2.0.0', REQUIRED), ...createDocument('2.0.0') },
      ),
    ).toEqual(BROKEN);
  });
});

describe('SchemaVer', () => {
  const createIgluFiles = (version, properties) => ({
    [`schemas/com.port/berth/jsonschema/${version}`]: buildObjectSchema(properties, {
      $schema: 'http://iglucentral.com/schemas/com.snowplowanalytics.self-desc/schema/jsonschema/1-0-0#',
      self: { vendor: 'com.port', name: 'berth', format: 'jsonschema', version },
      additionalProperties: false,
    }),
  });
  const FIRST = createIgluFiles('1-0-0', { 'id!': 'string' });
  const REQUIRED = { 'id!': 'string', 'depth!': 'number' };

  it('checks an addition backward only', async () => {
    expect(
      await listLastCommitRules(FIRST, createIgluFiles('1-0-1', { id: { type: ['string', 'null'] }, depth: 'number' })),
    ).toEqual([]);
    expect(await getErrorsAfter(FIRST, createIgluFiles('1-0-1', REQUIRED))).toEqual([
      'error field-added-without-default',
    ]);
  });

  it('only warns about a revision', async () => {
    expect(await listLastCommitRules(FIRST, createIgluFiles('1-1-0', REQUIRED))).toEqual([
      'warning field-added-without-default',
    ]);
  });

  it('checks an addition against the revision that it adds to', async () => {
    const history = { ...FIRST, ...createIgluFiles('1-1-0', REQUIRED) };
    expect(await listLastCommitRules(history, createIgluFiles('1-1-1', { ...REQUIRED, crane: 'string' }))).toEqual([]);
    expect(await getErrorsAfter(history, createIgluFiles('1-1-1', { ...REQUIRED, 'crane!': 'string' }))).toEqual([
      'error field-added-without-default',
    ]);
  });

  it('treats a new model as a new contract, but only while the old one remains', async () => {
    expect(await listLastCommitRules(FIRST, createIgluFiles('2-0-0', REQUIRED))).toEqual([]);
    expect(
      await getErrorsAfter(FIRST, { [Object.keys(FIRST)[0]]: null, ...createIgluFiles('2-0-0', REQUIRED) }),
    ).not.toEqual([]);
  });

  it('checks an edit of a published version backward only', async () => {
    expect(await getErrorsAfter(FIRST, createIgluFiles('1-0-0', { id: 'string' }))).toEqual([]);
    expect(await getErrorsAfter(createIgluFiles('1-0-0', { id: 'string' }), FIRST)).toEqual([
      'error property-made-required',
    ]);
  });

  it('applies to Avro too', async () => {
    const ship = (version, ...fields) => ({ [`ship/${version}.avsc`]: buildRecordText('port.Ship', ID, ...fields) });
    expect(await listLastCommitRules(ship('1-0-0', buildField('flag')), ship('1-0-1'))).toEqual([]);
    expect(await listLastCommitRules(ship('1-0-0'), ship('1-0-1', buildField('flag')))).toEqual([
      'error field-added-without-default',
    ]);
    expect(await listLastCommitRules(ship('1-0-0'), ship('1-1-0', buildField('flag')))).toEqual([
      'warning field-added-without-default',
    ]);
  });
});
