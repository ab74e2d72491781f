import { groupBy } from '../../../model/collections.js';
import type { Span } from '../../../model/source.js';
import type { Problem } from '../../format.js';
import { schemaInvalid } from '../../rules.js';
import { getMaxNumber, INTERNAL_NUMBERS, iterateUnusedNumbers } from '../numbers.js';
import { findOption, isInRanges, MAX_ENUM_NUMBER, MAX_FIELD_NUMBER } from '../syntax/tree.js';
import { findDuplicates } from './ambiguities.js';
import { getDeclaredDefault, getDefault } from './defaults.js';
import {
  createModuleLocation,
  type Enum,
  type Extension,
  type Field,
  getShortName,
  listDeclaredFields,
  type Member,
  type Message,
  type Module,
  type NamedType,
} from './model.js';

/** Finds what protoc rejects in a file that is still unambiguous enough to compare. */
export function findNonFatalProblems(module: Module): Problem[] {
  const types = [...module.types.values()];
  const enums = types.filter((type) => type.kind === 'enum');
  const messages = types.filter((type) => type.kind === 'message');
  return [
    ...types.flatMap((type) => type.members.flatMap((member) => [...validateMember(member, type)])),
    ...messages.flatMap(listDeclaredFields).flatMap((field) => [...validateField(field)]),
    ...module.extensions.flatMap((extension) => [...validateField(extension.field), ...validateExtension(extension)]),
    ...messages.flatMap(findJsonNameConflicts),
    ...enums.flatMap((type) => [...validateEnum(type)]),
    ...[...groupBy(enums, (type) => type.parent).values()].flatMap(findValueNameConflicts),
  ];
}

function createProblem(
  element: Pick<Member, 'module' | 'path'>,
  key: string,
  span: Span,
  message: string,
  remedy: string,
): Problem {
  return {
    rule: schemaInvalid,
    path: element.path,
    key,
    location: createModuleLocation(element.module, span),
    message,
    remedy,
    fatal: false,
  };
}

function* validateMember(member: Member, type: NamedType): Generator<Problem> {
  const { name, number, syntax } = member;
  const reportInvalidNumber = (reason: string): Problem => {
    const remedy = `Give it a free number, such as ${iterateUnusedNumbers(type).next().value}.`;
    return createProblem(
      member,
      'number',
      syntax.numberSpan,
      `"${name}" has number ${number}, which ${reason}.`,
      remedy,
    );
  };
  const minNumber = type.kind === 'enum' ? -MAX_ENUM_NUMBER - 1 : 1;
  const maxNumber = findOption(type.syntax.options, 'message_set_wire_format') ? MAX_ENUM_NUMBER : getMaxNumber(type);
  if (number < minNumber || number > maxNumber) yield reportInvalidNumber(`is outside ${minNumber} to ${maxNumber}`);
  else if (isInRanges(type.syntax.reservedNumbers, number)) yield reportInvalidNumber('is reserved');
  else if (type.kind === 'message' && isInRanges([INTERNAL_NUMBERS], number))
    yield reportInvalidNumber('Protobuf keeps for itself');
  else if (
    type.kind === 'message' &&
    isInRanges(type.syntax.extensionRanges, number) &&
    type.syntax.members.some((declared) => declared === syntax)
  ) {
    yield reportInvalidNumber('is set aside for extensions');
  }
  if (type.syntax.reservedNames.includes(name)) {
    yield createProblem(member, 'name', syntax.name, `The name "${name}" is reserved.`, 'Choose another name.');
  }
}

function validateLabel({ syntax, module, oneof }: Field): [cause: string, remedy: string] | undefined {
  const label = syntax.label?.text;
  const { dialect } = module.tree;
  if (syntax.mapKey || oneof !== undefined) {
    if (syntax.mapKey && oneof !== undefined) return ['is a map inside a oneof', 'Wrap the map in a message.'];
    return label
      ? [`is ${label}, but a ${syntax.mapKey ? 'map' : 'field in a oneof'} takes no label`, 'Delete the label.']
      : undefined;
  }
  if (dialect === 'proto2' && !label) {
    return [
      'has no label, which proto2 demands',
      'Write `optional` before it, or start the file with `syntax = "proto3";`.',
    ];
  }
  if (dialect === 'proto3' && label === 'required')
    return ['is required, which proto3 does not allow', 'Delete the label.'];
  if (dialect === 'editions' && label && label !== 'repeated') {
    return [
      `is labelled ${label}, which editions do not allow`,
      'Delete the label, and set `features.field_presence` if needed.',
    ];
  }
  return undefined;
}

