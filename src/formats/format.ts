import type { Declaration } from '../model/element-details.js';
import type { JsonSchemaPolicy } from '../model/json-schema-policy.js';
import type { Direction } from '../model/mode.js';
import type { FixProposal, RawFinding } from '../model/raw-finding.js';
import type { RegistryChecks, SchemaDocument } from '../model/registry.js';
import type { Example, FormatName } from '../model/report.js';
import type { Rule } from '../model/rule.js';
import type { RawChange } from '../model/schema-change.js';
import type { SourceFile, SourceLocation } from '../model/source.js';
import type { FieldNode, TypeId, TypeNode } from '../model/type-graph.js';
import type { WireLayout } from '../model/wire-layout.js';
import type { SchemaMember } from './members.js';
import type { Subject } from './subject.js';

/**
 * A schema language: parses text into a model with source locations, and compares models. It does no I/O and never
 * throws on invalid input.
 */
export interface Format<File extends ParsedFile = ParsedFile, Contract extends Schema = Schema> {
  readonly name: FormatName;
  /**
   * Parses one file in isolation. It runs on every schema in the repository, so it defers as much work as possible to
   * `link`.
   */
  parse(source: SourceFile): File;
  /** Resolves a file's references. The lookups made on `workspace` before it returns are the file's dependencies. */
  link(file: File, workspace: Workspace<File>): LinkedFile<Contract>;
  /** Returns every relevant difference, in both directions, at most one per edit. */
  compare(oldSchema: Contract, newSchema: Contract, options: CompareOptions): Difference[];
  /**
   * Whether `compare` needs `version` among `intermediateVersions` although it has `successor` and the baseline. It is
   * then not released.
   */
  needsIntermediateVersion?(
    version: Contract,
    successor: Contract,
    edit: { base?: Schema | undefined; head: Schema },
  ): boolean;
  /** The result serves one history, newest version first, so it can share memory between the versions. */
  createDetacher?(): SchemaDetacher<Contract>;
  /** Returns a function that links `schema` again from less memory than its files take, without reading them. */
  compact?(schema: Contract): () => Contract;
  /** Lists the edits that the type model does not show, such as those of an API's operations. */
  listChanges?(oldSchema: Contract, newSchema: Contract): RawChange[];
  /**
   * Whether an unresolved name can be an external type. An earlier version that lacks only external types was in use
   * and is compared; one that lacks any other type was invalid.
   */
  isExternal?(missing: string, file: File): boolean;
  /**
   * Serialises the schema for a registry. With `inline`, a format that supports it inlines the types of other files.
   * Throws a GateError if no registry can store the schema.
   */
  toDocument(schema: Contract, options?: { readonly inline?: boolean }): SchemaDocument;
  /** For `show`, where `toDocument` cannot inline: one document with everything that `schema` refers to. */
  bundleSchema?(schema: Contract): SchemaDocument;
  /** For `show`: the text of `document` with the definitions of its references merged into it. */
  mergeReferences?(document: SchemaDocument): string;
  /** Undefined for a format without records, to which no consumer's reader applies. */
  readonly readerSupport?: ReaderSupport<Contract>;
  /** The fields and symbols of `schema`, and of the types that it uses, that none of `others` has. */
  findMissingMembers?(schema: Contract, others: readonly Contract[]): SchemaMember[];
  /**
   * Replaces the inline definitions of `types` in `text` with their names, and normalises the formatting for
   * comparison.
   */
  stripDefinitions?(text: string, types: ReadonlySet<string>): string;
  /** A document's text without the comments and spacing that a registry drops, where `toDocument` keeps them. */
  stripFormatting?(text: string): string;
  /** Leniently parses a registry document. `path` identifies it in locations and type ids. */
  fromDocument(document: SchemaDocument, path: string): LinkedFile<Contract>;
}

