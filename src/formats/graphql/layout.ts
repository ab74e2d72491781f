import { posix } from 'node:path';
import { collectReachable, compareText, getOrCreate, groupBy, lazy } from '../../model/collections.js';
import { listAncestors } from '../../text/paths.js';
import type { Definition } from './chunks.js';
import { getTypeUses, SCHEMA_ELEMENT } from './element.js';
import type { GraphqlFile } from './file.js';

/** The directories that contain `file`, innermost first. The last is the empty string. */
function listDirectories({ source }: GraphqlFile): string[] {
  return listAncestors(source.path).reverse();
}

function indexByDirectory(files: readonly GraphqlFile[]): Map<string, GraphqlFile> {
  const firstFiles = new Map<string, GraphqlFile>();
  for (const file of files)
    for (const directory of listDirectories(file)) getOrCreate(firstFiles, directory, () => file);
  return firstFiles;
}

const listDefinitions = (file: GraphqlFile): readonly Definition[] => file.read().definitions;

/** How the GraphQL files of one revision form APIs. Each API is identified by its main file. */
export class Layout {
  /** The roots. If there is no root, every file that has definitions. */
  readonly mainFiles: ReadonlySet<GraphqlFile>;
  readonly files: readonly GraphqlFile[];
  private readonly hasRoots: boolean;
  /** The files that are not roots, by their innermost directory that contains a root. */
  private readonly membersByDirectory: Map<string | undefined, GraphqlFile[]>;
  private readonly definingFileCache = new Map<string, Map<string, GraphqlFile>>();

  constructor(files: readonly GraphqlFile[]) {
    this.files = files.toSorted((a, b) => compareText(a.source.path, b.source.path));
    const roots = this.files.filter(({ isRoot }) => isRoot);
    const rootDirectories = indexByDirectory(roots);
    this.hasRoots = roots.length > 0;
    this.mainFiles = new Set(
      this.hasRoots ? roots : this.files.filter((file) => listDefinitions(file).length > 0 || file.read().error),
    );
    this.membersByDirectory = groupBy(
      this.files.filter(({ isRoot }) => !isRoot),
      (file) => listDirectories(file).find((directory) => rootDirectories.has(directory)),
    );
  }

  /** `mainFile`, and the files that have no nearer root. */
  listApiFiles(mainFile: GraphqlFile): GraphqlFile[] {
    return [
      mainFile,
      ...listDirectories(mainFile).flatMap((directory) => this.membersByDirectory.get(directory) ?? []),
    ];
  }

  /** The file that defines the type `name` and shares the most directories with `from`. */
  findDefiningFile(name: string, from: GraphqlFile): GraphqlFile | undefined {
    const files = getOrCreate(this.definingFileCache, name, () =>
      indexByDirectory(this.getDefiningFiles().get(name) ?? []),
    );
    return listDirectories(from).flatMap((directory) => files.get(directory) ?? [])[0];
  }

  private readonly getDefiningFiles = lazy(() => {
    const filesByName = new Map<string, GraphqlFile[]>();
    for (const file of this.files)
      for (const { name, isExtension } of listDefinitions(file))
        if (!isExtension) getOrCreate(filesByName, name, () => []).push(file);
    return filesByName;
  });

  /** The main files of the federated subgraphs. A composed supergraph is not a subgraph. */
  readonly getSubgraphs = lazy((): ReadonlySet<GraphqlFile> => {
    const isSupergraph = (file: GraphqlFile): boolean =>
      listDefinitions(file).some(({ name }) => name === 'join__Graph');
    const isSubgraph = (mainFile: GraphqlFile): boolean =>
      this.listApiFiles(mainFile).some((file) => file.isFederated && (file === mainFile || !this.isShared(file))) &&
      !isSupergraph(mainFile);
    return new Set(this.files.some(({ isFederated }) => isFederated) ? [...this.mainFiles].filter(isSubgraph) : []);
  });

  /** Whether `file` belongs to several roots, and so says nothing about any one of them. */
  private isShared(file: GraphqlFile): boolean {
    return (this.getOwnerCounts().get(file) ?? 0) > 1;
  }

  private readonly getOwnerCounts = lazy(() => {
    const memberships = [...this.mainFiles].flatMap((mainFile) => this.listApiFiles(mainFile));
    return new Map([...groupBy(memberships, (file) => file)].map(([file, { length }]) => [file, length]));
  });

  /** The main files that a server must load together with `mainFile`, including itself. */
  listModules(mainFile: GraphqlFile): readonly GraphqlFile[] {
    return (this.mainFiles.size > 1 && this.getModuleGroups().get(mainFile)) || [mainFile];
  }

  private readonly getModuleGroups = lazy(() => {
    const neighbours = new Map<GraphqlFile, GraphqlFile[]>();
    const connectFiles = (first: GraphqlFile, second: GraphqlFile): void => {
      getOrCreate(neighbours, first, () => []).push(second);
      getOrCreate(neighbours, second, () => []).push(first);
    };
    const firstInDirectory = new Map<string, GraphqlFile>();
    for (const mainFile of this.mainFiles) {
      for (const other of this.listRequiredMainFiles(mainFile)) connectFiles(mainFile, other);
      if (this.hasRoots) continue;
      const sibling = getOrCreate(firstInDirectory, posix.dirname(mainFile.source.path), () => mainFile);
      connectFiles(mainFile, sibling);
    }
    const groups = new Map<GraphqlFile, GraphqlFile[]>();
    for (const mainFile of neighbours.keys()) {
      if (groups.has(mainFile)) continue;
      const group = [...collectReachable([mainFile], (file) => neighbours.get(file) ?? [])];
      for (const file of group) groups.set(file, group);
    }
    return groups;
  });

  /** The other main files that define a type which the API of `mainFile` uses or extends, and does not define. */
  private listRequiredMainFiles(mainFile: GraphqlFile): GraphqlFile[] {
    const definitions = this.listApiFiles(mainFile).flatMap(listDefinitions);
    const definedNames = new Set(definitions.flatMap(({ name, isExtension }) => (isExtension ? [] : name)));
    const usedNames = new Set(definitions.flatMap((definition) => [definition.name, ...getTypeUses(definition).all]));
    // Servers supply missing root types and scalars, so those require no other file.
    const requiresDefinition = (name: string): boolean =>
      !definedNames.has(name) && !['Query', 'Mutation', 'Subscription', SCHEMA_ELEMENT].includes(name);
    return [...usedNames].filter(requiresDefinition).flatMap((name) => {
      const file = this.findDefiningFile(name, mainFile);
      const isRequired =
        file &&
        this.mainFiles.has(file) &&
        listDefinitions(file).some((definition) => definition.name === name && definition.kind !== 'Scalar');
      return isRequired ? file : [];
    });
  }
}
