import { getOrCreate, lazy } from '../model/collections.js';
import type { RawFinding } from '../model/raw-finding.js';
import type { Rule } from '../model/rule.js';
import type { TypeNode } from '../model/type-graph.js';
import type { Project } from '../project/project.js';
import type { SchemaDiff } from '../project/schema-diff.js';
import type { AffectedSubjects } from './assess/affected-subjects.js';
import type { RevisionPair } from './change/revisions.js';

/** The inputs of a check. */
export interface Analysis {
  readonly diff: SchemaDiff;
  readonly revisions: RevisionPair;
  readonly affected: AffectedSubjects;
  /** As YYYY-MM-DD. */
  readonly today: string;
  /** The findings of the checks that ran earlier, so that one edit is not reported twice. */
  readonly earlierFindings: readonly RawFinding[];
  /** Lists the head revision's types in the affected files, or in every requested file under `--all`. */
  listTypes(): readonly TypeNode[];
}

/** Identifies a finding among those about one element. */
export type Violation = Pick<RawFinding, 'rule' | 'key'>;

/** A type, topic or other element in one revision. */
export interface ElementVersion<Element> {
  readonly project: Project;
  readonly element: Element;
}

/** A violation at head that the run reports. */
export interface ReportedViolation<Element, Result extends Violation> {
  readonly element: Element;
  readonly violation: Result;
  /** Whether a base version of `element` has the violation too. It can be true only under `--all`. */
  isPreexisting(): boolean;
}

/**
 * Rules that one revision can violate. The engine runs the check on each element at head and on its base versions, and
 * subtracts the base's violations, except under `--all`.
 */
export interface RevisionCheck<Element = unknown, Result extends Violation = Violation> {
  readonly scope: 'revision';
  /** The rules that the check defines. */
  readonly rules: readonly Rule[];
  /** Lists the elements to check at head. */
  listElements(analysis: Analysis): readonly Element[];
  /** Returns an empty array for a new element. It is called only for an element with a violation. */
  findOldVersions(element: Element, diff: SchemaDiff): ElementVersion<Element>[];
  run(project: Project, element: Element): Result[];
  /** Writes the findings for the violations that remain after the subtraction. */
  describe(reported: ReportedViolation<Element, Result>[], analysis: Analysis): RawFinding[];
}

/** Rules about an edit, which only a comparison of the revisions can detect. */
export interface ChangeCheck {
  readonly scope: 'change';
  /** The rules that the check defines. */
  readonly rules: readonly Rule[];
  /**
   * The check selects its own files, and reports each separately. By default, findings with the same rule, path and key
   * are merged across files, and those outside the requested paths are dropped.
   */
  readonly isPerFile?: boolean;
  run(diff: SchemaDiff, analysis: Analysis): RawFinding[];
}

export type Check = RevisionCheck | ChangeCheck;

function getViolationIdentity({ rule, path, key }: Violation & { readonly path?: string }): string {
  return JSON.stringify([rule.id, path, key]);
}

/** Returns a predicate for the violations that have the identity of one in `oldViolations`: rule, path and key. */
export function createPreexistingPredicate<Item extends Violation>(
  oldViolations: readonly Item[],
  getIdentity: (violation: Item) => string = getViolationIdentity,
): (violation: Item) => boolean {
  const identities = new Set(oldViolations.map(getIdentity));
  return (violation) => identities.has(getIdentity(violation));
}

function runRevisionCheck(check: RevisionCheck, analysis: Analysis): RawFinding[] {
  const { diff, revisions } = analysis;
  const reported = check.listElements(analysis).flatMap((element) => {
    // The path is not part of the identity, because the element may be renamed.
    const getPredicate = lazy(() =>
      createPreexistingPredicate(
        check.findOldVersions(element, diff).flatMap((version) => check.run(version.project, version.element)),
        ({ rule, key }) => getViolationIdentity({ rule, key }),
      ),
    );
    return check
      .run(diff.head, element)
      .map((violation) => ({ element, violation, isPreexisting: () => getPredicate()(violation) }))
      .filter(({ isPreexisting }) => revisions.all || !isPreexisting());
  });
  return check.describe(reported, analysis);
}

function listCheckedTypes(
  { all, isRequested }: RevisionPair,
  { diff, affectedFiles }: AffectedSubjects,
): readonly TypeNode[] {
  if (!all) return diff.listNewTypes();
  const { graph } = diff.head;
  const affected = new Set(affectedFiles);
  const otherFiles = graph.listFiles().filter((file) => !affected.has(file) && isRequested(file));
  return [...diff.listNewTypes(), ...otherFiles.sort().flatMap((file) => graph.listTypesInFile(file))];
}

/** Runs `checks` in order. Returns what the change introduces and, under `--all`, the pre-existing violations too. */
export function runChecks(
  checks: readonly Check[],
  { revisions, affected, today }: Pick<Analysis, 'revisions' | 'affected' | 'today'>,
): RawFinding[] {
  const { diff } = affected;
  const findings: RawFinding[] = [];
  const listTypes = lazy(() => listCheckedTypes(revisions, affected));
  const analysis = { diff, revisions, affected, today, earlierFindings: findings, listTypes };
  const checkedFiles = new Set(affected.files);
  // A type that is defined in several files, or a topic that is declared in several, is reported once.
  const firstByIdentity = new Map<string, RawFinding>();
  const isReported = (finding: RawFinding): boolean => {
    const { path } = finding.location.source;
    const isFirst = getOrCreate(firstByIdentity, getViolationIdentity(finding), () => finding) === finding;
    return isFirst && (revisions.isRequested(path) || checkedFiles.has(path));
  };
  for (const check of checks) {
    const found = check.scope === 'revision' ? runRevisionCheck(check, analysis) : check.run(diff, analysis);
    const isPerFile = check.scope === 'change' && check.isPerFile;
    for (const finding of found) if (isPerFile || isReported(finding)) findings.push(finding);
  }
  return findings;
}
