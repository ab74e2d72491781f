import { collectReachable, getOrCreate } from '../../../model/collections.js';
import { findStronglyConnectedComponents } from '../../../model/graphs.js';
import { isFromRegistry } from '../../../model/registry.js';
import { getMember, isJsonObject, type JsonObject, type JsonValue, stringifyJson } from '../../../text/json.js';
import { formatSuggestion, truncateText } from '../../../text/phrases.js';
import { DEFINITIONS, type Draft } from './drafts.js';
import { type Address, type Position, resolveAddress, type SchemaFile } from './file.js';
import type { FileLinks } from './file-links.js';
import { applyRequiredFlags } from './jsonschema2pojo.js';
import { isSchema, type KeywordProblem, markAsOpaque, readKeywords } from './keywords.js';
import { findFragment, type Target } from './locate.js';
import { CONJUNCTIONS, listAllChildren, listChildren, REFERENCES, type SchemaNode, setChildren } from './node.js';
import { isOnClassPath } from './schemes.js';

const IN_PLACE_APPLICATORS = [
  ...CONJUNCTIONS,
  'anyOf',
  'oneOf',
  'not',
  'if',
  'then',
  'else',
  'dependentSchemas',
  'dependencies',
];

/** Shared, because few nodes have ignored or renamed keywords, and a long history has millions of nodes. */
const EMPTY_MAP: ReadonlyMap<string, never> = new Map<string, never>();

const META_SCHEMA = /^https?:\/\/json-schema\.org\//;

/** One file's subschemas, and all that they refer to. */
export class SchemaGraph {
  readonly file: SchemaFile;
  readonly root: SchemaNode;
  readonly definitions: readonly SchemaNode[];
  readonly links: FileLinks;
  readonly problems: (KeywordProblem & { readonly node: SchemaNode })[] = [];
  /** The files that it refers to and that do not parse. */
  readonly unreadable = new Set<SchemaFile>();
  /** The draft of the subschemas that do not declare one. */
  readonly draft: Draft;
  /** Also has the nodes that earlier graphs have read. */
  private readonly nodes: Map<JsonObject, SchemaNode>;
  private readonly newNodes: SchemaNode[] = [];
  private readonly nodesWithUnknownKeywords = new Set<SchemaNode>();
  private hasDynamicReferences = false;

  constructor(file: SchemaFile, links: FileLinks, draft?: Draft) {
    this.file = file;
    this.links = links;
    const inferredDraft = links.locateAll(file) ?? file.inferredDraft;
    this.draft = file.root.draft ?? draft ?? inferredDraft;
    this.nodes = links.getNodeCache(this.draft, file.root.draft !== undefined);
    this.root = this.getOrCreateNode(file, { value: file.document.value, position: file.root });
    this.definitions = [...file.definitions].map((value) =>
      this.getOrCreateNode(file, { value, position: file.positions.get(value) ?? file.root }),
    );
    // Reading a node adds its children to the list, so a long chain of references needs no recursion.
    for (const node of this.newNodes) this.read(node);
    for (const node of this.newNodes) applyRequiredFlags(node);
    this.detectReferenceCycles();
    this.markAncestorsOfUnknownKeywords();
    // Do not share these nodes: another graph must report the problems itself, and its dynamic references may resolve
    // differently.
    if (this.problems.length > 0 || this.unreadable.size > 0 || this.hasDynamicReferences) {
      for (const { raw } of this.newNodes) this.nodes.delete(raw);
    }
  }

  /** The same files, with `draft` applied to the subschemas that do not declare one. */
  reparseWithDraft(draft: Draft): SchemaGraph {
    return new SchemaGraph(this.file, this.links, draft);
  }

  /** Every subschema of this file, and those in other files that they lead to. */
  listAllNodes(): SchemaNode[] {
    return [...collectReachable([this.root, ...this.definitions], listAllChildren)];
  }

  private getOrCreateNode(file: SchemaFile, { value, position }: Target): SchemaNode {
    const cached = isJsonObject(value) ? this.nodes.get(value) : undefined;
    if (cached?.reachesUnknownKeyword) this.nodesWithUnknownKeywords.add(cached);
    if (cached) return cached;
    const node: SchemaNode = {
      file,
      position,
      // A fragment in a separate file uses the draft of the schema that references it.
      draft: position.draft ?? this.draft,
      hasExplicitDraft: (position.draft ?? this.file.root.draft) !== undefined,
      raw: isJsonObject(value) ? value : {},
      never: value === false,
      values: new Map(),
      children: EMPTY_MAP,
      ignored: EMPTY_MAP,
      sourceKeywords: EMPTY_MAP,
      reachesUnknownKeyword: false,
      hash: undefined,
      digest: undefined,
      term: undefined,
      kinds: undefined,
    };
    if (isJsonObject(value)) {
      this.nodes.set(value, node);
      this.newNodes.push(node);
    } else if (!isSchema(value) && !file.error) {
      this.problems.push({
        node,
        keyword: '',
        message: `"${position.label}" must be a schema, not \`${truncateText(stringifyJson(value), 40)}\`.`,
        remedy: 'Write an object, such as `{ "type": "string" }`.',
        fatal: true,
        ...(position.parentSlot && { isLocal: true }),
      });
      markAsOpaque(node, '', value);
    }
    return node;
  }

  private read(node: SchemaNode): void {
    readKeywords(node, {
      getOrCreateNode: (value, position) => this.getOrCreateNode(node.file, { value, position }),
      resolveReference: (keyword, reference) => this.resolveReference(node, keyword, reference),
      report: (problem) => {
        const isDuplicate = (other: (typeof this.problems)[number]): boolean =>
          other.key === problem.key && other.node.file === node.file;
        if (problem.key === undefined || !this.problems.some(isDuplicate)) this.problems.push({ ...problem, node });
      },
    });
    if (node.reachesUnknownKeyword) this.nodesWithUnknownKeywords.add(node);
  }

