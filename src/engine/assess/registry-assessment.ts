import type { Schema } from '../../formats/format.js';
import type { SubjectQuery } from '../../history/baseline.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Registry, RegistryBaseline } from '../../registry/index.js';
import { addSharedFiles, buildProjects, type RevisionPair } from '../change/revisions.js';
import type { CheckContext } from '../context.js';
import { openScope } from '../scope/scope.js';
import { findAffectedSubjects } from './affected-subjects.js';
import { type Assessment, runAssessment } from './assess.js';
import { createBaseline } from './histories.js';
import { createUnchangedQuery } from './queries.js';
import { includeRegisteredFiles } from './registered.js';
import { isRegistrationExpected } from './source-histories.js';

const canBeRegistered = (query: SubjectQuery): boolean => !query.skipsRegistry && isRegistrationExpected(query);

/** Narrows the subjects that are checked against a registry. */
export type SelectSubjects = (
  queries: readonly SubjectQuery[],
  registry: RegistryBaseline,
) => Promise<readonly SubjectQuery[]>;

export interface ChangeAssessment extends Assessment {
  /** Queries the registry, if any, for what would prevent registering the subjects that pass. */
  tryRegistration?(): Promise<RawFinding[]>;
}

/** Assesses a change against the repository's history, and against the registry if there is one. */
export async function assessChange(
  context: CheckContext,
  local: RevisionPair,
  select?: SelectSubjects,
): Promise<ChangeAssessment> {
  const { change, registry } = context;
  if (!registry) return runAssessment(context, local, createBaseline(context, local, undefined));
  const revisions = await addRegistryData(local, context, registry);
  const baseline = registry.createBaseline(change, revisions);
  const assessment = await runAssessment(context, revisions, {
    ...createBaseline(context, revisions, baseline, local.base),
    select: select && ((queries) => select(queries, baseline)),
    findReferencedFiles: (queries) => baseline.findReferencedFiles(queries.filter(canBeRegistered)),
    findRegisteredFiles: (queries) => baseline.findRegisteredFiles(queries.filter(canBeRegistered)),
  });
  const { projects } = assessment;
  const createQuery = (schema: Schema): SubjectQuery => createUnchangedQuery(schema, assessment);
  return {
    ...assessment,
    tryRegistration: () =>
      baseline.tryRegistration({
        ...assessment,
        queries: assessment.queries.filter(canBeRegistered),
        project: projects.head,
        createQuery,
        all: revisions.all,
      }),
  };
}

/** Extends the revisions with the data that only the registry has. */
async function addRegistryData(
  local: RevisionPair,
  { change, plugins }: CheckContext,
  registry: Registry,
): Promise<RevisionPair> {
  let revisions = await includeRegisteredFiles(local, change, registry);
  for (const plugin of plugins) revisions = (await plugin.overlayRegistry?.(revisions, change, registry)) ?? revisions;
  return addRegistryTypes(await addNewlyMapped(revisions, registry), registry);
}

/** Only a change to the config or to a topic can map an unchanged schema to another subject. */
async function addNewlyMapped(revisions: RevisionPair, registry: Registry): Promise<RevisionPair> {
  const { base, head, changed, config, baseConfig } = revisions;
  const sources = [...changed].flatMap((path) => [base.files.getSource(path), head.files.getSource(path)]);
  if (config === baseConfig && !sources.some((source) => source && head.files.parsers.declaresTopics(source)))
    return revisions;
  const [baseScope, scope] = await Promise.all([openScope(head, baseConfig), openScope(head, config)]);
  const entersScope = (path: string): boolean => !baseScope.includes(path) && scope.includes(path);
  return {
    ...revisions,
    newlyMapped: registry.findNewlyMapped(revisions, await buildProjects(revisions), entersScope),
  };
}

/** Adds the types that the checked files need and only the registry has, transitively. */
export async function addRegistryTypes(start: RevisionPair, registry: Registry): Promise<RevisionPair> {
  const { files } = findAffectedSubjects(start, await buildProjects(start));
  for (let revisions = start; ; ) {
    const { base, head } = revisions;
    const entries = files.flatMap((path) => [head.getEntry(path) ?? [], base.getEntry(path) ?? []].flat());
    const added = (await registry.fetchMissingSources(entries)).filter(({ path }) => !head.files.getSource(path));
    if (added.length === 0) return revisions;
    revisions = await addSharedFiles(revisions, added);
  }
}
