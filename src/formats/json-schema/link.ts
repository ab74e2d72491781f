import { getOrCreate, lazy, unique } from '../../model/collections.js';
import type { SourceFile } from '../../model/source.js';
import type { TypeNode } from '../../model/type-graph.js';
import { getMember, isJsonObject, type JsonObject } from '../../text/json.js';
import { truncateText } from '../../text/phrases.js';
import type { LinkedFile, Problem, Schema } from '../format.js';
import { createSyntaxProblem, schemaInvalid } from '../rules.js';
import { isInlined } from './compare/inlining.js';
import { declaresJsonSchema } from './detect.js';
import { isContradictory } from './logic/contradictions.js';
import { DEFINITIONS, KEYWORDS, parseDraft } from './read/drafts.js';
import type { SchemaFile } from './read/file.js';
import type { FileLinks } from './read/file-links.js';
import { SchemaGraph } from './read/graph.js';
import { getNodeDigest } from './read/hashes.js';
import { getKeywordLocation, getNodeLocation, type SchemaNode } from './read/node.js';
import { getTypeNode } from './types.js';
import { reportUnsatisfiableSchemas } from './unsatisfiable.js';

export interface JsonSchema extends Schema {
  readonly node: SchemaNode;
  readonly graph: SchemaGraph;
}

export function isJsonSchema(schema: Schema): schema is JsonSchema {
  return schema.format === 'json-schema';
}

export function linkFile(file: SchemaFile, links: FileLinks): LinkedFile<JsonSchema> {
  const graph = new SchemaGraph(file, links);
  const { root, definitions, problems } = graph;
  const broken =
    file.error !== undefined ||
    graph.unreadable.size > 0 ||
    reportUnsupportedDraft(graph).length > 0 ||
    problems.some(({ fatal, missing, isLocal }) => fatal && !missing && !isLocal);
  const createSchema = (node: SchemaNode): JsonSchema => ({
    format: 'json-schema',
    name: node.position.path,
    aliases: [],
    location: getNodeLocation(node),
    getDigest: () => getNodeDigest(node),
    acceptsNothing: () => isContradictory(node),
    inlines: (removed, previous) =>
      isJsonSchema(removed) && isJsonSchema(previous) && isInlined(removed.node, previous.node, node),
    node,
    graph,
  });
  const library = new Set(findLibraryDefinitions(file));
  const subjects = (library.size > 0 ? definitions.filter(({ raw }) => library.has(raw)) : [root]).map(createSchema);
  // A root that is only a `$ref` to a definition has the same name, and the definition is taken as the type.
  const getNamedNodes = lazy(
    () => new Map([...(library.size > 0 ? [] : [root]), ...definitions].map((node) => [node.position.path, node])),
  );
  return {
    subjects: broken ? [] : subjects,
    broken,
    unresolved: unique(
      problems.flatMap(
        ({ node, keyword, missing, isLocal }) => missing ?? (isLocal ? formatInvalidSubschemaName(node, keyword) : []),
      ),
    ),
    find(name) {
      const node = getNamedNodes().get(name);
      return broken ? undefined : (subjects.find((subject) => subject.name === name) ?? (node && createSchema(node)));
    },
    listProblems: lazy(() => [...collectProblems(graph), ...(broken ? [] : findContradictions(graph))]),
    listReferenceProblems: () => collectProblems(graph),
    listTypes: (): TypeNode[] => (broken ? [] : [...getNamedNodes().values()].map(getTypeNode)),
    listDeclarations: () => {
      if (broken || [...getNamedNodes().values()].includes(root)) return [];
      const { name, location, getDetails } = getTypeNode(root);
      return [{ element: 'file', name: '', path: name, location, isPerFile: true, getDetails }];
    },
  };
}

/** Omits the file name, so that the versions before a move have the same error and can be compared. */
function formatInvalidSubschemaName({ file, position: { path } }: SchemaNode, keyword: string): string {
  const relativePath = path.startsWith(`${file.name}.`) ? path.slice(file.name.length + 1) : path;
  return `a valid ${keyword || 'schema'} for ${path === file.name ? 'the root' : relativePath}`;
}

/** The top-level definitions of a file whose root has no constraint other than `type: object`. */
function findLibraryDefinitions({
  document: { value: root },
  definitions,
  positions,
}: SchemaFile): JsonObject[] | undefined {
  if (!isJsonObject(root)) return undefined;
  const hasConstraints = Object.keys(root).some(
    (key) => KEYWORDS.has(key) && !(key === 'type' && root[key] === 'object'),
  );
  const containers = DEFINITIONS.map((keyword) => getMember(root, keyword));
  const topLevelDefinitions = hasConstraints
    ? []
    : [...definitions].filter((raw) => containers.includes(positions.get(raw)?.parentSlot?.container));
  return topLevelDefinitions.length > 0 ? topLevelDefinitions : undefined;
}

export function listSubjectNames(file: SchemaFile): string[] {
  return findLibraryDefinitions(file)?.flatMap((raw) => file.positions.get(raw)?.path ?? []) ?? [file.name];
}

/** A plain JSON or YAML file is not checked by itself, so its errors are reported on the schemas that reference it. */
function createFileOwnershipPredicate({ file }: SchemaGraph): (other: SchemaFile) => boolean {
  const cache = new Map<SourceFile, boolean>([[file.source, true]]);
  return ({ source }) =>
    getOrCreate(cache, source, () => !(/\.schema\.\w+$/i.test(source.path) || declaresJsonSchema(source)));
}

function findContradictions(graph: SchemaGraph): Problem[] {
  const isOwnedFile = createFileOwnershipPredicate(graph);
  return reportUnsatisfiableSchemas([graph.root, ...graph.definitions], ({ file }) => isOwnedFile(file));
}

/** The problems of the file, other than its unsatisfiable schemas. */
export function collectProblems(graph: SchemaGraph): Problem[] {
  const { file } = graph;
  if (file.error) return [createSyntaxProblem(file.error)];
  const isOwnedFile = createFileOwnershipPredicate(graph);
  return [
    ...[...graph.unreadable].filter(isOwnedFile).flatMap(({ error }) => (error ? [createSyntaxProblem(error)] : [])),
    ...graph.problems
      .filter(({ node }) => isOwnedFile(node.file))
      .map(({ node, keyword, isLocal: _, ...problem }) => ({
        ...problem,
        rule: schemaInvalid,
        path: problem.key === undefined ? node.position.path : node.file.name,
        key: problem.key ?? keyword,
        location: getKeywordLocation(node, keyword),
      })),
    ...file.document.findDuplicateKeys().map((error) => {
      const { start, end } = error.location.getSpan();
      return {
        ...error,
        rule: schemaInvalid,
        path: file.name,
        key: `duplicate ${file.source.text.slice(start, end)}`,
        fatal: false,
      };
    }),
    ...reportUnsupportedDraft(graph),
  ];
}

function reportUnsupportedDraft({ root, file }: SchemaGraph): Problem[] {
  const metaSchema = getMember(root.raw, '$schema');
  if (typeof metaSchema !== 'string' || !/json-schema\.org\/draft/.test(metaSchema) || parseDraft(metaSchema))
    return [];
  return [
    {
      rule: schemaInvalid,
      path: file.name,
      key: '$schema',
      location: getKeywordLocation(root, '$schema'),
      message: `"${truncateText(metaSchema, 100)}" is none of the drafts from 4 to 2020-12, so the file cannot be checked.`,
      remedy: 'Name draft-04, draft-06, draft-07, 2019-09 or 2020-12 in `$schema`.',
      fatal: true,
    },
  ];
}
