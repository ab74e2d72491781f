import { type JsonValue, stringifyJson } from '../../../text/json.js';
import type { Context } from './context.js';
import { countValues } from './evaluate.js';
import { collectPendingTests, createMaybeLiteral } from './expand.js';
import {
  addUncertainty,
  createAssumption,
  findFirstSolution,
  type Goal,
  getSizeRange,
  type Literal,
  narrowLiteral,
  type Search,
  selectLiterals,
  TOO_COMPLEX,
} from './goal.js';
import { createEnumTerm, type Term, type TermOf } from './term.js';

/** Some item at index `from` or later must satisfy `literal`. Requirements that share a literal need one item each. */
interface ItemRequirement {
  readonly from: number;
  readonly literal: Literal;
}

/** The goals that individual items must satisfy, in addition to the rules for all items. */
type ItemGoals = ReadonlyMap<number, Goal>;

/** The remaining items of a longer array are identical, so the array is truncated. */
const MAX_LENGTH = 10_001;
const MAX_UNIQUE_LENGTH = 130;
const MAX_CONTAINED = 16;
const MAX_VALUES_IN_ITEM = 500;

const COUNTING_UNCERTAINTY = 'it depends on how many items match `contains`';
const UNIQUENESS_UNCERTAINTY = 'it depends on how many distinct items there can be';

/** Finds the shortest array that satisfies `tests`. */
export function* findArray(tests: Goal, context: Context): Search {
  const requiredContains = selectLiterals(tests, 'contains', true);
  const limits = selectLiterals(tests, 'contains', false).filter(({ term }) => term.minCount > 1);
  for (const limit of limits) {
    for (const literal of requiredContains.filter(({ term }) => term.minCount >= limit.term.minCount)) {
      if (!(yield [narrowLiteral(literal, literal.term.value), narrowLiteral(limit, limit.term.value)]))
        return undefined;
    }
  }
  const toValueLiteral = (literal: Literal<TermOf<'item' | 'items' | 'contains'>>): Literal =>
    narrowLiteral(literal, literal.term.value);
  const expandRequirement = (literal: Literal<TermOf<'contains'>>): ItemRequirement[] =>
    Array<ItemRequirement>(Math.min(literal.term.minCount, MAX_CONTAINED)).fill({
      from: 0,
      literal: toValueLiteral(literal),
    });
  const requirements = [
    ...selectLiterals(tests, 'items', false).map((literal) => ({
      from: literal.term.from,
      literal: toValueLiteral(literal),
    })),
    ...requiredContains.flatMap(expandRequirement),
  ];
  let itemGoals: ItemGoals = new Map();
  for (const literal of selectLiterals(tests, 'item', false))
    itemGoals = addItemGoal(itemGoals, literal.term.index, toValueLiteral(literal));
  const outcome = yield* new ArrayBuilder(tests).assignRequirements(requirements, itemGoals);
  const unchecked = [...limits, ...requiredContains.filter(({ term }) => term.minCount > MAX_CONTAINED)];
  return addUncertainty(
    outcome,
    outcome && context.evaluator.satisfiesAll(unchecked, outcome.value) ? undefined : COUNTING_UNCERTAINTY,
  );
}

function addItemGoal(itemGoals: ItemGoals, index: number, literal: Literal): ItemGoals {
  return new Map(itemGoals).set(index, [...(itemGoals.get(index) ?? []), literal]);
}

function createRange(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from) }, (_, offset) => from + offset);
}

/** The index ranges that `test` applies to. */
function getAffectedRanges(test: Term): { from: number; to: number; value: Term }[] {
  if (test.op === 'item') return [{ from: test.index, to: test.index + 1, value: test.value }];
  if (test.op === 'items') return [{ from: test.from, to: Infinity, value: test.value }];
  return test.op === 'contains' ? [{ from: 0, to: Infinity, value: test.value }] : [];
}

class ArrayBuilder {
  private readonly rules: readonly { from: number; to: number; literal: Literal }[];
  /** From this index, every item has the same rules. */
  private readonly tail: number;
  private readonly size: { min: number; max: number };
  private readonly unique: boolean | undefined;

  constructor(tests: Goal) {
    const isRule = ({ term, passes }: Literal): boolean =>
      term.op === 'contains' ? !passes && term.minCount === 1 : passes;
    this.rules = [
      ...tests.filter(isRule).flatMap((literal) =>
        getAffectedRanges(literal.term).map(({ from, to, value }) => ({
          from,
          to,
          literal: narrowLiteral(literal, value),
        })),
      ),
      ...collectPendingTests(tests)
        .flatMap(getAffectedRanges)
        .map(({ from, to, value }) => ({ from, to, literal: createMaybeLiteral(value) })),
    ];
    const starts = [...this.rules, ...tests.flatMap(({ term }) => getAffectedRanges(term))];
    this.tail = starts.reduce((max, { from, to }) => Math.max(max, to === Infinity ? from : to), 0);
    const size = getSizeRange(tests);
    const counts = selectLiterals(tests, 'contains', true).map(({ term }) => term.minCount);
    this.size = { ...size, min: Math.max(size.min, ...counts) };
    this.unique = selectLiterals(tests, 'unique')[0]?.passes;
  }

