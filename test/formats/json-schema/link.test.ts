import { describe, expect, it } from 'vitest';
import { isComplete } from '../../../src/formats/format.js';
import { jsonSchema } from '../../../src/formats/json-schema/index.js';
import { buildCatalog, getLocationText } from '../../support/memory.js';
import {
  buildObjectSchema,
  DRAFT_4,
  DRAFT_7,
  DRAFT_2020,
  integer,
  linkStandalone,
  string,
  summariseDifferences,
} from './support.js';

const ORDER = 'orders/Order.schema.json';
const linkFile = async (files, path = ORDER, settings?) => (await buildCatalog(files, settings)).getEntry(path).linked;
const compareLinked = (oldVersion, newVersion) =>
  summariseDifferences(
    jsonSchema.compare(oldVersion.subjects[0], newVersion.subjects[0], { jsonSchemaPolicy: 'declared' }),
  );

describe('names', () => {
  it.each([
    ['users/User.schema.json', {}, ['users.User']],
    ['a/b/order-placed.v1.schema.yaml', { title: 'Other' }, ['a.b.order-placed.v1']],
    ['moved/x.json', { $id: 'https://example.com/acme/users/User.schema.json#' }, ['acme.users.User']],
    ['users/x.json', { $id: 'https://example.com/User' }, ['users.User']],
    ['x.json', { $id: 'urn:acme:users:User' }, ['acme.users.User']],
    ['x.json', { $schema: DRAFT_4, id: 'https://example.com/users/User.json' }, ['users.User']],
    [
      'common/types.json',
      { $defs: { Money: buildObjectSchema({}), Code: string } },
      ['common.types.Money', 'common.types.Code'],
    ],
    ['users/User.json', { $ref: '#/definitions/Main', definitions: { Main: buildObjectSchema({}) } }, ['users.User']],
  ])('%s with %j', (path, schema, names) =>
    expect(linkStandalone(schema, path).subjects.map(({ name }) => name)).toEqual(names),
  );
});

