import type { JsonSchemaPolicy } from '../../../model/json-schema-policy.js';
import type { Direction } from '../../../model/mode.js';
import { compileTerm } from '../logic/compile.js';
import { collectPossibleTests, expandGoal } from '../logic/expand.js';
import {
  createAcceptedLiteral,
  createRejectedLiteral,
  createWriterLiteral,
  type Goal,
  getGoalKey,
  isWriterLiteral,
  type Outcome,
  type Solution,
} from '../logic/goal.js';
import { areDistinctAlternatives, computeKinds, getAllowedValues } from '../logic/outline.js';
import { Solver } from '../logic/solver.js';
import {
  ANY_KIND,
  createAllTerm,
  createEnumTerm,
  createNotTerm,
  createTerm,
  getScalarKey,
  isScalar,
  isTrivial,
  type Term,
  type TermOf,
} from '../logic/term.js';
import { type SchemaNode, skipBareReferences } from '../read/node.js';
import { type Clause, collectClauses, getUnionBranches, isUnion, restrictUnion, subtractClauses } from './clauses.js';
import { opensEmptyObject } from './empty-objects.js';
import type { Cause, Mismatch } from './mismatch.js';
import type { ReplacedReferenceTest } from './replaced-reference.js';
import {
  findClosestUnion,
  findWriterUnions,
  isBareUnion,
  splitCondition,
  splitUnion,
  type TraceState,
} from './trace-state.js';
import {
  createView,
  createViewPair,
  enterBranch,
  findCounterpart,
  findDeclaringNode,
  getInnermostNode,
  listViewNodes,
} from './view.js';

export interface TraceOptions {
  readonly direction: Direction;
  readonly policy: JsonSchemaPolicy;
  readonly isReferenceReplaced: ReplacedReferenceTest;
}

/**
 * Returns every reason why the reader rejects a value that the writer may send. An empty list proves compatibility.
 * `writerConstraints` restrict the writer's values further.
 */
export function traceMismatches(
  writer: SchemaNode,
  reader: SchemaNode,
  options: TraceOptions,
  writerConstraints: readonly Term[] = [],
): Mismatch[] {
  return new Tracer(options, options.direction === 'backward' ? reader : writer)
    .run(writer, reader, writerConstraints)
    .filter((mismatch) => !opensEmptyObject(mismatch, () => listViewNodes(mismatch.oldView), options.policy));
}

class Tracer {
  private readonly options: TraceOptions;
  private readonly newRoot: SchemaNode;
  private readonly solver: Solver;
  private readonly mismatches: Mismatch[] = [];
  private readonly states = new Map<string, TraceState>();

  constructor(options: TraceOptions, newRoot: SchemaNode) {
    this.newRoot = newRoot;
    this.options = options;
    this.solver = new Solver(options.policy);
  }

  run(writer: SchemaNode, reader: SchemaNode, writerConstraints: readonly Term[]): Mismatch[] {
    const views = { writer: createView(writer), reader: createView(reader) };
    const goal = [compileTerm(writer), ...writerConstraints].map((term) => createWriterLiteral(term));
    const root = { ...views, goal, parent: undefined, conditional: false, splitUnions: [], caseCount: 1 };
    const solution = this.findCounterexample(root, compileTerm(reader));
    if (!solution) return [];
    this.enqueue(root);
    for (const state of this.states.values()) this.visit(state);
    if (this.mismatches.length === 0) this.report(root, { kind: 'other' }, solution);
    return this.mismatches;
  }

  private findCounterexample({ goal }: TraceState, constraint: Term): Outcome {
    return this.solver.solve([...goal, createRejectedLiteral(constraint)]);
  }

  private enqueue(state: TraceState): void {
    const key = `${getGoalKey(state.goal)} ${compileTerm(getInnermostNode(state.reader)).id}`;
    if (!this.states.has(key)) this.states.set(key, state);
  }

  private report(
    { writer, reader, parent, conditional }: TraceState,
    cause: Cause,
    { value, uncertainty }: Solution,
  ): void {
    const { direction } = this.options;
    const views = createViewPair(direction, writer, reader);
    this.mismatches.push({
      ...views,
      direction,
      newRoot: this.newRoot,
      cause,
      value,
      uncertainty,
      parent,
      conditional,
    });
  }

  private reportKeyword(state: TraceState, { origin }: Clause, solution: Solution): void {
    this.report(state, { kind: 'keyword', ...origin }, solution);
  }

  private visit(initialState: TraceState): void {
    const clauses = subtractClauses(
      collectClauses([getInnermostNode(initialState.reader)]),
      collectClauses(listViewNodes(initialState.writer)),
    );
    const [union] = clauses.some(isUnion) ? [] : findWriterUnions(initialState);
    if (union) {
      this.splitWriter(initialState, union);
      return;
    }
    // After a type mismatch is reported, the goal is restricted to values of the accepted type.
    let state = initialState;
    for (const clause of clauses.toSorted((a, b) => +(b.op === 'type') - +(a.op === 'type'))) {
      const solution = this.findCounterexample(state, clause);
      if (!solution) continue;
      this.explain(state, clause, solution);
      if (clause.op === 'type') state = { ...state, goal: [...state.goal, createAcceptedLiteral(clause)] };
    }
  }

