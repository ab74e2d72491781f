import type { JsonContainer, JsonObject } from '../../text/json.js';
import { createDecimal, type Meaning, parseConnectType } from '../logical-types.js';
import { describeType, getBranchName, type Type } from './model.js';

interface LogicalTypeSpec extends Pick<Meaning, 'kind' | 'scale' | 'zone'> {
  /** The types that it may annotate. */
  readonly underlyingTypes: readonly string[];
}

const UNITS = [
  ['millis', 3],
  ['micros', 6],
  ['nanos', 9],
] as const;

const LOGICAL_TYPES = new Map<string, LogicalTypeSpec>([
  ['decimal', { kind: 'decimal', underlyingTypes: ['bytes', 'fixed'] }],
  ['big-decimal', { kind: 'big-decimal', underlyingTypes: ['bytes'] }],
  ['uuid', { kind: 'uuid', underlyingTypes: ['string', 'fixed'] }],
  ['date', { kind: 'date', underlyingTypes: ['int'] }],
  ['duration', { kind: 'duration', underlyingTypes: ['fixed'] }],
  ['time-millis', { kind: 'time', scale: 3, underlyingTypes: ['int'] }],
  ['time-micros', { kind: 'time', scale: 6, underlyingTypes: ['long'] }],
  ...UNITS.flatMap(([unit, scale]): [string, LogicalTypeSpec][] => [
    [`timestamp-${unit}`, { kind: 'timestamp', scale, zone: 'utc', underlyingTypes: ['long'] }],
    [`local-timestamp-${unit}`, { kind: 'timestamp', scale, zone: 'local', underlyingTypes: ['long'] }],
  ]),
]);

export const LOGICAL_TYPE_NAMES: readonly string[] = [...LOGICAL_TYPES.keys()];

const FIXED_SIZES: Record<string, number | undefined> = { uuid: 16, duration: 12 };

const NO_MEANINGS: readonly Meaning[] = [];

/** The properties of a type that its logical type depends on. */
export interface Annotated {
  readonly kind: Type['kind'];
  readonly json?: JsonContainer;
  readonly size?: number;
}

export function getAnnotations({ json }: Annotated): JsonObject | undefined {
  return Array.isArray(json) ? undefined : json;
}

/** The Avro annotation first, then the Kafka Connect one. Unknown and invalid annotations are omitted. */
export function listMeanings(type: Annotated): readonly Meaning[] {
  const json = getAnnotations(type);
  if (!json || (json.logicalType === undefined && json['connect.name'] === undefined)) return NO_MEANINGS;
  return [parseAvroMeaning(type, json), parseConnectType(json['connect.name'], json)].filter(
    (meaning) => meaning !== undefined,
  );
}

function parseAvroMeaning(type: Annotated, json: JsonObject): Meaning | undefined {
  const label = typeof json.logicalType === 'string' ? json.logicalType : '';
  const spec = LOGICAL_TYPES.get(label);
  if (!spec || getIgnoreReason(type)) return undefined;
  if (spec.kind === 'decimal') return createDecimal('avro', Number(json.precision), Number(json.scale ?? 0));
  return { label, origin: 'avro', kind: spec.kind, scale: spec.scale, zone: spec.zone };
}

/** The reason why Avro ignores a recognised `logicalType`, if it does. */
export function getIgnoreReason(type: Annotated): string | undefined {
  const json = getAnnotations(type);
  const spec = typeof json?.logicalType === 'string' ? LOGICAL_TYPES.get(json.logicalType) : undefined;
  if (!json || !spec) return undefined;
  if (!spec.underlyingTypes.includes(type.kind))
    return `it annotates ${spec.underlyingTypes.join(' or ')}, not ${type.kind}`;
  const { size } = type;
  if (spec.kind === 'decimal') return validateDecimal(json, size);
  const expectedSize = FIXED_SIZES[spec.kind];
  return size === undefined || size === expectedSize ? undefined : `it needs a size of ${expectedSize}`;
}

function validateDecimal({ precision, scale = 0 }: JsonObject, size: number | undefined): string | undefined {
  if (typeof precision !== 'number' || !Number.isInteger(precision) || precision < 1)
    return 'it needs a "precision" that is a number above 0';
  if (typeof scale !== 'number' || !Number.isInteger(scale) || scale < 0 || scale > precision)
    return 'its "scale" must be a number from 0 to the precision';
  const digits = size === undefined ? precision : Math.floor(Math.log10(2) * (8 * size - 1));
  return precision > digits ? `a size of ${size} can represent at most ${Math.max(digits, 0)} digits` : undefined;
}

/** A type with its logical types: `null | long (timestamp-millis)`. */
export function getTypeSignature(type: Type): string {
  return describeType(type, (leaf) => {
    const [meaning] = listMeanings(leaf);
    return meaning && !('name' in leaf) ? `${leaf.kind} (${meaning.label})` : getBranchName(leaf);
  });
}
