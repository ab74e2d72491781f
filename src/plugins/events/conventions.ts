import type { RevisionCheck } from '../../engine/checks.js';
import type { Rule } from '../../model/rule.js';
import type { FieldNode, TypeNode } from '../../model/type-graph.js';
import { listReferencedTypes } from '../../project/kinds.js';
import { getIdentifierStem, normaliseName, splitNameWords } from '../../project/names.js';
import { REVISION } from '../../project/nested-matches.js';
import type { Project } from '../../project/project.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { isPastTense } from '../../project/tense.js';
import { findOldEvent, isEvent, listCandidateTypes, toEventFinding } from './event-types.js';
import {
  createRevisionFix,
  type EventViolation,
  findShapeChange,
  getEventRevision,
  incrementRevision,
} from './revision.js';

export const eventNamespaceMissing: Rule = {
  id: 'event-namespace-missing',
  category: 'event',
  severity: 'warning',
  summary: 'An event has no namespace.',
  why: "Stored events are found by their full name. A bare name can clash with another product's, and cannot be changed later.",
  remedy: 'Give the event a namespace before its first release.',
  example: '+ { "type": "record", "name": "BankAccountCreated", "revision": "1",',
};

export const eventNameNotPastTense: Rule = {
  id: 'event-name-not-past-tense',
  category: 'event',
  severity: 'warning',
  summary: "An event's name is not in the past tense.",
  why: 'An event states a fact. A name such as CreateBankAccount reads as a command, which a consumer might carry out or refuse.',
  remedy: 'Name what happened, such as BankAccountCreated, before the first release.',
  example: '+ "name": "CreateBankAccount"',
};

export const eventIdentifierMissing: Rule = {
  id: 'event-identifier-missing',
  category: 'event',
  severity: 'warning',
  summary: 'No field of an event identifies its aggregate.',
  why: 'A consumer cannot tell what the event happened to, and a producer has nothing to partition by.',
  remedy: "Add the aggregate's key, or a field such as `accountId`. The event's own id and tracing ids do not count.",
  example: '+ "name": "MoneyWithdrawn", "fields": [{ "name": "amount", "type": "long" }]',
};

export const eventRevisionMissing: Rule = {
  id: 'event-revision-missing',
  category: 'event',
  severity: 'error',
  summary: 'An event has no numeric `revision` attribute on its schema.',
  why: 'Upcasters and consumers tell the shapes of a stored event apart by its revision.',
  remedy: 'Set `revision` on the schema, starting at 1.',
  example: '  "name": "MoneyWithdrawn",\n- "revision": "1",',
};

export const eventRevisionAsField: Rule = {
  id: 'event-revision-as-field',
  category: 'event',
  severity: 'error',
  summary: "An event's revision is a field and not an attribute of its schema.",
  why: 'A field is data: every record carries it, a producer can set it wrongly, and it cannot be read before the record is decoded.',
  remedy: 'Set `revision` on the schema, and drop the field if it was never released.',
  example: '- "revision": "1",\n  "fields": [\n+   { "name": "revision", "type": "string", "default": "1" },',
};

/** These identify the message or its trace, not its aggregate. */
const NOT_AN_AGGREGATE = /^(event|message|correlation|causation|trace|span|idempotency|schema|tenant)$/;

const NATURAL_KEY = /^(number|no|code|ref|reference)$/;

const REVISION_FIELD = /^(event|schema)?revision$/;

export const conventionCheck: RevisionCheck<TypeNode, EventViolation> = {
  scope: 'revision',
  rules: [
    eventNamespaceMissing,
    eventNameNotPastTense,
    eventIdentifierMissing,
    eventRevisionMissing,
    eventRevisionAsField,
  ],
  listElements: (analysis) => listCandidateTypes(analysis).filter((node) => isEvent(analysis.diff.head, node)),
  findOldVersions(event, diff) {
    const element = findOldEvent(diff, event);
    return element ? [{ project: diff.baseline, element }] : [];
  },
  run: findConventionViolations,
  describe: (reported, { diff }) =>
    reported.map(({ element: event, violation }) => {
      const lacksRevision = [eventRevisionMissing, eventRevisionAsField].includes(violation.rule);
      return toEventFinding(diff.head, event, {
        ...violation,
        ...(lacksRevision && suggestRevision(diff, event, violation)),
      });
    }),
};

