import { getOrCreate } from '../model/collections.js';
import { normaliseWord } from './choices.js';
import { findClosestMatch } from './phrases.js';
import { findUnitChange } from './units.js';
import { splitWords } from './words.js';

export interface RenameHeuristics {
  /** Whether the removed member and the added member have the same type. */
  haveSameType(oldName: string, newName: string): boolean;
  /** Whether they have the same description, which is not empty. */
  haveSameDescription?(oldName: string, newName: string): boolean;
  /** Whether a name that only one version has is accounted for in another way, such as by an alias. */
  isExplained?(name: string): boolean;
}

/** Above this product of removed and added names, the change is treated as a rewrite and no renames are inferred. */
const MAX_CANDIDATE_PAIRS = 10_000;

/**
 * Maps each added name that looks like a rename to the removed name. `oldNames` and `newNames` list all members of a
 * type, in order. Stronger heuristics apply first, and each name is used once.
 */
export function inferRenames(
  oldNames: Iterable<string>,
  newNames: Iterable<string>,
  { haveSameType, haveSameDescription, isExplained }: RenameHeuristics = { haveSameType: () => true },
): Map<string, string> {
  const [oldNameSet, newNameSet] = [new Set(oldNames), new Set(newNames)];
  const removed = new Set([...oldNameSet].filter((name) => !newNameSet.has(name) && !isExplained?.(name)));
  const added = new Set([...newNameSet].filter((name) => !oldNameSet.has(name) && !isExplained?.(name)));
  const renames = new Map<string, string>();
  if (removed.size * added.size > MAX_CANDIDATE_PAIRS) return renames;

  const acceptPairs = (pairs: readonly NamePair[]): void => {
    for (const [removedName, addedName] of pairs) {
      if (!removed.has(removedName) || !added.has(addedName)) continue;
      removed.delete(removedName);
      added.delete(addedName);
      renames.set(addedName, removedName);
    }
  };
  const hasSameType = ([removedName, addedName]: NamePair): boolean => haveSameType(removedName, addedName);
  const allPairs = [...removed].flatMap((removedName) =>
    [...added].map((addedName): NamePair => [removedName, addedName]),
  );
  acceptPairs(allPairs.filter(([removedName, addedName]) => normaliseWord(removedName) === normaliseWord(addedName)));
  acceptPairs(
    findReplacedRuns(oldNameSet, newNameSet).flatMap((run) => (run.length === 1 ? run.filter(hasSameType) : [])),
  );
  const candidates = sortBySimilarity(allPairs.filter(hasSameType));
  acceptPairs(candidates.filter(([removedName, addedName]) => areNamesSimilar(removedName, addedName)));
  acceptPairs(candidates.filter(([removedName, addedName]) => haveSameDescription?.(removedName, addedName)));
  // The renames found so far count as unchanged names, which splits the remaining runs into shorter ones.
  const runs = findReplacedRuns(oldNameSet, new Set([...newNameSet].map((name) => renames.get(name) ?? name)));
  acceptPairs(runs.filter((run) => run.every(hasSameType)).flat());
  return renames;
}

/** A field, or a type, in one version. */
export interface DocumentedName {
  readonly name: string;
  readonly doc: string | undefined;
  /** The docs of the other fields of its type. */
  readonly siblingDocs?: readonly (string | undefined)[];
}

/**
 * Whether a fix may make readers of one name read the data of the other. `inferRenames` is not enough for that, since
 * it pairs unrelated names by position. A doc that a sibling also has, such as "TODO", identifies nothing.
 */
export function isEvidentRename(oldMember: DocumentedName, newMember: DocumentedName): boolean {
  if (normaliseWord(oldMember.name) === normaliseWord(newMember.name)) return true;
  const doc = oldMember.doc?.trim();
  if (!doc || doc !== newMember.doc?.trim() || findUnitChange(oldMember.name, newMember.name)) return false;
  return ![oldMember, newMember].some(({ siblingDocs }) => siblingDocs?.some((other) => other?.trim() === doc));
}

type NamePair = readonly [older: string, newer: string];

/** Pairs names by position wherever a run of removed names was replaced by as many new ones. */
function findReplacedRuns(oldNames: ReadonlySet<string>, newNames: ReadonlySet<string>): NamePair[][] {
  const removed = groupMissingNames(oldNames, newNames);
  return [...groupMissingNames(newNames, oldNames)].flatMap(([precedingName, added]) => {
    const removedRun = removed.get(precedingName) ?? [];
    return removedRun.length === added.length
      ? [removedRun.map((name, index): NamePair => [name, added[index] ?? name])]
      : [];
  });
}

/** Groups the names that `other` lacks by the last preceding name that both have. */
function groupMissingNames(names: ReadonlySet<string>, other: ReadonlySet<string>): Map<string | undefined, string[]> {
  const gaps = new Map<string | undefined, string[]>();
  let precedingName: string | undefined;
  for (const name of names) {
    if (other.has(name)) precedingName = name;
    else getOrCreate(gaps, precedingName, () => []).push(name);
  }
  return gaps;
}

function sortBySimilarity(pairs: readonly NamePair[]): NamePair[] {
  return pairs
    .map((pair) => ({ pair, share: computeWordSimilarity(...pair) }))
    .sort((a, b) => b.share - a.share)
    .map(({ pair }) => pair);
}

/** Returns a value from 0, for no common word, to 1 for the same words. */
function computeWordSimilarity(a: string, b: string): number {
  const [firstWords, secondWords] = [new Set(splitWords(a)), new Set(splitWords(b))];
  return (
    (2 * [...firstWords].filter((word) => secondWords.has(word)).length) /
    Math.max(1, firstWords.size + secondWords.size)
  );
}

/** Whether one name contains the other, is a typo of it, or shares most of its words. */
function areNamesSimilar(oldName: string, newName: string): boolean {
  const [a, b] = [normaliseWord(oldName), normaliseWord(newName)];
  const shortest = Math.min(a.length, b.length);
  if (shortest > 3 && (a.includes(b) || b.includes(a))) return true;
  return (
    computeWordSimilarity(oldName, newName) > 0.5 ||
    (shortest > 5 && shortest < 100 && findClosestMatch(a, [b]) !== undefined)
  );
}