export interface SchemaDetacher<Contract extends Schema = Schema> {
  /**
   * Returns an equal schema that does not reference its workspace, so that retaining it does not retain its revision.
   * `reload` links `schema` again.
   */
  detach(schema: Contract, reload: () => Contract): Contract;
}

/** What the gate needs of a format, besides `compare`, to check a consumer's reader schema. */
export interface ReaderSupport<Contract extends Schema = Schema> {
  /** Describes what a reader gets for an absent field. In messages it follows "silently". */
  readonly missingFieldOutcome: string;
  /** Like `FieldNode.listRecords`, for the root of `schema`. */
  listRootRecords(schema: Contract): readonly TypeNode[];
  /** The schema of a consumer that reads only `selectedFields`, which are reachable from the root records of `schema`. */
  projectFields(schema: Contract, selectedFields: ReadonlySet<FieldNode>): Contract;
  /** Whether a difference that lets a record decode gives the reader a wrong value. */
  causesMisread(difference: Difference): boolean;
}

export interface ParsedFile {
  readonly source: SourceFile;
  /**
   * The full names of the types that it defines, including nested ones. For an invalid file, those that can be
   * recovered.
   */
  readonly defines: readonly string[];
  /** The `Schema.name` of each service that it defines. */
  readonly services?: readonly string[];
  /** The full names that it may look up with `Workspace.definer`. */
  readonly needs: readonly string[];
  /** The files that it imports, as written, without any fragment. Too many is harmless; too few misses a break. */
  readonly imports: readonly string[];
}

/** The other files of the same tree, at the same revision. Nothing outside the repository is in it. */
export interface Workspace<File extends ParsedFile = ParsedFile> {
  /** The configured directories that imports are resolved against. */
  readonly importRoots: readonly string[];
  /** The directory of a registry's files, for an import that is not in the repository. */
  readonly fallbackRoot?: string;
  /** Any schema, JSON or YAML file, by its normalised path. */
  getSource(path: string): SourceFile | undefined;
  /** The file at `path`, parsed by the linking format. */
  getFile(path: string): File | undefined;
  /** The file nearest to `from`, other than `from`, that defines a full name. */
  findDefiningFile(name: string, from: string): File | undefined;
  /**
   * All files that define a full name, which `from` must define too. The files of one revision normally get the same
   * array, so a format can cache by it. Only `getFile` makes one of them a dependency.
   */
  listDefiningFiles?(name: string, from: File): readonly File[];
  /** The repository's files whose path ends in the segments of `suffix`, nearest to `from` first. */
  findFilesBySuffix?(suffix: string, from: string): File[];
  /** The other paths with this base name, nearest to `from` first. Some may exist only at another revision. */
  listPathsByBaseName?(baseName: string, from: string): readonly string[] | undefined;
  /** Every full name of this format, for "did you mean". Slow, and not recorded as a dependency. */
  listNames(): Iterable<string>;
  /**
   * For a format that resolves each file once per revision. The dependencies of the file being linked then include the
   * lookups on its shared workspace and, transitively, on those of the files that the lookups returned.
   */
  getSharedWorkspaces?(): SharedWorkspaces<File>;
}

/** One workspace for each file. Every file of a revision gets the same object, so a format can cache by it. */
export interface SharedWorkspaces<File extends ParsedFile = ParsedFile> {
  getWorkspace(source: SourceFile): Workspace<File>;
}

