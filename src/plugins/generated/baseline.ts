import { Catalog } from '../../catalog/catalog.js';
import { getSchemaPath, listFileSubjects } from '../../catalog/subjects.js';
import type { Assessment } from '../../engine/assess/assess.js';
import { createUnchangedQuery } from '../../engine/assess/queries.js';
import { buildProjects, isPublishing, type RevisionPair } from '../../engine/change/revisions.js';
import { isComplete } from '../../formats/format.js';
import { getStorageConventions } from '../../formats/index.js';
import type { Baseline, History, SubjectQuery } from '../../history/baseline.js';
import { groupBy, unique } from '../../model/collections.js';
import { isTransitive } from '../../model/mode.js';
import type { RawFinding } from '../../model/raw-finding.js';
import { createSourceFile, type SourceFile } from '../../model/source.js';
import type { RegistryBaseline } from '../../registry/index.js';
import { formatTruncatedList } from '../../text/phrases.js';
import type { GeneratedFiles } from './overlay.js';
import { generatedBaselineMissing, generatedHistoryLimited } from './rules.js';

// Git has no earlier versions of generated schemas. They come from the registry, or from the base's build output.

const BASE_BUILD = 'base build';

/**
 * Takes the base version of each generated file from the registry. A file that matches the registry is unchanged, and
 * any other is a change from the registry's latest version, also for the policy rules.
 */
export async function applyRegisteredBase(
  revisions: RevisionPair,
  { paths }: GeneratedFiles,
  registry: RegistryBaseline,
): Promise<RevisionPair> {
  const { base, head } = revisions;
  const isUsable = (catalog: Catalog, path: string): boolean => {
    const linked = catalog.getEntry(path)?.linked;
    return linked !== undefined && isComplete(linked);
  };
  const context = { revisions, projects: await buildProjects(revisions) };
  const queries = [...paths]
    .filter((path) => isUsable(head, path) && revisions.inScope(path))
    .flatMap((path) => listFileSubjects(head, path).map((schema) => createUnchangedQuery(schema, context)));
  const overlay = new Map<string, SourceFile | undefined>();
  const changed = new Set(revisions.changed);
  for (const [path, found] of groupBy(await registry.fetchLatestVersions(queries), ([query]) =>
    getSchemaPath(query.schema),
  )) {
    const versions = found.map(([, version]) => version);
    const different = versions.find((version) => version.status === 'different');
    const isRegistered = found.map(([, { status }]) => status === 'same');
    const isOneDocument = found.some(
      ([{ schema }]) =>
        getStorageConventions(schema).isWholeFileSubject || getStorageConventions(schema).namedAfterFile,
    );
    if (different) {
      changed.add(path);
      if (different.text !== undefined) overlay.set(path, createSourceFile(path, different.text));
    } else if (isOneDocument ? isRegistered.includes(true) : !isRegistered.includes(false)) {
      changed.delete(path);
      overlay.set(path, head.files.getSource(path));
    }
  }
  await head.files.parsers.prepare(overlay.values());
  // The registered text is not valid at every path: for example, an IDL file is registered as JSON.
  const overlayCatalog = new Catalog(base.files.applyOverlay(overlay));
  const usable = [...overlay].filter(([path]) => !changed.has(path) || isUsable(overlayCatalog, path));
  return { ...revisions, changed, base: new Catalog(base.files.applyOverlay(new Map(usable))) };
}

/** Supplies the histories of generated subjects instead of `git`, whose commits do not contain them. */
export function addGeneratedHistory(git: Baseline, generated: GeneratedFiles, revisions: RevisionPair): Baseline {
  const { paths, inBaseDir } = generated;
  const isBuilt = ({ schema, previous }: SubjectQuery): boolean =>
    previous ? Boolean(inBaseDir?.has(getSchemaPath(previous))) : paths.has(getSchemaPath(schema));
  return {
    async loadHistories(queries) {
      const tracked = await git.loadHistories(queries.filter((query) => !isBuilt(query)));
      const bySubject = new Map<SubjectQuery, readonly History[]>(tracked.bySubject);
      const compared = queries.filter((query) => isBuilt(query) && query.previous && query.mode !== 'NONE');
      for (const query of compared) {
        const { mode, previous } = query;
        if (previous) bySubject.set(query, [{ mode, versions: [{ label: BASE_BUILD, schema: previous }] }]);
      }
      const limited = compared.filter(({ mode }) => isTransitive(mode));
      return { bySubject, rawFindings: [...tracked.rawFindings, ...createLimitedHistoryFindings(limited, revisions)] };
    },
  };
}