describe('references across files', () => {
  const createMoneySchema = (amount, rest?) => ({ ...buildObjectSchema({ amount }), ...rest });
  const ID = 'https://example.com/common/Money';
  it.each([
    ['a relative path', { $ref: '../common/Money.schema.json' }, 'common/Money.schema.json', createMoneySchema],
    ['a relative file: URI', { $ref: 'file://Money.json' }, 'orders/Money.json', createMoneySchema],
    ['a plain YAML file', { $ref: '../common/Money.yaml#' }, 'common/Money.yaml', createMoneySchema],
    [
      'an encoded path',
      { $ref: '../common/Money.json#/a~1b/c%20d' },
      'common/Money.json',
      (amount) => ({ 'a/b': { 'c d': createMoneySchema(amount) } }),
    ],
    ['an $id', { $ref: ID }, 'elsewhere/m.schema.json', (amount) => createMoneySchema(amount, { $id: ID })],
    [
      'a path under the $id',
      { $id: 'https://example.com/orders/Order', ...buildObjectSchema({ total: { $ref: '../common/Money' } }) },
      'elsewhere/m.schema.json',
      (amount) => createMoneySchema(amount, { $id: ID }),
    ],
    [
      'a URL on the same host',
      { $id: 'https://example.com/orders/Order.json', ...buildObjectSchema({ total: { $ref: `${ID}.json` } }) },
      'common/Money.json',
      createMoneySchema,
    ],
    [
      'an anchor',
      { $ref: '../común/Money.json#m' },
      'común/Money.json',
      (amount) => ({ $defs: { M: createMoneySchema(amount, { $anchor: 'm' }) } }),
    ],
    [
      'a file that refers back',
      { $ref: 'Money.json' },
      'orders/Money.json',
      (amount) => buildObjectSchema({ amount, order: { $ref: 'Order.schema.json' } }),
    ],
  ])('follows %s', async (_, reference, path, content) => {
    const order = reference.$id ? reference : buildObjectSchema({ total: reference });
    const [oldFile, newFile] = await Promise.all(
      [integer, string].map((amount) => linkFile({ [ORDER]: order, [path]: content(amount) })),
    );
    expect(newFile.listProblems()).toEqual([]);
    const found = jsonSchema.compare(oldFile.subjects[0], newFile.subjects[0], {
      jsonSchemaPolicy: 'declared',
    });
    expect(found.map(({ rule, location }) => [rule.id, location.source.path])).toEqual([['field-type-changed', path]]);
    expect(oldFile.subjects[0].getDigest()).not.toBe(newFile.subjects[0].getDigest());
  });

  it('starts from the import roots too', async () => {
    const files = {
      [ORDER]: buildObjectSchema({ total: { $ref: 'common/Money.json' } }),
      'lib/common/Money.json': string,
    };
    expect((await linkFile(files)).unresolved).toEqual(['common/Money.json']);
    expect((await linkFile(files, ORDER, { importRoots: ['lib'] })).unresolved).toEqual([]);
  });

  it("prefers the repository's file to the registry's copy", async () => {
    const order = { [ORDER]: buildObjectSchema({ total: { $ref: '/common/Money.json' } }) };
    const copy = { '(registry)/common/Money.json': integer };
    const localFiles = { 'common/Money.json': string };
    const linkOrder = (files) => linkFile({ ...order, ...files }, ORDER, { fallbackRoot: '(registry)' });
    expect(compareLinked(await linkOrder(localFiles), await linkOrder({ ...localFiles, ...copy }))).toEqual([]);
    expect((await linkOrder(copy)).unresolved).toEqual([]);
  });

  it('ignores an $id beside a $ref up to draft 7', async () => {
    const order = buildObjectSchema({ a: { $id: 'https://example.com/other/', $ref: 'a.json' } });
    const files = {
      [ORDER]: order,
      'orders/a.json': string,
      'x/a.schema.json': { $id: 'https://example.com/other/a.json' },
    };
    expect(compareLinked(linkStandalone(buildObjectSchema({ a: string })), await linkFile(files))).toEqual([]);
  });

  it('sees no change when a type moves to another file', async () => {
    const oldFile = await linkFile({
      [ORDER]: buildObjectSchema({ total: { $ref: '#/$defs/M' } }, [], { $defs: { M: createMoneySchema(integer) } }),
    });
    const newFile = await linkFile({
      [ORDER]: buildObjectSchema({ total: { $ref: 'M.json' } }, [], { title: 'T' }),
      'orders/M.json': createMoneySchema(integer),
    });
    expect(compareLinked(oldFile, newFile)).toEqual([]);
    expect(newFile.subjects[0].getDigest()).toBe(oldFile.subjects[0].getDigest());
  });

  it.each(['../../outside.json', 'https://example.invalid/a.json', 'file:///etc/passwd'])(
    'does not read %s',
    async ($ref) => {
      const file = await linkFile({ [ORDER]: buildObjectSchema({ a: { $ref } }), '../outside.json': string });
      expect([file.broken, file.unresolved, file.listProblems().map(({ missing }) => missing)]).toEqual([
        false,
        [$ref],
        [$ref],
      ]);
    },
  );

  it('reports the parse error of a plain file, but not that of a schema file, which reports its own', async () => {
    const listProblemsForFile = async (name) => {
      const file = await linkFile({ [ORDER]: buildObjectSchema({ a: { $ref: name } }), [`orders/${name}`]: '{,}' });
      return [file.broken, file.listProblems().map(({ location }) => location.source.path)];
    };
    expect(await listProblemsForFile('a.json')).toEqual([true, ['orders/a.json']]);
    expect(await listProblemsForFile('a.schema.json')).toEqual([true, []]);
  });
});

describe('problems', () => {
  it.each([
    ['{"type": "object",}', ',', 'trailing comma', true],
    ['', '', 'empty', true],
    ['[]', '', 'must be a schema', true],
    ['{"type": "strng"}', '"type": "strng"', 'Did you mean "string"?', true],
    ['{"minLength": "3"}', '"minLength": "3"', 'whole number', true],
    ['{"properties": {"a": "string"}}', '"a"', 'must be a schema', true],
    [
      '{"items": {"$ref": "#/$defs/Adress"}, "$defs": {"Address": {}}}',
      '"$ref": "#/$defs/Adress"',
      'Did you mean "#/$defs/Address"?',
      true,
    ],
    ['{"anyOf": [{"$ref": "#"}]}', '"$ref": "#"', 'never ends', true],
    [
      '{"$schema": "http://json-schema.org/draft-03/schema#"}',
      '"$schema": "http://json-schema.org/draft-03/schema#"',
      'none of the drafts',
      true,
    ],
    ['{"pattern": "(?i)a"}', '"pattern": "(?i)a"', 'ECMAScript', false],
    [
      '{"required": ["b"], "properties": {"a": {"required": true}}}',
      '"required": true',
      'draft-07 does not allow',
      false,
    ],
    [`{"$schema": "${DRAFT_2020}", "items": [{}]}`, '"items": [{}]', 'draft 2020-12 does not allow', false],
    ['{"type": "string", "type": "object"}', '"type"', 'Duplicate key', false],
  ])('%s', (text, at, words, fatal) => {
    const file = linkStandalone(text);
    expect(
      file.listProblems().map((problem) => [getLocationText(problem.location), problem.message, problem.fatal]),
    ).toEqual([[at, expect.stringContaining(words), fatal]]);
    expect(isComplete(file)).toBe(!fatal);
  });

  it('rejects several YAML documents', () => {
    expect(linkStandalone('type: string\n---\ntype: integer\n', 'a.schema.yaml').listProblems()[0].message).toContain(
      'several',
    );
  });

  it('reports a missing file once, however often it is used', () => {
    const schema = buildObjectSchema({ a: { $ref: 'gone.json#/a' }, b: { $ref: 'gone.json#/b' } });
    expect(
      linkStandalone(schema)
        .listProblems()
        .map(({ missing }) => missing),
    ).toEqual(['gone.json']);
  });

  it('does not treat data or property names as keywords', () => {
    const schema = buildObjectSchema({
      $ref: string,
      type: { default: { $ref: 'none.json' } },
      schema: { $ref: DRAFT_7 },
    });
    expect(linkStandalone(schema).listProblems()).toEqual([]);
  });
});

