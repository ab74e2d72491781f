import { unique } from '../../model/collections.js';
import { createLocation, type SourceFile, type SourceLocation } from '../../model/source.js';
import { DECLARATION_LIMITS } from '../../text/declaration-limit.js';
import { type DataDocument, readJson } from '../../text/json.js';
import { JsonEditor } from './json-editor.js';
import { qualifyName, splitName } from './names.js';
import type { AvroSyntax, SyntaxResult } from './syntax.js';

/** Reads .avsc files and registry documents. */
export function readSchema(source: SourceFile): SyntaxResult {
  const { document, error } = readJson(source, DECLARATION_LIMITS.avroJson);
  return error ? { error, names: recoverNames(source.text) } : createSchemaSyntax(document);
}

export function createSchemaSyntax(document: DataDocument): AvroSyntax {
  return {
    document,
    layout: 'schema',
    definitions: [],
    main: { json: document.value, namespace: '', location: getRootLocation(document) },
    imports: [],
    editor: new JsonEditor(document),
  };
}

function getRootLocation(document: DataDocument): SourceLocation {
  const { source, value } = document;
  if (typeof value === 'object' && value !== null) return document.getLocation(value);
  const end = source.text.trimEnd().length;
  return createLocation(source, source.text.lastIndexOf('\n', end - 1) + 1, end);
}

interface LooseObject {
  readonly parent: LooseObject | undefined;
  name?: string;
  type?: string;
  namespace?: string;
}

const LOOSE_TOKEN = /"(name|namespace|type)"\s*:\s*"([^"\r\n]*)"|"(?:[^"\\\r\n]|\\.){0,9999}"|[{}]/g;

/** Recovers the full names defined in text that is not valid JSON. */
export function recoverNames(text: string): string[] {
  const objects: LooseObject[] = [];
  let currentObject: LooseObject | undefined;
  for (const [token, key, value] of text.matchAll(LOOSE_TOKEN)) {
    if (token === '{') {
      currentObject = { parent: currentObject, name: undefined, type: undefined, namespace: undefined };
      objects.push(currentObject);
    } else if (token === '}') currentObject = currentObject?.parent;
    else if (key && currentObject) currentObject[key as 'name' | 'type' | 'namespace'] ??= value;
  }
  const names: string[] = [];
  for (const object of objects) {
    const { parent, name: typeName, type = '' } = object;
    object.namespace ??= parent?.namespace ?? '';
    if (!typeName || !/^(record|error|enum|fixed)$/.test(type)) continue;
    const { name, namespace } = splitName(qualifyName(typeName, object.namespace));
    object.namespace = namespace;
    names.push(name);
  }
  return unique(names);
}
