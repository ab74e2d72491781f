import type { TypeNode } from '../../model/type-graph.js';
import { listAncestorDirectories } from '../../text/paths.js';
import type { FocusingFormat } from '../edit-focus.js';
import type { Format, Workspace } from '../format.js';
import { findMissingNamedMembers } from '../members.js';
import { listBufModules } from './buf-config.js';
import { compareSchemas } from './compare/index.js';
import { linkDocument, toDocument } from './documents.js';
import { createEditFocus } from './focus/index.js';
import { linkClosure } from './link/closure.js';
import { getLinker } from './link/imports.js';
import type { ProblemContext } from './link/problems.js';
import { createLinkedFile } from './linked-file.js';
import { readerSupport } from './reader.js';
import type { ProtoSchema } from './schema.js';
import { mergeIntoSingleFile } from './single-file.js';
import { createDetacher } from './snapshot/index.js';
import { type ProtoFile, readProtoFile } from './syntax/file.js';
import { splitIntoTokens } from './syntax/lexer.js';
import { getTypeNode } from './type-nodes.js';

export const protobuf: Format<ProtoFile, ProtoSchema> & FocusingFormat<ProtoSchema> = {
  name: 'protobuf',
  parse: readProtoFile,
  link(file, workspace) {
    const closure = linkClosure(file, getLinker(workspace));
    const dependencies = closure.root.unknown.length > 0 ? detectDependencyScope(file, workspace) : 'none';
    return createLinkedFile(closure, { listNames: () => workspace.listNames(), dependencies });
  },
  compare: compareSchemas,
  needsIntermediateVersion: () => true,
  createDetacher,
  createEditFocus,
  // Dependencies from buf or Maven are routine, also within a file's own package.
  isExternal: () => true,
  stripFormatting: (text) => splitIntoTokens(text).join(' '),
  readerSupport,
  findMissingMembers: (schema, others) => findMissingNamedMembers(listRootTypes(schema), others.flatMap(listRootTypes)),
  toDocument,
  mergeReferences: mergeIntoSingleFile,
  fromDocument: (document, path) =>
    createLinkedFile(linkDocument(document, path), { listNames: () => [], dependencies: 'none' }),
};

function listRootTypes({ root }: ProtoSchema): TypeNode[] {
  return root.kind === 'message' || root.kind === 'enum' ? [getTypeNode(root)] : [];
}

/** buf fetches only what `deps` lists. Other builds usually have Google's common protos available. */
function detectDependencyScope({ source }: ProtoFile, workspace: Workspace): ProblemContext['dependencies'] {
  const modules = listAncestorDirectories(source.path).flatMap((directory) =>
    listBufModules(directory, (path) => workspace.getSource(path)),
  );
  if (modules.length === 0) return 'common';
  return modules.some(({ deps }) => deps.length > 0) ? 'any' : 'none';
}
