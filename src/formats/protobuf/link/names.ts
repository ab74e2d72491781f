import { collectReachable, getOrCreate } from '../../../model/collections.js';
import { qualifyName } from '../../../text/dotted-names.js';
import { createCollectableMap } from '../collectable-map.js';

import type { Module, NamedType } from './model.js';

/** `a.b` gives `a.b`, `a` and the root. */
function listEnclosingScopes(scope: string): string[] {
  const scopes = [scope];
  for (let dot = scope.lastIndexOf('.'); dot > 0; dot = scope.lastIndexOf('.', dot - 1))
    scopes.push(scope.slice(0, dot));
  return scope === '' ? scopes : [...scopes, ''];
}

const getCandidateNameCache = createCollectableMap<string, Map<string, readonly string[]>>();

/** The full names that a reference may resolve to, innermost first. Cached, since each version of a file repeats them. */
export function listCandidateNames(reference: string, scope: string): readonly string[] {
  return getOrCreate(
    getOrCreate(getCandidateNameCache(), scope, () => new Map()),
    reference,
    () =>
      reference.startsWith('.')
        ? [reference.slice(1)]
        : listEnclosingScopes(scope).map((outer) => qualifyName(outer, reference)),
  );
}

const visibleModuleCache = new WeakMap<Module, Module[]>();

/** The module, its imports, and what those re-export with `import public`. */
export function listVisibleModules(module: Module): Module[] {
  return getOrCreate(visibleModuleCache, module, () => {
    const listVisibleImports = (from: Module): Module[] =>
      from.imports.filter((imported, index): imported is Module =>
        Boolean(imported && (from === module || from.tree.imports[index]?.public)),
      );
    return [...collectReachable([module], listVisibleImports)];
  });
}

export function findVisibleType(module: Module, name: string): NamedType | undefined {
  return findFirstVisibleType(module, [name]);
}

const packageLevelTypes = new WeakMap<Module, Map<string, NamedType | undefined>>();

/** Unlike protoc, this also tries outer scopes after a partial match. A valid file resolves to the same types. */
export function resolveName(module: Module, reference: string, scope: string): NamedType | undefined {
  // The scope of a message has only the types of its own file.
  if (!reference.startsWith('.')) {
    for (let end = scope.length; end > module.package.length; end = scope.lastIndexOf('.', end - 1)) {
      const type = module.types.get(`${scope.slice(0, end)}.${reference}`);
      if (type) return type;
    }
  }
  const cache = getOrCreate(packageLevelTypes, module, () => new Map<string, NamedType | undefined>());
  return getOrCreate(cache, reference, () =>
    findFirstVisibleType(module, listCandidateNames(reference, module.package)),
  );
}

function findFirstVisibleType(module: Module, names: readonly string[]): NamedType | undefined {
  const modules = listVisibleModules(module);
  for (const name of names) {
    for (const other of modules) {
      const type = other.types.get(name);
      if (type) return type;
    }
  }
  return undefined;
}
