import type { Break, Difference } from '../../format.js';
import { dereference, hasKeyword, type SchemaNode } from '../read/node.js';
import { getInnermostNode, listViewNodes, type View } from './view.js';

/** The description of one edit. Mismatches with the same `rule`, `path` and `key` belong to the same edit. */
export interface SchemaEdit
  extends Omit<Difference, 'breaks' | 'createExample'>,
    Pick<Break, 'breakId' | 'formerBreakIds'> {
  /**
   * The element's new value. It is appended to the finding's key, so that a waiver does not cover a later edit of the
   * element.
   */
  readonly newValue?: string;
}

export const formatNodeName = ({ position }: SchemaNode): string => `"${position.label}"`;

/** The node of `view` that corresponds best to `other`, of the other version. A removal is reported there. */
export function findClosestNode(view: View, other: SchemaNode, keyword: string): SchemaNode {
  const nodes = listViewNodes(view);
  const samePathNodes = nodes.filter(({ position }) => position.path === other.position.path);
  return (
    samePathNodes.find((node) => hasKeyword(node, keyword)) ??
    samePathNodes.find((node) => dereference(node) === node) ??
    nodes.find((node) => hasKeyword(node, keyword)) ??
    dereference(getInnermostNode(view))
  );
}

/** Identifies an element of the old version, for `Break.breakId`. */
export function createBreakId(view: View, detail: string): string {
  const innermost = getInnermostNode(view);
  const branch = view.branches.length > 0 ? `|${innermost.position.parentSlot?.key}` : '';
  return `${dereference(innermost).position.path}${branch} ${detail}`;
}
