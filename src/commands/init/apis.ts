import { isInNodeModules } from '../../catalog/file-names.js';
import { escapeGlob } from '../../config/globs.js';
import type { Overview } from '../../engine/product-graph.js';
import { findConvention } from '../../engine/scope/scope.js';
import { GRAPHQL_EXTENSIONS, isGraphqlPath } from '../../formats/graphql/detect.js';
import { declaresOpenApi } from '../../formats/openapi/detect.js';
import { createWorkTree } from '../../git/trees.js';
import { scanTopLevel } from '../../text/top-level.js';
import { formatYamlList } from '../../text/yaml-text.js';

/** The entries that `apis` could have: each OpenAPI 3 document, and a glob for each extension of GraphQL schemas. */
export async function findApis({ repository, catalog, config }: Overview): Promise<string[]> {
  const tree = createWorkTree(repository, (path) => isGraphqlPath(path) && !isInNodeModules(path));
  const sources = [...catalog.files.listSources(), ...(await tree.read(await tree.list()))];
  const documents = sources.filter((source) => declaresOpenApi(source) && scanTopLevel(source).members.has('openapi'));
  const schemas = sources.filter(({ path, text }) => isGraphqlPath(path) && /^\s*(extend\s+)?type\s+\w+/m.test(text));
  const listPaths = (found: typeof sources): string[] =>
    found.filter((source) => !findConvention(config.config, source)).map(({ path }) => path);
  const extensions = GRAPHQL_EXTENSIONS.filter((extension) =>
    listPaths(schemas).some((path) => path.endsWith(extension)),
  );
  return [...listPaths(documents).sort().map(escapeGlob), ...extensions.map((extension) => `**/*${extension}`)];
}

export function formatApiLines(entries: readonly string[]): string[] {
  if (entries.length === 0) return [];
  return [
    '# OpenAPI and GraphQL documents are checked only if they are listed. Uncomment this line to check these.',
    `# apis: ${formatYamlList(entries)}`,
  ];
}
