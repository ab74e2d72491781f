import { collectReachable } from '../model/collections.js';
import { isFromRegistry } from '../model/registry.js';
import type { TypeNode } from '../model/type-graph.js';

/** A field of a record, or a symbol of an enum. */
export interface SchemaMember {
  readonly kind: 'field' | 'symbol';
  /** Its full name: `acme.users.User.email`. */
  readonly path: string;
}

function listMembers(type: TypeNode): SchemaMember[] {
  const [kind, members] =
    type.kind === 'enum' ? (['symbol', type.getDetails().symbols] as const) : (['field', type.fields] as const);
  return members.map(({ name }) => ({ kind, path: `${type.name}.${name}` }));
}

function listUsedTypes(type: TypeNode): TypeNode[] {
  return [...type.fields.flatMap((field) => field.listTypes()), ...(type.listNestedTypes?.() ?? [])];
}

/**
 * Implements `Format.findMissingMembers` for a format in which every record and enum has a full name. Types from other
 * repositories are ignored.
 */
export function findMissingNamedMembers(roots: readonly TypeNode[], otherRoots: readonly TypeNode[]): SchemaMember[] {
  const otherTypes = [...collectReachable(otherRoots, listUsedTypes)];
  const otherNames = new Set(otherTypes.map(({ name }) => name));
  const otherPaths = new Set(otherTypes.flatMap(listMembers).map(({ path }) => path));
  const externalNames = new Set(otherTypes.filter(({ file }) => isFromRegistry(file)).map(({ name }) => name));
  const unresolvedNames = otherTypes.flatMap(({ fields }) =>
    fields.flatMap((field) => field.listUnresolvedNames?.() ?? []),
  );
  const isExternal = ({ name }: TypeNode): boolean =>
    externalNames.has(name) || unresolvedNames.some((unresolved) => `.${name}`.endsWith(`.${unresolved}`));
  const types = [...collectReachable(roots, (type) => listUsedTypes(type).filter((used) => !isExternal(used)))];
  const ofCommonTypes = types
    .filter(({ name }) => otherNames.has(name))
    .flatMap(listMembers)
    .filter(({ path }) => !otherPaths.has(path));
  // A missing field stands for the members of its type. A type can also be missing alone, as a union branch.
  return ofCommonTypes.length > 0
    ? ofCommonTypes
    : types.filter(({ name }) => !otherNames.has(name)).flatMap(listMembers);
}
