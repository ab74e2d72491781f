import { collectReachable, getOrCreate, lazy } from '../../../model/collections.js';
import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import type { Direction } from '../../../model/mode.js';
import { isContradictory } from '../logic/contradictions.js';
import { areDistinctAlternatives, computeKinds } from '../logic/outline.js';
import { COMPARED_ANNOTATIONS } from '../read/drafts.js';
import { getNodeDigest } from '../read/hashes.js';
import {
  cloneNode,
  getChild,
  getChildren,
  isOnlyReference,
  listAllChildren,
  listChildren,
  type SchemaNode,
} from '../read/node.js';
import { classifyOverlap, isSoleMemberSchema, isUndeclaredProperty } from './independence.js';
import { findCounterpart, getReference } from './view.js';

/** One subschema in the old version, in the new one, and optionally in a third one. */
export type NodeVersions = readonly [oldNode: SchemaNode, newNode: SchemaNode, ...third: SchemaNode[]];

/**
 * A part of a comparison. In `versions`, each changed type that can be compared by itself is replaced by its new version,
 * and is one of `children` instead. Compatibility is transitive, so the parts together have the breaks of the whole.
 */
export interface Component {
  readonly versions: NodeVersions;
  /** A child has no third version if it is reached through a property that the third version does not declare. */
  readonly children: readonly NodeVersions[];
}

/** The subschemas that apply to one value, in each version. */
interface Scope {
  readonly roots: NodeVersions;
  /** The alternatives that do not apply, because another one was selected. */
  readonly excluded: ReadonlySet<SchemaNode>;
}

const UNIONS = ['anyOf', 'oneOf'];
const IN_PLACE_KEYWORDS = ['$ref', 'allOf', ...UNIONS];
const MEMBER_KEYWORDS = ['properties', 'items', 'additionalProperties'];

/** Deeper subschemas stay in the component that contains them. */
const MAX_DEPTH = 100;

/** Splits comparisons at their references, so that a type is compared once however many schemas and cycles contain it. */
export class ComponentSplitter {
  private readonly policy: JsonSchemaPolicy;
  private readonly direction: Direction;
  private readonly skipsUnedited: boolean;
  private readonly ids = new Map<SchemaNode, number>();
  private readonly components = new Map<string, Component>();
  /** By the key of its old and new version, each subschema that `split` got with a third version. */
  private readonly completeVersions = new Map<string, NodeVersions>();
  /** The old and the new version of the subschemas that `skipsUnedited` omitted, until `addThirdVersion` indexes them. */
  private readonly skipped: NodeVersions[] = [];
  private depth = 0;

  /** With `skipsUnedited`, a subschema that is the same in the new and the third version is not compared. */
  constructor(policy: JsonSchemaPolicy, direction: Direction, skipsUnedited: boolean) {
    this.direction = direction;
    this.policy = policy;
    this.skipsUnedited = skipsUnedited;
  }

  /** Returns one object for the same `versions`. */
  split(versions: NodeVersions): Component {
    const [oldNode, newNode, third] = versions;
    const digest = getNodeDigest(newNode);
    const createUnchanged = (): Component => ({ versions: mapVersions(versions, () => newNode), children: [] });
    if (getNodeDigest(oldNode) === digest) return createUnchanged();
    const key = this.getKey(versions);
    const cached = this.components.get(key);
    if (cached) return cached;
    if (third) getOrCreate(this.completeVersions, this.getKey([oldNode, newNode]), () => versions);
    if (this.skipsUnedited && third && getNodeDigest(third) === digest) {
      this.skipped.push([oldNode, newNode]);
      return getOrCreate(this.components, key, createUnchanged);
    }
    // A cycle that leads back here without passing a separate component is left as it is.
    this.components.set(key, { versions, children: [] });
    const targets = findSeparableTargets(versions);
    const component = targets
      ? { versions: mapVersions(versions, () => newNode), children: [targets] }
      : versions.some(isPlainWrapper)
        ? this.splitAlternatives(versions)
        : this.splitChildren(versions, { roots: versions, excluded: new Set() });
    this.components.set(key, component);
    return component;
  }

  /**
   * Adds the third version to a child that has none, if another path reaches the child in all three versions. The third
   * version has the breaks of its unedited parts on that path. Call it after all other components are split.
   */
  addThirdVersion(versions: NodeVersions): NodeVersions {
    if (versions.length > 2) return versions;
    const skipped = this.skipped.splice(0).map((pair) => this.split(pair));
    collectReachable(skipped, ({ children }) =>
      children.map(([oldNode, newNode]) => {
        getOrCreate(
          this.completeVersions,
          this.getKey([oldNode, newNode]),
          (): NodeVersions => [oldNode, newNode, newNode],
        );
        return this.split([oldNode, newNode]);
      }),
    );
    return this.completeVersions.get(this.getKey(versions)) ?? versions;
  }

