import { getOrCreate } from '../../../model/collections.js';
import { getMember, type JsonObject, type JsonValue, stringifyJson } from '../../../text/json.js';
import { isFiniteNumber, isMultiple, type Numeric } from './decimal.js';
import type { Literal } from './goal.js';
import { getKind, getScalarKey, getTestedKinds, isScalar, type Term } from './term.js';

/** Three-valued logic: undefined means unknown. */
export type Truth = boolean | undefined;

const MAX_DEPTH = 300;

function evaluateAll<T>(items: Iterable<T>, test: (item: T) => Truth): Truth {
  let result: Truth = true;
  for (const item of items) {
    const truth = test(item);
    if (truth === false) return false;
    if (truth === undefined) result = undefined;
  }
  return result;
}

const negateTruth = (truth: Truth): Truth => (truth === undefined ? undefined : !truth);

/** Counts the nested values, up to `limit`, because a solution may repeat a member very many times. */
export function countValues(value: JsonValue, limit: number): number {
  const queue = [value];
  for (const item of queue) {
    if (queue.length > limit) break;
    if (!isScalar(item)) for (const child of Object.values(item)) queue.push(child);
  }
  return queue.length;
}

/** Validates values against terms. */
export class Evaluator {
  private readonly ignoresClosing: boolean;
  private readonly cache = new Map<JsonValue, Map<number, Truth>>();

  /** `ignoresClosing`: readers skip the properties that a closed object does not declare. */
  constructor(ignoresClosing: boolean) {
    this.ignoresClosing = ignoresClosing;
  }

  isLenient({ role, ignoresPolicy }: Literal): boolean {
    return this.ignoresClosing && role === 'reader' && !ignoresPolicy;
  }

  satisfies(literal: Literal, value: JsonValue): Truth {
    const truth = this.passes(literal.term, value, this.isLenient(literal));
    return literal.passes ? truth : negateTruth(truth);
  }

  satisfiesAll(goal: readonly Literal[], value: JsonValue): Truth {
    return evaluateAll(goal, (literal) => this.satisfies(literal, value));
  }

  passes(term: Term, value: JsonValue, lenient = false, depth = 0): Truth {
    if ((getTestedKinds(term) & getKind(value)) === 0) return true;
    if (depth > MAX_DEPTH) return undefined;
    if (!('parts' in term)) return this.test(term, value, lenient, depth + 1);
    const results = getOrCreate(this.cache, value, () => new Map<number, Truth>());
    const key = term.id * 2 + Number(lenient);
    if (!results.has(key)) results.set(key, this.test(term, value, lenient, depth + 1));
    return results.get(key);
  }

  private test(term: Term, value: JsonValue, lenient: boolean, depth: number): Truth {
    const evaluateOperand = (operand: Term, item: JsonValue | undefined): Truth =>
      item === undefined || this.passes(operand, item, lenient, depth);
    const [object, array] = [value as JsonObject, value as JsonValue[]];
    if (lenient && 'closes' in term && term.closes) return true;
    switch (term.op) {
      case 'all':
        return evaluateAll(term.parts, (operand) => evaluateOperand(operand, value));
      case 'any':
        return negateTruth(evaluateAll(term.parts, (operand) => negateTruth(evaluateOperand(operand, value))));
      case 'not':
        return negateTruth(this.passes(term.part, value, false, depth));
      case 'property':
        return evaluateOperand(term.value, getMember(object, term.name));
      case 'members':
        return evaluateAll(Object.entries(object), ([name, item]) => {
          const applies = this.passes(term.names, name, false, depth);
          return (
            applies === false || evaluateOperand(term.value, item) || (applies && evaluateOperand(term.value, item))
          );
        });
      case 'item':
        return evaluateOperand(term.value, array[term.index]);
      case 'items':
        return evaluateAll(array.slice(term.from), (item) => evaluateOperand(term.value, item));
      case 'contains': {
        const truths = array.map((item) => evaluateOperand(term.value, item));
        if (truths.filter(Boolean).length >= term.minCount) return true;
        return truths.includes(undefined) ? undefined : false;
      }
      default:
        return passesLeaf(term, value);
    }
  }
}

function passesLeaf(term: Term, value: JsonValue): Truth {
  switch (term.op) {
    case 'type':
      return false;
    case 'enum':
      return isScalar(value) && term.values.has(getScalarKey(value));
    case 'bound': {
      const [low, high] = term.upper ? [value as Numeric, term.limit] : [term.limit, value as Numeric];
      return term.exclusive ? low < high : low <= high;
    }
    case 'multipleOf':
      return isFiniteNumber(value) && isMultiple(value, term.factor);
    case 'size': {
      const size = typeof value === 'string' ? [...value].length : Object.keys(value ?? {}).length;
      return term.upper ? size <= term.limit : size >= term.limit;
    }
    case 'pattern':
      return term.pattern.matches(String(value));
    case 'required':
      return Object.hasOwn(value as JsonObject, term.name);
    case 'unique': {
      const items = value as JsonValue[];
      if (items.length < 2) return true;
      if (countValues(items, 2000) > 2000) return undefined;
      return new Set(items.map((item) => stringifyJson(item, { sortKeys: true }))).size === items.length;
    }
    case 'maybe':
      return true;
    default:
      return undefined;
  }
}