  private resolveReference(node: SchemaNode, keyword: string, reference: string): void {
    const address = resolveAddress(reference, node.position.base);
    const fragment = reference.slice(address.reference.length + 1);
    const isLocal = node.file.resources.has(address.uri) || address.reference === '';
    const file = isLocal ? node.file : this.links.resolveImports(node.file).byUri.get(address.uri);
    if (!file) {
      node.unresolved = `${address.uri}#${fragment}`;
      const isReported = this.problems.some(
        (existing) => existing.missing === address.reference && existing.node.file === node.file,
      );
      if (!isReported && !META_SCHEMA.test(address.uri))
        this.problems.push({ node, keyword, ...describeMissingFile(address) });
      return;
    }
    const target = findFragment(file, address.uri, fragment);
    if (file.error) this.unreadable.add(file);
    else if (!target) {
      // Treated like a missing file, because a build may add it, or another repository may have withdrawn it.
      node.unresolved = `${isLocal ? '' : address.uri}#${fragment}`;
      const key = !isLocal && isFromRegistry(file.source.path) ? reference : undefined;
      this.problems.push({ node, keyword, ...describeDanglingReference(reference, file), missing: reference, key });
    } else {
      const targets = keyword === '$ref' ? [] : this.findDynamicTargets(target.value, fragment);
      if (targets.length === 0) targets.push(this.getOrCreateNode(file, target));
      if (targets.length > 1) node.unresolved = reference;
      const entries = targets.map((schemaNode, index) => [index === 0 ? '' : String(index), schemaNode] as const);
      setChildren(node, targets.length > 1 ? 'candidates' : keyword, new Map(entries));
    }
  }

  /** The outermost anchor wins. If the root has none, that depends on the path taken, so all are candidates. */
  private findDynamicTargets(initial: JsonValue, name: string): SchemaNode[] {
    const isAnchor = (value: JsonValue): boolean =>
      isJsonObject(value) &&
      (name === '' ? getMember(value, '$recursiveAnchor') === true : getMember(value, '$dynamicAnchor') === name);
    if (!isAnchor(initial)) return [];
    this.hasDynamicReferences = true;
    const files = collectReachable([this.file], (file) => this.links.resolveImports(file).files);
    const anchors = [...files].flatMap((file) =>
      [...file.positions]
        .filter(([value]) => isAnchor(value))
        .map(([value, position]): [SchemaFile, JsonObject, Position] => [file, value, position]),
    );
    const outermost = anchors.filter(([file, , position]) => file === this.file && position.base === file.root.base);
    return (outermost.length > 0 ? outermost.slice(0, 1) : anchors).map(([file, value, position]) =>
      this.getOrCreateNode(file, { value, position }),
    );
  }

  private markAncestorsOfUnknownKeywords(): void {
    const marked = this.nodesWithUnknownKeywords;
    if (marked.size === 0) return;
    const parents = new Map<SchemaNode, SchemaNode[]>();
    for (const node of this.newNodes) {
      for (const child of listAllChildren(node)) {
        if (child.children.size > 0 || child.reachesUnknownKeyword) getOrCreate(parents, child, () => []).push(node);
      }
    }
    for (const node of collectReachable(marked, (schemaNode) => parents.get(schemaNode) ?? []))
      node.reachesUnknownKeyword = true;
  }

  private detectReferenceCycles(): void {
    const getSuccessors = (node: SchemaNode): SchemaNode[] => listChildren(node, ...IN_PLACE_APPLICATORS);
    const referring = this.newNodes.filter((node) => REFERENCES.some((word) => node.children.has(word)));
    for (const component of findStronglyConnectedComponents(referring, getSuccessors)) {
      const members = new Set(component);
      const node = component.find((schemaNode) =>
        listChildren(schemaNode, ...REFERENCES).some((target) => members.has(target)),
      );
      if (!node) continue;
      this.problems.push({
        node,
        keyword: '$ref',
        message: `The reference in "${node.position.label}" leads back to itself without entering a property or an item, so validation never ends.`,
        remedy: 'Point it at another schema.',
        fatal: true,
      });
    }
  }
}

function getMissingFileRemedy(reference: string): string {
  if (/^(https?|iglu):/i.test(reference)) return 'Nothing is fetched: commit a copy of the schema that has this `$id`.';
  return isOnClassPath(reference)
    ? 'Correct the path, which starts from a `resources` directory, or list the directory that it starts from under `importRoots`.'
    : 'Correct the path, which starts from this file, or add the file.';
}

function describeMissingFile({ reference }: Address): Omit<KeywordProblem, 'keyword'> {
  return {
    message: `No file in the repository has the path or \`$id\` "${truncateText(reference, 200)}".`,
    remedy: getMissingFileRemedy(reference),
    fatal: true,
    missing: reference,
    key: reference,
  };
}

function describeDanglingReference(reference: string, file: SchemaFile): Omit<KeywordProblem, 'keyword'> {
  const root = file.document.value;
  const address = reference.replace(/#.*/s, '');
  const candidates = DEFINITIONS.flatMap((keyword) => {
    const definitions = isJsonObject(root) ? getMember(root, keyword) : undefined;
    return isJsonObject(definitions) ? Object.keys(definitions).map((name) => `${address}#/${keyword}/${name}`) : [];
  });
  return {
    message: `The reference "${truncateText(reference, 200)}" points at nothing.${formatSuggestion(reference, candidates)}`,
    remedy: 'Correct the reference, or restore what it pointed at.',
    fatal: true,
  };
}
