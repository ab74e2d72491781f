import type { LoadedConfig } from '../../config/config.js';
import type { Overview } from '../../engine/product-graph.js';
import { compareText, groupBy, unique } from '../../model/collections.js';
import { addGraphUses } from '../../plugins/sharing/graph-uses.js';
import type { Kind } from '../../project/kinds.js';
import { buildProductGraph } from '../../project/product-graph.js';
import { createProjectForGraph } from '../../project/project.js';

/** A type that other products use, and whose kind is inferred. */
export interface SharedType {
  readonly name: string;
  readonly kind: Kind;
  /** A clause that follows "because". */
  readonly reason: string;
  /** The products that use it. */
  readonly users: string[];
}

export interface Sharing {
  /** The config's products, and those that the gate infers for the schemas outside them. */
  readonly products: { readonly declared: number; readonly inferred: number };
  readonly types: SharedType[];
}

/** Computes the input that the sharing rules will have under `config`. */
export function computeSharing(config: LoadedConfig, { project }: Overview): Sharing {
  const configured = createProjectForGraph({ ...project, config }, project.graph);
  const { products, uses } = addGraphUses(buildProductGraph(configured), configured);
  const typesByProduct = new Map(products.map(({ name, types }) => [name, types]));
  const types = [...groupBy(uses, ({ type }) => type)].flatMap(([name, group]) => {
    const type = typesByProduct.get(group[0]?.to ?? '')?.find((candidate) => candidate.name === name);
    if (type?.decidedBy !== 'inference') return [];
    return { name, kind: type.kind, reason: type.reason, users: unique(group.map(({ from }) => from)) };
  });
  const inferred = products.filter((product) => product.inferred).length;
  return {
    products: { declared: products.length - inferred, inferred },
    types: types.sort((a, b) => compareText(a.name, b.name)),
  };
}
