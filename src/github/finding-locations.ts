import { isAbsolute } from 'node:path';
import { findRepository } from '../engine/change/find-repository.js';
import { resolveCommit } from '../git/refs.js';
import type { Repository } from '../git/repository.js';
import { createCommitTree, createWorkTree, type GitTree, requireBlobs } from '../git/trees.js';
import { getErrorMessage } from '../model/errors.js';
import { isFromRegistry } from '../model/registry.js';
import type { Finding } from '../model/report.js';
import type { EventResult } from './check-event.js';
import type { Job } from './job.js';
import { LineMap } from './line-map.js';

/** A finding as GitHub shows it. A pull request is checked as its test merge, but annotated on its head. */
export interface LocatedFinding {
  /** For the comment and the summary, with its line in `linkedCommit`. */
  listed: Finding;
  /** Undefined for a file outside the repository. */
  linkedCommit: string | undefined;
  annotated: Finding;
  /** Set only if the head has exactly the lines that the fix edits. */
  suggested?: Finding;
}

/** Undefined for a file that the head lacks. */
type LineMaps = (file: string) => LineMap | undefined;

const UNCHANGED = new LineMap('');

const isInRepository = (file: string): boolean => !isFromRegistry(file) && !isAbsolute(file);

async function readLineMaps(repository: Repository, tree: GitTree, head: string): Promise<LineMaps> {
  const commit = await resolveCommit(repository, head, "the pull request's head");
  const changes = await tree.listChangesSince(commit);
  // Git would fetch the missing ones itself, but one at a time.
  const blobs = changes.flatMap(({ oldBlob }) => oldBlob ?? []);
  await requireBlobs(repository, blobs);
  const maps = new Map<string, LineMap | undefined>();
  for (const { path, oldBlob } of changes) {
    const diff = ['diff-index', '--unified=0', '--text', commit, '--', `:(literal)${path}`];
    maps.set(path, oldBlob && new LineMap(await repository.git.readText(diff)));
  }
  return (file) => (maps.has(file) ? maps.get(file) : UNCHANGED);
}

function mapFixToHead(finding: Finding, getLineMap: LineMaps): Finding | undefined {
  const { fix } = finding;
  if (!fix) return undefined;
  const hunks = fix.hunks.flatMap((hunk) => {
    const shift = getLineMap(hunk.file)?.getLineOffset(hunk.line, hunk.endLine);
    return shift === undefined ? [] : { ...hunk, line: hunk.line + shift, endLine: hunk.endLine + shift };
  });
  return hunks.length === fix.hunks.length ? { ...finding, fix: { ...fix, hunks } } : undefined;
}

function locateInCheckedCommit(finding: Finding, commit: string | undefined): LocatedFinding {
  return { listed: finding, linkedCommit: isInRepository(finding.file) ? commit : undefined, annotated: finding };
}

function mapFindingToHead(checked: LocatedFinding, head: string, getLineMap: LineMaps): LocatedFinding {
  const finding = checked.listed;
  const suggested = mapFixToHead(finding, getLineMap);
  const found = checked.linkedCommit && getLineMap(finding.file)?.mapToHead(finding.line);
  if (!found) return { ...checked, suggested };
  const { line, isSame } = found;
  if (!isSame)
    return { ...checked, annotated: { ...finding, line, endLine: line, column: 1, endColumn: 1 }, suggested };
  const moved = { ...finding, line, endLine: finding.endLine + line - finding.line };
  return { listed: moved, linkedCommit: head, annotated: moved, suggested };
}

/** Where each finding is shown. If this fails, no fix is suggested, but the verdict stays the same. */
export async function locateFindings(
  { run, log }: Job,
  { report, commit, options }: EventResult,
): Promise<LocatedFinding[]> {
  const { findings, baseline } = report;
  if (findings.length === 0) return [];
  const files = new Set(findings.flatMap(({ file, fix }) => [file, ...(fix?.hunks.map((hunk) => hunk.file) ?? [])]));
  const isRelevant = (path: string): boolean => files.has(path);
  const head = run.payload.pull_request?.head.sha;
  try {
    const repository = await findRepository(options);
    const isWorkTree = options.head === undefined;
    const tree = isWorkTree ? createWorkTree(repository, isRelevant) : createCommitTree(repository, commit, isRelevant);
    const present = new Set(await tree.list());
    const getLineMap = head && isWorkTree ? await readLineMaps(repository, tree, head) : () => UNCHANGED;
    const base = findings.every(({ file }) => present.has(file)) ? undefined : baseline?.commit;
    const atBase = new Set(base === undefined ? [] : await createCommitTree(repository, base, isRelevant).list());
    return findings.map((finding) => {
      // The lines of a deleted file are the baseline's. A file that git ignores is in no commit, and gets no link.
      if (!present.has(finding.file))
        return locateInCheckedCommit(finding, atBase.has(finding.file) ? base : undefined);
      return head
        ? mapFindingToHead(locateInCheckedCommit(finding, commit), head, getLineMap)
        : locateInCheckedCommit(finding, commit);
    });
  } catch (error) {
    log.warn(`Annotations may be some lines off, and no fix is suggested: ${log.redact(getErrorMessage(error))}`);
    return findings.map((finding) => locateInCheckedCommit(finding, commit));
  }
}
