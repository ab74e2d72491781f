import { CanonicalWriter } from '../canonical.js';
import {
  type EnumType,
  type Field,
  getBranchName,
  isNamed,
  listSubtypes,
  type Named,
  type RecordType,
} from '../model.js';
import type { AvroSchema } from '../schema.js';

/** How a change edits one named type. */
export interface TypeEdit {
  /** The symbols, or the names and aliases of the fields, that it adds, removes or alters. */
  readonly members: ReadonlySet<string>;
  /** The fields whose text is unchanged, but whose type contains a changed type. */
  readonly fieldPaths: readonly FieldPath[];
  /** The names and aliases of all the fields that have an alias. They decide which old field a new one is read from. */
  readonly aliased: readonly string[];
}

export interface FieldPath {
  readonly field: Field;
  /** Each named type of the field, at the baseline and after the change. */
  readonly types: readonly [previous: Named, next: Named][];
}

export interface EditedSchemas {
  readonly previous: AvroSchema;
  readonly next: AvroSchema;
}

const NO_EDIT: TypeEdit = { members: new Set(), fieldPaths: [], aliased: [] };

/** All subjects that embed a type request the same edit. */
const editCache = new WeakMap<Named, { previous: Named; edit: TypeEdit | undefined }>();

/** Undefined when the edit concerns the type as a whole: its name, kind, aliases, size, default or order of fields. */
export function getTypeEdit(previous: Named, next: Named, schemas: EditedSchemas): TypeEdit | undefined {
  if (schemas.previous.builder.digests.getDigest(previous) === schemas.next.builder.digests.getDigest(next))
    return NO_EDIT;
  if (editCache.get(next)?.previous !== previous)
    editCache.set(next, { previous, edit: findEdit(previous, next, schemas) });
  return editCache.get(next)?.edit;
}

function findEdit(previous: Named, next: Named, schemas: EditedSchemas): TypeEdit | undefined {
  if (previous.name !== next.name || previous.aliases.join() !== next.aliases.join()) return undefined;
  if (previous.kind === 'enum' && next.kind === 'enum') return findEnumEdit(previous, next);
  return previous.kind === 'record' && next.kind === 'record' ? findRecordEdit(previous, next, schemas) : undefined;
}

function findEnumEdit(previous: EnumType, next: EnumType): TypeEdit | undefined {
  if (previous.defaultSymbol !== next.defaultSymbol || !preservesOrder(previous.symbols, next.symbols))
    return undefined;
  const all = [...previous.symbols, ...next.symbols];
  return {
    ...NO_EDIT,
    members: new Set(all.filter((symbol) => previous.symbols.has(symbol) !== next.symbols.has(symbol))),
  };
}

function findRecordEdit(previous: RecordType, next: RecordType, schemas: EditedSchemas): TypeEdit | undefined {
  const [oldFields, newFields] = [previous.getFields(), next.getFields()];
  if (!preservesOrder(new Set(oldFields.keys()), new Set(newFields.keys()))) return undefined;
  const edited = [...oldFields.values()].filter(({ name }) => !newFields.has(name));
  const fieldPaths: FieldPath[] = [];
  for (const field of newFields.values()) {
    const oldField = oldFields.get(field.name);
    if (!oldField || serializeField(oldField) !== serializeField(field)) {
      edited.push(field, oldField ?? field);
      continue;
    }
    const oldTypes = listNamedSubtypes(oldField);
    const types = listNamedSubtypes(field).map((type, index): [Named, Named] => [oldTypes[index] ?? type, type]);
    if (
      types.some(
        ([oldType, newType]) =>
          schemas.previous.builder.digests.getDigest(oldType) !== schemas.next.builder.digests.getDigest(newType),
      )
    )
      fieldPaths.push({ field, types });
  }
  const aliased = [...oldFields.values(), ...newFields.values()].filter(({ aliases }) => aliases.length > 0);
  return {
    members: new Set(edited.flatMap(listNameAndAliases)),
    fieldPaths,
    aliased: aliased.flatMap(listNameAndAliases),
  };
}

export function listNameAndAliases({ name, aliases }: Field): string[] {
  return [name, ...aliases];
}

function listNamedSubtypes({ type }: Field): Named[] {
  return listSubtypes(type).filter(isNamed);
}

/** A field as it is written, with what its type names resolve to. */
function serializeField({ json, record, type }: Field): string {
  const names = listSubtypes(type).map((subtype) => `${subtype.kind} ${getBranchName(subtype)}`);
  return new CanonicalWriter(record.definition.outline).writeField(json, record.namespace) + names.join();
}

function preservesOrder(oldNames: ReadonlySet<string>, newNames: ReadonlySet<string>): boolean {
  return (
    [...oldNames].filter((name) => newNames.has(name)).join() ===
    [...newNames].filter((name) => oldNames.has(name)).join()
  );
}
