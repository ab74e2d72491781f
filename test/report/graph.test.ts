import { expect, test } from 'vitest';
import { renderGraph } from '../../src/report/graph.js';

const createProduct = (name, rest = {}) => ({ name, inferred: false, owners: [], topics: [], types: [], ...rest });
const createUse = (type, kind, verdict, from = 'orders') => ({ from, to: 'users', type, kind, verdict, fields: [] });
const createTopic = (name, rest = {}) => ({ name, key: [], value: [], internal: false, ...rest });

const GRAPH = {
  products: [
    createProduct('orders', { inferred: true }),
    createProduct('users', {
      owners: ['@acme/identity'],
      topics: [createTopic('users', { deprecatedUntil: '2027-06-30' })],
    }),
  ],
  uses: [createUse('acme.users.UserId', 'key', 'fine'), createUse('acme.users.User', 'entity', 'error')],
  otherTopics: [createTopic('scratch', { internal: true })],
};

test('Mermaid draws one edge for each pair of products, highest severity first', () => {
  expect(renderGraph(GRAPH, 'mermaid')).toBe(`flowchart LR
  p0["orders<br>0 types, inferred"]
  p1["users<br>0 types<br>#64;acme/identity"]
  t0(["users<br>deprecated until 2027-06-30"])
  t1(["scratch<br>internal"])
  p0 -->|"User - entity, error<br>UserId - key"| p1
  p1 -.- t0
  linkStyle 0 stroke:#cf222e,stroke-width:2px
`);
});

test('DOT draws the same', () => {
  expect(renderGraph(GRAPH, 'dot')).toBe(String.raw`digraph products {
  rankdir=LR;
  p0 [label="orders\n0 types, inferred", shape=box];
  p1 [label="users\n0 types\n@acme/identity", shape=box];
  t0 [label="users\ndeprecated until 2027-06-30", shape=oval];
  t1 [label="scratch\ninternal", shape=oval];
  p0 -> p1 [label="User - entity, error\nUserId - key", color="#cf222e"];
  p1 -> t0 [style=dotted, arrowhead=none];
}
`);
});

test('a long list of types is truncated in a diagram, and complete in JSON', () => {
  const graph = {
    ...GRAPH,
    uses: Array.from({ length: 10 }, (_, index) => createUse(`T${index}`, 'value-type', 'notice')),
  };
  expect(renderGraph(graph, 'mermaid')).toContain('T5 - value type, notice<br>and 4 more"');
  expect(JSON.parse(renderGraph(graph, 'json'))).toEqual(graph);
});

test('names are escaped', () => {
  const graph = { products: [createProduct('a"]\nend <b>\\')], uses: [], otherTopics: [] };
  expect(renderGraph(graph, 'mermaid').split('\n')[1]).toBe('  p0["a#34;#93; end #60;b#62;#92;<br>0 types"]');
  expect(renderGraph(graph, 'dot').split('\n')[2]).toBe(String.raw`  p0 [label="a\"] end <b>\\\n0 types", shape=box];`);
});
