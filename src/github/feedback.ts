import { lazy } from '../model/collections.js';
import type { Finding } from '../model/report.js';
import { type MarkdownOptions, renderFailureMarkdown, renderMarkdown } from '../report/markdown/index.js';
import { isEmptyReport } from '../report/messages.js';
import { encodeUriPath } from '../text/plain-text.js';
import { describeApiFailure, isPermissionError, type Octokit } from './api.js';
import type { EventResult } from './check-event.js';
import { MAX_COMMENT_BYTES, writeComment } from './comment.js';
import type { LocatedFinding } from './finding-locations.js';
import type { CommentIdentity } from './inputs.js';
import type { Log } from './log.js';
import { LivePullRequest } from './pull-request.js';
import { MAX_SUMMARY_BYTES, writeSummary } from './results.js';
import { getUntrustedSource, type Run } from './run.js';
import { filterFixableFindings, suggestFixes } from './suggestions.js';

/** Writes the job summary, the comment and the suggestions. A failure here never changes the verdict. */
export class Feedback {
  private readonly run: Run;
  private readonly identity: CommentIdentity;
  private readonly log: Log;
  private readonly getLivePull: (() => Promise<LivePullRequest>) | undefined;
  private hasFailed = false;

  constructor(run: Run, identity: CommentIdentity, log: Log, api: () => Promise<Octokit>) {
    this.run = run;
    this.identity = identity;
    this.log = log;
    const pull = run.payload.pull_request;
    this.getLivePull = pull && lazy(async () => new LivePullRequest(await api(), run, pull));
  }

  showResult({ report, commit }: EventResult, located: readonly LocatedFinding[]): Promise<void> {
    const commits = new Map(located.map(({ listed, linkedCommit }) => [listed, linkedCommit]));
    const getUrl = (finding: Finding): string | undefined => {
      const linked = commits.get(finding);
      return linked && `${this.run.repositoryUrl}/blob/${linked}/${encodeUriPath(finding.file)}#L${finding.line}`;
    };
    const displayedCommit = this.run.payload.pull_request?.head.sha ?? commit;
    const renderBody = (options: MarkdownOptions): string =>
      renderMarkdown({ ...report, findings: [...commits.keys()] }, { ...options, getUrl, commit: displayedCommit });
    return this.show(renderBody, !isEmptyReport(report));
  }

  /** Replaces an earlier run's comment, which may report a pass. */
  showFailure(failure: string): Promise<void> {
    return this.show((options) => renderFailureMarkdown(failure, options), false);
  }

  async suggest(located: readonly LocatedFinding[]): Promise<void> {
    const fixable = filterFixableFindings(located.flatMap(({ suggested }) => suggested ?? []));
    if (fixable.length > 0) await this.write('The fixes were not suggested', (pull) => suggestFixes(pull, fixable));
  }

  private async show(renderBody: (options: MarkdownOptions) => string, postIfMissing: boolean): Promise<void> {
    const { run, log } = this;
    const { name, key, comment } = this.identity;
    const options = { gateName: name, notes: log.notes, moreUrl: run.runUrl };
    writeSummary(renderBody({ ...options, maxBytes: MAX_SUMMARY_BYTES }), log);
    // A rerun gets the first attempt's payload, so its count of comments may be out of date.
    const mayHaveComment = run.payload.pull_request?.comments !== 0 || run.isRerun;
    if (!comment || !(postIfMissing || mayHaveComment)) return;
    await this.write('The comment was not written', (pull) =>
      writeComment(pull, { key, markdown: renderBody({ ...options, maxBytes: MAX_COMMENT_BYTES }), postIfMissing }),
    );
  }

  private async write(failureMessage: string, action: (pull: LivePullRequest) => Promise<void>): Promise<void> {
    if (!this.getLivePull || this.hasFailed) return;
    try {
      await action(await this.getLivePull());
    } catch (error) {
      this.hasFailed = true;
      const untrustedSource = isPermissionError(error) && getUntrustedSource(this.run);
      if (untrustedSource)
        this.log.info(`${failureMessage}: a run for ${untrustedSource} has a read-only token. See the job summary.`);
      else this.log.warn(`${failureMessage}: ${describeApiFailure(error, 'pull-requests: write')}`);
    }
  }
}
