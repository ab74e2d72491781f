import { lazy, unique } from '../../../model/collections.js';
import type { FormatSettings } from '../../../model/json-schema-policy.js';
import type { JsonObject } from '../../../text/json.js';
import type { EditFocus, FileSummary, FocusedFiles } from '../../edit-focus.js';
import { hasInferredDraft } from '../common-draft.js';
import type { JsonSchema } from '../link.js';
import { Solver } from '../logic/solver.js';
import { KEYWORDS } from '../read/drafts.js';
import { getStructuralHash } from '../read/hashes.js';
import { listChildren, type SchemaNode } from '../read/node.js';
import { hasValue } from './decomposition.js';
import { buildEditTree } from './edit-tree.js';
import { differsOnlyInExcludedSymbols } from './equivalence.js';
import { createEmptySelection, type SelectedMembers, type Selection, selectEditedSubschemas } from './selection.js';
import { computeSelectionSignature, createFileSummary } from './summary.js';

/**
 * An edit can add a break only in the members of the record that it touches; every other break also exists at the
 * baseline. So earlier versions that agree on those members need only one comparison.
 */
export function createEditFocus(
  previous: JsonSchema,
  schema: JsonSchema,
  { jsonSchemaPolicy }: FormatSettings,
): EditFocus<JsonSchema> | undefined {
  if (previous.getDigest() === schema.getDigest()) return focusOnSubjectOnly;
  if (
    [previous, schema].some(
      (jsonSchema) => hasInferredDraft(jsonSchema) && jsonSchema.graph.listAllNodes().some(dependsOnDraft),
    )
  ) {
    return undefined;
  }
  if (differsOnlyInExcludedSymbols(previous.node, schema.node)) return focusOnSubjectOnly;
  const edit = buildEditTree(previous.node, schema.node);
  if (edit.affectsEntireValue) return undefined;
  const baselineHashes = lazy(() => new Set(previous.graph.listAllNodes().map(getStructuralHash)));
  return (oldJsonSchema) => {
    const { partialNodes, completeNodes, getUneditedNodes, variants, ignoresEdit, lacksEditedMembers } =
      selectEditedSubschemas(oldJsonSchema.node, edit);
    const nodes = [...partialNodes.keys(), ...completeNodes];
    if (nodes.some(hasUncertainTarget)) return undefined;
    if (hasInferredDraft(oldJsonSchema) && nodes.some(dependsOnDraft)) return undefined;

    const summaries = buildSummaries(oldJsonSchema, partialNodes, completeNodes);
    // Under `strict`, an open object may have sent any value under a name that it does not declare.
    if (ignoresEdit && jsonSchemaPolicy !== 'strict') return Object.assign(summaries, { isUntouched: true });
    // Pre-existing violations are matched by definition, so a changed definition that is also used elsewhere can hide a
    // new break.
    const mayHideBreak = (node: SchemaNode): boolean =>
      getUneditedNodes().has(node) && !baselineHashes().has(getStructuralHash(node));
    const solver = new Solver('strict');
    if (nodes.some(mayHideBreak) || !variants.every((variant) => hasValue(variant, solver))) return undefined;
    return partialNodes.size > 0
      ? Object.assign(summaries, {
          signature: computeSelectionSignature(partialNodes, completeNodes),
          isUntouched: lacksEditedMembers && jsonSchemaPolicy !== 'strict',
        })
      : summaries;
  };
}

/** An edit that allows the same values cannot add a break, so it only matters that the subject exists. */
const focusOnSubjectOnly = (oldJsonSchema: JsonSchema): FocusedFiles =>
  Object.assign(buildSummaries(oldJsonSchema, new Map([[oldJsonSchema.node, createEmptySelection()]]), new Set()), {
    isUntouched: true,
  });

function buildSummaries(
  { graph }: JsonSchema,
  partialNodes: Selection['partialNodes'],
  completeNodes: Selection['completeNodes'],
): Map<string, FileSummary> {
  // The root decides which subjects the file has, even where the subject is one of its definitions.
  const objects = new Map<JsonObject, SelectedMembers | 'whole'>([[graph.root.raw, createEmptySelection()]]);
  for (const [{ raw }, members] of partialNodes) objects.set(raw, members);
  for (const { raw } of completeNodes) objects.set(raw, 'whole');
  const files = unique([graph.file, ...[...partialNodes.keys(), ...completeNodes].map(({ file }) => file)]);
  return new Map(files.map((file) => [file.source.path, createFileSummary(file, objects)]));
}

/** Without `$schema`, a keyword anywhere in any version determines whether the siblings of a `$ref` are active. */
function dependsOnDraft({ raw }: SchemaNode): boolean {
  return Object.hasOwn(raw, '$ref') && Object.keys(raw).some((key) => key !== '$ref' && KEYWORDS.has(key));
}

/** Whether the same reference could lead to something else in another version, without the summary showing it. */
function hasUncertainTarget(node: SchemaNode): boolean {
  return (
    node.unresolved !== undefined ||
    listChildren(node, '$dynamicRef', '$recursiveRef').length > 0 ||
    listChildren(node, '$ref').some(({ file, raw }) => !file.positions.has(raw))
  );
}
