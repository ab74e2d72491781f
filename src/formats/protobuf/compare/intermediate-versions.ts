import { getOrCreate } from '../../../model/collections.js';
import type { CompareOptions, Schema } from '../../format.js';
import { getLocalDigest, getTypeDigest } from '../digest.js';
import { isNamed, listContainedTypes, type NamedType } from '../link/model.js';
import { getOldRoot, isProtoSchema } from '../schema.js';
import { pairFieldTypesByNumber } from './differing-pairs.js';
import type { Pair } from './pair.js';
import { getEmptyHistory, type TypeHistory } from './type-history.js';

/** Returns the intermediate versions of a pair of types, where they can be found. */
export type HistoryFinder = (types: Pair<NamedType>) => TypeHistory;

export const findEmptyHistory: HistoryFinder = ({ newVersion }) => getEmptyHistory(newVersion);

/** A value for a range of a subject's versions. The newest version has index 0, and `end` is exclusive. */
interface Run<T> {
  readonly start: number;
  end: number;
  readonly value: T;
}

function findRunValue<T>(runs: readonly Run<T>[], index: number): T | undefined {
  let [low, high] = [0, runs.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((runs[middle]?.end ?? 0) <= index) low = middle + 1;
    else high = middle;
  }
  const run = runs[low];
  return run && run.start <= index ? run.value : undefined;
}

/** The versions of a subject that contain a type with one name. */
interface TypeEntry {
  readonly runs: Run<NamedType>[];
  /** The digest and the contained types of the oldest version that was indexed. */
  digest: string;
  children: TypeEntry[];
}

let lastUsedIndex: WeakRef<SubjectIndex> | undefined;

/** The types in each version of one subject. It grows as the subject is compared with older versions. */
class SubjectIndex {
  /** Newest first. */
  private readonly schemas: Schema[] = [];
  private roots: (NamedType | undefined)[] = [];
  private entries = new Map<string, TypeEntry>();
  /** By the new type, then by the old type's name: its history up to each version. */
  private histories = new WeakMap<NamedType, Map<string, Run<TypeHistory>[]>>();

  /** Adds the `versions`, oldest first, that it lacks. Returns false if they are from another history. */
  extend(versions: readonly Schema[]): boolean {
    const { schemas } = this;
    const lastIndex = versions.length - 1;
    for (let index = Math.min(schemas.length - 1, lastIndex); index >= 0; index--)
      if (schemas[index] !== versions[lastIndex - index]) return false;
    for (const schema of versions.slice(0, Math.max(0, versions.length - schemas.length)).reverse())
      schemas.push(schema);
    return true;
  }

  /** Most comparisons need no history, so versions are indexed on demand. */
  private indexVersions(versionCount: number): void {
    // Subjects are compared one after another, but their differences retain the index for their examples.
    const lastIndex = lastUsedIndex?.deref();
    if (lastIndex !== this) {
      lastIndex?.clear();
      lastUsedIndex = new WeakRef(this);
    }
    if (this.roots.length >= versionCount) return;
    for (const schema of this.schemas.slice(this.roots.length, versionCount)) {
      const root = getRootType(schema);
      if (root) this.indexTypes(root, this.roots.length);
      this.roots.push(root);
    }
  }

  /** Searches the newest `versionCount` versions. Each version is searched once for each pair of names. */
  findHistory(
    { oldVersion, newVersion }: Pair<NamedType>,
    oldRoot: NamedType,
    versionCount: number,
    findSuccessor: (laterRoot: NamedType) => NamedType | undefined,
  ): TypeHistory {
    this.indexVersions(versionCount);
    const isRoot = oldVersion === oldRoot;
    const byName = getOrCreate(this.histories, newVersion, () => new Map());
    const runs: Run<TypeHistory>[] = getOrCreate(byName, isRoot ? '' : oldVersion.name, () => []);
    const empty = getEmptyHistory(newVersion);
    for (let index = runs.at(-1)?.end ?? 0; index < versionCount; index++) {
      const root = this.roots[index];
      const type =
        isRoot || !root
          ? root
          : (this.findType(oldVersion.name, index) ?? this.findType(newVersion.name, index) ?? findSuccessor(root));
      const last = runs.at(-1);
      const newer = last?.value ?? empty;
      const history = type ? newer.prepend(type) : newer;
      if (last?.value === history) last.end++;
      else runs.push({ start: index, end: index + 1, value: history });
    }
    return findRunValue(runs, versionCount - 1) ?? empty;
  }

