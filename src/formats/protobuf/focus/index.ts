import { getOrCreate } from '../../../model/collections.js';
import type { EditFocus } from '../../edit-focus.js';
import type { Pair } from '../compare/pair.js';
import { getMethodSignature } from '../digest.js';
import { getDeclaredDefault } from '../link/defaults.js';
import {
  type Field,
  getNestedTypes,
  getShortName,
  isField,
  isNamed,
  type Member,
  type NamedType,
} from '../link/model.js';
import { type GrpcService, MESSAGE_ROLES } from '../link/services.js';
import type { ProtoSchema } from '../schema.js';
import { isInRanges } from '../syntax/tree.js';
import { getTypeEdit, type TypeEdit } from './type-edit.js';
import { WatchList } from './watch-list.js';

// Only the members that a change edits can add a break against an old version. So only the old version's members with
// the same numbers or names, and the fields that lead to them from the subject's root, are relevant.

export function createEditFocus(previous: ProtoSchema, schema: ProtoSchema): EditFocus<ProtoSchema> | undefined {
  const [previousRoot, newRoot] = [previous.root, schema.root];
  if (previous.name !== schema.name || previous.module.package !== schema.module.package) return undefined;
  return ({ root, closure }) => {
    const list = new WatchList(closure);
    if (root.kind === 'service' && previousRoot.kind === 'service' && newRoot.kind === 'service')
      watchService(root, { oldVersion: previousRoot, newVersion: newRoot }, list);
    else if ('members' in root && 'members' in previousRoot && 'members' in newRoot)
      new TypeWatcher(list).watchFrom(root, { oldVersion: previousRoot, newVersion: newRoot });
    else return undefined;
    return list.buildSummaries();
  };
}

function watchService(
  historicalService: GrpcService,
  { oldVersion, newVersion }: Pair<GrpcService>,
  list: WatchList,
): void {
  const watched = list.watchName(historicalService.module, historicalService.name);
  for (const name of new Set([...oldVersion.methods.keys(), ...newVersion.methods.keys()])) {
    const [historicalMethod, previousMethod, newMethod] = [historicalService, oldVersion, newVersion].map(
      ({ methods }) => methods.get(name),
    );
    if (previousMethod && newMethod && getMethodSignature(previousMethod) === getMethodSignature(newMethod)) continue;
    watched?.names.add(name);
    list.isTouched ||= historicalMethod !== undefined;
    if (!historicalMethod || !newMethod) continue;
    for (const role of MESSAGE_ROLES) {
      const type = list.watchReference(
        historicalService.module,
        historicalMethod.syntax[role].text,
        historicalService.module.package,
        historicalMethod[role],
      );
      if (type && type.name !== newMethod[role].name) list.watchTypeRecursively(type);
    }
  }
}

const isRequired = (member: Member): boolean => isField(member) && member.cardinality === 'required';
const isInOneof = (member: Member): boolean => isField(member) && member.oneof !== undefined;

/** Follows an edit through an old version by field numbers, as the comparison does. */
class TypeWatcher {
  private readonly list: WatchList;
  private readonly seen = new Map<NamedType, Set<TypeEdit>>();
  private readonly pending: [old: NamedType, edit: TypeEdit][] = [];
  /** The old types on the path to an edit whose name differs from that of the corresponding new type. */
  private readonly replacedTypes: NamedType[] = [];

  constructor(list: WatchList) {
    this.list = list;
  }

  watchFrom(root: NamedType, types: Pair<NamedType>): void {
    this.follow(root, types);
    for (const [historicalType, edit] of this.pending) this.watchType(historicalType, edit);
    // Types with different names produce one finding on the field, which is pre-existing if they also differ anywhere
    // else.
    if (this.list.isTouched) for (const type of this.replacedTypes) this.list.watchTypeRecursively(type);
  }

  private follow(historicalType: NamedType, types: Pair<NamedType>): void {
    const edit = getTypeEdit(types);
    const seen = getOrCreate(this.seen, historicalType, () => new Set());
    if (!seen.has(edit)) this.pending.push([historicalType, edit]);
    seen.add(edit);
  }

