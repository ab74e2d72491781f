import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import { compileTerm } from '../logic/compile.js';
import { isTrivial } from '../logic/term.js';
import { KEYWORDS } from '../read/drafts.js';
import { getChildren, getRequiredNames, listChildren, type SchemaNode } from '../read/node.js';
import type { Mismatch } from './mismatch.js';
import { listViewNodes, type View } from './view.js';

const CLOSING_KEYWORDS = ['additionalProperties', 'unevaluatedProperties'];

/** The keywords of an object that neither declares nor demands a property, if its lists are empty. */
const NEUTRAL_KEYWORDS = new Set(['type', '$ref', 'allOf', 'properties', 'required', ...CLOSING_KEYWORDS]);

function declaresProperties(node: SchemaNode): boolean {
  return (
    getChildren(node, 'properties').size + getChildren(node, 'patternProperties').size + getRequiredNames(node).length >
    0
  );
}

function isEmptyOpenObject(view: View): boolean {
  // The alternative that the view has entered stands for its union.
  const isNeutral = (keyword: string): boolean =>
    !KEYWORDS.has(keyword) ||
    NEUTRAL_KEYWORDS.has(keyword) ||
    (view.branches.length > 0 && /^(any|one)Of$/.test(keyword));
  return listViewNodes(view).every(
    (node) =>
      node.unresolved === undefined &&
      !declaresProperties(node) &&
      [...node.values.keys(), ...node.children.keys()].every(isNeutral) &&
      listChildren(node, ...CLOSING_KEYWORDS).every((child) => isTrivial(compileTerm(child))),
  );
}

/**
 * Whether `mismatch` only results from opening the closed object without properties that `oldNodes` describe. An open
 * object without properties otherwise counts as free-form, but the producers of this one have no property to send.
 */
export function opensEmptyObject(
  mismatch: Mismatch,
  oldNodes: () => readonly SchemaNode[],
  policy: JsonSchemaPolicy,
): boolean {
  const { cause, direction, newView } = mismatch;
  if (policy === 'strict' || direction !== 'forward') return false;
  if (cause.kind !== 'keyword' || !CLOSING_KEYWORDS.includes(cause.keyword) || !isEmptyOpenObject(newView))
    return false;
  const nodes = oldNodes();
  const isClosed = nodes.flatMap((node) => listChildren(node, ...CLOSING_KEYWORDS)).some(({ never }) => never);
  return isClosed && !nodes.some(declaresProperties);
}
