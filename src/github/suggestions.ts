import type { Finding, Fix, Hunk } from '../model/report.js';
import { renderCode, renderCodeBlock, renderProse } from '../report/markdown/escape.js';
import { getIcon } from '../report/markdown/finding.js';
import { computeSha256 } from '../text/hash.js';
import { PAGE } from './api.js';
import { type LineRange, locateInPatch } from './patch.js';
import type { LivePullRequest } from './pull-request.js';

const MAX_FIXES = 20;
const MAX_SUGGESTED_CHARACTERS = 20_000;
const MARKER = /^<!-- schema-gate-fix:\w+ -->/;

type Fixable = Finding & { fix: Fix };

interface Suggestion {
  path: string;
  line: number;
  side: 'RIGHT';
  start_line?: number;
  start_side?: 'RIGHT';
  body: string;
}

/** A suggestion replaces whole lines, so a masked hunk would overwrite the secret with its mask. */
export function filterFixableFindings(findings: readonly Finding[]): Fixable[] {
  return findings.filter((finding): finding is Fixable => {
    const hunks = finding.fix?.hunks ?? [];
    return !finding.waived && hunks.length > 0 && !hunks.some(({ masked }) => masked);
  });
}

const extractMarker = ({ body }: { body: string }): string | undefined => MARKER.exec(body)?.[0];

function createSuggestion(finding: Fixable, hunk: Hunk, { line, endLine }: LineRange): Suggestion {
  const { hunks, description } = finding.fix;
  // The id excludes line numbers, so it is stable when lines move.
  const id = computeSha256(`${finding.fingerprint}\n${hunk.after}`, 'hex').slice(0, 16);
  const hunkNote = hunks.length > 1 ? ` (part ${hunks.indexOf(hunk) + 1} of ${hunks.length}; apply them together)` : '';
  const body = [
    `<!-- schema-gate-fix:${id} -->\n${getIcon(finding)} ${renderProse(finding.message)}`,
    `**Fix**${hunkNote}: ${renderProse(description)}`,
    renderCodeBlock('suggestion', hunk.after),
    `<sub>schema-gate checked this fix · ${renderCode(finding.rule)}</sub>`,
  ].join('\n\n');
  const start = endLine > line ? { start_line: line, start_side: 'RIGHT' as const } : {};
  return { path: hunk.file, ...start, line: endLine, side: 'RIGHT', body };
}

/** Includes only fixes that lie entirely in the diff, because a partial fix is unverified. */
function buildSuggestions(
  findings: readonly Fixable[],
  patches: ReadonlyMap<string, string | undefined>,
): Suggestion[][] {
  const seen = new Set<string>();
  return findings.flatMap((finding) => {
    const { hunks } = finding.fix;
    const edit = JSON.stringify(hunks);
    if (seen.has(edit)) return [];
    seen.add(edit);
    const suggestions = hunks.flatMap((hunk) => {
      const range = locateInPatch(patches.get(hunk.file) ?? '', hunk);
      return range && hunk.after.length <= MAX_SUGGESTED_CHARACTERS ? [createSuggestion(finding, hunk, range)] : [];
    });
    return suggestions.length === hunks.length ? [suggestions] : [];
  });
}

/** Posts, as one review, the fixes that have not been suggested before. */
export async function suggestFixes(pull: LivePullRequest, findings: readonly Fixable[]): Promise<void> {
  const { octokit, address } = pull;
  const { pulls } = octokit.rest;
  const files = await octokit.paginate(pulls.listFiles, { ...address, ...PAGE });
  const fixes = buildSuggestions(findings, new Map(files.map(({ filename, patch }) => [filename, patch])));
  if (fixes.length === 0) return;
  const existingComments = await octokit.paginate(pulls.listReviewComments, { ...address, ...PAGE });
  const posted = new Set((await pull.filterGateComments(existingComments.filter(extractMarker))).map(extractMarker));
  const comments = fixes
    .slice(0, MAX_FIXES)
    .flat()
    .filter((suggestion) => !posted.has(extractMarker(suggestion)));
  if (comments.length === 0 || (await pull.hasNewerHead())) return;
  const body = 'schema-gate suggests these fixes. Each passes the check that its finding failed.';
  await pulls.createReview({ ...address, commit_id: pull.headSha, event: 'COMMENT', body, comments });
}
