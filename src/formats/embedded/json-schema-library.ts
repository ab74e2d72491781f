import { type Cursor, createRootCursor } from '../../documents/cursor.js';
import { type Member, replaceRoot, syntheticJson } from '../../documents/synthetic-json.js';
import type { DataDocument, JsonObject, JsonValue } from '../../text/json.js';
import { parseFile, type SchemaFile } from '../json-schema/read/file.js';

/** Only an object can be a definition. Use this for `true`, `false`, or a value that is invalid as a schema. */
export function wrapInAllOf(cursor: Cursor, value: JsonValue): JsonObject {
  return syntheticJson.object(cursor, new Map([['allOf', [syntheticJson.array(cursor, [[value, cursor]]), cursor]]]));
}

/** Parses `document` as a JSON Schema file that has only `definitions`, under `keyword`. */
export function parseLibraryFile(
  document: DataDocument,
  keyword: 'definitions' | '$defs',
  definitions: ReadonlyMap<string, Member>,
): SchemaFile {
  const host = createRootCursor(document);
  const root = syntheticJson.object(host, new Map([[keyword, [syntheticJson.object(host, definitions), host]]]));
  return parseFile(document.source, () => ({ document: replaceRoot(document, root) }));
}
