import { describe, expect, it } from 'vitest';
import { getLocationText } from '../../../support/memory.js';
import { CHECKS } from '../../../support/registry-checks.js';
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
  listChanges,
} from '../support.js';

const wrapInField = (type) => createUser(createField('x', type));
const id = createField('id', 'long');

describe('the type of a field', () => {
  it.each([
    ['int', 'long', 'forward'],
    ['float', 'double', 'forward'],
    ['long', 'int', 'backward'],
    ['int', 'string', 'backward+forward'],
    ['string', ['null', 'string'], 'forward'],
    [['null', 'string'], 'string', 'backward'],
    [['null', 'int'], ['null', 'string', 'boolean'], 'backward+forward'],
    [createArray('int'), createArray('long'), 'forward'],
    [createArray('int'), createMap('int'), 'backward+forward'],
    [createRecord('Address', [id]), createRecord('Phone', [createField('number', 'string')]), 'backward+forward'],
    [createRecord('Status', []), createEnum('Status', ['A']), 'backward+forward'],
  ])('from %j to %j is one finding, %s', (before, after, directions) => {
    expect(listChanges(wrapInField(before), wrapInField(after))).toEqual([
      `field-type-changed acme.User.x ${directions}`,
    ]);
  });

  it.each([
    ['string', 'bytes'],
    ['string', ['string']],
    ['string', { type: 'string', 'avro.java.string': 'String' }],
    [
      ['null', 'int'],
      ['int', 'null'],
    ],
    ['long', ['int', 'long']],
  ])('from %j to %j is no change', (before, after) => {
    expect(listChanges(wrapInField(before), wrapInField(after))).toEqual([]);
  });

  it('is shown before and after, or by its branches when it is long', () => {
    expect(compareContents(wrapInField('int'), wrapInField(['null', createArray('long')]))[0].cause).toBe(
      'Field "x" changed from `int` to `null | array<long>`',
    );
    const events = Array.from({ length: 12 }, (_, index) => createRecord(`Event${index}`, []));
    expect(compareContents(wrapInField(events), wrapInField([...events, createRecord('Refunded', [])]))[0].cause).toBe(
      'Field "x" gained the branch `Refunded`',
    );
  });

  it('is checked at the top of a schema too', () => {
    expect(listChanges('"int"', '"long"')).toEqual(['field-type-changed User forward']);
  });

  it('is readable when any of several same-name types in a union can read it', () => {
    const [plain, strict] = [createRecord('a.Item', [id]), createRecord('b.Item', [id, createField('size', 'int')])];
    const oldVersion = wrapInField(createRecord('b.Item', [id]));
    const listBreaks = (newVersion) =>
      listChanges(oldVersion, wrapInField(newVersion)).filter((line) => !line.startsWith('namespace'));
    expect(listBreaks([strict, plain])).toEqual([]);
    expect(listBreaks([strict, { ...strict, name: 'a.Item' }])).toEqual([
      'field-added-without-default b.Item.size backward',
    ]);
  });
});

describe('enums', () => {
  const createStatusSchema = (symbols, rest) => wrapInField(createEnum('Status', symbols, rest));
  const tolerant = { default: 'A' };

  it('break forward with a new symbol, unless the old enum has a default', () => {
    const added = ['enum-symbol-added acme.Status.C forward'];
    expect(listChanges(createStatusSchema(['A', 'B']), createStatusSchema(['A', 'B', 'C'], tolerant))).toEqual(added);
    expect(listChanges(createStatusSchema(['A', 'B'], tolerant), createStatusSchema(['A', 'B', 'C']))).toEqual([]);
    const createDefaultedEnum = (symbols) => createUser(createField('x', createEnum('Status', symbols), tolerant));
    expect(listChanges(createDefaultedEnum(['A']), createDefaultedEnum(['A', 'C']))).toEqual(added);
    expect(
      getLocationText(compareContents(createStatusSchema(['A']), createStatusSchema(['A', 'C']))[0].location),
    ).toBe('"C"');
  });

  it('break backward without a symbol, unless the new enum has a default', () => {
    expect(listChanges(createStatusSchema(['A', 'B']), createStatusSchema(['A']))).toEqual([
      'enum-symbol-removed acme.Status.B backward',
    ]);
    expect(listChanges(createStatusSchema(['A', 'B']), createStatusSchema(['A'], tolerant))).toEqual([]);
    expect(listChanges(createStatusSchema(['A', 'B']), createStatusSchema(['B', 'A']))).toEqual([]);
  });

  it('warn of a renamed symbol that the default masks, and of a changed default', () => {
    expect(listChanges(createStatusSchema(['A', 'B'], tolerant), createStatusSchema(['A', 'C'], tolerant))).toEqual([
      'rename-drops-data acme.Status.C backward',
    ]);
    expect(
      listChanges(createStatusSchema(['A', 'B'], tolerant), createStatusSchema(['A', 'B'], { default: 'B' })),
    ).toEqual(['default-changed acme.Status backward+forward']);
  });

  it("are not rejected by Pulsar's validator", () => {
    const getRejection = (registry) =>
      compareContents(createStatusSchema(['A', 'B']), createStatusSchema(['A']), { registry: CHECKS[registry] })[0]
        .breaks[0].isRejected;
    expect([getRejection('pulsar'), getRejection('confluent')]).toEqual([false, undefined]);
  });
});

