import { getSchemaPath } from '../../catalog/subjects.js';
import { getStorageConventions } from '../../formats/index.js';
import type { Registry } from '../../registry/index.js';
import type { Change } from '../change/change.js';
import { buildProjects, type RevisionPair } from '../change/revisions.js';
import { findAffectedSubjects } from './affected-subjects.js';
import { createSubjectQuery } from './queries.js';

/**
 * Adds to the scope the files that are skipped by convention but exist in the registry. A copy of a type that a checked
 * file defines stays skipped, and so do fixtures when every subject is requested, so that `publish` never registers
 * one.
 */
export async function includeRegisteredFiles(
  revisions: RevisionPair,
  change: Change,
  registry: Registry,
): Promise<RevisionPair> {
  const mayBeIncluded = (path: string): boolean => {
    const kind = revisions.inScope(path) ? undefined : revisions.getSkip(path)?.kind;
    return (
      kind !== undefined &&
      kind !== 'config' &&
      kind !== 'alias' &&
      (kind !== 'fixture' || !revisions.everySubject || revisions.all)
    );
  };
  if (![...revisions.changed, ...revisions.head.files.listSchemaPaths()].some(mayBeIncluded)) return revisions;
  const widened: RevisionPair = { ...revisions, inScope: (path) => revisions.inScope(path) || mayBeIncluded(path) };
  const context = { revisions: widened, projects: await buildProjects(widened) };
  const { subjects, removed } = findAffectedSubjects(widened, context.projects);
  const candidates = [...subjects, ...removed.map((schema) => ({ schema, previous: schema }))].filter(
    ({ schema }) =>
      mayBeIncluded(getSchemaPath(schema)) &&
      !revisions.head.files.findDefiningFiles(schema.name).some(revisions.inScope),
  );
  if (candidates.length === 0) return revisions;

  const queries = candidates.map((subject) => ({ ...createSubjectQuery(subject, context), mode: 'FULL' as const }));
  const { bySubject } = await registry.createBaseline(change, widened).loadHistories(queries);
  // A file name can match a subject by coincidence, so the registry must store a type with the same name.
  const registeredQueries = queries.filter((query) =>
    bySubject
      .get(query)
      ?.some(({ versions }) =>
        versions.some(
          ({ schema }) =>
            [query.schema.name, query.previous?.name].includes(schema.name) ||
            getStorageConventions(schema).namedAfterFile,
        ),
      ),
  );
  const includedPaths = new Set(registeredQueries.map(({ schema }) => getSchemaPath(schema)));
  return {
    ...revisions,
    inScope: (path) => includedPaths.has(path) || revisions.inScope(path),
    getSkip: (path) => (includedPaths.has(path) ? undefined : revisions.getSkip(path)),
  };
}
