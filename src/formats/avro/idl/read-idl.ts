import { createLocation, type SourceFile } from '../../../model/source.js';
import { checkDeclarationLimit, DECLARATION_LIMITS } from '../../../text/declaration-limit.js';
import { detectFileError, type ParseError } from '../../../text/file-errors.js';
import { createDataDocument } from '../../../text/json.js';
import { ParseAbortError, type SyntaxNode, toJsonValue } from '../../../text/json-syntax.js';
import { lowerIdlProtocol } from '../protocol/syntax.js';
import type { AvroSyntax, SyntaxResult, TopLevelType } from '../syntax.js';
import { IdlEditor } from './editor.js';
import { RecoverableErrors } from './errors.js';
import { lowerFile } from './lower-file.js';
import { getDefaultNamespace } from './namespaces.js';
import { recoverIdlNames } from './recover-names.js';

/** Reads an .avdl file as the equivalent Avro JSON, with locations in the IDL text. */
export function readIdl(source: SourceFile): SyntaxResult {
  const toUnreadable = (parseError: ParseError): SyntaxResult => ({
    error: parseError,
    names: recoverIdlNames(source.text),
  });
  // The grammar accepts an empty file, which must not be treated as a file whose types were deleted.
  const rejection = /\S/.test(source.text)
    ? checkDeclarationLimit(source, DECLARATION_LIMITS.avroIdl)
    : detectFileError(source);
  if (rejection) return toUnreadable(rejection);
  try {
    return translateIdl(source);
  } catch (error) {
    if (error instanceof ParseAbortError) return toUnreadable(detectFileError(source) ?? error.error);
    throw error;
  }
}

function translateIdl(source: SourceFile): AvroSyntax {
  const recoverableErrors = new RecoverableErrors(source);
  const { file, items: values } = lowerFile(source, recoverableErrors, toJsonValue);
  const document = createDataDocument(source, values, createPositionLoader(source));
  const namespace = getDefaultNamespace(file);
  const types = values.map(
    (json, index): TopLevelType => ({ json, namespace, location: document.getLocation(values, index) }),
  );
  return {
    document,
    layout: 'collection',
    definitions: file.main ? types.slice(0, -1) : types,
    main: file.main && types.at(-1),
    protocol: lowerIdlProtocol(source, file, namespace),
    imports: file.imports.map(({ kind, path }) => ({
      kind,
      path: path.text,
      location: createLocation(source, path.start, path.end),
    })),
    recoverableErrors: recoverableErrors.listErrors(),
    editor: new IdlEditor(document),
  };
}

/** Re-parses on demand: most files have no finding, so retaining their ASTs would waste memory. */
function createPositionLoader(source: SourceFile): () => SyntaxNode {
  return () => ({
    start: 0,
    end: source.text.length,
    items: lowerFile(source, new RecoverableErrors(source), (node) => node).items,
  });
}
