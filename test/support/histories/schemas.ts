/** A JSON Schema of an object. `properties` maps names to types, or to schemas; a name that ends in `!` is required. */
export function buildObjectSchema(properties, rest = {}) {
  const stripRequiredMarker = (name) => name.replace('!', '');
  const entries = Object.entries(properties);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    type: 'object',
    properties: Object.fromEntries(
      entries.map(([name, type]) => [stripRequiredMarker(name), typeof type === 'string' ? { type } : type]),
    ),
    required: entries.flatMap(([name]) => (name.endsWith('!') ? stripRequiredMarker(name) : [])),
    ...rest,
  };
}

export const buildProtoText = (packageName, ...lines) =>
  ['syntax = "proto3";', `package ${packageName};`, ...lines, ''].join('\n');
