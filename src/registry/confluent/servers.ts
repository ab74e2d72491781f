import * as z from 'zod';
import { GateError } from '../../model/errors.js';
import { APICURIO_CHECKS, CONFLUENT_CHECKS, KARAPACE_CHECKS } from '../clients/checks.js';
import type { Capabilities } from '../clients/client.js';
import { isReleaseAtLeast } from '../clients/releases.js';
import type { Send } from '../http/http.js';

/** The differences among servers that implement Confluent's API. */
export interface ConfluentServer {
  readonly capabilities: Capabilities;
  /** A subject that starts with `:.name:` is in a context of that name. */
  readonly hasContexts: boolean;
  /** `GET /schemas` gives versions together with their subjects. */
  readonly hasBulkRead: boolean;
  /** A subject's level of NONE may hide a global rule. */
  readonly reportsUnsetAsNone?: boolean;
}

const CONFLUENT: ConfluentServer = {
  capabilities: { checks: CONFLUENT_CHECKS, hasAliases: true },
  hasContexts: true,
  hasBulkRead: true,
};

/** Apicurio's `ccompat` paths. */
export const CCOMPAT_SERVER: ConfluentServer = {
  capabilities: { checks: { ...APICURIO_CHECKS, avro: {} } },
  hasContexts: false,
  hasBulkRead: false,
  reportsUnsetAsNone: true,
};

/** Karapace checks Protobuf and JSON Schema with code of its own, which is more lenient than Confluent's. */
const KARAPACE_CAPABILITIES: Capabilities = {
  checks: KARAPACE_CHECKS,
  formatsWithoutReferences: ['json-schema'],
  unpredictableFormats: ['protobuf', 'json-schema'],
  acceptedRules: {
    protobuf: [
      'namespace-changed',
      'oneof-conflict',
      'oneof-membership-changed',
      'registry-rule-broken',
      'required-field-added',
      'required-field-removed',
    ],
    'json-schema': [
      'alternatives-overlap',
      'condition-changed',
      'constraint-changed',
      'enum-symbol-added',
      'enum-symbol-removed',
      'json-schema-change-refused',
      'property-made-optional',
      'property-made-required',
    ],
  },
};

/** From this release, Karapace responds to a forbidden request with "subject not found". */
const KARAPACE_HIDES_SUBJECTS = '6.2';

const readiness = z.object({ schema_registry_ready: z.boolean() });
const karapaceHealth = z.union([z.object({ karapace_version: z.string(), status: readiness }), readiness]);

/** Only Karapace has this health endpoint. Any other response, or none, implies Confluent's behaviour. */
export async function identifyServer(send: Send, isAnonymous: boolean): Promise<ConfluentServer> {
  const health = await send('/_health', { isFinal: ({ status }) => status !== 429 }).then(
    (response) => response.match(karapaceHealth),
    (error: unknown) => (error instanceof GateError ? undefined : Promise.reject(error)),
  );
  if (!health) return CONFLUENT;
  const isRecent = 'karapace_version' in health && isReleaseAtLeast(health.karapace_version, KARAPACE_HIDES_SUBJECTS);
  // A server that allows anonymous access applies no permissions.
  const capabilities = { ...KARAPACE_CAPABILITIES, hidesForbiddenSubjects: isRecent && !isAnonymous };
  return { capabilities, hasContexts: false, hasBulkRead: true };
}

/** A server without contexts takes `:.name:` for part of a subject's name, so every subject would look new. */
export async function requireContexts(send: Send, server: ConfluentServer): Promise<void> {
  if (server.hasContexts && (await send('/contexts')).status !== 404) return;
  throw new GateError(
    'This registry has no contexts, so it cannot be limited to one.',
    'Remove `registry-scope`, and any `/contexts/…` at the end of `registry-url`.',
  );
}
