// Presents types, fields and symbols as `Declaration`s, so that one comparison covers every element.
import {
  type Attribute,
  type Declaration,
  type ElementDetails,
  NO_DETAILS,
  type Scoped,
  type SymbolNode,
} from '../../model/element-details.js';
import type { FieldNode, TypeNode } from '../../model/type-graph.js';

export function fromType(node: TypeNode): Declaration {
  return {
    element: 'type',
    name: node.name,
    path: node.name,
    location: node.location,
    signature: node.kind,
    getDetails: () => node.getDetails(),
    listMembers: () => listProperties(node).map(fromField),
  };
}

function listProperties({ fields }: TypeNode): FieldNode[] {
  return fields.filter(({ isKeyword }) => !isKeyword);
}

function fromField(field: FieldNode): Declaration {
  const { name, path, scope, location, signature, keys } = field;
  return { element: 'field', name, path, scope, location, signature, keys, getDetails: () => field.getDetails() };
}

function fromSymbol({ name, scope, value, location, doc, attributes }: SymbolNode, parentPath: string): Declaration {
  const isNumbered = typeof value === 'number' && name !== String(value);
  return {
    element: 'symbol',
    name,
    path: `${parentPath}.${name}`,
    scope,
    location,
    signature: isNumbered ? `${name} = ${value}` : undefined,
    // The key distinguishes the string "1" from the number 1.
    keys: [isNumbered ? String(value) : `${typeof value} ${name}`],
    getDetails: () => ({ ...NO_DETAILS, doc, attributes }),
  };
}

export function listMembers(declaration: Declaration, { nestedFields, symbols }: ElementDetails): Declaration[] {
  return [
    ...(declaration.listMembers?.() ?? []),
    ...nestedFields.map(fromField),
    ...symbols.map((symbol) => fromSymbol(symbol, declaration.path)),
  ];
}

/** Returns `details` with the definition of `target` instead of `reference`. */
export function inlineReference(details: ElementDetails, reference: Attribute, target: TypeNode): ElementDetails {
  const inlined = target.getDetails();
  const nestScope = <Item extends Scoped>(item: Item): Item => ({
    ...item,
    scope: [reference.scope, item.scope].filter(Boolean).join('/') || undefined,
  });
  return {
    ...details,
    ...(reference.scope === undefined && {
      doc: details.doc ?? inlined.doc,
      default: details.default ?? inlined.default,
    }),
    attributes: [...details.attributes.filter((other) => other !== reference), ...inlined.attributes.map(nestScope)],
    symbols: [...details.symbols, ...inlined.symbols.map(nestScope)],
    nestedFields: [...details.nestedFields, ...[...listProperties(target), ...inlined.nestedFields].map(nestScope)],
  };
}
