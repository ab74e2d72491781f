import type { ChangeCheck } from '../../engine/checks.js';
import type { Rule } from '../../model/rule.js';
import type { TypeNode } from '../../model/type-graph.js';
import { describeShapeDifference } from '../../project/difference.js';
import { REVISION } from '../../project/nested-matches.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { isInternal } from '../../project/topic-lifecycle.js';
import { findOldEvent, isEvent, listCandidateTypes, toEventFinding } from './event-types.js';
import {
  compareRevisions,
  createRevisionFix,
  type EventViolation,
  findShapeChange,
  getEventRevision,
  incrementRevision,
} from './revision.js';

export const eventRevisionNotRaised: Rule = {
  id: 'event-revision-not-raised',
  category: 'event',
  severity: 'error',
  summary: "An event's shape changed, or that of a type in it, and its revision did not go up.",
  why: 'Two shapes then share one revision, and an upcaster cannot tell which one a stored event has.',
  remedy: 'Raise `revision`. Revisions compare as numbers, so 10 follows 9 and 1.10 follows 1.9.',
  example: '  "revision": "1", "fields": [\n+   { "name": "reason", "type": ["null", "string"], "default": null },',
};

export const eventRenamed: Rule = {
  id: 'event-renamed',
  category: 'event',
  severity: 'error',
  summary: "An event's name or namespace changed, even with an alias.",
  why: 'Event stores and handlers find an event by the full name that it was stored under, and do not read aliases.',
  remedy: 'Keep the name. For a new meaning, add a new event beside the old one.',
  example: '- "name": "MoneyWithdrawn"\n+ "name": "CashWithdrawn", "aliases": ["MoneyWithdrawn"]',
};

/** Checks what stored events depend on: a stable name, and a distinct revision for each shape. */
export const evolutionCheck: ChangeCheck = {
  scope: 'change',
  rules: [eventRevisionNotRaised, eventRenamed],
  run: (diff, analysis) =>
    listCandidateTypes(analysis).flatMap((node) =>
      findEvolutionViolations(diff, node).map((violation) => toEventFinding(diff.head, node, violation)),
    ),
};

function findEvolutionViolations(diff: SchemaDiff, node: TypeNode): EventViolation[] {
  const oldTypeNode = findOldEvent(diff, node);
  if (!oldTypeNode) return [];
  const wasEvent = isEvent(diff.baseline, oldTypeNode) || (isEvent(diff.head, node) && isEvent(diff.base, oldTypeNode));
  if (!wasEvent) return [];
  const violations = [checkNameRetained(diff, oldTypeNode, node), checkRevisionRaised(diff, oldTypeNode, node)].filter(
    (violation) => violation !== undefined,
  );
  return violations.length > 0 && isInternal(diff.base, oldTypeNode) && isInternal(diff.head, node) ? [] : violations;
}

function checkNameRetained(diff: SchemaDiff, oldTypeNode: TypeNode, event: TypeNode): EventViolation | undefined {
  if (oldTypeNode.name === event.name || diff.isRenamedByMove(oldTypeNode, event)) return undefined;
  return {
    rule: eventRenamed,
    location: event.location,
    message: `Event "${oldTypeNode.name}" is renamed to "${event.name}", so stored events and their handlers no longer find each other. An alias does not help, because they are looked up by name.`,
    remedy: `Keep the name \`${oldTypeNode.name}\`. For a new meaning, add a new event beside it.`,
  };
}

function checkRevisionRaised(diff: SchemaDiff, oldTypeNode: TypeNode, event: TypeNode): EventViolation | undefined {
  const [oldRevision, newRevision] = [getEventRevision(oldTypeNode), getEventRevision(event)];
  if (oldRevision === undefined || newRevision === undefined) return undefined;
  const order = compareRevisions(newRevision, oldRevision);
  const shapeChange = order > 0 ? undefined : findShapeChange(diff, oldTypeNode, event);
  if (!shapeChange && order >= 0) return undefined;
  const expectedRevision = shapeChange ? incrementRevision(oldRevision) : oldRevision;
  const edit =
    shapeChange &&
    `${shapeChange[1] === event ? '' : `contains "${shapeChange[1].name}", which `}${describeShapeDifference(...shapeChange).text}`;
  const revision =
    order === 0
      ? `its revision is still ${newRevision}`
      : `its revision goes down from ${oldRevision} to ${newRevision}`;
  return {
    rule: eventRevisionNotRaised,
    location: (event.getAttribute(REVISION) ?? event).location,
    message: `Event "${event.name}" ${edit ?? 'keeps its shape'}, but ${revision}, so stored events cannot be told apart by it.`,
    remedy: `Set \`revision\` to \`${JSON.stringify(expectedRevision)}\`.`,
    ...createRevisionFix(event, expectedRevision),
  };
}
