import { collectReachable, getOrCreate, lazy, unique } from '../../../model/collections.js';
import { findStronglyConnectedComponents } from '../../../model/graphs.js';
import { isContradictory } from '../logic/contradictions.js';
import { COMPARED_ANNOTATIONS } from '../read/drafts.js';
import { getNodeDigest, getStructuralHash, toCanonicalText } from '../read/hashes.js';
import {
  cloneNode,
  getChild,
  getChildren,
  getRequiredNames,
  hasKeyword,
  isOnlyReference,
  listAllChildren,
  listChildren,
  type SchemaNode,
  skipBareReferences,
} from '../read/node.js';
import { findDifferenceContainer, internVersions, type Versions } from './changed-subschema.js';
import { hasStructuredPattern } from './independence.js';
import { getReference } from './view.js';

/** How one subschema of the old version is reduced. The edit leads from `previous` to `newNode`. */
interface Reduction {
  /** The subschemas that contain a part of the edit, and are reduced in turn. */
  readonly editedChildren: readonly { keyword: string; key: string; versions: Versions }[];
  /** The properties that the edit does not touch and in which the old version differs from the new one. */
  readonly replacedNames: readonly string[];
  /** The subschemas that the edit may affect in their entirety. */
  readonly affectedNodes: readonly SchemaNode[];
}

/** With these, a property's presence or value depends on the other properties, so none can be replaced. */
const CROSS_PROPERTY_KEYWORDS = ['minProperties', 'maxProperties', 'patternProperties'];

const CONTAINER_KEYWORDS = new Set([
  ...['type', 'properties', 'required', 'additionalProperties', 'items', 'minItems', 'maxItems'],
  ...CROSS_PROPERTY_KEYWORDS,
  ...COMPARED_ANNOTATIONS,
]);

const retainNode = (node: SchemaNode): Reduction => ({ editedChildren: [], replacedNames: [], affectedNodes: [node] });

const reductions = new WeakMap<Versions, Reduction>();
const reducedNodes = new WeakMap<Versions, SchemaNode>();
const sharedChangeResults = new WeakMap<Versions, boolean>();

/**
 * Returns `oldNode` with the properties that are equal in `base` and `head` replaced by those of `head`. The breaks in
 * those properties are pre-existing, so the edit introduces the same breaks against the result, at less cost.
 */
export function reduceToEdit(oldNode: SchemaNode, base: SchemaNode, head: SchemaNode): SchemaNode {
  const roots = internVersions({ oldNode, newNode: head, previous: base });
  const listPending = (versions: Versions): Versions[] =>
    listEditedVersions(versions).filter((child) => !reducedNodes.has(child));
  if (!reducedNodes.has(roots)) findStronglyConnectedComponents([roots], listPending).forEach(reduceComponent);
  const reduced = getReducedNode(roots);
  if (reduced === oldNode) return oldNode;
  const container = findDifferenceContainer(roots) ?? roots;
  return getOrCreate(sharedChangeResults, container, () => replacesSharedChange(container)) ? oldNode : reduced;
}

const getReduction = (versions: Versions): Reduction =>
  getOrCreate(reductions, versions, () => planReduction(versions));

const listEditedVersions = (versions: Versions): Versions[] =>
  getReduction(versions).editedChildren.map((child) => child.versions);

const getReducedNode = (versions: Versions): SchemaNode => reducedNodes.get(versions) ?? versions.oldNode;

const getProperty = (node: SchemaNode, name: string): SchemaNode | undefined =>
  getChildren(node, 'properties').get(name);

function planReduction({ oldNode, newNode, previous = newNode }: Versions): Reduction {
  if (new Set([oldNode, previous, newNode].map(getNodeDigest)).size < 3) return retainNode(oldNode);
  let [base, head] = [previous, newNode];
  while (isOnlyReference(base) && isOnlyReference(head) && getReference(base) === getReference(head))
    [base, head] = [getChild(base, '$ref') ?? base, getChild(head, '$ref') ?? head];
  const oldTarget = isOnlyReference(oldNode) && getChild(oldNode, '$ref');
  if (!oldTarget) return planMemberReduction(oldNode, base, head);
  const versions = internVersions({ oldNode: oldTarget, newNode: head, previous: base });
  return { editedChildren: [{ keyword: '$ref', key: '', versions }], replacedNames: [], affectedNodes: [] };
}

function planMemberReduction(oldNode: SchemaNode, base: SchemaNode, head: SchemaNode): Reduction {
  const nodes = [oldNode, base, head];
  const hasIndependentProperties = !nodes.some((node) =>
    CROSS_PROPERTY_KEYWORDS.some((keyword) => hasKeyword(node, keyword)),
  );
  const [baseConstraints, headConstraints] = [base, head].map((node) =>
    serializeConstraints(node, !hasIndependentProperties),
  );
  // A version that accepts no object hides every break in its properties.
  if (!nodes.every(isContainer) || baseConstraints !== headConstraints || nodes.some((node) => isContradictory(node)))
    return retainNode(oldNode);
  const editedChildren: Reduction['editedChildren'][number][] = [];
  const affectedNodes = listChildren(oldNode, 'additionalProperties');
  for (const keyword of ['properties', 'items']) {
    for (const [key, oldChild] of getChildren(oldNode, keyword)) {
      const [previous, newNode] = [base, head].map((node) => getChildren(node, keyword).get(key));
      if ((previous && getNodeDigest(previous)) === (newNode && getNodeDigest(newNode))) continue;
      if (!previous || !newNode) affectedNodes.push(oldChild);
      else editedChildren.push({ keyword, key, versions: internVersions({ oldNode: oldChild, newNode, previous }) });
    }
  }
  const replacedNames = hasIndependentProperties ? listReplacedNames(oldNode, base, head) : [];
  return { editedChildren, replacedNames, affectedNodes };
}

