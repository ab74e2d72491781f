import { convertFragments } from '../../documents/bundle.js';
import type { Cursor } from '../../documents/cursor.js';
import { getReferenceTarget, resolveReference } from '../../documents/references.js';
import type { SourceWorkspace } from '../../formats/source.js';
import { compareText } from '../../model/collections.js';
import { computeSha256 } from '../../text/hash.js';
import { isJsonObject } from '../../text/json.js';

const ANNOTATION = /^(description|title|summary|doc|examples?|externalDocs|deprecated|\$comment|x-.*)$/;

/** Keywords whose keys are user-defined names, such as a property called "title". */
const NAME_MAP_KEYWORD = /^(properties|patternProperties|definitions|\$defs)$/;

type GetIndex = (target: Cursor) => number;

// FROZEN: the digest of a payload in an unsupported format is hashed into fingerprints.
/** Hashes `schema` and each referenced subschema once, excluding annotations. */
export function computeSchemaDigest(
  schema: Cursor,
  workspace: SourceWorkspace,
  isSchemaFile: (file: string) => boolean,
): string {
  const getReferenceId = (cursor: Cursor, getIndex: GetIndex): string | undefined => {
    const target = getReferenceTarget(cursor);
    if (target?.file === undefined || isSchemaFile(target.file)) return undefined;
    const found = resolveReference(cursor, target, workspace);
    return found && `#${getIndex(found)}`;
  };
  const serialise = (cursor: Cursor, isNameMap: boolean, getIndex: GetIndex): string => {
    if (Array.isArray(cursor.value))
      return `[${cursor.listChildren().map((item) => serialise(item, false, getIndex))}]`;
    if (!isJsonObject(cursor.value)) return JSON.stringify(cursor.text ?? null);
    const members = cursor
      .listEntries()
      .filter(([key]) => isNameMap || !ANNOTATION.test(key))
      .sort(([a], [b]) => compareText(a, b))
      .map(([key, item]) => {
        const content = key === '$ref' ? getReferenceId(cursor, getIndex) : undefined;
        return `${JSON.stringify(key)}:${content ?? serialise(item, !isNameMap && NAME_MAP_KEYWORD.test(key), getIndex)}`;
      });
    return `{${members}}`;
  };
  const texts = convertFragments(
    schema,
    ({ value }) => value,
    (subschema, getIndex) => serialise(subschema, false, getIndex),
  );
  return computeSha256(texts.join(''), 'hex');
}
