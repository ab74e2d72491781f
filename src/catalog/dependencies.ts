import { collectReachable } from '../model/collections.js';
import { foldReachable } from '../model/graphs.js';
import type { SourceFile } from '../model/source.js';

/** A lookup of a type by name, and the file that it resolved to. */
export interface NameLookup {
  readonly name: string;
  readonly from: string;
  readonly found: string | undefined;
}

/**
 * The lookups that a format made while resolving one file. They form a graph shared by a revision's files. For a chain
 * of n files the transitive lists have O(n^2) entries, so queries over many files use the graph.
 */
export interface DirectDependencies {
  readonly dependencies: ReadonlyMap<string, SourceFile | undefined>;
  readonly lookups: readonly NameLookup[];
  listRequired(): readonly DirectDependencies[];
}

type HasDependencies = { readonly direct: DirectDependencies };

export function computeDependencyClosure(entries: readonly HasDependencies[]): DirectDependencies[] {
  return [
    ...collectReachable(
      entries.map(({ direct }) => direct),
      (node) => node.listRequired(),
    ),
  ];
}

/** Returns every path that any of `entries` depends on. */
export function collectDependencyPaths(entries: readonly HasDependencies[]): string[] {
  return computeDependencyClosure(entries).flatMap(({ dependencies }) => [...dependencies.keys()]);
}

/**
 * Returns a function that folds a value over an entry's transitive dependencies. `combine` may receive a value twice.
 */
export function foldDependencies<Value>(
  evaluate: (node: DirectDependencies) => Value,
  combine: (first: Value, second: Value) => Value,
): (entry: HasDependencies) => Value {
  const fold = foldReachable((node) => node.listRequired(), evaluate, combine);
  return ({ direct }) => fold(direct);
}

/** Returns a predicate that tests whether an entry depends on any of `paths`. */
export function createDependencyPredicate(paths: ReadonlySet<string>): (entry: HasDependencies | undefined) => boolean {
  const hasDependency = foldDependencies(
    ({ dependencies }) => [...dependencies.keys()].some((path) => paths.has(path)),
    (first, second) => first || second,
  );
  return (entry) => entry !== undefined && paths.size > 0 && hasDependency(entry);
}