  /** The writer has alternatives and the reader has none. */
  private splitWriter(state: TraceState, union: Clause): void {
    const reader = getInnermostNode(state.reader);
    const cases = splitUnion(state, union).map((inner) => ({
      inner,
      branch: getInnermostNode(inner.writer),
      solution: this.findCounterexample(inner, compileTerm(reader)),
    }));
    const isAnyBranchReadable = cases.some(
      ({ branch, solution }) => !solution && computeKinds([branch]) & computeKinds([reader]),
    );
    for (const { branch, inner, solution } of cases) {
      if (!solution) continue;
      if (isAnyBranchReadable || areDistinctAlternatives(branch, reader)) this.reportUnmatched(inner, solution);
      else this.enqueue(inner);
    }
  }

  /** The reader has no counterpart for what the writer sends here. */
  private reportUnmatched(state: TraceState, solution: Solution): void {
    const branch = getInnermostNode(state.writer);
    const sharesKind = computeKinds([branch, ...state.writer.entry]) & computeKinds(state.reader.entry);
    this.report(state, sharesKind ? { kind: 'alternative', branch } : { kind: 'type' }, solution);
  }

  private explain(state: TraceState, clause: Clause, solution: Solution): void {
    const { node, keyword, name } = clause.origin;
    if (clause.op === 'type') this.report(state, { kind: 'type' }, solution);
    else if (clause.op === 'required') this.report(state, { kind: 'required', name: clause.name, node }, solution);
    else if (clause.op === 'property') this.explainProperty(state, clause, solution);
    else if (clause.op === 'members' && keyword !== 'propertyNames') this.explainMembers(state, clause, solution);
    else if (clause.op === 'item' || clause.op === 'items')
      this.explainSubschema(state, clause, clause.value, solution);
    else if (keyword === 'enum' || keyword === 'const') this.explainSymbols(state, clause, solution);
    else if (keyword === 'if' || keyword.startsWith('dependen')) this.explainCondition(state, clause, solution);
    else if (isUnion(clause)) this.explainUnion(state, clause);
    else if (keyword === 'unevaluatedProperties' && name)
      this.report(state, { kind: 'property', name, node }, solution);
    else this.reportKeyword(state, clause, solution);
  }

  private explainProperty(state: TraceState, clause: Clause & TermOf<'property'>, solution: Solution): void {
    const { name, value, origin } = clause;
    if (declaresProperty(solution, name) || !solution.memberGoals)
      this.explainSubschema(state, clause, value, solution);
    else this.report(state, { kind: 'property', name, node: origin.node }, solution);
  }

  /** The properties that the writer names are checked individually, and then the remaining names together. */
  private explainMembers(state: TraceState, clause: Clause & TermOf<'members'>, solution: Solution): void {
    const { names, value, closes, origin } = clause;
    // The goal is expanded first, to leave out the properties of alternatives that the value does not match.
    const { tests: expandedTests = [], choices = [] } = expandGoal(state.goal, () => false) ?? {};
    const literals = [...expandedTests, ...choices.map(({ literal }) => literal)];
    const tests = collectPossibleTests(literals.filter(isWriterLiteral).map((literal) => literal.term));
    const declaringNodes = new Map(
      tests.flatMap((test) => (test.op === 'property' && test.origin ? [[test.name, test.origin.node]] : [])),
    );
    const writerScope = listViewNodes(state.writer);
    const initialMismatchCount = this.mismatches.length;
    for (const [name, declaringNode] of declaringNodes) {
      const isSelected = this.solver.evaluator.passes(names, name) !== false;
      const single = isSelected && this.findCounterexample(state, createTerm({ op: 'property', name, value, closes }));
      if (!single) continue;
      const cause = { kind: 'property', name, node: origin.node } as const;
      if (findDeclaringNode(writerScope, name)) this.report(state, cause, single);
      else if (declaresProperty(single, name))
        this.report({ ...state, writer: enterBranch(state.writer, declaringNode) }, cause, single);
      else declaringNodes.delete(name);
    }
    const others = createAllTerm([names, createNotTerm(createEnumTerm([...declaringNodes.keys()]))]);
    const remainingSolution = this.findCounterexample(
      state,
      createTerm({ op: 'members', names: others, value, closes, declares: false }),
    );
    if (remainingSolution) this.explainSubschema(state, clause, value, remainingSolution);
    else if (initialMismatchCount === this.mismatches.length) this.reportKeyword(state, clause, solution);
  }

