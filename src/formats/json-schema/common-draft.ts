import { getOrCreate } from '../../model/collections.js';
import type { JsonSchema } from './link.js';
import type { SchemaGraph } from './read/graph.js';
import type { SchemaNode } from './read/node.js';

const reparsedGraphs = new WeakMap<SchemaGraph, SchemaGraph>();

export const hasInferredDraft = ({ graph }: JsonSchema): boolean => graph.file.root.draft === undefined;

/**
 * Returns the node of `schema` to compare with `others`. An inferred draft can differ between versions that use the
 * same validator, so all are read in the latest inferred draft. Otherwise adding a first `$defs` would appear to
 * activate every sibling keyword of a `$ref`.
 */
export function getNodeInCommonDraft(schema: JsonSchema, others: readonly JsonSchema[]): SchemaNode {
  const { graph, node } = schema;
  if (!hasInferredDraft(schema) || graph.draft >= 2019) return node;
  const newerDraftSchema = others.find((other) => hasInferredDraft(other) && other.graph.draft >= 2019);
  if (!newerDraftSchema || graph.listAllNodes().every(({ ignored }) => ignored.size === 0)) return node;
  const reparsedGraph = getOrCreate(reparsedGraphs, graph, () => graph.reparseWithDraft(newerDraftSchema.graph.draft));
  // Previously ignored keywords were never validated, and may be malformed.
  if (reparsedGraph.problems.some(({ fatal, missing }) => fatal && !missing)) return node;
  return reparsedGraph.listAllNodes().find(({ raw }) => raw === node.raw) ?? node;
}
