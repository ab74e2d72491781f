import type { SourceLocation } from '../../model/source.js';
import { isJsonObject, type JsonContainer, type JsonObject, type JsonValue, stringifyJson } from '../../text/json.js';
import { truncateText } from '../../text/phrases.js';
import type { Problem } from '../format.js';
import { schemaInvalid } from '../rules.js';
import { isPrimitiveKind, type Name, qualifyName, resolveDefinedName } from './names.js';
import type { AvroSyntax, TopLevelType } from './syntax.js';

/** A named type, as one file defines it. */
export interface Definition extends Name {
  readonly kind: 'record' | 'enum' | 'fixed';
  readonly json: JsonObject;
  /** The record that it is defined in. */
  readonly parent: Definition | undefined;
  readonly outline: Outline;
}

/** The field, or the top-level type, that a type expression belongs to. */
export interface Context {
  readonly namespace: string;
  readonly topLevelType: TopLevelType;
  readonly record?: Definition;
  readonly field?: JsonObject;
}

/** A reference to a type by name. It is `container[key]`, or the top-level type itself. */
interface Reference {
  readonly typeName: string;
  readonly context: Context;
  readonly container: JsonContainer | undefined;
  readonly key: string | number;
}

const MAX_ERRORS = 20;

/** The definitions and references of one file. If `errors` is empty, its JSON has the structure of a schema. */
export class Outline {
  readonly syntax: AvroSyntax;
  /** In source order, including duplicate names. */
  readonly definitions = new Map<JsonObject, Definition>();
  /** The first definition of each full name. */
  readonly byName = new Map<string, Definition>();
  /** The references to types that this file does not define. */
  references: Reference[] = [];
  /** The fields that refer to a type by name, at any depth. */
  readonly referringFields = new Set<JsonObject>();
  /** Objects whose `type` is a type expression rather than a name. Java rejects them, although they are unambiguous. */
  readonly wrappers: { json: JsonObject; context: Context }[] = [];
  readonly errors: Problem[] = [];
  hasFieldAliases = false;

  constructor(syntax: AvroSyntax) {
    this.syntax = syntax;
    for (const topLevelType of this.listTopLevelTypes())
      this.visit(topLevelType.json, { namespace: topLevelType.namespace, topLevelType }, undefined, '');
    this.references = this.references.filter(
      ({ typeName, context }) => !this.byName.has(qualifyName(typeName, context.namespace)),
    );
  }

  listTopLevelTypes(): readonly TopLevelType[] {
    const { definitions, main } = this.syntax;
    return main ? [...definitions, main] : definitions;
  }

  getLocation({ container, key, context }: Omit<Reference, 'typeName'>): SourceLocation {
    return container ? this.syntax.document.getLocation(container, key) : context.topLevelType.location;
  }

  /** The path of a finding in this context. */
  getFindingPath({ record, field }: Context): string {
    if (!record) return this.syntax.document.source.path;
    return typeof field?.name === 'string' ? `${record.name}.${field.name}` : record.name;
  }

  private visit(json: JsonValue, context: Context, container: JsonContainer | undefined, key: string | number): void {
    if (typeof json === 'string') {
      if (!isPrimitiveKind(json)) this.references.push({ typeName: json, context, container, key });
    } else if (Array.isArray(json)) {
      for (let index = 0; index < json.length; index++) this.visit(json[index] ?? null, context, json, index);
    } else if (isJsonObject(json)) {
      this.visitObject(json, context);
    } else {
      const remedy = json === null ? 'Write the null type in quotes: `"null"`.' : 'Name a type, such as `"string"`.';
      const message = `\`${truncateText(stringifyJson(json), 40)}\` is not a type.`;
      this.addError(context, 'type', this.getLocation({ container, key, context }), message, remedy);
    }
  }

