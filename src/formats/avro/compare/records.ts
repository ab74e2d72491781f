import { lazy } from '../../../model/collections.js';
import type { Direction } from '../../../model/mode.js';
import type { Difference } from '../../format.js';
import { fieldAddedWithoutDefault, fieldRemovedWithoutDefault } from '../../rules.js';
import { formatDefault } from '../defaults.js';
import { createDroppedValueExample, createFailingExample } from '../example/index.js';
import { selectBySyntax } from '../file-syntax.js';
import { type Field, getFieldLocation, getFieldPath, getTypeLocation, isNullable, type RecordType } from '../model.js';
import { findWriterFields } from '../resolution.js';
import { aliasUnknownToOldReaders, fieldAliasAmbiguous, fieldRenamed, renameDropsData } from '../rules.js';
import type { AvroSchema } from '../schema.js';
import { type Comparison, createBreaks } from './comparison.js';
import { isEvidentFieldRename, proposeDefaultFixes, proposeFieldAlias, proposeFieldRestoration } from './fixes.js';
import { inferFieldRenames } from './rename-heuristics.js';
import { listComparedDirections, orderByDirection, type TypePair } from './walk.js';

type RecordPair = TypePair<RecordType>;

/** Reports the fields that exist in only one version of a record. */
export function compareRecordFields(pair: RecordPair, comparison: Comparison): Difference[] {
  const differences: Difference[] = [];
  const unmatched: Record<Direction, Field[]> = { backward: [], forward: [] };
  for (const direction of listComparedDirections(pair)) {
    const [reader, writer] = orderByDirection(direction, pair.oldType, pair.newType);
    const getFieldsByAlias = lazy(() =>
      indexFieldsByAlias(pair.fieldsToCompare[direction === 'backward' ? 'forward' : 'backward'], reader),
    );
    for (const field of pair.fieldsToCompare[direction]) {
      const sources = findWriterFields(field, writer);
      if (sources.length > 1) differences.push(reportAmbiguousAlias(pair, direction, field, sources));
      if (sources.length > 0) continue;
      const successor = getFieldsByAlias().get(field.name);
      if (successor) differences.push(reportAliasedRename(pair, direction, field, successor, comparison));
      else unmatched[direction].push(field);
    }
  }
  return [...differences, ...reportAddedAndRemovedFields(pair, unmatched.backward, unmatched.forward, comparison)];
}

/** Those of `fields` that `other` lacks, indexed by each of their aliases. */
function indexFieldsByAlias(fields: readonly Field[], other: RecordType): Map<string, Field> {
  const exclusiveFields = fields.filter(({ name }) => !other.getFields().has(name));
  return new Map(exclusiveFields.flatMap((field) => field.aliases.map((alias) => [alias, field] as const)));
}

function reportAddedAndRemovedFields(
  pair: RecordPair,
  added: Field[],
  removed: Field[],
  comparison: Comparison,
): Difference[] {
  const isRequired = (field: Field): boolean => field.default === undefined;
  // A silent rename is a heuristic finding, and those apply only against the latest version.
  const canInferRenames = !comparison.options.intermediateVersions?.length;
  const dropped = findRemovedAliases(pair, added, comparison);
  if (![...added, ...removed].some((field) => canInferRenames || isRequired(field))) return dropped;
  // If the older type is never a reader, its removed fields break nothing, but they can still reveal a rename.
  const removedFields = pair.writerPaths.forward ? removed : findRemovedFields(pair);
  const oldFieldByNew = inferFieldRenames(removedFields, added);
  const successors = new Map([...oldFieldByNew].map(([newField, oldField]) => [oldField, newField]));
  return [
    ...added.filter(isRequired).map((field) => reportAddedField(pair, field, oldFieldByNew.get(field), comparison)),
    ...removed.filter(isRequired).map((field) => reportRemovedField(pair, field, successors.get(field), comparison)),
    ...[...oldFieldByNew].flatMap(
      ([newField, oldField]) => (canInferRenames && detectSilentRename(pair, oldField, newField, comparison)) || [],
    ),
    ...dropped,
  ];
}

