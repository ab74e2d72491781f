import { isErrorLevel, type Schema } from '../../formats/format.js';
import type { Version } from '../../history/baseline.js';
import { getOrCreate } from '../../model/collections.js';
import type { CompatibilityInput } from './compatibility.js';
import type { MergedDifference } from './merge-differences.js';

/**
 * Marks the breaks that revert an earlier break: they break only the newest versions, which broke their predecessors.
 * The comparisons are lazy, because a finding needs them for only one of the subjects that embed the edit.
 */
export function markRepairs(
  { format, schema, histories, settings }: CompatibilityInput,
  differences: MergedDifference[],
): MergedDifference[] {
  const [latest, ...olderVersions] = histories[0]?.versions ?? [];
  const listBrokenPaths = (from: Schema, to: Schema): string[] =>
    format.compare(from, to, settings).flatMap((difference) => (isErrorLevel(difference) ? difference.path : []));
  const reportedPaths = new Set(differences.map(({ difference }) => difference.path));
  const repairedPaths = new Map<Version, string[]>();
  const findRepairedVersion = ({ against: labels, difference }: MergedDifference): string | undefined => {
    const against = new Set(labels);
    if (!latest || !against.has(latest.label)) return undefined;
    const compatibleVersion = olderVersions.find(
      (version) => !against.has(version.label) && version.schema.format === schema.format,
    );
    if (!compatibleVersion) return undefined;
    const repaired = getOrCreate(repairedPaths, compatibleVersion, () => {
      const pathsBrokenAtBase = listBrokenPaths(compatibleVersion.schema, latest.schema).filter((path) =>
        reportedPaths.has(path),
      );
      const pathsBrokenAtHead = pathsBrokenAtBase.length > 0 ? listBrokenPaths(compatibleVersion.schema, schema) : [];
      return pathsBrokenAtBase.filter((path) => !pathsBrokenAtHead.includes(path));
    });
    return repaired.includes(difference.path) ? compatibleVersion.label : undefined;
  };
  for (const merged of differences) {
    if (merged.breaksLatest && isErrorLevel(merged.difference))
      merged.findRepairedVersion = () => findRepairedVersion(merged);
  }
  return differences;
}
