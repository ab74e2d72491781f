import { posix } from 'node:path';
import { Catalog, type CatalogEntry, type FileSet } from '../../catalog/catalog.js';
import { foldDependencies, type NameLookup } from '../../catalog/dependencies.js';
import type { FileIndex } from '../../catalog/file-index.js';
import { Pairing } from '../../catalog/pairing.js';
import { splitDirectories } from '../../catalog/path-distance.js';
import type { DocumentFocus } from '../../formats/edit-focus.js';
import { BATCH_BYTES, type BlobRef, type BlobStore } from '../../git/blobs.js';
import { isLink } from '../../git/tree.js';
import { countCommonPrefix, getOrCreate, groupBy, lazy, unique } from '../../model/collections.js';
import { createSourceFile, type ReadFile, type SourceFile } from '../../model/source.js';
import type { CommitDiff } from './commit-diffs.js';
import { NarrowedDocument } from './narrowed-document.js';

interface PastVersion {
  /** The index of the commit diff that replaced it. */
  readonly diffIndex: number;
  readonly blob: BlobRef | undefined;
  /** Set while a catalog uses the version, so that an eviction of the blob does not make it be parsed again. */
  linkedSource?: SourceFile | undefined;
}

/** Above this count, reading the size of every earlier blob costs more than the processes that it saves. */
const MAX_PREFETCHED_SIZES = 3000;

/**
 * Thrown when an earlier revision is read before its blobs, or the parsers for them, are loaded. The walker loads them
 * and retries.
 */
export class BlobsNotLoadedError extends Error {
  readonly blobs: readonly BlobRef[];

  constructor(blobs: readonly BlobRef[]) {
    super('earlier file versions were read before they were loaded');
    this.blobs = blobs;
  }
}

/**
 * The schema files at every earlier revision. Revision 0 is the base commit, and revision n results from reverting n
 * diffs. Files are loaded on demand, each with all its versions at once.
 */
export class Timeline {
  readonly diffs: readonly CommitDiff[];
  /** Paths with a version that could not be fetched. */
  readonly unfetchedPaths = new Set<string>();
  /** Set if the catalogs contain reduced versions of one document, and serve only its subjects. */
  readonly narrowedDocument: NarrowedDocument | undefined;
  private readonly base: FileIndex;
  private readonly blobs: BlobStore;
  private readonly pastVersions = new Map<string, PastVersion[]>();
  /** The paths whose earlier versions are all loaded. */
  private readonly loaded = new Set<string>();
  /** For each searched directory, its past files that are not yet in `pastDefiningFiles`. */
  private readonly unindexed = new Map<string, string[]>();
  private readonly indexedBlobs = new Set<BlobRef>();
  private readonly pastDefiningFiles = new Map<string, Set<string>>();
  private readonly nextDiffFinders = new Map<number, (entry: CatalogEntry) => number | undefined>();
  private readonly catalogs = new Map<number, Catalog>();
  private readonly pairings = new Map<number, Pairing>();
  /** The files that were read before their parser was loaded. */
  private readonly unpreparedSources = new Set<SourceFile>();
  /** The revisions from 1 to this one, exclusive, are released. */
  private firstRetainedRevision = 1;
  /** The total size of the blobs that were loaded. */
  loadedBytes = 0;

  constructor(base: Catalog<FileIndex>, diffs: readonly CommitDiff[], blobs: BlobStore, focus?: DocumentFocus) {
    this.narrowedDocument = focus && new NarrowedDocument(this, focus);
    this.base = base.files;
    this.diffs = diffs;
    this.blobs = blobs;
    this.catalogs.set(0, base);
    diffs.forEach(({ changes }, diffIndex) => {
      for (const { path, oldBlob } of changes)
        getOrCreate(this.pastVersions, path, () => []).push({ diffIndex, blob: oldBlob });
    });
  }

