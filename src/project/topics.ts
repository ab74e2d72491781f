import { parseTopicFileName, type TopicFileName } from '../catalog/payloads.js';
import { matchesName } from '../config/globs.js';
import { getStorageConventions } from '../formats/index.js';
import { appendToGroup, getOrCreate, groupBy, lazy, unique } from '../model/collections.js';
import { type Payload, ROLES, type Role, type Topic, type TopicDeclaration } from '../model/topic.js';
import { findOldAddress } from '../model/topic-names.js';
import type { TypeGraph, TypeNode } from '../model/type-graph.js';
import { isGlob } from './names.js';
import { isNestedInAnotherMatch } from './nested-matches.js';

export interface TopicUse {
  readonly topic: Topic;
  readonly role: Role;
}

interface Listing extends TopicUse {
  readonly payloads: readonly Payload[];
  /** The names and globs in `payloads`. */
  readonly patterns: readonly string[];
}

/** Also finds a topic by its name in the other revision, where only the names of its parameters differ. */
class TopicMap extends Map<string, Topic> {
  readonly aliases = new Map<string, string>();

  override get(name: string): Topic | undefined {
    return super.get(this.aliases.get(name) ?? name);
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }
}

/** A revision's topics and their payload types. */
export class Topics {
  private readonly topicMap = new TopicMap();
  readonly byName: ReadonlyMap<string, Topic> = this.topicMap;
  private readonly graph: TypeGraph;
  private readonly roles = new Map<TypeNode, TopicUse[]>();
  private readonly inlineListings = new Map<string, Map<TypeNode, Listing[]>>();

  constructor(graph: TypeGraph, declarations: readonly TopicDeclaration[]) {
    this.graph = graph;
    for (const [name, [first, ...otherDeclarations]] of groupBy(declarations, (declaration) => declaration.name)) {
      if (first) this.topicMap.set(name, createTopic([first, ...otherDeclarations]));
    }
  }

  /** Makes `orders.{region}` in `base` and `orders.{area}` in this revision one topic. */
  pairRenamedParameters(base: Topics): void {
    for (const name of this.byName.keys()) {
      const oldName = findOldAddress(name, base.byName, this.byName);
      if (oldName === undefined) continue;
      this.topicMap.aliases.set(oldName, name);
      base.topicMap.aliases.set(name, oldName);
    }
  }

  readonly hasInternal = lazy(() => [...this.byName.values()].some((topic) => topic.internal));

  /** The topic that a file is named after. `api-key.json` has none, unless `api` is declared or has a `-value` file. */
  parseFileName(path: string): TopicFileName | undefined {
    const named = parseTopicFileName(path);
    const isTopic =
      named?.role !== 'key' || this.byName.has(named.topic) || this.topicsWithValueFile().has(named.topic);
    return isTopic ? named : undefined;
  }

  /** The name of the public topic whose `<topic>-key` file this is. */
  findTopicOfKeyFile(path: string): string | undefined {
    const named = this.parseFileName(path);
    return named?.role === 'key' && !this.byName.get(named.topic)?.internal ? named.topic : undefined;
  }

  /** The name of a public topic whose declaration refers to this whole file as the key. */
  findTopicKeyedByFile(path: string): string | undefined {
    const isWholeFile = (payload: Payload): boolean =>
      payload.form === 'file' && payload.file === path && payload.fragment === '';
    const listings = this.getIndex().byFile.get(path) ?? [];
    return listings.find(({ topic, role, payloads }) => role === 'key' && !topic.internal && payloads.some(isWholeFile))
      ?.topic.name;
  }

  private readonly topicsWithValueFile = lazy(() => {
    const names = this.graph.listFiles().flatMap((path) => parseTopicFileName(path) ?? []);
    return new Set(names.flatMap(({ topic, role }) => (role === 'value' ? topic : [])));
  });

  /** Lists the topics whose key or value is exactly `node`. */
  listRoles(node: TypeNode): TopicUse[] {
    return getOrCreate(this.roles, node, () => {
      const { byText, byFile, withGlobs } = this.getIndex();
      const listings = [
        ...(byText.get(node.name) ?? []),
        ...(byFile.get(node.file) ?? []).filter(({ payloads }) =>
          payloads.some((payload) => payload.form === 'file' && this.resolveFilePayload(payload).includes(node)),
        ),
        ...(this.getInlineListings(node.file).get(node) ?? []),
        ...withGlobs.filter(({ patterns }) => this.matchesGlob(patterns, node)),
      ];
      return [...new Map(listings.map(({ topic, role }) => [`${role} ${topic.name}`, { topic, role }])).values()];
    });
  }

  /** The types that a topic carries in a role, one definition for each name. */
  listTypes(topic: Topic, role: Role): TypeNode[] {
    return this.resolve(topic.declarations.flatMap((declaration) => declaration[role]));
  }

