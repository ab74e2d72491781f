import { getOrCreate, groupBy, lazy } from '../../../model/collections.js';
import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import type { Example } from '../../../model/report.js';
import { type Break, type CompareOptions, type Difference, isErrorLevel } from '../../format.js';
import { getNodeDigest } from '../read/hashes.js';
import type { SchemaNode } from '../read/node.js';
import { schemaChangeRefused } from '../rules.js';
import { findAnnotationDifferences } from './annotations.js';
import { findDifferenceContainer, type Versions } from './changed-subschema.js';
import { findChangedContentSchemas } from './content-schemas.js';
import { describeMismatch } from './describe.js';
import type { SchemaEdit } from './edit.js';
import { createVerifiedExample } from './example.js';
import { createInheritedPredicate } from './inherited.js';
import { getLatestChange } from './latest-change.js';
import { findMaskedDifferences } from './masked.js';
import type { Mismatch } from './mismatch.js';
import { findChangedPairs } from './pairs.js';
import { RegistryPredictor } from './registry.js';
import { describeRename, inferPropertyRenames } from './renames.js';
import { isNeverReplaced } from './replaced-reference.js';
import { getMismatches } from './trace-cache.js';
import { getInnermostNode, type ViewPair } from './view.js';

/** How an edit breaks one direction. */
interface DescribedBreak {
  readonly edit: SchemaEdit;
  readonly direction: Direction;
  readonly mismatch?: Mismatch;
  readonly flags?: Omit<Break, 'direction' | 'breakId'>;
}

const getElementKey = ({ location, path, key }: Pick<Difference, 'location' | 'path' | 'key'>): string =>
  [location.source.path, path, key].join('\0');
const getBreakKey = ({ edit, direction }: DescribedBreak): string => `${direction} ${getElementKey(edit)}`;

/** `reducedOldNode` is the result of `reduceToEdit`, if only the breaks that an edit introduces are reported. */
export function compareNodes(
  versions: Versions,
  options: CompareOptions,
  reducedOldNode = versions.oldNode,
): Difference[] {
  if (reducedOldNode !== versions.oldNode) {
    const differences = compareNodes({ ...versions, oldNode: reducedOldNode }, options);
    return takeExamplesFrom(
      lazy(() => compareNodes(versions, { ...options, isForExamples: true })),
      differences,
    );
  }
  if (getNodeDigest(versions.oldNode) === getNodeDigest(versions.newNode)) return [];
  const container = findDifferenceContainer(versions);
  return [
    ...compareRecords(versions, container, options),
    ...findChangedContentSchemas(container ?? versions).flatMap((content) => compareContentSchemas(content, options)),
  ];
}

/** Registries and validators ignore `contentSchema`, so its breaks are not refused and have no confirmed example. */
function compareContentSchemas(versions: Versions, { jsonSchemaPolicy }: CompareOptions): Difference[] {
  return computeDifferences(versions, { jsonSchemaPolicy }).map(({ createExample: _, breaks, ...difference }) => ({
    ...difference,
    breaks: breaks.map((contentBreak) => ({ ...contentBreak, isRejected: false })),
  }));
}

function compareRecords(versions: Versions, container: Versions | undefined, options: CompareOptions): Difference[] {
  if (!container) return computeDifferences(versions, options);
  const getRootDifferences = lazy(() => computeDifferences(versions, options));
  const containerDifferences = getContainerDifferences(container, options);
  // A break that cannot be traced to an element is reported for the whole schema.
  if (containerDifferences.some(({ path }) => path === container.newNode.position.path)) return getRootDifferences();
  return takeExamplesFrom(getRootDifferences, containerDifferences);
}

const containerCache = new WeakMap<Versions, Map<JsonSchemaPolicy, Difference[]>>();

/** Many subjects may embed one edited type, and it is compared once for all of them. */
function getContainerDifferences(container: Versions, options: CompareOptions): Difference[] {
  const compute = (): Difference[] => computeDifferences(container, options);
  if (options.registry || options.isForExamples) return compute();
  return getOrCreate(
    getOrCreate(containerCache, container, () => new Map()),
    options.jsonSchemaPolicy,
    compute,
  );
}