  private clear(): void {
    [this.roots, this.entries, this.histories] = [[], new Map(), new WeakMap()];
  }

  private findType(name: string, index: number): NamedType | undefined {
    return findRunValue(this.entries.get(name)?.runs ?? [], index);
  }

  private getEntry(type: NamedType): TypeEntry {
    return getOrCreate(this.entries, type.name, () => ({ runs: [], digest: '', children: [] }));
  }

  /** Resolves the fields of only those types that differ from the next newer version. */
  private indexTypes(root: NamedType, index: number): void {
    const pending = [root];
    const unchanged: TypeEntry[] = [];
    for (const type of pending) {
      const entry = this.getEntry(type);
      const last = entry.runs.at(-1);
      if (last && last.end > index) continue;
      const adjacent = last?.end === index ? last : undefined;
      const digest = getTypeDigest(type);
      if (adjacent && entry.digest === digest) {
        unchanged.push(entry);
        continue;
      }
      if (adjacent && getLocalDigest(adjacent.value) === getLocalDigest(type)) adjacent.end++;
      else entry.runs.push({ start: index, end: index + 1, value: type });
      const children = listContainedTypes(type);
      entry.digest = digest;
      entry.children = children.map((child) => this.getEntry(child));
      for (const child of children) pending.push(child);
    }
    for (const { runs, children } of unchanged) {
      const last = runs.at(-1);
      if (last?.end !== index) continue;
      last.end++;
      for (const child of children) unchanged.push(child);
    }
  }
}

function getRootType(schema: Schema): NamedType | undefined {
  if (!isProtoSchema(schema)) return undefined;
  const declaration = getOldRoot(schema);
  const root = declaration.kind === 'extension' ? declaration.field.type : declaration;
  return root.kind !== 'package' && root.kind !== 'service' && isNamed(root) ? root : undefined;
}

/** By the newest intermediate version. */
const subjectIndexes = new WeakMap<Schema, SubjectIndex>();

function getSubjectIndex(versions: readonly Schema[], newest: Schema): SubjectIndex {
  const cached = subjectIndexes.get(newest);
  if (cached?.extend(versions)) return cached;
  const index = new SubjectIndex();
  index.extend(versions);
  subjectIndexes.set(newest, index);
  return index;
}

/** Creates the finder for one comparison of a subject, whose old version is `oldRoot`. */
export function createHistoryFinder(oldRoot: NamedType, { intermediateVersions = [] }: CompareOptions): HistoryFinder {
  const newest = intermediateVersions.at(-1);
  if (!newest) return findEmptyHistory;
  const versionCount = intermediateVersions.length;
  const index = getSubjectIndex(intermediateVersions, newest);
  const successorsByRoot = new Map<NamedType, Map<NamedType, NamedType>>();
  return (types) =>
    index.findHistory(types, oldRoot, versionCount, (laterRoot) =>
      getOrCreate(successorsByRoot, laterRoot, () => mapSuccessorsByField(oldRoot, laterRoot)).get(types.oldVersion),
    );
}

/** Pairs the types that the same field numbers lead to, which finds a type that had a third name in between. */
function mapSuccessorsByField(oldRoot: NamedType, laterRoot: NamedType): Map<NamedType, NamedType> {
  const pairs = new Map([[oldRoot, laterRoot]]);
  for (const [oldVersion, newVersion] of pairs) {
    for (const link of pairFieldTypesByNumber({ oldVersion, newVersion })) {
      if (!pairs.has(link.oldVersion) && link.oldVersion.kind === link.newVersion.kind)
        pairs.set(link.oldVersion, link.newVersion);
    }
  }
  return pairs;
}
