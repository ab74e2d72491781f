import { describe, expect, it } from 'vitest';
import { getLocationText } from '../../../support/memory.js';
import {
  compareContents,
  createArray,
  createField,
  createMap,
  createOptionalField,
  createRecord,
  createUser,
  listChanges,
} from '../support.js';

const id = createField('id', 'long');

describe('added and removed fields', () => {
  it.each([
    ['a required field', createField('email', 'string')],
    ['a nullable field with no default', createField('email', ['null', 'string'])],
  ])('%s breaks backward when added and forward when removed', (_, email) => {
    expect(listChanges(createUser(id), createUser(id, email))).toEqual([
      'field-added-without-default acme.User.email backward',
    ]);
    expect(listChanges(createUser(id, email), createUser(id))).toEqual([
      'field-removed-without-default acme.User.email forward',
    ]);
  });

  it('allows adding and removing fields with defaults, and changing field order and docs', () => {
    const age = createField('age', 'int', { default: 0 });
    expect(
      listChanges(createUser(id, age), createUser(createOptionalField('email', 'string'), { ...id, doc: 'The key.' })),
    ).toEqual([]);
  });

  it.each([
    ['a union', (type) => ['null', type]],
    ['an array', createArray],
    ['a map of unions', (type) => createMap(['int', type])],
  ])('names the field, not the branch, inside %s', (_, wrap) => {
    const createAddressUser = (...fields) => createUser(createField('address', wrap(createRecord('Address', fields))));
    expect(listChanges(createAddressUser(id), createAddressUser(id, createField('zip', 'string')))).toEqual([
      'field-added-without-default acme.Address.zip backward',
    ]);
  });

  it('reports once for a type that is used twice and uses itself', () => {
    const createTreeRecord = (...fields) =>
      createUser(createOptionalField('left', 'User'), createField('rest', createArray('User')), ...fields);
    expect(listChanges(createTreeRecord(), createTreeRecord(id))).toEqual([
      'field-added-without-default acme.User.id backward',
    ]);
  });

  it('points at the whole new field, and for a removal at the name of the record', () => {
    const [added] = compareContents(createUser(), createUser(id));
    expect(JSON.parse(getLocationText(added.location))).toEqual(id);
    expect(added.cause).toBe('New field "id" has no default');
    expect(getLocationText(compareContents(createUser(id), createUser())[0].location)).toBe('"User"');
  });

  it('accepts __proto__ and constructor as names', () => {
    expect(
      listChanges(createUser(createField('constructor', 'int')), createUser(createField('__proto__', 'string'))),
    ).toEqual([
      'field-added-without-default acme.User.__proto__ backward',
      'field-removed-without-default acme.User.constructor forward',
    ]);
  });
});

