import type { Report } from '../model/report.js';
import type { Severity } from '../model/rule.js';
import { toPrintable, toPrintableJson } from '../text/plain-text.js';
import { describeWaived } from './messages.js';

const SEVERITIES: Record<Severity, string> = { error: 'critical', warning: 'minor', notice: 'info' };

/** A GitLab Code Quality report. */
export function renderGitlab({ findings }: Report): string {
  const seen = new Map<string, number>();
  const entries = findings.map(({ rule, severity, message, remedy, waived, fingerprint, file, line }) => {
    // GitLab keeps one entry for each fingerprint.
    const repeats = seen.get(fingerprint) ?? 0;
    seen.set(fingerprint, repeats + 1);
    return {
      description: toPrintable(`${message} ${waived ? `Waived: ${describeWaived(waived)}` : remedy}`),
      check_name: rule,
      fingerprint: repeats ? `${fingerprint}-${repeats}` : fingerprint,
      severity: SEVERITIES[waived ? 'notice' : severity],
      location: { path: file, lines: { begin: line } },
    };
  });
  return toPrintableJson(entries);
}
