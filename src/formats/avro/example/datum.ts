import { getOrCreate } from '../../../model/collections.js';
import type { JsonValue } from '../../../text/json.js';
import { listMeanings } from '../logical-types.js';
import { collectNamedTypes, type Field, getBranchName, isCollection, type Named, type Type } from '../model.js';

/** The path from the top of the writer's schema down to one of its types. */
export interface TypePath {
  readonly type: Type;
  /** The field of the parent, when that is a record. */
  readonly field?: Field;
  readonly parent?: TypePath;
}

/** A value together with its type. */
export interface Datum {
  readonly type: Type;
  /** A primitive, a symbol, or bytes with one character each. */
  readonly scalar?: JsonValue;
  /** A record's fields, a union's branch, or a collection's elements. */
  readonly children: readonly Datum[];
}

/** A larger example would be unreadable. Nested types can make even the smallest value exponentially large. */
const MAX_VALUES = 2000;

const sizesByRoot = new WeakMap<Type, Map<Named, number>>();

/** Makes the smallest values of one schema's types. */
export class Sampler {
  private readonly sizes: Map<Named, number>;

  constructor(root: Type) {
    this.sizes = getOrCreate(sizesByRoot, root, () => computeMinRecordSizes(root));
  }

  /** The smallest value of the whole schema that follows `writerPath`, and has `scalar` at its end if one is given. */
  sampleAlongPath(writerPath: TypePath, scalar?: JsonValue): Datum | undefined {
    if (!(this.computeSizeAlongPath(writerPath) <= MAX_VALUES)) return undefined;
    let datum =
      scalar === undefined ? this.createMinimalDatum(writerPath.type) : { type: writerPath.type, scalar, children: [] };
    for (let node = writerPath; node.parent; node = node.parent) {
      const { type } = node.parent;
      const [inner, pathField] = [datum, node.field];
      const fields = type.kind === 'record' ? [...type.getFields().values()] : undefined;
      datum = {
        type,
        children: fields?.map((field) => (field === pathField ? inner : this.createMinimalDatum(field.type))) ?? [
          inner,
        ],
      };
    }
    return datum;
  }

  private computeSizeAlongPath(writerPath: TypePath): number {
    let size = getMinSize(writerPath.type, this.sizes);
    for (let node = writerPath; node.parent; node = node.parent) {
      const { type } = node.parent;
      size += node.field ? getMinSize(type, this.sizes) - getMinSize(node.type, this.sizes) : 1;
    }
    return size;
  }

  private createMinimalDatum(type: Type): Datum {
    if (type.kind === 'record') {
      return { type, children: [...type.getFields().values()].map((field) => this.createMinimalDatum(field.type)) };
    }
    if (type.kind !== 'union') return { type, scalar: getMinimalScalar(type), children: [] };
    const branch = type.branches.reduce((a, b) => (getMinSize(b, this.sizes) < getMinSize(a, this.sizes) ? b : a));
    return { type, children: [this.createMinimalDatum(branch)] };
  }
}

/** The size of each record's smallest value. Records with no finite value are omitted. */
function computeMinRecordSizes(root: Type): Map<Named, number> {
  const sizes = new Map<Named, number>();
  const records = [...collectNamedTypes(root)].filter((type) => type.kind === 'record').reverse();
  for (let changed = true; changed; ) {
    changed = false;
    for (const record of records) {
      let size = 1;
      for (const field of record.getFields().values()) size += getMinSize(field.type, sizes);
      if (size > MAX_VALUES || size >= getMinSize(record, sizes)) continue;
      sizes.set(record, size);
      changed = true;
    }
  }
  return sizes;
}

function getMinSize(type: Type, sizes: ReadonlyMap<Named, number>): number {
  switch (type.kind) {
    case 'null':
      return 0.5;
    case 'record':
      return sizes.get(type) ?? Infinity;
    case 'union':
      return type.branches.reduce((minSize, branch) => Math.min(minSize, getMinSize(branch, sizes)), Infinity);
    case 'enum':
      return type.symbols.size > 0 ? 1 : Infinity;
    case 'fixed':
      return 1 + type.size;
    case 'unresolved':
      return Infinity;
    default:
      return 1;
  }
}

function getMinimalScalar(type: Type): JsonValue | undefined {
  const meaning = listMeanings(type)[0]?.kind;
  switch (type.kind) {
    case 'null':
      return null;
    case 'boolean':
      return false;
    case 'string':
      return meaning === 'uuid' ? '00000000-0000-0000-0000-000000000000' : '';
    case 'bytes':
      return meaning === 'decimal' ? '\0' : '';
    case 'fixed':
      return '\0'.repeat(type.size);
    case 'enum':
      return type.symbols.values().next().value;
    default:
      return isCollection(type) ? undefined : 0;
  }
}

/** A value in Avro's JSON encoding. `spell` can replace the names of types, fields and symbols. */
export function encodeJson({ type, scalar, children }: Datum, mapName = (name: string): string => name): JsonValue {
  const values = children.map((child) => encodeJson(child, mapName));
  switch (type.kind) {
    case 'record':
      return Object.fromEntries(
        [...type.getFields().keys()].map((name, index) => [mapName(name), values[index] ?? null]),
      );
    case 'array':
      return values;
    case 'map':
      return Object.fromEntries(values.map((value) => ['key', value]));
    case 'union': {
      const branch = children[0]?.type;
      return !branch || branch.kind === 'null' ? null : { [mapName(getBranchName(branch))]: values[0] ?? null };
    }
    case 'enum':
      return mapName(String(scalar));
    default:
      return scalar ?? null;
  }
}
