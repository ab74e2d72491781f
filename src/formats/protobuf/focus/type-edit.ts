import { getOrCreate } from '../../../model/collections.js';
import type { Pair } from '../compare/pair.js';
import { getMemberSignature, getOptionsSignature, getTypeDigest } from '../digest.js';
import {
  type Field,
  getNestedTypes,
  getShortName,
  isField,
  isNamed,
  type Member,
  type NamedType,
} from '../link/model.js';
import { subtractRanges } from '../numbers.js';
import type { NumberRange } from '../syntax/tree.js';

/** What the change does to one type. `older` is the baseline's version, and has the same name as `newer`. */
export interface TypeEdit extends Pair<NamedType> {
  /** Both versions of the members that are added, changed or deleted. */
  readonly members: readonly Member[];
  /** The numbers that become reserved. */
  readonly reserved: readonly NumberRange[];
  readonly changesReservations: boolean;
  /** It changes something that can affect any member, such as an enum's default. */
  readonly affectsAllMembers: boolean;
  /** The unchanged fields that lead to an edited type. */
  readonly fieldPaths: readonly Pair<Field>[];
  /** The nested types that are new, or that lead to an edit. */
  readonly nested: readonly { readonly oldVersion: NamedType | undefined; readonly newVersion: NamedType }[];
}

const editCache = new WeakMap<NamedType, WeakMap<NamedType, TypeEdit>>();

/** Many subjects contain the same type, so each edit is cached. */
export function getTypeEdit(types: Pair<NamedType>): TypeEdit {
  const cache = getOrCreate(editCache, types.oldVersion, () => new WeakMap());
  return getOrCreate(cache, types.newVersion, () => findEdit(types));
}

function areDifferent({ oldVersion, newVersion }: Pair<NamedType>): boolean {
  return oldVersion !== newVersion && getTypeDigest(oldVersion) !== getTypeDigest(newVersion);
}

function findEdit({ oldVersion, newVersion }: Pair<NamedType>): TypeEdit {
  const [oldMembers, newMembers] = [indexBySignature(oldVersion), indexBySignature(newVersion)];
  const subtractMembers = (source: Map<string, Member>, other: Map<string, Member>): Member[] =>
    [...source].flatMap(([signature, member]) => (other.has(signature) ? [] : member));
  const fieldPaths = [...newMembers].flatMap(([signature, field]) => {
    const oldMember = oldMembers.get(signature);
    if (!oldMember || !isField(oldMember) || !isField(field) || !isNamed(oldMember.type) || !isNamed(field.type))
      return [];
    return areDifferent({ oldVersion: oldMember.type, newVersion: field.type })
      ? { oldVersion: oldMember, newVersion: field }
      : [];
  });
  const oldNested = new Map(getNestedTypes(oldVersion).map((type) => [getShortName(type), type]));
  const nested = getNestedTypes(newVersion).flatMap((type) => {
    const oldNamedType = oldNested.get(getShortName(type));
    return !oldNamedType || areDifferent({ oldVersion: oldNamedType, newVersion: type })
      ? { oldVersion: oldNamedType, newVersion: type }
      : [];
  });
  const [addedRanges, removedRanges] = [
    subtractReservations(newVersion, oldVersion),
    subtractReservations(oldVersion, newVersion),
  ];
  return {
    oldVersion,
    newVersion,
    members: [...subtractMembers(oldMembers, newMembers), ...subtractMembers(newMembers, oldMembers)],
    reserved: addedRanges,
    changesReservations:
      addedRanges.length > 0 || `${oldVersion.syntax.reservedNames}` !== `${newVersion.syntax.reservedNames}`,
    affectsAllMembers:
      removedRanges.length > 0 || serializeTypeLevelSettings(oldVersion) !== serializeTypeLevelSettings(newVersion),
    fieldPaths,
    nested,
  };
}

function indexBySignature(type: NamedType): Map<string, Member> {
  return new Map(type.members.map((member) => [getMemberSignature(member), member]));
}

function subtractReservations(source: NamedType, other: NamedType): NumberRange[] {
  return source.syntax.reservedNumbers.flatMap((range) => subtractRanges(range, other.syntax.reservedNumbers));
}

/** With aliases, the order of an enum's values decides which name JSON writers use. */
function serializeTypeLevelSettings(type: NamedType): string {
  const hasAliases = new Set(type.members.map(({ number }) => number)).size < type.members.length;
  const leading = type.kind === 'enum' ? type.members.slice(0, hasAliases ? undefined : 1) : [];
  return `${getOptionsSignature(type)} ${type.kind === 'enum' && type.closed} ${leading.map(getMemberSignature)}`;
}
