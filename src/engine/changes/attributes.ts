import type { Attribute, DataValue, Scoped } from '../../model/element-details.js';
import { stringifyJson } from '../../text/json.js';
import { matchByKeys } from './match.js';

/** At least one version is set. */
export interface AttributeEdit {
  /** The new version, or the old one of a removed attribute. */
  readonly attribute: Attribute;
  readonly oldAttribute?: Attribute;
  readonly newAttribute?: Attribute;
}

/** Standard attributes whose value is a set. */
const UNORDERED_ATTRIBUTES = new Set(['type', 'required', 'aliases']);

export function formatValue(value: DataValue): string {
  return stringifyJson(value, { sortKeys: true });
}

export function getScopedName({ scope, name }: Scoped & { readonly name: string }): string {
  return scope === undefined ? name : `${scope}/${name}`;
}

/** Omits the alternatives from a scope, so that it is stable when one is inserted or a value becomes nullable. */
export function getStableName(item: Scoped & { readonly name: string }): string {
  return getScopedName(item).replace(/\b(any|one|all)Of\/\d+\//g, '');
}

function serializeValue({ name, kind, value }: Attribute): string {
  return kind === 'standard' && UNORDERED_ATTRIBUTES.has(name)
    ? [value].flat().map(formatValue).sort().join()
    : formatValue(value);
}

/** `renameTypes` replaces the old names of types in a text with their new names. */
export function findAttributeEdits(
  oldAttributes: readonly Attribute[],
  newAttributes: readonly Attribute[],
  renameTypes: (text: string) => string,
): AttributeEdit[] {
  if (oldAttributes.length === 0 && newAttributes.length === 0) return [];
  const values = new Map(newAttributes.map((attribute) => [attribute, serializeValue(attribute)]));
  for (const attribute of oldAttributes) {
    const value = serializeValue(attribute);
    values.set(attribute, attribute.resolveReference ? renameTypes(value) : value);
  }
  const { pairs, removed, added } = matchByKeys(oldAttributes, newAttributes, [
    (attribute) => `${getScopedName(attribute)}\0${values.get(attribute)}`,
    (attribute) => `${getStableName(attribute)}\0${values.get(attribute)}`,
    getScopedName,
  ]);
  // An empty set is equivalent to an absent attribute.
  const hasValue = (attribute: Attribute): boolean => values.get(attribute) !== '';
  return [
    ...pairs
      .filter(([oldAttribute, newAttribute]) => values.get(oldAttribute) !== values.get(newAttribute))
      .map(([oldAttribute, newAttribute]) => ({ attribute: newAttribute, oldAttribute, newAttribute })),
    ...removed.filter(hasValue).map((attribute) => ({ attribute, oldAttribute: attribute })),
    ...added.filter(hasValue).map((attribute) => ({ attribute, newAttribute: attribute })),
  ];
}
