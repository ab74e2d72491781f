import type { Parsers } from '../../catalog/parsers.js';
import { compareText } from '../../model/collections.js';
import type { Report, SkippedFile } from '../../model/report.js';
import type { SourceFile } from '../../model/source.js';
import type { Change } from '../change/change.js';
import type { RevisionPair } from '../change/revisions.js';
import { explainUnreadFile } from './unread.js';

/** Why a file is not checked. Undefined if it is checked, or if it does not look like a schema. */
export function explainSkippedFile(source: SourceFile, revisions: RevisionPair): SkippedFile | undefined {
  const { path } = source;
  const { parsers } = revisions.head.files;
  // The report lists the target of a link, if that is skipped.
  if (source.realPath !== undefined && !revisions.inScope(path)) return undefined;
  if (!parsers.getFormatEntry(source) && !parsers.isDocument(source) && !isPartOfSchema(source, revisions))
    return explainUnreadFile(source, parsers, revisions.config.source.path);
  const skip = revisions.inScope(path) ? revisions.head.getTopicDocument(path)?.skipped : revisions.getSkip(path);
  return skip && { file: path, reason: skip.reason, remedy: skip.remedy };
}

/** A plain JSON or YAML file is checked with the schemas that refer to it. */
export function isPartOfSchema(source: SourceFile, { base, head }: RevisionPair): boolean {
  return (head.files.getSource(source.path) ? head : base).files.getSchemaFileFormats().has(source);
}

/** Builds the report fields about unchecked files. `revisions` is undefined if no schema changed. */
export function describeUncheckedFiles(
  change: Change,
  parsers: Parsers,
  revisions: RevisionPair | undefined,
  subjects: Report['subjects'],
): Pick<Report, 'skipped' | 'changedSchemaFiles'> {
  // With a registry, `revisions` determines which overlay files changed.
  const files = [...change.files].filter(([path]) => revisions?.changed.has(path) ?? true);
  const changed = files.flatMap(([, { base, head }]) => head ?? base ?? []);
  const sources = new Set([...changed, ...(revisions?.all ? revisions.head.files.listSources() : [])]);
  const explainUnread = (source: SourceFile): SkippedFile | undefined =>
    explainUnreadFile(source, parsers, change.config.source.path);
  const checked = new Set(subjects.map(({ file }) => file));
  const skipped = [
    ...[...sources].map((source) => (revisions ? explainSkippedFile(source, revisions) : explainUnread(source))),
    ...change.otherFiles.map(explainUnread),
    ...(change.overlay?.skipped ?? []),
  ]
    .filter((entry) => entry !== undefined)
    .filter(({ file }) => change.isRequested(file) && !checked.has(file))
    .sort((a, b) => compareText(a.file, b.file));
  const isSchemaFile = (source: SourceFile): boolean =>
    parsers.containsSchemas(source) || (revisions !== undefined && isPartOfSchema(source, revisions));
  const changedSchemaFiles = subjects.length > 0 ? 0 : changed.filter(isSchemaFile).length;
  return { ...(skipped.length > 0 && { skipped }), ...(changedSchemaFiles > 0 && { changedSchemaFiles }) };
}
