import { collectReachable, getOrCreate, lazy } from '../../../model/collections.js';
import { isSatisfiable } from '../logic/contradictions.js';
import { listTagNames } from '../logic/outline.js';
import { getChildren, getRequiredNames, listAllChildren, listChildren, type SchemaNode } from '../read/node.js';
import {
  constrainsDeclaredProperties,
  createNodeListKeyer,
  decomposeSchema,
  listPropertySchemas,
  matchesOneToOne,
  type Variant,
} from './decomposition.js';
import { type EditNode, ENTIRE_VALUE, listItemSchemas, MAX_EDIT_NODES } from './edit-tree.js';

/** The members of a subschema that lead to an edit. */
export interface SelectedMembers {
  readonly properties: Set<string>;
  readonly annotations: Set<string>;
  items: boolean;
}

export const createEmptySelection = (): SelectedMembers => ({
  properties: new Set(),
  annotations: new Set(),
  items: false,
});

/** The subschemas of an earlier version that are relevant to an edit. */
export interface Selection {
  /** The nodes on the path to an edit. Their other properties are irrelevant. */
  readonly partialNodes: ReadonlyMap<SchemaNode, SelectedMembers>;
  /** The nodes whose entire content is relevant. */
  readonly completeNodes: ReadonlySet<SchemaNode>;
  /** The nodes that describe an unedited member of the record. A shared definition can also be selected. */
  getUneditedNodes(): ReadonlySet<SchemaNode>;
  /** The objects and arrays on the path to an edit. */
  readonly variants: readonly Variant[];
  /** The edit only concerns optional properties that this version does not mention, in objects that it leaves open. */
  readonly ignoresEdit: boolean;
  /** The same, but it may close an object if the edit is inside a property that the baseline already sends. */
  readonly lacksEditedMembers: boolean;
}

/** These describe the properties that an object does not declare. */
const MEMBER_KEYWORDS = ['additionalProperties', 'patternProperties', 'unevaluatedProperties'];

function isSentBeforeAndAfter({ affectsEntireValue, variants }: EditNode): boolean {
  const acceptsValue = ({ nodes }: Variant): boolean => isSatisfiable(nodes, false) === true;
  return !affectsEntireValue && variants?.flat().every(acceptsValue) === true;
}

export function selectEditedSubschemas(oldSchemaNode: SchemaNode, edit: EditNode): Selection {
  const getNodesKey = createNodeListKeyer();
  const variants: Variant[] = [];
  let editsMoreThanProperties = false;
  let mayRejectEdit = false;
  const partialNodes = new Map<SchemaNode, SelectedMembers>();
  const [completeNodes, uneditedNodes] = [new Set<SchemaNode>(), new Set<SchemaNode>()];
  const closingNodes = new Set<SchemaNode>();
  const pending = new Map<string, { entry: SchemaNode[]; editNode: EditNode }>();
  const enqueue = (entry: SchemaNode[], editNode: EditNode): void => {
    if (entry.length > 0) getOrCreate(pending, `${editNode.id} ${getNodesKey(entry)}`, () => ({ entry, editNode }));
  };
  const selectMembers = (nodes: readonly SchemaNode[], editNode: EditNode, tags: readonly string[]): void => {
    const properties = new Map([...editNode.properties, ...tags.map((name) => [name, ENTIRE_VALUE] as const)]);
    for (const node of nodes) {
      const selected = getOrCreate(partialNodes, node, createEmptySelection);
      for (const name of properties.keys()) selected.properties.add(name);
      for (const keyword of editNode.annotations ?? []) selected.annotations.add(keyword);
      selected.items ||= editNode.items !== undefined;
      for (const child of listChildren(node, ...MEMBER_KEYWORDS)) {
        completeNodes.add(child);
        if (child.never) closingNodes.add(child);
      }
      for (const [name, child] of getChildren(node, 'properties')) if (!properties.has(name)) uneditedNodes.add(child);
    }
    const isOnlyRequired = (name: string): boolean =>
      properties.has(name) && listPropertySchemas(nodes, name).length === 0;
    editsMoreThanProperties ||= Boolean(
      editNode.editsRequired || editNode.annotations?.length || nodes.flatMap(getRequiredNames).some(isOnlyRequired),
    );
    // An array without `items` may have contained any value.
    editsMoreThanProperties ||= editNode.items !== undefined && listItemSchemas(nodes).length === 0;
    mayRejectEdit ||=
      nodes.some((node) => listChildren(node, ...MEMBER_KEYWORDS).length > 0) &&
      [...properties].some(
        ([name, inner]) => listPropertySchemas(nodes, name).length === 0 && !isSentBeforeAndAfter(inner),
      );
    const isShared = constrainsDeclaredProperties(nodes);
    for (const [name, inner] of properties) enqueue(listPropertySchemas(nodes, name), isShared ? ENTIRE_VALUE : inner);
    if (editNode.items) enqueue(listItemSchemas(nodes), editNode.items);
    else for (const child of listItemSchemas(nodes)) uneditedNodes.add(child);
  };
  enqueue([oldSchemaNode], edit);
  for (const { entry, editNode } of pending.values()) {
    const decomposition =
      editNode.affectsEntireValue || pending.size > MAX_EDIT_NODES ? undefined : decomposeSchema(entry);
    if (!decomposition || !editNode.variants?.every((variants) => matchesOneToOne(decomposition.variants, variants))) {
      for (const node of entry) completeNodes.add(node);
      continue;
    }
    // In a union of any of the three versions, the discriminators decide which alternatives are compared.
    const hasUnion = [decomposition.variants, ...editNode.variants].flat().some(({ isAlternative }) => isAlternative);
    for (const { head, nodes } of decomposition.variants)
      selectMembers(nodes, editNode, hasUnion ? listTagNames(head) : []);
    variants.push(...decomposition.variants);
    for (const scalar of decomposition.scalars) completeNodes.add(scalar);
  }
  return {
    partialNodes,
    variants,
    completeNodes: collectReachable(completeNodes, listAllChildren),
    getUneditedNodes: lazy(() => collectReachable(uneditedNodes, listAllChildren)),
    ignoresEdit: completeNodes.size === 0 && !editsMoreThanProperties,
    lacksEditedMembers: completeNodes.size === closingNodes.size && !editsMoreThanProperties && !mayRejectEdit,
  };
}
