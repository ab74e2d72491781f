import { Catalog, type CatalogEntry, type FileSet } from '../../catalog/catalog.js';
import { FileIndex } from '../../catalog/file-index.js';
import type { Parsers } from '../../catalog/parsers.js';
import { isComplete, type Schema } from '../../formats/format.js';
import { getOrCreate, lazy, unique } from '../../model/collections.js';
import type { SourceFile } from '../../model/source.js';
import type { Project } from '../../project/index.js';
import type { ConsumerFiles } from './files.js';

/** One reader schema of one consumer. */
export interface Reader {
  readonly consumer: Consumer;
  readonly schema: Schema;
  readonly entry: CatalogEntry;
}

/** The contracts at the base and head revisions. */
export interface Contracts {
  readonly base: Catalog;
  readonly head: Catalog;
}

/** A consumer's references resolve to its own files first, then to the contracts, and never to another consumer's. */
function createLayeredFileSet(consumerFiles: FileIndex, contracts: FileSet): FileSet {
  return {
    parsers: contracts.parsers,
    getSource: (path) => consumerFiles.getSource(path) ?? contracts.getSource(path),
    findDefiningFiles: (name) =>
      (consumerFiles.findDefiningFiles(name).length > 0 ? consumerFiles : contracts).findDefiningFiles(name),
    listTypeNames: (format) => unique([...consumerFiles.listTypeNames(format), ...contracts.listTypeNames(format)]),
  };
}

type Linker = (contracts: FileSet) => CatalogEntry[];

const linkers = new WeakMap<ReadonlyMap<string, SourceFile>, Promise<Linker>>();

/** Most consumers reference no contract. Those are linked once, for both revisions and for every verified fix. */
async function createLinker(files: ReadonlyMap<string, SourceFile>, parsers: Parsers): Promise<Linker> {
  const consumerFiles = await FileIndex.create(parsers, [...files.values()]);
  const schemas = consumerFiles.listSources().filter((source) => parsers.getFormatEntry(source));
  const linkSchemas = (catalog: Catalog): CatalogEntry[] => schemas.flatMap(({ path }) => catalog.getEntry(path) ?? []);
  const linkStandalone = lazy(() => linkSchemas(new Catalog(consumerFiles)));
  return (contracts) =>
    linkStandalone().every(({ linked }) => isComplete(linked))
      ? linkStandalone()
      : linkSchemas(new Catalog(createLayeredFileSet(consumerFiles, contracts)));
}

/** One consumer's reader schemas at both revisions, linked lazily. */
export class Consumer {
  readonly name: string;
  readonly files: ConsumerFiles;
  private readonly project: Project;
  private readonly link: Record<keyof Contracts, () => CatalogEntry[]>;

  private constructor(name: string, files: ConsumerFiles, project: Project, link: Consumer['link']) {
    this.name = name;
    this.files = files;
    this.project = project;
    this.link = link;
  }

  static async create(name: string, files: ConsumerFiles, contracts: Contracts, project: Project): Promise<Consumer> {
    const createLazyLinker = async (
      consumerFiles: ConsumerFiles['head'],
      { files: shared }: Catalog,
    ): Promise<() => CatalogEntry[]> => {
      const link = await getOrCreate(linkers, consumerFiles, () => createLinker(consumerFiles, shared.parsers));
      return lazy(() => link(shared));
    };
    return new Consumer(name, files, project, {
      base: await createLazyLinker(isEdited(files) ? files.base : files.head, contracts.base),
      head: await createLazyLinker(files.head, contracts.head),
    });
  }

  listEntries(revision: keyof Contracts): CatalogEntry[] {
    return this.link[revision]();
  }

  listReaders(revision: keyof Contracts): Reader[] {
    return this.listEntries(revision).flatMap((entry) => this.listReadersInEntry(entry));
  }

  /** A copied file may also define services, which are not readable records. */
  listReadersInEntry(entry: CatalogEntry): Reader[] {
    return entry.linked.subjects.filter(({ service }) => !service).map((schema) => ({ consumer: this, schema, entry }));
  }

  /** Whether the change edits, adds or deletes one of the consumer's own files at this path. */
  hasChanged(path: string): boolean {
    return this.files.base.get(path) !== this.files.head.get(path);
  }

  /** This repository's CODEOWNERS does not apply to another repository's files or to an entry of `reads`. */
  getOwners(path?: string): readonly string[] {
    const configuredOwners = this.project.config.config.consumers[this.name]?.owners ?? [];
    if (configuredOwners.length > 0 || path === undefined || this.files.outsideGit.has(path)) return configuredOwners;
    return this.project.codeowners(path);
  }
}

export function isEdited({ base, head }: ConsumerFiles): boolean {
  return base.size !== head.size || [...base].some(([path, source]) => head.get(path) !== source);
}
