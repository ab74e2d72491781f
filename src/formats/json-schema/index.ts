import type { FocusingFormat } from '../edit-focus.js';
import type { CompareOptions, Format } from '../format.js';
import { bundleJsonSchema } from './bundle.js';
import { getNodeInCommonDraft } from './common-draft.js';
import { reduceToEdit } from './compare/edit-reduction.js';
import { compareNodes } from './compare/index.js';
import { fromDocument, toDocument } from './document.js';
import { createEditFocus } from './focus/index.js';
import { cacheParsedValue } from './focus/summary.js';
import { isJsonSchema, type JsonSchema, linkFile } from './link.js';
import { findMissingMembers } from './members.js';
import { parseFile, type SchemaFile } from './read/file.js';
import { getFileLinks } from './read/file-links.js';
import type { SchemaNode } from './read/node.js';
import { readerSupport } from './reader.js';
import { applyVersionBumps } from './remote-references.js';
import { downgradeSelfDescribingBreaks } from './self-describing.js';

export const jsonSchema: Format<SchemaFile, JsonSchema> & FocusingFormat<JsonSchema> = {
  name: 'json-schema',
  parse(source) {
    const file = parseFile(source);
    cacheParsedValue(file);
    return file;
  },
  link: (file, workspace) => linkFile(file, getFileLinks(workspace)),
  compare(oldJsonSchema, newJsonSchema, options) {
    const previous = options.intermediateVersions?.findLast(isJsonSchema);
    const getNode = (version: JsonSchema): SchemaNode =>
      getNodeInCommonDraft(version, [oldJsonSchema, newJsonSchema, previous ?? newJsonSchema]);
    const newRoot = getNode(newJsonSchema);
    const getOldRoot = (version: JsonSchema): SchemaNode => applyVersionBumps(getNode(version), newRoot, newJsonSchema);
    const nodes = { oldNode: getOldRoot(oldJsonSchema), newNode: newRoot, previous: previous && getOldRoot(previous) };
    const differences = compareNodes(nodes, options, findReducedOldNode(oldJsonSchema, newJsonSchema, options));
    return downgradeSelfDescribingBreaks(differences, oldJsonSchema, newJsonSchema);
  },
  createEditFocus,
  isExternal: (missing) => URL.canParse(missing),
  readerSupport,
  findMissingMembers,
  toDocument,
  bundleSchema: bundleJsonSchema,
  fromDocument,
};

/** The result is the same for both versions of `edit`, because their breaks are subtracted from each other. */
function findReducedOldNode(
  oldSchema: JsonSchema,
  newSchema: JsonSchema,
  { edit, registry, intermediateVersions }: CompareOptions,
): SchemaNode | undefined {
  if (!edit || registry || !isJsonSchema(edit.base) || !isJsonSchema(edit.head)) return undefined;
  const { base, head } = edit;
  if (intermediateVersions?.findLast(isJsonSchema) !== base || ![base, head].includes(newSchema)) return undefined;
  const schemas = [oldSchema, base, head];
  const isComparedAsLinked = (schema: JsonSchema, index: number): boolean =>
    getNodeInCommonDraft(schema, schemas) === schema.node &&
    schemas.slice(index + 1).every((later) => applyVersionBumps(schema.node, later.node, later) === schema.node);
  if (!schemas.every(isComparedAsLinked)) return undefined;
  return reduceToEdit(oldSchema.node, base.node, head.node);
}
