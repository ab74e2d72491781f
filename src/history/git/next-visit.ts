import type { CatalogEntry } from '../../catalog/catalog.js';
import { getShortName } from '../../catalog/subjects.js';
import type { FocusedFiles } from '../../formats/edit-focus.js';
import type { Timeline } from './timeline.js';
import type { WordIndex } from './word-index.js';

/** How far a walk can go back before it must link its subject again. */
export interface NextVisit extends Pick<FocusedFiles, 'isUntouched' | 'signature'> {
  /** The index of the diff to revert. Undefined if no relevant diff remains. */
  readonly diffIndex: number | undefined;
  /** The indexes of the preceding diffs whose edits to the subject's files are irrelevant, newest first. */
  readonly skippedDiffs: readonly number[];
}

/** Finds the next diff that changes the file or one of its dependencies. */
export function findNextChange(
  timeline: Timeline,
  revision: number,
  path: string,
  entry: CatalogEntry | undefined,
): NextVisit {
  return {
    diffIndex: entry ? timeline.findNextDependencyDiff(entry, revision) : timeline.findNextDiff([path], revision),
    skippedDiffs: [],
  };
}

/** For a type that `path` does not define at `revision`: finds the next version of the file that may define it. */
export function findNextNameOccurrence(words: WordIndex, revision: number, path: string, name: string): NextVisit {
  return { diffIndex: words.findNextOccurrence(path, revision, getShortName(name)), skippedDiffs: [] };
}

/** Finds the next diff that changes the files' summaries of the edited elements. */
export function findNextChangeInFocus(
  timeline: Timeline,
  revision: number,
  entry: CatalogEntry,
  summaries: FocusedFiles,
): NextVisit {
  const lookups = entry.lookups.filter(({ found }) => found === undefined || summaries.has(found));
  const otherDefiningFiles = timeline.findPossibleDefiningFiles(lookups).filter((path) => !summaries.has(path));
  // A missing import candidate may have existed earlier and shadowed the file that the import resolves to now.
  const missingPaths = [...entry.dependencies].flatMap(([path, source]) => (source ? [] : path));
  let diffIndex = timeline.findNextDiff([...otherDefiningFiles, ...missingPaths], revision);
  timeline.assertLoaded(summaries.keys());
  for (const [path, summarise] of summaries) {
    const current = timeline.getSource(path, revision);
    const summary = current && summarise(current);
    const { fromBytes } = summarise;
    const matchesBytes =
      fromBytes &&
      ((bytes: Buffer): boolean | undefined => {
        const oldSummary = fromBytes(bytes);
        return oldSummary === undefined ? undefined : oldSummary !== summary;
      });
    diffIndex =
      timeline.findFirstMatchingDiff(
        path,
        revision,
        (source) => (source && summarise(source)) !== summary,
        diffIndex,
        matchesBytes,
      ) ?? diffIndex;
  }
  const { isUntouched, signature } = summaries;
  return {
    diffIndex,
    skippedDiffs: timeline.listDiffsBetween(summaries.keys(), revision, diffIndex),
    isUntouched,
    signature,
  };
}
