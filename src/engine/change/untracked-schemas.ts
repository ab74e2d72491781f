import { EMPTY_WORKSPACE } from '../../formats/empty-workspace.js';
import type { FormatEntry } from '../../formats/entry.js';
import { FORMATS } from '../../formats/index.js';
import type { SourceFile } from '../../model/source.js';
import { createUnreadableSource } from '../../text/encoding.js';
import type { PluginSet } from '../plugin-set.js';

/**
 * Filters a git-ignored file. It can contain credentials, and findings quote source text, so only a file whose content
 * is a schema keeps its text. A file that only has a schema's name is returned without text, so that it fails the
 * check. Returns undefined for any other file.
 */
export async function toUntrackedSchema(plugins: PluginSet, source: SourceFile): Promise<SourceFile | undefined> {
  const formatByName = FORMATS.find(({ files }) => files?.test(source.path));
  if (source.unreadable) return formatByName && source;
  const isDocument = plugins.sources.some((entry) => entry.recognises(source, undefined));
  if (isDocument || FORMATS.some((entry) => entry.isDeclaredBy?.(source) || entry.isPossibleMatch?.(source)))
    return source;
  if (!formatByName || formatByName.isExcludedByContent?.(source)) return undefined;
  if (await containsSchema(formatByName, source)) return source;
  return createUnreadableSource(
    source.path,
    'This generated file is named like a schema but does not contain one. Its content is not shown, because git does not track it.',
    'Fix the build step that writes it, or leave it out with a `!` glob under `generated`.',
  );
}

async function containsSchema(entry: FormatEntry, source: SourceFile): Promise<boolean> {
  const format = await entry.load();
  const file = format.parse(source);
  // A schema that is named after its file always defines a name, so only its keywords can tell.
  if (entry.isPlainData?.(source)) return false;
  if (!entry.storage.namedAfterFile && file.defines.length > 0) return true;
  return !format.link(file, EMPTY_WORKSPACE).broken;
}
