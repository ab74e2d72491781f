import { collectReachable, getOrCreate } from '../../model/collections.js';
import type { DocumentReference, SchemaDocument } from '../../model/registry.js';
import { createSourceFile } from '../../model/source.js';
import { getBuiltInFile, isBundledModule } from './link/built-ins.js';
import { type ImportClosure, type Locate, linkClosure } from './link/closure.js';
import type { Module } from './link/model.js';
import { listTopLevelTypes, type ProtoSchema } from './schema.js';
import { type ProtoFile, readProtoFile } from './syntax/file.js';

const documents = new WeakMap<Module, SchemaDocument>();

/** Registries store entire files, so every subject of a file has the same document. */
export function toDocument(schema: ProtoSchema): SchemaDocument {
  return getDocument(schema.module);
}

/** References are made on demand, so a long chain of imports needs no deep stack. */
function getDocument(module: Module): SchemaDocument {
  return getOrCreate(documents, module, () => {
    let references: DocumentReference[] | undefined;
    return {
      format: 'protobuf',
      text: module.file.source.text,
      get references() {
        references ??= listReferences(module);
        return references;
      },
    };
  });
}

function listReferences(module: Module): DocumentReference[] {
  const references = new Map<string, DocumentReference>();
  for (const [index, { text: name }] of module.tree.imports.entries()) {
    const imported = module.imports[index];
    // Registries have their own copies of Protobuf's files.
    if (!imported || isBundledModule(imported) || name.startsWith('google/protobuf/')) continue;
    const origin = { file: imported.file.source.path, subjects: listTopLevelTypes(imported).map((type) => type.name) };
    references.set(name, { name, document: getDocument(imported), origin });
  }
  return [...references.values()];
}

/** Links a registry's document with its references. An import may be resolved by a reference of any of them. */
export function linkDocument(document: SchemaDocument, path: string): ImportClosure {
  const allDocuments = [
    ...collectReachable([document], ({ references }) => references.map((reference) => reference.document)),
  ];
  const anyByName = new Map(allDocuments.flatMap(({ references }) => references).map((entry) => [entry.name, entry]));
  const files = new Map<SchemaDocument, ProtoFile>();
  const origins = new Map<ProtoFile, SchemaDocument>();
  const getFile = (storedDocument: SchemaDocument, name: string): ProtoFile =>
    getOrCreate(files, storedDocument, () => {
      const file = readProtoFile(createSourceFile(name, storedDocument.text));
      origins.set(file, storedDocument);
      return file;
    });
  const locate: Locate = (file) =>
    file.getSyntax().tree.imports.map(({ text }) => {
      const reference = origins.get(file)?.references.find(({ name }) => name === text) ?? anyByName.get(text);
      return reference ? getFile(reference.document, text) : getBuiltInFile(text);
    });
  return linkClosure(getFile(document, path), { locate });
}
