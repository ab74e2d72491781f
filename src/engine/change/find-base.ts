import { findMergeBase, resolveCommit } from '../../git/refs.js';
import type { Repository } from '../../git/repository.js';
import { GateError } from '../../model/errors.js';
import type { CheckOptions } from '../options.js';

/** The commit that `head` is compared with. Undefined before the repository's first commit. */
export async function findBase(
  repository: Repository,
  { base, baseBranch, baseCommit }: CheckOptions,
  head: string,
): Promise<string | undefined> {
  if (base === undefined && baseCommit !== undefined) return resolveCommit(repository, baseCommit, 'the base commit');
  const found = baseBranch === undefined ? undefined : await findMergeBaseWithBranch(repository, baseBranch, head);
  return found ?? findMergeBase(repository, base, head);
}

/** Returns undefined if the branch cannot be fetched from the remote. */
async function findMergeBaseWithBranch(
  repository: Repository,
  branch: string,
  head: string,
): Promise<string | undefined> {
  const { remote } = repository;
  try {
    if (!remote.isShallow) return await findMergeBase(repository, `origin/${branch}`, head);
    const ref = `refs/heads/${branch}`;
    const tip = (await remote.listRefs([ref]))?.get(ref);
    // A merge base needs the history anyway, so one request fetches both.
    return tip && (await remote.fetchFullHistory([tip])) ? await findMergeBase(repository, tip, head) : undefined;
  } catch (error) {
    if (error instanceof GateError) return undefined;
    throw error;
  }
}