  private getKey(versions: NodeVersions): string {
    return versions.map((node) => getOrCreate(this.ids, node, () => this.ids.size)).join();
  }

  /** The versions may nest the same alternatives differently, as when one of them becomes nullable. */
  private splitAlternatives(versions: NodeVersions): Component {
    const parts = new PartCollector();
    const wrappers = versions.flatMap((node) => listWrapperTree(node).filter(isPlainWrapper));
    const unions = versions.map((node) => listWrapperTree(node).filter((part) => !isPlainWrapper(part)));
    const keyword = wrappers.some(({ children }) => children.has('oneOf')) ? 'oneOf' : 'anyOf';
    this.splitBranches(unions, keyword, parts, (branch, _, isDisjoint) =>
      isDisjoint ? this.split(branch) : this.splitChildren(branch, { roots: branch, excluded: new Set() }),
    );
    for (const wrapper of wrappers.toReversed()) parts.replacements.set(wrapper, parts.copyNode(wrapper));
    return {
      versions: mapVersions(versions, (node) => (node === versions[1] ? node : (parts.replacements.get(node) ?? node))),
      children: parts.children,
    };
  }

  private splitChildren(versions: NodeVersions, scope: Scope): Component {
    const [oldNode, newNode, third] = versions;
    if (this.depth >= MAX_DEPTH || getNodeDigest(oldNode) === getNodeDigest(newNode)) return { versions, children: [] };
    this.depth++;
    const parts = new PartCollector();
    const getApplicableNodes = lazy(() => scope.roots.map((root) => collectApplicableNodes(root, scope.excluded)));
    if (third && this.policy !== 'strict' && oldNode.children.has('properties')) {
      for (const [name, property] of getChildren(newNode, 'properties')) {
        const maySend = (node: SchemaNode): boolean =>
          getChildren(node, 'properties').has(name) || getChild(node, 'additionalProperties')?.never === false;
        if (!maySend(oldNode) && !getApplicableNodes()[0]?.some(maySend))
          this.detachThird(getChildren(third, 'properties').get(name), property, parts);
      }
    }
    for (const keyword of MEMBER_KEYWORDS) {
      for (const [key, member] of listChangedChildren(versions, keyword)) {
        if (getApplicableNodes().every((nodes) => isSoleMemberSchema(nodes, keyword, key)))
          parts.add(member, this.split(member));
      }
    }
    for (const [name, property] of third ? listChangedChildren([oldNode, newNode], 'properties') : []) {
      if (third && getChildren(third, 'properties').has(name)) continue;
      const [oldNodes = [], newNodes = [], thirdNodes = []] = getApplicableNodes();
      // A reader that rejects the property has every break inside it already, which only the parent's comparison shows.
      const isSeparable =
        isUndeclaredProperty(thirdNodes, name, this.direction === 'forward') &&
        [oldNodes, newNodes].every((nodes) => isSoleMemberSchema(nodes, 'properties', name));
      if (isSeparable) parts.add(property, this.split(property));
    }
    for (const keyword of ['$ref', 'allOf']) {
      for (const [, part] of listChangedChildren(versions, keyword)) parts.add(part, this.splitChildren(part, scope));
    }
    for (const keyword of UNIONS) {
      const unions = versions.map((node) => listChildren(node, keyword));
      this.splitBranches(unions, keyword, parts, (branch, others) =>
        this.splitChildren(branch, { ...scope, excluded: new Set([...scope.excluded, ...others]) }),
      );
    }
    this.depth--;
    return {
      versions: mapVersions(versions, (node) => (node === newNode ? node : parts.copyNode(node))),
      children: parts.children,
    };
  }

  /** Calls `splitBranch` for each changed alternative whose objects and arrays no other one accepts. */
  private splitBranches(
    unions: readonly SchemaNode[][],
    keyword: string,
    parts: PartCollector,
    splitBranch: (branch: NodeVersions, others: readonly SchemaNode[], isDisjoint: boolean) => Component,
  ): void {
    const [oldBranches = [], newBranches = [], thirdBranches = []] = unions;
    for (const branch of thirdBranches.length > 0 && oldBranches.length > 0 ? newBranches : []) {
      if (oldBranches.every((oldBranch) => areDistinctAlternatives(oldBranch, branch)))
        this.detachThird(findCounterpart(branch, newBranches, thirdBranches), branch, parts);
    }
    for (const branch of pairBranches(unions)) {
      const others = unions.flat().filter((node) => !branch.includes(node));
      const overlap = classifyOverlap(branch, others, keyword, this.policy);
      if (overlap !== 'containers') parts.add(branch, splitBranch(branch, others, overlap === 'none'));
    }
  }

  /** Where the old version has no counterpart, the edits behind the references of the third one are irrelevant. */
  private detachThird(third: SchemaNode | undefined, newNode: SchemaNode, parts: PartCollector): void {
    if (third) parts.replacements.set(third, this.split([third, newNode]).versions[0]);
  }
}

