import type { Attribute, ElementDetails, SymbolNode } from '../../model/element-details.js';
import type { FieldNode, TypeNode } from '../../model/type-graph.js';
import { getMember, type JsonValue } from '../../text/json.js';
import { getAllowedValues } from './logic/outline.js';
import {
  COMPARED_ANNOTATIONS,
  CONTENT_SCHEMA,
  DEFINITIONS,
  DOCUMENTATION,
  IDENTIFIERS,
  isAnnotationIn,
  KEYWORDS,
} from './read/drafts.js';
import { toCanonicalText } from './read/hashes.js';
import {
  findRequiredArray,
  getChildren,
  getNodeLocation,
  getSourceKeyword,
  listProperties,
  type Property,
  REFERENCES,
  type SchemaNode,
} from './read/node.js';

/** Creates the nodes that details link to. */
export interface NodeFactory {
  /** Returns undefined for a property that is already in `TypeNode.fields`. */
  createNestedField(property: Property, scope: string | undefined): FieldNode | undefined;
  /** Returns undefined if `target` is a named type. */
  createTargetGetter(target: SchemaNode): (() => TypeNode) | undefined;
  getTypeNode(target: SchemaNode): TypeNode;
}

const STANDARD_KEYWORDS = new Set([
  ...KEYWORDS.keys(),
  ...IDENTIFIERS,
  ...COMPARED_ANNOTATIONS,
  CONTENT_SCHEMA,
  'title',
  'deprecated',
  'readOnly',
  'writeOnly',
]);

/** Collects the keywords of `root` and of its inline subschemas, as far as the next properties. */
export function getSchemaDetails(root: SchemaNode, factory: NodeFactory, property?: Property): ElementDetails {
  const attributes: Attribute[] = property ? listRequiredAttributes(property) : [];
  const symbols: SymbolNode[] = [];
  const nestedFields: FieldNode[] = [];
  const visitSubschema = (node: SchemaNode, scope: string | undefined): void => {
    const { raw, file } = node;
    const nodeSymbols = listSymbols(node, scope);
    for (const symbol of nodeSymbols) symbols.push(symbol);
    const excludedKeywords = new Set([
      ...DEFINITIONS,
      ...(nodeSymbols.length > 0 ? [getSymbolKeyword(node)] : []),
      ...(node === root ? ['default'] : []),
      ...(getDoc(node) !== undefined && (node === root || node.values.has('const')) ? ['description'] : []),
      // `dependencies` has both subschemas and lists of names.
      ...[...node.children.keys()]
        .filter((keyword) => !node.values.has(keyword))
        .map((keyword) => getSourceKeyword(node, keyword)),
    ]);
    for (const name of Object.keys(raw)) {
      const value = excludedKeywords.has(name) ? undefined : getKeywordValue(node, name);
      if (value !== undefined)
        attributes.push({
          name,
          scope,
          kind: classifyKeyword(node, name),
          ...(name === 'type' && { isInSignature: true }),
          value,
          location: file.document.getLocation(raw, name),
        });
    }
    for (const nested of listProperties(node)) {
      const field = factory.createNestedField(nested, scope);
      if (field) nestedFields.push(field);
    }
    for (const [keyword, children] of node.children) {
      for (const [key, child] of keyword === 'properties' ? [] : children) {
        const name = key === '' ? keyword : `${keyword}/${key}`;
        if (REFERENCES.includes(keyword)) {
          const getTarget = factory.createTargetGetter(child);
          const location = file.document.getLocation(raw, keyword);
          attributes.push({
            name,
            scope,
            kind: 'standard',
            value: child.position.path,
            location,
            isInSignature: true,
            resolveReference: () => factory.getTypeNode(child),
            ...(getTarget && { getTarget }),
          });
        } else if (Object.keys(child.raw).length === 0) {
          attributes.push({ name, scope, kind: 'standard', value: !child.never, location: getNodeLocation(child) });
        } else visitSubschema(child, scope === undefined ? name : `${scope}/${name}`);
      }
    }
  };
  // The schema `false` is equivalent to `not: true`.
  if (root.never) attributes.push({ name: 'not', kind: 'standard', value: true, location: getNodeLocation(root) });
  visitSubschema(root, undefined);
  const value = getMember(root.raw, 'default');
  const location = root.file.document.getLocation(root.raw, 'default');
  return {
    doc: getDoc(root),
    default: value === undefined ? undefined : { value, location },
    attributes,
    symbols,
    nestedFields,
  };
}

function getDoc({ raw: { description } }: SchemaNode): string | undefined {
  return typeof description === 'string' ? description : undefined;
}

function classifyKeyword({ raw }: SchemaNode, keyword: string): Attribute['kind'] {
  if (DOCUMENTATION.includes(keyword) && !isAnnotationIn(raw, keyword)) return 'documentation';
  return STANDARD_KEYWORDS.has(keyword) ? 'standard' : 'custom';
}

/** `required` is an attribute of each declared property that it names, so only the other names remain in it. */
function getKeywordValue(node: SchemaNode, keyword: string): JsonValue | undefined {
  const value = getMember(node.raw, keyword);
  if (keyword === 'dependencies') return node.values.get(keyword) ?? value;
  if (keyword !== 'required' || !Array.isArray(value)) return value;
  const undeclaredNames = value.filter(
    (name) => typeof name !== 'string' || !getChildren(node, 'properties').has(name),
  );
  return undeclaredNames.length > 0 ? undeclaredNames : undefined;
}

function listRequiredAttributes({ name, parent }: Property): Attribute[] {
  const names = findRequiredArray(parent, name);
  if (!names) return [];
  const location = parent.file.document.getLocation(names, names.indexOf(name));
  return [{ name: 'required', kind: 'standard', value: true, location, isInSignature: true }];
}

function getSymbolKeyword({ values }: SchemaNode): string {
  return values.has('const') ? 'const' : 'enum';
}

/** An alternative with `const` and `description` is the usual way to document a symbol. */
function listSymbols(node: SchemaNode, scope: string | undefined): SymbolNode[] {
  const { document } = node.file;
  const isConstant = node.values.has('const');
  return (getAllowedValues(node) ?? []).map((value, index, values) => ({
    name: typeof value === 'string' ? value : toCanonicalText('const', value),
    scope,
    value,
    location: isConstant ? document.getLocation(node.raw, 'const') : document.getLocation(values, index),
    doc: isConstant && scope !== undefined ? getDoc(node) : undefined,
    attributes: [],
  }));
}
