import { posix } from 'node:path';
import type { Schema } from '../formats/format.js';
import type { CatalogQueries } from './queries.js';
import { findSchemaByName, findTypeNode, getSchemaPath } from './subjects.js';

/** The topic that a file is named after, as registries name their subjects: `orders-value.avsc`. */
export interface TopicFileName {
  readonly topic: string;
  readonly role: 'key' | 'value';
}

export function parseTopicFileName(path: string): TopicFileName | undefined {
  const [, topic, role] = /^(.+)-(key|value)(?:\.schema)?\.\w+$/.exec(posix.basename(path)) ?? [];
  return topic !== undefined && (role === 'key' || role === 'value') ? { topic, role } : undefined;
}

/** Whether two files are named after the same topic and role, whatever their directories and extensions. */
export function namesSameSubject(first: string, second: string): boolean {
  const [firstName, secondName] = [parseTopicFileName(first), parseTopicFileName(second)];
  return firstName !== undefined && firstName.topic === secondName?.topic && firstName.role === secondName.role;
}

/**
 * Returns the file's root schema, which is the payload of a topic that uses the file. Returns undefined if it is
 * ambiguous.
 */
export function findPayloadSchema(catalog: CatalogQueries, path: string): Schema | undefined {
  const linked = catalog.getEntry(path)?.linked;
  if (!linked || linked.rootSchema) return linked?.rootSchema;
  const [first, ...others] = linked.subjects;
  if (!first || others.length === 0) return first;
  // Among several top-level types, the first is the payload if it is unreferenced and all the others are referenced.
  const used = new Set(
    linked
      .listTypes()
      .flatMap(({ name, fields }) =>
        fields.flatMap(({ uses }) => uses.filter((use) => use.name !== name)).map((use) => use.name),
      ),
  );
  return !used.has(first.name) && others.every(({ name }) => used.has(name)) ? first : undefined;
}

/** Finds the type with the full or short name `name` in `path`. If `name` is empty, returns the file's root schema. */
export function findSchemaInFile(catalog: CatalogQueries, path: string, name: string): Schema | undefined {
  const types = catalog.getEntry(path)?.linked.listTypes() ?? [];
  const isReferenced = (type: string): boolean =>
    types.some(
      (otherType) =>
        otherType.name !== type && otherType.fields.some(({ uses }) => uses.some((use) => use.name === type)),
    );
  const node =
    name === ''
      ? types.find((type) => type.kind === 'record' && !type.inline && !isReferenced(type.name))
      : types.find((type) => type.name === name || type.shortName === name);
  return (
    (name === '' ? findPayloadSchema(catalog, path) : undefined) ?? (node && findSchemaByName(catalog, path, node.name))
  );
}

/** Whether a file's schema is a union of references or another unnamed type, which only a topic can use. */
export function containsUnnamedSchema(catalog: CatalogQueries, path: string): boolean {
  const [first, ...others] = catalog.getEntry(path)?.linked.subjects ?? [];
  return first !== undefined && others.length === 0 && findTypeNode(catalog, first) === undefined;
}

export function isPayloadOfFile(catalog: CatalogQueries, schema: Schema): boolean {
  return (findPayloadSchema(catalog, getSchemaPath(schema)) ?? schema).name === schema.name;
}
