import { posix } from 'node:path';
import { getOrCreate, unique } from '../../../model/collections.js';
import { isFromRegistry } from '../../../model/registry.js';
import { qualifyName } from '../../../text/dotted-names.js';
import { listAncestorDirectories } from '../../../text/paths.js';
import type { SharedWorkspaces, Workspace } from '../../format.js';
import { listBufModules } from '../buf-config.js';
import { createCollectableMap } from '../collectable-map.js';
import { SCALARS } from '../scalars.js';
import type { ProtoFile } from '../syntax/file.js';
import type { Scope } from '../syntax/tree.js';
import { getBuiltInFile } from './built-ins.js';
import type { Linker, Locate, SearchedPaths } from './closure.js';
import { listCandidateNames } from './names.js';

type Files = Workspace<ProtoFile>;
type ImportSearch = { locate: Locate; listSearchedPaths: SearchedPaths };

const sharedLinkers = new WeakMap<SharedWorkspaces, Linker>();

/** The files of a revision share a linker, where the workspace allows it. */
export function getLinker(workspace: Files): Linker {
  const shared = workspace.getSharedWorkspaces?.();
  if (!shared) return createImportSearch(workspace);
  return getOrCreate(sharedLinkers, shared, () => {
    const searches = new Map<ProtoFile, ImportSearch>();
    const getImportSearch = (file: ProtoFile): ImportSearch =>
      getOrCreate(searches, file, () => createImportSearch(shared.getWorkspace(file.source)));
    const locate: Locate = (file) => {
      const targets = getImportSearch(file).locate(file);
      // A built-in file does not come from a workspace, so the dependencies of its imports are recorded for its
      // importer.
      for (const target of targets)
        if (target && getBuiltInFile(target.source.path) === target) getImportSearch(file).locate(target);
      return targets;
    };
    return {
      locate,
      listSearchedPaths: (file, index) => getImportSearch(file).listSearchedPaths(file, index),
      linked: new Map(),
    };
  });
}

/**
 * Resolves imports in the repository, as protoc and buf would with the roots inferred from its layout. The registry's
 * copy is used only for an import that is not in the repository.
 */
function createImportSearch(workspace: Files): ImportSearch {
  const bufRoots = new Map<string, string[]>();
  const byPath = new Map<string, ProtoFile | null>();
  const getFile = (path: string): ProtoFile | null => getOrCreate(byPath, path, () => workspace.getFile(path) ?? null);
  const findInRegistry = (importPath: string): ProtoFile | undefined => {
    if (workspace.fallbackRoot === undefined || !isImportPath(importPath)) return undefined;
    const path = posix.join(workspace.fallbackRoot, importPath);
    return (isFromRegistry(path) && getFile(path)) || undefined;
  };
  const listCandidates = (file: ProtoFile): string[][] => {
    const bufDirectories = listAncestorDirectories(file.source.path).flatMap((directory) =>
      getOrCreate(bufRoots, directory, () =>
        listBufModules(directory, (path) => workspace.getSource(path)).flatMap(({ roots }) => roots),
      ),
    );
    return listCandidatePaths(file, [...workspace.importRoots, ...bufDirectories]);
  };
  const listSearchedPaths: SearchedPaths = (file, index) => {
    const paths = listCandidates(file)[index] ?? [];
    const found = paths.findIndex(getFile);
    if (found >= 0) return paths.slice(0, found);
    return [...paths, ...(listMatchingPaths(file.getSyntax().tree.imports[index]?.text ?? '', file, workspace) ?? [])];
  };
  const locate: Locate = (file) => {
    const { imports } = file.getSyntax().tree;
    if (imports.length === 0) return [];
    const candidates = listCandidates(file);
    const found = imports.map(({ text }, index) => {
      const path = candidates[index]?.find(getFile);
      if (path !== undefined) return getFile(path) ?? undefined;
      const builtIn = getBuiltInFile(text);
      return builtIn && (findInRegistry(text) ?? builtIn);
    });
    if (found.includes(undefined)) findByTypeNames(file, found, workspace);
    return imports.map(({ text }, index) => found[index] ?? findInRegistry(text));
  };
  return { locate, listSearchedPaths };
}

function isImportPath(text: string): boolean {
  return /\.proto$/i.test(text) && !posix.isAbsolute(text);
}

const getCandidatePathCache = createCollectableMap<string, (importPath: string) => string[]>();

/**
 * The candidate paths of each import, in priority order. Cached, because the history check links a file at many
 * revisions.
 */
function listCandidatePaths(file: ProtoFile, configured: readonly string[]): string[][] {
  const { tree } = file.getSyntax();
  const key = [file.source.path, tree.package?.text, ...configured].join('\0');
  const listPaths = getOrCreate(getCandidatePathCache(), key, () =>
    createCandidateLister(file.source.path, inferPackageRoot(file), configured),
  );
  return tree.imports.map(({ text }) => listPaths(text));
}

