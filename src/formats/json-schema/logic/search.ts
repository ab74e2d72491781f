import type { JsonValue } from '../../../text/json.js';
import { findArray } from './arrays.js';
import type { Context } from './context.js';
import { type Choice, createMaybeLiteral, type Expansion, expandGoal } from './expand.js';
import {
  addUncertainty,
  findFirstSolution,
  type Goal,
  isWriterLiteral,
  type Literal,
  type Outcome,
  type Search,
  selectLiterals,
  solveSubgoal,
  UNSUPPORTED_PATTERN,
} from './goal.js';
import { findNumber } from './numbers.js';
import { findObject } from './objects.js';
import { findString } from './strings.js';
import { ANY_KIND, getTestedKinds, KIND } from './term.js';

/**
 * Searches for a solution. It first solves the tests alone, which decides most goals, and only then branches on
 * choices, starting with those that the candidate value does not satisfy.
 */
export function* searchSolution(goal: Goal, context: Context): Search {
  const expansion = expandWithBudget(goal, context);
  const candidate = expansion && (yield* solveTests(expansion, context));
  if (!candidate || expansion.choices.length === 0) return candidate;

  const satisfied = expansion.choices.map(({ options }) =>
    options.find((option) => context.evaluator.satisfies(option, candidate.value) === true),
  );
  const unsatisfied = expansion.choices.filter((_, index) => !satisfied[index]);
  if (unsatisfied.length === 0) {
    const confirmed = yield [...goal, ...satisfied.filter((option) => option !== undefined)];
    if (confirmed && (confirmed.uncertainty === undefined || candidate.uncertainty !== undefined)) return confirmed;
  }
  const options = yield* selectMostConstrainedChoice(
    goal,
    unsatisfied.length > 0 ? unsatisfied : expansion.choices,
    context,
  );
  if (candidate.uncertainty === undefined)
    return yield* findFirstSolution(options, (option) => solveSubgoal([...goal, option]));
  // The uncertainty is likely to stay whatever is chosen, so it is not worth trying every combination.
  for (const option of options) {
    const outcome = yield [...goal, option];
    if (outcome) return outcome;
  }
  return undefined;
}

function expandWithBudget(goal: Goal, context: Context): Expansion | undefined {
  const expansion = expandGoal(goal, (literal) => context.evaluator.isLenient(literal));
  context.spend(expansion?.size ?? goal.length);
  return expansion;
}

/** One-step lookahead, so that an unsatisfiable choice is not retried under every other choice. */
function* selectMostConstrainedChoice(
  goal: Goal,
  choices: readonly Choice[],
  context: Context,
): Search<readonly Literal[]> {
  if (choices.length === 1) return choices[0]?.options ?? [];
  let fewest: Literal[] | undefined;
  for (const { options } of choices.toSorted(
    (a, b) => +(a.literal.role === 'writer') - +(b.literal.role === 'writer'),
  )) {
    const viable: Literal[] = [];
    for (const option of options) {
      const expansion = expandWithBudget([...goal, option], context);
      if (!context.spend(0)) return options;
      if (expansion && (yield* solveTests(expansion, context))) viable.push(option);
      if (viable.length === fewest?.length) break;
    }
    if (viable.length <= 1) return viable;
    if (!fewest || viable.length < fewest.length) fewest = viable;
  }
  return fewest ?? [];
}

function* solveTests({ tests, choices }: Expansion, context: Context): Search {
  const pending = context.declaredOnly ? choices.filter(({ literal }) => isWriterLiteral(literal)) : [];
  const literals = [
    ...tests.filter(({ term }) => term.op !== 'opaque'),
    ...pending.map(({ literal }) => createMaybeLiteral(literal.term)),
  ];
  const uncertainty = selectLiterals(tests, 'opaque')[0]?.term.reason;
  const [enumLiteral] = selectLiterals(literals, 'enum', true);
  if (enumLiteral)
    return addUncertainty(pickValue([...enumLiteral.term.values.values()], literals, context), uncertainty);
  const kinds = literals.reduce((remainingKinds, { term, passes }) => {
    if (!passes) return remainingKinds & getTestedKinds(term);
    return term.op === 'type' ? remainingKinds & term.kinds : remainingKinds;
  }, ANY_KIND);
  const filterTestsByKind = (kind: number): Goal =>
    literals.filter(({ term }) => term.op !== 'type' && getTestedKinds(term) & kind);
  const possible = Object.values(KIND).filter((kind) => kind & kinds);
  const outcome = yield* findFirstSolution(possible, (kind) => findValueOfKind(kind, filterTestsByKind(kind), context));
  return addUncertainty(outcome, uncertainty);
}

function* findValueOfKind(kind: number, tests: Goal, context: Context): Search {
  if (kind === KIND.object) return yield* findObject(tests, context);
  if (kind === KIND.array) return yield* findArray(tests, context);
  if (kind === KIND.string) return findString(tests, context);
  if (kind === KIND.integer || kind === KIND.fraction) return findNumber(tests, kind === KIND.integer);
  return pickValue(kind === KIND.null ? [null] : [false, true], tests, context);
}

function pickValue(values: readonly JsonValue[], tests: Goal, context: Context): Outcome {
  let uncertain: Outcome;
  for (const value of values) {
    context.spend(1);
    const truth = context.evaluator.satisfiesAll(tests, value);
    if (truth) return { value };
    if (truth === undefined) uncertain ??= { value, uncertainty: UNSUPPORTED_PATTERN };
  }
  return uncertain;
}