export interface LinkedFile<Contract extends Schema = Schema> {
  /** The file's contracts, usually its top-level types. */
  readonly subjects: readonly Contract[];
  /** Compared like subjects, but not contracts: never listed, reported as removed or published. */
  readonly auxiliarySchemas?: readonly Contract[];
  /** The file as a single schema, if it has one that differs from `subjects`: a union of named types. */
  readonly rootSchema?: Contract;
  /** The file or a dependency has a fatal error and cannot be compared. `subjects` is then empty. */
  readonly broken: boolean;
  /**
   * Unresolved names and imports in the file or its dependencies. They are compared by name only. A format may also
   * list a malformed element here, if the rest of the file can be compared without it.
   */
  readonly unresolved: readonly string[];
  /** Finds a top-level or nested type that this file defines. */
  find(name: string): Contract | undefined;
  /**
   * The problems in this file, excluding dependencies. `registry` adds what that registry's parser rejects. It may omit
   * those that `baseFile` has too, unless they are fatal or leave elements unchecked.
   */
  listProblems(registry?: RegistryChecks, baseFile?: LinkedFile): Problem[];
  /** Those of `listProblems` that may concern an unresolved name, for a format that finds them at less cost. */
  listReferenceProblems?(): Problem[];
  /** The named types that this file defines. */
  listTypes(): TypeNode[];
  /** One of `listTypes`, for a format that can create it without the others. */
  findType?(name: string): TypeNode | undefined;
  /** What the file declares outside its named types. */
  listDeclarations?(): Declaration[];
}

/** A file that has no schemas. */
export const NO_SCHEMAS: LinkedFile<never> = {
  subjects: [],
  broken: false,
  unresolved: [],
  find: () => undefined,
  listProblems: () => [],
  listTypes: () => [],
};

/** Whether the file has no fatal error and no unresolved reference. */
export function isComplete({ broken, unresolved }: LinkedFile): boolean {
  return !broken && unresolved.length === 0;
}

export interface Problem
  extends Pick<RawFinding, 'rule' | 'path' | 'key' | 'location' | 'message' | 'remedy' | 'proposeFixes' | 'edit'> {
  /** If true, the file cannot be compared. Otherwise only strict parsers reject it. */
  readonly fatal: boolean;
  /** The unresolved full name or import, as in `LinkedFile.unresolved`. */
  readonly missing?: string;
  /** The file exceeded the size limit and was not parsed. It may be a valid schema. */
  readonly isTooLarge?: true;
  /**
   * For a problem that is not `fatal`: the elements that it leaves unchecked, as a phrase. It is then also reported if
   * it is pre-existing, as a warning.
   */
  readonly uncheckedElements?: string;
}

/** How records are serialised, where a file states that beside the schema. */
export interface WireEncoding {
  /** Equal for encodings that read each other's records. */
  readonly name: string;
  readonly location: SourceLocation;
}

/** One version of one contract, with its references resolved. */
export interface Schema {
  readonly format: FormatName;
  /** The full name. A schema that has none is named after its file. */
  readonly name: string;
  /** Previous full names that still resolve to it. */
  readonly aliases: readonly string[];
  /** The location of its name. */
  readonly location: SourceLocation;
  /**
   * Equal for two versions only if `compare` would treat them identically, including embedded types. Excludes
   * formatting, comments, documentation and the file that defines a type.
   */
  getDigest(): string;
  /** The digest covers the name, so a schema with another name never has the same digest. */
  readonly isNameInDigest?: true;
  /** Set for a gRPC service or an Avro protocol, which is one of its file's `extras`. */
  readonly service?: Service;
  /** Set where the defaults of `getSubject` do not apply. */
  readonly subject?: Subject;
  /** It is not part of the digest. */
  readonly encoding?: WireEncoding | undefined;
  /** For a format whose schemas need not be named types. Otherwise the `TypeNode` has the layout. */
  getWireLayout?(): WireLayout;
  /** For a format whose schemas need not be named types: the root's type expression, without the types that it names. */
  getRootDeclaration?(): Pick<Declaration, 'signature' | 'getDetails'>;
  /** Like `getDigest`, without custom attributes. Determines whether two copies are the same schema. */
  getStructuralDigest?(): string;
  /** From 0 to 1, for a schema with no named types by which to recognise it after a move. `other` has its format. */
  computeSimilarity?(other: Schema): number;
  /** Whether it provably accepts no record. Then any successor looks backward compatible with it. */
  acceptsNothing?(): boolean;
  /** Whether it still describes the value for which its `previous` version referred to a schema that is now deleted. */
  inlines?(removed: Schema, previous: Schema): boolean;
}

