import { bundleReferences } from '../../documents/bundle.js';
import type { SchemaDocument } from '../../model/registry.js';
import { isJsonObject, type JsonValue, stringifyJson } from '../../text/json.js';
import type { JsonSchema } from './link.js';
import { getChild, type SchemaNode } from './read/node.js';

/** One self-contained JSON Schema, which has all that the schema refers to under `definitions`. */
export function bundleJsonSchema({ node: root, graph }: JsonSchema): SchemaDocument {
  const nodes = new Map(graph.listAllNodes().map((node) => [node.raw, node]));
  const copyValue = (value: JsonValue, getReference: (target: SchemaNode) => string): JsonValue => {
    if (Array.isArray(value)) return value.map((item) => copyValue(item, getReference));
    if (!isJsonObject(value)) return value;
    const node = nodes.get(value);
    // An `$id` would move the base of the new references.
    const members = Object.entries(value).filter(([key]) => !node || !/^(\$id|definitions|\$defs)$/.test(key));
    const copied = Object.fromEntries(members.map(([key, item]) => [key, copyValue(item, getReference)]));
    const target = node && getChild(node, '$ref');
    return target ? { ...copied, $ref: getReference(target) } : copied;
  };
  const bundle = bundleReferences(root, {
    keyword: 'definitions',
    getIdentity: (node) => node,
    getName: ({ position }) => position.label,
    copy: (node, getReference) => (node.never && node !== root ? false : copyValue(node.raw, getReference)),
  });
  return { format: 'json-schema', text: stringifyJson(bundle), references: [] };
}
