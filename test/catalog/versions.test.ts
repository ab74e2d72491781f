import { describe, expect, it } from 'vitest';
import {
  classifySchemaVerIncrement,
  compareVersions,
  differInMajorVersion,
  findVersionNumber,
  splitAtVersion,
} from '../../src/catalog/version-numbers.js';
import { areInOrder, parseSeriesMember } from '../../src/catalog/version-series.js';

const parseVersion = (text) => findVersionNumber(text, '');

describe('version numbers', () => {
  it.each([
    ['orders/v2/Order.avsc', 'counter', [2]],
    ['OrderV12.avsc', 'counter', [12]],
    ['api/v1/orders/v3.avsc', 'counter', [3]],
    ['v1/order/1.2.3.json', 'semver', [1, 2, 3]],
    ['order-v1.2.json', 'semver', [1, 2]],
    ['order/1.2/schema.json', 'semver', [1, 2]],
    ['tap/jsonschema/1-0-2', 'schemaver', [1, 0, 2]],
  ])('are read from %s', (path, scheme, components) => {
    expect(parseVersion(path)).toMatchObject({ scheme, components });
  });

  it.each(['dev1/Order.avsc', 'v1x/Order.avsc', '2024-11-12/Order.avsc', '24-01-02.json'])(
    'are not found in %s',
    (path) => expect(parseVersion(path)).toBeUndefined(),
  );

  it("rank a path's release number above the name's, and that above a counter", () => {
    expect(findVersionNumber('1.0.0/tap.json', 'tap.2.0.0').text).toBe('1.0.0');
    expect(findVersionNumber('v1/tap.json', 'tap.2.0.0').text).toBe('2.0.0');
  });

  it.each([
    ['v9', 'v10', -1],
    ['1.9.9', '2.0.0', -1],
    ['1.0.2', '1.0.1', 1],
    ['v1.2', '1.2.0', 0],
  ])('compare %s with %s as %d', (first, second, sign) => {
    expect(Math.sign(compareVersions(parseVersion(first), parseVersion(second)))).toBe(sign);
  });

  it('split a path only at whole mentions', () => {
    expect(splitAtVersion('dev1/v10/v1/a', parseVersion('v1'))).toEqual(['dev1/v10/', '/a']);
  });

  it.each([
    ['acme.v1.User', 'acme.v2.User', true],
    ['acme.v1beta1.User', 'acme.v1.User', true],
    ['tap.1.2.0', 'tap.2.0.0', true],
    ['tap.1.2.0', 'tap.1.3.0', false],
    ['acme.v1.User', 'acme.v2.Order', false],
    ['acme.dev1.User', 'acme.dev2.User', false],
  ])('of %s and %s differ in their major part: %s', (first, second, expected) => {
    expect(differInMajorVersion(first, second)).toBe(expected);
  });

  it.each([
    ['1-0-0', '1-0-1', 'addition'],
    ['1-0-3', '1-1-0', 'revision'],
    ['1-0-0', '2-0-0', undefined],
    ['1-0-1', '1-0-1', undefined],
    ['1-0-1', '1-0-0', undefined],
    ['1.0.0', '1.0.1', undefined],
  ])('from %s to %s declare the SchemaVer step %s', (oldVersion, newVersion, step) => {
    expect(classifySchemaVerIncrement(parseVersion(oldVersion), parseVersion(newVersion))).toBe(step);
  });
});

describe('a series of version files', () => {
  it.each([
    ['a/v1/User.avsc', 'acme.User', 'a/v2/User.avsc', 'acme.User', true],
    ['a/v1/User.avsc', 'acme.User', 'b/v2/User.avsc', 'acme.User', false],
    ['a/v1/User.avsc', 'acme.v1.User', 'a/v2/User.avsc', 'acme.v2.User', false],
    ['a/v1/User.avsc', 'acme.User', 'a/v2/Other.avsc', 'acme.User', true],
    ['a/v1/User.avsc', 'User', 'a/v2/Other.avsc', 'User', false],
    ['tap/1.0.0.json', 'tap.1.0.0', 'tap/1.1.0.json', 'tap.1.1.0', true],
    ['tap/1.0.0.json', 'acme.Tap', 'tap/2.0.0.json', 'acme.Tap', false],
    ['tap/1.0.0.json', 'acme.Tap', 'tap/1-0-1.json', 'acme.Tap', false],
    ['v1/users-value.avsc', 'acme.User', 'v2/users-value.avsc', 'acme.Person', true],
    ['v1/users-value.avsc', 'acme.User', 'v2/people-value.avsc', 'acme.User', false],
  ])('that contains %s (%s) also contains %s (%s): %s', (path, name, otherPath, otherName, expected) => {
    expect(parseSeriesMember(path, name).series === parseSeriesMember(otherPath, otherName).series).toBe(expected);
  });

  it.each(['users/User.avsc', 'users-v2-value.avsc'])('does not contain %s', (path) => {
    expect(parseSeriesMember(path, 'acme.User')).toBeUndefined();
  });

  it.each([
    ['v1 v2 v10', true],
    ['v1 v3 v2', false],
    ['v2 v1 v3', false],
    ['v1 v1 v2', false],
    ['v1 v2 other/v3', false],
    ['v1 v2', false],
  ])('is in order as %s: %s', (directories, expected) => {
    const members = directories.split(' ').map((directory) => parseSeriesMember(`${directory}/User.avsc`, 'acme.User'));
    expect(areInOrder(...members)).toBe(expected);
  });
});
