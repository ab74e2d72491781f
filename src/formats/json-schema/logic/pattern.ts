import { type AST, RegExpParser } from '@eslint-community/regexpp';
import { collectReachable, getOrCreate, lazy } from '../../../model/collections.js';
import { compileNativePattern, runWithTimeout } from './native-pattern.js';

const MAX_STATES = 20_000;
const NATIVE_TIMEOUT_MS = 250;

/** Without the Unicode flag, these denote characters that are not in the alphabet of the string search. */
const LEGACY_CHARACTER = /\\\d\d|\\c(?![a-zA-Z])|[\ud800-\udfff]/;

interface State {
  readonly id: number;
  /** The transition condition: a character class, an anchor, or none. */
  readonly guard?: RegExp | 'start' | 'end';
  readonly next: State[];
}

/** The set of NFA states that are reachable with the input so far. */
export interface DfaState {
  readonly key: string;
  readonly accepts: boolean;
  /** No text with this prefix matches. */
  readonly dead: boolean;
  /** The number of NFA states, which is the cost of one transition. */
  readonly size: number;
  transition(character: string): DfaState;
}

/** A pattern as a finite automaton, which never backtracks. */
export class Automaton {
  /** False if a look-around, word boundary or back-reference was omitted, so that the automaton over-approximates. */
  exact = true;
  /** Its character classes and literals, by their source. */
  readonly classes = new Map<string, RegExp>();
  readonly start: DfaState;
  private stateCount = 0;
  private readonly flags: string;
  private readonly liveStates: ReadonlySet<State>;
  private readonly final = this.createState([]);
  private readonly dfaStateCache = new Map<string, DfaState>();

  constructor(source: string, unicode: boolean) {
    if (!unicode && LEGACY_CHARACTER.test(source)) throw new RangeError('the pattern has a legacy escape');
    this.flags = unicode ? 'u' : '';
    const pattern = new RegExpParser().parsePattern(source, 0, source.length, { unicode });
    // A pattern is not anchored, so any text may precede and follow a match.
    const entry = this.buildAnyText(this.buildAlternatives(pattern, this.buildAnyText(this.final)));
    this.liveStates = findLiveStates(this.final, entry);
    this.start = this.getDfaState([entry], true);
  }

  private createState(next: State[], guard?: State['guard']): State {
    if (this.stateCount > MAX_STATES) throw new RangeError('the pattern repeats too much');
    return { id: this.stateCount++, guard, next };
  }

  private buildCharacter(source: string, next: State): State {
    const guard = getOrCreate(this.classes, source, () => new RegExp(`^(?:${source})`, this.flags));
    return this.createState([next], guard);
  }

  private buildAnyText(next: State): State {
    const loop = this.createState([next]);
    loop.next.push(this.buildCharacter('[^]', loop));
    return loop;
  }

  private buildAlternatives({ alternatives }: AST.Pattern | AST.Group | AST.CapturingGroup, next: State): State {
    const prepend = (continuation: State, element: AST.Element): State => this.build(element, continuation);
    return this.createState(alternatives.map(({ elements }) => elements.reduceRight(prepend, next)));
  }

  private build(element: AST.Element, next: State): State {
    if (element.type === 'Group' && element.modifiers) throw new RangeError('the pattern changes its flags');
    if ('alternatives' in element && element.type !== 'Assertion') return this.buildAlternatives(element, next);
    if (element.type === 'Quantifier') return this.buildRepetition(element, next);
    if (element.type !== 'Assertion' && element.type !== 'Backreference') return this.buildCharacter(element.raw, next);
    if (element.raw === '^' || element.raw === '$')
      return this.createState([next], element.raw === '^' ? 'start' : 'end');
    this.exact = false;
    return element.type === 'Backreference' ? this.buildAnyText(next) : this.createState([next]);
  }

  private buildRepetition({ element, min, max }: AST.Quantifier, next: State): State {
    let continuation = this.createState([next]);
    if (max === Infinity) continuation.next.push(this.build(element, continuation));
    else
      for (let count = min; count < max; count++)
        continuation = this.createState([next, this.build(element, continuation)]);
    for (let count = 0; count < min; count++) continuation = this.build(element, continuation);
    return continuation;
  }

  private getDfaState(entered: readonly State[], atStart: boolean): DfaState {
    const computeClosure = (atEnd: boolean): Set<State> =>
      collectReachable(entered, ({ guard, next }) =>
        guard === undefined || (guard === 'start' && atStart) || (guard === 'end' && atEnd) ? next : [],
      );
    const waiting = [...computeClosure(false)]
      .filter((state) => state.guard instanceof RegExp && this.liveStates.has(state))
      .sort((a, b) => a.id - b.id);
    const accepts = computeClosure(true).has(this.final);
    const createDfaState = (): DfaState => {
      const transitions = new Map<string, DfaState>();
      const findSuccessors = (character: string): State[] =>
        waiting.flatMap(({ guard, next }) => ((guard as RegExp).test(character) ? next : []));
      return {
        key: String(this.dfaStateCache.size),
        accepts,
        dead: !accepts && waiting.length === 0,
        size: waiting.length,
        transition: (character) =>
          getOrCreate(transitions, character, () => this.getDfaState(findSuccessors(character), false)),
      };
    };
    return getOrCreate(this.dfaStateCache, `${accepts} ${waiting.map(({ id }) => id)}`, createDfaState);
  }
}

/** The states from which a match is still possible once the text has begun. */
function findLiveStates(final: State, entry: State): Set<State> {
  const predecessors = new Map<State, State[]>();
  for (const state of collectReachable([entry], ({ next }) => next)) {
    if (state.guard !== 'start')
      for (const target of state.next) getOrCreate(predecessors, target, () => []).push(state);
  }
  return collectReachable([final], (state) => predecessors.get(state) ?? []);
}

export class Pattern {
  readonly source: string;
  private readonly results = new Map<string, boolean | undefined>();
  private hasTimedOut = false;

  constructor(source: string) {
    this.source = source;
  }

  private readonly native = lazy(() => compileNativePattern(this.source));

  /** Undefined for a pattern that is invalid or exceeds `MAX_STATES`. */
  readonly automaton = lazy((): Automaton | undefined => {
    const native = this.native();
    try {
      return native && new Automaton(this.source, native.unicode);
    } catch (error) {
      if (error instanceof RangeError || error instanceof SyntaxError) return undefined;
      throw error;
    }
  });

  /** Returns undefined on a timeout. */
  matches(text: string): boolean | undefined {
    return getOrCreate(this.results, text, () => {
      const automaton = this.automaton();
      if (automaton?.exact && text.length <= 1000) {
        return [...text].reduce((state, character) => state.transition(character), automaton.start).accepts;
      }
      const native = this.native();
      if (!native || this.hasTimedOut) return undefined;
      const result = runWithTimeout(NATIVE_TIMEOUT_MS, () => native.test(text));
      this.hasTimedOut = result === undefined;
      return result;
    });
  }
}

const MAX_CACHE_SIZE = 2000;
const patternCache = new Map<string, Pattern>();

/** Versions of a schema mostly share their patterns, so they share the automata too. */
export function getPattern(source: string): Pattern {
  if (patternCache.size > MAX_CACHE_SIZE) patternCache.clear();
  return getOrCreate(patternCache, source, () => new Pattern(source));
}
