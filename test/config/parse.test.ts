import { describe, expect, it } from 'vitest';
import { DEFAULT_CONFIG } from '../../src/config/config.js';
import { matchesName, matchesPath } from '../../src/config/globs.js';
import { parseConfig } from '../../src/config/parse.js';
import { createSourceFile } from '../../src/model/source.js';
import { getLocationText } from '../support/memory.js';

const parseConfigText = (text, directory = '') =>
  parseConfig(createSourceFile('schema-gate.yml', text), { directory, ruleIds: ['shared-enum'] });

describe('the config', () => {
  it.each(['', '# Nothing yet\n', '---\n', 'waivers:\nrules:\n  # shared-enum: error\n'])(
    'gives the defaults for %j',
    (text) => {
      expect(parseConfigText(text).config).toEqual(DEFAULT_CONFIG);
    },
  );

  it('takes one value for a list, any letter case, anchors and empty entries', () => {
    const { config } = parseConfigText(`
include: schemas
mode: Backward-Transitive
rules: { shared-enum: OFF }
products:
  users:
    topics:
      a: &topic { value: acme.User, config: { retention.ms: 9223372036854775807 } }
      b: { <<: *topic, value: [acme.Login], deprecated: { until: 2027-06-30 } }
      c:
`);
    expect(config).toMatchObject({
      include: ['schemas'],
      exclude: [],
      mode: 'BACKWARD_TRANSITIVE',
      rules: { 'shared-enum': 'off' },
    });
    expect(config.products.users.topics).toMatchObject({
      a: { value: ['acme.User'] },
      b: {
        value: ['acme.Login'],
        config: { 'retention.ms': '9223372036854775807' },
        deprecated: { until: '2027-06-30' },
      },
      c: { key: [], internal: false },
    });
  });

  it('resolves paths relative to its directory', () => {
    expect(parseConfigText('include: [./a/, "!a/old"]\nimportRoots: [../proto/]', 'app').config).toMatchObject({
      include: ['app/a', '!app/a/old'],
      importRoots: ['proto'],
    });
  });

  it('finds a key, or its nearest parent', () => {
    const { getLocation } = parseConfigText('products:\n  users:\n    owners: [a, b]\n');
    expect(getLocationText(getLocation(['products', 'users', 'owners', 1]))).toBe('b');
    expect(getLocationText(getLocation(['products', 'users', 'topics', 'x']))).toBe('users');
  });

  it.each([
    ['mood: FULL', '1:1: Unknown key "mood" in the config. Did you mean "mode"?'],
    [
      'products:\n  a:\n    topics:\n      t: { partitons: 1 }',
      '4:12: Unknown key "partitons" in "products.a.topics.t". Did you mean "partitions"?',
    ],
    ['overrides:\n  - { paths: a, zzz: 1 }', '2:17: Unknown key "zzz" in "overrides.0". Known keys: paths, mode'],
    ['registry-url: http://127.0.0.1', '1:1: Unknown key "registry-url"'],
    ['\nmode: FUL', '2:1: Unknown value "FUL" for "mode". Did you mean "FULL"?'],
    ['rules: { shared-enun: error }', '1:10: Unknown rule "shared-enun". Did you mean "shared-enum"?'],
    ['waivers:\n  - { rule: shared-enum, path: a.B }', '2:5: Missing key "waivers.0.reason".'],
    [
      'waivers:\n  - { rule: shared-enum, reason: x }',
      '2:5: Bad value for "waivers.0": a waiver needs `rule` and `path`',
    ],
    ['waivers:\n  - { fingerprint: f1, reason: x, until: 31.01.2027 }', 'expected a date such as 2027-06-30'],
    ['history: { since: 2.0 }', 'put the value in quotes'],
    ['versioned: ["a/*.avsc"]', 'each pattern needs {version}'],
    ['include: { a: 1 }', 'expected text or a list of texts'],
    ['include:\n  - *.avsc', '2:5: Invalid YAML'],
    ['- a', 'expected object'],
    ['mode: FULL\n---\nmode: NONE', 'several YAML documents'],
  ])('rejects %j', (text, message) => {
    expect(() => parseConfigText(text)).toThrow(message);
  });

  it('reports all errors at once', () => {
    expect(() => parseConfigText('mood: FULL\ninclude: 1')).toThrow(/^(schema-gate\.yml:[12]:1: .*\n?){2}$/);
  });
});

describe('globs', () => {
  it.each([
    [['schemas'], 'schemas/a/B.avsc', true],
    [['schemas'], 'schemas2/B.avsc', false],
    [['**/*.avsc'], '.hidden/B.AVSC', true],
    [['a/**', '!a/old/**'], 'a/old/B.avsc', false],
    [['sch\u00e9mas/**'], 'sche\u0301mas/B.avsc', true],
    [[], 'B.avsc', false],
  ])('%j on the path %s', (globs, path, expected) => {
    expect(matchesPath(globs, path)).toBe(expected);
  });

  it.each([
    [['acme.common.*'], 'acme.common.money.Money', true],
    [['acme.common.*'], 'acme.commons.Money', false],
    [['acme.User'], 'acme.UserId', false],
  ])('%j on the name %s', (globs, name, expected) => {
    expect(matchesName(globs, name)).toBe(expected);
  });
});
