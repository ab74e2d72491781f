import { collectReachable, getOrCreate, groupBy, unique } from '../../model/collections.js';
import { foldReachable } from '../../model/graphs.js';
import type { Workspace } from '../format.js';
import type { AvroFile } from './file.js';
import type { Import } from './idl/ast.js';
import { locateImport } from './imports.js';
import { listCandidateNames } from './names.js';
import { type Definition, Outline } from './outline.js';

interface Imports {
  readonly resolved: readonly Outline[];
  readonly missing: readonly Import[];
  readonly hasUnreadable: boolean;
}

/** The resolved imports and references of one file. */
interface FileLinks {
  readonly dependencies: readonly Outline[];
  readonly unresolved: readonly string[];
  readonly broken: boolean;
}

/** The link errors of a file and of its transitive dependencies. */
export type LinkErrors = Omit<FileLinks, 'dependencies'>;

const NO_IMPORTS: Imports = { resolved: [], missing: [], hasUnreadable: false };
const NO_ERRORS: LinkErrors = { unresolved: [], broken: false };

/** Resolves names at one revision. Each file is resolved once, regardless of how many files depend on it. */
export class Scope {
  private readonly getWorkspace: (outline: Outline) => Workspace<AvroFile>;
  private readonly importer: Outline | undefined;
  private readonly imports = new Map<Outline, Imports>();
  private readonly closures = new Map<Outline, Set<Outline>>();
  /** Null means that the name is defined in an unparsable file. */
  private readonly resolutionCache = new Map<Outline, Map<string, Definition | null | undefined>>();
  /** Contains a file only together with all its dependencies. */
  private readonly links = new Map<Outline, FileLinks>();
  private readonly incomplete = new Set<Outline>();

  /** The files that `importer` imports can see each other's types, so a scope with one serves that file alone. */
  constructor(getWorkspace: (outline: Outline) => Workspace<AvroFile>, importer?: Outline) {
    this.getWorkspace = getWorkspace;
    this.importer = importer;
  }

  /** Resolves `root` and its transitive dependencies. */
  link(root: Outline): LinkErrors {
    if (!this.links.has(root)) this.addFiles(root);
    if (!this.incomplete.has(root)) return NO_ERRORS;
    const dependency = collectReachable([root], (outline) => this.links.get(outline)?.dependencies ?? []);
    const links = [...dependency].flatMap((outline) => this.links.get(outline) ?? []);
    return {
      unresolved: unique(links.flatMap((fileLinks) => fileLinks.unresolved)),
      broken: links.some((fileLinks) => fileLinks.broken),
    };
  }

  /** Returns undefined if the name is not defined, and null if its file is unparsable. */
  resolve(from: Outline, typeName: string, namespace: string): Definition | null | undefined {
    const names = listCandidateNames(typeName, namespace);
    const localDefinition = from.byName.get(names[0] ?? typeName);
    if (localDefinition) return localDefinition;
    const resolutionCache = getOrCreate(this.resolutionCache, from, () => new Map());
    const key = names.join(' ');
    if (!resolutionCache.has(key)) resolutionCache.set(key, this.searchDefinition(from, names));
    return resolutionCache.get(key);
  }

  /** Whether all transitive imports of a file resolve identically regardless of the importer. */
  hasSelfContainedImports(outline: Outline): boolean {
    return this.resolveImports(outline).resolved.every(this.isSelfContained);
  }

  private readonly isSelfContained = foldReachable<Outline, boolean>(
    (outline) => this.resolveImports(outline).resolved,
    (outline) =>
      outline.references.every(({ typeName, context }) =>
        this.findImported(outline, listCandidateNames(typeName, context.namespace)[0] ?? typeName),
      ),
    (first, second) => first && second,
  );

  /** Whether a file, or one that it imports, is a protocol with messages. */
  readonly hasMessages = foldReachable<Outline, boolean>(
    (outline) => this.resolveImports(outline).resolved,
    ({ syntax }) => Boolean(syntax.protocol?.messages.length),
    (first, second) => first || second,
  );

