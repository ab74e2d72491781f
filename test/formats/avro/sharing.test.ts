import { describe, expect, it } from 'vitest';
import { createDependencyPredicate } from '../../../src/catalog/dependencies.js';
import { avro } from '../../../src/formats/avro/index.js';
import { buildCatalog } from '../../support/memory.js';
import { createField, createOptionalField, createRecord, summariseDifferences } from './support.js';

const createParentRecord = (name, held) => createRecord(name, [createOptionalField('held', held)]);
const getSchema = (catalog, name) => catalog.getEntry(`${name}.avsc`).linked.subjects[0];
const createCatalogFromTypes = (...types) =>
  buildCatalog(Object.fromEntries(types.map((type) => [`${type.name.split('.').at(-1)}.avsc`, type])));

describe('types that several subjects embed', () => {
  const createLeafCatalog = (leaf) =>
    createCatalogFromTypes(
      createParentRecord('A', 'Middle'),
      createParentRecord('B', 'Middle'),
      createParentRecord('Middle', leaf.name),
      leaf,
    );

  it('are linked once for a revision', async () => {
    const catalog = await createLeafCatalog(createRecord('Leaf', []));
    const getEmbeddedType = (name) => getSchema(catalog, name).root.getFields().get('held').type.branches[1];
    expect(getEmbeddedType('A')).toBe(getSchema(catalog, 'Middle').root);
    expect(getEmbeddedType('B')).toBe(getEmbeddedType('A'));
  });

  it.each([
    ['a break', createRecord('Leaf', [createField('id', 'int')]), 'field-added-without-default Leaf.id backward'],
    ['a new namespace', createRecord('acme.Leaf', []), 'namespace-changed acme.Leaf backward+forward'],
  ])('show %s to every one of them', async (_, leaf, expected) => {
    const [base, head] = [await createLeafCatalog(createRecord('Leaf', [])), await createLeafCatalog(leaf)];
    for (const name of ['A', 'B', 'Middle', 'A'])
      expect(summariseDifferences(avro.compare(getSchema(base, name), getSchema(head, name), {}))).toEqual([expected]);
  });

  it('give each subject an example of its own, and add its own differences to the shared ones', async () => {
    const createSubjects = (leaf, ...more) => [
      createParentRecord('A', 'Leaf'),
      createRecord('B', [createField('leaf', 'Leaf')]),
      createRecord('C', [createField('leaf', 'Leaf'), ...more]),
      createRecord('Leaf', leaf),
    ];
    const base = await createCatalogFromTypes(...createSubjects([]));
    const head = await createCatalogFromTypes(...createSubjects([createField('id', 'int')], createField('own', 'int')));
    const compareSubject = (name) => avro.compare(getSchema(base, name), getSchema(head, name), {});
    expect(compareSubject('A')[0].createExample('backward').json).toBe('{"held":{"Leaf":{}}}');
    expect(compareSubject('B')[0].createExample('backward').json).toBe('{"leaf":{}}');
    expect(compareSubject('C').map(({ path }) => path)).toEqual(['C.own', 'Leaf.id']);
    expect(compareSubject('A').map(({ path }) => path)).toEqual(['Leaf.id']);
  });

  it('are compared again where renames are inferred', async () => {
    const base = await createLeafCatalog(createRecord('Leaf', [createOptionalField('mail', 'string')]));
    const head = await createLeafCatalog(createRecord('Leaf', [createOptionalField('email', 'string')]));
    const compareSubject = (name, later) =>
      summariseDifferences(avro.compare(getSchema(base, name), getSchema(head, name), { intermediateVersions: later }));
    expect(compareSubject('A', [getSchema(head, 'A')])).toEqual([]);
    expect(compareSubject('B', [])).toEqual(['rename-drops-data Leaf.email backward+forward']);
  });

  it.each([
    ['A', 'B', 'C'],
    ['C', 'B', 'A'],
  ])('propagate an unknown name through a cycle, whichever file is linked first (%s)', async (...order) => {
    const cycle = createRecord('B', [createOptionalField('back', 'A'), createOptionalField('lost', 'x.Missing')]);
    const catalog = await createCatalogFromTypes(
      createParentRecord('A', 'B'),
      cycle,
      createParentRecord('C', 'A'),
      createRecord('D', []),
    );
    for (const name of order) expect(catalog.getEntry(`${name}.avsc`).linked.unresolved).toEqual(['x.Missing']);
    expect(catalog.getEntry('D.avsc').linked.unresolved).toEqual([]);
    expect([...catalog.getEntry('C.avsc').dependencies.keys()]).toEqual(['C.avsc', 'A.avsc', 'B.avsc']);
    const usesA = createDependencyPredicate(new Set(['A.avsc']));
    expect([...order, 'D'].map((name) => usesA(catalog.getEntry(`${name}.avsc`)))).toEqual([true, true, true, false]);
  });

  it('have the same digests in a cycle, wherever it is entered, and pass on a change', async () => {
    const computeDigests = async (order, ...more) => {
      const catalog = await createCatalogFromTypes(
        createParentRecord('A', 'B'),
        createRecord('B', [createOptionalField('back', 'A'), ...more]),
      );
      return Object.fromEntries(order.map((name) => [name, getSchema(catalog, name).getDigest()]));
    };
    const digests = await computeDigests(['A', 'B']);
    expect(await computeDigests(['B', 'A'])).toEqual(digests);
    expect((await computeDigests(['A'], createField('id', 'int'))).A).not.toBe(digests.A);
  });
});
