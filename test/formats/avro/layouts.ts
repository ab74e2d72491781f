import { createEnum, createField, createFixed, createOptionalField, createRecord, createUser } from './support.js';

const id = createFixed('common.Id', 16);
const address = createRecord('acme.Address', [createField('id', 'common.Id')]);

/** Ways to spread a schema over files. The first subject of the first file is the one that matters. */
export const LAYOUTS = {
  'a diamond': {
    'User.avsc': createUser(createField('home', 'Address'), createField('id', 'common.Id')),
    'Address.avsc': address,
    'Id.avsc': id,
  },
  'a forward reference': {
    'User.avsc': createUser(
      createField('a', 'other.Inner'),
      createField('b', createRecord('other.Outer', [createField('c', createRecord('Inner', []))])),
    ),
  },
  'a type nested in another file': {
    'User.avsc': createUser(createField('status', 'orders.Status')),
    'Order.avsc': createRecord('orders.Order', [createField('status', createEnum('Status', ['OPEN']))]),
  },
  'a type with no namespace': {
    'User.avsc': createUser(createField('a', 'Bare'), createField('b', 'Bare')),
    'Bare.avsc': createRecord('Bare', []),
  },
  'a cycle of files': {
    'User.avsc': createUser(createOptionalField('team', 'Team')),
    'Team.avsc': createRecord('acme.Team', [createOptionalField('lead', 'User')]),
  },
  'a bundle': { 'all.avsc': [createUser(createField('home', 'Address')), address, id] },
  'a type from a bundle': { 'User.avsc': createUser(createField('home', 'Address')), 'all.avsc': [address, id] },
  'a copy of a type': {
    'User.avsc': createUser(createField('home', 'Address'), createField('id', id)),
    'Address.avsc': address,
    'Id.avsc': id,
  },
  IDL: {
    'users.avdl': '@namespace("acme") protocol Users { record User { Oops? last = null; } error Oops { date at; } }',
  },
};