  private watchType(historicalType: NamedType, edit: TypeEdit): void {
    const { oldVersion, newVersion } = edit;
    if (oldVersion.kind !== newVersion.kind || oldVersion.module.package !== newVersion.module.package)
      this.list.isIncomplete = true;
    this.watchEditedMembers(historicalType, edit);
    for (const fieldPath of edit.fieldPaths) this.watchFieldPath(historicalType, fieldPath);
    for (const nested of edit.nested) {
      const name = getShortName(nested.newVersion);
      const historicalMember = getNestedTypes(historicalType).find((type) => getShortName(type) === name);
      this.list.watchName(historicalType.module, `${historicalType.name}.${name}`);
      if (historicalMember && nested.oldVersion)
        this.follow(historicalMember, { oldVersion: nested.oldVersion, newVersion: nested.newVersion });
      else if (historicalMember) this.list.watchTypeRecursively(historicalMember);
    }
  }

  private watchEditedMembers(
    historicalType: NamedType,
    { members, reserved, changesReservations, affectsAllMembers }: TypeEdit,
  ): void {
    const watched = this.list.watchType(historicalType);
    const names = new Set(members.map(({ name }) => name));
    const numbers = [...reserved, ...members.map(({ number }) => ({ from: number, to: number }))];
    for (const name of names) watched.names.add(name);
    for (const range of numbers) watched.numbers.push(range);
    watched.watchesReservations ||= changesReservations || members.length > 0;

    const matches = historicalType.members.filter(({ name, number }) => names.has(name) || isInRanges(numbers, number));
    const hasReservations =
      historicalType.syntax.reservedNumbers.length + historicalType.syntax.reservedNames.length > 0;
    this.list.isTouched ||=
      affectsAllMembers || matches.length > 0 || members.some(isRequired) || (changesReservations && hasReservations);
    // A member that had another name or number, or that shares a oneof, is compared together with its siblings.
    const matchesEditedMember = (historicalMember: Member): boolean =>
      members.some(({ name, number }) => name === historicalMember.name && number === historicalMember.number);
    const involvesOneof = matches.length > 0 && [...matches, ...members].some(isInOneof);
    watched.watchesAll ||= affectsAllMembers || involvesOneof || !matches.every(matchesEditedMember);
    for (const field of matches.filter(isField)) {
      const fieldType = this.list.watchFieldType(field, historicalType);
      if (fieldType) this.list.watchTypeRecursively(fieldType);
    }
  }

  private watchFieldPath(historicalType: NamedType, { oldVersion, newVersion }: Pair<Field>): void {
    const watched = this.list.watchType(historicalType);
    watched.names.add(newVersion.name);
    watched.numbers.push({ from: newVersion.number, to: newVersion.number });
    const historicalMember =
      historicalType.kind === 'message'
        ? historicalType.members.find(({ number }) => number === newVersion.number)
        : undefined;
    const fieldType = historicalMember && this.list.watchFieldType(historicalMember, historicalType);
    // A map is compared with the members of the message that replaces it.
    if (historicalMember && Boolean(historicalMember.key) !== Boolean(newVersion.key)) this.list.isIncomplete = true;
    // A number is compared with the range of the enum that replaces it.
    const wasNumber = historicalMember?.type.kind === 'scalar' && historicalMember.type.encoding === 'varint';
    this.list.isTouched ||= wasNumber && newVersion.type.kind === 'enum';
    if (!historicalMember || !fieldType || !isNamed(oldVersion.type) || !isNamed(newVersion.type)) return;
    // A required field depends on all the values of its enum, and a declared default on the one that it names.
    const dependsOnValues = [historicalMember, newVersion].some(
      (field) => isRequired(field) || getDeclaredDefault(field),
    );
    if (fieldType.kind === 'enum' && dependsOnValues) this.list.watchTypeRecursively(fieldType);
    if (fieldType.name !== newVersion.type.name) {
      this.replacedTypes.push(fieldType);
      // The two count as one renamed type only while the new name does not exist beside the old one.
      for (const module of [historicalType.module, fieldType.module]) this.list.watchName(module, newVersion.type.name);
    }
    this.follow(fieldType, { oldVersion: oldVersion.type, newVersion: newVersion.type });
  }
}