  async load(blobs: readonly BlobRef[]): Promise<void> {
    await this.blobs.loadEvictable(blobs, this.getPrefetchBlobs());
    for (const blob of blobs) this.loadedBytes += this.blobs.getSize(blob);
    await this.base.parsers.prepare(this.unpreparedSources);
    this.unpreparedSources.clear();
  }

  private readonly getPrefetchBlobs = lazy(() => {
    const all = this.listPastBlobs(this.pastVersions.keys());
    return all.length <= MAX_PREFETCHED_SIZES ? all : [];
  });

  /** Lists all earlier blobs, if `load` has read their sizes and these add up to at most `maxBytes`. */
  listAllBlobsWithin(maxBytes: number): readonly BlobRef[] {
    const blobs = this.getPrefetchBlobs();
    const totalBytes = blobs.reduce((sum, blob) => sum + (this.blobs.getSize(blob) || Number.POSITIVE_INFINITY), 0);
    return totalBytes <= maxBytes ? blobs.filter((blob) => !this.blobs.isLoadAttempted(blob)) : [];
  }

  /** Lists the blobs of `paths` that the diffs before `end` replaced. */
  listPastBlobs(paths: Iterable<string>, end = Number.POSITIVE_INFINITY): BlobRef[] {
    return [...paths].flatMap(
      (path) =>
        this.pastVersions.get(path)?.flatMap(({ blob, diffIndex }) => (blob && diffIndex < end ? blob : [])) ?? [],
    );
  }

  /** Throws BlobsNotLoadedError unless all earlier versions of `paths` are loaded. */
  assertLoaded(paths: Iterable<string>): void {
    const unloadedPaths = [...paths].filter((path) => !this.loaded.has(path));
    const needed = this.listPastBlobs(unloadedPaths).filter((blob) => !this.blobs.isLoadAttempted(blob));
    if (needed.length > 0) throw new BlobsNotLoadedError(needed);
    for (const path of unloadedPaths) this.loaded.add(path);
  }

  /** The catalog's methods may throw BlobsNotLoadedError. */
  getCatalog(revision: number): Catalog {
    const createRevisionCatalog = (): Catalog =>
      new Catalog(this.createFileSet(revision, (path) => this.getLinkedSource(path, revision)));
    return getOrCreate(this.catalogs, revision, createRevisionCatalog);
  }

  /** Pairs the subjects before and after a diff. Its methods may throw BlobsNotLoadedError. */
  getPairing(diffIndex: number): Pairing {
    const getChangedPaths = (): string[] => {
      // An added file matters only as the target of a move, and most commits that add files move nothing.
      const changes = this.diffs[diffIndex]?.changes ?? [];
      const paths = changes.some((change) => change.oldBlob) ? changes.map((change) => change.path) : [];
      this.assertLoaded(paths);
      return paths;
    };
    return getOrCreate(
      this.pairings,
      diffIndex,
      () => new Pairing(this.getCatalog(diffIndex + 1), this.getCatalog(diffIndex), getChangedPaths),
    );
  }

  /** Drops what was linked or parsed for the revisions newer than `revision`, except the base commit. */
  releaseNewerRevisions(revision: number): void {
    for (; this.firstRetainedRevision < revision; this.firstRetainedRevision++) {
      const released = this.firstRetainedRevision;
      for (const cache of [this.catalogs, this.nextDiffFinders, this.pairings]) cache.delete(released);
      this.pairings.delete(released - 1);
      for (const { path } of this.diffs[released]?.changes ?? []) {
        const version = this.findPastVersion(path, released);
        if (version?.blob) this.blobs.releaseSources(version.blob);
        if (version) version.linkedSource = undefined;
      }
    }
  }

  /** A catalog that is not cached, and that has its own copies of the past files, so nothing retains what it links. */
  createTransientCatalog(revision: number): Catalog {
    const copies = new Map<string, SourceFile>();
    const readCopy = (path: string): SourceFile | undefined => {
      const source = copies.get(path) ?? this.getSource(path, revision);
      return source && source !== this.base.getSource(path) ? getOrCreate(copies, path, () => ({ ...source })) : source;
    };
    return new Catalog(this.createFileSet(revision, readCopy));
  }

