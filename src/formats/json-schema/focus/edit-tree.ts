import { getOrCreate, unique } from '../../../model/collections.js';
import { refersToAnotherType } from '../compare/replaced-reference.js';
import { Solver } from '../logic/solver.js';
import { CONNECT_KEYWORDS, isAnnotationIn, KEYWORDS } from '../read/drafts.js';
import { getNodeDigest, toCanonicalText } from '../read/hashes.js';
import {
  collectConjuncts,
  getChild,
  getChildren,
  getRequiredNames,
  listChildren,
  type SchemaNode,
} from '../read/node.js';
import {
  constrainsDeclaredProperties,
  createNodeListKeyer,
  type Decomposition,
  decomposeSchema,
  hasValue,
  listPropertySchemas,
  matchesOneToOne,
  type Variant,
} from './decomposition.js';

/**
 * The position of an edit within a value. It follows the structure of the record rather than of the schema, so it
 * applies to any earlier version. A recursive schema produces a cycle.
 */
export interface EditNode {
  readonly id: number;
  /** The edit may affect anything in the value. Otherwise it affects only `properties`, `items` and `annotations`. */
  affectsEntireValue: boolean;
  readonly properties: Map<string, EditNode>;
  items?: EditNode;
  /** The edited keywords that do not affect validation, such as `format` and custom ones. */
  annotations?: readonly string[];
  /** A property becomes required or optional. */
  editsRequired?: boolean;
  /** The variants of the value in the previous and in the new version. */
  variants?: readonly (readonly Variant[])[];
}

export const ENTIRE_VALUE: EditNode = { id: -1, affectsEntireValue: true, properties: new Map() };

/** Far above real use. Two cycles of different lengths could otherwise pair every node with every other. */
export const MAX_EDIT_NODES = 50_000;

/** Builds the tree of record members that differ between `previous` and the new version. */
export function buildEditTree(previous: SchemaNode, newSchemaNode: SchemaNode): EditNode {
  const solver = new Solver('strict');
  const getNodesKey = createNodeListKeyer();
  const pending = new Map<string, { editNode: EditNode; oldNodes: SchemaNode[]; newNodes: SchemaNode[] }>();
  const getEditNode = (oldNodes: SchemaNode[], newNodes: SchemaNode[]): EditNode => {
    const [first, second] = [oldNodes[0], newNodes[0]];
    if (!first || !second || pending.size > MAX_EDIT_NODES || refersToAnotherType(first, second)) return ENTIRE_VALUE;
    const createEntry = () => ({
      editNode: { id: pending.size, affectsEntireValue: false, properties: new Map() },
      oldNodes,
      newNodes,
    });
    return getOrCreate(pending, `${getNodesKey(oldNodes)} ${getNodesKey(newNodes)}`, createEntry).editNode;
  };
  const root = getEditNode([previous], [newSchemaNode]);
  const addEdits = (editNode: EditNode, oldNodes: readonly SchemaNode[], newNodes: readonly SchemaNode[]): void => {
    const [oldSchemas, newSchemas] = [oldNodes.filter(constrainsValue), newNodes.filter(constrainsValue)];
    editNode.affectsEntireValue ||= serializeLocalConstraints(oldSchemas) !== serializeLocalConstraints(newSchemas);
    if (editNode.affectsEntireValue) return;
    editNode.annotations = [...(editNode.annotations ?? []), ...findEditedAnnotations(oldNodes, newNodes)];
    editNode.editsRequired ||= serializeRequiredNames(oldSchemas) !== serializeRequiredNames(newSchemas);
    const isShared = constrainsDeclaredProperties(oldSchemas) || constrainsDeclaredProperties(newSchemas);
    for (const name of findEditedProperties(oldSchemas, newSchemas)) {
      const [oldPropertySchemas, newPropertySchemas] = [
        listPropertySchemas(oldSchemas, name),
        listPropertySchemas(newSchemas, name),
      ];
      const inner =
        isShared || oldPropertySchemas.length !== newPropertySchemas.length
          ? ENTIRE_VALUE
          : getEditNode(oldPropertySchemas, newPropertySchemas);
      editNode.properties.set(name, mergeEdits(editNode.properties.get(name), inner));
    }
    if (
      oldSchemas.some((node, index) =>
        areDifferent(getChild(node, 'items'), newSchemas[index] && getChild(newSchemas[index], 'items')),
      )
    ) {
      editNode.items = mergeEdits(
        editNode.items,
        getEditNode(listItemSchemas(oldSchemas), listItemSchemas(newSchemas)),
      );
    }
  };
  for (const { editNode, oldNodes, newNodes } of pending.values()) {
    const [oldSchemas, newSchemas] = [decomposeSchema(oldNodes), decomposeSchema(newNodes)];
    editNode.affectsEntireValue = !oldSchemas || !newSchemas || !haveSameAlternatives(oldSchemas, newSchemas);
    if (!oldSchemas || !newSchemas || editNode.affectsEntireValue) continue;
    editNode.variants = [oldSchemas.variants, newSchemas.variants];
    editNode.affectsEntireValue = !editNode.variants.flat().every((variant) => hasValue(variant, solver));
    for (const [index, { nodes }] of oldSchemas.variants.entries())
      addEdits(editNode, nodes, newSchemas.variants[index]?.nodes ?? []);
  }
  return root;
}

