import type { Waiver } from '../../config/config.js';
import { groupBy, lazy, unique } from '../../model/collections.js';
import type { ConsumerLocation } from '../../model/raw-finding.js';
import type { Reach } from '../../model/report.js';
import { computeReach, formatDeprecationAdvice } from '../../project/index.js';
import type { Assessment } from '../assess/assess.js';
import type { RatedFinding } from './findings.js';
import { formatWaiverTarget } from './waivers.js';

/** Adds the topics and products that each finding affects. For a break with no fix, adds how to retire its topic. */
export function addReach(rated: readonly RatedFinding[], { projects, subjects }: Assessment): void {
  const subjectFiles = new Map(subjects.map(({ name, file }) => [name, file]));
  for (const { finding, rawFinding } of rated) {
    const { subject: name, file, path } = finding;
    const ids = [
      { name, file },
      { name, file: subjectFiles.get(name) ?? file },
    ];
    const candidates = [projects.head, projects.base].flatMap((project) => ids.map((type) => ({ project, type })));
    const { project = projects.head, type } =
      candidates.find((candidate) => candidate.project.graph.get(candidate.type)) ?? {};
    const query = { type, file, path, rule: rawFinding.rule };
    const reach = computeReach(project, query) ?? computeReach(projects.base, query);
    if (reach) finding.reach = reach;
    if (rawFinding.consumers) finding.reach = addConsumerOwners(reach, rawFinding.consumers);
    const isUnfixable =
      finding.severity === 'error' &&
      !finding.fix &&
      !rawFinding.isReaderEdit &&
      ['compatibility', 'meaning'].includes(finding.category);
    const deprecationRemedy = isUnfixable && type && formatDeprecationAdvice(project, type);
    if (deprecationRemedy) finding.remedy += ` ${deprecationRemedy}`;
  }
}

function addConsumerOwners(reach: Reach | undefined, consumers: readonly ConsumerLocation[]): Reach {
  const baseReach = reach ?? { subjects: [], topics: [], products: [], owners: [], links: [] };
  const collectOwners = (locationList: readonly ConsumerLocation[]): string[] =>
    unique(locationList.flatMap(({ owners }) => owners));
  const byName = [...groupBy(consumers, ({ name }) => name)].map(([name, locations]) => [
    name,
    collectOwners(locations),
  ]);
  return {
    ...baseReach,
    owners: unique([...baseReach.owners, ...collectOwners(consumers)]).sort(),
    ownersByConsumer: Object.fromEntries(byName),
  };
}

/** An unused waiver is reported under `--all`, if the change adds it, or if the change affects its subject. */
export function createWaiverReviewPredicate({
  revisions,
  subjects,
  projects,
}: Assessment): (waiver: Waiver) => boolean {
  const existing = new Set(revisions.baseConfig.config.waivers.map(formatWaiverTarget));
  const getAffectedNames = lazy(() =>
    subjects.flatMap(({ name, file }) => [
      name,
      ...projects.head.graph
        .listTypesInFile(file)
        .filter((type) => type.inline)
        .map((type) => type.name),
    ]),
  );
  return (waiver) =>
    revisions.all ||
    !existing.has(formatWaiverTarget(waiver)) ||
    getAffectedNames().some((name) => `${waiver.path}.`.startsWith(`${name}.`));
}
