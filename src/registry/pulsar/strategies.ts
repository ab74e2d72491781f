import * as z from 'zod';
import { getOrCreate } from '../../model/collections.js';

import { matchChoice } from '../../text/choices.js';
import type { SubjectRules } from '../clients/client.js';
import { HIDDEN_RULES, parseLevel } from '../clients/common.js';
import type { Send } from '../http/http.js';
import { AccessError, type HttpResponse } from '../http/response.js';
import { parseTopic } from './naming.js';

const BROKER_DEFAULT = 'FULL';

/** The topic does not exist yet, or the broker has topic policies switched off or is too old for them. */
const NO_TOPIC_POLICY = [404, 405, 412];

/** Undefined for a strategy that is inherited. Older settings spell the same words in camel case. */
function parseStrategy(strategy: string, subject: string): SubjectRules | undefined {
  const matchesAny = (...names: string[]): boolean => matchChoice(strategy, names) !== undefined;
  if (matchesAny('', 'UNDEFINED')) return undefined;
  if (matchesAny('ALWAYS_COMPATIBLE')) return { level: 'NONE' };
  if (matchesAny('ALWAYS_INCOMPATIBLE', 'AUTO_UPDATE_DISABLED')) return { level: 'FULL_TRANSITIVE', frozen: true };
  return { level: parseLevel(strategy, subject) };
}

function parseRulesResponse(response: HttpResponse, subject: string): SubjectRules | undefined {
  if (response.denied) return HIDDEN_RULES;
  return response.getText().trim() === ''
    ? undefined
    : parseStrategy(response.parseJson(z.string().nullable()) ?? '', subject);
}

/** Finds the strategy that applies to a topic: its own, its namespace's, or the broker's. */
export class Strategies {
  private readonly send: Send;
  private readonly namespaceResponses = new Map<string, Promise<HttpResponse>>();
  private brokerStrategy: Promise<string | undefined> | undefined;

  constructor(send: Send) {
    this.send = send;
  }

  /**
   * `fetchDryRunStrategy` returns the strategy that a dry run reports, the only way to read the broker's without admin
   * rights.
   */
  async getRules(subject: string, fetchDryRunStrategy?: () => Promise<string | undefined>): Promise<SubjectRules> {
    const { domain, path } = parseTopic(subject);
    const response = await this.send(`/${domain}/${path}/schemaCompatibilityStrategy`, { query: { applied: true } });
    const rules =
      (NO_TOPIC_POLICY.includes(response.status) ? undefined : parseRulesResponse(response, subject)) ??
      parseRulesResponse(await this.fetchNamespacePolicy(subject, 'schemaCompatibilityStrategy'), subject) ??
      parseRulesResponse(await this.fetchNamespacePolicy(subject, 'schemaAutoUpdateCompatibilityStrategy'), subject);
    if (rules) return rules;
    this.brokerStrategy ??= fetchDryRunStrategy?.();
    return parseStrategy((await this.brokerStrategy) ?? '', subject) ?? { level: BROKER_DEFAULT, isAssumed: true };
  }

  /** Pulsar gives an empty history for a namespace that does not exist, so a typo would pass as a new topic. */
  async requireNamespace(subject: string): Promise<void> {
    const response = await this.fetchNamespacePolicy(subject, 'schemaCompatibilityStrategy');
    if (response.status !== 404) return;
    throw new AccessError(
      `Pulsar has no namespace for the topic "${subject}".`,
      "Correct the topic's name or `registry-scope`, or create the namespace.",
    );
  }

  private fetchNamespacePolicy(subject: string, policy: string): Promise<HttpResponse> {
    const path = `/namespaces/${parseTopic(subject).namespacePath}/${policy}`;
    return getOrCreate(this.namespaceResponses, path, () => this.send(path));
  }
}
