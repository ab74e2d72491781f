import type { CatalogEntry } from '../../catalog/catalog.js';
import { collectDependencyPaths, foldDependencies } from '../../catalog/dependencies.js';
import { findPayloadSchema } from '../../catalog/payloads.js';
import { computeSimilarity, summariseType } from '../../catalog/renames.js';
import { findSchemaByName, findTypeNode, getSchemaPath, isSubject, listFileSubjects } from '../../catalog/subjects.js';
import type { EditFocus } from '../../formats/edit-focus.js';
import type { Schema } from '../../formats/format.js';
import { getOrCreate, unique } from '../../model/collections.js';
import { isTransitive } from '../../model/mode.js';
import { type ProgressCallback, reportLoopProgress } from '../../model/progress.js';
import { HistoryTooLargeError, type SubjectQuery } from '../baseline.js';
import { isUsable } from '../skipped.js';
import { findNextChange, findNextChangeInFocus, findNextNameOccurrence, type NextVisit } from './next-visit.js';
import { MAX_RETAINED_BYTES, VersionRetention } from './retention.js';
import { SubjectHistory, type WalkPosition, type WalkRange } from './subject-history.js';
import { BlobsNotLoadedError, type Timeline } from './timeline.js';
import { WordIndex } from './word-index.js';

/** Up to this many earlier versions of a subject's files, every version is linked, so that the count is exact. */
const MAX_EXHAUSTIVE_VERSIONS = 24;

/** So many subjects need most of a small history, and one process then reads it all. */
const MIN_PRELOADING_SUBJECTS = 20;

/** `SCHEMA_GATE_HISTORY` forces the `focused` or `exhaustive` walk, so that the two can be compared. */
export function isLongHistory(fileVersionCount: number): boolean {
  const forced = process.env.SCHEMA_GATE_HISTORY;
  return forced === 'focused' || (forced !== 'exhaustive' && fileVersionCount > MAX_EXHAUSTIVE_VERSIONS);
}

export interface WalkOptions {
  readonly onProgress?: ProgressCallback | undefined;
  /** The walk throws HistoryTooLargeError before it reads earlier versions whose total size exceeds this. */
  readonly maxHistoryBytes?: number | undefined;
}

/** Walks the histories of all subjects together, so that they share each batch of blobs. */
export class HistoryWalker {
  private readonly timeline: Timeline;
  private readonly oldest: string;
  private readonly options: WalkOptions;
  private readonly focuses = new Map<SubjectQuery, EditFocus | null>();
  private readonly retention: VersionRetention;
  private readonly words: WordIndex;

  /**
   * Collects the dependencies of an entry that have earlier versions. Stops once the count exceeds
   * `MAX_EXHAUSTIVE_VERSIONS`.
   */
  private readonly collectEditedPaths = foldDependencies(
    ({ dependencies }) => [...dependencies.keys()].filter((path) => this.timeline.countVersions([path]) > 0),
    (first, second) => (first.length > MAX_EXHAUSTIVE_VERSIONS ? first : unique([...first, ...second])),
  );

  constructor(timeline: Timeline, oldest: string, options: WalkOptions) {
    this.options = options;
    this.timeline = timeline;
    this.oldest = oldest;
    this.retention = new VersionRetention(timeline);
    this.words = new WordIndex(timeline);
  }

  /** For each query, its distinct versions, newest first, up to the first usable one at or beyond its revision. */
  async walk(ranges: ReadonlyMap<SubjectQuery, WalkRange>): Promise<Map<SubjectQuery, SubjectHistory>> {
    const histories = new Map([...ranges].map(([query, range]) => [query, new SubjectHistory(query, range)]));
    const { timeline } = this;
    // Expired versions are loaded only on demand.
    const endDiffIndex = [...ranges.values()].reduce(
      (end, { limit, expiryDates }) => Math.max(end, expiryDates ? limit : Number.POSITIVE_INFINITY),
      0,
    );
    const requestedBlobs = new Set(
      timeline.listPastBlobs(this.collectStartPaths([...histories.values()]), endDiffIndex),
    );
    // By revision. All subjects visit a revision together, so that it can be released afterwards.
    const queue = new Map([[0, [...histories.values()]]]);
    const enqueueHistory = (history: SubjectHistory): void => {
      if (history.position) getOrCreate(queue, history.position.revision, () => []).push(history);
    };
    if (histories.size >= MIN_PRELOADING_SUBJECTS) {
      await timeline.load([...requestedBlobs]);
      requestedBlobs.clear();
      for (const blob of timeline.listAllBlobsWithin(MAX_RETAINED_BYTES)) requestedBlobs.add(blob);
    }
    while (queue.size > 0) {
      await timeline.load([...requestedBlobs]);
      if (timeline.loadedBytes > (this.options.maxHistoryBytes ?? Number.POSITIVE_INFINITY))
        throw new HistoryTooLargeError();
      requestedBlobs.clear();
      const blocked: SubjectHistory[] = [];
      for (let revision = 0; revision <= timeline.diffs.length; revision++) {
        const visitors = queue.get(revision);
        if (!visitors) continue;
        if (this.retention.isOverBudget()) {
          // Otherwise the blocked subjects wait, so that one process reads the blobs for all of them.
          if (blocked.length > 0) break;
          timeline.releaseNewerRevisions(revision);
        }
        queue.delete(revision);
        for (const history of visitors) {
          reportLoopProgress(
            this.options.onProgress,
            () => `Reading earlier versions at revision ${revision + 1} of ${timeline.diffs.length + 1}`,
          );
          try {
            history.position &&= this.advance(history, history.position);
            enqueueHistory(history);
          } catch (error) {
            if (!(error instanceof BlobsNotLoadedError)) throw error;
            for (const blob of error.blobs) requestedBlobs.add(blob);
            blocked.push(history);
          }
        }
      }
      blocked.forEach(enqueueHistory);
    }
    return histories;
  }

