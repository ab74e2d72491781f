import { getOrCreate } from '../../../model/collections.js';
import { compileTerm } from '../logic/compile.js';
import { Evaluator } from '../logic/evaluate.js';
import { getAllowedValues } from '../logic/outline.js';
import { isScalar } from '../logic/term.js';
import { getNodeDigest, serializeLocalContent, toCanonicalText } from '../read/hashes.js';
import { CONJUNCTIONS, collectConjuncts, getChildren, type SchemaNode } from '../read/node.js';
import { createNodeListKeyer, listPropertySchemas } from './decomposition.js';
import { findEditedAnnotations, MAX_EDIT_NODES } from './edit-tree.js';

type Nodes = readonly SchemaNode[];

/**
 * Whether two versions differ only in symbols that they do not allow. When a shared enum gains a value, that is true
 * for every record that narrows the enum to a `const`.
 */
export function differsOnlyInExcludedSymbols(previous: SchemaNode, newSchemaNode: SchemaNode): boolean {
  const getNodesKey = createNodeListKeyer();
  const pending = new Map<string, { oldNodes: Nodes; newNodes: Nodes }>();
  const addPair = (oldNodes: Nodes, newNodes: Nodes): void =>
    void getOrCreate(pending, `${getNodesKey(oldNodes)} ${getNodesKey(newNodes)}`, () => ({
      oldNodes: collectConjuncts(oldNodes),
      newNodes: collectConjuncts(newNodes),
    }));
  addPair([previous], [newSchemaNode]);
  for (const { oldNodes, newNodes } of pending.values()) {
    if (oldNodes.length !== newNodes.length || pending.size > MAX_EDIT_NODES) return false;
    if (allowsSameSymbols(oldNodes, newNodes)) continue;
    for (const [index, oldNode] of oldNodes.entries()) {
      const newNode = newNodes[index] as SchemaNode;
      if (serializeLocalContent(oldNode) !== serializeLocalContent(newNode)) return false;
      for (const { keyword, key, oldChild, newChild } of findChangedChildren(oldNode, newNode)) {
        if (keyword === 'properties') addPair(listPropertySchemas(oldNodes, key), listPropertySchemas(newNodes, key));
        else if (!CONJUNCTIONS.includes(keyword)) addPair([oldChild], [newChild]);
        else if (oldNodes.indexOf(oldChild) !== newNodes.indexOf(newChild)) return false;
      }
    }
  }
  return true;
}

/** The two nodes have subschemas of the same names. */
function findChangedChildren(
  oldNode: SchemaNode,
  newNode: SchemaNode,
): { keyword: string; key: string; oldChild: SchemaNode; newChild: SchemaNode }[] {
  return [...oldNode.children]
    .flatMap(([keyword, children]) =>
      [...children].map(([key, oldChild]) => ({
        keyword,
        key,
        oldChild,
        newChild: getChildren(newNode, keyword).get(key) as SchemaNode,
      })),
    )
    .filter(({ oldChild, newChild }) => getNodeDigest(oldChild) !== getNodeDigest(newChild));
}

const SYMBOL_KEYWORDS = new Set(['type', 'enum', 'const', '$ref', 'allOf']);

function allowsSameSymbols(oldNodes: Nodes, newNodes: Nodes): boolean {
  const isPlain = ({ values, children, ignored, unresolved }: SchemaNode): boolean =>
    unresolved === undefined &&
    ignored.size === 0 &&
    [...values.keys(), ...children.keys()].every((keyword) => SYMBOL_KEYWORDS.has(keyword));
  if (![...oldNodes, ...newNodes].every(isPlain) || findEditedAnnotations(oldNodes, newNodes).length > 0) return false;
  const evaluator = new Evaluator(false);
  const serializeAllowedSymbols = (nodes: Nodes): string | undefined => {
    const declaredValues = nodes.map(getAllowedValues).find(Boolean) ?? [];
    const allowed = declaredValues.filter((value) =>
      nodes.every((node) => evaluator.passes(compileTerm(node), value) === true),
    );
    return allowed.length > 0 && allowed.every(isScalar) ? toCanonicalText('enum', allowed) : undefined;
  };
  const symbols = serializeAllowedSymbols(oldNodes);
  return symbols !== undefined && symbols === serializeAllowedSymbols(newNodes);
}
