import { formatTruncatedList } from '../../../text/phrases.js';
import { formatReservedStatements } from '../edits.js';
import { getMemberLocation, getShortName, getTypeLocation, type Member } from '../link/model.js';
import { formatRange, listUsedRanges, subtractRanges } from '../numbers.js';
import { nameReused, numberChanged, numberReused, removedWithoutReserved, reservationRemoved } from '../rules.js';
import { isInRanges } from '../syntax/tree.js';
import { createBreaks, getMemberId, getMemberLabel, type TypeDifference } from './difference.js';
import { createRenumberedMemberExample } from './examples.js';
import {
  buildReservation,
  findUnusedNumber,
  proposeRestoreNumbers,
  proposeStatements,
  proposeUnusedNumber,
} from './fixes.js';
import { type Matching, traceMemberHistory } from './members.js';
import type { Pair, Versions } from './pair.js';

// Checks the numbers of fields and enum values, which must never change their meaning.

export function compareNumbering(matching: Matching<Member>, types: Versions): TypeDifference[] {
  return [
    ...matching.renumbered.map((members) => reportRenumbering(members, matching.renumbered, types)),
    ...matching.namesReused.map((members) => reportNameReuse(members, types)),
    ...matching.numbersReused.map((members) => reportNumberReuse(members, types)),
    ...matching.removed.flatMap((member) => reportUnreservedRemoval(member, types)),
    ...findRemovedReservations(types),
  ];
}

function reportRenumbering(
  members: Pair<Member>,
  allRenumbered: readonly Pair<Member>[],
  types: Versions,
): TypeDifference {
  const { oldVersion, newVersion } = members;
  return {
    rule: numberChanged,
    path: newVersion.path,
    key: String(newVersion.number),
    location: getMemberLocation(newVersion),
    cause: `${getMemberLabel(types.newVersion)} "${newVersion.name}" changes its number from ${oldVersion.number} to ${newVersion.number}`,
    consequence: 'consumers on the other version lose it, or take it for whatever has that number',
    remedy: `Restore number ${oldVersion.number}. Numbers need not follow the order in the file.`,
    breaks: createBreaks(getMemberId(oldVersion), 'number'),
    numbers: [oldVersion.number, newVersion.number],
    createExampleRecord: (direction) => createRenumberedMemberExample(direction, types, members),
    proposeFixes: () => proposeRestoreNumbers(allRenumbered, types),
  };
}

function reportNameReuse({ oldVersion, newVersion }: Pair<Member>, types: Versions): TypeDifference {
  return {
    rule: nameReused,
    path: newVersion.path,
    key: String(newVersion.number),
    location: getMemberLocation(newVersion),
    cause: `${getMemberLabel(types.newVersion)} "${newVersion.name}" has number ${newVersion.number}, and the name of the deleted number ${oldVersion.number}`,
    consequence: 'JSON readers take the two for one, while binary records do not carry the value across',
    remedy: 'Give it a new name, and reserve the old one.',
    breaks: createBreaks(getMemberId(oldVersion), 'number'),
    numbers: [oldVersion.number, newVersion.number],
  };
}

export function reportNumberReuse(members: Pair<Member>, types: Versions): TypeDifference {
  const { oldVersion, newVersion } = members;
  const { name } = traceMemberHistory(oldVersion, types.getIntermediateVersions());
  const previousOwner = name === newVersion.name ? `a deleted "${name}" of another type` : `"${name}"`;
  return {
    rule: numberReused,
    path: newVersion.path,
    key: String(newVersion.number),
    location: getMemberLocation(newVersion),
    cause: `${getMemberLabel(types.newVersion)} "${newVersion.name}" takes number ${newVersion.number}, which belonged to ${previousOwner}`,
    consequence: 'consumers on the other version take the one for the other',
    remedy: `Give "${newVersion.name}" a number that was never used, such as ${findUnusedNumber(newVersion, types)}, and add \`reserved ${newVersion.number};\`.`,
    // Shares its `breakId` with a type change, so renaming a field whose type changed earlier is not a new break.
    breaks: createBreaks(getMemberId(oldVersion), 'type'),
    numbers: [oldVersion.number],
    createExampleRecord: (direction) => createRenumberedMemberExample(direction, types, members),
    proposeFixes: () => proposeUnusedNumber(members, name, types),
  };
}

function reportUnreservedRemoval(member: Member, types: Versions): TypeDifference[] {
  const { newVersion } = types;
  const { name, reportedEarlier } = traceMemberHistory(member, types.getIntermediateVersions());
  if (reportedEarlier || isInRanges(newVersion.syntax.reservedNumbers, member.number)) return [];
  const statements = buildReservation(newVersion, member.number, name);
  return [
    {
      rule: removedWithoutReserved,
      path: `${newVersion.name}.${name}`,
      location: getTypeLocation(newVersion),
      cause: `${getMemberLabel(newVersion)} "${name}" is deleted and its number ${member.number} is not reserved`,
      consequence: 'a later change can give that number another meaning',
      remedy: `Add \`${statements.join(' ')}\` to "${getShortName(newVersion)}".`,
      breaks: createBreaks(getMemberId(member), 'removed'),
      numbers: [member.number],
      proposeFixes: () => proposeStatements(newVersion, `Reserve number ${member.number}`, statements),
    },
  ];
}

function findRemovedReservations({ oldVersion, newVersion }: Versions): TypeDifference[] {
  const ranges = oldVersion.syntax.reservedNumbers.flatMap((range) =>
    subtractRanges(range, newVersion.syntax.reservedNumbers),
  );
  const stillReserved = new Set(newVersion.syntax.reservedNames);
  const names = oldVersion.syntax.reservedNames.filter((name) => !stillReserved.has(name));
  const removed = [...ranges.map((range) => formatRange(range, oldVersion)), ...names.map((name) => `"${name}"`)];
  if (removed.length === 0) return [];
  const buildStatements = (): string[] => {
    const unused = ranges.flatMap((range) => subtractRanges(range, listUsedRanges(newVersion)));
    const unusedNames = names.filter((name) => !newVersion.members.some((member) => member.name === name));
    const unusedNumbers = unused.map((range) => formatRange(range, newVersion));
    return formatReservedStatements(newVersion, unusedNumbers, unusedNames);
  };
  return [
    {
      rule: reservationRemoved,
      path: newVersion.name,
      key: removed.toSorted().join(' '),
      location: getTypeLocation(newVersion),
      cause: `"${getShortName(newVersion)}" no longer reserves ${formatTruncatedList(removed, 6)}`,
      consequence: 'what old records contain there can be taken for something new',
      remedy: 'Keep the reservation, and take numbers and names that were never used.',
      breaks: removed.flatMap((item) => createBreaks(oldVersion.name, `reserved ${item}`)),
      proposeFixes: () => proposeStatements(newVersion, 'Restore the reservation', buildStatements()),
    },
  ];
}
