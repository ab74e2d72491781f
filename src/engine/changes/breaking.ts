import { getOrCreate, groupBy } from '../../model/collections.js';
import type { Finding } from '../../model/report.js';
import type { RawChange } from '../../model/schema-change.js';
import { escapeRegExp } from '../../text/regexp.js';

export interface LocatedChange extends RawChange {
  readonly file: string;
  readonly line: number;
}

const PATH_SEPARATOR = /[.[/ ]/g;

/** Returns the proper prefixes of `path` that end at a separator, longest first. */
function listAncestorPaths(path: string): string[] {
  return [...path.matchAll(PATH_SEPARATOR)].map(({ index }) => path.slice(0, index)).reverse();
}

function isMentioned(word: string, { message }: Finding): boolean {
  return word !== '' && new RegExp(`(?<!\\w)${escapeRegExp(word)}(?!\\w)`).test(message);
}

function getLastSegment(path: string): string {
  return path.split(PATH_SEPARATOR).at(-1) ?? path;
}

/** Applies each predicate that leaves at least one change. */
function narrowChanges(
  changes: readonly LocatedChange[],
  predicates: readonly ((change: LocatedChange) => boolean)[],
): readonly LocatedChange[] {
  return predicates.reduce((current, predicate) => {
    const selected = current.length > 1 ? current.filter(predicate) : current;
    return selected.length > 0 ? selected : current;
  }, changes);
}

/** Whether the change is about an element itself, and not one of its settings. */
function isWholeElement({ element, isReference = false }: LocatedChange): boolean {
  return isReference || !['attribute', 'default', 'order'].includes(element);
}

function isAdditionOrRemoval({ kind }: LocatedChange): boolean {
  return kind === 'added' || kind === 'removed';
}

/** Finds the changes that cause a finding. */
class CauseFinder {
  private readonly byPath: Map<string, LocatedChange[]>;
  private readonly byOldPath: Map<string, LocatedChange[]>;
  private readonly byLine: Map<string, LocatedChange[]>;
  private readonly bySubject: Map<string, LocatedChange[]>;
  private readonly byAncestor = new Map<string, LocatedChange[]>();

  constructor(changes: readonly LocatedChange[]) {
    this.byPath = groupBy(changes, ({ path }) => path);
    this.byOldPath = groupBy(changes, ({ path, oldPath }) => oldPath ?? path);
    this.byLine = groupBy(changes, ({ file, line }) => `${file}:${line}`);
    this.bySubject = groupBy(changes, ({ subject }) => subject);
    for (const change of changes)
      for (const path of listAncestorPaths(change.path)) getOrCreate(this.byAncestor, path, () => []).push(change);
  }

  /** Returns the best matches of the first search that has a result. */
  findDirectCauses(finding: Finding): readonly LocatedChange[] {
    const isNamed = ({ name, path }: LocatedChange): boolean =>
      (name !== undefined || path !== finding.path) &&
      isMentioned(name?.split('/').at(-1) ?? getLastSegment(path), finding);
    const filterEligible = (changes: readonly LocatedChange[] = []): LocatedChange[] =>
      changes.filter((change) => !change.isCustom || isNamed(change));
    const listAtPath = (path: string): LocatedChange[] =>
      filterEligible(this.byPath.get(path) ?? this.byOldPath.get(path));
    const atAncestor =
      listAncestorPaths(finding.path)
        .map((path) => listAtPath(path).filter(isWholeElement))
        .find(({ length }) => length > 0) ?? [];
    const atPath = listAtPath(finding.path);
    const onLine = filterEligible(this.byLine.get(`${finding.file}:${finding.line}`));
    const descendants = filterEligible(this.byAncestor.get(finding.path));
    const isNewType = ({ kind, element }: LocatedChange): boolean => kind === 'added' && element === 'type';
    const searches: (() => readonly LocatedChange[])[] = [
      // A field changes to a new type, whose differences from the old one are located at the field.
      () => ([...atPath, ...atAncestor].some(isNewType) ? onLine.filter(({ kind }) => kind === 'modified') : []),
      () => atPath.filter((change) => isWholeElement(change) && isAdditionOrRemoval(change)),
      // A finding about a symbol may have the path of its enum.
      () => [
        ...atPath,
        ...descendants.filter((change) => isNamed(change) && (atPath.length === 0 || change.element === 'symbol')),
      ],
      () => narrowChanges(descendants, [({ line }) => line === finding.line]),
      () => atAncestor,
      // A removal has the line of its parent.
      () => onLine.filter(({ kind }) => kind !== 'removed'),
      () => this.byPath.get(finding.path) ?? [],
      () =>
        filterEligible(this.bySubject.get(finding.subject)).filter((change) => change.isReference || isNamed(change)),
    ];
    const preferences = [
      ({ file }: LocatedChange) => file === finding.file,
      isNamed,
      isWholeElement,
      ({ kind }: LocatedChange) => kind !== 'renamed',
    ];
    for (const search of searches) {
      const candidates = search();
      if (candidates.length > 0) return narrowChanges(candidates, preferences);
    }
    return [];
  }

  /** Finds the types that `finding` names, for an error at a field of an embedding schema, or in a group. */
  findTypeCauses({ group, message }: Finding): LocatedChange[] {
    const names = [...message.matchAll(/[\w.]*\w/g)].map(([name]) => name);
    return [...names, ...(group && group.member === undefined ? [group.path] : [])]
      .flatMap((name) => this.byPath.get(name) ?? this.byOldPath.get(name) ?? [])
      .filter(({ element, kind }) => element === 'type' && kind !== 'added');
  }

  /** Finds the removal that a finding at an added member quotes as its old name. */
  findSuspectedRename({ path, message }: Finding): LocatedChange[] {
    if (!this.byPath.get(path)?.some(({ kind }) => kind === 'added')) return [];
    const [parentPath] = listAncestorPaths(path);
    return [...message.matchAll(/"([^"]+)"/g)]
      .flatMap(([, name]) => this.byPath.get(`${parentPath}.${name}`) ?? [])
      .filter((change) => change.kind === 'removed' && isWholeElement(change));
  }
}

/** Returns the changes that have a compatibility or meaning error. */
export function findBreakingChanges(
  changes: readonly LocatedChange[],
  findings: readonly Finding[],
): Set<LocatedChange> {
  const errors = findings.filter(
    ({ severity, category }) => severity === 'error' && (category === 'compatibility' || category === 'meaning'),
  );
  if (errors.length === 0) return new Set();
  const finder = new CauseFinder(changes);
  return new Set(
    errors.flatMap((finding) => {
      const causes = finder.findDirectCauses(finding);
      return causes.length > 0 ? [...causes, ...finder.findSuspectedRename(finding)] : finder.findTypeCauses(finding);
    }),
  );
}
