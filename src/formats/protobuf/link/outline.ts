import { isField, isNamed, type Member, type Message, type NamedType, type TypeOutline } from './model.js';

/** Extensions are named in their own scopes, so two of them, or one and a field, may share a short name. */
export function getMemberIdentity(member: Member): string {
  return isField(member) && member.extension
    ? `[${member.path.slice(member.module.package.length).replace(/^\./, '')}]`
    : member.name;
}

export function getOutline(type: NamedType): TypeOutline {
  type.cache.outline ??= {
    members: (type.kind === 'message' ? type.peekMembers() : type.members).map((member) => ({
      number: member.number,
      identity: getMemberIdentity(member),
      isMap: isField(member) && member.key !== undefined,
    })),
    reservedNumbers: type.syntax.reservedNumbers,
    extensionRanges: type.kind === 'message' ? type.syntax.extensionRanges : [],
  };
  return type.cache.outline;
}

/** The message or enum type of each member that has one, by its number. */
export function mapNamedFieldTypes(message: Message): Map<number, NamedType> {
  const types = new Map<number, NamedType>();
  let index = 0;
  for (const { number, isMap } of getOutline(message).members) {
    const type = message.fieldTypes[index];
    if (type && isNamed(type)) types.set(number, type);
    index += isMap ? 2 : 1;
  }
  return types;
}
