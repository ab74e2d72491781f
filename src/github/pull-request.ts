import { lazy } from '../model/collections.js';
import type { Octokit } from './api.js';
import type { PullRequest, Run } from './run.js';

const WORKFLOW_BOT = 'github-actions[bot]';

/** The event's pull request, through the API. Each request is sent at most once. */
export class LivePullRequest {
  readonly octokit: Octokit;
  readonly repository: Run['repository'];
  readonly number: number;
  readonly headSha: string;

  constructor(octokit: Octokit, { repository }: Run, { number, head }: PullRequest) {
    this.octokit = octokit;
    this.repository = repository;
    this.number = number;
    this.headSha = head.sha;
  }

  get address(): Run['repository'] & { pull_number: number } {
    return { ...this.repository, pull_number: this.number };
  }

  /** Whether a later push has made this run's findings out of date. False if the request fails. */
  readonly hasNewerHead = lazy(async (): Promise<boolean> => {
    try {
      const { data } = await this.octokit.rest.pulls.get(this.address);
      return data.head.sha !== this.headSha;
    } catch {
      return false;
    }
  });

  /** The token's account. An app token may not request `/user`. */
  private readonly getViewerLogin = lazy(async (): Promise<string | undefined> => {
    const fetchUserLogin = async (): Promise<string> => (await this.octokit.rest.users.getAuthenticated()).data.login;
    const fetchAppLogin = async (): Promise<string> => {
      const { viewer } = await this.octokit.graphql<{ viewer: { login: string } }>('{ viewer { login } }');
      return viewer.login.replace(/(\[bot\])?$/, '[bot]');
    };
    return fetchUserLogin()
      .catch(fetchAppLogin)
      .catch(() => undefined);
  });

  /** Keeps the marked comments that the gate wrote itself, since anyone can copy a marker. */
  async filterGateComments<Comment extends { user: { login: string } | null }>(marked: Comment[]): Promise<Comment[]> {
    const byWorkflow = marked.filter(({ user }) => user?.login === WORKFLOW_BOT);
    if (byWorkflow.length === marked.length) return marked;
    const login = await this.getViewerLogin();
    return marked.filter(({ user }) => user?.login === WORKFLOW_BOT || (user && user.login === login));
  }
}
