import { countFractionDigits, fromUnits, isFiniteNumber, toUnits } from './decimal.js';
import { type Goal, type Outcome, selectLiterals, TOO_COMPLEX } from './goal.js';

const MAX_ATTEMPTS = 10_000;

/** Enough additional fraction digits to find a value between any bounds and exclusions. */
const EXTRA_FRACTION_DIGITS = 7;

const computeGcd = (a: bigint, b: bigint): bigint => (b === 0n ? a : computeGcd(b, a % b));
const computeLcm = (a: bigint, b: bigint): bigint => (a / computeGcd(a, b)) * b;
const floorDivide = (a: bigint, b: bigint): bigint => a / b - (a % b < 0n ? 1n : 0n);

/** Finds an integer (with `integer`) or a non-integer near zero, using exact arithmetic. */
export function findNumber(goal: Goal, integer: boolean): Outcome {
  const bounds = selectLiterals(goal, 'bound');
  const factors = selectLiterals(goal, 'multipleOf');
  const excluded = selectLiterals(goal, 'enum').flatMap(({ term }) => [...term.values.values()].filter(isFiniteNumber));
  const mentioned = [...bounds.map(({ term }) => term.limit), ...factors.map(({ term }) => term.factor), ...excluded];
  const scale = countFractionDigits(mentioned) + EXTRA_FRACTION_DIGITS;
  const unitsPerOne = toUnits(1, scale);

  let [low, high]: (bigint | undefined)[] = [];
  for (const { term, passes } of bounds) {
    const limit = toUnits(term.limit, scale);
    const gap = term.exclusive === passes ? 1n : 0n;
    if (term.upper === passes) high = high === undefined || limit - gap < high ? limit - gap : high;
    else low = low === undefined || limit + gap > low ? limit + gap : low;
  }
  // Validators that parse numbers as doubles cannot distinguish a very large bound from the adjacent value.
  const maxSafeUnits = toUnits(Number.MAX_SAFE_INTEGER, scale);
  if (high === undefined && low !== undefined && low > maxSafeUnits) low *= 2n;
  if (low === undefined && high !== undefined && high < -maxSafeUnits) high *= 2n;
  const listFactors = (pass: boolean): bigint[] => [
    ...factors.filter(({ passes }) => passes === pass).map(({ term }) => toUnits(term.factor, scale)),
    ...(integer === pass ? [unitsPerOne] : []),
  ];
  const [requiredFactors, forbiddenFactors] = [listFactors(true), listFactors(false)];
  const excludedUnits = new Set(excluded.map((value) => toUnits(value, scale)));
  const isAllowed = (units: bigint): boolean =>
    !excludedUnits.has(units) && forbiddenFactors.every((factor) => units % factor !== 0n);

  const steps = requiredFactors.length > 0 ? [requiredFactors.reduce(computeLcm)] : listFractionalSteps(unitsPerOne);
  let outcome: Outcome;
  for (const step of steps.filter((divisor) => forbiddenFactors.every((factor) => divisor % factor !== 0n))) {
    let remainingAttempts = MAX_ATTEMPTS + excludedUnits.size;
    outcome = undefined;
    for (const units of iterateMultiples(step, low, high)) {
      if (isAllowed(units)) return { value: fromUnits(units, scale) };
      if (remainingAttempts-- > 0) continue;
      outcome = { value: 0, uncertainty: TOO_COMPLEX };
      break;
    }
  }
  return outcome;
}

function listFractionalSteps(unitsPerOne: bigint): bigint[] {
  const steps = [unitsPerOne / 2n];
  for (let step = unitsPerOne / 10n; step > 0n; step /= 10n) steps.push(step);
  return steps;
}

function* iterateMultiples(step: bigint, low: bigint | undefined, high: bigint | undefined): Generator<bigint> {
  const first = low === undefined ? undefined : -floorDivide(-low, step);
  const last = high === undefined ? undefined : floorDivide(high, step);
  for (let up = first !== undefined && first > 0n ? first : 0n; last === undefined || up <= last; up++) yield up * step;
  for (let down = last !== undefined && last < -1n ? last : -1n; first === undefined || down >= first; down--) {
    yield down * step;
  }
}
