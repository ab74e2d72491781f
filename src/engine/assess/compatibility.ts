import { areSchemasEquivalent, getSchemaPath } from '../../catalog/subjects.js';
import { classifySchemaVerIncrement, findVersionNumber } from '../../catalog/version-numbers.js';
import { compareEncodings } from '../../formats/encoding.js';
import { type Break, type Difference, type Format, isErrorLevel, type Schema } from '../../formats/format.js';
import { getFormatEntry } from '../../formats/index.js';
import { type History, listVersionLabels, type Version } from '../../history/baseline.js';
import { unique } from '../../model/collections.js';
import type { FormatSettings } from '../../model/json-schema-policy.js';
import { type Direction, getModeDirections, isTransitive } from '../../model/mode.js';
import { type ProgressCallback, reportLoopProgress } from '../../model/progress.js';
import type { Rollout } from '../../model/report.js';
import { DifferenceMerger, type DirectedBreak, type MergedDifference } from './merge-differences.js';
import { markRepairs } from './repairs.js';

/** One subject, ready to be compared with its earlier versions. */
export interface CompatibilityInput {
  readonly format: Format;
  readonly schema: Schema;
  /** The subject at the base commit. */
  readonly previous: Schema | undefined;
  readonly histories: readonly History[];
  readonly settings: FormatSettings;
  /** Also report pre-existing violations. */
  readonly all: boolean;
  readonly onProgress?: ProgressCallback | undefined;
}

export interface CompatibilityResult {
  readonly differences: MergedDifference[];
  readonly versionsChecked: number;
  readonly rollout: Rollout | undefined;
}

const getViolationKey = (category: string, { direction }: Break, breakId: string): string =>
  [category, direction, breakId].join('\0');

export function checkCompatibility(input: CompatibilityInput): CompatibilityResult {
  const differences = new DifferenceMerger(input.schema);
  const unsafe = new Set<Direction>();
  let versionsChecked = 0;
  for (const history of addRestoredReference(input)) {
    const origin = history.registry ? 'registry' : history.isFileBased ? 'files' : 'git';
    const listIntermediateVersions = createIntermediateVersionLister(history);
    for (const [index, version] of history.versions.entries()) {
      if (version.isSkipped) continue;
      const labels = listVersionLabels(version);
      versionsChecked += labels.length;
      if (version.isUntouched && index > 0) continue;
      reportLoopProgress(
        input.onProgress,
        () => `Comparing ${input.schema.name} with earlier version ${index + 1} of ${history.versions.length}`,
      );
      const increment = history.registry ? undefined : findSchemaVerStep(version.schema, input.schema);
      // SchemaVer guarantees only backward compatibility.
      const checked =
        increment && history.mode !== 'NONE' ? getModeDirections('BACKWARD') : getModeDirections(history.mode);
      const breaks = [
        ...(index === 0 ? findEncodingBreaks(input.previous ?? version.schema, input.schema) : []),
        ...findBreaksAgainstVersion(input, history, version, index, listIntermediateVersions(index)),
      ];
      for (const { difference, direction, rejected } of breaks) {
        if (version.isExpired && !rejected) continue;
        if (difference.rule.category === 'compatibility' || isErrorLevel(difference)) unsafe.add(direction);
      }
      const reported = breaks.filter(
        ({ direction, rejected }) => rejected || (!version.isExpired && checked.includes(direction)),
      );
      differences.add(reported, {
        labels,
        isLatest: index === 0,
        needsEagerExamples: Boolean(version.isReleased && getFormatEntry(input.schema.format).isApi),
        expiresOn: version.expiresOn,
        origin,
        isRevision: increment === 'revision',
      });
    }
  }
  return {
    differences: markRepairs(input, differences.listMerged()),
    versionsChecked,
    rollout: versionsChecked > 0 ? computeRollout(unsafe) : undefined,
  };
}

/** Returns a function that lists the versions newer than `index` that are in memory, oldest first. `index` must not decrease. */
function createIntermediateVersionLister({ versions }: History): (index: number) => Schema[] {
  const newestFirst: Schema[] = [];
  let nextIndex = 0;
  return (index) => {
    for (const version of versions.slice(nextIndex, index)) if (!version.isReleased) newestFirst.push(version.schema);
    nextIndex = index;
    return newestFirst.toReversed();
  };
}

/** For a restored version file, what it broke in the earlier version files before its deletion is pre-existing. */
function addRestoredReference({ previous, histories }: CompatibilityInput): readonly History[] {
  const reference = histories.find(({ isFileBased, registry }) => !isFileBased && !registry)?.reference;
  if (previous || !reference) return histories;
  return histories.map((history) => (history.isFileBased ? { ...history, reference } : history));
}

/** Where consumers fetch a schema by its SchemaVer, an edit in place must keep the promise of an addition. */
function findSchemaVerStep(oldSchema: Schema, newSchema: Schema): ReturnType<typeof classifySchemaVerIncrement> {
  const [oldVersion, newVersion] = [oldSchema, newSchema].map((schema) =>
    findVersionNumber(getSchemaPath(schema), schema.name),
  );
  const isEditInPlace = oldVersion?.scheme === 'schemaver' && oldVersion.text === newVersion?.text;
  return isEditInPlace && getFormatEntry(newSchema.format).isFetchedBySchemaVer
    ? 'addition'
    : classifySchemaVerIncrement(oldVersion, newVersion);
}

