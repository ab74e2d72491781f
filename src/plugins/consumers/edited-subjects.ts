import { areSchemasEquivalent, getSchemaPath } from '../../catalog/subjects.js';
import { createVersionedBaseline } from '../../engine/assess/histories.js';
import type { Schema } from '../../formats/format.js';
import type { History } from '../../history/baseline.js';
import { getOrCreate, lazy, unique } from '../../model/collections.js';
import type { TypeId } from '../../model/type-graph.js';
import type { ConsumerContext } from './context.js';

/** A contract that the change edits semantically. */
export interface EditedSubject {
  readonly schema: Schema;
  /** What producers write before the change. Undefined for a new subject. */
  readonly previous: Schema | undefined;
  readonly histories: readonly History[];
}

const getTypeKey = ({ file, name }: TypeId): string => `${file}\0${name}`;
const getTypeId = (schema: Schema): TypeId => ({ file: getSchemaPath(schema), name: schema.name });

/** Indexes the edits of a change by every name that a consumer may use for the subject. */
export class EditedSubjects {
  private readonly context: ConsumerContext;
  private readonly byId = new Map<string, EditedSubject[]>();
  private readonly removedById: Map<string, Schema>;
  private readonly editedFiles: ReadonlySet<string>;

  constructor(context: ConsumerContext) {
    const { affected, histories, revisions } = context;
    this.context = context;
    this.editedFiles = new Set(
      affected.subjects.flatMap(({ schema, status }) => (status === 'unchanged' ? [] : getSchemaPath(schema))),
    );
    this.removedById = new Map(affected.removed.map((schema) => [getTypeKey(getTypeId(schema)), schema]));
    const historiesBySchema = new Map([...histories].map(([query, found]) => [query.schema, found]));
    const getLayouts = lazy(() => createVersionedBaseline(revisions));
    for (const { schema, previous: atBase } of affected.subjects) {
      const subjectHistories = historiesBySchema.get(schema) ?? [];
      // Even if the mode requires no history, a new version file succeeds the preceding one.
      const fileVersions =
        atBase || subjectHistories.length > 0
          ? subjectHistories.flatMap(({ isFileBased, versions }) => (isFileBased ? versions : []))
          : getLayouts().listOtherVersions(schema, 'earlier');
      const previous =
        subjectHistories.find(({ reference }) => reference)?.reference ?? atBase ?? fileVersions[0]?.schema;
      const edit = { schema, previous, histories: subjectHistories };
      const allVersions = [schema, ...(atBase ? [atBase] : []), ...fileVersions.map((version) => version.schema)];
      for (const key of unique(allVersions.map(getTypeId).map(getTypeKey)))
        getOrCreate(this.byId, key, () => []).push(edit);
    }
  }

  /** `before` and `after` are the subject's definitions at the base and head revisions. */
  findEdits(baseIds: readonly TypeId[], headIds: readonly TypeId[]): EditedSubject[] {
    const edits = [
      ...headIds.flatMap((id) => getOrCreate(this.byId, getTypeKey(id), () => this.findNestedEdits(id, baseIds))),
      ...baseIds.flatMap((id) => this.byId.get(getTypeKey(id)) ?? []),
    ];
    return unique(edits).filter(({ schema, previous }) => !previous || !areSchemasEquivalent(previous, schema));
  }

  findRemoved(baseIds: readonly TypeId[]): Schema[] {
    return baseIds.flatMap((id) => this.removedById.get(getTypeKey(id)) ?? []);
  }

  /** A consumer may read a type that is not a subject, because its contract defines it inline. */
  private findNestedEdits(id: TypeId, baseIds: readonly TypeId[]): EditedSubject[] {
    const { subjects, diff } = this.context;
    const schema = this.editedFiles.has(id.file) ? subjects.head.getSchema(id) : undefined;
    const node = schema && diff.head.graph.get(id);
    const oldType = node && diff.findOldType(node);
    // A consumer that names a type also read any other definition of that name.
    const baseId = baseIds.find(({ file }) => file === (oldType ?? id).file) ?? baseIds[0];
    return schema ? [{ schema, previous: baseId && subjects.base.getSchema(baseId), histories: [] }] : [];
  }
}
