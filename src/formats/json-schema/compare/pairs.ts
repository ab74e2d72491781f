import { getOrCreate } from '../../../model/collections.js';
import { compileTerm } from '../logic/compile.js';
import { getNodeDigest } from '../read/hashes.js';
import { getChildren, listChildren, type SchemaNode } from '../read/node.js';
import type { ReplacedReferenceTest } from './replaced-reference.js';
import { createView, enterBranch, findCounterpart, listViewNodes, type View, type ViewPair } from './view.js';

const SUBSCHEMA_KEYWORDS = [
  'properties',
  'patternProperties',
  'additionalProperties',
  'prefixItems',
  'items',
  'then',
  'else',
];

/** Far above real use: two cycles of different lengths could otherwise pair every node with every other. */
const MAX_PAIRS = 200_000;

export const listBranches = (view: View): SchemaNode[] =>
  listViewNodes(view).flatMap((node) => listChildren(node, 'anyOf', 'oneOf'));

/** Pairs the subschemas that describe the same value in both versions and differ. It does not check compatibility. */
export function findChangedPairs(
  oldRoot: SchemaNode,
  newRoot: SchemaNode,
  isReferenceReplaced: ReplacedReferenceTest,
): ViewPair[] {
  const pairs = new Map<string, ViewPair>();
  const addPair = (oldSchemaNode: SchemaNode, newSchemaNode: SchemaNode | undefined): void => {
    if (!newSchemaNode || pairs.size > MAX_PAIRS || getNodeDigest(oldSchemaNode) === getNodeDigest(newSchemaNode))
      return;
    const key = `${compileTerm(oldSchemaNode).id} ${compileTerm(newSchemaNode).id}`;
    if (!pairs.has(key) && !isReferenceReplaced(oldSchemaNode, newSchemaNode))
      pairs.set(key, alignViews(oldSchemaNode, newSchemaNode));
  };
  addPair(oldRoot, newRoot);
  for (const { oldView, newView } of pairs.values()) {
    for (const keyword of SUBSCHEMA_KEYWORDS) {
      const [oldChildren, newChildren] = [groupSubschemas(oldView, keyword), groupSubschemas(newView, keyword)];
      for (const [key, subschemas] of oldChildren) {
        const others = newChildren.get(key) ?? [];
        if (subschemas.length === others.length)
          subschemas.forEach((subschema, index) => void addPair(subschema, others[index]));
      }
    }
    const [oldChildren, newChildren] = [listBranches(oldView), listBranches(newView)];
    const newDigests = new Set(newChildren.map(getNodeDigest));
    for (const branch of oldChildren)
      if (!newDigests.has(getNodeDigest(branch))) addPair(branch, findCounterpart(branch, oldChildren, newChildren));
  }
  return [...pairs.values()];
}

function groupSubschemas(view: View, keyword: string): Map<string, SchemaNode[]> {
  const subschemas = new Map<string, SchemaNode[]>();
  for (const node of listViewNodes(view)) {
    for (const [key, child] of getChildren(node, keyword)) getOrCreate(subschemas, key, () => []).push(child);
  }
  return subschemas;
}

/** A type that became one alternative of a union, or the reverse, is paired with that alternative. */
function alignViews(oldSchemaNode: SchemaNode, newSchemaNode: SchemaNode): ViewPair {
  const [oldChildren, newChildren] = [listBranches(createView(oldSchemaNode)), listBranches(createView(newSchemaNode))];
  return {
    oldView: enterBranch(
      createView(oldSchemaNode),
      newChildren.length === 0 ? findCounterpart(newSchemaNode, [newSchemaNode], oldChildren) : undefined,
    ),
    newView: enterBranch(
      createView(newSchemaNode),
      oldChildren.length === 0 ? findCounterpart(oldSchemaNode, [oldSchemaNode], newChildren) : undefined,
    ),
  };
}