function createCandidateLister(
  path: string,
  packageRoots: readonly string[],
  configured: readonly string[],
): (importPath: string) => string[] {
  const ancestors = listAncestorDirectories(path);
  const configuredRoots = configured.map((root) => posix.normalize(root));
  const roots = unique([
    ...configuredRoots.filter((root) => ancestors.includes(root)),
    ...configuredRoots,
    ...packageRoots,
    ...ancestors,
  ]);
  const listPaths = (importPath: string): string[] => {
    if (!isImportPath(importPath)) return [];
    // `posix.join` is slow, and most import paths need no normalising.
    const isPlain = !/\.\/|\/\//.test(importPath);
    return roots
      .map((root) => (isPlain && /\w$/.test(root) ? `${root}/${importPath}` : posix.join(root, importPath)))
      .filter((other) => other !== path && !other.startsWith('../') && !isFromRegistry(other));
  };
  const cache = new Map<string, string[]>();
  return (importPath) => getOrCreate(cache, importPath, () => listPaths(importPath));
}

/** `proto/acme/users/user.proto` in package `acme.users` is rooted at `proto`. */
function inferPackageRoot(file: ProtoFile): string[] {
  const packagePath = file.getSyntax().tree.package?.text.replaceAll('.', '/');
  const directory = posix.dirname(file.source.path);
  if (packagePath === undefined || !`/${directory}`.endsWith(`/${packagePath}`)) return [];
  return [directory.slice(0, -packagePath.length - 1) || '.'];
}

/**
 * Build tools add roots that no file here names, such as a sibling Gradle module. An import under no known root
 * resolves to the file whose path matches it and that defines a type which the importer uses.
 */
function findByTypeNames(file: ProtoFile, found: (ProtoFile | undefined)[], workspace: Files): void {
  const { imports } = file.getSyntax().tree;
  const matches = imports.map(({ text }, index) => (found[index] ? [] : listMatchingPaths(text, file, workspace)));
  // `getFile` also records a dependency on each matching path that this revision lacks.
  const candidates = matches.every((paths) => paths !== undefined)
    ? matches.flat().flatMap((path) => workspace.getFile(path) ?? [])
    : undefined;
  if (candidates?.length === 0) return;
  // A lookup by name indexes every version of every file, so it is only for a workspace that cannot list its paths.
  const findDefiningFile = (name: string): ProtoFile | undefined =>
    candidates
      ? candidates.find((candidate) => getDefinedNames(candidate).has(name))
      : workspace.findDefiningFile(name, file.source.path);
  for (const names of listExternalReferences(file)) {
    if (found.some((other) => other && names.some((name) => getDefinedNames(other).has(name)))) continue;
    for (const name of names) {
      const definingFile = findDefiningFile(name);
      if (!definingFile || isFromRegistry(definingFile.source.path)) continue;
      const index = imports.findIndex(
        ({ text }, position) => !found[position] && matchesImportPath(text, definingFile.source.path),
      );
      if (index >= 0) found[index] = definingFile;
    }
  }
}

/** The paths that `importPath` can refer to from an unknown root, nearest first. */
function listMatchingPaths(importPath: string, { source }: ProtoFile, workspace: Files): string[] | undefined {
  return workspace
    .listPathsByBaseName?.(posix.basename(importPath), source.path)
    ?.filter((path) => matchesImportPath(importPath, path));
}

/** Either path may have additional leading directories: Go projects import by the full module path. */
function matchesImportPath(importPath: string, path: string): boolean {
  return `/${path}`.endsWith(`/${importPath}`) || importPath.endsWith(`/${path}`);
}

const definitions = new WeakMap<ProtoFile, Set<string>>();
const references = new WeakMap<ProtoFile, (readonly string[])[]>();

function getDefinedNames(file: ProtoFile): Set<string> {
  return getOrCreate(definitions, file, () => new Set(file.defines));
}

/** For each type that a file uses and does not define, the full names that it may have. */
function listExternalReferences(file: ProtoFile): (readonly string[])[] {
  return getOrCreate(references, file, () => {
    const { tree } = file.getSyntax();
    const external = new Set<string>();
    const visit = (scope: Scope, name: string, fieldTypeNames: string[]): void => {
      const extended = scope.extends.flatMap((block) => [block.extendee, ...block.fields.map(({ type }) => type)]);
      for (const reference of [...fieldTypeNames, ...extended.map(({ text }) => text)]) {
        if (SCALARS.has(reference)) continue;
        if (!listCandidateNames(reference, name).some((full) => getDefinedNames(file).has(full)))
          external.add(reference);
      }
      for (const inner of scope.types) {
        if (inner.kind === 'enum') continue;
        const used = inner.members.map(({ type }) => type.text);
        visit(inner, qualifyName(name, inner.name.text), used);
      }
    };
    visit(tree, tree.package?.text ?? '', []);
    return [...external].map((reference) => listCandidateNames(reference, tree.package?.text ?? ''));
  });
}
