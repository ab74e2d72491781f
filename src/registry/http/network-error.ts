import { getErrorMessage } from '../../model/errors.js';

export interface NetworkError {
  readonly cause: string;
  readonly remedy: string;
  /** A retry may succeed. */
  readonly isTransient: boolean;
}

export const NETWORK_REMEDY =
  'Check the URL, and that this machine can reach the server (through HTTPS_PROXY, if it needs a proxy).';

const CLIENT_CERTIFICATE_REMEDY =
  'If the server wants mutual TLS, set `registry-client-cert` and `registry-client-key`.';

/** By a pattern over an error's code and message. The first match wins. */
const ERROR_PATTERNS: readonly (readonly [RegExp, NetworkError])[] = [
  [/ENOTFOUND/, { cause: 'its host name does not resolve', remedy: NETWORK_REMEDY, isTransient: false }],
  [/ECONNREFUSED/, { cause: 'the connection was refused', remedy: NETWORK_REMEDY, isTransient: true }],
  [
    /Proxy (response|Authentication)/,
    { cause: 'the proxy refused', remedy: 'Check HTTPS_PROXY, HTTP_PROXY and NO_PROXY.', isTransient: false },
  ],
  [
    /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/,
    { cause: 'it does not speak TLS', remedy: 'Check the scheme and the port of the URL.', isTransient: false },
  ],
  [/ERR_SSL_.*ALERT/, { cause: 'it refused the TLS handshake', remedy: CLIENT_CERTIFICATE_REMEDY, isTransient: false }],
  [
    /CERT|UNABLE_TO_VERIFY/,
    {
      cause: 'its certificate is not trusted',
      remedy:
        'For a private authority, give its certificate in `registry-ca`. Use the host name that the server is certified for.',
      isTransient: false,
    },
  ],
  [
    /UND_ERR_SOCKET|CONTENT_LENGTH|ECONNRESET|EPIPE/,
    {
      cause: 'the connection closed and the response was truncated',
      remedy: `Run again once the server is healthy. ${CLIENT_CERTIFICATE_REMEDY}`,
      isTransient: true,
    },
  ],
];

export function classifyNetworkError(error: unknown): NetworkError {
  const code = error instanceof Error && 'code' in error ? String(error.code) : '';
  const detail = getErrorMessage(error).split('\n', 1)[0] || code;
  const matched = ERROR_PATTERNS.find(([pattern]) => pattern.test(`${code} ${detail}`))?.[1];
  if (!matched) return { cause: detail, remedy: NETWORK_REMEDY, isTransient: true };
  return { ...matched, cause: `${matched.cause} (${code.startsWith('ERR_SSL') ? code : detail})` };
}
