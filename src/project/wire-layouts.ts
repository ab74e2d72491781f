import { getOrCreate } from '../model/collections.js';
import type { TypeGraph, TypeNode } from '../model/type-graph.js';
import type { WireLayout, WireMember } from '../model/wire-layout.js';

type LayoutPair = readonly [oldLayout: WireLayout, newLayout: WireLayout];

interface Revisions {
  readonly base: { readonly graph: TypeGraph };
  readonly head: { readonly graph: TypeGraph };
}

/**
 * Whether the same value is serialised to other bytes. Nested named types are compared too, except the pairs for which
 * `isComparedSeparately` returns true.
 */
export function changesBytes(
  { base, head }: Revisions,
  root: LayoutPair,
  isComparedSeparately: (oldType: TypeNode, newType: TypeNode) => boolean = () => false,
): boolean {
  const visited = new Map<TypeNode | WireLayout, Set<TypeNode | WireLayout>>();
  const queue = [root];
  for (const [oldLayout, newLayout] of queue) {
    if ('reference' in oldLayout || 'reference' in newLayout) {
      const [oldType, newType] = [findType(base.graph, oldLayout), findType(head.graph, newLayout)];
      const counterparts = getOrCreate(visited, oldType ?? oldLayout, () => new Set());
      if (counterparts.has(newType ?? newLayout) || !(oldType || newType)) continue;
      counterparts.add(newType ?? newLayout);
      if (oldType && newType && isComparedSeparately(oldType, newType)) continue;
      queue.push([oldType?.getWireLayout() ?? oldLayout, newType?.getWireLayout() ?? newLayout]);
      continue;
    }
    if (oldLayout.encoding !== newLayout.encoding) return true;
    if (oldLayout.unit && newLayout.unit && oldLayout.unit !== newLayout.unit) return true;
    const memberPairs = matchMembers(oldLayout.members ?? [], newLayout.members ?? []);
    if (!memberPairs) return true;
    queue.push(...memberPairs);
  }
  return false;
}

function findType(graph: TypeGraph, layout: WireLayout): TypeNode | undefined {
  return 'reference' in layout ? graph.get(layout.reference) : undefined;
}

/** Pairs the members' layouts by tag. Undefined if a member gets another tag, or a field is added or removed. */
function matchMembers(oldMembers: readonly WireMember[], newMembers: readonly WireMember[]): LayoutPair[] | undefined {
  const oldTagsByName = new Map(oldMembers.map(({ name, tag }) => [name, tag]));
  const oldTags = new Set(oldTagsByName.values());
  const newByTag = new Map(newMembers.map((member) => [member.tag, member]));
  const isMoved = newMembers.some(({ name, tag }) => (oldTagsByName.get(name) ?? tag) !== tag);
  const isAdded = newMembers.some(({ tag, isAlternative }) => !isAlternative && !oldTags.has(tag));
  const isRemoved = oldMembers.some(({ tag, isAlternative }) => !isAlternative && !newByTag.has(tag));
  if (isMoved || isAdded || isRemoved) return undefined;
  return oldMembers.flatMap(({ tag, layout }): LayoutPair[] => {
    const newLayout = newByTag.get(tag)?.layout;
    return layout && newLayout ? [[layout, newLayout]] : [];
  });
}
