import { findRepository } from '../engine/change/find-repository.js';
import type { CheckOptions } from '../engine/options.js';
import { readCommit } from '../git/commit.js';
import { type Octokit, wrapReadError } from './api.js';
import type { PullRequest, Run } from './run.js';

export interface PullRequestOfRun extends PullRequest {
  /** In a push: the last commit that it put on the branch. */
  lastCommit?: string;
}

/** Each commit costs a request, so the search stops after this many commits without a pull request. */
const MAX_DIRECT_COMMITS = 50;

/** Lists the first-parent commits of a push, newest first. */
export async function listPushedCommits(
  { sha }: Run,
  options: CheckOptions,
  baseline: string | undefined,
): Promise<string[]> {
  if (baseline === undefined || baseline === sha) return [sha];
  const { git, remote } = await findRepository(options);
  if ((await readCommit(git, sha))?.parents[0] === baseline) return [sha];
  await remote.fetchFullHistory([sha]);
  return git.readLines(['rev-list', '--first-parent', sha, `^${baseline}`, '--']);
}

/** `commits` are newest first, so the first that leads to a pull request is its last, however it was merged. */
async function findMergedPulls(octokit: Octokit, run: Run, commits: readonly string[]): Promise<PullRequestOfRun[]> {
  const pulls = new Map<number, PullRequestOfRun>();
  let directCommitCount = 0;
  for (const commit_sha of commits) {
    const { data } = await octokit.rest.repos.listPullRequestsAssociatedWithCommit({ ...run.repository, commit_sha });
    const merged = data.filter(({ merged_at, base }) => merged_at && run.ref === `refs/heads/${base.ref}`);
    for (const pull of merged) if (!pulls.has(pull.number)) pulls.set(pull.number, { ...pull, lastCommit: commit_sha });
    if (merged.length === 0 && ++directCommitCount === MAX_DIRECT_COMMITS) break;
  }
  return [...pulls.values()].reverse();
}

async function findQueuedPull(octokit: Octokit, { repository }: Run, queueRef: string): Promise<PullRequest[]> {
  const number = /\/pr-(\d+)-[\da-f]+$/.exec(queueRef)?.[1];
  return number ? [(await octokit.rest.pulls.get({ ...repository, pull_number: Number(number) })).data] : [];
}

/** The pull requests whose changes this run checks, in the order in which they were merged. */
export async function listPullRequests(
  octokit: Octokit,
  run: Run,
  pushed: readonly string[],
): Promise<PullRequestOfRun[]> {
  const { pull_request: pull, merge_group: group } = run.payload;
  if (pull) return [pull];
  const request = group ? findQueuedPull(octokit, run, group.head_ref) : findMergedPulls(octokit, run, pushed);
  return wrapReadError('The pull requests of this change', 'pull-requests: read', request);
}