function findEncodingBreaks(oldSchema: Schema, newSchema: Schema): DirectedBreak[] {
  const difference = compareEncodings(oldSchema, newSchema);
  return difference?.breaks.map(({ direction }) => ({ difference, direction, rejected: false })) ?? [];
}

function computeRollout(unsafe: ReadonlySet<Direction>): Rollout {
  if (unsafe.has('backward')) return unsafe.has('forward') ? 'none' : 'producers-first';
  return unsafe.has('forward') ? 'consumers-first' : 'any';
}

/**
 * Returns the differences from the old schema that break `direction`, excluding those that `input.previous` also has.
 */
export function findNewDifferences(
  input: Omit<CompatibilityInput, 'histories'>,
  oldSchema: Schema,
  direction: Direction,
): Difference[] {
  const version = { label: oldSchema.name, schema: oldSchema };
  const isSelected = ({ breaks }: Difference): boolean =>
    breaks.some((schemaBreak) => schemaBreak.direction === direction);
  const breaks = findBreaksAgainstVersion(
    { ...input, histories: [] },
    { mode: 'FULL', versions: [version] },
    version,
    0,
    [],
    isSelected,
  );
  return unique(
    breaks.flatMap((directedBreak) => (directedBreak.direction === direction ? directedBreak.difference : [])),
  );
}

/**
 * An unresolved reference in the baseline may hide pre-existing violations, which the newest fully resolved version
 * still shows.
 */
function findLastResolvedVersion({ versions }: History, olderIndex: number): Schema[] {
  if (!versions[0]?.lacksNewlyResolvedName) return [];
  const resolvedVersion = versions.slice(0, olderIndex).find(({ lacksNewlyResolvedName }) => !lacksNewlyResolvedName);
  return resolvedVersion ? [resolvedVersion.schema] : [];
}

/** Returns the breaks against one version that this change introduces, and all that the registry rejects. */
function findBreaksAgainstVersion(
  input: CompatibilityInput,
  history: History,
  { schema: oldSchema, atBase = oldSchema }: Version,
  index: number,
  intermediateVersions: readonly Schema[],
  isSelected: (difference: Difference) => boolean = () => true,
): DirectedBreak[] {
  const { format, schema, settings } = input;
  if (oldSchema.format !== schema.format) return [];
  const reference = input.all ? undefined : (history.reference ?? input.previous);
  const level = history.registry?.enforced ?? 'NONE';
  const enforced = index === 0 || isTransitive(level) ? getModeDirections(level) : [];
  // Equal digests cannot add a break.
  if (enforced.length === 0 && atBase === oldSchema && reference && areSchemasEquivalent(reference, schema)) return [];

  const isOnlyEditReported = reference?.format === schema.format && enforced.length === 0 && atBase === oldSchema;
  const edit = isOnlyEditReported ? { base: reference, head: schema } : undefined;
  const options = { ...settings, registry: history.registry?.checks, intermediateVersions, edit };
  const differences = format
    .compare(oldSchema, schema, options)
    .filter(isSelected)
    .filter(({ rule, isHeuristic }) => !history.ignoredRules?.includes(rule.id) && !(isHeuristic && index > 0));
  if (differences.length === 0) return [];
  const isAllInherited = differences.every(({ breaks }) => breaks.every(({ inherited }) => inherited));
  if (reference && enforced.length === 0 && isAllInherited) return [];

  const baseDifferences =
    reference && atBase && reference !== oldSchema
      ? [reference, ...findLastResolvedVersion(history, index)].flatMap((referenceSchema) =>
          format.compare(atBase, referenceSchema, options),
        )
      : [];
  const preexistingKeys = new Set(
    baseDifferences.flatMap(({ rule, breaks }) =>
      breaks.map((schemaBreak) => getViolationKey(rule.category, schemaBreak, schemaBreak.breakId)),
    ),
  );
  return differences.flatMap((difference) =>
    difference.breaks.flatMap((schemaBreak) => {
      const rejected =
        enforced.includes(schemaBreak.direction) &&
        !history.registry?.acceptedRules?.includes(difference.rule.id) &&
        (schemaBreak.isRejected ?? difference.rule.category === 'compatibility');
      const breakIds = [schemaBreak.breakId, ...(schemaBreak.formerBreakIds ?? [])];
      // A baseline `compatibility` break with the same id also suppresses a `meaning` break.
      const wasBroken = (breakId: string): boolean =>
        [difference.rule.category, 'compatibility'].some((category) =>
          preexistingKeys.has(getViolationKey(category, schemaBreak, breakId)),
        );
      const isPreexisting =
        (schemaBreak.inherited && reference) || (preexistingKeys.size > 0 && breakIds.some(wasBroken));
      const isNew = !schemaBreak.onlyIfRejected && !isPreexisting;
      return rejected || isNew ? { difference, direction: schemaBreak.direction, rejected } : [];
    }),
  );
}

export type CompareVersions = (input: CompatibilityInput) => CompatibilityResult;
