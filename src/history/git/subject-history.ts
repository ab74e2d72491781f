import { summariseType, type TypeSummary } from '../../catalog/renames.js';
import { getSchemaPath } from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import { getOrCreate } from '../../model/collections.js';
import { listVersionLabels, type SubjectQuery, type Version } from '../baseline.js';
import type { SkippedVersion } from '../skipped.js';

export interface WalkPosition {
  readonly revision: number;
  readonly path: string;
  readonly name: string;
  /** Undefined where the file is missing or broken. */
  readonly schema: Schema | undefined;
  /** Where the name is undefined: the type as it was when it was added again. */
  readonly readdedType?: TypeSummary | undefined;
  /** Set if the version is recorded, and its predecessor is found once the walk reaches `revision`. `schema` is then unset. */
  readonly deferred?: { readonly isDefined: boolean };
}

export interface WalkRange {
  /** The walk ends with the first usable version that is at or beyond this revision. */
  readonly limit: number;
  /** By diff index, the date on which the versions that the diff replaced expire. */
  readonly expiryDates?: readonly (string | undefined)[];
}

type VersionMetadata = Omit<Version, 'schema'>;

/** Links a released version again. */
export type SchemaLoader = () => Schema;

interface RecordedVersion {
  metadata: VersionMetadata;
  readonly schema: Schema | SchemaLoader;
}

/** The versions of one subject that the walk has found so far. */
export class SubjectHistory {
  readonly query: SubjectQuery;
  readonly limit: number;
  /** The index of the diff that introduced the last recorded version, and so replaced the next one to be recorded. */
  replacingDiffIndex: number | undefined;
  private readonly expiryDates: WalkRange['expiryDates'];
  readonly skipped: SkippedVersion[] = [];
  position: WalkPosition | undefined;
  private readonly byDigest = new Map<string, RecordedVersion>();
  private readonly digestsBySignature = new Map<string, string>();
  private lastDigest: string | undefined;
  private lastSchema: Schema | undefined;

  constructor(query: SubjectQuery, { limit, expiryDates }: WalkRange) {
    this.query = query;
    this.limit = limit;
    this.expiryDates = expiryDates;
    const start = query.previous ?? query.schema;
    this.position = {
      revision: 0,
      path: getSchemaPath(start),
      name: start.name,
      schema: query.previous,
      readdedType: query.node && summariseType(query.node),
    };
  }

  get versions(): Version[] {
    return [...this.byDigest.values()].map(({ metadata, schema }) =>
      typeof schema === 'function'
        ? {
            ...metadata,
            isReleased: true,
            get schema() {
              return schema();
            },
          }
        : { ...metadata, schema },
    );
  }

  /**
   * A version is labelled with the revision that introduced it, not with later ones that only reformatted it.
   * `retain` returns what to store for any version but the newest.
   */
  record(
    schema: Schema,
    metadata: VersionMetadata,
    signature: string | undefined,
    retain: (successor: Schema) => Schema | SchemaLoader,
  ): void {
    // Most versions with a known signature need no digest, which costs as much as linking them.
    const computeDigest = (): string => schema.getDigest();
    const digest =
      signature === undefined ? computeDigest() : getOrCreate(this.digestsBySignature, signature, computeDigest);
    const existing = this.byDigest.get(digest);
    const existingLabels = existing?.metadata.equivalentLabels ?? [];
    const expiresOn = this.expiryDates?.[this.replacingDiffIndex ?? -1];
    if (!existing)
      this.byDigest.set(digest, {
        metadata: { ...metadata, expiresOn },
        schema: this.lastSchema ? retain(this.lastSchema) : schema,
      });
    else if (existingLabels.length > 0 || metadata.equivalentLabels?.length || digest !== computeDigest())
      existing.metadata = {
        ...existing.metadata,
        equivalentLabels: [...existingLabels, ...listVersionLabels(metadata)],
      };
    else if (digest === this.lastDigest) existing.metadata = { ...existing.metadata, label: metadata.label };
    this.lastDigest = digest;
    // The stored schema may be detached from its revision, which can then be released.
    const stored = existing && signature !== undefined ? undefined : this.byDigest.get(digest)?.schema;
    this.lastSchema = stored && typeof stored !== 'function' ? stored : schema;
  }
}
