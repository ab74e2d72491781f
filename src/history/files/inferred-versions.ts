import { posix } from 'node:path';
import type { Catalog } from '../../catalog/catalog.js';
import type { FileIndex } from '../../catalog/file-index.js';
import { findPayloadSchema, parseTopicFileName } from '../../catalog/payloads.js';
import { getSchemaPath, listFileSubjects } from '../../catalog/subjects.js';
import { compareVersions } from '../../catalog/version-numbers.js';
import { parseSeriesMember, type SeriesMember } from '../../catalog/version-series.js';
import type { Schema } from '../../formats/format.js';
import { groupBy, lazy } from '../../model/collections.js';

/** Another version of a subject: its files, and the subject in them if it is found. */
export interface OtherVersion {
  readonly paths: readonly string[];
  readonly schema: Schema | undefined;
}

/** Infers the files that contain other versions of a subject from paths and names, without configuration. */
export class InferredVersions {
  private readonly catalog: Catalog<FileIndex>;

  constructor(catalog: Catalog<FileIndex>) {
    this.catalog = catalog;
  }

  /** The closest first. */
  listOtherVersions(schema: Schema, direction: 'earlier' | 'later'): OtherVersion[] {
    const currentMember = parseSeriesMember(getSchemaPath(schema), schema.name);
    if (
      !currentMember ||
      (parseTopicFileName(currentMember.path) && findPayloadSchema(this.catalog, currentMember.path) !== schema)
    )
      return [];
    const order = direction === 'earlier' ? -1 : 1;
    const others = (this.getMembersBySeries().get(currentMember.series) ?? [])
      .filter(
        ({ path, version }) =>
          path !== currentMember.path && order * compareVersions(version, currentMember.version) > 0,
      )
      .sort((a, b) => order * compareVersions(a.version, b.version));
    return [...groupBy(others, ({ version }) => version.components.join()).values()].map((members) => {
      // A version may define a name in several files. Prefer the file with the same base name.
      const hasSameFileName = ({ path }: SeriesMember): boolean =>
        posix.basename(path) === posix.basename(currentMember.path);
      const ranked = members.toSorted((a, b) => Number(hasSameFileName(b)) - Number(hasSameFileName(a)));
      const match = ranked.map((member) => this.findSubject(member)).find((found) => found?.format === schema.format);
      return { paths: members.map(({ path }) => path), schema: match };
    });
  }

  private findSubject({ path, name }: SeriesMember): Schema | undefined {
    if (parseTopicFileName(path)) return findPayloadSchema(this.catalog, path);
    return listFileSubjects(this.catalog, path).find((subject) => subject.name === name);
  }

  private readonly getMembersBySeries = lazy(() => {
    const { files } = this.catalog;
    const members = files.listSources().flatMap((source) => {
      const defined = files.parsers.parse(source)?.defines;
      // A topic's file is a version even if it defines no type, such as a union of references.
      const names = defined?.length === 0 && parseTopicFileName(source.path) ? [''] : (defined ?? []);
      return names.flatMap((name) => parseSeriesMember(source.path, name) ?? []);
    });
    return groupBy(members, ({ series }) => series);
  });
}
