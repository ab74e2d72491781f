import { collectReachable, groupBy, unique } from '../../model/collections.js';
import { GateError } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { DocumentReference, SchemaDocument } from '../../model/registry.js';
import { createSourceFile } from '../../model/source.js';
import { getMember, isJsonObject, type JsonValue, readJson, stringifyJson } from '../../text/json.js';
import type { LinkedFile } from '../format.js';
import { AvroFile } from './file.js';
import { linkAvroFile } from './link.js';
import {
  collectNamedTypes,
  getDefiningFile,
  isNamed,
  listFieldSubtypes,
  listSubtypes,
  type Named,
  type Type,
} from './model.js';
import type { Outline } from './outline.js';
import { readSchema } from './read-json.js';
import type { AvroSchema } from './schema.js';
import { getTypeNode } from './type-nodes.js';
import { NestingLimitError, SchemaWriter } from './write.js';

export function toDocument(schema: AvroSchema, { inline = false } = {}): SchemaDocument {
  try {
    return (inline ? undefined : buildDocumentWithReferences(schema)) ?? buildInlineDocument(schema);
  } catch (error) {
    if (!(error instanceof NestingLimitError)) throw error;
    throw new GateError(
      `With the types that it uses written inline, "${schema.name}" nests deeper than ${LIMITS.nesting} levels.`,
      'Shorten the chain of types, or leave this schema out of the registry with `exclude`.',
    );
  }
}

function buildInlineDocument({ name, root }: AvroSchema): SchemaDocument {
  for (const [typeName, copies] of groupBy(collectNamedTypes(root), (type) => type.name)) {
    if (copies.length > 1 && unique(copies.map((copy) => getTypeNode(copy).shape)).length > 1) {
      throw new GateError(
        `"${name}" uses differing definitions of "${typeName}" (in ${unique(copies.map(getDefiningFile)).join(' and ')}), and a registry takes only one.`,
        'Define the type once, and refer to it by name.',
      );
    }
  }
  return { format: 'avro', text: stringifyJson(new SchemaWriter(() => false).writeType(root, '')), references: [] };
}

/** A file that will become one registry document: its type, and the files that it refers to. */
interface DocumentFragment {
  readonly root: Type;
  readonly outline: Outline;
  readonly defines: readonly Named[];
  readonly dependencies: readonly Outline[];
}

/** Undefined where references would not parse: a type that has no file of its own, a name defined twice, a cycle. */
function buildDocumentWithReferences(schema: AvroSchema): SchemaDocument | undefined {
  const findRootType = (outline: Outline): Named | undefined => {
    const { layout, main } = outline.syntax;
    const definition = layout === 'schema' && isJsonObject(main?.json) && outline.definitions.get(main.json);
    return definition ? schema.builder.getNamedType(definition) : undefined;
  };
  const { root, outline } = schema;
  if (
    outline.syntax.layout === 'collection' ||
    (isNamed(root) && root.definition.outline === outline && findRootType(outline) !== root)
  )
    return undefined;
  const fragments = new Map([[outline, createFragment(root, outline)]]);
  for (const fragment of fragments.values()) {
    for (const dependency of fragment.dependencies.filter((other) => !fragments.has(other))) {
      const type = findRootType(dependency);
      if (!type) return undefined;
      fragments.set(dependency, createFragment(type, dependency));
    }
  }
  const names = [...fragments.values()].flatMap((fragment) => fragment.defines.map(({ name }) => name));
  return unique(names).length === names.length
    ? assembleDocuments([...fragments.values()]).get(outline)?.document
    : undefined;
}

function createFragment(root: Type, outline: Outline): DocumentFragment {
  const isLocal = (type: Named): boolean => type.definition.outline === outline;
  const reachableTypes = [
    ...collectReachable(listSubtypes(root).filter(isNamed), (type) =>
      isLocal(type) ? listFieldSubtypes(type).filter(isNamed) : [],
    ),
  ];
  const needs = unique(reachableTypes.filter((type) => !isLocal(type)).map((type) => type.definition.outline));
  return { root, outline, defines: reachableTypes.filter(isLocal), dependencies: needs };
}

/** Builds documents in topological order, so fragments in a cycle are omitted. */
function assembleDocuments(fragments: readonly DocumentFragment[]): Map<Outline, DocumentReference> {
  const documents = new Map<Outline, DocumentReference>();
  const dependents = groupBy(
    fragments.flatMap((fragment) =>
      fragment.dependencies.map((dependency) => ({ needed: dependency, part: fragment })),
    ),
    ({ needed: dependency }) => dependency,
  );
  const ready = fragments.filter(({ dependencies }) => dependencies.length === 0);
  for (const { root, outline, dependencies } of ready) {
    const text = stringifyJson(new SchemaWriter((type) => type.definition.outline !== outline).writeType(root, ''));
    const name = isNamed(root) ? root.name : '';
    documents.set(outline, {
      name,
      document: {
        format: 'avro',
        text,
        references: dependencies.flatMap((dependency) => documents.get(dependency) ?? []),
      },
      origin: { file: outline.syntax.document.source.path, subjects: [name] },
    });
    for (const { part: fragment } of dependents.get(outline) ?? [])
      if (fragment.dependencies.every((dependency) => documents.has(dependency))) ready.push(fragment);
  }
  return documents;
}

/** Replaces the definitions of `types` with their full names. */
function replaceDefinitionsWithNames(value: JsonValue, types: ReadonlySet<string>, namespace: string): JsonValue {
  const qualifyTypeName = (name: string, enclosingNamespace: string): string =>
    name.includes('.') || !enclosingNamespace ? name : `${enclosingNamespace}.${name}`;
  if (typeof value === 'string')
    return types.has(qualifyTypeName(value, namespace)) ? qualifyTypeName(value, namespace) : value;
  if (Array.isArray(value)) return value.map((item) => replaceDefinitionsWithNames(item, types, namespace));
  if (!isJsonObject(value)) return value;
  const [name, type, declared] = ['name', 'type', 'namespace'].map((key) => getMember(value, key));
  const isNamed = typeof name === 'string' && ['record', 'error', 'enum', 'fixed'].includes(String(type));
  const fullName = isNamed ? qualifyTypeName(name, typeof declared === 'string' ? declared : namespace) : undefined;
  if (fullName && types.has(fullName)) return fullName;
  const inner = fullName?.replace(/\.?[^.]*$/, '') ?? namespace;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      ['type', 'fields', 'items', 'values'].includes(key) ? replaceDefinitionsWithNames(item, types, inner) : item,
    ]),
  );
}

export function stripDefinitions(text: string, types: ReadonlySet<string>): string {
  const { document } = readJson(createSourceFile('', text));
  return document ? stringifyJson(replaceDefinitionsWithNames(document.value, types, ''), { sortKeys: true }) : text;
}

export function fromDocument(document: SchemaDocument, path: string): LinkedFile<AvroSchema> {
  const definingFiles = new Map<string, AvroFile>();
  const seen = new Set([document]);
  for (const { references } of seen) {
    for (const reference of references) {
      if (seen.has(reference.document)) continue;
      seen.add(reference.document);
      const file = new AvroFile(createSourceFile(`${path}#${reference.name}`, reference.document.text), readSchema);
      for (const name of file.defines) if (!definingFiles.has(name)) definingFiles.set(name, file);
    }
  }
  return linkAvroFile(new AvroFile(createSourceFile(path, document.text), readSchema), {
    importRoots: [],
    getSource: () => undefined,
    getFile: () => undefined,
    findDefiningFile: (name) => definingFiles.get(name),
    listNames: () => definingFiles.keys(),
  });
}
