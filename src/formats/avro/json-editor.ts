import { lazy } from '../../model/collections.js';
import type { TextEdit } from '../../model/raw-finding.js';
import type { SourceLocation, Span } from '../../model/source.js';
import { DocumentEditor } from '../../text/document-editor.js';
import { type DataDocument, isJsonObject, type JsonObject } from '../../text/json.js';
import { Layout } from '../../text/layout.js';
import type { Editor, Edits, RemovedField } from './syntax.js';

export class JsonEditor implements Editor {
  private readonly document: DataDocument;
  private readonly getEditor = lazy(() => new DocumentEditor(this.document, { keepsMinified: true }));

  constructor(document: DataDocument) {
    this.document = document;
  }

  makeNullable(field: JsonObject): Edits {
    return [...this.putNullFirst(field), ...this.getEditor().addMember(field, 'default', null, 'type')];
  }

  addAlias(owner: JsonObject, alias: string): Edits {
    const { aliases } = owner;
    if (aliases === undefined) return this.getEditor().addMember(owner, 'aliases', [alias], 'name');
    return Array.isArray(aliases) ? this.getEditor().addItem(aliases, alias) : undefined;
  }

  restoreField({ fields }: JsonObject, { json, original }: RemovedField, index: number): Edits {
    if (!Array.isArray(fields)) return undefined;
    const editor = this.getEditor();
    const adjacentSpan = this.document.getLocation(fields, Math.min(index, fields.length - 1)).getSpan();
    const copied = original && this.copyFieldText(original, adjacentSpan);
    return editor.addSerializedItem(fields, copied ?? editor.serialize(json), index);
  }

  restoreSymbol({ symbols }: JsonObject, symbol: string, index: number): Edits {
    return Array.isArray(symbols) ? this.getEditor().addItem(symbols, symbol, index) : undefined;
  }

  setAttribute(type: JsonObject, name: string, value: string | number): Edits {
    return this.getEditor().setMember(type, name, value, 'name');
  }

  private putNullFirst(field: JsonObject): TextEdit[] {
    const { type } = field;
    const editor = this.getEditor();
    if (!Array.isArray(type)) return type === 'null' ? [] : editor.wrapInArray(field, 'type', 'null');
    const index = type.findIndex((branch) => (isJsonObject(branch) ? branch.type : branch) === 'null');
    if (index === 0) return [];
    return [...editor.addItem(type, 'null', 0), ...(index > 0 ? editor.remove(type, index) : [])];
  }

  /** A field's text from another version, indented like `adjacentSpan`. Returns undefined if it is not JSON. */
  private copyFieldText(original: SourceLocation, adjacentSpan: Span): string | undefined {
    const [{ text }, span] = [original.source, original.getSpan()];
    if (text.charAt(span.start) !== '{') return undefined;
    const { layout } = this.getEditor();
    return layout.joinLines(new Layout(text).getLines(span), layout.getIndent(adjacentSpan.start));
  }
}
