import { posix } from 'node:path';
import type { FileIndex } from '../../catalog/file-index.js';
import { parseTopicFileName } from '../../catalog/payloads.js';
import { lazy } from '../../model/collections.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { SourceFile } from '../../model/source.js';
import type { Skip } from './scope.js';

/** A file that a symbolic link leads to is checked once: under its real path, unless only the link makes it a contract. */
export function findAliasSkip(
  { path, realPath }: SourceFile,
  files: FileIndex,
  getSkip: (path: string) => Skip | undefined,
): Skip | undefined {
  const target = realPath === undefined ? undefined : files.getSource(realPath);
  if (!target || !files.parsers.parse(target)) return undefined;
  const namesTopic = parseTopicFileName(path) && posix.basename(path) !== posix.basename(target.path);
  if (namesTopic) return undefined;
  const targetSkip = getSkip(target.path);
  if (targetSkip) return targetSkip.kind === 'vendored' || targetSkip.kind === 'buf' ? targetSkip : undefined;
  return {
    kind: 'alias',
    reason: `It is a symbolic link to "${target.path}", which is checked.`,
    remedy: 'Give the path of its target.',
  };
}

const RELEASE_FILE = /(^|\/)v?\d+[.-]\d+[.-]\d+(\.[a-z]+)*$/i;

/**
 * Whether a change points a link at another file, which changes the contract at the link's path. A link such as
 * `latest` that moves between numbered releases is exempt, because the release number says what must be compatible.
 */
export function isRetargeted(oldSource: SourceFile | undefined, newSource: SourceFile | undefined): boolean {
  const [oldTarget, newTarget] = [oldSource?.realPath, newSource?.realPath];
  if (oldTarget === undefined || newTarget === undefined || oldTarget === newTarget) return false;
  return !RELEASE_FILE.test(oldTarget) || !RELEASE_FILE.test(newTarget);
}

/** Reports an edit once, however many links lead to its file. */
export function mergeAliasFindings(findings: readonly RawFinding[]): RawFinding[] {
  const isAtAlias = ({ location }: RawFinding): boolean => location.source.realPath !== undefined;
  const getKey = ({ rule, path, key, location: { source } }: RawFinding): string =>
    JSON.stringify([rule.id, path, key, source.realPath ?? source.path]);
  const getSeenKeys = lazy(() => new Set(findings.filter((finding) => !isAtAlias(finding)).map(getKey)));
  return findings.flatMap((finding) => {
    if (!isAtAlias(finding)) return finding;
    if (getSeenKeys().has(getKey(finding))) return [];
    getSeenKeys().add(getKey(finding));
    // A fix replaces the file at its path, which would destroy the link.
    return { ...finding, proposeFixes: undefined };
  });
}
