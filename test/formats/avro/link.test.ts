import { describe, expect, it } from 'vitest';
import { avro } from '../../../src/formats/avro/index.js';
import { createSourceFile } from '../../../src/model/source.js';
import { buildCatalog, getLocationText, toFileText } from '../../support/memory.js';
import {
  createArray,
  createChain,
  createEnum,
  createField,
  createFixed,
  createLogicalType,
  createOptionalField,
  createRecord,
  createUser,
  linkFirst,
  linkStandalone,
  parseSchema,
  summariseDifferences,
} from './support.js';

const id = createField('id', 'long');
const parseAvro = (content) => avro.parse(createSourceFile('User.avsc', toFileText(content)));
const listUsedFiles = (linked) => linked.listTypes()[0].fields.flatMap(({ uses }) => uses.map(({ file }) => file));

describe('parsing', () => {
  it('lists what a file defines and needs', () => {
    const file = parseAvro(
      createUser(
        createField('a', 'Later'),
        createField('b', createRecord('Later', [])),
        createField('c', 'Other'),
        createField('d', 'x.Y'),
      ),
    );
    expect(file.defines).toEqual(['acme.User', 'acme.Later']);
    expect(file.needs).toEqual(['acme.Other', 'Other', 'x.Y']);
  });

  it('extracts the names from an invalid file', () => {
    const text = toFileText(
      createUser(createField('a', createEnum('A', ['X'])), createField('b', createFixed('other.B', 1))),
    );
    expect(parseAvro(text.replace('"fields":', '"fields"')).defines).toEqual(['acme.User', 'acme.A', 'other.B']);
  });
});

describe('subjects', () => {
  it.each([
    [createUser(createField('a', createRecord('A', []))), ['acme.User'], undefined],
    [[createRecord('a.A', []), createEnum('a.B', ['X'])], ['a.A', 'a.B'], 'User'],
    [['null', createRecord('a.A', [])], ['User'], undefined],
    [createArray(createRecord('a.A', [])), ['User'], undefined],
    ['"string"', ['User'], undefined],
  ])('of %j are %j', (content, names, rootName) => {
    const linked = linkStandalone(content);
    expect([linked.subjects.map(({ name }) => name), linked.rootSchema?.name]).toEqual([names, rootName]);
  });

  it('have full aliases, a location, and nested types that can be found', () => {
    const linked = linkStandalone({
      ...createUser(createField('a', createRecord('A', []))),
      aliases: ['Person', 'old.User', '.Bare'],
    });
    expect(linked.subjects[0].aliases).toEqual(['acme.Person', 'old.User', 'Bare']);
    expect(getLocationText(linked.find('acme.A').location)).toBe('"A"');
    expect(linked.find('acme.B')).toBeUndefined();
  });
});

describe('references', () => {
  const address = createRecord('acme.Address', [id]);

  it('resolve to other files, and a change there is located there', async () => {
    const createVersion = async (other) =>
      (await linkFirst({ 'User.avsc': createUser(createField('a', 'Address')), 'Address.avsc': other })).subjects[0];
    const differences = avro.compare(
      await createVersion(address),
      await createVersion(createRecord('acme.Address', [])),
      {},
    );
    expect(summariseDifferences(differences)).toEqual(['field-removed-without-default acme.Address.id forward']);
    expect(differences[0].location.source.path).toBe('Address.avsc');
  });

  it.each([
    ['moved.Address', 'namespace-changed'],
    ['acme.Place', 'type-renamed'],
  ])('to a type that becomes %s in another file give the finding that the type itself has', async (name, rule) => {
    const oldFile = await linkFirst({
      'v1/User.avsc': createUser(createField('a', 'Address')),
      'v1/Address.avsc': address,
    });
    const newFile = await linkFirst({
      'v2/User.avsc': createUser(createField('a', name)),
      'v2/Address.avsc': { ...address, name },
    });
    const differences = avro.compare(oldFile.subjects[0], newFile.subjects[0], {});
    expect(differences.map(({ rule, path, location }) => [rule.id, path, location.source.path])).toEqual([
      [rule, name, 'v2/Address.avsc'],
    ]);
  });

  it("prefer the file's own definition, then fall back on a type with no namespace", async () => {
    const localSchema = createUser(createField('a', 'Address'), createField('b', address), createField('c', 'Bare'));
    const linked = await linkFirst({
      'User.avsc': localSchema,
      'Address.avsc': address,
      'Bare.avsc': createRecord('Bare', []),
    });
    expect(listUsedFiles(linked)).toEqual(['User.avsc', 'User.avsc', 'Bare.avsc']);
  });

  it("propagate another file's unresolved names and invalid state, without its problems", async () => {
    const linkWithAddress = (other) =>
      linkFirst({ 'User.avsc': createUser(createField('a', 'Address')), 'Address.avsc': other });
    const lacking = await linkWithAddress(createRecord('acme.Address', [createField('zip', 'Zip')]));
    expect([lacking.broken, lacking.unresolved, lacking.listProblems()]).toEqual([false, ['acme.Zip'], []]);
    const broken = await linkWithAddress(`${toFileText(address)},`);
    expect([broken.broken, broken.subjects, broken.listProblems()]).toEqual([true, [], []]);
  });

  it('span thousands of files, and cycles', async () => {
    const types = createChain(3000, (next) => [createOptionalField('next', next)], [
      createOptionalField('first', 'L0'),
    ]);
    const unit = (await buildCatalog(Object.fromEntries(types.map((type) => [`${type.name}.avsc`, type])))).getEntry(
      'L0.avsc',
    );
    expect(unit.dependencies.size).toBe(3001);
    expect(unit.linked.subjects[0].getDigest()).toBe(linkStandalone(types).subjects[0].getDigest());
  });
});

