import type { getOctokit } from '@actions/github';
import type { RetryPlugin } from '@octokit/plugin-retry';
import { GateError, getErrorMessage } from '../model/errors.js';
import { truncateText } from '../text/phrases.js';
import type { Run } from './run.js';

export type Octokit = ReturnType<typeof getOctokit>;

export const PAGE = { per_page: 100 } as const;

const TIMEOUT_MS = 10_000;
const RETRY_COUNT = 1;
const MAX_RETRY_AFTER_SECONDS = 10;
const CLIENT_ERROR_STATUSES = Array.from({ length: 100 }, (_, index) => 400 + index);

/** Without a version, responses change whenever GitHub retires one. Older Enterprise Servers support only the first. */
function getVersionHeader(apiUrl: string): Record<string, string> {
  return { 'x-github-api-version': apiUrl.endsWith('/api/v3') ? '2022-11-28' : '2026-03-10' };
}

type RequestError = Parameters<RetryPlugin['retry']['retryRequest']>[0];

interface ApiError {
  status?: number;
  response?: { headers?: Record<string, string | undefined> };
}

/** Undefined if there was no response. */
function getHttpStatus(error: unknown): number | undefined {
  const { status, response } = (error ?? {}) as ApiError;
  return response && status;
}

/** The token lacks a permission. GitHub returns 404 if it lacks read access. */
export function isPermissionError(error: unknown): boolean {
  return [403, 404].includes(getHttpStatus(error) ?? 0) && !/rate limit/i.test(getErrorMessage(error));
}

export function describeApiFailure(error: unknown, permission: string): string {
  const status = getHttpStatus(error);
  const reason = truncateText(getErrorMessage(error).replace(/ - https?:\S+$/, ''), 160).replace(/\.?\s*$/, '');
  const cause = status ? `GitHub returned ${status} (${reason}).` : `${reason}.`;
  return isPermissionError(error) ? `${cause} Give the job \`${permission}\`.` : cause;
}

/** Replaces a failed request's error with one whose message can be shown to the user. */
export async function wrapReadError<Result>(
  resourceName: string,
  permission: string,
  request: Promise<Result>,
): Promise<Result> {
  try {
    return await request;
  } catch (error) {
    throw new Error(`${resourceName} could not be read: ${describeApiFailure(error, permission)}`, { cause: error });
  }
}

/** Runs inside the retry plugin's hooks, once for each attempt, and sets the options that the plugin reads. */
function configureAttempts(octokit: Pick<Octokit, 'hook'>): void {
  octokit.hook.wrap('request', async (request, options) => {
    // Requests share the default `options.request`, so it is copied.
    options.request = { ...options.request, signal: AbortSignal.timeout(TIMEOUT_MS) };
    // After a server error or a connection reset a POST may have taken effect, so a retry could post twice.
    if (options.method === 'POST') options.request.retries = 0;
    try {
      return await request(options);
    } catch (error) {
      // A rate-limited request has had no effect, whatever its method.
      const retryAfter = Number((error as ApiError).response?.headers?.['retry-after']);
      if (retryAfter <= MAX_RETRY_AFTER_SECONDS && CLIENT_ERROR_STATUSES.includes(getHttpStatus(error) ?? 0))
        (octokit as Octokit & RetryPlugin).retry.retryRequest(error as RequestError, RETRY_COUNT, retryAfter);
      throw error;
    }
  });
}

/** Octokit takes longer to load than a check with no schema change takes to run, so it is loaded here. */
export async function connectToGitHub({ apiUrl }: Run, token: string | undefined): Promise<Octokit> {
  if (!token) throw new GateError('The `github-token` input is empty', 'Leave it out to use the token of the job.');
  const [{ getOctokit }, { retry }] = await Promise.all([import('@actions/github'), import('@octokit/plugin-retry')]);
  // Octokit's own warnings would write the server's text to the log unescaped.
  const ignoreLog = (): void => {};
  const options = {
    baseUrl: apiUrl,
    log: { debug: ignoreLog, info: ignoreLog, warn: ignoreLog, error: ignoreLog },
    retry: { retries: RETRY_COUNT, doNotRetry: CLIENT_ERROR_STATUSES },
  };
  const octokit = getOctokit(token, options, configureAttempts, retry);
  octokit.hook.before('request', ({ headers }) => void Object.assign(headers, getVersionHeader(apiUrl)));
  return octokit;
}
