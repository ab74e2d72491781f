import { unique } from '../model/collections.js';
import type { GitCredentials } from '../model/git-credentials.js';
import type { GitProcess, Setting } from './process.js';

/** The user's clone, which is only ever read. All paths are absolute. */
export interface Clone {
  readonly root: string;
  /** The environment variables that git needs to open the clone. */
  readonly env: Readonly<Record<string, string>>;
  readonly config: CloneConfig;
  readonly objectFormat: string;
  readonly objects: string;
  /** Undefined unless the clone is shallow. */
  readonly shallowFile: string | undefined;
}

const NETWORK_KEYS =
  '^(remote|url|http|credential|protocol|ssh|transfer|fetch)\\.|^core\\.(sshcommand|gitproxy|askpass)$|^extensions\\.partialclone$';

/** The fetch-related entries of git's config, from every applicable file, with includes resolved. */
export class CloneConfig {
  private readonly settings: readonly Setting[];

  private constructor(settings: readonly Setting[]) {
    this.settings = settings;
  }

  static async read(git: GitProcess): Promise<CloneConfig> {
    const output = (await git.tryReadText(['config', '-z', '--get-regexp', NETWORK_KEYS])) ?? '';
    const entries = output.split('\0').filter(Boolean);
    return new CloneConfig(
      entries.map((entry) => {
        const [key = '', ...value] = entry.split('\n');
        return [key, value.length === 0 ? 'true' : value.join('\n')];
      }),
    );
  }

  /** `origin`, else the first remote. */
  get remote(): { name: string; url: string } | undefined {
    const remotes = this.settings.flatMap(([key, url]) => {
      const name = /^remote\.(.*)\.url$/.exec(key)?.[1];
      return name === undefined ? [] : { name, url };
    });
    return remotes.find(({ name }) => name === 'origin') ?? remotes[0];
  }

  /** The remotes from which git fetches missing objects. Only a partial clone has any. */
  get promisors(): string[] {
    return unique(
      this.settings.flatMap(([key, value]) =>
        key === 'extensions.partialclone'
          ? value
          : (/^remote\.(.*)\.(promisor|partialclonefilter)$/.exec(key)?.[1] ?? []),
      ),
    );
  }

  get isTreeless(): boolean {
    return this.settings.some(([key, value]) => key.endsWith('.partialclonefilter') && value.includes('tree:'));
  }

  /** A fetch writes these two settings of a promisor remote to the config unless they are already set. */
  get promisorSettings(): Setting[] {
    return this.promisors.flatMap((name): Setting[] => [
      [`remote.${name}.promisor`, 'true'],
      [`remote.${name}.partialclonefilter`, 'blob:none'],
    ]);
  }

  /**
   * Credentials persisted by the checkout take precedence: the server rejects a request with a second Authorization
   * header.
   */
  getAuthorizationSettings(credentials: GitCredentials | undefined): Setting[] {
    if (!credentials?.token) return [];
    const server = `${new URL(credentials.serverUrl).origin}/`;
    const appliesToServer = (key: string): boolean =>
      key === 'http.extraheader' || (key.startsWith(`http.${server}`) && key.endsWith('.extraheader'));
    if (this.settings.some(([key, value]) => appliesToServer(key) && /^authorization:/i.test(value))) return [];
    const basic = Buffer.from(`x-access-token:${credentials.token}`).toString('base64');
    return [[`http.${server}.extraheader`, `AUTHORIZATION: basic ${basic}`]];
  }

  /** Returns the settings that `other` lacks. A duplicate setting would send a header twice. */
  subtract(other: CloneConfig): Setting[] {
    const shared = [...other.settings];
    return this.settings.filter(([key, value]) => {
      const index = shared.findIndex((setting) => setting[0] === key && setting[1] === value);
      if (index >= 0) shared.splice(index, 1);
      return index < 0 && !key.startsWith('extensions.');
    });
  }
}
