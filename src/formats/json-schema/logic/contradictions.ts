import { getStructuralHash } from '../read/hashes.js';
import { collectConjuncts, getChild, hasKeyword, type SchemaNode } from '../read/node.js';
import { compileTerm } from './compile.js';
import { hasEvidentValue } from './evident-values.js';
import { createAssumption, createWriterLiteral } from './goal.js';
import { computeKinds } from './outline.js';
import { Solver } from './solver.js';
import { ANY_KIND, createKindTerm, isTrivial, KIND } from './term.js';

/** A schema with none of these keywords, other than `type`, is trivially satisfiable, so the solver is skipped. */
const CONSTRAINING_KEYWORDS = [
  ...['required', 'enum', 'const', 'allOf', 'anyOf', 'oneOf', 'not', 'if', 'contains'],
  ...['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'],
];

const IS_OBJECT = createAssumption(createKindTerm(KIND.object));

/** `false` and `not: {}` forbid a value intentionally. */
function isExplicitlyForbidden(node: SchemaNode): boolean {
  const negated = getChild(node, 'not');
  return node.never || (negated !== undefined && isTrivial(compileTerm(negated)));
}

const MAX_CACHE_SIZE = 20_000;

/**
 * Keyed by structural hash, because versions of a schema, and schemas that copy a block, have most subschemas in
 * common.
 */
const satisfiabilityCache = new Map<string, boolean>();

/**
 * Whether some value (an object, with `asObject`) passes all of `nodes`. Returns undefined if the solver cannot decide.
 */
export function isSatisfiable(nodes: readonly SchemaNode[], asObject: boolean, solver?: Solver): boolean | undefined {
  const isEvident = (): boolean => hasEvidentValue(nodes, asObject ? KIND.object : ANY_KIND);
  const isHashed = nodes.every(({ hash }) => hash !== undefined);
  if (!isHashed && isEvident()) return true;
  const key = `${asObject} ${nodes.map(getStructuralHash)}`;
  if (satisfiabilityCache.has(key)) return satisfiabilityCache.get(key);
  const hasValue = (isHashed && isEvident()) || solveNodes(nodes, asObject, solver);
  if (satisfiabilityCache.size > MAX_CACHE_SIZE) satisfiabilityCache.clear();
  if (hasValue !== undefined) satisfiabilityCache.set(key, hasValue);
  return hasValue;
}

function solveNodes(
  nodes: readonly SchemaNode[],
  asObject: boolean,
  solver = new Solver('strict'),
): boolean | undefined {
  const goal = [...nodes.map(compileTerm).map(createWriterLiteral), ...(asObject ? [IS_OBJECT] : [])];
  const solution = solver.solve(goal);
  return solution?.uncertainty === undefined ? solution !== undefined : undefined;
}

const undecided = new WeakSet<SchemaNode>();

/**
 * Whether a schema's constraints are provably unsatisfiable. A schema with `required` is intended for objects, so it is
 * contradictory even if it accepts `null` or a number.
 */
export function isContradictory(node: SchemaNode, solver?: Solver): boolean {
  const conjuncts = collectConjuncts([node]);
  const isConstraining = conjuncts.some((conjunct) =>
    CONSTRAINING_KEYWORDS.some((keyword) => hasKeyword(conjunct, keyword)),
  );
  const kinds = computeKinds([node]);
  if ((!isConstraining && kinds !== 0) || conjuncts.some(isExplicitlyForbidden) || undecided.has(node)) return false;
  const isForObjects = (kinds & KIND.object) !== 0 && conjuncts.some((conjunct) => hasKeyword(conjunct, 'required'));
  const hasValue = isSatisfiable([node], isForObjects, solver);
  if (hasValue === undefined) undecided.add(node);
  return hasValue === false;
}
