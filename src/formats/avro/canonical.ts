import { type JsonObject, type JsonValue, stringifyJson } from '../../text/json.js';
import { isPrimitiveKind, qualifyName } from './names.js';
import type { Definition, Outline } from './outline.js';

/**
 * All other attributes are included, so that a rule about one of them is never skipped. Java's code generator adds
 * `avro.java.string` to the schemas that its producers register.
 */
const IGNORED_ATTRIBUTES = ['doc', 'connect.doc', 'avro.java.string'];

/** These keys are written in a normalised form, and all others as they are. */
const createExcludedKeys = (...keys: string[]): ReadonlySet<string> =>
  new Set([...IGNORED_ATTRIBUTES, 'type', ...keys]);
const PRIMITIVE_EXCLUDED_KEYS = createExcludedKeys();
const COLLECTION_EXCLUDED_KEYS = { array: createExcludedKeys('items'), map: createExcludedKeys('values') };
const FIELD_EXCLUDED_KEYS = createExcludedKeys('name', 'aliases');
const NAMED_EXCLUDED_KEYS = {
  record: createExcludedKeys('name', 'namespace', 'aliases', 'fields'),
  enum: createExcludedKeys('name', 'namespace', 'aliases', 'symbols'),
  fixed: createExcludedKeys('name', 'namespace', 'aliases'),
};

export type AttributeFilter = (key: string) => boolean;

export const acceptAnyAttribute: AttributeFilter = () => true;

/** The attributes that decide how data is read. */
export const isStructural: AttributeFilter = (key) =>
  /^(default|size|logicalType|precision|scale|connect\.(name|parameters))$/.test(key);

/** A use of a named type: an inline definition or an unresolved name. */
export interface TypeUse {
  readonly json: JsonObject | string;
  readonly namespace: string;
}

/**
 * Serialises subschemas of one file to text that is independent of formatting and documentation. Names are not
 * resolved: each named type is written as `#` and appended to `uses`, so the text is the same at every revision that
 * has the file.
 */
export class CanonicalWriter {
  readonly uses: TypeUse[] = [];
  private readonly outline: Outline;
  private readonly attributeFilter: AttributeFilter;

  constructor(outline: Outline, attributeFilter = acceptAnyAttribute) {
    this.outline = outline;
    this.attributeFilter = attributeFilter;
  }

  writeDefinition(definition: Definition): string {
    const { kind, namespace, json } = definition;
    let text = this.writeHeader(definition);
    if (kind === 'enum') text += JSON.stringify(json.symbols);
    if (kind === 'record') for (const field of json.fields as JsonObject[]) text += this.writeField(field, namespace);
    return text;
  }

  /** A definition without its fields or symbols. */
  writeHeader({ kind, name, namespace, json }: Definition): string {
    return `${kind} ${name}${serializeAliases(json, namespace)}${this.writeAttributes(json, NAMED_EXCLUDED_KEYS[kind])}`;
  }

  writeField(json: JsonObject, namespace: string): string {
    return `\0${json.name}\0${this.writeType(json.type, namespace)}\0${serializeAliases(json, '')}${this.writeAttributes(json, FIELD_EXCLUDED_KEYS)}`;
  }

  writeType(json: JsonValue | undefined, namespace: string): string {
    if (typeof json === 'string') return isPrimitiveKind(json) ? json : this.recordUse(json, namespace);
    if (Array.isArray(json)) return `[${json.map((branch) => this.writeType(branch, namespace)).join()}]`;
    const object = json as JsonObject;
    const kind = object.type;
    if (kind === 'array' || kind === 'map') {
      const element = this.writeType(kind === 'array' ? object.items : object.values, namespace);
      return `${kind}<${element}>${this.writeAttributes(object, COLLECTION_EXCLUDED_KEYS[kind])}`;
    }
    if (typeof kind === 'string' && isPrimitiveKind(kind))
      return kind + this.writeAttributes(object, PRIMITIVE_EXCLUDED_KEYS);
    // Attributes beside a reference are not part of any type: Avro drops them, and so does the linked model.
    return this.outline.definitions.has(object) ? this.recordUse(object, namespace) : this.writeType(kind, namespace);
  }

  private recordUse(json: TypeUse['json'], namespace: string): string {
    this.uses.push({ json, namespace });
    return '#';
  }

  private writeAttributes(json: JsonObject, excluded: ReadonlySet<string>): string {
    let entries: string[] | undefined;
    for (const key in json) {
      if (excluded.has(key) || !this.attributeFilter(key) || (key === 'order' && json[key] === 'ascending')) continue;
      entries ??= [];
      entries.push(`${JSON.stringify(key)}:${stringifyJson(json[key] ?? null, { sortKeys: true })}`);
    }
    return entries ? `{${entries.sort().join()}}` : '';
  }
}

function serializeAliases({ aliases }: JsonObject, namespace: string): string {
  if (!Array.isArray(aliases) || aliases.length === 0) return '';
  return JSON.stringify(
    aliases.map((alias) => (typeof alias === 'string' ? qualifyName(alias, namespace) : '')).sort(),
  );
}