describe('named types', () => {
  it('of fixed size keep it', () => {
    expect(listChanges(wrapInField(createFixed('Hash', 16)), wrapInField(createFixed('Hash', 32)))).toEqual([
      'fixed-size-changed acme.Hash backward+forward',
    ]);
  });

  it.each([
    [[], 'backward+forward'],
    [['Address'], 'forward'],
    [['acme.Address'], 'forward'],
    [['other.Address'], 'backward+forward'],
  ])('renamed with the aliases %j break %s', (aliases, directions) => {
    const [before, after] = [createRecord('Address', [id]), createRecord('Place', [id], { aliases })];
    expect(listChanges(wrapInField(['null', before]), wrapInField(['null', after]))).toEqual([
      `type-renamed acme.Place ${directions}`,
    ]);
  });

  it('renamed at the top are still compared inside', () => {
    expect(listChanges(createRecord('A', []), createRecord('B', [id]))).toEqual([
      'field-added-without-default B.id backward',
      'type-renamed B backward+forward',
    ]);
  });

  it('give one warning for a namespace that nested types inherit', () => {
    const nested = createUser(createField('a', createRecord('A', [createField('b', createEnum('B', ['X']))])));
    const differences = compareContents(nested, { ...nested, namespace: 'moved' });
    expect(differences.map(({ rule, path, location }) => [rule.id, path, getLocationText(location)])).toEqual([
      ['namespace-changed', 'moved.User', '"moved"'],
    ]);
    expect(listChanges(wrapInField(createRecord('A', [])), wrapInField(createRecord('other.A', [])))).toEqual([
      'namespace-changed other.A backward+forward',
    ]);
    expect(listChanges(createUser(id), createRecord('acme.User', [id]))).toEqual([]);
  });

  it('that nothing defines compare by name', () => {
    expect(listChanges(wrapInField('x.Money'), wrapInField('x.Money'))).toEqual([]);
    expect(listChanges(wrapInField('x.Money'), wrapInField(createRecord('x.Money', [id])))).toEqual([]);
    expect(listChanges(wrapInField('x.Money'), wrapInField('x.Price'))).toEqual([
      'field-type-changed acme.User.x backward+forward',
    ]);
  });
});

describe('break ids', () => {
  const listBreakIds = (oldVersion, newVersion) =>
    compareContents(oldVersion, newVersion).flatMap(({ breaks }) =>
      breaks.map(({ direction, breakId }) => `${direction} ${breakId}`),
    );

  it('are stable across a further edit or a rename in the new schema', () => {
    expect(listBreakIds(wrapInField('int'), wrapInField('bytes'))).toEqual(
      listBreakIds(wrapInField('int'), wrapInField('string')),
    );
    const [{ breaks }] = compareContents(createUser(), createUser(createField('key', 'long', { aliases: ['id'] })));
    expect(breaks[0].formerBreakIds.map((breakId) => `backward ${breakId}`)).toEqual(
      listBreakIds(createUser(), createUser(id)),
    );
    expect(listBreakIds(createUser(id), { ...createUser(), namespace: 'moved' })).toEqual(
      expect.arrayContaining(listBreakIds(createUser(id), createUser())),
    );
  });

  it('differ for one more branch', () => {
    const baselineBreakIds = listBreakIds(wrapInField(['null', 'int']), wrapInField(['null', 'int', 'string']));
    const newBreakIds = listBreakIds(wrapInField(['null', 'int']), wrapInField(['null', 'int', 'string', 'boolean']));
    expect(newBreakIds.filter((breakId) => !baselineBreakIds.includes(breakId))).toHaveLength(1);
  });
});

describe('large schemas', () => {
  it.each([
    ['a type used twice at each of 40 levels', 40, (next) => [createField('a', next), createField('b', next)]],
    ['a chain of 5,000 types', 5000, (next) => [createOptionalField('next', next)]],
  ])('handle %s', (_, levels, fieldsOf) => {
    expect(listChanges(createChain(levels, fieldsOf, []), createChain(levels, fieldsOf, [id]))).toEqual([
      `field-added-without-default L${levels}.id backward`,
    ]);
  });

  it('handle same-name types at each of 40 levels', () => {
    const createSameNameTypes = (last) =>
      ['a', 'b'].flatMap((namespace) =>
        createChain(40, (next) => [createField('next', [`a.${next}`, `b.${next}`])], last).map((type) => ({
          ...type,
          namespace,
        })),
      );
    expect(listChanges(createSameNameTypes([]), createSameNameTypes([id]))).toEqual([
      'field-added-without-default a.L40.id backward',
      'field-added-without-default b.L40.id backward',
    ]);
  });
});
