import { DIRECTIONS, type Direction } from '../../../model/mode.js';
import { qualifyName } from '../../../text/dotted-names.js';
import { fieldTypeChanged } from '../../rules.js';
import {
  type Field,
  formatFieldType,
  getMemberLocation,
  isNamed,
  type Message,
  type Module,
  type NamedType,
  type ValueType,
} from '../link/model.js';

import { fieldTypeNarrowed, fieldTypeReplaced } from '../rules.js';
import {
  addAlternativeBreakIds,
  breaksDirection,
  createBreaks,
  describeAffectedReaders,
  type FieldTypes,
  getMemberId,
  type TypeComparison,
  type TypeDifference,
  type TypeVisibility,
  type WireComparer,
} from './difference.js';
import { createMisreadExample, wrapInField } from './examples.js';
import { getLocalName } from './naming.js';
import { getRoles, type Pair } from './pair.js';
import { getWireCompatibility, type WireCompatibility } from './wire.js';

/** Two versions of a field and of its message. An extension of another file's message has no parent. */
export interface FieldVersions extends Pair<Field> {
  readonly parents: Pair<Message | undefined>;
}

/** `wireComparer` is undefined while it is itself running. Types of different names are then followed like any others. */
export function compareFieldTypes(fields: FieldVersions, wireComparer: WireComparer | undefined): TypeComparison {
  const typePairs = pairValueTypes(fields);
  if (!typePairs) return { differences: [reportIncompatibleType(fields, DIRECTIONS)], links: [] };
  const filterDirections = (compatibility: WireCompatibility): Direction[] =>
    DIRECTIONS.filter((direction) =>
      typePairs.some((typePair) => getDirectionalCompatibility(direction, typePair, fields) === compatibility),
    );
  const incompatible = filterDirections('incompatible');
  if (incompatible.length > 0)
    return { differences: addOtherDirectionWarning(reportIncompatibleType(fields, incompatible), fields), links: [] };
  const link = typePairs.flatMap((typePair) => createLink(typePair, fields)).at(-1);
  const modules = { oldVersion: fields.oldVersion.module, newVersion: fields.newVersion.module };
  if (link && wireComparer && !isSameType(link, modules, wireComparer.isVisible))
    return {
      differences: addOtherDirectionWarning(reportDifferentNamedType(fields, wireComparer.compare(link)), fields),
      links: [],
    };
  const links = link ? [link] : [];
  const hasDifferentForm =
    Boolean(fields.oldVersion.key) !== Boolean(fields.newVersion.key) || typePairs.some(isOtherKind);
  const narrowed = filterDirections('narrowed');
  if (hasDifferentForm) {
    const difference = reportReplacedType(fields);
    return { differences: [narrowed.includes('backward') ? toNarrowingError(difference, fields) : difference], links };
  }
  return { differences: narrowed.length > 0 ? [reportNarrowedType(fields, narrowed)] : [], links };
}

/** Adds a warning for the direction without the error, so that a one-way mode still reports the new type. */
function addOtherDirectionWarning(difference: TypeDifference, fields: FieldVersions): TypeDifference[] {
  const remainingDirections = DIRECTIONS.filter((direction) => !breaksDirection(difference, direction));
  return remainingDirections.length === 0
    ? [difference]
    : [difference, { ...reportReplacedType(fields, remainingDirections), secondary: true }];
}

function isOtherKind({ oldVersion, newVersion }: Pair<ValueType>): boolean {
  return oldVersion.kind !== newVersion.kind && oldVersion.kind !== 'unknown' && newVersion.kind !== 'unknown';
}

/** On the wire, a map is a list of messages with the key as field 1 and the value as field 2. */
function getEntryTypes(field: Field): ValueType[] | undefined {
  if (field.key) return [field.key, field.type];
  if (field.type.kind !== 'message' || field.cardinality !== 'repeated') return undefined;
  const { members } = field.type;
  const plain = members.filter(({ cardinality, delimited }) => cardinality !== 'repeated' && !delimited);
  const [key, value] = [1, 2].map((fieldNumber) => plain.find(({ number }) => number === fieldNumber));
  const requiresMore = members.some(({ number, cardinality }) => number > 2 && cardinality === 'required');
  return key && value && !requiresMore ? [key.type, value.type] : undefined;
}

