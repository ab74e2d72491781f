import { expect, it } from 'vitest';
import { createRepository } from '../../support/repository.js';
import { checkRepository, shortenCommit } from '../../support/schemas.js';

const PAYLOADS = {
  'JSON Schema': (fields) => ({
    payload: {
      type: 'object',
      properties: Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, { type }])),
    },
  }),
  Avro: (fields) => ({
    schemaFormat: 'application/vnd.apache.avro;version=1.9.0',
    payload: {
      type: 'record',
      name: 'Order',
      fields: Object.entries(fields).map(([name, type]) => ({ name, type: ['null', type], default: null })),
    },
  }),
};

it.each(Object.entries(PAYLOADS))(
  'finds a break against one old version of an inline %s payload',
  async (_, messageOf) => {
    const createVersion = (number, fields) => ({
      'asyncapi.json': {
        asyncapi: '2.6.0',
        info: { title: 'Shop', version: String(number) },
        channels: { orders: { subscribe: { message: messageOf({ id: 'string', ...fields }) } } },
      },
    });
    // Enough versions for the walk to skip some, if it treated the document as a schema file.
    const repository = createRepository(
      ...Array.from({ length: 28 }, (_, number) => createVersion(number, number === 3 ? { note: 'boolean' } : {})),
    );
    repository.write(createVersion(28, { note: 'string' }));
    expect((await checkRepository(repository)).findings).toMatchObject([
      { rule: 'field-type-changed', against: [shortenCommit(repository.commits[3])] },
    ]);
  },
);
