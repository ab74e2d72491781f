import { posix } from 'node:path';
import picomatch from 'picomatch';
import type { Catalog } from '../../catalog/catalog.js';
import type { FileIndex } from '../../catalog/file-index.js';
import { findSchemaByName, getSchemaPath, getShortName, listFileSubjects } from '../../catalog/subjects.js';
import { findVersionNumber } from '../../catalog/version-numbers.js';
import type { Schema } from '../../formats/format.js';
import { namespaceChanged } from '../../formats/rules.js';
import { getOrCreate, groupBy, lazy } from '../../model/collections.js';
import { isTransitive } from '../../model/mode.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Baseline, Histories, History, SubjectQuery, Version } from '../baseline.js';
import { createSkippedVersionFindings, isUsable, type SkippedVersion } from '../skipped.js';
import type { InferredVersions, OtherVersion } from './inferred-versions.js';

interface VersionFile {
  readonly path: string;
  /** Equal for the files that are versions of one another. */
  readonly series: string;
  readonly version: string;
}

const getCollator = lazy(() => new Intl.Collator('en', { numeric: true }));

function compileLayout(pattern: string): (path: string) => VersionFile | undefined {
  const patternWithMarkers = pattern.replaceAll('{subject}', 'SUBJECTMARK').replaceAll('{version}', 'VERSIONMARK');
  let groups = 0;
  const source = picomatch
    .makeRe(patternWithMarkers, { dot: true })
    .source.replace(/SUBJECTMARK/g, () => `(?<subject${groups++}>[^/]+)`)
    .replace(/VERSIONMARK/g, () => `(?<version${groups++}>[^/]*?\\d[^/]*?)`);
  const layout = new RegExp(source, 'di');
  return (path) => {
    const match = layout.exec(path);
    if (!match?.groups) return undefined;
    const getCaptures = (kind: string): [string, string][] =>
      Object.entries(match.groups ?? {}).filter(([name]) => name.startsWith(kind));
    const versions = getCaptures('version');
    const [start] = match.indices?.groups?.[versions[0]?.[0] ?? ''] ?? [];
    const series = [pattern, path.slice(0, start), ...getCaptures('subject').map(([, text]) => text)].join('\0');
    return { path, series, version: versions.map(([, text]) => text).join('.') };
  };
}

/** Finds `schema` in another version by name. A renamed type is matched by file name or as the only type. */
function findMatchingSchema(
  schema: Schema,
  siblings: readonly Schema[],
  others: readonly Schema[],
): Schema | undefined {
  const filterUnmatched = (schemas: readonly Schema[], otherSchemas: readonly Schema[]): Schema[] => {
    const names = new Set(otherSchemas.map(({ name }) => getShortName(name)));
    return schemas.filter(({ name }) => !names.has(getShortName(name)));
  };
  const named =
    others.find(
      ({ name, aliases }) => name === schema.name || schema.aliases.includes(name) || aliases.includes(schema.name),
    ) ?? others.find(({ name }) => getShortName(name) === getShortName(schema.name));
  if (named) return named;
  const getFileStem = (schema: Schema): string => posix.basename(getSchemaPath(schema)).replace(/\d+/g, '');
  const hasSameFileStem = (candidate: Schema): boolean => getFileStem(candidate) === getFileStem(schema);
  const [removed, added] = [filterUnmatched(others, siblings), filterUnmatched(siblings, others)];
  if (others.length === 1 && siblings.length === 1) return removed[0];
  return removed.filter(hasSameFileStem).length === 1 && added.filter(hasSameFileStem).length === 1
    ? removed.find(hasSameFileStem)
    : undefined;
}

/** The baseline for layouts with one file per version, where earlier versions are other files of the same revision. */
export class VersionedBaseline implements Baseline {
  private readonly layouts: ((path: string) => VersionFile | undefined)[];
  private readonly catalog: Catalog<FileIndex>;
  private readonly base: Catalog;
  private readonly versionsBySeries = new Map<string, VersionFile[][]>();

  private readonly inferred: InferredVersions | undefined;

  /** `inferred` handles the files that no pattern matches. */
  constructor(patterns: readonly string[], catalog: Catalog<FileIndex>, base: Catalog, inferred?: InferredVersions) {
    this.inferred = inferred;
    this.base = base;
    this.layouts = patterns.map(compileLayout);
    this.catalog = catalog;
  }

