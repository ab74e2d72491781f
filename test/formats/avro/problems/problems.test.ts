import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { avro } from '../../../../src/formats/avro/index.js';
import { generateAvroHistory } from '../../../support/avro-evolutions.js';
import { getLocationRange, getLocationText } from '../../../support/memory.js';
import { CHECKS } from '../../../support/registry-checks.js';
import {
  createField,
  createFixed,
  createLogicalType,
  createRecord,
  createUser,
  linkFirst,
  linkStandalone,
  listDirections,
  parseSchema,
} from '../support.js';
import { INVALID, VALID } from './cases.js';

const wrapInField = (type, rest?) => createUser(createField('x', type, rest));
const listProblems = (content, registry?) => linkStandalone(content).listProblems(CHECKS[registry]);

describe('problems', () => {
  it.each(Object.entries(VALID))('do not include %s', (_, content) => {
    expect(listProblems(content)).toEqual([]);
  });

  it.each(Object.entries(INVALID))('include %s', (_, [content, path, key, fatal]) => {
    expect(listProblems(content)).toMatchObject([{ rule: { id: 'schema-invalid' }, path, key, fatal }]);
  });

  it.each([
    ['', 'The file is empty.', 1],
    ['{\n"type": "string",\n}', 'Invalid JSON: trailing comma before }.', 2],
    ['{\n<<<<<<< HEAD\n"type": "int"\n=======\n>>>>>>> b\n}', 'The file contains merge conflict markers.', 2],
    ['{"type": "int",\n"type": "long"}', 'Duplicate key "type"', 2],
    ['['.repeat(20_000), 'The file nests deeper than the limit', 1],
  ])('report the parse error in file %#', (text, message, line) => {
    const [problem, ...others] = listProblems(text);
    expect([problem.message, getLocationRange(problem.location).line, others]).toEqual([
      expect.stringContaining(message),
      line,
      [],
    ]);
  });

  it.each([
    ['strng', 'string'],
    ['integer', 'int'],
    ['String', 'string'],
    ['Adress', 'Address'],
    ['acme.Adress', 'acme.Address'],
    ['Money', 'common.Money'],
    ['comon.Money', 'common.Money'],
    ['Monye', 'common.Money'],
  ])('treat %s as a typo for %s', async (written, meant) => {
    const others = { 'a.avsc': createRecord('acme.Address', []), 'b.avsc': createRecord('common.Money', []) };
    const [problem] = (await linkFirst({ 'User.avsc': wrapInField(['null', written]), ...others })).listProblems();
    expect(problem.message).toBe(`Unknown type "${written}". Did you mean "${meant}"?`);
    expect(getLocationText(problem.location)).toBe(`"${written}"`);
  });

  it("explain Avro's own words in the syntax of the file", async () => {
    expect(listProblems(wrapInField('array', { items: 'int' }))[0].remedy).toContain(
      '`"type": { "type": "array", … }`',
    );
    expect(listProblems(wrapInField('date'))[0].remedy).toContain('`"logicalType": "date"`');
    const [problem] = (await linkFirst({ 'a.avdl': 'record A { timestamp_micros at; }' })).listProblems();
    expect(problem.remedy).toContain('`@logicalType("timestamp-micros")`');
  });

  it.each([
    ['union-default-not-first', wrapInField(['string', 'null'], { default: null })],
    ['logical-type-ignored', wrapInField(createLogicalType('int', 'timestamp-millis'))],
    ['logical-type-ignored', wrapInField(createLogicalType('long', 'timestamp_millis'))],
    ['logical-type-ignored', wrapInField('long', { logicalType: 'timestamp-millis' })],
    ['logical-type-ignored', wrapInField(createLogicalType('bytes', 'decimal', { precision: 2, scale: 3 }))],
    ['logical-type-ignored', wrapInField(createFixed('F', 2, { logicalType: 'decimal', precision: 5 }))],
  ])('warn with %s of case %#', (id, content) => {
    expect(listProblems(content)).toMatchObject([{ rule: { id, severity: 'warning' }, fatal: false }]);
  });

  it("are fatal where a registry's parser always rejects them", () => {
    const getFatalFlags = (content) =>
      [undefined, 'confluent', 'apicurio', 'pulsar'].map((registry) => listProblems(content, registry)[0]?.fatal);
    expect(getFatalFlags(wrapInField('int', { default: '' }))).toEqual([false, false, true, false]);
    expect(getFatalFlags(createRecord('Outer$Inner', []))).toEqual([false, true, true, undefined]);
  });
});

