import { GateError } from '../model/errors.js';
import { formatSuggestion } from '../text/phrases.js';
import type { Repository } from './repository.js';

const OBJECT_ID = /^([0-9a-f]{40}|[0-9a-f]{64})$/;

export class UnknownRefError extends GateError {
  readonly ref: string;

  constructor(ref: string, message: string) {
    super(message, 'Give a branch, a tag or a full commit id that this clone or its remote has.');
    this.ref = ref;
  }
}

export function abbreviateCommitId(commit: string): string {
  return commit.slice(0, 7);
}

/** In a partial clone, git would otherwise lazily fetch a missing commit with all of its history. */
const NO_LAZY_FETCH = { env: { GIT_NO_LAZY_FETCH: '1' } };

async function findLocalCommit({ git }: Repository, ref: string): Promise<string | undefined> {
  return git.tryReadText(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`], NO_LAZY_FETCH);
}

/** Resolves `ref` locally or on the remote, and fetches the commit if it is missing. */
async function findCommit(repository: Repository, ref: string): Promise<string | undefined> {
  // A ref can come from the repository's config, and must never be read as an option.
  if (ref.startsWith('-') || /[\0\n]/.test(ref)) return undefined;
  if (OBJECT_ID.test(ref)) return findOrFetchCommit(repository, ref);
  const { remote } = repository;
  if (remote.name === undefined || /^(HEAD|@)($|[~^@])/.test(ref)) return findLocalCommit(repository, ref);
  if (remote.isAuthoritative) return findOnRemoteFirst(repository, ref);
  const local = await findInClone(repository, ref);
  if (local) return local;
  const { id } = await queryRemoteRef(repository, ref);
  return id && findOrFetchCommit(repository, id);
}

async function findInClone(repository: Repository, ref: string): Promise<string | undefined> {
  const tracking = `refs/remotes/${repository.remote.name}/${ref}`;
  return (await findLocalCommit(repository, ref)) ?? findLocalCommit(repository, tracking);
}

/** The branch that `ref` names, when it has a form such as `origin/main`. */
function parseTrackingBranch({ remote }: Repository, ref: string): string | undefined {
  const prefix = `${remote.name}/`;
  const bare = ref.replace(/^(refs\/)?remotes\//, '');
  return bare.startsWith(prefix) ? bare.slice(prefix.length) : undefined;
}

async function queryRemoteRef(
  repository: Repository,
  ref: string,
): Promise<{ responded: boolean; id: string | undefined }> {
  const branch = parseTrackingBranch(repository, ref);
  const name = branch ?? ref;
  const [tag, head] = [`refs/tags/${name}`, `refs/heads/${name}`];
  // Git prefers a tag to a branch of the same name, but `origin/name` means the branch.
  const candidates = branch === undefined ? [name, tag, head] : [name, head, tag];
  const refs = await repository.remote.listRefs([...candidates, `${name}^{}`]);
  return { responded: refs !== undefined, id: candidates.map((candidate) => refs?.get(candidate)).find(Boolean) };
}

/** Local refs apply only to names that the remote lacks, such as a branch created by an earlier workflow step. */
async function findOnRemoteFirst(repository: Repository, ref: string): Promise<string | undefined> {
  const { remote } = repository;
  const [, name = '', ancestry = ''] = /^([^~^]*)(.*)$/.exec(ref) ?? [];
  const { responded, id } = await queryRemoteRef(repository, name);
  if (id) {
    const tip = await findOrFetchCommit(repository, id);
    if (!tip || !ancestry) return tip;
    await remote.fetchFullHistory([tip]);
    return findLocalCommit(repository, tip + ancestry);
  }
  if (responded)
    return parseTrackingBranch(repository, name) === undefined ? findLocalCommit(repository, ref) : undefined;
  const local = remote.isReplaced ? undefined : await findInClone(repository, ref);
  if (local) remote.warnOfLocalRef(`"${ref}"`);
  return local;
}

async function findOrFetchCommit(repository: Repository, id: string): Promise<string | undefined> {
  const local = await findLocalCommit(repository, id);
  if (local || repository.remote.name === undefined) return local;
  return (await repository.remote.fetchCommits([id])) ? findLocalCommit(repository, id) : undefined;
}

/** `role` names the setting that supplied `ref`, for the error message. */
export async function resolveCommit(repository: Repository, ref: string, role: string): Promise<string> {
  const commit = await findCommit(repository, ref);
  if (commit) return commit;
  const knownRefs = await repository.git.readLines(['for-each-ref', '--format=%(refname:short)']);
  const { failure } = repository.remote;
  throw new UnknownRefError(
    ref,
    `Unknown ref "${ref}" for ${role}.${formatSuggestion(ref, knownRefs)}${failure ? ` It could not be fetched: ${failure}` : ''}`,
  );
}

async function findDefaultBranch(repository: Repository): Promise<string | undefined> {
  const { remote } = repository;
  const findOnRemote = async (): Promise<string | undefined> => {
    const id = (await remote.listRefs(['HEAD']))?.get('HEAD');
    return id && findOrFetchCommit(repository, id);
  };
  if (!remote.isAuthoritative) return (await findDefaultBranchInClone(repository)) ?? findOnRemote();
  const current = await findOnRemote();
  if (current || remote.isReplaced) return current;
  const local = await findDefaultBranchInClone(repository);
  if (local) remote.warnOfLocalRef('the default branch');
  return local;
}

async function findDefaultBranchInClone({ git, remote }: Repository): Promise<string | undefined> {
  const refLines = await git.readLines([
    'for-each-ref',
    '--format=%(refname) %(objectname)',
    'refs/heads/main',
    'refs/heads/master',
    'refs/remotes/*/HEAD',
    'refs/remotes/*/main',
    'refs/remotes/*/master',
  ]);
  const refs = new Map(refLines.map((line) => line.split(' ') as [string, string]));
  const findFirstRef = (...names: string[]): string | undefined =>
    names.map((name) => refs.get(`refs/${name}`)).find(Boolean);
  const originCommit = findFirstRef('remotes/origin/HEAD', 'remotes/origin/main', 'remotes/origin/master');
  if (originCommit) return originCommit;
  const { name } = remote;
  return findFirstRef(
    `remotes/${name}/HEAD`,
    `remotes/${name}/main`,
    `remotes/${name}/master`,
    'heads/main',
    'heads/master',
  );
}

/** The merge base of `head` with `base`, or with the default branch. Undefined before the first commit. */
export async function findMergeBase(
  repository: Repository,
  base: string | undefined,
  head: string,
): Promise<string | undefined> {
  const { git, remote } = repository;
  const target =
    base === undefined ? await findDefaultBranch(repository) : await resolveCommit(repository, base, 'the base');
  const find = async (): Promise<string | undefined> => target && git.tryReadText(['merge-base', target, head]);
  const found = await find();
  if (found) return found;
  const headCommit = await findLocalCommit(repository, head);
  if (!headCommit && !target) return undefined;
  if (!target) {
    throw new GateError(
      'There is no default branch to compare with: no remote HEAD, `main` or `master`.',
      'Name the base, as in `--base develop`.',
    );
  }
  // `head` may be a local commit that the remote cannot serve. Unshallowing still fetches its ancestors.
  const complete = await remote.fetchFullHistory([target]);
  const foundAfterFetch = await find();
  if (foundAfterFetch) return foundAfterFetch;
  throw new GateError(
    `${base ?? 'The default branch'} has no commit in common with ${head}${complete ? '.' : ` in this shallow clone, and fetching more failed: ${remote.failure}`}`,
    complete
      ? 'Name a base that this branch started from.'
      : 'Give git access to the remote, or clone with full history (`fetch-depth: 0`).',
  );
}
