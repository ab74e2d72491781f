import type { FieldNode, TypeNode } from '../model/type-graph.js';
import { type Classification, type Kind, listReferencedTypes } from './kinds.js';
import type { Project } from './project.js';

/** A field's reference to a named type. */
export interface FieldReference {
  readonly parent: TypeNode;
  readonly field: FieldNode;
  readonly target: TypeNode;
  /** The reference that led to `parent`, if that is an intermediate key or value type. */
  readonly previous?: FieldReference | undefined;
}

/** One product's use of another's type. */
export interface Use {
  readonly first: FieldReference;
  /** The same as `first`, unless the type is reached through keys or value types. */
  readonly last: FieldReference;
  readonly classification: Classification;
}

export function listFieldReferences({ graph }: Project, parent: TypeNode, previous?: FieldReference): FieldReference[] {
  return parent.fields.flatMap((field) =>
    listReferencedTypes(graph, [field]).map((target) => ({ parent, field, target, previous })),
  );
}

/** Ordered from the dependent type to the used type. */
export function getReferenceChain({ last }: Use): FieldReference[] {
  const references: FieldReference[] = [];
  for (let reference: FieldReference | undefined = last; reference; reference = reference.previous)
    references.push(reference);
  return references.reverse();
}

export function getReferencePath({ parent, field }: FieldReference): string {
  return `${parent.name}.${field.name}`;
}

/** Whether referencing a type of this kind also counts as using its nested types. */
export function exposesNestedTypes(kind: Kind): boolean {
  return kind === 'key' || kind === 'value-type';
}

/** A type's direct references to other products' types. Those of a copy are checked at its original. */
export function listCrossProductReferences(project: Project, node: TypeNode): FieldReference[] {
  const { products } = project;
  const references = listFieldReferences(project, node).filter(({ target }) =>
    products.areInSeparateProducts(node, target),
  );
  return references.length > 0 && products.isCopy(node) ? [] : references;
}

/** A type's uses of other products' types, direct or through their keys and value types. */
export function findCrossProductUses(project: Project, node: TypeNode): Use[] {
  const { products } = project;
  if (!node.fields.some(({ uses }) => uses.length > 0) || !products.getProduct(node) || products.isCopy(node))
    return [];
  return listFieldReferences(project, node).flatMap((first) => findUsesViaReference(project, first));
}

function findUsesViaReference(project: Project, first: FieldReference): Use[] {
  const { products, kinds } = project;
  const dependent = first.parent;
  const uses: Use[] = [];
  const queue = new Map([[first.target, { reference: first, inValueType: false }]]);
  for (const [target, { reference, inValueType }] of queue) {
    const owner = products.getProduct(target);
    if (!owner || owner === products.getProduct(dependent)) continue;
    const classification = kinds.classify(target);
    const isCrossProduct = products.areInSeparateProducts(dependent, target);
    // The notice for a value type covers its nested types.
    const isCovered = inValueType && exposesNestedTypes(classification.kind);
    if (isCrossProduct && !isCovered) uses.push({ first, last: reference, classification });
    if (!exposesNestedTypes(classification.kind)) continue;
    const covers = inValueType || (isCrossProduct && classification.kind === 'value-type');
    for (const next of listFieldReferences(project, target, reference)) {
      if (!queue.has(next.target)) queue.set(next.target, { reference: next, inValueType: covers });
    }
  }
  return uses;
}
