import { type Finding, failsGate, type Report } from '../model/report.js';
import { toPrintable } from '../text/plain-text.js';
import { describeEmptyReport, describeWaived, formatFindingLines } from './messages.js';

type Attributes = Record<string, string | number>;

/** Character references keep the value, and keep markup and CI log commands out of the file's text. */
function escapeXml(text: string): string {
  return toPrintable(text).replace(/[&<>"]|#(?=#)|:(?=:)/g, (character) => `&#${character.charCodeAt(0)};`);
}

function renderElement(name: string, attributes: Attributes, content = ''): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeXml(String(value))}"`);
  return `<${name}${pairs.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

function renderOutcome(finding: Finding, { failOn }: Report): string {
  const { file, line, column, severity, rule, message, waived } = finding;
  if (waived) return renderElement('skipped', { message: `Waived: ${describeWaived(waived)} ${message}` });
  const text = [`${file}:${line}:${column} ${severity}`, ...formatFindingLines(finding)].map(escapeXml).join('\n');
  return failsGate(finding, failOn)
    ? renderElement('failure', { type: rule, message }, text)
    : renderElement('system-out', {}, text);
}

/** A test case for each finding, which fails if it fails the gate, and a passing one for each schema with none. */
export function renderJunit(report: Report): string {
  const { findings, subjects, failOn, skipped: skippedFiles = [] } = report;
  const subjectsWithFindings = new Set(findings.flatMap(({ subject, affects }) => [subject, ...affects]));
  const seen = new Map<string, number>();
  const renderTestCase = (classname: string, title: string, attributes: Attributes, content?: string): string => {
    // Viewers keep one case for each class and name.
    const count = (seen.get(`${classname} ${title}`) ?? 0) + 1;
    seen.set(`${classname} ${title}`, count);
    return renderElement(
      'testcase',
      { classname, name: count > 1 ? `${title} (${count})` : title, ...attributes },
      content,
    );
  };
  const cases = [
    ...findings.map((finding) => {
      const { subject, rule, path, file, line } = finding;
      return renderTestCase(subject, `${rule} ${path}`, { file, line }, renderOutcome(finding, report));
    }),
    ...subjects
      .filter(({ name }) => !subjectsWithFindings.has(name))
      .map(({ name, mode, file }) => renderTestCase(name, mode, { file })),
    ...skippedFiles.map(({ file, reason, remedy }) =>
      renderTestCase(file, 'not checked', { file }, renderElement('skipped', { message: `${reason} ${remedy}` })),
    ),
  ];
  // Some CI servers treat a report without tests as a failed build.
  if (cases.length === 0) cases.push(renderTestCase('schema-gate', describeEmptyReport(report), {}));
  const totals = {
    name: 'schema-gate',
    tests: cases.length,
    failures: findings.filter((finding) => failsGate(finding, failOn)).length,
    errors: 0,
  };
  const skipped = findings.filter(({ waived }) => waived).length + skippedFiles.length;
  const suite = renderElement(
    'testsuite',
    { ...totals, skipped },
    `\n${cases.map((text) => `    ${text}\n`).join('')}  `,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${renderElement('testsuites', totals, `\n  ${suite}\n`)}\n`;
}
