import { groupBy } from '../../model/collections.js';
import type { TextEdit } from '../../model/raw-finding.js';
import type { AppliedFix } from '../../model/report.js';
import type { SourceFile } from '../../model/source.js';
import { type FixVerifier, patchSource, type VerifiedFix } from './fixes.js';
import { replaceFiles } from './replace-files.js';

/** Writes the fixes that still work when they are combined. The others are tried again in the next round. */
export async function applyFixes(
  root: string,
  fixes: readonly VerifiedFix[],
  verifier: FixVerifier,
): Promise<AppliedFix[]> {
  const applied: AppliedFix[] = [];
  const editedSources = new Map<SourceFile, SourceFile>();
  for (const [source, candidates] of groupBy(fixes, ({ proposal }) => proposal.source)) {
    const selected = await selectCompatibleFixes(candidates, verifier);
    editedSources.set(
      source,
      patchSource(
        source,
        selected.flatMap(({ proposal }) => proposal.edits),
      ),
    );
    for (const { finding, proposal } of selected) {
      applied.push({ rule: finding.rule, path: finding.path, file: source.path, description: proposal.description });
    }
  }
  await replaceFiles(root, editedSources);
  return applied;
}

/** Each fix is valid in isolation, but two may edit the same text, or fix one error in two ways. */
async function selectCompatibleFixes(
  candidates: readonly VerifiedFix[],
  verifier: FixVerifier,
): Promise<VerifiedFix[]> {
  const areOverlapping = (a: TextEdit, b: TextEdit): boolean => a.start <= b.end && b.start <= a.end;
  const selected: VerifiedFix[] = [];
  for (const fix of candidates) {
    const selectedEdits = selected.flatMap(({ proposal }) => proposal.edits);
    if (fix.proposal.edits.some((edit) => selectedEdits.some((other) => areOverlapping(edit, other)))) continue;
    if (selected.length === 0 || (await verifier.verify([...selected, fix]))) selected.push(fix);
  }
  return selected;
}
