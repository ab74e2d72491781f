import { posix } from 'node:path';
import { lazy } from '../model/collections.js';
import type { SourceFile } from '../model/source.js';

/** Captures the name of the JSON file that a `$ref` targets, and the directory part before it. */
const REFERENCE = /\$ref["']?\s*:\s*["']?([^"'#\n]*\/)?([^"'#\n/]+?\.json)\b/gi;

/** The paths that `sources` refer to. A URL or a root-relative path yields only a file name, prefixed with `/`. */
function collectReferences(sources: readonly SourceFile[]): Set<string> {
  const references = new Set<string>();
  for (const { path, text } of sources) {
    for (const [, directory = '', name = ''] of text.matchAll(REFERENCE)) {
      const target = /^\/|:/.test(directory + name)
        ? `/${name.replace(/.*:/, '')}`
        : posix.join(posix.dirname(path), directory, name);
      if (target !== path && target !== `/${posix.basename(path)}`) references.add(target.replaceAll('%20', ' '));
    }
  }
  return references;
}

/**
 * Tells whether a `$ref` in another file targets a path. The base revision decides for the files that it has, so that
 * a change cannot hide a break by adding a reference.
 */
export function createReferenceFilter(
  headSources: readonly SourceFile[],
  baseOverlay: ReadonlyMap<string, SourceFile | undefined> = new Map(),
): (path: string) => boolean {
  const getHeadReferences = lazy(() => collectReferences(headSources));
  const getBaseReferences = lazy(() =>
    collectReferences([
      ...headSources.filter(({ path }) => !baseOverlay.has(path)),
      ...[...baseOverlay.values()].filter((source) => source !== undefined),
    ]),
  );
  return (path) => {
    const isAdded = baseOverlay.has(path) && !baseOverlay.get(path);
    const references = isAdded ? getHeadReferences() : getBaseReferences();
    return references.has(path) || references.has(`/${posix.basename(path)}`);
  };
}
