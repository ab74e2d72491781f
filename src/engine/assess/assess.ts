import { getSchemaPath, getStructureDigest } from '../../catalog/subjects.js';
import { resolveFormatSettings } from '../../config/format-settings.js';
import { getConfiguredMode } from '../../config/path-settings.js';
import type { Schema } from '../../formats/format.js';
import { getSubject } from '../../formats/subject.js';
import type { Baseline, Histories, History, SubjectQuery } from '../../history/baseline.js';
import { compareText } from '../../model/collections.js';
import { combineModes, resolveMode } from '../../model/mode.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { SubjectReport } from '../../model/report.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { buildProjects, type Projects, type RevisionPair } from '../change/revisions.js';
import { runChecks } from '../checks.js';
import type { CheckContext } from '../context.js';
import { mergeAliasFindings } from '../scope/symlinks.js';
import { type AffectedSubject, type AffectedSubjects, findAffectedSubjects } from './affected-subjects.js';
import { relocateToEditedField } from './changed-references.js';
import type { CompareVersions } from './compatibility.js';
import { type CompatibilityResult, checkCompatibility } from './compatibility.js';
import { describeDifferences } from './describe-differences.js';
import { findEarlierResult, type ResultsByHistories } from './earlier-results.js';
import type { MergedDifference } from './merge-differences.js';
import { createReferencedQueries, createSubjectQuery } from './queries.js';
import { removeRedundantDifferences } from './redundant-differences.js';
import { checkRemovals } from './removals.js';
import { describeTopicSchemaChange, findTopicSchemaChanges } from './topic-type-changes.js';
import { checkValidity, type Validity } from './validity.js';

/** The baseline, and the queries that only a registry supports. */
export interface AssessOptions extends Baseline {
  /** Narrows the subjects that are checked. Subjects that the change affects are always checked. */
  select?(queries: readonly SubjectQuery[]): Promise<readonly SubjectQuery[]>;
  /** The files that registering these subjects would also register. */
  findReferencedFiles?(queries: readonly SubjectQuery[]): Promise<readonly string[]>;
  /** Returns the files of these subjects, and their dependencies, that the registry stores unchanged. */
  findRegisteredFiles?(queries: readonly SubjectQuery[]): Promise<readonly string[]>;
  /** The `resultsByHistories` of the assessment whose histories this one reuses. */
  readonly earlierResults?: ResultsByHistories;
}

export interface Assessment {
  readonly revisions: RevisionPair;
  readonly affected: AffectedSubjects;
  readonly diff: SchemaDiff;
  readonly projects: Projects;
  readonly queries: readonly SubjectQuery[];
  readonly histories: Histories['bySubject'];
  /** Empty unless `--all` is set. */
  readonly resultsByHistories: ResultsByHistories;
  /** The subjects that the registry would reject. */
  readonly rejected: ReadonlySet<Schema>;
  /** The differences that the compatibility findings describe. */
  readonly differences: readonly MergedDifference[];
  readonly subjects: SubjectReport[];
  readonly rawFindings: RawFinding[];
  /** How many of the reader files were checked against their subjects' versions. */
  readonly readersChecked?: number;
}

interface AssessContext extends AssessOptions, Pick<CheckContext, 'options' | 'plugins' | 'today'> {
  readonly revisions: RevisionPair;
  readonly affected: AffectedSubjects;
  readonly projects: Projects;
}

