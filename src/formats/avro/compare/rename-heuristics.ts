import { distance } from 'fastest-levenshtein';
import { inferRenames } from '../../../text/renames.js';
import { getTypeSignature } from '../logical-types.js';
import { type Field, getBranches, isNamed, type Named, type Type } from '../model.js';
import { matchesByName } from '../resolution.js';

// Rename heuristics. They affect messages and warnings, never a verdict.

/** Whether either type's name is in both versions of the schema, which rules out a rename. */
type NameCheck = (oldNamed: Named, newNamed: Named) => boolean;

/** The branches at one position that were renamed, one to one, the likeliest first. */
export function inferBranchRenames(
  oldType: Type,
  newType: Type,
  isEitherInBoth: NameCheck,
): [older: Named, newer: Named][] {
  const [oldBranches, newBranches] = [getBranches(oldType).filter(isNamed), getBranches(newType).filter(isNamed)];
  const filterUnmatched = (types: Named[], others: Named[]): Named[] => {
    const names = new Set(others.map(({ name }) => name));
    return types.filter(({ name }) => !names.has(name));
  };
  const added = filterUnmatched(newBranches, oldBranches);
  const candidates = filterUnmatched(oldBranches, newBranches).flatMap((oldNamed) =>
    added
      .filter((newType) => isRenamedType(oldNamed, newType, isEitherInBoth))
      .map((newType) => ({
        oldType: oldNamed,
        newType,
        isAliased: Number(matchesByName(oldNamed, newType) || matchesByName(newType, oldNamed)),
        shared: countSharedMembers(oldNamed, newType),
        nameDistance: distance(oldNamed.shortName, newType.shortName),
      })),
  );
  candidates.sort((a, b) => b.isAliased - a.isAliased || b.shared - a.shared || a.nameDistance - b.nameDistance);
  const matched = new Set<Named>();
  return candidates.flatMap(({ oldType, newType, isAliased }): [Named, Named][] => {
    // An alias is explicit, so one type may match several through aliases.
    if (!isAliased && (matched.has(oldType) || matched.has(newType))) return [];
    matched.add(oldType).add(newType);
    return [[oldType, newType]];
  });
}

/** Whether two types at the same position are a rename rather than a replacement. */
function isRenamedType(oldNamed: Named, newNamed: Named, isEitherInBoth: NameCheck): boolean {
  if (oldNamed.kind !== newNamed.kind) return false;
  if (matchesByName(oldNamed, newNamed) || matchesByName(newNamed, oldNamed)) return true;
  if (isEitherInBoth(oldNamed, newNamed)) return false;
  return (
    countSharedMembers(oldNamed, newNamed) * 2 >= Math.max(listMembers(oldNamed).length, listMembers(newNamed).length)
  );
}

function countSharedMembers(oldNamed: Named, newNamed: Named): number {
  const newMembers = new Set(listMembers(newNamed));
  return listMembers(oldNamed).filter((name) => newMembers.has(name)).length;
}

function listMembers(type: Named): string[] {
  if (type.kind === 'fixed') return [String(type.size)];
  return type.kind === 'enum' ? [...type.symbols] : [...type.getFields().keys()];
}

/** Maps each added field that looks like a rename to the removed field. */
export function inferFieldRenames(removed: readonly Field[], added: readonly Field[]): Map<Field, Field> {
  const [oldFields, newFields] = [removed[0]?.record.getFields(), added[0]?.record.getFields()];
  if (!oldFields || !newFields) return new Map();
  const unmatched = new Map([...removed, ...added].map((field) => [field.name, field]));
  const values = new Map([...unmatched].map(([name, field]) => [name, getNonNullSignature(field)]));
  const getDoc = (name: string): unknown => unmatched.get(name)?.json.doc;
  const renames = inferRenames(oldFields.keys(), newFields.keys(), {
    haveSameType: (oldEntry, newEntry) => values.get(oldEntry) === values.get(newEntry),
    haveSameDescription: (oldEntry, newEntry) => Boolean(getDoc(oldEntry)) && getDoc(oldEntry) === getDoc(newEntry),
    isExplained: (name) => !unmatched.has(name),
  });
  return new Map(
    added.flatMap((newEntry) => {
      const oldEntry = oldFields.get(renames.get(newEntry.name) ?? '');
      return oldEntry ? [[newEntry, oldEntry] as const] : [];
    }),
  );
}

function getNonNullSignature({ type }: Field): string {
  const values = getBranches(type).filter(({ kind }) => kind !== 'null');
  return values.map(getTypeSignature).sort().join();
}
