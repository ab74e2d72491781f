import * as z from 'zod';
import { GateError } from '../../model/errors.js';
import type { RegistryOptions, RegistryType } from '../../model/registry.js';
import { ApicurioClient } from '../apicurio/client.js';
import { ApicurioNaming } from '../apicurio/naming.js';
import { type ApicurioServer, systemInfo } from '../apicurio/server.js';
import { ConfluentClient } from '../confluent/client.js';
import { toContextPrefix } from '../confluent/naming.js';
import { CCOMPAT_SERVER, identifyServer, requireContexts } from '../confluent/servers.js';
import type { Http } from '../http/http.js';
import { type HttpResponse, URL_REMEDY } from '../http/response.js';
import { formatUrlForDisplay } from '../http/url.js';
import { PulsarClient } from '../pulsar/client.js';
import { CcompatClient, detectGroupSeparator } from './ccompat.js';
import type { RegistryClient } from './client.js';

/** A request that identifies one type of registry. */
interface Probe {
  readonly type: RegistryType;
  send(): Promise<HttpResponse>;
  /** Returns undefined if the response is not from that registry type. */
  open(response: HttpResponse): Promise<RegistryClient | undefined>;
}

const NAMES: Readonly<Record<RegistryType, string>> = {
  confluent: "a registry with Confluent's API",
  apicurio: 'an Apicurio Registry',
  pulsar: "Pulsar's admin API",
};

const CCOMPAT = /\/apis\/ccompat\/v\d+$/;
const APICURIO = /\/apis\/registry(?:\/v([23]))?$/;
const PULSAR = /\/admin(\/v2)?$/;
const CONTEXT = /\/contexts\/([^/]+)$/;

const names = z.array(z.string());

function createApicurioProbe(http: Http, root: string, api: ApicurioServer['api'], naming: ApicurioNaming): Probe {
  const base = `${root}/apis/registry/v${api}`;
  return {
    type: 'apicurio',
    send: () => http.createSender(base)('/system/info'),
    async open(response) {
      const release = response.match(systemInfo)?.version;
      return release === undefined ? undefined : new ApicurioClient(http, { base, api, release }, naming);
    },
  };
}

function createApicurioProbes(http: Http, path: string, naming: ApicurioNaming): Probe[] {
  const urlApiVersion = APICURIO.exec(path)?.[1];
  const apis = ([3, 2] as const).filter((api) => urlApiVersion === undefined || urlApiVersion === String(api));
  return apis.map((api) => createApicurioProbe(http, path.replace(APICURIO, ''), api, naming));
}

async function openCcompat(
  http: Http,
  base: string,
  scope: string | undefined,
  { headers = {} }: RegistryOptions,
): Promise<RegistryClient> {
  const separator = await detectGroupSeparator(http, base);
  const header = Object.entries(headers).find(([name]) => /^x-registry-groupid$/i.test(name))?.[1];
  const naming = new ApicurioNaming(separator ? scope : header, separator);
  const { client: native } = await runProbes(createApicurioProbes(http, base.replace(CCOMPAT, ''), naming));
  // With concatenated groups, the ccompat paths look for a reference in the wrong group, so they are not used at all.
  if (native && separator) return native;
  if (scope !== undefined)
    throw new GateError(
      'Apicurio has no contexts.',
      "For a group, use Apicurio's own API: end `registry-url` at the host.",
    );
  return native
    ? new CcompatClient(http, base, native)
    : new ConfluentClient(http, { base, context: undefined, server: CCOMPAT_SERVER });
}

function createConfluentProbe(http: Http, path: string, options: RegistryOptions): Probe {
  const base = path.replace(CONTEXT, '');
  const context = options.scope ?? CONTEXT.exec(path)?.[1];
  return {
    type: 'confluent',
    send: () => http.createSender(base)('/subjects', { query: { limit: 1 } }),
    async open(response) {
      // Credentials may have access to some subjects without permission to list them.
      const isForbidden = response.status === 403 && response.getMember('error_code') !== undefined;
      if (!response.match(names) && !isForbidden) return undefined;
      if (CCOMPAT.test(base)) return openCcompat(http, base, context, options);
      const server = await identifyServer(http.createSender(base), http.isAnonymous);
      if (toContextPrefix(context)) await requireContexts(http.createSender(base), server);
      return new ConfluentClient(http, { base, context, server });
    },
  };
}

function createPulsarProbe(http: Http, path: string, namespace: string | undefined): Probe {
  const base = `${path.replace(PULSAR, '')}/admin/v2`;
  return {
    type: 'pulsar',
    send: () => http.createSender(base)('/clusters'),
    open: async (response) => (response.match(names) ? new PulsarClient(http, base, namespace) : undefined),
  };
}

async function runProbes(probes: readonly Probe[]): Promise<{ client?: RegistryClient; responses: HttpResponse[] }> {
  const responses: HttpResponse[] = [];
  for (const probe of probes) {
    const response = await probe.send();
    const client = await probe.open(response);
    if (client) return { client, responses };
    responses.push(response);
  }
  return { responses };
}

function inferTypeFromPath(path: string): RegistryType | undefined {
  if (CCOMPAT.test(path) || CONTEXT.test(path)) return 'confluent';
  if (APICURIO.test(path)) return 'apicurio';
  return path.endsWith('/admin/v2') ? 'pulsar' : undefined;
}

/**
 * Detects the registry type. A configured type is probed too; otherwise a wrong URL would look like an empty registry.
 */
export async function connectToRegistry(http: Http, options: RegistryOptions): Promise<RegistryClient> {
  const url = new URL(options.url);
  const path = url.pathname.replace(/\/+$/, '');
  const type = options.type ?? inferTypeFromPath(path);
  const probes = [
    createConfluentProbe(http, path, options),
    ...createApicurioProbes(http, path, new ApicurioNaming(options.scope)),
    createPulsarProbe(http, path, options.scope),
  ];
  const { client, responses } = await runProbes(probes.filter((probe) => type === undefined || probe.type === type));
  if (client) return client;
  const denial = responses.find((response) => response.denied || response.status === 407);
  if (denial) throw denial.toError();
  const evidence = (responses.find((response) => response.ok) ?? responses[0])?.toError().message;
  throw new GateError(
    `${formatUrlForDisplay(url)} is not ${type ? NAMES[type] : 'a schema registry'}. ${evidence}`,
    URL_REMEDY,
  );
}
