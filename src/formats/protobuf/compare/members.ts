import { groupBy } from '../../../model/collections.js';
import { formatLabelledFieldType, isField, type Member, type NamedType } from '../link/model.js';
import { getMemberIdentity, getOutline } from '../link/outline.js';
import { isInRanges } from '../syntax/tree.js';
import type { Pair, Versions } from './pair.js';

/** The outcome for each field or enum value of the old version. */
export interface Matching<M extends Member> {
  /** Under the same number, perhaps renamed. */
  readonly retained: Pair<M>[];
  /** The same name under another number. */
  readonly renumbered: Pair<M>[];
  /** Deleted, with the name given to a new member. */
  readonly namesReused: Pair<M>[];
  /** Deleted in an intermediate version, with the number since assigned to another member. */
  readonly numbersReused: Pair<M>[];
  readonly removed: M[];
}

/** What happened to a member of the old version in the intermediate versions. */
interface MemberHistory {
  /** The last name that it had. */
  readonly name: string;
  /** Its number became unused, and the member was not restored. */
  readonly isNumberVacated: boolean;
  /** Its name became unused too. */
  readonly deleted: boolean;
  /** A later version renumbered it or reserved its number, so any further edit is reported against that version. */
  readonly reportedEarlier: boolean;
}

/**
 * Returns a function that identifies the new version's members. A member that the latest change only renamed retains
 * its previous name, so that it is matched as at the baseline and a pre-existing break is not reported as new.
 */
function createIdentityResolver({
  oldVersion,
  newVersion,
  getIntermediateVersions,
}: Versions): (member: Member) => string {
  const numbers = new Map(newVersion.members.map((member) => [getMemberIdentity(member), member.number]));
  // Fast path: most types only add members, and finding a type in every intermediate version is slow in a long history.
  if (oldVersion.members.every((member) => numbers.get(getMemberIdentity(member)) === member.number))
    return getMemberIdentity;
  const previous = getIntermediateVersions().at(-1)?.members;
  if (!previous) return getMemberIdentity;
  const usedNames = new Set([...oldVersion.members, ...previous].map(getMemberIdentity));
  const vacatedByNumber = new Map(
    previous.filter((member) => !numbers.has(getMemberIdentity(member))).map((member) => [member.number, member]),
  );
  return (member) =>
    getMemberIdentity(
      usedNames.has(getMemberIdentity(member)) ? member : (vacatedByNumber.get(member.number) ?? member),
    );
}

export function traceMemberHistory(member: Member, intermediateVersions: readonly NamedType[]): MemberHistory {
  let name = getMemberIdentity(member);
  const names = new Set([name]);
  let [isNumberVacated, deleted, reportedEarlier] = [false, false, false];
  for (const version of intermediateVersions) {
    const { members, reservedNumbers } = getOutline(version);
    let isNumberUsed = false;
    let successor: string | undefined;
    for (const { number, identity } of members) {
      if (number !== member.number) continue;
      isNumberUsed = true;
      if (!isNumberVacated) successor ??= identity;
      if (!names.has(identity)) continue;
      successor = identity;
      break;
    }
    if (successor !== undefined) {
      names.add(successor);
      name = successor;
      isNumberVacated = deleted = reportedEarlier = false;
    } else if (!isNumberUsed) {
      isNumberVacated = true;
      deleted ||= !members.some(({ identity }) => identity === name);
      reportedEarlier ||= !deleted || isInRanges(reservedNumbers, member.number);
    }
  }
  return { name, isNumberVacated, deleted, reportedEarlier };
}

function getTypeText(member: Member): string {
  return isField(member) ? formatLabelledFieldType(member) : '';
}

/** Whether a member was renamed only to free its name, as from `total` to `total_old`. */
function isRetiredAs(member: Member, sameNumberMember: Member | undefined): boolean {
  const deprecationAffix = /^_*(old|legacy|deprecated|obsolete|unused|v\d+)?_*$/i;
  return Boolean(
    sameNumberMember?.name.includes(member.name) &&
      deprecationAffix.test(sameNumberMember.name.replace(member.name, '')) &&
      getTypeText(sameNumberMember) === getTypeText(member),
  );
}

export function matchMembers<M extends Member>(members: Pair<readonly M[]>, types: Versions): Matching<M> {
  const matching: Matching<M> = { retained: [], renumbered: [], namesReused: [], numbersReused: [], removed: [] };
  const byNumber = groupBy(members.newVersion, ({ number }) => number);
  const getIdentity = createIdentityResolver(types);
  const byName = new Map(members.newVersion.map((member) => [getIdentity(member), member]));
  for (const oldMember of members.oldVersion) {
    if (byName.get(getMemberIdentity(oldMember))?.number === oldMember.number) continue;
    const history = traceMemberHistory(oldMember, types.getIntermediateVersions());
    const newMember = byName.get(history.name);
    if (
      !newMember ||
      newMember.number === oldMember.number ||
      isRetiredAs(oldMember, byNumber.get(oldMember.number)?.[0])
    )
      continue;
    const replaced =
      isInRanges(types.newVersion.syntax.reservedNumbers, oldMember.number) &&
      getTypeText(oldMember) !== getTypeText(newMember);
    matching[history.deleted || replaced ? 'namesReused' : 'renumbered'].push({
      oldVersion: oldMember,
      newVersion: newMember,
    });
  }
  const moved = new Set(matching.renumbered.flatMap(({ oldVersion, newVersion }) => [oldVersion, newVersion]));
  for (const aliases of groupBy(members.oldVersion, ({ number }) => number).values()) {
    const oldMember = aliases.find((member) => !moved.has(member)) ?? aliases[0];
    if (oldMember)
      matchNumber(oldMember, byNumber.get(oldMember.number) ?? [], { matching, moved, types, getIdentity });
  }
  return matching;
}

interface MatchState<M extends Member> {
  readonly matching: Matching<M>;
  /** Both versions of the renumbered members, whose finding covers the numbers that they leave and take. */
  readonly moved: ReadonlySet<M>;
  readonly types: Versions;
  readonly getIdentity: (newMember: Member) => string;
}

function matchNumber<M extends Member>(oldMember: M, sameNumberMembers: readonly M[], state: MatchState<M>): void {
  const { matching, moved, types, getIdentity } = state;
  const same = sameNumberMembers.find(
    (sameNumberMember) => getIdentity(sameNumberMember) === getMemberIdentity(oldMember),
  );
  const newMember = same ?? sameNumberMembers.find((sameNumberMember) => !moved.has(sameNumberMember));
  if (same) matching.retained.push({ oldVersion: oldMember, newVersion: same });
  else if (sameNumberMembers.length === 0 && !moved.has(oldMember)) matching.removed.push(oldMember);
  else if (newMember) {
    const history = traceMemberHistory(oldMember, types.getIntermediateVersions());
    const restored = getIdentity(newMember) === history.name || newMember.jsonName === oldMember.jsonName;
    if (history.isNumberVacated && !restored)
      matching.numbersReused.push({ oldVersion: oldMember, newVersion: newMember });
    else if (!moved.has(oldMember)) matching.retained.push({ oldVersion: oldMember, newVersion: newMember });
  }
}

/** The newer version's members that are not the same in the latest version before it. */
export function findEditedMembers(types: Versions): Member[] {
  const describeMember = (member: Member): string =>
    `${member.number} ${getMemberIdentity(member)} ${getTypeText(member)}`;
  const previousSignatures = new Set(
    (types.getIntermediateVersions().at(-1) ?? types.oldVersion).members.map(describeMember),
  );
  return types.newVersion.members.filter((member) => !previousSignatures.has(describeMember(member)));
}
