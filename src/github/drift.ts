import { drift } from '../api/index.js';
import { hasDrift } from '../model/drift.js';
import { EXIT } from '../model/errors.js';
import { formatDriftSummary, renderDrift } from '../report/drift.js';
import { showProgress } from '../supervisor/channel.js';
import { annotateRun, emitAnnotations } from './annotations.js';
import { getGitCredentials, type Job } from './job.js';
import { MAX_SUMMARY_BYTES, saveJsonReport, setOutputs, writeReports, writeSummary } from './results.js';

/** Compares the checkout with the registry, whatever the event. Returns the exit code. */
export async function runDrift(job: Job): Promise<number> {
  const { inputs, log, session } = job;
  const { cwd, paths, config, policy, registry } = inputs.check;
  const options = { cwd, paths, config, policy, registry, session, declaredOnly: inputs.declaredOnly };
  const report = await drift({ ...options, gitCredentials: getGitCredentials(job), onProgress: showProgress });
  writeReports(inputs.outputs, cwd, (format) => renderDrift(report, format));
  const reportFile = saveJsonReport(renderDrift(report, 'json'));
  writeSummary(renderDrift(report, 'markdown', MAX_SUMMARY_BYTES), log);
  if (!report.ok) annotateRun('error', formatDriftSummary(report));
  emitAnnotations([], log.warnings);
  const errors = report.subjects.filter(hasDrift).length + report.unreadable.length;
  setOutputs({ ok: report.ok, errors, warnings: report.notes.length, reportFile });
  return report.ok ? EXIT.passed : EXIT.findings;
}
