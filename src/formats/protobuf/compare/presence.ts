import { DIRECTIONS } from '../../../model/mode.js';
import { defaultChanged, enumSymbolAdded, enumSymbolRemoved } from '../../rules.js';
import { getSourceText } from '../edits.js';
import { getDeclaredDefault, getDefault } from '../link/defaults.js';
import { type Field, getMemberLocation, getTypeLocation, type Message, type ValueType } from '../link/model.js';
import { cardinalityChanged, requiredFieldAdded, requiredFieldRemoved } from '../rules.js';
import {
  createBreaks,
  describeAffectedReaders,
  type ExampleRecord,
  getMemberId,
  type TypeDifference,
} from './difference.js';
import { createExample } from './examples.js';
import type { FieldVersions } from './field-types.js';
import { proposePresence, proposeStatements } from './fixes.js';
import { getRoles } from './pair.js';
import { createSampleJson } from './records.js';

// Compares field cardinality, presence and defaults.

const isRequired = (field: Field): boolean => field.cardinality === 'required';

export function comparePresence(fields: FieldVersions): TypeDifference[] {
  const { oldVersion, newVersion, parents } = fields;
  const differences = [...compareRepetition(fields), ...compareDefaults(fields), ...findUnknownRequiredValues(fields)];
  if (isRequired(newVersion) && !isRequired(oldVersion))
    differences.push(reportNewRequirement(newVersion, parents.oldVersion, 'becomes required'));
  if (isRequired(oldVersion) && !isRequired(newVersion))
    differences.push(reportRemovedRequirement(oldVersion, newVersion, parents.newVersion));
  return differences;
}

export function reportNewRequirement(
  field: Field,
  oldMessage: Message | undefined,
  changeText: string,
): TypeDifference {
  return {
    rule: requiredFieldAdded,
    path: field.path,
    location: getMemberLocation(field),
    cause: `Field "${field.name}" ${changeText}`,
    remedy: 'Make it optional, and check for it in the application. A default does not help.',
    breaks: createBreaks(`${oldMessage?.name}#${field.number}`, 'required', ['backward']),
    numbers: [field.number],
    createExampleRecord: () => createExample(oldMessage, []),
    proposeFixes: () => proposePresence(field, 'optional'),
  };
}

function reportRemovedRequirement(oldField: Field, newField: Field, parent: Message | undefined): TypeDifference {
  return {
    rule: requiredFieldRemoved,
    path: newField.path,
    location: getMemberLocation(newField),
    cause: `Field "${newField.name}" is no longer required`,
    remedy: 'Keep it required while any consumer is on an earlier version.',
    breaks: createBreaks(getMemberId(oldField), 'required', ['forward']),
    numbers: [oldField.number],
    createExampleRecord: () => createExample(parent, []),
    proposeFixes: () => proposePresence(newField, 'required'),
  };
}

export function reportDeletedRequiredField(field: Field, parent: Message): TypeDifference {
  return {
    rule: requiredFieldRemoved,
    path: `${parent.name}.${field.name}`,
    location: getTypeLocation(parent),
    cause: `Required field "${field.name}" is deleted`,
    remedy: 'Keep the field, and write a placeholder if it has no use any more.',
    breaks: createBreaks(getMemberId(field), 'required', ['forward']),
    numbers: [field.number],
    createExampleRecord: () => createExample(parent, []),
    proposeFixes: () =>
      field.syntax.group
        ? []
        : proposeStatements(parent, `Restore "${field.name}"`, [getSourceText(field.module, field.syntax)]),
  };
}

/** A list reads a single value as a list of one, so only the reader that expects one value breaks. */
function compareRepetition(fields: FieldVersions): TypeDifference[] {
  const { oldVersion, newVersion } = fields;
  const repeated = newVersion.cardinality === 'repeated';
  if (repeated === (oldVersion.cardinality === 'repeated')) return [];
  const direction = repeated ? 'forward' : 'backward';
  return [
    {
      rule: cardinalityChanged,
      path: newVersion.path,
      key: repeated ? 'repeated' : 'singular',
      location: getMemberLocation(newVersion),
      cause: `Field "${newVersion.name}" ${repeated ? 'becomes' : 'is no longer'} repeated`,
      consequence: `${describeAffectedReaders([direction])} get at most one value of a list`,
      remedy: 'Keep the field as it was, and add one with a new name and number.',
      breaks: createBreaks(getMemberId(oldVersion), 'repeated', [direction]),
      numbers: [oldVersion.number],
      createExampleRecord: () =>
        createRepeatedExample(getRoles(direction, fields.parents).writer, getRoles(direction, fields)),
    },
  ];
}