/** Fields that had their earlier name as an alias in the newest version, and no longer have it. */
function findRemovedAliases(pair: RecordPair, added: readonly Field[], comparison: Comparison): Difference[] {
  const latest = comparison.options.intermediateVersions?.at(-1) as AvroSchema | undefined;
  const definition = added.length > 0 ? latest?.outline.byName.get(pair.newType.name) : undefined;
  const record = definition && latest?.builder.getNamedType(definition);
  if (record?.kind !== 'record') return [];
  return added.flatMap((field) => {
    const aliases = field.default === undefined ? [] : (record.getFields().get(field.name)?.aliases ?? []);
    const [oldField] = aliases.flatMap((alias) => pair.oldType.getFields().get(alias) ?? []);
    if (!oldField || pair.newType.getFields().has(oldField.name)) return [];
    const cause = `Field "${field.name}" lost the alias "${oldField.name}"`;
    const remedy = `Keep the alias if "${oldField.name}" and "${field.name}" contain the same data.`;
    return { ...reportDataLoss(pair, oldField, field, ['backward'], comparison), cause, remedy };
  });
}

function findRemovedFields({ oldType, newType, fieldsToCompare }: RecordPair): Field[] {
  const renamed = indexFieldsByAlias(fieldsToCompare.backward, oldType);
  return fieldsToCompare.forward.filter(({ name }) => !newType.getFields().has(name) && !renamed.has(name));
}

function reportAddedField(
  pair: RecordPair,
  field: Field,
  oldField: Field | undefined,
  comparison: Comparison,
): Difference {
  const getBreakId = (name: string): string => `${pair.oldType.name}+${name}`;
  const nullable = isNullable(field.type);
  const nullDefault = selectBySyntax(getFieldLocation(field), { json: '"default": null', idl: '= null' });
  const remedy = nullable
    ? `Add \`${nullDefault}\`: a nullable type alone is not a default.`
    : 'Give it a default, or make it nullable with a null default.';
  return {
    rule: fieldAddedWithoutDefault,
    path: getFieldPath(field),
    location: getFieldLocation(field),
    cause: `New field "${field.name}" ${nullable ? 'is nullable but has' : 'has'} no default`,
    remedy: oldField ? `${remedy} ${describeRenameRemedy(oldField, field)}` : remedy,
    breaks: [{ direction: 'backward', breakId: getBreakId(field.name), formerBreakIds: field.aliases.map(getBreakId) }],
    createExample: (direction) => createFailingExample(comparison, direction, pair.writerPaths[direction]),
    // If it is a rename, a default would hide the loss of the stored values, so that is left to the author.
    proposeFixes: () => (oldField ? proposeFieldAlias(oldField, field) : proposeDefaultFixes(field)),
  };
}

function describeRenameRemedy(oldField: Field, newField: Field): string {
  return isEvidentFieldRename(oldField, newField)
    ? `If it is "${oldField.name}" renamed, add that name as an alias instead.`
    : `If it contains the same data as "${oldField.name}", keep that name instead.`;
}

function reportRemovedField(
  pair: RecordPair,
  field: Field,
  successor: Field | undefined,
  comparison: Comparison,
): Difference {
  const rename = successor && ` If it became "${successor.name}", an alias helps only consumers on the new version.`;
  return {
    rule: fieldRemovedWithoutDefault,
    path: `${pair.newType.name}.${field.name}`,
    location: getTypeLocation(pair.newType),
    cause: `Field "${field.name}" was removed and had no default`,
    remedy: `${fieldRemovedWithoutDefault.remedy}${rename ?? ''}`,
    breaks: createBreaks(['forward'], getFieldPath(field)),
    createExample: (direction) => createFailingExample(comparison, direction, pair.writerPaths[direction]),
    proposeFixes: () => proposeFieldRestoration(field, pair.newType, comparison.newSchema),
  };
}