  private collectStartPaths(histories: readonly SubjectHistory[]): Set<string> {
    const paths = histories.flatMap(({ position }) => position?.path ?? []);
    return new Set([
      ...paths,
      ...collectDependencyPaths(paths.flatMap((path) => this.timeline.getCatalog(0).getEntry(path) ?? [])),
    ]);
  }

  /** Records the version at `position` and returns the preceding position. Has no side effects if it throws. */
  private advance(history: SubjectHistory, position: WalkPosition): WalkPosition | undefined {
    const { timeline } = this;
    const { revision, path, schema } = position;
    const isPayload = history.query.isPayload ?? false;
    if (position.deferred) return this.findPreviousPosition(revision, position, position.deferred.isDefined, isPayload);
    const entry = timeline.getCatalog(revision).getEntry(path);
    const usable = entry && isUsable(entry, history.query.unresolved);
    const { diffIndex, skippedDiffs, isUntouched, signature } = this.findNextVisit(history, position, entry, usable);
    const isLast =
      diffIndex === undefined || (usable && schema && diffIndex >= history.limit && !schema.acceptsNothing?.());
    // In a large history, linking a revision ahead of the walk would evict the blobs that the walk reads next.
    const isDeferred = !isLast && diffIndex > revision && this.retention.isOverBudget();
    const next = isLast
      ? undefined
      : isDeferred
        ? { ...position, revision: diffIndex, schema: undefined, deferred: { isDefined: schema !== undefined } }
        : this.findPreviousPosition(diffIndex, position, schema !== undefined, isPayload);
    const getLabel = (index: number | undefined): string => timeline.diffs[index ?? -1]?.label ?? this.oldest;
    const diffIndexes = [...skippedDiffs, diffIndex];
    const isInRange = (_: unknown, index: number): boolean => (diffIndexes[index - 1] ?? -1) < history.limit;
    const [label = this.oldest, ...alike] = diffIndexes.filter(isInRange).map(getLabel);
    const lacksNewlyResolvedName = history.query.newlyResolved?.some((name) => entry?.linked.unresolved.includes(name));
    if (usable && schema)
      history.record(
        schema,
        { label, equivalentLabels: alike.length > 0 ? alike : undefined, isUntouched, lacksNewlyResolvedName },
        signature,
        (successor) => this.retention.retain(revision, entry, schema, successor, history.query),
      );
    else if (entry && !usable) history.skipped.push({ label, entry });
    if (usable && schema && !schema.acceptsNothing?.()) history.replacingDiffIndex = diffIndex;
    return next;
  }

  private findNextVisit(
    history: SubjectHistory,
    position: WalkPosition,
    entry: CatalogEntry | undefined,
    usable = false,
  ): NextVisit {
    const { timeline } = this;
    const { revision, path, name, schema } = position;
    const narrowedVisit = entry && usable && timeline.narrowedDocument?.findNextVisit(entry, revision);
    if (narrowedVisit) return narrowedVisit;
    if (entry && usable && !schema && !history.query.isPayload && !timeline.narrowedDocument)
      return findNextNameOccurrence(this.words, revision, path, name);
    const summaries = entry && usable && schema && this.getFocus(history)?.(schema);
    if (entry && summaries) return findNextChangeInFocus(timeline, revision, entry, summaries);
    return findNextChange(timeline, revision, path, entry);
  }