  /** Returns the index of the first diff at or after `revision` that changes one of `paths`. */
  findNextDiff(paths: Iterable<string>, revision: number): number | undefined {
    let next: number | undefined;
    for (const path of paths) {
      const versions = this.pastVersions.get(path) ?? [];
      const diffIndex = versions[findFirstVersionIndex(versions, revision)]?.diffIndex;
      if (diffIndex !== undefined && (next === undefined || diffIndex < next)) next = diffIndex;
    }
    return next;
  }

  /**
   * Returns the index of the first diff that changes a dependency of `entry` at `revision`, or a file that could shadow
   * one.
   */
  findNextDependencyDiff(entry: CatalogEntry, revision: number): number | undefined {
    const createFinder = () =>
      foldDependencies(
        ({ dependencies, lookups }) =>
          this.findNextDiff([...dependencies.keys(), ...this.findPossibleDefiningFiles(lookups)], revision),
        (first, second) => (first === undefined || second === undefined ? (first ?? second) : Math.min(first, second)),
      );
    return getOrCreate(this.nextDiffFinders, revision, createFinder)(entry);
  }

  /**
   * Returns the index of the first diff in [`revision`, `end`) before which the file satisfies `predicate`. In a large
   * history, `matchesBytes` decides instead, unless it returns undefined.
   */
  findFirstMatchingDiff(
    path: string,
    revision: number,
    predicate: (source: SourceFile | undefined) => boolean,
    end = Number.POSITIVE_INFINITY,
    matchesBytes?: (bytes: Buffer) => boolean | undefined,
  ): number | undefined {
    const versions = this.pastVersions.get(path) ?? [];
    const readsBytes = matchesBytes && path === this.getSpooledPath();
    for (let index = findFirstVersionIndex(versions, revision); ; index++) {
      const diffIndex = versions[index]?.diffIndex;
      if (diffIndex === undefined || diffIndex >= end) return undefined;
      const bytes = readsBytes && this.readPastBytes(path, diffIndex + 1, true);
      if ((bytes ? matchesBytes(bytes) : undefined) ?? predicate(this.getSource(path, diffIndex + 1))) return diffIndex;
    }
  }

  /** The spool has one file's versions at a time, so it serves the file with the largest history, if that is large. */
  private readonly getSpooledPath = lazy(() => {
    let largest: { path?: string; size: number } = { size: BATCH_BYTES };
    for (const path of this.pastVersions.keys()) {
      const size = this.listPastBlobs([path]).reduce((sum, blob) => sum + this.blobs.getSize(blob), 0);
      if (size > largest.size) largest = { path, size };
    }
    return largest.path;
  });

  /** Returns the indexes of the diffs in [`revision`, `end`) that change one of `paths`. */
  listDiffsBetween(paths: Iterable<string>, revision: number, end = Number.POSITIVE_INFINITY): number[] {
    const diffs = [...paths].flatMap((path) => {
      const versions = this.pastVersions.get(path) ?? [];
      return versions
        .slice(findFirstVersionIndex(versions, revision), findFirstVersionIndex(versions, end))
        .map(({ diffIndex }) => diffIndex);
    });
    return unique(diffs).sort((a, b) => a - b);
  }

  /** Returns the total number of versions of `paths` that the diffs before `end` replaced. */
  countVersions(paths: Iterable<string>, end = Number.POSITIVE_INFINITY): number {
    return [...paths].reduce((count, path) => count + findFirstVersionIndex(this.pastVersions.get(path) ?? [], end), 0);
  }

  /** The past files with the same base name that the base commit no longer has. */
  findDeletedFilesWithSameName(path: string): readonly string[] {
    return this.getDeletedByName().get(posix.basename(path)) ?? [];
  }

