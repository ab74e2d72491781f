import type { Report } from '../../model/report.js';
import { formatCount } from '../../text/phrases.js';
import { describeEquivalentEdits, formatChangeCounts } from '../change-messages.js';
import { type MergedFinding, mergeByEdit } from '../merged-findings.js';
import {
  describeEmptyReport,
  describeScope,
  formatBaselineName,
  formatCounts,
  groupSkippedByReason,
  isEmptyReport,
} from '../messages.js';
import { renderCode, renderCollapsible, renderLink, renderProse } from './escape.js';
import { type FindingStyle, renderCollapsedFinding, renderExpandedFinding, renderFindingItem } from './finding.js';
import { renderImpactGraph } from './impact-graph.js';
import {
  renderDeployFirstLine,
  renderImpactLine,
  renderRolloutLine,
  renderRuleTable,
  renderSubjectTable,
  renderSummaryLine,
} from './overview.js';
import { countBytes, FRAME_BYTES, joinBlocks, renderWithinLimit } from './size-limit.js';
import { renderWhatChanged } from './what-changed.js';

export interface MarkdownOptions extends Pick<FindingStyle, 'getUrl'> {
  /** Distinguishes several gates in one repository. */
  gateName?: string;
  /** What a reviewer should know about the run, as untrusted text. */
  notes?: readonly string[];
  /** The commit that was checked. */
  commit?: string;
  /** The maximum size of the result in UTF-8 bytes. Omitted findings are counted. */
  maxBytes?: number;
  /** Where the findings that do not fit can be read. */
  moreUrl?: string;
}

const MAX_EXPANDED = 2;
const MAX_TOP_LEVEL = 10;
const MAX_NOTES = 5;

function formatHeading(icon: string, verdict: string, { gateName }: MarkdownOptions): string {
  return `### ${icon} schema-gate${gateName ? ` (${renderCode(gateName)})` : ''}: ${verdict}`;
}

function renderReportHeading(report: Report, options: MarkdownOptions): string {
  const counts = formatCounts(report.findings);
  if (!report.ok) return formatHeading('❌', counts, options);
  if (counts) return formatHeading('✅', `passed with ${counts}`, options);
  return formatHeading('✅', isEmptyReport(report) ? describeEmptyReport(report) : 'passed', options);
}

function renderFooter(report: Report, { commit }: MarkdownOptions): string {
  const baseline = formatBaselineName(report);
  return baseline
    ? `<sub>Checked ${commit ? `${commit.slice(0, 7)} ` : ''}against ${renderProse(baseline)}.</sub>`
    : '';
}

/**
 * Shows the most severe findings and collapses the others: in full if all fit, or else as many one-line items as fit.
 */
function listFindings(findings: MergedFinding[], style: FindingStyle, maxBytes: number, moreUrl?: string): string[] {
  const render = findings.length <= MAX_EXPANDED ? renderExpandedFinding : renderCollapsedFinding;
  const first = renderWithinLimit(findings.slice(0, MAX_TOP_LEVEL), (finding) => render(finding, style), maxBytes);
  const remaining = findings.slice(first.length);
  if (remaining.length === 0) return first;
  const remainingBytes = maxBytes - countBytes(first);
  const inFull = renderWithinLimit(remaining, (finding) => renderCollapsedFinding(finding, style), remainingBytes);
  const shown =
    inFull.length === remaining.length ? inFull : renderWithinLimit(remaining, renderFindingItem, remainingBytes);
  const missing = remaining.length - shown.length;
  const pointer = `${formatCount(missing, 'more finding')} did not fit. The ${renderLink('log of the run', moreUrl)} has them all.`;
  const body = joinBlocks([shown.join(shown === inFull ? '\n\n' : '\n'), missing > 0 ? pointer : '']);
  return [...first, renderCollapsible(`<b>${remaining.length} more</b>: ${formatCounts(remaining)}`, body)];
}

