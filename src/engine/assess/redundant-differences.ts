import type { AffectedSubjects } from './affected-subjects.js';
import type { MergedDifference } from './merge-differences.js';

type SchemaPair = AffectedSubjects['pairs'][number];

/** Drops a method's change of type when the type itself was renamed, because the type's own check reports that. */
export function removeRenamedTypeDifferences(
  differences: readonly MergedDifference[],
  pairs: readonly SchemaPair[],
): MergedDifference[] {
  return differences.filter(({ difference: { replacedType } }) => {
    const isRename = ({ oldSchema, newSchema }: SchemaPair): boolean =>
      oldSchema.name === replacedType?.oldName && newSchema.name === replacedType.newName;
    return !replacedType || !pairs.some(isRename);
  });
}

/** Retains only the differences that this change causes and that no other subject reports. */
export function removeRedundantDifferences(
  differences: readonly MergedDifference[],
  { pairs, subjects }: AffectedSubjects,
): MergedDifference[] {
  const added = new Set(subjects.flatMap(({ schema, status }) => (status === 'added' ? schema : [])));
  return removeRenamedTypeDifferences(differences, pairs).filter(
    ({ difference, subject }) => !difference.needsPrevious || !added.has(subject),
  );
}
