import { collectReachable, getOrCreate, unique } from '../../model/collections.js';
import { isFromRegistry } from '../../model/registry.js';
import type { SchemaMember } from '../members.js';
import type { JsonSchema } from './link.js';
import { getAllowedValues } from './logic/outline.js';
import { toCanonicalText } from './read/hashes.js';
import { CONJUNCTIONS, getChildren, listChildren, type SchemaNode } from './read/node.js';

const IN_LOCATION_APPLICATORS = [...CONJUNCTIONS, 'anyOf', 'oneOf', 'then', 'else', 'dependentSchemas'];

/** The keywords that describe the elements of a collection, by the suffix that they add to a path. */
const ELEMENT_KEYWORDS = {
  '[]': ['items', 'prefixItems', 'unevaluatedItems'],
  '.*': ['additionalProperties', 'patternProperties', 'unevaluatedProperties'],
};

/** The subschemas of both sides that describe one instance location. */
interface InstanceLocation {
  readonly path: string;
  readonly nodes: readonly SchemaNode[];
  readonly otherNodes: readonly SchemaNode[];
}

const expandApplicators = (nodes: readonly SchemaNode[]): SchemaNode[] => [
  ...collectReachable(nodes, (node) => listChildren(node, ...IN_LOCATION_APPLICATORS)),
];

const listProperty = (nodes: readonly SchemaNode[], name: string): SchemaNode[] =>
  nodes.flatMap((node) => getChildren(node, 'properties').get(name) ?? []);

function findMissingSymbols({ path, nodes, otherNodes }: InstanceLocation): SchemaMember[] {
  const listValues = (list: readonly SchemaNode[]) => list.flatMap((node) => getAllowedValues(node) ?? []);
  const otherKeys = new Set(listValues(otherNodes).map((value) => toCanonicalText('const', value)));
  // Without an enum, the other side does not list its values.
  if (otherKeys.size === 0) return [];
  return listValues(nodes)
    .filter((value) => !otherKeys.has(toCanonicalText('const', value)))
    .map((value) => ({
      kind: 'symbol',
      path: `${path}.${typeof value === 'string' ? value : toCanonicalText('const', value)}`,
    }));
}

/** Matches members by instance location, so that moving a subschema into `$defs` or another file changes nothing. */
export function findMissingMembers(schema: JsonSchema, others: readonly JsonSchema[]): SchemaMember[] {
  const missing: SchemaMember[] = [];
  const nodeIds = new Map<SchemaNode, number>();
  const visited = new Set<string>();
  const queue: InstanceLocation[] = [
    { path: others[0]?.name ?? schema.name, nodes: [schema.node], otherNodes: others.map(({ node }) => node) },
  ];
  for (const { path, ...location } of queue) {
    const [nodes, otherNodes] = [expandApplicators(location.nodes), expandApplicators(location.otherNodes)];
    const key = [...nodes, ...otherNodes].map((node) => getOrCreate(nodeIds, node, () => nodeIds.size)).join();
    const isExternal = otherNodes.some(({ unresolved, file }) => unresolved || isFromRegistry(file.source.path));
    if (nodes.length === 0 || isExternal || visited.has(key)) continue;
    visited.add(key);
    missing.push(...findMissingSymbols({ path, nodes, otherNodes }));
    for (const name of unique(nodes.flatMap((node) => [...getChildren(node, 'properties').keys()]))) {
      const child = {
        path: `${path}.${name}`,
        nodes: listProperty(nodes, name),
        otherNodes: listProperty(otherNodes, name),
      };
      if (child.otherNodes.length > 0) queue.push(child);
      else missing.push({ kind: 'field', path: child.path });
    }
    for (const [suffix, keywords] of Object.entries(ELEMENT_KEYWORDS)) {
      const listElements = (list: readonly SchemaNode[]) => list.flatMap((node) => listChildren(node, ...keywords));
      queue.push({ path: path + suffix, nodes: listElements(nodes), otherNodes: listElements(otherNodes) });
    }
  }
  return missing;
}
