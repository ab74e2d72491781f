import { compareText, groupBy } from '../model/collections.js';
import type { Severity } from '../model/rule.js';
import type { Role, Topic } from '../model/topic.js';
import type { TypeNode } from '../model/type-graph.js';
import type { Classification, Kind } from './kinds.js';
import type { Product } from './products.js';
import { getFileOwners, type Project } from './project.js';
import { findTopicProduct, sortUnique } from './reach.js';

export interface GraphType extends Classification {
  readonly name: string;
  readonly file: string;
}

export interface GraphTopic {
  readonly name: string;
  readonly key: string[];
  readonly value: string[];
  readonly internal: boolean;
  readonly deprecatedUntil?: string;
}

export interface GraphProduct {
  readonly name: string;
  /** It is a namespace that the config assigns to no product. */
  readonly inferred: boolean;
  readonly owners: string[];
  readonly topics: GraphTopic[];
  readonly types: GraphType[];
}

/** One product's use of one type of another. */
export interface GraphUse {
  readonly from: string;
  readonly to: string;
  readonly type: string;
  readonly kind: Kind;
  /** The severity that a new use of this kind would get. */
  readonly verdict: Severity | 'fine';
  readonly fields: string[];
}

/** The type dependency graph between products, as plain data in a stable order. */
/** One type that a consumer reads. */
export interface GraphRead {
  readonly type: string;
  /** Omitted if no contract in this repository defines the type. */
  readonly product?: string;
  /** As in `reads`: `address.city`. */
  readonly fields: string[];
}

export interface GraphConsumer {
  readonly name: string;
  readonly owners: string[];
  readonly reads: GraphRead[];
}

export interface ProductGraph {
  /** Omitted if the config declares none. */
  readonly consumers?: GraphConsumer[];
  readonly products: GraphProduct[];
  /** Empty until a plugin that rates the uses adds them. */
  readonly uses: GraphUse[];
  /** Topics that belong to no product. */
  readonly otherTopics: GraphTopic[];
}

function sortByName<T extends { readonly name: string }>(items: Iterable<T>): T[] {
  return [...items].sort((a, b) => compareText(a.name, b.name));
}

export function listAllTypes({ graph }: Project): TypeNode[] {
  return graph
    .listFiles()
    .toSorted()
    .flatMap((file) => graph.listTypesInFile(file));
}

export function buildProductGraph(project: Project): ProductGraph {
  const { products } = project;
  const types = groupBy(
    listAllTypes(project).filter((node) => products.getOriginal(node) === node),
    (node) => products.getProduct(node),
  );
  const topics = groupBy(sortByName(project.topics.byName.values()), (topic) => findTopicProduct(project, topic));
  const describeProductTopics = (product: Product | undefined): GraphTopic[] =>
    (topics.get(product) ?? []).map((topic) => describeTopic(project, topic));
  const all = new Set([...products.declared.values(), ...types.keys()].filter((product) => product !== undefined));
  return {
    products: sortByName(all).map((product) => ({
      ...product,
      owners: listProductOwners(project, product, types.get(product) ?? []),
      topics: describeProductTopics(product),
      types: describeTypes(project, types.get(product) ?? []),
    })),
    uses: [],
    otherTopics: describeProductTopics(undefined),
  };
}

function listProductOwners(project: Project, product: Product, types: readonly TypeNode[]): string[] {
  const files = types.filter((node) => !project.products.isCopy(node)).map(({ file }) => file);
  const configuredOwners = product.inferred ? [] : (project.config.config.products[product.name]?.owners ?? []);
  return sortUnique([...configuredOwners, ...files.flatMap((file) => getFileOwners(project, product, file))]);
}

function describeTypes({ kinds }: Project, nodes: readonly TypeNode[]): GraphType[] {
  // A top-level definition sorts last, so it overrides the inline definitions of its name.
  const distinct = new Map(
    nodes.toSorted((a, b) => Number(b.inline) - Number(a.inline)).map((node) => [node.name, node]),
  );
  return sortByName(distinct.values()).map((node) => ({ name: node.name, file: node.file, ...kinds.classify(node) }));
}

function describeTopic({ topics }: Project, topic: Topic): GraphTopic {
  const listPayloadNames = (role: Role): string[] =>
    sortUnique([
      ...topics.listTypes(topic, role).map(({ name }) => name),
      ...topic.declarations.flatMap((declaration) =>
        declaration[role].filter(({ form }) => form === 'primitive').map(({ text }) => text),
      ),
    ]);
  return {
    name: topic.name,
    key: listPayloadNames('key'),
    value: listPayloadNames('value'),
    internal: topic.internal !== undefined,
    ...(topic.deprecated && { deprecatedUntil: topic.deprecated.until }),
  };
}
