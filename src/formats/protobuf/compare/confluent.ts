import { type Field, listDeclaredFields, type Message, type ValueType } from '../link/model.js';
import type { Rejection } from './difference.js';
import { getLocalName } from './naming.js';
import { findOneofConflicts } from './oneofs.js';
import { toScalar } from './wire.js';

/** What Confluent rejects when `newMessage` succeeds `oldMessage`. It pairs fields by number and ignores extensions. */
export function findConfluentRejections(oldMessage: Message, newMessage: Message): Rejection[] {
  const [oldByNumber, newByNumber] = [oldMessage, newMessage].map(
    (type) => new Map(listDeclaredFields(type).map((field) => [field.number, field])),
  );
  const retained = listDeclaredFields(oldMessage).flatMap((oldField) => {
    const newField = newByNumber?.get(oldField.number);
    return newField ? [{ oldVersion: oldField, newVersion: newField }] : [];
  });
  const oneofs = new Set(newMessage.syntax.oneofs.map(({ text }) => text));
  const rejectFields = (fields: readonly Field[], reason: string): Rejection[] =>
    fields.map(({ number }) => ({ number, reason }));
  const removed = listDeclaredFields(oldMessage).filter(({ number }) => !newByNumber?.has(number));
  const added = listDeclaredFields(newMessage).filter(({ number }) => !oldByNumber?.has(number));
  const filterChanged = (test: (oldField: Field, newField: Field) => boolean): Field[] =>
    retained.filter(({ oldVersion, newVersion }) => test(oldVersion, newVersion)).map(({ newVersion }) => newVersion);
  return [
    ...rejectFields(
      [...removed, ...added].filter(({ cardinality }) => cardinality === 'required'),
      'a required field that only one version has',
    ),
    ...rejectFields(
      removed.filter(({ oneof }) => oneof !== undefined && oneofs.has(oneof)),
      'a member of a oneof that only one version has',
    ),
    ...rejectFields(
      filterChanged((oldField, newField) => getFieldFamily(oldField) !== getFieldFamily(newField)),
      'this change of type',
    ),
    ...rejectFields(filterChanged(changesNumericLabel), 'another label on a numeric field'),
    ...rejectFields(
      findOneofConflicts('backward', retained)
        .flat()
        .map(({ newVersion }) => newVersion),
      'gathering existing fields in a oneof',
    ),
  ];
}

function getTypeFamily(type: ValueType): string {
  if (type.kind === 'unknown') return type.name;
  return type.kind === 'message' ? `message ${getLocalName(type)}` : toScalar(type).encoding;
}

function getFieldFamily({ key, type }: Field): string {
  return key ? `map ${getTypeFamily(key)} ${getTypeFamily(type)}` : getTypeFamily(type);
}

/** Confluent skips this check for a proto3 field without a label. */
function changesNumericLabel(oldField: Field, newField: Field): boolean {
  const [oldLabel, newLabel] = [oldField.syntax.label?.text, newField.syntax.label?.text];
  const { type } = newField;
  const numeric = type.kind === 'enum' || (type.kind === 'scalar' && type.encoding !== 'bytes');
  return numeric && oldLabel !== undefined && newLabel !== undefined && oldLabel !== newLabel;
}
