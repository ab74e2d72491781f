import { applyEdits, type FixProposal, type TextEdit } from '../../../model/raw-finding.js';
import { createReplacement, Layout } from '../../../text/layout.js';
import { createFixProposal, formatReservedStatements, getSourceText, insertInBody, setMemberOption } from '../edits.js';
import type { Field, Member, NamedType } from '../link/model.js';
import { getMemberIdentity, getOutline } from '../link/outline.js';
import { iterateUnusedNumbers } from '../numbers.js';
import { findOption, isInRanges } from '../syntax/tree.js';
import { findEditedMembers } from './members.js';
import type { Pair, Versions } from './pair.js';

/**
 * A number that no known version has used. Each edited member gets a distinct one, so that their fixes can be combined.
 */
export function findUnusedNumber(member: Member, types: Versions): number | undefined {
  const numbers = iterateUnusedNumbers(
    types.newVersion,
    [types.oldVersion, ...types.getIntermediateVersions()].map(getOutline),
  );
  for (let skipped = findEditedMembers(types).indexOf(member); skipped > 0; skipped--) numbers.next();
  return numbers.next().value;
}

/** The statements that reserve a deleted member's number, and its name if that is unused. */
export function buildReservation(type: NamedType, number: number, name: string): string[] {
  const nameTaken = type.syntax.reservedNames.includes(name) || type.members.some((member) => member.name === name);
  return formatReservedStatements(type, [String(number)], nameTaken || !/^\w+$/.test(name) ? [] : [name]);
}

export function proposeStatements(type: NamedType, description: string, statements: readonly string[]): FixProposal[] {
  return statements.length === 0 ? [] : [createFixProposal(type.module, description, [insertInBody(type, statements)])];
}

const createRenumberEdit = (member: Member, number: number): TextEdit =>
  createReplacement(member.syntax.numberSpan, String(number));

/** Restores all numbers at once, because restoring one may collide, and renumbers new members that conflict. */
export function proposeRestoreNumbers(renumbered: readonly Pair<Member>[], types: Versions): FixProposal[] {
  const restored = new Map(renumbered.map(({ oldVersion, newVersion }) => [newVersion, oldVersion.number]));
  const targetNumbers = new Set(restored.values());
  if ([...targetNumbers].some((number) => isInRanges(types.newVersion.syntax.reservedNumbers, number))) return [];
  // The current numbers of the restored members become available.
  const unchangedMembers = types.newVersion.members.filter((member) => !restored.has(member));
  const restoredIdentities = new Set([...restored.keys()].map(getMemberIdentity));
  const newOutline = getOutline(types.newVersion);
  const free = iterateUnusedNumbers(types.oldVersion, [
    ...types.getIntermediateVersions().map(getOutline),
    { ...newOutline, members: newOutline.members.filter(({ identity }) => !restoredIdentities.has(identity)) },
  ]);
  for (const member of unchangedMembers)
    if (targetNumbers.has(member.number)) restored.set(member, free.next().value ?? member.number);
  const description =
    renumbered.length === 1 ? `Restore number ${renumbered[0]?.oldVersion.number}` : 'Restore the numbers';
  const edits = [...restored].map(([member, number]) => createRenumberEdit(member, number));
  return [createFixProposal(types.newVersion.module, description, edits)];
}

export function proposeUnusedNumber({ newVersion }: Pair<Member>, oldName: string, types: Versions): FixProposal[] {
  const number = findUnusedNumber(newVersion, types);
  if (number === undefined) return [];
  const reservation = insertInBody(types.newVersion, buildReservation(types.newVersion, newVersion.number, oldName));
  return [
    createFixProposal(newVersion.module, `Use number ${number}, and reserve ${newVersion.number}`, [
      reservation,
      createRenumberEdit(newVersion, number),
    ]),
  ];
}

/** Restores the old declaration, and retains the edited one beside it under a new name and number. */
export function proposeNewField({ oldVersion, newVersion }: Pair<Field>, types: Versions): FixProposal[] {
  const number = findUnusedNumber(newVersion, types);
  if (number === undefined || oldVersion.syntax.group || newVersion.syntax.group || newVersion.extension) return [];
  const { syntax, module } = newVersion;
  const name = `${newVersion.name}_v2`;
  const optional =
    newVersion.cardinality === 'required' ? proposePresence(newVersion, 'optional').flatMap((fix) => fix.edits) : [];
  const edits = [createReplacement(syntax.name, name), createRenumberEdit(newVersion, number), ...optional];
  const shifted = edits.map((edit) => ({ ...edit, start: edit.start - syntax.start, end: edit.end - syntax.start }));
  const text =
    getSourceText(oldVersion.module, oldVersion.syntax) +
    new Layout(module.file.source.text).getSeparator(syntax.start) +
    applyEdits(getSourceText(module, syntax), shifted);
  return [
    createFixProposal(module, `Keep "${oldVersion.name}" as it was, and add "${name}"`, [
      createReplacement(syntax, text),
    ]),
  ];
}

export function proposePresence(field: Field, presence: 'optional' | 'required'): FixProposal[] {
  const { label, options } = field.syntax;
  const feature = 'features.field_presence';
  let edit: TextEdit | undefined;
  if (field.module.tree.dialect === 'proto2') edit = label && createReplacement(label, presence);
  else if (presence === 'optional' ? findOption(options, feature) : field.module.tree.dialect === 'editions') {
    edit = setMemberOption(field, feature, presence === 'optional' ? 'EXPLICIT' : 'LEGACY_REQUIRED');
  }
  return edit && field.cardinality !== 'repeated'
    ? [createFixProposal(field.module, `Make "${field.name}" ${presence}`, [edit])]
    : [];
}

/** It makes JSON readers of the new field read the old one's values, so callers propose it only for an evident rename. */
export function proposeKeepJsonName({ oldVersion, newVersion }: Pair<Field>): FixProposal[] {
  if (oldVersion.extension || newVersion.extension) return [];
  const edit = setMemberOption(newVersion, 'json_name', JSON.stringify(oldVersion.jsonName));
  return [createFixProposal(newVersion.module, `Keep the JSON name "${oldVersion.jsonName}"`, [edit])];
}