/** Restricts an enum to the values that both versions have, so that an example shows only one change. */
function restrictToSharedValues(writer: ValueType, reader: ValueType): ValueType {
  if (writer.kind !== 'enum' || reader.kind !== 'enum') return writer;
  const numbers = new Map(reader.members.map(({ name, number }) => [name, number]));
  const members = writer.members.filter(({ name, number }) => numbers.get(name) === number);
  return members.length > 0 ? { ...writer, members } : writer;
}

function createRepeatedExample(
  parent: Message | undefined,
  { writer, reader }: { writer: Field; reader: Field },
): ExampleRecord | undefined {
  const shared = restrictToSharedValues(writer.type, reader.type);
  const [first, last] = [createSampleJson(shared), createSampleJson(shared, 1)];
  if (first === undefined) return undefined;
  const json = `[${first},${last}]`;
  const read = writer.packed ? 'unset' : writer.type.kind === 'message' ? 'one merged value' : last;
  return createExample(
    parent,
    [[writer, json]],
    writer.type.name === reader.type.name ? `written as ${json}, read as ${read}` : undefined,
  );
}

function compareDefaults(fields: FieldVersions): TypeDifference[] {
  const { oldVersion, newVersion } = fields;
  const [oldDefault, newDefault] = [getDefault(oldVersion), getDefault(newVersion)];
  if (
    !oldDefault ||
    !newDefault ||
    oldDefault.value === newDefault.value ||
    oldDefault.displayText === newDefault.displayText
  )
    return [];
  // A changed first value is reported on the enum, and not again on each field.
  if (!getDeclaredDefault(oldVersion) && !getDeclaredDefault(newVersion)) return [];
  const createExampleRecord: TypeDifference['createExampleRecord'] = (direction) => {
    const { writer, reader } = getRoles(direction, { oldVersion: oldDefault, newVersion: newDefault });
    const misreading = `left unset to mean ${writer.displayText}, read as ${reader.displayText}`;
    return isRequired(getRoles(direction, fields).writer)
      ? undefined
      : createExample(getRoles(direction, fields.parents).writer, [], misreading);
  };
  return [
    {
      rule: defaultChanged,
      path: newVersion.path,
      key: newDefault.displayText,
      location: getMemberLocation(newVersion),
      cause: `The default of "${newVersion.name}" changes from \`${oldDefault.displayText}\` to \`${newDefault.displayText}\``,
      consequence: 'a record that lacks the field reads differently on the two versions',
      remedy: 'Keep the default, and have producers write the new value.',
      breaks: createBreaks(getMemberId(oldVersion), 'default'),
      numbers: [oldVersion.number],
      createExampleRecord,
    },
  ];
}

/** A closed enum treats an unrecognised value as an unknown field, and the required field is then missing. */
function findUnknownRequiredValues(fields: FieldVersions): TypeDifference[] {
  return DIRECTIONS.flatMap((direction) => {
    const { writer, reader } = getRoles(direction, fields);
    if (!isRequired(reader) || writer.type.kind !== 'enum' || reader.type.kind !== 'enum' || !reader.type.closed)
      return [];
    const readerValues = new Set(reader.type.members.flatMap(({ number, name }) => [number, name]));
    // A name that is known under another number is a renumbering, which has its own finding.
    const unknown = writer.type.members.filter(
      ({ number, name }) => !readerValues.has(number) && !readerValues.has(name),
    );
    return unknown.map(
      ({ name, number }): TypeDifference => ({
        rule: direction === 'forward' ? enumSymbolAdded : enumSymbolRemoved,
        path: fields.newVersion.path,
        key: String(number),
        edit: { path: fields.newVersion.type.name, member: name, acrossFiles: true },
        location: getMemberLocation(fields.newVersion),
        cause: `Required field "${fields.newVersion.name}" can ${direction === 'forward' ? 'now' : 'no longer'} contain "${name}", and its enum is closed`,
        remedy:
          direction === 'forward'
            ? 'Put the new value in a new optional field.'
            : 'Keep the value, and stop writing it.',
        breaks: createBreaks(getMemberId(fields.oldVersion), `value ${number}`, [direction]),
        createExampleRecord: () =>
          createExample(getRoles(direction, fields.parents).writer, [[writer, JSON.stringify(name)]]),
      }),
    );
  });
}
