import { PAGE } from './api.js';
import type { LivePullRequest } from './pull-request.js';

/** GitHub's limit is 65,536 characters; the marker takes a few. */
export const MAX_COMMENT_BYTES = 65_000;

export interface CommentDraft {
  /** Distinguishes this gate's comment from another gate's. */
  key: string;
  markdown: string;
  /** If false, the text only replaces an earlier run's comment. */
  postIfMissing: boolean;
}

/** Keeps one comment for each gate up to date. */
export async function writeComment(pull: LivePullRequest, draft: CommentDraft): Promise<void> {
  const { octokit, repository } = pull;
  const { issues } = octokit.rest;
  const issue = { ...repository, issue_number: pull.number };
  const marker = `<!-- schema-gate${draft.key} -->`;
  const body = `${marker}\n${draft.markdown}`;
  const comments = await octokit.paginate(issues.listComments, { ...issue, ...PAGE });
  const gateComments = await pull.filterGateComments(comments.filter((comment) => comment.body?.startsWith(marker)));
  // Concurrent runs can each have posted a comment, so all of them are updated.
  const outdated = gateComments.filter((comment) => comment.body?.trim() !== body.trim());
  const isNew = gateComments.length === 0 && draft.postIfMissing;
  if ((!isNew && outdated.length === 0) || (await pull.hasNewerHead())) return;
  if (isNew) await issues.createComment({ ...issue, body });
  for (const { id } of outdated) await issues.updateComment({ ...repository, comment_id: id, body });
}