function* validateField(field: Field): Generator<Problem> {
  const { name, syntax, key } = field;
  const { dialect } = field.module.tree;
  const reportInvalidField = (id: string, span: Span, cause: string, remedy: string): Problem =>
    createProblem(field, id, span, `Field "${name}" ${cause}.`, remedy);
  const label = validateLabel(field);
  if (label) yield reportInvalidField('label', syntax, ...label);
  if (syntax.group && dialect !== 'proto2')
    yield reportInvalidField('group', syntax, 'is a group, which only proto2 allows', 'Use a nested message.');
  if (key && key.kind !== 'unknown' && !(key.kind === 'scalar' && (key.range || key.name === 'string'))) {
    const message = `Map "${name}" has keys of type "${key.name}".`;
    yield createProblem(
      field,
      'map-key',
      syntax.typeSpan,
      message,
      'Use an integer type, `bool` or `string` for the keys.',
    );
  }
  const declared = getDeclaredDefault(field);
  if (declared && dialect === 'proto3') {
    yield reportInvalidField('default', declared, 'has a default, which proto3 does not allow', 'Delete it.');
  } else if (declared && !getDefault(field)) {
    const message = `The default of "${name}" does not fit its type.`;
    yield createProblem(
      field,
      'default',
      declared,
      message,
      'Give a value of that type. Messages and lists take no default.',
    );
  }
}

function* validateExtension({ extendee, field }: Extension): Generator<Problem> {
  if (extendee.kind === 'unknown') return;
  const ranges = extendee.kind === 'message' ? extendee.syntax.extensionRanges : [];
  // A message set takes numbers beyond those of ordinary fields.
  if (isInRanges(ranges, Math.min(field.number, MAX_FIELD_NUMBER))) return;
  const message = `Extension "${field.name}" has number ${field.number}, which "${extendee.name}" does not set aside for extensions.`;
  yield createProblem(
    field,
    'extension',
    field.syntax.numberSpan,
    message,
    'Take a number from its `extensions` ranges.',
  );
}

/** proto2 allows such clashes, and so does a file or message that opts in to the legacy behaviour. */
function findJsonNameConflicts(type: Message): Problem[] {
  const { dialect, options } = type.module.tree;
  const lenient = [...options, ...type.syntax.options].some(
    ({ name, value }) => name === 'deprecated_legacy_json_field_conflicts' || value.text === 'LEGACY_BEST_EFFORT',
  );
  if (dialect === 'proto2' || lenient) return [];
  return findDuplicates(listDeclaredFields(type), (field) => field.jsonName).map(([first, duplicate]) => {
    const message = `"${duplicate.name}" and "${first.name}" are both "${duplicate.jsonName}" in JSON.`;
    return createProblem(duplicate, 'json-name', duplicate.syntax.name, message, 'Rename one of the two.');
  });
}

function* validateEnum(type: Enum): Generator<Problem> {
  const [first] = type.members;
  const name = getShortName(type);
  const element = { module: type.module, path: type.name };
  if (!first)
    yield createProblem(element, 'empty', type.syntax.name, `Enum "${name}" has no values.`, 'Add one, numbered 0.');
  else if (!type.closed && first.number !== 0) {
    const message = `The first value of "${name}" has number ${first.number}, but an open enum starts at 0.`;
    yield createProblem(element, 'zero', first.syntax, message, 'Put a value with number 0 first.');
  }
}

/** Enum values are named in the scope that encloses their enum. */
function findValueNameConflicts(siblings: Enum[]): Problem[] {
  const values = siblings.flatMap((type) => type.members);
  return findDuplicates(values, (value) => value.name).map(([first, duplicate]) => {
    const message = `"${duplicate.name}" clashes with "${first.path}": enums in one scope share the names of their values.`;
    return createProblem(duplicate, 'value-name', duplicate.syntax.name, message, "Start it with its enum's name.");
  });
}
