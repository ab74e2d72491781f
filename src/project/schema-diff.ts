import type { Catalog } from '../catalog/catalog.js';
import { Pairing } from '../catalog/pairing.js';
import {
  findSchemaByName,
  getSchemaPath,
  getSchemaTypeId,
  listComparedSchemas,
  listFileSubjects,
} from '../catalog/subjects.js';
import type { Schema } from '../formats/format.js';
import { getFormatEntry, getStorageConventions } from '../formats/index.js';
import { getMessageIdentity } from '../formats/subject.js';
import { lazy, unique } from '../model/collections.js';
import type { FieldNode, TypeNode } from '../model/type-graph.js';
import { escapeRegExp } from '../text/regexp.js';
import { listReferencedTypes } from './kinds.js';
import { createProjectForGraph, type Project } from './project.js';
import { ReferenceMatching } from './reference-matching.js';
import { TypeMatching } from './type-matching.js';
import type { FieldReference } from './uses.js';
import { findEarlierVersion } from './versions.js';

export interface SchemaPair {
  readonly oldSchema: Schema;
  readonly newSchema: Schema;
}

/** A schema at head, with its base version unless it is new. */
export interface MatchedSchema {
  readonly schema: Schema;
  readonly previous: Schema | undefined;
}

export interface SchemaDiffInput {
  readonly catalogs: Record<'base' | 'head', Catalog>;
  readonly projects: Record<'base' | 'head', Project>;
  /** Every added, edited or deleted path. */
  readonly changed: ReadonlySet<string>;
  /** The requested paths of `changed`, and the unchanged files that depend on a changed one. */
  readonly affectedFiles: readonly string[];
  /** The files whose schemas are checked. */
  readonly checkedFiles: readonly string[];
  readonly inScope: (path: string) => boolean;
}

/** The matching of a change's old and new schemas, types, fields and references. Each level is computed on first use. */
export class SchemaDiff {
  readonly base: Project;
  readonly head: Project;
  /** The old schemas under the new config, so that a stricter config does not make pre-existing violations look new. */
  readonly baseline: Project;
  /** Matches any schema on demand, whether or not it is checked. */
  readonly pairing: Pairing;
  private readonly input: SchemaDiffInput;
  private readonly references = new ReferenceMatching(this);

  constructor(input: SchemaDiffInput) {
    const { catalogs, projects, changed } = input;
    this.input = input;
    this.base = projects.base;
    this.head = projects.head;
    this.baseline = createProjectForGraph(projects.head, projects.base.graph);
    this.pairing = new Pairing(catalogs.base, catalogs.head, () => [...changed]);
  }

  /** Matches the schemas of the checked and the changed files. */
  readonly matchSchemas = lazy((): readonly MatchedSchema[] =>
    unique([...this.input.checkedFiles, ...this.input.changed])
      .flatMap((path) => listComparedSchemas(this.input.catalogs.head, path))
      .map((schema) => ({ schema, previous: this.pairing.findPredecessor(schema) })),
  );

  /**
   * Maps each old subject of a changed file that `matchSchemas` omits to the nested type that it has become, or to
   * undefined.
   */
  readonly matchRemainingSubjects = lazy((): ReadonlyMap<Schema, Schema | undefined> => {
    const { catalogs, changed, inScope } = this.input;
    const matched = new Set(this.matchSchemas().map(({ previous }) => previous));
    const findNestedType = (oldSchema: Schema): Schema | undefined =>
      findSchemaByName(catalogs.head, getSchemaPath(oldSchema), oldSchema.name) ??
      this.pairing.findSuccessor(oldSchema);
    return new Map(
      [...changed]
        .filter(inScope)
        .flatMap((path) => listFileSubjects(catalogs.base, path))
        .filter((oldSchema) => !matched.has(oldSchema) && !getMessageIdentity(oldSchema))
        .map((oldSchema) => [oldSchema, findNestedType(oldSchema)]),
    );
  });

  /** Lists the matches that have a version in a checked file. */
  readonly listCheckedSchemas = lazy((): readonly MatchedSchema[] => {
    const checkedFiles = new Set(this.input.checkedFiles.filter(this.input.inScope));
    const nested = [...this.matchRemainingSubjects()].flatMap(([previous, schema]) =>
      schema ? { schema, previous } : [],
    );
    return [...this.matchSchemas(), ...nested].filter(({ schema, previous }) =>
      [schema, previous].some((version) => version && checkedFiles.has(getSchemaPath(version))),
    );
  });

  /** Lists the checked schemas that exist in both revisions, including unchanged ones. */
  readonly listSchemaPairs = lazy((): readonly SchemaPair[] =>
    this.listCheckedSchemas().flatMap(({ schema, previous }) =>
      previous ? { oldSchema: previous, newSchema: schema } : [],
    ),
  );

  /** Lists the base revision's types in the affected files. */
  readonly listOldTypes = lazy((): readonly TypeNode[] =>
    this.input.affectedFiles.toSorted().flatMap((file) => this.base.graph.listTypesInFile(file)),
  );

