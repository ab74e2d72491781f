import { describe, expect, it } from 'vitest';
import {
  compareContents,
  createArray,
  createChain,
  createEnum,
  createField,
  createFixed,
  createMap,
  createOptionalField,
  createRecord,
  createUser,
} from '../support.js';

const id = createField('id', 'long');
const doubling = createChain(40, (next) => [createField('a', next), createField('b', next)], []);
const createExample = (oldVersion, newVersion, direction = 'backward') =>
  compareContents(oldVersion, newVersion)[0].createExample(direction)?.json;

describe('example records', () => {
  it('are as small as the writer allows', () => {
    const fields = [
      id,
      createField('note', ['string', 'null']),
      createField('tags', createArray('string')),
      createField('hash', createFixed('Hash', 2)),
      createField('either', [createRecord('Big', [id, createField('b', 'int')]), 'boolean']),
    ];
    expect(createExample(createUser(...fields), createUser(...fields, createField('email', 'string')))).toBe(
      '{"id":0,"note":null,"tags":[],"hash":"\\u0000\\u0000","either":{"boolean":false}}',
    );
  });

  it('reach the break through unions, arrays and maps', () => {
    const createNestedSchema = (symbols) =>
      createUser(createOptionalField('x', createArray(createMap(['int', createEnum('Status', symbols)]))));
    expect(createExample(createNestedSchema(['A']), createNestedSchema(['A', 'B']), 'forward')).toBe(
      '{"x":{"array":[{"key":{"acme.Status":"B"}}]}}',
    );
  });

  it('contain the branch that the reader lacks', () => {
    const [before, after] = [
      createUser(createField('x', ['int', 'string'])),
      createUser(createField('x', ['int', 'null'])),
    ];
    expect(createExample(before, after)).toBe('{"x":{"string":""}}');
    expect(createExample(before, after, 'forward')).toBe('{"x":null}');
  });

  it('keep names that avsc rejects', () => {
    const createUnusualNamesSchema = (...more) =>
      createRecord('my-shop.Größe', [
        createField('__proto__', 'int'),
        createField('höhe', [createEnum('Ä', ['Ö'])]),
        ...more,
      ]);
    expect(createExample(createUnusualNamesSchema(), createUnusualNamesSchema(id))).toBe(
      '{"__proto__":0,"höhe":{"my-shop.Ä":"Ö"}}',
    );
  });

  it('show what a silent rename drops', () => {
    const [difference] = compareContents(
      createUser(createOptionalField('mail', 'string')),
      createUser(createOptionalField('email', 'string')),
    );
    expect(difference.createExample('backward')).toEqual({
      direction: 'backward',
      json: '{"mail":{"string":"a"}}',
      misreading: 'written as "a", read as null',
    });
  });

  it("are omitted where Java's decoder would read them", () => {
    expect(createExample(createRecord('A', [id]), createRecord('B', [id]))).toBeUndefined();
    const [opened, closed] = [createRecord('Opened', [id]), createRecord('Closed', [id])];
    expect(
      createExample(createUser(createField('x', [opened, closed])), createUser(createField('x', [opened]))),
    ).toBeUndefined();
    expect(createExample(createEnum('A', ['X']), createEnum('B', ['X']))).toBe('"X"');
  });

  it.each([
    ['has no finite value', (...more) => createUser(createField('self', 'User'), ...more)],
    ['contains a type that nothing defines', (...more) => createUser(createField('price', 'x.Money'), ...more)],
    ['contains a huge fixed', (...more) => createUser(createField('blob', createFixed('Blob', 2 ** 30)), ...more)],
    [
      'doubles at each of 40 levels',
      (...more) => createUser(createField('x', 'L0'), createField('types', createArray(doubling)), ...more),
    ],
  ])('are omitted when the writer %s', (_, schema) => {
    expect(createExample(schema(), schema(id))).toBeUndefined();
  });

  it('are not slowed by a long chain that they do not traverse', () => {
    const createLongChainSchema = (...more) =>
      createUser(
        createField('x', createArray(createChain(5000, (next) => [createOptionalField('next', next)], []))),
        ...more,
      );
    expect(createExample(createLongChainSchema(), createLongChainSchema(id))).toBe('{"x":[]}');
  });
});
