import { lazy } from '../model/collections.js';
import type { GitCredentials } from '../model/git-credentials.js';
import { type Clone, CloneConfig } from './clone.js';
import { GitCommandError, GitProcess, type RunOptions, type Setting } from './process.js';
import { ScratchStore } from './scratch-store.js';
import type { SessionOptions } from './session.js';

interface RemoteOptions extends SessionOptions {
  readonly gitCredentials?: GitCredentials;
  readonly onProgress?: (message: string) => void;
}

/** The remote name, in per-command git settings, of a repository that replaces the clone's remote. */
const REPLACEMENT_REMOTE_NAME = 'schema-gate-upstream';

const NO_BLOBS_FILTER = '--filter=blob:none';

/** Fetches objects by id into a scratch store, so that the clone is not modified. */
export class Remote {
  /** Why the last request failed. */
  failure: string | undefined;
  /** Runs git in the clone, with access to the fetched objects. */
  readonly reader: GitProcess;
  private readonly clone: Clone;
  private readonly options: RemoteOptions;
  private readonly store: ScratchStore;
  private readonly replacementUrl: string | undefined;
  private filtered = false;
  private readonly completed = new Set<string>();
  private lastFetch: Promise<unknown> = Promise.resolve();

  constructor(clone: Clone, options: RemoteOptions) {
    const { config } = clone;
    this.clone = clone;
    this.options = options;
    this.store = new ScratchStore(clone, options.temporaryDirectory);
    this.replacementUrl = config.remote && options.replaceRemote?.(config.remote.url);
    this.reader = new GitProcess(clone.root, () => ({
      env: { ...clone.env, ...this.store.getReadEnv() },
      // In a partial clone, git lazily fetches missing objects during other commands, so those need the token too.
      settings: config.promisors.length > 0 ? this.getAccessSettings() : [],
    }));
  }

  get isShallow(): boolean {
    return this.store.isShallow;
  }

  /** Whether blobs may be missing. */
  get isPartial(): boolean {
    return this.filtered || this.clone.config.promisors.length > 0;
  }

  /** Whether requests go to another repository than the clone's remote, such as the upstream of a fork. */
  get isReplaced(): boolean {
    return this.replacementUrl !== undefined;
  }

  /** Whether the remote's branches and tags take precedence over the clone's, which may be stale or a fork's. */
  get isAuthoritative(): boolean {
    return this.isReplaced || (this.clone.config.remote !== undefined && this.options.preferRemote === true);
  }

  /** `origin`, else the first remote. */
  get name(): string | undefined {
    return this.clone.config.remote?.name;
  }

  warnOfLocalRef(refDescription: string): void {
    this.options.onWarning?.(
      `The remote could not be queried for ${refDescription}, so the clone's copy was used, which may be out of date. Give git access to the remote. Git said: ${this.failure}`,
    );
  }

  /**
   * Lists the remote refs that match `patterns`, with tags peeled to commits. Returns undefined if the request fails.
   */
  async listRefs(patterns: readonly string[]): Promise<Map<string, string> | undefined> {
    const output = await this.request(['ls-remote'], patterns, { env: this.clone.env });
    if (output === undefined) return undefined;
    const entries = output.split('\n').flatMap((line) => {
      const [id, ref] = line.split('\t');
      return id && ref ? [[ref.replace(/\^\{\}$/, ''), id] as const] : [];
    });
    return new Map(entries);
  }

  /**
   * A shallow clone fetches only `ids`. A full clone also fetches their ancestors, so that its history stays complete.
   */
  fetchCommits(ids: readonly string[]): Promise<boolean> {
    this.options.onProgress?.(
      `Fetching ${ids.length === 1 ? `commit ${ids[0]?.slice(0, 7)}` : `${ids.length} commits`}`,
    );
    return this.enqueue(() =>
      this.fetch([...(this.isShallow ? ['--depth=1'] : []), ...(this.isPartial ? [NO_BLOBS_FILTER] : [])], ids),
    );
  }

