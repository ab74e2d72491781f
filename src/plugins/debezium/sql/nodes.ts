import type { Node } from 'libpg-query';

type KeysOf<Union> = Union extends unknown ? keyof Union : never;

/** A node of the parser's tree is an object with one key, its kind. */
export type NodeKind = KeysOf<Node>;
export type NodeOf<Kind extends NodeKind> = Extract<Node, Record<Kind, unknown>>[Kind];

export function getNode<Kind extends NodeKind>(kind: Kind, node: Node | undefined): NodeOf<Kind> | undefined {
  return (node as Partial<Record<Kind, NodeOf<Kind>>> | undefined)?.[kind];
}

export function filterNodes<Kind extends NodeKind>(kind: Kind, nodes: readonly Node[] = []): NodeOf<Kind>[] {
  return nodes.flatMap((node) => {
    const found = getNode(kind, node);
    return found === undefined ? [] : [found];
  });
}

/** Every node of a kind, at any depth. */
export function findDescendants<Kind extends NodeKind>(kind: Kind, root: unknown): NodeOf<Kind>[] {
  const found: NodeOf<Kind>[] = [];
  const pending = [root];
  for (const item of pending) {
    if (typeof item !== 'object' || item === null) continue;
    if (kind in item) found.push((item as Record<Kind, NodeOf<Kind>>)[kind]);
    for (const child of Object.values(item)) if (typeof child === 'object') pending.push(child);
  }
  return found;
}

export function getStringValues(nodes: readonly Node[] | undefined): string[] {
  return filterNodes('String', nodes).map(({ sval }) => sval ?? '');
}

/** Returns the segments of a dotted name, in any form that DROP and RENAME use. */
export function getNameSegments(node: Node | undefined): string[] {
  return getStringValues(getNode('List', node)?.items ?? getNode('TypeName', node)?.names ?? (node ? [node] : []));
}

/** The text of a string or number constant. The tree leaves out zeros and empty strings. */
export function getConstantText(node: Node | undefined): string | undefined {
  const constant = getNode('A_Const', node);
  if (constant?.sval) return constant.sval.sval ?? '';
  return constant?.ival ? String(constant.ival.ival ?? 0) : constant?.fval?.fval;
}

/** Like `getConstantText`, but unwraps casts such as `'orders'::regclass`. */
export function getCastConstantText(node: Node | undefined): string | undefined {
  const cast = getNode('TypeCast', node);
  return cast ? getCastConstantText(cast.arg) : getConstantText(node);
}
