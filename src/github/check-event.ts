import { check, publish } from '../api/index.js';
import { getBasicCredentials } from '../config/registry-options.js';
import { addRunFinding, finishReport } from '../engine/findings/verdict.js';
import type { CheckOptions } from '../engine/options.js';
import { UnknownRefError } from '../git/refs.js';
import { GateError } from '../model/errors.js';
import type { RegistryOptions } from '../model/registry.js';
import type { Report } from '../model/report.js';
import { registryUnavailable } from '../registry/rules.js';
import { isEmptyReport } from '../report/messages.js';
import { showProgress } from '../supervisor/channel.js';
import { readCheckout } from './checkout.js';
import { getGitCredentials, type Job } from './job.js';
import { isPublishingRun, isPullRequestRun } from './publishing.js';
import { reviewReport } from './review.js';
import { explainNoChange, type Revisions, resolveForcePushRevisions, resolveRevisions } from './revisions.js';
import { getUntrustedSource, type Run } from './run.js';

export interface EventResult {
  report: Report;
  /** The commit that the findings' lines refer to. */
  commit: string;
  /** The options that produced the report. */
  options: CheckOptions;
}

async function checkAndPublish(job: Job, options: CheckOptions): Promise<Report> {
  const { run, inputs, log } = job;
  if (!isPublishingRun(run, inputs.publish)) {
    if (isPullRequestRun(run)) log.info('Nothing is registered: `publish` does not act on a pull request.');
    else
      log.warnAndNote(
        `Nothing is registered: \`publish: ${inputs.publish}\` acts on pushes only. To publish on \`${run.event}\`, use \`publish: always\`.`,
      );
  } else if (!options.registry && getUntrustedSource(run)) {
    log.warnAndNote('Nothing was registered, because this run has no secrets. The next push that has them catches up.');
  } else {
    const { describePublication } = await import('../engine/publish.js');
    const result = await publish({
      ...options,
      dryRun: inputs.publish === 'dry-run',
      allowDirty: inputs.allowDirty,
      keepGoing: inputs.keepGoing,
      declaredOnly: inputs.declaredOnly,
      review: (report) => reviewReport(job, options, report),
    });
    const lines = describePublication(result);
    for (const line of lines.slice(0, -1)) log.info(line);
    for (const total of lines.slice(-1)) log.writeNote(total);
    return result.report;
  }
  return reviewReport(job, options, await check(options));
}

/** The check, its review, and the registration of what passes. */
async function checkAndReview(job: Job, options: CheckOptions): Promise<Report> {
  return job.inputs.publish === 'false'
    ? reviewReport(job, options, await check(options))
    : checkAndPublish(job, options);
}

/** A user name or a header may be written in the workflow as plain text, so neither shows that the run has secrets. */
function hasSecret(registry: RegistryOptions): boolean {
  const { token, oauthClientSecret, clientKey } = registry;
  return Boolean(getBasicCredentials(registry)?.password || token || oauthClientSecret || clientKey);
}

/** Falls back to git history when the registry fails, but only in a run that GitHub gives no secrets. */
async function checkOrFallBackToGit(job: Job, options: CheckOptions): Promise<Omit<EventResult, 'commit'>> {
  const { registry, ...withoutRegistry } = options;
  const untrustedSource = getUntrustedSource(job.run);
  // A `registry-url` from a secret is empty here, and indistinguishable from an unset one.
  if (untrustedSource && !registry)
    job.log.info(`This run is for ${untrustedSource} and has no registry-url, so it uses git history.`);
  try {
    return { report: await checkAndReview(job, options), options };
  } catch (error) {
    if (!(error instanceof GateError) || !registry || !untrustedSource || hasSecret(registry)) throw error;
    // A cause other than the registry fails this check too.
    const report = await checkAndReview(job, withoutRegistry);
    const file = report.subjects[0]?.file ?? report.findings[0]?.file ?? 'schema-gate.yml';
    const message = `This run is for ${untrustedSource} and has no secrets, so it was checked against git history and not the registry. ${error.message}`;
    const finding = { rule: registryUnavailable, message, remedy: registryUnavailable.remedy, file };
    return { report: addRunFinding(report, finding), options: withoutRegistry };
  }
}

function isForcePushedCommitMissing({ event, payload }: Run, revisions: Revisions, error: unknown): boolean {
  const { before, forced } = payload;
  if (event !== 'push' || !forced || !before || revisions.baseCommit !== before) return false;
  return error instanceof UnknownRefError && error.ref === before;
}

async function checkRevisionsOfEvent(inputJob: Job): Promise<EventResult> {
  const { inputs, log, session } = inputJob;
  const gitCredentials = getGitCredentials(inputJob);
  const common = { ...inputs.check, base: undefined, gitCredentials, session, onProgress: showProgress };
  const checkout = await readCheckout(inputJob.run, common);
  // Tools that run an Action locally may not say which commit the event is for.
  const job = { ...inputJob, run: { ...inputJob.run, sha: inputJob.run.sha || checkout.commit } };
  const { run } = job;
  const checkRevisions = async ({ caveat, baseBeforeMerge, ...revisions }: Revisions): Promise<EventResult> => {
    if (caveat) log.warnAndNote(caveat);
    const options = { ...common, ...revisions };
    const result = { ...(await checkOrFallBackToGit(job, options)), commit: revisions.head ?? checkout.commit };
    const isMerged = baseBeforeMerge !== undefined && result.report.baseline?.commit === result.commit;
    return isMerged ? checkRevisions({ base: baseBeforeMerge, head: revisions.head }) : result;
  };
  const revisions = resolveRevisions(run, checkout, inputs.check.base);
  try {
    return await checkRevisions(revisions);
  } catch (error) {
    if (!isForcePushedCommitMissing(run, revisions, error)) throw error;
    return checkRevisions(resolveForcePushRevisions(run, checkout));
  }
}

export async function checkEvent(job: Job): Promise<EventResult> {
  const { run, inputs, log } = job;
  if (run.event === 'push' && run.payload.deleted) {
    log.writeNote('This push deleted a branch or a tag, so there is nothing to check.');
    const report = finishReport({ version: 1, failOn: inputs.check.failOn ?? 'error', subjects: [], findings: [] });
    return { report, commit: run.sha, options: inputs.check };
  }
  const result = await checkRevisionsOfEvent(job);
  const { report, commit, options } = result;
  const isEmpty = !options.all && report.baseline?.commit === commit && isEmptyReport(report);
  const warning = isEmpty && !isPublishingRun(run, inputs.publish) && explainNoChange(run, commit);
  if (warning) log.warnAndNote(warning);
  return result;
}
