import type { SourceLocation, Span } from '../../../model/source.js';
import type { SyntaxNode } from '../../../text/json-syntax.js';

// The AST of an IDL file. Spans exclude doc comments and include annotations.

/** A name without its backticks, a string without its quotes, or a doc comment without its stars. */
export interface Text extends Span {
  readonly text: string;
}

export interface Annotation extends Span {
  readonly name: Text;
  readonly value: SyntaxNode;
}

export type TypeShape =
  | { readonly kind: 'keyword'; readonly keyword: string }
  | { readonly kind: 'decimal'; readonly precision: SyntaxNode; readonly scale?: SyntaxNode }
  | { readonly kind: 'reference'; readonly name: string }
  | { readonly kind: 'array' | 'map'; readonly element: TypeExpression }
  | { readonly kind: 'union'; readonly branches: readonly TypeExpression[] };

export interface TypeExpression extends Span {
  readonly annotations: readonly Annotation[];
  readonly shape: TypeShape;
  /** The type without its annotations and its question mark. */
  readonly baseSpan: Span;
  readonly optional: boolean;
}

/** One field of a declaration: `@order("ignore") name = "x"`. */
export interface Variable extends Span {
  readonly doc?: Text;
  readonly annotations: readonly Annotation[];
  readonly name: Text;
  readonly defaultValue?: SyntaxNode;
}

/** `int a, b = 1;` */
export interface FieldDeclaration extends Span {
  readonly doc?: Text;
  readonly type: TypeExpression;
  readonly variables: readonly Variable[];
}

/** What every named type has before its body. */
export interface DeclarationHeader {
  readonly start: number;
  readonly doc?: Text;
  readonly annotations: readonly Annotation[];
  readonly keyword: Text;
  readonly name: Text;
}

export interface RecordDeclaration extends DeclarationHeader, Span {
  readonly kind: 'record';
  /** Includes the braces. */
  readonly body: Span;
  readonly fields: readonly FieldDeclaration[];
}

export interface EnumDeclaration extends DeclarationHeader, Span {
  readonly kind: 'enum';
  readonly body: Span;
  readonly symbols: readonly Text[];
  readonly defaultSymbol?: Text;
}

export interface FixedDeclaration extends DeclarationHeader, Span {
  readonly kind: 'fixed';
  readonly size: SyntaxNode;
}

export type Declaration = RecordDeclaration | EnumDeclaration | FixedDeclaration;

export interface MessageDeclaration extends Pick<DeclarationHeader, 'doc' | 'annotations'> {
  readonly name: Text;
  /** Undefined for `void`. */
  readonly result: TypeExpression | undefined;
  readonly parameters: readonly { readonly doc?: Text; readonly type: TypeExpression; readonly variable: Variable }[];
  readonly errors: readonly TypeExpression[];
  readonly isOneWay: boolean;
}

export interface ImportStatement {
  readonly kind: Import['kind'];
  readonly path: Text;
}

/** `Declared` is the retained representation of each named type. */
export interface IdlFile<Declared = Declaration> {
  readonly protocol?: DeclarationHeader;
  /** From `namespace x;`. */
  readonly namespace?: Text;
  /** From `schema X;`. */
  readonly main?: TypeExpression;
  readonly imports: readonly ImportStatement[];
  readonly declarations: readonly Declared[];
  readonly messages: readonly MessageDeclaration[];
}

export interface Import {
  readonly kind: 'idl' | 'protocol' | 'schema';
  /** As written. */
  readonly path: string;
  readonly location: SourceLocation;
}
