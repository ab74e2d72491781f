import type { Cursor } from '../../../documents/cursor.js';
import { createUnchangedTest } from '../../../documents/equality.js';
import { ReferenceGraph } from '../../../documents/reference-graph.js';
import { getOrCreate, groupBy } from '../../../model/collections.js';
import type { FormatSettings } from '../../../model/json-schema-policy.js';
import { computeSha256 } from '../../../text/hash.js';
import type { DocumentFocus } from '../../edit-focus.js';
import { type OpenApi, removeParameterNames } from '../operations.js';
import { type SchemaEdit, SchemaEditGraph } from './schema-edits.js';
import { ShapeReader } from './schema-shapes.js';
import { CONTEXT, SchemaSummary } from './schema-summary.js';
import {
  copySections,
  getEntryKey,
  listOperationEntries,
  listSectionValues,
  mayBeSamePath,
  type OperationEntry,
  SECTION_NAMES,
  type SectionName,
  serialiseOtherMembers,
  serialiseSection,
  serialiseSecurity,
  serialiseServers,
} from './sections.js';
import { Serialiser } from './serialise.js';

interface SectionEdit {
  readonly name: SectionName;
  /** The edit is not confined to the section's schemas. */
  readonly isStructural: boolean;
  /** By path, each schema of the section at the head, with its edit if it has one. */
  schemas: ReadonlyMap<string, SchemaEdit | undefined>;
}

interface OperationEdit {
  readonly entry: OperationEntry;
  /** The operation is added or removed, or is edited outside its sections. */
  readonly isStructural: boolean;
  sections: readonly SectionEdit[];
}

/**
 * An edit can add a break only in the operations, and the members of their values, that it touches; every other break
 * also exists at the baseline. So earlier versions that agree on those need only one comparison.
 */
export function createDocumentFocus(base: OpenApi, head: OpenApi, { jsonSchemaPolicy }: FormatSettings): DocumentFocus {
  const edits = findOperationEdits(
    new ReferenceGraph(base.root, base.files),
    new ReferenceGraph(head.root, head.files),
  );
  const editsByPath = new Map<string, OperationEdit[]>();
  const findEdits = (path: string): OperationEdit[] =>
    getOrCreate(editsByPath, path, () => edits.filter(({ entry }) => mayBeSamePath(entry.path, path)));
  return {
    isEmpty: edits.length === 0,
    select(root, files) {
      const graph = new ReferenceGraph(root, files);
      const summary = new SchemaSummary(new ShapeReader(graph), jsonSchemaPolicy === 'strict');
      const selected = new Map<OperationEntry, Set<SectionName>>();
      for (const entry of listOperationEntries(graph, (path) => findEdits(path).length > 0)) {
        for (const edit of findEdits(entry.path)) {
          if (edit.entry.method !== entry.method || edit.entry.container !== entry.container) continue;
          const names = getOrCreate(selected, entry, () => new Set());
          for (const { name } of edit.sections) names.add(name);
          summariseOperation(graph, entry, edit, summary);
        }
      }
      const isUntouched = summary.facts.size === 0;
      const facts = isUntouched ? [] : [...summary.facts, ...summary.contextFacts].sort();
      return {
        signature: computeSha256([getMinorVersion(root), ...facts].join('\0'), 'base64'),
        isUntouched,
        reduce: () => graph.addReferencedMembers(copySections(root, isUntouched ? new Map() : selected)).reduced,
      };
    },
  };
}

const getMinorVersion = (root: Cursor): string | undefined => root.get('openapi').text?.slice(0, 3);

