import type { Rule } from '../../../model/rule.js';
import type { SourceLocation } from '../../../model/source.js';
import type { Difference } from '../../format.js';
import { describeConflict, type Meaning } from '../../logical-types.js';
import { logicalTypeChanged, logicalTypeRemoved } from '../../rules.js';
import { createMisreadExample } from '../example/index.js';
import { computeMisreading } from '../example/misreadings.js';
import { listMeanings } from '../logical-types.js';
import type { Type } from '../model.js';
import { lossyPromotion } from '../rules.js';
import type { Comparison } from './comparison.js';
import { orderByDirection, type TypeMatch } from './walk.js';

/** Identifies the field, fixed type or schema that a finding refers to. */
export interface FindingSite {
  /** Starts a sentence: `Field "at"`. */
  readonly label: string;
  readonly path: string;
  readonly location: SourceLocation;
  /** The corresponding path in the old version. */
  readonly breakId: string;
}

/** How a value that decodes without an error is misread. */
interface MeaningChange {
  readonly typeMatch: TypeMatch;
  readonly rule: Rule;
  readonly consequence: string;
  /** How each version interprets the value. */
  readonly oldMeaning?: Meaning;
  readonly newMeaning?: Meaning;
}

const RULES_BY_SEVERITY = [logicalTypeChanged, logicalTypeRemoved, lossyPromotion];

/** Returns the most severe semantic change of the values at one position. */
export function compareValueSemantics(
  typeMatches: readonly TypeMatch[],
  getSite: () => FindingSite,
  comparison: Comparison,
): Difference | undefined {
  const allChanges = typeMatches.flatMap((typeMatch) => findMeaningChange(typeMatch) ?? []);
  const rule =
    allChanges.length > 0
      ? RULES_BY_SEVERITY.find((rule) => allChanges.some((other) => other.rule === rule))
      : undefined;
  const changes = allChanges.filter((change) => change.rule === rule);
  const [first] = changes;
  if (!first) return undefined;
  const { label, path, location, breakId } = getSite();
  const [oldType, newType] = getOldAndNewTypes(first.typeMatch);
  return {
    rule: first.rule,
    secondary: first.rule === logicalTypeChanged ? undefined : true,
    path,
    key: first.newMeaning?.label ?? newType.kind,
    location,
    cause: `${label} changed from \`${first.oldMeaning?.label ?? oldType.kind}\` to \`${first.newMeaning?.label ?? newType.kind}\``,
    consequence: first.consequence,
    remedy: first.rule.remedy,
    breaks: changes.map(({ typeMatch }) => ({
      direction: typeMatch.direction,
      breakId: `${breakId} ${getOldAndNewTypes(typeMatch)[0].kind} ${first.rule.id}`,
    })),
    createExample: (direction) => {
      const exampleChange = changes.find(({ typeMatch }) => typeMatch.direction === direction);
      if (!exampleChange || (exampleChange.rule === logicalTypeRemoved && direction === 'forward')) return undefined;
      const { reader, writerPath } = exampleChange.typeMatch;
      const [read, written] = orderByDirection(direction, exampleChange.oldMeaning, exampleChange.newMeaning);
      const misreading = computeMisreading(
        { type: writerPath.type, meaning: written },
        { type: reader, meaning: read },
      );
      return misreading && createMisreadExample(comparison, direction, writerPath, misreading);
    },
  };
}

function getOldAndNewTypes({ direction, reader, writerPath }: TypeMatch): [older: Type, newer: Type] {
  return orderByDirection(direction, reader, writerPath.type);
}

function findMeaningChange(typeMatch: TypeMatch): MeaningChange | undefined {
  const [oldType, newType] = getOldAndNewTypes(typeMatch);
  const [oldMeanings, newMeanings] = [listMeanings(oldType), listMeanings(newType)];
  for (const [oldMeaning, newMeaning] of pairMeanings(oldMeanings, newMeanings)) {
    const consequence = describeConflict(oldMeaning, newMeaning, typeMatch.direction);
    if (consequence) return { typeMatch, rule: logicalTypeChanged, consequence, oldMeaning, newMeaning };
  }
  const [oldMeaning, newMeaning] = [oldMeanings[0], newMeanings[0]];
  const soleMeaning = oldMeaning && newMeaning ? undefined : (oldMeaning ?? newMeaning);
  if (soleMeaning && /decimal/.test(soleMeaning.kind) && [oldType, newType].some(({ kind }) => kind === 'string')) {
    return {
      typeMatch,
      rule: logicalTypeChanged,
      consequence: 'text and binary numbers are taken for each other',
      oldMeaning,
      newMeaning,
    };
  }
  // A UUID string without its logical type has the same value.
  if (oldMeaning && !newMeaning && !(newType.kind === 'string' && oldType.kind === 'string')) {
    return {
      typeMatch,
      rule: logicalTypeRemoved,
      consequence: 'consumers on this version get the raw value',
      oldMeaning,
    };
  }
  const loss = typeMatch.direction === 'backward' && LOSSY_PROMOTIONS.get(`${oldType.kind} ${newType.kind}`);
  return loss ? { typeMatch, rule: lossyPromotion, consequence: loss } : undefined;
}

const LOSSY_PROMOTIONS = new Map([
  ['bytes string', 'earlier values that are not UTF-8 are garbled'],
  ['int float', 'earlier values beyond 2^24 are rounded'],
  ['long float', 'earlier values beyond 2^24 are rounded'],
  ['long double', 'earlier values beyond 2^53 are rounded'],
]);

/** Pairs annotations of the same origin (Avro or Connect); if there are none, pairs them across origins. */
function pairMeanings(oldMeanings: readonly Meaning[], newMeanings: readonly Meaning[]): [Meaning, Meaning][] {
  const all = oldMeanings.flatMap((oldMeaning) =>
    newMeanings.map((newMeaning): [Meaning, Meaning] => [oldMeaning, newMeaning]),
  );
  const sameOriginPairs = all.filter(([oldMeaning, newMeaning]) => oldMeaning.origin === newMeaning.origin);
  return sameOriginPairs.length > 0 ? sameOriginPairs : all;
}
