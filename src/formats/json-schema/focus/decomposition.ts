import { getOrCreate } from '../../../model/collections.js';
import { hasStructuredPattern } from '../compare/independence.js';
import { isSatisfiable } from '../logic/contradictions.js';
import { areDisjoint, computeKinds } from '../logic/outline.js';
import type { Solver } from '../logic/solver.js';
import { KIND } from '../logic/term.js';
import { COMPARED_ANNOTATIONS } from '../read/drafts.js';
import {
  collectConjuncts,
  getChild,
  getChildren,
  getRequiredNames,
  hasKeyword,
  isOnlyReference,
  listChildren,
  type SchemaNode,
} from '../read/node.js';

/** The keywords that lead from a schema to its subschemas. */
export const SUBSCHEMA_KEYWORDS: readonly string[] = ['properties', 'required', 'items', 'allOf', 'anyOf', 'oneOf'];

/** Under these keywords, the valid values of one property do not depend on any other property. */
const INDEPENDENT_KEYWORDS = new Set([
  ...SUBSCHEMA_KEYWORDS,
  ...COMPARED_ANNOTATIONS,
  ...['$ref', 'type', 'additionalProperties', 'patternProperties', 'minItems', 'maxItems'],
  ...['minLength', 'maxLength', 'pattern', 'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
]);

/** With no nested union, `unevaluatedProperties: false` rejects only undeclared names. */
function isSimpleClosingKeyword(node: SchemaNode, keyword: string): boolean {
  return (
    keyword === 'unevaluatedProperties' &&
    getChild(node, keyword)?.never === true &&
    countUnions(collectConjuncts([node])) === 0
  );
}

/**
 * `minProperties: 1` and `maxProperties: 1` make a union of the properties. Each of them can still be sent and omitted,
 * if none is required and two accept a value. `conjuncts` are all the subschemas of the value.
 */
function isSimpleCountKeyword(node: SchemaNode, keyword: string, conjuncts: readonly SchemaNode[]): boolean {
  if (!['minProperties', 'maxProperties'].includes(keyword) || node.values.get(keyword) !== 1) return false;
  if (getRequiredNames(node).length > 0 || !conjuncts.every((other) => other === node || isOnlyReference(other)))
    return false;
  const patterns = listChildren(node, 'patternProperties');
  const acceptsValue = (property: SchemaNode): boolean => isSatisfiable([property, ...patterns], false) === true;
  const properties = listChildren(node, 'properties');
  return properties.findIndex(acceptsValue) < properties.findLastIndex(acceptsValue);
}

function hasIndependentSubschemas(node: SchemaNode, conjuncts: readonly SchemaNode[]): boolean {
  const { values, children, ignored, unresolved } = node;
  return (
    unresolved === undefined &&
    [...values.keys(), ...children.keys()].every(
      (keyword) =>
        INDEPENDENT_KEYWORDS.has(keyword) ||
        isSimpleClosingKeyword(node, keyword) ||
        isSimpleCountKeyword(node, keyword, conjuncts),
    ) &&
    !SUBSCHEMA_KEYWORDS.some((keyword) => ignored.has(keyword))
  );
}

/** One form that a value can take: the only one, or one alternative of a union. */
export interface Variant {
  /** The alternative, or else the value's own subschema. */
  readonly head: SchemaNode;
  readonly isAlternative: boolean;
  /** All the subschemas that apply to a value of this form. */
  readonly nodes: readonly SchemaNode[];
}

export interface Decomposition {
  readonly variants: readonly Variant[];
  /** The alternatives that allow neither objects nor arrays, such as the `null` of a nullable type. */
  readonly scalars: readonly SchemaNode[];
}

const UNIONS = ['anyOf', 'oneOf'];
const countUnions = (nodes: readonly SchemaNode[]): number =>
  nodes.flatMap((node) => UNIONS.filter((keyword) => hasKeyword(node, keyword))).length;

/**
 * Returns the variants of the value that `entry` describes, if each property and the items of every variant can be
 * compared independently. At most one union is allowed, and its alternatives must be distinguishable by type or
 * discriminator.
 */
export function decomposeSchema(entry: readonly SchemaNode[]): Decomposition | undefined {
  const common = collectConjuncts(entry);
  const branches = common.flatMap((node) => listChildren(node, ...UNIONS));
  const isScalar = (branch: SchemaNode): boolean => !(computeKinds([branch]) & (KIND.object | KIND.array));
  const heads = branches.length > 0 ? branches.filter((branch) => !isScalar(branch)) : entry.slice(0, 1);
  const variants = heads.map((head) => ({
    head,
    isAlternative: branches.length > 0,
    nodes: collectConjuncts([...entry, head]),
  }));
  const isDecomposable = ({ nodes }: Variant): boolean =>
    nodes.every((node) => hasIndependentSubschemas(node, nodes)) && countUnions(nodes) === Math.min(branches.length, 1);
  const isValid = variants.length > 0 && variants.every(isDecomposable) && matchesOneToOne(variants, variants);
  return isValid ? { variants, scalars: branches.filter(isScalar) } : undefined;
}

/** A required property that accepts nothing rules out the whole object, and so hides every break in the others. */
export function hasValue({ nodes }: Variant, solver: Solver): boolean {
  if (!nodes.some((node) => hasKeyword(node, 'required')) || !(computeKinds(nodes) & KIND.object)) return true;
  return isSatisfiable(nodes, true, solver) === true;
}

/** Whether no variant of either list can share a value with more than one of the other. */
export function matchesOneToOne(first: readonly Variant[], second: readonly Variant[]): boolean {
  const hasOneMatch = (others: readonly Variant[]) => (variant: Variant) =>
    others.length === 1 ||
    others.filter(({ head }) => head === variant.head || !areDisjoint(variant.head, head)).length <= 1;
  return first.every(hasOneMatch(second)) && second.every(hasOneMatch(first));
}

/** Whether a pattern, or the map of another `allOf` entry, may constrain a declared property as well. */
export function constrainsDeclaredProperties(nodes: readonly SchemaNode[]): boolean {
  const isMap = (node: SchemaNode): boolean =>
    Object.keys(getChild(node, 'additionalProperties')?.raw ?? {}).length > 0;
  const declaringNodes = nodes.filter((node) => hasKeyword(node, 'properties'));
  return nodes.some(
    (node) => hasStructuredPattern(node) || (isMap(node) && declaringNodes.some((other) => other !== node)),
  );
}

export function listPropertySchemas(nodes: readonly SchemaNode[], name: string): SchemaNode[] {
  return nodes.flatMap((node) => getChildren(node, 'properties').get(name) ?? []);
}

/** Returns a function that maps equal node lists to equal keys. */
export function createNodeListKeyer(): (nodes: readonly SchemaNode[]) => string {
  const ids = new Map<SchemaNode, number>();
  return (nodes) => nodes.map((node) => getOrCreate(ids, node, () => ids.size)).join();
}
