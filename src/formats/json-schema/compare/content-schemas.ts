import { unique } from '../../../model/collections.js';
import { CONTENT_SCHEMA } from '../read/drafts.js';
import { getNodeDigest } from '../read/hashes.js';
import { listChildren, type SchemaNode } from '../read/node.js';
import type { Versions } from './changed-subschema.js';
import { findChangedPairs } from './pairs.js';
import { isNeverReplaced } from './replaced-reference.js';
import { listViewNodes, type View } from './view.js';

const findContentSchema = (view: View): SchemaNode | undefined =>
  listViewNodes(view).flatMap((node) => listChildren(node, CONTENT_SCHEMA))[0];

/** The old and the new `contentSchema` of each string in a record, where the two differ. */
function pairContentSchemas(oldRoot: SchemaNode, newRoot: SchemaNode): Pick<Versions, 'oldNode' | 'newNode'>[] {
  if (!oldRoot.reachesUnknownKeyword || !newRoot.reachesUnknownKeyword) return [];
  return findChangedPairs(oldRoot, newRoot, isNeverReplaced).flatMap((pair) => {
    const [oldSchemaNode, newSchemaNode] = [findContentSchema(pair.oldView), findContentSchema(pair.newView)];
    return oldSchemaNode && newSchemaNode && getNodeDigest(oldSchemaNode) !== getNodeDigest(newSchemaNode)
      ? [{ oldNode: oldSchemaNode, newNode: newSchemaNode }]
      : [];
  });
}

/** The versions of each changed `contentSchema` below `root`, including those inside another `contentSchema`. */
export function findChangedContentSchemas(root: Versions): Versions[] {
  const queue = [root];
  for (const { oldNode, newNode, previous } of queue) {
    const pairs = pairContentSchemas(oldNode, newNode);
    const previousPairs = previous && pairs.length > 0 ? pairContentSchemas(oldNode, previous) : [];
    for (const pair of pairs) {
      // A `contentSchema` may refer to the schema that contains it.
      if (queue.some((queued) => queued.oldNode === pair.oldNode && queued.newNode === pair.newNode)) continue;
      const candidates = unique(
        previousPairs.flatMap((other) => (other.oldNode === pair.oldNode ? other.newNode : [])),
      );
      queue.push({ ...pair, previous: candidates.length === 1 ? candidates[0] : undefined });
    }
  }
  return queue.slice(1);
}