  private visitObject(json: JsonObject, context: Context): void {
    const { type } = json;
    if (type === 'record' || type === 'error') this.define('record', json, context);
    else if (type === 'enum' || type === 'fixed') this.define(type, json, context);
    else if (type === 'array') this.visitMember(json, 'items', context, 'The array', '"string"');
    else if (type === 'map') this.visitMember(json, 'values', context, 'The map', '"string"');
    else {
      if (typeof type === 'object' && type !== null) this.wrappers.push({ json, context });
      this.visitMember(json, 'type', context, 'The schema', '"record"');
    }
  }

  private visitMember(json: JsonObject, key: string, context: Context, label: string, sample: string): void {
    const value = json[key];
    if (value === undefined) this.reportInvalidMember(context, json, key, label, sample);
    else this.visit(value, context, json, key);
  }

  private define(kind: Definition['kind'], json: JsonObject, context: Context): void {
    if (typeof json.name !== 'string' || json.name === '') {
      this.reportInvalidMember(context, json, 'name', `The ${kind}`, '"Example"');
      return;
    }
    const { name, shortName, namespace } = resolveDefinedName(json, context.namespace);
    const definition: Definition = { name, shortName, namespace, kind, json, parent: context.record, outline: this };
    this.definitions.set(json, definition);
    if (!this.byName.has(name)) this.byName.set(name, definition);
    const inner: Context = { namespace, topLevelType: context.topLevelType, record: definition };
    const { fields, symbols, size } = json;
    if (kind === 'record') {
      if (Array.isArray(fields))
        for (let index = 0; index < fields.length; index++) this.visitField(fields, index, inner);
      else this.reportInvalidMember(inner, json, 'fields', `Record "${shortName}"`, '[]');
    } else if (kind === 'enum') {
      if (!Array.isArray(symbols) || symbols.some((symbol) => typeof symbol !== 'string'))
        this.reportInvalidMember(inner, json, 'symbols', `Enum "${shortName}"`, '["FIRST", "SECOND"]');
    } else if (!Number.isSafeInteger(size) || Number(size) < 0) {
      this.reportInvalidMember(inner, json, 'size', `Fixed "${shortName}"`, '16');
    }
  }

  private visitField(fields: JsonValue[], index: number, outer: Context): void {
    const field = fields[index];
    if (!isJsonObject(field)) {
      const remedy = 'Write it as `{ "name": "id", "type": "string" }`.';
      this.addError(
        outer,
        'field',
        this.syntax.document.getLocation(fields, index),
        'A field must be an object.',
        remedy,
      );
      return;
    }
    if (field.aliases !== undefined) this.hasFieldAliases = true;
    if (typeof field.name === 'string' && typeof field.type === 'string' && isPrimitiveKind(field.type)) return;
    const context: Context = {
      namespace: outer.namespace,
      topLevelType: outer.topLevelType,
      record: outer.record,
      field,
    };
    const initialReferenceCount = this.references.length;
    if (typeof field.name !== 'string') this.reportInvalidMember(context, field, 'name', 'The field', '"id"');
    else if (field.type === undefined)
      this.reportInvalidMember(context, field, 'type', `Field "${field.name}"`, '"string"');
    else this.visit(field.type, context, field, 'type');
    if (this.references.length > initialReferenceCount) this.referringFields.add(field);
  }

  private reportInvalidMember(context: Context, json: JsonObject, key: string, label: string, sample: string): void {
    const message = json[key] === undefined ? `${label} has no "${key}".` : `${label} has an invalid "${key}".`;
    this.addError(
      context,
      key,
      this.syntax.document.getLocation(json, key),
      message,
      `Write it like \`"${key}": ${sample}\`.`,
    );
  }

  private addError(context: Context, key: string, location: SourceLocation, message: string, remedy: string): void {
    if (this.errors.length === MAX_ERRORS) return;
    this.errors.push({
      rule: schemaInvalid,
      path: this.getFindingPath(context),
      key,
      location,
      message,
      remedy,
      fatal: true,
    });
  }
}
