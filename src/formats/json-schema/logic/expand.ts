import { collectReachable, getOrCreate } from '../../../model/collections.js';
import {
  createWriterLiteral,
  encodeLiteral,
  type Goal,
  invertLiteral,
  isWriterLiteral,
  type Literal,
  narrowLiteral,
  selectLiterals,
} from './goal.js';
import { createTerm, getTermDigest, isTrivial, type Term } from './term.js';

/** A disjunction: any one of `options` satisfies `literal`. */
export interface Choice {
  readonly literal: Literal;
  readonly options: readonly Literal[];
}

/** A goal, split into single tests and open choices. */
export interface Expansion {
  readonly tests: Goal;
  /** Those that still have several options. */
  readonly choices: readonly Choice[];
  readonly size: number;
}

function eliminateNegation(literal: Literal): Literal {
  let result = literal;
  while (result.term.op === 'not') result = invertLiteral(result, result.term.part);
  return result;
}

const toOperandLiteral = (literal: Literal, operand: Term): Literal =>
  eliminateNegation(narrowLiteral(literal, operand));

/**
 * Splits a goal into tests and choices. Undefined when the goal needs a value both to pass and to fail equal terms.
 * This is why an unchanged part of a schema never has to be solved.
 */
export function expandGoal(goal: Goal, isLenient: (literal: Literal) => boolean): Expansion | undefined {
  const tests: Literal[] = [];
  const seen = new Set<number>();
  const signs = new Map<string, boolean>();
  const isImpossible = (literal: Literal): boolean =>
    signs.get(getTermDigest(literal.term)) === !literal.passes ||
    (!literal.passes && (isTrivial(literal.term) || (isLenient(literal) && isClosing(literal.term))));
  // An equal term does not satisfy a literal that declares properties, or one that the policy relaxes.
  const isSatisfied = (literal: Literal): boolean =>
    seen.has(encodeLiteral(literal)) ||
    (!isWriterLiteral(literal) && !isLenient(literal) && signs.get(getTermDigest(literal.term)) === literal.passes);

  let choices: Choice[] = [];
  let size = 0;
  for (let queue = goal.map(eliminateNegation); queue.length > 0; ) {
    for (const literal of queue) {
      size++;
      const code = encodeLiteral(literal);
      if (seen.has(code)) continue;
      if (isImpossible(literal)) return undefined;
      seen.add(code);
      const { term: current, passes } = literal;
      signs.set(getTermDigest(current), passes);
      if (!('parts' in current)) {
        if (!(isLenient(literal) && isClosing(current))) tests.push(literal);
        continue;
      }
      if ((current.op === 'all') === passes)
        for (const operand of current.parts) queue.push(toOperandLiteral(literal, operand));
      else
        choices.push({
          literal,
          options: deduplicateTerms(current.parts).map((operand) => toOperandLiteral(literal, operand)),
        });
    }
    if (choices.length === 0) break;
    size += choices.reduce((sum, { options }) => sum + options.length, 0);
    const undecided = choices
      .filter(({ options }) => !options.some(isSatisfied))
      .map(({ literal, options }) => ({ literal, options: options.filter((option) => !isImpossible(option)) }));
    if (undecided.some(({ options }) => options.length === 0)) return undefined;
    queue = undecided.flatMap(({ options }) => (options.length === 1 ? options : []));
    choices = undecided.filter(({ options }) => options.length > 1);
  }
  return { tests, choices, size };
}

const distinctOperandCache = new WeakMap<readonly Term[], Term[]>();

function deduplicateTerms(operands: readonly Term[]): Term[] {
  return getOrCreate(distinctOperandCache, operands, () => [
    ...new Map(operands.map((operand) => [getTermDigest(operand), operand])).values(),
  ]);
}

function isClosing(term: Term): boolean {
  return 'closes' in term && term.closes === true;
}

const maybeCache = new WeakMap<Term, Literal>();

/** Allows the value to contain what the writer's term would declare, without requiring it. */
export function createMaybeLiteral(operand: Term): Literal {
  return getOrCreate(maybeCache, operand, () => createWriterLiteral(createTerm({ op: 'maybe', part: operand })));
}

/** The tests in any branch of the writer's terms. */
export function collectPossibleTests(terms: readonly Term[]): Term[] {
  const getOperands = (term: Term): readonly Term[] =>
    'parts' in term ? term.parts : term.op === 'maybe' ? [term.part] : [];
  return [...collectReachable(terms, getOperands)].filter((term) => !('parts' in term || 'part' in term));
}

/** The tests that the remaining choices could add. */
export function collectPendingTests(tests: Goal): Term[] {
  const maybes = selectLiterals(tests, 'maybe');
  return maybes.length === 0 ? [] : collectPossibleTests(maybes.map(({ term }) => term));
}