/** A gRPC service or an Avro protocol. */
export interface Service {
  readonly kind: 'Service' | 'Protocol';
  /** The full name. */
  readonly name: string;
  /** By the name of each method, the named types in its signature. */
  getTypesByMethod(): ReadonlyMap<string, readonly TypeId[]>;
}

export interface CompareOptions {
  readonly jsonSchemaPolicy: JsonSchemaPolicy;
  /** The registry that stores the earlier version. What it would reject is also a break. */
  readonly registry?: RegistryChecks;
  /**
   * The versions between the old and the new one, oldest first. They distinguish a rename from a later reuse. In a
   * large history only the last one is guaranteed, with those that `needsIntermediateVersion` selects.
   */
  readonly intermediateVersions?: readonly Schema[];
  /**
   * Set if only the breaks that `head` has and `base` lacks are reported. The new schema is one of the two, and the
   * comparison may omit the elements in which they are equal.
   */
  readonly edit?: { readonly base: Schema; readonly head: Schema } | undefined;
  /** Only the examples are used, so the comparison may omit the differences that have no `createExample`. */
  readonly isForExamples?: boolean | undefined;
  /** As year, month and day. Determines whether a deprecation period has expired. */
  readonly today?: string;
}

/** One way in which a difference breaks a reader. */
export interface Break {
  readonly direction: Direction;
  /**
   * Identifies the broken element in terms of the old version. If the baseline has a break with the same `direction`
   * and `breakId` against the same old version, this one is pre-existing. The id must therefore be stable across a
   * rename or further edit of the new version, and differ for a new break (another enum symbol, another union branch).
   */
  readonly breakId: string;
  /** The ids that the same break may have had at the baseline, under another name or another rule. */
  readonly formerBreakIds?: readonly string[];
  /** Whether `CompareOptions.registry` rejects it. Defaults to true for a `compatibility` break. */
  readonly isRejected?: boolean;
  /** Semantically safe: reported only where the registry enforces its direction. */
  readonly onlyIfRejected?: true;
  /**
   * Pre-existing regardless of `breakId`: the last of `CompareOptions.intermediateVersions` also has this break,
   * possibly under another rule, or the old version accepts no record.
   */
  readonly inherited?: true;
}

/** Whether the rule is an error by default, or `difference` raises a warning rule to one. */
export function isErrorLevel({ rule, severity }: Difference): boolean {
  return rule.severity === 'error' || severity === 'error';
}

export interface Difference extends Pick<RawFinding, 'path' | 'key' | 'remedy' | 'edit' | 'severity'> {
  readonly rule: Rule;
  /** In the newer version: the edited element, or for a removal the surviving parent. */
  readonly location: SourceLocation;
  /** What happened, with no full stop: `New field "email" has no default`. */
  readonly cause: string;
  /**
   * The effect, appended after ", so ", with no full stop. Omit it if a reader fails: the gate then states which
   * version cannot read which.
   */
  readonly consequence?: string;
  /** At least one. A finding is reported when the mode checks the direction of one. */
  readonly breaks: readonly Break[];
  /** Inferred from similarity, so it applies only against the latest earlier version. */
  readonly isHeuristic?: true;
  /** It is dropped if the change adds the subject again, because the deletion was the breaking change. */
  readonly needsPrevious?: true;
  /** Dropped when a `compatibility` finding at the same path is reported. */
  readonly secondary?: true;
  /** A method changes from one type to the other. Dropped if that is a rename, which the type's own check reports. */
  readonly replacedType?: { readonly oldName: string; readonly newName: string };
  /** The smallest record that reproduces it, verified with a real codec. */
  createExample?(direction: Direction): Example | undefined;
  /** Best first. */
  proposeFixes?(): FixProposal[];
}
