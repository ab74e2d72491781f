import { lazy } from '../../model/collections.js';
import type { SourceFile, SourceLocation, Span } from '../../model/source.js';
import { DECLARATION_LIMITS } from '../../text/declaration-limit.js';
import type { ParseError } from '../../text/file-errors.js';
import { type DataDocument, isJsonObject, type JsonObject, readJson } from '../../text/json.js';
import { createSchemaSyntax, readSchema, recoverNames } from './read-json.js';
import type { Editor, Edits, SyntaxResult } from './syntax.js';

/** Reads Pulsar's upload files, which contain the schema's JSON in the string `schema`. */
export function readUploadFile(source: SourceFile): SyntaxResult {
  const { document, error } = readJson(source, DECLARATION_LIMITS.avroJson);
  if (error) return { error, names: recoverNames(source.text.replaceAll('\\"', '"')) };
  const upload = isJsonObject(document.value) ? document.value : {};
  const syntax = readSchemaMember(document, upload);
  if (syntax.error || typeof upload.type !== 'string') return syntax;
  return { ...syntax, encoding: { name: upload.type.toUpperCase(), location: document.getLocation(upload, 'type') } };
}

function readSchemaMember(document: DataDocument, upload: JsonObject): SyntaxResult {
  const { schema = null } = upload;
  if (typeof schema !== 'string') return createSchemaSyntax({ ...document, value: schema });

  const embeddedText = new EmbeddedText(document.getLocation(upload, 'schema'));
  const inner = readSchema({ ...document.source, text: schema });
  if (inner.error) return { ...inner, error: embeddedText.mapError(inner.error) };
  return {
    ...inner,
    document: embeddedText.mapDocument(inner.document),
    ...(inner.main && { main: { ...inner.main, location: embeddedText.mapLocation(inner.main.location) } }),
    editor: embeddedText.wrapEditor(inner.editor),
  };
}

/** Maps locations and edits in the value of a JSON string to the file that contains the string. */
class EmbeddedText {
  private readonly literal: SourceLocation;

  constructor(literal: SourceLocation) {
    this.literal = literal;
  }

  /** For each code unit of the value, and for its end, the offset in the file. */
  private readonly offsets = lazy((): number[] => {
    const { text } = this.literal.source;
    const { start, end } = this.literal.getSpan();
    const offsets: number[] = [];
    for (let offset = start + 1; offset < end; offset++) {
      offsets.push(offset);
      if (text[offset] === '\\') offset += text[offset + 1] === 'u' ? 5 : 1;
    }
    return offsets;
  });

  private mapSpan({ start, end }: Span): Span {
    const offsets = this.offsets();
    const toFileOffset = (offset: number): number => offsets[Math.min(offset, offsets.length - 1)] ?? 0;
    return { start: toFileOffset(start), end: toFileOffset(end) };
  }

  mapLocation(inner: SourceLocation): SourceLocation {
    return { source: this.literal.source, getSpan: () => this.mapSpan(inner.getSpan()) };
  }

  mapError(inner: ParseError): ParseError {
    return {
      ...inner,
      location: this.mapLocation(inner.location),
      message: `In the string "schema": ${inner.message}`,
    };
  }

  mapDocument(inner: DataDocument): DataDocument {
    return {
      source: this.literal.source,
      value: inner.value,
      getLocation: (container, member) => this.mapLocation(inner.getLocation(container, member)),
      getKeyLocation: (object, member) => this.mapLocation(inner.getKeyLocation(object, member)),
      findDuplicateKeys: () => inner.findDuplicateKeys().map((parseError) => this.mapError(parseError)),
    };
  }

  wrapEditor(inner: Editor): Editor {
    const escapeEdits = (edits: Edits): Edits =>
      edits?.map((edit) => ({ ...this.mapSpan(edit), text: JSON.stringify(edit.text).slice(1, -1) }));
    return {
      makeNullable: (field) => escapeEdits(inner.makeNullable(field)),
      addAlias: (owner, alias) => escapeEdits(inner.addAlias(owner, alias)),
      // The field's original text is already escaped, so it is serialised again rather than copied.
      restoreField: (record, { json }, index) => escapeEdits(inner.restoreField(record, { json }, index)),
      restoreSymbol: (enumeration, symbol, index) => escapeEdits(inner.restoreSymbol(enumeration, symbol, index)),
      setAttribute: (type, name, value) => escapeEdits(inner.setAttribute(type, name, value)),
    };
  }
}
