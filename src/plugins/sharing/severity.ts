import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import type { TypeNode } from '../../model/type-graph.js';
import type { Classification } from '../../project/kinds.js';
import type { Project } from '../../project/project.js';

/**
 * A heuristic must not fail a build: with no products, or with both owner and kind inferred, an error becomes a
 * warning.
 */
export function resolveInferredSeverity(
  rule: Rule,
  { products }: Project,
  type: TypeNode,
  { decidedBy }: Classification,
): Pick<RawFinding, 'rule' | 'severity'> {
  const isHeuristic =
    products.declared.size === 0 || (products.getProduct(type)?.inferred !== false && decidedBy === 'inference');
  return isHeuristic && rule.severity === 'error' ? { rule, severity: 'warning' } : { rule };
}