  private readonly listKnownFiles = lazy(() => [
    ...this.base.listSources(),
    ...[...this.getDeletedByName().values()].flat().map((path) => createSourceFile(path, '')),
  ]);

  private readonly getDeletedByName = lazy(() =>
    groupBy(
      [...this.pastVersions.keys()].filter((path) => !this.base.getSource(path)),
      (path) => posix.basename(path),
    ),
  );

  /** Returns the files that defined a looked-up name at any revision, and so could shadow the resolved file. */
  findPossibleDefiningFiles(lookups: readonly NameLookup[]): string[] {
    return lookups.flatMap(({ name, from, found }) => {
      this.indexNearerThan(from, found);
      return [...(this.pastDefiningFiles.get(name) ?? [])];
    });
  }

  private createFileSet(revision: number, readEntireSource: ReadFile): FileSet {
    const { parsers } = this.base;
    const reducedSources = new Map<string, SourceFile | null>();
    const getReducedSource = (path: string): SourceFile | null =>
      this.narrowedDocument?.getReducedSource(path, revision) ?? null;
    const readSource: ReadFile = this.narrowedDocument
      ? (path) => getOrCreate(reducedSources, path, () => getReducedSource(path)) ?? readEntireSource(path)
      : readEntireSource;
    const findDefiningFiles = (name: string): string[] =>
      unique([...this.base.findDefiningFiles(name), ...(this.pastDefiningFiles.get(name) ?? [])]).filter((path) =>
        parsers.parse(readSource(path))?.defines.includes(name),
      );
    return {
      parsers,
      getSource: readSource,
      listTypeNames: (format) => this.base.listTypeNames(format),
      findDefiningFiles,
      findPathsByBaseName: (baseName) => [
        ...this.base.findPathsByBaseName(baseName),
        ...this.findDeletedFilesWithSameName(baseName),
      ],
      listKnownFiles: this.listKnownFiles,
      indexAllFiles: lazy(() => {
        const paths = [...this.pastVersions.keys()];
        this.indexBlobs(paths.flatMap((path) => this.findPastVersion(path, revision)?.blob ?? []));
      }),
      widenSearch: (from, found) => this.indexNearerThan(from, found),
    };
  }

  hasFile(path: string, revision: number): boolean {
    const version = this.findPastVersion(path, revision);
    return (version ? version.blob : this.base.getSource(path)) !== undefined;
  }

  /** Whether the version of `path` at `revision` added the file, and may have been moved or copied from another. */
  mayHaveMoved(path: string, revision: number): boolean {
    const diffIndex = this.findNextDiff([path], revision);
    if (diffIndex === undefined || this.hasFile(path, diffIndex + 1)) return false;
    const deletesFile = this.diffs[diffIndex]?.changes.some((change) => !this.hasFile(change.path, diffIndex));
    return deletesFile || this.findDeletedFilesWithSameName(path).length > 0;
  }

  /** `readsAhead` is for a scan through a file's versions. Undefined at the base commit, and for anything but a readable file. */
  readPastBytes(path: string, revision: number, readsAhead: boolean): Buffer | undefined {
    const blob = this.findPastVersion(path, revision)?.blob;
    if (blob && !this.blobs.isLoadAttempted(blob)) this.assertLoaded([path]);
    return blob && this.blobs.readBytes(blob, readsAhead ? () => this.listBlobsFrom([path], revision) : undefined);
  }

  /** Undefined if the file at `revision` is as it is at the base commit. */
  private findPastVersion(path: string, revision: number): PastVersion | undefined {
    const versions = this.pastVersions.get(path);
    return versions?.[findFirstVersionIndex(versions, revision) - 1];
  }

  /** For a catalog, which goes on to read other files at this and earlier revisions. */
  getLinkedSource(path: string, revision: number): SourceFile | undefined {
    const version = this.findPastVersion(path, revision);
    if (!version) return this.base.getSource(path);
    version.linkedSource ??= this.readVersion(version, () => this.listBlobsFrom(this.pastVersions.keys(), revision));
    return this.requirePrepared(version.linkedSource);
  }