  listMissingImports(outline: Outline): readonly Import[] {
    return this.resolveImports(outline).missing;
  }

  /** A workspace may throw to request files that are not loaded yet, so nothing is stored until all are resolved. */
  private addFiles(root: Outline): void {
    const added = new Map<Outline, FileLinks>();
    collectReachable([root], (outline) =>
      getOrCreate(added, outline, () => this.resolveLinks(outline)).dependencies.filter(
        (dependency) => !this.links.has(dependency),
      ),
    );
    const invalidFiles: Outline[] = [];
    for (const [outline, links] of added) {
      this.links.set(outline, links);
      const hasInvalidDependency = links.dependencies.some((dependency) => this.incomplete.has(dependency));
      if (links.broken || links.unresolved.length > 0 || hasInvalidDependency) invalidFiles.push(outline);
    }
    if (invalidFiles.length === 0) return;
    const uses = [...added].flatMap(([dependent, { dependencies }]) =>
      dependencies.map((dependency) => ({ dependent, dependency })),
    );
    const usesByDependency = groupBy(uses, ({ dependency }) => dependency);
    for (const outline of collectReachable(
      invalidFiles,
      (dependency) => usesByDependency.get(dependency)?.map(({ dependent }) => dependent) ?? [],
    ))
      this.incomplete.add(outline);
  }

  private resolveLinks(outline: Outline): FileLinks {
    const imports = this.resolveImports(outline);
    const needs = new Set(imports.resolved);
    const unresolved = imports.missing.map(({ path }) => path);
    let broken = outline.errors.length > 0 || imports.hasUnreadable;
    for (const { typeName, context } of outline.references) {
      const definition = this.resolve(outline, typeName, context.namespace);
      if (definition) needs.add(definition.outline);
      else if (definition === null) broken = true;
      else unresolved.push(listCandidateNames(typeName, context.namespace)[0] ?? typeName);
    }
    return { dependencies: [...needs], unresolved, broken };
  }

  private searchDefinition(from: Outline, names: readonly string[]): Definition | null | undefined {
    // An imported file may rely on what its importer has imported before it.
    const importer = this.importer && this.getImportClosure(this.importer).has(from) ? this.importer : undefined;
    for (const name of names) {
      const visible = this.findImported(from, name) ?? (importer && this.findImported(importer, name));
      if (visible) return visible;
    }
    for (const name of names) {
      const content = this.getWorkspace(from).findDefiningFile(name, from.syntax.document.source.path)?.getContent();
      if (content) return content instanceof Outline ? content.byName.get(name) : null;
    }
    return undefined;
  }

  /** The file and its transitive imports, in breadth-first order. */
  getImportClosure(from: Outline): Set<Outline> {
    return getOrCreate(this.closures, from, () =>
      collectReachable([from], (outline) => this.resolveImports(outline).resolved),
    );
  }

  private findImported(from: Outline, name: string): Definition | undefined {
    if (from.syntax.imports.length === 0) return from.byName.get(name);
    // Most names are in a direct import, so the import closure is not computed up front.
    const outlines = new Set([from]);
    for (const outline of outlines) {
      if (outline.byName.has(name)) return outline.byName.get(name);
      for (const imported of this.resolveImports(outline).resolved) outlines.add(imported);
    }
    return undefined;
  }

  private resolveImports(outline: Outline): Imports {
    const { imports } = outline.syntax;
    if (imports.length === 0) return NO_IMPORTS;
    return getOrCreate(this.imports, outline, () => {
      const contents = imports.map(({ path }) => locateImport(path, outline, this.getWorkspace(outline))?.getContent());
      return {
        resolved: contents.filter((content) => content instanceof Outline),
        missing: imports.filter((_, index) => !contents[index]),
        hasUnreadable: contents.some((content) => content && !(content instanceof Outline)),
      };
    });
  }
}
