import { posix } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import type { FileIndex } from '../../catalog/file-index.js';
import {
  findSchemaByName,
  getRootTypeName,
  getSchemaPath,
  getShortName,
  listFileSubjects,
} from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import { getStorageConventions } from '../../formats/index.js';
import { getSubject } from '../../formats/subject.js';
import { getOrCreate, groupBy, lazy, unique } from '../../model/collections.js';
import { isFromRegistry } from '../../model/registry.js';
import type { FormatName } from '../../model/report.js';
import type { TypeId } from '../../model/type-graph.js';

function countCommonSuffix(first: string, second: string): number {
  const [firstSegments, secondSegments] = [first.split('.').reverse(), second.split('.').reverse()];
  const differing = firstSegments.findIndex((segment, index) => segment !== secondSegments[index]);
  return differing < 0 ? firstSegments.length : differing;
}

/** A file name such as `v2` or `1-0-0` does not identify a schema. */
export function isVersionNumber(shortName: string): boolean {
  return /^v?[\d_-]+$/i.test(shortName);
}

/** Finds the contracts that consumers read, in one revision. It links a file only to choose between several. */
export class SubjectFinder {
  private readonly catalog: Catalog<FileIndex>;
  private readonly inScope: (path: string) => boolean;
  private readonly namesByShortName = new Map<FormatName, Map<string, string[]>>();

  constructor(catalog: Catalog<FileIndex>, inScope: (path: string) => boolean) {
    this.catalog = catalog;
    this.inScope = inScope;
  }

  /** An inline copy in another schema counts only when no file has the type as a subject of its own. */
  findByName(name: string, format?: FormatName): TypeId[] {
    const all = format ? this.catalog.findDefiningFiles(format, name) : this.catalog.files.findDefiningFiles(name);
    const files = all.filter((file) => !isFromRegistry(file) && this.inScope(file));
    const subjectFiles = files.length > 1 ? files.filter((file) => this.hasSubject(file, name)) : files;
    if (files.length > 0) return (subjectFiles.length > 0 ? subjectFiles : files).map((file) => ({ name, file }));
    return (this.getDocumentSubjects().get(name) ?? [])
      .filter((schema) => !format || schema.format === format)
      .map((schema) => ({ name: schema.name, file: getSchemaPath(schema) }));
  }

  /** A schema file's format is known without linking, but a document may contain several formats. */
  getFormat(id: TypeId): FormatName | undefined {
    const { files } = this.catalog;
    const source = files.getSource(id.file);
    if (!source) return undefined;
    return files.parsers.isDocument(source) ? this.getSchema(id)?.format : files.parsers.findFormat(source)?.name;
  }

  /** A document that only receives a message describes a reader, and not the contract. */
  private readonly getDocumentSubjects = lazy(() => {
    const documents = this.catalog.files.listDocuments().filter(({ path }) => this.inScope(path));
    const subjects = documents.flatMap(({ path }) => listFileSubjects(this.catalog, path));
    return groupBy(
      subjects.filter((schema) => getSubject(schema).directions.includes('forward')),
      getRootTypeName,
    );
  });

  findForReader(reader: Schema): TypeId[] {
    const found = [reader.name, ...reader.aliases].flatMap((name) => this.findByName(name, reader.format));
    if (found.length > 0) return found;
    return getStorageConventions(reader).namedAfterFile ? this.findByNameSuffix(reader) : this.findByFileName(reader);
  }

  getSchema({ file, name }: TypeId): Schema | undefined {
    return findSchemaByName(this.catalog, file, name);
  }

  private hasSubject(file: string, name: string): boolean {
    return listFileSubjects(this.catalog, file).some((subject) => subject.name === name);
  }

  /** The full name of a JSON Schema without an `$id` includes its directories, and those of a copy always differ. */
  private findByNameSuffix({ name, format }: Schema): TypeId[] {
    const index = getOrCreate(this.namesByShortName, format, () =>
      groupBy(
        unique([...this.catalog.files.listTypeNames(format), ...this.getDocumentSubjects().keys()]),
        getShortName,
      ),
    );
    const minLength = isVersionNumber(getShortName(name)) ? 2 : 1;
    const [best, second] = (index.get(getShortName(name)) ?? [])
      .map((other) => ({ ids: this.findByName(other, format), length: countCommonSuffix(name, other) }))
      .filter(({ ids, length }) => ids.length > 0 && length >= minLength)
      .sort((a, b) => b.length - a.length);
    return best && best.length !== second?.length ? best.ids : [];
  }

  /** A schema that is not a named type, such as a union, is named after its file. */
  private findByFileName(reader: Schema): TypeId[] {
    const { name } = reader;
    return (this.getFilesByName().get(posix.basename(getSchemaPath(reader))) ?? [])
      .filter((file) => this.inScope(file) && this.hasSubject(file, name))
      .map((file) => ({ name, file }));
  }

  private readonly getFilesByName = lazy(() =>
    groupBy(this.catalog.files.listSchemaPaths(), (path) => posix.basename(path)),
  );
}
