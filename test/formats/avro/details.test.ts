import { describe, expect, test } from 'vitest';
import { avro } from '../../../src/formats/avro/index.js';
import { getAttributeText, mapAttributes } from '../../support/element-details.js';
import { getLocationText } from '../../support/memory.js';
import {
  createArray,
  createEnum,
  createField,
  createFixed,
  createOptionalField,
  createRecord,
  createUser,
  linkFirst,
  linkStandalone,
} from './support.js';

const JSON_SCHEMA = createRecord(
  'User',
  [
    createOptionalField(
      'email',
      { type: 'string', 'avro.java.string': 'String' },
      { doc: 'Address.', aliases: ['mail'], tags: ['PII'] },
    ),
    createField('prices', createArray({ type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 })),
    createField('role', createEnum('Role', ['ADMIN', 'GUEST'], { doc: 'Access.', default: 'GUEST', owner: 'iam' }), {
      default: 'ADMIN',
    }),
    createField('hash', createFixed('Hash', 16)),
  ],
  { namespace: 'acme', doc: 'A user.', aliases: ['Person'], revision: 2 },
);

const IDL = `@namespace("acme") protocol Users {
  /** A user. */
  @aliases(["Person"]) @revision(2) record User {
    /** Address. */
    union { null, @avro.java.string("String") string } @aliases(["mail"]) @tags(["PII"]) email = null;
    array<decimal(9, 2)> prices;
    Role role = "ADMIN";
    Hash hash;
  }
  /** Access. */
  @owner("iam") enum Role { ADMIN, GUEST } = GUEST;
  fixed Hash(16);
}`;

describe.each([
  ['User.avsc', JSON_SCHEMA, '"GUEST"'],
  ['users.avdl', IDL, 'GUEST'],
])('%s', (path, content, symbolText) => {
  const getType = async (name) =>
    (await linkFirst({ [path]: content })).listTypes().find(({ shortName }) => shortName === name);

  test('a type has its doc, qualified aliases and attributes', async () => {
    const details = (await getType('User')).getDetails();
    expect(details.doc).toBe('A user.');
    expect(mapAttributes(details, 'standard')).toEqual({ aliases: ['acme.Person'] });
    expect(mapAttributes(details, 'custom')).toEqual({ revision: 2 });
    expect(getAttributeText(details, 'revision')).toBe('2');
    expect(mapAttributes((await getType('Hash')).getDetails())).toEqual({ size: 16 });
  });

  test('a field has its doc, default and attributes, and those of its type expression', async () => {
    const [email, prices, role] = (await getType('User')).fields.map((field) => field.getDetails());
    expect([email.doc, email.default.value, getLocationText(email.default.location)]).toEqual([
      'Address.',
      null,
      'null',
    ]);
    expect(mapAttributes(email)).toEqual({
      aliases: ['mail'],
      tags: ['PII'],
      'string avro.java.string': 'String',
    });
    expect([prices.doc, prices.default]).toEqual([undefined, undefined]);
    expect(mapAttributes(prices)).toEqual({
      'array/bytes logicalType': 'decimal',
      'array/bytes precision': 9,
      'array/bytes scale': 2,
    });
    // The attributes of a named type are not repeated on the field that defines it.
    expect([role.default.value, role.attributes]).toEqual(['ADMIN', []]);
  });

  test('an enum has its symbols and its default', async () => {
    const details = (await getType('Role')).getDetails();
    expect([details.doc, details.default.value, mapAttributes(details)]).toEqual([
      'Access.',
      'GUEST',
      { owner: 'iam' },
    ]);
    expect(details.symbols.map(({ name }) => name)).toEqual(['ADMIN', 'GUEST']);
    expect(getLocationText(details.symbols[1].location)).toBe(symbolText);
  });
});

test('the records of a reader are the nodes that the file lists', () => {
  const linked = linkStandalone(
    createUser(createOptionalField('home', createRecord('Address', []), { aliases: ['house'] })),
  );
  const [user, address] = linked.listTypes();
  expect(avro.readerSupport.listRootRecords(linked.subjects[0])[0]).toBe(user);
  expect(user.fields[0]).toMatchObject({ path: 'acme.User.home', keys: ['home', 'house'] });
  expect(user.fields[0].listRecords()[0]).toBe(address);
});
