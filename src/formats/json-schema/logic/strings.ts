import { unique } from '../../../model/collections.js';
import { type Goal, getSizeRange, type Literal, type Outcome, selectLiterals, UNSUPPORTED_PATTERN } from './goal.js';
import type { Automaton, DfaState } from './pattern.js';
import type { TermOf } from './term.js';

const MAX_LENGTH = 100_000;
const BUDGET_PER_SEARCH = 700_000;
const MAX_CANDIDATES = 200;
const MAX_CACHED_SEARCHES = 1000;

/** In the order in which examples use them. */
const READABLE_CHARACTERS = 'abcdefghijklmnopqrstuvwxyz0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-_. ';
/** The non-ASCII boundaries of `\s` and `.`, and samples of the larger scripts. */
const NON_ASCII_SAMPLES = [
  0xa0, 0xe9, 0x1680, 0x2000, 0x200a, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000, 0x4e2d, 0xfeff, 0x1f600,
];

type PatternLiteral = Literal<TermOf<'pattern'>>;

export interface Budget {
  /** Returns false once the budget is exhausted. */
  spend(amount: number): boolean;
}

/** The same few patterns come up in every version of a schema. */
const searchCache = new Map<string, { outcome: Outcome; cost: number }>();

/** Finds the shortest string that satisfies `goal`, by traversing the automata of all its patterns in parallel. */
export function findString(goal: Goal, budget: Budget): Outcome {
  const { min: minLength, max: maxLength } = getSizeRange(goal);
  if (minLength > maxLength) return undefined;
  const excluded = new Set(
    selectLiterals(goal, 'enum').flatMap(({ term }) =>
      [...term.values.values()].filter((value) => typeof value === 'string'),
    ),
  );
  const patterns = selectLiterals(goal, 'pattern');
  if (patterns.length === 0) return findUnpatternedString(minLength, maxLength, excluded);

  if (searchCache.size > MAX_CACHED_SEARCHES) searchCache.clear();
  const sources = patterns.map(({ term, passes }) => [term.pattern.source, passes]);
  const key = JSON.stringify([minLength, maxLength, sources, [...excluded]]);
  const cached = searchCache.get(key);
  // A cached search is charged too, so that a verdict does not depend on what was compared before.
  if (cached) return budget.spend(cached.cost) ? cached.outcome : { value: '', uncertainty: UNSUPPORTED_PATTERN };
  let cost = 0;
  const outcome = findPatternedString(patterns, minLength, maxLength, excluded, {
    spend(amount) {
      cost += amount;
      return budget.spend(amount);
    },
  });
  if (budget.spend(0)) searchCache.set(key, { outcome, cost });
  return outcome;
}

function findPatternedString(
  patterns: readonly PatternLiteral[],
  minLength: number,
  maxLength: number,
  excluded: ReadonlySet<string>,
  budget: Budget,
): Outcome {
  // An inexact automaton over-approximates, so it is usable for a pattern that must match, but not for one that must
  // not.
  const constraints = patterns.flatMap(({ term, passes }) => {
    const automaton = term.pattern.automaton();
    return automaton && (automaton.exact || passes) ? [{ automaton, passes }] : [];
  });
  const others = patterns.filter(({ term }) => !term.pattern.automaton()?.exact);
  const stringSearch = new StringSearch(constraints, buildAlphabet(patterns, excluded), excluded, budget);
  let uncertain: Outcome;
  let remainingCandidates = MAX_CANDIDATES;
  for (const value of stringSearch.generateStrings(minLength, maxLength, others.length > 0 ? 20 : 1)) {
    if (others.every(({ term, passes }) => term.pattern.matches(value) === passes)) return { value };
    uncertain ??= { value, uncertainty: UNSUPPORTED_PATTERN };
    if (remainingCandidates-- === 0) break;
  }
  const sampled = patterns.some(({ term }) => /\\[pP]\{/.test(term.pattern.source));
  return uncertain ?? (stringSearch.finished && !sampled ? undefined : { value: '', uncertainty: UNSUPPORTED_PATTERN });
}

function findUnpatternedString(minLength: number, maxLength: number, excluded: ReadonlySet<string>): Outcome {
  if (maxLength === 0) return excluded.has('') ? undefined : { value: '' };
  const length = Math.min(Math.max(minLength, 1), MAX_LENGTH);
  for (let index = 0; ; index++) {
    const last = READABLE_CHARACTERS[index] ?? String.fromCodePoint(0x10000 + index);
    const value = 'a'.repeat(length - 1) + last;
    if (!excluded.has(value)) return { value };
  }
}

/** One character for each equivalence class of the patterns and the excluded strings. */
function buildAlphabet(patterns: readonly PatternLiteral[], excluded: ReadonlySet<string>): string[] {
  const classes = patterns.flatMap(({ term }) => [...(term.pattern.automaton()?.classes.values() ?? [])]);
  const excludedCharacters = new Set([...excluded].flatMap((text) => [...text]));
  const mentioned = [
    ...patterns.map(({ term }) => appendEscapedCharacters(term.pattern.source)).join(''),
    ...excludedCharacters,
  ];
  const points = [...NON_ASCII_SAMPLES, ...mentioned.map((character) => character.codePointAt(0) ?? 0)]
    .filter((point) => point >= 0x7f)
    .flatMap((point) => [point, point + 1]);
  const ascii = Array.from({ length: 0x81 }, (_, index) => (index + 0x20) % 0x81);
  const others = [...ascii, ...points, 0x100, 0xe000, 0x10000].filter((point) => point <= 0x10ffff);
  const bySignature = new Map<string, string>();
  for (const character of unique([...READABLE_CHARACTERS, ...others.map((point) => String.fromCodePoint(point))])) {
    const signature = excludedCharacters.has(character)
      ? `=${character}`
      : classes.map((characterClass) => +characterClass.test(character)).join('');
    if (!bySignature.has(signature)) bySignature.set(signature, character);
  }
  return [...bySignature.values()];
}

function appendEscapedCharacters(source: string): string {
  const escapes = [...source.matchAll(/\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|x([\da-f]{2}))/gi)];
  const points = escapes.map(([, long, short, byte]) => Number.parseInt(long ?? short ?? byte ?? '0', 16));
  return source + points.map((point) => String.fromCodePoint(Math.min(point, 0x10ffff))).join('');
}

