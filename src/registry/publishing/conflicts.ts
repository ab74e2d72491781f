import { getSchemaPath } from '../../catalog/subjects.js';
import { groupBy, unique } from '../../model/collections.js';
import { formatTruncatedList } from '../../text/phrases.js';
import type { Blocker } from '../mapping/references.js';
import type { RegistryCache } from '../reading/cache.js';
import { subjectConflict } from '../rules.js';
import { getDocumentText } from './documents.js';
import type { PlannedStep } from './plan.js';

/** Differing schemas under one subject. Each publish would replace the latest version with another of them. */
export interface Conflict extends Blocker {
  readonly subject: string;
  readonly competing: readonly PlannedStep[];
}

/** On Pulsar a topic's types are versions of one schema, and the dry run cannot try one after another. */
async function findTopicTypeConflicts(
  cache: RegistryCache,
  subject: string,
  competing: PlannedStep[],
): Promise<Conflict[]> {
  const unregistered = competing.filter(({ step }) => !step.existing);
  const latest = unregistered[0]?.step.versions.at(-1);
  if (unregistered.length < 2) return [];
  const rules = await (latest ? cache.getRules(latest) : cache.client.getNewSubjectRules?.(subject));
  if (rules?.level === 'NONE') return [];
  const names = formatTruncatedList(unregistered.map(({ schema }) => schema.name));
  return [
    {
      subject,
      competing: unregistered,
      rule: subjectConflict,
      message: `${names} would be versions of the one schema of "${subject}", and its strategy checks each against the last.`,
      remedy: 'Give each type its own topic, or set the strategy of the topic or its namespace to ALWAYS_COMPATIBLE.',
    },
  ];
}

export async function findConflicts(cache: RegistryCache, steps: readonly PlannedStep[]): Promise<Conflict[]> {
  const bySubject = groupBy(
    steps.filter(({ step }) => !step.isPinned && !step.blocker),
    ({ step }) => step.subject,
  );
  const found = [...bySubject].map(async ([subject, competing]): Promise<Conflict[]> => {
    const files = unique(competing.map(({ step }) => step.file));
    const names = unique(competing.filter(({ target }) => target).map(({ schema }) => schema.name));
    const differ = unique(competing.map(({ step }) => step.document.text)).length > 1;
    if (!differ || Math.max(files.length, names.length) < 2 || competing.every(({ step }) => step.existing)) return [];
    if (cache.client.getNewSubjectRules && competing.every(({ target }) => target?.shared))
      return findTopicTypeConflicts(cache, subject, competing);
    const message = `${formatTruncatedList((files.length > 1 ? files : names).sort())} differ, and would all be the subject "${subject}".`;
    return [{ subject, competing, rule: subjectConflict, message, remedy: subjectConflict.remedy }];
  });
  return (await Promise.all(found)).flat();
}

/** Whether the change adds a schema to the subject, or makes identical copies diverge. */
export function isIntroduced(cache: RegistryCache, { competing }: Conflict): boolean {
  const oldTexts = competing.map(({ target, query: { schema, previous, newlyMapped } }) =>
    target &&
    previous &&
    !newlyMapped &&
    previous.name === schema.name &&
    getSchemaPath(previous) === getSchemaPath(schema)
      ? getDocumentText(cache, previous)
      : undefined,
  );
  return oldTexts.includes(undefined) || unique(oldTexts).length === 1;
}
