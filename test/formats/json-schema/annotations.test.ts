import { describe, expect, it } from 'vitest';
import { CONFLUENT_CHECKS } from '../../../src/registry/clients/checks.js';
import {
  buildObjectSchema,
  compareContents,
  DRAFT_7,
  integer,
  listDirections,
  parseSubject,
  string,
  summariseDifferences,
} from './support.js';

const wrapInProperty = (x, rest?) => buildObjectSchema({ x }, undefined, rest);
const makeNullable = (schema) => ({ oneOf: [{ type: 'null' }, schema] });
const listFindings = (oldSchema, newSchema) =>
  compareContents(oldSchema, newSchema).map(
    (difference) =>
      `${difference.severity ?? difference.rule.severity} ${difference.rule.id} ${difference.path} ${listDirections(difference).join('+')}`,
  );

describe('format', () => {
  const buildFormatSchema = (format) => ({ ...string, format });

  it.each([
    ['date', 'date-time', 'error'],
    ['time', 'date-time', 'error'],
    ['ipv4', 'ipv6', 'error'],
    ['uuid', 'uri', 'error'],
    ['email', 'uuid', 'error'],
    ['hostname', 'uri', 'error'],
    ['duration', 'time', 'error'],
    ['date-time', 'date-time-local', 'error'],
    ['uri', 'uri-reference', 'warning'],
    ['uri', 'iri', 'warning'],
    ['email', 'idn-email', 'warning'],
    ['ipv4', 'hostname', 'warning'],
    ['date-time', 'iso-date-time', 'warning'],
    ['date', 'booking-day', 'warning'],
    ['int32', 'int64', 'warning'],
  ])('%s replaced by %s has the severity %s, in both orders', (first, second, severity) => {
    const expected = [`${severity} format-changed User.x backward+forward`];
    expect(listFindings(wrapInProperty(buildFormatSchema(first)), wrapInProperty(buildFormatSchema(second)))).toEqual(
      expected,
    );
    expect(listFindings(wrapInProperty(buildFormatSchema(second)), wrapInProperty(buildFormatSchema(first)))).toEqual(
      expected,
    );
  });

  it('is an error inside a nullable type', () => {
    expect(
      listFindings(
        wrapInProperty(makeNullable(buildFormatSchema('date'))),
        wrapInProperty(makeNullable(buildFormatSchema('date-time'))),
      ),
    ).toEqual(['error format-changed User.x backward+forward']);
  });

  it('is an error at the property whose $ref gets a target with a disjoint format', () => {
    const $defs = { Day: buildFormatSchema('date'), Instant: buildFormatSchema('date-time') };
    expect(
      listFindings(
        wrapInProperty({ $ref: '#/$defs/Day' }, { $defs }),
        wrapInProperty({ $ref: '#/$defs/Instant' }, { $defs }),
      ),
    ).toEqual(['error format-changed User.x backward+forward']);
  });

  it.each([
    [
      'another alternative has the old format',
      buildFormatSchema('date'),
      { ...string, anyOf: [{ format: 'date-time' }, { format: 'date' }] },
    ],
    ['the value is no string', { ...integer, format: 'date' }, { ...integer, format: 'date-time' }],
  ])('is a warning if %s', (_, oldSchema, newSchema) => {
    expect(listFindings(wrapInProperty(oldSchema), wrapInProperty(newSchema))).toEqual([
      'warning format-changed User.x backward+forward',
    ]);
  });
});

describe('a Kafka Connect logical type', () => {
  const buildDebeziumSchema = (name) => ({ ...integer, title: `io.debezium.time.${name}`, 'connect.type': 'int64' });
  const connect = (name) => ({ ...integer, title: `org.apache.kafka.connect.data.${name}` });
  const buildDecimal = (scale, precision = '10') => ({
    type: 'number',
    title: 'org.apache.kafka.connect.data.Decimal',
    'connect.parameters': { scale, 'connect.decimal.precision': precision },
  });
  const CHANGED = ['error logical-type-changed User.x backward+forward'];

  it.each([
    ['another unit', buildDebeziumSchema('Timestamp'), buildDebeziumSchema('MicroTimestamp'), CHANGED],
    [
      'another unit in an optional field',
      makeNullable(buildDebeziumSchema('MicroTime')),
      makeNullable(buildDebeziumSchema('NanoTime')),
      CHANGED,
    ],
    ['another kind, without connect.type', connect('Date'), connect('Timestamp'), CHANGED],
    ['another scale', buildDecimal('2'), buildDecimal('4'), CHANGED],
    ['fewer digits', buildDecimal('2'), buildDecimal('2', '8'), ['error logical-type-changed User.x backward']],
    ['a removed name', connect('Date'), integer, ['warning logical-type-removed User.x backward+forward']],
    ['more digits', buildDecimal('2'), buildDecimal('2', '12'), []],
    ['another name for the same unit', buildDebeziumSchema('Timestamp'), connect('Timestamp'), []],
    ['an added name', integer, connect('Date'), []],
    ['a UUID that loses its name', { ...string, title: 'io.debezium.data.Uuid' }, string, []],
    ['a title that is documentation', { ...integer, title: 'Timestamp' }, { ...integer, title: 'MicroTimestamp' }, []],
  ])('%s', (_, oldSchema, newSchema, expected) => {
    expect(listFindings(wrapInProperty(oldSchema), wrapInProperty(newSchema))).toEqual(expected);
  });

  it('is part of the digest, unlike another title', () => {
    const getDigest = (schema) => parseSubject(wrapInProperty(schema)).getDigest();
    expect(getDigest(connect('Date'))).not.toBe(getDigest(connect('Time')));
    expect(getDigest({ ...integer, title: 'Date' })).toBe(getDigest(integer));
  });
});