function findConventionViolations(project: Project, event: TypeNode): EventViolation[] {
  const { name, location } = event;
  const violations: EventViolation[] = [];
  if (!event.namespace) {
    const message = `Event "${name}" has no namespace, so its name can clash with another product's, and cannot be changed once events are stored.`;
    violations.push({ rule: eventNamespaceMissing, location, message, remedy: eventNamespaceMissing.remedy });
  }
  if (!isPastTense(event.shortName)) {
    violations.push({
      rule: eventNameNotPastTense,
      location,
      message: `The name of event "${name}" is not in the past tense, so it reads as a command or a thing and not as a fact.`,
      remedy: `Name what happened, as in \`BankAccountCreated\`. If it is not an event, add \`"!${name}"\` to \`events.types\`.`,
    });
  }
  if (!event.fields.some((field) => identifiesAggregate(project, event, field))) {
    const message = `No field of event "${name}" identifies its aggregate, so consumers cannot tell what it happened to.`;
    violations.push({ rule: eventIdentifierMissing, location, message, remedy: eventIdentifierMissing.remedy });
  }
  if (getEventRevision(event) === undefined) violations.push(createMissingRevisionViolation(event));
  return violations;
}

function identifiesAggregate({ graph, kinds }: Project, event: TypeNode, field: FieldNode): boolean {
  if (field.collection) return false;
  const stem = getIdentifierStem(field.name);
  if (stem !== undefined) return !NOT_AN_AGGREGATE.test(stem);
  const words = splitNameWords(field.name);
  const isNaturalKey =
    NATURAL_KEY.test(words.at(-1) ?? '') && splitNameWords(event.shortName).includes(words.at(-2) ?? '');
  // The identifier may be in a header that all events share, or in the aggregate's state.
  const containsIdentifier = (nestedType: TypeNode): boolean =>
    (kinds.classify(nestedType).kind === 'key' &&
      !NOT_AN_AGGREGATE.test(getIdentifierStem(nestedType.shortName) ?? '')) ||
    nestedType.fields.some(({ name }) => {
      const owner = getIdentifierStem(name) === '' ? normaliseName(field.name) : getIdentifierStem(name);
      return (
        owner !== undefined &&
        (owner === 'aggregate' || normaliseName(event.shortName).includes(owner)) &&
        !NOT_AN_AGGREGATE.test(owner)
      );
    });
  return isNaturalKey || listReferencedTypes(graph, [field]).some(containsIdentifier);
}

function formatRevisionCode({ format, file }: TypeNode, literal: string): string {
  if (format === 'protobuf') return `option (revision) = ${literal};`;
  return /\.avdl$/i.test(file) ? `@revision(${literal})` : `"revision": ${literal}`;
}

function createMissingRevisionViolation(event: TypeNode): EventViolation {
  const attribute = event.getAttribute(REVISION);
  const field = attribute ? undefined : event.fields.find(({ name }) => REVISION_FIELD.test(normaliseName(name)));
  if (field) {
    return {
      rule: eventRevisionAsField,
      location: field.location,
      message: `Event "${event.name}" has its revision in field "${field.name}" and not on the schema, so it cannot be read before a record is decoded, and producers can set it wrongly.`,
      remedy: eventRevisionAsField.remedy,
    };
  }
  return {
    rule: eventRevisionMissing,
    location: (attribute ?? event).location,
    message: `Event "${event.name}" has ${attribute ? 'a revision that is not a number' : 'no revision'}, so its shapes cannot be put in order once it changes.`,
    remedy: eventRevisionMissing.remedy,
  };
}

/** Writes the remedy and the fix for a missing revision. The value continues from the event's base version. */
function suggestRevision(
  diff: SchemaDiff,
  event: TypeNode,
  { rule }: EventViolation,
): Pick<EventViolation, 'remedy' | 'proposeFixes'> {
  const oldEvent = findOldEvent(diff, event);
  const oldRevision = oldEvent && getEventRevision(oldEvent);
  const revision =
    !oldEvent || oldRevision === undefined
      ? '1'
      : findShapeChange(diff, oldEvent, event)
        ? incrementRevision(oldRevision)
        : oldRevision;
  const advice = `Put \`${formatRevisionCode(event, JSON.stringify(revision))}\` on the type itself`;
  if (rule === eventRevisionAsField) return { remedy: `${advice}, and drop the field if it was never released.` };
  // Stored events carry a revision that is not a number, and only its author knows which number continues it.
  const isUnknown = event.getAttribute(REVISION) || (oldRevision === undefined && oldEvent?.getAttribute(REVISION));
  return { remedy: `${advice}.`, ...(!isUnknown && createRevisionFix(event, revision)) };
}
