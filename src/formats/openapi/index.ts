import { posix } from 'node:path';
import { type Cursor, createRootCursor, DocumentError } from '../../documents/cursor.js';
import { readDataFileCached } from '../../documents/data-files.js';
import { scanReferencedFiles } from '../../documents/references.js';
import { lazy } from '../../model/collections.js';
import type { DocumentReference } from '../../model/registry.js';
import { createLocation, createSourceFile, type SourceFile } from '../../model/source.js';
import { stringifyJson } from '../../text/json.js';
import { computeJaccardSimilarity, getApiName } from '../apis.js';
import type { FocusingFormat } from '../edit-focus.js';
import { type Format, type LinkedFile, NO_SCHEMAS, type ParsedFile, type Problem, type Workspace } from '../format.js';
import { createSyntaxProblem } from '../rules.js';
import { bundleOpenApi, computeBundleDigest } from './bundle.js';
import { compareApis, needsIntermediateVersion } from './compare.js';
import { createDocumentFocus } from './focus/index.js';
import { canLinkLazily } from './lazy-linking.js';
import { listOpenApiChanges } from './list-changes.js';
import { type OpenApi, OperationReader } from './operations.js';
import { isOperationUnchanged } from './unchanged-operations.js';
import { ElementResolver } from './unreadable.js';

/** A format that is under `sources` because it builds on their reference resolution and on JSON Schema. */
export const openApi: Format<ParsedFile, OpenApi> & FocusingFormat<OpenApi> = {
  name: 'openapi',
  parse: (source) => ({
    source,
    defines: [getApiName(source.path)],
    needs: [],
    imports: scanReferencedFiles(source.text),
  }),
  link: ({ source }, workspace) => linkOpenApi(source, excludeDocumentationFiles(workspace, source)),
  compare: compareApis,
  needsIntermediateVersion,
  createDocumentFocus,
  listChanges: listOpenApiChanges,
  toDocument: ({ bundle }) => ({ format: 'openapi', text: stringifyJson(bundle), references: [] }),
  fromDocument({ text, references }, path) {
    // A registry stores JSON or YAML under any name.
    const source = createSourceFile(path.replace(/(\.json)?$/, /^\s*\{/.test(text) ? '.json' : '.yaml'), text);
    return linkOpenApi(source, createReferenceWorkspace(source.path, references));
  },
};

function linkOpenApi(source: SourceFile, workspace: Pick<Workspace, 'getSource'>): LinkedFile<OpenApi> {
  const createBrokenFile = (problems: Problem[]): LinkedFile<OpenApi> => ({
    ...createLinkedFile([]),
    broken: true,
    listProblems: () => problems,
  });
  try {
    const root = readRoot(source);
    const resolver = new ElementResolver(workspace);
    const bundle = bundleOpenApi(root, resolver.parsableFiles);
    const reader = new OperationReader(root, resolver, canLinkLazily(bundle));
    const operations = reader.readOperations();
    const { schemas } = reader;
    if (schemas.isBroken()) return createBrokenFile(schemas.listProblems());
    const api: OpenApi = {
      format: 'openapi',
      name: getApiName(source.path),
      aliases: [],
      location: root.get('openapi').location,
      getDigest: lazy(() => computeBundleDigest(bundle)),
      computeSimilarity: (other) =>
        computeJaccardSimilarity([...operations.keys()], [...((other as OpenApi).operations?.keys() ?? [])]),
      root,
      bundle,
      operations,
      schemas,
      unreadablePaths: reader.unreadablePaths,
      files: resolver.parsableFiles,
    };
    const listProblems: LinkedFile['listProblems'] = (_, baseFile) => {
      const [base] = (baseFile?.subjects ?? []).filter((subject): subject is OpenApi => subject.format === 'openapi');
      const changed =
        base &&
        [...operations].flatMap(([key, operation]) => {
          const oldOperation = base.operations.get(key);
          return oldOperation && isOperationUnchanged(base, oldOperation, api, operation) ? [] : operation;
        });
      return [...resolver.listProblems(), ...schemas.listProblems(changed)];
    };
    return { ...createLinkedFile([api]), listProblems };
  } catch (error) {
    if (error instanceof DocumentError) return createBrokenFile([createSyntaxProblem(error.parseError)]);
    throw error;
  }
}

/** Documents import descriptions and code samples by `$ref`. Those files are not YAML or part of the contract. */
function excludeDocumentationFiles(workspace: Workspace, root: SourceFile): Pick<Workspace, 'getSource'> {
  const isDocumentation = (path: string): boolean =>
    path !== root.path && /\.(?!json|ya?ml$|schema$)[a-z]+$/i.test(path);
  return { getSource: (path) => (isDocumentation(path) ? undefined : workspace.getSource(path)) };
}

function createLinkedFile(subjects: OpenApi[]): LinkedFile<OpenApi> {
  return { ...NO_SCHEMAS, subjects, auxiliarySchemas: [] };
}

function readRoot(source: SourceFile): Cursor {
  const { documents, error } = readDataFileCached(source);
  if (error) throw new DocumentError(error);
  const root = documents[0] && createRootCursor(documents[0]);
  const version = root?.get('openapi');
  if (root && /^3(\.[012](\.|$)|$)/.test(version?.text ?? '')) return root;
  if (root?.get('swagger').exists) {
    throw new DocumentError({
      location: root.get('swagger').location,
      message: 'This is a Swagger 2 document, and the gate checks only OpenAPI 3.0, 3.1 and 3.2.',
      remedy: 'Convert it to OpenAPI 3, for example with swagger2openapi, or take it out of `apis`.',
    });
  }
  throw new DocumentError({
    location: version?.location ?? createLocation(source),
    message: version?.exists
      ? `The gate checks OpenAPI 3.0, 3.1 and 3.2, and this document has the version "${version.text}".`
      : 'The config lists this file under `apis`, but it has no `openapi` version, and its name does not end in .graphql, .graphqls or .gql.',
    remedy: 'Give it a version such as `openapi: 3.1.0`, or take it out of `apis`.',
  });
}

/** The documents that a registry stores beside an API, at the paths that their references name. */
function createReferenceWorkspace(
  path: string,
  references: readonly DocumentReference[],
): Pick<Workspace, 'getSource'> {
  const sources = new Map<string, SourceFile>();
  const queue = [{ path, references }];
  for (const from of queue) {
    for (const { name, document } of from.references) {
      const target = posix.join(posix.dirname(from.path), name.replace(/#.*/s, ''));
      if (sources.has(target)) continue;
      sources.set(target, createSourceFile(target, document.text));
      queue.push({ path: target, references: document.references });
    }
  }
  return { getSource: (requestedPath) => sources.get(requestedPath) };
}
