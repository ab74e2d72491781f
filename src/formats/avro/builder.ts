import { getOrCreate, lazy } from '../../model/collections.js';
import type { JsonObject, JsonValue } from '../../text/json.js';
import { acceptAnyAttribute, isStructural } from './canonical.js';
import { Digests } from './digest.js';
import { type Field, getBranches, type Named, type Primitive, type RecordType, type Type } from './model.js';
import { isPrimitiveKind, PRIMITIVE_KINDS, qualifyName, splitName } from './names.js';
import type { Definition, Outline } from './outline.js';
import type { Scope } from './scope.js';

/** One object for each plain primitive, so that most fields compare by identity. */
const INTERNED_PRIMITIVES = new Map<string, Primitive>(PRIMITIVE_KINDS.map((kind) => [kind, { kind }]));

const NO_STRINGS: readonly string[] = [];

function filterStrings(value: JsonValue | undefined): readonly string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : NO_STRINGS;
}

/** Builds linked types lazily, from outlines that have no parse errors. */
export class Builder {
  readonly scope: Scope;
  readonly digests = new Digests(this, acceptAnyAttribute);
  readonly structuralDigests = lazy(() => new Digests(this, isStructural));
  private readonly namedTypeCache = new Map<Definition, Named>();

  constructor(scope: Scope) {
    this.scope = scope;
  }

  getNamedType(definition: Definition): Named {
    return getOrCreate(this.namedTypeCache, definition, () => this.buildNamedType(definition));
  }

  buildType(json: JsonValue | undefined, namespace: string, outline: Outline): Type {
    if (typeof json === 'string')
      return INTERNED_PRIMITIVES.get(json) ?? this.resolveReference(json, namespace, outline);
    if (Array.isArray(json)) {
      const members = json.map((item) => this.buildType(item, namespace, outline));
      const isFlat = members.every(({ kind }) => kind !== 'union');
      return { kind: 'union', branches: isFlat ? members : members.flatMap(getBranches), json };
    }
    const object = json as JsonObject;
    const definition = outline.definitions.get(object);
    if (definition) return this.getNamedType(definition);
    const kind = object.type;
    if (kind === 'array' || kind === 'map') {
      const element = this.buildType(kind === 'array' ? object.items : object.values, namespace, outline);
      return { kind, element, json: object };
    }
    if (typeof kind === 'string' && isPrimitiveKind(kind)) return { kind, json: object };
    return this.buildType(kind, namespace, outline);
  }

  private resolveReference(typeName: string, namespace: string, outline: Outline): Type {
    const definition = this.scope.resolve(outline, typeName, namespace);
    if (definition) return this.getNamedType(definition);
    return { kind: 'unresolved', ...splitName(qualifyName(typeName, namespace)) };
  }

  private buildNamedType(definition: Definition): Named {
    const { kind, name, shortName, namespace, json } = definition;
    const aliases = filterStrings(json.aliases).map((alias) => qualifyName(alias, namespace));
    if (kind === 'fixed')
      return { kind, name, shortName, namespace, aliases, json, definition, size: Number(json.size) };
    if (kind === 'enum') {
      const symbols = new Set(filterStrings(json.symbols));
      const fallback = typeof json.default === 'string' && symbols.has(json.default) ? json.default : undefined;
      return { kind, name, shortName, namespace, aliases, json, definition, symbols, defaultSymbol: fallback };
    }
    const fields = lazy(() => this.buildFields(record));
    const record: RecordType = { kind, name, shortName, namespace, aliases, json, definition, getFields: fields };
    return record;
  }

  private buildFields(record: RecordType): Map<string, Field> {
    const fields = new Map<string, Field>();
    for (const json of record.json.fields as JsonObject[]) {
      const name = json.name as string;
      if (fields.has(name)) continue;
      fields.set(name, new LazyField(json, record, this));
    }
    return fields;
  }
}

/** Builds its type lazily, because most fields of an earlier version are never accessed. */
class LazyField implements Field {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly default: JsonValue | undefined;
  readonly json: JsonObject;
  readonly record: RecordType;
  private readonly builder: Builder;
  private cachedType: Type | undefined;

  constructor(json: JsonObject, record: RecordType, builder: Builder) {
    this.name = json.name as string;
    this.aliases = filterStrings(json.aliases);
    this.default = json.default;
    this.json = json;
    this.record = record;
    this.builder = builder;
  }

  get type(): Type {
    this.cachedType ??= this.builder.buildType(this.json.type, this.record.namespace, this.record.definition.outline);
    return this.cachedType;
  }
}
