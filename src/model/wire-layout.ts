import type { TypeId } from './type-graph.js';

/** What determines the bytes that a serializer writes for a value. A reference stands for a named type's layout. */
export type WireLayout = { readonly reference: TypeId } | InlineLayout;

export interface InlineLayout {
  /** Equal for types that encode a value identically, such as Avro's `int` and `long`. */
  readonly encoding: string;
  /** The scale or notation of the value, where the schema states one. It counts only if both versions state it. */
  readonly unit?: string | undefined;
  readonly members?: readonly WireMember[];
}

/** A field, an element, an enum symbol or a union branch. */
export interface WireMember {
  readonly name: string;
  /** What identifies it in the bytes: an index, a field number or a property name. */
  readonly tag: number | string;
  /** One of several alternatives, so adding or removing it leaves the bytes of the others as they are. */
  readonly isAlternative?: boolean;
  readonly layout?: WireLayout;
}

/** The layout of an array, a map or another wrapper around values of one layout. */
export function wrapLayout(encoding: string, layout: WireLayout): InlineLayout {
  return { encoding, members: [{ name: '', tag: 0, layout }] };
}