describe('contentSchema', () => {
  const buildEncodedSchema = (contentSchema) => ({ ...string, contentMediaType: 'application/json', contentSchema });
  const [oldContent, newContent] = [buildObjectSchema({ amount: integer }), buildObjectSchema({ amount: string })];
  const buildReferringSchema = (Body) =>
    wrapInProperty(buildEncodedSchema({ $ref: '#/definitions/Body' }), { $schema: DRAFT_7, definitions: { Body } });
  const buildRecursiveSchema = (amount) => buildObjectSchema({ amount, inner: buildEncodedSchema({ $ref: '#' }) });

  it.each([
    [
      'inline',
      wrapInProperty(buildEncodedSchema(oldContent)),
      wrapInProperty(buildEncodedSchema(newContent)),
      'User.x.contentSchema.amount',
    ],
    [
      'in a nullable type',
      wrapInProperty(makeNullable(buildEncodedSchema(oldContent))),
      wrapInProperty(makeNullable(buildEncodedSchema(newContent))),
      'User.x.contentSchema.amount',
    ],
    ['behind a $ref', buildReferringSchema(oldContent), buildReferringSchema(newContent), 'User.Body.amount'],
    [
      'in another contentSchema',
      buildEncodedSchema(wrapInProperty(buildEncodedSchema(oldContent))),
      buildEncodedSchema(wrapInProperty(buildEncodedSchema(newContent))),
      'User.contentSchema.x.contentSchema.amount',
    ],
    ['that refers to the root', buildRecursiveSchema(integer), buildRecursiveSchema(string), 'User.amount'],
  ])('has a break reported %s', (_, oldSchema, newSchema, path) => {
    expect(new Set(listFindings(oldSchema, newSchema))).toEqual(
      new Set([`error field-type-changed ${path} backward+forward`]),
    );
  });

  it('may gain an optional property, and its documentation is not in the digest', () => {
    expect(
      listFindings(
        buildEncodedSchema(oldContent),
        buildEncodedSchema(buildObjectSchema({ amount: integer, note: string })),
      ),
    ).toEqual([]);
    expect(parseSubject(buildEncodedSchema({ ...oldContent, description: 'Body' })).getDigest()).toBe(
      parseSubject(buildEncodedSchema(oldContent)).getDigest(),
    );
  });

  it('is a warning when it is added or removed', () => {
    expect(listFindings(buildEncodedSchema(undefined), buildEncodedSchema(oldContent))).toEqual([
      'warning format-changed User backward',
    ]);
    expect(listFindings(buildEncodedSchema(oldContent), buildEncodedSchema(undefined))).toEqual([
      'warning format-changed User forward',
    ]);
  });

  it('is not compared by a registry', () => {
    const found = compareContents(
      buildEncodedSchema(oldContent),
      buildEncodedSchema(buildObjectSchema({ amount: string, note: string })),
      {
        registry: CONFLUENT_CHECKS,
      },
    );
    expect(summariseDifferences(found)).toEqual(['field-type-changed User.contentSchema.amount backward+forward']);
    expect(found[0].breaks.map(({ isRejected }) => isRejected)).toEqual([false, false]);
  });

  it('does not change the fingerprint key of the alternative that has it', () => {
    const getKey = (branch) =>
      compareContents({ anyOf: [integer] }, { anyOf: [integer, buildObjectSchema({ x: branch })] })[0].key;
    expect(getKey(buildEncodedSchema(oldContent))).toBe(getKey(buildEncodedSchema(undefined)));
  });
});