/** An example is a complete record. Few are shown, so the root schemas are compared lazily. */
function takeExamplesFrom(getRootDifferences: () => Difference[], differences: readonly Difference[]): Difference[] {
  return differences.map((difference) => {
    const isSame = (other: Difference): boolean =>
      other.rule === difference.rule && getElementKey(other) === getElementKey(difference);
    const example: Difference['createExample'] = (direction) =>
      getRootDifferences().find(isSame)?.createExample?.(direction);
    return difference.createExample ? { ...difference, createExample: example } : difference;
  });
}

function computeDifferences(
  { oldNode, newNode, previous }: Versions,
  { jsonSchemaPolicy, registry, isForExamples }: CompareOptions,
): Difference[] {
  const latest = getLatestChange(previous, newNode, jsonSchemaPolicy);
  const { isReferenceReplaced } = latest;
  const getWriterAndReader = (direction: Direction): [SchemaNode, SchemaNode] =>
    direction === 'backward' ? [oldNode, newNode] : [newNode, oldNode];
  const findBreaks = (policy: JsonSchemaPolicy): DescribedBreak[] =>
    DIRECTIONS.flatMap((direction) =>
      getMismatches(...getWriterAndReader(direction), { direction, policy, isReferenceReplaced }).map((mismatch) => ({
        edit: describeMismatch(mismatch, latest),
        direction,
        mismatch,
      })),
    );
  const findExample = (group: readonly DescribedBreak[], direction: Direction): Example | undefined => {
    for (const { mismatch } of group.filter((described) => described.direction === direction).slice(0, 3)) {
      const json =
        mismatch &&
        mismatch.uncertainty === undefined &&
        createVerifiedExample(mismatch, ...getWriterAndReader(direction));
      if (json) return { direction, json };
    }
    return undefined;
  };

  const isInherited = createInheritedPredicate(oldNode, latest, jsonSchemaPolicy);
  const breaks = mergeUndecided(findBreaks(jsonSchemaPolicy)).map(
    (described): DescribedBreak =>
      described.mismatch && isInherited(described.mismatch) ? { ...described, flags: { inherited: true } } : described,
  );
  let hasReplacedReference = false;
  const pairs = findChangedPairs(oldNode, newNode, (oldNode, newNode) => {
    const isReplaced = isReferenceReplaced(oldNode, newNode);
    hasReplacedReference ||= isReplaced;
    return isReplaced;
  });
  const compareAnnotations = (pair: ViewPair): Difference[] => {
    const node = getInnermostNode(pair.newView);
    return findAnnotationDifferences(
      pair,
      latest.isRetargeted(getInnermostNode(pair.oldView), node) ? node : undefined,
    );
  };
  // Two types that validate the same values may still differ in their format or logical type.
  const errorsBehindReferences = (hasReplacedReference ? findChangedPairs(oldNode, newNode, isNeverReplaced) : [])
    .flatMap(compareAnnotations)
    .filter(isErrorLevel);
  const findRegistryRejections = (predictor: RegistryPredictor): DescribedBreak[] => [
    ...(jsonSchemaPolicy === 'strict' ? breaks : findBreaks('strict')).filter(
      ({ mismatch }) => mismatch && predictor.detectsMismatch(mismatch),
    ),
    ...pairs.flatMap((pair) => predictor.findRefusedSpellings(pair)),
  ];
  const allBreaks = registry
    ? addRegistryRejections(breaks, findRegistryRejections(new RegistryPredictor(registry, oldNode, newNode)))
    : breaks;
  const edits = [...groupBy(allBreaks, ({ edit }) => `${edit.rule.id} ${getElementKey(edit)}`).values()];
  const differences = edits.flatMap((group) =>
    mergeIntoDifference(group, (direction) => findExample(group, direction)),
  );
  if (isForExamples) return differences;
  const notes = new Map<string, Difference>();
  const reportedPaths = new Set(allBreaks.map(({ edit }) => edit.path));
  // A removal and an addition in separate changes are not a rename.
  const renames = previous ? [] : pairs.flatMap(inferPropertyRenames);
  const silentRenames = renames.filter(
    ({ oldNode, newNode }) => !reportedPaths.has(oldNode.position.path) && !reportedPaths.has(newNode.position.path),
  );
  for (const note of [
    ...errorsBehindReferences,
    ...pairs.flatMap(compareAnnotations),
    ...silentRenames.map(describeRename),
  ])
    getOrCreate(notes, `${note.rule.id} ${getElementKey(note)}`, () => note);
  const mismatches = breaks.flatMap(({ mismatch }) => mismatch ?? []);
  const masked = findMaskedDifferences(pairs, { mismatches, differences }, latest, jsonSchemaPolicy);
  return [...differences, ...notes.values(), ...masked];
}

