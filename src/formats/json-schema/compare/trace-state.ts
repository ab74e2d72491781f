import { compileTerm } from '../logic/compile.js';
import { createWriterLiteral, type Goal } from '../logic/goal.js';
import { getTermDigest } from '../logic/term.js';
import { getStructuralHash } from '../read/hashes.js';
import { dereference, getChild, getChildren, type SchemaNode } from '../read/node.js';
import {
  type Clause,
  collectClauses,
  getClauseOptions,
  getUnionBranches,
  isUnion,
  subtractClauses,
} from './clauses.js';
import type { ParentValue } from './mismatch.js';
import { enterBranch, getReference, listViewNodes, type View } from './view.js';

/** One step of a trace: a value that the writer may send, to be compared with the reader's innermost node. */
export interface TraceState {
  readonly goal: Goal;
  readonly writer: View;
  readonly reader: View;
  readonly parent: ParentValue | undefined;
  readonly conditional: boolean;
  /** The writer's unions that were split to get here. */
  readonly splitUnions: readonly Clause[];
  /** The number of cases into which those unions, and conditions, have split the value. */
  readonly caseCount: number;
}

/** Beyond this limit, unions and conditions are not split, which is equally sound but identifies fewer causes. */
const MAX_CASES = 1000;

function findChangedClauses(nodes: readonly SchemaNode[], reader: View): Clause[] {
  return subtractClauses(collectClauses(nodes), collectClauses(listViewNodes(reader)));
}

/** The unions of the writer's innermost node that have no identical clause in the reader. */
export function findWriterUnions({ writer, reader, splitUnions, caseCount }: TraceState): Clause[] {
  if (caseCount > MAX_CASES) return [];
  const scope = writer.branches.length > 0 ? writer.branches.slice(0, 1) : writer.entry;
  return findChangedClauses(scope, reader).filter((clause) => isUnion(clause) && !splitUnions.includes(clause));
}

/** The union that shares the most alternatives with `clause`. */
export function findClosestUnion(unions: readonly Clause[], clause: Clause): Clause | undefined {
  const getBranchIdentity = (branch: SchemaNode): string => getReference(branch) ?? getStructuralHash(branch);
  const identities = new Set(getUnionBranches(clause).map(getBranchIdentity));
  const scoreUnion = (union: Clause): number =>
    getUnionBranches(union).filter((branch) => identities.has(getBranchIdentity(branch))).length +
    (union.origin.node.position.parentSlot?.key === clause.origin.node.position.parentSlot?.key ? 0.5 : 0);
  return unions.toSorted((a, b) => scoreUnion(b) - scoreUnion(a))[0];
}

/** Whether the node consists only of a union. */
export function isBareUnion(node: SchemaNode): boolean {
  const { children } = dereference(node);
  return children.size === 1 && (children.has('anyOf') || children.has('oneOf'));
}

/** One state for each alternative of one of the writer's unions. */
export function splitUnion(state: TraceState, union: Clause): TraceState[] {
  const branches = getUnionBranches(union);
  const distinct = new Map(
    getClauseOptions(union).map((option, index) => [getTermDigest(option), { option, branch: branches[index] }]),
  );
  return [...distinct.values()].map(({ option, branch }) => ({
    ...state,
    goal: [...state.goal, createWriterLiteral(option)],
    writer: enterBranch(state.writer, branch),
    splitUnions: [...state.splitUnions, union],
    caseCount: state.caseCount * distinct.size,
  }));
}

/** An `if` or a dependency: its test, and the schemas that apply when the test fails and when it passes. */
function parseCondition({
  origin: { node, keyword, name = '' },
}: Clause): { test: string; outcomes: (SchemaNode | undefined)[] } | undefined {
  const condition = getChild(node, 'if');
  if (keyword === 'if' && condition) {
    return { test: getTermDigest(compileTerm(condition)), outcomes: [getChild(node, 'else'), getChild(node, 'then')] };
  }
  const dependent = keyword.startsWith('dependen') ? getChildren(node, keyword).get(name) : undefined;
  return dependent && { test: `has ${name}`, outcomes: [undefined, dependent] };
}

/** One state for each outcome of the reader's condition. Undefined unless the writer has the same condition. */
export function splitCondition(state: TraceState, clause: Clause): TraceState[] | undefined {
  const test = parseCondition(clause)?.test;
  const writerClause = findChangedClauses(listViewNodes(state.writer), state.reader).find(
    (other) => test && parseCondition(other)?.test === test,
  );
  if (!writerClause || state.caseCount > MAX_CASES) return undefined;
  return getClauseOptions(writerClause).flatMap((option, index) => {
    const [writer, reader] = [writerClause, clause].map((clause) => parseCondition(clause)?.outcomes[index]);
    if (!reader) return [];
    const views = { writer: enterBranch(state.writer, writer), reader: enterBranch(state.reader, reader) };
    return [
      {
        ...state,
        ...views,
        goal: [...state.goal, createWriterLiteral(option)],
        conditional: true,
        caseCount: state.caseCount * 2,
      },
    ];
  });
}
