import type { Finding, Report } from '../../model/report.js';
import { maskExample, maskMessage } from '../../model/secrets/mask.js';

/** Masks the secrets in a report's prose. Excerpts and hunks are cut from masked source text, before they are clipped. */
export function maskReport<Input extends Omit<Report, 'ok'>>(report: Input): Input {
  const { findings, skipped } = report;
  return {
    ...report,
    findings: findings.map(maskFinding),
    ...(skipped && { skipped: skipped.map((file) => ({ ...file, reason: maskMessage(file.reason) })) }),
  };
}

function maskFinding(finding: Finding): Finding {
  const { message, remedy, example, waived, group } = finding;
  return {
    ...finding,
    message: maskMessage(message),
    remedy: maskMessage(remedy),
    // The member of a JSON Schema enum is a value, such as a URL.
    ...(group?.member && { group: { ...group, member: maskMessage(group.member) } }),
    ...(waived && { waived: { ...waived, reason: maskMessage(waived.reason) } }),
    ...(example && {
      example: {
        ...example,
        json: maskExample(example.json),
        ...(example.misreading && { misreading: maskExample(example.misreading) }),
      },
    }),
  };
}
