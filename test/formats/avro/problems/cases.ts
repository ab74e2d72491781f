import {
  createArray,
  createEnum,
  createField,
  createFixed,
  createLogicalType,
  createOptionalField,
  createRecord,
  createUser,
} from '../support.js';

// Shared with the interop tests, which run Java's parser on each.

const wrapInField = (type, rest?) => createUser(createField('x', type, rest));

/** Files that people really write. */
export const VALID = {
  comments: `// users/User.avsc\n/* Licence */\n${JSON.stringify(createUser())}`,
  'a long default beyond 2^53': JSON.stringify(wrapInField('long', { default: 0 })).replace(
    ':0',
    ':9223372036854775807',
  ),
  'NaN as a default': wrapInField('double', { default: 'NaN' }),
  'letters beyond ASCII': createRecord('größe.Straße', [createField('名前', 'string')]),
  'a record named record': createRecord('record', [createOptionalField('next', 'record')]),
  'a reference in an object': createUser(createOptionalField('next', { type: 'User' })),
  'a record default that leaves out a defaulted field': wrapInField(
    createRecord('A', [createOptionalField('a', 'int')]),
    { default: {} },
  ),
  'a logical type of its own': wrapInField(createLogicalType('string', 'varchar')),
  'a top-level primitive': '"string"',
};

/** `[schema, path, key, fatal]` */
export const INVALID = {
  'no type': [{ name: 'User', fields: [] }, 'User.avsc', 'type', true],
  'no name': [{ type: 'record', fields: [] }, 'User.avsc', 'name', true],
  'no fields': [{ type: 'record', name: 'User' }, 'User', 'fields', true],
  'a field that is no object': [createUser('id'), 'acme.User', 'field', true],
  'a field with no type': [createUser({ name: 'x' }), 'acme.User.x', 'type', true],
  'a bare null': [wrapInField([null, 'string']), 'acme.User.x', 'type', true],
  'an array with no items': [wrapInField({ type: 'array' }), 'acme.User.x', 'items', true],
  'symbols that are no array': [wrapInField(createEnum('E', 'A')), 'acme.E', 'symbols', true],
  'a negative size': [wrapInField(createFixed('F', -1)), 'acme.F', 'size', true],
  'an unknown type': [wrapInField('strng'), 'acme.User.x', 'unknown acme.strng', true],
  'a default of another type': [wrapInField('int', { default: '1' }), 'acme.User.x', 'default', false],
  'an int default out of range': [wrapInField('int', { default: 2 ** 31 }), 'acme.User.x', 'default', false],
  'a null default for a plain type': [wrapInField('string', { default: null }), 'acme.User.x', 'default', false],
  'a bad element in a default': [wrapInField(createArray('int'), { default: ['a'] }), 'acme.User.x', 'default', false],
  'a record default that lacks a field': [
    wrapInField(createRecord('A', [createField('a', 'int')]), { default: {} }),
    'acme.User.x',
    'default',
    false,
  ],
  'an enum default that is no symbol': [
    wrapInField(createEnum('E', ['A'], { default: 'B' })),
    'acme.E',
    'enum default',
    false,
  ],
  'a hyphen in a name': [createRecord('my-user', []), 'my-user', 'name', false],
  'a hyphen in a namespace': [
    createRecord('my-shop.User', [createField('a', createRecord('A', []))]),
    'my-shop',
    'namespace',
    false,
  ],
  'a hyphen in a field': [createUser(createField('e-mail', 'string')), 'acme.User.e-mail', 'name', false],
  'a digit that starts a symbol': [wrapInField(createEnum('E', ['1ST'])), 'acme.E.1ST', 'name', false],
  'a field twice': [
    createUser(createField('x', 'int'), createField('x', 'int')),
    'acme.User.x',
    'duplicate field',
    false,
  ],
  'a symbol twice': [wrapInField(createEnum('E', ['A', 'A'])), 'acme.E.A', 'duplicate symbol', false],
  'a type twice': [
    createUser(createField('a', createFixed('F', 1)), createField('b', createFixed('F', 2))),
    'acme.F',
    'redefined',
    false,
  ],
  'two arrays in a union': [
    wrapInField([createArray('int'), createArray('long')]),
    'acme.User.x',
    'duplicate branch array',
    false,
  ],
  'a union in a union': [wrapInField(['null', ['int']]), 'acme.User.x', 'nested union', false],
  'a wrapped type': [wrapInField({ type: createArray('int') }), 'acme.User.x', 'wrapped type', false],
  'aliases that are no array': [wrapInField('int', { aliases: 'y' }), 'acme.User.x', 'aliases', false],
  'an unknown order': [wrapInField('int', { order: 'up' }), 'acme.User.x', 'order', false],
};
