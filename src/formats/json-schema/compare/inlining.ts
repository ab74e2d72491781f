import { collectReachable } from '../../../model/collections.js';
import { computeKinds } from '../logic/outline.js';
import { getStructuralHash } from '../read/hashes.js';
import { dereference, listAllChildren, type SchemaNode } from '../read/node.js';
import { findChangedPairs } from './pairs.js';
import { isNeverReplaced } from './replaced-reference.js';
import { collectPropertyNames, listViewNodes, type ViewPair } from './view.js';

/**
 * Whether the new version still describes a value for which the old version referenced `removed`. Comparing the two
 * versions then covers any other change to that schema.
 */
export function isInlined(removed: SchemaNode, oldSchemaNode: SchemaNode, newSchemaNode: SchemaNode): boolean {
  // Each file is linked separately, so the old version has a distinct node for that schema.
  const subschema = [...collectReachable([oldSchemaNode], listAllChildren)].find(
    ({ file, position }) => file.source.path === removed.file.source.path && position.path === removed.position.path,
  );
  if (!subschema) return false;
  const changed = findChangedPairs(oldSchemaNode, newSchemaNode, isNeverReplaced);
  if (changed.some((pair) => listViewNodes(pair.oldView).includes(subschema) && isSimilar(subschema, pair)))
    return true;
  const structuralHash = getStructuralHash(dereference(subschema));
  return [...collectReachable([newSchemaNode], listAllChildren)].some(
    (node) => getStructuralHash(node) === structuralHash,
  );
}

function isSimilar(subschema: SchemaNode, { newView }: ViewPair): boolean {
  const names = [...collectPropertyNames(subschema)];
  const present = new Set(listViewNodes(newView).flatMap((node) => [...collectPropertyNames(node)]));
  const retainedNames = names.filter((name) => present.has(name));
  return (computeKinds([subschema]) & computeKinds(newView.entry)) !== 0 && 2 * retainedNames.length >= names.length;
}
