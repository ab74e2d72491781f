import { describe, expect, it } from 'vitest';
import { createSourceFile } from '../../src/model/source.js';
import { checkDeclarationLimit } from '../../src/text/declaration-limit.js';
import { buildCatalog } from '../support/memory.js';

const repeatText = (count, textOf, separator = '\n') =>
  Array.from({ length: count }, (_, at) => textOf(at)).join(separator);
const fields = repeatText(100_000, (at) => `{"name":"f${at}","type":"int"}`, ',');
const DRAFT = 'http://json-schema.org/draft-07/schema#';

describe('a file with too many declarations', () => {
  it.each([
    ['a.avsc', '100,000 JSON objects', `{"type":"record","name":"A","fields":[${fields}]}`],
    ['a.avpr', '100,000 JSON objects', `{"protocol":"P","types":[{"type":"record","name":"A","fields":[${fields}]}]}`],
    ['a.avdl', '100,000 declarations', `record A {${repeatText(100_000, (at) => `int f${at};`)}}`],
    ['e.avdl', '500,000 items separated by commas', `enum A {${repeatText(500_002, (at) => `S${at}`, ',')}}`],
    ['a.proto', '80,000 declarations', repeatText(80_001, (at) => `message M${at} {}`)],
    ['a.schema.json', '50,000 JSON objects', `{"$schema":"${DRAFT}","anyOf":[${repeatText(50_000, () => '{}', ',')}]}`],
    [
      'a.schema.yaml',
      '80,000 YAML keys',
      `$schema: ${DRAFT}\nproperties:\n${repeatText(80_000, (at) => `  p${at}: true`)}`,
    ],
  ])('is rejected in %s for its %s', async (path, limit, text) => {
    const { linked } = (await buildCatalog({ [path]: text })).getEntry(path);
    expect(linked.broken).toBe(true);
    expect(linked.listProblems()).toMatchObject([
      { fatal: true, message: `The file has more than the limit of ${limit}.` },
    ]);
  });
});

it('counts up to the limit exactly, and nothing in strings or comments', () => {
  const isRejected = (text) =>
    Boolean(checkDeclarationLimit(createSourceFile('a', text), { delimiters: '{;', max: 3, noun: 'things' }));
  expect(isRejected('a { b; c; } // d; e;\n /* { ; */ "f; \\" {"')).toBe(false);
  expect(isRejected('a { b; c; "//" d; }')).toBe(true);
});
