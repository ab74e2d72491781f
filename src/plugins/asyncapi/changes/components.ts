import type { Coverage, CoverageTable } from '../../../documents/coverage.js';
import { type Cursor, DocumentError } from '../../../documents/cursor.js';
import { getReferenceTarget, resolveReference } from '../../../documents/references.js';
import { parsePointer } from '../../../text/json-pointer.js';
import type { AsyncApiReader } from '../channels.js';
import { getDocumentPath } from './context.js';
import { UNJUDGED } from './coverage.js';

const formatComponentId = (file: string | undefined, keys: readonly string[]): string =>
  JSON.stringify([file, ...keys]);

/** Returns the ids of the components that the documents use. Their edits are listed where they are used. */
export function findUsedComponents(readers: readonly AsyncApiReader[]): Set<string> {
  const used = new Set<string>();
  for (const reader of readers) {
    const { root, workspace } = reader;
    const queue = root.listEntries().flatMap(([key, member]) => (key === 'components' ? [] : member));
    if (reader.listChannelEntries().length === 0) queue.push(root.get('components').get('messages'));
    const seen = new Set<unknown>();
    for (const cursor of queue) {
      if (typeof cursor.value !== 'object' || seen.has(cursor.value)) continue;
      seen.add(cursor.value);
      for (const child of cursor.listChildren()) queue.push(child);
      const target = getReferenceTarget(cursor);
      if (!target?.file || workspace.isSchemaFile(target.file)) continue;
      used.add(formatComponentId(target.file, parsePointer(target.fragment).slice(0, 3)));
      try {
        queue.push(resolveReference(cursor, target, workspace) ?? cursor);
      } catch (error) {
        // A file that does not parse uses no component.
        if (!(error instanceof DocumentError)) throw error;
      }
    }
  }
  return used;
}

/** Covers the components that are not in `used`. */
export function createComponentsTable(reader: AsyncApiReader, used: ReadonlySet<string>): CoverageTable {
  const isLibrary = reader.listChannelEntries().length === 0;
  const coverSection = (section: string, ...versions: Cursor[]): Coverage => {
    if (isLibrary && section === 'messages') return 'delegated';
    // Other repositories use a library's components, and AsyncAPI 2 refers to a security scheme by its name.
    const mayBeUsed = isLibrary || (reader.isVersion2 && section === 'securitySchemes');
    const unused: Coverage = (before, after) =>
      mayBeUsed && before.exists && after.exists
        ? UNJUDGED
        : {
            element: 'component',
            added: 'harmless',
            removed: isLibrary ? 'unchecked' : 'harmless',
            verdict: 'harmless',
            describe: () => undefined,
          };
    const names = versions.flatMap((version) => version.listEntries().map(([name]) => name));
    const isUsed = (name: string): boolean =>
      used.has(formatComponentId(getDocumentPath(reader), ['components', section, name]));
    return { keys: Object.fromEntries(names.map((name) => [name, isUsed(name) ? 'delegated' : unused])) };
  };
  return {
    keys: {},
    items: (before, after) =>
      coverSection((after.exists ? after : before).pointer?.split('/').at(-1) ?? '', before, after),
  };
}