describe('renamed fields', () => {
  const mail = createField('mail', 'string');
  const email = createField('email', 'string');
  const aliased = { aliases: ['mail'] };

  it('without an alias are an addition and a removal, which offer the alias if the doc is the same', () => {
    const doc = 'Where to write';
    const [added, removed] = compareContents(createUser({ ...mail, doc }), createUser({ ...email, doc }));
    expect([added.rule.id, removed.rule.id]).toEqual(['field-added-without-default', 'field-removed-without-default']);
    expect(added.remedy).toContain('If it is "mail" renamed');
    expect(added.proposeFixes()[0].description).toBe('Add the alias "mail"');
  });

  it('with an alias break only forward', () => {
    expect(listChanges(createUser(mail), createUser({ ...email, ...aliased }))).toEqual([
      'field-renamed acme.User.email forward',
    ]);
  });

  it('are safe once the new name has been released as an alias', () => {
    const announced = createUser({ ...mail, aliases: ['email'] });
    expect(listChanges(announced, createUser({ ...email, ...aliased }))).toEqual([]);
    expect(listChanges(announced, createUser(email))).toEqual(['field-renamed acme.User.email backward']);
  });

  it('are still checked for their type', () => {
    expect(listChanges(createUser(mail), createUser(createField('email', 'int', aliased)))).toEqual([
      'field-renamed acme.User.email forward',
      'field-type-changed acme.User.email backward',
    ]);
  });

  it('lose data silently when defaults hide the break', () => {
    const before = createUser(createOptionalField('mail', 'string'), id);
    expect(listChanges(before, createUser(id, createOptionalField('email', 'string')))).toEqual([
      'rename-drops-data acme.User.email backward+forward',
    ]);
    expect(listChanges(before, createUser(createOptionalField('contact', 'string'), id))).toEqual([
      'rename-drops-data acme.User.contact backward+forward',
    ]);
    expect(listChanges(before, createUser(createOptionalField('email', 'string', aliased), id))).toEqual([
      'alias-unknown-to-old-readers acme.User.email forward',
    ]);
  });

  it('are not suspected when the type differs, or both the name and the position', () => {
    const before = createUser(createOptionalField('fax', 'string'), id);
    expect(listChanges(before, createUser(createOptionalField('age', 'int'), id))).toEqual([]);
    expect(listChanges(before, createUser(id, createOptionalField('email', 'string')))).toEqual([]);
  });

  it('are suspected among several replaced fields only by their names', () => {
    const createStringFieldsUser = (...names) =>
      createUser(...names.map((name) => createOptionalField(name, 'string')));
    expect(
      listChanges(createStringFieldsUser('fax', 'zip_code'), createStringFieldsUser('email', 'phone', 'zipCode')),
    ).toEqual(['rename-drops-data acme.User.zipCode backward+forward']);
  });

  it('may keep an alias that both versions have, although it names another field', () => {
    const fields = [mail, { ...email, ...aliased }];
    expect(listChanges(createUser(...fields), createUser(...fields, createOptionalField('age', 'int')))).toEqual([]);
  });

  it('cannot take their value from two earlier fields', () => {
    expect(listChanges(createUser({ ...mail, default: '' }, email), createUser({ ...email, ...aliased }))).toEqual([
      'field-alias-ambiguous acme.User.email backward',
    ]);
  });
});

describe('defaults', () => {
  const createDefaultedUser = (type, value) => createUser(createField('x', type, { default: value }));
  const createPointRecord = (...names) =>
    createRecord(
      'Point',
      names.map((name) => createField(name, 'int', { default: 0 })),
    );

  it.each([
    ['string', 'EUR', 'USD'],
    [createArray('int'), [], [1]],
    [createPointRecord('a'), { a: 1 }, { a: 2 }],
    [createPointRecord('a'), {}, { a: 2 }],
  ])('of %j that change are a finding', (type, before, after) => {
    expect(listChanges(createDefaultedUser(type, before), createDefaultedUser(type, after))).toEqual([
      'default-changed acme.User.x backward+forward',
    ]);
  });

  it('are compared exactly beyond 2^53', () => {
    const createSchemaText = (digits) => JSON.stringify(createDefaultedUser('long', 0)).replace(':0', `:${digits}`);
    expect(listChanges(createSchemaText('9007199254740993'), createSchemaText('9007199254740992'))).toHaveLength(1);
    expect(listChanges(createSchemaText('9007199254740993'), createSchemaText(' 9007199254740993'))).toEqual([]);
  });

  it('may be added, dropped, written differently, or follow their record', () => {
    expect(listChanges(createUser(createField('x', 'int')), createDefaultedUser('int', 1))).toEqual([]);
    expect(listChanges(createDefaultedUser('int', 1), createUser(createField('x', 'int')))).toEqual([]);
    expect(
      listChanges(
        createDefaultedUser(createMap('int'), { a: 1, b: 2 }),
        createDefaultedUser(createMap('int'), { b: 2, a: 1 }),
      ),
    ).toEqual([]);
    expect(
      listChanges(
        createDefaultedUser(createPointRecord('a'), { a: 1 }),
        createDefaultedUser(createPointRecord('a', 'b'), { a: 1, b: 5 }),
      ),
    ).toEqual([]);
  });

  it('that follow a new type are no second finding', () => {
    expect(listChanges(createDefaultedUser('int', 0), createDefaultedUser('string', ''))).toEqual([
      'field-type-changed acme.User.x backward+forward',
    ]);
  });
});
