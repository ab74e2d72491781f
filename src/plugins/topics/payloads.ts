import type { ChangeCheck } from '../../engine/checks.js';
import type { RawFinding } from '../../model/raw-finding.js';
import type { Rule } from '../../model/rule.js';
import { losesOnlyValue, type Topic } from '../../model/topic.js';
import type { TypeNode } from '../../model/type-graph.js';
import {
  findPayloadChanges,
  findReplacement,
  isPairedByGate,
  type PayloadChange,
  type ResolvedPayload,
} from '../../project/payload-changes.js';
import type { SchemaDiff } from '../../project/schema-diff.js';
import { listRetainedTopics } from '../../project/topic-edits.js';
import { formatReplacementSteps } from '../../project/topic-lifecycle.js';
import { changesBytes } from '../../project/wire-layouts.js';
import { formatTruncatedList } from '../../text/phrases.js';

export const topicKeyChanged: Rule = {
  id: 'topic-key-changed',
  category: 'topic',
  severity: 'error',
  summary: "A topic's key gets another type.",
  why: 'Brokers compare keys as bytes, so old and new records of one entity land in different partitions and never compact.',
  remedy: 'Keep the key, or publish a new topic beside the old one and deprecate the old one.',
  example: '- users: { key: string }\n+ users: { key: acme.users.UserId }',
};

export const topicValueChanged: Rule = {
  id: 'topic-value-changed',
  category: 'topic',
  severity: 'error',
  summary:
    "A topic's value changes to a primitive, from one, or to another format, or its only value is removed. A warning when the topic stops carrying one of several types.",
  why: 'Consumers decode the topic with the old type. One named type that replaces another is judged by the compatibility rules instead.',
  remedy: 'Keep the value, or publish a new topic beside the old one and deprecate the old one.',
  example: '- users: { value: string }\n+ users: { value: acme.users.User }',
};

export const topicUnchecked: Rule = {
  id: 'topic-unchecked',
  category: 'topic',
  severity: 'warning',
  summary:
    'A payload that the gate cannot read changed, or a topic document became a template. An error when a checked payload becomes one that the gate cannot read.',
  why: 'The gate cannot tell whether the change breaks consumers.',
  remedy:
    'Keep the payload in the repository, in Avro, Protobuf or JSON Schema. Declare templated topics in the config.',
  example: '  payload:\n-   $ref: https://schemas.example.com/user/1\n+   $ref: https://schemas.example.com/user/2',
};

/** Reports the payload changes that a comparison of two schemas cannot detect. */
export const payloadCheck: ChangeCheck = {
  scope: 'change',
  rules: [topicKeyChanged, topicValueChanged, topicUnchecked],
  run: (diff, { today }) =>
    listRetainedTopics(diff.base, diff.head).flatMap(([oldTopic, topic]) =>
      checkPayloadChanges(diff, oldTopic, topic, today),
    ),
};

function checkPayloadChanges(diff: SchemaDiff, oldTopic: Topic, topic: Topic, today: string): RawFinding[] {
  return findPayloadChanges(diff.base, diff.head, oldTopic, topic).flatMap((payloadChange) => {
    const { role, removed, added, location } = payloadChange;
    const isRenamedByMove = ({ form, node: oldTypeNode }: ResolvedPayload): boolean =>
      form !== 'inline' && added.some(({ node }) => oldTypeNode && node && diff.isRenamedByMove(oldTypeNode, node));
    if (removed.length === added.length && removed.every(isRenamedByMove)) return [];
    const base = { subject: topic.name, path: topic.name, location };
    const key = `${role} ${removed.map(({ name }) => name)} ${added.map(({ name }) => name)}`;
    const found =
      role === 'key'
        ? checkKeyChange(diff, topic, payloadChange)
        : checkValueChange(diff, topic, payloadChange, losesOnlyValue(oldTopic, topic, today));
    return found ? { ...base, key, ...found } : [];
  });
}

const DESCRIPTIONS: Partial<Record<ResolvedPayload['form'], string>> = {
  inline: 'a schema in the document',
  opaque: 'a schema that the gate cannot read',
};

type PayloadFinding = Pick<RawFinding, 'rule' | 'message' | 'remedy' | 'severity'>;

function formatPayloads(items: readonly ResolvedPayload[]): string {
  const names = items.map(({ form, name }) => DESCRIPTIONS[form] ?? `"${name}"`);
  return formatTruncatedList([...new Set(names)]);
}

/** A name that never resolved was a typo, and correcting it changes nothing on the wire. */
function isKnown({ form, node }: ResolvedPayload): boolean {
  return form !== 'name' || node !== undefined;
}

function isMove({ removed, added }: PayloadChange): boolean {
  const forms = new Set([...removed, ...added].map(({ form }) => form));
  return forms.has('opaque') && (forms.has('name') || forms.has('inline'));
}