interface Prefix {
  readonly text: string;
  readonly length: number;
  readonly dfaStates: readonly DfaState[];
  /** The text is the start of an excluded string. */
  readonly mayBeExcluded: boolean;
}

class StringSearch {
  /** Every state was visited, so no other string satisfies the goal. */
  finished = false;
  private readonly constraints: readonly { automaton: Automaton; passes: boolean }[];
  private readonly alphabet: readonly string[];
  private readonly excluded: ReadonlySet<string>;
  private readonly prefixes = new Set<string>();
  private readonly budget: Budget;

  constructor(
    constraints: StringSearch['constraints'],
    alphabet: readonly string[],
    excluded: ReadonlySet<string>,
    budget: Budget,
  ) {
    this.constraints = constraints;
    this.alphabet = alphabet;
    this.excluded = excluded;
    this.budget = budget;
    for (const text of excluded) for (let end = 0; end <= text.length; end++) this.prefixes.add(text.slice(0, end));
  }

  /** Yields the shortest strings first. Each state is visited up to `maxVisits` times, to vary the candidates. */
  *generateStrings(minLength: number, maxLength: number, maxVisits: number): Generator<string> {
    const start = this.constraints.map(({ automaton }) => automaton.start);
    const queue: Prefix[] = [{ text: '', length: 0, dfaStates: start, mayBeExcluded: this.prefixes.has('') }];
    const visits = new Map<string, number>();
    let spent = 0;
    for (const prefix of queue) {
      if (prefix.length >= minLength && this.accepts(prefix)) yield prefix.text;
      const cost = this.alphabet.length * prefix.dfaStates.reduce((sum, { size }) => sum + size, 1);
      spent += cost;
      if (spent > BUDGET_PER_SEARCH || !this.budget.spend(cost)) return;
      for (const character of prefix.length < maxLength ? this.alphabet : []) {
        const text = prefix.text + character;
        const dfaStates = prefix.dfaStates.map((dfaState) => dfaState.transition(character));
        if (dfaStates.some(({ dead }, index) => dead && this.constraints[index]?.passes)) continue;
        const mayBeExcluded = prefix.mayBeExcluded && this.prefixes.has(text);
        const key = mayBeExcluded
          ? `=${text}`
          : `${Math.min(prefix.length + 1, minLength)} ${dfaStates.map((dfaState) => dfaState.key)}`;
        const count = visits.get(key) ?? 0;
        visits.set(key, count + 1);
        if (count < maxVisits) queue.push({ text, length: prefix.length + 1, dfaStates, mayBeExcluded });
      }
    }
    this.finished = true;
  }

  private accepts({ text, dfaStates, mayBeExcluded }: Prefix): boolean {
    if (mayBeExcluded && this.excluded.has(text)) return false;
    return this.constraints.every(({ passes }, index) => dfaStates[index]?.accepts === passes);
  }
}
