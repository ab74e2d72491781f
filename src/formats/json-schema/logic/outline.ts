import { collectReachable, getOrCreate } from '../../../model/collections.js';
import { getMember, isJsonObject, type JsonValue } from '../../../text/json.js';
import { collectConjuncts, filterStrings, getChildren, listChildren, type SchemaNode } from '../read/node.js';
import { ANY_KIND, getKind, getScalarKey, isScalar, KIND, NUMBER } from './term.js';

type Tags = ReadonlyMap<string, ReadonlySet<string>>;

/** A cheap over-approximation of the values that a node accepts. */
interface Outline {
  readonly kinds: number;
  readonly symbols: ReadonlySet<string> | undefined;
  readonly required: ReadonlySet<string>;
  /** The properties that have a fixed set of values. */
  readonly tags: Tags;
  /** The same, for the positions of a tuple. */
  readonly itemTags: Tags;
}

export function parseKinds(type: JsonValue | undefined): number {
  if (type === undefined) return ANY_KIND;
  if (typeof type === 'string') return type === 'number' ? NUMBER : (KIND[type as keyof typeof KIND] ?? 0);
  return filterStrings(type).reduce((kinds, name) => kinds | parseKinds(name), 0);
}

export function getAllowedValues({ values }: SchemaNode): JsonValue[] | undefined {
  const constant = values.get('const');
  return constant === undefined ? (values.get('enum') as JsonValue[] | undefined) : [constant];
}

function getLocalKinds(node: SchemaNode): number {
  const enumKinds = getAllowedValues(node)?.reduce<number>((kinds, value) => kinds | getKind(value), 0) ?? ANY_KIND;
  return node.never ? 0 : parseKinds(node.values.get('type')) & enumKinds;
}

/** The kinds of value that all these nodes may pass. */
export function computeKinds(nodes: readonly SchemaNode[]): number {
  const [first] = nodes;
  if (!first || nodes.length > 1) return intersectKinds(nodes);
  first.kinds ??= first.children.size === 0 ? getLocalKinds(first) : intersectKinds(nodes);
  return first.kinds;
}

function intersectKinds(nodes: readonly SchemaNode[]): number {
  const intersectLocalKinds = (members: readonly SchemaNode[]): number =>
    collectConjuncts(members).reduce((kinds, node) => kinds & getLocalKinds(node), ANY_KIND);
  const listBranches = (members: readonly SchemaNode[]): SchemaNode[] =>
    collectConjuncts(members).flatMap((node) => listChildren(node, 'anyOf', 'oneOf'));
  const leaves = [
    ...collectReachable(listBranches(nodes), (node) =>
      intersectLocalKinds([node]) === ANY_KIND ? listBranches([node]) : [],
    ),
  ].filter((node) => intersectLocalKinds([node]) !== ANY_KIND || listBranches([node]).length === 0);
  return (
    intersectLocalKinds(nodes) &
    (leaves.length === 0 ? ANY_KIND : leaves.reduce((kinds, leaf) => kinds | intersectLocalKinds([leaf]), 0))
  );
}

function getSymbols(node: SchemaNode): Set<string> | undefined {
  const values = collectConjuncts([node]).map(getAllowedValues).find(Boolean);
  return values?.every(isScalar) ? new Set(values.map(getScalarKey)) : undefined;
}

function collectTags(nodes: readonly SchemaNode[], keyword: string): Tags {
  const tags = new Map<string, Set<string>>();
  for (const [name, subschema] of nodes.flatMap((schemaNode) => [...getChildren(schemaNode, keyword)])) {
    const symbols = getSymbols(subschema);
    if (symbols && symbols.size < (tags.get(name)?.size ?? Infinity)) tags.set(name, symbols);
  }
  return tags;
}

const outlineCache = new WeakMap<SchemaNode, Outline>();

function getOutline(node: SchemaNode): Outline {
  return getOrCreate(outlineCache, node, () => {
    const nodes = collectConjuncts([node]);
    const required = new Set(nodes.flatMap(({ values }) => filterStrings(values.get('required'))));
    const kinds = nodes.reduce((common, schemaNode) => common & getLocalKinds(schemaNode), ANY_KIND);
    const [tags, itemTags] = [collectTags(nodes, 'properties'), collectTags(nodes, 'prefixItems')];
    return { kinds, symbols: getSymbols(node), required, tags, itemTags };
  });
}

function areDisjointSets(first: ReadonlySet<string> | undefined, second: ReadonlySet<string> | undefined): boolean {
  return first !== undefined && second !== undefined && ![...first].some((symbol) => second.has(symbol));
}

/** The names of the properties that have a fixed set of values, and so may be discriminators. */
export function listTagNames(node: SchemaNode): string[] {
  return [...getOutline(node).tags.keys()];
}

/** True only when no value passes both. */
export function areDisjoint(first: SchemaNode, second: SchemaNode): boolean {
  const [a, b] = [getOutline(first), getOutline(second)];
  const common = a.kinds & b.kinds;
  if (common === 0 || areDisjointSets(a.symbols, b.symbols)) return true;
  const isDiscriminator = ([name, symbols]: [string, ReadonlySet<string>]): boolean =>
    (a.required.has(name) || b.required.has(name)) && areDisjointSets(symbols, b.tags.get(name));
  return common === KIND.object && [...a.tags].some(isDiscriminator);
}

/** False only when the value's kind, or one of its discriminators, rules it out. */
export function mayPass(node: SchemaNode, value: JsonValue): boolean {
  const { kinds, tags } = getOutline(node);
  const matchesTag = ([name, symbols]: [string, ReadonlySet<string>]): boolean => {
    const propertyValue = isJsonObject(value) ? getMember(value, name) : undefined;
    return propertyValue === undefined || (isScalar(propertyValue) && symbols.has(getScalarKey(propertyValue)));
  };
  return (kinds & getKind(value)) !== 0 && [...tags].every(matchesTag);
}

/** Whether their kinds, values or discriminators mark them as different alternatives. */
export function areDistinctAlternatives(first: SchemaNode, second: SchemaNode): boolean {
  const [a, b] = [getOutline(first), getOutline(second)];
  const hasDisjointTag = (tags: Tags, others: Tags): boolean =>
    [...tags].some(([name, members]) => areDisjointSets(members, others.get(name)));
  return areDisjoint(first, second) || hasDisjointTag(a.tags, b.tags) || hasDisjointTag(a.itemTags, b.itemTags);
}

// FROZEN: this type notation is hashed into fingerprints.
/** "string or null". */
export function describeKinds(kinds: number): string {
  if (kinds === ANY_KIND) return 'any';
  const names = Object.entries(KIND)
    .filter(([name, kind]) => kinds & kind && !(name === 'integer' && kinds & KIND.fraction))
    .map(([name]) => (name === 'fraction' ? 'number' : name));
  return names.join(' or ') || 'none';
}
