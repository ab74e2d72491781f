import { setTimeout as sleep } from 'node:timers/promises';
import { type Dispatcher, request } from 'undici';
import { GateError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { Connections } from './connections.js';
import { classifyNetworkError, NETWORK_REMEDY } from './network-error.js';
import { HttpResponse, URL_REMEDY } from './response.js';
import { formatUrlForDisplay } from './url.js';

const MAX_ATTEMPTS = 4;
/** Throttling is not a failure, so it gets more attempts. */
const MAX_THROTTLED_ATTEMPTS = 12;
const FIRST_BACK_OFF_MS = 300;
const MAX_REDIRECTS = 8;
const RETRIED_STATUSES = [408, 429, 500, 502, 503, 504];
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];

export interface HttpRequest {
  readonly method: Dispatcher.HttpMethod;
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
  /** Query parameters that are sent on every hop, even when a redirect leaves them out. */
  readonly fixedQuery?: Readonly<Record<string, string>>;
  /** Whether an error response is definitive, and must not be retried. */
  isFinal?(response: HttpResponse): boolean;
}

export interface TransportSettings {
  /** For messages: "The registry". */
  readonly server: string;
  readonly connections: Connections;
  readonly timeoutSeconds: number;
  mayFollow(target: URL): boolean;
  redact(text: string): string;
}

function parseRetryAfterMs(response: HttpResponse): number | undefined {
  const value = response.getHeader('retry-after')?.trim() ?? '';
  const wait = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isNaN(wait) ? undefined : wait;
}

function computeBackOffMs(attempt: number): number {
  return FIRST_BACK_OFF_MS * 2 ** Math.min(attempt - 1, 3) * (1 + Math.random() / 2);
}

/** Fetches a complete response within a deadline, following redirects and retrying transient errors. */
export class Transport {
  private readonly settings: TransportSettings;
  private readonly running = new Set<AbortController>();
  private closed = false;
  /** When the server throttles one request, all wait. */
  private pausedUntil = 0;

  constructor(settings: TransportSettings) {
    this.settings = settings;
  }

  async send(httpRequest: HttpRequest): Promise<HttpResponse> {
    if (this.closed) throw new Error('the connection to the registry is closed');
    const { server, timeoutSeconds } = this.settings;
    const controller = new AbortController();
    // undici observes a signal only once it has a connection, so the deadline is a race.
    const expired = new Promise<never>((_, reject) => {
      controller.signal.addEventListener('abort', () => {
        const cause = `${server} did not respond to ${httpRequest.method} ${formatUrlForDisplay(httpRequest.url)} within ${timeoutSeconds} s.`;
        reject(new GateError(cause, `${NETWORK_REMEDY} If it is only slow, raise \`registry-timeout\`.`));
      });
    });
    const timer = setTimeout(() => controller.abort(), timeoutSeconds * 1000);
    this.running.add(controller);
    try {
      return await Promise.race([
        expired,
        this.retry(httpRequest, controller.signal, Date.now() + timeoutSeconds * 1000),
      ]);
    } finally {
      clearTimeout(timer);
      this.running.delete(controller);
    }
  }

  close(): void {
    this.closed = true;
    for (const controller of this.running) controller.abort();
  }

  private async retry(httpRequest: HttpRequest, signal: AbortSignal, deadline: number): Promise<HttpResponse> {
    for (let attempt = 1, notBefore = 0; ; attempt++) {
      const wait = Math.max(notBefore, this.pausedUntil) - Date.now();
      if (wait > 0) await sleep(wait, undefined, { signal });
      const outcome = await this.followRedirects(httpRequest, signal).catch((error: unknown) => {
        if (error instanceof GateError || signal.aborted) throw error;
        return classifyNetworkError(error);
      });
      const response = outcome instanceof HttpResponse ? outcome : undefined;
      if (response && (!RETRIED_STATUSES.includes(response.status) || httpRequest.isFinal?.(response))) return response;
      const throttled = response?.status === 429;
      notBefore = Date.now() + ((response && parseRetryAfterMs(response)) ?? computeBackOffMs(attempt));
      const exhausted = attempt >= (throttled ? MAX_THROTTLED_ATTEMPTS : MAX_ATTEMPTS) || notBefore >= deadline;
      if (outcome instanceof HttpResponse) {
        if (exhausted) throw outcome.toError();
      } else if (exhausted || !outcome.isTransient) {
        const cause = this.settings.redact(outcome.cause);
        throw new GateError(`${this.settings.server} at ${httpRequest.url.origin} failed: ${cause}.`, outcome.remedy);
      }
      if (throttled) this.pausedUntil = Math.max(this.pausedUntil, notBefore);
    }
  }

  private async followRedirects(httpRequest: HttpRequest, signal: AbortSignal): Promise<HttpResponse> {
    const { server, mayFollow, redact } = this.settings;
    let url = new URL(httpRequest.url);
    for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
      for (const [name, value] of Object.entries(httpRequest.fixedQuery ?? {})) url.searchParams.set(name, value);
      const response = await this.sendOnce(httpRequest, url, signal);
      const location = REDIRECT_STATUSES.includes(response.status) ? response.getHeader('location') : undefined;
      if (location === undefined || !URL.canParse(location, url.href)) return response;
      url = new URL(location, url);
      if (!/^https?:$/.test(url.protocol)) return response;
      if (mayFollow(url)) continue;
      throw new GateError(
        `${server} redirected to ${redact(url.origin)}, which is not trusted with the credentials.`,
        "If that host is one of the registry's, add it to `registry-trusted-hosts`. Credentials never follow a redirect from https:// to http://.",
      );
    }
    throw new GateError(
      `${server} redirected ${formatUrlForDisplay(httpRequest.url)} more than ${MAX_REDIRECTS} times.`,
      URL_REMEDY,
    );
  }

  private async sendOnce(
    { method, url: originalUrl, headers, body }: HttpRequest,
    url: URL,
    signal: AbortSignal,
  ): Promise<HttpResponse> {
    const { server, connections, redact } = this.settings;
    const response = await request(url, { method, headers, body, signal, dispatcher: connections.getDispatcher(url) });
    const getHeader = (name: string): string | undefined => [response.headers[name]].flat()[0];
    const described = `${method} ${formatUrlForDisplay(originalUrl)}`;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response.body) {
      size += chunk.length;
      if (Math.max(size, Number(getHeader('content-length') ?? 0)) > LIMITS.responseBytes)
        throw new GateError(
          `${server} responded to ${described} with more than ${LIMITS.responseBytes / 2 ** 20} MiB.`,
          URL_REMEDY,
        );
      chunks.push(chunk);
    }
    const text = new TextDecoder().decode(Buffer.concat(chunks));
    return new HttpResponse({ status: response.statusCode, text, getHeader, server, request: described, redact });
  }
}