  private getItemGoal(index: number, itemGoals: ItemGoals): Goal {
    const rules = this.rules.filter(({ from, to }) => from <= index && index < to);
    return [...rules.map(({ literal }) => literal), ...(itemGoals.get(index) ?? [])];
  }

  /** The first index from which no item has a specific rule or goal. */
  private findFirstUnconstrainedIndex(itemGoals: ItemGoals): number {
    return Math.max(this.tail, ...[...itemGoals.keys()].map((index) => index + 1));
  }

  *assignRequirements(requirements: readonly ItemRequirement[], itemGoals: ItemGoals): Search {
    const [requirement, ...remaining] = requirements;
    if (!requirement) return yield* this.unique === false ? this.duplicateItem(itemGoals) : this.buildArray(itemGoals);
    // Copies of one requirement are assigned in ascending index order, so that their permutations are not tried.
    const nextIndexes = [...itemGoals]
      .filter(([, goal]) => goal.includes(requirement.literal))
      .map(([index]) => index + 1);
    const positions = createRange(
      Math.max(requirement.from, ...nextIndexes),
      Math.min(this.findFirstUnconstrainedIndex(itemGoals) + 1, this.size.max),
    );
    return yield* findFirstSolution(positions, (index) =>
      this.tryAssign(index, remaining, addItemGoal(itemGoals, index, requirement.literal)),
    );
  }

  private *tryAssign(index: number, remaining: readonly ItemRequirement[], itemGoals: ItemGoals): Search {
    return (yield this.getItemGoal(index, itemGoals)) && (yield* this.assignRequirements(remaining, itemGoals));
  }

  private *duplicateItem(itemGoals: ItemGoals): Search {
    const pairs = createRange(1, this.findFirstUnconstrainedIndex(itemGoals) + 2).flatMap((second) =>
      createRange(0, second).map((first) => [first, second] as const),
    );
    return yield* findFirstSolution(pairs, ([first, second]) => {
      const both = [...this.getItemGoal(first, itemGoals), ...this.getItemGoal(second, itemGoals)];
      return this.buildArray(new Map(itemGoals).set(first, both).set(second, both));
    });
  }

  private *buildArray(itemGoals: ItemGoals): Search {
    const length = Math.max(this.size.min, ...[...itemGoals.keys()].map((index) => index + 1));
    if (length > this.size.max) return undefined;
    const distinct = this.findFirstUnconstrainedIndex(itemGoals) + 1;
    const memberGoals = new Map(
      createRange(0, Math.min(length, distinct)).map((index) => [index, this.getItemGoal(index, itemGoals)]),
    );
    const value: JsonValue[] = [];
    let uncertainty: string | undefined;
    for (const goal of memberGoals.values()) {
      const solution = yield goal;
      if (!solution) return undefined;
      value.push(solution.value);
      uncertainty ??= solution.uncertainty;
    }
    while (value.length < Math.min(length, this.unique ? MAX_UNIQUE_LENGTH : MAX_LENGTH))
      value.push(value.at(-1) ?? null);
    if (!this.unique || value.length < 2) return { value, uncertainty, memberGoals };
    const outcome = yield* this.makeDistinct(value, itemGoals);
    return addUncertainty(outcome && { ...outcome, memberGoals }, uncertainty);
  }

  private *makeDistinct(items: readonly JsonValue[], itemGoals: ItemGoals): Search {
    const value: JsonValue[] = [];
    const texts = new Set<string>();
    const serializeItem = (item: JsonValue): string => stringifyJson(item, { sortKeys: true });
    let uncertainty: string | undefined;
    for (const [index, item] of items.entries()) {
      if (countValues(item, MAX_VALUES_IN_ITEM) > MAX_VALUES_IN_ITEM) return { value, uncertainty: TOO_COMPLEX };
      const others = createAssumption(createEnumTerm(value), false);
      const solution = texts.has(serializeItem(item))
        ? yield [...this.getItemGoal(index, itemGoals), others]
        : { value: item };
      // If all items have the same goal, running out of distinct values proves that there is no such array.
      if (!solution)
        return this.findFirstUnconstrainedIndex(itemGoals) === 0 && !uncertainty
          ? undefined
          : { value, uncertainty: UNIQUENESS_UNCERTAINTY };
      value.push(solution.value);
      texts.add(serializeItem(solution.value));
      uncertainty ??= solution.uncertainty;
    }
    return { value, uncertainty };
  }
}