describe('fuzzing', () => {
  const WORDS = [
    'null',
    'string',
    'record',
    'enum',
    'fixed',
    'array',
    'map',
    'T0',
    'decimal',
    '__proto__',
    '',
    '.',
    'a.',
  ];
  const KEYS = [
    'type',
    'name',
    'namespace',
    'fields',
    'symbols',
    'size',
    'items',
    'values',
    'default',
    'aliases',
    'order',
  ];
  const ANNOTATIONS = [
    'logicalType',
    'precision',
    'scale',
    'connect.name',
    'connect.parameters',
    'toString',
    '__proto__',
  ];
  const key = fc.constantFrom(...KEYS, ...ANNOTATIONS);
  const scalar = fc.oneof(fc.constantFrom(...WORDS, null, true, -1, 0.5, 1e300), fc.nat(20));
  const value = fc.oneof(scalar, fc.array(scalar, { maxLength: 3 }), fc.dictionary(key, scalar, { maxKeys: 3 }));
  const original = fc.nat(500).map((seed) => generateAvroHistory(seed, 1)[0].text);

  function expectResultOrProblem(before, text) {
    const linked = linkStandalone(text);
    const problems = linked.listProblems();
    for (const { location } of problems) expect(location.getSpan().start).toBeLessThanOrEqual(text.length);
    if (linked.broken) return void expect(problems.some(({ fatal }) => fatal)).toBe(true);
    const [oldAvroSchema, newAvroSchema] = [parseSchema(before), linked.rootSchema ?? linked.subjects[0]];
    linked.listTypes();
    avro.toDocument(oldAvroSchema, { inline: true });
    expect(avro.compare(newAvroSchema, parseSchema(text), {})).toEqual([]);
    const differences = [
      ...avro.compare(oldAvroSchema, newAvroSchema, {}),
      ...avro.compare(newAvroSchema, oldAvroSchema, {}),
    ];
    if (oldAvroSchema.getDigest() === newAvroSchema.getDigest()) expect(differences).toEqual([]);
    for (const difference of differences) {
      difference.proposeFixes?.();
      for (const direction of listDirections(difference)) difference.createExample?.(direction);
    }
  }

  it('of the text gives a result or a positioned problem', () => {
    const insert = fc.constantFrom('', '"', '{', '}', '[', ']', ',', ':', '/*', '//', '\\', '\0', '1e999', 'x');
    const property = fc.property(original, fc.nat(), fc.nat(30), insert, (text, at, length, inserted) => {
      const start = at % text.length;
      expectResultOrProblem(text, text.slice(0, start) + inserted + text.slice(start + length));
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });

  it('of the structure gives a result or a positioned problem', () => {
    const edits = fc.array(fc.tuple(fc.nat(), key, value), { minLength: 1, maxLength: 3 });
    const property = fc.property(original, edits, (text, changes) => {
      const objects = [];
      const root = JSON.parse(text, (_, item) => {
        if (item?.type) objects.push(item);
        return item;
      });
      for (const [index, name, replacement] of changes) {
        Object.defineProperty(objects[index % objects.length], name, {
          value: replacement,
          enumerable: true,
          configurable: true,
        });
      }
      expectResultOrProblem(text, JSON.stringify(root));
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });
});
