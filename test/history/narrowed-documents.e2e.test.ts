import { afterEach, describe, expect, it, vi } from 'vitest';
import { generateDocuments, renderRevisions } from '../support/histories/api-documents.js';
import { runWithHistory } from '../support/histories/index.js';
import { check } from '../support/histories/library.js';

const SEED_COUNT = Number(process.env.SCHEMA_GATE_SEEDS ?? 3);
const FIRST_SEED = Number(process.env.SCHEMA_GATE_FIRST_SEED ?? 1);
const VERSION_COUNT = 14;

afterEach(() => vi.unstubAllEnvs());

async function listFindings(history, options) {
  vi.stubEnv('SCHEMA_GATE_HISTORY', history);
  const { findings } = await check(options);
  return findings
    .filter(({ severity }) => severity !== 'notice')
    .map(({ severity, rule, path, fingerprint }) => `${severity} ${rule} ${path} ${fingerprint}`)
    .sort();
}

describe.each(['openapi', 'asyncapi'])('a narrowed history of %s', (kind) => {
  it.each(Array.from({ length: SEED_COUNT }, (_, index) => FIRST_SEED + index))(
    'has the findings of the exhaustive one, with seed %i',
    async (seed) => {
      const documents = generateDocuments(kind, seed, VERSION_COUNT);
      await runWithHistory(renderRevisions(kind, documents, ['json', 'yaml', 'split'][seed % 3]), async (options) => {
        expect(await listFindings('focused', options)).toEqual(await listFindings('exhaustive', options));
      });
    },
  );
});

describe('a break against one old version', () => {
  const createVersion = (number, noteSchema) => `openapi: 3.0.3
info: { title: Shop, version: '${number}' }
x-types:
  text: &text { type: string }
paths:
  /orders:
    get:
      responses:
        '200':
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Order' }
components:
  schemas:
    Order:
      properties:
        field${number}: { type: string }
        ${noteSchema ? `note: ${noteSchema}` : ''}
`;
  /** Checks the addition of `note`, which only the fourth of 30 versions has too. */
  const checkHistory = (oldText, getPath = (_number) => 'api.yaml') => {
    const texts = Array.from({ length: 30 }, (_, number) => (number === 3 ? oldText : createVersion(number, '')));
    const revisions = [...texts, createVersion(29, '{ type: integer }')].map((text, number) => ({
      'schema-gate.yml': "apis: ['*.yaml']",
      [getPath(number)]: text,
    }));
    return runWithHistory(revisions, check);
  };
  const BREAK = { rule: 'field-type-changed', path: 'api.Order.note', against: [expect.any(String)] };

  it.each([
    ['written in place', createVersion(3, '{ type: string }')],
    ['an alias', createVersion(3, '*text')],
    ['in a file with CR line ends', createVersion(3, '{ type: string }').replaceAll('\n', '\r')],
    ['in a file with a byte-order mark', `\ufeff${createVersion(3, '{ type: string }')}`],
  ])('is found if its type is %s', async (_, oldText) => {
    const { findings, subjects } = await checkHistory(oldText);
    expect(findings).toMatchObject([BREAK]);
    expect(subjects).toMatchObject([{ versionsChecked: 30 }]);
  });

  it('is found before a move of the file', async () => {
    const oldText = createVersion(3, '{ type: string }');
    const { findings } = await checkHistory(oldText, (number) => (number < 5 ? 'old.yaml' : 'api.yaml'));
    expect(findings).toMatchObject([BREAK]);
  });

  it.each([
    ['elsewhere', `${createVersion(3, '{ type: string }')}tags: [\n`, 'end with a ]'],
    ['in what the edit touches', createVersion(3, '{ type: string'), 'end with a }'],
    ['in an alias', createVersion(3, '*missing'), '*missing names no anchor'],
    ['after an alias', `${createVersion(3, '*text')}tags: [\n`, 'end with a ]'],
  ])('is not reported if that version has a syntax error %s', async (_, oldText, cause) => {
    const { findings } = await checkHistory(oldText);
    expect(findings).toMatchObject([{ rule: 'old-version-skipped', message: expect.stringContaining(cause) }]);
  });
});
