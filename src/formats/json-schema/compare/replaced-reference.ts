import { dereference, type SchemaNode } from '../read/node.js';
import { computeNodeSimilarity, getReference } from './view.js';

/** Whether a `$ref` itself was edited, rather than its target. */
export type ReplacedReferenceTest = (oldSchemaNode: SchemaNode, newSchemaNode: SchemaNode) => boolean;

/** Whether the new node references a different type, rather than only extracting or moving the old one. */
export const refersToAnotherType: ReplacedReferenceTest = (oldSchemaNode, newSchemaNode) => {
  const reference = getReference(newSchemaNode);
  if (reference === undefined || reference === getReference(oldSchemaNode) || !newSchemaNode.position.parentSlot)
    return false;
  const isMove =
    getReference(oldSchemaNode) !== undefined &&
    dereference(oldSchemaNode).position.label === dereference(newSchemaNode).position.label;
  return !isMove && computeNodeSimilarity(oldSchemaNode, newSchemaNode) < 0.5;
};

export const isNeverReplaced: ReplacedReferenceTest = () => false;
