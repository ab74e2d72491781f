import { expect, test } from 'vitest';
import { bundleReferences, convertFragments } from '../../src/documents/bundle.js';

/** `graph` maps the id of each fragment to the ids that it references. The name of `x:a` is `a`. */
const bundleGraph = (graph) =>
  bundleReferences('root', {
    keyword: 'definitions',
    getIdentity: (id) => id,
    getName: (id) => id.split(':').at(-1),
    copy: (id, getReference) => ({ id, references: (graph[id] ?? []).map(getReference) }),
  });

test('convertFragments converts each fragment once, in breadth-first order', () => {
  const graph = { a: ['b', 'c', 'b'], b: ['d'], c: ['a'], d: ['d'] };
  const convert = (id, getIndex) => `${id}:${graph[id].map(getIndex)}`;
  expect(convertFragments('a', (id) => id, convert)).toEqual(['a:1,2,1', 'b:3', 'c:0', 'd:3']);
});

test('a bundle without referenced fragments has no definitions', () => {
  expect(bundleGraph({ unused: ['root'] })).toEqual({ id: 'root', references: [] });
});

test('a bundle contains transitive and cyclic references', () => {
  expect(bundleGraph({ root: ['a'], a: ['b c'], 'b c': ['a', 'root'] })).toEqual({
    id: 'root',
    references: ['#/definitions/a'],
    definitions: {
      a: { id: 'a', references: ['#/definitions/b_c'] },
      b_c: { id: 'b c', references: ['#/definitions/a', '#'] },
    },
  });
});

test.each([
  [
    ['x:a', 'y:a'],
    ['a', 'a-1'],
  ],
  [
    ['x:a', 'a-2', 'y:a'],
    ['a', 'a-2', 'a-2-2'],
  ],
])('the fragments %j get distinct names', (ids, expected) => {
  const { references, definitions } = bundleGraph({ root: ids });
  expect(references).toEqual(expected.map((name) => `#/definitions/${name}`));
  expect(expected.map((name) => definitions[name].id)).toEqual(ids);
});
