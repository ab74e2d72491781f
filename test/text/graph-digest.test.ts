import { expect, test } from 'vitest';
import { createComponentDigester, createDigester } from '../../src/text/graph-digest.js';

const createNode = (label, ...children) => ({ label, children });
const getChildren = ({ children }) => children;
const getDigest = createDigester({
  getLabel: ({ label }) => label,
  getChildren,
  isUnordered: ({ label }) => label === 'set',
});

function createCycle(...labels) {
  const nodes = labels.map((label) => createNode(label));
  for (const [index, node] of nodes.entries()) node.children.push(nodes[(index + 1) % nodes.length]);
  return nodes;
}

test.each([
  ['list', false],
  ['set', true],
])('whether reordering the children of a %s keeps its digest is %s', (label, expected) => {
  const [a, b] = [createNode('a'), createNode('b')];
  expect(getDigest(createNode(label, a, b)) === getDigest(createNode(label, b, a))).toBe(expected);
});

test('the digests of a cycle are distinct and independent of the entry node', () => {
  const digests = createCycle('a', 'b', 'c').map(getDigest);
  expect(createCycle('a', 'b', 'c').reverse().map(getDigest).reverse()).toEqual(digests);
  expect(new Set([...digests, ...createCycle('a', 'b', 'd').map(getDigest)]).size).toBe(6);
});

test('the digest of a long chain covers its last node', () => {
  const createChain = (label) =>
    Array.from({ length: 20_000 }).reduce((child) => createNode('link', child), createNode(label));
  expect(getDigest(createChain('a'))).not.toBe(getDigest(createChain('b')));
});

test('createComponentDigester hashes each component once, after the components that it references', () => {
  const [a, b] = createCycle('a', 'b');
  b.children.push(createNode('leaf'));
  const hashed = [];
  const getComponentDigest = createComponentDigester(getChildren, (component, digests) => {
    const external = component.flatMap(getChildren).flatMap((child) => digests.get(child) ?? []);
    hashed.push(`${component.map(({ label }) => label).sort()}(${external})`);
    return component.map((node) => [node, hashed.at(-1)]);
  });
  expect([createNode('root', a), b].map(getComponentDigest)).toEqual(['root(a,b(leaf()))', 'a,b(leaf())']);
  expect(hashed).toHaveLength(3);
});
