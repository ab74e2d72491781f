import * as z from 'zod';
import { groupBy, lazy } from '../../model/collections.js';
import { GateError } from '../../model/errors.js';
import type { StoredVersion, VersionId } from '../clients/client.js';
import { findFormatByKind } from '../clients/common.js';
import type { Request, Send } from '../http/http.js';
import { readPages } from '../http/paging.js';
import type { HttpResponse } from '../http/response.js';
import { encodePathSegment } from '../http/url.js';
import { getReferenceSubject } from './naming.js';
import type { ConfluentServer } from './servers.js';
import { metadata, type SubjectSettings } from './settings.js';

/** Confluent's maximum page size for a bulk read. */
const BULK_PAGE_SIZE = 1000;
/** The length at which Apicurio truncates a version list. */
const VERSIONS_CAP = 500;

const entry = z.object({
  subject: z.string(),
  version: z.number(),
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z.array(z.object({ name: z.string(), subject: z.string(), version: z.number() })).nullish(),
  metadata,
});

type Entry = z.output<typeof entry>;

const entries = z.array(entry);
const numbers = z.array(z.number());

/** Whether the response reports a missing subject, version or schema. Any other 404 indicates a wrong URL. */
export function isAbsent(response: HttpResponse): boolean {
  return response.status === 404 && [40401, 40402, 40403].includes(Number(response.getMember('error_code')));
}

const getEntryKey = ({ subject, version }: Entry): string => `${version} ${subject}`;

/**
 * Reads a subject's versions. The list of version numbers determines which are live. A bulk read only saves requests,
 * because servers silently truncate it, ignore its filter, or lack it.
 */
export class VersionReader {
  private readonly send: Send;
  private readonly server: ConfluentServer;
  private readonly settings: SubjectSettings;
  private canReadInBulk: boolean;

  constructor(send: Send, server: ConfluentServer, settings: SubjectSettings) {
    this.send = send;
    this.server = server;
    this.settings = settings;
    this.canReadInBulk = server.hasBulkRead;
  }

  async listVersions(subject: string): Promise<StoredVersion[]> {
    const live = await this.listVersionNumbers(subject);
    const bulk = live.length > 1 ? await (await this.getBulkReader())(subject) : [];
    const bulkVersions = new Map(bulk.map((entry) => [entry.version, this.toStoredVersion(subject, entry)]));
    const versions = await Promise.all(
      live.map((version) => bulkVersions.get(version) ?? this.getVersion({ subject, version: String(version) })),
    );
    return versions.filter((version) => version !== undefined);
  }

  async getVersion({ subject, version }: VersionId, query = {}): Promise<StoredVersion | undefined> {
    const response = await this.send(`/subjects/${encodePathSegment(subject)}/versions/${encodePathSegment(version)}`, {
      query,
    });
    if (isAbsent(response)) return undefined;
    const found = response.parseJson(entry);
    return (await this.settings.isResponseForSubject(subject, found.subject))
      ? this.toStoredVersion(subject, found)
      : undefined;
  }

  async listLatestVersions(): Promise<StoredVersion[]> {
    const found = await readPages(async (offset) => {
      const items = (await this.fetchBulkPage({ latestOnly: true, offset })) ?? [];
      return { items, hasMore: items.length === BULK_PAGE_SIZE };
    }, getEntryKey);
    // More than one version of a subject means that the server ignored `latestOnly`.
    const isFilterApplied = new Set(found.map(({ subject }) => subject)).size === found.length;
    return isFilterApplied ? found.map((entry) => this.toStoredVersion(entry.subject, entry)) : [];
  }

  private toStoredVersion(
    subject: string,
    { subject: returnedSubject, version, schema, schemaType, references, metadata }: Entry,
  ): StoredVersion {
    const kind = schemaType ?? 'AVRO';
    return {
      subject,
      ...(this.server.capabilities.hasAliases && returnedSubject !== subject && { aliasOf: returnedSubject }),
      version: String(version),
      kind,
      format: findFormatByKind(kind),
      text: schema,
      properties: metadata?.properties ?? undefined,
      references: async () =>
        (references ?? []).map((reference) => ({
          name: reference.name,
          subject: this.server.hasContexts
            ? getReferenceSubject(returnedSubject, reference.subject)
            : reference.subject,
          version: reference.version < 0 ? 'latest' : String(reference.version),
        })),
    };
  }

  private async listVersionNumbers(subject: string): Promise<number[]> {
    const path = `/subjects/${encodePathSegment(subject)}/versions`;
    const response = await this.send(path);
    if (isAbsent(response)) return [];
    const listed = response.parseJson(numbers).sort((a, b) => a - b);
    if (listed.length !== VERSIONS_CAP) return listed;
    const last = listed.at(-1) ?? 0;
    const latest = Number((await this.getVersion({ subject, version: 'latest' }))?.version ?? last);
    return [...listed, ...Array.from({ length: Math.min(latest - last, 10_000) }, (_, index) => last + index + 1)];
  }

  /** Probes with a prefix that no subject has: Confluent returns nothing, Karapace everything, Redpanda an error. */
  private readonly getBulkReader = lazy(async (): Promise<(subject: string) => Promise<Entry[]>> => {
    const probe = await this.fetchBulkPage({ subjectPrefix: '(schema-gate probe)' });
    if (probe?.length === 0) return (subject) => this.readByPrefix(subject);
    const bySubject = groupBy(probe ?? [], (entry) => entry.subject);
    return async (subject) => bySubject.get(subject) ?? [];
  });

  private async readByPrefix(subject: string): Promise<Entry[]> {
    const found = await readPages(async (offset) => {
      const items = (await this.fetchBulkPage({ subjectPrefix: subject, offset })) ?? [];
      // Subjects come in order, so one with a longer name ends this one's versions.
      return { items, hasMore: items.length >= BULK_PAGE_SIZE && items.at(-1)?.subject === subject };
    }, getEntryKey);
    return found.filter((entry) => entry.subject === subject);
  }

  private async fetchBulkPage(filter: Request['query']): Promise<Entry[] | undefined> {
    if (!this.canReadInBulk) return undefined;
    try {
      return (await this.send('/schemas', { query: { offset: 0, ...filter, limit: BULK_PAGE_SIZE } })).match(entries);
    } catch (error) {
      if (!(error instanceof GateError)) throw error;
      // A large registry may be too slow or too big for this read. A real outage fails the single reads too.
      this.canReadInBulk = false;
      return undefined;
    }
  }
}
