import { type Attribute, type Declaration, NO_DETAILS } from '../../../model/element-details.js';
import type { SourceLocation } from '../../../model/source.js';
import type { JsonObject, JsonValue } from '../../../text/json.js';
import type { Builder } from '../builder.js';
import { classifyAttribute, listTypeExpressionAttributes } from '../details.js';
import { getTypeSignature } from '../logical-types.js';
import type { Outline } from '../outline.js';
import type { MessageSyntax, ParameterSyntax } from './syntax.js';

function listAttributes(json: JsonObject, location: SourceLocation): Attribute[] {
  return Object.entries(json).map(([name, value]) => ({ name, kind: classifyAttribute(name), value, location }));
}

/** Lists a file's protocol, with the messages that the file itself declares as its methods. */
export function listProtocolDeclarations(outline: Outline, builder: Builder): Declaration[] {
  const { protocol } = outline.syntax;
  if (!protocol) return [];
  const formatType = (json: JsonValue): string =>
    getTypeSignature(builder.buildType(json, protocol.namespace, outline));
  // The types in an IDL message have no locations, so everything in a message is located at its name.
  const listTypeAttributes = (json: JsonValue, location: SourceLocation): Attribute[] =>
    listTypeExpressionAttributes(json, outline).map((attribute) => ({ ...attribute, location }));

  const fromParameter = (parameter: ParameterSyntax, { name, location }: MessageSyntax): Declaration => ({
    element: 'parameter',
    name: parameter.name,
    path: `${protocol.name}.${name}.${parameter.name}`,
    location,
    signature: formatType(parameter.type),
    keys: [parameter.name, ...parameter.aliases.map(String)],
    getDetails: () => ({
      ...NO_DETAILS,
      default: parameter.default === undefined ? undefined : { value: parameter.default, location },
      attributes: [...listAttributes(parameter.attributes, location), ...listTypeAttributes(parameter.type, location)],
    }),
  });
  const fromMessage = (message: MessageSyntax): Declaration => {
    const { name, location, parameters, response, errors, isOneWay, attributes } = message;
    const throwsClause = errors.length > 0 ? ` throws ${errors.map(formatType).join(', ')}` : '';
    return {
      element: 'method',
      name,
      path: `${protocol.name}.${name}`,
      location,
      signature: `returns ${formatType(response)}${throwsClause}${isOneWay ? ' oneway' : ''}`,
      getDetails: () => ({
        ...NO_DETAILS,
        attributes: [...listAttributes(attributes, location), ...listTypeAttributes(response, location)],
        isOrdered: true,
      }),
      listMembers: () => parameters.map((parameter) => fromParameter(parameter, message)),
    };
  };
  const { name, location, messages, attributes } = protocol;
  return [
    {
      element: 'protocol',
      name,
      path: name,
      location,
      isImplicit: messages.length === 0,
      getDetails: () => ({ ...NO_DETAILS, attributes: listAttributes(attributes, location) }),
      listMembers: () => messages.map(fromMessage),
    },
  ];
}
