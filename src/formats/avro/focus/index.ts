import { getOrCreate, groupBy } from '../../../model/collections.js';
import { isJsonObject } from '../../../text/json.js';
import type { EditFocus, FileSummary } from '../../edit-focus.js';
import { type Field, getDefiningFile, isNamed, listSubtypes, type Named, type RecordType } from '../model.js';
import type { AvroSchema } from '../schema.js';
import { summariseTypes } from './summary.js';
import { type EditedSchemas, type FieldPath, getTypeEdit, listNameAndAliases, type TypeEdit } from './type-edit.js';

/** Summarising more types than this for every subject costs more than it saves. */
const MAX_TYPES = 64;

/** An edit can add a break only where an earlier version has a member with the name or alias of an edited member. */
export function createEditFocus(previous: AvroSchema, next: AvroSchema): EditFocus<AvroSchema> | undefined {
  const [from, to] = [previous.root, next.root];
  if (!isNamed(from) || !isNamed(to)) return undefined;
  return ({ root, outline }) => {
    if (!isNamed(root) || outline.byName.get(root.name) !== root.definition) return undefined;
    const focus = new Focus({ previous, next });
    return focus.add(root, from, to) ? focus.buildSummaries() : undefined;
  };
}

/**
 * The subschemas of one earlier version that are relevant to an edit. Methods return false if relevance cannot be
 * determined.
 */
class Focus {
  private readonly schemas: EditedSchemas;
  /** The field names or symbols that matter in each earlier type. */
  private readonly members = new Map<Named, Set<string>>();
  private readonly visited = new Map<Named, Named>();

  constructor(schemas: EditedSchemas) {
    this.schemas = schemas;
  }

  add(oldNamed: Named, previous: Named, next: Named): boolean {
    if (this.visited.has(oldNamed)) return this.visited.get(oldNamed) === next;
    this.visited.set(oldNamed, next);
    const edit = getTypeEdit(previous, next, this.schemas);
    if (!edit || oldNamed.name !== next.name || oldNamed.kind !== next.kind || this.visited.size > MAX_TYPES)
      return false;
    const pathFieldNames = edit.fieldPaths.map(({ field }) => field.name);
    this.members.set(oldNamed, new Set([...edit.members, ...edit.aliased, ...pathFieldNames]));
    return oldNamed.kind !== 'record' || this.addFields(oldNamed, edit);
  }

  buildSummaries(): Map<string, FileSummary> {
    const byFile = groupBy(this.members, ([type]) => getDefiningFile(type));
    return new Map(
      [...byFile].map(([path, types]) => [
        path,
        summariseTypes(types.map(([{ name }, memberNames]) => [name, [...memberNames]])),
      ]),
    );
  }

  private addFields(oldRecordType: RecordType, { members, fieldPaths }: TypeEdit): boolean {
    const findMatchingFields = createFieldLookup(oldRecordType);
    // An edited field's earlier type would be compared in full, and may count as renamed by what else the schema has.
    const containsNamedType = ({ type }: Field): boolean => listSubtypes(type).some((subtype) => 'name' in subtype);
    if ([...members].flatMap(findMatchingFields).some(containsNamedType)) return false;
    return fieldPaths.every((fieldPath) =>
      listNameAndAliases(fieldPath.field)
        .flatMap(findMatchingFields)
        .every((field) => this.addFieldPath(field, fieldPath)),
    );
  }

  private addFieldPath(field: Field, { types }: FieldPath): boolean {
    // Whether two defaults are the same depends on every field of the records in them.
    if (isJsonObject(field.default) && Object.keys(field.default).length > 0) return false;
    const { outline } = field.record.definition;
    return listSubtypes(field.type).every((subtype) => {
      if (!isNamed(subtype)) return subtype.kind !== 'unresolved';
      // With imports, name resolution depends on files that are not on the field path.
      if (subtype.definition.outline !== outline && outline.syntax.imports.length > 0) return false;
      if (subtype.definition.outline.byName.get(subtype.name) !== subtype.definition) return false;
      // Avro matches branches by short name and alias, so the match must be the only possible one.
      const [match, ...others] = types.filter(
        ([, next]) =>
          next.shortName === subtype.shortName ||
          next.aliases.includes(subtype.name) ||
          subtype.aliases.includes(next.name),
      );
      return match !== undefined && others.length === 0 && this.add(subtype, ...match);
    });
  }
}

/** Returns a function that finds fields by name or alias. */
function createFieldLookup(record: RecordType): (name: string) => Field[] {
  const fields = record.getFields();
  const byAlias = new Map<string, Field[]>();
  if (record.definition.outline.hasFieldAliases)
    for (const field of fields.values())
      for (const alias of field.aliases) getOrCreate(byAlias, alias, () => []).push(field);
  return (name) => (byAlias.get(name) ?? []).concat(fields.get(name) ?? []);
}
