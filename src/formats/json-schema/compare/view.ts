import type { Direction } from '../../../model/mode.js';
import { getMember } from '../../../text/json.js';
import { areDistinctAlternatives } from '../logic/outline.js';
import { getStructuralHash } from '../read/hashes.js';
import {
  collectConjuncts,
  dereference,
  filterStrings,
  getChildren,
  listChildren,
  type SchemaNode,
} from '../read/node.js';

/** The subschemas of one version that apply to one value. */
export interface View {
  /** The nodes that the parent schema applies to the value. */
  readonly entry: readonly [SchemaNode, ...SchemaNode[]];
  /** The alternatives and conditional subschemas that were entered, innermost first. */
  readonly branches: readonly SchemaNode[];
}

/** One value in both versions. */
export interface ViewPair {
  readonly oldView: View;
  readonly newView: View;
}

export const createView = (first: SchemaNode, ...otherNodes: SchemaNode[]): View => ({
  entry: [first, ...otherNodes],
  branches: [],
});

export function enterBranch(view: View, branch: SchemaNode | undefined): View {
  return branch ? { entry: view.entry, branches: [branch, ...view.branches] } : view;
}

export function listViewNodes({ entry, branches }: View): SchemaNode[] {
  return [...new Set([...branches.flatMap((branch) => collectConjuncts([branch])), ...collectConjuncts(entry)])];
}

export function getInnermostNode({ entry, branches }: View): SchemaNode {
  return branches[0] ?? entry[0];
}

export function createViewPair(direction: Direction, writer: View, reader: View): ViewPair {
  return direction === 'backward' ? { oldView: writer, newView: reader } : { oldView: reader, newView: writer };
}

export function findDeclaringNode(nodes: readonly SchemaNode[], name: string): SchemaNode | undefined {
  return nodes.find((node) => getChildren(node, 'properties').has(name));
}

export function findRequiringNode(nodes: readonly SchemaNode[], name: string): SchemaNode | undefined {
  return nodes.find(({ values }) => filterStrings(values.get('required')).includes(name));
}

export function getReference(node: SchemaNode): string | undefined {
  return node.children.has('$ref') ? String(getMember(node.raw, '$ref')) : undefined;
}

export function collectPropertyNames(node: SchemaNode): Set<string> {
  const nodes = collectConjuncts([
    node,
    ...collectConjuncts([node]).flatMap((schemaNode) => listChildren(schemaNode, 'items')),
  ]);
  return new Set(nodes.flatMap((schemaNode) => [...getChildren(schemaNode, 'properties').keys()]));
}

/** The Jaccard similarity of the two nodes' property names, including those of their items. */
export function computeNodeSimilarity(first: SchemaNode, second: SchemaNode): number {
  const [firstNames, secondNames] = [collectPropertyNames(first), collectPropertyNames(second)];
  const shared = [...firstNames].filter((name) => secondNames.has(name)).length;
  return shared / Math.max(1, firstNames.size + secondNames.size - shared);
}

/** The alternative among `others` that is another version of `branch`, and not of one of its `siblings`. */
export function findCounterpart(
  branch: SchemaNode,
  siblings: readonly SchemaNode[],
  others: readonly SchemaNode[],
): SchemaNode | undefined {
  const scoreMatch = (candidate: SchemaNode, other: SchemaNode): number => {
    if (getStructuralHash(dereference(candidate)) === getStructuralHash(dereference(other))) return 4;
    if (getReference(candidate) !== undefined && getReference(candidate) === getReference(other)) return 3;
    if (areDistinctAlternatives(candidate, other)) return 0;
    return (
      1 + computeNodeSimilarity(candidate, other) + (siblings.indexOf(candidate) === others.indexOf(other) ? 0.01 : 0)
    );
  };
  return others
    .map((other) => ({ other, score: scoreMatch(branch, other) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .find(({ other, score }) => !siblings.some((sibling) => sibling !== branch && scoreMatch(sibling, other) > score))
    ?.other;
}
