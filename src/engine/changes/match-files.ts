import type { CatalogQueries } from '../../catalog/queries.js';
import { getSchemaPath, getSchemaTypeId } from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import { getFormatEntry } from '../../formats/index.js';
import { getSubject } from '../../formats/subject.js';
import type { TypeGraph, TypeNode } from '../../model/type-graph.js';
import { isStructural, type SchemaDiff, type SchemaPair } from '../../project/schema-diff.js';
import type { Assessment } from '../assess/assess.js';
import { type EditedFiles, getTypeKey, type TypePair } from './edited-files.js';
import { matchByKeys } from './match.js';

/** Whether the file's edits are listed from its types. APIs and derived schemas list their own. */
function hasListedTypes(catalog: CatalogQueries, path: string): boolean {
  const linked = catalog.getEntry(path)?.linked;
  const [schema] = linked?.subjects ?? [];
  return !linked?.broken && !(schema && (getFormatEntry(schema.format).isApi || getSubject(schema).derivation));
}

/** Matches the types and schemas of the changed files. Files that only depend on a changed one are not read. */
export function findEditedFiles({ revisions, diff, affected, rawFindings }: Assessment): EditedFiles {
  const { base, head, changed, isRequested, inScope } = revisions;
  const paths = [...changed]
    .filter((path) => isRequested(path) && inScope(path) && hasListedTypes(base, path) && hasListedTypes(head, path))
    .sort();
  const editedPaths = new Set(paths);
  const isEdited = (schema: Schema): boolean => editedPaths.has(getSchemaPath(schema));
  // A message without headers has an implicit schema for them, which nobody added or removed.
  const listDeclaredTypes = (catalog: CatalogQueries, nodes: readonly TypeNode[]): TypeNode[] =>
    nodes.filter(
      (node) =>
        !catalog
          .getEntry(node.file)
          ?.linked.auxiliarySchemas?.some((schema) => getTypeKey(getSchemaTypeId(schema)) === getTypeKey(node)),
    );
  const { pairs, added, removed } = matchTypes(diff, paths);
  const isDefinedInBrokenFile = ({ name }: TypeNode): boolean =>
    head.files.findDefiningFiles(name).some((path) => head.getEntry(path)?.linked.broken);
  // The root of a file that bundles definitions changes with each added or removed type, which is listed already.
  const resizedFiles = new Set([...added, ...removed].map(({ file }) => file));
  const rootPairs = paths
    .filter((path) => !resizedFiles.has(path))
    .flatMap((path): SchemaPair[] => {
      const [oldSchema, newSchema] = [base, head].map((catalog) => catalog.getEntry(path)?.linked.rootSchema);
      return oldSchema && newSchema ? [{ oldSchema, newSchema }] : [];
    });
  // The root of a topic's file is a contract, so each edit of it is listed.
  const payloadPairs = [...affected.payloads, ...affected.subjects.filter(({ isPayload }) => isPayload)].flatMap(
    ({ schema, previous }) => (previous && isEdited(schema) ? { oldSchema: previous, newSchema: schema } : []),
  );
  return {
    base,
    head,
    oldFiles: paths,
    newFiles: paths,
    movedFiles: new Map(
      diff.listSchemaPairs().map(({ oldSchema, newSchema }) => [getSchemaPath(oldSchema), getSchemaPath(newSchema)]),
    ),
    rawFindings,
    types: {
      pairs,
      added: listDeclaredTypes(head, added),
      removed: listDeclaredTypes(base, removed).filter((node) => !isDefinedInBrokenFile(node)),
    },
    schemas: {
      pairs: [...diff.listSchemaPairs().filter(({ newSchema }) => isEdited(newSchema)), ...rootPairs, ...payloadPairs],
      added: affected.subjects.flatMap(({ schema, previous }) => (!previous && isEdited(schema) ? schema : [])),
      removed: affected.removed.filter((schema) => isEdited(schema)),
    },
  };
}

/** Finds another definition of `node`. Without a namespace, only one with the same shape is the same type. */
function findOtherDefinition(graph: TypeGraph, node: TypeNode): TypeNode | undefined {
  const definitions = graph.findDefinitions(node.name).filter(({ format }) => format === node.format);
  return definitions.find(({ shape }) => shape === node.shape) ?? (node.namespace === '' ? undefined : definitions[0]);
}

function matchTypes(diff: SchemaDiff, paths: readonly string[]): EditedFiles['types'] {
  const [baseGraph, headGraph] = [diff.base.graph, diff.head.graph];
  const pairs: TypePair[] = [];
  const matchedTypes = new Set<TypeNode>();
  const addPair = (oldType: TypeNode, newType: TypeNode, nameChange?: TypePair['nameChange']): void => {
    // A structural type is named newSchema its location.
    const isMoved = isStructural(newType) && oldType.shortName === newType.shortName;
    pairs.push({ oldType, newType, nameChange: nameChange ?? (isMoved ? 'none' : 'renamed') });
    matchedTypes.add(oldType);
  };
  const unmatched: TypeNode[] = [];
  for (const newType of paths.flatMap((path) => headGraph.listTypesInFile(path))) {
    const oldType = baseGraph.get(newType) ?? diff.findOldType(newType);
    // A message that switches to another type is paired with its former type, which is not renamed if it still exists.
    if (oldType && (oldType.name === newType.name || !headGraph.get(oldType))) addPair(oldType, newType);
    else unmatched.push(newType);
  }
  const oldTypes = paths.flatMap((path) => baseGraph.listTypesInFile(path)).filter((node) => !matchedTypes.has(node));
  const movedFiles = new Map(pairs.map(({ oldType, newType }) => [oldType.file, newType.file]));
  const oldTypeSet = new Set(oldTypes);
  const isOld = (node: TypeNode): boolean => oldTypeSet.has(node);
  const remaining = matchByKeys(oldTypes, unmatched, [
    (node) => `${node.kind} ${node.shortName} ${(isOld(node) && movedFiles.get(node.file)) || node.file}`,
    (node) => (isStructural(node) ? `${node.shortName} ${node.shape}` : `${isOld(node)}`),
  ]);
  for (const [oldType, newType] of remaining.pairs) addPair(oldType, newType);

  const added: TypeNode[] = [];
  for (const newType of remaining.added) {
    const oldType =
      diff.findEarlierVersion(newType) ?? (newType.inline ? findOtherDefinition(baseGraph, newType) : undefined);
    if (oldType) addPair(oldType, newType, 'added');
    else added.push(newType);
  }
  const removed: TypeNode[] = [];
  for (const oldType of remaining.removed) {
    const newType = oldType.inline ? findOtherDefinition(headGraph, oldType) : undefined;
    if (newType) addPair(oldType, newType);
    else if (findOtherDefinition(headGraph, oldType)?.shape !== oldType.shape) removed.push(oldType);
  }
  return { pairs, added, removed };
}