/** The values that must agree, or undefined when the fields are framed differently on the wire. */
function pairValueTypes({ oldVersion, newVersion }: Pair<Field>): Pair<ValueType>[] | undefined {
  if (
    oldVersion.delimited !== newVersion.delimited &&
    oldVersion.type.kind !== 'unknown' &&
    newVersion.type.kind !== 'unknown'
  )
    return undefined;
  if (!oldVersion.key && !newVersion.key) return [{ oldVersion: oldVersion.type, newVersion: newVersion.type }];
  const [oldEntryTypes, newEntryTypes] = [getEntryTypes(oldVersion), getEntryTypes(newVersion)];
  return (
    newEntryTypes &&
    oldEntryTypes?.map((type, index) => ({ oldVersion: type, newVersion: newEntryTypes[index] ?? type }))
  );
}

function getDirectionalCompatibility(
  direction: Direction,
  typePair: Pair<ValueType>,
  fields: Pair<Field>,
): WireCompatibility {
  const { writer, reader } = getRoles(direction, typePair);
  const strings = writer.name === 'string' && reader.name === 'string';
  return strings && startsVerifying(getRoles(direction, fields)) ? 'narrowed' : getWireCompatibility(writer, reader);
}

/** proto2 strings are meant to be UTF-8 too, so only a writer that turned the check off may write other bytes. */
function startsVerifying({ writer, reader }: { writer: Field; reader: Field }): boolean {
  return reader.verifiesUtf8 && !writer.verifiesUtf8 && writer.module.tree.dialect === 'editions';
}

export function createLink({ oldVersion, newVersion }: Pair<ValueType>, fields: Pair<Field>): FieldTypes[] {
  return isNamed(oldVersion) && isNamed(newVersion) && oldVersion.kind === newVersion.kind
    ? [{ oldVersion, newVersion, number: fields.oldVersion.number }]
    : [];
}

/**
 * Whether the types have the same name or are an in-place rename: each name exists in only one version, and in the same
 * file. `modules` declare the fields that have these types.
 */
export function isSameType(
  { oldVersion, newVersion }: Pair<NamedType>,
  modules: Pair<Module>,
  isVisible: TypeVisibility,
): boolean {
  if (oldVersion.name === newVersion.name) return true;
  const getFilePath = (type: NamedType): string => type.module.file.source.path;
  const local =
    getFilePath(oldVersion) === modules.oldVersion.file.source.path && newVersion.module === modules.newVersion;
  return (
    (local || getFilePath(oldVersion) === getFilePath(newVersion)) &&
    !isVisible(modules.newVersion, oldVersion.name) &&
    !isVisible(modules.oldVersion, newVersion.name) &&
    // After a package change, the old type may still exist beside the new one under its old short name.
    (getLocalName(oldVersion) === getLocalName(newVersion) ||
      !newVersion.module.types.has(qualifyName(newVersion.module.package, getLocalName(oldVersion))))
  );
}

function describeTypeChange({
  oldVersion,
  newVersion,
}: Pair<Field>): Pick<TypeDifference, 'path' | 'key' | 'location' | 'cause' | 'numbers'> {
  const [oldText, newText] = [formatFieldType(oldVersion), formatFieldType(newVersion)];
  const [oldKind, newKind] = [oldVersion, newVersion].map(({ type }) =>
    oldText === newText && isNamed(type) ? `${type.kind} ` : '',
  );
  const cause =
    oldText === newText && oldVersion.verifiesUtf8 !== newVersion.verifiesUtf8
      ? `Field "${newVersion.name}" ${newVersion.verifiesUtf8 ? 'starts' : 'stops'} checking for UTF-8`
      : `Field "${newVersion.name}" changes its type from ${oldKind}"${oldText}" to ${newKind}"${newText}"`;
  return {
    path: newVersion.path,
    key: newText,
    location: getMemberLocation(newVersion),
    cause,
    numbers: [oldVersion.number],
  };
}

function createExampleFactory(fields: FieldVersions): TypeDifference['createExampleRecord'] {
  return (direction) => {
    const { writer, reader } = getRoles(direction, fields);
    return createMisreadExample(getRoles(direction, fields.parents).writer, writer, reader);
  };
}

