import { groupBy } from '../../../model/collections.js';
import type { Rule } from '../../../model/rule.js';
import type { SourceLocation } from '../../../model/source.js';
import { defaultChanged } from '../../rules.js';
import type { BufRule } from '../buf-rules.js';
import { getDeclaredDefault, getDefault } from '../link/defaults.js';
import {
  type Field,
  formatFieldType,
  getMemberLocation,
  getShortName,
  getTypeLocation,
  isNamed,
  listDeclaredFields,
  type Member,
  type Message,
  type NamedType,
  type ValueType,
} from '../link/model.js';
import {
  fieldTypeNarrowed,
  fieldTypeReplaced,
  jsonNameChanged,
  nameReused,
  oneofMembershipChanged,
  removedWithoutReserved,
} from '../rules.js';
import { isInRanges } from '../syntax/tree.js';
import { getMemberLabel } from './difference.js';
import { getLocalName } from './naming.js';
import type { Pair } from './pair.js';
import { mayBeSame } from './wire.js';

// Finds the edits that buf's JSON and source rules forbid. As in buf, members are paired by number.

export interface Violation {
  /** The buf rules that forbid the edit; any one is sufficient. */
  readonly forbiddenBy: readonly BufRule[];
  /** The gate's own warnings about the same edit, which then become errors. */
  readonly warnings: readonly Rule[];
  readonly number?: number;
  readonly path: string;
  readonly location: SourceLocation;
  readonly cause: string;
  readonly remedy: string;
}

export const DELETION_RULES = {
  message: ['MESSAGE_NO_DELETE', 'PACKAGE_MESSAGE_NO_DELETE'],
  enum: ['ENUM_NO_DELETE', 'PACKAGE_ENUM_NO_DELETE'],
} as const;

export function findBufViolations({ oldVersion, newVersion }: Pair<NamedType>): Violation[] {
  if (oldVersion.kind === 'message' && newVersion.kind === 'message') {
    const byNumber = new Map(listDeclaredFields(newVersion).map((field) => [field.number, field]));
    const fieldResults = listDeclaredFields(oldVersion).flatMap((field) => {
      const successor = byNumber.get(field.number);
      return successor
        ? findFieldViolations({ oldVersion: field, newVersion: successor })
        : reportDeletion(field, newVersion);
    });
    return [...fieldResults, ...findDeletedNestedTypes({ oldVersion, newVersion })];
  }
  if (oldVersion.kind !== newVersion.kind) return [];
  const byNumber = groupBy<Member, number>(newVersion.members, ({ number }) => number);
  return oldVersion.members.flatMap((value) => {
    const aliases = byNumber.get(value.number);
    return aliases ? detectEnumValueRename(value, aliases) : reportDeletion(value, newVersion);
  });
}

export const KEEP_NAME_REMEDY =
  'Keep the name. To change it, add the new name under a new number and mark this one deprecated.';

function reportDeletion({ name, number }: Member, parent: NamedType): Violation[] {
  const prefix = parent.kind === 'enum' ? 'ENUM_VALUE' : 'FIELD';
  const { reservedNames, reservedNumbers } = parent.syntax;
  const createViolation = (rule: BufRule, detail: string, remedy: string): Violation => ({
    forbiddenBy: [rule],
    warnings: [removedWithoutReserved, nameReused],
    number,
    path: `${parent.name}.${name}`,
    location: getTypeLocation(parent),
    cause: `${getMemberLabel(parent)} "${name}" is deleted${detail}`,
    remedy,
  });
  const reportUnreserved = (attribute: 'NAME' | 'NUMBER', text: string): Violation =>
    createViolation(
      `${prefix}_NO_DELETE_UNLESS_${attribute}_RESERVED`,
      ` and its ${attribute.toLowerCase()} is not reserved`,
      `Reserve ${text} in "${getShortName(parent)}".`,
    );
  return [
    createViolation(`${prefix}_NO_DELETE`, '', 'Keep it, and mark it with `[deprecated = true]`.'),
    ...(isInRanges(reservedNumbers, number) ? [] : [reportUnreserved('NUMBER', `the number ${number}`)]),
    ...(reservedNames.includes(name) ? [] : [reportUnreserved('NAME', `the name "${name}"`)]),
  ];
}

function detectEnumValueRename({ name, number }: Member, aliases: readonly Member[]): Violation[] {
  const [first] = aliases;
  if (!first || aliases.some((alias) => alias.name === name)) return [];
  return [
    {
      forbiddenBy: ['ENUM_VALUE_SAME_NAME'],
      warnings: [jsonNameChanged],
      number,
      path: first.path,
      location: getMemberLocation(first),
      cause: `Enum value ${number} no longer has the name "${name}"`,
      remedy: KEEP_NAME_REMEDY,
    },
  ];
}

function findDeletedNestedTypes({ oldVersion, newVersion }: Pair<Message>): Violation[] {
  const newNames = new Set(newVersion.nested.map(getShortName));
  return oldVersion.nested
    .filter((type) => !newNames.has(getShortName(type)))
    .map((type) => ({
      forbiddenBy: DELETION_RULES[type.kind],
      warnings: [],
      path: `${newVersion.name}.${getShortName(type)}`,
      location: getTypeLocation(newVersion),
      cause: `The nested ${type.kind} "${getShortName(type)}" is deleted`,
      remedy: 'Keep it, and mark it with `option deprecated = true;`.',
    }));
}

interface FieldCheck {
  readonly rule: BufRule;
  readonly warnings: readonly Rule[];
  isBroken(fields: Pair<Field>): boolean;
  /** Completes the sentence "Field 1 changes …". */
  describe(fields: Pair<Field>): string;
}

