import { type Difference, isErrorLevel, type Schema } from '../../formats/format.js';
import { findLatestExpiry } from '../../history/expiry.js';
import { getOrCreate, lazy, unique } from '../../model/collections.js';
import { LIMITS } from '../../model/limits.js';
import type { Direction } from '../../model/mode.js';
import type { Example } from '../../model/report.js';
import { LabelSet } from './label-set.js';

/** One edit's difference to one subject, merged over all the earlier versions that it breaks. */
export interface MergedDifference {
  /** How to drop old versions from the history, where the remedy for `origin` does not apply. */
  readonly historyLimitRemedy?: string | undefined;
  readonly subject: Schema;
  /** The difference from the newest version that it breaks, or from the newest one against which it is an error. */
  difference: Difference;
  /** For each direction that it breaks, the newest difference that shows it. */
  readonly shownBy: Map<Direction, Difference>;
  readonly against: LabelSet;
  /** It breaks the newest version of a history, and not only older ones. */
  breaksLatest: boolean;
  /** The date by which every version that it breaks has expired. Undefined if one of them does not expire. */
  expiresOn?: string | undefined;
  /** Where the versions that it breaks come from. */
  origin: VersionOrigin;
  rejected: boolean;
  /** Every version that it breaks is an earlier SchemaVer revision, and a revision may break some records. */
  isRevision: boolean;
  /** Finds an older version that the baseline broke at this element, and that the change is compatible with again. */
  findRepairedVersion?: () => string | undefined;
}

export type VersionOrigin = 'git' | 'files' | 'registry';

/** The metadata of the earlier version that a break is against. */
interface VersionInfo extends Pick<MergedDifference, 'origin' | 'isRevision' | 'expiresOn'> {
  /** The version's label, then those of the equivalent versions. */
  readonly labels: readonly string[];
  readonly isLatest: boolean;
  /** The version is too large to stay in memory, which a stored `createExample` would make it do. */
  readonly needsEagerExamples?: boolean;
}

/** A difference that breaks one direction against one version. */
export interface DirectedBreak {
  readonly difference: Difference;
  readonly direction: Direction;
  readonly rejected: boolean;
}

export function getEditKey({
  rule,
  location,
  path,
  key,
}: Pick<Difference, 'rule' | 'location' | 'path' | 'key'>): string {
  return [rule.id, location.source.path, path, key].join('\0');
}

/** A separate function, so that the closure captures nothing else. */
function bindExamples(
  examples: readonly [Direction, Example | undefined][],
): (direction: Direction) => Example | undefined {
  return (direction) => examples.find(([other]) => other === direction)?.[1];
}

/** Merges one edit's differences against several versions, even if the key differs against an older one. */
export class DifferenceMerger {
  private readonly subject: Schema;
  private readonly byEdit = new Map<string, MergedDifference>();
  private readonly byElement = new Map<string, MergedDifference>();
  private readonly labels: string[] = [];
  private readonly exampleCounts = { error: 0, other: 0 };

  constructor(subject: Schema) {
    this.subject = subject;
  }

  add(breaks: readonly DirectedBreak[], version: VersionInfo): void {
    const getPresentKeys = lazy(() => new Set(breaks.map(({ difference }) => getEditKey(difference))));
    const start = this.labels.length;
    for (const label of breaks.length > 0 ? version.labels : []) this.labels.push(label);
    const storedDifferences = new Map<Difference, Difference>();
    for (const { difference, direction, rejected } of breaks) {
      const getStored = (): Difference =>
        version.needsEagerExamples
          ? getOrCreate(storedDifferences, difference, () => this.evaluateExamples(difference))
          : difference;
      const merged =
        this.byEdit.get(getEditKey(difference)) ?? this.createMerged(difference, getStored, getPresentKeys, version);
      if (isErrorLevel(difference) && !isErrorLevel(merged.difference)) merged.difference = getStored();
      getOrCreate(merged.shownBy, direction, getStored);
      merged.against.addRange(start, difference.isHeuristic ? start + 1 : this.labels.length);
      merged.breaksLatest ||= version.isLatest;
      merged.expiresOn = findLatestExpiry([merged.expiresOn, version.expiresOn]);
      merged.isRevision &&= version.isRevision;
      merged.rejected ||= rejected;
    }
  }

  listMerged(): MergedDifference[] {
    const differences = [...this.byEdit.values()];
    const failing = new Set(
      differences
        .filter(({ difference }) => difference.rule.category === 'compatibility')
        .map(({ difference }) => difference.path),
    );
    return differences.filter(({ difference }) => !(difference.secondary && failing.has(difference.path)));
  }

  /** Errors get examples before warnings do, so each severity has the run's limit. */
  private evaluateExamples(difference: Difference): Difference {
    const { createExample, ...rest } = difference;
    if (!createExample || ++this.exampleCounts[isErrorLevel(difference) ? 'error' : 'other'] > LIMITS.examples)
      return rest;
    const directions = unique(difference.breaks.map(({ direction }) => direction));
    return {
      ...rest,
      createExample: bindExamples(directions.map((direction) => [direction, createExample(direction)])),
    };
  }

  /** Returns the merged difference of the same element instead, if this version does not have that one too. */
  private createMerged(
    difference: Difference,
    getStored: () => Difference,
    getPresentKeys: () => ReadonlySet<string>,
    { origin, isRevision, expiresOn }: VersionInfo,
  ): MergedDifference {
    const { rule, location, path } = difference;
    const key = getEditKey(difference);
    const element = [rule.id, location.source.path, path].join('\0');
    const sameElement = rule.category === 'compatibility' ? this.byElement.get(element) : undefined;
    if (sameElement && !getPresentKeys().has(getEditKey(sameElement.difference))) return sameElement;
    const merged = getOrCreate(this.byEdit, key, () => ({
      subject: this.subject,
      difference: getStored(),
      shownBy: new Map(),
      against: new LabelSet(this.labels),
      breaksLatest: false,
      origin,
      isRevision,
      expiresOn,
      rejected: false,
    }));
    getOrCreate(this.byElement, element, () => merged);
    return merged;
  }
}
