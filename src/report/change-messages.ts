import { groupBy } from '../model/collections.js';
import type { Report } from '../model/report.js';
import type { SchemaChange } from '../model/schema-change.js';
import { formatCount } from '../text/phrases.js';

// The wording and the order of the list of changes, which all reports share.

export type ChangeList = Pick<Report, 'changes' | 'documentationEdits'>;

/** Escapes untrusted text for one report format. */
export interface ChangeStyle {
  formatCode(text: string): string;
  formatWords(text: string): string;
}

export interface ChangeSection {
  title: string;
  changes: SchemaChange[];
}

const VERBS: Record<SchemaChange['kind'], string> = {
  added: 'Added',
  removed: 'Removed',
  renamed: 'Renamed',
  modified: 'Changed',
};

/** Elements without a name of their own, whose `path` is that of their owner. */
const UNNAMED_ELEMENTS = new Set(['default', 'order', 'constraint', 'deprecation', 'security', 'key']);

/** An attribute of a type or a field has its owner's `path`, and its value has the form `name: value`. */
function hasOwnerPath({ element, before, after }: SchemaChange): boolean {
  return UNNAMED_ELEMENTS.has(element) || (element === 'attribute' && /^[^"{[].*?: /.test(after ?? before ?? ''));
}

/** "email" for the path "acme.User.email" of the subject "acme.User". Other paths are returned whole. */
function getRelativePath({ element, path, subject }: SchemaChange): string {
  const ownerPath = element === 'deprecation' ? path.replace(/\.deprecated$/, '') : path;
  return ownerPath.startsWith(`${subject}.`) ? ownerPath.slice(subject.length + 1) : ownerPath;
}

/** "Changed field quantity: int → string", for a list that is grouped by subject. */
export function describeChange(change: SchemaChange, { formatCode, formatWords }: ChangeStyle): string {
  const { kind, element, before, after } = change;
  const name = getRelativePath(change);
  const action = `${VERBS[kind]} ${formatWords(element)}`;
  const formatValue = (value: string | null): string => (value === null ? 'none' : formatCode(value));
  const transition = `${formatValue(before)} → ${formatValue(after)}`;
  if (kind === 'renamed' && (name === before || name === after)) return `${action} ${transition}`;
  const heading = `${action} ${hasOwnerPath(change) ? 'of ' : ''}${formatCode(name)}`;
  if (kind === 'added' || kind === 'removed') {
    const value = after ?? before;
    // A Protobuf symbol's value starts with its name, as in `OPEN = 1`.
    if (value?.startsWith(`${name} = `)) return `${action} ${formatCode(value)}`;
    return value === null || value === name || name.endsWith(`.${value}`)
      ? heading
      : `${heading}: ${formatCode(value)}`;
  }
  return before === null && after === null ? heading : `${heading}: ${transition}`;
}

/** Splits `changes` into the breaking ones and the others, in that order. Empty sections are omitted. */
export function listChangeSections(changes: readonly SchemaChange[]): ChangeSection[] {
  const breaking = changes.filter((change) => change.breaking);
  const others = changes.filter((change) => !change.breaking);
  return [
    { title: 'Breaking changes', changes: breaking },
    { title: breaking.length > 0 ? 'Other changes' : 'Changes', changes: others },
  ].filter((section) => section.changes.length > 0);
}

/** "5 changes (2 breaking) and 1 documentation edit". Empty if there is neither. */
export function formatChangeCounts({ changes = [], documentationEdits = 0 }: ChangeList): string {
  const breakingCount = changes.filter(({ breaking }) => breaking).length;
  return [
    changes.length > 0 && formatCount(changes.length, 'change') + (breakingCount ? ` (${breakingCount} breaking)` : ''),
    documentationEdits > 0 && formatCount(documentationEdits, 'documentation edit'),
  ]
    .filter(Boolean)
    .join(' and ');
}

/** A sentence for a run whose schema files were only reformatted or moved. Empty for any other run. */
export function describeEquivalentEdits(report: Report): string {
  const { changes, documentationEdits, subjects, findings, baseline, skipped } = report;
  // `changes` compares two git revisions, so it says nothing about a registry's versions or about skipped files.
  if (changes?.length !== 0 || documentationEdits || findings.length > 0 || baseline?.registry || skipped) return '';
  const isEquivalent =
    (report.changedSchemaFiles || subjects.some(({ status }) => status === 'changed')) &&
    subjects.every(({ status }) => status !== 'added' && status !== 'removed');
  return isEquivalent ? 'The changed files define the same contracts as before.' : '';
}

/** "3 added, 1 changed". */
export function formatKindCounts(changes: readonly SchemaChange[]): string {
  const changesByKind = groupBy(changes, ({ kind }) => VERBS[kind]);
  return Object.values(VERBS)
    .filter((verb) => changesByKind.has(verb))
    .map((verb) => `${changesByKind.get(verb)?.length} ${verb.toLowerCase()}`)
    .join(', ');
}

/**
 * Orders `changes` for a list that may be collapsed or truncated. Breaking changes come first, then the other changes of
 * their subjects. Subjects that all have the same edits come last, so that a bulk edit does not hide a single one.
 */
export function sortChanges(changes: readonly SchemaChange[]): SchemaChange[] {
  const serialiseEdits = (group: SchemaChange[]): string =>
    JSON.stringify(group.map((change) => describeChange(change, { formatCode: String, formatWords: String })));
  const groups = [...groupBy(changes, ({ subject }) => subject).values()];
  const sorted = [...groupBy(groups, serialiseEdits).values()].sort((a, b) => a.length - b.length).flat(2);
  const breakingSubjects = new Set(changes.filter(({ breaking }) => breaking).map(({ subject }) => subject));
  const getRank = ({ breaking, subject }: SchemaChange): number =>
    breaking ? 0 : breakingSubjects.has(subject) ? 1 : 2;
  return sorted.sort((a, b) => getRank(a) - getRank(b));
}
