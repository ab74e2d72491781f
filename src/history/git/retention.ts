import type { CatalogEntry } from '../../catalog/catalog.js';
import { findSchemaByName, getSchemaPath, listComparedSchemas } from '../../catalog/subjects.js';
import type { Format, ParsedFile, Schema, SchemaDetacher } from '../../formats/format.js';
import { getMessageIdentity } from '../../formats/subject.js';
import { getOrCreate } from '../../model/collections.js';
import type { SubjectQuery } from '../baseline.js';
import type { SchemaLoader } from './subject-history.js';
import type { Timeline } from './timeline.js';

/** A linked file takes some twenty times the size of its text. */
export const MAX_RETAINED_BYTES = 4 * 2 ** 20;

/** For a smaller file with dependencies, linking them a second time costs more than its memory. */
const MIN_RELEASED_BYTES = 32 * 2 ** 10;

const isSelfContained = ({ needs, imports }: ParsedFile): boolean => needs.length + imports.length === 0;

/** Decides which earlier versions stay in memory until they are compared, and links the others again on demand. */
export class VersionRetention {
  private readonly timeline: Timeline;
  private readonly detachers = new Map<Format, SchemaDetacher | null>();
  private retainedBytes = 0;
  /** The only released version that is in memory. */
  private current: { readonly loader: SchemaLoader; readonly schema: Schema } | undefined;

  constructor(timeline: Timeline) {
    this.timeline = timeline;
  }

  /** Whether the history is too large to cache every revision. */
  isOverBudget(): boolean {
    return this.timeline.loadedBytes > MAX_RETAINED_BYTES;
  }

  /** Returns what a history stores for `schema`, a subject of `entry` at `revision`. */
  retain(
    revision: number,
    entry: CatalogEntry,
    schema: Schema,
    successor: Schema,
    query: SubjectQuery,
  ): Schema | SchemaLoader {
    // A schema in a document has properties that its format does not know.
    const isDetachable = this.isOverBudget() && !getMessageIdentity(schema) && schema.format === entry.format.name;
    const edit = { base: query.previous, head: query.schema };
    const isNeeded =
      successor.format !== schema.format || entry.format.needsIntermediateVersion?.(schema, successor, edit);
    const loader = isNeeded ? undefined : this.createLoader(revision, entry, schema);
    const { format } = entry;
    const detacher = isDetachable && getOrCreate(this.detachers, format, () => format.createDetacher?.() ?? null);
    if (loader || !detacher) return loader ?? schema;
    return detacher.detach(schema, this.bindLoader(revision, getSchemaPath(schema), schema.name));
  }

  /**
   * Returns undefined if `schema` must stay in memory. A file with several subjects
   * is retained, because it would be linked again for each of them.
   */
  private createLoader(revision: number, { source, format }: CatalogEntry, schema: Schema): SchemaLoader | undefined {
    const catalog = this.timeline.getCatalog(revision);
    // Unless it is detached, a retained file retains all that was linked at its revision.
    const isSmallFileReleased = (): boolean =>
      !format.createDetacher && isSelfContained(catalog.files.parsers.parseAs(format, source));
    if (source.text.length < MIN_RELEASED_BYTES && !isSmallFileReleased()) return undefined;
    const [onlySchema, ...others] = listComparedSchemas(catalog, source.path);
    if (onlySchema !== schema || others.length > 0 || schema.format !== format.name) return undefined;
    this.retainedBytes += source.text.length;
    if (this.retainedBytes <= MAX_RETAINED_BYTES) return undefined;
    return this.bindLoader(revision, getSchemaPath(schema), schema.name, format.compact?.(schema));
  }

  /** A separate method, so that the closure captures neither the schema nor its entry. */
  private bindLoader(revision: number, path: string, name: string, expand?: SchemaLoader): SchemaLoader {
    const loader = (): Schema => {
      if (this.current?.loader === loader) return this.current.schema;
      this.current = undefined;
      const schema = expand?.() ?? findSchemaByName(this.timeline.createTransientCatalog(revision), path, name);
      if (!schema) throw new Error(`"${name}" is missing from revision ${revision} of ${path} when it is linked again`);
      this.current = { loader, schema };
      return schema;
    };
    return loader;
  }
}
