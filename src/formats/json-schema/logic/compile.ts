import { collectReachable } from '../../../model/collections.js';
import type { JsonObject, JsonValue } from '../../../text/json.js';
import { getStructuralHash } from '../read/hashes.js';
import {
  CONJUNCTIONS,
  filterStrings,
  getChild,
  getChildren,
  listAllChildren,
  listChildren,
  type SchemaNode,
} from '../read/node.js';
import type { Numeric } from './decimal.js';
import { areDisjoint, parseKinds } from './outline.js';
import { getPattern } from './pattern.js';
import {
  createAllTerm,
  createAnyTerm,
  createEnumTerm,
  createKindTerm,
  createNotTerm,
  createTerm,
  KIND,
  type Origin,
  type Term,
} from './term.js';
import { compileUnevaluatedItems, compileUnevaluatedProperties, createOtherNamesTerm } from './unevaluated.js';

/** Compiles a node to the conjunction of its keywords. */
export function compileTerm(root: SchemaNode): Term {
  if (root.term) return root.term;
  // Every term exists before any is filled, so references may form cycles and long chains.
  const uncompiled = [...collectReachable([root], (node) => listAllChildren(node).filter((child) => !child.term))];
  const unfilled = uncompiled.map((node) => ({ node, parts: [] as Term[] }));
  for (const { node, parts: operands } of unfilled) node.term = createAllTerm(operands, { node });
  for (const { node, parts: operands } of unfilled) for (const operand of compileClauses(node)) operands.push(operand);
  return compileTerm(root);
}

function* compileClauses(node: SchemaNode): Generator<Term> {
  if (node.never) yield createKindTerm(0, { node, keyword: 'type' });
  if (node.unresolved !== undefined) {
    const isDynamic = node.children.has('candidates');
    const reason = isDynamic
      ? 'the target of its dynamic reference depends on the way to it'
      : 'it refers to a schema that is not in the repository';
    const identity = isDynamic ? getStructuralHash(node) : node.unresolved;
    yield createTerm({ op: 'opaque', identity, reason }, { node, keyword: '$ref' });
  }
  for (const [keyword, value] of node.values) yield* compileValueClauses(value, { node, keyword });
  if (node.children.size === 0) return;
  yield* listChildren(node, ...CONJUNCTIONS).map(compileTerm);
  yield* compileObjectClauses(node);
  yield* compileArrayClauses(node);
  yield* compileLogicClauses(node);
}

const KIND_BY_SIZE_SUFFIX: Record<string, number> = { Length: KIND.string, Items: KIND.array, Properties: KIND.object };

function compileValueClauses(value: JsonValue, origin: Origin & { keyword: string }): Term[] {
  const { keyword } = origin;
  const upper = /max/i.test(keyword);
  switch (keyword) {
    case 'type':
      return [createKindTerm(parseKinds(value), origin)];
    case 'enum':
      return [createEnumTerm(value as JsonValue[], origin)];
    case 'const':
      return [createEnumTerm([value], origin)];
    case 'minimum':
    case 'maximum':
    case 'exclusiveMinimum':
    case 'exclusiveMaximum':
      return [createTerm({ op: 'bound', limit: value as Numeric, upper, exclusive: keyword.startsWith('ex') }, origin)];
    case 'multipleOf':
      return [createTerm({ op: 'multipleOf', factor: value as Numeric }, origin)];
    case 'pattern':
      return [createTerm({ op: 'pattern', pattern: getPattern(String(value)) }, origin)];
    case 'uniqueItems':
      return value ? [createTerm({ op: 'unique' }, origin)] : [];
    case 'required':
      return filterStrings(value).map((name) => createTerm({ op: 'required', name }, origin));
    case 'dependencies':
    case 'dependentRequired':
      return Object.entries(value as JsonObject).map(([name, others]) =>
        createDependencyTerm(
          createAllTerm(filterStrings(others).map((other) => createTerm({ op: 'required', name: other }))),
          { ...origin, name },
        ),
      );
    default: {
      const kind = KIND_BY_SIZE_SUFFIX[keyword.slice('min'.length)];
      return kind ? [createTerm({ op: 'size', kind, limit: Number(value), upper }, origin)] : [];
    }
  }
}

function createDependencyTerm(consequence: Term, origin: Origin & { name: string }): Term {
  const present = createAllTerm([createKindTerm(KIND.object), createTerm({ op: 'required', name: origin.name })]);
  return createAnyTerm(
    [createNotTerm(present), createAllTerm([createNotTerm(createNotTerm(present)), consequence])],
    origin,
  );
}