/** The reader's `field` is `written` under another name, but only the writer has the alias. */
function reportAliasedRename(
  pair: RecordPair,
  direction: Direction,
  field: Field,
  writerField: Field,
  comparison: Comparison,
): Difference {
  const [oldField, newField] = orderByDirection(direction, field, writerField);
  if (field.default !== undefined && direction === 'backward')
    return reportDataLoss(pair, oldField, newField, [direction], comparison);
  const common = {
    path: getFieldPath(newField),
    location: getFieldLocation(newField),
    cause: `Field "${oldField.name}" was renamed to "${newField.name}", and only the reader's aliases count`,
  };
  if (field.default !== undefined) {
    return {
      ...common,
      rule: aliasUnknownToOldReaders,
      consequence: `consumers on earlier versions read its default, \`${formatDefault(field.default)}\`, and not the value`,
      remedy: aliasUnknownToOldReaders.remedy,
      breaks: createBreaks([direction], `${getFieldPath(oldField)} dropped`),
    };
  }
  return {
    ...common,
    rule: fieldRenamed,
    remedy: direction === 'forward' ? fieldRenamed.remedy : `Add "${oldField.name}" to the field's aliases.`,
    breaks: createBreaks([direction], getFieldPath(oldField)),
    createExample: () => createFailingExample(comparison, direction, pair.writerPaths[direction]),
    proposeFixes: () => (direction === 'backward' ? proposeFieldAlias(oldField, newField) : []),
  };
}

/** A removal and an addition that look like one rename. Without a default, both are reported as breaks anyway. */
function detectSilentRename(
  pair: RecordPair,
  oldField: Field,
  newField: Field,
  comparison: Comparison,
): Difference | undefined {
  const silentDirections = listComparedDirections(pair).filter(
    (direction) => orderByDirection(direction, oldField, newField)[0].default !== undefined,
  );
  return silentDirections.length > 0
    ? { ...reportDataLoss(pair, oldField, newField, silentDirections, comparison), isHeuristic: true }
    : undefined;
}

function reportDataLoss(
  pair: RecordPair,
  oldField: Field,
  newField: Field,
  silentDirections: Direction[],
  comparison: Comparison,
): Difference {
  const readers = silentDirections.includes('backward') ? 'consumers on this version' : 'consumers on earlier versions';
  return {
    rule: renameDropsData,
    secondary: true,
    path: getFieldPath(newField),
    location: getFieldLocation(newField),
    cause: `Field "${oldField.name}" seems to be renamed to "${newField.name}" with no alias`,
    consequence: `${readers} skip the value that was written and read a default`,
    remedy: isEvidentFieldRename(oldField, newField)
      ? `If it is a rename, add "${oldField.name}" as an alias, and update the consumers before the producers.`
      : `If the two fields are unrelated, change nothing. If they contain the same data, keep the name "${oldField.name}".`,
    breaks: createBreaks(silentDirections, `${getFieldPath(oldField)} dropped`),
    createExample: (direction) => {
      const [reader, writer] = orderByDirection(direction, oldField, newField);
      return createDroppedValueExample(comparison, direction, pair.writerPaths[direction], reader, writer);
    },
    proposeFixes: () => proposeFieldAlias(oldField, newField),
  };
}

function reportAmbiguousAlias(
  pair: RecordPair,
  direction: Direction,
  field: Field,
  sources: readonly Field[],
): Difference {
  const names = sources.map(({ name }) => `"${name}"`).join(' and ');
  const edited = direction === 'backward' ? field : (sources.at(-1) ?? field);
  return {
    rule: fieldAliasAmbiguous,
    path: getFieldPath(edited),
    location: getFieldLocation(edited),
    cause:
      direction === 'backward'
        ? `Through its aliases, field "${field.name}" matches the earlier fields ${names} at once`
        : `Fields ${names} all match the earlier field "${field.name}" through its aliases`,
    remedy: direction === 'backward' ? 'Delete the alias that does not apply.' : `Give "${edited.name}" another name.`,
    breaks: createBreaks([direction], `${pair.oldType.name} ambiguous ${names}`),
  };
}
