import type { CatalogEntry } from '../catalog/catalog.js';
import type { Schema } from '../formats/format.js';
import { expandCoveredNames, isMissingName } from '../formats/missing-name.js';
import { lazy } from '../model/collections.js';
import type { RawFinding } from '../model/raw-finding.js';
import { maskQuotedToken } from '../model/secrets/mask.js';
import { formatCount, formatTruncatedList } from '../text/phrases.js';
import { oldVersionSkipped } from './rules.js';

/** An earlier version that cannot be compared. */
export interface SkippedVersion {
  readonly label: string;
  readonly entry: CatalogEntry;
}

/** An old version is usable if it parses and each unresolved name is external or also in `headUnresolved`. */
export function isUsable({ linked, format, source }: CatalogEntry, headUnresolved: readonly string[]): boolean {
  const getMissingNames = lazy(() =>
    (linked.listReferenceProblems?.() ?? linked.listProblems()).filter(isMissingName).flatMap(expandCoveredNames),
  );
  const isTolerated = (name: string): boolean =>
    headUnresolved.includes(name) ||
    format.isExternal?.(name, format.parse(source)) ||
    getMissingNames().some(({ missing, hasNoSimilarName }) => missing === name && hasNoSimilarName);
  return !linked.broken && linked.unresolved.every(isTolerated);
}

export function describeUnusableReason({ linked }: CatalogEntry): string {
  const problem = linked.listProblems().find(({ fatal, missing }) => fatal && (linked.broken || missing === undefined));
  if (problem) return maskQuotedToken(problem.message, problem.location);
  return linked.broken ? 'A file that it needs is broken.' : `Nothing defines "${linked.unresolved[0]}".`;
}

/** Creates one notice for all of `skipped`. It applies to the file, so the subjects of one file share it. */
export function createSkippedVersionFindings(
  schema: Schema,
  skipped: readonly SkippedVersion[],
  remainingVersionCount: number,
): RawFinding[] {
  const [newest] = skipped;
  if (!newest) return [];
  const labels = skipped.map(({ label }) => label);
  return [
    {
      rule: oldVersionSkipped,
      subject: schema.name,
      path: schema.location.source.path,
      location: schema.location,
      against: labels,
      edit: { path: labels.join(' '), acrossFiles: true },
      // If no version remains to compare with, the change is unchecked.
      severity: remainingVersionCount === 0 ? 'warning' : undefined,
      message: `Skipped ${formatCount(labels.length, 'earlier version')} (${formatTruncatedList(labels)}) that cannot be read. ${describeUnusableReason(newest.entry)}`,
      remedy: 'Nothing to do, unless records were written with that version.',
    },
  ];
}
