import { LIMITS } from '../../model/limits.js';
import type { JsonObject, JsonValue } from '../../text/json.js';
import { type Field, isCollection, isNamed, type Named, type Type } from './model.js';
import { resolveDefinedName } from './names.js';

/** Thrown when a chain of named types is too long to be written inline. */
export class NestingLimitError extends Error {}

/** Writes linked types as Avro JSON, each named type defined where it is first used, with its docs and attributes. */
export class SchemaWriter {
  private readonly writtenNames = new Set<string>();
  private readonly isDefinedElsewhere: (type: Named) => boolean;

  constructor(isDefinedElsewhere: (type: Named) => boolean) {
    this.isDefinedElsewhere = isDefinedElsewhere;
  }

  writeType(type: Type, namespace: string, depth = 1): JsonValue {
    if (depth > LIMITS.nesting) throw new NestingLimitError();
    if (type.kind === 'unresolved') return type.name;
    if (type.kind === 'union') return type.branches.map((branch) => this.writeType(branch, namespace, depth + 1));
    if (isCollection(type)) {
      return {
        ...type.json,
        [type.kind === 'map' ? 'values' : 'items']: this.writeType(type.element, namespace, depth + 1),
      };
    }
    if (!isNamed(type)) return type.json ?? type.kind;
    return this.writtenNames.has(type.name) || this.isDefinedElsewhere(type)
      ? type.name
      : this.writeDefinition(type, namespace, depth);
  }

  writeField(field: Field, namespace: string, depth = 1): JsonObject {
    return { ...field.json, type: this.writeType(field.type, namespace, depth + 1) };
  }

  private writeDefinition(type: Named, enclosing: string, depth: number): JsonObject {
    this.writtenNames.add(type.name);
    const { json, namespace } = type;
    // Outside its file, a type loses its inherited namespace, so it is written explicitly.
    const naming: JsonObject =
      resolveDefinedName(json, enclosing).name === type.name
        ? {}
        : { type: type.kind, name: type.shortName, namespace };
    const definition = { ...naming, ...json, ...naming, type: type.kind };
    if (type.kind !== 'record') return definition;
    return {
      ...definition,
      fields: [...type.getFields().values()].map((field) => this.writeField(field, namespace, depth + 2)),
    };
  }
}