function findOperationEdits(base: ReferenceGraph, head: ReferenceGraph): OperationEdit[] {
  const isUnchanged = createUnchangedTest(base.resolve, head.resolve, { isForCompatibility: true });
  const schemaEdits = new SchemaEditGraph(new ShapeReader(base), new ShapeReader(head), isUnchanged);
  const compareSection = (
    oldEntry: OperationEntry | undefined,
    entry: OperationEntry,
    name: SectionName,
  ): SectionEdit[] => {
    const [oldValues, values] = [oldEntry && listSectionValues(oldEntry, name), listSectionValues(entry, name)];
    if (
      oldValues?.length === values.length &&
      oldValues.every((value, index) => isUnchanged(value, values[index] ?? value))
    )
      return [];
    const [oldSection, section] = [
      oldEntry && serialiseSection(base, oldEntry, name),
      serialiseSection(head, entry, name),
    ];
    const lines = new Set(section.lines);
    // After any other edit, an earlier version's schema may be compared with one that has not changed.
    const isOnlyExtended = oldSection?.lines.every((line) => lines.has(line));
    const isStructural = !isOnlyExtended || new Set(oldSection?.lines).size < lines.size;
    const oldSchemas = isOnlyExtended && !(isStructural && name === 'parameters') ? oldSection?.schemas : undefined;
    const schemas = [...section.schemas].map(
      ([path, schema]) => [path, schemaEdits.add(oldSchemas?.get(path), schema)] as const,
    );
    return [{ name, isStructural, schemas: new Map(schemas) }];
  };
  const isSameVersion = getMinorVersion(base.root) === getMinorVersion(head.root);
  const oldEntries = groupBy(listOperationEntries(base, Boolean), getEntryKey);
  const edits = listOperationEntries(head, Boolean).map((entry): OperationEdit => {
    const found = oldEntries.get(getEntryKey(entry))?.shift();
    const oldEntry =
      found && isSameVersion && serialiseServers(base, found) === serialiseServers(head, entry) ? found : undefined;
    return {
      entry,
      isStructural:
        !oldEntry ||
        [serialiseSecurity, serialiseOtherMembers].some(
          (serialise) => serialise(base, oldEntry) !== serialise(head, entry),
        ),
      sections: SECTION_NAMES.flatMap((name) => compareSection(oldEntry, entry, name)),
    };
  });
  const relevant = schemaEdits.build();
  for (const edit of edits) {
    for (const section of edit.sections)
      section.schemas = new Map(
        [...section.schemas].map(([path, found]) => [path, found && relevant.has(found) ? found : undefined]),
      );
    edit.sections = edit.sections.filter(
      ({ isStructural, schemas }) => isStructural || [...schemas.values()].some(Boolean),
    );
  }
  // Another operation may now serve the path of a removed one.
  const removedSections = SECTION_NAMES.map((name) => ({ name, isStructural: true, schemas: new Map() }));
  return [
    ...edits.filter(({ isStructural, sections }) => isStructural || sections.length > 0),
    ...[...oldEntries.values()].flat().map((entry) => ({ entry, isStructural: true, sections: removedSections })),
  ];
}

function summariseOperation(
  graph: ReferenceGraph,
  entry: OperationEntry,
  edit: OperationEdit,
  summary: SchemaSummary,
): void {
  const label = `${getEntryKey(entry)} ${getEntryKey(edit.entry)}`;
  const addFact = (...texts: string[]): void => void summary.facts.add([label, ...texts].join('\0'));
  if (edit.isStructural) addFact(serialiseOtherMembers(graph, entry), serialiseSecurity(graph, entry));
  if (edit.isStructural) addFact(serialiseServers(graph, entry));
  else if (removeParameterNames(entry.path) !== removeParameterNames(edit.entry.path))
    summary.contextFacts.add(`${label} ${serialiseServers(graph, entry)}`);
  for (const { name, isStructural, schemas } of edit.sections) {
    const section = serialiseSection(graph, entry, name);
    if (isStructural || name === 'parameters') addFact(section.text);
    const context = (name === 'responses') === (entry.container === 'webhooks') ? CONTEXT.request : 0;
    for (const [oldPath, oldSchema] of section.schemas) {
      for (const [path, schemaEdit] of schemas) {
        // A status, a media type or a parameter that only one version has may be compared with any other.
        if (!schemaEdit || (path !== oldPath && schemas.has(oldPath) && section.schemas.has(path))) continue;
        if (path !== oldPath) summary.contextFacts.add(`${label} ${[...section.schemas.keys()]}`);
        summary.add(oldSchema, schemaEdit, context);
        // An exploded object, an array or a stream may be compared with its members.
        const isText = name === 'parameters' || /\/headers\//.test(oldPath);
        if (
          (isText && (path === oldPath || name === 'parameters')) ||
          (path !== oldPath && /itemSchema/.test(path + oldPath))
        )
          addFact(oldPath, new Serialiser(graph).add(oldSchema, 'schema').text);
      }
    }
  }
}
