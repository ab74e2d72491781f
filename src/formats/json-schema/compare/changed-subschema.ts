import { getOrCreate } from '../../../model/collections.js';
import { createChainResolver } from '../../../model/graphs.js';
import { isContradictory, isSatisfiable } from '../logic/contradictions.js';
import { computeKinds } from '../logic/outline.js';
import { KIND } from '../logic/term.js';
import { COMPARED_ANNOTATIONS } from '../read/drafts.js';
import { getNodeDigest, serializeLocalContent } from '../read/hashes.js';
import { getChild, getChildren, getRequiredNames, type SchemaNode } from '../read/node.js';
import { getReference } from './view.js';

/** One subschema in each of the compared versions. */
export interface Versions {
  readonly oldNode: SchemaNode;
  readonly newNode: SchemaNode;
  /** The version immediately before `newNode`, if that is not `oldNode`. */
  readonly previous: SchemaNode | undefined;
}

/** Under these keywords, each member of a value is validated independently of the others. */
const CONTAINER_KEYWORDS = new Set(['type', 'properties', 'required', 'additionalProperties', 'items']);
const REFERENCE_KEYWORDS = new Set(['$ref']);

const listVersions = ({ oldNode, newNode, previous }: Versions): SchemaNode[] => [
  oldNode,
  newNode,
  ...(previous ? [previous] : []),
];

const interned = new WeakMap<SchemaNode, WeakMap<SchemaNode, Versions[]>>();

/** Returns one object for the same nodes, so that converging paths can be compared by identity. */
export function internVersions(versions: Versions): Versions {
  const byNewNode = getOrCreate(interned, versions.oldNode, () => new WeakMap<SchemaNode, Versions[]>());
  const candidates = getOrCreate(byNewNode, versions.newNode, () => []);
  const found = candidates.find(({ previous }) => previous === versions.previous);
  if (!found) candidates.push(versions);
  return found ?? versions;
}

/** Whether the versions are equal apart from their subschemas, and use only `keywords`. */
function areLocallyEqual(versions: Versions, keywords: ReadonlySet<string>): boolean {
  const { values, children, ignored, unresolved } = versions.oldNode;
  const isAllowed = (keyword: string): boolean => keywords.has(keyword) || COMPARED_ANNOTATIONS.includes(keyword);
  if (unresolved !== undefined || ignored.size > 0 || ![...values.keys(), ...children.keys()].every(isAllowed))
    return false;
  return (
    new Set(listVersions(versions).map((node) => `${getReference(node)} ${serializeLocalContent(node)}`)).size === 1
  );
}

/** The same child subschema of locally equal versions. */
function getChildVersions({ oldNode, newNode, previous }: Versions, keyword: string, key: string): Versions {
  const getChild = (node: SchemaNode): SchemaNode => getChildren(node, keyword).get(key) as SchemaNode;
  return internVersions({
    oldNode: getChild(oldNode),
    newNode: getChild(newNode),
    previous: previous && getChild(previous),
  });
}

const resolveReferences = createChainResolver<Versions>((versions) =>
  getChild(versions.oldNode, '$ref') && areLocallyEqual(versions, REFERENCE_KEYWORDS)
    ? getChildVersions(versions, '$ref', '')
    : undefined,
);

/** The only property, or the items, in which the versions differ, if each of its valid values can occur there. */
function findOnlyChangedChild(versions: Versions): Versions | undefined {
  if (!areLocallyEqual(versions, CONTAINER_KEYWORDS)) return undefined;
  const { oldNode } = versions;
  const listChildDigests = (keyword: string, key: string): string[] =>
    listVersions(versions).map((node) => getNodeDigest(getChildren(node, keyword).get(key) as SchemaNode));
  const [changed, ...others] = [...oldNode.children]
    .flatMap(([keyword, children]) => [...children.keys()].map((key) => ({ keyword, key })))
    .filter(({ keyword, key }) => new Set(listChildDigests(keyword, key)).size > 1);
  if (!changed || others.length > 0 || changed.keyword === 'additionalProperties') return undefined;
  const { keyword, key } = changed;
  if (!(computeKinds([oldNode]) & (keyword === 'items' ? KIND.array : KIND.object))) return undefined;
  // A required property that accepts nothing would hide every break in the changed one.
  const hasValue = (name: string): boolean => {
    const property = getChildren(oldNode, 'properties').get(name);
    return property !== undefined && (name === key || isSatisfiable([property], false) === true);
  };
  return getRequiredNames(oldNode).every(hasValue)
    ? resolveReferences(getChildVersions(versions, keyword, key))
    : undefined;
}

/** Stops one level early, so that an edit is still traced from the property that contains it. */
const followOnlyChangedPath = createChainResolver<Versions>((versions) => {
  const child = findOnlyChangedChild(versions);
  return child && findOnlyChangedChild(child) && child;
});

/**
 * Finds a subschema that has the same differences as `roots`, if it is their only changed path. Otherwise, in a chain
 * of embedded types, each type would be traced down the entire chain.
 */
export function findDifferenceContainer(roots: Versions): Versions | undefined {
  const container = followOnlyChangedPath(internVersions(roots));
  const isInner = container.oldNode !== roots.oldNode;
  // Satisfiability is evaluated for the root record.
  return isInner && !listVersions(container).some((node) => isContradictory(node)) ? container : undefined;
}
