import type { TextEdit } from '../../model/raw-finding.js';
import type { SourceLocation } from '../../model/source.js';
import type { ParseError } from '../../text/file-errors.js';
import type { DataDocument, JsonObject, JsonValue } from '../../text/json.js';
import type { WireEncoding } from '../format.js';
import type { Import } from './idl/ast.js';
import type { ProtocolSyntax } from './protocol/syntax.js';

// The result of reading a JSON schema, a JSON protocol or IDL. Each reader only translates its syntax to Avro JSON.
// Names are resolved and the schema is validated later, in the same way for all three.

export type SyntaxResult = AvroSyntax | Unreadable;

export interface Unreadable {
  readonly error: ParseError;
  /** The full names that could be recovered, so that references to them are not reported as unknown. */
  readonly names: readonly string[];
}

export interface AvroSyntax {
  readonly error?: undefined;
  /** Provides the location of every object and array in `definitions` and `main`. */
  readonly document: DataDocument;
  /** `schema`: one schema, in `main`. `collection`: a protocol or IDL file, whose named types are all subjects. */
  readonly layout: 'schema' | 'collection';
  /** The file's own top-level types, in order. Other type expressions, such as those of messages, are only checked. */
  readonly definitions: readonly TopLevelType[];
  /** The file's main schema: the content of an .avsc, or IDL's `schema X;`. Not repeated in `definitions`. */
  readonly main?: TopLevelType;
  readonly protocol?: ProtocolSyntax;
  /** The `type` of a Pulsar upload file. */
  readonly encoding?: WireEncoding;
  /** Whether a type that is defined inside another counts as a top-level `TypeNode`. */
  readonly hasNoInlineTypes?: boolean;
  readonly imports: readonly Import[];
  readonly editor: Editor;
  /** Unambiguous constructs that strict parsers reject. `key` never contains a line number. */
  readonly recoverableErrors?: readonly (ParseError & { readonly key: string })[];
}

export interface TopLevelType {
  /** In .avsc form. References remain unresolved names. */
  readonly json: JsonValue;
  /** The enclosing namespace; empty for none. */
  readonly namespace: string;
  readonly location: SourceLocation;
}

/** Undefined where the syntax has no such edit. */
export type Edits = TextEdit[] | undefined;

/** Minimal edits that keep comments, indentation and line ends. Fields and types are objects of this document. */
export interface Editor {
  /** Gives a field that has no default the default null, with null as the first branch of its type. */
  makeNullable(field: JsonObject): Edits;
  /** Adds an alias to a field or a named type, after any that it has. */
  addAlias(owner: JsonObject, alias: string): Edits;
  /** Restores a field at `index` in the record's fields. */
  restoreField(record: JsonObject, field: RemovedField, index: number): Edits;
  /** Restores a symbol at `index` in the enum's symbols. */
  restoreSymbol(enumeration: JsonObject, symbol: string, index: number): Edits;
  /** Adds a custom attribute to a named type, or replaces its value. */
  setAttribute(type: JsonObject, name: string, value: string | number): Edits;
}

export interface RemovedField {
  /** Refers by full name to the types that still exist, and defines the others inline. */
  readonly json: JsonObject;
  /** Its location in the earlier version, if that text is still equivalent. The syntax may differ. */
  readonly original?: SourceLocation;
}
