import type { Config } from '../config/config.js';
import type { FormatEntry } from '../formats/entry.js';
import type { Format, ParsedFile } from '../formats/format.js';
import { FORMATS, findSelectedFormat } from '../formats/index.js';
import type { ParsedDocument, SchemaSource, SourceEntry } from '../formats/source.js';
import { getOrCreate } from '../model/collections.js';
import type { FormatName } from '../model/report.js';
import type { SourceFile } from '../model/source.js';

import { isJsonText } from '../text/top-level.js';
import { isDataFile, mayContainSchema } from './file-names.js';

export { isCandidateFile, isDataFile } from './file-names.js';

/** Registry tools name a file after its subject. */
const SUBJECT_FILE = /-(key|value)\.json$/i;

/**
 * What the config makes of a file. An `input` is read by a schema source and is never skipped. A `reader` is a schema
 * that is not a contract. `build-output` is a schema that need not be in git.
 */
export type PathRole = 'input' | 'reader' | 'build-output';

/** What the plugins know about files. */
export interface FileClassifier {
  /** A file belongs to the first source that recognises it. */
  readonly sources: readonly SourceEntry[];
  hasPathRole(path: string, config: Config, role: PathRole): boolean;
}

export interface ParserSettings {
  readonly classifier?: FileClassifier;
  /** Lists the configured import roots of the file at `path`. */
  listImportRoots?(path: string): readonly string[];
  readonly fallbackRoot?: string;
  /** Returns the format that the config assigns to a JSON or YAML file whose content declares none. */
  getAssignedFormat(path: string): FormatName | undefined;
  /** Whether the config lists `path`. A listed file needs only a heuristic match to count as a schema. */
  isListed?(path: string): boolean;
  /** For the schema sources that the config sets up. */
  readonly config?: Config;
}

const NO_SETTINGS: ParserSettings = { getAssignedFormat: () => undefined };

/** Detects each file's format or schema source, loads those on demand and parses each file once. */
export class Parsers {
  readonly settings: ParserSettings;
  /** Whether a `$ref` targets a path. Such a file is a fragment of its referrer, unless it declares a format. */
  isReferenced: (path: string) => boolean = () => false;
  private readonly extensionOwners = new WeakMap<SourceFile, SourceEntry | null>();
  private readonly loaded = new Map<FormatName, Format>();
  private readonly entries = new WeakMap<SourceFile, FormatEntry | null>();
  private readonly standaloneEntries = new WeakMap<SourceFile, FormatEntry | null>();
  private readonly parsed = new Map<Format, WeakMap<SourceFile, ParsedFile>>();
  private readonly loadedSources = new Map<SourceEntry, SchemaSource>();
  private readonly sourceEntries = new WeakMap<SourceFile, SourceEntry | null>();
  private readonly documents = new WeakMap<SourceFile, ParsedDocument>();

  constructor(settings: ParserSettings = NO_SETTINGS) {
    this.settings = settings;
  }

  /** A file with a source's extension may contain a schema's text, but is a schema only if the config lists it. */
  private findExtensionOwner(source: SourceFile): SourceEntry | undefined {
    const { path } = source;
    const findEntry = (): SourceEntry | null => {
      const owner = this.settings.classifier?.sources.find(({ extensions }) =>
        extensions?.some((extension) => path.endsWith(extension)),
      );
      return owner && !(mayContainSchema(path) && this.settings.isListed?.(path)) ? owner : null;
    };
    return getOrCreate(this.extensionOwners, source, findEntry) ?? undefined;
  }

  /** Infers the format from `path` alone. */
  findEntryForPath(path: string): FormatEntry | undefined {
    const assigned = isDataFile(path) ? this.settings.getAssignedFormat(path) : undefined;
    return FORMATS.find((entry) => entry.name === assigned || entry.files?.test(path));
  }

  getFormatEntry(source: SourceFile): FormatEntry | undefined {
    if (this.findExtensionOwner(source)) return undefined;
    const entry = getOrCreate(this.entries, source, () => this.detect(source) ?? null);
    if (entry) return entry;
    const detectStandalone = (): FormatEntry | null => FORMATS.find((format) => format.isStandalone?.(source)) ?? null;
    const standalone = getOrCreate(this.standaloneEntries, source, detectStandalone);
    return standalone && !this.isReferenced(source.path) ? standalone : undefined;
  }

