import { getFormatEntry } from '../../formats/index.js';
import type { TopicRole } from '../../history/baseline.js';
import type { Mode } from '../../model/mode.js';
import type { RegistryChecks, RegistryType } from '../../model/registry.js';
import type { FormatName } from '../../model/report.js';

/** One version of one subject. */
export interface VersionId {
  readonly subject: string;
  readonly version: string;
}

export interface StoredReference extends VersionId {
  readonly name: string;
}

export interface StoredVersion extends VersionId {
  /** The registry's name for its format, such as AVRO. */
  readonly kind: string;
  /** Undefined for a kind that the gate does not read. */
  readonly format: FormatName | undefined;
  readonly text: string;
  /** The subject that contains this version, when `subject` is only an alias of it. */
  readonly aliasOf?: string;
  /** Confluent's metadata properties. */
  readonly properties?: Readonly<Record<string, string>>;
  /** May cost a request, so call it only for a version that does not resolve by itself. */
  references(): Promise<readonly StoredReference[]>;
}

/** The constraints on a subject's next version. */
export interface SubjectRules {
  /** Undefined where the registry has no rule, or hides it. */
  readonly level: Mode | undefined;
  /** The credentials may not read the level. */
  readonly hidden?: boolean;
  /** The server did not report the level, so `level` is its default. */
  readonly isAssumed?: boolean;
  /** It accepts no new version. */
  readonly frozen?: boolean;
  /** In these formats, the server passes some changes that its level forbids. */
  readonly lenientFormats?: readonly FormatName[];
  /** Whether the next version is compared with this one. Default: it is. */
  isCompared?(version: StoredVersion): boolean;
  /** The metadata that decides which versions count. A registration inherits it, but a dry run has to be told. */
  readonly inheritedProperties?: StoredVersion['properties'];
}

/** A schema that is ready to be sent: all that it refers to is registered. */
export interface Submission {
  readonly subject: string;
  readonly format: FormatName;
  readonly text: string;
  readonly references: readonly StoredReference[];
  readonly properties?: StoredVersion['properties'];
}

/** The text that the same run gives another subject. Pulsar registers a topic's key and value as one schema. */
export type PlannedTexts = (subject: string) => string | undefined;

export type DryRunResult =
  | { readonly outcome: 'accepted' }
  | {
      /**
       * `denied`: the credentials lack permission. `skipped`: this server cannot test this schema. `inconclusive`: the
       * dry run is unavailable, and a rejection is likely.
       */
      readonly outcome: 'refused' | 'denied' | 'skipped' | 'inconclusive';
      readonly reason: string;
      readonly remedy?: string;
    };

/** How a registry names subjects. A client takes and returns only names in this full form. */
export interface Naming {
  /** The full subject for a name that may lack its context, group or namespace. */
  qualify(name: string): string;
  /** The reverse; undefined for a subject outside `registry-scope`. */
  shorten(subject: string): string | undefined;
  /** The candidate subjects for a topic's type. The first is used if the registry has none of them. */
  getTopicSubjects(role: TopicRole, fullName: string): string[];
  /** The candidate subjects for a type under its record name, in the same order. */
  getRecordSubjects(fullName: string): string[];
  /** The subject of a topic's key, where the registry does not list it apart from the topic. */
  getKeySubject?(subject: string): string;
  /** The subject that is registered together with this one, as the other half of one schema. */
  getPairedSubject?(subject: string): string;
  /** Where a version of `referrer` can refer to what `subject` contains. Default: in `subject` itself. */
  getReferenceSubject?(referrer: string, subject: string): string;
}

/** A server's features. Code outside the clients checks these, never the registry type. */
export interface Capabilities {
  readonly checks: RegistryChecks;
  /** The supported formats. Default: all except API formats. */
  readonly formats?: readonly FormatName[];
  /** It also supports OpenAPI and GraphQL documents. */
  readonly supportsApis?: boolean;
  /** Each subject is a topic. Its list is of topics, and a schema may be there before its topic is. */
  readonly subjectsAreTopics?: boolean;
  /** The number of a subject's first version. Default: 1. */
  readonly firstVersionNumber?: number;
  /** It has no references, so a schema must have all its types inline. */
  readonly hasNoReferences?: boolean;
  /** Its rules cannot follow a reference by type name, so types are written inline where that is possible. */
  readonly prefersInlineTypes?: boolean;
  /** Old versions are parsed with the new version's references, so no reference by type name may be dropped. */
  readonly needsOldReferences?: boolean;
  /** Its compatibility rule fails on a reference by a relative URI. */
  readonly failsOnRelativeUris?: boolean;
  /** Versions with the same text are one version, whatever they refer to. */
  readonly ignoresReferences?: boolean;
  /** A subject keeps the format of its first version at every level. */
  readonly fixesFormat?: boolean;
  /** It rejects schemas of these formats that have references. */
  readonly formatsWithoutReferences?: readonly FormatName[];
  /** A subject may be an alias of another, and is then missing from the list of subjects. */
  readonly hasAliases?: boolean;
  /** It responds to a forbidden subject as it does to a missing one. */
  readonly hidesForbiddenSubjects?: boolean;
  /** Rejections in these formats cannot be predicted, so only the dry run reports them. */
  readonly unpredictableFormats?: readonly FormatName[];
  /** The ids of rules whose changes it accepts, always or in some cases. They are never reported as rejected. */
  readonly acceptedRules?: Readonly<Partial<Record<FormatName, readonly string[]>>>;
}

export function supportsFormat({ formats, supportsApis = false }: Capabilities, format: FormatName): boolean {
  return getFormatEntry(format).isApi ? supportsApis : (formats?.includes(format) ?? true);
}

/** One registry's API. Every method throws `GateError` on an unexpected response. Only `register` writes. */
export interface RegistryClient {
  readonly type: RegistryType;
  readonly naming: Naming;
  readonly capabilities: Capabilities;
  /** Undefined when the credentials may not list them. */
  listSubjects(): Promise<string[] | undefined>;
  /** The live versions, oldest first. A new subject has none. */
  listVersions(subject: string): Promise<StoredVersion[]>;
  /** A version that another refers to, also if it is no longer live; or `latest`. */
  getVersion(versionId: VersionId): Promise<StoredVersion | undefined>;
  /** The versions that the server lists but does not serve. */
  listDisabledVersions?(subject: string): Promise<string[]>;
  /** The latest versions of many subjects in few requests, where the server can. It may leave some out. */
  listLatestVersions?(): Promise<StoredVersion[]>;
  getRules(latest: StoredVersion): Promise<SubjectRules>;
  /** Only where a topic's types share one subject: the rules that a topic with no schema yet will have. */
  getNewSubjectRules?(subject: string): Promise<SubjectRules>;
  /** Returns the existing version that registering `submission` would return without a check. */
  find(submission: Submission, versions: readonly StoredVersion[]): Promise<StoredVersion | undefined>;
  /** Whether the subject can be registered at all. Default: true. */
  canRegister?(subject: string, getPlannedText: PlannedTexts): Promise<boolean>;
  test(submission: Submission, getPlannedText: PlannedTexts): Promise<DryRunResult>;
  /** Why the subject takes no new version at present, where the dry run does not show that. */
  getWriteRestriction?(subject: string): Promise<{ reason: string; remedy: string } | undefined>;
  /** Returns the version. Idempotent: the same schema adds no second version. */
  register(submission: Submission, getPlannedText: PlannedTexts): Promise<string>;
}
