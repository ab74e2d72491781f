import { getSchemaPath } from '../../catalog/subjects.js';
import { isErrorLevel, type Schema } from '../../formats/format.js';
import { fieldRemovedWithoutDefault } from '../../formats/rules.js';
import { findLatestExpiry } from '../../history/expiry.js';
import { groupBy, unique } from '../../model/collections.js';
import { DIRECTIONS, type Direction } from '../../model/mode.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Example } from '../../model/report.js';
import { createLocation, type SourceFile } from '../../model/source.js';
import { formatCount, formatTruncatedList } from '../../text/phrases.js';
import { subjectRemoved } from '../rules.js';
import { getEditKey, type MergedDifference } from './merge-differences.js';
import { getSettingsPath } from './queries.js';

/** One raw finding for each edit, however many subjects embed it. */
export function describeDifferences(differences: readonly MergedDifference[]): RawFinding[] {
  return [...groupBy(differences, ({ difference }) => getEditKey(difference)).values()].flatMap((group) => {
    const owner = findOwningDifference(group);
    return owner ? createDifferenceFinding(owner, group) : [];
  });
}

/** `remainingSource` is the subject's file at the head revision, if it still exists. */
export function createRemovalFinding(oldSchema: Schema, remainingSource: SourceFile | undefined): RawFinding {
  return {
    rule: subjectRemoved,
    subject: oldSchema.name,
    path: oldSchema.name,
    location: remainingSource ? createLocation(remainingSource) : oldSchema.location,
    message: `"${oldSchema.name}" is gone, but its records may still be on a topic and its consumers build against it.`,
    remedy: subjectRemoved.remedy,
  };
}

/** Returns the difference of the subject whose own text was edited. */
function findOwningDifference(group: readonly MergedDifference[]): MergedDifference | undefined {
  const local = group.filter(({ subject, difference }) => getSchemaPath(subject) === difference.location.source.path);
  const named = local.filter(({ subject, difference }) => `${difference.path}.`.startsWith(`${subject.name}.`));
  return named.toSorted((a, b) => b.subject.name.length - a.subject.name.length)[0] ?? local[0] ?? group[0];
}

function getHistoryLimitRemedy(owner: MergedDifference, group: readonly MergedDifference[]): string {
  if (owner.historyLimitRemedy) return owner.historyLimitRemedy;
  if (owner.origin === 'files') return 'delete the old files in a pull request of its own';
  const deletion = 'delete the old versions from the registry';
  if (group.some(({ rejected }) => rejected)) return deletion;
  const paths = unique(group.flatMap(({ subject, expiresOn }) => (expiresOn ? [] : `"${getSettingsPath(subject)}"`)));
  const override = `set \`history.maxAge\` for ${formatTruncatedList(paths)} under \`overrides\`, in a pull request of its own`;
  return owner.origin === 'registry' ? `${deletion}, or ${override}` : override;
}

function formatVersionLabels(labels: readonly string[]): string {
  return `${labels.length === 1 ? 'version' : 'versions'} ${formatTruncatedList(labels)}`;
}

function formatOlderVersionsNote(against: readonly string[], remedy: string | false): string {
  const note = `This concerns only the older ${formatVersionLabels(against)}, not the latest one.`;
  return remedy ? `${note} If no such records or consumers are left, ${remedy}.` : note;
}

function formatRepairNote(
  against: readonly string[],
  { findRepairedVersion, origin }: MergedDifference,
): string | undefined {
  const repairs = origin === 'files' ? undefined : findRepairedVersion?.();
  if (repairs === undefined) return undefined;
  const versions = formatVersionLabels(against);
  return `This change repairs ${versions}, which broke compatibility with ${repairs} at the same location. If ${versions} never shipped, waive this finding.`;
}

function createDifferenceFinding(owner: MergedDifference, group: readonly MergedDifference[]): RawFinding {
  const { rule, path, key, location, cause, consequence, remedy, proposeFixes } = owner.difference;
  const directions = DIRECTIONS.filter((direction) => group.some(({ shownBy }) => shownBy.has(direction)));
  const against = [...owner.against];
  const refusedByRegistry = group.some(({ rejected }) => rejected);
  const onlyOlder = !group.some(({ breaksLatest }) => breaksLatest);
  const isRevision = group.every((merged) => merged.isRevision);
  const passesFrom = refusedByRegistry ? undefined : findLatestExpiry(group.map(({ expiresOn }) => expiresOn));
  const notes = [
    onlyOlder
      ? formatOlderVersionsNote(against, !passesFrom && getHistoryLimitRemedy(owner, group))
      : formatRepairNote(against, owner),
    passesFrom && `Under \`history.maxAge\`, this passes from ${passesFrom}.`,
    isRevision && 'The version number declares a SchemaVer revision, which may reject some earlier records.',
    refusedByRegistry && 'The registry refuses this.',
  ];
  const mayBeNewContract = owner.origin === 'files' && !onlyOlder && !isRevision;
  // A restoration copies the older version's field, so it would drop the default that the latest version has.
  const wouldDropDefault = onlyOlder && rule === fieldRemovedWithoutDefault;
  return {
    rule,
    subject: owner.subject.service?.name ?? owner.subject.name,
    path,
    key,
    edit: owner.difference.edit,
    location,
    message: [
      `${cause}, so ${consequence ?? describeConsequence(directions, against)}.`,
      ...notes.filter(Boolean),
    ].join(' '),
    remedy: mayBeNewContract
      ? `${remedy} If this is a new contract for a new topic, give it a new major version or a namespace of its own.`
      : remedy,
    severity: isRevision && isErrorLevel(owner.difference) ? 'warning' : owner.difference.severity,
    directions: rule.category === 'compatibility' ? directions : undefined,
    against,
    passesFrom,
    affects: unique(group.map(({ subject }) => subject.name)).filter((name) => name !== owner.subject.name),
    refusedByRegistry,
    createExample: () => findExample(owner),
    proposeFixes: wouldDropDefault ? undefined : proposeFixes?.bind(owner.difference),
  };
}

function describeConsequence(directions: readonly Direction[], against: readonly string[]): string {
  const earlier = `${formatCount(against.length, 'earlier version')} (${formatTruncatedList(against)})`;
  if (directions.length > 1) return `consumers on this version and on ${earlier} cannot read each other's records`;
  return directions[0] === 'backward'
    ? `consumers on this version cannot read records written by ${earlier}`
    : `consumers on ${earlier} cannot read records written by this version`;
}

function findExample({ shownBy }: MergedDifference): Example | undefined {
  for (const direction of DIRECTIONS) {
    const example = shownBy.get(direction)?.createExample?.(direction);
    if (example) return example;
  }
  return undefined;
}
