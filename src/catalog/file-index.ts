import { posix } from 'node:path';
import type { Format, ParsedFile } from '../formats/format.js';
import { FORMATS } from '../formats/index.js';
import { getOrCreate, groupBy, lazy, unique } from '../model/collections.js';
import type { FormatName } from '../model/report.js';
import type { SourceFile } from '../model/source.js';
import type { Parsers } from './parsers.js';
import type { FileSet } from './queries.js';

/** Files that override the parent's; `undefined` deletes a file. */
export type Overlay = ReadonlyMap<string, SourceFile | undefined>;

type PathsByKey = Map<string, string[]>;

/** An in-memory index of one revision's files, type definitions and references. Revisions share unchanged files. */
export class FileIndex implements FileSet {
  readonly parsers: Parsers;
  private readonly localFiles: Overlay;
  private readonly parent: FileIndex | undefined;

  private constructor(parsers: Parsers, localFiles: Overlay, parent?: FileIndex) {
    this.parsers = parsers;
    this.localFiles = localFiles;
    this.parent = parent;
  }

  static async create(parsers: Parsers, sources: readonly SourceFile[]): Promise<FileIndex> {
    await parsers.prepare(sources);
    return new FileIndex(parsers, new Map(sources.map((source) => [source.path, source])));
  }

  /** The formats of the overlay's files must be prepared. */
  applyOverlay(overlay: Overlay): FileIndex {
    return new FileIndex(this.parsers, overlay, this);
  }

  getSource(path: string): SourceFile | undefined {
    return this.localFiles.get(path) ?? (this.localFiles.has(path) ? undefined : this.parent?.getSource(path));
  }

  readonly listSources = lazy((): SourceFile[] => [
    ...(this.parent?.listSources().filter(({ path }) => !this.localFiles.has(path)) ?? []),
    ...this.listLocalSources(),
  ]);

  /** Lists the schema files and the documents that can contain schemas. */
  listSchemaPaths(): string[] {
    return this.listSources()
      .filter((source) => this.parsers.containsSchemas(source))
      .map((source) => source.path);
  }

  findDefiningFiles(name: string): readonly string[] {
    return this.lookUp((index) => index.getDefinitionIndex().get(name)).filter((path) => !this.isDuplicateAlias(path));
  }

  /** Whether `path` leads through a symbolic link to a schema or document that the index also has under its real path. */
  private isDuplicateAlias(path: string): boolean {
    const realPath = this.getSource(path)?.realPath;
    return realPath !== undefined && this.parsers.parse(this.getSource(realPath)) !== undefined;
  }

  findPathsByBaseName(baseName: string): readonly string[] {
    return this.lookUp((index) => index.pathsByBaseName().get(baseName));
  }

  listTypeNames(format?: FormatName): string[] {
    const sources = this.listSources().filter(
      (source) => !format || this.parsers.getFormatEntry(source)?.name === format,
    );
    return unique(sources.flatMap((source) => this.parsers.parse(source)?.defines ?? []));
  }

  /** Returns the files that may directly reference `path` or one of `names`. Only linking confirms a reference. */
  findReferencingFiles(path: string, names: readonly string[]): string[] {
    const configured = FORMATS.find((entry) => entry.settingsFiles?.test(path));
    if (configured) return this.listSchemaPaths().filter((other) => configured.files?.test(other));
    return unique([
      ...names.flatMap((name) => this.lookUp((index) => index.getReferenceIndex().get(name))),
      ...(this.getImporterIndex().get(posix.basename(path)) ?? []),
      ...this.listDocuments().flatMap((source) => (this.parsers.parse(source)?.mayUse?.(path) ? source.path : [])),
    ]);
  }

  /** The documents of schema sources. */
  readonly listDocuments = lazy(() =>
    this.listSources().filter((source) => this.parsers.isDocument(source) && !this.isDuplicateAlias(source.path)),
  );

  private listImports(source: SourceFile, format: Format): readonly string[] {
    return (this.parsers.parse(source) ?? this.parsers.parseAs(format, source)).imports;
  }

  private lookUp(select: (index: FileIndex) => readonly string[] | undefined): readonly string[] {
    const localFiles = select(this) ?? [];
    const inherited = this.parent?.lookUp(select).filter((path) => !this.localFiles.has(path));
    return inherited ? [...inherited, ...localFiles] : localFiles;
  }

  private listLocalSources(): SourceFile[] {
    return [...this.localFiles.values()].filter((source) => source !== undefined);
  }

  private indexBy(getKeys: (file: ParsedFile) => readonly string[]): PathsByKey {
    const paths: PathsByKey = new Map();
    for (const source of this.listLocalSources()) {
      const file = this.parsers.parse(source);
      if (file) for (const key of getKeys(file)) getOrCreate(paths, key, () => []).push(source.path);
    }
    return paths;
  }

  private readonly pathsByBaseName = lazy(() =>
    groupBy(
      this.listLocalSources().map(({ path }) => path),
      (path) => posix.basename(path),
    ),
  );

  private readonly getDefinitionIndex = lazy(() => this.indexBy((file) => file.defines));

  private readonly getReferenceIndex = lazy(() => this.indexBy((file) => file.needs));

  /**
   * Maps each file that is part of a schema to its format. A plain JSON or YAML file is included if a schema imports
   * it.
   */
  readonly getSchemaFileFormats = lazy((): Map<SourceFile, Format> => {
    const formatsByFile = new Map<SourceFile, Format>();
    const dataFiles: SourceFile[] = [];
    for (const source of this.listSources()) {
      const format = this.parsers.findFormat(source);
      if (format) formatsByFile.set(source, format);
      else dataFiles.push(source);
    }
    const dataFilesByName = groupBy(dataFiles, (source) => posix.basename(source.path));
    for (const [source, format] of dataFiles.length > 0 ? formatsByFile : []) {
      const imported = this.listImports(source, format).flatMap(
        (target) => dataFilesByName.get(posix.basename(target)) ?? [],
      );
      for (const importedFile of imported)
        if (!formatsByFile.has(importedFile)) formatsByFile.set(importedFile, format);
    }
    return formatsByFile;
  });

  /** Keyed by the imported file's base name. */
  private readonly getImporterIndex = lazy((): PathsByKey => {
    const paths: PathsByKey = new Map();
    for (const [source, format] of this.getSchemaFileFormats()) {
      for (const target of this.listImports(source, format)) {
        getOrCreate(paths, posix.basename(target), () => []).push(source.path);
      }
    }
    return paths;
  });
}
