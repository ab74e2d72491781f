import { collectReachable } from '../../model/collections.js';
import { stringifyJson } from '../../text/json.js';
import { computeKinds, getAllowedValues } from './logic/outline.js';
import { KIND } from './logic/term.js';
import {
  collectConjuncts,
  dereference,
  getRequiredNames,
  listChildren,
  listProperties,
  type Property,
  type SchemaNode,
} from './read/node.js';

/** An object that a reader can find at one position, with all the properties that apply to it. */
export interface RecordSchema {
  readonly node: SchemaNode;
  readonly branchName: string;
  readonly properties: readonly Property[];
  readonly requiredNames: ReadonlySet<string>;
}

const ALTERNATIVES = ['anyOf', 'oneOf'];
const ELEMENTS = ['items', 'prefixItems', 'additionalProperties', 'patternProperties'];

/** The nodes that may apply to the same value as `node`, leaving out its alternatives. */
function listApplicableNodes(node: SchemaNode): SchemaNode[] {
  return [
    ...collectReachable([node], (schemaNode) => [
      ...collectConjuncts([schemaNode]),
      ...listChildren(schemaNode, 'then', 'else', 'dependentSchemas'),
    ]),
  ];
}

/** One record for each alternative that can be an object, and those of the items of arrays and maps. */
export function listRecordSchemas(start: SchemaNode): RecordSchema[] {
  const records: RecordSchema[] = [];
  const inherited = new Map<SchemaNode, SchemaNode[]>([[dereference(start), []]]);
  for (const [node, outer] of inherited) {
    const localNodes = listApplicableNodes(node);
    const nodes = [...localNodes, ...outer];
    const enqueueChildren = (keywords: string[], applicableNodes: SchemaNode[]): SchemaNode[] => {
      const next = localNodes
        .flatMap((schemaNode) => listChildren(schemaNode, ...keywords))
        .filter(({ never }) => !never);
      for (const schemaNode of next.map(dereference))
        if (!inherited.has(schemaNode)) inherited.set(schemaNode, applicableNodes);
      return next;
    };
    const hasAlternatives = enqueueChildren(ALTERNATIVES, nodes).length > 0;
    const declaresProperties = nodes.some(({ children }) => children.has('properties'));
    const isMap = enqueueChildren(ELEMENTS, []).some((element) => element.children.size > 0) && !declaresProperties;
    if (!hasAlternatives && !isMap && computeKinds([node]) & KIND.object) records.push(createRecordSchema(node, nodes));
  }
  return records;
}

function createRecordSchema(node: SchemaNode, nodes: readonly SchemaNode[]): RecordSchema {
  const properties = nodes.flatMap(listProperties).filter((property) => !property.node.never);
  const constants = properties.flatMap((property) => {
    const values = getAllowedValues(property.node);
    return values?.length === 1 ? `${property.name}=${stringifyJson(values)}` : [];
  });
  return {
    node,
    // A discriminator survives a reordering of the alternatives, and is the same in a consumer's copy.
    branchName: constants[0] ?? node.position.label,
    properties,
    requiredNames: new Set(collectConjuncts([node]).flatMap(getRequiredNames)),
  };
}

/** `node`, its alternatives and its elements, dereferenced. */
export function listValueSchemas(node: SchemaNode): SchemaNode[] {
  return [node, ...listChildren(node, ...ALTERNATIVES, ...ELEMENTS)].map(dereference);
}
