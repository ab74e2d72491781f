import { posix } from 'node:path';
import type { Workspace } from '../format.js';
import type { AvroFile } from './file.js';
import { listCandidateNames } from './names.js';
import type { Outline } from './outline.js';

/**
 * Finds the file that `importer` imports as `importPath`. A build searches its class path, which starts at a directory
 * above the importing file or in another module. A registry's copy is used only if the repository has no such file.
 */
export function locateImport(
  importPath: string,
  importer: Outline,
  workspace: Workspace<AvroFile>,
): AvroFile | undefined {
  const relativePath = posix.join('.', importPath.replace(/^classpath:/, ''));
  const findUnder = (directories: readonly string[]): AvroFile | undefined => {
    for (const directory of directories) {
      const file = workspace.getFile(posix.join('.', directory, relativePath));
      if (file) return file;
    }
    return undefined;
  };
  const segments = importer.syntax.document.source.path.split('/').slice(0, -1);
  const ancestors = segments.map((_, index) => segments.slice(0, index).join('/')).reverse();
  return (
    findUnder([segments.join('/'), ...workspace.importRoots, ...ancestors]) ??
    findInOtherModule(relativePath, importer, workspace) ??
    findUnder(workspace.fallbackRoot === undefined ? [] : [workspace.fallbackRoot])
  );
}

/** If several modules have `relativePath`, prefers the nearest file that defines a type which `importer` references. */
function findInOtherModule(
  relativePath: string,
  importer: Outline,
  workspace: Workspace<AvroFile>,
): AvroFile | undefined {
  const candidates = workspace.findFilesBySuffix?.(relativePath, importer.syntax.document.source.path) ?? [];
  if (candidates.length < 2) return candidates[0];
  const referencedNames = new Set(
    importer.references.flatMap(({ typeName, context }) => listCandidateNames(typeName, context.namespace)),
  );
  return candidates.find(({ defines }) => defines.some((name) => referencedNames.has(name))) ?? candidates[0];
}
