import { collectReachable } from '../../model/collections.js';
import { stringifyJson } from '../../text/json.js';
import { formatSuggestion, truncateText } from '../../text/phrases.js';
import type { Problem } from '../format.js';
import { isContradictory } from './logic/contradictions.js';
import { computeKinds, getAllowedValues } from './logic/outline.js';
import { getPattern } from './logic/pattern.js';
import { Solver } from './logic/solver.js';
import { getStructuralHash } from './read/hashes.js';
import {
  CONJUNCTIONS,
  collectConjuncts,
  getChild,
  getChildren,
  getKeywordLocation,
  getRequiredNames,
  isOnlyReference,
  listChildren,
  type SchemaNode,
} from './read/node.js';
import { schemaUnsatisfiable } from './rules.js';

interface Explanation {
  /** The keyword to report, and the subschema that contains it. */
  readonly ownerNode: SchemaNode;
  readonly keyword: string;
  readonly reason: string;
  readonly remedy: string;
}

/** A subschema under these keywords is only a condition, so it may legitimately be unsatisfiable. */
const CONDITION_KEYWORDS = new Set(['not', 'if']);

/**
 * Reports the unintentionally unsatisfiable schemas at or below `roots`, each once, at the innermost schema.
 * `isInCheckedFile` selects the schemas whose errors belong to the file being checked.
 */
export function reportUnsatisfiableSchemas(
  roots: readonly SchemaNode[],
  isInCheckedFile: (node: SchemaNode) => boolean,
): Problem[] {
  const solver = new Solver('strict');
  const listCheckedChildren = (node: SchemaNode): SchemaNode[] =>
    listChildren(node, ...[...node.children.keys()].filter((keyword) => !CONDITION_KEYWORDS.has(keyword))).filter(
      isInCheckedFile,
    );
  const findCauses = (node: SchemaNode): SchemaNode[] =>
    listRequiredSubschemas(node).filter((subschema) => isContradictory(subschema, solver));
  const isInnermost = (node: SchemaNode): boolean =>
    !listChildren(node, ...CONJUNCTIONS).some((subschema) => isContradictory(subschema, solver)) &&
    [...collectReachable([node], findCauses)].every((cause) => collectReachable([cause], findCauses).has(node));
  return [...collectReachable(roots, listCheckedChildren)]
    .filter((node) => !isOnlyReference(node) && isContradictory(node, solver) && isInnermost(node))
    .map((node) => {
      const { ownerNode, keyword, reason, remedy } = explainContradiction(node);
      const root = roots.find((start) => !start.position.parentSlot && collectReachable([start], findCauses).has(node));
      const name = node.position.parentSlot ? node.position.label : node.position.path;
      const impactNote = root && root !== node ? ` As "${root.position.path}" needs it, no record is valid.` : '';
      const unchecked = root ? ' Until that is corrected, the gate cannot tell whether a change to it is safe.' : '';
      return {
        rule: schemaUnsatisfiable,
        path: node.position.path,
        // Between two unsatisfiable versions every edit appears safe, so the key changes with each edit to repeat the
        // warning.
        key: root && getStructuralHash(root),
        location:
          ownerNode.file === node.file ? getKeywordLocation(ownerNode, keyword) : getKeywordLocation(node, 'allOf'),
        message: `No ${node.position.parentSlot ? 'value' : 'record'} can satisfy "${name}": ${reason}.${impactNote}${unchecked}`,
        remedy,
        fatal: false,
      };
    });
}

/** The subschemas that can make this one unsatisfiable by being unsatisfiable themselves. */
function listRequiredSubschemas(node: SchemaNode): SchemaNode[] {
  const conjuncts = collectConjuncts([node]);
  const required = conjuncts.flatMap(getRequiredNames);
  return [
    ...listChildren(node, ...CONJUNCTIONS, 'anyOf', 'oneOf', 'contains'),
    ...(Number(node.values.get('minItems')) > 0 ? listChildren(node, 'items', 'prefixItems') : []),
    ...conjuncts.flatMap((subschema) =>
      required.flatMap((name) => getChildren(subschema, 'properties').get(name) ?? []),
    ),
  ];
}