function isContainer(node: SchemaNode): boolean {
  const { values, children, ignored, unresolved, never } = node;
  return (
    !never &&
    unresolved === undefined &&
    ignored.size === 0 &&
    [...values.keys(), ...children.keys()].every((keyword) => CONTAINER_KEYWORDS.has(keyword)) &&
    !hasStructuredPattern(node)
  );
}

/** The constraints that determine which members a value can have. An edit of one can expose breaks in any member. */
function serializeConstraints(node: SchemaNode, includesRequired: boolean): string {
  const values = [...node.values]
    .filter(([keyword]) => !COMPARED_ANNOTATIONS.includes(keyword) && (includesRequired || keyword !== 'required'))
    .map(([keyword, value]) => `${keyword} ${toCanonicalText(keyword, value)}`);
  const maps = ['additionalProperties', 'patternProperties'].flatMap((keyword) =>
    [...getChildren(node, keyword)].map(([key, child]) => `${keyword} ${key} ${getNodeDigest(child)}`),
  );
  return JSON.stringify([...values, ...maps].sort());
}

function listReplacedNames(oldNode: SchemaNode, base: SchemaNode, head: SchemaNode): string[] {
  const [oldProperties, baseProperties, headProperties] = [oldNode, base, head].map(describeProperties) as [
    Map<string, string>,
    Map<string, string>,
    Map<string, string>,
  ];
  const names = unique([...oldProperties.keys(), ...headProperties.keys()]);
  const isReplaced = (name: string): boolean =>
    baseProperties.get(name) === headProperties.get(name) && oldProperties.get(name) !== headProperties.get(name);
  // An object without properties is free-form, so a replacement must neither add the first nor remove the last.
  const retainsProperty = names.some((name) => (isReplaced(name) ? headProperties : oldProperties).has(name));
  const isFreeForm = [oldProperties, baseProperties, headProperties].some(({ size }) => size === 0);
  return retainsProperty && !isFreeForm ? names.filter(isReplaced) : [];
}

/** For each name that `node` declares or requires, a text that changes with its schema and its being required. */
function describeProperties(node: SchemaNode): Map<string, string> {
  const texts = new Map([...getChildren(node, 'properties')].map(([name, child]) => [name, getNodeDigest(child)]));
  for (const name of unique(getRequiredNames(node))) texts.set(name, `required ${texts.get(name)}`);
  return texts;
}

/** Copies the members of a strongly connected component, unless nothing in or below it is replaced. */
function reduceComponent(component: readonly Versions[]): void {
  const isReduced = (versions: Versions): boolean =>
    getReduction(versions).replacedNames.length > 0 ||
    listEditedVersions(versions).some((child) => getReducedNode(child) !== child.oldNode);
  const isCopied = component.some(isReduced);
  for (const versions of component) {
    const { oldNode, newNode } = versions;
    const reachesUnknownKeyword = oldNode.reachesUnknownKeyword || newNode.reachesUnknownKeyword;
    reducedNodes.set(
      versions,
      isCopied ? { ...cloneNode(oldNode), values: new Map(oldNode.values), reachesUnknownKeyword } : oldNode,
    );
  }
  for (const versions of isCopied ? component : []) applyReduction(versions, getReducedNode(versions));
}

function applyReduction(versions: Versions, copy: SchemaNode): void {
  const { editedChildren, replacedNames } = getReduction(versions);
  const children = new Map([...copy.children].map(([keyword, byKey]) => [keyword, new Map(byKey)]));
  copy.children = children;
  for (const child of editedChildren) children.get(child.keyword)?.set(child.key, getReducedNode(child.versions));
  if (replacedNames.length === 0) return;
  const head = skipBareReferences(versions.newNode);
  const properties = getOrCreate(children, 'properties', () => new Map<string, SchemaNode>());
  const required = new Set(getRequiredNames(copy));
  const requiredAtHead = new Set(getRequiredNames(head));
  for (const name of replacedNames) {
    const property = getProperty(head, name);
    if (property) properties.set(name, property);
    else properties.delete(name);
    if (requiredAtHead.has(name)) required.add(name);
    else required.delete(name);
  }
  if (required.size > 0) copy.values.set('required', [...required]);
  else copy.values.delete('required');
}

/**
 * Whether a replaced property shares a changed definition with an edited one. Pre-existing violations are matched by
 * definition, so its breaks in the replaced property determine which are new.
 */
function replacesSharedChange(root: Versions): boolean {
  const edited = [...collectReachable([root], listEditedVersions)];
  const replacedRoots = edited.flatMap((versions) =>
    getReduction(versions)
      .replacedNames.filter((name) => getProperty(skipBareReferences(versions.newNode), name))
      .flatMap((name) => getProperty(versions.oldNode, name) ?? []),
  );
  const affectedRoots = edited.flatMap((versions) => getReduction(versions).affectedNodes);
  const replacedNodes = collectReachable(replacedRoots, listAllChildren);
  const getBaseHashes = lazy(
    () => new Set([...collectReachable([root.previous ?? root.newNode], listAllChildren)].map(getStructuralHash)),
  );
  return [...edited.map(({ oldNode }) => oldNode), ...collectReachable(affectedRoots, listAllChildren)].some(
    (node) => replacedNodes.has(node) && !getBaseHashes().has(getStructuralHash(node)),
  );
}
