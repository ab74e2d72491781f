import type * as Avsc from 'avsc';
import { collectReachable } from '../../../model/collections.js';
import { type JsonValue, stringifyJson } from '../../../text/json.js';
import { isCollection, isNamed, type Type } from '../model.js';
import { type Datum, encodeJson } from './datum.js';

/** Whether avsc encodes the value under the writer's schema, and decodes it again. */
export function canRoundTrip(datum: Datum): boolean {
  const avsc: typeof Avsc = require('avsc');
  const used = new Set([...collectReachable([datum], ({ children }) => children)].map(({ type }) => type));
  const schema = buildMinimalSchema(datum.type, used, new Set()) as Avsc.Schema;
  try {
    const type = avsc.Type.forSchema(schema, { wrapUnions: true, registry: { long: createBigIntLongType(avsc) } });
    type.fromBuffer(type.toBuffer(type.fromString(stringifyJson(encodeJson(datum, escapeName)))));
    return true;
  } catch {
    // avsc rejects some schemas that Java accepts. An example that it cannot verify is omitted.
    return false;
  }
}

/** avsc's built-in long rejects values beyond 2^53. */
function createBigIntLongType(avsc: typeof Avsc): Avsc.Type {
  return avsc.types.LongType.__with({
    fromBuffer: (buffer: Buffer) => buffer.readBigInt64LE(),
    toBuffer: (value: bigint) => {
      const buffer = Buffer.alloc(8);
      buffer.writeBigInt64LE(value);
      return buffer;
    },
    fromJSON: BigInt,
    toJSON: Number,
    isValid: (value: unknown) => typeof value === 'bigint',
    compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
  });
}

/** avsc takes only ASCII names, and turns them into JavaScript properties. */
function escapeName(name: string): string {
  return name
    .split('.')
    .map((segment) => {
      const escaped = segment.replace(/^\d|\W/g, (character) => `_${character.charCodeAt(0)}_`);
      return escaped === '' || escaped in Object.prototype ? `${escaped}_` : escaped;
    })
    .join('.');
}

/** The schema without attributes that avsc may reject, and without the types that are not in `used`. */
function buildMinimalSchema(type: Type, used: ReadonlySet<Type>, defined: Set<string>): JsonValue {
  const buildChild = (other: Type): JsonValue => buildMinimalSchema(other, used, defined);
  if (!used.has(type)) return 'null';
  if (type.kind === 'union') return type.branches.filter((branch) => used.has(branch)).map(buildChild);
  if (isCollection(type))
    return { type: type.kind, [type.kind === 'map' ? 'values' : 'items']: buildChild(type.element) };
  if (!isNamed(type)) return type.kind;
  const name = `${type.namespace === '' ? '.' : ''}${escapeName(type.name)}`;
  if (defined.has(name)) return name;
  defined.add(name);
  if (type.kind === 'enum') return { type: 'enum', name, symbols: [...type.symbols].map(escapeName) };
  if (type.kind === 'fixed') return { type: 'fixed', name, size: type.size };
  const fields = [...type.getFields().values()].map((field) => ({
    name: escapeName(field.name),
    type: buildChild(field.type),
  }));
  return { type: 'record', name, fields };
}
