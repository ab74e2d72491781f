import { DIRECTIONS } from '../../../model/mode.js';
import type { Difference } from '../../format.js';
import { describeConflict, type Meaning, parseConnectType } from '../../logical-types.js';
import { logicalTypeChanged, logicalTypeRemoved } from '../../rules.js';
import { computeKinds } from '../logic/outline.js';
import { KIND } from '../logic/term.js';
import { getKeywordLocation, type SchemaNode } from '../read/node.js';
import { createBreakId, findClosestNode, formatNodeName } from './edit.js';
import { listViewNodes, type View, type ViewPair } from './view.js';

/** Kafka Connect's JSON Schema converter stores the name of a logical type in `title`. */
function findLogicalType(view: View): { node: SchemaNode; meaning: Meaning } | undefined {
  for (const node of listViewNodes(view)) {
    const meaning = parseConnectType(node.raw.title, node.raw);
    if (meaning) return { node, meaning };
  }
  return undefined;
}

/** The change or removal of a Kafka Connect logical type. It is reported at `reference`, if that `$ref` is the edit. */
export function compareLogicalTypes(pair: ViewPair, reference: SchemaNode | undefined): Difference[] {
  const oldType = findLogicalType(pair.oldView);
  if (!oldType) return [];
  const newType = findLogicalType(pair.newView);
  // Text that loses its label, such as a UUID, is still the same text.
  if (!newType && oldType.meaning.kind !== 'decimal' && computeKinds([oldType.node]) & KIND.string) return [];
  const describeConsequence = newType
    ? describeConflict.bind(undefined, oldType.meaning, newType.meaning)
    : () => 'consumers on this version get the raw value';
  const directions = DIRECTIONS.filter((direction) => describeConsequence(direction) !== undefined);
  if (directions.length === 0) return [];
  const rule = newType ? logicalTypeChanged : logicalTypeRemoved;
  const node = reference ?? newType?.node ?? findClosestNode(pair.newView, oldType.node, 'type');
  const keyword = oldType.node.raw.title === node.raw.title ? 'connect.parameters' : 'title';
  const oldLabel = `\`${oldType.meaning.label}\``;
  return [
    {
      rule,
      path: node.position.path,
      key: newType?.meaning.label,
      location: getKeywordLocation(node, reference ? '$ref' : keyword),
      cause: `${formatNodeName(node)} ${newType ? `changes from ${oldLabel} to \`${newType.meaning.label}\`` : `loses its logical type ${oldLabel}`}`,
      consequence: describeConsequence('backward'),
      remedy: rule.remedy,
      breaks: directions.map((direction) => ({ direction, breakId: createBreakId(pair.oldView, rule.id) })),
      secondary: true,
    },
  ];
}
