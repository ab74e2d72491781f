import { describe, expect, it } from 'vitest';
import { avro } from '../../../src/formats/avro/index.js';
import { createSourceFile } from '../../../src/model/source.js';
import { createEnum, createField, createOptionalField, createRecord, createUser, parseSchema } from './support.js';

const createAddressUser = (...fields) =>
  createUser(createField('id', 'long'), createField('home', createRecord('Address', fields)));

/** Whether history, having compared `previous`, would skip the `older` version. */
function isVersionSkipped(oldVersion, previous, next) {
  const summarise = avro
    .createEditFocus(
      parseSchema(previous),
      parseSchema(next),
    )?.(parseSchema(previous))
    ?.get('User.avsc');
  const summariseContent = (content) => summarise(createSourceFile('User.avsc', JSON.stringify(content)));
  return summarise !== undefined && summariseContent(oldVersion) === summariseContent(previous);
}

describe('the focus on a field that is added to an embedded record', () => {
  const skipsVersion = (oldVersion) =>
    isVersionSkipped(oldVersion, createAddressUser(), createAddressUser(createOptionalField('zip', 'string')));

  it('skips versions that differ in other fields', () => {
    expect(skipsVersion(createAddressUser(createField('street', 'string')))).toBe(true);
    expect(skipsVersion(createUser(createField('home', createRecord('Address', [])), createField('zip', 'int')))).toBe(
      true,
    );
  });

  it.each([
    ['had its name', createAddressUser(createOptionalField('zip', 'int'))],
    ['had its name as an alias', createAddressUser(createOptionalField('code', 'int', { aliases: ['zip'] }))],
    ['contained another type on the way to it', createUser(createField('home', createRecord('Place', [])))],
    ['lacked the way to it', createUser(createField('id', 'long'))],
    ['was broken', { ...createAddressUser(), fields: 1 }],
  ])('visits a version that %s', (_, oldVersion) => {
    expect(skipsVersion(oldVersion)).toBe(false);
  });
});

it('the focus on a new symbol visits only the versions that had it or had another default', () => {
  const createStateUser = (symbols, rest) => createUser(createField('state', createEnum('State', symbols, rest)));
  const skipsVersion = (oldVersion) =>
    isVersionSkipped(oldVersion, createStateUser(['A', 'B']), createStateUser(['A', 'B', 'C']));
  expect(skipsVersion(createStateUser(['A']))).toBe(true);
  expect(skipsVersion(createStateUser(['A', 'C']))).toBe(false);
  expect(skipsVersion(createStateUser(['A'], { default: 'A' }))).toBe(false);
});

it('there is no focus on an edit of a field that contained a named type', () => {
  const previous = createAddressUser();
  expect(isVersionSkipped(previous, previous, createUser(createField('id', 'long')))).toBe(false);
});
