import { collectReachable } from '../../../model/collections.js';
import { compileTerm } from '../logic/compile.js';
import { areDisjoint } from '../logic/outline.js';
import { createAnyTerm, getTermDigest, type Origin, type Term } from '../logic/term.js';
import { listChildren, type SchemaNode } from '../read/node.js';

/** The term of one keyword. */
export type Clause = Term & { readonly origin: Origin & { readonly keyword: string } };

/** The clauses of the nodes, and of all that they include through `$ref` and `allOf`. */
export function collectClauses(nodes: readonly SchemaNode[]): Clause[] {
  const isClause = (term: Term): term is Clause => term.origin?.keyword !== undefined;
  return [
    ...collectReachable(nodes.map(compileTerm), (term) => (!isClause(term) && 'parts' in term ? term.parts : [])),
  ].filter(isClause);
}

export function subtractClauses(clauses: readonly Clause[], others: readonly Clause[]): Clause[] {
  const shared = new Set(others.map(getTermDigest));
  return clauses.filter((clause) => !shared.has(getTermDigest(clause)));
}

export function isUnion({ origin }: Clause): boolean {
  return origin.keyword === 'anyOf' || origin.keyword === 'oneOf';
}

export function getUnionBranches({ origin }: Clause): SchemaNode[] {
  return listChildren(origin.node, origin.keyword);
}

/** A union has one option per branch. A condition has two: the test fails or passes. */
export function getClauseOptions(clause: Clause): readonly Term[] {
  return 'parts' in clause ? clause.parts : [];
}

/**
 * Restricts a reader's union to the values of `writerNode`, and returns it both in full and as the constraint to match
 * at least one branch. Branches excluded by a type or a discriminator are omitted; otherwise each query about one
 * alternative of a large union would cost as much as all of them.
 */
export function restrictUnion(writerNode: SchemaNode, union: Clause): { fullUnion: Term; anyBranch: Term } {
  const branches = getUnionBranches(union);
  const isPossible = branches.map((branch) => !areDisjoint(writerNode, branch));
  const buildPossibleUnion = (terms: readonly Term[]): Term =>
    createAnyTerm(terms.filter((_, index) => isPossible[index]));
  const possibleTerm = isPossible.includes(false) ? buildPossibleUnion(getClauseOptions(union)) : union;
  return {
    fullUnion: possibleTerm,
    anyBranch: union.origin.keyword === 'anyOf' ? possibleTerm : buildPossibleUnion(branches.map(compileTerm)),
  };
}
