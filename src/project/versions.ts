import { parseSeriesMember } from '../catalog/version-series.js';
import { matchesPath } from '../config/globs.js';
import { getOrCreate, groupBy, lazy } from '../model/collections.js';
import type { TypeGraph, TypeId, TypeNode } from '../model/type-graph.js';
import type { Project } from './project.js';

const getCollator = lazy(() => new Intl.Collator('en', { numeric: true }));

const filesBySeries = new WeakMap<TypeGraph, Map<string, string[]>>();

function maskNumbers(text: string): string {
  return text.replace(/\d+([._-]\d+)*/g, '0');
}

function areInConfiguredLayout({ config }: Project, files: readonly string[]): boolean {
  const layouts = config.config.versioned.map((layout) => layout.replace(/\{(subject|version)\}/g, '*'));
  return files.every((file) => matchesPath(layouts, file));
}

/** Whether `earlier` is an earlier version of `later` in a layout with one file per version. */
export function isEarlierVersion(project: Project, earlier: TypeId, later: TypeId): boolean {
  if (maskNumbers(earlier.file) !== maskNumbers(later.file) || getCollator().compare(earlier.file, later.file) >= 0)
    return false;
  const [first, second] = [earlier, later].map(({ file, name }) => parseSeriesMember(file, name)?.series);
  return areInConfiguredLayout(project, [earlier.file, later.file]) || (first !== undefined && first === second);
}

/** Finds the predecessor of a type in a new version's file. */
export function findEarlierVersion(base: Project, head: Project, node: TypeNode): TypeNode | undefined {
  if (head.config.config.versioned.length === 0 && !parseSeriesMember(node.file, node.name)) return undefined;
  const series = getOrCreate(filesBySeries, base.graph, () => groupBy(base.graph.listFiles(), maskNumbers));
  const file = (series.get(maskNumbers(node.file)) ?? [])
    .filter((other) => getCollator().compare(other, node.file) < 0)
    .sort(getCollator().compare)
    .at(-1);
  if (file === undefined) return undefined;
  // The version may also be in the namespace, or in a JSON Schema's name.
  const hasSameMaskedName = ({ name }: TypeNode): boolean =>
    maskNumbers(name) === maskNumbers(node.name) && !head.graph.get({ name, file: node.file });
  const found = base.graph.get({ name: node.name, file }) ?? base.graph.listTypesInFile(file).find(hasSameMaskedName);
  return found && isEarlierVersion(head, found, node) ? found : undefined;
}
