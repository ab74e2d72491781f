import { createLocation, type SourceFile, type SourceLocation } from '../../../model/source.js';
import { type DataDocument, isJsonObject, type JsonObject, type JsonValue } from '../../../text/json.js';
import { toJsonValue } from '../../../text/json-syntax.js';
import type { IdlFile, MessageDeclaration, Text, TypeExpression } from '../idl/ast.js';
import { RecoverableErrors } from '../idl/errors.js';
import { lowerType } from '../idl/lower-type.js';
import { qualifyName, splitName } from '../names.js';

// A protocol's messages, in the same form for .avdl and .avpr files. Types are Avro JSON, with names as written.

export interface ProtocolSyntax {
  /** The full name. */
  readonly name: string;
  readonly namespace: string;
  readonly location: SourceLocation;
  readonly messages: readonly MessageSyntax[];
  /** Its `doc` and custom attributes. */
  readonly attributes: JsonObject;
}

export interface MessageSyntax {
  readonly name: string;
  readonly location: SourceLocation;
  readonly parameters: readonly ParameterSyntax[];
  readonly response: JsonValue;
  readonly errors: readonly JsonValue[];
  readonly isOneWay: boolean;
  /** Its `doc` and custom attributes. */
  readonly attributes: JsonObject;
}

export interface ParameterSyntax {
  readonly name: string;
  readonly aliases: readonly JsonValue[];
  readonly type: JsonValue;
  /** Undefined when it has none. Null is a default. */
  readonly default: JsonValue | undefined;
  /** Its `doc`, `aliases` and custom attributes. */
  readonly attributes: JsonObject;
}

const toArray = (value: JsonValue | undefined): JsonValue[] => (Array.isArray(value) ? value : []);

function omitKeys(json: JsonObject, ...keys: string[]): JsonObject {
  return Object.fromEntries(Object.entries(json).filter(([key]) => !keys.includes(key)));
}

function lowerAttributes({ doc, annotations }: Pick<MessageDeclaration, 'doc' | 'annotations'>): JsonObject {
  const entries = annotations.map(({ name, value }) => [name.text, toJsonValue(value)]);
  return { ...Object.fromEntries(entries), ...(doc && { doc: doc.text }) };
}

/** `protocol` is the root object of an .avpr file whose structure has been validated. */
export function parseJsonProtocol(document: DataDocument, protocol: JsonObject, namespace: string): ProtocolSyntax {
  const declared = isJsonObject(protocol.messages) ? protocol.messages : {};
  const messages = Object.entries(declared).flatMap(([name, message]): MessageSyntax[] => {
    if (!isJsonObject(message)) return [];
    const parameters = toArray(message.request)
      .filter(isJsonObject)
      .map((json) => ({
        name: String(json.name),
        aliases: toArray(json.aliases),
        type: json.type ?? null,
        default: json.default,
        attributes: omitKeys(json, 'name', 'type', 'default'),
      }));
    const location = document.getKeyLocation(declared, name);
    const { response = 'null', errors } = message;
    const attributes = omitKeys(message, 'request', 'response', 'errors', 'one-way');
    const isOneWay = message['one-way'] === true;
    return [{ name, location, parameters, response, errors: toArray(errors), isOneWay, attributes }];
  });
  const name = qualifyName(splitName(String(protocol.protocol)).shortName, namespace);
  const attributes = omitKeys(protocol, 'protocol', 'namespace', 'types', 'messages');
  return { name, namespace, location: document.getLocation(protocol, 'protocol'), messages, attributes };
}

export function lowerIdlProtocol(
  source: SourceFile,
  file: IdlFile<unknown>,
  namespace: string,
): ProtocolSyntax | undefined {
  if (!file.protocol) return undefined;
  const getLocation = ({ start, end }: Text): SourceLocation => createLocation(source, start, end);
  // Errors in these types were already reported when the file was lowered.
  const context = { owner: '', recoverableErrors: new RecoverableErrors(source) };
  const toJson = (type: TypeExpression, nullLast = false): JsonValue => toJsonValue(lowerType(type, context, nullLast));
  const lowerMessage = ({
    name,
    parameters,
    result,
    errors,
    isOneWay,
    ...preamble
  }: MessageDeclaration): MessageSyntax => ({
    name: name.text,
    location: getLocation(name),
    parameters: parameters.map(
      ({ type, doc: typeDoc, variable: { name, doc = typeDoc, annotations, defaultValue } }) => {
        const aliases = annotations.findLast((annotation) => annotation.name.text === 'aliases');
        return {
          name: name.text,
          aliases: toArray(aliases && toJsonValue(aliases.value)),
          type: toJson(type, defaultValue !== undefined && defaultValue.scalar !== null),
          default: defaultValue && toJsonValue(defaultValue),
          attributes: lowerAttributes({ doc, annotations }),
        };
      },
    ),
    response: result ? toJson(result) : 'null',
    errors: errors.map((error) => toJson(error)),
    isOneWay,
    attributes: lowerAttributes(preamble),
  });
  const { name } = file.protocol;
  const fullName = qualifyName(splitName(name.text).shortName, namespace);
  return {
    name: fullName,
    namespace,
    location: getLocation(name),
    messages: file.messages.map(lowerMessage),
    attributes: omitKeys(lowerAttributes(file.protocol), 'namespace'),
  };
}
