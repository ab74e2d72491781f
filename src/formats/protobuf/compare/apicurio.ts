import { type Field, listDeclaredFields, type Member, type NamedType } from '../link/model.js';
import { subtractRanges } from '../numbers.js';
import { isInRanges } from '../syntax/tree.js';
import type { Rejection } from './difference.js';

/** The rules that Apicurio applies in both directions. It pairs members by name. */
export function findApicurioMismatches(oldType: NamedType, newType: NamedType): Rejection[] {
  const byName = new Map(listDeclaredMembers(newType).map((member) => [member.name, member]));
  const numbers = new Set(listDeclaredMembers(newType).map(({ number }) => number));
  return listDeclaredMembers(oldType).flatMap((member) => {
    const { number } = member;
    const sameNameMember = byName.get(member.name);
    if (!sameNameMember) return numbers.has(number) ? [{ number, reason: 'a rename' }] : [];
    if (sameNameMember.number !== number) return [{ number, reason: 'another number' }];
    return getApicurioSignature(member) === getApicurioSignature(sameNameMember)
      ? []
      : [{ number, reason: 'any change of type or label' }];
  });
}

/** What Apicurio rejects only if it is `newType` that lacks something. It does not read an enum's reservations. */
export function findApicurioRemovals(oldType: NamedType, newType: NamedType): Rejection[] {
  const { reservedNumbers, reservedNames } = newType.syntax;
  const present = new Set(listDeclaredMembers(newType).flatMap(({ number, name }) => [number, name]));
  const removed = listDeclaredMembers(oldType).filter(({ number, name }) => !present.has(number) && !present.has(name));
  if (oldType.kind === 'enum' || newType.kind === 'enum')
    return removed.map(({ number }) => ({ number, reason: 'deleting an enum value' }));
  const names = new Set(oldType.members.map(({ name }) => name));
  const unreserved =
    oldType.syntax.reservedNames.some((name) => !reservedNames.includes(name)) ||
    oldType.syntax.reservedNumbers.some((range) => subtractRanges(range, reservedNumbers).length > 0);
  return [
    ...removed
      .filter(({ number, name }) => !isInRanges(reservedNumbers, number) || !reservedNames.includes(name))
      .map(({ number }) => ({ number, reason: 'deleting a field unless both its number and its name are reserved' })),
    ...newType.members
      .filter(({ name, cardinality }) => cardinality === 'required' && !names.has(name))
      .map(({ number }) => ({ number, reason: 'a new required field' })),
    ...(unreserved ? [{ number: undefined, reason: 'dropping a reservation' }] : []),
  ];
}

function listDeclaredMembers(type: NamedType): readonly Member[] {
  return type.kind === 'enum' ? type.members : listDeclaredFields(type);
}

function getApicurioSignature(member: Member | Field): string {
  if (!('type' in member)) return '';
  // An unresolved name may be written with or without its package.
  const name = member.type.kind === 'unknown' ? 'unknown' : member.type.name;
  return `${member.cardinality === 'implicit' ? 'optional' : member.cardinality} ${member.key?.name} ${name}`;
}
