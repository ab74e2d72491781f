import type { JsonValue } from '../../../text/json.js';
import { COMPARED_ANNOTATIONS, CONTENT_SCHEMA } from '../read/drafts.js';
import {
  collectConjuncts,
  getChild,
  getChildren,
  getRequiredNames,
  listChildren,
  type SchemaNode,
} from '../read/node.js';
import { parseKinds } from './outline.js';
import { ANY_KIND, getKind, isScalar, KIND, NUMBER } from './term.js';

/** For each supported keyword, the kinds of value that are left to the solver if a schema has it. */
const UNDECIDED_KINDS: ReadonlyMap<string, number> = new Map([
  ...[
    ...['type', 'enum', 'const', '$ref', 'allOf', 'anyOf', 'properties', 'required', 'additionalProperties'],
    ...['minLength', 'maxLength', 'items', 'prefixItems', 'maxItems', 'uniqueItems', CONTENT_SCHEMA],
    ...COMPARED_ANNOTATIONS,
  ].map((keyword) => [keyword, 0] as const),
  ...['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'].map(
    (keyword) => [keyword, NUMBER] as const,
  ),
  ...['patternProperties', 'propertyNames', 'minProperties', 'maxProperties', 'unevaluatedProperties'].map(
    (keyword) => [keyword, KIND.object] as const,
  ),
  ['pattern', KIND.string],
  ['minItems', KIND.array],
]);

/** These limits end the search in a cycle of required properties, and in nested unions. */
const MAX_STEPS = 300;
const MAX_DEPTH = 12;

/**
 * Whether a value of one of `kinds` evidently passes all of `nodes`. False proves nothing. It reads only the required
 * properties, whereas the solver first compiles and hashes every subschema that `nodes` lead to.
 */
export function hasEvidentValue(nodes: readonly SchemaNode[], kinds: number): boolean {
  let remainingSteps = MAX_STEPS;
  const searchValue = (
    roots: readonly SchemaNode[],
    allowedKinds: number,
    depth: number,
    decidedUnions: readonly SchemaNode[] = [],
  ): boolean => {
    if (depth > MAX_DEPTH || remainingSteps-- <= 0) return false;
    const conjuncts = collectConjuncts(roots);
    const candidateKinds = conjuncts.reduce((common, node) => common & getDecidableKinds(node), allowedKinds);
    if (candidateKinds === 0) return false;
    const union = conjuncts.find((node) => node.children.has('anyOf') && !decidedUnions.includes(node));
    if (union) {
      return listChildren(union, 'anyOf').some((branch) =>
        searchValue([...roots, branch], candidateKinds, depth + 1, [...decidedUnions, union]),
      );
    }
    const hasMemberValue = (name: string): boolean =>
      searchValue(listMemberSchemas(conjuncts, name), ANY_KIND, depth + 1);
    return (
      hasSymbol(conjuncts, candidateKinds) ??
      (hasValueWithoutMembers(conjuncts, candidateKinds) ||
        ((candidateKinds & KIND.object) !== 0 &&
          conjuncts.every((node) => getRequiredNames(node).every(hasMemberValue))))
    );
  };
  return searchValue(nodes, kinds, 0);
}

function getDecidableKinds({ never, unresolved, values, children }: SchemaNode): number {
  if (never || unresolved !== undefined) return 0;
  let kinds = parseKinds(values.get('type'));
  for (const keyword of values.keys()) kinds &= ~(UNDECIDED_KINDS.get(keyword) ?? ANY_KIND);
  for (const keyword of children.keys()) kinds &= ~(UNDECIDED_KINDS.get(keyword) ?? ANY_KIND);
  return kinds;
}

function listMemberSchemas(conjuncts: readonly SchemaNode[], name: string): SchemaNode[] {
  return conjuncts.flatMap(
    (node) => getChildren(node, 'properties').get(name) ?? getChild(node, 'additionalProperties') ?? [],
  );
}

function allowsLength(conjuncts: readonly SchemaNode[], length: number): boolean {
  return conjuncts.every(
    ({ values }) =>
      length >= Number(values.get('minLength') ?? 0) && length <= Number(values.get('maxLength') ?? length),
  );
}

/** Whether a scalar in every `enum` and `const` passes. Undefined if there is no such keyword. */
function hasSymbol(conjuncts: readonly SchemaNode[], kinds: number): boolean | undefined {
  const lists: JsonValue[][] = [];
  for (const { values } of conjuncts) {
    if (values.has('enum')) lists.push(values.get('enum') as JsonValue[]);
    if (values.has('const')) lists.push([values.get('const') ?? null]);
  }
  const [first, ...others] = lists;
  return first?.some(
    (value) =>
      isScalar(value) &&
      (getKind(value) & kinds) !== 0 &&
      (typeof value !== 'string' || allowsLength(conjuncts, [...value].length)) &&
      others.every((list) => list.includes(value)),
  );
}

/** The candidates are the empty array, the shortest string, and any other scalar. */
function hasValueWithoutMembers(conjuncts: readonly SchemaNode[], kinds: number): boolean {
  if (kinds & ~(KIND.string | KIND.object)) return true;
  const minLength = conjuncts.reduce((max, { values }) => Math.max(max, Number(values.get('minLength') ?? 0)), 0);
  return (kinds & KIND.string) !== 0 && allowsLength(conjuncts, minLength);
}
