import * as z from 'zod';
import { APICURIO_CHECKS } from '../clients/checks.js';
import type { Capabilities } from '../clients/client.js';
import { isReleaseAtLeast } from '../clients/releases.js';
import type { HttpResponse } from '../http/response.js';

export const systemInfo = z.object({ name: z.string(), version: z.string() });

export interface ApicurioServer {
  /** Ends in `/apis/registry/v2` or `/v3`. */
  readonly base: string;
  readonly api: 2 | 3;
  /** The server's own version, such as 2.6.13.Final. Release 3 serves both APIs. */
  readonly release: string;
}

export function isAtLeast({ release }: ApicurioServer, minRelease: string): boolean {
  return isReleaseAtLeast(release, minRelease);
}

/**
 * Before 2.4.2 the rules cannot parse Avro or JSON Schema with references, content is stored by its text alone, and
 * Avro is checked by a validator that overlooks most changes of names and enum symbols.
 */
const BEFORE_2_4_2: Partial<Capabilities> = {
  prefersInlineTypes: true,
  failsOnRelativeUris: true,
  ignoresReferences: true,
  acceptedRules: { avro: ['enum-symbol-added', 'enum-symbol-removed', 'type-renamed'] },
};

export function getCapabilities(server: ApicurioServer): Capabilities {
  return {
    checks: APICURIO_CHECKS,
    fixesFormat: true,
    supportsApis: true,
    ...(isAtLeast(server, '2.4.2') ? { needsOldReferences: true } : BEFORE_2_4_2),
  };
}

/** Whether the response reports a missing resource. Any other 404 indicates a wrong URL. */
export function isAbsent(response: HttpResponse): boolean {
  const isNamed = /^(Artifact|Version|Group|Rule|Branch)NotFound/.test(String(response.getMember('name')));
  // Where a URL has "ccompat" in it, even in an artifact's id, errors come with Confluent's codes.
  return response.status === 404 && (isNamed || [40401, 40402].includes(Number(response.getMember('error_code'))));
}