function checkKeyChange(diff: SchemaDiff, topic: Topic, payloadChange: PayloadChange): PayloadFinding | undefined {
  const { removed, added } = payloadChange;
  if (removed.length > 0 ? !removed.some(isKnown) : added.length === 0) return undefined;
  if (isMove(payloadChange)) return createUncheckedFinding(topic, payloadChange);
  const findSameNameType = ({ name }: ResolvedPayload): TypeNode | undefined =>
    added.find((other) => other.name === name)?.node;
  const isEquivalent = (oldType: TypeNode | undefined, newType: TypeNode | undefined): boolean =>
    oldType !== undefined &&
    oldType.format === newType?.format &&
    oldType.shape === newType.shape &&
    !changesBytes(diff, [oldType.getWireLayout(), newType.getWireLayout()]);
  const isCopied =
    removed.length === added.length && removed.every((item) => isEquivalent(item.node, findSameNameType(item)));
  // A key that only moves into or out of a document keeps its shape.
  const [from, to] = [removed, added].map((items) => (items.length === 1 ? items[0] : undefined));
  const isMoved = from?.form !== to?.form && isEquivalent(from?.node, to?.node);
  if (isCopied || isMoved) return undefined;
  const sameNameType = removed.map(findSameNameType).find(Boolean);
  const next = sameNameType ? `the one in "${sameNameType.file}"` : formatPayloads(added);
  const summary =
    removed.length === 0
      ? `gains ${formatPayloads(added)} as another type of key`
      : added.length === 0
        ? `no longer has ${formatPayloads(removed)} as its key`
        : `changes its key from ${formatPayloads(removed)} to ${added.every(({ form }) => form in DESCRIPTIONS) ? 'another' : next}`;
  return {
    rule: topicKeyChanged,
    message: `Topic "${topic.name}" ${summary}, so old and new records of one entity land in different partitions and never compact.`,
    remedy: `Keep the key. To change it, ${formatReplacementSteps(topic)}`,
  };
}

function checkValueChange(
  diff: SchemaDiff,
  topic: Topic,
  payloadChange: PayloadChange,
  isOnlyValue: boolean,
): PayloadFinding | undefined {
  if (payloadChange.rootSchemaChange) return undefined;
  const removed = payloadChange.removed.filter(isKnown);
  const replaced = removed.flatMap((item) => {
    const next = findReplacement(item, payloadChange);
    return next ? [{ item, next }] : [];
  });
  const incompatiblePair = replaced.find(({ item, next }) => cannotRead(item, next, payloadChange));
  const remedy = `Keep the value. To change it, ${formatReplacementSteps(topic)}`;
  if (incompatiblePair) {
    const [from, to] = [incompatiblePair.item, incompatiblePair.next].map(
      (item) => formatPayloads([item]) + (item.node ? ` (${item.node.format})` : ''),
    );
    const message = `Topic "${topic.name}" changes its value from ${from} to ${to}, so its consumers cannot decode the new records.`;
    return { rule: topicValueChanged, message, remedy };
  }
  const isUnchecked = removed.some(({ form }) => form === 'opaque') || (removed.length > 0 && isMove(payloadChange));
  if (isUnchecked && !isOnlyValue) return createUncheckedFinding(topic, payloadChange);
  // A deleted or renamed type is reported by its own rule.
  const dropped = removed.filter(
    (item) =>
      item.form !== 'inline' &&
      !findReplacement(item, payloadChange) &&
      (!item.node || diff.findNewType(item.node)?.name === item.name),
  );
  if (dropped.length === 0) return undefined;
  const message = `Topic "${topic.name}" no longer carries ${formatPayloads(dropped)}, so consumers that wait for those records get none.`;
  return { rule: topicValueChanged, severity: isOnlyValue ? 'error' : 'warning', message, remedy };
}

function cannotRead(item: ResolvedPayload, next: ResolvedPayload, payloadChange: PayloadChange): boolean {
  if (item.form === 'primitive' || next.form === 'primitive') return true;
  return (
    !isPairedByGate(payloadChange, item, next) &&
    item.node !== undefined &&
    next.node !== undefined &&
    item.node.format !== next.node.format
  );
}

function createUncheckedFinding(topic: Topic, { role, removed, added }: PayloadChange): PayloadFinding {
  const isOpaque = ({ form }: ResolvedPayload): boolean => form === 'opaque';
  return {
    rule: topicUnchecked,
    ...(added.some(isOpaque) && !removed.some(isOpaque) && { severity: 'error' }),
    message: `The ${role} of topic "${topic.name}" changed, but one of its two versions is behind a URL or in a language that the gate does not read, so they were not compared.`,
    remedy:
      'Review the change yourself. To have later ones checked, keep the schema in the repository, in Avro, Protobuf or JSON Schema.',
  };
}