  /** Continues with the property or item that violates `constraint`, if both versions describe it. */
  private explainSubschema(state: TraceState, clause: Clause, constraint: Term, solution: Solution): void {
    const isViolation = ({ term, passes, ignoresPolicy }: Goal[number]): boolean =>
      term === constraint && !passes && !ignoresPolicy;
    const [key = '', goal = []] = [...(solution.memberGoals ?? [])].find(([, goal]) => goal.some(isViolation)) ?? [];
    const [writer, ...others] = listWriterNodes(goal).filter(
      (node) => clause.op === 'property' || !isTrivial(compileTerm(skipBareReferences(node))),
    );
    const reader = constraint.origin?.node;
    if (!writer || !reader || (reader.never && clause.op !== 'property')) {
      this.reportKeyword(state, clause, solution);
      return;
    }
    const isNamed = clause.op === 'property' || (typeof key === 'string' && declaresProperty(solution, key));
    const inner: TraceState = {
      goal: goal.filter((literal) => !isViolation(literal)),
      writer: createView(writer, ...others),
      reader: createView(reader),
      parent: { container: solution.value, key, isNamed, readerBranches: state.reader.branches, outer: state.parent },
      conditional: state.conditional,
      splitUnions: [],
      caseCount: 1,
    };
    const { oldView, newView } = createViewPair(this.options.direction, inner.writer, inner.reader);
    const replaced =
      this.options.isReferenceReplaced(oldView.entry[0], newView.entry[0]) &&
      this.findCounterexample(inner, constraint);
    if (replaced) this.report(inner, { kind: 'reference' }, replaced);
    else this.enqueue(inner);
  }

  private explainSymbols(state: TraceState, clause: Clause, solution: Solution): void {
    const { node } = clause.origin;
    const writerSymbols = listViewNodes(state.writer).map(getAllowedValues).find(Boolean) ?? [];
    const initialMismatchCount = this.mismatches.length;
    if (writerSymbols.length === 0 && !(computeKinds(state.writer.entry) & computeKinds(state.reader.entry))) {
      this.report(state, { kind: 'type' }, solution);
    }
    for (const symbol of writerSymbols.length > 1 || getAllowedValues(node)?.length !== 1 ? writerSymbols : []) {
      if (clause.op === 'enum' && isScalar(symbol) && clause.values.has(getScalarKey(symbol))) continue;
      const single = this.findCounterexample(
        { ...state, goal: [createWriterLiteral(createEnumTerm([symbol])), ...state.goal] },
        clause,
      );
      if (single) this.report(state, { kind: 'symbol', symbol, node }, single);
    }
    if (this.mismatches.length === initialMismatchCount) this.reportKeyword(state, clause, solution);
  }

  private explainCondition(state: TraceState, clause: Clause, solution: Solution): void {
    const outcomes = splitCondition(state, clause);
    if (!outcomes) this.reportKeyword(state, clause, solution);
    for (const outcome of outcomes ?? []) this.enqueue(outcome);
  }

  /** Continues with each failing alternative of the writer, and the reader's counterpart of it. */
  private explainUnion(state: TraceState, clause: Clause): void {
    const branches = getUnionBranches(clause);
    const union = findClosestUnion(findWriterUnions(state), clause);
    for (const inner of union ? splitUnion(state, union) : [state]) {
      const writerScope = getInnermostNode(inner.writer);
      const { fullUnion, anyBranch } = restrictUnion(writerScope, clause);
      const solution = this.findCounterexample(inner, fullUnion);
      if (!solution) continue;
      const unmatched = this.findCounterexample(inner, anyBranch);
      const counterpart = findCounterpart(writerScope, union ? getUnionBranches(union) : [writerScope], branches);
      const isAlternative = inner.splitUnions.length > 0;
      if (!unmatched) this.report(inner, { kind: 'overlap', node: clause.origin.node }, solution);
      else if (union && isBareUnion(writerScope) && !(counterpart && isBareUnion(counterpart))) this.enqueue(inner);
      else if (counterpart && (isAlternative || computeKinds([counterpart]) !== ANY_KIND)) {
        const goal = [...inner.goal, createRejectedLiteral(anyBranch)];
        this.enqueue({ ...inner, goal, reader: enterBranch(inner.reader, counterpart) });
      } else if (isAlternative || !(computeKinds([writerScope]) & computeKinds(state.reader.entry)))
        this.reportUnmatched(inner, unmatched);
      else this.reportKeyword(inner, clause, unmatched);
    }
  }
}

/** Whether the writer declares this property of the solution by name, and not through a pattern or a map. */
function declaresProperty({ memberGoals }: Solution, name: string): boolean {
  return listWriterNodes(memberGoals?.get(name)).some(({ position }) => position.label === name);
}

function listWriterNodes(goal: Goal = []): SchemaNode[] {
  return goal
    .filter(isWriterLiteral)
    .flatMap(({ term: { origin } }) => (origin && !origin.keyword ? [origin.node] : []));
}
