import { readCommit } from '../git/commit.js';
import { parseRawDiff, RAW_DIFF_FLAGS } from '../git/raw-diff.js';
import { abbreviateCommitId } from '../git/refs.js';
import type { Repository } from '../git/repository.js';

export interface PastCommit {
  readonly id: string;
  /** The first parent. Undefined for a root commit. */
  readonly parent: string | undefined;
  /** The day of the commit, as YYYY-MM-DD. */
  readonly date: string;
  /** The first line of the message. It is untrusted text. */
  readonly title: string;
}

export interface FirstParentHistory {
  /** Newest first. */
  readonly commits: readonly PastCommit[];
  /** Why older commits are missing. */
  readonly truncationReason?: string;
}

/** How many commits one `git diff-tree` process looks at. */
const BATCH_SIZE = 500;

export async function readFirstParentHistory({ git, remote }: Repository, head: string): Promise<FirstParentHistory> {
  await remote.fetchFullHistory([head]);
  const lines = await git.readLines(['rev-list', '--first-parent', '--format=%H%x00%P%x00%cs%x00%s', head, '--']);
  const commits = lines
    .filter((line) => line.includes('\0'))
    .map((line): PastCommit => {
      const [id = '', parents = '', date = '', title = ''] = line.split('\0');
      return { id, parent: parents.split(' ')[0] || undefined, date, title };
    });
  // Git shows the oldest commit of a shallow clone as a root, which would make all its files look new.
  const oldest = commits.at(-1);
  if (!oldest || !(await readCommit(git, oldest.id))?.parents.length) return { commits };
  const cause = remote.failure ?? 'the remote is shallow too';
  return {
    commits: commits.slice(0, -1),
    truncationReason: `The clone is shallow and ends at ${abbreviateCommitId(oldest.id)}, and fetching more failed: ${cause.replace(/\.$/, '')}.`,
  };
}

/** Lazily yields, in order, the commits that change a path for which `isRelevant` is true. */
export async function* filterCommitsByPath(
  { git }: Repository,
  commits: readonly PastCommit[],
  isRelevant: (path: string) => boolean,
): AsyncGenerator<PastCommit> {
  for (let start = 0; start < commits.length; start += BATCH_SIZE) {
    const batch = commits.slice(start, start + BATCH_SIZE);
    const input = batch.map(({ id, parent }) => (parent ? `${id} ${parent}\n` : `${id}\n`)).join('');
    const changes = parseRawDiff(
      await git.readText(['diff-tree', '--stdin', '--root', '-r', ...RAW_DIFF_FLAGS], { input }),
    );
    yield* batch.filter(({ id }) => changes.get(id)?.some(({ path }) => isRelevant(path)));
  }
}
