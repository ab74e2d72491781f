import { lazy } from '../model/collections.js';
import { createSourceFile, type SourceFile } from '../model/source.js';
import { detectFileError, type ParseError } from './file-errors.js';
import { createDataDocument, type DataDocument, type JsonValue, readJson, readOutlinedJson } from './json.js';
import { type SyntaxNode, toJsonValue } from './json-syntax.js';
import { fromUnicodeText, parseLargeText } from './outline.js';
import { createLazySyntaxTree } from './outline-syntax.js';
import { createYamlSyntax } from './outline-yaml.js';
import { normaliseWhitespace, parseYamlSyntax } from './yaml-syntax.js';
import { parseYamlValues } from './yaml-values.js';

export type DocumentsResult =
  { documents: DataDocument[]; error?: undefined } | { documents?: undefined; error: ParseError };

/** Reads a `.json` file as JSON and any other as YAML, which may contain several documents or none. */
export function readDataFile(source: SourceFile): DocumentsResult {
  if (!/\.json$/i.test(source.path)) return readYaml(source);
  const outlined = readOutlinedJson(source);
  if (outlined) return { documents: [outlined] };
  const { document, error } = readJson(source);
  return error ? { error } : { documents: [document] };
}

/** Positions are computed lazily, unless only the syntax tree parser can read the text. */
export function readYaml(source: SourceFile): DocumentsResult {
  const text = normaliseWhitespace(source.text);
  const documents = readOutlinedDocument(source, text) ?? readValues(source, text);
  const result = documents ? { documents } : readSyntaxTrees(source);
  // An unreadable file has no text, and an LFS pointer is one long YAML string.
  const isSuspect =
    result.documents === undefined || source.unreadable || typeof result.documents[0]?.value === 'string';
  const fileError = isSuspect ? detectFileError(source) : undefined;
  return fileError ? { error: fileError } : result;
}

function readSyntaxTrees(source: SourceFile): DocumentsResult {
  const { roots, error } = parseYamlSyntax(source);
  return error
    ? { error }
    : { documents: roots.map((root) => createDataDocument(source, toJsonValue(root), () => root)) };
}

/** `parseYamlValues` accepts no duplicate key. */
function createUniqueKeyDocument(source: SourceFile, value: JsonValue, getSyntax: () => SyntaxNode): DataDocument {
  return { ...createDataDocument(source, value, getSyntax), findDuplicateKeys: () => [] };
}

function readValues(source: SourceFile, text: string): DataDocument[] | undefined {
  const getRoots = lazy(() => parseYamlSyntax(source).roots ?? []);
  return parseYamlValues(text)?.documents.map((value, index) =>
    createUniqueKeyDocument(source, value, () => getRoots()[index] ?? { start: 0, end: 0 }),
  );
}

function readOutlinedDocument(source: SourceFile, text: string): DataDocument[] | undefined {
  const { path } = source;
  const syntax = createYamlSyntax(fromUnicodeText(text));
  const parsed = parseLargeText(path, text, syntax);
  if (!parsed) return undefined;
  const parseMember = (member: string): SyntaxNode | undefined =>
    parseYamlSyntax(createSourceFile(path, member)).roots?.[0]?.members?.[0]?.value;
  const getSyntax = (): SyntaxNode =>
    createLazySyntaxTree(parsed.outline, syntax, parseMember, (_, members) => ({
      start: members[0]?.keySpan.start ?? 0,
      end: members.at(-1)?.value.end ?? 0,
    }));
  return [(parsed.mayRepeatKeys ? createDataDocument : createUniqueKeyDocument)(source, parsed.value, getSyntax)];
}
