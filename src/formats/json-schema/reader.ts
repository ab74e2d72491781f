import { getOrCreate, groupBy, lazy } from '../../model/collections.js';
import { DIRECTIONS } from '../../model/mode.js';
import type { FieldNode } from '../../model/type-graph.js';
import type { ReaderSupport } from '../format.js';
import { logicalTypeChanged } from '../rules.js';
import type { JsonSchema } from './link.js';
import { getNodeDigest } from './read/hashes.js';
import { cloneNode, getChildren, getRequiredNames, type SchemaNode } from './read/node.js';
import { formatChanged } from './rules.js';
import { getPropertySchema, listRecordNodes } from './types.js';

export const readerSupport: ReaderSupport<JsonSchema> = {
  missingFieldOutcome: 'gets no value',
  listRootRecords: ({ node }) => listRecordNodes(node),
  projectFields,
  // Only one format that replaces another breaks both directions.
  causesMisread: ({ rule, breaks }) =>
    rule === logicalTypeChanged || (rule === formatChanged && breaks.length === DIRECTIONS.length),
};

/** A consumer that reads selected properties does not validate object-level constraints. */
const OBJECT_LEVEL_KEYWORDS = ['minProperties', 'maxProperties', 'dependentRequired'];
const CLOSING_KEYWORDS = ['additionalProperties', 'unevaluatedProperties'];

/** Trimming a condition would change which values it applies to. */
const CONDITIONS = ['if', 'not'];

type NodeCopy = SchemaNode & { readonly children: Map<string, Map<string, SchemaNode>> };

function projectFields(schema: JsonSchema, selectedFields: ReadonlySet<FieldNode>): JsonSchema {
  const selectedSchemas = new Set([...selectedFields].map(getPropertySchema));
  const byName = groupBy(selectedFields, ({ name }) => name);
  const copies = new Map<SchemaNode, NodeCopy>();
  const copyNode = (node: SchemaNode): NodeCopy =>
    getOrCreate(copies, node, () => ({
      ...cloneNode(node),
      values: new Map(node.values),
      children: new Map(),
    }));
  const root = copyNode(schema.node);
  for (const [node, copy] of copies) {
    const properties = getChildren(node, 'properties');
    const isRead = (name: string): boolean => {
      const property = properties.get(name);
      return property ? selectedSchemas.has(property) : byName.has(name);
    };
    for (const keyword of OBJECT_LEVEL_KEYWORDS) copy.values.delete(keyword);
    if (node.values.has('required')) copy.values.set('required', getRequiredNames(node).filter(isRead));
    for (const [keyword, children] of node.children) {
      // Beside `properties`, these would apply to the properties that are trimmed away.
      if (CLOSING_KEYWORDS.includes(keyword) && (properties.size > 0 || children.get('')?.never)) continue;
      const entries = [...children].filter(([name]) => keyword !== 'properties' || isRead(name));
      // Trimmed alternatives can overlap.
      const targetKeyword = keyword === 'oneOf' && !node.children.has('anyOf') ? 'anyOf' : keyword;
      copy.children.set(
        targetKeyword,
        CONDITIONS.includes(keyword) ? children : new Map(entries.map(([key, child]) => [key, copyNode(child)])),
      );
    }
  }
  return { ...schema, node: root, getDigest: lazy(() => getNodeDigest(root)) };
}
