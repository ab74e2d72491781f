import type { SourceLocation } from './source.js';
import type { FieldNode, TypeNode } from './type-graph.js';

/** JSON data. Integers beyond 2^53 are `bigint`. */
export type DataValue = null | boolean | number | bigint | string | DataValue[] | { [key: string]: DataValue };

export interface LocatedValue {
  readonly value: DataValue;
  readonly location: SourceLocation;
}

export interface Scoped {
  /**
   * The path from the containing type or field to the anonymous type expression that declares it, such as
   * `items` or `oneOf/1` in JSON Schema and `array/string` in Avro. Undefined if it is declared directly.
   */
  readonly scope?: string | undefined;
}

/** A custom attribute, an option, the aliases or a constraint keyword. `scope` and `name` identify it in its element. */
export interface Attribute extends LocatedValue, Scoped {
  readonly name: string;
  /** `standard`: the schema language defines it. `documentation`: it has no effect, like JSON Schema's `examples`. */
  readonly kind: 'standard' | 'custom' | 'documentation';
  /** Set for a reference to an anonymous subschema, which is not in the `TypeGraph`. Such references may be cyclic. */
  getTarget?(): TypeNode;
  /** Set for every reference in a format where a reference is equivalent to the inlined type. */
  resolveReference?(): TypeNode;
  /** The element's signature shows it, so an edit of both is one change. */
  readonly isInSignature?: true;
}

/** A symbol of an enum. `value` is its name in Avro, its number in Protobuf and its instance in JSON Schema. */
export interface SymbolNode extends LocatedValue, Scoped {
  readonly name: string;
  readonly doc: string | undefined;
  readonly attributes: readonly Attribute[];
}

/**
 * What a type or a field declares, without what it inherits through a reference. Each part of a definition is in the
 * details of one element only. A JSON Schema field's `signature` is a summary of its details, nested fields included.
 */
export interface ElementDetails {
  readonly doc: string | undefined;
  /** The explicit default of a field, or the default symbol of an Avro enum. */
  readonly default: LocatedValue | undefined;
  readonly attributes: readonly Attribute[];
  /** The symbols of an enum, and of the anonymous enums in a JSON Schema type or field. */
  readonly symbols: readonly SymbolNode[];
  /** The fields of its anonymous objects, except those in `TypeNode.fields`. Deeper fields are in their details. */
  readonly nestedFields: readonly FieldNode[];
  /** The order of its fields or symbols affects the encoding. */
  readonly isOrdered?: true;
  /** Set where the attributes determine the type. Returns its signature without nested fields and symbols. */
  summariseType?(): string;
}

export const NO_DETAILS: ElementDetails = {
  doc: undefined,
  default: undefined,
  attributes: [],
  symbols: [],
  nestedFields: [],
};

/** An element that is neither a named type nor a field of one, such as a service, a method or a file's options. */
export interface Declaration extends Scoped {
  /** As in `SchemaChange.element`. */
  readonly element: string;
  readonly name: string;
  readonly path: string;
  readonly location: SourceLocation;
  /** Its type as a short text, in which named types appear by their full names. */
  readonly signature?: string | undefined;
  /** As in `FieldNode.keys`. */
  readonly keys?: readonly string[];
  /** A file has at most one, which is matched by its file and not by `name`. It implies `isImplicit`. */
  readonly isPerFile?: true;
  /** It is not a contract by itself, like a protocol without messages, so its addition or removal is not listed. */
  readonly isImplicit?: boolean;
  getDetails(): ElementDetails;
  listMembers?(): readonly Declaration[];
}
