import { collectReachable, getOrCreate, unique } from '../../../model/collections.js';
import { getMember, isJsonObject, type JsonValue } from '../../../text/json.js';
import { TYPE_NAMES } from './drafts.js';
import type { SchemaFile } from './file.js';
import { getChildren, getRequiredNames, listChildren, type SchemaNode } from './node.js';

// The dialect of the code generator jsonschema2pojo, which reads the same keywords whatever `$schema` says.

/**
 * The generator accepts every type name, and maps those that JSON Schema lacks to `Object` or to `existingJavaType`.
 * These are draft 3's `any` and the Java primitives, with the JSON types of their values.
 */
export const JAVA_TYPE_NAMES: ReadonlyMap<string, readonly string[]> = new Map([
  ['any', TYPE_NAMES],
  ...['short', 'int', 'long'].map((name) => [name, ['integer']] as const),
  ...['float', 'double'].map((name) => [name, ['number']] as const),
]);

const JAVA_KEYWORD = /^(existingJavaType|java(Type|Name|Interfaces|Enums|EnumNames|Optional|JsonView))$/;

interface DialectUsage {
  readonly hasJavaKeyword: boolean;
  readonly hasRequiredArray: boolean;
  readonly hasFlaggedProperty: boolean;
  readonly requiredFlagCount: number;
}

const isFlagged = (schema: JsonValue): boolean =>
  isJsonObject(schema) && typeof getMember(schema, 'required') === 'boolean';

const usageCache = new WeakMap<SchemaFile, DialectUsage>();

function getDialectUsage(file: SchemaFile): DialectUsage {
  return getOrCreate(usageCache, file, () => {
    const schemas = [...file.positions.keys()];
    return {
      hasJavaKeyword: schemas.some((schema) => Object.keys(schema).some((keyword) => JAVA_KEYWORD.test(keyword))),
      hasRequiredArray: schemas.some((schema) => Array.isArray(getMember(schema, 'required'))),
      hasFlaggedProperty: schemas.some(
        ({ properties }) => isJsonObject(properties) && Object.values(properties).some(isFlagged),
      ),
      requiredFlagCount: schemas.filter(isFlagged).length,
    };
  });
}

/** Whether `file` has no Java keyword and a single boolean `required`, which is among arrays or not on a property. */
export function isStrayRequiredFlag(file: SchemaFile): boolean {
  const { hasJavaKeyword, hasRequiredArray, hasFlaggedProperty, requiredFlagCount } = getDialectUsage(file);
  return requiredFlagCount === 1 && (hasRequiredArray || !hasFlaggedProperty) && !hasJavaKeyword;
}

export function usesJsonschema2pojo(file: SchemaFile): boolean {
  const { hasJavaKeyword, requiredFlagCount } = getDialectUsage(file);
  return hasJavaKeyword || (requiredFlagCount > 0 && !isStrayRequiredFlag(file));
}

function hasRequiredFlag({ raw, ignored }: SchemaNode): boolean {
  return isFlagged(raw) && !ignored.has('required');
}

/** The subschema whose boolean `required` applies to the property `name` of `parent`. The generator follows `$ref`. */
export function findRequiredFlag(parent: SchemaNode, name: string): SchemaNode | undefined {
  const property = getChildren(parent, 'properties').get(name);
  if (!property || hasRequiredFlag(property)) return property;
  if (!property.children.has('$ref')) return undefined;
  return [...collectReachable([property], (node) => listChildren(node, '$ref'))].find(hasRequiredFlag);
}

/** Adds the properties that have `required: true` to the `required` of `parent`. Its references must be resolved. */
export function applyRequiredFlags(parent: SchemaNode): void {
  if (!parent.children.has('properties')) return;
  const names = [...getChildren(parent, 'properties').keys()].filter(
    (name) => findRequiredFlag(parent, name)?.raw.required === true,
  );
  if (names.length > 0) parent.values.set('required', unique([...getRequiredNames(parent), ...names]));
}
