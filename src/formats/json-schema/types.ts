import { collectReachable, getOrCreate, lazy, unique } from '../../model/collections.js';
import { NO_DETAILS } from '../../model/element-details.js';
import type { FieldNode, TypeId, TypeNode } from '../../model/type-graph.js';
import { DocumentEditor } from '../../text/document-editor.js';
import { getMember } from '../../text/json.js';
import { getSchemaDetails, type NodeFactory } from './details.js';
import { computeKinds, describeKinds, getAllowedValues } from './logic/outline.js';
import { ANY_KIND, KIND } from './logic/term.js';
import { toCanonicalText } from './read/hashes.js';
import {
  dereference,
  getKeywordLocation,
  getNodeLocation,
  getRequiredNames,
  listAllChildren,
  listChildren,
  listProperties,
  type Property,
  REFERENCES,
  type SchemaNode,
} from './read/node.js';
import { listRecordSchemas, listValueSchemas } from './records.js';
import { getSchemaLayout } from './wire-layout.js';

function listReferenceTargets(node: SchemaNode): SchemaNode[] {
  return listChildren(node, ...REFERENCES);
}

function isNamed({ file, raw, position }: SchemaNode): boolean {
  return !position.parentSlot || file.definitions.has(raw);
}

function getTypeId({ position, file }: SchemaNode): TypeId {
  return { name: position.path, file: file.source.path };
}

/** A node, its inline subschemas, and the unnamed subschemas of other types that it references. */
function collectInlineNodes(node: SchemaNode): SchemaNode[] {
  return [...collectReachable([node], (schemaNode) => listAllChildren(schemaNode).filter((child) => !isNamed(child)))];
}

function listUsedTypes(node: SchemaNode): TypeId[] {
  return unique(collectInlineNodes(node).flatMap(listReferenceTargets).filter(isNamed)).map(getTypeId);
}

const signatureCache = new WeakMap<SchemaNode, string>();

/** A short signature of the type. `null` is omitted, and referenced types appear by name. */
function getValueSignature(node: SchemaNode): string {
  return getOrCreate(signatureCache, node, () => formatType(node));
}

/** Like `getValueSignature`, with `object` and `enum` instead of the properties and symbols. */
function summariseType(node: SchemaNode): string {
  return formatType(node, true);
}

function formatType(node: SchemaNode, isSummary = false): string {
  const [target] = listReferenceTargets(node);
  if (target) return target.position.path;
  if (node.unresolved !== undefined) return node.unresolved;
  const listChildSignatures = (...keywords: string[]): string[] =>
    unique(listChildren(node, ...keywords).map(isSummary ? summariseType : getValueSignature)).filter(Boolean);
  const symbols = getAllowedValues(node)?.filter((symbol) => symbol !== null);
  if (symbols && isSummary) return `enum<${describeKinds(computeKinds([node]) & ~KIND.null)}>`;
  if (symbols) return `enum${toCanonicalText('enum', symbols)}`;
  if (node.children.has('properties')) return isSummary ? 'object' : formatShape(collectMembers(node));
  if (node.children.has('allOf')) return listChildSignatures('allOf').sort().join(' & ');
  const alternatives = listChildSignatures('anyOf', 'oneOf').sort();
  if (alternatives.length > 0) return alternatives.join(' | ');
  const kinds = computeKinds([node]);
  const nonNullKinds = kinds === ANY_KIND ? kinds : kinds & ~KIND.null;
  if (nonNullKinds === KIND.array) return `array<${listChildSignatures('prefixItems', 'items').join(', ') || 'any'}>`;
  if (isMap(node)) return `map<${listChildSignatures('additionalProperties', 'patternProperties').join(' | ')}>`;
  return nonNullKinds === 0 ? '' : describeKinds(nonNullKinds);
}

function isMap(node: SchemaNode): boolean {
  return (
    !node.children.has('properties') &&
    listChildren(node, 'additionalProperties', 'patternProperties').some(({ never }) => !never)
  );
}

function createFieldNode(property: Property, required: boolean): FieldNode {
  const { name, node } = property;
  const valueSignature = getValueSignature(node) || 'null';
  const kinds = computeKinds([node]);
  const nullable = kinds !== ANY_KIND && kinds & KIND.null && valueSignature !== 'null';
  const prefix = `${required ? '' : 'optional '}${nullable ? 'null | ' : ''}`;
  return {
    name,
    path: node.position.path,
    keys: [name],
    location: getNodeLocation(node),
    signature: prefix + valueSignature,
    valueSignature,
    collection:
      (kinds !== ANY_KIND && (kinds & KIND.array) !== 0) || [node, ...listChildren(node, 'anyOf', 'oneOf')].some(isMap),
    uses: listUsedTypes(node),
    listTypes: () => unique(listValueSchemas(node)).map(getTypeNode),
    listRecords: () => listRecordNodes(node),
    getDetails: lazy(() => ({
      ...getSchemaDetails(node, createNodeFactory(), property),
      summariseType: () => prefix + (summariseType(node) || 'null'),
    })),
  };
}

const getNoDetails = (): typeof NO_DETAILS => NO_DETAILS;

function createNodeFactory(excludedProperties: readonly Property[] = []): NodeFactory {
  const excludedNodes = new Set(excludedProperties.map(({ node }) => node));
  return {
    createNestedField: (property, scope) =>
      excludedNodes.has(property.node)
        ? undefined
        : { ...createFieldNode(property, getRequiredNames(property.parent).includes(property.name)), scope },
    createTargetGetter: (target) => (isNamed(target) ? undefined : () => getTypeNode(target)),
    getTypeNode,
  };
}

const recordCache = new WeakMap<SchemaNode, TypeNode[]>();
const propertySchemas = new WeakMap<FieldNode, SchemaNode>();