  /** Lists the head revision's types in the affected files that are in scope. */
  readonly listNewTypes = lazy((): readonly TypeNode[] =>
    this.input.affectedFiles
      .filter(this.input.inScope)
      .sort()
      .flatMap((file) => this.head.graph.listTypesInFile(file)),
  );

  private readonly getOldSchemas = lazy(
    () => new Map(this.listSchemaPairs().map(({ oldSchema, newSchema }) => [newSchema, oldSchema])),
  );

  private readonly getTypeMatching = lazy(
    () =>
      new TypeMatching({
        baseline: this.baseline,
        head: this.head,
        changedFiles: new Set(this.input.affectedFiles),
        oldTypes: this.listOldTypes(),
        newTypes: this.listNewTypes(),
        schemaPairs: this.listSchemaPairs().map(({ oldSchema, newSchema }) => ({
          oldId: getSchemaTypeId(oldSchema),
          newId: getSchemaTypeId(newSchema),
        })),
      }),
  );

  findOldSchema(schema: Schema): Schema | undefined {
    return (
      this.getOldSchemas().get(schema) ?? findSchemaByName(this.input.catalogs.base, getSchemaPath(schema), schema.name)
    );
  }

  /** Finds the base version of a type at head, across renames and moves. */
  findOldType(node: TypeNode): TypeNode | undefined {
    return this.getTypeMatching().findOldType(node);
  }

  findNewType(oldTypeNode: TypeNode): TypeNode | undefined {
    return this.getTypeMatching().findNewType(oldTypeNode);
  }

  /** In a layout with one file per version, finds `node` in the preceding version's file at the base. */
  findEarlierVersion(node: TypeNode): TypeNode | undefined {
    return findEarlierVersion(this.base, this.head, node);
  }

  /** Finds the base version of a field's reference to a type, even if the field is renamed or changes its nesting. */
  findOldReference(reference: FieldReference): FieldReference | undefined {
    return this.references.findOldReference(reference);
  }

  /** Whether a type's own shape changed. Renaming a type that it references does not count. */
  isShapeChanged(oldTypeNode: TypeNode, node: TypeNode): boolean {
    if (oldTypeNode.shape === node.shape) return false;
    const oldShape = substituteTypeNames(
      this.base,
      oldTypeNode,
      (nestedType) =>
        this.findNewType(nestedType)?.name ?? (isStructural(nestedType) ? nestedType.shape : nestedType.name),
    );
    const newShape = substituteTypeNames(this.head, node, (nestedType) => {
      if (this.findOldType(nestedType)) return nestedType.name;
      return (
        this.findEarlierVersion(nestedType)?.name ?? (isStructural(nestedType) ? nestedType.shape : nestedType.name)
      );
    });
    return oldShape !== newShape;
  }

  /** Whether a type's full name changed only because its file moved to another directory. */
  isRenamedByMove(oldTypeNode: TypeNode, node: TypeNode): boolean {
    return (
      this.findNewType(oldTypeNode) === node &&
      oldTypeNode.shortName === node.shortName &&
      [oldTypeNode, node].every(isNamedByPath)
    );
  }

  /** A field's earlier version: the field with its name, or else a removed field with its position and type. */
  findOldField(node: TypeNode, field: FieldNode): FieldNode | undefined {
    const oldTypeNode = this.findOldType(node);
    if (!oldTypeNode) return undefined;
    const findField = ({ fields }: TypeNode, name: string): FieldNode | undefined =>
      fields.find((other) => other.name === name);
    const fieldAtSameIndex = oldTypeNode.fields[node.fields.indexOf(field)];
    const isRenamed =
      fieldAtSameIndex &&
      !findField(node, fieldAtSameIndex.name) &&
      fieldAtSameIndex.valueSignature === field.valueSignature;
    return findField(oldTypeNode, field.name) ?? (isRenamed ? fieldAtSameIndex : undefined);
  }
}

/** Whether a reference to the type is equivalent to its inlined definition. */
export function isStructural({ format }: TypeNode): boolean {
  return getFormatEntry(format).hasStructuralTypes ?? false;
}

function isNamedByPath(node: TypeNode): boolean {
  const directories = node.file.split('/').slice(0, -1).join('.');
  return (
    getStorageConventions(node).namedAfterFile &&
    node.namespace === directories &&
    !node.getAttribute('$id') &&
    !node.getAttribute('id')
  );
}

/** Returns the shape of `node` with each referenced type's name replaced by the result of `getName`. */
function substituteTypeNames({ graph }: Project, node: TypeNode, getName: (nestedType: TypeNode) => string): string {
  const replacements = new Map(
    listReferencedTypes(graph, node.fields).map((nestedType) => [nestedType.name, getName(nestedType)]),
  );
  if (replacements.size === 0) return node.shape;
  const alternatives = [...replacements.keys()].map(escapeRegExp);
  const fullNamePattern = new RegExp(`(?<![\\w.-])(?:${alternatives.join('|')})(?![\\w.#/-])`, 'g');
  return node.shape.replace(fullNamePattern, (name) => replacements.get(name) ?? name);
}