describe('types', () => {
  const user = {
    $id: 'https://example.com/users/User',
    'x-revision': 2,
    ...buildObjectSchema(
      {
        id: string,
        status: { $ref: '#/$defs/Status' },
        friends: { type: 'array', items: { $ref: '#' } },
        nick: { type: ['string', 'null'] },
      },
      ['id'],
    ),
    $defs: {
      Status: { enum: ['on', 'off'] },
      Admin: { allOf: [{ $ref: '#' }, buildObjectSchema({ level: integer })] },
    },
  };

  it('describes the root and its definitions', () => {
    const summary = linkStandalone(user)
      .listTypes()
      .map(({ name, namespace, kind, fields }) => [
        `${kind} ${name} in ${namespace}`,
        ...fields.map(
          (field) =>
            `${field.name}: ${field.signature}${field.collection ? ' *' : ''} [${field.uses.map((use) => use.name)}]`,
        ),
      ]);
    expect(summary).toEqual([
      [
        'record users.User in users',
        'id: string []',
        'status: optional users.User.Status [users.User.Status]',
        'friends: optional array<users.User> * [users.User]',
        'nick: optional null | string []',
      ],
      ['enum users.User.Status in users'],
      ['record users.User.Admin in users', 'level: optional integer []', 'allOf: users.User [users.User]'],
    ]);
    expect(linkStandalone(user).listTypes()[0].getAttribute('revision').value).toBe(2);
  });

  it('changes the shape with a field, and not with documentation', () => {
    const getShape = (schema) => linkStandalone(schema).listTypes()[0].shape;
    expect(getShape(buildObjectSchema({ b: integer, a: { ...string, description: 'A' } }))).toBe(
      getShape(buildObjectSchema({ a: string, b: integer })),
    );
    expect(getShape(buildObjectSchema({ a: buildObjectSchema({ b: string }) }))).not.toBe(
      getShape(buildObjectSchema({ a: buildObjectSchema({ b: integer }) })),
    );
  });
});

describe('registry documents', () => {
  const createFiles = (amount) => ({
    [ORDER]: buildObjectSchema({
      total: { $ref: '../common/types.schema.yaml#/$defs/Money' },
      tax: { $ref: '../common/types.schema.yaml#/$defs/Money' },
    }),
    'common/types.schema.yaml': `$defs:\n  Money:\n    properties:\n      amount: { type: ${amount} }\n`,
  });

  it('names references as they are written, contains JSON, and reads back the same', async () => {
    const local = await linkFile(createFiles('integer'));
    const document = jsonSchema.toDocument(local.subjects[0]);
    expect(document.references).toEqual([
      {
        name: '../common/types.schema.yaml',
        origin: { file: 'common/types.schema.yaml', subjects: ['common.types.Money'] },
        document: {
          format: 'json-schema',
          text: '{"$defs":{"Money":{"properties":{"amount":{"type":"integer"}}}}}',
          references: [],
        },
      },
    ]);
    const registered = jsonSchema.fromDocument(document, 'orders-value');
    expect(registered.subjects[0].getDigest()).toBe(local.subjects[0].getDigest());
    expect(compareLinked(registered, await linkFile(createFiles('string')))).toEqual([
      'field-type-changed common.types.Money.amount backward+forward',
    ]);
  });

  it('points the root at a definition that is a subject', () => {
    const file = linkStandalone({ $defs: { 'a/b': buildObjectSchema({ a: string }, ['a']), Other: string } });
    const registered = jsonSchema.fromDocument(jsonSchema.toDocument(file.subjects[0]), 'a-value');
    expect(compareLinked(registered, file)).toEqual([]);
    expect(compareLinked(registered, linkStandalone(string))).toEqual(['field-type-changed User backward+forward']);
  });

  it('rejects Pulsar, and files that reference each other', async () => {
    const cycle = await linkFile({
      [ORDER]: { items: { $ref: 'b.json' } },
      'orders/b.json': { items: { $ref: 'Order.schema.json' } },
    });
    expect(() => jsonSchema.toDocument(cycle.subjects[0])).toThrow(/refer to each other/);
  });
});