/** For registered subjects: a generated schema's only version outside the registry is the one in the base's build. */
export function addBaseBuildVersions(repository: Baseline, generated: GeneratedFiles, base: Catalog): Baseline {
  const isGenerated = ({ schema }: SubjectQuery): boolean => generated.paths.has(getSchemaPath(schema));
  return {
    async loadHistories(queries) {
      const tracked = await repository.loadHistories(queries.filter((query) => !isGenerated(query)));
      const bySubject = new Map(tracked.bySubject);
      for (const query of queries.filter(isGenerated)) {
        const { name } = query.previous ?? query.schema;
        const schema = listFileSubjects(base, getSchemaPath(query.previous ?? query.schema)).find(
          (subject) => subject.name === name,
        );
        if (schema)
          bySubject.set(query, [{ mode: query.mode, versions: [{ label: BASE_BUILD, schema }], reference: schema }]);
      }
      return { ...tracked, bySubject };
    },
  };
}

function createLimitedHistoryFindings(queries: readonly SubjectQuery[], { config }: RevisionPair): RawFinding[] {
  if (queries.length === 0) return [];
  const modes = unique(queries.map(({ mode }) => mode)).join(' or ');
  const names = formatTruncatedList(unique(queries.map(({ schema }) => `"${schema.name}"`)));
  return [
    {
      rule: generatedHistoryLimited,
      subject: config.source.path,
      path: 'generated',
      location: config.getLocation(['generated']),
      message: `The mode ${modes} requires every earlier version, but only one version of ${names} could be checked: the one in base-dir.`,
      remedy: generatedHistoryLimited.remedy,
    },
  ];
}

/** Adds warnings for schemas with no baseline, and removes the fixes that the next build would overwrite. */
export function addGeneratedFindings(assessment: Assessment, generated: GeneratedFiles): Assessment {
  const withoutFixes = assessment.rawFindings.map((rawFinding) => ({
    ...rawFinding,
    proposeFixes: () => rawFinding.proposeFixes?.().filter(({ source }) => !generated.paths.has(source.path)) ?? [],
  }));
  const missing = generated.inBaseDir
    ? createNewGlobFindings(assessment, generated)
    : isPublishing(assessment.revisions)
      ? []
      : createUnregisteredFindings(assessment, generated);
  return { ...assessment, rawFindings: [...withoutFixes, ...missing] };
}

function createNewGlobFindings(
  { revisions: { config } }: Assessment,
  { globsWithoutBase }: GeneratedFiles,
): RawFinding[] {
  return globsWithoutBase.map((glob) => ({
    rule: generatedBaselineMissing,
    subject: config.source.path,
    path: 'generated',
    key: glob,
    location: config.getLocation(['generated', config.config.generated.indexOf(glob)]),
    message: `The new glob "${glob}" matches no schema in base-dir, so its schemas were treated as new.`,
    remedy: 'If the base generates them too, run its build before the gate. If they are new, there is nothing to do.',
  }));
}

/** Without the base build, a new schema is indistinguishable from one that is registered under an unknown subject. */
function createUnregisteredFindings({ queries, histories }: Assessment, { paths }: GeneratedFiles): RawFinding[] {
  const generatedQueries = queries.filter(({ schema, mode }) => paths.has(getSchemaPath(schema)) && mode !== 'NONE');
  return [...groupBy(generatedQueries, ({ schema }) => getSchemaPath(schema)).values()].flatMap((fileQueries) => {
    const schema = fileQueries[0]?.schema;
    const hasBaseline = (query: SubjectQuery): boolean =>
      query.previous !== undefined ||
      (histories.get(query) ?? []).some(({ registry, versions }) => registry || versions.length > 0);
    if (!schema || fileQueries.some(hasBaseline)) return [];
    return {
      rule: generatedBaselineMissing,
      subject: schema.name,
      path: schema.name,
      location: schema.location,
      message: `"${schema.name}" is generated and has no subject in the registry, so it was treated as new.`,
      remedy: generatedBaselineMissing.remedy,
    };
  });
}
