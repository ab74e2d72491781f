import { DIRECTIONS } from '../../../model/mode.js';
import { normaliseWord } from '../../../text/choices.js';
import { fieldTypeChanged } from '../../rules.js';
import { getDeclaredDefault } from '../link/defaults.js';
import { type Field, formatFieldType, isField, type Member, type Message } from '../link/model.js';
import { getMemberIdentity } from '../link/outline.js';
import { cardinalityChanged } from '../rules.js';
import { breaksDirection, type TypeComparison, type TypeDifference, type WireComparer } from './difference.js';
import { findNameDifferences } from './field-names.js';
import { compareFieldTypes, createLink, type FieldVersions } from './field-types.js';
import { proposeNewField } from './fixes.js';
import { type Matching, matchMembers, traceMemberHistory } from './members.js';
import { compareNumbering, reportNumberReuse } from './numbering.js';
import { compareOneofs } from './oneofs.js';
import type { Versions } from './pair.js';
import { comparePresence, reportDeletedRequiredField, reportNewRequirement } from './presence.js';

export function compareMessages(types: Versions<Message>, wireComparer: WireComparer | undefined): TypeComparison {
  const { oldVersion, newVersion } = types;
  const matching = matchMembers({ oldVersion: oldVersion.members, newVersion: newVersion.members }, types);
  const retained = matching.retained.map((fields) =>
    compareRetainedField({ ...fields, parents: types }, types, wireComparer),
  );
  // An extension's number lies in a range that cannot be reserved.
  const reservable = matching.removed.filter((field) => field.cardinality !== 'required' && !field.extension);
  const differences = [
    ...compareNumbering({ ...matching, removed: reservable }, types),
    ...retained.flatMap((comparison) => comparison.differences),
    ...matching.removed
      .filter((field) => field.cardinality === 'required')
      .map((field) => reportDeletedRequiredField(field, newVersion)),
    ...findAddedFields(matching, newVersion)
      .filter((field) => field.cardinality === 'required')
      .map((field) => reportNewRequirement(field, oldVersion, 'is new and required')),
    ...compareOneofs(matching.retained, types),
  ];
  return { differences, links: retained.flatMap((comparison) => comparison.links) };
}

function findAddedFields({ retained, renumbered, numbersReused }: Matching<Field>, type: Message): Field[] {
  const matched = new Set([...retained, ...renumbered, ...numbersReused].map(({ newVersion }) => newVersion));
  return type.members.filter((field) => !matched.has(field));
}

/** If the type is incompatible in both directions, the field's other differences are not reported. */
export function compareField(fields: FieldVersions, wireComparer: WireComparer | undefined): TypeComparison {
  const { differences, links } = compareFieldTypes(fields, wireComparer);
  if (differences.some(breaksEveryReader)) return { differences, links };
  return { differences: [...differences, ...comparePresence(fields), ...findNameDifferences(fields)], links };
}

function breaksEveryReader(difference: TypeDifference): boolean {
  return (
    difference.rule === fieldTypeChanged && DIRECTIONS.every((direction) => breaksDirection(difference, direction))
  );
}

/**
 * Whether this change gives a number both another name and another type, which makes it another field even where the
 * encodings agree. A rename and a widening in separate versions do not count, nor does a new letter case or separator.
 */
function hasNewNameAndType(fields: FieldVersions, types: Versions, wireComparer: WireComparer | undefined): boolean {
  const { oldVersion, newVersion } = fields;
  const differsFrom = (field: Field): boolean =>
    normaliseWord(field.name) !== normaliseWord(newVersion.name) &&
    formatFieldType(field) !== formatFieldType(newVersion) &&
    // A message or enum that is only renamed is still the same type.
    compareFieldTypes({ ...fields, oldVersion: field }, wireComparer).differences.length > 0;
  if (!differsFrom(oldVersion)) return false;
  const latestMembers: readonly Member[] = types.getIntermediateVersions().at(-1)?.members ?? [oldVersion];
  return latestMembers.some((member) => member.number === newVersion.number && isField(member) && differsFrom(member));
}

/** Fast path for most fields: only the members of the field's type can differ. */
function isPlainUnchangedField({ oldVersion, newVersion }: FieldVersions): boolean {
  const isPlain = (field: Field): boolean =>
    !field.key && !field.delimited && field.cardinality !== 'required' && !getDeclaredDefault(field);
  return (
    oldVersion.name === newVersion.name &&
    oldVersion.jsonName === newVersion.jsonName &&
    oldVersion.cardinality === newVersion.cardinality &&
    oldVersion.verifiesUtf8 === newVersion.verifiesUtf8 &&
    oldVersion.type.kind === newVersion.type.kind &&
    oldVersion.type.name === newVersion.type.name &&
    isPlain(oldVersion) &&
    isPlain(newVersion)
  );
}

function compareRetainedField(
  fields: FieldVersions,
  types: Versions,
  wireComparer: WireComparer | undefined,
): TypeComparison {
  if (isPlainUnchangedField(fields)) {
    const fieldTypes = { oldVersion: fields.oldVersion.type, newVersion: fields.newVersion.type };
    return { differences: [], links: createLink(fieldTypes, fields) };
  }
  const { differences, links } = compareField(fields, wireComparer);
  if (differences.some(breaksEveryReader)) {
    // If the name changed too, or the field was deleted in between, it is a different field that reuses the number.
    const history = traceMemberHistory(fields.oldVersion, types.getIntermediateVersions());
    if (history.isNumberVacated || history.name !== getMemberIdentity(fields.newVersion)) {
      const breaks = differences.filter(breaksEveryReader).flatMap((difference) => difference.breaks);
      return { differences: [{ ...reportNumberReuse(fields, types), breaks }], links };
    }
  }
  if (hasNewNameAndType(fields, types, wireComparer))
    return { differences: [reportNumberReuse(fields, types)], links: [] };
  const isFixable = (difference: TypeDifference): boolean =>
    difference.rule === fieldTypeChanged || difference.rule === cardinalityChanged;
  return {
    differences: differences.map((difference) =>
      isFixable(difference) ? { ...difference, proposeFixes: () => proposeNewField(fields, types) } : difference,
    ),
    links,
  };
}
