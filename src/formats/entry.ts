import type { Config } from '../config/config.js';
import type { FormatSettings } from '../model/json-schema-policy.js';
import type { StorageConventions } from '../model/registry.js';
import type { FormatName } from '../model/report.js';
import type { Rule } from '../model/rule.js';
import type { ReadFile, SourceFile } from '../model/source.js';
import type { Convention, ConventionContext } from './conventions.js';
import type { Format } from './format.js';

/**
 * What shared code knows about a format, so that it never branches on the format's name. Every run loads every entry,
 * so an entry imports no parser.
 */
export interface FormatEntry extends FormatDetection, FormatLayout {
  readonly name: FormatName;
  /** One of its files in a message, with the article: `an Avro schema`. */
  readonly title: string;
  /** It describes an API instead of records. Its files are read only if the config lists them under `apis`. */
  readonly isApi?: true;
  /** A reference to a type is equivalent to the inlined type, so type names do not affect the data. */
  readonly hasStructuralTypes?: true;
  /** Consumers fetch a schema by the SchemaVer in its path or name, so an edit in place counts as an addition. */
  readonly isFetchedBySchemaVer?: true;
  /** The settings that can make `Format.compare` more lenient. */
  readonly leniencySettings?: readonly (keyof FormatSettings)[];
  readonly storage: StorageConventions;
  readonly rules: readonly Rule[];
  load(): Promise<Format>;
}

/** Whole sentences. */
export interface Explanation {
  readonly reason: string;
  readonly remedy: string;
}

/** Which files are in the format. The predicates are in order of precedence, and do not parse the file. */
interface FormatDetection {
  /** Whether `config` selects this format for the file, regardless of what the content declares. */
  isSelectedByConfig?(source: SourceFile, config: Config): boolean;
  /** For a format with `isApi`: whether the file describes an API, whether or not the config lists it. */
  describesApi?(source: SourceFile): boolean;
  /** Whether the content declares this format, regardless of the path. */
  isDeclaredBy?(source: SourceFile): boolean;
  /** Matches the paths of this format. */
  readonly files?: RegExp;
  /** Whether a file that matches `files` clearly has other content. */
  isExcludedByContent?(source: SourceFile): boolean;
  /** Whether `config` assigns this format to the JSON or YAML file at `path`. */
  isAssignedByConfig?(path: string, config: Config): boolean;
  /** Whether the content may be in this format. Sufficient for a file that the config lists. */
  isPossibleMatch?(source: SourceFile): boolean;
  /** Whether it is a complete schema that declares no format. Sufficient for a file that no `$ref` targets. */
  isStandalone?(source: SourceFile): boolean;
  /** Whether the file has none of the format's keywords, for a format that parses any data as a valid schema. */
  isPlainData?(source: SourceFile): boolean;
  /** Whether an argument of `compare` that no format detects is parsed as this format. The first match applies. */
  isFallbackFor?(source: SourceFile): boolean;
  /** Why an undetected argument of `compare` must not be parsed as a fallback. `reason` starts with its path. */
  explainRejectedArgument?(source: SourceFile): Explanation | undefined;
  /** Why an undetected file that resembles this format is not checked. */
  explainUndetectedFile?(source: SourceFile, context: UndetectedFileContext): Explanation | undefined;
}

export interface UndetectedFileContext {
  readonly configPath: string;
  /** Whether the file's path alone indicates a format. */
  readonly hasSchemaPath: boolean;
}

/** How repositories name and arrange the format's files. */
interface FormatLayout {
  /** The extensions that only this format has, in lower case. */
  readonly extensions: readonly string[];
  /** The subset of `extensions` whose files cannot import a JSON or YAML file. */
  readonly extensionsWithoutDataImports?: readonly string[];
  /** Matches the paths without a known extension that are read, because their content may declare this format. */
  readonly candidateFiles?: RegExp;
  /** Matches the files whose root schema can be an unnamed type, such as a union, which has no `TypeNode`. */
  readonly unnamedRootFiles?: RegExp;
  /** Matches the files that change how this format's imports resolve. */
  readonly settingsFiles?: RegExp;
  /** The path suffixes that the file at `path` may have had before it got one of `extensions`. */
  listFormerSuffixes?(path: string): readonly string[];
  /** Whether the file is a contract in any directory, so that no convention skips it. */
  isAlwaysContract?(source: SourceFile): boolean;
  /** The format's reasons to skip a file by default, strongest first. `path` is relative to the config's directory. */
  listConventions?(path: string, source: SourceFile, context: ConventionContext): Convention[];
  /** The name of the module that the format's build tool assigns `path` to. */
  findModuleName?(path: string, read: ReadFile): string | undefined;
}
