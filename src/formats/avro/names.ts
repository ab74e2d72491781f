import type { JsonObject } from '../../text/json.js';

export const PRIMITIVE_KINDS = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'] as const;

export type PrimitiveKind = (typeof PRIMITIVE_KINDS)[number];

const PRIMITIVES: ReadonlySet<string> = new Set(PRIMITIVE_KINDS);

export function isPrimitiveKind(name: string): name is PrimitiveKind {
  return PRIMITIVES.has(name);
}

export interface Name {
  /** The full name. */
  readonly name: string;
  readonly shortName: string;
  /** Empty when it has none. */
  readonly namespace: string;
}

/** Resolves `typeName` in `namespace` to a full name. A leading dot means no namespace. */
export function qualifyName(typeName: string, namespace: string): string {
  const dot = typeName.lastIndexOf('.');
  if (dot === 0) return typeName.slice(1);
  return dot > 0 || namespace === '' ? typeName : `${namespace}.${typeName}`;
}

export function splitName(name: string): Name {
  const dot = name.lastIndexOf('.');
  return { name, shortName: name.slice(dot + 1), namespace: name.slice(0, Math.max(dot, 0)) };
}

/** The name of a definition within the namespace `enclosing`. */
export function resolveDefinedName(json: JsonObject, enclosing: string): Name {
  return splitName(qualifyName(String(json.name), typeof json.namespace === 'string' ? json.namespace : enclosing));
}

/** The full names that a reference may resolve to, in lookup order: Java falls back to the name without a namespace. */
export function listCandidateNames(typeName: string, namespace: string): string[] {
  const name = qualifyName(typeName, namespace);
  return typeName.includes('.') || name === typeName ? [name] : [name, typeName];
}

/** The name for an unnamed schema, such as a union. */
export function deriveNameFromPath(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1).replace(/\.av(sc|dl|pr)$/i, '');
}
