import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createSourceFile } from '../../src/model/source.js';
import { decodeSource, encodeText } from '../../src/text/encoding.js';
import { readJson, stringifyJson } from '../../src/text/json.js';
import { readYaml } from '../../src/text/yaml.js';
import { ENCODINGS } from '../support/encodings.js';
import { getLocationRange, getLocationText } from '../support/memory.js';

const readJsonText = (text) => readJson(createSourceFile('a.json', text));
const readYamlText = (text) => readYaml(createSourceFile('a.yaml', text));

describe('encodings', () => {
  it.each(Object.entries(ENCODINGS))('reads %s, and writes it back as it was', (_, encode) => {
    const bytes = encode('{ "café": "£" }');
    const { text, encoding } = decodeSource('a', bytes);
    expect(text).toBe('{ "café": "£" }');
    expect(Buffer.from(encodeText(text, encoding))).toEqual(bytes);
  });

  it('rejects writing characters outside Windows-1252', () => {
    expect(encodeText('名', 'windows-1252')).toBeUndefined();
  });
});

describe('JSON', () => {
  it('keeps big integers exact', () => {
    expect(stringifyJson(readJsonText('{"a": [9223372036854775807, 1.5]}').document.value)).toBe(
      '{"a":[9223372036854775807,1.5]}',
    );
  });

  it.each(['', '// A comment\r\n'])('finds values and keys after %j', (lead) => {
    const { document } = readJsonText(`${lead}{"a": [1, {"__proto__": true}]}`);
    const inner = document.value.a[1];
    expect(
      [
        document.getLocation(document.value, 'a'),
        document.getLocation(inner, '__proto__'),
        document.getKeyLocation(inner, '__proto__'),
      ].map(getLocationText),
    ).toEqual(['[1, {"__proto__": true}]', 'true', '"__proto__"']);
    expect(getLocationRange(document.getLocation(inner))).toMatchObject({ line: lead ? 2 : 1, column: 11 });
  });

  it('takes the last of two equal keys, and points at it', () => {
    const { document } = readJsonText('{"a": {"x": 1},\n "a": {"x": 2}}');
    expect(getLocationText(document.getLocation(document.value.a, 'x'))).toBe('2');
    expect(document.findDuplicateKeys().map(({ location }) => getLocationRange(location).line)).toEqual([2]);
  });

  it.each([
    ['{"a": 1,\n}', 'trailing comma', 1],
    ['[1,\n 2 3]', 'a comma is missing', 2],
    ['[{"a": 1\n]', 'a closing } is missing', 2],
    ["{'a': 1}", 'unexpected text', 1],
    ['{"a": "b\n}', 'the closing quote is missing', 1],
    ['{"a": [1\n', 'a closing ] is missing before the end of the file', 2],
    ['{}\n{}', 'goes on after its value', 2],
    ['{\n<<<<<<< ours\n}', 'conflict markers', 2],
    ['['.repeat(501) + ']'.repeat(501), 'limit of 500', 1],
  ])('reports the parse error in %#', (text, cause, line) => {
    const { error } = readJsonText(text);
    expect(error.message).toContain(cause);
    expect(getLocationRange(error.location).line).toBe(line);
  });

  it('reads with a comment what the native parser reads without', () => {
    fc.assert(
      fc.property(fc.json(), (text) => {
        expect(readJsonText(`/**/${text}`).document.value).toEqual(readJsonText(text).document.value);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('YAML', () => {
  it('reads nesting up to the limit, and no further', () => {
    const createNestedText = (depth) => '['.repeat(depth) + ']'.repeat(depth);
    expect(readYamlText(createNestedText(499)).error).toBeUndefined();
    expect(readYamlText(createNestedText(502)).error.message).toContain('limit of 500');
  });

  it('rejects aliases that expand exponentially or loop', () => {
    const levels = Array.from({ length: 40 }, (_, level) => `l${level + 1}: &l${level + 1} [*l${level}, *l${level}]`);
    expect(readYamlText(['l0: &l0 x', ...levels].join('\n')).error.message).toContain('expands to over');
    expect(readYamlText('a: &a [*a]').error.message).toContain('limit of 500');
  });
});

describe.each([
  ['JSON', readJsonText],
  ['YAML', readYamlText],
])('fuzzing %s', (_, read) => {
  it('gives a result or a parse error with a location', () => {
    const token = fc.constantFrom(
      '{',
      '}',
      '[',
      ']',
      ',',
      ':',
      ' ',
      '\n',
      '\t',
      '"',
      '"a"',
      'a',
      '1',
      '-',
      '&a',
      '*a',
      '<<',
      '?',
      '|',
      '#',
      '/*',
      '//',
      '\\',
      '---',
      '!!set',
      'null',
    );
    fc.assert(
      fc.property(fc.array(token, { maxLength: 30 }), (tokens) => {
        const { error, document, documents } = read(tokens.join(''));
        if (error) expect(error.location.getSpan().end).toBeLessThanOrEqual(tokens.join('').length);
        else expect(document ?? documents).toBeDefined();
      }),
      { seed: 2, numRuns: 3000 },
    );
  });
});

it.each(['a: [1, 2\nb: 3\n', 'a: {b: 1\nc: 3\n', 'a: "open\n'])('the remedy for the YAML %j is to close it', (text) => {
  expect(readYaml(createSourceFile('a.yaml', text)).error?.remedy).toMatch(/^Close the bracket or quote/);
});
