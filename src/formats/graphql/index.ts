import { type ASTNode, BREAK, visit } from 'graphql';
import { getOrCreate } from '../../model/collections.js';
import { createSourceFile } from '../../model/source.js';
import type { FocusingFormat } from '../edit-focus.js';
import {
  type Format,
  isErrorLevel,
  type LinkedFile,
  NO_SCHEMAS,
  type Problem,
  type Schema,
  type Workspace,
} from '../format.js';
import { createSyntaxProblem, schemaInvalid } from '../rules.js';
import { GraphqlApi } from './api.js';
import { getDefinitionNode } from './chunks.js';
import { compareSchemas } from './compare.js';
import { type Declarations, readDeclarations } from './declarations.js';
import { ANY_FILE, compactFile, type GraphqlFile, parseFile } from './file.js';
import { createEditFocus } from './focus.js';
import { Layout } from './layout.js';
import { listGraphqlChanges } from './list-changes.js';
import { printDefinitions } from './print.js';

export const graphql: Format<GraphqlFile, GraphqlApi> & FocusingFormat<GraphqlApi> = {
  name: 'graphql',
  parse: parseFile,
  link: linkGraphqlFile,
  compare: compareSchemas,
  createEditFocus,
  compact: ({ layout, declarations }) =>
    createRelinker(layout.files.map(compactFile), layout.files.indexOf(declarations.mainFile)),
  listChanges: listGraphqlChanges,
  toDocument: ({ declarations }) => ({
    format: 'graphql',
    text: printDefinitions(declarations.definitions.map(getDefinitionNode)),
    references: [],
  }),
  fromDocument: ({ text }, path) =>
    linkGraphqlFile(parseFile(createSourceFile(path, text)), { getFile: () => undefined }),
};

/** The scalars that AWS AppSync defines. */
const APPSYNC_SCALAR = /^AWS(Date|Time|DateTime|Timestamp|Email|JSON|Phone|URL|IPAddress)$/;

const layoutCache = new WeakMap<readonly GraphqlFile[], Layout>();
const declarationCache = new WeakMap<Layout, Map<GraphqlFile, Declarations>>();

function linkGraphqlFile(
  file: GraphqlFile,
  workspace: Pick<Workspace<GraphqlFile>, 'getFile' | 'listDefiningFiles'>,
): LinkedFile<GraphqlApi> {
  const files = workspace.listDefiningFiles?.(ANY_FILE, file) ?? [file];
  const layout = getOrCreate(layoutCache, files, () => new Layout(files));
  // The root reports the syntax errors of its members.
  if (!layout.mainFiles.has(file)) return NO_SCHEMAS;
  const cache = getOrCreate(declarationCache, layout, () => new Map<GraphqlFile, Declarations>());
  const getDeclarations = (mainFile: GraphqlFile): Declarations =>
    getOrCreate(cache, mainFile, () => readDeclarations(mainFile, layout));
  const declarations = getDeclarations(file);
  const graph = declarations.isSubgraph ? [...layout.getSubgraphs()] : layout.listModules(file);
  const api = new LinkedApi(declarations, graph.filter((other) => other !== file).map(getDeclarations), layout);
  // This records the dependencies.
  for (const { source } of api.files) workspace.getFile(source.path);

  const syntaxProblems = layout
    .listApiFiles(file)
    .flatMap((member) => member.read().error ?? [])
    .map(createSyntaxProblem);
  if (syntaxProblems.length > 0 && declarations.definitions.length === 0)
    return { ...NO_SCHEMAS, broken: true, listProblems: () => syntaxProblems };
  const listProblems = (): Problem[] => [
    ...syntaxProblems.map((problem) => ({
      ...problem,
      fatal: false,
      uncheckedElements: 'the definitions in this file',
    })),
    ...reportUndefinedTypes(api),
  ];
  return { ...NO_SCHEMAS, subjects: [api], listProblems };
}

function createRelinker(fileCreators: readonly (() => GraphqlFile)[], mainIndex: number): () => GraphqlApi {
  return () => {
    const files = fileCreators.map((createFile) => createFile());
    const workspace = { getFile: () => undefined, listDefiningFiles: () => files };
    return linkGraphqlFile(files[mainIndex] as GraphqlFile, workspace).subjects[0] as GraphqlApi;
  };
}

class LinkedApi extends GraphqlApi {
  /** A deleted module or subgraph is no loss if the remaining ones serve all that it did. */
  inlines(removed: Schema, previous: Schema): boolean {
    if (!(removed instanceof GraphqlApi && previous instanceof GraphqlApi)) return false;
    const wasPeer = previous.listPeers().some(({ mainFile }) => mainFile === removed.declarations.mainFile);
    return wasPeer && !compareSchemas(removed, this).some(isErrorLevel);
  }
}

function reportUndefinedTypes(api: GraphqlApi): Problem[] {
  return [...api.declarations.undefinedTypes]
    .filter(([name]) => !APPSYNC_SCALAR.test(name) && !api.isUnparsed([name]))
    .map(([name, definition]) => ({
      rule: schemaInvalid,
      path: `${api.name}.${name}`,
      key: 'unknown type',
      location: api.locate(definition, (node) => findFirstUse(node, name)) ?? api.location,
      message: `No file under \`apis\` defines the type "${name}".`,
      remedy: `Correct the name, or add its file to \`apis\`. If the server supplies it, declare it as \`scalar ${name}\`.`,
      fatal: false,
    }));
}

function findFirstUse(definition: ASTNode, typeName: string): ASTNode {
  let use = definition;
  visit(definition, {
    NamedType(node) {
      if (node.name.value !== typeName) return undefined;
      use = node;
      return BREAK;
    },
  });
  return use;
}
