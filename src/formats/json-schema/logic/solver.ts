import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import type { Context } from './context.js';
import { Evaluator } from './evaluate.js';
import { type Goal, getGoalKey, type Outcome, type Search, TOO_COMPLEX } from './goal.js';
import { searchSolution } from './search.js';

/** Measured in processed terms rather than seconds, so that a verdict does not depend on the machine. */
const BUDGET_PER_GOAL = 2_000_000;
const TOTAL_BUDGET = 8_000_000;

interface Frame {
  readonly key: string;
  readonly generator: Search;
  /** The number of provisional proofs when its search began. */
  readonly checkpoint: number;
  readonly concernsReader: boolean;
  /** The goal recurred as its own subgoal, and was assumed unsatisfiable there. */
  assumedEmpty: boolean;
}

/** Finds a value that satisfies a goal, or proves that there is none. */
export class Solver implements Context {
  readonly evaluator: Evaluator;
  readonly declaredOnly: boolean;
  private readonly outcomes = new Map<string, Outcome>();
  private spent = 0;
  private budgetLimit = 0;

  constructor(policy: JsonSchemaPolicy) {
    this.evaluator = new Evaluator(policy === 'open-consumer');
    this.declaredOnly = policy !== 'strict';
  }

  spend(amount: number): boolean {
    this.spent += amount;
    return this.spent <= this.budgetLimit;
  }

  /**
   * Values are finite, so a goal that recurs as its own subgoal is assumed unsatisfiable there. Proofs that depend on
   * that assumption are rolled back if the goal has a solution.
   */
  solve(root: Goal): Outcome {
    this.budgetLimit = Math.min(this.spent + BUDGET_PER_GOAL, TOTAL_BUDGET);
    const stack: Frame[] = [];
    const active = new Map<string, Frame>();
    const provisional: string[] = [];
    const rollBack = (checkpoint: number): void => {
      for (const key of provisional.splice(checkpoint)) this.outcomes.delete(key);
    };
    const pushGoal = (goal: Goal): Outcome => {
      const key = getGoalKey(goal);
      const activeFrame = active.get(key);
      if (activeFrame) activeFrame.assumedEmpty = true;
      else if (!this.outcomes.has(key)) {
        const concernsReader = goal.some(({ role }) => role === 'reader');
        const frame = {
          key,
          generator: searchSolution(goal, this),
          checkpoint: provisional.length,
          concernsReader,
          assumedEmpty: false,
        };
        stack.push(frame);
        active.set(key, frame);
      }
      return this.outcomes.get(key);
    };
    const popFrame = (frame: Frame, found: Outcome): Outcome => {
      stack.pop();
      active.delete(frame.key);
      if (!found) provisional.push(frame.key);
      else if (frame.assumedEmpty) rollBack(frame.checkpoint);
      // A writer's schema is assumed to allow some value, so uncertainty about the writer alone is dropped.
      const outcome = found && !frame.concernsReader ? { ...found, uncertainty: undefined } : found;
      this.outcomes.set(frame.key, outcome);
      return outcome;
    };

    let outcome = pushGoal(root);
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      const step = frame.generator.next(outcome);
      outcome = step.done ? popFrame(frame, step.value) : pushGoal(step.value);
      if (stack.length > 0 && !this.spend(step.done ? 0 : step.value.length + 5)) {
        rollBack(0);
        return { value: null, uncertainty: TOO_COMPLEX };
      }
    }
    return outcome;
  }
}
