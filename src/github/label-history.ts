import { isPermissionError, type Octokit, PAGE, wrapReadError } from './api.js';
import { isRunRepository, type PullRequest, parseRepository, type Run } from './run.js';

// All of this is read from GitHub's own records, with the server's clock. Commit dates, comments and files are not
// used, because the author of a pull request can write those.

/** After any of these, the same head can contain other changes than those that were shown. */
const BASE_CHANGES = ['base_ref_changed', 'automatic_base_change_succeeded', 'base_ref_force_pushed'];

export const RELABEL_REMEDY = 'take the label off and put it on again';
const WAIVER_REMEDY = 'accept the findings with waivers';

export interface Labelling {
  by: string;
  /** The pull request's head when the label was added. */
  commit: string;
  /** The tip of its base branch at that moment, if GitHub has a record. */
  baseTip: string | undefined;
}

const isSameLabel = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** Queries the API, because a rerun gets the first attempt's payload. */
export async function hasLabel(octokit: Octokit, run: Run, pull: PullRequest, label: string): Promise<boolean> {
  const issue = { ...run.repository, issue_number: pull.number, ...PAGE };
  const labels = octokit.paginate(octokit.rest.issues.listLabelsOnIssue, issue);
  return (await wrapReadError('The labels', 'pull-requests: read', labels)).some(({ name }) =>
    isSameLabel(name, label),
  );
}

/** The last commit pushed before `time`. A push in the same second, or one not yet recorded, counts as later. */
async function findBranchTipAtTime(
  octokit: Octokit,
  repository: Run['repository'],
  branch: string,
  time: number,
): Promise<string | undefined> {
  const query = { ...repository, ref: `refs/heads/${branch}`, ...PAGE, direction: 'desc' as const };
  for await (const { data } of octokit.paginate.iterator(octokit.rest.repos.listActivities, query)) {
    const push = data.find(({ timestamp, after }) => Date.parse(timestamp) < time && !/^0+$/.test(after));
    if (push) return push.after;
  }
  return undefined;
}

async function findHeadAtTime(octokit: Octokit, run: Run, { head }: PullRequest, time: number): Promise<string> {
  if (!head.repo)
    throw new Error(`The fork is deleted, and with it the record of what was labelled, so ${WAIVER_REMEDY}.`);
  const source = head.repo.full_name;
  const pushes = findBranchTipAtTime(octokit, parseRepository(source), head.ref, time);
  const commit = await wrapReadError("The branch's pushes", 'contents: read', pushes).catch((error: Error) => {
    // No job permission grants access to another private repository.
    if (isRunRepository(run, source) || !isPermissionError(error.cause)) throw error;
    throw new Error(
      `The token cannot read the fork ${source}, which has the record of what was labelled. Open the pull request from a branch of this repository, or ${WAIVER_REMEDY}.`,
    );
  });
  if (commit) return commit;
  throw new Error(
    `GitHub has no record of what the branch contained when it was put on. Push to the branch, then ${RELABEL_REMEDY}.`,
  );
}

/** Finds when `label` was last added. Throws with a reason and remedy if it cannot approve anything. */
export async function findLastLabelling(
  octokit: Octokit,
  run: Run,
  pull: PullRequest,
  label: string,
): Promise<Labelling> {
  const issue = { ...run.repository, issue_number: pull.number, ...PAGE };
  const listing = octokit.paginate(octokit.rest.issues.listEvents, issue);
  const events = await wrapReadError('The history of the label', 'pull-requests: read', listing);
  const index = events.findLastIndex(
    (entry) => entry.event === 'labeled' && 'label' in entry && isSameLabel(entry.label.name, label),
  );
  const labelled = events[index];
  if (!labelled) throw new Error(`GitHub has no record of when it was put on. To approve, ${RELABEL_REMEDY}.`);
  if (events.slice(index).some(({ event }) => BASE_CHANGES.includes(event)))
    throw new Error(`The base of #${pull.number} has changed since it was put on. To approve, ${RELABEL_REMEDY}.`);
  const time = Date.parse(labelled.created_at);
  const commit = await findHeadAtTime(octokit, run, pull, time);
  const basePushes = findBranchTipAtTime(octokit, run.repository, pull.base.ref, time);
  const baseTip = await wrapReadError("The base branch's pushes", 'contents: read', basePushes);
  return { by: labelled.actor?.login ?? 'ghost', commit, baseTip };
}