  async loadHistories(queries: readonly SubjectQuery[]): Promise<Histories> {
    const bySubject = new Map<SubjectQuery, History[]>();
    const rawFindings: RawFinding[] = [];
    for (const query of queries) {
      const skipped: SkippedVersion[] = [];
      const earlier = this.listOtherVersions(query.schema, 'earlier', query.unresolved, skipped);
      const versions = isTransitive(query.mode) ? earlier : earlier.slice(0, 1);
      rawFindings.push(...createSkippedVersionFindings(query.schema, skipped, versions.length));
      if (versions.length === 0 || query.mode === 'NONE') continue;
      // Such layouts often put the version into the namespace.
      const ignoredRules = [namespaceChanged.id];
      // A new version fails only for breaks that the version before it does not have.
      const reference = query.previous ?? versions[0]?.schema;
      const versionsWithBase = query.previous
        ? versions.map((version) => ({ ...version, atBase: this.findBaseSchema(version.schema) }))
        : versions;
      bySubject.set(query, [
        { mode: query.mode, versions: versionsWithBase, ignoredRules, reference, isFileBased: true },
      ]);
    }
    return { bySubject, rawFindings };
  }

  /** Lists the earlier or later versions of `schema`, closest first. */
  listOtherVersions(
    schema: Schema,
    direction: 'earlier' | 'later',
    unresolved: readonly string[] = [],
    skipped: SkippedVersion[] = [],
  ): Version[] {
    const currentFile = this.parseVersionFile(getSchemaPath(schema));
    const others = currentFile
      ? this.listVersionsInSeries(schema, currentFile, direction)
      : (this.inferred?.listOtherVersions(schema, direction) ?? []);
    return others.flatMap(({ paths, schema: match }) => {
      const entries = (match ? [getSchemaPath(match)] : paths).flatMap((path) => this.catalog.getEntry(path) ?? []);
      const unusable = entries.find((entry) => (match ? !isUsable(entry, unresolved) : entry.linked.broken));
      if (unusable) skipped.push({ label: unusable.source.path, entry: unusable });
      return match && !unusable ? { label: getSchemaPath(match), schema: match } : [];
    });
  }

  private listVersionsInSeries(
    schema: Schema,
    currentFile: VersionFile,
    direction: 'earlier' | 'later',
  ): OtherVersion[] {
    const versions = this.listSeriesVersions(currentFile.series);
    const index = versions.findIndex(([file]) => file?.version === currentFile.version);
    const siblings = this.listSubjects(versions[index] ?? []);
    const others =
      direction === 'earlier' ? versions.slice(0, Math.max(index, 0)).reverse() : versions.slice(index + 1);
    return others.map((files) => {
      const subjects = this.listSubjects(files).filter(({ format }) => format === schema.format);
      return { paths: files.map(({ path }) => path), schema: findMatchingSchema(schema, siblings, subjects) };
    });
  }

  coversPath(path: string): boolean {
    return this.parseVersionFile(path) !== undefined;
  }

  /** Returns null for a version that the base commit lacks. A moved version retains its pre-existing violations. */
  private findBaseSchema(schema: Schema): Schema | null {
    const oldSchema = findSchemaByName(this.base, getSchemaPath(schema), schema.name);
    if (oldSchema) return oldSchema;
    const movedSchemas = this.base
      .findDefiningFiles(schema.format, schema.name)
      .filter((path) => !this.catalog.files.getSource(path))
      .flatMap((path) => findSchemaByName(this.base, path, schema.name) ?? []);
    if (movedSchemas.some((oldSchema) => oldSchema.getDigest() === schema.getDigest())) return schema;
    return movedSchemas.find((oldSchema) => this.getVersion(oldSchema) === this.getVersion(schema)) ?? null;
  }

  private getVersion(schema: Schema): string | undefined {
    return (
      this.parseVersionFile(getSchemaPath(schema))?.version ??
      findVersionNumber(getSchemaPath(schema), schema.name)?.components.join('.')
    );
  }

  private listSubjects(files: readonly VersionFile[]): Schema[] {
    return files.flatMap(({ path }) => listFileSubjects(this.catalog, path));
  }

  private parseVersionFile(path: string): VersionFile | undefined {
    return this.layouts.map((layout) => layout(path)).find(Boolean);
  }

  private readonly getFilesBySeries = lazy(() =>
    groupBy(
      this.catalog.files.listSchemaPaths().flatMap((path) => this.parseVersionFile(path) ?? []),
      (file) => file.series,
    ),
  );

  /** Oldest first; each version with its files. */
  private listSeriesVersions(series: string): VersionFile[][] {
    return getOrCreate(this.versionsBySeries, series, () =>
      [...groupBy(this.getFilesBySeries().get(series) ?? [], (file) => file.version)]
        .sort(([a], [b]) => getCollator().compare(a, b))
        .map(([, files]) => files),
    );
  }
}
