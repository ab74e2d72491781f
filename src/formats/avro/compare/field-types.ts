import { unique } from '../../../model/collections.js';
import type { Direction } from '../../../model/mode.js';
import { stringifyJson } from '../../../text/json.js';
import { truncateText } from '../../../text/phrases.js';
import type { Break, Difference } from '../../format.js';
import { defaultChanged, fieldTypeChanged } from '../../rules.js';
import { formatDefault, isSameDefault } from '../defaults.js';
import type { TypePath } from '../example/datum.js';
import { createFailingExample } from '../example/index.js';
import {
  describeType,
  getBranches,
  getBranchName,
  getFieldLocation,
  getFieldPath,
  isCollection,
  isNamed,
  type Type,
} from '../model.js';
import { type Comparison, createBreaks } from './comparison.js';
import { compareValueSemantics, type FindingSite } from './values.js';
import type { FieldComparison, RenamedTypeUse, TypeMatch } from './walk.js';

/** Compares the type and the default of one field, or the root types of the schemas. */
export function compareFieldTypes(comparedField: FieldComparison, comparison: Comparison): Difference[] {
  const getSite = (): FindingSite => getFindingSite(comparedField, comparison);
  const typeChange =
    comparedField.unreadable.length > 0 ? reportChangedType(comparedField, getSite(), comparison) : undefined;
  const valueChange = compareValueSemantics(comparedField.converted, getSite, comparison);
  // A type or unit change implies a default change, which is not reported separately.
  const defaultChange = typeChange || valueChange ? undefined : compareDefaults(comparedField);
  return [typeChange, valueChange, defaultChange].filter((difference) => difference !== undefined);
}

function getFindingSite({ fieldPair }: FieldComparison, { newSchema }: Comparison): FindingSite {
  if (!fieldPair) return { label: 'The schema', path: newSchema.name, location: newSchema.location, breakId: '' };
  const location = getFieldLocation(fieldPair.newField);
  return {
    label: `Field "${fieldPair.newField.name}"`,
    path: getFieldPath(fieldPair.newField),
    location,
    breakId: getFieldPath(fieldPair.oldField),
  };
}