/** Implements `FieldNode.listRecords`. */
export function listRecordNodes(start: SchemaNode): TypeNode[] {
  return getOrCreate(recordCache, dereference(start), () =>
    listRecordSchemas(start).map(({ node, branchName, properties, requiredNames }) => ({
      ...getTypeNode(node),
      kind: 'record',
      branchNames: [branchName],
      fields: properties.map((property) => {
        const field = createFieldNode(property, requiredNames.has(property.name));
        propertySchemas.set(field, property.node);
        return field;
      }),
    })),
  );
}

/** Returns the subschema of a field of a record from `listRecordNodes`. */
export function getPropertySchema(field: FieldNode): SchemaNode | undefined {
  return propertySchemas.get(field);
}

interface Members {
  /** Its declared properties, and those of its inline `allOf` subschemas. */
  readonly properties: readonly FieldNode[];
  /** The source of each of `properties`. */
  readonly declarations: readonly Property[];
  /** Its other subschemas, each named after the keyword that contains it. Their details are in those of the type. */
  readonly others: readonly FieldNode[];
}

const COMPOSITION_KEYWORDS = [...REFERENCES, 'allOf', 'anyOf', 'oneOf', 'then', 'else'];
const CONTAINER_KEYWORDS = ['items', 'prefixItems', 'additionalProperties', 'patternProperties'];

function collectMembers(root: SchemaNode): Members {
  const subschemas = collectReachable([root], (node) =>
    listChildren(node, 'allOf').filter((subschema) => listReferenceTargets(subschema).length === 0),
  );
  const required = new Set([...subschemas].flatMap(getRequiredNames));
  const declarations = [
    ...new Map([...subschemas].flatMap(listProperties).map((property) => [property.name, property])).values(),
  ];
  const createKeywordFields = (subschema: SchemaNode, keyword: string, child: SchemaNode): FieldNode[] => {
    if (REFERENCES.includes(keyword)) return [createReferenceField(subschema, keyword, child)];
    if (subschemas.has(child) || Object.keys(child.raw).length === 0) return [];
    const field = createFieldNode({ name: keyword, node: child, parent: subschema }, true);
    return [
      {
        ...field,
        isKeyword: true,
        getDetails: getNoDetails,
        collection: field.collection || CONTAINER_KEYWORDS.includes(keyword),
      },
    ];
  };
  return {
    declarations,
    properties: declarations.map((property) => createFieldNode(property, required.has(property.name))),
    others: [...subschemas].flatMap((subschema) =>
      [...COMPOSITION_KEYWORDS, ...CONTAINER_KEYWORDS].flatMap((keyword) =>
        listChildren(subschema, keyword).flatMap((child) => createKeywordFields(subschema, keyword, child)),
      ),
    ),
  };
}

function formatShape({ properties, others }: Members): string {
  const fields = [...properties, ...others].map(({ name, signature }) => `${JSON.stringify(name)}: ${signature}`);
  return `{${fields.sort().join(', ')}}`;
}

function createReferenceField(parent: SchemaNode, keyword: string, target: SchemaNode): FieldNode {
  const { path } = target.position;
  const uses = isNamed(target) ? [getTypeId(target)] : listUsedTypes(target);
  return {
    name: keyword,
    path: parent.position.path,
    keys: [keyword],
    isKeyword: true,
    location: getKeywordLocation(parent, keyword),
    signature: path,
    valueSignature: path,
    collection: false,
    uses,
    listTypes: () => [getTypeNode(target)],
    listRecords: () => listRecordNodes(target),
    getDetails: getNoDetails,
  };
}

const nodeCache = new WeakMap<SchemaNode, TypeNode>();

export function getTypeNode(node: SchemaNode): TypeNode {
  return getOrCreate(nodeCache, node, () => createTypeNode(node));
}

function createTypeNode(node: SchemaNode): TypeNode {
  const { file, position, raw } = node;
  const { document } = file;
  const members = collectMembers(node);
  const fields = [...members.properties, ...members.others.filter(({ uses }) => uses.length > 0)];
  const isRecord = fields.length > 0 || computeKinds([node]) === KIND.object;
  const kind = getAllowedValues(node) ? 'enum' : isRecord ? 'record' : 'scalar';
  return {
    ...getTypeId(node),
    format: 'json-schema',
    namespace: file.namespace,
    shortName: position.label,
    kind,
    location: getNodeLocation(node),
    inline: !isNamed(node),
    branchNames: [position.label],
    fields,
    getDetails: lazy(() => ({
      ...getSchemaDetails(node, createNodeFactory(members.declarations)),
      summariseType: () => summariseType(node) || 'null',
    })),
    toleratesUnknownSymbols: false,
    shape: kind === 'record' ? formatShape(members) : getValueSignature(node),
    getWireLayout: lazy(() => getSchemaLayout(node, (child) => (isNamed(child) ? getTypeId(child) : undefined))),
    getAttribute(name) {
      const key = resolveAttributeKey(node, name);
      const value = getMember(raw, key);
      if (value === undefined) return undefined;
      return { value: typeof value === 'bigint' ? String(value) : value, location: document.getLocation(raw, key) };
    },
    setAttribute(name, value) {
      if (!file.positions.has(raw)) return undefined;
      const key = resolveAttributeKey(node, name);
      const edits = new DocumentEditor(document).setMember(raw, key, value);
      return { description: `Set \`${key}\` to ${value}`, source: file.source, edits };
    },
  };
}

/** Custom keywords often have an `x-` prefix. */
function resolveAttributeKey({ raw }: SchemaNode, name: string): string {
  return !Object.hasOwn(raw, name) && Object.hasOwn(raw, `x-${name}`) ? `x-${name}` : name;
}
