import { error, notice, warning } from '@actions/core';
import type { Finding } from '../model/report.js';
import { SEVERITIES, type Severity } from '../model/rule.js';
import { type MergedFinding, mergeByEdit } from '../report/merged-findings.js';
import { formatFindingLines } from '../report/messages.js';
import { truncateText } from '../text/phrases.js';
import { sanitiseForLog, toPrintable } from '../text/plain-text.js';

/** GitHub drops a step's further annotations of a severity, and cuts longer messages. */
const MAX_PER_SEVERITY = 10;
const MAX_CHARACTERS = 4000;
const MAX_LINE_CHARACTERS = 1000;

const COMMANDS: Record<Severity, typeof error> = { error, warning, notice };

export function annotateRun(severity: Severity, message: string): void {
  COMMANDS[severity](truncateText(sanitiseForLog(message), MAX_CHARACTERS), { title: 'schema-gate' });
}

function annotateFinding(severity: Severity, finding: MergedFinding): void {
  const { rule, waived, file, line, column, endLine, endColumn } = finding;
  const lines = formatFindingLines(finding, finding.also).map((text) =>
    truncateText(toPrintable(text), MAX_LINE_CHARACTERS),
  );
  // GitHub rejects columns on a line range, and shows a range's annotation under its last line.
  const columns = line === endLine ? { startColumn: column, endColumn } : {};
  COMMANDS[severity](truncateText(sanitiseForLog(lines.join('\n')), MAX_CHARACTERS), {
    title: waived ? `${rule} (waived)` : rule,
    file: sanitiseForLog(toPrintable(file)),
    startLine: line,
    endLine: line,
    ...columns,
  });
}

/** Annotates `warnings`, then as many edits as GitHub shows, highest severity first. */
export function emitAnnotations(findings: readonly Finding[], warnings: readonly string[]): void {
  for (const message of warnings) annotateRun('warning', message);
  const entries = mergeByEdit(findings);
  for (const severity of SEVERITIES) {
    const remainingCount = Math.max(0, MAX_PER_SEVERITY - (severity === 'warning' ? warnings.length : 0));
    const matching = entries.filter((finding) => (finding.waived ? 'notice' : finding.severity) === severity);
    for (const finding of matching.slice(0, remainingCount)) annotateFinding(severity, finding);
  }
}