  /** The blobs of `paths` at `revision` and at each earlier revision, newest first, except those in use. */
  private listBlobsFrom(paths: Iterable<string>, revision: number): BlobRef[] {
    return [...paths]
      .flatMap((path) => {
        const versions = this.pastVersions.get(path) ?? [];
        return versions.slice(Math.max(0, findFirstVersionIndex(versions, revision) - 1));
      })
      .sort((a, b) => a.diffIndex - b.diffIndex)
      .flatMap(({ blob, linkedSource }) => (blob && !linkedSource ? blob : []));
  }

  /** An earlier version can be in a format that no file of the base commit has. */
  private requirePrepared(source: SourceFile | undefined): SourceFile | undefined {
    if (!source || this.base.parsers.isPrepared(source)) return source;
    this.unpreparedSources.add(source);
    throw new BlobsNotLoadedError([]);
  }

  /** For a scan through the versions of one file. A small history is read in one batch. */
  getSource(path: string, revision: number): SourceFile | undefined {
    const version = this.findPastVersion(path, revision);
    if (!version) return this.base.getSource(path);
    const listReadAhead = (): BlobRef[] =>
      this.listBlobsFrom(this.loadedBytes <= BATCH_BYTES ? this.pastVersions.keys() : [path], revision);
    return version.linkedSource ?? this.readVersion(version, listReadAhead);
  }

  private readVersion({ blob }: PastVersion, listReadAhead: () => BlobRef[]): SourceFile | undefined {
    if (!blob) return undefined;
    if (!this.blobs.isLoadAttempted(blob)) this.assertLoaded([blob.path]);
    const source = this.blobs.getSource(blob, listReadAhead);
    if (!source) this.unfetchedPaths.add(blob.path);
    return source && !isLink(source) ? source : undefined;
  }

  /**
   * Indexes the names that past files defined, in the directories nearer to `from` than `found`, or in all directories.
   */
  private indexNearerThan(from: string, found: string | undefined): boolean {
    const origin = splitDirectories(from);
    const depth = found === undefined ? 0 : countCommonPrefix(origin, splitDirectories(found)) + 1;
    if (depth > origin.length && splitDirectories(found ?? '').length === origin.length) return false;
    const directory = origin
      .slice(0, depth)
      .map((name) => `${name}/`)
      .join('');
    const pendingPaths = getOrCreate(this.unindexed, directory, () =>
      [...this.pastVersions.keys()].filter((path) => path.startsWith(directory)),
    );
    // A file is never searched for its own references, so the versions of `from` need no indexing.
    const paths = pendingPaths.filter((path) => path !== from);
    if (paths.length === 0) return false;
    this.indexBlobs(this.listPastBlobs(paths));
    this.unindexed.set(
      directory,
      pendingPaths.filter((path) => path === from),
    );
    return true;
  }

  private indexBlobs(allBlobs: readonly BlobRef[]): void {
    const blobs = allBlobs.filter((blob) => !this.indexedBlobs.has(blob));
    const needed = blobs.filter((blob) => !this.blobs.isLoadAttempted(blob));
    if (needed.length > 0) throw new BlobsNotLoadedError(needed);
    for (const [index, blob] of blobs.entries()) {
      const source = this.requirePrepared(this.blobs.getSource(blob, () => blobs.slice(index)));
      for (const name of this.base.parsers.parse(source)?.defines ?? [])
        getOrCreate(this.pastDefiningFiles, name, () => new Set()).add(blob.path);
      this.indexedBlobs.add(blob);
    }
  }
}

/** Returns the index of the first version replaced by a diff at or after `revision`. */
function findFirstVersionIndex(versions: readonly PastVersion[], revision: number): number {
  let low = 0;
  let high = versions.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((versions[middle]?.diffIndex ?? revision) < revision) low = middle + 1;
    else high = middle;
  }
  return low;
}
