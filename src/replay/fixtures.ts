import { posix } from 'node:path';
import type { RevisionPair } from '../engine/change/revisions.js';
import { findConvention } from '../engine/scope/scope.js';

/** Returns the directories in which one of `paths` is skipped as a test fixture. */
export function findFixtureDirectories(
  { head, base, config, getSkip }: RevisionPair,
  paths: Iterable<string>,
): string[] {
  return [...paths].flatMap((path) => {
    const source = head.files.getSource(path) ?? base.files.getSource(path);
    const isFixture = source && head.files.parsers.getFormatEntry(source) && getSkip(path)?.kind === 'fixture';
    const marker = isFixture ? findConvention(config.config, source)?.marker : undefined;
    if (marker === undefined) return [];
    const directory = `/${posix.dirname(path)}/`;
    return directory.slice(1, directory.indexOf(`/${marker}/`) + marker.length + 1);
  });
}