/** Collects the results for the subschemas of one node. */
class PartCollector {
  readonly replacements = new Map<SchemaNode, SchemaNode>();
  readonly children: NodeVersions[] = [];

  add(original: NodeVersions, part: Component): void {
    for (const [index, node] of original.entries()) this.replacements.set(node, part.versions[index] ?? node);
    for (const child of part.children) this.children.push(child);
  }

  /** Returns `node` itself if none of its children is replaced. */
  copyNode(node: SchemaNode): SchemaNode {
    const replace = (child: SchemaNode): SchemaNode => this.replacements.get(child) ?? child;
    const replaced = listAllChildren(node).flatMap((child) => (replace(child) === child ? [] : replace(child)));
    if (replaced.length === 0) return node;
    const children = new Map(
      [...node.children].map(([keyword, map]) => [
        keyword,
        new Map([...map].map(([key, child]) => [key, replace(child)])),
      ]),
    );
    // The flag selects how a digest is computed, so it must describe the new subschemas too.
    const reachesUnknownKeyword = [node, ...replaced].some((part) => part.reachesUnknownKeyword);
    return { ...cloneNode(node), children, reachesUnknownKeyword };
  }
}

function listChangedChildren(versions: NodeVersions, keyword: string): [string, NodeVersions][] {
  return [...getChildren(versions[1], keyword).keys()].flatMap((key) => {
    const child = findVersions(versions, (node) => getChildren(node, keyword).get(key));
    return child?.some((node) => getNodeDigest(node) !== getNodeDigest(child[1])) ? [[key, child]] : [];
  });
}

/** Lists `root` and the subschemas that its plain wrappers contain, outermost first. */
function listWrapperTree(root: SchemaNode): SchemaNode[] {
  return [...collectReachable([root], (node) => (isPlainWrapper(node) ? listAllChildren(node) : []))];
}

function mapVersions(versions: NodeVersions, convert: (node: SchemaNode) => SchemaNode): NodeVersions {
  const [oldNode, newNode, ...third] = versions;
  return [convert(oldNode), convert(newNode), ...third.map(convert)];
}

function findVersions(
  versions: NodeVersions,
  find: (node: SchemaNode) => SchemaNode | undefined,
): NodeVersions | undefined {
  return versions.every(find) ? mapVersions(versions, (node) => find(node) as SchemaNode) : undefined;
}

const haveSameReference = (versions: NodeVersions): boolean => new Set(versions.map(getReference)).size === 1;

/** A change of type, or of a type without subschemas, is described in terms of the property that refers to it. */
function findSeparableTargets(versions: NodeVersions): NodeVersions | undefined {
  if (!versions.every(isOnlyReference) || !haveSameReference(versions)) return undefined;
  const targets = findVersions(versions, (node) => getChild(node, '$ref'));
  const isSeparable =
    targets?.every((node) => node.children.size > 0 && !isContradictory(node)) &&
    new Set(targets.map((node) => computeKinds([node]))).size === 1;
  return isSeparable ? targets : undefined;
}

/** Whether `node` adds no constraint to one `allOf` item, or to the alternatives of one union. */
function isPlainWrapper(node: SchemaNode): boolean {
  const { children, values } = node;
  const [keyword = ''] = children.keys();
  const parts = listChildren(node, keyword);
  if (children.size !== 1 || !(UNIONS.includes(keyword) || (keyword === 'allOf' && parts.length === 1))) return false;
  if (![...values.keys()].every((name) => name === 'type' || COMPARED_ANNOTATIONS.includes(name))) return false;
  const kinds = values.has('type') ? computeKinds([node]) : -1;
  return parts.every((part) => (computeKinds([part]) & ~kinds) === 0);
}

function collectApplicableNodes(root: SchemaNode, excluded: ReadonlySet<SchemaNode>): SchemaNode[] {
  const listParts = (node: SchemaNode): SchemaNode[] =>
    listChildren(node, ...IN_PLACE_KEYWORDS).filter((part) => !excluded.has(part));
  return [...collectReachable([root], listParts)];
}

/** Returns the versions of each alternative that has changed. */
function pairBranches([oldBranches = [], newBranches = [], thirdBranches]: readonly SchemaNode[][]): NodeVersions[] {
  const oldDigests = new Set(oldBranches.map(getNodeDigest));
  const paired = new Set<SchemaNode>();
  return newBranches.flatMap((branch): NodeVersions[] => {
    if (oldDigests.has(getNodeDigest(branch))) return [];
    const oldBranch = findCounterpart(branch, newBranches, oldBranches);
    const third = thirdBranches && findCounterpart(branch, newBranches, thirdBranches);
    if (!oldBranch || paired.has(oldBranch) || (thirdBranches && !third)) return [];
    paired.add(oldBranch);
    return [third ? [oldBranch, branch, third] : [oldBranch, branch]];
  });
}