/** The pipeline's core: pairs subjects with their history, compares them, and applies the policy. */
export async function runAssessment(
  checkContext: CheckContext,
  revisions: RevisionPair,
  assessOptions: AssessOptions,
): Promise<Assessment> {
  const { options, plugins, today } = checkContext;
  const projects = await buildProjects(revisions);
  const affected = findAffectedSubjects(revisions, projects);
  const context = { ...assessOptions, options, plugins, today, revisions, affected, projects };

  const statusByQuery = new Map(
    affected.subjects.map((subject) => [createSubjectQuery(subject, context), subject.status]),
  );
  const validity = await assessValidity([...statusByQuery.keys()], context);
  const comparable = [...statusByQuery.keys()].filter(({ schema }) => !validity.blocked.has(getSchemaPath(schema)));
  const selectedSet = new Set((await assessOptions.select?.(comparable)) ?? comparable);
  const selected = comparable.filter((query) => selectedSet.has(query) || statusByQuery.get(query) !== 'unchanged');
  // A topic's earlier type is a second query for a schema, which is checked against the registry only once.
  const createTopicQuery = (pair: Pick<SubjectQuery, 'schema' | 'previous' | 'isPayload'>): SubjectQuery => ({
    ...createSubjectQuery(pair, context),
    ...(selected.some(({ schema }) => schema === pair.schema) && { skipsRegistry: true }),
  });
  const topicChanges = findTopicSchemaChanges(revisions, affected, projects).map((topicChange) => ({
    topicChange,
    query: createTopicQuery(topicChange),
  }));
  const direct = [...selected, ...topicChanges.map(({ query }) => query)];
  const referencedQueries = createReferencedQueries(
    (await assessOptions.findReferencedFiles?.(direct)) ?? [],
    direct,
    context,
  );
  const queries = [...direct, ...referencedQueries];
  const payloads = affected.payloads
    .filter(({ schema }) => !validity.blocked.has(getSchemaPath(schema)))
    .map((pair) => createTopicQuery({ ...pair, isPayload: true }));
  const { bySubject: histories, rawFindings: historyFindings } = await assessOptions.loadHistories([
    ...queries,
    ...payloads,
  ]);

  const resultsByHistories = new Map<readonly History[], { schema: Schema; result: CompatibilityResult }>();
  const compareQuery = (query: SubjectQuery): CompatibilityResult => {
    const compared = isCoveredByRegistry(query, histories) ? [] : (histories.get(query) ?? []);
    const result =
      findEarlierResult(assessOptions.earlierResults, query.schema, compared) ?? checkQuery(query, compared, context);
    if (revisions.all) resultsByHistories.set(compared, { schema: query.schema, result });
    return result;
  };
  const results = [...statusByQuery].map(([query, status]) => ({ query, status, ...compareQuery(query) }));
  const found = [...results, ...[...referencedQueries, ...payloads].map(compareQuery)].flatMap(
    (result) => result.differences,
  );
  const differences = removeRedundantDifferences(found, affected).map((merged) =>
    relocateToEditedField(merged, revisions, projects),
  );
  const breaks = [...describeDifferences(differences), ...checkRemovals(revisions, affected, projects, checkContext)];
  const topicChangeResults = topicChanges.map(({ topicChange, query }) => ({ topicChange, ...compareQuery(query) }));
  const { change } = checkContext;
  const checks = change.plugins
    .listEnabled(change.config.config, change.baseConfig.config)
    .flatMap((entry) => entry.checks ?? []);
  const violations = runChecks(checks, context);
  const reportedResults = results.filter(({ query }) => !getSubject(query.schema).isAuxiliary);
  let assessment: Assessment = {
    revisions,
    affected,
    diff: affected.diff,
    projects,
    queries,
    histories,
    resultsByHistories,
    differences,
    rejected: new Set(
      [...differences, ...topicChangeResults.flatMap((result) => result.differences)].flatMap(
        ({ rejected, subject }) => (rejected ? subject : []),
      ),
    ),
    subjects: [
      ...reportedResults.map((result) => describeCheckedSubject(result, histories.get(result.query) ?? [])),
      ...describeUnmatchedSubjects(context),
    ].sort((a, b) => compareText(a.file, b.file) || compareText(a.name, b.name)),
    rawFindings: mergeAliasFindings([
      ...validity.rawFindings,
      ...breaks,
      ...topicChangeResults.flatMap((result) => describeTopicSchemaChange(result.topicChange, result.differences)),
      ...violations,
      ...historyFindings,
    ]),
  };
  for (const plugin of plugins)
    assessment = (await plugin.transformAssessment?.(assessment, checkContext)) ?? assessment;
  return assessment;
}