describe('imports', () => {
  const importer = 'namespace acme;\nimport schema "common/Address.avsc";\nrecord User { Address a; }';
  const address = createRecord('acme.Address', [id]);

  it.each([
    ['src/users/common/Address.avsc', []],
    ['lib/common/Address.avsc', ['lib']],
    ['src/common/Address.avsc', []],
  ])('find %s, which wins over a nearer definition', async (path, importRoots) => {
    const files = { 'src/users/User.AVDL': importer, 'src/users/Near.avsc': address, [path]: address };
    expect(listUsedFiles(await linkFirst(files, { importRoots }))).toEqual([path]);
  });

  it('that are missing are the only problem', async () => {
    const linked = await linkFirst({ 'User.avdl': importer });
    expect(linked.listProblems().map(({ missing }) => missing)).toEqual(['common/Address.avsc']);
    expect(linked.unresolved).toEqual(['common/Address.avsc', 'acme.Address']);
  });
});

describe('digests', () => {
  const status = createEnum('Status', ['A', 'B']);
  const base = createUser(id, createField('status', status));
  const computeDigest = (content) => parseSchema(content).getDigest();

  it('ignore layout, docs, spelling and where a type lives', async () => {
    const respelt = createRecord('acme.User', [
      createField('id', { type: 'long' }, { doc: 'Key' }),
      createField('status', 'acme.Status'),
    ]);
    const linked = await linkFirst({
      'a.avsc': `// Users\n${JSON.stringify(respelt)}`,
      'b.avsc': { ...status, namespace: 'acme' },
    });
    expect(linked.subjects[0].getDigest()).toBe(computeDigest(base));
    const idl = await linkFirst({
      'a.avdl': 'namespace acme; error User { long id; Status status; } enum Status { A, B }',
    });
    expect(idl.find('acme.User').getDigest()).toBe(computeDigest(base));
  });

  it('distinguish two differing same-name types in a field', async () => {
    const computeDigestWithType = async (last) => {
      const files = {
        'User.avsc': createUser(
          createField('a', createFixed('Id', 1)),
          createField('c', 'y.Box'),
          createField('d', last),
        ),
        'Box.avsc': createRecord('y.Box', [createField('id', createFixed('acme.Id', 2))]),
      };
      return (await linkFirst(files)).subjects[0].getDigest();
    };
    expect(await computeDigestWithType(createFixed('Id', 2))).not.toBe(
      await computeDigestWithType(createFixed('Id', 1)),
    );
  });

  it('differ for everything that a comparison sees', () => {
    const variants = [
      base,
      { ...base, namespace: 'other' },
      { ...base, aliases: ['Person'] },
      ...[{ default: 0 }, { default: 1 }, { default: null }, { aliases: ['key'] }, { name: 'key' }, { type: ['long'] }]
        .concat(
          { type: createLogicalType('long', 'timestamp-millis') },
          { type: { type: 'long', 'connect.name': 'io.debezium.time.NanoTime' } },
        )
        .map((edit) => createUser({ ...id, ...edit }, createField('status', status))),
      ...[{ default: 'A' }, { symbols: ['A'] }].map((edit) =>
        createUser(id, createField('status', { ...status, ...edit })),
      ),
      ...[1, 2].map((size) => createUser(id, createField('status', createFixed('Status', size)))),
    ];
    expect(new Set(variants.map(computeDigest)).size).toBe(variants.length);
  });
});

describe('the type graph', () => {
  it('describes types in neutral terms', () => {
    const status = createEnum('Status', ['A'], { default: 'A' });
    const [top, inner] = linkStandalone({
      ...createUser(createOptionalField('states', createArray(status))),
      revision: 2,
    }).listTypes();
    expect(top).toMatchObject({
      name: 'acme.User',
      namespace: 'acme',
      shortName: 'User',
      kind: 'record',
      inline: false,
    });
    expect(top.fields).toMatchObject([
      {
        signature: 'null | array<acme.Status>',
        valueSignature: 'array<acme.Status>',
        collection: true,
        uses: [{ name: 'acme.Status', file: 'User.avsc' }],
      },
    ]);
    expect(inner).toMatchObject({ kind: 'enum', inline: true, toleratesUnknownSymbols: true });
    expect([top.getAttribute('revision').value, top.getAttribute('constructor')]).toEqual([2, undefined]);
  });

  it('gives one shape whatever the docs, defaults and aliases', () => {
    const getShape = (edit) => linkStandalone(createUser({ ...id, ...edit })).listTypes()[0].shape;
    expect(getShape({ doc: 'Key', default: 1, aliases: ['key'] })).toBe(getShape({}));
    expect(getShape({ type: createLogicalType('long', 'timestamp-millis') })).not.toBe(getShape({}));
  });
});
