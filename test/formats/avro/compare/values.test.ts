import { describe, expect, it } from 'vitest';
import {
  compareContents,
  createArray,
  createField,
  createFixed,
  createLogicalType,
  createUser,
  listChanges,
} from '../support.js';

const wrapInField = (type) => createUser(createField('x', type));
const createLongType = (name) => createLogicalType('long', name);
const createDecimalType = (precision, scale) => createLogicalType('bytes', 'decimal', { precision, scale });
const createDebeziumType = (type, name) => ({ type, 'connect.name': `io.debezium.time.${name}` });
const createConnectType = (type, name, parameters?) => ({
  type,
  'connect.name': `org.apache.kafka.connect.data.${name}`,
  'connect.parameters': parameters,
});

describe('logical types', () => {
  it.each([
    [createDecimalType(9, 2), createDecimalType(9, 4), '12.34, read as 0.1234'],
    [
      createLongType('timestamp-millis'),
      createLongType('timestamp-micros'),
      '2024-01-15T10:30:00Z, read as 1970-01-20T17:41:54.600Z',
    ],
    [
      createLongType('timestamp-millis'),
      createLongType('local-timestamp-millis'),
      '2024-01-15T10:30:00Z, read as 2024-01-15T10:30:00 local time',
    ],
    [createLogicalType('int', 'date'), createLogicalType('int', 'time-millis'), '2024-01-15, read as 00:00:19.737'],
    [
      createDebeziumType('long', 'NanoTime'),
      createDebeziumType('long', 'MicroTime'),
      '10:30:00, read as 10500 hours after midnight',
    ],
    [
      createDebeziumType('long', 'NanoTimestamp'),
      createLongType('timestamp-millis'),
      '2024-01-15T10:30:00Z, read as a time beyond any calendar',
    ],
    [
      createConnectType('bytes', 'Decimal', { scale: '2' }),
      createConnectType('bytes', 'Decimal', { scale: '0' }),
      '12.34, read as 1234',
    ],
    [
      ['null', createArray(createDecimalType(9, 2))],
      ['null', createArray(createDecimalType(9, 3))],
      '12.34, read as 1.234',
    ],
    [createDecimalType(9, 2), 'string', '12.34, read as "\\u0004\ufffd"'],
    ['string', createDecimalType(9, 2), '"12.34", read as 2112952860.68'],
  ])('from %j to %j are misread', (before, after, misreading) => {
    expect(listChanges(wrapInField(before), wrapInField(after))).toEqual([
      'logical-type-changed acme.User.x backward+forward',
    ]);
    const [difference] = compareContents(wrapInField(before), wrapInField(after));
    expect(difference.createExample('backward').misreading).toBe(`written as ${misreading}`);
  });

  it('show the misreading although another edit breaks the record', () => {
    const [, misread] = compareContents(
      wrapInField(createDecimalType(9, 2)),
      createUser(createField('x', createDecimalType(9, 4)), createField('y', 'int')),
    );
    expect(misread.createExample('backward').misreading).toBe('written as 12.34, read as 0.1234');
  });

  it('are compared on a fixed', () => {
    const createPriceSchema = (scale) =>
      wrapInField(createFixed('Price', 4, { logicalType: 'decimal', precision: 9, scale }));
    expect(listChanges(createPriceSchema(2), createPriceSchema(3))).toEqual([
      'logical-type-changed acme.Price backward+forward',
    ]);
    expect(compareContents(createPriceSchema(2), createPriceSchema(3))[0].createExample('forward')).toEqual({
      direction: 'forward',
      json: '{"x":"\\u0000\\u0000\\u0004Ò"}',
      misreading: 'written as 1.234, read as 12.34',
    });
  });

  it("notice a change to Connect's scale alone", () => {
    const createConnectDecimal = (scale) =>
      wrapInField({ ...createDecimalType(9, 2), ...createConnectType('bytes', 'Decimal', { scale }) });
    expect(listChanges(createConnectDecimal('2'), createConnectDecimal('3'))).toEqual([
      'logical-type-changed acme.User.x backward+forward',
    ]);
  });

  it('are compared across a promotion', () => {
    expect(
      listChanges(wrapInField(createLogicalType('int', 'time-millis')), wrapInField(createLongType('time-micros'))),
    ).toEqual(['field-type-changed acme.User.x forward', 'logical-type-changed acme.User.x backward']);
  });

  it('may gain digits, but not lose them', () => {
    expect(listChanges(wrapInField(createDecimalType(9, 2)), wrapInField(createDecimalType(12, 2)))).toEqual([]);
    expect(listChanges(wrapInField(createDecimalType(9, 2)), wrapInField(createDecimalType(6, 2)))).toEqual([
      'logical-type-changed acme.User.x backward',
    ]);
  });

  it.each([
    ['string', createLogicalType('string', 'uuid')],
    [createLogicalType('string', 'uuid'), 'string'],
    ['long', createLongType('timestamp-millis')],
    [createDecimalType(9, 0), createDecimalType(9, undefined)],
    [createConnectType('long', 'Timestamp'), createLongType('timestamp-millis')],
    [createDebeziumType('long', 'MicroTimestamp'), createLongType('local-timestamp-micros')],
    [createDebeziumType('int', 'Date'), createConnectType('int', 'Date')],
    [createConnectType('bytes', 'Decimal', { scale: '2' }), createDecimalType(9, 2)],
    [createLogicalType('int', 'timestamp-millis'), createLogicalType('int', 'timestamp-micros')],
    [createLogicalType('string', 'varchar'), createLogicalType('string', 'char')],
  ])('from %j to %j are no change', (before, after) => {
    expect(listChanges(wrapInField(before), wrapInField(after))).toEqual([]);
  });

  it('warn when they are removed', () => {
    expect(listChanges(wrapInField(createLongType('timestamp-millis')), wrapInField('long'))).toEqual([
      'logical-type-removed acme.User.x backward+forward',
    ]);
  });
});

describe('promotions', () => {
  it.each([
    ['bytes', 'string', 'the byte 0xff, read as "\ufffd"'],
    ['long', 'double', '9007199254740993, read as 9007199254740992'],
    ['int', 'float', '16777217, read as 16777216'],
  ])('from %s to %s are lossy, which is reported only if nothing fails', (before, after, misreading) => {
    const loss = compareContents(wrapInField(before), wrapInField(after)).find(
      ({ rule }) => rule.id === 'lossy-promotion',
    );
    expect(loss.secondary).toBe(true);
    expect(loss.createExample('backward').misreading).toBe(`written as ${misreading}`);
  });

  it('from int to double lose nothing', () => {
    expect(listChanges(wrapInField('int'), wrapInField('double'))).toEqual(['field-type-changed acme.User.x forward']);
  });
});
