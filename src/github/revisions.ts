import type { CheckOptions } from '../engine/options.js';
import { abbreviateCommitId } from '../git/refs.js';
import { GateError } from '../model/errors.js';
import type { Checkout } from './checkout.js';
import { getReportedRun, type PullRequest, type Run } from './run.js';

/** What to check, and against what. */
export interface Revisions extends Pick<CheckOptions, 'base' | 'baseBranch' | 'baseCommit' | 'head' | 'all'> {
  /** A warning about an unexpected choice of revisions. */
  caveat?: string;
  /** The base to use when the change turns out to be merged, since its branch then contains it already. */
  baseBeforeMerge?: string;
}

const NO_COMMIT = /^0*$/;

function getDefaultBranch({ payload }: Run): string | undefined {
  const branch = payload.repository?.default_branch;
  // The remote's, since a local branch of that name can be the very commit that is checked.
  return branch && `origin/${branch}`;
}

function isOnDefaultBranch({ ref, payload }: Run): boolean {
  return ref === `refs/heads/${payload.repository?.default_branch}`;
}

function namesBranch(base: string, ref: string): boolean {
  return ref === `refs/heads/${base.replace(/^(refs\/heads|(refs\/remotes\/)?origin)\//, '')}`;
}

/** Whether the checkout is `sha`, a merge of it, or a commit that an earlier step made on it. */
function containsCommit({ commit, parents }: Checkout, sha: string): boolean {
  return commit === sha || parents.includes(sha);
}

/** A checkout without the change would pass anything, so the change is read from git instead. */
function readHeadFromGit({ commit }: Checkout, head: string): Revisions {
  return {
    head,
    caveat: `The checked-out commit ${abbreviateCommitId(commit)} is not this event's, so ${abbreviateCommitId(head)} was read from git and checked instead. Leave \`ref\` out of actions/checkout.`,
  };
}

/** The payload's base can lag behind commits merged into the head, which would then count as part of the change. */
function getBranchRevisions(run: Run, { ref, sha }: PullRequest['base']): Revisions {
  const isAtTip = run.event === 'pull_request_target' && run.ref === `refs/heads/${ref}`;
  return { ...(isAtTip ? { base: run.sha } : { base: sha, baseBranch: ref }), baseBeforeMerge: sha };
}

/** Another branch can end in a merge of the same head, and its first parent says nothing about this pull request. */
function isTestMerge(run: Run, { head, base }: PullRequest, { commit, parents, branch }: Checkout): boolean {
  if (parents[1] !== head.sha) return false;
  if (parents[0] === base.sha) return true;
  const isDefaultBranch = run.event === 'pull_request_target' && commit === run.sha;
  return !isDefaultBranch && (branch === undefined || branch === base.ref);
}

/** GitHub makes test merges in the background, and can start a run on the one for an earlier push. */
function isOnStaleMerge(run: Run, head: string, { commit, parents, eventParents }: Checkout): boolean {
  const merged = (commit === run.sha ? parents : eventParents)?.[1];
  return merged !== undefined && merged !== head;
}

function resolvePullRequestRevisions(run: Run, pull: PullRequest, checkout: Checkout): Revisions {
  const { commit, parents } = checkout;
  const head = pull.head.sha;
  const base = getBranchRevisions(run, pull.base);
  if (commit === head) return base;
  if (isTestMerge(run, pull, checkout)) {
    // Just after a change of base, the test merge may still be the one with the old base.
    const hasOldBase = run.payload.changes?.base !== undefined && parents[0] !== pull.base.sha;
    return hasOldBase ? { ...base, head } : { baseCommit: parents[0] };
  }
  if (run.event === 'pull_request_target') return { ...base, head };
  if (isOnStaleMerge(run, head, checkout)) {
    const caveat = `GitHub's test merge ${abbreviateCommitId(run.sha)} is not of this pull request's head, so the head ${abbreviateCommitId(head)} was read from git and checked against \`${pull.base.ref}\`.`;
    return { ...base, head, caveat };
  }
  // A closed pull request that was squashed.
  if (commit === run.sha && commit !== pull.base.sha && parents[0]) return { baseCommit: parents[0] };
  return parents[0] === head || parents[0] === run.sha ? base : { ...base, ...readHeadFromGit(checkout, head) };
}

function resolvePushBase(run: Run): Revisions {
  const { before = '' } = run.payload;
  if (!NO_COMMIT.test(before)) return { baseCommit: before };
  // The default branch's first push has nothing before it.
  return isOnDefaultBranch(run) ? { baseCommit: run.sha, all: true } : { base: getDefaultBranch(run) };
}

function resolveEventRevisions(run: Run, checkout: Checkout): Revisions {
  const { pull_request: pull, merge_group: group } = run.payload;
  if (pull) return resolvePullRequestRevisions(run, pull, checkout);
  if (group || run.event === 'push') {
    const base = group ? { baseCommit: group.base_sha } : resolvePushBase(run);
    return containsCommit(checkout, run.sha) ? base : { ...base, ...readHeadFromGit(checkout, run.sha) };
  }
  const reported = getReportedRun(run);
  if (!reported) return { base: getDefaultBranch(run) };
  // These events check out the default branch, whichever commit they report on.
  const target = reported.pull_requests?.[0]?.base;
  const base = target ? getBranchRevisions(run, target) : { base: getDefaultBranch(run) };
  const isDefaultBranch = checkout.commit === run.sha && checkout.commit !== reported.head_sha;
  return containsCommit(checkout, reported.head_sha) && !isDefaultBranch ? base : { ...base, head: reported.head_sha };
}

export function resolveRevisions(run: Run, checkout: Checkout, base: string | undefined): Revisions {
  const revisions = resolveEventRevisions(run, checkout);
  // Ignore a `base` that names the event's own branch: a push is already on it, and a queue has entries in between.
  const eventBranch = run.event === 'push' ? run.ref : run.payload.merge_group?.base_ref;
  if (base === undefined || (eventBranch && namesBranch(base, eventBranch))) return revisions;
  return { base, head: revisions.head, caveat: revisions.caveat };
}

/** For a run that compared a commit with itself: a warning, or an error where a change was meant to be checked. */
export function explainNoChange(run: Run, commit: string): string | undefined {
  const { pull_request: pull, merge_group: group, issue } = run.payload;
  if (pull || group || run.event === 'push') return undefined;
  const cause = `This \`${run.event}\` run has no change to check: ${abbreviateCommitId(commit)} is its own baseline.`;
  if (!getReportedRun(run) && !issue?.pull_request) return `${cause} To check every schema, give it \`all: true\`.`;
  throw new GateError(cause, 'Run the gate on `pull_request`, `merge_group` or `push`, or check out the change.');
}

/** For a force-push whose earlier commit the remote no longer has. */
export function resolveForcePushRevisions(run: Run, checkout: Checkout): Revisions {
  const caveatPrefix = `This push replaced ${run.payload.before?.slice(0, 7)}, which can no longer be fetched`;
  const head = containsCommit(checkout, run.sha) ? undefined : run.sha;
  if (!isOnDefaultBranch(run)) {
    return {
      base: getDefaultBranch(run),
      head,
      caveat: `${caveatPrefix}, so it was compared with the default branch.`,
    };
  }
  return {
    baseCommit: head ?? checkout.parents[0] ?? checkout.commit,
    head,
    all: true,
    caveat: `${caveatPrefix}, so every schema was checked against the history that is left.`,
  };
}
