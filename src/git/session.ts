import { getOrCreate } from '../model/collections.js';
import type { Remote } from './remote.js';

export interface SessionOptions {
  /** Repositories in this directory are opened even when another user owns them. */
  readonly trustedDirectory?: string;
  /** The parent directory of scratch stores. Default: the system's temporary directory. */
  readonly temporaryDirectory?: string;
  /** Resolve branches and tags on the remote first, because local refs may be left over from earlier jobs. */
  readonly preferRemote?: boolean;
  /** Maps the URL of the clone's remote to the URL of a replacement repository. */
  readonly replaceRemote?: (url: string) => string | undefined;
  readonly onWarning?: (message: string) => void;
}

/** Lets several checks share what they fetch, until `close` removes it. */
export class GitSession {
  readonly options: SessionOptions;
  private readonly remotes = new Map<string, Remote>();

  constructor(options: SessionOptions = {}) {
    this.options = options;
  }

  getOrCreateRemote(root: string, create: () => Remote): Remote {
    return getOrCreate(this.remotes, root, create);
  }

  async close(): Promise<void> {
    await Promise.all([...this.remotes.values()].map((remote) => remote.close()));
  }
}

/** Runs `task` with a new session and closes it afterwards. An existing `options.session` is reused and stays open. */
export async function runInGitSession<Options extends object, Result>(
  options: Options & { session?: GitSession },
  task: (options: Options & { session: GitSession }) => Promise<Result>,
): Promise<Result> {
  const session = options.session ?? new GitSession();
  try {
    return await task({ ...options, session });
  } finally {
    if (session !== options.session) await session.close();
  }
}
