import { type Format, NO_SCHEMAS } from '../formats/format.js';
import type { LinkedDocument } from '../formats/source.js';
import { getOrCreate, lazy } from '../model/collections.js';
import { isFromRegistry } from '../model/registry.js';
import type { FormatName } from '../model/report.js';
import type { SourceFile } from '../model/source.js';
import type { TopicDocument } from '../model/topic.js';
import { computeDependencyClosure } from './dependencies.js';
import { DocumentWorkspace } from './document-workspace.js';
import { findNearestPath } from './path-distance.js';
import type { CatalogEntry, CatalogQueries, FileSet } from './queries.js';
import { RecordingWorkspace, RevisionWorkspaces } from './workspaces.js';

export type { CatalogEntry, FileSet };

/** One revision's schemas, linked on demand. */
export class Catalog<Files extends FileSet = FileSet> implements CatalogQueries<Files> {
  readonly files: Files;
  private readonly entries = new Map<string, CatalogEntry | null>();
  private readonly topics = new Map<string, TopicDocument>();
  private readonly namesByFormat = new Map<Format, string[]>();
  private readonly workspaces = new Map<Format, RevisionWorkspaces>();

  constructor(files: Files) {
    this.files = files;
  }

  /** Returns undefined if `path` contains no schema. */
  getEntry(path: string): CatalogEntry | undefined {
    const link = (): CatalogEntry | null => {
      const source = this.files.getSource(path);
      const format = source && this.files.parsers.findFormat(source);
      return format ? this.link(source, format) : null;
    };
    return getOrCreate(this.entries, path, link) ?? undefined;
  }

  findDefiningFiles(format: FormatName, name: string): string[] {
    return this.files.findDefiningFiles(name).filter((path) => {
      const source = this.files.getSource(path);
      return source && this.files.parsers.getFormatEntry(source)?.name === format;
    });
  }

  listTypeNames(format: Format): string[] {
    return getOrCreate(this.namesByFormat, format, () => this.files.listTypeNames(format.name));
  }

  findNearestDefiningFile(format: Format, name: string, from: string): string | undefined {
    const searchDefiningFile = (): string | undefined => {
      const paths = this.findDefiningFiles(format.name, name).filter((path) => path !== from);
      // A registry schema may contain a copy of a repository type. The repository's definition takes precedence.
      const repositoryPaths = paths.filter((path) => !isFromRegistry(path));
      return findNearestPath(repositoryPaths.length > 0 ? repositoryPaths : paths, from);
    };
    const found = searchDefiningFile();
    return this.files.widenSearch?.(from, found) ? searchDefiningFile() : found;
  }

  /** The topics that a schema source's document declares. */
  getTopicDocument(path: string): TopicDocument | undefined {
    const source = this.files.getSource(path);
    const schemaSource = source && this.files.parsers.getSchemaSource(source);
    if (!schemaSource) return undefined;
    const getLinkedDocument = (): LinkedDocument =>
      (this.getEntry(path)?.linked as LinkedDocument | undefined) ?? NO_SCHEMAS;
    return getOrCreate(this.topics, path, () =>
      schemaSource.readTopics(source, new DocumentWorkspace(this, source), getLinkedDocument),
    );
  }

  private linkDirectly(source: SourceFile, format: Format): Pick<CatalogEntry, 'linked' | 'direct'> {
    const { parsers } = this.files;
    const schemaSource = parsers.getSchemaSource(source);
    if (schemaSource) {
      const direct = new DocumentWorkspace(this, source);
      return { direct, linked: schemaSource.link(source, direct) };
    }
    const revision = getOrCreate(this.workspaces, format, () => new RevisionWorkspaces(this, format));
    const direct = new RecordingWorkspace(revision, source);
    return { direct, linked: format.link(parsers.parseAs(format, source), direct) };
  }

  /** Links without caching. `getEntry` caches the result and detects the format. */
  link(source: SourceFile, format: Format): CatalogEntry {
    const { linked, direct } = this.linkDirectly(source, format);
    const dependencies = lazy(
      () => new Map(computeDependencyClosure([{ direct }]).flatMap((node) => [...node.dependencies])),
    );
    const lookups = lazy(() => computeDependencyClosure([{ direct }]).flatMap((node) => node.lookups));
    return {
      source,
      format,
      linked,
      direct,
      get dependencies() {
        return dependencies();
      },
      get lookups() {
        return lookups();
      },
    };
  }
}