function explainContradiction(node: SchemaNode): Explanation {
  const conjuncts = collectConjuncts([node]);
  const general = { ownerNode: node, keyword: '', reason: 'its keywords rule each other out' };
  const specific =
    findForbiddenRequiredProperty(conjuncts) ?? findInvertedBounds(conjuncts) ?? findTypeConflict(node, conjuncts);
  return specific ?? { ...general, remedy: schemaUnsatisfiable.remedy };
}

function rejectsName(subschema: SchemaNode, name: string): boolean {
  const declared = getChildren(subschema, 'properties').get(name);
  if (declared) return declared.never;
  const matches = (source: string): boolean => getPattern(source).matches(name) !== false;
  const isClosed = getChild(subschema, 'additionalProperties')?.never === true;
  return isClosed && ![...getChildren(subschema, 'patternProperties').keys()].some(matches);
}

function findForbiddenRequiredProperty(conjuncts: readonly SchemaNode[]): Explanation | undefined {
  const declared = conjuncts.flatMap((subschema) => [...getChildren(subschema, 'properties').keys()]);
  for (const ownerNode of conjuncts) {
    const name = getRequiredNames(ownerNode).find((requiredName) =>
      conjuncts.some((subschema) => rejectsName(subschema, requiredName)),
    );
    if (name === undefined) continue;
    const common = { ownerNode, keyword: 'required' };
    if (conjuncts.some((subschema) => getChildren(subschema, 'properties').get(name)?.never)) {
      const remedy = `Take "${name}" out of \`required\`, or give it a schema other than \`false\`.`;
      return { ...common, reason: `it requires "${name}" and also forbids it`, remedy };
    }
    return {
      ...common,
      reason: `it requires "${name}", which \`additionalProperties: false\` forbids`,
      remedy: declared.includes(name)
        ? `\`additionalProperties\` sees only the \`properties\` beside it. Declare "${name}" there too, or close the object with \`unevaluatedProperties\` instead.`
        : `Declare "${name}" under \`properties\`, or take it out of \`required\`.${formatSuggestion(name, declared)}`,
    };
  }
  return undefined;
}

const BOUNDS = [
  ['minimum', 'maximum'],
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems'],
  ['minProperties', 'maxProperties'],
] as const;

function findInvertedBounds(conjuncts: readonly SchemaNode[]): Explanation | undefined {
  for (const [lower, upper] of BOUNDS) {
    const minUpperBound = Math.min(...conjuncts.map(({ values }) => Number(values.get(upper) ?? Infinity)));
    const ownerNode = conjuncts.find(({ values }) => Number(values.get(lower)) > minUpperBound);
    if (!ownerNode) continue;
    const reason = `\`${lower}: ${ownerNode.values.get(lower)}\` is above \`${upper}: ${minUpperBound}\``;
    return { ownerNode, keyword: lower, reason, remedy: 'Correct one of the two bounds.' };
  }
  return undefined;
}

function findTypeConflict(node: SchemaNode, conjuncts: readonly SchemaNode[]): Explanation | undefined {
  if (computeKinds([node]) !== 0) return undefined;
  const ownerNode = conjuncts.find(getAllowedValues);
  if (!ownerNode) {
    const reason = 'its parts demand different types';
    return { ownerNode: node, keyword: 'type', reason, remedy: 'Give them one `type`, or join them with `anyOf`.' };
  }
  const keyword = ownerNode.values.has('const') ? 'const' : 'enum';
  const values = truncateText(stringifyJson(ownerNode.values.get(keyword) ?? null), 60);
  const reason = `\`${keyword}: ${values}\` has no value of the \`type\` that it demands`;
  return { ownerNode, keyword, reason, remedy: `Make \`type\` and \`${keyword}\` agree.` };
}
