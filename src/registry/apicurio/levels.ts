import * as z from 'zod';
import { getOrCreate } from '../../model/collections.js';
import type { SubjectRules } from '../clients/client.js';
import { HIDDEN_RULES, parseLevel } from '../clients/common.js';
import type { Send } from '../http/http.js';
import { encodePathSegment } from '../http/url.js';
import { type Coordinates, DEFAULT_GROUP } from './naming.js';
import { type ApicurioServer, isAbsent, isAtLeast } from './server.js';

const RULE = 'COMPATIBILITY';

const ruleTypes = z.array(z.string());
const rule = z.object({ config: z.string() });

export function buildArtifactsPath({ group }: Coordinates): string {
  return `/groups/${encodePathSegment(group)}/artifacts`;
}

export function buildArtifactPath(coordinates: Coordinates): string {
  return `${buildArtifactsPath(coordinates)}/${encodePathSegment(coordinates.artifact)}`;
}

/** Finds the compatibility rule that applies to an artifact: its own, its group's, or the global one. */
export function createLevelReader(
  send: Send,
  server: ApicurioServer,
): (subject: string, coordinates: Coordinates) => Promise<SubjectRules> {
  const readRules = async (owner: string, subject: string): Promise<SubjectRules | undefined> => {
    const response = await send(`${owner}/rules/${RULE}`);
    if (response.denied) return HIDDEN_RULES;
    return isAbsent(response) ? undefined : { level: parseLevel(response.parseJson(rule).config, subject) };
  };
  const shared = new Map<string, Promise<SubjectRules | undefined>>();

  return async (subject, coordinates) => {
    const readShared = (owner: string): Promise<SubjectRules | undefined> =>
      getOrCreate(shared, owner, () => readRules(owner, subject));
    const response = await send(`${buildArtifactPath(coordinates)}/rules`);
    if (response.denied) return HIDDEN_RULES;
    const artifactRules = response.parseJson(ruleTypes);
    if (artifactRules.includes(RULE))
      return (await readRules(buildArtifactPath(coordinates), subject)) ?? { level: undefined };
    // Before release 3, a rule of any type on the artifact switches all global rules off.
    if (artifactRules.length > 0 && !isAtLeast(server, '3')) return { level: undefined };
    const groupRules =
      server.api === 3 && coordinates.group !== DEFAULT_GROUP
        ? await readShared(`/groups/${encodePathSegment(coordinates.group)}`)
        : undefined;
    return groupRules ?? (await readShared('/admin')) ?? { level: undefined };
  };
}
