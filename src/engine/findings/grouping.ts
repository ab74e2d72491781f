import { posix } from 'node:path';
import { fieldAddedWithoutDefault, fieldRemovedWithoutDefault, namespaceChanged } from '../../formats/rules.js';
import { collectReachable, getOrCreate, groupBy, unique } from '../../model/collections.js';
import type { RawFinding, SharedEdit } from '../../model/raw-finding.js';
import type { Finding, FindingGroup } from '../../model/report.js';
import { subjectRemoved } from '../rules.js';
import type { RatedFinding } from './findings.js';
import { computeFingerprint } from './fingerprint.js';

interface GroupedEdit extends SharedEdit {
  /** Distinguishes different edits of one element. */
  readonly kind: string;
}

function toMemberEdit(path: string): SharedEdit {
  const dot = path.lastIndexOf('.');
  return { path: path.slice(0, Math.max(0, dot)) || path, member: path.slice(dot + 1) };
}

function findGroupedEdit({ rule, subject, path, key, location, edit }: RawFinding): GroupedEdit | undefined {
  if (edit) return { ...edit, kind: 'stated' };
  // Deleting a file or a directory removes all the schemas in it.
  if (rule.id === subjectRemoved.id)
    return { kind: rule.id, path: posix.dirname(location.source.path), member: path, acrossFiles: true };
  // A format reports either each type that moves, or the namespace itself.
  if (rule.id === namespaceChanged.id && path === subject)
    return { ...toMemberEdit(path), kind: rule.id, acrossFiles: true };
  if (!rule.grouping) return undefined;
  const { kind, isMemberInKey } = rule.grouping;
  return key !== undefined && isMemberInKey ? { kind, path, member: key } : { ...toMemberEdit(path), kind };
}

/**
 * A finding that applies only to older versions has another remedy, so it is not grouped with those against the newest.
 */
function getEditIdentity({ severity, file, against }: Finding, { kind, path, acrossFiles }: GroupedEdit): string {
  return JSON.stringify([kind, path, severity, ...(acrossFiles ? [] : [file, against?.[0]])]);
}

interface Candidate {
  readonly finding: Finding;
  readonly edit: GroupedEdit | undefined;
  /** Findings with a link in common are one edit. */
  readonly links: readonly string[];
}

function buildCandidates(rated: readonly RatedFinding[]): Candidate[] {
  const removals = new Set(
    rated
      .filter(({ finding }) => finding.rule === fieldRemovedWithoutDefault.id)
      .map(({ finding }) => getEditIdentity(finding, toRemovalEdit(finding))),
  );
  return rated.map(({ finding, rawFinding }, index) => {
    // Adding some required fields and removing others in one type is a rename or a rewrite, which is one edit.
    const isReplacement =
      finding.rule === fieldAddedWithoutDefault.id && removals.has(getEditIdentity(finding, toRemovalEdit(finding)));
    const edit = findGroupedEdit(rawFinding) ?? (isReplacement ? toRemovalEdit(finding) : undefined);
    const links = [edit ? getEditIdentity(finding, edit) : String(index)];
    // A field or a topic whose type is replaced has all the differences of the two types at one location.
    if (finding.against && !edit?.acrossFiles) {
      const { line, column, endLine, endColumn } = finding;
      links.push(getEditIdentity(finding, { kind: 'place', path: [line, column, endLine, endColumn].join() }));
    }
    return { finding, edit, links };
  });
}

function toRemovalEdit({ path }: Finding): GroupedEdit {
  return { ...toMemberEdit(path), kind: fieldRemovedWithoutDefault.grouping?.kind ?? '' };
}

/** Partitions `candidates` into sets that are linked directly or transitively. */
function findConnectedComponents(candidates: readonly Candidate[]): Candidate[][] {
  const byLink = new Map<string, Candidate[]>();
  for (const candidate of candidates) {
    for (const link of candidate.links) getOrCreate(byLink, link, () => []).push(candidate);
  }
  const getLinkedCandidates = (link: string): Candidate[] => byLink.get(link) ?? [];
  const seen = new Set<string>();
  return [...byLink.keys()].flatMap((start) => {
    if (seen.has(start)) return [];
    const links = [
      ...collectReachable([start], (link) =>
        getLinkedCandidates(link).flatMap((linkedCandidate) => linkedCandidate.links),
      ),
    ];
    for (const link of links) seen.add(link);
    return [unique(links.flatMap(getLinkedCandidates))];
  });
}

/** The group's fingerprint derives from its findings' fingerprints, so a waiver with it covers exactly this set. */
function createGroups(candidates: readonly Candidate[]): { finding: Finding; group: FindingGroup }[] {
  const fingerprints = unique(candidates.map(({ finding }) => finding.fingerprint)).sort();
  if (fingerprints.length === 1)
    return candidates.map(({ finding }) => ({
      finding,
      group: { fingerprint: fingerprints.join(), path: finding.path },
    }));
  const fingerprint = computeFingerprint(['group', ...fingerprints]);
  const [path = ''] = candidates.map(({ finding, edit }) => (edit ?? finding).path).sort();
  return candidates.map(({ finding, edit }) => {
    const member = edit?.path === path ? edit.member : undefined;
    return { finding, group: { fingerprint, path, ...(member !== undefined && { member }) } };
  });
}

/** Gives a `group` to the findings that share an edit. */
export function groupFindings(rated: readonly RatedFinding[]): void {
  const grouped = findConnectedComponents(buildCandidates(rated)).flatMap(createGroups);
  // A type that is copied into several files is edited in each, with findings that have the same fingerprints.
  for (const members of groupBy(grouped, ({ group }) => group.fingerprint).values()) {
    if (members.length > 1) for (const { finding, group } of members) finding.group = group;
  }
}