const createChangeDescriber =
  (label: string, getProperty: (field: Field) => string | undefined) =>
  ({ oldVersion, newVersion }: Pair<Field>): string =>
    `its ${label} from "${getProperty(oldVersion) ?? 'none'}" to "${getProperty(newVersion) ?? 'none'}"`;

/** Creates a check that one property of a field is unchanged. */
function createUnchangedCheck(
  rule: BufRule,
  label: string,
  getProperty: (field: Field) => string | undefined,
  warnings: readonly Rule[],
): FieldCheck {
  return {
    rule,
    warnings,
    isBroken: ({ oldVersion, newVersion }) => getProperty(oldVersion) !== getProperty(newVersion),
    describe: createChangeDescriber(label, getProperty),
  };
}

const TYPE_WARNINGS = [fieldTypeNarrowed, fieldTypeReplaced];

const FIELD_CHECKS: readonly FieldCheck[] = [
  createUnchangedCheck('FIELD_SAME_JSON_NAME', 'JSON name', (field) => field.jsonName, [jsonNameChanged]),
  createUnchangedCheck('FIELD_SAME_NAME', 'name', (field) => field.name, [jsonNameChanged]),
  createUnchangedCheck('FIELD_SAME_ONEOF', 'oneof', (field) => field.oneof, [oneofMembershipChanged]),
  createUnchangedCheck('FIELD_WIRE_JSON_COMPATIBLE_CARDINALITY', 'form', getJsonCardinality, [fieldTypeReplaced]),
  {
    rule: 'FIELD_SAME_TYPE',
    warnings: TYPE_WARNINGS,
    isBroken: (fields) => !listTypePairs(fields).every(isSameType),
    describe: createChangeDescriber('type', formatFieldType),
  },
  {
    rule: 'FIELD_WIRE_JSON_COMPATIBLE_TYPE',
    warnings: TYPE_WARNINGS,
    isBroken: (fields) => !listTypePairs(fields).every(isSameInJson),
    describe: createChangeDescriber('type', formatFieldType),
  },
  {
    rule: 'FIELD_SAME_CARDINALITY',
    warnings: [fieldTypeReplaced],
    // For an external type, it is unknown whether it is a message, which always has presence.
    isBroken: ({ oldVersion, newVersion }) =>
      [oldVersion, newVersion].some(({ type }) => type.kind === 'unknown')
        ? getJsonCardinality(oldVersion) !== getJsonCardinality(newVersion)
        : getCardinality(oldVersion) !== getCardinality(newVersion),
    describe: createChangeDescriber('cardinality', getCardinality),
  },
  {
    rule: 'FIELD_SAME_DEFAULT',
    warnings: [defaultChanged],
    isBroken: ({ oldVersion, newVersion }) =>
      Boolean(getDeclaredDefault(oldVersion) || getDeclaredDefault(newVersion)) &&
      getDefault(oldVersion)?.value !== getDefault(newVersion)?.value,
    describe: createChangeDescriber('default', (field) => getDefault(field)?.displayText),
  },
];

function findFieldViolations(fields: Pair<Field>): Violation[] {
  const { oldVersion, newVersion } = fields;
  return FIELD_CHECKS.filter((check) => check.isBroken(fields)).map(({ rule, warnings, describe }) => ({
    forbiddenBy: [rule],
    warnings,
    number: oldVersion.number,
    path: newVersion.path,
    location: getMemberLocation(newVersion),
    cause: `Field ${newVersion.number} changes ${describe(fields)}`,
    remedy: 'Keep the field as it was, and add one with a new name and number.',
  }));
}

function getCardinality({ key, cardinality }: Field): string {
  return key ? 'map' : cardinality;
}

function getJsonCardinality(field: Field): string {
  return field.cardinality === 'repeated' ? getCardinality(field) : 'single value';
}

function listTypePairs({ oldVersion, newVersion }: Pair<Field>): Pair<ValueType>[] {
  const keys = oldVersion.key && newVersion.key ? [{ oldVersion: oldVersion.key, newVersion: newVersion.key }] : [];
  return [...keys, { oldVersion: oldVersion.type, newVersion: newVersion.type }];
}

function isSameType({ oldVersion, newVersion }: Pair<ValueType>): boolean {
  if (oldVersion.kind === 'unknown' || newVersion.kind === 'unknown')
    return mayBeSame(oldVersion.name, newVersion.name);
  if (oldVersion.name === newVersion.name) return true;
  // A changed package is reported once for the file, and not again on each field.
  const isSameFile =
    isNamed(oldVersion) &&
    isNamed(newVersion) &&
    oldVersion.module.file.source.path === newVersion.module.file.source.path;
  return isSameFile && getLocalName(oldVersion) === getLocalName(newVersion);
}

const SAME_IN_JSON = ['int32 uint32', 'int64 uint64', 'fixed32 sfixed32', 'fixed64 sfixed64'].map((pair) =>
  pair.split(' '),
);

function isSameInJson(types: Pair<ValueType>): boolean {
  const { oldVersion, newVersion } = types;
  if (
    isSameType(types) ||
    SAME_IN_JSON.some((pair) => pair.includes(oldVersion.name) && pair.includes(newVersion.name))
  )
    return true;
  // buf lets an enum move if it keeps its short name and all of its values.
  if (oldVersion.kind !== 'enum' || newVersion.kind !== 'enum' || getShortName(oldVersion) !== getShortName(newVersion))
    return false;
  const numbers = new Map(newVersion.members.map(({ name, number }) => [name, number]));
  return oldVersion.members.every(({ name, number }) => numbers.get(name) === number);
}
