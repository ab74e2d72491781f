import { getOrCreate } from '../model/collections.js';
import type { FieldNode, TypeNode } from '../model/type-graph.js';
import type { SchemaDiff } from './schema-diff.js';
import { type FieldReference, listFieldReferences } from './uses.js';

/** Matches the references from fields to types, across renames and moves. `SchemaDiff` is its only caller. */
export class ReferenceMatching {
  private readonly diff: SchemaDiff;
  private readonly baseReferenceCache = new Map<FieldNode, Map<TypeNode, FieldReference | null>>();
  private readonly oldReferences = new Map<TypeNode, FieldReference[]>();
  /** Old references that were matched to a renamed or moved field. Each is matched only once. */
  private readonly matched = new Set<FieldReference>();

  constructor(diff: SchemaDiff) {
    this.diff = diff;
  }

  findOldReference(reference: FieldReference): FieldReference | undefined {
    const byTarget = getOrCreate(
      this.baseReferenceCache,
      reference.field,
      () => new Map<TypeNode, FieldReference | null>(),
    );
    return (
      getOrCreate(
        byTarget,
        reference.target,
        () => this.findInSameField(reference) ?? this.findInRemovedField(reference) ?? null,
      ) ?? undefined
    );
  }

  private findInSameField({ parent, field, target }: FieldReference): FieldReference | undefined {
    const { diff } = this;
    const predecessor = diff.findOldType(parent);
    // Another definition of an existing type, such as its next version in a separate file, adds no new use.
    return (predecessor ? [predecessor] : diff.base.graph.findDefinitions(parent.name))
      .flatMap((oldTypeNode) => this.listOldReferences(oldTypeNode))
      .find(
        (oldFieldReference) =>
          oldFieldReference.field.name === field.name && this.isSameType(oldFieldReference.target, target),
      );
  }

  /** Matches a field that was renamed, or that moved into or out of a nested type. */
  private findInRemovedField({ parent, target }: FieldReference): FieldReference | undefined {
    const { diff } = this;
    const oldParent = diff.findOldType(parent);
    const oldContainers = oldParent
      ? []
      : diff.head.graph.findDependents(parent).flatMap((dependent) => diff.findOldType(dependent) ?? []);
    const oldNestedTypes = oldParent ? this.listOldReferences(oldParent).map((reference) => reference.target) : [];
    const found = [...(oldParent ? [oldParent] : []), ...oldContainers, ...oldNestedTypes]
      .flatMap((oldTypeNode) => this.listOldReferences(oldTypeNode))
      .find(
        (oldFieldReference) =>
          !this.matched.has(oldFieldReference) &&
          this.isSameType(oldFieldReference.target, target) &&
          this.isReferenceRemoved(oldFieldReference, target),
      );
    if (found) this.matched.add(found);
    return found;
  }

  private isReferenceRemoved(oldFieldReference: FieldReference, target: TypeNode): boolean {
    const field = this.diff
      .findNewType(oldFieldReference.parent)
      ?.fields.find(({ name }) => name === oldFieldReference.field.name);
    const isDefinedElsewhere = (): boolean =>
      !this.diff.findNewType(oldFieldReference.parent) &&
      this.diff.head.graph.findDefinitions(oldFieldReference.parent.name).length > 0;
    return !field?.uses.some(({ name }) => name === target.name) && !isDefinedElsewhere();
  }

  private isSameType(oldTypeNode: TypeNode, target: TypeNode): boolean {
    if (oldTypeNode.name === target.name) return true;
    const { baseline, head } = this.diff;
    const successor = this.diff.findNewType(baseline.products.getOriginal(oldTypeNode));
    return (
      successor?.name === target.name && baseline.kinds.classify(oldTypeNode).kind === head.kinds.classify(target).kind
    );
  }

  private listOldReferences(oldTypeNode: TypeNode): FieldReference[] {
    return getOrCreate(this.oldReferences, oldTypeNode, () => listFieldReferences(this.diff.base, oldTypeNode));
  }
}
