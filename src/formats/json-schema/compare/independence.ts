import { collectReachable, getOrCreate } from '../../../model/collections.js';
import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import { areDisjoint, areDistinctAlternatives, computeKinds } from '../logic/outline.js';
import { KIND } from '../logic/term.js';
import {
  collectConjuncts,
  dereference,
  getChild,
  getChildren,
  getRequiredNames,
  hasKeyword,
  listChildren,
  type SchemaNode,
} from '../read/node.js';
import { isBareUnion } from './trace-state.js';

// Tests of whether the subschemas around a subschema can hide one of its breaks, or turn a safe edit into one.

/** These constrain the members of a value together with `properties` or `items`. */
const INTERFERING_KEYWORDS = [
  ...['enum', 'const', 'not', 'if', 'dependencies', 'dependentSchemas', '$dynamicRef', '$recursiveRef', 'candidates'],
  ...['patternProperties', 'propertyNames', 'unevaluatedProperties', 'prefixItems', 'contains', 'unevaluatedItems'],
];

const CONTAINER_KINDS = KIND.object | KIND.array;

const isInterfering = (node: SchemaNode): boolean =>
  node.unresolved !== undefined || INTERFERING_KEYWORDS.some((other) => hasKeyword(node, other));

/** Whether no subschema of `nodes` describes the property `name`. With `mayBeClosed`, they may forbid it. */
export function isUndeclaredProperty(nodes: readonly SchemaNode[], name: string, mayBeClosed: boolean): boolean {
  return nodes.every((node) => {
    const additional = getChild(node, 'additionalProperties');
    const isDescribed = getChildren(node, 'properties').has(name) || (additional && !(mayBeClosed && additional.never));
    return !isDescribed && !isInterfering(node);
  });
}

/** Whether only one subschema of `nodes`, which apply to one value, constrains the member `key` of `keyword`. */
export function isSoleMemberSchema(nodes: readonly SchemaNode[], keyword: string, key: string): boolean {
  const constrainsMember = (node: SchemaNode): boolean =>
    getChildren(node, keyword).has(key) || (keyword === 'properties' && node.children.has('additionalProperties'));
  // A map's schema also applies to a property that only the other version declares.
  if (keyword === 'additionalProperties' && nodes.some(({ children }) => children.has('properties'))) return false;
  return !nodes.some(isInterfering) && nodes.filter(constrainsMember).length === 1;
}

/** A pattern also applies to the declared properties that it matches. One with only a `type` leaves their members alone. */
export function hasStructuredPattern(node: SchemaNode): boolean {
  return listChildren(node, 'patternProperties').some(
    ({ children, values, unresolved }) =>
      unresolved !== undefined || children.size > 0 || values.size > Number(values.has('type')),
  );
}

const alternativesCache = new WeakMap<SchemaNode, SchemaNode[]>();

/** Replaces a bare union with its alternatives, at any depth. */
function listAlternatives(root: SchemaNode): SchemaNode[] {
  const listBranches = (node: SchemaNode): SchemaNode[] =>
    isBareUnion(node) ? listChildren(dereference(node), 'anyOf', 'oneOf') : [];
  return getOrCreate(alternativesCache, root, () =>
    [...collectReachable([root], listBranches)].filter((node) => !isBareUnion(node)),
  );
}

/** Which values of the versions of one alternative the `others` of their union may accept too. */
export function classifyOverlap(
  branchVersions: readonly SchemaNode[],
  others: readonly SchemaNode[],
  keyword: string,
  policy: JsonSchemaPolicy,
): 'none' | 'scalars' | 'containers' {
  let overlap: 'none' | 'scalars' = 'none';
  const otherAlternatives = others.flatMap(listAlternatives);
  for (const branch of branchVersions.flatMap(listAlternatives)) {
    for (const other of otherAlternatives) {
      const kinds = computeKinds([branch]) & computeKinds([other]);
      if (kinds === 0 || areDisjoint(branch, other)) continue;
      if (kinds & ~CONTAINER_KINDS) overlap = 'scalars';
      if (kinds & KIND.array || (kinds & KIND.object && !areObjectsSeparate(branch, other, keyword, policy)))
        return 'containers';
    }
  }
  return overlap;
}

/** In an `anyOf` it is enough that a break can be shown with an object that `other` rejects. */
function areObjectsSeparate(branch: SchemaNode, other: SchemaNode, keyword: string, policy: JsonSchemaPolicy): boolean {
  if (keyword === 'anyOf' && areDistinctAlternatives(branch, other)) return true;
  return (
    policy !== 'strict' &&
    requiresUndeclaredProperty(other, branch) &&
    (keyword === 'anyOf' || requiresUndeclaredProperty(branch, other))
  );
}

function requiresUndeclaredProperty(reader: SchemaNode, writer: SchemaNode): boolean {
  const writerNodes = collectConjuncts([writer]);
  const maySendAnyName = (node: SchemaNode): boolean =>
    node.unresolved !== undefined ||
    getChild(node, 'additionalProperties')?.never === false ||
    ['anyOf', 'oneOf', ...INTERFERING_KEYWORDS].some((keyword) => hasKeyword(node, keyword));
  if (writerNodes.some(maySendAnyName) || writerNodes.every((node) => getChildren(node, 'properties').size === 0))
    return false;
  const isDeclared = (name: string): boolean =>
    writerNodes.some((node) => getChildren(node, 'properties').has(name) || getRequiredNames(node).includes(name));
  return !collectConjuncts([reader]).flatMap(getRequiredNames).every(isDeclared);
}
