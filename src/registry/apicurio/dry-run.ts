import * as z from 'zod';
import { getStorageConventions } from '../../formats/index.js';
import { getOrCreate, lazy } from '../../model/collections.js';
import type { FormatName } from '../../model/report.js';
import type { DryRunResult, Submission } from '../clients/client.js';
import { DISABLE_RULE_REMEDY, JSON_REFERENCE_REJECTION, parseDryRunError } from '../clients/common.js';
import type { Send } from '../http/http.js';
import type { HttpResponse } from '../http/response.js';
import { encodePathSegment } from '../http/url.js';
import { buildArtifactPath, buildArtifactsPath } from './levels.js';
import { type Coordinates, DEFAULT_GROUP } from './naming.js';
import type { SchemaRequests } from './requests.js';
import { type ApicurioServer, getCapabilities, isAbsent, isAtLeast } from './server.js';

const rule = z.object({ config: z.string() });

const UNKNOWN_DRAFT = /could not determine version/;
/** How each format declares an edition, which no release before 3 can parse. */
const EDITIONS: Partial<Record<FormatName, RegExp>> = { protobuf: /^\s*edition\s*=\s*["']/m };

/** The statuses with which a rule rejects a schema. */
const REJECTION_STATUSES = [400, 409, 422];

export type DryRun = (coordinates: Coordinates, submission: Submission) => Promise<DryRunResult>;

/**
 * Version 3 of the API runs a real registration and rolls it back. Two forms of it write all the same, and are never
 * sent: releases 3.0.x ignore `runDryRun` when `ifExists` adds a version, and every release creates a missing group.
 */
export function createV3DryRun(send: Send, requests: SchemaRequests): DryRun {
  const groups = new Map<string, Promise<HttpResponse>>();
  const isKnownGroup = async (group: string): Promise<boolean> =>
    group === DEFAULT_GROUP || (await getOrCreate(groups, group, () => send(`/groups/${encodePathSegment(group)}`))).ok;
  const toResult = (response: HttpResponse): DryRunResult =>
    response.ok ? { outcome: 'accepted' } : parseDryRunError(response, isAbsent(response) ? [404] : REJECTION_STATUSES);

  const testNewArtifact = async (coordinates: Coordinates, submission: Submission): Promise<DryRunResult> => {
    if (!(await isKnownGroup(coordinates.group)))
      return { outcome: 'skipped', reason: `the dry run would create the group "${coordinates.group}"` };
    const request = { ...requests.create(submission), query: {}, fixedQuery: { dryRun: 'true', ifExists: 'FAIL' } };
    const response = await send(buildArtifactsPath(coordinates), request);
    if (response.getMember('name') !== 'ArtifactAlreadyExistsException') return toResult(response);
    return { outcome: 'inconclusive', reason: 'the artifact was created while it was being tested' };
  };

  return async (coordinates, submission) => {
    const request = { ...requests.addVersion(submission), fixedQuery: { dryRun: 'true' } };
    const response = await send(`${buildArtifactPath(coordinates)}/versions`, request);
    // A missing reference also says "not found", so the artifact itself is looked up.
    const isNew =
      isAbsent(response) && isAbsent(await send(`${buildArtifactPath(coordinates)}/versions`, { query: { limit: 1 } }));
    return isNew ? testNewArtifact(coordinates, submission) : toResult(response);
  };
}

/** Version 2 of the API tests a text alone: only for an artifact that exists, and without its references. */
export function createV2DryRun(send: Send, server: ApicurioServer): DryRun {
  const fetchValidityRule = lazy(() => send('/admin/rules/VALIDITY'));

  const testNewArtifact = async ({ format, text }: Submission): Promise<DryRunResult> => {
    const response = await fetchValidityRule();
    if (response.denied) return parseDryRunError(response, []);
    if (response.status === 404 || response.parseJson(rule).config === 'NONE') return { outcome: 'accepted' };
    if (!EDITIONS[format]?.test(text) || isAtLeast(server, '3'))
      return { outcome: 'inconclusive', reason: "version 2 of Apicurio's API cannot test a new artifact's validity" };
    return {
      outcome: 'refused',
      reason: `it has a VALIDITY rule, and Apicurio ${server.release} cannot parse Protobuf editions`,
      remedy: 'Write the file with `syntax = "proto3"`, or remove the global VALIDITY rule.',
    };
  };

  /** The server's rule fails on the schema itself, and will on registration too. */
  const classifyServerError = (response: HttpResponse, { format }: Submission): DryRunResult => {
    const explanation = response.getExplanation();
    if (response.mentions(UNKNOWN_DRAFT))
      return {
        outcome: 'refused',
        reason: `its compatibility rule cannot read the JSON Schema draft of this or an earlier version (${explanation})`,
        remedy: `Keep every version at draft-07, ${DISABLE_RULE_REMEDY}`,
      };
    if (getStorageConventions({ format }).referencesBy === 'uri' && getCapabilities(server).failsOnRelativeUris)
      return JSON_REFERENCE_REJECTION;
    return { outcome: 'inconclusive', reason: `it takes no references, and failed without them (${explanation})` };
  };

  return async (coordinates, submission) => {
    const hasReferences = submission.references.length > 0;
    const response = await send(`${buildArtifactPath(coordinates)}/test`, {
      method: 'PUT',
      headers: { 'content-type': getStorageConventions(submission).mediaType },
      body: submission.text,
      isFinal: (ruleResponse) => ruleResponse.status === 500 && (hasReferences || ruleResponse.mentions(UNKNOWN_DRAFT)),
    });
    if (response.ok) return { outcome: 'accepted' };
    if (isAbsent(response)) return testNewArtifact(submission);
    if (response.status === 500) return classifyServerError(response, submission);
    if (!response.denied && hasReferences && !response.mentions(/Incompatible artifact/))
      return { outcome: 'skipped', reason: "version 2 of Apicurio's API cannot test a schema with references" };
    return parseDryRunError(response, REJECTION_STATUSES);
  };
}
