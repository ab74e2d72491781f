import { posix } from 'node:path';
import { collectReachable } from '../../model/collections.js';
import { GateError } from '../../model/errors.js';
import { findStronglyConnectedComponents } from '../../model/graphs.js';
import type { DocumentReference, SchemaDocument } from '../../model/registry.js';
import { createSourceFile } from '../../model/source.js';
import { getMember, type JsonObject, type JsonValue, readJson, stringifyJson } from '../../text/json.js';
import { formatDefinitionReference } from '../../text/json-pointer.js';
import type { LinkedFile } from '../format.js';
import { type JsonSchema, linkFile, listSubjectNames } from './link.js';
import { DEFINITIONS } from './read/drafts.js';
import { parseFile, resolveAddress, type SchemaFile } from './read/file.js';
import { FileLinks } from './read/file-links.js';

export function toDocument({ name, node, graph }: JsonSchema): SchemaDocument {
  const listImports = (file: SchemaFile): [string, SchemaFile][] =>
    [...graph.links.resolveImports(file).byName].filter(([, target]) => target !== file);
  const documents = new Map<SchemaFile, SchemaDocument>();
  const createDocument = (file: SchemaFile, value: JsonValue): SchemaDocument => ({
    format: 'json-schema',
    text: stringifyJson(value),
    references: listImports(file).map(
      ([reference, target]): DocumentReference => ({
        name: reference,
        document: documents.get(target) as SchemaDocument,
        origin: { file: target.source.path, subjects: listSubjectNames(target) },
      }),
    ),
  });
  for (const files of findStronglyConnectedComponents([graph.file], (file) =>
    listImports(file).map(([, target]) => target),
  )) {
    if (files.length > 1) {
      throw new GateError(
        `"${name}" cannot be registered: ${files
          .map(({ source }) => source.path)
          .sort()
          .join(' and ')} refer to each other, and a registry needs each reference to exist first.`,
        'Move the types that refer to each other into one file.',
      );
    }
    for (const file of files) documents.set(file, createDocument(file, file.document.value));
  }
  const { raw } = graph.root;
  const keyword = DEFINITIONS.find(
    (definitionsKeyword) => getMember(raw, definitionsKeyword) === node.position.parentSlot?.container,
  );
  if (node === graph.root || !keyword) return documents.get(graph.file) as SchemaDocument;
  const $ref = formatDefinitionReference(keyword, String(node.position.parentSlot?.key));
  const { type: _, ...keywords }: JsonObject = raw;
  return createDocument(graph.file, { ...keywords, $ref });
}

export function fromDocument(root: SchemaDocument, path: string): LinkedFile<JsonSchema> {
  const paths = new Map([[root, path]]);
  const listReferencedDocuments = (document: SchemaDocument): SchemaDocument[] =>
    document.references.map(({ name, document: target }) => {
      if (!paths.has(target)) paths.set(target, posix.join(posix.dirname(paths.get(document) ?? path), name));
      return target;
    });
  const files = new Map(
    [...collectReachable([root], listReferencedDocuments)].map((document) => [
      document,
      parseFile(createSourceFile(paths.get(document) ?? path, document.text), readJson),
    ]),
  );
  const sources = new Map([...files].map(([document, file]) => [file, document]));
  const links = new FileLinks((from, { reference, uri }) => {
    const references = sources.get(from)?.references ?? [];
    const found =
      references.find(({ name }) => name === reference) ??
      references.find(({ name }) => resolveAddress(name, from.root.base).uri === uri);
    return found ? files.get(found.document) : [...files.values()].find(({ resources }) => resources.has(uri));
  });
  return linkFile(files.get(root) as SchemaFile, links);
}
