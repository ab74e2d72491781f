import { getOrCreate } from '../../../model/collections.js';
import type { SourceFile } from '../../../model/source.js';
import type { JsonObject } from '../../../text/json.js';
import type { FileSummary } from '../../edit-focus.js';
import { CanonicalWriter, type TypeUse } from '../canonical.js';
import { parseAvroFile } from '../file.js';
import { listCandidateNames } from '../names.js';
import { type Definition, Outline } from '../outline.js';

/** The full name of a type, and the names of its fields or symbols that matter. */
type FocusedType = [name: string, members: string[]];

/** All subjects that embed a type request the same summaries. Only the summaries are cached, not the parsed files. */
const summaryCache = new WeakMap<SourceFile, Map<string, string>>();

/** Reduces each version of a file to the given types' headers and members. */
export function summariseTypes(types: readonly FocusedType[]): FileSummary {
  const key = JSON.stringify(types);
  return (source) =>
    getOrCreate(
      getOrCreate(summaryCache, source, () => new Map()),
      key,
      () => summariseFile(source, types),
    );
}

function summariseFile(source: SourceFile, types: readonly FocusedType[]): string {
  const outline = parseAvroFile(source).getContent();
  // On a parse error or a duplicate type name, return `source.text` so that the revision is not skipped.
  if (!(outline instanceof Outline) || outline.errors.length > 0 || outline.definitions.size > outline.byName.size)
    return source.text;
  const writer = new CanonicalWriter(outline);
  const texts = types.map(([name, members]) => {
    const definition = outline.byName.get(name);
    return (
      definition && [
        definition.parent?.name,
        writer.writeHeader(definition),
        serializeMembers(definition, members, writer),
      ]
    );
  });
  const { layout, imports } = outline.syntax;
  return JSON.stringify([layout, imports.length > 0, texts, writer.uses.map((use) => resolveTypeUse(use, outline))]);
}

function serializeMembers(
  { kind, json, namespace }: Definition,
  members: string[],
  writer: CanonicalWriter,
): unknown[] {
  const selected = new Set<unknown>(members);
  if (kind === 'fixed') return [];
  if (kind === 'enum') {
    const symbols = json.symbols as string[];
    // A default counts only if it is one of the symbols.
    return symbols.filter((symbol) => selected.has(symbol) || symbol === json.default);
  }
  return (json.fields as JsonObject[])
    .filter(({ name, aliases }) => aliases !== undefined || selected.has(name))
    .map((field) => writer.writeField(field, namespace));
}

/** The name that is used, and whether this file defines it. */
function resolveTypeUse({ json, namespace }: TypeUse, outline: Outline): unknown {
  if (typeof json !== 'string') return outline.definitions.get(json)?.name;
  const names = listCandidateNames(json, namespace);
  return names.find((name) => outline.byName.has(name)) ?? names;
}