  resolve(payloads: readonly Payload[]): TypeNode[] {
    const patterns = listNamePatterns(payloads);
    const findTypesByName = (name: string): TypeNode[] => {
      const definitions = this.graph.findDefinitions(name);
      const best = definitions.find((node) => !node.inline) ?? definitions[0];
      return best ? [best] : [];
    };
    const matched = patterns.some(isGlob) ? [...this.getTypeNames()].filter((name) => matchesName(patterns, name)) : [];
    const nodes = [
      ...patterns.filter((pattern) => !isGlob(pattern)).flatMap(findTypesByName),
      ...matched.flatMap(findTypesByName).filter((node) => this.matchesGlob(patterns, node)),
      ...payloads.flatMap((payload) => (payload.form === 'file' ? this.resolveFilePayload(payload) : [])),
      ...this.listInlineTypes(payloads),
    ];
    return [...new Map(nodes.map((node) => [node.name, node])).values()];
  }

  /** The full name of every type in the revision. */
  readonly getTypeNames = lazy((): ReadonlySet<string> => new Set(this.graph.listTypeNames()));

  /** A glob matches top-level records, but not those that are only nested in other matching records. */
  private matchesGlob(patterns: readonly string[], node: TypeNode): boolean {
    return (
      node.kind === 'record' &&
      !node.inline &&
      matchesName(patterns, node.name) &&
      !isNestedInAnotherMatch(this.graph, patterns, node)
    );
  }

  /** Resolving inline payloads links their document, so it is deferred until one of its types is queried. */
  private getInlineListings(file: string): Map<TypeNode, Listing[]> {
    return getOrCreate(this.inlineListings, file, () => {
      const byNode = new Map<TypeNode, Listing[]>();
      for (const listing of this.getIndex().byInlineFile.get(file) ?? []) {
        for (const node of this.listInlineTypes(listing.payloads)) appendToGroup(byNode, node, listing);
      }
      return byNode;
    });
  }

  private listInlineTypes(payloads: readonly Payload[]): TypeNode[] {
    const ids = payloads.flatMap((payload) => (payload.form === 'inline' && payload.getType()) || []);
    return ids.flatMap((id) => this.graph.get(id) ?? []);
  }

  /** The type that a fragment names, else those of the file that no other in it uses. */
  resolveFilePayload({ file, fragment }: { file: string; fragment: string }): TypeNode[] {
    const nodes = this.graph.listTypesInFile(file);
    const requestedName = fragment.split('/').at(-1);
    if (requestedName)
      return nodes.filter(({ name, shortName }) => name === requestedName || shortName === requestedName);
    // If the root type is named after the file, a reference to the file denotes it, regardless of other definitions.
    if (nodes[0] && getStorageConventions(nodes[0]).namedAfterFile) return nodes.slice(0, 1);
    const used = new Set(
      nodes.flatMap((node) =>
        node.fields.flatMap(({ uses }) => uses.map(({ name }) => name)).filter((name) => name !== node.name),
      ),
    );
    const topLevelTypes = nodes.filter((node) => !node.inline);
    const roots = topLevelTypes.filter((node) => node.kind === 'record' && !used.has(node.name));
    return roots.length > 0 ? roots : topLevelTypes.slice(0, 1);
  }

  private readonly getIndex = lazy(() => {
    const index = {
      byText: new Map<string, Listing[]>(),
      byFile: new Map<string, Listing[]>(),
      byInlineFile: new Map<string, Listing[]>(),
      withGlobs: [] as Listing[],
    };
    for (const topic of this.byName.values()) {
      for (const role of ROLES) {
        const { declarations } = topic;
        const payloads =
          declarations.length === 1 ? declarations[0][role] : declarations.flatMap((declaration) => declaration[role]);
        const listing = { topic, role, payloads, patterns: listNamePatterns(payloads) };
        if (listing.patterns.some(isGlob)) index.withGlobs.push(listing);
        for (const payload of payloads) {
          if (payload.form === 'name') getOrCreate(index.byText, payload.text, () => []).push(listing);
          if (payload.form === 'file') getOrCreate(index.byFile, payload.file, () => []).push(listing);
        }
        const hosts = payloads.flatMap(({ form, location }) => (form === 'inline' ? location.source.path : []));
        for (const file of unique(hosts)) getOrCreate(index.byInlineFile, file, () => []).push(listing);
      }
    }
    return index;
  });
}

function listNamePatterns(payloads: readonly Payload[]): string[] {
  return unique(payloads.filter(({ form }) => form === 'name').map(({ text }) => text));
}

function createTopic(declarations: Topic['declarations']): Topic {
  const governing = declarations.filter((declaration) =>
    declarations.every((other) => other === declaration || (declaration.governsFile?.(other.file) ?? true)),
  );
  return {
    name: declarations[0].name,
    declarations,
    internal: governing.find(({ internal }) => internal)?.internal,
    deprecated: governing.find(({ deprecated }) => deprecated)?.deprecated,
  };
}