function reportChangedType(
  comparedField: FieldComparison,
  { label, path, location }: FindingSite,
  comparison: Comparison,
): Difference {
  const { fieldPair, unreadable } = comparedField;
  const [oldType, newType] = fieldPair
    ? [fieldPair.oldField.type, fieldPair.newField.type]
    : [comparison.oldSchema.root, comparison.newSchema.root];
  const [oldLabel, newLabel] = [describeType(oldType, getShortLabel), describeType(newType, getShortLabel)];
  const formatType = (type: Type, short: string): string =>
    truncateText(oldLabel === newLabel ? describeType(type, getLongLabel) : short, 80);
  const isLong = Math.max(oldLabel.length, newLabel.length) > 80;
  return {
    rule: fieldTypeChanged,
    path,
    key: describeType(newType),
    location,
    cause: `${label} ${(isLong && describeBranches(unreadable)) || `changed from \`${formatType(oldType, oldLabel)}\` to \`${formatType(newType, newLabel)}\``}`,
    remedy: getRemedy(comparedField),
    breaks: [
      ...unreadable.map((typeMatch, index) => ({
        direction: typeMatch.direction,
        breakId: getUnreadableBreakId(
          { fieldPair, writerPath: typeMatch.writerPath },
          typeMatch.direction,
          unreadable.length - index,
        ),
        formerBreakIds: listFormerBreakIds(comparedField, typeMatch),
      })),
      ...findEffectiveRemovalBreaks(comparedField),
    ],
    createExample: (direction) => {
      for (const { writerPath } of unreadable.filter((typeMatch) => typeMatch.direction === direction)) {
        const example = createFailingExample(comparison, direction, writerPath);
        if (example) return example;
      }
      return undefined;
    },
  };
}

/** An old reader that can read no value of a field fails just as if the field were removed. */
function findEffectiveRemovalBreaks(comparedField: FieldComparison): Break[] {
  const { fieldPair, unreadable } = comparedField;
  const forward = unreadable.filter(({ direction }) => direction === 'forward');
  const [first] = forward;
  const isUnreadable = (branch: Type): boolean => forward.some(({ writerPath }) => writerPath.type === branch);
  if (!fieldPair || !first || !getBranches(fieldPair.newField.type).every(isUnreadable)) return [];
  return [
    {
      direction: 'forward',
      breakId: getFieldPath(fieldPair.oldField),
      formerBreakIds: listFormerBreakIds(comparedField, first),
    },
  ];
}

/** Added branches have no name in the old version, so they are indexed from the last one. */
export function getUnreadableBreakId(
  { fieldPair, writerPath }: RenamedTypeUse,
  direction: Direction,
  count = 1,
): string {
  return `${fieldPair ? getFieldPath(fieldPair.oldField) : ''} ${direction === 'backward' ? formatBranchPath(writerPath) : count}`;
}

/** The baseline may have failed here for another reason: the type counted as renamed, or the field lacked a default. */
function listFormerBreakIds({ fieldPair }: FieldComparison, { direction, writerPath, reader }: TypeMatch): string[] {
  const oldTypes = direction === 'backward' ? [writerPath.type] : getBranches(reader);
  const renames = oldTypes.filter(isNamed).map(({ name }) => `${name} name`);
  if (!fieldPair) return renames;
  return [
    ...renames,
    direction === 'backward'
      ? `${fieldPair.oldField.record.name}+${fieldPair.newField.name}`
      : getFieldPath(fieldPair.oldField),
  ];
}

function getShortLabel(type: Type): string {
  return 'name' in type ? type.shortName : type.kind;
}

function getLongLabel(type: Type): string {
  return 'name' in type ? `${type.kind} ${type.name}` : type.kind;
}

/** For a union too long to show twice: "gained the branch `Refunded`". */
function describeBranches(unreadable: readonly TypeMatch[]): string | undefined {
  if (unreadable.some(({ reader }) => reader.kind !== 'union')) return undefined;
  const verbs = { forward: 'gained', backward: 'lost' };
  const phrases = unique(unreadable.map(({ direction }) => direction)).map((direction) => {
    const names = unreadable
      .filter((typeMatch) => typeMatch.direction === direction)
      .map(({ writerPath }) => getShortLabel(writerPath.type));
    return `${verbs[direction]} the ${names.length > 1 ? 'branches' : 'branch'} \`${truncateText(names.join(' | '), 80)}\``;
  });
  return phrases.join(' and ');
}

function getRemedy({ fieldPair, unreadable }: FieldComparison): string {
  const alternative = fieldPair ? 'add a new optional field beside this one' : 'publish the new type on a new topic';
  if (unreadable.some(({ direction }) => direction === 'backward')) return `Keep the type, and ${alternative}.`;
  return `Keep the type, and ${alternative}. Or update every consumer before any producer writes the new values, and waive this.`;
}

/** The path of the failing writer branch, relative to its field: `array.long`. */
function formatBranchPath(writerPath: TypePath): string {
  let branchPath = getBranchName(writerPath.type);
  for (let node = writerPath; node.parent && !node.field; node = node.parent) {
    if (isCollection(node.parent.type)) branchPath = `${node.parent.type.kind}.${branchPath}`;
  }
  return branchPath;
}

function compareDefaults({ fieldPair, defaultDiffers }: FieldComparison): Difference | undefined {
  if (!fieldPair || defaultDiffers.length === 0) return undefined;
  const { oldField, newField } = fieldPair;
  const [oldDefault = null, newDefault = null] = [oldField.default, newField.default];
  if (isSameDefault(oldDefault, newDefault, oldField.type, newField.type)) return undefined;
  return {
    rule: defaultChanged,
    path: getFieldPath(newField),
    key: stringifyJson(newDefault, { sortKeys: true }),
    location: getFieldLocation(newField),
    cause: `The default of field "${newField.name}" changed from \`${formatDefault(oldDefault)}\` to \`${formatDefault(newDefault)}\``,
    consequence: 'a record written without the field reads differently on the two versions',
    remedy: defaultChanged.remedy,
    breaks: createBreaks(defaultDiffers, `${getFieldPath(oldField)} default`),
  };
}
