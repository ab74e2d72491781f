import { groupBy, unique } from '../../model/collections.js';
import type { Finding, Report } from '../../model/report.js';
import { formatCount, formatTruncatedList } from '../../text/phrases.js';
import { addSubjectLabels, describeRollout, getShortName, listAffected } from '../messages.js';
import { renderCode, renderCollapsible, renderTable } from './escape.js';
import { getIcon } from './finding.js';

const MAX_RULES = 12;
const MAX_SUBJECTS = 40;
const MAX_NAMES = 6;
const MAX_MENTIONS = 50;
const HANDLE = /^@[a-z\d][\w-]{0,38}(\/[a-z\d][\w.-]{0,99})?$/i;

function formatNames(names: string[]): string {
  return formatTruncatedList(unique(names).map(getShortName).map(renderCode), 3);
}

/** Names the schemas that have findings, and counts the findings that have a fix. */
export function renderSummaryLine(findings: readonly Finding[]): string {
  const fixable = findings.filter(({ fix, waived }) => fix && !waived).length;
  const fixes = fixable > 0 ? ` 🔧 ${formatCount(fixable, 'has', 'have')} a verified fix.` : '';
  return `In ${formatNames(findings.map(({ subject }) => subject))}.${fixes}`;
}

/** Lists the affected schemas, topics, products and owners. GitHub notifies a handle unless it is in a code span. */
export function renderImpactLine(findings: readonly Finding[], { mentionOwners }: Report): string {
  const affected = groupBy(findings.flatMap(listAffected), ({ noun }) => noun);
  const segments = ['schema', 'topic', 'product', 'owner'].flatMap((noun) => {
    const mentions = noun === 'owner' && mentionOwners;
    const names = unique(affected.get(noun)?.flatMap((kind) => kind.names) ?? []).map((name) =>
      mentions && HANDLE.test(name) ? name : renderCode(noun === 'schema' ? getShortName(name) : name),
    );
    const listed = formatTruncatedList(names, mentions ? MAX_MENTIONS : MAX_NAMES);
    return names.length > 0 ? [`${noun}${names.length > 1 ? 's' : ''} ${listed}`] : [];
  });
  return segments.length > 0 ? `**Reaches** ${segments.join(' · ')}` : '';
}

/** The safe orders of deployment, where the order matters and there is one. */
export function renderRolloutLine({ subjects }: Report): string {
  const segments = (['consumers-first', 'producers-first'] as const).flatMap((order) => {
    const ordered = subjects.filter(({ rollout }) => rollout === order);
    const deployFirst = unique(ordered.flatMap((subject) => subject.deployFirst ?? [])).sort();
    const advice = describeRollout({ rollout: order, deployFirst }, renderCode);
    return ordered.length > 0 ? [`${advice} for ${formatNames(ordered.map(({ name }) => name))}`] : [];
  });
  return segments.length > 0 ? `**Deploy** ${segments.join(' · ')}` : '';
}

/** For a report that fails: the consumers whose update must be merged and deployed before this change is. */
export function renderDeployFirstLine({ subjects }: Report): string {
  const names = unique(subjects.flatMap(({ deployFirst }) => deployFirst ?? [])).sort();
  if (names.length === 0) return '';
  return `**Before this change,** update and deploy ${formatTruncatedList(names.map(renderCode), MAX_NAMES)}.`;
}

/** Counts findings by rule, for long reports. */
export function renderRuleTable(findings: readonly Finding[]): string {
  const groups = [...groupBy(findings, (finding) => `${getIcon(finding)} ${renderCode(finding.rule)}`)];
  const rows = groups
    .slice(0, MAX_RULES)
    .map(([rule, group]) => [rule, String(group.length), formatNames(group.map(({ subject }) => subject))]);
  const omitted = groups.slice(MAX_RULES).flatMap(([, group]) => group);
  return renderTable(
    ['Rule', 'Count', 'In'],
    omitted.length > 0 ? [...rows, ['Others', String(omitted.length), '']] : rows,
  );
}

export function renderSubjectTable({ subjects }: Report): string {
  if (subjects.length === 0) return '';
  const rows = addSubjectLabels(subjects)
    .toSorted((a, b) => Number(a.status === 'unchanged') - Number(b.status === 'unchanged'))
    .slice(0, MAX_SUBJECTS)
    .map(({ label, status, mode, versionsChecked, ...order }) => [
      renderCode(label),
      status,
      renderCode(mode),
      String(versionsChecked),
      describeRollout(order, renderCode),
    ]);
  const omitted = subjects.length - rows.length;
  return renderCollapsible(
    `${formatCount(subjects.length, 'schema')} checked`,
    renderTable(['Schema', 'Status', 'Mode', 'Earlier versions', 'Rollout'], rows) +
      (omitted ? `\n\nAnd ${omitted} more.` : ''),
  );
}
