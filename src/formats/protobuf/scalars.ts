/** Types with the same encoding can read each other's values, within their ranges. */
type ScalarEncoding = 'varint' | 'zigzag' | 'fixed32' | 'fixed64' | 'float' | 'double' | 'bytes';

export interface IntegerRange {
  readonly min: bigint;
  readonly max: bigint;
}

export interface Scalar {
  readonly kind: 'scalar';
  readonly name: string;
  readonly encoding: ScalarEncoding;
  /** Set for integers and `bool`. */
  readonly range?: IntegerRange;
}

const createSignedRange = (bits: bigint): IntegerRange => ({ min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n });
const createUnsignedRange = (bits: bigint): IntegerRange => ({ min: 0n, max: 2n ** bits - 1n });
const createScalar = (name: string, encoding: ScalarEncoding, range?: IntegerRange): Scalar => ({
  kind: 'scalar',
  name,
  encoding,
  range,
});

/** Also the wire type of an enum. */
export const INT32 = createScalar('int32', 'varint', createSignedRange(32n));

export const SCALARS: ReadonlyMap<string, Scalar> = new Map(
  [
    INT32,
    createScalar('int64', 'varint', createSignedRange(64n)),
    createScalar('uint32', 'varint', createUnsignedRange(32n)),
    createScalar('uint64', 'varint', createUnsignedRange(64n)),
    createScalar('bool', 'varint', createUnsignedRange(1n)),
    createScalar('sint32', 'zigzag', createSignedRange(32n)),
    createScalar('sint64', 'zigzag', createSignedRange(64n)),
    createScalar('fixed32', 'fixed32', createUnsignedRange(32n)),
    createScalar('sfixed32', 'fixed32', createSignedRange(32n)),
    createScalar('fixed64', 'fixed64', createUnsignedRange(64n)),
    createScalar('sfixed64', 'fixed64', createSignedRange(64n)),
    createScalar('float', 'float'),
    createScalar('double', 'double'),
    createScalar('string', 'bytes'),
    createScalar('bytes', 'bytes'),
  ].map((type) => [type.name, type]),
);
