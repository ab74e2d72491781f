import { getSchemaPath, getSchemaTypeId } from '../../catalog/subjects.js';
import type { Schema } from '../../formats/format.js';
import { getFormatEntry } from '../../formats/index.js';
import { getMessageIdentity, getSubject } from '../../formats/subject.js';
import type { RawChange } from '../../model/schema-change.js';
import { createLocation } from '../../model/source.js';
import type { TypeGraph, TypeId } from '../../model/type-graph.js';
import type { Assessment } from '../assess/assess.js';
import { getTypeKey } from './edited-files.js';

/** Whether `schema` contains one of `editedTypes`, directly or transitively. */
function containsEditedType(schema: Schema, graph: TypeGraph, editedTypes: ReadonlySet<string>): boolean {
  const root = getSchemaTypeId(schema);
  // A schema without a named root, such as a union, is not in the graph.
  if (!graph.get(root)) return !schema.service && editedTypes.size > 0;
  const queue = new Map<string, TypeId>([[getTypeKey(root), root]]);
  for (const [key, id] of queue) {
    if (editedTypes.has(key)) return true;
    const node = graph.get(id);
    for (const use of [...(node?.listNestedTypes?.() ?? []), ...(node?.fields.flatMap(({ uses }) => uses) ?? [])])
      queue.set(getTypeKey(use), use);
  }
  return false;
}

/** Lists the subjects whose digest changed although they have neither a change nor a finding, and unparsable files. */
export function listUnexplainedChanges(
  { revisions, affected, diff, rawFindings }: Assessment,
  changes: readonly RawChange[],
  listedTypes: ReadonlySet<string>,
): RawChange[] {
  const { base, head, changed, inScope, isRequested } = revisions;
  const listed = changes.filter(({ coverage }) => coverage !== 'documentation');
  const explainedSubjects = new Set([
    ...listed.map(({ subject }) => subject),
    ...rawFindings.flatMap(({ subject, affects = [] }) => [subject, ...affects]),
  ]);
  const explainedFiles = new Set(listed.map(({ location }) => location.source.path));
  const subjectsInFiles = new Set(listed.map(({ subject, location }) => `${location.source.path}\0${subject}`));
  const editedTypes = new Set(listedTypes);
  const unexplained: RawChange[] = [];

  for (const path of [...changed].filter((file) => inScope(file) && isRequested(file) && !explainedFiles.has(file))) {
    const [oldEntry, newEntry] = [base.getEntry(path), head.getEntry(path)];
    const source = (newEntry ?? oldEntry)?.source;
    if (!source || !(oldEntry?.linked.broken || newEntry?.linked.broken)) continue;
    const kind = oldEntry ? (newEntry ? 'modified' : 'removed') : 'added';
    const [before, after] = [oldEntry, newEntry].map(
      (entry) => entry && (entry.linked.broken ? 'unreadable' : 'readable'),
    );
    unexplained.push({ kind, element: 'file', subject: path, path, location: createLocation(source), before, after });
  }

  const isInChangedFile = (schema: Schema): boolean => changed.has(getSchemaPath(schema));
  const isExplained = (schema: Schema): boolean => {
    const path = getSchemaPath(schema);
    if (explainedSubjects.has(schema.service?.name ?? schema.name)) return true;
    // The digest of an API covers its examples, which are documentation.
    if (getFormatEntry(schema.format).isApi && changes.some(({ subject }) => subject === schema.name)) return true;
    const { derivation, isAuxiliary } = getSubject(schema);
    // The plugin of a derived schema lists the edits of its source text.
    if (derivation) return true;
    if (isAuxiliary && explainedFiles.has(path)) return true;
    if (explainedSubjects.has(getMessageIdentity(schema)?.topic ?? '')) return true;
    // The options of a file apply to all its types.
    if (subjectsInFiles.has(`${path}\0${diff.head.graph.get(getSchemaTypeId(schema))?.namespace || path}`)) return true;
    if (isInChangedFile(schema)) return containsEditedType(schema, diff.head.graph, editedTypes);
    const dependencies = head.getEntry(path)?.dependencies;
    return [...explainedFiles].some((file) => dependencies?.has(file));
  };
  // If every changed file has a listed edit, so has every subject that depends on one.
  const subjects = affected.subjects.filter(({ schema }) => isInChangedFile(schema));
  if ([...changed].some((path) => !explainedFiles.has(path)))
    for (const subject of affected.subjects) if (!isInChangedFile(subject.schema)) subjects.push(subject);
  for (const { schema, previous, status } of subjects) {
    const isEdited = previous
      ? previous.getDigest() !== schema.getDigest()
      : status === 'added' && !getSubject(schema).isAuxiliary;
    if (!isEdited || isExplained(schema)) continue;
    const { name, location } = schema;
    unexplained.push({ kind: previous ? 'modified' : 'added', element: 'schema', subject: name, path: name, location });
    editedTypes.add(getTypeKey(getSchemaTypeId(schema)));
    if (isInChangedFile(schema)) explainedFiles.add(getSchemaPath(schema));
  }
  return unexplained;
}
