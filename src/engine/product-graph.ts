import { Catalog } from '../catalog/catalog.js';
import { FileIndex } from '../catalog/file-index.js';
import { createReferenceFilter } from '../catalog/referenced-paths.js';
import { buildProductGraph, type Project } from '../project/index.js';
import type { ProductGraph } from '../project/product-graph.js';
import { type Checkout, openCheckout } from './change/change.js';
import { isReader } from './change/exclude-readers.js';
import { createParsers } from './change/parser-settings.js';
import { buildCatalogProject, readContents } from './change/revisions.js';
import type { RepositoryOptions } from './options.js';
import type { PluginSet } from './plugin-set.js';
import { openScope } from './scope/scope.js';

/** The fully loaded work tree. */
export interface Overview extends Checkout {
  readonly catalog: Catalog<FileIndex>;
  readonly project: Project;
}

export async function openOverview(plugins: PluginSet, options: RepositoryOptions): Promise<Overview> {
  const checkout = await openCheckout(plugins, options);
  const { sources, codeowners } = await readContents(checkout);
  const parsers = createParsers(plugins, checkout.config.config);
  const contracts = sources.filter((source) => !isReader(source, checkout.config, parsers));
  parsers.isReferenced = createReferenceFilter(contracts);
  const catalog = new Catalog(await FileIndex.create(parsers, contracts));
  const project = await buildCatalogProject(catalog, checkout.config, {
    inScope: (await openScope(catalog, checkout.config)).includes,
    codeowners,
  });
  return { ...checkout, catalog, project };
}

/** Builds the type dependency graph between products. `unreadable` lists the schema files that it omits. */
export async function buildWorkTreeGraph(
  plugins: PluginSet,
  options: RepositoryOptions,
): Promise<{ graph: ProductGraph; unreadable: string[] }> {
  const overview = await openOverview(plugins, options);
  const { catalog, project } = overview;
  let graph = buildProductGraph(project);
  for (const entry of plugins.listEnabled(overview.config.config))
    graph = (await entry.extendGraph?.(graph, overview)) ?? graph;
  return {
    graph,
    unreadable: project.graph.listFiles().filter((path) => catalog.getEntry(path)?.linked.broken),
  };
}
