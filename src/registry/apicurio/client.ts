import * as z from 'zod';
import { lazy } from '../../model/collections.js';
import type {
  Capabilities,
  DryRunResult,
  RegistryClient,
  StoredReference,
  StoredVersion,
  SubjectRules,
  Submission,
  VersionId,
} from '../clients/client.js';
import { findFormatByKind } from '../clients/common.js';
import type { Http, Send } from '../http/http.js';
import { readPages } from '../http/paging.js';
import { encodePathSegment } from '../http/url.js';
import { hasSameReferences } from '../publishing/equality.js';
import { createV2DryRun, createV3DryRun, type DryRun } from './dry-run.js';
import { buildArtifactPath, buildArtifactsPath, createLevelReader } from './levels.js';
import { type ApicurioNaming, DEFAULT_GROUP } from './naming.js';
import { createV2Requests, createV3Requests, type SchemaRequests } from './requests.js';
import { type ApicurioServer, getCapabilities, isAbsent } from './server.js';

const PAGE_SIZE = 500;

const optionalText = z.string().nullish();
const artifactPage = z.object({
  count: z.number(),
  artifacts: z.array(z.object({ groupId: optionalText, id: optionalText, artifactId: optionalText })),
});
const versionEntry = z.object({
  version: z.coerce.string(),
  globalId: z.number(),
  state: optionalText,
  type: optionalText,
  artifactType: optionalText,
});
const versionPage = z.object({ count: z.number(), versions: z.array(versionEntry) });
const creationResponse = z.union([
  z.object({ version: versionEntry }).transform(({ version }) => version),
  versionEntry,
]);
const referenceList = z.array(
  z.object({ groupId: optionalText, artifactId: z.string(), version: optionalText, name: z.string() }),
);

type VersionEntry = z.output<typeof versionEntry>;

const isLive = ({ state }: VersionEntry): boolean => state !== 'DISABLED';

/** Apicurio Registry's own API, versions 2 and 3. */
export class ApicurioClient implements RegistryClient {
  readonly type = 'apicurio';
  readonly naming: ApicurioNaming;
  readonly capabilities: Capabilities;
  private readonly send: Send;
  private readonly api: ApicurioServer['api'];
  private readonly requests: SchemaRequests;
  private readonly readLevel: ReturnType<typeof createLevelReader>;
  private readonly dryRun: DryRun;

  constructor(http: Http, server: ApicurioServer, naming: ApicurioNaming) {
    this.send = http.createSender(server.base);
    this.api = server.api;
    this.naming = naming;
    this.capabilities = getCapabilities(server);
    this.requests = (server.api === 2 ? createV2Requests : createV3Requests)(this.naming);
    this.readLevel = createLevelReader(this.send, server);
    this.dryRun = server.api === 2 ? createV2DryRun(this.send, server) : createV3DryRun(this.send, this.requests);
  }

  async listSubjects(): Promise<string[] | undefined> {
    let forbidden = false;
    const subjects = await readPages(async (offset) => {
      const response = await this.send('/search/artifacts', {
        query: { offset, limit: PAGE_SIZE, orderby: 'createdOn', order: 'asc' },
      });
      forbidden = response.status === 403;
      const { count, artifacts } = forbidden ? { count: 0, artifacts: [] } : response.parseJson(artifactPage);
      const items = artifacts.map(({ groupId, id, artifactId }) =>
        this.naming.formatSubject({ group: groupId ?? DEFAULT_GROUP, artifact: artifactId ?? id ?? '' }),
      );
      return { items, hasMore: offset + items.length < count };
    }, String);
    return forbidden ? undefined : subjects;
  }

  async listVersions(subject: string): Promise<StoredVersion[]> {
    const live = (await this.listVersionEntries(subject)).filter(isLive);
    const versions = await Promise.all(live.map((entry) => this.read(subject, entry)));
    return versions.filter((version) => version !== undefined);
  }

  async getVersion({ subject, version }: VersionId): Promise<StoredVersion | undefined> {
    const entries = await this.listVersionEntries(subject);
    const entry =
      entries.find((candidate) => candidate.version === version) ??
      (/^(branch=)?latest$/.test(version) && entries.findLast(isLive));
    return entry ? this.read(subject, entry) : undefined;
  }

  async listDisabledVersions(subject: string): Promise<string[]> {
    return (await this.listVersionEntries(subject)).filter((entry) => !isLive(entry)).map(({ version }) => version);
  }

  getRules({ subject }: StoredVersion): Promise<SubjectRules> {
    return this.readLevel(subject, this.naming.locate(subject));
  }

  async find(submission: Submission, versions: readonly StoredVersion[]): Promise<StoredVersion | undefined> {
    for (const stored of versions.filter(({ text }) => text === submission.text).reverse())
      if (this.capabilities.ignoresReferences || (await hasSameReferences(stored, submission))) return stored;
    return undefined;
  }

  test(submission: Submission): Promise<DryRunResult> {
    return this.dryRun(this.naming.locate(submission.subject), submission);
  }

  async register(submission: Submission): Promise<string> {
    const creation = this.send(
      buildArtifactsPath(this.naming.locate(submission.subject)),
      this.requests.create(submission),
    );
    const entry = (await creation).parseJson(creationResponse);
    if (isLive(entry)) return entry.version;
    // The same bytes are in a disabled version, which is unreadable.
    const response = await this.send(
      `${this.getArtifactPath(submission.subject)}/versions`,
      this.requests.addVersion(submission),
    );
    return response.parseJson(versionEntry).version;
  }

  private getArtifactPath(subject: string): string {
    return buildArtifactPath(this.naming.locate(subject));
  }

  /** Oldest first. Versions are free text, so the order is that of their ids. */
  private async listVersionEntries(subject: string): Promise<VersionEntry[]> {
    const order = this.api === 3 ? { orderby: 'globalId' } : undefined;
    const entries = await readPages(
      async (offset) => {
        const response = await this.send(`${this.getArtifactPath(subject)}/versions`, {
          query: { offset, limit: PAGE_SIZE, ...order },
        });
        const { count, versions } = isAbsent(response) ? { count: 0, versions: [] } : response.parseJson(versionPage);
        return { items: versions, hasMore: offset + versions.length < count };
      },
      (entry) => entry.version,
    );
    return entries.sort((a, b) => a.globalId - b.globalId);
  }

  private async read(
    subject: string,
    { version, type, artifactType }: VersionEntry,
  ): Promise<StoredVersion | undefined> {
    const path = `${this.getArtifactPath(subject)}/versions/${encodePathSegment(version)}`;
    const response = await this.send(this.api === 2 ? path : `${path}/content`, { headers: { accept: '*/*' } });
    if (isAbsent(response)) return undefined;
    const kind = artifactType ?? type ?? 'unknown';
    const references = lazy(() => this.fetchReferences(path));
    return { subject, version, kind, format: findFormatByKind(kind), text: response.getText(), references };
  }

  private async fetchReferences(path: string): Promise<StoredReference[]> {
    return (await this.send(`${path}/references`))
      .parseJson(referenceList)
      .map(({ groupId, artifactId, version, name }) => ({
        name,
        subject: this.naming.formatSubject({ group: groupId ?? DEFAULT_GROUP, artifact: artifactId }),
        version: version ?? 'latest',
      }));
  }
}