  /** The content takes precedence. The file name and the config apply only if the content is inconclusive. */
  private detect(source: SourceFile): FormatEntry | undefined {
    const selected = this.settings.config && findSelectedFormat(source, this.settings.config);
    if (selected) return selected;
    const { path } = source;
    const byPath = FORMATS.find((entry) => entry.files?.test(path));
    // The extension is usually correct, so its format's `isDeclaredBy` is called only if another format's matches.
    const other = FORMATS.find((entry) => entry !== byPath && entry.isDeclaredBy?.(source));
    if (other) return FORMATS.find((entry) => entry.isDeclaredBy?.(source));
    if (byPath) return byPath.isExcludedByContent?.(source) ? undefined : byPath;
    const assigned = isDataFile(path) || isJsonText(source) ? this.settings.getAssignedFormat(path) : undefined;
    if (assigned) return FORMATS.find(({ name }) => name === assigned);
    const isListed = SUBJECT_FILE.test(path) || this.settings.isListed?.(path);
    return isListed ? FORMATS.find((entry) => entry.isPossibleMatch?.(source)) : undefined;
  }

  /** Returns the schema source that recognises `source` as its document. */
  private getSourceEntry(source: SourceFile): SourceEntry | undefined {
    const detectEntry = (): SourceEntry | undefined => {
      const owner = this.findExtensionOwner(source);
      const candidates = owner ? [owner] : this.getFormatEntry(source) ? [] : this.settings.classifier?.sources;
      return candidates?.find((entry) => entry.recognises(source, this.settings.config));
    };
    return getOrCreate(this.sourceEntries, source, () => detectEntry() ?? null) ?? undefined;
  }

  hasPathRole(path: string, role: PathRole, config = this.settings.config): boolean {
    return config !== undefined && Boolean(this.settings.classifier?.hasPathRole(path, config, role));
  }

  /** Whether a file appears to be a source's document, regardless of the config. Parsing confirms it. */
  declaresTopics(source: SourceFile): boolean {
    return Boolean(this.settings.classifier?.sources.some((entry) => entry.recognises(source, undefined)));
  }

  isDocument(source: SourceFile): boolean {
    return this.getSourceEntry(source) !== undefined;
  }

  /** Whether `source` is a schema file or a document that can contain schemas. */
  containsSchemas(source: SourceFile): boolean {
    return this.getFormatEntry(source) !== undefined || Boolean(this.getSourceEntry(source)?.formats.length);
  }

  getSchemaSource(source: SourceFile): SchemaSource | undefined {
    const entry = this.getSourceEntry(source);
    return entry && this.loadedSources.get(entry);
  }

  /** Whether the format or the schema source of `source`, if it has one, is loaded. */
  isPrepared(source: SourceFile): boolean {
    const entry = this.getFormatEntry(source);
    if (entry) return this.loaded.has(entry.name);
    const sourceEntry = this.getSourceEntry(source);
    return !sourceEntry || this.loadedSources.has(sourceEntry);
  }

  /** Must finish before any of these sources is parsed. */
  async prepare(sources: Iterable<SourceFile | undefined>): Promise<void> {
    for (const source of sources) {
      const entry = source && this.getFormatEntry(source);
      if (entry && !this.loaded.has(entry.name)) this.loaded.set(entry.name, await entry.load());
      const sourceEntry = source && this.getSourceEntry(source);
      if (sourceEntry && !this.loadedSources.has(sourceEntry)) await this.loadSource(sourceEntry);
    }
  }

  async loadFormats(entries: readonly FormatEntry[]): Promise<void> {
    for (const { name, load } of entries) this.loaded.set(name, await load());
  }

  private async loadSource(entry: SourceEntry): Promise<void> {
    await this.loadFormats(FORMATS.filter(({ name }) => entry.formats.includes(name)));
    this.loadedSources.set(entry, await entry.load());
  }

  format(name: FormatName): Format {
    const format = this.loaded.get(name);
    if (!format) throw new Error(`the ${name} format was used before it was loaded`);
    return format;
  }

  /** For a document, returns the default format of its schemas. */
  findFormat(source: SourceFile): Format | undefined {
    const name = this.getFormatEntry(source)?.name ?? this.getSourceEntry(source)?.formats[0];
    return name && this.format(name);
  }

  parseAs(format: Format, source: SourceFile): ParsedFile {
    const cache = getOrCreate(this.parsed, format, () => new WeakMap());
    return getOrCreate(cache, source, () => format.parse(source));
  }

  /** Undefined for a file that is neither a schema nor a document. */
  parse(source: SourceFile | undefined): ParsedDocument | undefined {
    if (!source) return undefined;
    const schemaSource = this.getSchemaSource(source);
    if (schemaSource) {
      return getOrCreate(this.documents, source, () => schemaSource.parse(source, this.settings.config));
    }
    const format = this.findFormat(source);
    return format && this.parseAs(format, source);
  }
}
