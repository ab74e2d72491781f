import pLimit from 'p-limit';
import { collectSecrets, REGISTRY_DEFAULTS } from '../../config/registry-options.js';
import type { RegistryOptions } from '../../model/registry.js';
import { createOAuthAuthorization, createStaticAuthorization, validateCredentials } from './authorization.js';
import { Connections } from './connections.js';
import type { HttpResponse } from './response.js';
import { type HttpRequest, Transport } from './transport.js';
import { isTrusted } from './url.js';

export interface Request extends Partial<Omit<HttpRequest, 'url'>> {
  readonly query?: Readonly<Record<string, string | number | boolean>>;
}

/** Sends a request to a path, whose segments are already encoded. */
export type Send = (path: string, request?: Request) => Promise<HttpResponse>;

export interface Http {
  /** Requests carry no credentials of any kind. */
  readonly isAnonymous: boolean;
  /** Requests under a path of the registry's origin. */
  createSender(base: string, headers?: Readonly<Record<string, string>>): Send;
  close(): Promise<void>;
}

function lowercaseHeaderNames(headers: Readonly<Record<string, string>> = {}): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}

/** The only HTTP entry point to a registry: adds credentials, limits concurrency and redacts secrets in messages. */
export function openHttp(options: RegistryOptions): Http {
  validateCredentials(options);
  const { timeoutSeconds = REGISTRY_DEFAULTS.timeoutSeconds, concurrency = REGISTRY_DEFAULTS.concurrency } = options;
  const registryUrl = new URL(options.url);
  const secrets = collectSecrets(options);
  const anonymous = secrets.length === 0 && !options.clientCert && Object.keys(options.headers ?? {}).length === 0;
  const connections = new Connections(options);
  const transports: Transport[] = [];
  const createTransport = (server: string, mayFollow: (target: URL) => boolean): Transport => {
    const redactSecrets = (text: string): string =>
      secrets.reduce((remainder, secret) => remainder.replaceAll(secret, '***'), text);
    const transport = new Transport({ server, connections, timeoutSeconds, mayFollow, redact: redactSecrets });
    transports.push(transport);
    return transport;
  };

  const registry = createTransport(
    'The registry',
    (target) => anonymous || isTrusted(target, registryUrl, options.trustedHosts ?? []),
  );
  const tokenUrl = options.oauthTokenUrl && new URL(options.oauthTokenUrl);
  const authorization = tokenUrl
    ? createOAuthAuthorization(
        tokenUrl,
        options,
        createTransport('The OAuth server', (target) => isTrusted(target, tokenUrl, [])),
        (token) => secrets.unshift(token),
      )
    : createStaticAuthorization(options);

  const sendAuthorized = async (httpRequest: HttpRequest): Promise<HttpResponse> => {
    const sendWith = (value: string | undefined): Promise<HttpResponse> =>
      registry.send({ ...httpRequest, headers: { ...httpRequest.headers, ...(value && { authorization: value }) } });
    const value = await authorization.getHeader();
    const response = await sendWith(value);
    return response.status === 401 && authorization.renew ? sendWith(await authorization.renew(value)) : response;
  };

  const limit = pLimit(concurrency);
  return {
    isAnonymous: anonymous,
    createSender:
      (base, baseHeaders) =>
      (path, { method = 'GET', query = {}, headers, ...remainder } = {}) => {
        const url = new URL(`${registryUrl.origin}${base}${path}${registryUrl.search}`);
        for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
        const common = { accept: 'application/json', 'user-agent': 'schema-gate', ...baseHeaders };
        return limit(sendAuthorized, {
          ...remainder,
          method,
          url,
          headers: { ...common, ...lowercaseHeaderNames(options.headers), ...headers },
        });
      },
    async close() {
      for (const transport of transports) transport.close();
      await connections.close();
    },
  };
}
