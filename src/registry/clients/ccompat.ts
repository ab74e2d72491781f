import { ConfluentClient } from '../confluent/client.js';
import { CCOMPAT_SERVER } from '../confluent/servers.js';
import type { Http } from '../http/http.js';
import type {
  Capabilities,
  DryRunResult,
  PlannedTexts,
  RegistryClient,
  StoredVersion,
  SubjectRules,
  Submission,
} from './client.js';

/**
 * Returns the separator between group and artifact if the server has group concatenation enabled. Such a server names
 * it when rejecting a subject without it.
 */
export async function detectGroupSeparator(http: Http, base: string): Promise<string | undefined> {
  const response = await http.createSender(base)('/subjects/probe/versions');
  return response.ok ? undefined : /Should be: groupId(.+)artifactId/.exec(response.getExplanation())?.[1];
}

/**
 * Apicurio through Confluent's API. Those paths misreport the level, and their dry run drops references and ignores
 * transitivity, so both requests use Apicurio's native API on the same server.
 */
export class CcompatClient extends ConfluentClient {
  override readonly capabilities: Capabilities;
  private readonly native: RegistryClient;

  constructor(http: Http, base: string, native: RegistryClient) {
    super(http, { base, context: undefined, server: CCOMPAT_SERVER });
    this.native = native;
    this.capabilities = { ...native.capabilities, ...CCOMPAT_SERVER.capabilities };
  }

  override async getRules(latest: StoredVersion): Promise<SubjectRules> {
    const rules = await this.native.getRules(latest);
    return rules.hidden ? super.getRules(latest) : rules;
  }

  override test(submission: Submission, getPlannedText: PlannedTexts): Promise<DryRunResult> {
    return this.native.test(submission, getPlannedText);
  }
}
