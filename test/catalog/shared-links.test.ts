import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { buildObjectSchema, DRAFT_7, DRAFT_2020, integer, string } from '../formats/json-schema/support.js';
import { buildCatalog } from '../support/memory.js';

const createFileRef = (name) => ({ $ref: `${name}.schema.json` });
const createJsonFiles = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, entry]) => [`${name}.schema.json`, entry]));
const createProtoText = (imports, body) =>
  `syntax = "proto3";\n${imports.map((name) => `import "${name}.proto";\n`).join('')}${body}\n`;
const createIdlText = (name, imports, body) =>
  `@namespace("acme") protocol ${name} {\n${imports.map((entry) => `import idl "${entry}.avdl";\n`).join('')}${body}\n}\n`;

const REPOSITORIES = {
  'JSON Schemas with errors in a common file': createJsonFiles({
    a: buildObjectSchema({ good: { $ref: 'common.schema.json#/$defs/good' } }),
    b: buildObjectSchema({ bad: { $ref: 'common.schema.json#/$defs/bad' } }),
    c: buildObjectSchema({
      a: createFileRef('a'),
      b: createFileRef('b'),
      lost: { $ref: 'common.schema.json#/$defs/lost' },
    }),
    common: {
      $defs: { good: buildObjectSchema({ id: string }), bad: { type: 'strng' }, lost: createFileRef('absent') },
    },
  }),
  'JSON Schemas in a ring, and in an endless loop': createJsonFiles({
    a: buildObjectSchema({ b: createFileRef('b') }),
    b: buildObjectSchema({ a: createFileRef('a'), id: { ...integer, 'x-unit': 'cent' } }),
    c: buildObjectSchema({ a: createFileRef('a') }),
    d: { allOf: [createFileRef('e')] },
    e: { allOf: [createFileRef('d')] },
  }),
  'a fragment that is read in the draft of its user': createJsonFiles({
    old: { $schema: DRAFT_7, ...buildObjectSchema({ part: createFileRef('part') }) },
    new: { $schema: DRAFT_2020, ...buildObjectSchema({ part: createFileRef('part') }) },
    none: buildObjectSchema({ part: createFileRef('part'), pair: { prefixItems: [string] } }),
    part: buildObjectSchema({ name: { ...createFileRef('name'), maxLength: 3 } }),
    name: string,
  }),
  'a dynamic reference that leads back to its user': createJsonFiles({
    list: { $schema: DRAFT_2020, $dynamicAnchor: 'node', ...buildObjectSchema({ next: { $dynamicRef: '#node' } }) },
    named: {
      $schema: DRAFT_2020,
      $dynamicAnchor: 'node',
      allOf: [createFileRef('list')],
      ...buildObjectSchema({ name: string }),
    },
  }),
  'Protobuf with an import cycle and an unknown type': {
    'a.proto': createProtoText(['b'], 'message A { B b = 1; }'),
    'b.proto': createProtoText(['a'], 'message B { A a = 1; }'),
    'c.proto': createProtoText(['a'], 'message C { A a = 1; }'),
    'd.proto': createProtoText([], 'message D { Absent absent = 1; }'),
    'e.proto': createProtoText(['d'], 'message E { D d = 1; }'),
    'f.proto': createProtoText(['e'], 'message F { E e = 1; }'),
  },
  'IDL that relies on what its importer has imported': {
    'x/Id.avdl': createIdlText('X', [], 'record Id { int id; }'),
    'y/Id.avdl': createIdlText('Y', [], 'record Id { string id; }'),
    'Part.avdl': createIdlText('Parts', [], 'record Part { Id id; }'),
    'Middle.avdl': createIdlText('Middles', ['Part'], 'record Middle { Part part; }\nvoid ping();'),
    'A.avdl': createIdlText('As', ['x/Id', 'Middle'], 'record A { Middle middle; }'),
    'B.avdl': createIdlText('Bs', ['y/Id', 'Middle'], 'record B { Middle middle; }'),
    'C.avdl': createIdlText('Cs', ['y/Id'], 'record C { Id id; }'),
  },
};

const getFirstFieldType = (record) => [...record.getFields().values()][0].type;

const summariseEntry = ({ linked }) => ({
  broken: linked.broken,
  unresolved: linked.unresolved,
  schemas: [...linked.subjects, ...(linked.auxiliarySchemas ?? [])].map((schema) => [schema.name, schema.getDigest()]),
  problems: linked.listProblems().map(({ path, message }) => [path, message]),
});

describe('the files of one revision share linked types', () => {
  it.each(Object.entries(REPOSITORIES))('and the order of linking changes nothing for %s', async (_, files) => {
    const paths = Object.keys(files);
    const alone = new Map();
    for (const path of paths) alone.set(path, (await buildCatalog(files)).getEntry(path));
    const checkLinkOrder = async (order) => {
      const catalog = await buildCatalog(files);
      for (const path of order) {
        const unit = catalog.getEntry(path);
        expect(summariseEntry(unit), path).toEqual(summariseEntry(alone.get(path)));
        expect([...unit.dependencies.keys()]).toEqual(expect.arrayContaining([...alone.get(path).dependencies.keys()]));
      }
    };
    const orders = fc.shuffledSubarray(paths, { minLength: paths.length });
    await fc.assert(fc.asyncProperty(orders, checkLinkOrder), { seed: 13, numRuns: 40 });
  });

  it("but an imported IDL file is still resolved in each importer's scope", async () => {
    const catalog = await buildCatalog(REPOSITORIES['IDL that relies on what its importer has imported']);
    const getIdType = (path) =>
      getFirstFieldType(
        getFirstFieldType(getFirstFieldType(getFirstFieldType(catalog.getEntry(path).linked.subjects[0].root))),
      );
    expect(['A.avdl', 'B.avdl'].map((path) => getIdType(path).kind)).toEqual(['int', 'string']);
  });

  it.each([
    [
      'JSON Schema',
      createJsonFiles({
        outer: buildObjectSchema({ inner: createFileRef('inner') }),
        inner: buildObjectSchema({ id: string }),
      }),
      ({ node }) => node,
      (node) => node.children.get('properties').get('inner').children.get('$ref').get(''),
    ],
    [
      'Avro IDL',
      {
        'Outer.avdl': createIdlText('Outers', ['Inner'], 'record Outer { Inner inner; }'),
        'Inner.avdl': createIdlText('Inners', [], 'record Inner { int id; }'),
      },
      ({ root }) => root,
      getFirstFieldType,
    ],
  ])('so that a type in %s is built once', async (_, files, typeOf, heldBy) => {
    const catalog = await buildCatalog(files);
    const [outer, inner] = Object.keys(files).map((path) => typeOf(catalog.getEntry(path).linked.subjects[0]));
    expect(heldBy(outer)).toBe(inner);
  });

  it('and a file depends on the copy that a built-in Protobuf file imports', async () => {
    const catalog = await buildCatalog({
      'paint.proto': createProtoText(['google/type/color'], 'message Paint { google.type.Color color = 1; }'),
      'google/protobuf/wrappers.proto': createProtoText(
        [],
        'package google.protobuf; message FloatValue { float value = 1; }',
      ),
    });
    expect(catalog.getEntry('paint.proto').dependencies.get('google/protobuf/wrappers.proto')).toBeDefined();
  });
});
