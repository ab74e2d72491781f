import { areListsEqual, collectReachable, getOrCreate, lazy } from '../../../model/collections.js';
import { findStronglyConnectedComponents } from '../../../model/graphs.js';
import type { Module } from '../link/model.js';
import { listVisibleModules } from '../link/names.js';

/** What remains of a module in a snapshot: enough to tell which names it could refer to. */
export interface ModuleScope {
  readonly path: string;
  /** Counts the changes to the names that the file at `path` defines. */
  readonly generation: number;
  readonly imports: readonly ModuleScope[];
  /** The result of `listVisibleModules`, without the module itself. */
  readonly visible: readonly ModuleScope[];
}

/** The generations of a file that define a name. Both bounds are inclusive. */
interface Definition {
  readonly path: string;
  readonly first: number;
  last: number;
}

/** Whether the file at `path` defines or imports the type with the full name `name`. */
export type VisibilityPredicate = (path: string, name: string) => boolean;

/** Records which types each old module could refer to, in memory that grows with the edits of names and imports. */
export class VisibilityIndex {
  private readonly definitionsByName = new Map<string, Definition[]>();
  private readonly scopes = new WeakMap<Module, ModuleScope>();
  private readonly lastByPath = new Map<string, { readonly names: readonly string[]; readonly scope: ModuleScope }>();

  getScope(root: Module): ModuleScope {
    const listPendingImports = ({ imports }: Module): Module[] =>
      imports.flatMap((imported) => (imported && !this.scopes.has(imported) ? imported : []));
    return getOrCreate(this.scopes, root, () => {
      const importsFirst = findStronglyConnectedComponents(listPendingImports(root), listPendingImports).flat();
      for (const module of importsFirst) this.scopes.set(module, this.createScope(module));
      return this.createScope(root);
    });
  }

  /** The predicate covers the file of `root` and its transitive imports. */
  createPredicate(root: ModuleScope): VisibilityPredicate {
    const getScopesByPath = lazy(
      () => new Map([...collectReachable([root], ({ imports }) => imports)].map((scope) => [scope.path, scope])),
    );
    return (path, name) => {
      const scope = getScopesByPath().get(path);
      const isVisible = (definition: Definition): boolean =>
        scope !== undefined &&
        (includesDefinition(scope, definition) || scope.visible.some((other) => includesDefinition(other, definition)));
      return this.definitionsByName.get(name)?.some(isVisible) ?? false;
    };
  }

  private createScope(module: Module): ModuleScope {
    const { path } = module.file.source;
    const names = [...module.types.keys()];
    const imports = module.imports.flatMap((imported) => (imported ? this.getScope(imported) : []));
    const visible = listVisibleModules(module).flatMap((other) => (other === module ? [] : this.getScope(other)));
    const last = this.lastByPath.get(path);
    const hasSameNames = last !== undefined && areListsEqual(last.names, names);
    if (hasSameNames && areListsEqual(last.scope.imports, imports) && areListsEqual(last.scope.visible, visible))
      return last.scope;
    const generation = (last?.scope.generation ?? 0) + Number(!hasSameNames);
    if (!hasSameNames) for (const name of names) this.addDefinition(name, path, generation);
    const scope = { path, generation, imports, visible: areListsEqual(visible, imports) ? imports : visible };
    this.lastByPath.set(path, { names, scope });
    return scope;
  }

  private addDefinition(name: string, path: string, generation: number): void {
    const definitions = getOrCreate(this.definitionsByName, name, () => []);
    const adjacent = definitions.find((other) => other.path === path && other.last === generation - 1);
    if (adjacent) adjacent.last = generation;
    else definitions.push({ path, first: generation, last: generation });
  }
}

function includesDefinition({ path, generation }: ModuleScope, definition: Definition): boolean {
  return definition.path === path && definition.first <= generation && generation <= definition.last;
}
