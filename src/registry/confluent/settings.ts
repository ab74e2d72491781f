import * as z from 'zod';
import { lazy } from '../../model/collections.js';
import type { Mode } from '../../model/mode.js';
import type { StoredVersion, SubjectRules } from '../clients/client.js';
import { HIDDEN_RULES, parseLevel } from '../clients/common.js';
import type { Send } from '../http/http.js';
import type { HttpResponse } from '../http/response.js';
import { encodePathSegment } from '../http/url.js';
import { getContext, qualifyWithContext } from './naming.js';
import type { ConfluentServer } from './servers.js';

const SERVER_DEFAULT: Mode = 'BACKWARD';

export const metadata = z.object({ properties: z.record(z.string(), z.string()).nullish() }).nullish();

const config = z.object({
  alias: z.string().nullish(),
  compatibilityLevel: z.string().nullish(),
  compatibilityGroup: z.string().nullish(),
  compatibilityPolicy: z.string().nullish(),
  defaultMetadata: metadata,
  overrideMetadata: metadata,
});
const mode = z.object({ mode: z.string() });

/** A schema registered without metadata inherits the latest version's, between the config's defaults and overrides. */
function getGroupRules(
  settings: z.output<typeof config>,
  latest: StoredVersion,
): Pick<SubjectRules, 'isCompared' | 'inheritedProperties'> {
  const key = settings.compatibilityGroup;
  if (!key) return {};
  const group = {
    ...settings.defaultMetadata?.properties,
    ...latest.properties,
    ...settings.overrideMetadata?.properties,
  }[key];
  return {
    isCompared: (version) => version.properties?.[key] === group,
    inheritedProperties: group === undefined ? undefined : { [key]: group },
  };
}

/** Reads a subject's config and mode. The server follows an alias under `/subjects`, but not on these paths. */
export class SubjectSettings {
  private readonly send: Send;
  private readonly server: ConfluentServer;

  constructor(send: Send, server: ConfluentServer) {
    this.send = send;
    this.server = server;
  }

  async getRules(latest: StoredVersion): Promise<SubjectRules> {
    let response = await this.fetchConfig(latest.aliasOf ?? latest.subject);
    const isNone = response.getMember('compatibilityLevel') === 'NONE';
    if (response.status === 404 || (isNone && this.server.reportsUnsetAsNone))
      response = await this.fetchGlobalConfig();
    if (response.denied) return HIDDEN_RULES;
    const settings = response.parseJson(config);
    return {
      level: parseLevel(settings.compatibilityLevel ?? SERVER_DEFAULT, latest.subject),
      lenientFormats: settings.compatibilityPolicy?.toUpperCase() === 'LENIENT' ? ['json-schema'] : [],
      ...getGroupRules(settings, latest),
    };
  }

  /**
   * Whether `returned` is the `requested` subject or its alias target. If the default context has no match, Confluent
   * responds from any other context that has one.
   */
  async isResponseForSubject(requested: string, returned: string): Promise<boolean> {
    if (!this.server.hasContexts || getContext(returned) === getContext(requested)) return true;
    const settings = (await this.fetchConfig(requested)).match(config);
    if (settings) return qualifyWithContext(getContext(requested), settings.alias || requested) === returned;
    // The config is hidden, but only an alias can lead to a subject of another name.
    return returned !== getContext(returned) + requested;
  }

  /** Returns the mode of a subject that accepts no new versions, or undefined if the server does not report one. */
  async getRestrictedMode(subject: string): Promise<string | undefined> {
    const response = await this.send(`/mode/${encodePathSegment(subject)}`, { query: { defaultToGlobal: true } });
    const name = response.match(mode)?.mode;
    return name && /^(READONLY|IMPORT)/.test(name) ? name : undefined;
  }

  private fetchConfig(subject: string): Promise<HttpResponse> {
    return this.send(`/config/${encodePathSegment(subject)}`, { query: { defaultToGlobal: true } });
  }

  private readonly fetchGlobalConfig = lazy(() => this.send('/config'));
}
