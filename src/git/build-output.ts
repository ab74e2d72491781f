import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { getGlobBase } from '../config/globs.js';
import { GateError, getErrorMessage } from '../model/errors.js';
import type { SourceFile } from '../model/source.js';
import { createSymlinkSource, readFromDisk } from './tree.js';

export interface BuildOutputQuery {
  /** Globs relative to `root`. Only directories that can contain a match are opened. */
  readonly globs: readonly string[];
  readonly isSelected: (path: string) => boolean;
  /** The real path of a directory to skip. */
  readonly excludedDirectory?: string;
  /** Also read checkouts of other repositories. By default, one is read only if a glob names its directory. */
  readonly includesNestedCheckouts?: boolean;
}

/** Includes the empty path of the root. */
function listPathAndAncestors(path: string): string[] {
  const segments = path.split('/');
  return ['', ...segments.map((_, index) => segments.slice(0, index + 1).join('/'))];
}

/** Also true for the names that some file systems treat as `.git`. */
const isGitDirectory = ({ name }: Dirent): boolean => /^(\.git[. ]*|git~1)$/i.test(name);

/**
 * Reads files from disk, including those that git ignores. The globs come from a pull request, so they only filter a
 * traversal from `root` and are never used as paths. The traversal follows no symlink and never enters `.git`.
 */
export function readBuildOutput(
  root: string,
  { globs, isSelected, excludedDirectory, includesNestedCheckouts }: BuildOutputQuery,
): SourceFile[] {
  const globBases = new Set(globs.filter((glob) => !glob.startsWith('!')).map(getGlobBase));
  const ancestorPaths = new Set([...globBases].flatMap(listPathAndAncestors));
  const sources: SourceFile[] = [];
  const directories = [{ directory: '', isInStart: globBases.has('') }];
  for (const { directory, isInStart: isUnderGlobBase } of directories) {
    const entries = readDirectoryEntries(root, directory);
    if (!includesNestedCheckouts && !ancestorPaths.has(directory) && entries.some(isGitDirectory)) continue;
    for (const entry of entries.filter((child) => !isGitDirectory(child) && child.name !== 'node_modules')) {
      const path = directory ? `${directory}/${entry.name}` : entry.name;
      if (!isUnderGlobBase && !ancestorPaths.has(path)) continue;
      if (entry.isDirectory()) {
        if (!excludedDirectory || join(root, path) !== excludedDirectory)
          directories.push({ directory: path, isInStart: isUnderGlobBase || globBases.has(path) });
      } else if (isSelected(path)) {
        const source = entry.isFile() ? readFromDisk(join(root, path), path) : undefined;
        if (source) sources.push(source);
        else if (entry.isSymbolicLink()) sources.push(createSymlinkSource(path));
      }
    }
  }
  return sources;
}

function readDirectoryEntries(root: string, directory: string): Dirent[] {
  try {
    return readdirSync(join(root, directory), { withFileTypes: true });
  } catch (error) {
    throw new GateError(
      `Cannot look for schemas in "${directory || root}": ${getErrorMessage(error)}`,
      'Give the directory read permission, or start the globs under `generated` and `consumers` with the directories that contain the schemas.',
    );
  }
}
