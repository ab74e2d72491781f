import { compareText, getOrCreate, groupBy, unique } from '../model/collections.js';
import type { ProductLink, Reach } from '../model/report.js';
import type { Rule } from '../model/rule.js';
import { ROLES, type Topic } from '../model/topic.js';
import type { TypeId, TypeNode } from '../model/type-graph.js';
import { getNamespace } from './names.js';
import type { Product } from './products.js';
import { findEmbeddingTypes, getFileOwners, type Project } from './project.js';
import { findCrossProductUses, getReferencePath } from './uses.js';

export interface ReachQuery {
  /** The finding's subject. Where neither it nor `path` names a type, all that `file` defines count. */
  readonly type: TypeId | undefined;
  readonly file: string;
  readonly path: string;
  readonly rule: Rule;
}

interface Embedding {
  readonly dependent: TypeNode;
  readonly type: TypeNode;
}

const reachCache = new WeakMap<Project, Map<string, Reach>>();

/** The subjects, topics, products and owners that a finding affects. Undefined when the project has no such type or topic, as after its removal. */
export function computeReach(project: Project, query: ReachQuery): Reach | undefined {
  const { file, path, rule } = query;
  const getCached = (key: unknown[], find: () => Reach): Reach =>
    getOrCreate(
      getOrCreate(reachCache, project, () => new Map()),
      JSON.stringify(key),
      find,
    );
  const topic = rule.category === 'topic' ? project.topics.byName.get(path) : undefined;
  if (topic) return getCached([path], () => computeTopicReach(project, topic));
  const [first, ...otherOrigins] = findOriginTypes(project, query);
  if (!first) return undefined;
  // A sharing finding also affects the owner of the field's type.
  const uses =
    rule.category === 'sharing'
      ? findCrossProductUses(project, first).filter((use) => getReferencePath(use.first) === path)
      : [];
  const used = uses.map((use) => ({ dependent: first, type: use.last.target }));
  const key = [first.name, first.file, otherOrigins.length > 0 && file, used.length > 0 && path];
  const reach = getCached(key, () => computeTypesReach(project, [first, ...otherOrigins], used));
  // A method's callers are unknown. The types in its file determine its owner, but are not affected.
  return rule.affectsOnlyCallers ? { ...reach, subjects: [], topics: [] } : reach;
}

/** Finds the innermost type that `path` names, since other types may reference it without referencing its parent. */
function findOriginTypes({ graph }: Project, { type, file, path }: ReachQuery): TypeNode[] {
  for (let name = path; name !== ''; name = getNamespace(name)) {
    const node = graph.get({ name, file });
    if (node) return [node];
  }
  const node = type && graph.get(type);
  return node ? [node] : graph.listTypesInFile(file).filter(({ inline }) => !inline);
}

/**
 * Returns the product under which the config lists `topic`, else the one whose paths match its file, else its value's.
 */
export function findTopicProduct({ products, topics }: Project, topic: Topic): Product | undefined {
  const { product, file } = topic.declarations[0];
  if (product !== undefined) return products.declared.get(product);
  return (
    products.findByPath(file) ?? topics.listTypes(topic, 'value').flatMap((node) => products.getProduct(node) ?? [])[0]
  );
}

function computeTopicReach(project: Project, topic: Topic): Reach {
  const product = findTopicProduct(project, topic);
  const types = ROLES.flatMap((role) => project.topics.listTypes(topic, role));
  // A product that references the topic's key is likely to join with the topic.
  const embeddings = types.flatMap((type) =>
    findEmbeddingTypes(project, type).map((dependent) => ({ dependent, type })),
  );
  const foreign = embeddings.filter(
    ({ dependent, type }) => project.products.getProduct(type) === product && isSharing(project, { dependent, type }),
  );
  const files = product && types.length > 0 ? types.map(({ file }) => file) : [];
  const dependentSummary = summariseReach(
    project,
    foreign.map(({ dependent }) => dependent),
    foreign,
  );
  return {
    subjects: sortUnique(types.map(({ name }) => name)),
    topics: [topic.name],
    products: sortUnique([...(product ? [product.name] : []), ...dependentSummary.products]),
    owners: sortUnique([
      ...(files.length > 0 ? files : topic.declarations.map(({ file }) => file)).flatMap((file) =>
        getFileOwners(project, product, file),
      ),
      ...dependentSummary.owners,
    ]),
    links: dependentSummary.links,
  };
}

function computeTypesReach(project: Project, origins: readonly TypeNode[], used: readonly Embedding[]): Reach {
  const { products } = project;
  const affectedTypes = new Set(origins);
  const embeddings: Embedding[] = [];
  for (const affectedType of affectedTypes) {
    for (const dependent of findEmbeddingTypes(project, affectedType)) {
      affectedTypes.add(dependent);
      embeddings.push({ dependent, type: affectedType });
    }
  }
  const owned = [...affectedTypes, ...used.map((embedding) => embedding.type)].map((other) =>
    products.getOriginal(other),
  );
  return {
    subjects: sortUnique([...affectedTypes].filter(({ inline }) => !inline).map(({ name }) => name)),
    topics: sortUnique(
      [...affectedTypes]
        .filter((other) => !products.isCopy(other))
        .flatMap((other) => project.topics.listRoles(other).map(({ topic }) => topic.name)),
    ),
    ...summariseReach(project, owned, [...embeddings, ...used]),
  };
}

function isSharing({ products }: Project, { dependent, type }: Embedding): boolean {
  return products.areInSeparateProducts(dependent, type) && !products.isCopy(dependent);
}

function summariseReach(
  project: Project,
  nodes: readonly TypeNode[],
  embeddings: readonly Embedding[],
): Pick<Reach, 'products' | 'owners' | 'links'> {
  const getProductName = (node: TypeNode): string => project.products.getProduct(node)?.name ?? '';
  const crossProductLinks = embeddings
    .filter((embedding) => isSharing(project, embedding))
    .map(({ dependent, type }) => ({ from: getProductName(dependent), to: getProductName(type), type: type.name }));
  const links = [...groupBy(crossProductLinks, ({ from, to }) => JSON.stringify([from, to]))]
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([, group]): ProductLink[] =>
      group.slice(0, 1).map(({ from, to }) => ({ from, to, types: sortUnique(group.map(({ type }) => type)) })),
    );
  return {
    products: sortUnique(nodes.map(getProductName).filter(Boolean)),
    owners: sortUnique(nodes.flatMap((node) => getFileOwners(project, project.products.getProduct(node), node.file))),
    links,
  };
}

export function sortUnique(names: Iterable<string>): string[] {
  return unique(names).sort();
}
