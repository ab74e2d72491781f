import type { CatalogEntry } from '../../catalog/catalog.js';
import { createRootCursor } from '../../documents/cursor.js';
import { readDataFileCached } from '../../documents/data-files.js';
import {
  createDataSource,
  FragmentError,
  type LazyDocument,
  LazyDocumentReader,
} from '../../documents/lazy-document.js';
import type { DocumentFocus, DocumentSelection } from '../../formats/edit-focus.js';
import { getOrCreate, lazy } from '../../model/collections.js';
import type { SourceFile } from '../../model/source.js';
import { decodeSource } from '../../text/encoding.js';
import type { NextVisit } from './next-visit.js';
import type { Timeline } from './timeline.js';

interface Summary extends Pick<DocumentSelection, 'signature' | 'isUntouched'> {
  /** The files that were read for it. */
  readonly paths: readonly string[];
}

interface ReadVersion {
  /** Undefined for an invalid version. */
  readonly summary: Summary | undefined;
  /** If the version turns out to be invalid, returns a file with its error, or undefined. */
  reduce(): SourceFile | undefined;
}

/** The earlier versions of one OpenAPI or AsyncAPI document, each reduced to what an edit can affect. */
export class NarrowedDocument {
  private readonly timeline: Timeline;
  private readonly focus: DocumentFocus;
  /** By each path that the document has had. */
  private readonly readers = new Map<string, LazyDocumentReader>();
  private readonly summaries = new Map<string, Summary | null>();
  /** The version that ends a scan is the next one to be linked. No other is retained. */
  private last: { key: string; version: ReadVersion | undefined } | undefined;
  /** Its summary needed no other file, so it also is that of any version in which the same fragments were not edited. */
  private lastSelected: { document: LazyDocument; summary: Summary } | undefined;

  constructor(timeline: Timeline, focus: DocumentFocus) {
    this.timeline = timeline;
    this.focus = focus;
  }

  /** Finds the next diff that changes the signature. Returns undefined if this version of `entry` has none. */
  findNextVisit(entry: CatalogEntry, revision: number): NextVisit | undefined {
    const { timeline, focus } = this;
    const { path } = entry.source;
    if (focus.isEmpty) {
      const replacingDiffs = timeline
        .listDiffsBetween([path], revision)
        .filter((index) => timeline.hasFile(path, index));
      return { diffIndex: undefined, skippedDiffs: replacingDiffs.slice(0, -1), isUntouched: true };
    }
    const first = this.getSummary(path, revision);
    if (!first) return undefined;
    const otherPaths = focus.followsAllDependencies
      ? [...entry.dependencies.keys(), ...timeline.findPossibleDefiningFiles(entry.lookups)]
      : [];
    const limit = timeline.findNextDiff(
      otherPaths.filter((other) => other !== path),
      revision,
    );
    const skippedDiffs: number[] = [];
    let diffIndex = timeline.findNextDiff(first.paths, revision);
    while (diffIndex !== undefined && (limit === undefined || diffIndex < limit)) {
      const summary = this.getSummary(path, diffIndex + 1);
      if (summary?.signature !== first.signature) break;
      skippedDiffs.push(diffIndex);
      diffIndex = timeline.findNextDiff(summary.paths, diffIndex + 1);
    }
    return {
      diffIndex: limit === undefined ? diffIndex : Math.min(limit, diffIndex ?? limit),
      skippedDiffs,
      isUntouched: first.isUntouched,
      signature: focus.followsAllDependencies ? undefined : first.signature,
    };
  }

  /** Returns undefined if the file must be linked as it is. */
  getReducedSource(path: string, revision: number): SourceFile | undefined {
    if (!this.readers.has(path)) return undefined;
    // A file from which the document was moved is recognised by its similarity to the entire document.
    return this.timeline.mayHaveMoved(path, revision) ? undefined : this.readVersion(path, revision, false)?.reduce();
  }

  private getSummary(path: string, revision: number): Summary | undefined {
    getOrCreate(this.readers, path, () => new LazyDocumentReader(path));
    const readSummary = (): Summary | null => this.readVersion(path, revision, true)?.summary ?? null;
    return getOrCreate(this.summaries, `${revision} ${path}`, readSummary) ?? undefined;
  }

  private readVersion(path: string, revision: number, readsAhead: boolean): ReadVersion | undefined {
    const key = `${revision} ${path}`;
    if (this.last?.key !== key) this.last = { key, version: this.readFragments(path, revision, readsAhead) };
    return this.last.version;
  }

  private readFragments(path: string, revision: number, readsAhead: boolean): ReadVersion | undefined {
    const bytes = this.timeline.readPastBytes(path, revision, readsAhead);
    const document = bytes && this.readers.get(path)?.read(bytes);
    if (!document) return this.readEntireFile(path, revision, bytes);
    // Only the slow parser describes an error, so it gets only the fragment that has one.
    const readUnsplittable = lazy((): ReadVersion | undefined => {
      const invalid = document.findInvalidFragment();
      if (invalid) return { summary: undefined, reduce: () => invalid };
      // `bytes` may have been overwritten by now.
      return this.readEntireFile(path, revision, this.timeline.readPastBytes(path, revision, false));
    });
    const getVersion = lazy(() =>
      catchFragmentError(() => {
        const version = this.select(document.source, revision, document.validate);
        if (version?.summary?.paths.length === 1) this.lastSelected = { document, summary: version.summary };
        return version;
      }, readUnsplittable),
    );
    const { lastSelected } = this;
    const isAlike = lastSelected?.summary.paths[0] === path && lastSelected.document.isReadAlike(document);
    const summary = isAlike ? lastSelected.summary : getVersion()?.summary;
    const reduce = (): SourceFile | undefined =>
      catchFragmentError(
        () => getVersion()?.reduce(),
        () => readUnsplittable()?.reduce(),
      );
    return { summary, reduce };
  }

  private readEntireFile(path: string, revision: number, bytes: Buffer | undefined): ReadVersion | undefined {
    const source = bytes ? decodeSource(path, bytes) : this.timeline.getSource(path, revision);
    // Linking this very object reuses the parse error.
    if (source && readDataFileCached(source).error) return { summary: undefined, reduce: () => source };
    return this.select(source, revision, () => {});
  }

  private select(source: SourceFile | undefined, revision: number, validate: () => void): ReadVersion | undefined {
    const [document, ...others] = (source && readDataFileCached(source).documents) ?? [];
    if (!source || !document || others.length > 0) return undefined;
    const paths = new Set([source.path]);
    const getSource = (path: string): SourceFile | undefined => {
      paths.add(path);
      return path === source.path ? source : this.timeline.getLinkedSource(path, revision);
    };
    const selection = this.focus.select(createRootCursor(document), { getSource });
    if (!selection) return undefined;
    const { signature, isUntouched } = selection;
    return {
      summary: { signature, isUntouched, paths: [...paths] },
      reduce() {
        // A version that does not parse was never in use, so it must not cause a finding.
        if (!isUntouched) validate();
        return createDataSource(source.path, selection.reduce());
      },
    };
  }
}

function catchFragmentError<Result>(read: () => Result, fallBack: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof FragmentError) return fallBack();
    throw error;
  }
}
