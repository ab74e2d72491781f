import { matchesName } from '../config/globs.js';
import type { TypeGraph, TypeNode } from '../model/type-graph.js';
import { isPastTense } from './tense.js';

/** The attribute that numbers an event's shapes. */
export const REVISION = 'revision';

/**
 * A glob such as `acme.bank.event.*` also matches the nested types in the messages' namespace. A nested type is
 * referenced by another match, and does not look like an event in an envelope.
 */
export function isNestedInAnotherMatch(graph: TypeGraph, patterns: readonly string[], node: TypeNode): boolean {
  if (node.getAttribute(REVISION) || isPastTense(node.shortName)) return false;
  return graph.findDependents(node).some((dependent) => dependent !== node && matchesName(patterns, dependent.name));
}
