import { BlockList, isIP } from 'node:net';
import { GateError } from '../../model/errors.js';
import { matchesHost } from './url.js';

function readEnvVariable(name: string): string | undefined {
  return process.env[name.toLowerCase()] || process.env[name] || undefined;
}

const stripBrackets = (address: string): string => address.replace(/^\[(.*)\]$/, '$1');

/**
 * Whether `entry` is an address or a CIDR range that contains the URL's address. Host names are not resolved for this.
 */
function coversAddress(entry: string, url: URL): boolean {
  const [, configured = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
  const [network, address] = [stripBrackets(configured), stripBrackets(url.hostname)];
  if (isIP(address) === 0 || isIP(address) !== isIP(network)) return false;
  const [family, bits] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  if (Number(prefix) > bits) return false;
  const range = new BlockList();
  range.addSubnet(network, Number(prefix ?? bits), family);
  return range.check(address, family);
}

function coversHost(entry: string, url: URL): boolean {
  const domain = entry.replace(/^\*?\./, '');
  return domain !== '' && (matchesHost(domain, url) || matchesHost(`*.${domain}`, url));
}

function isExempt(url: URL): boolean {
  const entries = readEnvVariable('NO_PROXY')?.split(/[\s,]+/) ?? [];
  return entries.some((entry) => entry === '*' || coversHost(entry, url) || coversAddress(entry, url));
}

/** The proxy that the environment gives for a URL. undici's own reader of these variables prints a warning. */
export function resolveProxy(url: URL): string | undefined {
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const configured = readEnvVariable(name);
  if (configured === undefined || isExempt(url)) return undefined;
  const proxy = configured.includes('://') ? configured : `http://${configured}`;
  if (URL.canParse(proxy) && /^https?:/i.test(proxy)) return proxy;
  throw new GateError(`${name} is not an http:// or https:// URL.`, 'Correct it, or list the registry in NO_PROXY.');
}
