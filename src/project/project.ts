import type { LoadedConfig } from '../config/config.js';
import { unique } from '../model/collections.js';
import type { SourceFile } from '../model/source.js';
import type { TopicDocument } from '../model/topic.js';
import type { TypeGraph, TypeNode } from '../model/type-graph.js';
import { listConfiguredTopics } from './configured-topics.js';
import { KindClassifier } from './kinds.js';
import { type OwnersOfPath, readCodeowners } from './owners.js';
import { type Product, Products } from './products.js';
import { Topics } from './topics.js';

export interface ProjectInput {
  readonly graph: TypeGraph;
  readonly config: LoadedConfig;
  /** The documents of schema sources that are in scope. */
  readonly topicDocuments: readonly SourceFile[];
  /** Any schema, JSON or YAML file of the same revision, for `$ref`s. */
  getSource(path: string): SourceFile | undefined;
  readonly codeowners?: SourceFile | undefined;
}

/** The policy's view of one revision. All data about its types is computed lazily. */
export interface Project {
  readonly graph: TypeGraph;
  readonly config: LoadedConfig;
  readonly products: Products;
  readonly kinds: KindClassifier;
  readonly topics: Topics;
  readonly documents: ReadonlyMap<string, TopicDocument>;
  readonly codeowners: OwnersOfPath;
  getSource(path: string): SourceFile | undefined;
}

export async function buildProject(input: ProjectInput): Promise<Project> {
  const { graph, config, topicDocuments } = input;
  const getSource = (path: string): SourceFile | undefined => input.getSource(path);
  const documents = new Map(
    topicDocuments.map(({ path }) => [path, graph.getTopicDocument(path) ?? { declarations: [] }]),
  );
  return createProjectForGraph(
    { config, documents, getSource, codeowners: await readCodeowners(input.codeowners) },
    graph,
  );
}

/** Creates a project with the same config and topics over the schemas of `graph`. */
export function createProjectForGraph(
  { config, documents, getSource, codeowners }: Pick<Project, 'config' | 'documents' | 'getSource' | 'codeowners'>,
  graph: TypeGraph,
): Project {
  const declared = [...documents.values()].flatMap((document) => document.declarations);
  const topics = new Topics(graph, [...listConfiguredTopics(config), ...declared]);
  const products = new Products(graph, config.config, getSource);
  const kinds = new KindClassifier(graph, config.config, topics, products);
  return { graph, config, products, kinds, topics, documents, getSource, codeowners };
}

/** Finds the types that reference `node`, or another product's inline copy of it. */
export function findEmbeddingTypes({ graph, products }: Project, node: TypeNode): TypeNode[] {
  return unique([node, ...products.findCopies(node)].flatMap((definition) => graph.findDependents(definition)));
}

/** Returns the product's configured owners, else the CODEOWNERS entry for `file`. */
export function getFileOwners(
  { config, codeowners }: Project,
  product: Product | undefined,
  file: string,
): readonly string[] {
  const configuredOwners = product && !product.inferred ? config.config.products[product.name]?.owners : undefined;
  return configuredOwners?.length ? configuredOwners : codeowners(file);
}
