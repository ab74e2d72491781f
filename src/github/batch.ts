import { waiveFindings } from '../engine/findings/verdict.js';
import type { CheckOptions } from '../engine/options.js';
import type { Report } from '../model/report.js';
import { formatTruncatedList } from '../text/phrases.js';
import { needsApproval } from './approval.js';
import type { PullRequestOfRun } from './pulls-of-run.js';
import type { PullRequest } from './run.js';

/** A push that merges several pull requests, as a merge queue makes. */
export interface Batch {
  before: string;
  after: string;
  /** In the order in which they were merged. */
  pulls: readonly PullRequestOfRun[];
  /** Runs the same gate on other commits. */
  recheck(revisions: Pick<CheckOptions, 'head' | 'baseCommit'>): Promise<Report>;
  /** Waives the findings that the labels of `pulls` approve. */
  approve(report: Report, pulls: readonly PullRequest[]): Promise<Report>;
}

/**
 * Changes that pass in sequence, such as a relaxed mode and then its use, can fail when combined. If each pull request
 * passes on top of the previous one, as in the queue, the combined findings are waived.
 */
export async function acceptBatch(report: Report, { before, after, pulls, recheck, approve }: Batch): Promise<Report> {
  let baseCommit = before;
  for (const pull of pulls) {
    // Commits after the last pull request count as part of it.
    const head = pull === pulls.at(-1) ? after : (pull.lastCommit ?? after);
    if (!(await approve(await recheck({ baseCommit, head }), [pull])).ok) return report;
    baseCommit = head;
  }
  // A `publish` report also covers schemas that earlier pushes left unregistered. Those findings must not be waived.
  const pushFingerprints = new Set(
    (await recheck({ baseCommit: before, head: after })).findings.map(({ fingerprint }) => fingerprint),
  );
  const numbers = pulls.map(({ number }) => `#${number}`);
  const reason = `This push merges ${formatTruncatedList(numbers, 10)}, and each passes on top of the one before.`;
  return waiveFindings(report, (finding) =>
    needsApproval(finding, report) && pushFingerprints.has(finding.fingerprint) ? reason : undefined,
  );
}
