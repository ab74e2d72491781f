import { lazy } from '../../../model/collections.js';
import type { TypeId } from '../../../model/type-graph.js';
import { computeSha256 } from '../../../text/hash.js';
import type { JsonValue } from '../../../text/json.js';
import { getServiceSchemaName } from '../../services.js';
import type { Builder } from '../builder.js';
import { getTypeSignature } from '../logical-types.js';
import { getDefiningFile, isNamed, listSubtypes, type Type } from '../model.js';
import type { Outline } from '../outline.js';
import { type AvroSchema, createAvroSchema } from '../schema.js';
import type { Message, Protocol } from './model.js';

/** A file's protocol as a contract that is compared like a subject. */
export function createProtocolSchema(outline: Outline, builder: Builder): AvroSchema | undefined {
  const syntax = outline.syntax.protocol;
  if (!syntax) return undefined;
  const { name, namespace, location } = syntax;
  const outlines = [...builder.scope.getImportClosure(outline)];
  const messages = outlines.flatMap((protocolOutline) =>
    linkMessages(protocolOutline, builder, protocolOutline !== outline),
  );
  const protocol: Protocol = {
    name,
    messages: new Map(messages.map((message) => [message.name, message])),
    imports: outlines.slice(1).flatMap((outline) => outline.syntax.protocol?.name ?? []),
  };
  const getTypesByMethod = (): Map<string, TypeId[]> =>
    new Map([...protocol.messages].map(([key, message]) => [key, listNamedTypes(message)]));
  return {
    ...createAvroSchema({ json: 'null', namespace, location }, outline, builder),
    name: getServiceSchemaName(name),
    protocol,
    service: { kind: 'Protocol', name, getTypesByMethod },
    getDigest: lazy(() => {
      const signatures = messages.map(
        (message) => `${message.name} ${message.importedFrom} ${getMessageSignature(message)}`,
      );
      return computeSha256(JSON.stringify([name, signatures.sort()]), 'base64url');
    }),
  };
}

function linkMessages(outline: Outline, builder: Builder, isImported: boolean): Message[] {
  const { protocol } = outline.syntax;
  if (!protocol) return [];
  const buildType = (json: JsonValue): Type => builder.buildType(json, protocol.namespace, outline);
  return protocol.messages.map((message) => ({
    ...message,
    parameters: message.parameters.map((parameter) => ({ ...parameter, type: buildType(parameter.type) })),
    response: buildType(message.response),
    errors: message.errors.map(buildType),
    importedFrom: isImported ? protocol.name : undefined,
  }));
}

/**
 * Serialises a message except for its name. Named types are included by name only, because they are separate subjects.
 */
export function getMessageSignature({ parameters, response, errors, isOneWay }: Message): string {
  const request = parameters.map(({ type, attributes: _, ...properties }) => [properties, getTypeSignature(type)]);
  return JSON.stringify([request, getTypeSignature(response), errors.map(getTypeSignature), isOneWay]);
}

function listNamedTypes({ parameters, response, errors }: Message): TypeId[] {
  return [...parameters.map(({ type }) => type), response, ...errors]
    .flatMap((type) => listSubtypes(type))
    .filter(isNamed)
    .map((type) => ({ name: type.name, file: getDefiningFile(type) }));
}
