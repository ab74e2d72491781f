import { GraphQLError } from 'graphql';
import { lazy } from '../../model/collections.js';
import { createLocation, type SourceFile } from '../../model/source.js';
import { detectFileError, type ParseError } from '../../text/file-errors.js';
import { getApiName } from '../apis.js';
import type { ParsedFile } from '../format.js';
import { type Chunk, type Definition, getChunk, splitChunks } from './chunks.js';
import { maskCommentsAndStrings, scanElementNames } from './detect.js';

/** Every GraphQL file defines this name, so that a schema can find its files at any revision. */
export const ANY_FILE = 'GraphQL schema';

export interface GraphqlFile extends ParsedFile {
  /** It defines the query type. This is found without parsing, so that it holds despite a syntax error. */
  readonly isRoot: boolean;
  readonly isFederated: boolean;
  readonly chunks: readonly Chunk[];
  read(): Contents;
}

interface Contents {
  readonly definitions: readonly Definition[];
  /** Their texts add up to that of the file. */
  readonly chunks: readonly Chunk[];
  readonly error?: ParseError;
}

const EMPTY_CONTENTS: Contents = { definitions: [], chunks: [] };

const EXECUTABLE_START = /^[\s"]*(\{|(query|mutation|subscription|fragment)\b)/;

export function parseFile(source: SourceFile): GraphqlFile {
  return createFile(source, splitChunks(source.text));
}

/** Returns a function that creates an equal file. It retains only chunks, which the versions of a file share. */
export function compactFile({ source, chunks }: GraphqlFile): () => GraphqlFile {
  return bindFileCreation({ ...source, text: '' }, chunks);
}

/** A separate function, so that the closure does not capture the original text. */
function bindFileCreation(emptySource: SourceFile, chunks: readonly Chunk[]): () => GraphqlFile {
  // V8 copies concatenated strings only if the result is read, which a comparison does not do.
  return () => createFile({ ...emptySource, text: chunks.reduce((text, chunk) => text + chunk.text, '') }, chunks);
}

function createFile(source: SourceFile, chunks: readonly Chunk[]): GraphqlFile {
  const isRoot = chunks.some((chunk) => chunk.definesQueryType);
  return {
    source,
    chunks,
    isRoot,
    isFederated: chunks.some((chunk) => chunk.isFederated),
    defines: isRoot ? [getApiName(source.path), ANY_FILE] : [ANY_FILE],
    needs: [ANY_FILE],
    imports: [],
    read: lazy(() => readContents(source, chunks)),
  };
}

function readContents(source: SourceFile, chunks: readonly Chunk[]): Contents {
  if (source.unreadable) return { ...EMPTY_CONTENTS, error: detectFileError(source) };
  // If brackets are unbalanced, a chunk may end inside a definition.
  const completeChunks = chunks.every(({ headerWords }) => headerWords) ? chunks : [getChunk(source.text)];
  const definitions: Definition[] = [];
  let offset = 0;
  for (const chunk of completeChunks) {
    try {
      for (const definition of chunk.listDefinitions()) definitions.push(definition);
    } catch (error) {
      return readInvalidContents(source, error, offset);
    }
    offset += chunk.text.length;
  }
  return { definitions, chunks: completeChunks };
}

/** The positions of `error` are relative to `offset`. */
function readInvalidContents(source: SourceFile, error: unknown, offset: number): Contents {
  // The parser overflows the stack on very deep nesting.
  if (!(error instanceof GraphQLError || error instanceof RangeError)) throw error;
  // Client libraries extend the syntax of operations, which are not part of the schema.
  if (EXECUTABLE_START.test(maskCommentsAndStrings(source.text)) && scanElementNames(source.text).length === 0)
    return EMPTY_CONTENTS;
  const location = createLocation(source, offset + ((error as Partial<GraphQLError>).positions?.[0] ?? 0));
  const message = `Invalid GraphQL: ${error.message.replace(/^Syntax Error: |\.$/g, '')}.`;
  return { ...EMPTY_CONTENTS, error: detectFileError(source) ?? { location, message, remedy: 'Correct the syntax.' } };
}
