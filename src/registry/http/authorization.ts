import * as z from 'zod';
import { encodeBasic, getBasicCredentials } from '../../config/registry-options.js';
import { GateError } from '../../model/errors.js';
import type { RegistryOptions } from '../../model/registry.js';
import type { HttpResponse } from './response.js';
import type { Transport } from './transport.js';

export interface Authorization {
  /** The value of the Authorization header. */
  getHeader(): Promise<string | undefined>;
  /** Returns a new header value after the server rejected `rejectedValue`. */
  renew?(rejectedValue: string | undefined): Promise<string>;
}

const tokenResponse = z.object({ access_token: z.string().regex(/^[\x21-\x7e]+$/) });

/** Incomplete credentials indicate a misspelt or missing secret, so they are an error. */
export function validateCredentials(options: RegistryOptions): void {
  const sets: Record<string, string | undefined>[] = [
    { 'client-cert': options.clientCert, 'client-key': options.clientKey },
    {
      'oauth-token-url': options.oauthTokenUrl,
      'oauth-client-id': options.oauthClientId,
      'oauth-client-secret': options.oauthClientSecret,
    },
  ];
  for (const set of sets) {
    const configured = Object.keys(set).find((name) => set[name]);
    const missing = Object.keys(set).find((name) => !set[name]);
    if (configured && missing)
      throw new GateError(`registry-${configured} is set, but registry-${missing} is empty.`, 'Set both, or neither.');
  }
  if ([getBasicCredentials(options), options.token, options.oauthTokenUrl].filter(Boolean).length > 1)
    throw new GateError(
      'The registry has more than one kind of credentials.',
      'Keep one of: a user name and password, `registry-token`, or the OAuth settings.',
    );
}

export function createStaticAuthorization(options: RegistryOptions): Authorization {
  const basic = getBasicCredentials(options);
  const bearer = options.token && `Bearer ${options.token.replace(/^bearer +/i, '')}`;
  const value = basic ? `Basic ${encodeBasic(basic.username, basic.password)}` : bearer;
  return { getHeader: async () => value };
}

/** OAuth's client credentials grant. `onToken` receives each token, to mask it. */
export function createOAuthAuthorization(
  url: URL,
  options: RegistryOptions,
  transport: Transport,
  onToken: (token: string) => void,
): Authorization {
  const {
    oauthClientId: id = '',
    oauthClientSecret: secret = '',
    oauthScope: scope,
    oauthAudience: audience,
  } = options;
  const requestToken = (headers: Record<string, string>, form: Record<string, string>): Promise<HttpResponse> =>
    transport.send({
      method: 'POST',
      url,
      headers: { accept: 'application/json', 'content-type': 'application/x-www-form-urlencoded', ...headers },
      body: String(
        new URLSearchParams({
          grant_type: 'client_credentials',
          ...(scope && { scope }),
          ...(audience && { audience }),
          ...form,
        }),
      ),
    });
  const fetchHeader = async (): Promise<string> => {
    let response = await requestToken(
      { authorization: `Basic ${encodeBasic(encodeURIComponent(id), encodeURIComponent(secret))}` },
      {},
    );
    // Some providers take the client's credentials in the form only.
    if (response.denied || response.status === 400)
      response = await requestToken({}, { client_id: id, client_secret: secret });
    const token = response.match(tokenResponse)?.access_token;
    if (token === undefined)
      throw new GateError(
        response.toError().message,
        'Check `registry-oauth-token-url`, the client id, the secret and the scope.',
      );
    onToken(token);
    return `Bearer ${token}`;
  };
  let current: Promise<string> | undefined;
  const getHeader = (): Promise<string> => {
    current ??= fetchHeader();
    return current;
  };
  return {
    getHeader,
    renew(rejectedValue) {
      // Concurrently rejected requests share one new token.
      current = getHeader().then((value) => (value === rejectedValue ? fetchHeader() : value));
      return current;
    },
  };
}
