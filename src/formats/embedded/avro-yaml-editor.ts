import { DocumentEditor } from '../../text/document-editor.js';
import type { DataDocument } from '../../text/json.js';
import type { Editor } from '../avro/syntax.js';

/** The edits of an Avro schema that is written in YAML. */
export function createAvroYamlEditor(document: DataDocument): Editor {
  const editor = new DocumentEditor(document);
  return {
    makeNullable(field) {
      const { type = null } = field;
      // A block that is written anew would lose its layout and comments, and a `$ref` would become a copy.
      const { start, end } = document.getLocation(field, 'type').getSpan();
      if (/\n|\$ref/.test(document.source.text.slice(start, end))) return undefined;
      const branches = (Array.isArray(type) ? type : [type]).filter((branch) => branch !== 'null');
      return [...editor.setMember(field, 'type', ['null', ...branches]), ...editor.addMember(field, 'default', null)];
    },
    addAlias: (owner, alias) =>
      Array.isArray(owner.aliases) ? editor.addItem(owner.aliases, alias) : editor.addMember(owner, 'aliases', [alias]),
    // Readers find fields and symbols by name, so they may go last.
    restoreField: ({ fields }, { json }) => (Array.isArray(fields) ? editor.addItem(fields, json) : undefined),
    restoreSymbol: ({ symbols }, symbol) => (Array.isArray(symbols) ? editor.addItem(symbols, symbol) : undefined),
    setAttribute: (type, name, value) => editor.setMember(type, name, value),
  };
}
