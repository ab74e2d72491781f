import { describe, expect, it } from 'vitest';
import { avro } from '../../../src/formats/avro/index.js';
import { GateError } from '../../../src/model/errors.js';
import { LAYOUTS } from './layouts.js';
import {
  createChain,
  createField,
  createFixed,
  createOptionalField,
  createRecord,
  createUser,
  linkFirst,
  linkStandalone,
} from './support.js';

async function buildDocument(files, registry = 'confluent') {
  return avro.toDocument((await linkFirst(files)).subjects[0], { inline: registry === 'pulsar' });
}

const getReferenceTree = ({ references }) =>
  Object.fromEntries(references.map(({ name, document }) => [name, getReferenceTree(document)]));

describe('registry documents', () => {
  it.each(Object.entries(LAYOUTS))('of %s read back as the same schema', async (_, files) => {
    const [schema] = (await linkFirst(files)).subjects;
    for (const registry of ['confluent', 'pulsar']) {
      const linked = avro.fromDocument(avro.toDocument(schema, { inline: registry === 'pulsar' }), 'users-value');
      expect(linked.listProblems()).toEqual([]);
      expect(linked.subjects[0].getDigest()).toBe(schema.getDigest());
    }
  });

  it('refer to other files by full name, with one document for each', async () => {
    const document = await buildDocument(LAYOUTS['a diamond']);
    expect(getReferenceTree(document)).toEqual({ 'acme.Address': { 'common.Id': {} }, 'common.Id': {} });
    const [address, id] = document.references;
    expect(address.document.references[0].document).toBe(id.document);
    expect(address.origin).toEqual({ file: 'Address.avsc', subjects: ['acme.Address'] });
    expect(JSON.parse(document.text)).toEqual(
      createUser(createField('home', 'acme.Address'), createField('id', 'common.Id')),
    );
  });

  it.each(['a cycle of files', 'a bundle', 'IDL', 'a type from a bundle', 'a copy of a type'])(
    'are self-contained for %s',
    async (layout) => {
      expect((await buildDocument(LAYOUTS[layout])).references).toEqual([]);
    },
  );

  it('are self-contained for Pulsar', async () => {
    expect((await buildDocument(LAYOUTS['a diamond'], 'pulsar')).references).toEqual([]);
  });

  it('lose comments, and keep docs, attributes and exact numbers', async () => {
    const text =
      '{"type":"record","name":"A","doc":"An A.","revision":2,"fields":[{"name":"n","type":"long","default":9007199254740993}]}';
    expect((await buildDocument({ 'A.avsc': `// A\n${text}` })).text).toBe(text);
  });

  it('cannot contain two differing types of one name, or a chain too long to inline', async () => {
    const files = {
      ...LAYOUTS['a diamond'],
      'User.avsc': createUser(createField('home', 'Address'), createField('id', createFixed('common.Id', 1))),
    };
    await expect(buildDocument(files)).rejects.toThrow('differing definitions of "common.Id"');
    const [first] = linkStandalone(createChain(3000, (next) => [createOptionalField('next', next)], [])).subjects;
    expect(() => avro.toDocument(first, { inline: true })).toThrow(GateError);
  });

  it('are read although strict parsers would reject them', () => {
    const linked = linkStandalone(createRecord('my-shop.A', [createField('n', 'int', { default: '' })]));
    expect([linked.broken, linked.subjects[0].name]).toEqual([false, 'my-shop.A']);
  });
});
