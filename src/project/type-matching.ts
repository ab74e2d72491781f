import { computeSimilarity, matchRenames, type RenameCandidate } from '../catalog/renames.js';
import { groupBy } from '../model/collections.js';
import type { TypeId, TypeNode } from '../model/type-graph.js';
import { listReferencedTypes } from './kinds.js';
import type { Project } from './project.js';

export interface TypeMatchingInput {
  /** The base revision's schemas under the head config. */
  readonly baseline: Project;
  readonly head: Project;
  readonly changedFiles: ReadonlySet<string>;
  /** The types of `changedFiles` in each revision. */
  readonly oldTypes: readonly TypeNode[];
  readonly newTypes: readonly TypeNode[];
  readonly schemaPairs: readonly { readonly oldId: TypeId; readonly newId: TypeId }[];
}

/** Extends the matching of schemas to all named types, one to one. `SchemaDiff` is its only caller. */
export class TypeMatching {
  private readonly input: TypeMatchingInput;
  private readonly predecessors = new Map<TypeNode, TypeNode>();
  private readonly successors = new Map<TypeNode, TypeNode>();

  constructor(input: TypeMatchingInput) {
    this.input = input;
    const { baseline, head, newTypes, schemaPairs } = input;
    for (const node of newTypes) this.pairTypes(baseline.graph.get(node), node);
    for (const { oldId, newId } of schemaPairs) this.pairTypes(baseline.graph.get(oldId), head.graph.get(newId));
    this.pairMoved();
    this.pairRenamedNestedTypes();
  }

  findOldType(node: TypeNode): TypeNode | undefined {
    const { changedFiles, baseline } = this.input;
    return this.predecessors.get(node) ?? (changedFiles.has(node.file) ? undefined : baseline.graph.get(node));
  }

  findNewType(node: TypeNode): TypeNode | undefined {
    const { changedFiles, head } = this.input;
    return this.successors.get(node) ?? (changedFiles.has(node.file) ? undefined : head.graph.get(node));
  }

  private pairTypes(oldTypeNode: TypeNode | undefined, node: TypeNode | undefined): void {
    if (!oldTypeNode || !node || this.predecessors.has(node) || this.successors.has(oldTypeNode)) return;
    this.predecessors.set(node, oldTypeNode);
    this.successors.set(oldTypeNode, node);
  }

  /** Pairs types by full name. Replacing an inline copy with a reference, or the reverse, is not a move. */
  private pairMoved(): void {
    const unmatchedByName = groupBy(
      this.input.oldTypes.filter((oldTypeNode) => !this.successors.has(oldTypeNode)),
      (oldTypeNode) => oldTypeNode.name,
    );
    for (const node of this.input.newTypes.filter(
      (other) => !this.predecessors.has(other) && unmatchedByName.has(other.name),
    )) {
      const isCopy = this.input.head.products.isCopy(node);
      const candidates = (unmatchedByName.get(node.name) ?? []).filter(
        (oldTypeNode) => !this.successors.has(oldTypeNode),
      );
      this.pairTypes(
        candidates.find((oldTypeNode) => this.input.baseline.products.isCopy(oldTypeNode) === isCopy) ?? candidates[0],
        node,
      );
    }
  }

  /** Pairs a removed nested type with a similar new one in the same field. The loop also visits the pairs that it adds. */
  private pairRenamedNestedTypes(): void {
    for (const [node, oldTypeNode] of this.predecessors) {
      if (node.shape === oldTypeNode.shape) continue;
      const oldFields = new Map(oldTypeNode.fields.map((field) => [field.name, field]));
      for (const [index, field] of node.fields.entries()) {
        const oldFieldNode = oldFields.get(field.name) ?? oldTypeNode.fields[index];
        const removed = listReferencedTypes(this.input.baseline.graph, oldFieldNode ? [oldFieldNode] : []).filter(
          (nestedType) => !this.findNewType(nestedType),
        );
        const added = listReferencedTypes(this.input.head.graph, [field]).filter(
          (nestedType) => !this.findOldType(nestedType),
        );
        const candidates = added.flatMap((newTypeNode) =>
          removed.map((oldTypeNode) => createRenameCandidate(oldTypeNode, newTypeNode)),
        );
        for (const [newTypeNode, oldTypeNode] of matchRenames(candidates)) this.pairTypes(oldTypeNode, newTypeNode);
      }
    }
  }
}

function createRenameCandidate(oldTypeNode: TypeNode, newTypeNode: TypeNode): RenameCandidate<TypeNode> {
  const similarity = oldTypeNode.shape === newTypeNode.shape ? 1 : computeSimilarity(oldTypeNode, newTypeNode);
  return {
    oldType: oldTypeNode,
    newType: newTypeNode,
    names: [oldTypeNode.shortName, newTypeNode.shortName],
    similarity,
    inSameLocation: oldTypeNode.kind === newTypeNode.kind,
  };
}
