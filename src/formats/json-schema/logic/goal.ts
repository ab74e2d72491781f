import type { JsonValue } from '../../../text/json.js';
import type { Term, TermOf } from './term.js';

export type Role = 'writer' | 'reader';

/** A constraint that a value passes `term`, or fails it. */
export interface Literal<Of extends Term = Term> {
  readonly term: Of;
  readonly passes: boolean;
  readonly role: Role;
  /** The policy does not apply, because the term is under a `not`, where the policy would have the opposite effect. */
  readonly ignoresPolicy: boolean;
}

/** A conjunction of literals on one value. */
export type Goal = readonly Literal[];

/** A value that satisfies a goal. */
export interface Solution {
  /** Truncated if it would be very large. */
  readonly value: JsonValue;
  /** The reason why the value may not satisfy the goal, if the goal was not proved unsatisfiable. */
  readonly uncertainty?: string;
  /** The goal of each property or item. Any other value that satisfies that goal may be substituted. */
  readonly memberGoals?: ReadonlyMap<string | number, Goal>;
}

/** Undefined is a proof that no value satisfies the goal. */
export type Outcome = Solution | undefined;

/** A search yields its subgoals to the solver, so deep schemas need no recursion. */
export type Search<Result = Outcome> = Generator<Goal, Result, Outcome>;

export const createWriterLiteral = (term: Term): Literal => ({
  term,
  passes: true,
  role: 'writer',
  ignoresPolicy: false,
});
export const createRejectedLiteral = (term: Term): Literal => ({
  term,
  passes: false,
  role: 'reader',
  ignoresPolicy: false,
});
export const createAcceptedLiteral = (term: Term): Literal => ({
  term,
  passes: true,
  role: 'reader',
  ignoresPolicy: true,
});

/** A condition that the search itself adds. */
export const createAssumption = (term: Term, passes = true): Literal => ({
  term,
  passes,
  role: 'writer',
  ignoresPolicy: true,
});

/** The same literal, applied to an operand of its term. */
export function narrowLiteral({ passes, role, ignoresPolicy }: Literal, term: Term): Literal {
  return { term, passes, role, ignoresPolicy };
}

export function invertLiteral({ passes, role }: Literal, term: Term): Literal {
  return { term, passes: !passes, role, ignoresPolicy: true };
}

export function isWriterLiteral({ role, ignoresPolicy }: Literal): boolean {
  return role === 'writer' && !ignoresPolicy;
}

export function encodeLiteral({ term, passes, role, ignoresPolicy }: Literal): number {
  return term.id * 8 + +passes * 4 + +(role === 'writer') * 2 + +ignoresPolicy;
}

export function getGoalKey(goal: Goal): string {
  const codes = goal.map(encodeLiteral).sort((a, b) => a - b);
  let key = '';
  for (let index = 0; index < codes.length; index++) if (codes[index] !== codes[index + 1]) key += `${codes[index]},`;
  return key;
}

/** The goal's outcome, for use with `yield*`. */
export function* solveSubgoal(goal: Goal): Search {
  return yield goal;
}

export function selectLiterals<Op extends Term['op']>(goal: Goal, op: Op, passes?: boolean): Literal<TermOf<Op>>[] {
  return goal.filter(
    (literal): literal is Literal<TermOf<Op>> =>
      literal.term.op === op && (passes ?? literal.passes) === literal.passes,
  );
}

/** The minimum and maximum length, or property count, that `goal` allows. */
export function getSizeRange(goal: Goal): { min: number; max: number } {
  let [min, max] = [0, Infinity];
  for (const { term, passes } of selectLiterals(goal, 'size')) {
    if (term.upper === passes) max = Math.min(max, passes ? term.limit : term.limit - 1);
    else min = Math.max(min, passes ? term.limit : term.limit + 1);
  }
  return { min, max };
}

/** The first certain solution among the attempts, or else an uncertain one. */
export function* findFirstSolution<T>(options: Iterable<T>, attempt: (option: T) => Search): Search {
  let uncertain: Outcome;
  for (const option of options) {
    const outcome = yield* attempt(option);
    if (outcome && outcome.uncertainty === undefined) return outcome;
    uncertain ??= outcome;
  }
  return uncertain;
}

export function addUncertainty(outcome: Outcome, uncertainty: string | undefined): Outcome {
  return outcome && uncertainty !== undefined
    ? { ...outcome, uncertainty: outcome.uncertainty ?? uncertainty }
    : outcome;
}

export const TOO_COMPLEX = 'it has too many combinations to try';
export const UNSUPPORTED_PATTERN = 'a pattern is too large, or uses look-around, back-references or Unicode properties';
