import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { readDataFileCached } from '../../src/documents/data-files.js';
import { FragmentError, LazyDocumentReader } from '../../src/documents/lazy-document.js';
import { createSourceFile } from '../../src/model/source.js';
import { parseSyntaxTree, toJsonValue } from '../../src/text/json-syntax.js';
import { readDataFile } from '../../src/text/yaml.js';
import { parseYamlSyntax } from '../../src/text/yaml-syntax.js';
import { parseYamlValues } from '../../src/text/yaml-values.js';

const parseExactly = (text) => parseYamlSyntax(createSourceFile('a.yaml', text)).roots.map(toJsonValue);

describe('the fast YAML parser', () => {
  it.each([
    'a: [1, -0, 0o17, 0x1F, 1e3, .5, -.inf, .NaN, 017, 1_000, 9007199254740993, 2020-01-01]',
    'a: [~, null, Null, "null", true, TRUE, tRue, yes, no, on]\nb:',
    '200: a\n0x10: b\n1.0: c\ntrue: d',
    'a: &a { x: 1, y: 2 }\nb: &b { y: 3, z: 4 }\nc: { <<: [*a, *b], x: 5 }',
    'a: |+\n  x\n\nb: >-\n  y\n  z\n---\nc: "\\u00e9"',
  ])('gives the values of the syntax tree parser for %j', (text) => {
    expect(parseYamlValues(text).documents).toEqual(parseExactly(text));
  });

  it.each(['a: 1\na: 2', 'a: !!str 1', '%YAML 1.1\n---\na: yes', '__proto__: 1', 'a: *missing', 'a: [', 'a: &a [*a]'])(
    'leaves %j to the syntax tree parser',
    (text) => expect(parseYamlValues(text)).toBeUndefined(),
  );
});

describe('a large file', () => {
  const schemas = Object.fromEntries(
    Array.from({ length: 400 }, (_, index) => [
      `T${index}`,
      { enum: ['é', index], description: 'a: "b"\n'.repeat(12) },
    ]),
  );

  it.each([
    ['a.json', JSON.stringify({ components: { schemas } }, null, 2), (source) => parseSyntaxTree(source).root],
    ['a.yaml', stringify({ components: { schemas } }), (source) => parseYamlSyntax(source).roots[0]],
  ])('%s has the positions of a complete parse', (path, text, parse) => {
    const source = createSourceFile(path, text);
    const [document] = readDataFile(source).documents;
    const { keySpan, value } = parse(source).members[0].value.members[0].value.members[399];
    const { start, end } = value.members[0].value.items[1];
    expect(document.value).toEqual({ components: { schemas } });
    const parsed = (document.value as { components: { schemas } }).components.schemas;
    expect(document.getKeyLocation(parsed, 'T399').getSpan()).toEqual({ start: keySpan.start, end: keySpan.end });
    expect(document.getLocation(parsed.T399.enum, 1).getSpan()).toEqual({ start, end });
    expect(document.findDuplicateKeys()).toEqual([]);
  });

  it.each(['  T7: 1\n', '  U:\n    a: 1\n    a: 2\n'])('has its duplicate key reported in %j', (suffix) => {
    const [document] = readDataFile(createSourceFile('a.yaml', stringify({ schemas }) + suffix)).documents;
    expect(document.findDuplicateKeys()).toHaveLength(1);
  });
});

describe('successive versions of a lazy document', () => {
  const createReader = (path) => {
    const reader = new LazyDocumentReader(path, 0);
    return (text): Record<string, unknown> =>
      readDataFileCached(reader.read(Buffer.from(text)).source).documents[0].value as never;
  };
  const copyValue = (value) => JSON.parse(JSON.stringify(value));

  it('have the values of a complete parse, if a fragment of one is the start of a fragment of the next', () => {
    const read = createReader('a.yaml');
    for (const text of [
      'a:\n  b: x\n  é: 1\nz: 1\n',
      'a:\n  b: x\n    y\n  é: 1\nz: 1\n',
      '# c\n---\na:\n  b:\n  é: 1\nz: 1',
      'a:\n  b:\n  - 1\n# c\n  - 2\n  é: 1\nz: 12',
      'a:\n  b: |\n    c: 1\n\n    d\n  "é": 2\r\nz: 1\r\n',
      'a:\n- b: 1\nz:\n  200: { c: 1 }\n',
    ])
      expect([copyValue(read(text))]).toEqual(parseExactly(text));
    const readJson = createReader('a.json');
    for (const text of ['{"a":{"b":1}}', '{"a":{"b":12,"c":["}"]}}', '{ "a" : {}, "\\u00e9" : "é\\"" }'])
      expect(copyValue(readJson(text))).toEqual(JSON.parse(text));
  });

  it('share their equal fragments', () => {
    const read = createReader('a.yaml');
    expect(read('a: [1]\nb: 1\n').a).toBe(read('c: 2\na: [1]\n').a);
  });

  it('reject a fragment that has an alias of another', () => {
    expect(() => createReader('a.yaml')('a: &x 1\nb: *x\n').b).toThrow(FragmentError);
  });
});