/** Whether another query already compares the schema with the topic's earlier type, as a registered version. */
function isCoveredByRegistry(query: SubjectQuery, histories: Histories['bySubject']): boolean {
  const { schema, previous, skipsRegistry, followsRegistry } = query;
  if (!skipsRegistry || !previous) return false;
  const containsPrevious = ({ versions }: History): boolean =>
    versions.some((version) => getStructureDigest(version.schema) === getStructureDigest(previous));
  return [...histories]
    .flatMap(([other, otherHistories]) => (other.schema === schema ? otherHistories : []))
    .some((history) => history.registry && (followsRegistry || containsPrevious(history)));
}

/** Another repository's new version must not fail a schema that is registered with an earlier one. */
async function assessValidity(
  queries: readonly SubjectQuery[],
  { revisions, affected, findRegisteredFiles }: AssessContext,
): Promise<Validity> {
  const validity = checkValidity(revisions, affected);
  const affectedFiles = new Set(affected.affectedFiles);
  const unaffectedQueries = queries.filter(
    ({ schema }) => validity.blocked.has(getSchemaPath(schema)) && !affectedFiles.has(getSchemaPath(schema)),
  );
  if (!findRegisteredFiles || unaffectedQueries.length === 0) return validity;
  const registeredPaths = (await findRegisteredFiles(unaffectedQueries)).filter((file) => !affectedFiles.has(file));
  return checkValidity(revisions, affected, new Set(registeredPaths));
}

function checkQuery(
  { schema, previous }: SubjectQuery,
  histories: readonly History[],
  context: AssessContext,
): CompatibilityResult {
  const { head, config, all } = context.revisions;
  const input = {
    format: head.files.parsers.format(schema.format),
    schema,
    previous,
    histories,
    settings: { ...resolveFormatSettings(config.config, getSchemaPath(schema), context.options), today: context.today },
    all,
    onProgress: context.options.onProgress,
  };
  const compare = context.plugins.reduce<CompareVersions>(
    (inner, plugin) => plugin.wrapComparison?.(inner, context.revisions) ?? inner,
    checkCompatibility,
  );
  return compare(input);
}

function getSubjectIdentity(schema: Schema): Pick<SubjectReport, 'name' | 'file' | 'format'> {
  return { name: schema.name, file: getSchemaPath(schema), format: schema.format };
}

function describeCheckedSubject(
  {
    query,
    status,
    versionsChecked,
    rollout,
  }: CompatibilityResult & Pick<AffectedSubject, 'status'> & { query: SubjectQuery },
  histories: readonly History[],
): SubjectReport {
  const registrySubjects = histories.flatMap(({ registry }) => registry?.subject ?? []);
  return {
    ...getSubjectIdentity(query.schema),
    status,
    mode: histories.length > 0 ? histories.map(({ mode }) => mode).reduce(combineModes) : query.mode,
    versionsChecked,
    ...(rollout && { rollout }),
    ...(registrySubjects.length > 0 && { registrySubjects }),
  };
}

function describeUnmatchedSubjects({ revisions, affected, options: { mode } }: AssessContext): SubjectReport[] {
  const createDescriber =
    (status: SubjectReport['status']) =>
    (oldSchema: Schema): SubjectReport => ({
      ...getSubjectIdentity(oldSchema),
      status,
      mode: resolveMode(getConfiguredMode(revisions.config.config, getSchemaPath(oldSchema), mode)),
      versionsChecked: 0,
    });
  return [
    ...[...affected.removed, ...affected.superseded.keys()].map(createDescriber('removed')),
    ...affected.unreadable.map(createDescriber('changed')),
  ];
}