/** An edit that breaks one direction and is undecidable in the other is still one edit. */
function mergeUndecided(breaks: readonly DescribedBreak[]): DescribedBreak[] {
  return [...groupBy(breaks, ({ edit }) => getElementKey(edit)).values()].flatMap((group) => {
    const decided = group.filter(({ mismatch }) => mismatch?.uncertainty === undefined);
    const [first] = decided;
    if (!first) return group;
    const undecided = group.find((described) => !decided.some(({ direction }) => direction === described.direction));
    if (!undecided) return decided;
    const cause = `${first.edit.cause} (the gate cannot decide the ${undecided.direction} direction: ${undecided.mismatch?.uncertainty})`;
    return [...decided, undecided].map(({ edit: { breakId, formerBreakIds }, ...described }) => ({
      ...described,
      edit: { ...first.edit, cause, breakId, formerBreakIds },
    }));
  });
}

/** Flags the breaks that the registry rejects, and adds those that only the registry rejects. */
function addRegistryRejections(
  breaks: readonly DescribedBreak[],
  rejections: readonly DescribedBreak[],
): DescribedBreak[] {
  const rejectedKeys = new Set(rejections.map(getBreakKey));
  const breakKeys = new Set(breaks.map(getBreakKey));
  const edits = new Map(breaks.map(({ edit }) => [getElementKey(edit), edit]));
  const registryOnly = rejections.filter((described) => !breakKeys.has(getBreakKey(described)));
  return [
    ...breaks.map((described) => ({
      ...described,
      flags: { ...described.flags, isRejected: rejectedKeys.has(getBreakKey(described)) },
    })),
    ...registryOnly.map((described) => ({
      ...described,
      edit: edits.get(getElementKey(described.edit)) ?? toRejectionEdit(described),
      flags: { isRejected: true, onlyIfRejected: true } as const,
    })),
  ];
}

function toRejectionEdit({ edit, mismatch }: DescribedBreak): SchemaEdit {
  return {
    ...edit,
    rule: schemaChangeRefused,
    consequence: mismatch
      ? 'the check of the registry fails: it applies plain validation, whatever `jsonSchemaPolicy` says'
      : 'the check of the registry fails: it compares keywords, and not what they mean',
    remedy: mismatch
      ? "Undo the change, or relax the subject's compatibility level in the registry and let the gate's `mode` do the checking."
      : schemaChangeRefused.remedy,
  };
}

function mergeIntoDifference(group: readonly DescribedBreak[], example: Difference['createExample']): Difference[] {
  const breaksById = new Map(
    // If several mismatches share a `breakId`, the last one wins, so new breaks are sorted after inherited ones.
    group
      .toSorted((a, b) => +!a.flags?.inherited - +!b.flags?.inherited)
      .map(({ direction, edit: { breakId, formerBreakIds }, flags }) => [
        `${direction} ${breakId}`,
        { direction, breakId, ...(formerBreakIds && { formerBreakIds }), ...flags },
      ]),
  );
  return group.slice(0, 1).map(({ edit: { breakId: _, formerBreakIds: __, newValue, ...edit } }) => ({
    ...edit,
    ...(newValue && { key: edit.key === undefined ? newValue : `${edit.key} ${newValue}` }),
    breaks: [...breaksById.values()],
    createExample: example,
  }));
}
