import { findExistingAncestor } from '../engine/change/find-repository.js';
import { type CommitParents, readCommit } from '../git/commit.js';
import { type OpenOptions, openRepository, type Repository } from '../git/repository.js';
import { GitSession } from '../git/session.js';
import { GateError } from '../model/errors.js';
import type { Log } from './log.js';
import { getReportedRun, isRunRepository, type Run } from './run.js';

/** What the workspace has checked out. */
export interface Checkout extends CommitParents {
  /** The branch that it is on. Only read when the checkout is not the event's commit. */
  branch?: string;
  /** The parents of the event's commit, when an earlier step has committed on top of it. */
  eventParents?: string[];
}

/** `owner/name`, if `url` is a repository on the run's server, over HTTP or SSH. */
function parseRepositoryName(url: string, { serverUrl }: Run): string | undefined {
  const standard = url.includes('://') ? url : `ssh://${url.replace(':', '/')}`;
  if (!URL.canParse(standard)) return undefined;
  const { hostname, pathname } = new URL(standard);
  const name = /^\/([^/]+\/[^/]+?)(?:\.git)?\/?$/.exec(pathname)?.[1];
  return hostname.toLowerCase() === new URL(serverUrl).hostname ? name : undefined;
}

/** A fork's author controls its branches and tags, so a pull request's base is never looked up there. */
function findForkUpstream(run: Run, url: string): string | undefined {
  const { pull_request: pull, issue } = run.payload;
  if (!pull && !issue?.pull_request && !getReportedRun(run)) return undefined;
  const cloned = parseRepositoryName(url, run);
  return cloned === undefined || isRunRepository(run, cloned) ? undefined : run.repositoryUrl;
}

/** Opens the git session that all steps of the run share. */
export function openSession(run: Run, log: Log, env: NodeJS.ProcessEnv): GitSession {
  const warned = new Set<string>();
  return new GitSession({
    // In a `container:` job the workspace belongs to the runner's user, and actions/checkout trusts it for itself only.
    trustedDirectory: env.GITHUB_WORKSPACE || undefined,
    // The runner empties this directory even after a killed job.
    temporaryDirectory: env.RUNNER_TEMP || undefined,
    preferRemote: true,
    replaceRemote: (url) => findForkUpstream(run, url),
    onWarning(message) {
      if (!warned.has(message)) log.warnAndNote(log.redact(message));
      warned.add(message);
    },
  });
}

/** The working directory may be one that only the change has. */
async function openWorkspace(cwd: string, options: OpenOptions): Promise<Repository> {
  // If no ancestor is a repository either, report the missing directory, which is the likelier cause.
  return openRepository(findExistingAncestor(cwd), options).catch(() => openRepository(cwd, options));
}

export async function readCheckout({ sha }: Run, options: OpenOptions & { cwd: string }): Promise<Checkout> {
  const { git } = await openWorkspace(options.cwd, options);
  const head = await readCommit(git, 'HEAD');
  if (!head) throw new GateError('The repository has no commit.', 'Check out a commit first.');
  if (head.commit === sha) return head;
  return {
    ...head,
    branch: (await git.tryReadText(['symbolic-ref', '--quiet', 'HEAD']))?.replace(/^refs\/heads\//, ''),
    eventParents: head.parents[0] === sha ? (await readCommit(git, sha))?.parents : undefined,
  };
}
