import { GateError } from '../../model/errors.js';

/** A URL without its user, password and query, any of which may be a secret. */
export function formatUrlForDisplay(url: URL): string {
  return url.origin + url.pathname;
}

/** Names come from the repository, and must not be able to redirect a request to another path. */
export function encodePathSegment(name: string): string {
  if (!/^\.{0,2}$|[\p{Cc}\p{Cs}]/u.test(name)) return encodeURIComponent(name);
  throw new GateError(
    `${JSON.stringify(name)} cannot be a name in a registry.`,
    'Correct the topic or the entry under `subjects` that gives this name.',
  );
}

function getPort(url: URL): string {
  return url.port || (url.protocol === 'https:' ? '443' : '80');
}

/** `pattern` is `host` or `*.domain`, with or without `:port`. */
export function matchesHost(pattern: string, url: URL): boolean {
  const [, host = '', port] = /^(.*?)(?::(\d+))?$/.exec(pattern.toLowerCase()) ?? [];
  if (port !== undefined && port !== getPort(url)) return false;
  return host.startsWith('*.') ? url.hostname.endsWith(host.slice(1)) : url.hostname === host;
}

/** Whether credentials meant for `home` may go to `target`. They never go from TLS to plain HTTP. */
export function isTrusted(target: URL, registryUrl: URL, trustedHosts: readonly string[]): boolean {
  if (target.origin === registryUrl.origin) return true;
  if (registryUrl.protocol === 'https:' && target.protocol !== 'https:') return false;
  const upgraded = target.protocol === 'https:' && target.host === registryUrl.host;
  return upgraded || trustedHosts.some((pattern) => matchesHost(pattern, target));
}