function* compileObjectClauses(node: SchemaNode): Generator<Term> {
  const properties = getChildren(node, 'properties');
  const patterns = getChildren(node, 'patternProperties');
  for (const [name, child] of properties) {
    yield createTerm({ op: 'property', name, value: compileTerm(child) }, { node, keyword: 'properties' });
  }
  for (const [name, child] of patterns) {
    const names = createTerm({ op: 'pattern', pattern: getPattern(name) });
    const origin = { node, keyword: 'patternProperties', name };
    yield createTerm({ op: 'members', names, value: compileTerm(child), declares: true }, origin);
  }
  const additionalSchema = getChild(node, 'additionalProperties');
  if (additionalSchema) {
    const names = createOtherNamesTerm([...properties.keys()], [...patterns.keys()]);
    const origin = { node, keyword: 'additionalProperties' };
    yield createTerm(
      {
        op: 'members',
        names,
        value: compileTerm(additionalSchema),
        declares: !additionalSchema.never,
        closes: additionalSchema.never,
      },
      origin,
    );
  }
  const allowed = getChild(node, 'propertyNames');
  if (allowed) {
    const origin = { node, keyword: 'propertyNames' };
    yield createTerm(
      { op: 'members', names: createNotTerm(compileTerm(allowed)), value: createKindTerm(0), declares: false },
      origin,
    );
  }
  for (const keyword of ['dependencies', 'dependentSchemas']) {
    for (const [name, child] of getChildren(node, keyword))
      yield createDependencyTerm(compileTerm(child), { node, keyword, name });
  }
  yield* compileUnevaluatedProperties(node, compileTerm);
}

function* compileArrayClauses(node: SchemaNode): Generator<Term> {
  const prefix = listChildren(node, 'prefixItems');
  for (const [index, child] of prefix.entries()) {
    yield createTerm({ op: 'item', index, value: compileTerm(child) }, { node, keyword: 'prefixItems' });
  }
  const additionalSchema = getChild(node, 'items');
  if (additionalSchema)
    yield createTerm(
      { op: 'items', from: prefix.length, value: compileTerm(additionalSchema) },
      { node, keyword: 'items' },
    );
  const contained = getChild(node, 'contains');
  if (contained) {
    const createContainsTerm = (minCount: number, origin?: Origin): Term =>
      createTerm({ op: 'contains', minCount, value: compileTerm(contained) }, origin);
    const minCount = Number(node.values.get('minContains') ?? 1);
    const maxCount = node.values.get('maxContains');
    if (minCount > 0) yield createContainsTerm(minCount, { node, keyword: 'contains' });
    if (maxCount !== undefined) {
      yield createNotTerm(createAllTerm([createKindTerm(KIND.array), createContainsTerm(Number(maxCount) + 1)]), {
        node,
        keyword: 'maxContains',
      });
    }
  }
  yield* compileUnevaluatedItems(node, compileTerm);
}

function* compileLogicClauses(node: SchemaNode): Generator<Term> {
  if (node.children.has('anyOf'))
    yield createAnyTerm(listChildren(node, 'anyOf').map(compileTerm), { node, keyword: 'anyOf' });
  if (node.children.has('oneOf'))
    yield createAnyTerm(compileExclusiveBranches(listChildren(node, 'oneOf')), { node, keyword: 'oneOf' });
  for (const negated of listChildren(node, 'not')) yield createNotTerm(compileTerm(negated), { node, keyword: 'not' });
  for (const condition of listChildren(node, 'if').map(compileTerm)) {
    const compileOutcome = (keyword: string): Term[] => listChildren(node, keyword).map(compileTerm);
    const cases = [
      createAllTerm([createNotTerm(condition), ...compileOutcome('else')]),
      createAllTerm([condition, ...compileOutcome('then')]),
    ];
    yield createAnyTerm(cases, { node, keyword: 'if' });
  }
}

/** For `oneOf`: each branch, combined with the negation of every other branch that could match the same value. */
function compileExclusiveBranches(branches: readonly SchemaNode[]): Term[] {
  const negations = branches.map((branch) => ({ branch, negation: createNotTerm(compileTerm(branch)) }));
  return branches.map((currentBranch, index) => {
    const overlapping = negations.filter(({ branch }, other) => other !== index && !areDisjoint(currentBranch, branch));
    return overlapping.length === 0
      ? compileTerm(currentBranch)
      : createAllTerm([compileTerm(currentBranch), ...overlapping.map(({ negation }) => negation)]);
  });
}