/** Two alternatives may edit a property of the same name in different ways. */
function mergeEdits(existing: EditNode | undefined, added: EditNode): EditNode {
  return existing && existing !== added ? ENTIRE_VALUE : added;
}

function haveSameAlternatives(oldDecomposition: Decomposition, newDecomposition: Decomposition): boolean {
  const serializeScalars = ({ scalars }: Decomposition): string => scalars.map(getNodeDigest).join();
  return (
    oldDecomposition.variants.length === newDecomposition.variants.length &&
    serializeScalars(oldDecomposition) === serializeScalars(newDecomposition) &&
    matchesOneToOne(oldDecomposition.variants, newDecomposition.variants)
  );
}

export const listItemSchemas = (nodes: readonly SchemaNode[]): SchemaNode[] =>
  nodes.flatMap((node) => listChildren(node, 'items'));

const serializeRequiredNames = (nodes: readonly SchemaNode[]): string =>
  JSON.stringify(nodes.flatMap(getRequiredNames).sort());

function areDifferent(first: SchemaNode | undefined, second: SchemaNode | undefined): boolean {
  return (first && getNodeDigest(first)) !== (second && getNodeDigest(second));
}

/** False for a node that only references others. */
function constrainsValue({ never, values, children }: SchemaNode): boolean {
  const isConstraint = (keyword: string): boolean => KEYWORDS.has(keyword) && keyword !== '$ref' && keyword !== 'allOf';
  return never || [...values.keys(), ...children.keys()].some(isConstraint);
}

/**
 * The constraints on the value itself, excluding its members. Once a first property is declared, the object is no
 * longer free-form.
 */
function serializeLocalConstraints(nodes: readonly SchemaNode[]): string {
  const listConstraints = (node: SchemaNode): unknown => [
    node.never,
    ['anyOf', 'oneOf'].map((keyword) => getChildren(node, keyword).size),
    getChildren(node, 'properties').size + getRequiredNames(node).length > 0,
    [...node.values]
      .filter(([keyword]) => KEYWORDS.has(keyword) && keyword !== 'required')
      .map(([keyword, value]) => `${keyword} ${toCanonicalText(keyword, value)}`)
      .sort(),
    listChildren(node, 'additionalProperties').map(getNodeDigest),
    // `compileUnevaluatedProperties` considers only the properties declared in this node and its conjuncts.
    getChild(node, 'unevaluatedProperties') && collectConjuncts([node]).map((inner) => nodes.indexOf(inner)),
    [...getChildren(node, 'patternProperties')].map(([pattern, child]) => `${pattern} ${getNodeDigest(child)}`).sort(),
  ];
  return JSON.stringify(nodes.map(listConstraints));
}

/** The properties that are added, removed, changed, or made required or optional. The lists have the same length. */
function findEditedProperties(oldNodes: readonly SchemaNode[], newNodes: readonly SchemaNode[]): Set<string> {
  const names = oldNodes.flatMap((oldNode, index) => {
    const newNode = newNodes[index] ?? oldNode;
    const [oldProperties, newProperties] = [getChildren(oldNode, 'properties'), getChildren(newNode, 'properties')];
    const [wasRequired, isRequired] = [new Set(getRequiredNames(oldNode)), new Set(getRequiredNames(newNode))];
    return [
      ...[...oldProperties.keys(), ...newProperties.keys()].filter((name) =>
        areDifferent(oldProperties.get(name), newProperties.get(name)),
      ),
      ...[...wasRequired, ...isRequired].filter((name) => wasRequired.has(name) !== isRequired.has(name)),
    ];
  });
  return new Set(names);
}

export function findEditedAnnotations(oldNodes: readonly SchemaNode[], newNodes: readonly SchemaNode[]): string[] {
  const serializeValues = (nodes: readonly SchemaNode[], keyword: string): string =>
    nodes
      .flatMap(({ raw }) => (Object.hasOwn(raw, keyword) ? toCanonicalText(keyword, raw[keyword] ?? null) : []))
      .join();
  const keywords = unique(
    [...oldNodes, ...newNodes].flatMap(({ raw }) => Object.keys(raw).filter((keyword) => isAnnotationIn(raw, keyword))),
  );
  const edited = keywords.filter(
    (keyword) => serializeValues(oldNodes, keyword) !== serializeValues(newNodes, keyword),
  );
  // A logical type's name and its parameters are compared together.
  return edited.some((keyword) => CONNECT_KEYWORDS.includes(keyword))
    ? unique([...edited, ...CONNECT_KEYWORDS])
    : edited;
}
