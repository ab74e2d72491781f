import { collectReachable } from '../../model/collections.js';
import type { TypeId } from '../../model/type-graph.js';
import type { WireLayout, WireMember } from '../../model/wire-layout.js';
import { getMember } from '../../text/json.js';
import { computeKinds, describeKinds } from './logic/outline.js';
import { ANY_KIND, KIND } from './logic/term.js';
import { getChildren, listChildren, REFERENCES, type SchemaNode } from './read/node.js';

/**
 * Generated classes and Kafka Connect write properties by name, in the schema's order. Constraints, `required` and
 * nullability only limit which values are valid. `findTypeId` returns undefined for a subschema that is no named type.
 */
export function getSchemaLayout(root: SchemaNode, findTypeId: (node: SchemaNode) => TypeId | undefined): WireLayout {
  const ancestors = new Set<SchemaNode>();
  const getChildLayout = (node: SchemaNode): WireLayout => {
    const reference = findTypeId(node);
    if (reference) return { reference };
    return ancestors.has(node) ? { encoding: 'recursive' } : getLayout(node);
  };
  const getLayout = (node: SchemaNode): WireLayout => {
    ancestors.add(node);
    const delegate = findDelegate(node);
    const layout = delegate
      ? getChildLayout(delegate)
      : { encoding: getEncoding(node), unit: getFormat(node), members: listMembers(node, getChildLayout) };
    ancestors.delete(node);
    return layout;
  };
  return getLayout(root);
}

function listAlternatives(node: SchemaNode): SchemaNode[] {
  return listChildren(node, 'anyOf', 'oneOf').filter((alternative) => computeKinds([alternative]) !== KIND.null);
}

/** The only subschema of a schema that merely refers to it, or makes it nullable. */
function findDelegate(node: SchemaNode): SchemaNode | undefined {
  const subschemas = [...listChildren(node, ...REFERENCES, 'allOf'), ...listAlternatives(node)];
  const hasMembers = node.children.has('properties') || node.children.has('items');
  return subschemas.length === 1 && !hasMembers ? subschemas[0] : undefined;
}

function getEncoding(node: SchemaNode): string {
  const kinds = computeKinds([node]);
  if (node.children.has('properties')) return 'object';
  if (listAlternatives(node).length > 1) return 'union';
  return describeKinds(kinds === ANY_KIND ? kinds : kinds & ~KIND.null);
}

/** Only a string's `format` is a notation. That of a number, such as `int32`, is a range. */
function getFormat(node: SchemaNode): string | undefined {
  const format = getMember(node.raw, 'format');
  return typeof format === 'string' && computeKinds([node]) & KIND.string ? format : undefined;
}

function listMembers(node: SchemaNode, getLayout: (child: SchemaNode) => WireLayout): WireMember[] {
  const conjuncts = [...collectReachable([node], (conjunct) => listChildren(conjunct, ...REFERENCES, 'allOf'))];
  const properties = new Map(conjuncts.flatMap((conjunct) => [...getChildren(conjunct, 'properties')]));
  const fields = [...properties].map(([name, child], index) => ({
    name,
    tag: `${index} ${name}`,
    layout: getLayout(child),
  }));
  // An alternative has no index in the bytes, so it is matched by its `$ref` target or else by its type.
  const alternatives = listAlternatives(node).map((child) => {
    const target = listChildren(child, ...REFERENCES)[0]?.position.path;
    return { name: `anyOf ${target ?? getEncoding(child)}`, child };
  });
  const elements = ['prefixItems', 'items', 'additionalProperties'].flatMap((keyword) =>
    listChildren(node, keyword)
      .filter((child) => computeKinds([child]) !== ANY_KIND && !child.never)
      .map((child, index) => ({ name: `${keyword} ${index}`, child })),
  );
  const unambiguous = alternatives.filter(
    ({ name }) => alternatives.filter((other) => other.name === name).length === 1,
  );
  return [
    ...fields,
    ...[...unambiguous, ...elements].map(({ name, child }) => ({
      name,
      tag: name,
      isAlternative: true,
      layout: getLayout(child),
    })),
  ];
}