function reportIncompatibleType(fields: FieldVersions, directions: readonly Direction[]): TypeDifference {
  const { oldVersion, newVersion } = fields;
  const isKindChange = oldVersion.type.name === newVersion.type.name && oldVersion.type.kind !== newVersion.type.kind;
  const unknown = [oldVersion.type, newVersion.type].find(({ kind }) => kind === 'unknown');
  return {
    ...describeTypeChange(fields),
    ...(isKindChange && { edit: { path: newVersion.type.name, acrossFiles: true } }),
    rule: fieldTypeChanged,
    consequence: unknown
      ? `it cannot be shown to be safe: nothing here defines "${unknown.name}"`
      : `${describeAffectedReaders(directions)} drop the value, misread it or fail on it`,
    remedy: 'Keep the type, and add a field with a new name and number for the new one.',
    breaks: createBreaks(getMemberId(fields.oldVersion), 'type', directions),
    createExampleRecord: unknown ? undefined : createExampleFactory(fields),
  };
}

function reportDifferentNamedType(
  fields: FieldVersions,
  { errors, breaks }: ReturnType<WireComparer['compare']>,
): TypeDifference {
  const [first] = errors.values();
  if (!first) return reportReplacedType(fields);
  const difference = reportIncompatibleType(fields, [...errors.keys()]);
  const sameForm = Boolean(fields.oldVersion.key) === Boolean(fields.newVersion.key);
  return {
    ...difference,
    // Once the old type is removed, the two count as one renamed type, and the same breaks are reported inside it.
    breaks: addAlternativeBreakIds(difference.breaks, breaks),
    cause: `${difference.cause}, which differ at "${first.path}"`,
    createExampleRecord: (direction) => {
      const inner = sameForm ? errors.get(direction)?.createExampleRecord?.(direction) : undefined;
      return wrapInField(getRoles(direction, fields.parents).writer, getRoles(direction, fields).writer, inner);
    },
  };
}

function reportReplacedType(fields: FieldVersions, directions = DIRECTIONS): TypeDifference {
  return {
    ...describeTypeChange(fields),
    rule: fieldTypeReplaced,
    consequence:
      Boolean(fields.oldVersion.key) === Boolean(fields.newVersion.key)
        ? 'values decode, but keep their meaning only where the two types agree, and JSON and generated code may differ'
        : 'entries decode, but the map loses their order and keeps only the last for each key, and JSON differs',
    remedy: 'Make sure that every value means the same in both types, or add a new field.',
    breaks: createBreaks(getMemberId(fields.oldVersion), 'form', directions),
  };
}

function reportNarrowedType(fields: FieldVersions, directions: readonly Direction[]): TypeDifference {
  const { oldVersion, newVersion } = fields;
  const difference: TypeDifference = {
    ...describeTypeChange(fields),
    rule: fieldTypeNarrowed,
    consequence: describeNarrowing(fields, directions),
    remedy: 'Write only values that both types can represent until every consumer has moved, or add a new field.',
    breaks: createBreaks(getMemberId(oldVersion), 'range', directions),
    // JSON cannot represent a string that is not UTF-8.
    createExampleRecord:
      formatFieldType(oldVersion) === formatFieldType(newVersion) ? undefined : createExampleFactory(fields),
  };
  return directions.includes('backward') ? toNarrowingError(difference, fields) : difference;
}

function describeNarrowing({ oldVersion, newVersion }: Pair<Field>, directions: readonly Direction[]): string {
  const isText =
    oldVersion.type.kind === 'scalar' &&
    oldVersion.type.encoding === 'bytes' &&
    oldVersion.key?.name === newVersion.key?.name;
  return `${describeAffectedReaders(directions)} ${isText ? 'fail on bytes that are not UTF-8' : 'misread values that their type cannot represent'}`;
}

/** After a widening, producers can avoid the new values. After a narrowing, the misread values are already stored. */
function toNarrowingError(difference: TypeDifference, fields: FieldVersions): TypeDifference {
  const isReplaced = difference.rule === fieldTypeReplaced;
  return {
    ...difference,
    severity: 'error',
    consequence: isReplaced ? describeNarrowing(fields, ['backward']) : difference.consequence,
    remedy:
      'Keep the type, and add a field with a new name and number for the new one. If every stored value fits the new type, waive the finding.',
  };
}