  /** A focus is valid for the edit from the baseline version, so that version must be usable. */
  private getFocus({ query, limit }: SubjectHistory): EditFocus | undefined {
    const computeFocus = (): EditFocus | null => {
      const entry = query.previous && this.timeline.getCatalog(0).getEntry(getSchemaPath(query.previous));
      if (!entry || !isTransitive(query.mode) || !isUsable(entry, query.unresolved)) return null;
      return (
        (isLongHistory(this.timeline.countVersions(this.collectEditedPaths(entry), limit)) && query.getEditFocus?.()) ||
        null
      );
    };
    return getOrCreate(this.focuses, query, computeFocus) ?? undefined;
  }

  /** `isDefined` tells whether the subject exists after the diff. Returns undefined if its history starts there. */
  private findPreviousPosition(
    diffIndex: number,
    position: WalkPosition,
    isDefined: boolean,
    isPayload: boolean,
  ): WalkPosition | undefined {
    const { path, name } = position;
    const revision = diffIndex + 1;
    const [oldCatalog, newCatalog] = [this.timeline.getCatalog(revision), this.timeline.getCatalog(diffIndex)];
    const createPosition = (found: Schema): WalkPosition => ({
      revision,
      path: getSchemaPath(found),
      name: found.name,
      schema: found,
    });
    // Pairing a payload links both revisions, which a document that stays in its file does not need.
    const isInSameFile = this.timeline.narrowedDocument && this.timeline.hasFile(path, revision);
    const payload = isPayload && !isInSameFile ? this.timeline.getPairing(diffIndex).findOldPayload(path) : undefined;
    if (payload && !isDefined) return createPosition(payload);
    const same = listFileSubjects(oldCatalog, path).find((subject) => subject.name === name);
    if (payload && (payload === same || findPayloadSchema(newCatalog, path)?.name === name))
      return createPosition(payload);
    const renamed = same ? undefined : this.findRenamedInPlace(diffIndex, position);
    if (renamed) return createPosition(renamed);
    const current = same || !isDefined ? undefined : findSchemaByName(newCatalog, path, name);
    // Across a gap or a broken version, only the same name at the same path is the same subject.
    const found =
      same ??
      (current
        ? (this.timeline.getPairing(diffIndex).findPredecessor(current) ?? this.findCopySource(revision, current))
        : findSchemaByName(oldCatalog, path, name));
    if (found)
      return !isDefined && this.isUnrelatedType(diffIndex, found, position) ? undefined : createPosition(found);
    const isBroken = oldCatalog.getEntry(path)?.linked.broken;
    const readdedNode = current && findTypeNode(newCatalog, current);
    const readdedType = current && !isBroken ? readdedNode && summariseType(readdedNode) : position.readdedType;
    return { revision, path, name, schema: undefined, readdedType };
  }

  /** An `$id` with a release number renames a subject at every release, and each would be linked twice. */
  private findRenamedInPlace(diffIndex: number, { revision, path, schema }: WalkPosition): Schema | undefined {
    const { timeline } = this;
    // The file is the same at both revisions, so it has the same subjects.
    const isOnlySubject =
      schema &&
      timeline.findNextDiff([path], revision) === diffIndex &&
      listFileSubjects(timeline.getCatalog(revision), path).every((subject) => subject === schema) &&
      isSubject(timeline.getCatalog(revision), schema);
    return isOnlySubject ? timeline.getPairing(diffIndex).findRenamedInPlace(schema) : undefined;
  }

  /**
   * Whether the type that last had this name is a different type: the diff renamed it, or the two have no common field.
   */
  private isUnrelatedType(diffIndex: number, oldSchema: Schema, { path, readdedType }: WalkPosition): boolean {
    if (this.timeline.getCatalog(diffIndex).getEntry(path)?.linked.broken) return false;
    const node = readdedType && findTypeNode(this.timeline.getCatalog(diffIndex + 1), oldSchema);
    return (
      this.timeline.getPairing(diffIndex).hasSuccessor(oldSchema) ||
      (node !== undefined && computeSimilarity(node, readdedType) === 0)
    );
  }

  /** A file can move in two commits: copied first, and deleted later. */
  private findCopySource(revision: number, copy: Schema): Schema | undefined {
    const oldCatalog = this.timeline.getCatalog(revision);
    const sameNameSchemas = this.timeline
      .findDeletedFilesWithSameName(getSchemaPath(copy))
      .flatMap((path) => findSchemaByName(oldCatalog, path, copy.name) ?? []);
    return sameNameSchemas.find((schema) => schema.getDigest() === copy.getDigest());
  }
}