describe('what was read from a lazy document', () => {
  const FIRST = { paths: { a: 1, b: 2 }, schemas: { A: { type: 'string' }, B: 1 } };
  const readValue = ({ source }) => readDataFileCached(source).documents[0].value;

  it.each([
    ['an edit of another member', ({ schemas }) => schemas.A.type, { schemas: { ...FIRST.schemas, B: 2 } }, true],
    ['an edit of that member', ({ schemas }) => schemas.A.type, { schemas: { A: { type: 'null' }, B: 1 } }, false],
    ['its removal', ({ schemas }) => schemas.B, { schemas: { A: FIRST.schemas.A } }, false],
    ['the addition of an absent member', ({ schemas }) => schemas.C, { schemas: { ...FIRST.schemas, C: 1 } }, false],
    ['the addition of a tested key', ({ paths }) => 'c' in paths, { paths: { a: 1, b: 2, c: 3 } }, false],
    ['an addition to listed keys', ({ paths }) => Object.keys(paths), { paths: { a: 1, b: 2, c: 3 } }, false],
    ['a new order of listed keys', ({ paths }) => Object.keys(paths), { paths: { b: 2, a: 1 } }, false],
    ['an edit of a listed member', ({ paths }) => Object.keys(paths), { paths: { a: 1, b: 3 } }, true],
    ['an object that becomes a scalar', ({ paths }) => paths.a, { paths: 1 }, false],
  ])('after %s', (_, read, edit, isAlike) => {
    const reader = new LazyDocumentReader('a.json', 0);
    const first = reader.read(Buffer.from(JSON.stringify(FIRST)));
    read(readValue(first));
    expect(first.isReadAlike(reader.read(Buffer.from(JSON.stringify({ ...FIRST, ...edit }))))).toBe(isAlike);
  });
});

describe('the versions of a large JSON file', () => {
  const schemas = Object.fromEntries(Array.from({ length: 400 }, (_, index) => [`T${index}`, { a: 'b'.repeat(99) }]));
  const text = JSON.stringify({ schemas });
  const read = (version) => readDataFile(createSourceFile('a.json', version));

  it('share their equal fragments, and have their own values and positions', () => {
    const [first] = read(text).documents;
    const edited = text.replace('"T0":{', '"T0":{"c":1,');
    const [second] = read(edited).documents;
    const [firstSchemas, secondSchemas] = [first, second].map(({ value }) => (value as { schemas }).schemas);
    expect(second.value).toEqual(JSON.parse(edited));
    expect(secondSchemas.T1).toBe(firstSchemas.T1);
    expect(second.getLocation(secondSchemas.T1).getSpan().start).toBe(edited.indexOf('"T1"') + 5);
    expect(first.getLocation(firstSchemas.T1).getSpan().start).toBe(text.indexOf('"T1"') + 5);
  });

  it.each([
    `${text} x`,
    `${text}}`,
    `${text}\u00a0`,
    text.replace('"T7":{', '"T7":{,'),
    text.replace('},"T8"', '}"T8"'),
  ])('report a syntax error (%#)', (invalid) => {
    read(text);
    expect(read(invalid).error).toBeDefined();
  });

  it.each([text.replace('"T7":{', '"T7":{"a":1,'), text.replace('"T7"', '"T6"')])(
    'report a duplicate key (%#)',
    (edited) => expect(read(edited).documents[0].findDuplicateKeys()).toHaveLength(1),
  );

  it('keep a large integer exact', () => {
    const { value } = read(text.replace('"T7":{', '"T7":{"max":9223372036854775807,')).documents[0];
    expect((value as { schemas }).schemas.T7.max).toBe(9223372036854775807n);
  });
});
