import { check } from '../api/index.js';
import type { CheckOptions } from '../engine/options.js';
import { lazy } from '../model/collections.js';
import { getErrorMessage } from '../model/errors.js';
import type { Report } from '../model/report.js';
import { type ApprovalContext, approveByLabel, type LabelOutcome } from './approval.js';
import { acceptBatch } from './batch.js';
import type { Job } from './job.js';
import { listPullRequests, listPushedCommits } from './pulls-of-run.js';

/** Waives the findings that a label approves, or that appear only when a push combines several pull requests. */
export async function reviewReport(
  { run, inputs, log, getApi }: Job,
  options: CheckOptions,
  checked: Report,
): Promise<Report> {
  if (checked.ok) return checked;
  const label = inputs.approveLabel;
  const getPushedCommits = lazy(async () =>
    run.event === 'push' ? listPushedCommits(run, options, checked.baseline?.commit) : [],
  );
  const getPullRequests = lazy(async () => listPullRequests(await getApi(), run, await getPushedCommits()));
  // An earlier commit has no build output, so its generated schemas cannot be checked.
  const recheckRevisions = (revisions: CheckOptions): Promise<Report> =>
    check({
      ...options,
      base: undefined,
      baseBranch: undefined,
      baseCommit: undefined,
      withoutGenerated: true,
      ...revisions,
    });
  const approveReport = async (report: Report, pulls: ApprovalContext['listPulls']): Promise<LabelOutcome> =>
    label === undefined
      ? { report, approvals: [], unapprovedReasons: [] }
      : approveByLabel(report, { label, run, getApi, listPulls: pulls, recheck: recheckRevisions });

  const reviewBatch = async (report: Report): Promise<Report> => {
    const { before } = run.payload;
    if (report.ok || before === undefined || before !== options.baseCommit || (await getPushedCommits()).length < 2)
      return report;
    const pulls = await getPullRequests();
    if (pulls.length < 2) return report;
    return acceptBatch(report, {
      before,
      after: run.sha,
      pulls,
      recheck: recheckRevisions,
      approve: async (pullReport, reportPulls) => (await approveReport(pullReport, async () => reportPulls)).report,
    });
  };

  const { report: approved, approvals, unapprovedReasons } = await approveReport(checked, getPullRequests);
  const report = await reviewBatch(approved).catch((error: unknown) => {
    log.info(`This push is judged as one change. ${log.redact(getErrorMessage(error))}`);
    return approved;
  });
  for (const note of report.ok ? approvals : [...approvals, ...unapprovedReasons]) log.writeNote(log.redact(note));
  return report;
}
