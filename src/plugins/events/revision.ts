import type { RawFinding } from '../../model/raw-finding.js';
import type { TypeNode } from '../../model/type-graph.js';
import { listReferencedTypes } from '../../project/kinds.js';
import { REVISION } from '../../project/nested-matches.js';
import type { Project } from '../../project/project.js';
import { isStructural, type SchemaDiff } from '../../project/schema-diff.js';

export type EventViolation = Omit<RawFinding, 'subject' | 'path'>;

/** An event's revision, where it is a number or numbers with dots. */
export function getEventRevision(node: TypeNode): string | number | undefined {
  const value = node.getAttribute(REVISION)?.value;
  const isScalar = typeof value === 'string' || typeof value === 'number';
  return isScalar && /^v?\d+(\.\d+)*$/i.test(String(value)) ? value : undefined;
}

export function createRevisionFix(node: TypeNode, revision: string | number): Pick<RawFinding, 'proposeFixes'> {
  return { proposeFixes: () => [node.setAttribute(REVISION, revision)].filter((fix) => fix !== undefined) };
}

/** Strings are compared component by component, like versions. */
export function compareRevisions(a: string | number, b: string | number): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const [left = [], right = []] = [a, b].map((revision) => String(revision).match(/\d+/g)?.map(BigInt));
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const difference = (left[index] ?? 0n) - (right[index] ?? 0n);
    if (difference !== 0n) return difference > 0n ? 1 : -1;
  }
  return 0;
}

/** Where each version has a file of its own, a new file continues from the highest revision of its name. */
export function findLatestEventVersion({ base, head }: SchemaDiff, event: TypeNode): TypeNode | undefined {
  if (head.config.config.versioned.length === 0) return undefined;
  const versions = base.graph
    .findDefinitions(event.name)
    .filter((node) => !node.inline && node.format === event.format);
  return versions.sort((a, b) => compareRevisions(getEventRevision(b) ?? 0, getEventRevision(a) ?? 0))[0];
}

export function incrementRevision(revision: string | number): string | number {
  if (typeof revision === 'number') return Math.floor(revision) + 1;
  return revision.replace(/\d+$/, (last) => String(BigInt(last) + 1n).padStart(last.length, '0'));
}

/**
 * A JSON Schema definition that only one revision has counts as inlined in its parent, so its nested types are
 * included.
 */
function listNestedTypes(
  { graph }: Project,
  node: TypeNode,
  getCounterpart: (nestedType: TypeNode) => TypeNode | undefined,
): TypeNode[] {
  return listReferencedTypes(graph, node.fields).flatMap((nestedType) =>
    isStructural(nestedType) && !getCounterpart(nestedType)
      ? [nestedType, ...listReferencedTypes(graph, nestedType.fields)]
      : [nestedType],
  );
}

/** Finds the first type, among the event and its nested types, whose shape changed. */
export function findShapeChange(
  diff: SchemaDiff,
  oldEvent: TypeNode,
  event: TypeNode,
): [TypeNode, TypeNode] | undefined {
  const pairs = new Map([[event, oldEvent]]);
  for (const [node, oldTypeNode] of pairs) {
    if (diff.isShapeChanged(oldTypeNode, node)) return [oldTypeNode, node];
    // Equal shapes list their referenced types in the same order.
    const oldNestedTypes = listNestedTypes(diff.base, oldTypeNode, (nestedType) => diff.findNewType(nestedType));
    for (const [index, nestedType] of listNestedTypes(diff.head, node, (other) => diff.findOldType(other)).entries()) {
      const renamed = isStructural(nestedType) ? diff.findOldType(nestedType) : oldNestedTypes[index];
      const oldNestedType = oldNestedTypes.find(({ name }) => name === nestedType.name) ?? renamed;
      if (oldNestedType && !pairs.has(nestedType)) pairs.set(nestedType, oldNestedType);
    }
  }
  return undefined;
}
