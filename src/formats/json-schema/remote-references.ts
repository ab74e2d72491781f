import { collectReachable, getOrCreate } from '../../model/collections.js';
import { isMinorVersionBump } from '../url-versions.js';
import type { JsonSchema } from './link.js';
import { cloneNode, listAllChildren, type SchemaNode } from './read/node.js';

type RemoteReference = SchemaNode & { readonly unresolved: string };

const isRemoteReference = (node: SchemaNode): node is RemoteReference => /^https?:/i.test(node.unresolved ?? '');

const hasMissingFiles = ({ graph }: JsonSchema): boolean => graph.problems.some(({ missing }) => missing !== undefined);

/** The traces of a comparison are cached by node, so one pair of versions always gets the same copy. */
const copyCache = new WeakMap<SchemaNode, WeakMap<SchemaNode, SchemaNode>>();

/**
 * Returns `oldRoot` with the minor and patch versions that its remote references have in `newRoot`. The comparison then
 * treats those targets as equal and still checks the keywords around them. `type-unresolved` warns of each new URL.
 */
export function applyVersionBumps(oldRoot: SchemaNode, newRoot: SchemaNode, newSchema: JsonSchema): SchemaNode {
  if (!hasMissingFiles(newSchema)) return oldRoot;
  const copies = getOrCreate(copyCache, oldRoot, () => new WeakMap<SchemaNode, SchemaNode>());
  return getOrCreate(copies, newRoot, () => {
    const oldNodes = [...collectReachable([oldRoot], listAllChildren)];
    const oldReferences = oldNodes.filter(isRemoteReference);
    const newReferences = [...collectReachable([newRoot], listAllChildren)].filter(isRemoteReference);
    const bumpedUrls = new Map<SchemaNode, string>();
    for (const reference of oldReferences) {
      const url = findBumpedUrl(reference, oldReferences, newReferences);
      if (url !== undefined) bumpedUrls.set(reference, url);
    }
    return bumpedUrls.size === 0 ? oldRoot : copyWithUrls(oldRoot, oldNodes, bumpedUrls);
  });
}

/** Prefers the references with the same path, because a schema may use several versions of one target. */
function findBumpedUrl(
  { unresolved: oldUrl, position }: RemoteReference,
  oldReferences: readonly RemoteReference[],
  newReferences: readonly RemoteReference[],
): string | undefined {
  const hasSamePath = (node: SchemaNode): boolean => node.position.path === position.path;
  const candidates = newReferences.some(hasSamePath) ? newReferences.filter(hasSamePath) : newReferences;
  const newUrls = candidates.map(({ unresolved }) => unresolved);
  if (newUrls.includes(oldUrl)) return undefined;
  // Removing one of two alternatives that are versions of one target is no bump.
  const siblingUrls = oldReferences.filter(hasSamePath).map(({ unresolved }) => unresolved);
  return newUrls.find((url) => !siblingUrls.includes(url) && isMinorVersionBump(oldUrl, url));
}

/** `nodes` are all the nodes that `root` leads to. */
function copyWithUrls(
  root: SchemaNode,
  nodes: readonly SchemaNode[],
  urls: ReadonlyMap<SchemaNode, string>,
): SchemaNode {
  const copies = new Map<SchemaNode, SchemaNode>(
    nodes.map((node) => [node, { ...cloneNode(node), unresolved: urls.get(node) ?? node.unresolved }]),
  );
  const getCopy = (node: SchemaNode): SchemaNode => copies.get(node) as SchemaNode;
  for (const copy of copies.values()) {
    copy.children = new Map(
      [...copy.children].map(([keyword, children]) => [
        keyword,
        new Map([...children].map(([key, child]) => [key, getCopy(child)])),
      ]),
    );
  }
  return getCopy(root);
}
