import { collectReachable } from '../../model/collections.js';
import type { FixProposal } from '../../model/raw-finding.js';
import type { SourceLocation } from '../../model/source.js';
import type { JsonObject, JsonValue } from '../../text/json.js';
import type { Name, PrimitiveKind } from './names.js';
import type { Definition } from './outline.js';
import type { Editor, Edits } from './syntax.js';

// Linked types. They form a graph with cycles and long chains, so code recurses only within one field's type.

export type Type = Primitive | Collection | Union | Named | Unresolved;

export type Named = RecordType | EnumType | FixedType;

export interface Primitive {
  readonly kind: PrimitiveKind;
  /** Set if the type is written as an object, which can have a logical type. */
  readonly json?: JsonObject;
}

interface Collection {
  readonly kind: 'array' | 'map';
  readonly element: Type;
  readonly json: JsonObject;
}

export interface Union {
  readonly kind: 'union';
  /** No branch is itself a union. */
  readonly branches: readonly Type[];
  readonly json: JsonValue[];
}

/** An undefined type name. */
interface Unresolved extends Name {
  readonly kind: 'unresolved';
}

interface NamedBase extends Name {
  /** Full names. */
  readonly aliases: readonly string[];
  readonly json: JsonObject;
  readonly definition: Definition;
}

export interface RecordType extends NamedBase {
  readonly kind: 'record';
  /** By name, in order. */
  getFields(): ReadonlyMap<string, Field>;
}

export interface EnumType extends NamedBase {
  readonly kind: 'enum';
  readonly symbols: ReadonlySet<string>;
  /** Its `default`, when that is one of the symbols. */
  readonly defaultSymbol: string | undefined;
}

export interface FixedType extends NamedBase {
  readonly kind: 'fixed';
  readonly size: number;
}

export interface Field {
  readonly name: string;
  readonly type: Type;
  readonly aliases: readonly string[];
  /** Undefined when it has none; null is a default. */
  readonly default: JsonValue | undefined;
  readonly json: JsonObject;
  readonly record: RecordType;
}

export function isNamed(type: Type): type is Named {
  return type.kind === 'record' || type.kind === 'enum' || type.kind === 'fixed';
}

export function isCollection(type: Type): type is Collection {
  return type.kind === 'array' || type.kind === 'map';
}

export function getBranches(type: Type): readonly Type[] {
  return type.kind === 'union' ? type.branches : [type];
}

export function isNullable(type: Type): boolean {
  return getBranches(type).some((branch) => branch.kind === 'null');
}

/** `type` and its nested type expressions, without descending into named types. */
export function listSubtypes(type: Type, subtypes: Type[] = []): Type[] {
  subtypes.push(type);
  if (type.kind === 'union') for (const branch of type.branches) listSubtypes(branch, subtypes);
  else if (isCollection(type)) listSubtypes(type.element, subtypes);
  return subtypes;
}

/** The subtypes of all fields of a record. */
export function listFieldSubtypes(type: Named): Type[] {
  const subtypes: Type[] = [];
  if (type.kind === 'record') for (const field of type.getFields().values()) listSubtypes(field.type, subtypes);
  return subtypes;
}

/** Every named type reachable from `root`, in breadth-first order. */
export function collectNamedTypes(root: Type): Set<Named> {
  return collectReachable(listSubtypes(root).filter(isNamed), (type) => listFieldSubtypes(type).filter(isNamed));
}

/** The name that identifies a union branch, as in Avro's JSON encoding. */
export function getBranchName(type: Type): string {
  return 'name' in type ? type.name : type.kind;
}

// FROZEN: this type notation is hashed into fingerprints.
/** `array<acme.Item>`, `null | string`. */
export function describeType(type: Type, describeLeaf: (leaf: Type) => string = getBranchName): string {
  if (isCollection(type)) return `${type.kind}<${describeType(type.element, describeLeaf)}>`;
  if (type.kind !== 'union') return describeLeaf(type);
  return type.branches.map((branch) => describeType(branch, describeLeaf)).join(' | ') || '[]';
}

export function getFieldPath(field: Field): string {
  return `${field.record.name}.${field.name}`;
}

/** The location of `member` in a type's definition (default: `name`). */
export function getTypeLocation({ definition, json }: Named, member = 'name'): SourceLocation {
  return definition.outline.syntax.document.getLocation(json, member);
}

/** The location of a field, or of its `member`. */
export function getFieldLocation({ record, json }: Field, member?: string): SourceLocation {
  return record.definition.outline.syntax.document.getLocation(json, member);
}

export function getSymbolLocation({ definition, json }: EnumType, symbol: string): SourceLocation {
  const symbols = Array.isArray(json.symbols) ? json.symbols : [];
  const { document } = definition.outline.syntax;
  return {
    source: document.source,
    getSpan: () => document.getLocation(symbols, symbols.lastIndexOf(symbol)).getSpan(),
  };
}

export function getDefiningFile({ definition }: Named): string {
  return definition.outline.syntax.document.source.path;
}

/** A fix in the file that defines `type`, if its syntax allows the edit. */
export function proposeFix(type: Named, description: string, edit: (editor: Editor) => Edits): FixProposal[] {
  const { editor, document } = type.definition.outline.syntax;
  const edits = edit(editor);
  return edits?.length ? [{ description, source: document.source, edits }] : [];
}
