import { groupBy } from '../../../model/collections.js';
import { DIRECTIONS } from '../../../model/mode.js';
import { defaultChanged } from '../../rules.js';
import { type Enum, getMemberLocation, getShortName, type Member } from '../link/model.js';
import { jsonNameChanged } from '../rules.js';
import { createBreaks, getMemberId, type TypeDifference } from './difference.js';
import { matchMembers } from './members.js';
import { compareNumbering } from './numbering.js';
import { getRoles, type Pair, type Versions } from './pair.js';

export function compareEnums(types: Versions<Enum>): TypeDifference[] {
  const { oldVersion, newVersion } = types;
  const matching = matchMembers({ oldVersion: oldVersion.members, newVersion: newVersion.members }, types);
  const [oldAliases, newAliases] = [oldVersion, newVersion].map(({ members }) =>
    groupBy(members, ({ number }) => number),
  );
  const renames = matching.retained.flatMap(({ oldVersion: { number } }) =>
    detectValueRename({ oldVersion: oldAliases?.get(number) ?? [], newVersion: newAliases?.get(number) ?? [] }),
  );
  return [...compareNumbering(matching, types), ...renames, ...compareFirstValues(types)];
}

/** JSON writers use the first name of a number, and readers accept them all. */
function detectValueRename(aliases: Pair<readonly Member[]>): TypeDifference[] {
  const [oldMember, newMember] = [aliases.oldVersion[0], aliases.newVersion[0]];
  const directions = DIRECTIONS.filter((direction) => {
    const { writer, reader } = getRoles(direction, aliases);
    return !reader.some(({ name }) => name === writer[0]?.name);
  });
  if (!oldMember || !newMember || directions.length === 0) return [];
  return [
    {
      rule: jsonNameChanged,
      path: newMember.path,
      location: getMemberLocation(newMember),
      cause: `Enum value ${newMember.number} is renamed from "${oldMember.name}" to "${newMember.name}"`,
      consequence: 'JSON written under one version is not understood under the other',
      remedy: 'Keep the name if any consumer reads JSON. If the meaning changed too, take a new number.',
      breaks: createBreaks(getMemberId(oldMember), 'name', directions),
      numbers: [oldMember.number],
    },
  ];
}

/** The first value is the default of every field that declares none. */
function compareFirstValues({ oldVersion, newVersion }: Pair<Enum>): TypeDifference[] {
  const [oldFirst, newFirst] = [oldVersion.members[0], newVersion.members[0]];
  if (!oldFirst || !newFirst || oldFirst.number === newFirst.number || oldFirst.name === newFirst.name) return [];
  return [
    {
      rule: defaultChanged,
      path: newVersion.name,
      key: newFirst.name,
      location: getMemberLocation(newFirst),
      cause: `The first value of "${getShortName(newVersion)}", which is its default, changes from "${oldFirst.name}" to "${newFirst.name}"`,
      consequence: 'a record that lacks such a field reads differently on the two versions',
      remedy: `Keep "${oldFirst.name}" first.`,
      breaks: createBreaks(oldVersion.name, 'default'),
    },
  ];
}
