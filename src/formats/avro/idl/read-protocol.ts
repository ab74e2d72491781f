import { createLocation, type SourceFile, type SourceLocation } from '../../../model/source.js';
import { DECLARATION_LIMITS } from '../../../text/declaration-limit.js';
import {
  type DataDocument,
  isJsonObject,
  type JsonContainer,
  type JsonObject,
  type JsonValue,
  readJson,
} from '../../../text/json.js';
import { ParseAbortError } from '../../../text/json-syntax.js';
import { JsonEditor } from '../json-editor.js';
import { qualifyName, splitName } from '../names.js';
import { parseJsonProtocol } from '../protocol/syntax.js';
import { recoverNames } from '../read-json.js';
import type { SyntaxResult, TopLevelType } from '../syntax.js';

type Entry = Omit<TopLevelType, 'namespace'>;

/** Reads an .avpr file: its types, and the types that its messages use or define. */
export function readProtocol(source: SourceFile): SyntaxResult {
  const { document, error } = readJson(source, DECLARATION_LIMITS.avroJson);
  if (error) return { error, names: recoverNames(source.text) };
  try {
    const protocol = getProtocolObject(document);
    const enclosing = typeof protocol.namespace === 'string' ? protocol.namespace : '';
    const { namespace } = splitName(qualifyName(String(protocol.protocol), enclosing));
    const entries = [...listArrayEntries(document, protocol, 'types'), ...listMessageTypes(document, protocol)];
    const definitions = entries.map((entry) => ({ ...entry, namespace }));
    return {
      document,
      layout: 'collection',
      definitions,
      protocol: parseJsonProtocol(document, protocol, namespace),
      imports: [],
      editor: new JsonEditor(document),
    };
  } catch (error) {
    if (error instanceof ParseAbortError) return { error: error.error, names: recoverNames(source.text) };
    throw error;
  }
}

function throwInvalidProtocol(location: SourceLocation, cause: string, remedy: string): never {
  throw new ParseAbortError({ location, message: `Invalid Avro protocol: ${cause}.`, remedy });
}

function getProtocolObject(document: DataDocument): JsonObject {
  const { source, value } = document;
  if (isJsonObject(value) && typeof value.protocol === 'string') return value;
  return throwInvalidProtocol(
    isJsonObject(value) ? document.getLocation(value, 'protocol') : createLocation(source, 0, 1),
    'it has no name',
    'Write `{ "protocol": "Name", "types": […] }`, or rename the file to .avsc if it contains a schema.',
  );
}

function createEntry(document: DataDocument, container: JsonContainer, key: string | number, json: JsonValue): Entry {
  return { json, location: document.getLocation(container, key) };
}

/** The items of the optional array `owner[key]`. */
function listArrayEntries(document: DataDocument, owner: JsonObject, key: string): Entry[] {
  const items = owner[key] ?? [];
  if (!Array.isArray(items))
    throwInvalidProtocol(document.getLocation(owner, key), `"${key}" is not an array`, 'Put it between `[` and `]`.');
  return items.map((json, index) => createEntry(document, items, index, json));
}

function listMessageTypes(document: DataDocument, protocol: JsonObject): Entry[] {
  const remedy = 'Write each message as `"name": { "request": [], "response": "null" }`.';
  const messages = protocol.messages ?? {};
  if (!isJsonObject(messages))
    throwInvalidProtocol(document.getLocation(protocol, 'messages'), '"messages" is not an object', remedy);
  return Object.entries(messages).flatMap(([name, message]) => {
    if (!isJsonObject(message) || message.request === undefined) {
      throwInvalidProtocol(document.getKeyLocation(messages, name), `the message "${name}" has no "request"`, remedy);
    }
    const { response } = message;
    if (response === undefined && message['one-way'] !== true) {
      throwInvalidProtocol(document.getKeyLocation(messages, name), `the message "${name}" has no "response"`, remedy);
    }
    return [
      ...listArrayEntries(document, message, 'request').map((parameter) => getParameterType(document, parameter, name)),
      ...(response === undefined ? [] : [createEntry(document, message, 'response', response)]),
      ...listArrayEntries(document, message, 'errors'),
    ];
  });
}

function getParameterType(document: DataDocument, { json, location }: Entry, message: string): Entry {
  if (!isJsonObject(json) || typeof json.name !== 'string' || json.type === undefined) {
    throwInvalidProtocol(
      location,
      `a parameter of "${message}" lacks its name or type`,
      'Write it as `{ "name": "id", "type": "string" }`.',
    );
  }
  return createEntry(document, json, 'type', json.type);
}
