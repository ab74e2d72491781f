import { GateError } from '../../model/errors.js';
import { MODES, type Mode } from '../../model/mode.js';
import { matchChoice } from '../../text/choices.js';
import { truncateText } from '../../text/phrases.js';
import type { HttpResponse } from '../http/response.js';
import type { DryRunResult, Naming, SubjectRules } from './client.js';

// The levels, subject names and responses that the registry APIs share.

export { findFormatByKind } from '../../formats/index.js';

/** The remedy where a server's compatibility rule cannot read a schema. It follows a comma. */
export const DISABLE_RULE_REMEDY =
  "or set the artifact's compatibility rule to NONE and let the gate's `mode` do the checking.";

export const JSON_REFERENCE_REJECTION = {
  outcome: 'refused',
  reason: 'its compatibility rule cannot follow a `$ref` to another file',
  remedy: `Move what it refers to into the file, ${DISABLE_RULE_REMEDY}`,
} as const satisfies DryRunResult;

export const HIDDEN_RULES: SubjectRules = { level: undefined, hidden: true };

export function parseLevel(levelName: string, subject: string): Mode {
  const level = matchChoice(levelName, MODES);
  if (level !== undefined) return level;
  throw new GateError(
    `The registry gives "${subject}" the compatibility level "${truncateText(levelName, 40)}", which is unknown.`,
    `Set one of ${MODES.join(', ')} in the registry.`,
  );
}

/** The topic-name strategy, then the topic-record-name strategy, which alone can serve a topic with several types. */
export function createKafkaTopicNaming(qualify: Naming['qualify']): Naming['getTopicSubjects'] {
  return ({ topic, role, shared }, fullName) =>
    [...(shared ? [] : [`${topic}-${role}`]), `${topic}-${fullName}`].map(qualify);
}

/**
 * Converts a dry run's error response to a result. `rejectionStatuses` are the statuses that mean a rejection on this
 * server.
 */
export function parseDryRunError(response: HttpResponse, rejectionStatuses: readonly number[]): DryRunResult {
  const reason = response.getExplanation() || `HTTP ${response.status}`;
  if (response.denied) return { outcome: 'denied', reason };
  if (rejectionStatuses.includes(response.status)) return { outcome: 'refused', reason };
  throw response.toError();
}