/** Lists skipped files by reason, within `maxBytes`. */
function listSkipped(report: Report, maxBytes: number): string {
  const items = groupSkippedByReason(report).flatMap(({ explanation, files }) =>
    files.map((file, index) => `${index === 0 ? `- ${renderProse(explanation)}\n` : ''}  - ${renderCode(file)}`),
  );
  if (items.length === 0) return '';
  const shown = renderWithinLimit(items, String, maxBytes - FRAME_BYTES);
  const missing = items.length - shown.length;
  const body = joinBlocks([shown.join('\n'), missing > 0 ? `And ${missing} more, listed in the log of the run.` : '']);
  return renderCollapsible(`Not checked: ${formatCount(items.length, 'file')}`, body);
}

/** States what was checked, unless the "What changed" section follows. */
function describeCleanRun(report: Report): string {
  if (formatChangeCounts(report)) return 'No findings.';
  return `No findings. ${describeEquivalentEdits(report) || renderProse(describeScope(report))}`;
}

function renderHeaderBlocks(report: Report, options: MarkdownOptions): string[] {
  const { findings, fixed = [] } = report;
  const notes = (options.notes ?? []).slice(0, MAX_NOTES);
  if (fixed.length > 0)
    notes.push(`This is the verdict after ${formatCount(fixed.length, 'fix', 'fixes')}, not committed.`);
  const isClean = findings.length === 0 && !isEmptyReport(report);
  return [
    renderReportHeading(report, options),
    ...notes.map((note) => `> ${renderProse(note)}`),
    isClean ? describeCleanRun(report) : '',
    findings.length > MAX_EXPANDED ? renderSummaryLine(findings) : '',
    findings.length > MAX_TOP_LEVEL ? renderRuleTable(findings) : '',
  ];
}

function listSeriousFindings({ findings }: Report): Report['findings'] {
  return findings.filter(({ severity }) => severity !== 'notice');
}

function renderImpactBlocks(report: Report): string[] {
  return [
    renderImpactLine(report.findings.length === 1 ? report.findings : listSeriousFindings(report), report),
    // Beside a failed verdict, rollout advice would read as permission to deploy.
    report.ok ? renderRolloutLine(report) : renderDeployFirstLine(report),
  ];
}

function renderFooterBlocks(report: Report, options: MarkdownOptions): string[] {
  const graph = renderImpactGraph(listSeriousFindings(report));
  return [
    graph && renderCollapsible('Graph of what the findings reach', graph),
    renderSubjectTable(report),
    renderFooter(report, options),
  ];
}

export function renderMarkdown(report: Report, options: MarkdownOptions = {}): string {
  const findings = mergeByEdit(report.findings);
  const shown = { ...report, findings };
  const { getUrl, moreUrl, maxBytes = Number.POSITIVE_INFINITY } = options;
  // Each block around the findings has a size limit, so that long names cannot displace the findings.
  const headerBlocks = renderWithinLimit(renderHeaderBlocks(shown, options), String, maxBytes / 4);
  const impactBlocks = renderWithinLimit(renderImpactBlocks(shown), String, maxBytes / 4);
  const footerBlocks = renderWithinLimit(
    renderFooterBlocks(shown, options),
    String,
    maxBytes / 4 - countBytes(impactBlocks),
  );
  const skipped = listSkipped(report, maxBytes / 8);
  const remainingBytes = maxBytes - countBytes([...headerBlocks, ...impactBlocks, skipped, ...footerBlocks]);
  // One frame is reserved for the findings, and one for the counts of the changes.
  const style = { getUrl, isOnlyFinding: findings.length === 1 };
  const listed = listFindings(findings, style, remainingBytes - 2 * FRAME_BYTES, moreUrl);
  const whatChanged = renderWhatChanged(report, remainingBytes - countBytes(listed));
  return `${joinBlocks([...headerBlocks, ...listed, ...impactBlocks, whatChanged, skipped, ...footerBlocks])}\n`;
}

/** Replaces the report of a run that could not check. `failure` is untrusted text. */
export function renderFailureMarkdown(failure: string, options: MarkdownOptions): string {
  const lines = failure.split('\n').filter(Boolean).slice(0, MAX_NOTES).map(renderProse);
  const pointer = `Nothing has passed. See the ${renderLink('log of the run', options.moreUrl)}.`;
  return `${joinBlocks([formatHeading('🛑', 'could not check', options), ...lines, pointer])}\n`;
}
