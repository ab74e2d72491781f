import { getSchemaPath } from '../../catalog/subjects.js';
import { getSubject } from '../../formats/subject.js';
import type { SubjectQuery } from '../../history/baseline.js';
import { groupBy } from '../../model/collections.js';
import { type ProgressCallback, reportLoopProgress } from '../../model/progress.js';
import { formatTruncatedList } from '../../text/phrases.js';
import { isRegistered, matchesSubject, type Target } from '../mapping/targets.js';
import { buildPublishPlan } from '../publishing/plan.js';
import type { ReaderContext } from '../reading/histories.js';
import { compareDeclarations } from './declarations.js';
import { findOrphans } from './orphans.js';
import { compareStep, compareStructure, type SubjectState } from './status.js';

export interface DriftRequest {
  readonly declaredOnly: boolean;
  /** Globs of the subjects to report. */
  readonly subjects: readonly string[];
  /** Globs of the subjects that may be orphans. Undefined if orphans are not reported. */
  readonly ownedSubjects: readonly string[] | undefined;
  /** Files that could not be read, whose configured subjects are no orphans. */
  readonly unreadableFiles: readonly string[];
  isRequested(path: string): boolean;
  /** False for a schema that only describes a subject which something else defines. */
  isCompared(query: SubjectQuery): boolean;
}

export interface RegistryDrift {
  /** A subject that stores several types may have a state for each. */
  readonly states: readonly SubjectState[];
  readonly notes: readonly string[];
}

/** A producer registers its own serialisation of the schema, and may use no registry. */
function isRegisteredByProducer({ schema, declarations = [] }: SubjectQuery): boolean {
  return getSubject(schema).registration === 'by-producer' && !declarations.some((declaration) => declaration.schema);
}

function selectComparedTargets(query: SubjectQuery, targets: readonly Target[]): readonly Target[] {
  if (isRegisteredByProducer(query))
    return targets.filter(isRegistered).map((target) => ({ ...target, readOnly: true }));
  const isDeclared = query.declarations?.some(({ schema }) => schema);
  return targets.filter(({ fallback }) => !(isDeclared && fallback));
}

/** `mapped` has every schema of the repository, so that the subject of one that is not requested is no orphan. */
export async function findDrift(
  context: ReaderContext,
  mapped: ReadonlyMap<SubjectQuery, readonly Target[]>,
  request: DriftRequest,
  onProgress: ProgressCallback | undefined,
): Promise<RegistryDrift> {
  const { cache, planner, local } = context;
  const isSelected = (subject: string): boolean => matchesSubject(cache.client.naming, request.subjects, subject);
  const isRequested = ({ schema }: Pick<SubjectQuery, 'schema'>): boolean => request.isRequested(getSchemaPath(schema));
  const compared = new Map(
    [...mapped].flatMap(([query, targets]) =>
      request.isCompared(query) ? [[query, selectComparedTargets(query, targets)] as const] : [],
    ),
  );
  const plan = await buildPublishPlan(cache, planner, compared);
  const queriesByFile = groupBy(compared.keys(), ({ schema }) => getSchemaPath(schema));
  // A reference to an old version says nothing about a subject that a schema is mapped to.
  const mappedSubjects = new Set(plan.steps.flatMap(({ step, target }) => (target ? step.subject : [])));
  const steps = plan.steps.filter(
    ({ step, target, query }) =>
      isSelected(step.subject) &&
      (isRequested(query) || request.isRequested(step.file)) &&
      (target || (!step.isPinned && !mappedSubjects.has(step.subject))),
  );
  const states: SubjectState[] = [];
  // One at a time, because a subject that differs may need its git history.
  for (const [index, plannedStep] of steps.entries()) {
    reportLoopProgress(onProgress, () => `Comparing subject ${index + 1} of ${steps.length}`);
    states.push(await compareStep(context, plannedStep, queriesByFile.get(plannedStep.step.file) ?? []));
  }
  const comparedByStructure = new Set<SubjectQuery['schema']>();
  for (const [query, targets] of compared)
    for (const target of targets.filter(({ partial, readOnly }) => partial || readOnly)) {
      comparedByStructure.add(query.schema);
      if (isRequested(query) && isSelected(target.subject)) states.push(await compareStructure(context, query, target));
    }
  for (const { schema, target, error } of plan.unsupported.filter(isRequested)) {
    const { subject, versions } = target;
    const state = { subject, file: getSchemaPath(schema), version: versions.at(-1)?.version };
    if (isSelected(subject)) states.push({ ...state, status: 'unpublished', reason: error.message });
  }

  const declarations = local.listDeclaredSubjects().filter(({ isInRegistry }) => isInRegistry);
  const declared = await compareDeclarations(
    cache,
    declarations.filter(
      ({ name, location }) =>
        request.isRequested(location.source.path) && isSelected(cache.client.naming.qualify(name)),
    ),
  );
  const claimedNames = [
    ...declarations.map(({ name }) => name),
    ...request.unreadableFiles.flatMap((file) => local.getConfiguredNames('', file)),
  ];
  const orphans = await findOrphans(context, { mapped, plan, claimedNames }, request, onProgress);
  const unmapped = plan.unmapped.filter((schema) => isRequested({ schema }) && !comparedByStructure.has(schema));
  const unmappedNotes =
    unmapped.length > 0
      ? [
          `These schemas have no subject here: ${formatTruncatedList(
            unmapped.map(({ name }) => name),
            10,
          )}.`,
        ]
      : [];
  return {
    states: [...states, ...declared.states, ...orphans.states],
    notes: [...unmappedNotes, ...declared.notes, ...orphans.notes],
  };
}
