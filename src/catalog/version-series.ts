import { posix } from 'node:path';
import { parseTopicFileName } from './payloads.js';
import {
  compareVersions,
  findVersionNumber,
  getContractName,
  splitAtVersion,
  type VersionNumber,
} from './version-numbers.js';

/** A type that its path or name identifies as one version of a contract, without configuration. */
export interface SeriesMember {
  readonly path: string;
  readonly name: string;
  /** Equal for the versions of one contract. */
  readonly series: string;
  readonly version: VersionNumber;
}

/** Returns undefined if neither `path` nor `name` contains a version. */
export function parseSeriesMember(path: string, name: string): SeriesMember | undefined {
  const version = findVersionNumber(path, name);
  if (!version) return undefined;
  const [prefix = '', ...remainingSegments] = splitAtVersion(path, version);
  const isInPath = remainingSegments.length > 0;
  const suffix = remainingSegments.join('\0');
  const createMember = (...series: unknown[]): SeriesMember => ({
    path,
    name,
    version,
    series: JSON.stringify(series),
  });
  if (isInPath && parseTopicFileName(path)) {
    // The file name identifies the topic, regardless of the type name. `orders-v2-value.avsc` is another topic.
    return splitAtVersion(posix.basename(path), version).length > 1 ? undefined : createMember(prefix, suffix);
  }
  return createMember(
    getContractName(name),
    version.scheme,
    version.scheme === 'counter' ? undefined : version.components[0],
    isInPath ? prefix : undefined,
    // Without a namespace, equal names in two files may be unrelated.
    name.includes('.') ? undefined : suffix,
  );
}

/** Whether the three are versions of one contract, each later than the one before it. */
export function areInOrder(first?: SeriesMember, second?: SeriesMember, third?: SeriesMember): boolean {
  const precedes = (oldSeriesMember?: SeriesMember, newSeriesMember?: SeriesMember): boolean =>
    oldSeriesMember !== undefined &&
    oldSeriesMember.series === newSeriesMember?.series &&
    compareVersions(oldSeriesMember.version, newSeriesMember.version) < 0;
  return precedes(first, second) && precedes(second, third);
}
