import { collectReachable } from '../../../model/collections.js';
import { type JsonValue, stringifyJson } from '../../../text/json.js';
import { compileTerm } from '../logic/compile.js';
import { mayPass } from '../logic/outline.js';
import { isScalar, isTrivial } from '../logic/term.js';
import { CONJUNCTIONS, getChildren, listChildren, type SchemaNode } from '../read/node.js';
import type { Mismatch, ParentValue } from './mismatch.js';

/** The path of a mismatch in a record. Unlike a schema path, it is independent of the schema's structure. */
export type ValuePath = readonly string[];

/** The objects and arrays that contain the mismatch's value, starting with the root record. */
export function listParentValues({ parent }: Mismatch): ParentValue[] {
  const parents: ParentValue[] = [];
  for (let parentValue = parent; parentValue; parentValue = parentValue.outer) parents.push(parentValue);
  return parents.reverse();
}

/** A constraint that is independent of the rest of the value gets a separate segment. */
function getCauseSegments({ cause }: Mismatch): string[] {
  if (cause.kind === 'property') return [`.${cause.name}`];
  if (cause.kind === 'required') return [`.${cause.name}`, 'required'];
  if (cause.kind === 'symbol') return [`=${stringifyJson(cause.symbol, { sortKeys: true })}`];
  return cause.kind === 'keyword' && /^m(in|ax)(Items|Properties)$/.test(cause.keyword) ? [cause.keyword] : [];
}

export function getValuePath(mismatch: Mismatch): ValuePath {
  return [
    ...listParentValues(mismatch).map(({ key, isNamed }) => (isNamed ? `.${key}` : '*')),
    ...getCauseSegments(mismatch),
  ];
}

/** Whether `inner` is `outer` or lies inside it. */
export function isWithin(inner: ValuePath, outer: ValuePath): boolean {
  return outer.every((segment, depth) => segment === inner[depth]);
}

export function isOverlapping(first: ValuePath, second: ValuePath): boolean {
  return isWithin(first, second) || isWithin(second, first);
}

/** The subschemas of `nodes` that apply to one property or item of `container`. */
function findMemberSchemas(
  nodes: readonly SchemaNode[],
  { container, key, isNamed }: Pick<ParentValue, 'container' | 'key' | 'isNamed'>,
): SchemaNode[] {
  const applicableNodes = collectReachable(nodes, (node) => [
    ...listChildren(node, ...CONJUNCTIONS),
    ...listChildren(node, 'anyOf', 'oneOf', 'then', 'else').filter((branch) => mayPass(branch, container)),
  ]);
  return [...applicableNodes].flatMap((node): SchemaNode | SchemaNode[] => {
    if (typeof key === 'number')
      return getChildren(node, 'prefixItems').get(String(key)) ?? listChildren(node, 'items');
    if (isNamed) return getChildren(node, 'properties').get(key) ?? [];
    return listChildren(node, 'additionalProperties', 'patternProperties').filter(
      (schemaNode) => !isTrivial(compileTerm(schemaNode)),
    );
  });
}

/** Whether `nodes` declare every property in the value, at any depth. */
function declaresAll(nodes: readonly SchemaNode[], container: JsonValue): boolean {
  if (isScalar(container)) return true;
  return [...(Array.isArray(container) ? container.entries() : Object.entries(container))].every(([key, value]) => {
    const schemas = findMemberSchemas(nodes, { container, key, isNamed: true });
    return (schemas.length > 0 || typeof key === 'number') && declaresAll(schemas, value);
  });
}

/** The subschemas of `root` that apply to the mismatch's value. */
export function findSchemasForMismatch(root: SchemaNode, mismatch: Mismatch): SchemaNode[] {
  return listParentValues(mismatch).reduce<SchemaNode[]>(findMemberSchemas, [root]);
}

/** Whether `root` declares every property involved in `mismatch`. */
export function declaresValuePath(root: SchemaNode, mismatch: Mismatch): boolean {
  const { cause, value } = mismatch;
  const nodes = findSchemasForMismatch(root, mismatch);
  if (nodes.length === 0) return false;
  if (cause.kind === 'property') {
    return findMemberSchemas(nodes, { container: value, key: cause.name, isNamed: true }).length > 0;
  }
  return cause.kind === 'type' || cause.kind === 'required' || declaresAll(nodes, value);
}
