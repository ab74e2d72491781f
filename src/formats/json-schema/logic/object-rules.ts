import { appendToGroup } from '../../../model/collections.js';
import type { Context } from './context.js';
import type { Truth } from './evaluate.js';
import { collectPendingTests, createMaybeLiteral } from './expand.js';
import {
  createAssumption,
  type Goal,
  getSizeRange,
  isWriterLiteral,
  type Literal,
  narrowLiteral,
  selectLiterals,
  UNSUPPORTED_PATTERN,
} from './goal.js';
import { isTrivial, type Term, type TermOf } from './term.js';

/** The goal that a property's value must satisfy. */
export interface Slot {
  readonly goal: Goal;
  readonly uncertainty?: string;
}

/** A rule for the properties with certain names. */
export interface NameRule {
  readonly names: Literal;
  readonly value: Literal;
  readonly declares: boolean;
}

/** `additionalProperties: true` and `{}` only state explicitly that an object is open. */
function isMap(members: TermOf<'members'>): boolean {
  return members.declares && (members.origin?.keyword === 'patternProperties' || !isTrivial(members.value));
}

function declaresName(test: Term): test is TermOf<'required' | 'property'> {
  return test.op === 'required' || (test.op === 'property' && !test.closes);
}

/** The constraints that an object's tests and the policy put on each property name. */
export class ObjectRules {
  readonly nameRules: NameRule[] = [];
  private readonly context: Context;
  private readonly tests: Goal;
  private readonly pending: readonly Term[];
  /** The names that the writer declares, outside its undecided alternatives. */
  private readonly certain = new Set<string>();
  private readonly pendingNames = new Set<string>();
  private readonly absent = new Set<string>();
  private readonly byName = new Map<string, Literal[]>();
  private cachedNames: ReadonlySet<string> | undefined;

  /** It runs for every goal on an object, so it reads `tests` in one pass. */
  constructor(tests: Goal, context: Context) {
    this.context = context;
    this.tests = tests;
    this.pending = collectPendingTests(tests);
    for (const literal of tests) {
      const { term, passes } = literal;
      if (declaresName(term) && isWriterLiteral(literal)) this.certain.add(term.name);
      if (term.op === 'required' && !passes) this.absent.add(term.name);
      else if (term.op === 'property' && passes)
        appendToGroup(this.byName, term.name, narrowLiteral(literal, term.value));
      else if (term.op === 'members' && passes) {
        this.nameRules.push({
          names: { term: term.names, passes, role: literal.role, ignoresPolicy: true },
          value: narrowLiteral(literal, term.value),
          declares: isWriterLiteral(literal) && isMap(term),
        });
      }
    }
    for (const term of this.pending) {
      if (declaresName(term)) this.pendingNames.add(term.name);
      if (term.op === 'property') appendToGroup(this.byName, term.name, createMaybeLiteral(term.value));
      else if (term.op === 'members' && term.declares) {
        const value = createMaybeLiteral(term.value);
        this.nameRules.push({ names: createAssumption(term.names), value, declares: isMap(term) });
      }
    }
  }

  /** Every name that a test mentions. */
  get named(): ReadonlySet<string> {
    this.cachedNames ??= new Set([
      ...this.certain,
      ...this.pendingNames,
      ...this.tests.flatMap(({ term }) => ('name' in term ? term.name : [])),
    ]);
    return this.cachedNames;
  }

  /**
   * The writer declares too few properties to describe its records, so it may send names that neither version declares.
   */
  get isFreeForm(): boolean {
    const { context, pending, certain } = this;
    const writerLiterals = this.tests.filter(isWriterLiteral);
    return (
      !context.declaredOnly ||
      pending.some((test) => test.op === 'size' && !test.upper && test.limit > certain.size) ||
      (!selectLiterals(writerLiterals, 'members').some(({ term }) => isMap(term)) &&
        certain.size < Math.max(1, getSizeRange(writerLiterals).min))
    );
  }

  matchesName(names: Term, name: string): Truth {
    return this.context.evaluator.passes(names, name);
  }

  /** Undefined when the object cannot have the property. */
  getSlot(name: string): Slot | undefined {
    if (this.absent.has(name)) return undefined;
    const goal = [...(this.byName.get(name) ?? [])];
    let isDeclared = this.certain.has(name) || this.pendingNames.has(name);
    let uncertainty: string | undefined;
    for (const rule of this.nameRules) {
      const truth = this.matchesName(rule.names.term, name);
      isDeclared ||= rule.declares && truth !== false;
      if (truth) goal.push(rule.value);
      if (truth === undefined) uncertainty = UNSUPPORTED_PATTERN;
    }
    return this.context.declaredOnly && !isDeclared ? undefined : { goal, uncertainty };
  }
}
