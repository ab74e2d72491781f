import { applyEdits, type FixProposal, type TextEdit } from '../../model/raw-finding.js';
import type { Finding, Fix, Hunk, SubjectReport } from '../../model/report.js';
import { maskMessage, maskSource } from '../../model/secrets/mask.js';
import { getLineSpan, getRange, type SourceFile } from '../../model/source.js';
import { encodeText } from '../../text/encoding.js';
import type { RatedFinding } from './findings.js';

/** Returns the findings for the file `edited` and its dependents, with that content. */
export type Recheck = (edited: SourceFile) => Promise<readonly Finding[]>;

export interface VerifiedFix {
  readonly finding: Finding;
  readonly proposal: FixProposal;
}

/**
 * Each fix costs a check of its file against every version, and nobody applies hundreds by hand. So rechecks stop at
 * `max`, or at `min` once they have compared `characters` of schema text or found `findings` findings again.
 * Beyond `maxCharacters` they stop even below `min`. `--fix` continues in further rounds.
 */
const RECHECK_LIMITS = { min: 5, max: 100, characters: 10_000_000, maxCharacters: 50_000_000, findings: 5000 } as const;

/**
 * A run that writes no fix stops once its rechecks have found this many findings again, even below `min`. With more
 * findings than this, it starts none.
 */
const MAX_RECHECKED_FINDINGS_IN_REPORT = 2500;

export function patchSource(source: SourceFile, edits: readonly TextEdit[]): SourceFile {
  return { ...source, text: applyEdits(source.text, edits) };
}

/** Verifies each proposed fix by checking the patched file again. */
export class FixVerifier {
  private readonly rated: readonly RatedFinding[];
  private readonly recheck: Recheck;
  private readonly knownErrors: ReadonlySet<string>;
  private recheckedFindingCount = 0;

  constructor(rated: readonly RatedFinding[], recheck: Recheck) {
    this.rated = rated;
    this.recheck = recheck;
    this.knownErrors = new Set(
      rated.filter(({ finding }) => finding.severity === 'error').map(({ finding }) => finding.fingerprint),
    );
  }

  /** Gives each finding, errors first, the first of its proposed fixes that passes verification. */
  async attachFixes(
    isEditable: (path: string) => boolean,
    subjects: readonly SubjectReport[],
    writesFixes = false,
  ): Promise<VerifiedFix[]> {
    if (!writesFixes && this.rated.length > MAX_RECHECKED_FINDINGS_IN_REPORT) return [];
    const unwaived = this.rated.filter(({ finding }) => !finding.waived);
    const verified: VerifiedFix[] = [];
    const versions = new Map(subjects.map(({ name, versionsChecked }) => [name, versionsChecked]));
    let recheckCount = 0;
    let characters = 0;
    for (const { finding, rawFinding } of unwaived.toSorted(
      (a, b) => Number(b.finding.severity === 'error') - Number(a.finding.severity === 'error'),
    )) {
      const isWithinBudget =
        characters < RECHECK_LIMITS.characters && this.recheckedFindingCount < RECHECK_LIMITS.findings;
      if (recheckCount >= (isWithinBudget ? RECHECK_LIMITS.max : RECHECK_LIMITS.min)) break;
      if (characters > RECHECK_LIMITS.maxCharacters) break;
      if (!writesFixes && this.recheckedFindingCount >= MAX_RECHECKED_FINDINGS_IN_REPORT) break;
      for (const proposal of rawFinding.proposeFixes?.().filter(({ source }) => isEditable(source.path)) ?? []) {
        recheckCount++;
        for (const name of [finding.subject, ...finding.affects])
          characters += proposal.source.text.length * (versions.get(name) ?? 1);
        const { editsAliasedNode } = await import('./yaml-anchors.js');
        if (editsAliasedNode(proposal) || !(await this.verify([{ finding, proposal }]))) continue;
        finding.fix = describeFix(proposal);
        verified.push({ finding, proposal });
        break;
      }
    }
    return verified;
  }

  /** Whether these fixes to one file, applied together, remove their findings and add no error. */
  async verify(fixes: readonly VerifiedFix[]): Promise<boolean> {
    const source = fixes[0]?.proposal.source;
    if (!source) return false;
    const edited = patchSource(
      source,
      fixes.flatMap(({ proposal }) => proposal.edits),
    );
    if (!encodeText(edited.text, edited.encoding)) return false;
    const targets = new Set(fixes.map(({ finding }) => finding.fingerprint));
    const findings = await this.recheck(edited);
    this.recheckedFindingCount += findings.length;
    return findings.every(
      ({ fingerprint, severity }) =>
        !targets.has(fingerprint) && (severity !== 'error' || this.knownErrors.has(fingerprint)),
    );
  }
}

/** For the report only. `--fix` writes the proposal's own edits, which are never masked. */
function describeFix({ description, source, edits }: FixProposal): Fix {
  const ordered = edits.toSorted((a, b) => a.start - b.start);
  const edited = patchSource(source, ordered);
  const toEditedOffset = (offset: number, editCount: number): number =>
    ordered.slice(0, editCount).reduce((sum, { start, end, text }) => sum + text.length - (end - start), offset);
  const insertsSecret = ordered.some(({ start, text }, index) => {
    const offset = toEditedOffset(start, index);
    return maskSource(edited).slice(offset, offset + text.length) !== text;
  });
  const hunks = groupByLines(source, ordered).map(({ line, endLine, firstIndex, endIndex }): Hunk => {
    const [start, end] = [getLineSpan(source, line).start, getLineSpan(source, endLine).end];
    const editedSpan = [toEditedOffset(start, firstIndex), toEditedOffset(end, endIndex)] as const;
    const oldText = maskSource(source).slice(start, end);
    const newText = maskSource(edited).slice(...editedSpan);
    const isMasked = oldText !== source.text.slice(start, end) || newText !== edited.text.slice(...editedSpan);
    return {
      file: source.path,
      line,
      endLine,
      before: oldText.replace(/\r\n?/g, '\n'),
      after: newText.replace(/\r\n?/g, '\n'),
      ...(isMasked && { masked: true }),
    };
  });
  return {
    description: maskMessage(description),
    // Editors apply `edits` verbatim, so they are omitted and not masked.
    edits: insertsSecret
      ? []
      : ordered.map((edit) => ({ file: source.path, ...getRange(source, edit), text: edit.text })),
    hunks,
  };
}

/** The lines of one hunk, and the range of indexes of its edits; `endIndex` is exclusive. */
interface EditGroup {
  line: number;
  endLine: number;
  firstIndex: number;
  endIndex: number;
}

/** Edits that share a line make one hunk. */
function groupByLines(source: SourceFile, ordered: readonly TextEdit[]): EditGroup[] {
  const groups: EditGroup[] = [];
  for (const [index, edit] of ordered.entries()) {
    const { line, endLine } = getRange(source, edit);
    const last = groups.at(-1);
    if (last && line <= last.endLine) Object.assign(last, { endLine, endIndex: index + 1 });
    else groups.push({ line, endLine, firstIndex: index, endIndex: index + 1 });
  }
  return groups;
}
