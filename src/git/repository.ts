import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { GateError } from '../model/errors.js';
import type { GitCredentials } from '../model/git-credentials.js';
import { BlobStore } from './blobs.js';
import { type Clone, CloneConfig } from './clone.js';
import { GitCommandError, GitProcess } from './process.js';
import { Remote } from './remote.js';
import { GitSession } from './session.js';

export interface Repository {
  /** The absolute path of the work tree root. */
  readonly root: string;
  /** The working directory relative to `root`; empty at the root. */
  readonly directory: string;
  /** Tracked files may be missing from the disk. */
  readonly mayBeSparse: boolean;
  /** There is no work tree, and `root` is the git directory. */
  readonly isBare: boolean;
  readonly git: GitProcess;
  readonly remote: Remote;
  readonly blobs: BlobStore;
}

export interface OpenOptions {
  readonly gitCredentials?: GitCredentials;
  readonly onProgress?: (message: string) => void;
  /** Owns the fetched objects. Without a session, the scratch store exists until the process exits. */
  readonly session?: GitSession;
  /** For callers that read commits only. */
  readonly allowBare?: boolean;
}

const CLONE_INFO_FLAGS = [
  '--is-shallow-repository',
  '--show-object-format',
  ...['objects', 'shallow', 'info/sparse-checkout'].flatMap((path) => ['--git-path', path]),
  '--show-prefix',
];

export async function openRepository(cwd: string, options: OpenOptions = {}): Promise<Repository> {
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    throw new GateError(`The directory ${cwd} does not exist.`, 'Give a directory inside the repository.');
  }
  const { session = new GitSession() } = options;
  // Git's paths are relative to the real path of `cwd`.
  const start = realpathSync(cwd);
  const env = getTrustedRepositoryEnv(start, session.options.trustedDirectory);
  const probe = new GitProcess(start, () => ({ env }));
  const isBare =
    options.allowBare === true && (await probe.tryReadText(['rev-parse', '--is-bare-repository'])) === 'true';
  const description = probe.readLines([
    'rev-parse',
    isBare ? '--absolute-git-dir' : '--show-toplevel',
    ...CLONE_INFO_FLAGS,
  ]);
  const [[root = '', shallow, objectFormat = '', objects = '', shallowFile = '', sparse = '', prefix = ''], config] =
    await Promise.all([description, CloneConfig.read(probe)]).catch((error: unknown) => {
      throw explainOpenFailure(error, cwd);
    });
  const clone: Clone = {
    root,
    env,
    config,
    objectFormat,
    objects: resolve(start, objects),
    shallowFile: shallow === 'true' ? resolve(start, shallowFile) : undefined,
  };
  const remote = session.getOrCreateRemote(root, () => new Remote(clone, { ...options, ...session.options }));
  return {
    root,
    directory: prefix.replace(/\/$/, ''),
    mayBeSparse: existsSync(resolve(start, sparse)),
    isBare,
    git: remote.reader,
    remote,
    blobs: new BlobStore(remote.reader, remote),
  };
}

/**
 * Returns `GIT_DIR` and `GIT_WORK_TREE` for the repository that contains `start`, if it is under `trustedDirectory`.
 * Git checks ownership only during repository discovery. `safe.directory` is insufficient: before 2.38, git reads it
 * only from the user's config files.
 */
function getTrustedRepositoryEnv(start: string, trustedDirectory: string | undefined): Record<string, string> {
  if (trustedDirectory === undefined || !existsSync(trustedDirectory)) return {};
  const trusted = join(realpathSync(trustedDirectory), sep);
  for (let directory = start; join(directory, sep).startsWith(trusted); directory = dirname(directory)) {
    const gitDir = join(directory, '.git');
    if (statSync(gitDir, { throwIfNoEntry: false })?.isFile() || existsSync(join(gitDir, 'HEAD')))
      return { GIT_DIR: gitDir, GIT_WORK_TREE: directory };
    if (dirname(directory) === directory) break;
  }
  return {};
}

function explainOpenFailure(error: unknown, cwd: string): unknown {
  if (!(error instanceof GitCommandError)) return error;
  if (error.stderr.includes('ENOENT'))
    return new GateError('git is not installed.', 'Install git 2.31 or later and put it on the PATH.');
  if (/dubious ownership|unsafe repository/.test(error.stderr)) {
    return new GateError(
      `git refuses the repository at ${cwd}, because another user owns it.`,
      'If you trust it, run `git config --global --add safe.directory` with its path first.',
    );
  }
  if (!/not a git repository|must be run in a work tree/.test(error.stderr)) return error;
  return new GateError(
    `${cwd} is not in a git repository.`,
    'Run it inside one (in a workflow, after actions/checkout), or use `schema-gate compare OLD NEW` for loose files.',
  );
}
