import { ALL_RULES } from '../api/index.js';
import { collectSecrets, encodeBasic } from '../config/registry-options.js';
import { lazy } from '../model/collections.js';
import { describeFailure, EXIT } from '../model/errors.js';
import { countFindings } from '../model/report.js';
import { VERSION } from '../model/version.js';
import { type ReportFormat, renderReport } from '../report/index.js';
import { annotateRun, emitAnnotations } from './annotations.js';
import { connectToGitHub } from './api.js';
import { checkEvent } from './check-event.js';
import { openSession } from './checkout.js';
import { Feedback } from './feedback.js';
import { locateFindings } from './finding-locations.js';
import { writeFixes } from './fixes.js';
import { readCommentIdentity, readInputs } from './inputs.js';
import type { Job } from './job.js';
import { Log } from './log.js';
import { saveJsonReport, setOutputs, writeReports } from './results.js';
import { readRun } from './run.js';

async function runGate(job: Job, feedback: Feedback): Promise<number> {
  const { inputs, log } = job;
  const result = await Promise.race([checkEvent(job), rejectOnUncaughtError()]);
  const { report } = result;
  const renderFormat = (format: ReportFormat): string =>
    renderReport(report, format, { rules: ALL_RULES, version: VERSION });
  writeReports(inputs.outputs, inputs.check.cwd, renderFormat);
  const reportFile = saveJsonReport(renderFormat('json'));
  // Before the fixes, which move lines.
  const located = await locateFindings(job, result);
  if (inputs.fix) await writeFixes(result, log);
  await feedback.showResult(result, located);
  if (inputs.suggestions) await feedback.suggest(located);
  const annotations = located.map(({ annotated }) => annotated);
  emitAnnotations(annotations, log.warnings);
  const counts = countFindings(report.findings);
  setOutputs({ ok: report.ok, errors: counts.error, warnings: counts.warning, reportFile });
  return report.ok ? EXIT.passed : EXIT.findings;
}

/** Rejects on an uncaught exception. Once there is a verdict, such an error no longer changes it. */
function rejectOnUncaughtError(): Promise<never> {
  return new Promise((_, reject) => process.on('uncaughtException', reject));
}

async function reportFailure(message: string, log: Log, feedback: Feedback | undefined): Promise<number> {
  const failure = log.redact(message);
  annotateRun('error', failure);
  await feedback?.showFailure(failure);
  emitAnnotations([], log.warnings);
  setOutputs();
  return EXIT.couldNotCheck;
}

/** Runs the Action and returns its exit code. Given the `crashMessage` of an earlier process, it only reports that. */
export async function main(crashMessage?: string): Promise<number> {
  const log = new Log();
  let feedback: Feedback | undefined;
  try {
    const identity = readCommentIdentity();
    const { token } = identity;
    if (token) log.mask([encodeBasic('x-access-token', token)]);
    const run = readRun(process.env);
    const api = lazy(() => connectToGitHub(run, token));
    feedback = new Feedback(run, identity, log, api);
    const inputs = readInputs();
    if (inputs.check.registry) log.mask(collectSecrets(inputs.check.registry));
    if (crashMessage) return await reportFailure(crashMessage, log, feedback);
    const session = openSession(run, log, process.env);
    const job = { run, inputs, token, log, getApi: api, session };
    const exitCode =
      inputs.command === 'drift'
        ? Promise.race([(await import('./drift.js')).runDrift(job), rejectOnUncaughtError()])
        : runGate(job, feedback);
    return await exitCode.finally(() => session.close());
  } catch (error) {
    return reportFailure(describeFailure(error), log, feedback);
  }
}