  /**
   * Fetches every commit and tree reachable from `ids`, without blobs. Returns false if a shallow clone could not be
   * deepened.
   */
  fetchFullHistory(ids: readonly string[]): Promise<boolean> {
    return this.enqueue(async () => {
      const pendingIds = ids.filter((id) => !this.completed.has(id));
      if (pendingIds.length === 0) return true;
      if (this.isShallow) {
        this.options.onProgress?.('Fetching history');
        if (!(await this.fetch(['--unshallow', NO_BLOBS_FILTER], pendingIds))) return false;
      }
      // A treeless clone would otherwise fetch its trees one commit at a time.
      if (this.clone.config.isTreeless) await this.fetch(['--refetch', NO_BLOBS_FILTER], pendingIds);
      for (const id of pendingIds) this.completed.add(id);
      return true;
    });
  }

  fetchBlobs(ids: readonly string[]): Promise<boolean> {
    this.options.onProgress?.(`Fetching ${ids.length} earlier file versions`);
    return this.enqueue(() => this.fetch([NO_BLOBS_FILTER], ids, [['fetch.negotiationAlgorithm', 'noop']]));
  }

  /** Removes what was fetched. A run that failed may have left commands running. */
  close(): Promise<void> {
    return this.store.remove(Promise.all([this.lastFetch, this.reader.waitUntilIdle()]));
  }

  /** Concurrent fetches would contend for the lock on the list of shallow commits. */
  private enqueue(task: () => Promise<boolean>): Promise<boolean> {
    const result = this.lastFetch.then(task);
    this.lastFetch = result.catch(() => undefined);
    return result;
  }

  private async fetch(
    flags: readonly string[],
    ids: readonly string[],
    settings: readonly Setting[] = [],
  ): Promise<boolean> {
    this.filtered ||= flags.includes(NO_BLOBS_FILTER);
    const command = ['fetch', '--no-tags', '--no-write-fetch-head', '--recurse-submodules=no', '--stdin', ...flags];
    const options = {
      input: `${ids.join('\n')}\n`,
      env: this.store.getFetchEnv(),
      settings: [...(await this.getCloneOnlySettings()), ...settings],
    };
    return (await this.request(command, [], options)) !== undefined;
  }

  /** Including the clone's config file is insufficient: actions/checkout stores its token behind `includeIf.gitdir`. */
  private readonly getCloneOnlySettings = lazy(async (): Promise<Setting[]> => {
    const inStore = new GitProcess(this.clone.root, () => ({ env: this.store.getFetchEnv() }));
    return this.clone.config.subtract(await CloneConfig.read(inStore));
  });

  private getAccessSettings(): Setting[] {
    const { config } = this.clone;
    const replacement: Setting[] = this.replacementUrl
      ? [[`remote.${REPLACEMENT_REMOTE_NAME}.url`, this.replacementUrl]]
      : [];
    return [
      ...config.promisorSettings,
      ...config.getAuthorizationSettings(this.options.gitCredentials),
      ...replacement,
    ];
  }

  private async request(
    command: readonly string[],
    operands: readonly string[],
    options: RunOptions,
  ): Promise<string | undefined> {
    const name = this.isReplaced ? REPLACEMENT_REMOTE_NAME : this.name;
    if (name === undefined) {
      this.failure = 'the repository has no remote';
      return undefined;
    }
    // Runs in the clone's directory, because the path of a local remote is relative to it.
    const git = new GitProcess(this.clone.root);
    try {
      const settings = [...(options.settings ?? []), ...this.getAccessSettings()];
      return await git.readText([...command, '--end-of-options', name, ...operands], { ...options, settings });
    } catch (error) {
      if (!(error instanceof GitCommandError)) throw error;
      this.failure = error.stderr;
      return undefined;
    }
  }
}
