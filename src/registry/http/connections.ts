import { X509Certificate } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { readFileSync } from 'node:fs';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { Agent, type Dispatcher, ProxyAgent } from 'undici';
import { getOrCreate } from '../../model/collections.js';
import { GateError, getErrorMessage } from '../../model/errors.js';
import type { RegistryOptions } from '../../model/registry.js';
import { resolveProxy } from './proxy.js';

function readPem(setting: string, value: string | undefined): string | undefined {
  if (value === undefined) return undefined;
  // Secret stores often keep a PEM on one line, with its line ends escaped.
  if (value.includes('-----BEGIN')) return value.replaceAll('\\n', '\n');
  try {
    return readFileSync(value, 'utf8');
  } catch {
    // The value is not repeated: it may be a key that lost its first line.
    throw new GateError(
      `${setting} is neither PEM text nor the path of a file that can be read.`,
      'Give the text, from its -----BEGIN line on, or the path of a PEM file.',
    );
  }
}

function buildSecureContext(options: RegistryOptions): SecureContext | undefined {
  const ca = readPem('registry-ca', options.ca);
  const cert = readPem('registry-client-cert', options.clientCert);
  const key = readPem('registry-client-key', options.clientKey);
  if (ca === undefined && cert === undefined) return undefined;
  try {
    // TLS silently skips a CA certificate that does not parse.
    if (ca !== undefined) new X509Certificate(ca);
    return createSecureContext({ cert, key, ca: ca && [ca, ...rootCertificates] });
  } catch (error) {
    throw new GateError(
      `The registry's TLS settings cannot be used: ${getErrorMessage(error)}.`,
      'Give PEM certificates in `registry-ca` and `registry-client-cert`, and the unencrypted key of the latter in `registry-client-key`.',
    );
  }
}

/** Pools of connections, with the user's TLS settings and proxies. */
export class Connections {
  private readonly byProxy = new Map<string | undefined, Dispatcher>();
  private readonly closing = new AbortController();
  private readonly secureContext: SecureContext | undefined;

  constructor(options: RegistryOptions) {
    this.secureContext = buildSecureContext(options);
    setMaxListeners(0, this.closing.signal);
  }

  getDispatcher(url: URL): Dispatcher {
    const uri = resolveProxy(url);
    // The signal ends a socket that is still connecting, which would keep the process alive.
    const tls = { secureContext: this.secureContext, signal: this.closing.signal };
    const limits = { headersTimeout: 0, bodyTimeout: 0 };
    return getOrCreate(this.byProxy, uri, () =>
      uri === undefined
        ? new Agent({ ...limits, connect: tls })
        : new ProxyAgent({ ...limits, uri, requestTls: tls, proxyTls: tls, proxyTunnel: false }),
    );
  }

  async close(): Promise<void> {
    const closed = [...this.byProxy.values()].map((dispatcher) => dispatcher.destroy());
    this.closing.abort();
    await Promise.allSettled(closed);
  }
}
